"""A table of the parameters of single nodes."""

import os
import re
from collections.abc import Callable, Mapping
from difflib import get_close_matches
from itertools import islice

import sympy

from .._base.numbers import rational
from .._graph.interference import InterferenceGraph, Node
from .._graph.sides import locate
from .._graph.wording import counted, shown, some
from . import workbook
from .cells import COMMENTS, Row, Table, has_decimal_commas, plain_number, read_table, split_line
from .columns import is_index, is_index_title
from .margins import add_corner
from .options import Limits, Options
from .text import decoded, label, lines_of, opened, read_bytes

_TITLES = {
    "node": re.compile(r"nodes?(name|id)?"),
    "B": re.compile(r"bu?"),
    "gamma_U": re.compile(r"(gamma|γ)u?"),
    "rho_U": re.compile(r"(rho|ρ|ϱ)u?"),
    "c": re.compile(r"cu?"),
    "beta": re.compile(r"(beta|β)u?"),
}
_COLUMNS = "a column 'node', and any of B, gamma_U, rho_U, c and beta"
_MOST_TITLES = 50


def read_parameters(
    path: str | os.PathLike[str],
    graph: InterferenceGraph,
    *,
    common: Mapping[str, sympy.Rational] | None = None,
    limits: Limits | None = None,
    note: Callable[[str], object] = str,
) -> dict[str, dict[Node, sympy.Rational]]:
    """For each parameter that the table gives, its exact value at the nodes of U that have one.

    ``common`` has the values that hold where a cell is empty. They serve to check rho_U < c, and
    are not returned. ``note`` is told of columns that are skipped. Any fault raises a
    ``ValueError`` that names the file, and the line if it has one.
    """
    name = os.path.expanduser(os.fsdecode(path))
    try:
        table = _table(name, Options(limits=limits or Limits()))
        _refuse_commented_nodes(table, graph)
        columns, skipped = _take_header(table, graph)
        if skipped:
            note(f"{label(name)}: Skipped {counted(len(skipped), 'column')}: {some(skipped)}.")
        return _values(table, columns, graph, common or {})
    except ValueError as error:
        raise ValueError(f"{label(name)}: {error}") from None


def _table(path: str, options: Options) -> Table:
    with opened(path, options) as stream:
        data = read_bytes(bytearray(), stream, options)
    if data.startswith(workbook.START):
        sheets = workbook.read_sheets(bytes(data), options)
        titled = [s for s in sheets if max(map(_likeness, s.rows[:_MOST_TITLES]))[1] > 1]
        if len(titled) > 1:
            raise ValueError(
                f"The sheets {some(s.sheet for s in titled)} all hold parameters. Hide all but one."
            )
        return (titled or sheets)[0]
    text = decoded(data)[0]
    # The header tells the separator, where a row with decimal commas would not.
    trials = [
        (_likeness(split_line(line.replace('"', "").lstrip("#%/ "), mark, number)), mark, line)
        for number, line in islice(lines_of(text, options), _MOST_TITLES)
        for mark in "\t;|, "
    ]
    (whole, known), mark, header = max(
        trials, key=lambda trial: (trial[0], not trial[2].startswith(COMMENTS))
    )
    if whole and header.startswith(COMMENTS):  # as numpy writes it
        text = f"\n{text}\n".replace(f"\n{header}\n", f"\n{header.lstrip('#%/ ')}\n", 1)[1:]
    return read_table(text, options, mark if known > 1 else None)


def _title(cell: str) -> str | None:
    plain = re.sub(r"[\s_$\\{}.]|(?<=\w)-", "", cell.replace("Β", "?")).lower()  # Greek, or B?
    return next((name for name, pattern in _TITLES.items() if pattern.fullmatch(plain)), None)


def _is_near_a_parameter(title: str) -> bool:
    """Whether the title may be a slip for a parameter's, such as ``gama``, ``rho_V`` or ``B2``."""
    words = re.findall(r"[^\W\d_]+", title.lower().replace("β", "beta"))
    return any(
        _title(word.removesuffix("v")) not in (None, "node")
        or get_close_matches(word, ["beta", "gamma", "rho", "roh"], cutoff=0.75)
        for word in words
    )


def _likeness(row: Row) -> tuple[bool, int]:
    """Whether the row is a faultless header, and how many of its titles are known."""
    titles = [_title(cell) for cell in row if cell]
    known = len(titles) - titles.count(None) if "node" in titles else 0
    return known == len(titles) > 1, known


def _refuse_commented_nodes(table: Table, graph: InterferenceGraph) -> None:
    firsts = [re.split(r"[,;|\t]| (?=\d)", line, maxsplit=1)[0] for _, line in table.comments]
    for (number, line), place in zip(table.comments, locate(firsts, graph.U), strict=True):
        if place is not None:
            raise ValueError(
                f"Line {number}, {shown(line)}, is a comment, but starts with a node. Put the name "
                f"in double quotes, or delete the line."
            )


def _take_header(table: Table, graph: InterferenceGraph) -> tuple[dict[str, int], list[str]]:
    """Remove the header and what is above it. Return each known column's place, and the others."""
    top = table.rows[:_MOST_TITLES]
    start = top.index(max(top, key=lambda row: (*_likeness(row), _likeness(row)[1] and len(row))))
    if not _likeness(top[start])[1]:
        raise ValueError(f"No header is found at {table.quote(0)}. The table needs {_COLUMNS}.")
    for index, place in enumerate(locate([row[0] for row in top[:start]], graph.U)):
        if place is not None:
            raise ValueError(f"A node stands above the header, on {table.quote(index)}. Move it.")
    table.drop_first(start)
    add_corner(table, quoted_only=True)
    header, number = table.rows[0], table.numbers[0]
    table.drop(header)

    columns: dict[str, int] = {}
    skipped = []
    for place, cell in enumerate(header):
        name = _title(cell)
        if name in columns:
            raise ValueError(f"Line {number} has two columns for {name}. Keep one.")
        if name:
            columns[name] = place
        elif not columns and is_index_title(cell) and is_index(table.column(place)):
            continue
        elif cell and not _is_near_a_parameter(cell):
            skipped.append(cell)
        elif cell or any(table.column(place)):
            what = f"the unknown column {shown(cell)}" if cell else "a column without a title"
            raise ValueError(f"Line {number} has {what}. The table takes {_COLUMNS}.")
    if len(columns) < 2 or not table.rows:
        raise ValueError(f"The table gives no value under line {number}. It needs {_COLUMNS}.")
    for index, row in enumerate(table.rows):
        if any(row[len(header) :]) or (table.separator == " " and len(row) < len(header)):
            raise ValueError(
                f"The cells on {table.quote(index)}, do not match the {len(header)} titles. Give "
                f"each title one cell, which may be NA, and write decimals with a point."
            )
    return columns, skipped


def _values(
    table: Table,
    columns: dict[str, int],
    graph: InterferenceGraph,
    common: Mapping[str, sympy.Rational],
) -> dict[str, dict[Node, sympy.Rational]]:
    names = table.column(columns.pop("node"))
    cells = {name: table.column(place) for name, place in columns.items()}
    commas = has_decimal_commas(cell for column in cells.values() for cell in column)
    values: dict[str, dict[Node, sympy.Rational]] = {}
    seen: dict[int, int] = {}
    for index, place in enumerate(locate(names, graph.U)):
        line = table.numbers[index]
        try:
            if place is None:
                raise _unknown(names[index], graph)
            if seen.setdefault(place, line) != line:
                raise ValueError(
                    f"It repeats the node of line {seen[place]}. Keep one of the rows."
                )
            own = {
                name: _value(column[index], name, commas=commas, typed=table.sheet is not None)
                for name, column in cells.items()
                if column[index] not in ("", "NA")  # R's word for an empty cell
            }
            _check_load(own, common)
        except ValueError as error:
            raise ValueError(f"Line {line}, node {shown(names[index])}: {error}") from None
        for name, value in own.items():
            values.setdefault(name, {})[graph.U[place]] = value
    return values


def _unknown(name: str, graph: InterferenceGraph) -> ValueError:
    in_V = locate([name], graph.V) != [None]
    cause = "It is in V, whose nodes are all alike" if in_V else "The graph has no such node"
    return ValueError(f"{cause}. Take names from U: {some(graph.U)}.")


def _value(cell: str, name: str, *, commas: bool, typed: bool) -> sympy.Rational:
    """``commas`` says that other cells have decimal commas, and ``typed`` that this is a sheet."""
    value = rational(plain_number(cell, name, commas=commas), name)
    if typed and re.fullmatch(r"[\d.]{16,24}", cell) and "." in cell:
        value = rational(float(value), name)  # a sheet stores 1/3 as a float
    if value <= 0:
        raise ValueError(f"{name} must be positive, not {cell}.")
    return value


def _check_load(own: dict[str, sympy.Rational], common: Mapping[str, sympy.Rational]) -> None:
    rho, c = (own.get(name, common.get(name)) for name in ("rho_U", "c"))
    if rho is not None and c is not None and own.keys() & {"rho_U", "c"} and rho >= c:
        raise ValueError(
            f"The model needs rho_U < c, so that queues drain, but rho_U = {rho} and c = {c}. "
            f"Lower rho_U or raise c."
        )
