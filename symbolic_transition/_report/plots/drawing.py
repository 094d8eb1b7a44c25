"""Where the nodes of a graph lie in a plot, and how its edges and names are drawn."""

import math
from collections.abc import Mapping

import numpy as np

from ..._base.aliases import Array, Axes, Data
from ..._base.errors import require
from ..._graph.drawing import Place, Positions, places
from ..._graph.interference import InterferenceGraph, Node, forks_of, layout_of
from ..placement import first_hidden, name_sides
from .canvas import SMALL, font_size

MOST_NAMES = 30
_PICTURE = 180  # points across
_MOST_TO_BEND = 2_000_000  # edges times nodes


class Drawing:
    """The places of a graph's nodes, as two arrays of points, and the means to draw them."""

    def __init__(
        self, network: InterferenceGraph, pos: Positions | None, turns: Mapping[Node, list[Node]]
    ) -> None:
        self.network, source = network, layout_of(network) if pos is None else pos
        self.columns = source is None
        U, V, self._others = (
            _columns(network, turns)
            if source is None
            else places(network.U, network.V, [*network.silent, *network.always_on], source)
        )
        self.U, self.V = (np.array(side, float).reshape(-1, 2) for side in (U, V))
        self.names = [*network.U, *network.V, *self._others]
        self.points = np.array([*U, *V, *self._others.values()], float)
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
        if (hidden := first_hidden(a, b, self.points)) is None:
            return np.array([a, b])
        along, steps = b - a, np.linspace(0, 1, 21)[:, None]
        normal = np.array([-along[1], along[0]]) * (1 if tuple(along) > (0, 0) else -1)
        return a + steps * along + 1.4 * hidden * steps * (1 - steps) * normal

    def finish(self, ax: Axes, v: int | None) -> None:
        """Add the nodes outside the switch in grey, ring this node of V, and hide the axes."""
        size, network = 0.9 * self.dot, self.network
        for nodes, what, fill in (
            (network.silent, "taken as silent", "full"),
            (network.always_on, "always on", "left"),
        ):
            if nodes:  # those without a place are only counted
                points = np.reshape([self._others[n] for n in nodes if n in self._others], (-1, 2))
                style: Data = {"color": "0.7", "fillstyle": fill, "ms": size, "mew": size / 7}
                ax.plot(*points.T, "o", label=f"{len(nodes):,} {what}", clip_on=False, **style)
        if v is not None:
            ax.plot(*self.V[v], "C0o", ms=2 * self.dot, fillstyle="none", clip_on=False, zorder=4)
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

        size = SMALL if self.rows > 16 else font_size(ax) - 1
        if self.columns:
            sides = {i: (-1 if i < len(self.U) else 1, 0) for i in nodes}
        else:
            lengths = {i: min(len(f"{self.names[i]}{after}"), 24) for i, after in nodes.items()}
            sizes = {i: (0.6 * size * length, size) for i, length in lengths.items()}
            scale = _PICTURE / (self.span.max() or 1)
            sides = name_sides(scale * self.points, self.pairs, sizes, gap)
        for i, (x, y) in sides.items():
            style: Data = {
                "xytext": (gap * x / math.hypot(x, y), gap * y / math.hypot(x, y)),
                "ha": ("center", "left", "right")[x],
                "va": ("center", "bottom", "top")[y],
                "color": "black" if i < len(self.U) + len(self.V) else "0.5",
            }
            ax.add_artist(Name(self.names[i], nodes[i], tuple(self.points[i]), size=size, **style))


def _columns(
    network: InterferenceGraph, turns: Mapping[Node, list[Node]]
) -> tuple[list[Place], list[Place], dict[Node, Place]]:
    """Both sides from top to bottom, in the order in which a path reaches them."""
    turns = turns or {v: list(network.neighbors(v)) for v in network.V}
    U = dict.fromkeys([*(u for fork in turns.values() for u in fork), *network.U])
    V = dict.fromkeys([*turns, *network.V])
    left, right = ({n: -(i + 0.5) / len(side) for i, n in enumerate(side)} for side in (U, V))
    return [(0, left[u]) for u in network.U], [(1, right[v]) for v in network.V], {}
