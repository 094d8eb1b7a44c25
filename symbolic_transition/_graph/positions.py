"""Points, and which of them are within range of each other."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from .._base.errors import GraphError
from .drawing import as_given
from .interference import (
    MAX_SIZE,
    InterferenceGraph,
    Node,
    Point,
    from_indices,
    with_layout,
    with_notes,
)
from .wording import counted, shown

if TYPE_CHECKING:
    from scipy.spatial import KDTree

_ROUNDING = 1e-12
_MOST_CONFLICTS = 10_000_000  # networkx takes about 3 GB for them


def from_positions(U: Any, V: Any, radius: float) -> InterferenceGraph:
    """Join each node of V to the nodes of U that are at most ``radius`` away.

    ``U`` and ``V`` are lists or arrays of points, whose nodes are numbered from 0, or dicts or
    pandas frames from names to points. A point has one, two or three coordinates, and distance is
    Euclidean. A distance that passes ``radius`` only by rounding, as 0.4 − 0.3 passes 0.1, counts
    as within it. Nodes of one side never interfere, and a note counts the pairs in range that are
    left out for that reason. Raises :class:`GraphError` for anything but finite numbers.

    >>> from_positions({"a": (0, 0), "b": (2, 0)}, {"x": (1, 0), "y": (3, 0)}, 1)
    InterferenceGraph({'x': ['a', 'b'], 'y': ['b']})
    """
    sides = named_points(U, "U"), named_points(V, "V")
    graph = across(*sides, radius)
    if left_out := sum(count_in_range(side.values(), radius) for side in sides):
        note = (
            f"Left out {counted(left_out, 'pair')} of nodes in range that lie on one side. To keep "
            f"every conflict, use graphs.conflicts and graphs.between."
        )
        return with_notes(graph, [note])
    return graph


def across(U: Mapping[Node, Point], V: Mapping[Node, Point], radius: float) -> InterferenceGraph:
    """The graph of the pairs in range that have a point on each side."""
    (U_tree, V_tree), reach = _trees([U.values(), V.values()], radius)
    if len(U) * len(V) > MAX_SIZE:
        _check_edges(V_tree.count_neighbors(U_tree, reach), MAX_SIZE)
    graph = from_indices(list(U), list(V), V_tree.query_ball_tree(U_tree, reach))
    return with_layout(graph, partial(as_given, U, V))


def pairs_in_range(points: Collection[Point], radius: float) -> list[list[int]]:
    """The places of each two points that are at most ``radius`` apart, in rising order."""
    _check_edges(count_in_range(points, radius), _MOST_CONFLICTS)
    (tree,), reach = _trees([points], radius)
    pairs = tree.query_pairs(reach, output_type="ndarray")
    return pairs[(pairs[:, 0] * len(points) + pairs[:, 1]).argsort()].tolist()


def count_in_range(points: Collection[Point], radius: float) -> int:
    """The number of those pairs, found without listing them."""
    (tree,), reach = _trees([points], radius)
    return (int(tree.count_neighbors(tree, reach)) - len(points)) // 2


def checked_radius(radius: object) -> float:
    """The radius as a float, if it is a length."""
    length = _number(radius)
    if length is None or length < 0:
        raise GraphError(f"The radius must be a finite number of at least 0, not {shown(radius)}.")
    return length


def _trees(sides: list[Collection[Point]], radius: float) -> tuple[list[KDTree], float]:
    """A spatial index of each side, and the radius, in a unit whose squares do not overflow."""
    import numpy as np
    from scipy.spatial import KDTree

    reach = checked_radius(radius) * (1 + _ROUNDING)
    dimensions = sorted({len(point) for side in sides for point in side}) or [1]
    if len(dimensions) > 1:
        raise GraphError(
            f"Some positions have {counted(dimensions[0], 'coordinate')} and others have "
            f"{dimensions[-1]}. Give all the same number."
        )
    arrays = [np.array(list(side)).reshape(-1, dimensions[0]) for side in sides]
    largest = max(float(abs(array).max(initial=0)) for array in arrays)
    power = 500 - math.frexp(largest)[1]  # scaling by a power of two rounds nothing
    trees = [KDTree(np.ldexp(array, power)) for array in arrays]
    return trees, math.ldexp(min(reach, 4 * largest), power)


def _check_edges(count: int, most: int) -> None:
    if count > most:
        raise GraphError(f"The graph has over {most:,} edges. Take a smaller radius.")


def named_points(side: Any, which: str) -> dict[Node, Point]:
    """The user's points by their names. ``which`` is the argument, for messages."""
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
    points = {}
    for name, position in zip(names, positions, strict=True):
        given = list(position) if _is_sequence(position) else [position]
        point = tuple([x for x in map(_number, given) if x is not None])
        if len(point) != len(given) or not 1 <= len(point) <= 3:
            raise GraphError(
                f"Node {shown(name)} of {which} is at {shown(position)}. Give a position as one, "
                f"two or three finite numbers, with one position for each node."
            )
        points[name] = point
    return points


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
