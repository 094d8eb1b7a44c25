"""From lines of text to rows of cells: separators, quotes, comments and empty rows."""

import csv
import re
import sys
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from .._base.errors import GraphError
from .._graph.values import nonzero
from .._graph.wording import counted, shown
from .options import Options
from .text import SPARE_LINES, Line, lines_of

Row = tuple[str, ...]

COMMENTS = ("#", "%", "//", "```")
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_INVISIBLE = {0xA0: " ", 0x202F: " ", 0xAD: None, 0x200B: None, 0x200E: None, 0x200F: None}
_QUOTED = re.compile(r'"[^"]*"')
_QUOTED_INDEX = re.compile(r'\s*+"\d++"(?!.*"[-\d.]++"\s*+$)')
_WORD = re.compile(r'"((?:[^"]|"")*+)"(?!\S)|(\([^()]*+\))(?!\S)|(\S+)')
_TUPLES = re.compile(r"\s*\([^()]*\)\s+\S|\s*[^\s,;]+\s+\([^()]*,[^()]*\)(\s+[-\d.e]+)?\s*$")
_RULE = re.compile(r"[\s|:+]*+(?:(?:-{3,}+|={3,}+)[\s|:+]*+)++")
_WRAPPED = re.compile(r"\s*+(?:[\[(]++([^()\[\]]*+)[\])]++[,;]?|([^;]*+);)\s*+")
_SHEET_ERROR = re.compile(r"#(?:N/A\b|NAME\?|(?:REF|VALUE|DIV/0|NUM|NULL|SPILL)!)")
_ATTRIBUTES = re.compile(r"""[\s,;|]"?\{(?=\}|['"])""")
_WEIGHT = re.compile(r"""['"]weight['"]+: *(?:np\.\w+\()?['"]*([^,})'"]*)""")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}([., '])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_DECIMAL_COMMA = re.compile(r"[-+]?\d*,\d+(?:[eE][-+]?\d+)?")


@dataclass
class Table:
    """Rows of cells, each with the number of its line. Empty cells at a row's end are kept."""

    rows: list[Row]
    numbers: list[int]
    separator: str
    comments: list[Line]
    notes: list[str] = field(default_factory=list)
    quoted: bool = False  # as by R: on the number of the last row, but not on every number
    sheet: str | None = None

    @property
    def separated_by(self) -> str:
        """The separator in words, or the sheet that the cells come from."""
        if self.sheet is not None:
            return f"in the sheet {shown(self.sheet)}"
        return f"separated by {_SEPARATORS[self.separator]}"

    def line(self, index: int) -> Line:
        """A row as text, for a message."""
        return self.numbers[index], self.separator.join(self.rows[index])

    def quote(self, index: int) -> str:
        """A row and its place, for a message."""
        return f"line {self.numbers[index]}, {shown(self.line(index)[1])}"

    def column(self, index: int) -> list[str]:
        """The cells of one column. A row that is too short gives an empty one."""
        return [row[index] if index < len(row) else "" for row in self.rows]

    def drop_first(self, count: int = 1) -> None:
        """Remove rows from the top."""
        del self.rows[:count], self.numbers[:count]

    def drop(self, row: Row) -> None:
        """Remove a row wherever it stands."""
        self.numbers = [n for n, other in zip(self.numbers, self.rows, strict=True) if other != row]
        self.rows = [other for other in self.rows if other != row]

    def usual_width(self) -> int:
        """The commonest number of cells in a row; the later rows break a tie."""
        return Counter(map(len, reversed(self.rows))).most_common(1)[0][0]


def read_table(text: str, options: Options, separator: str | None = None) -> Table:
    """Split the text into cells."""
    numbers: list[int] = []
    lines: list[str] = []
    comments: list[Line] = []
    for number, line in lines_of(text, options):
        if len(lines) + len(comments) > options.limits.edges + SPARE_LINES:
            raise options.too_many("edges")
        line = visible(line)
        if "#" in line and (error := _SHEET_ERROR.search(line)):
            _refuse_sheet_error(number, line, error)
        if line.lstrip().startswith(COMMENTS):
            comments.append((number, line.strip()))
        else:
            numbers.append(number)
            lines.append(_weight_only(line) if "{" in line else line)
    if lines and (hint := re.fullmatch(r'"?sep=([\t;|,])"?\s*', lines[0], re.IGNORECASE)):
        separator = hint[1]  # Excel's own way to state it
        del numbers[0], lines[0]
    lines = _unwrapped(lines)
    separator = separator or _separator(lines[:100] + lines[100:][-100:])

    table = Table([], [], separator, comments)
    for number, line in zip(numbers, lines, strict=True):
        row = split_line(line, separator, number)
        if any(row) and not _RULE.fullmatch(line):
            # The cells of a wide row repeat, and sharing them keeps a large matrix small.
            table.rows.append(tuple(map(sys.intern, row)) if len(row) > 4 else row)
            table.numbers.append(number)
    if not table.rows:
        raise GraphError("The file is empty but for comments and separators. Add its rows.")
    table.quoted = bool(_QUOTED_INDEX.match(lines[-1]))
    if comments:
        table.notes.append(_comment_note(table))
    return table


def visible(line: str) -> str:
    """The line without invisible differences, so that what looks the same is the same name."""
    return line if line.isascii() else unicodedata.normalize("NFC", line.translate(_INVISIBLE))


def _refuse_sheet_error(number: int, line: str, error: re.Match[str]) -> None:
    """Refuse an error value in the first two cells: it would pass for a comment or a node."""
    if re.fullmatch(r'\s*+(?:[^#,;|\t]*[,;|\t ])?"?', line[: min(error.start(), 200)]):
        raise GraphError(
            f"Line {number} has the spreadsheet error {error[0]}. Correct that cell, or delete "
            f"its row."
        )


def _weight_only(line: str) -> str:
    """The line with networkx's dict of attributes replaced by the weight in it."""
    match = _ATTRIBUTES.search(line)
    if match is None or not line.rstrip().endswith(("}", '}"')):
        return line
    weight = _WEIGHT.search(line, match.start())
    if weight is None or weight[1] == "None":
        return line[: match.start()]
    return line[: match.start() + 1] + weight[1]


def _unwrapped(lines: list[str]) -> list[str]:
    """The lines without the brackets or closing semicolons of rows copied from a program."""
    if not all(map(_WRAPPED.fullmatch, lines)):
        return lines
    matches = filter(None, map(_WRAPPED.fullmatch, lines))
    return [match[2] if match[1] is None else match[1].replace("'", '"') for match in matches]


def _separator(sample: list[str]) -> str:
    bare = [_QUOTED.sub("q", line) for line in sample]
    if all(_TUPLES.match(line) for line in bare):
        return " "
    share = {mark: sum(mark in line for line in bare) for mark in "\t;|,"}
    most = max(share.values())
    best = next(mark for mark in share if share[mark] >= 0.8 * most)
    if not share[best] or (2 * share[best] <= len(bare) and best not in bare[-1]):
        return " "
    if best == "\t":
        if share[","] == len(bare) and all(",\t" in line for line in bare):
            return ","
        cells = [cell.strip() for line in bare for cell in line.strip().split("\t")]
        spaced = [cell for cell in cells if " " in cell]
        if share[best] < len(bare) and len({len(line.split()) for line in bare}) == 1:
            return " "  # tabs in some lines and spaces in others
        if spaced and all(nonzero(cell) is not None for cell in cells):
            return " "
    if best == "," and all(
        re.fullmatch(r"\s*([^\s,]+\s+){2,}-?\d+(,\d+)?\s*", line) for line in bare[len(bare) > 1 :]
    ):
        raise GraphError(
            f"In {shown(sample[-1])} the comma may separate two names, or be a decimal comma in a "
            f"weight. Put the names in double quotes, or separate the columns by tabs."
        )
    return best


def _words(line: str) -> Row:
    if '"' in line or "(" in line:
        words = [a.replace('""', '"') or b or c for a, b, c in _WORD.findall(line)]
    else:
        words = line.split()
    if "#" in words[2:]:
        del words[words.index("#", 2) :]
    return tuple(words)


def split_line(line: str, separator: str, number: int) -> Row:
    """The cells of the line that has this ``number``."""
    if separator == " ":
        return _words(line)
    if '"' not in line:
        return tuple(map(str.strip, line.split(separator)))
    try:
        # The reader takes the second line only if the first ends inside quotes.
        reader = csv.reader([line, ""], delimiter=separator, skipinitialspace=True)
        cells = next(reader)
    except csv.Error:
        raise GraphError(f"Line {number} has a cell too long for a name. Shorten it.") from None
    if reader.line_num > 1:
        raise GraphError(
            f"Line {number}, {shown(line)}, opens a quote and does not close it. Close the quote, "
            f"and keep each row on one line."
        )
    return tuple(map(str.strip, cells))


def has_decimal_commas(cells: Iterable[str]) -> bool:
    """Whether some cell has a comma that cannot group thousands."""
    return any(_DECIMAL_COMMA.fullmatch(cell) and not _GROUPED.fullmatch(cell) for cell in cells)


def plain_number(cell: str, title: str, *, commas: bool) -> str:
    """The number with a point and no other marks. ``commas``: the table has decimal commas."""
    if _GROUPED.fullmatch(cell):
        if ("," in cell) != commas:
            raise ValueError(
                f"In {title} = {cell} the mark may be a decimal one, or group thousands. Write "
                f"{re.sub('[.,]', '', cell)}, or {cell.replace(',', '.')}0."
            )
    elif marks := _THOUSANDS.fullmatch(cell):
        cell = cell.replace(marks[1], "")
    return cell.replace(",", ".") if _DECIMAL_COMMA.fullmatch(cell) else cell


def _comment_note(table: Table) -> str:
    note = f"Skipped {counted(len(table.comments), 'comment line')}."
    for number, line in table.comments:
        cells = line.split(None if table.separator == " " else table.separator)
        if line.lstrip("#%/`")[:1].strip() and len(cells) == len(table.rows[-1]):
            return (
                f"{note} Line {number}, {shown(line)}, is one of them: if it holds data, put its "
                f"first name in double quotes."
            )
    return note
