"""A table of text: is it an edge list or a biadjacency matrix?"""

import math
from collections.abc import Iterator
from dataclasses import replace

from .._base.errors import GraphError
from .._graph.values import nonzero, number, truth
from .._graph.wording import USE_RADIUS, some, use_format
from .cells import Row, Table, read_table
from .columns import (
    coordinate_columns,
    end_columns,
    is_index,
    is_index_title,
    may_be_edges,
    names_ends,
    weight_column,
)
from .edge_list import read_edge_list
from .margins import trim
from .matrix import read_matrix
from .one_set import Found
from .options import Options
from .totals import SUMS, find_margin

_OR_COUNTS = f"If this is a matrix of counts, give {use_format('matrix')}."
_OR_INDEX = " But if its first column only numbers the rows, delete that column."
_SAMPLE = 2000
_BITS = {"0", "1", "0.0", "1.0", "0.000000000000000000e+00", "1.000000000000000000e+00"}


def read(text: str, options: Options) -> Iterator[Found]:
    """Read a matrix or an edge list from text."""
    yield from_table(read_table(text, options), options)


def from_table(table: Table, options: Options) -> Found:
    """The graph of a matrix or an edge list. Unless the format says which, the cells must tell."""
    trim(table)
    if not options.format:
        _refuse_positions(table, options)
    if options.one_set and options.format != "edgelist" and options.header is None:
        options = _as_adjacency(table, options)
    titled_as_positions = not options.format and bool(coordinate_columns(table.rows[0]))
    try:
        matrix = options.format == "matrix" if options.format else _is_matrix(table, options)
        return read_matrix(table, options) if matrix else read_edge_list(table, options)
    except GraphError as error:
        if titled_as_positions:
            raise GraphError(f"{error} If x and y are positions, {USE_RADIUS}.") from None
        raise


def _refuse_positions(table: Table, options: Options) -> None:
    """Refuse the titles x, y and perhaps z over numbers, unless these may be a matrix of counts."""
    titles = table.rows[0]
    axes = coordinate_columns(titles)
    if not axes or options.header is False:
        return
    shift = int(table.usual_width() == len(titles) + 1)  # R gives the names no title
    cells = {cell for axis in axes for cell in table.column(axis + shift)[1:]} - {""}
    if not cells or None in map(nonzero, cells):
        return
    if options.one_set:
        square = abs(len(table.rows) - len(titles)) < 2 and cells <= _BITS
        likely = not (square or end_columns(titles) or {"x", "y"} <= {*table.column(0)})
    else:
        alone = {*range(1 - shift, len(titles))} <= {*axes}
        likely = alone and any(x < 0 or x % 1 > 0 for x in map(number, cells))
    if likely:
        raise GraphError(
            f"The columns {some(titles[axis] for axis in axes)} seem to hold positions. If so, "
            f"{USE_RADIUS}. If not, give {use_format('matrix')} or {use_format('edgelist')}."
        )


def _as_adjacency(table: Table, options: Options) -> Options:
    """The options that say so, if the table is square and has its names twice or no diagonal."""
    first, rows = table.rows[0], table.rows
    if len(first) != len(rows) or any(len(row) != len(first) for row in rows):
        return options
    if truth(first[0]) is None and {*first[1:]} == {row[0] for row in rows[1:]}:
        table.rows[0] = ("", *first[1:])
        return replace(options, format="matrix", header=True)
    if all(truth(row[i]) is False for i, row in enumerate(rows)):
        return replace(options, format="matrix", header=False)
    return options


def _is_matrix(table: Table, options: Options) -> bool:
    """Whether the table is a matrix. Refuses one that reads as well either way."""
    first, width = table.rows[0], table.usual_width()
    if width < 2:
        return all(row[0] in _BITS for row in table.rows)
    titled = options.header
    if titled is None:
        titled = not first[0] and all(row[0] for row in table.rows[1:])
        titled = titled or (truth(first[0]) is not None and _lacks_corner(table))
        titled = titled or any(cell and truth(cell) is None for cell in first[1:])
    body = table.rows[1:] if titled else table.rows
    if not body:
        return False

    # Any names of rows stand in the first column, so the entries are judged without it.
    names = [row[0] for row in body]
    distinct = len(set(names)) == len(names)
    numbered = all(truth(name) is not None for name in names if name)
    entries = {cell for row in body[:_SAMPLE] for cell in row[1:]} - {""}
    words = {cell for cell in entries if truth(cell) is None}
    bits = all(cell in _BITS or nonzero(cell) is None for cell in entries)
    corner = titled and (not first[0] or len(first) == width - 1)  # empty, or left out

    if (ends := end_columns(first)) and (width < 4 or not bits):
        if corner and distinct and not (numbered or words) and len(first[ends[0]]) == 1:
            raise _either("named rows of numbers, and columns called u and v")
        return False
    if words and _mostly_words(body, words, share=1 if corner and not numbered else 0.5):
        # These are names, unless they are just two marks, such as Y and N, in named rows.
        return distinct and not numbered and len(entries) < 3 and (width > 3 or not first[0])
    if corner:
        return not (numbered and _holds_edges(table, bits))
    if titled and numbered and width > 4 and not bits and _holds_edges(table, bits):
        return False
    if not (words or (titled and names_ends(first)) or _is_hinted(options)):
        _refuse_sums(body, width)
    if width == 2:
        if entries <= _BITS and (set(names) <= _BITS or (distinct and "0" in entries)):
            raise _either("two columns with entries 0 and 1")
        if distinct and "0" in entries and not words:
            table.notes.append(_OR_COUNTS)
        return False
    if titled and weight_column(first) == 2:
        return False
    if bits and width > 3 and 2 * sum(name in _BITS for name in names) > len(names):
        return True  # and any other cell is a slip, which the matrix reader points out
    if not (distinct or numbered):  # a matrix can only have repeated a row by mistake
        flags = bits and width > 3 and any("0" in row[2:3] for row in body)
        plain = titled and not (words or names_ends(first)) and weight_column(first) is None
        return plain and (flags or _is_scattered(body))
    if width == 3 and not (titled or numbered) and all(row[-1] == "1" for row in body):
        raise _either("a name, a number and a 1 in each row")
    if bits and (not numbered or set(names) <= {*_BITS, ""} or width > 3):
        return True
    if not all(map(_whole, body[:_SAMPLE])) or (width > 4 and not numbered):
        return True
    if not numbered:
        raise _either(f"a name and {width - 1} numbers in each row")
    if not titled and len(body) == 2 and len(set(zip(*body, strict=False))) == width > 4:
        raise GraphError(
            f"The two rows of numbers may be the ends of edges, or a matrix of counts. Write one "
            f"edge to a row, or give {use_format('matrix')}."
        )
    if _holds_counts(body, width, options, one_row_each=distinct and not titled):
        return True
    table.notes.append(_OR_COUNTS)
    return False


def _is_scattered(body: list[Row]) -> bool:
    """Whether empty cells stand both before and after entries, which no edge list has."""
    before = any(not row[1] and any(row[2:]) for row in body if len(row) > 2)
    return before and any(row[1] and not all(row[2:]) for row in body if len(row) > 2)


def _lacks_corner(table: Table) -> bool:
    """Whether the first row is one cell short of named rows, as R writes it."""
    first, *rest = table.rows[:_SAMPLE]
    return len(rest) > 1 and all(len(r) == len(first) + 1 and truth(r[0]) is None for r in rest)


def _holds_edges(table: Table, bits: bool) -> bool:
    """Whether rows of numbers under a header are an edge list, perhaps with its index."""
    width, body, first = table.usual_width(), table.rows[1:_SAMPLE], table.rows[0]
    start = int(len(first) < width or is_index_title(first[0]))
    if start and not all(row[0].isdecimal() for row in body):
        return False  # names such as 10.0.0.1 are no index
    titles = first[start - width :]
    rows = [[number(cell) for cell in row[start:50]] for row in body if len(row) == width]
    if not rows or not may_be_edges(titles, list(zip(*rows, strict=True))):
        return False
    if bits or not (names_ends(titles) and names_ends(titles[:2])):
        raise _either("titles over rows of numbers", "" if start else _OR_INDEX)
    table.notes.append(_OR_COUNTS)
    return True


def _refuse_sums(body: list[Row], width: int) -> None:
    """Refuse a short table of numbers with sums, which would pass for nodes or weights."""
    if width > 4 or len(body) > _SAMPLE:
        return
    cells = {
        (i, j): number(cell) for i, row in enumerate(body) for j, cell in enumerate(row) if cell
    }
    entries = {place: value for place, value in cells.items() if value}
    if not any(map(math.isnan, cells.values())):
        margin = find_margin((len(body), width), list(entries), list(entries.values()))
        if margin and margin.likely and margin.reason == SUMS:
            raise GraphError(
                f"A {('row', 'column')[margin.axis]} at the table's border {SUMS}. Delete it if it "
                f"holds totals. If not, give {use_format('edgelist')} or {use_format('matrix')}."
            )


def _holds_counts(body: list[Row], width: int, options: Options, *, one_row_each: bool) -> bool:
    """Whether whole numbers are a matrix of counts, which has zeros in any column, or few rows."""
    zeros = any("0" in row[:2] for row in body)
    if width > 4 and (zeros or len(body) <= width):
        return True
    thirds = {cell for row in body for cell in row[2:3]}
    # A first column without repeats may also number the rows, or start lists of neighbours.
    lists = one_row_each and len(body) > 2 and thirds != {"1"} and "".join(thirds).isdecimal()
    hinted = _is_hinted(options) and len(body) != width
    if width > 4 or ((zeros or lists) and not hinted):
        index = len(body) > 1 and is_index([row[0] for row in body])
        raise _either(f"{width} columns of numbers", _OR_INDEX if index else "")
    return False


def _is_hinted(options: Options) -> bool:
    """Whether the user has said how the nodes are named, as an edge list of numbers needs."""
    return bool(options.separate_names or options.U or options.one_set)


def _mostly_words(body: list[Row], words: set[str], share: float) -> bool:
    """Whether some column after the first holds names, rather than numbers with a slip in them."""
    sample = body[:_SAMPLE]
    return any(
        sum(len(row) > column and row[column] in words for row in sample) >= share * len(sample)
        for column in (1, 2)
    )


def _whole(row: Row) -> bool:
    """Whether the row's first two cells could be names: they are words or whole numbers."""
    return all(cell.isdecimal() or (cell and nonzero(cell) is None) for cell in row[:2])


def _either(what: str, more: str = "") -> GraphError:
    return GraphError(
        f"The table has {what}, so it may be an edge list or a biadjacency matrix. Give "
        f"{use_format('edgelist')} or {use_format('matrix')}.{more}"
    )
