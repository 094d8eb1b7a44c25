"""Where the nodes of a graph lie in a plot, and how its edges and names are drawn."""

import math
from collections.abc import Mapping

import numpy as np

from ..._analysis.path import CutPath, Path, forks_in_turn
from ..._base.aliases import Array, Axes, Data
from ..._base.errors import require
from ..._graph.drawing import Place, Positions, given
from ..._graph.interference import InterferenceGraph, forks_of, layout_of
from .canvas import SMALL, font_size

MOST_NAMES = 30
_PICTURE = 180  # points across
_SIDES = (0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)
_MOST_TO_BEND = 2_000_000  # edges times nodes


class Drawing:
    """The places of a graph's nodes, as two arrays of points, and the means to draw them."""

    def __init__(
        self, network: InterferenceGraph, pos: Positions | None, walk: Path | CutPath | None
    ) -> None:
        self.network, layout = network, layout_of(network)
        self.columns = pos is None and layout is None
        if pos is not None:
            U, V = given(network.U, network.V, pos)
        elif layout is not None:
            U, V = [layout(u, True) for u in network.U], [layout(v, False) for v in network.V]
        else:
            U, V = _columns(network, walk)
        self.U, self.V = (np.array(side, float).reshape(-1, 2) for side in (U, V))
        self.points = np.vstack([self.U, self.V])
        pairs = [(u, len(U) + v) for v, fork in enumerate(forks_of(network)) for u in fork]
        self.pairs = np.array(pairs, int).reshape(-1, 2)
        self.rows = max(len(U), len(V))
        wide, high = self.span = np.ptp(self.points, axis=0)
        # About how many nodes lie across the picture, which may be a strip or a ring.
        across = math.sqrt(len(self.points))
        if len(pairs) and max(wide, high):
            usual = np.median(np.hypot(*(np.diff(self.points[self.pairs], axis=1)[:, 0]).T))
            across = max(across, min(len(self.points), max(wide, high) / (usual or math.inf)))
        #: The size of a node, in points.
        self.dot = max(0.7, min(5.5, 130 / self.rows if self.columns else 75 / across))

    def height(self, width: float) -> float:
        """The inches that a figure needs, if the picture may take this width."""
        if self.columns:
            return min(4.6, max(2.0, 0.9 + 0.125 * self.rows)) if self.rows <= MOST_NAMES else 3.2
        wide, high = self.span
        return 0.8 + min(width, max(0.7, width * high / wide if wide else width))

    def draw_edges(self, ax: Axes, colour: str, width: float, chosen: list[bool]) -> None:
        """Straight lines, except where one would pass through a third node."""
        ends = self.points[self.pairs[np.array(chosen, bool)]]
        bend = not self.columns and len(self.pairs) * len(self.points) <= _MOST_TO_BEND
        curves = [self._curve(a, b) for a, b in ends] if bend else ends
        lines = require("matplotlib.collections", "plot").LineCollection
        thin = width * max(0.3, min(1, self.dot / 4))
        ax.add_collection(lines(curves, colors=colour, linewidths=thin, zorder=1))

    def _curve(self, a: Array, b: Array) -> Array:
        along, length = b - a, float((b - a) @ (b - a))
        normal = np.array([-along[1], along[0]])
        t, aside = ((self.points - a) @ axis / (length or 1) for axis in (along, normal))
        if not ((t > 0.05) & (t < 0.95) & (abs(aside) < 1e-6)).any():
            return np.array([a, b])
        steps = np.linspace(0, 1, 21)[:, None]
        side = 1 if tuple(along) > (0, 0) else -1
        hidden = t[(t > 1e-6) & (abs(aside) < 1e-6)].min()  # the gap to the next node
        return a + steps * along + side * 1.4 * hidden * steps * (1 - steps) * normal

    def frame(self, ax: Axes) -> None:
        """Fit the axes to the picture, and hide them."""
        ax.set_axis_off()
        if self.columns:
            ax.set(xlim=(0, 1), ylim=(-1.02, 0.02))
            return
        ax.update_datalim(self.points)
        ax.set_aspect("equal", adjustable="datalim")
        ax.margins(0.06)

    def draw_names(self, ax: Axes, nodes: Mapping[int, str], gap: float) -> None:
        """Name the nodes in these places of ``points``, each with some text after its name."""
        from .artists import Name

        names, count = [*self.network.U, *self.network.V], len(self.U)
        size = SMALL if self.rows > 16 else font_size(ax) - 1
        at = self.points * _PICTURE / (self.span.max() or 1)  # about, in points
        shares = np.linspace(0, 1, 15)[:, None, None]
        ink = (shares * at[self.pairs[:, 0]] + (1 - shares) * at[self.pairs[:, 1]]).reshape(-1, 2)
        taken = [(point, np.full(2, gap - 1)) for point in at]  # centres and half sizes
        for i, after in nodes.items():
            x, y = 1 if i >= count else -1, 0
            if not self.columns:
                half = np.array([0.3 * min(len(f"{names[i]}{after}"), 24), 0.5]) * size
                boxes = {s: at[i] + s * (half + gap / np.hypot(*s)) for s in _SIDES}
                x, y = min(boxes, key=lambda s: _covered(boxes[s], half, taken, ink))
                taken.append((boxes[x, y], half))
            style: Data = {
                "xytext": (gap * x / math.hypot(x, y), gap * y / math.hypot(x, y)),
                "ha": ("center", "left", "right")[x],
                "va": ("center", "bottom", "top")[y],
            }
            name = Name(names[i], after, tuple(self.points[i]), size=size, clip_on=False, **style)
            ax.add_artist(name).set_zorder(5)


def _covered(centre: Array, half: Array, taken: list[tuple[Array, Array]], ink: Array) -> float:
    """How much a label here would hide: nodes and other labels, and for less the edges."""
    centres, halves = map(np.array, zip(*taken, strict=True))
    overlap = np.maximum(halves + half - abs(centres - centre), 0).prod(axis=1).sum()
    return float(overlap + 3 * (abs(ink - centre) < half + 1).all(axis=1).sum())


def _columns(
    network: InterferenceGraph, walk: Path | CutPath | None
) -> tuple[list[Place], list[Place]]:
    """Both sides from top to bottom, in the order in which a path reaches them."""
    turns = (
        dict(forks_in_turn(walk)) if walk else {v: list(network.neighbors(v)) for v in network.V}
    )
    U = dict.fromkeys([*(u for fork in turns.values() for u in fork), *network.U])
    V = dict.fromkeys([*turns, *network.V])
    left, right = ({n: -(i + 0.5) / len(side) for i, n in enumerate(side)} for side in (U, V))
    return [(0, left[u]) for u in network.U], [(1, right[v]) for v in network.V]
