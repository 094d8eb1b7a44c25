"""What keeps a drawing of a graph legible, in a plot and in TikZ: no edge or name hides a node."""

from collections.abc import Mapping

import numpy as np

from .._base.aliases import Array

#: A direction from a node to its name, such as (1, 1) for above right.
Side = tuple[int, int]

_SIDES = (0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)


def first_hidden(a: Array, b: Array, points: Array) -> float | None:
    """The share of the way from a to b at which a straight edge meets a third node, if it does."""
    along = b - a
    length = float(along @ along) or 1
    share, aside = ((points - a) @ axis / length for axis in (along, (-along[1], along[0])))
    hidden = share[(share > 1e-3) & (share < 1 - 1e-3) & (abs(aside) < 1e-6)]
    return float(hidden.min()) if len(hidden) else None


def name_sides(
    points: Array, edges: Array, sizes: Mapping[int, tuple[float, float]], gap: float
) -> dict[int, Side]:
    """For each name in turn, the side of its node on which it hides least.

    ``edges`` holds pairs of rows of ``points``, and ``sizes`` the width and height of the name at
    some rows. A name stands ``gap`` away from its node. All lengths are in points.
    """
    shares = np.linspace(0, 1, 15)[:, None, None]
    ink = (shares * points[edges[:, 0]] + (1 - shares) * points[edges[:, 1]]).reshape(-1, 2)
    centres, halves, sides = points, np.full(points.shape, gap - 1), {}
    for row, size in sizes.items():
        half = np.array(size) / 2
        places = [points[row] + side * (half + gap / np.hypot(*side)) for side in _SIDES]
        boxes = [np.maximum(halves + half - abs(centres - at), 0).prod(1).sum() for at in places]
        lines = [(abs(ink - at) < half + 1).all(1).sum() for at in places]
        best = int(np.argmin(np.array(boxes) + 3 * np.array(lines)))
        centres, halves = np.vstack([centres, places[best]]), np.vstack([halves, half])
        sides[row] = _SIDES[best]
    return sides
