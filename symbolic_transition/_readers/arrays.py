"""numpy arrays, scipy sparse matrices and pandas frames. Whoever holds one has numpy."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from .._base.aliases import Array
from .._base.errors import GraphError
from .._graph.interference import MAX_SIZE, InterferenceGraph, Node
from .._graph.sides import Named, checked, joined
from .._graph.values import is_edge
from .._graph.wording import shown, zero_notes
from .columns import Columns, choose_columns, end_columns, may_be_edges, names_ends, rows_are_V
from .pairs import from_pairs
from .square import ROWS_ARE_V, from_matrix
from .totals import margin_notes, tally_notes

if TYPE_CHECKING:
    import pandas
    import scipy.sparse

_AS_MATRIX, _AS_EDGES = 'analyze(..., format="matrix")', 'analyze(..., format="edgelist")'
_SAMPLE = 1000
_WIDEST = 50  # of an edge list


def from_array(array: Array, named: Named, format: str | None) -> InterferenceGraph:
    """A dense biadjacency matrix, with rows and columns numbered from 0, or else an edge list."""
    _check_shape(array.shape)
    if format == "edgelist":
        return _edge_array(array, named)
    rows, columns = map(range, array.shape)
    return _dense(np.ma.filled(array, 0), rows, columns, named, format)


def from_sparse(
    matrix: scipy.sparse.sparray, named: Named, format: str | None
) -> InterferenceGraph:
    """A sparse biadjacency matrix. Repeated entries add up, as in scipy, and zeros are no edges."""
    if format == "edgelist":
        raise GraphError("A sparse matrix is no edge list. Leave format out, or pass .toarray().")
    _check_shape(matrix.shape)
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    kept = np.flatnonzero(_numbers(entries.data))
    kept = kept[np.lexsort((entries.col[kept], entries.row[kept]))]
    rows, columns = map(range, matrix.shape)
    cells = entries.row[kept], entries.col[kept], entries.data[kept]
    return _matrix(rows, columns, cells, named, format, zero_notes(entries.nnz - len(kept)))


def from_frame(frame: pandas.DataFrame, named: Named, format: str | None) -> InterferenceGraph:
    """A frame that is an edge list, or a biadjacency matrix named by its index and columns."""
    titles = frame.columns.tolist()
    textual = [dtype.kind not in "biuf" for dtype in frame.infer_objects().dtypes]
    if format == "edgelist" and _is_wide(frame.index.tolist(), titles):
        if end_columns(frame.index.tolist()):
            return _edge_frame(frame.T, named, format)
        return _edge_array(frame.to_numpy(), named)
    if format == "edgelist" or (not format and (end_columns(titles) or textual[:2] == [True] * 2)):
        return _edge_frame(frame, named, format)
    if any(textual):
        raise GraphError(
            f"The column {shown(titles[textual.index(True)])} does not hold numbers. For a "
            f"biadjacency matrix, move the names into the index with set_index(). For an edge "
            f"list, call the columns 'U' and 'V'."
        )
    rows = frame.index.tolist()
    for names, what in ((rows, "rows"), (titles, "columns")):
        if twice := [name for name, count in Counter(names).items() if count > 1]:
            raise GraphError(f"Two {what} are called {shown(twice[0])}. Give each its own name.")
    values = frame.to_numpy(dtype=float, na_value=np.nan)
    if rows_are_V(frame.index.name, frame.columns.name):
        edges, notes = _entries(rows, titles, _cells(_numbers(values)), format)
        return checked(joined(titles, rows, [e[::-1] for e in edges], [*notes, ROWS_ARE_V]), named)
    return _dense(values, rows, titles, named, format)


def _edge_frame(frame: pandas.DataFrame, named: Named, format: str | None) -> InterferenceGraph:
    def cells(column: int) -> list[str]:
        return list(map(str, frame.iloc[:, column].tolist()))

    titles = frame.columns.tolist()
    if len(titles) < 2:
        raise GraphError("An edge list needs two columns, one for each end. Add the other.")
    columns = choose_columns(titles, cells, None if format else f"call {_AS_EDGES}")
    if frame.iloc[:, [columns.u, columns.v]].isna().any(axis=None):
        raise GraphError("An edge of the frame lacks one of its ends. Remove it with dropna().")
    lists = {i: frame.iloc[:, i].tolist() for i in columns[:3] if i is not None}
    notes = ["Read the frame as an edge list.", *columns.notes]
    first = f"the column {shown(titles[columns.u])}"
    return _edges(lists, columns._replace(notes=notes), named, format, first)


def _edge_array(array: Array, named: Named) -> InterferenceGraph:
    """An edge to each row, or, in an array of two or three longer rows, to each column."""
    rows, columns = array.shape
    if min(rows, columns) > 3 or (rows, columns) == (2, 3) or max(rows, columns) < 2:
        raise GraphError(
            f"The shape {array.shape} does not tell where the edges are. Give an edge to each row, "
            f"in two columns, or in three with a weight; or a frame with the columns 'U' and 'V'."
        )
    across = columns not in (2, 3)
    lists = dict(enumerate((array if across else array.T).tolist()))
    if len(lists) not in (2, 3) or any(x is None or x != x for x in lists[0] + lists[1]):
        raise GraphError("An edge of the array lacks one of its ends. Remove it.")
    for i in (0, 1):  # weights turn the whole array into floats
        lists[i] = [int(x) if isinstance(x, float) and x % 1 == 0 else x for x in lists[i]]
    notes = [
        f"Read the array as an edge list, with an edge in each {'column' if across else 'row'}."
    ]
    parts = Columns(0, 1, 2 if len(lists) > 2 else None, False, notes)
    return _edges(lists, parts, named, "edgelist", f"the first {'row' if across else 'column'}")


def _edges(
    lists: dict[int, list[Node]], columns: Columns, named: Named, format: str | None, first: str
) -> InterferenceGraph:
    u, v, weight, stated, notes = columns
    pairs = list(zip(lists[u], lists[v], strict=True))
    try:
        hash(tuple(pairs))
    except TypeError:
        raise GraphError("Each cell of an edge list must be one name. Try explode().") from None
    weights = [] if weight is None else lists[weight]
    present = list(map(is_edge, weights, pairs)) or [True] * len(pairs)
    if pairs:
        notes = notes + tally_notes(
            (list(map(str, lists[u])), list(map(str, lists[v]))),
            list(map(str, weights)),
            lambda row: f"The row {shown(pairs[row])}",
            None if format else f"call {_AS_EDGES}",
        )
    notes = [*notes, *zero_notes(present.count(False))]
    remedy = "a frame whose columns have the titles 'U' and 'V'"
    return from_pairs(pairs, present, named, notes, column=first, stated=stated, remedy=remedy)


def _dense(
    array: Array, rows: Sequence[Node], columns: Sequence[Node], named: Named, format: str | None
) -> InterferenceGraph:
    values = _numbers(array)
    if not format and values.dtype.kind != "c" and values.size:
        # A frame whose index has gaps was filtered, and may be short for that reason.
        tall = len(rows) > 2 or list(rows) != list(range(len(rows))) or not _numbered(columns)
        tall = tall and _numbered(rows) and len(columns) < _WIDEST
        if tall and may_be_edges(columns, values[:_SAMPLE].T.tolist()):
            raise _either(f"{len(columns)} columns")
        if _is_wide(rows, columns) and may_be_edges(rows, values[:, :_SAMPLE].tolist(), narrow=2):
            raise _either(f"{len(rows)} rows")
    return _matrix(rows, columns, _cells(values), named, format, [])


def _numbered(names: Sequence[Node]) -> bool:
    return all(isinstance(name, int) for name in names)


def _is_wide(rows: Sequence[Node], columns: Sequence[Node]) -> bool:
    """Whether the shape and the names allow an edge in each column."""
    if len(rows) > 3 or len(rows) >= len(columns) or not _numbered(columns):
        return False
    return _numbered(rows) or names_ends(rows) or bool(end_columns(rows))


def _either(what: str) -> GraphError:
    return GraphError(
        f"These {what} of numbers may be a list of edges or a biadjacency matrix of counts. Call "
        f"{_AS_EDGES} or {_AS_MATRIX}, or pass `matrix != 0`. Drop any column that only numbers "
        f"the edges."
    )


def _cells(values: Array) -> Sequence[Array]:
    places = np.nonzero(values)
    return *places, values[places]


def _entries(
    rows: Sequence[Node], columns: Sequence[Node], cells: Sequence[Array], format: str | None
) -> tuple[list[tuple[int, int]], list[str]]:
    """The edges of the cells, which are rows, columns and values, and the note on a margin."""
    edges = list(zip(cells[0].tolist(), cells[1].tolist(), strict=True))
    values = abs(cells[2]) if cells[2].dtype.kind == "c" else cells[2].astype(float)
    return edges, margin_notes(
        (rows, columns),
        edges,
        values.tolist(),
        lambda axis, place: f"The {('row', 'column')[axis]} at position {place}",
        None if format else f"call {_AS_MATRIX}",
    )


def _matrix(
    rows: Sequence[Node],
    columns: Sequence[Node],
    cells: Sequence[Array],
    named: Named,
    format: str | None,
    notes: list[str],
) -> InterferenceGraph:
    edges, more = _entries(rows, columns, cells, format)
    remedy = "all the rows as U: U=range(number of rows), or U=frame.index"
    return from_matrix(joined(rows, columns, edges, [*notes, *more]), named, remedy)


def _numbers(array: Array) -> Array:
    values = np.asarray(array)
    if values.dtype.kind == "O" and not any(isinstance(value, str) for value in values.flat):
        with suppress(TypeError, ValueError, OverflowError):
            values = values.astype(float)
    if values.dtype.kind not in "biufc":
        raise GraphError(
            f"A biadjacency matrix must hold numbers. For a list of named edges, call {_AS_EDGES}."
        )
    if np.isnan(values).any():
        raise GraphError(
            "The matrix has missing values (NaN). If they mean no edge, replace them by 0 with "
            "numpy.nan_to_num() or fillna(0)."
        )
    return values


def _check_shape(shape: tuple[int, ...]) -> None:
    if len(shape) != 2:
        raise GraphError(
            f"A biadjacency matrix has rows for U and columns for V, but this has shape {shape}."
        )
    if sum(shape) > MAX_SIZE:
        raise GraphError(f"The matrix has over {MAX_SIZE:,} rows and columns. Take a part of it.")
