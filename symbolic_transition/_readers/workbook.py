"""Excel workbooks, through calamine. Each sheet becomes a table, as if it were saved as text.

calamine keeps to no limit of ours, and gives an empty cell for an error or for a formula without a
value. So the XML is surveyed first.
"""

import datetime
import io
import re
import zipfile
from collections import Counter
from pathlib import PurePosixPath
from typing import Any

from .._base.errors import GraphError, require
from .._graph.values import truth
from .._graph.wording import counted, shown
from .cells import Table, read_table
from .options import Options
from .text import SPARE_LINES, check_growth
from .xml_tags import Tags

START = b"PK\x03\x04"
_Cells = dict[int, dict[int, str]]  # by row and column, from 0, without the empty ones


def read_sheets(data: bytes, options: Options) -> list[Table]:
    """The table of each sheet that is visible and not empty. Its lines are the sheet's rows."""
    calamine = require("python_calamine", "formats")
    tables: list[Table] = []
    try:
        parts = _surveyed(data, options)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [s for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
        names = [s.name for s in sheets if s.visible == calamine.SheetVisibleEnum.Visible]
        files, links = parts["workbook.xml"].links, parts["workbook.xml.rels"].links
        visible = {name: parts[_file(links[files[name]])] for name in names}
        _check_size(list(visible.values()), parts.get("sharedstrings.xml"), options)
        for name, part in visible.items():
            try:
                part.check_formulas(stale=parts["workbook.xml"].stale)
                sheet = book.get_sheet_by_name(name, load_merged_cells=True)
                tables += _tables(sheet, part, options)
            except GraphError as error:
                raise GraphError(f"Sheet {shown(name)}: {error}") from None
    except (GraphError, MemoryError):
        raise
    except Exception as error:  # zipfile and calamine report damage in a dozen ways
        raise GraphError(
            f"The zip archive or workbook is damaged ({shown(str(error))}). Fetch it again, or "
            f"save the sheet as CSV."
        ) from None
    wide = [table for table in tables if not _is_prose(table)] or tables
    if not wide:
        raise GraphError("The workbook is empty but for hidden sheets. Fill one in, or show one.")
    if skipped := len(sheets) - len(names) + len(tables) - len(wide):
        for table in wide:
            table.notes.append(f"Skipped {counted(skipped, 'sheet')}, hidden or of plain text.")
    return wide


def _is_prose(table: Table) -> bool:
    cells = [[cell for cell in row if cell] for row in table.rows]
    return all(len(row) == 1 for row in cells) and all(truth(row[0]) is None for row in cells)


class _Part(Tags):
    """What a part of the archive says and calamine's values do not."""

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self.links: dict[str, str] = {}  # from a sheet's name to its id, or from that to its file
        self.stale = False  # the writer has left the formulas to be computed
        self.lengths: list[int] = []  # of the texts that cells may share
        self.uses: Counter[int] = Counter()  # of those texts
        self.formulas: dict[str, str | None] = {}  # the value at each place, unless it is text
        self.verbatim: dict[tuple[int, int], str] = {}  # errors, and numbers too long for a float
        self.hidden = self.height = self.width = 0
        self.row = self.column = -1
        self.cell: dict[str, str] = {}  # the XML attributes of the open cell, and its "f" and "v"

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 2)) - 1, -1
            self.hidden += attributes.get("hidden") in ("1", "true")
        elif tag == "c":
            self.cell, self.column = attributes, self.column + 1
            if "r" in attributes:
                self.row, self.column = _place(attributes["r"])
        elif self.open[-2:-1] == ["c"]:
            self.cell[tag] = ""
        elif tag == "si":
            self.lengths.append(0)
        elif tag == "sheet":
            self.links[attributes["name"]] = next(
                x for k, x in attributes.items() if k[-3:] == ":id"
            )
        elif tag == "Relationship":
            self.links[attributes["Id"]] = attributes["Target"]
        elif tag == "calcPr":
            self.stale = attributes.get("fullCalcOnLoad") in ("1", "true")

    def characters(self, text: str) -> None:
        if self.open[-2:] == ["c", "v"]:
            self.cell["v"] += text.strip()
        elif self.lengths:
            self.lengths[-1] += len(text)

    def end(self, tag: str) -> None:
        if tag != "c":
            return
        kind, value = self.cell.get("t", "n"), self.cell.get("v")
        if self.cell.keys() & {"v", "is", "f"}:
            self.height = max(self.height, self.row + 1)
            self.width = max(self.width, self.column + 1)
        if "f" in self.cell and "is" not in self.cell and (kind != "str" or value is None):
            self.formulas[self.cell.get("r", f"{self.column + 1} of row {self.row + 1}")] = value
        if value and kind == "s":
            self.uses[int(value)] += 1
        elif value and (kind == "e" or (len(value) > 15 and value.isdecimal())):
            self.verbatim[self.row, self.column] = value

    def check_formulas(self, *, stale: bool) -> None:
        """Refuse formulas that were never computed. Some programs store a 0 for each of them."""
        zeros = stale and set(self.formulas.values()) == {"0"}
        if lacking := [place for place, value in self.formulas.items() if zeros or not value]:
            raise GraphError(
                f"The formula in cell {lacking[0]} has no stored value. Open the workbook in a "
                f"spreadsheet program, and save it again."
            )


def _place(reference: str) -> tuple[int, int]:
    """The row and the column of a cell such as ``B7``, from 0."""
    letters, digits = re.findall(r"^([A-Z]{1,9})(\d+)$", reference.upper().replace("$", ""))[0]
    column = sum((ord(letter) - 64) * 26**i for i, letter in enumerate(reversed(letters)))
    return int(digits) - 1, column - 1


def _file(path: str) -> str:
    return PurePosixPath(path.replace("\\", "/")).name.lower()


def _surveyed(data: bytes, options: Options) -> dict[str, _Part]:
    """Each part that may bear on the cells, once the archive is known to keep within the limits."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        kinds = {member.compress_type for member in members}
        is_workbook = any(_file(member.filename) == "workbook.xml" for member in members)
        if not is_workbook or not kinds <= {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
            raise GraphError(
                "The file is a zip archive, but no .xlsx workbook. Unpack it, or save the sheet as "
                ".xlsx or CSV."
            )
        size = sum(member.file_size for member in members)
        options.check(bytes=size)
        check_growth("zip", size, len(data), options)
        parts = {}
        for member in members:
            with archive.open(member) as stream:
                content = stream.read(
                    member.file_size + 1
                )  # an understated size fails the checksum
            if re.fullmatch(r"xl.((worksheets|_rels).)?[^/\\]+\.(xml|rels)", member.filename, re.I):
                parts[_file(member.filename)] = part = _Part(options)
                part.feed_all(content)
    return parts


def _check_size(sheets: list[_Part], texts: _Part | None, options: Options) -> None:
    """A few bytes can name a cell far away, or repeat a long text."""
    most = 5 * max(options.limits.edges, 100 * SPARE_LINES)
    if sum(sheet.height * max(sheet.width, 4) for sheet in sheets) > most:
        raise options.too_many("edges", "cells")
    lengths = texts.lengths if texts else []
    options.check(bytes=sum(lengths[i] * n for sheet in sheets for i, n in sheet.uses.items()))


def _tables(sheet: Any, part: _Part, options: Options) -> list[Table]:
    """The sheet's table, unless it is empty."""
    cells: _Cells = {}
    date = None
    for i, row in enumerate(sheet.to_python(skip_empty_area=False)):
        for j, value in enumerate(row):
            if value != "" and (text := _text(value)):
                cells.setdefault(i, {})[j] = text
                if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
                    date = date or text
    for (i, j), text in part.verbatim.items():
        cells.setdefault(i, {})[j] = text
    if not cells:
        return []
    _unmerge(cells, sheet.merged_cell_ranges or [], options)
    table = _as_table(cells, options)
    table.sheet, table.quoted = sheet.name, False
    if part.hidden:
        table.notes.append(f"Read {counted(part.hidden, 'hidden row')} too.")
    if date:
        table.notes.append(
            f"The sheet holds dates, such as {date}. If it made one of a name such as 1-2, store "
            f"that name as text."
        )
    return [table]


def _text(value: object) -> str:
    if isinstance(value, datetime.datetime):
        value = str(value).removesuffix(" 00:00:00")
    elif isinstance(value, float) and value % 1 == 0 and abs(value) < 1e16:
        value = int(value)
    return " ".join(str(value).split())


def _unmerge(cells: _Cells, spans: list[tuple[tuple[int, int], ...]], options: Options) -> None:
    """A cell that is merged downwards holds in each row. One merged across must be a title."""
    size = 0
    for (top, left), (bottom, right) in spans:
        if not (text := cells.get(top, {}).get(left)):
            continue
        size += len(text) * (bottom - top)
        options.check(bytes=size)
        rows = [cells[i] for i in range(top, bottom + 1) if i in cells]
        if left == right:
            for row in rows:
                row[left] = text
        elif truth(text) is not None or sum(map(len, rows)) > 1:
            raise GraphError(
                f"The merged cells in row {top + 1}, from column {left + 1} to {right + 1}, may "
                f"hold for each of their columns, or for one. Unmerge them, and give each cell its "
                f"own value."
            )


def _as_table(cells: _Cells, options: Options) -> Table:
    columns = sorted(set().union(*cells.values()))
    lines = [""] * (max(cells) + 1)
    for number, row in cells.items():
        texts = [row.get(column, "") for column in columns]
        if len(row) > 1 and not row[min(row)].startswith(("# ", "% ", "// ")):
            texts = ['"' + text.replace('"', '""') + '"' for text in texts]
        lines[number] = "\t".join(texts)
    return read_table("\n".join(lines), options, "\t")
