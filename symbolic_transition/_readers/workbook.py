"""Excel workbooks, through openpyxl. Each sheet becomes a table, as if it were saved as text."""

import datetime
import io
import warnings
import zipfile
from collections import deque
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain

from .._base.errors import GraphError, require
from .._graph.values import truth
from .._graph.wording import counted, shown
from .cells import Table, read_table
from .options import Options
from .text import SPARE_LINES, check_growth
from .xml_tags import BLOCK, Tags

START = b"PK\x03\x04"
_Cells = dict[int, dict[int, str]]  # by row and column, from 1, without the empty ones


def read_sheets(data: bytes, options: Options) -> list[Table]:
    """The table of each sheet that is visible and not empty. Its lines are the sheet's rows."""
    tables: list[Table] = []
    try:
        with warnings.catch_warnings(), zipfile.ZipFile(io.BytesIO(data)) as archive:
            warnings.simplefilter("ignore")  # about styles and extensions that openpyxl drops
            parts = _surveyed(archive, len(data), options)
            excel = require("openpyxl.reader.excel", "formats").ExcelReader
            reader = excel(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            reader.read()
            paths = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
            stale = any(part.stale for part in parts.values())
            sheets = [sheet for sheet in reader.wb.worksheets if sheet.sheet_state == "visible"]
            room = _Room(options)
            for sheet in sheets:
                sheet.reset_dimensions()  # which a file may state wrongly
                cells = _Sheet(sheet.title, sheet.iter_rows(values_only=True), room)
                tables += cells.tables(parts[paths[sheet.title]], stale, options)
    except (GraphError, ImportError, MemoryError):
        raise
    except Exception as error:  # zipfile and openpyxl report damage in a dozen ways
        raise GraphError(
            f"The zip archive or workbook is damaged ({shown(str(error))}). Fetch it again, or "
            f"save the sheet as CSV."
        ) from None
    wide = [table for table in tables if not _is_prose(table)] or tables
    if not wide:
        raise GraphError("The workbook is empty but for hidden sheets. Fill one in, or show one.")
    if skipped := len(reader.wb.worksheets) - len(sheets) + len(tables) - len(wide):
        for table in wide:
            table.notes.append(f"Skipped {counted(skipped, 'sheet')}, hidden or of plain text.")
    return wide


def _is_prose(table: Table) -> bool:
    cells = [[cell for cell in row if cell] for row in table.rows]
    return all(len(row) == 1 for row in cells) and all(truth(row[0]) is None for row in cells)


class _Part(Tags):
    """What a part of the archive says and openpyxl's stream of values does not."""

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self.cell: dict[str, str] = {}
        self.formulas: list[str] = []  # their places, unless their value is text
        self.merged: list[str] = []
        self.hidden = 0
        self.stale = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "c":
            self.cell = attributes
        elif tag == "f" and self.open[-2:] == ["c", "f"] and self.cell.get("t") != "str":
            self.formulas.append(self.cell.get("r", "A1"))
        elif tag == "mergeCell":
            self.merged.append(attributes["ref"])
        elif tag == "row":
            self.hidden += attributes.get("hidden") in ("1", "true")
        elif tag == "calcPr":
            self.stale = attributes.get("fullCalcOnLoad") in ("1", "true")


def _surveyed(archive: zipfile.ZipFile, packed: int, options: Options) -> dict[str, _Part]:
    """Each XML part, once the archive is known to be a workbook that keeps within the limits."""
    members = archive.infolist()
    kinds = {member.compress_type for member in members}
    if not any(m.filename.startswith("xl/") and m.filename.endswith(".xml") for m in members) or (
        not kinds <= {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}
    ):
        raise GraphError(
            "The file is a zip archive, but no .xlsx workbook. Unpack it, or save the sheet as "
            ".xlsx or CSV."
        )
    size = sum(member.file_size for member in members)  # zipfile yields no more than is stated
    options.check(bytes=size)
    check_growth("zip", size, packed, options)
    parts = {}
    for member in members:
        with archive.open(member) as stream:
            first = stream.read(BLOCK)
            blocks = chain([first], iter(partial(stream.read, BLOCK), b""))
            if first and first.lstrip(b"\xef\xbb\xbf\xfe\xff\0 \t\r\n")[:1] in b"<":
                parts[member.filename] = _Part(options)
                deque(parts[member.filename].feed(blocks), 0)
            deque(blocks, 0)  # a part whose size is understated fails its checksum
    return parts


class _Room:
    """What is left of the limits. A few bytes can repeat a long text, or name a cell far away."""

    def __init__(self, options: Options) -> None:
        self.options, self.cells, self.bytes = options, 0, 0

    def take(self, cells: int, size: int = 0) -> None:
        self.cells, self.bytes = self.cells + cells, self.bytes + size
        self.options.check(bytes=self.bytes)
        if self.cells > 5 * max(self.options.limits.edges, 100 * SPARE_LINES):
            raise self.options.too_many("edges", "cells")


class _Sheet:
    """The cells of a sheet, as text."""

    def __init__(self, name: str, rows: Iterable[tuple[object, ...]], room: _Room) -> None:
        self.name, self.room = name, room
        self.cells: _Cells = {}
        self.date: str | None = None
        for number, row in enumerate(rows, 1):
            room.take(len(row) or 4)
            texts = {
                j: text for j, x in enumerate(row, 1) if x is not None and (text := self._text(x))
            }
            if texts:
                room.take(0, sum(map(len, texts.values())))
                self.cells[number] = texts

    def _text(self, value: object) -> str:
        if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
            value = str(value).removesuffix(" 00:00:00")
            self.date = self.date or value
        elif isinstance(value, float) and value % 1 == 0 and abs(value) < 1e16:
            value = int(value)
        return " ".join(str(value).split())

    def tables(self, part: _Part, stale: bool, options: Options) -> Iterator[Table]:
        """The sheet's table, unless it is empty."""
        try:
            self._check_formulas(part.formulas, stale)
            for span in part.merged:
                self._unmerge(span)
            if not self.cells:
                return
            table = self._table(options)
        except GraphError as error:
            raise GraphError(f"Sheet {shown(self.name)}: {error}") from None
        if part.hidden:
            table.notes.append(f"Read {counted(part.hidden, 'hidden row')} too.")
        if self.date:
            table.notes.append(
                f"The sheet holds dates, such as {self.date}. If it made one of a name such as "
                f"1-2, store that name as text."
            )
        yield table

    def _check_formulas(self, formulas: list[str], stale: bool) -> None:
        """Refuse formulas that were never computed. Some programs store a 0 for each of them."""
        place = require("openpyxl.utils.cell", "formats").coordinate_to_tuple
        values = [self.cells.get(i, {}).get(j) for i, j in map(place, formulas)]
        if None in values or (stale and set(values) == {"0"}):
            raise GraphError(
                f"The formula in cell {formulas[values.index(None) if None in values else 0]} has "
                f"no stored value. Open the workbook in a spreadsheet program, and save it again."
            )

    def _unmerge(self, span: str) -> None:
        """A cell that is merged downwards holds in each row. One merged across must be a title."""
        left, top, right, bottom = require("openpyxl.utils", "formats").range_boundaries(span)
        if not (text := self.cells.get(top, {}).get(left)):
            return
        self.room.take(bottom - top)
        rows = [self.cells[i] for i in range(top, bottom + 1) if i in self.cells]
        if left == right:
            self.room.take(0, len(text) * len(rows))
            for row in rows:
                row[left] = text
        elif truth(text) is not None or sum(map(len, rows)) > 1:
            raise GraphError(
                f"The merged cells {span} may hold for each of their columns, or for one. Unmerge "
                f"them, and give each cell its own value."
            )

    def _table(self, options: Options) -> Table:
        columns = sorted(set().union(*self.cells.values()))
        self.room.take(len(columns) * len(self.cells) // 4)
        lines = [""] * max(self.cells)
        for number, row in self.cells.items():
            texts = [row.get(column, "") for column in columns]
            if len(row) > 1 and not row[min(row)].startswith(("# ", "% ", "// ")):
                texts = ['"' + text.replace('"', '""') + '"' for text in texts]
            lines[number - 1] = "\t".join(texts)
        table = read_table("\n".join(lines), options, "\t")
        table.sheet, table.quoted = self.name, False
        return table
