"""A table of text: is it an edge list or a biadjacency matrix?"""

from collections.abc import Iterator

from .._base.errors import GraphError
from .._graph.columns import counts_up, end_columns, weight_column
from .._graph.interference import InterferenceGraph
from .._graph.values import nonzero, truth
from .._graph.wording import use_format
from .cells import Row, Table, read_table
from .edge_list import read_edge_list
from .margins import trim
from .matrix import read_matrix
from .options import Options

_OR_COUNTS = f"If this is a matrix of counts, give {use_format('matrix')}."
_SAMPLE = 2000
_BITS = {"0", "1", "0.0", "1.0", "0.000000000000000000e+00", "1.000000000000000000e+00"}


def read(text: str, options: Options, matrix: bool | None = None) -> Iterator[InterferenceGraph]:
    """Read a matrix or an edge list. With ``matrix=None`` the cells must tell which it is."""
    table = read_table(text, options)
    trim(table)
    if matrix is None:
        matrix = _is_matrix(table, options)
    yield read_matrix(table, options) if matrix else read_edge_list(table, options)


def _is_matrix(table: Table, options: Options) -> bool:
    """Whether the table is a matrix. Refuses one that reads as well either way."""
    first, width = table.rows[0], table.usual_width()
    if width < 2:
        return all(row[0] in _BITS for row in table.rows)
    titled = options.header
    if titled is None:
        titled = not first[0] and all(row[0] for row in table.rows[1:])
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
    if words and _mostly_words(body, words):
        # These are names, unless they are just two marks, such as Y and N, in named rows.
        return distinct and not numbered and len(entries) < 3 and (width > 3 or not first[0])
    if corner:
        if not bits and width in (3, 4) and len(names) > 2 and counts_up(names[:3]):
            raise _either("numbered rows of numbers")
        return True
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
    if not (distinct or numbered):
        return False
    if width == 3 and not (titled or numbered) and all(row[-1] == "1" for row in body):
        raise _either("a name, a number and a 1 in each row")
    if bits and (not numbered or set(names) <= {*_BITS, ""} or width > 3):
        return True
    if not all(map(_whole, body[:_SAMPLE])) or (width > 4 and not numbered):
        return True
    if not numbered:
        raise _either(f"a name and {width - 1} numbers in each row")
    if _holds_counts(body, width, options, one_row_each=distinct and not titled):
        return True
    table.notes.append(_OR_COUNTS)
    return False


def _holds_counts(body: list[Row], width: int, options: Options, *, one_row_each: bool) -> bool:
    """Whether whole numbers are a matrix of counts, which has zeros in any column, or few rows."""
    zeros = any("0" in row[:2] for row in body)
    if width > 4 and (zeros or len(body) <= width):
        return True
    lists = one_row_each and len({row[2:3] for row in body}) > 2  # or even lists of neighbours
    hinted = (options.separate_names or options.U) and len(body) != width
    if width > 4 or ((zeros or lists) and not hinted):
        raise _either(f"{width} columns of numbers")
    return False


def _mostly_words(body: list[Row], words: set[str]) -> bool:
    """Whether some column after the first holds names, rather than numbers with a slip in them."""
    sample = body[:_SAMPLE]
    return any(
        2 * sum(len(row) > column and row[column] in words for row in sample) >= len(sample)
        for column in (1, 2)
    )


def _whole(row: Row) -> bool:
    """Whether the row's first two cells could be names: they are words or whole numbers."""
    return all(cell.isdecimal() or (cell and nonzero(cell) is None) for cell in row[:2])


def _either(what: str) -> GraphError:
    return GraphError(
        f"The table has {what}, so it may be an edge list or a biadjacency matrix. Give "
        f"{use_format('edgelist')} or {use_format('matrix')}."
    )
