"""Where the nodes of a graph lie when it is drawn, and a small picture for a notebook."""

import html
import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import chain
from typing import Any, TypeAlias

from .._base.errors import GraphError
from .wording import shown

Place = tuple[float, float]
#: The place of a node, given the node and whether it is in U.
Layout = Callable[[Any, bool], Place]
#: Where each node lies, as networkx's layouts give it.
Positions: TypeAlias = Mapping[Any, Iterable[float]]

_MOST_EDGES = 3000
_MOST_LABELS = 40
_SIZE = 320  # pixels


def on_a_lattice(point: Sequence[float], in_U: bool) -> Place:
    """The first axis goes down and the second across. Further ones go askew."""
    x, y = (point[1], -point[0]) if len(point) > 1 else (point[0], 0)
    for axis, value in enumerate(point[2:]):
        x, y = (
            x + value * (0.4, 2.1, -0.6, 4.7)[axis % 4],
            y + value * (0.3, -0.2, 2.0, 0.5)[axis % 4],
        )
    return x, y


def as_given(
    U: Mapping[Hashable, Sequence[float]],
    V: Mapping[Hashable, Sequence[float]],
    node: Hashable,
    in_U: bool,
) -> Place:
    """The first two coordinates of a node's own position."""
    x, y, *_ = *(U if in_U else V)[node], 0
    return x, y


def on_a_circle(n: int, i: float, in_U: bool, radius: float = 1) -> Place:
    """Place i of n, clockwise from the top."""
    return radius * math.sin(2 * math.pi * i / n), radius * math.cos(2 * math.pi * i / n)


def on_two_circles(n: int, point: tuple[int, int], in_U: bool) -> Place:
    """A cyclic ladder."""
    return on_a_circle(n, point[0], in_U, 1 - 0.4 * point[1])


def on_a_line(d: int, node: str, in_U: bool) -> Place:
    """Each node of V lies under the middle of its fork."""
    return (int(node[1:]), 1) if in_U else (int(node[1:]) + (d - 1) / 2, 0)


def on_a_ring(n: int, d: int, node: str, in_U: bool) -> Place:
    """The line, closed."""
    return on_a_circle(n, on_a_line(d, node, in_U)[0] - 1, in_U, 1 if in_U or d == 2 else 1.4)


def on_a_star(m: int, d: int, node: str, in_U: bool) -> Place:
    """The hub lies in the middle, and each leg points away from it."""
    i = int(node[1:]) - 1
    if not in_U:
        return on_a_circle(m, i, in_U, 2 if i < m else 0)
    leg, own = divmod(i, d)
    return on_a_circle(m, leg + (own - d / 2) / d * 0.7 * bool(own), in_U, 3 if own else 1)


def places(
    U: Sequence[Hashable],
    V: Sequence[Hashable],
    others: Sequence[Hashable],
    pos: Layout | Positions,
) -> tuple[list[Place], list[Place], dict[Hashable, Place]]:
    """The places of both sides and of other nodes, from a layout or from the user's dict.

    A key of the dict is a node, or ("U", node) or ("V", node). It may leave out the others.
    """
    if callable(pos):
        aside = {node: pos(node, False) for node in others}
        return [pos(u, True) for u in U], [pos(v, False) for v in V], aside
    if not isinstance(pos, Mapping):
        raise GraphError(f"pos must be a dict from each node to its (x, y), not {shown(pos)}.")
    shared = set(U) & set(V)

    def place(side: str, node: Hashable) -> Place:
        key = (side, node) if (side, node) in pos or node in shared else node
        if key not in pos:
            both = (
                f" Both sides use that name, so give it as {shown(key)}." if node in shared else ""
            )
            raise GraphError(f"pos has no position for the node {shown(node)} of {side}.{both}")
        try:
            x, y = map(float, () if isinstance(pos[key], str | Mapping | set) else pos[key])
        except (TypeError, ValueError, OverflowError):
            x = y = math.nan
        if not math.isfinite(x + y):
            raise GraphError(
                f"pos puts the node {shown(node)} at {shown(pos[key])}. Give two finite numbers."
            )
        return x, y

    aside = {node: place("neither side", node) for node in others if node in pos}
    return [place("U", u) for u in U], [place("V", v) for v in V], aside


def normalised(*groups: list[Place]) -> list[list[Place]]:
    """Groups of places, moved and scaled together to corner (0, 0) and longer side 1."""
    (x0, x1), (y0, y1) = ((min(axis), max(axis)) for axis in zip(*chain(*groups), strict=True))
    size = max(x1 - x0, y1 - y0) or 1
    return [[((x - x0) / size, (y - y0) / size) for x, y in group] for group in groups]


def _column(count: int, x: float) -> list[Place]:
    return [(x, 1 - i / (count - 1) if count > 1 else 0.5) for i in range(count)]


def picture(
    U: Sequence[Hashable],
    V: Sequence[Hashable],
    forks: Sequence[Sequence[int]],
    layout: Layout | None,
    others: Sequence[Hashable],
) -> str | None:
    """An SVG picture, with U filled, V open and silent nodes grey; ``None`` if it is too large."""
    count = len(U) + len(V) + len(others)
    if count + sum(map(len, forks)) > _MOST_EDGES:
        return None
    size, margin = min(_SIZE, 70 * count**0.5), 60 if count <= _MOST_LABELS else 8
    if layout is None:
        groups = [_column(len(U), 0), _column(len(V), max(0.35, min(0.8, 5 / max(len(U), len(V)))))]
    else:
        left, right, aside = places(U, V, others, layout)
        groups = normalised(left, right, [*aside.values()])
    width, top = (max(axis) for axis in zip(*chain(*groups), strict=True))
    groups = [[(margin + size * x, 14 + size * (top - y)) for x, y in group] for group in groups]
    lines = " ".join(
        "M{:.1f} {:.1f}L{:.1f} {:.1f}".format(*groups[0][u], *at)
        for at, fork in zip(groups[1], forks, strict=True)
        for u in fork
    )
    parts = [f'<rect width="100%" height="100%" fill="white"/><path d="{lines}" stroke="gray"/>']
    paints = ("black", "black"), ("white", "black"), ("silver", "silver")
    for names, points, (fill, rim) in zip((U, V, others), groups, paints, strict=False):
        for name, (x, y) in zip(names, points, strict=True):
            label = html.escape("".join(filter(str.isprintable, str(name)))[:40])
            circle = f'cx="{x:.1f}" cy="{y:.1f}" r="{min(4, 45 / count**0.5):.1f}" fill="{fill}"'
            parts.append(f'<circle {circle} stroke="{rim}"><title>{label}</title></circle>')
            if count <= _MOST_LABELS:
                shift, anchor = (-7, "end") if layout is None and names is U else (7, "start")
                place = f'x="{x + shift:.1f}" y="{y - 3:.1f}" text-anchor="{anchor}"'
                parts.append(
                    f'<text {place} font-size="10" font-family="sans-serif">{label}</text>'
                )
    box = f'width="{size * width + 2 * margin:.0f}" height="{size * top + 24:.0f}"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {box}>{"".join(parts)}</svg>'
