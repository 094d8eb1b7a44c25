"""A table of text: is it an edge list or a biadjacency matrix?"""

from collections.abc import Iterator

from .._errors import GraphError
from .._graph.interference import InterferenceGraph
from .._graph.pairs import end_columns, weight_column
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
    first, width = table.rows[0], table.usual_width()
    titled = options.header
    if titled is None:
        corner = not first[0] and all(row[0] for row in table.rows[1:])
        titled = corner or any(cell and truth(cell) is None for cell in first[1:])
    body = table.rows[1:] if titled else table.rows
    cells = {cell for row in body[:_SAMPLE] for cell in row[1:]} - {""}
    words = {cell for cell in cells if truth(cell) is None}
    if width < 2:
        return all(row[0] in _BITS for row in table.rows)
    if not body or (words and _mostly_words(body, words)):
        return False
    bits = all(cell in _BITS or nonzero(cell) is None for cell in cells)
    if end_columns(first) and not (bits and width > 3):
        return False

    names = [row[0] for row in body]
    distinct = len(set(names)) == len(names)
    if titled and (not first[0] or len(first) == width - 1):  # a corner, empty or left out
        if not bits and width in (3, 4) and names[:3] in (["0", "1", "2"], ["1", "2", "3"]):
            raise _either("numbered rows of numbers")
        return True
    if width == 2:
        if cells <= _BITS and (set(names) <= _BITS or (distinct and "0" in cells)):
            raise _either("two columns with entries 0 and 1")
        if distinct and "0" in cells and not words:
            table.notes.append(_OR_COUNTS)
        return False
    numbered = all(truth(name) is not None for name in names if name)
    if (titled and weight_column(first) == 2) or not (distinct or numbered):
        return False
    if width == 3 and not (titled or numbered) and all(row[-1] == "1" for row in body):
        raise _either("a name, a number and a 1 in each row")
    if bits and (not numbered or set(names) <= {*_BITS, ""} or width > 3):
        return True
    if not all(map(_whole, body[:_SAMPLE])) or (width > 4 and not numbered):
        return True
    if not numbered:
        raise _either(f"a name and {width - 1} numbers in each row")

    # Whole numbers throughout. A matrix of counts has zeros in every column, and few rows.
    zeros = any("0" in row[:2] for row in body)
    if width > 4 and (zeros or len(body) <= width):
        return True
    hinted = (options.separate_names or options.U) and len(body) != width
    if width > 4 or (zeros and not hinted):
        raise _either(f"{width} columns of numbers")
    table.notes.append(_OR_COUNTS)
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
