"""Interference graphs from positions and a range."""

import math
from collections.abc import Iterable, Mapping
from functools import partial
from itertools import product
from typing import Any

from .._base.errors import GraphError
from .drawing import as_given
from .interference import MAX_SIZE, InterferenceGraph, Node, from_indices, with_layout
from .wording import counted, shown

Point = tuple[float, ...]

_ROUNDING = 1e-12


def from_positions(U: Any, V: Any, radius: float) -> InterferenceGraph:
    """Join each node of V to the nodes of U that are at most ``radius`` away.

    ``U`` and ``V`` are lists or arrays of points, whose nodes are numbered from 0, or dicts or
    pandas frames from names to points. A point has one, two or three coordinates, and distance is
    Euclidean. A distance that passes ``radius`` only by rounding, as 0.4 − 0.3 passes 0.1, counts
    as within it. Nodes of one side never interfere, however close. The cost is near linear in the
    nodes and edges. Raises :class:`GraphError` for anything but finite numbers.

    >>> from_positions({"a": (0, 0), "b": (2, 0)}, {"x": (1, 0), "y": (3, 0)}, 1)
    InterferenceGraph({'x': ['a', 'b'], 'y': ['b']})
    """
    length = checked_radius(radius)
    U_names, U_points = _points(U, "U")
    V_names, V_points = _points(V, "V")
    dimensions = sorted({len(point) for point in U_points + V_points})
    if len(dimensions) > 1:
        raise GraphError(
            f"Some positions have {counted(dimensions[0], 'coordinate')} and others have "
            f"{dimensions[-1]}. Give all the same number."
        )
    forks = _within(U_points, V_points, length * (1 + _ROUNDING))
    places = dict(zip(U_names, U_points, strict=True)), dict(zip(V_names, V_points, strict=True))
    return with_layout(from_indices(U_names, V_names, forks), partial(as_given, *places))


def checked_radius(radius: object) -> float:
    """The radius as a float, if it is a length."""
    length = _number(radius)
    if length is None or length < 0:
        raise GraphError(f"The radius must be a finite number of at least 0, not {shown(radius)}.")
    return length


def _within(U: list[Point], V: list[Point], reach: float) -> Iterable[list[int]]:
    """For each point of V, the points of U in reach. Only adjacent cells of a grid are compared."""
    # Whole-number arithmetic, since a float quotient can overflow or round into the wrong cell.
    top, bottom = (reach or math.ulp(0)).as_integer_ratio()
    top, bottom = top * 1025, bottom * 1024

    def cell(point: Point) -> tuple[int, ...]:
        return tuple([p * bottom // (q * top) for p, q in map(float.as_integer_ratio, point)])

    grid: dict[tuple[int, ...], list[int]] = {}
    for i, point in enumerate(U):
        grid.setdefault(cell(point), []).append(i)
    edges = 0
    for point in V:
        around = product(*((k - 1, k, k + 1) for k in cell(point)))
        fork = [i for key in around for i in grid.get(key, ()) if math.dist(U[i], point) <= reach]
        edges += len(fork)
        if edges > MAX_SIZE:
            raise GraphError(f"The graph has over {MAX_SIZE:,} edges. Take a smaller radius.")
        yield fork


def _points(side: Any, which: str) -> tuple[list[Node], list[Point]]:
    if isinstance(side, Mapping):
        names, positions = list(side), list(side.values())
    elif hasattr(side, "iloc"):  # a pandas frame or series
        names, positions = side.index.tolist(), side.to_numpy().tolist()
        if len(set(names)) < len(names):
            raise GraphError(f"The index of {which} repeats a name. Give each node its own.")
    elif _is_sequence(side):
        positions = side.tolist() if hasattr(side, "tolist") else list(side)
        names = list(range(len(positions)))
    else:
        raise GraphError(
            f"{which} must be a list of positions, or a dict from names to positions, such as "
            f"[(0, 0), (1, 2)], not {shown(side)}."
        )
    points = []
    for name, position in zip(names, positions, strict=True):
        given = list(position) if _is_sequence(position) else [position]
        point = tuple([x for x in map(_number, given) if x is not None])
        if len(point) != len(given) or not 1 <= len(point) <= 3:
            raise GraphError(
                f"Node {shown(name)} of {which} is at {shown(position)}. Give a position as one, "
                f"two or three finite numbers, with one position for each node."
            )
        points.append(point)
    return names, points


def _is_sequence(value: object) -> bool:
    """Whether the value lists things in an order of its own."""
    if isinstance(value, str | bytes | set | frozenset | Mapping):
        return False
    return isinstance(value, Iterable) and getattr(value, "ndim", 1) > 0


def _number(value: Any) -> float | None:
    if isinstance(value, str | bytes | complex):
        return None
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        return None
    return number if math.isfinite(number) else None
