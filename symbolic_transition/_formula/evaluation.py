"""A formula at a user's numbers or arrays, for ``evaluate`` and for the code of ``lambdify``."""

import math
import pickle
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import mpmath
import sympy

from .. import symbols
from .._base.aliases import Array
from .._base.numbers import float_point, is_array, rational, to_flint
from .numeric import Evaluator, Point, to_float
from .setting import Setting
from .where import Where


def evaluate(where: Where, setting: Setting, values: Mapping[str, object]) -> Any:
    """A float, or an array if any value is one. Values are checked as in ``subs``."""
    arrays = {name: as_array(value) for name, value in values.items() if is_array(value)}
    scalars = {name: value for name, value in values.items() if name not in arrays}
    free = where.free_symbols()
    where, setting, point = _at(where, setting, scalars, free)
    if missing := sorted({s.name for s in where.free_symbols() - point.keys()} - set(arrays)):
        raise ValueError(
            f"The formula needs values for {', '.join(missing)}, as in evaluate({missing[0]}=...)."
        )
    evaluator = Evaluator(where)
    if not arrays:
        return evaluator(point)

    import numpy as np  # which loads only when it is needed

    shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
    columns = {name: np.broadcast_to(array, shape).ravel() for name, array in arrays.items()}
    unchecked = (
        "x" in columns and columns["x"].dtype.kind == "f" and symbols.x not in setting.values
    )
    xs = columns.pop("x") if unchecked else None
    if xs is not None and np.isnan(xs).any():
        raise ValueError("x holds NaN. Remove those entries first.")
    result = np.empty(shape).ravel()
    checked: dict[tuple[object, ...], Point] = {}
    for i in range(result.size):
        row = tuple(column[i] for column in columns.values())
        if row not in checked:
            _, changes = setting.given(dict(zip(columns, row, strict=True)), free)
            checked[row] = point | {s: to_flint(rational(v, s.name)) for s, v in changes.items()}
        here = checked[row] if xs is None else {**checked[row], symbols.x: float_point(xs[i])}
        result[i] = evaluator(here)
    return result.reshape(shape)


def _at(
    where: Where, setting: Setting, values: Mapping[str, object], free: set[sympy.Symbol]
) -> tuple[Where, Setting, dict]:
    """Fractions go into a point, since an exact power of one can be too long to hold."""
    if isinstance(at := values.get("x"), float) and math.isinf(at):
        values = {**values, "x": float_point(at)}
    setting, changes = setting.given(values, free)
    point = {s: to_flint(v) for s, v in changes.items() if v.is_Rational}
    return where.substituted({s: v for s, v in changes.items() if s not in point}), setting, point


def as_array(values: object) -> Array:
    """An array in which text, and the numbers beside it, stay as they were given."""
    import numpy as np

    array = np.asarray(values)
    return np.asarray(values, object) if array.dtype.kind in "US" else array


def each(function: Callable[[Any], float], values: object) -> float | Array:
    """A function at a number, or at each entry of an array."""
    if not is_array(values):
        return function(values)
    array = as_array(values)
    return as_array([function(value) for value in array.flat]).reshape(array.shape)


def float_of(packed: bytes, *numbers: object) -> Any:
    """What lambdified code calls, with the bytes that ``powers.Call`` put into it."""
    where, setting, names = _unpacked(packed)
    return evaluate(where, setting, dict(zip(names, numbers, strict=True)))


def mpf_of(packed: bytes, *numbers: object) -> mpmath.mpf:
    """What code for mpmath calls. It has the precision that mpmath has."""
    where, setting, names = _unpacked(packed)
    exact = (
        sympy.Rational(*mpmath.libmp.to_rational(number._mpf_))
        if hasattr(number, "_mpf_")
        else number
        for number in numbers
    )
    where, _, point = _at(
        where, setting, dict(zip(names, exact, strict=True)), where.free_symbols()
    )
    return mpmath.mpf(to_float(where, mpmath.mp.prec, point))


@lru_cache(maxsize=16)
def _unpacked(packed: bytes) -> tuple[Where, Setting, list[str]]:
    value, setting, names = pickle.loads(packed)
    return value if isinstance(value, Where) else Where(value), setting or Setting(), names
