"""The nodes, edges and names of a graph in TikZ: in its own shape, or in two columns."""

from collections.abc import Collection

import numpy as np

from ..._base.aliases import Array
from ..._base.errors import NoFormula
from ..._formula.typeset import escape
from ..._graph import drawing
from ..._graph.drawing import Layout, Positions
from ..._graph.interference import InterferenceGraph, Node, layout_of
from ..placement import first_hidden, name_sides
from .words import NodeNames

TALLEST = 36  # the most nodes in a column, or at the leaves of a tree
_MOST_IN_A_SHAPE, _DRAWN_EDGES, _MOST_NAMED = 300, 1500, 30
_SMALL = 0.86  # \footnotesize against the text, for widths
_STEP = 42  # the length of a usual edge, where there is room

Key = tuple[str, Node]  # a node with its side


class Labels:
    """The nodes' names. One that is wider than ``room`` becomes ⟨1⟩, and goes in a legend."""

    def __init__(self, graph: InterferenceGraph, room: float, sides: str = "uv") -> None:
        nodes = {side: graph.U if side == "u" else graph.V for side in sides}
        names = NodeNames(graph)
        self.tex: dict[Key, str] = {}
        self.widths: dict[Key, float] = {}
        entries: list[str] = []
        for side in sides:
            for node in nodes[side]:
                label, size = names.text(node), _SMALL * escape.width(node)
                if size > room:
                    mark = str(len(entries) + 1)
                    entries.append(rf"$\langle{mark}\rangle$~{label}")
                    label, size = rf"$\langle{mark}\rangle$", 8 + 5 * len(mark)
                self.tex[side, node], self.widths[side, node] = label, size
        self.width = max(self.widths.values(), default=0)
        listing = "; ".join(entries)
        self.legend = f"\n\\par{{\\footnotesize\\raggedright {listing}\\par}}" if entries else ""


class Sheet:
    """Where the nodes of a graph lie, in points. A ``scale`` of 1/2 makes a small panel.

    A whole picture at the graph's own places also has the nodes that take no part, in grey.
    """

    def __init__(
        self,
        graph: InterferenceGraph,
        pos: Positions | Layout | None,
        room: float,
        scale: float,
        named: bool,
    ) -> None:
        self._graph, pos = graph, layout_of(graph) if pos is None else pos
        self._keys = [*(("u", u) for u in graph.U), *(("v", v) for v in graph.V)]
        self._rows = {key: row for row, key in enumerate(self._keys)}
        self._columns = pos is None
        count, small = len(self._keys), scale < 1
        if pos is None:
            fits = max(len(graph.U), len(graph.V)) <= TALLEST
        else:
            fits = count <= _MOST_IN_A_SHAPE and graph.number_of_edges() <= _DRAWN_EDGES
        if not fits:
            raise NoFormula(
                f"A TikZ picture holds up to {TALLEST} nodes in a column, or {_MOST_IN_A_SHAPE} "
                "in a shape. Draw this graph with symbolic_transition.plot.graph."
            )
        pairs = [(self._rows["u", u], self._rows["v", v]) for u, v in graph.edges]
        edges = np.array(pairs, int).reshape(-1, 2)
        if pos is None:
            widest = min(40, (room - 80) / 2) if small else (room - 110) / 2
            labels = Labels(graph, widest, "uv" if named else "")
            self._at = self._in_columns(40 if small else 85, 12 if small else 17)
            self._sides = {
                row: (-1 if side == "u" else 1, 0) for (side, _), row in self._rows.items()
            }
        else:
            others = [] if small else [*graph.silent, *graph.always_on][:_MOST_IN_A_SHAPE]
            left, right, aside = drawing.places(graph.U, graph.V, others, pos)
            groups = drawing.normalised(left, right, [*aside.values()])
            points = np.array([place for group in groups for place in group], float)
            labels = Labels(graph, 44, "uv" if named and count <= _MOST_NAMED * scale else "")
            self._at, step = _fitted(points, edges, room * scale - 2 * labels.width - 24, scale)
            if step < 0.8 * labels.width:  # the names would run into each other
                labels = Labels(graph, 0, "")
                self._at, _ = _fitted(points, edges, room * scale - 24, scale)
            sizes = {self._rows[key]: (size, 8.0) for key, size in labels.widths.items()}
            self._sides = name_sides(self._at, edges, sizes, 4)
        self._labels, self.legend, self.size = labels.tex, labels.legend, self._at.max(axis=0)
        self._dot = 2.2 if self._columns else max(0.8, min(2.2, max(self.size) / count**0.5 / 8))

    def _in_columns(self, span: float, spacing: float) -> Array:
        counts = len(self._graph.U), len(self._graph.V)
        height = min(spacing * (max(*counts, 2) - 1), 360)
        return np.array(
            [
                (x, height * (1 - i / (count - 1)) if count > 1 else height / 2)
                for x, count in zip((0, span), counts, strict=True)
                for i in range(count)
            ]
        )

    def lines(
        self, U: Collection[Node], V: Collection[Node], bold: Collection[Node] = ()
    ) -> list[str]:
        """The nodes in ``U`` and ``V``, at the places that they have in the whole graph."""
        graph = self._graph
        lines = [rf"\path (0,0) -- ({self.size[0]:.1f},{self.size[1] + 6:.1f});"]
        for row in range(len(self._keys), len(self._at)):
            lines.append(rf"\fill[lightgray] {self._place(row)} circle ({self._dot:.1f});")
        for v in sorted((v for v in graph.V if v in V), key=bold.__contains__):
            fork = [self._rows["u", u] for u in graph.neighbors(v) if u in U]
            if edges := [self._edge(row, self._rows["v", v]) for row in fork]:
                style = "[very thick]" if v in bold else "[gray]" if bold else ""
                lines.append(rf"\draw{style} {' '.join(edges)};")
        for (side, node), row in self._rows.items():
            if node in (U if side == "u" else V):
                label = self._labels.get((side, node))
                name = f" node[{self._beside(row)}] {{{label}}}" if label is not None else ""
                paint = r"\fill" if side == "u" else r"\draw[fill=white]"
                lines.append(f"{paint} {self._place(row)} circle ({self._dot:.1f}){name};")
        return lines

    def _place(self, row: int) -> str:
        return "({:.1f},{:.1f})".format(*self._at[row])

    def _edge(self, a: int, b: int) -> str:
        """Straight, unless it would pass through a third node."""
        p, q = self._at[a], self._at[b]
        bend = f"to[bend {'left' if tuple(p) < tuple(q) else 'right'}=20]"
        return f"{self._place(a)} {bend if first_hidden(p, q, self._at) else '--'} {self._place(b)}"

    def _beside(self, row: int) -> str:
        x, y = self._sides[row]
        where = f"{('', 'above', 'below')[y]} {('', 'right', 'left')[x]}".strip()
        if self._columns:
            return where
        return f"{where}, fill=white, inner sep=0.5pt, outer sep={2 if x and y else 3}pt"


def _fitted(points: Array, edges: Array, room: float, scale: float) -> tuple[Array, float]:
    """The points scaled to fit the room, and the length of a usual edge."""
    lengths = np.hypot(*(points[edges[:, 0]] - points[edges[:, 1]]).T)
    wide, high = np.maximum(points.max(axis=0), 1e-9)
    usual = (np.median(lengths) if len(lengths) else 0) or 0.25
    size = max(_STEP / usual, 30 * len(points) ** 0.5) * scale**0.5
    size = min(size, max(room, 30) / wide, 190 * scale / high)
    return points * size, size * usual
