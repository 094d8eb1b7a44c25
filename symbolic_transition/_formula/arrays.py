"""Formulas on numpy arrays."""

from collections.abc import Mapping

import numpy as np
from sympy import Symbol

from .. import symbols
from .._base.aliases import Array
from .._base.numbers import float_point, rational, to_flint
from .numeric import Evaluator, Point
from .setting import Setting


def evaluate_arrays(
    evaluator: Evaluator,
    setting: Setting,
    point: Point,
    arrays: Mapping[str, object],
    free: set[Symbol],
) -> Array:
    """The values at ``point`` and at each element of the arrays, which broadcast.

    Parameters are checked one by one, as in ``subs``.
    """
    given = {name: as_array(value) for name, value in arrays.items()}
    shape = np.broadcast_shapes(*(array.shape for array in given.values()))
    xs = None
    if "x" in given and given["x"].dtype.kind == "f" and symbols.x not in setting.values:
        xs = np.broadcast_to(given.pop("x"), shape).ravel()
        if np.isnan(xs).any():
            raise ValueError("x holds NaN. Remove those entries first.")
    columns = {name: np.broadcast_to(array, shape).ravel() for name, array in given.items()}
    result = np.empty(shape).ravel()
    checked: dict[tuple[object, ...], Point] = {}
    for i in range(result.size):
        row = tuple(column[i] for column in columns.values())
        if row not in checked:
            _, changes = setting.given(dict(zip(columns, row, strict=True)), free)
            checked[row] = {
                **point,
                **{s: to_flint(rational(v, s.name)) for s, v in changes.items()},
            }
        here = checked[row] if xs is None else {**checked[row], symbols.x: float_point(xs[i])}
        result[i] = evaluator(here)
    return result.reshape(shape)


def as_array(values: object) -> Array:
    """An array in which text, and the numbers beside it, stay as they were given."""
    array = np.asarray(values)
    return np.asarray(values, object) if array.dtype.kind in "US" else array
