"""Biadjacency matrices as text, with or without names for the rows and columns."""

import re
from array import array
from collections.abc import Callable, Sequence
from functools import partial

from .._base.errors import GraphError
from .._graph.interference import Node
from .._graph.sides import Edges, checked, joined
from .._graph.values import nonzero, number, truth
from .._graph.wording import HEADER, NO_HEADER, SEPARATE, counted, shown, use_format
from .cells import Row, Table
from .columns import counts_up, rows_are_V
from .one_set import Found
from .options import Options
from .square import ROWS_ARE_U, ROWS_ARE_V, adjacency, from_matrix
from .totals import margin_notes

_BITS = {"0", "1", ""}


def read_matrix(table: Table, options: Options) -> Found:
    """The graph with a node of U for each row, and one of V for each column."""
    header = _take_header(table, options)
    width = table.usual_width()
    start = 1 if _has_row_names(table, header, width, options) else 0
    if header and table.separator != " " and len(header) > width:
        width = len(header)
    if header and len(header) not in (width, width - start):
        raise GraphError(
            f"The header has {counted(len(header), 'cell')}, but the rows have {width}. Give each "
            f"column one name, in double quotes if it holds the separator."
        )
    if width == start:
        raise GraphError("The matrix has names for its rows, but no entries. Add its columns.")
    options.check(nodes=len(table.rows) + width - start)

    edges: list[tuple[int, int]] = []
    values = array("d")
    blanks = 0
    for i, (line, row) in enumerate(zip(table.numbers, table.rows, strict=True)):
        if len(row) != width:
            raise GraphError(
                f"The matrix is ragged: line {line} has {counted(len(row), 'cell')}, not "
                f"{width}. Give every row a cell for each column."
            )
        cells = row[start:]
        meaning = {cell: truth(cell) if cell else False for cell in dict.fromkeys(cells)}
        if bad := [cell for cell, value in meaning.items() if value is None]:
            raise GraphError(
                f"Line {line} has {shown(bad[0])} in column {cells.index(bad[0]) + start + 1} of "
                f"the matrix. Write 0 for no edge and any other number for an edge, and keep text "
                f"to the first row and the first column."
            )
        blanks += cells.count("")
        filled = [j for j, cell in enumerate(cells) if meaning[cell]]
        edges += [(i, j) for j in filled]
        values.extend([number(cells[j]) for j in filled])
        options.check(edges=len(edges))

    U: Sequence[Node] = table.column(0) if start else range(1, len(table.rows) + 1)
    V: Sequence[Node] = header[start - width :] if header else range(1, width - start + 1)

    def where(axis: int, place: int) -> str:
        return f"Column {place + start + 1}" if axis else f"The row on line {table.numbers[place]}"

    remedy = None if options.format == "matrix" else f"give {use_format('matrix')}"
    margin = [] if options.one_set else margin_notes((U, V), edges, values, where, remedy)
    for axis, names in enumerate((U, V)):
        _check_names(names, partial(where, axis))
    named = " and ".join(axis for axis, has in (("rows", start), ("columns", header)) if has)
    how = f"with names for its {named}" if named else "without names"
    notes = [f"Read as a matrix {how}, {table.separated_by}.", *table.notes, *margin]
    if blanks:
        notes.append(f"Took {counted(blanks, 'empty cell')} as no edge.")
        if options.one_set and not named and any(i == j for i, j in edges):
            raise GraphError(
                "The matrix has no names, so a row or a column that is all empty may have been "
                "lost. Write 0 in the empty cells, or on the diagonal."
            )
    corner = header[0] if header and start and len(header) == width else ""
    if not options.one_set and rows_are_V(*re.split(r"[\\/]", corner, maxsplit=1)):
        return checked(joined(V, U, [(j, i) for i, j in edges], [*notes, ROWS_ARE_V]), options.U)
    return from_entries(U, V, edges, options, notes)


def from_entries(
    U: Sequence[Node],
    V: Sequence[Node],
    edges: Edges,
    options: Options,
    notes: list[str],
) -> Found:
    """The graph of a matrix from any file, unless that may be a plain adjacency matrix."""
    if options.one_set:
        return adjacency(U, V, edges, notes)
    if options.separate_names:
        return checked(joined(U, V, edges, [*notes, ROWS_ARE_U]), options.U)
    return from_matrix(joined(U, V, edges, notes), options.U, SEPARATE, triangles=True)


def _take_header(table: Table, options: Options) -> Row | None:
    first, titled = table.rows[0], options.header
    if titled is None:
        words = sum(truth(cell) is None for cell in first[1:] if cell)
        below = {row[0] for row in table.rows[1:]}
        corner = not first[0] and "" not in below and all(first[1:])
        corner = corner and not {*first, *below} <= _BITS  # else just an entry left empty
        short = len(first) == table.usual_width() - 1 and all(truth(c) is None for c in below)
        titled = corner or short or 2 * words >= max(sum(map(bool, first[1:])), 1)
        one_short = len(table.rows) > 2 and {len(row) - 1 for row in table.rows[1:]} == {len(first)}
        if not titled and (one_short or _numbers_columns(table)):
            raise GraphError(
                f"The first row ({table.quote(0)}) may number the columns or hold counts. Give "
                f"{HEADER} or {NO_HEADER}."
            )
    if not titled:
        return None
    table.drop_first()
    if not table.rows:
        raise GraphError("The matrix is empty below its header. Add a row for each node of U.")
    return first


def _numbers_columns(table: Table) -> bool:
    """Whether the first row is numbers that look more like names than like counts."""
    first, below = table.rows[0][1:], table.rows[1:]
    if len(set(first)) < len(first) or set(first) <= _BITS or len(first) < 2:
        return False
    counting = any(first == tuple(map(str, range(low, low + len(first)))) for low in (0, 1, 2))
    return (counting and len(first) > 2) or (len(below) > 1 and _all_bits(below))


def _all_bits(rows: list[Row]) -> bool:
    return all(cell in _BITS for row in rows for cell in row[1:])


def _has_row_names(table: Table, header: Row | None, width: int, options: Options) -> bool:
    names = [row[0] for row in table.rows]
    if header and (not header[0] or len(header) == width - 1):
        return True
    words = sum(truth(name) is None for name in names if name)
    if 2 * words > len(names) or (words and all(n and nonzero(n) is None for n in names)):
        return True  # a row may be called x, which elsewhere is a tick
    if len(names) > 2 and len(set(names)) == len(names) and all(map(str.isdecimal, names)):
        bits, counting = _all_bits(table.rows), counts_up(names[:3])
        if (bits and options.format is None) or (
            counting and (bits or options.header is not False)
        ):
            settle = "write its counts as 1" if bits or header else f"give {NO_HEADER}"
            settle = settle if counting else f"give {use_format('matrix')}"
            raise GraphError(
                f"The first column may number the rows or hold counts. If it numbers them, start "
                f"the file with a header whose first cell is empty. If not, {settle}."
            )
    return False


def _check_names(names: Sequence[Node], where: Callable[[int], str]) -> None:
    seen: set[Node] = set()
    for place, name in enumerate(names):
        if not name or name in seen:
            fault = f"repeats the name {shown(name)}" if name else "has no name"
            raise GraphError(f"{where(place)} {fault}. Give each node a name of its own.")
        seen.add(name)
