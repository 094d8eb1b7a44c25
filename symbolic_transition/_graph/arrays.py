"""numpy arrays, scipy sparse matrices and pandas frames. Whoever holds one has numpy."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from .._base.aliases import Array
from .._base.errors import GraphError
from .columns import choose_columns, end_columns, refuse_total, rows_are_V
from .interference import MAX_SIZE, InterferenceGraph, Node
from .pairs import from_pairs
from .sides import Named, checked, joined
from .square import ROWS_ARE_V, settle_matrix
from .values import is_edge
from .wording import shown, zero_notes

if TYPE_CHECKING:
    import pandas
    import scipy.sparse


def from_array(array: Array, named: Named) -> InterferenceGraph:
    """A dense biadjacency matrix, with rows and columns numbered from 0."""
    _check_shape(array.shape)
    return _dense(array, range(array.shape[0]), range(array.shape[1]), named)


def from_sparse(matrix: scipy.sparse.sparray, named: Named) -> InterferenceGraph:
    """A sparse biadjacency matrix. Repeated entries add up, as in scipy, and zeros are no edges."""
    _check_shape(matrix.shape)
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    keep = _numbers(entries.data) != 0
    rows, columns = range(matrix.shape[0]), range(matrix.shape[1])
    notes = zero_notes(int((~keep).sum()))
    return _matrix(rows, columns, (entries.row[keep], entries.col[keep]), named, notes)


def from_frame(frame: pandas.DataFrame, named: Named) -> InterferenceGraph:
    """A frame that is an edge list, or a biadjacency matrix named by its index and columns."""
    titles = frame.columns.tolist()
    textual = [dtype.kind not in "biuf" for dtype in frame.infer_objects().dtypes]
    if end_columns(titles) or textual[:2] == [True, True]:
        return _edge_frame(frame, named)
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
        for name in names:
            refuse_total(name, f"One of the {what}")
    values = frame.to_numpy(dtype=float, na_value=np.nan)
    if rows_are_V(frame.index.name, frame.columns.name):
        edges = [(u, v) for v, u in np.argwhere(_numbers(values)).tolist()]
        return checked(joined(titles, rows, edges, [ROWS_ARE_V]), named)
    return _dense(values, rows, titles, named)


def _edge_frame(frame: pandas.DataFrame, named: Named) -> InterferenceGraph:
    def cells(column: int) -> list[str]:
        return list(map(str, frame.iloc[:, column].tolist()))

    titles = frame.columns.tolist()
    u, v, weight, stated, notes = choose_columns(titles, cells, "drop the other columns")
    if frame.iloc[:, [u, v]].isna().any(axis=None):
        raise GraphError("An edge of the frame lacks one of its ends. Remove it with dropna().")
    pairs = list(zip(frame.iloc[:, u].tolist(), frame.iloc[:, v].tolist(), strict=True))
    try:
        hash(tuple(pairs))
    except TypeError:
        raise GraphError("Each cell of an edge list must be one name. Try explode().") from None
    present = [True] * len(pairs)
    if weight is not None:
        present = list(map(is_edge, frame.iloc[:, weight].tolist(), pairs))
    notes = ["Read the frame as an edge list.", *notes, *zero_notes(present.count(False))]
    column, remedy = f"the column {shown(titles[u])}", "the columns the titles 'U' and 'V'"
    return from_pairs(pairs, present, named, notes, column=column, stated=stated, remedy=remedy)


def _dense(
    array: Array, rows: Sequence[Node], columns: Sequence[Node], named: Named
) -> InterferenceGraph:
    values = _numbers(np.ma.filled(array, 0))
    if len(rows) > 2 and len(columns) in (2, 3) and all(isinstance(row, int) for row in rows):
        ends = values[:, :2].real
        if ends.min() >= 0 and 1 < ends.max() < np.inf and (ends % 1 == 0).all():
            raise GraphError(
                f"These {len(columns)} columns of whole numbers may be a list of edges or a "
                f"biadjacency matrix of counts. For a matrix, pass `matrix != 0`. For edges, pass "
                f"a frame with the columns 'U' and 'V', or a dict from V to its neighbours."
            )
    return _matrix(rows, columns, np.nonzero(values), named, [])


def _matrix(
    rows: Sequence[Node],
    columns: Sequence[Node],
    cells: Sequence[Array],
    named: Named,
    notes: list[str],
) -> InterferenceGraph:
    edges = list(zip(cells[0].tolist(), cells[1].tolist(), strict=True))
    remedy = "all the rows as U: U=range(number of rows), or U=frame.index"
    return settle_matrix(joined(rows, columns, edges, notes), named, remedy)


def _numbers(array: Array) -> Array:
    values = np.asarray(array)
    if values.dtype.kind == "O" and not any(isinstance(value, str) for value in values.flat):
        with suppress(TypeError, ValueError, OverflowError):
            values = values.astype(float)
    if values.dtype.kind not in "biufc":
        raise GraphError(
            "A biadjacency matrix must hold numbers. For named edges, pass a dict from each node "
            "of V to its neighbours in U."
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
