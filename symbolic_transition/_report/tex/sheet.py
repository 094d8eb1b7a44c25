"""The nodes, edges and names of a graph in TikZ: in its own shape, or in two columns."""

import math
from collections.abc import Collection

from ..._formula.typeset import escape
from ..._graph import drawing
from ..._graph.drawing import Place, Positions
from ..._graph.interference import InterferenceGraph, Node, layout_of

MOST_NODES = 36  # in a column, or at the leaves of a tree
_MOST_IN_A_SHAPE, _MOST_EDGES, _MOST_NAMED = 300, 1500, 30
_SMALL = 0.86  # \footnotesize against the text, for widths
_STEP = 42  # the length of a usual edge, where there is room

Key = tuple[str, Node]  # a node with its side


class Labels:
    """The nodes' names. One that is wider than ``room`` becomes ⟨1⟩, and goes in a legend."""

    def __init__(self, graph: InterferenceGraph, room: float, sides: str = "uv") -> None:
        nodes = {side: graph.U if side == "u" else graph.V for side in sides}
        self.tex: dict[Key, str] = {}
        self.width = 0.0  # of the widest label
        entries: list[str] = []
        for side in sides:
            for node in nodes[side]:
                label, size = escape.name(node), _SMALL * escape.width(node)
                if size > room:
                    mark = str(len(entries) + 1)
                    entries.append(rf"$\langle{mark}\rangle$~{label}")
                    label, size = rf"$\langle{mark}\rangle$", 8 + 5 * len(mark)
                self.tex[side, node], self.width = label, max(self.width, size)
        listing = "; ".join(entries)
        self.legend = f"\n\\par{{\\footnotesize\\raggedright {listing}\\par}}" if entries else ""


class Sheet:
    """Where the nodes of a graph lie, in points. A ``scale`` of 1/2 makes a small panel."""

    def __init__(
        self, graph: InterferenceGraph, pos: Positions | None, room: float, scale: float
    ) -> None:
        self._graph, layout = graph, layout_of(graph)
        self._keys = [*(("u", u) for u in graph.U), *(("v", v) for v in graph.V)]
        self._columns = pos is None and layout is None
        count, small = len(self._keys), scale < 1
        if (
            max(len(graph.U), len(graph.V)) > MOST_NODES
            if self._columns
            else count > _MOST_IN_A_SHAPE or graph.number_of_edges() > _MOST_EDGES
        ):
            raise ValueError(
                f"A TikZ picture holds up to {MOST_NODES} nodes in a column, or {_MOST_IN_A_SHAPE} "
                "in a shape. Draw this graph with symbolic_transition.plot.graph."
            )
        if self._columns:
            labels = Labels(graph, min(40, (room - 80) / 2) if small else (room - 110) / 2)
            points = self._in_columns(40 if small else 85, 12 if small else 17)
        else:
            labels = Labels(graph, 44, "uv" * (count <= _MOST_NAMED * scale))
            left, right = (
                drawing.places(graph.U, graph.V, layout)
                if pos is None
                else drawing.normalised(*drawing.given(graph.U, graph.V, pos))
            )
            points, step = self._fitted(
                [*left, *right], room * scale - 2 * labels.width - 24, scale
            )
            if step < 0.8 * labels.width:  # the names would run into each other
                labels = Labels(graph, 0, "")
                points, _ = self._fitted([*left, *right], room * scale - 24, scale)
        self._at = dict(zip(self._keys, points, strict=True))
        self._labels, self.legend = labels.tex, labels.legend
        self.size = max(x for x, _ in points), max(y for _, y in points)
        self._dot = 2.2 if self._columns else max(0.8, min(2.2, max(self.size) / count**0.5 / 8))

    def _in_columns(self, span: float, spacing: float) -> list[Place]:
        sides = self._graph.U, self._graph.V
        height = min(spacing * (max(*map(len, sides), 2) - 1), 360)
        return [
            (x, height * (1 - i / (len(side) - 1)) if len(side) > 1 else height / 2)
            for x, side in zip((0, span), sides, strict=True)
            for i in range(len(side))
        ]

    def _fitted(self, points: list[Place], room: float, scale: float) -> tuple[list[Place], float]:
        """The points scaled to fit the room, and the length of a usual edge."""
        at = dict(zip(self._keys, points, strict=True))
        lengths = sorted(math.dist(at["u", u], at["v", v]) for u, v in self._graph.edges)
        wide, high = (max(axis) or 1e-9 for axis in zip(*points, strict=True))
        usual = (lengths[len(lengths) // 2] if lengths else 0) or 0.25
        size = max(_STEP / usual, 30 * len(points) ** 0.5) * scale**0.5
        size = min(size, max(room, 30) / wide, 190 * scale / high)
        return [(x * size, y * size) for x, y in points], size * usual

    def lines(
        self, U: Collection[Node], V: Collection[Node], bold: Collection[Node] = ()
    ) -> list[str]:
        """The nodes in ``U`` and ``V``, at the places that they have in the whole graph."""
        graph = self._graph
        lines = [rf"\path (0,0) -- ({self.size[0]:.1f},{self.size[1] + 6:.1f});"]
        for v in sorted((v for v in graph.V if v in V), key=bold.__contains__):
            if edges := [self._edge(("u", u), ("v", v)) for u in graph.neighbors(v) if u in U]:
                style = "[very thick]" if v in bold else "[gray]" if bold else ""
                lines.append(rf"\draw{style} {' '.join(edges)};")
        for key in self._keys:
            side, node = key
            if node in (U if side == "u" else V):
                label = self._labels.get(key)
                name = f" node[{self._beside(key)}] {{{label}}}" if label is not None else ""
                paint = r"\fill" if side == "u" else r"\draw[fill=white]"
                lines.append(f"{paint} {self._place(key)} circle ({self._dot:.1f}){name};")
        return lines

    def _place(self, key: Key) -> str:
        return "({:.1f},{:.1f})".format(*self._at[key])

    def _edge(self, a: Key, b: Key) -> str:
        """Straight, unless it would pass through a third node."""
        p, q = self._at[a], self._at[b]
        length = math.dist(p, q)
        hidden = not self._columns and any(
            min(near := math.dist(p, point), far := math.dist(point, q)) > 1
            and near + far - length < 0.01
            for point in self._at.values()
        )
        bend = f"to[bend {'left' if p < q else 'right'}=20]" if hidden else "--"
        return f"{self._place(a)} {bend} {self._place(b)}"

    def _beside(self, key: Key) -> str:
        """A name stands outside its column, or in the widest gap between the edges of its node."""
        if self._columns:
            return "left" if key[0] == "u" else "right"
        (x, y), (wide, high) = self._at[key], self.size
        ends = ((("u", u), ("v", v)) for u, v in self._graph.edges)
        others = (self._at[b if a == key else a] for a, b in ends if key in (a, b))
        angles = [math.atan2(q - y, p - x) for p, q in others]
        outward = math.atan2(y - high / 2, x - wide / 2)

        def room(i: int) -> float:
            gap = min((_apart(i * math.pi / 4, angle) for angle in angles), default=0)
            return gap - _apart(i * math.pi / 4, outward) / 50

        words = "right,above right,above,above left,left,below left,below,below right"
        best = max(range(8), key=room)
        return f"{words.split(',')[best]}, fill=white, inner sep=0.5pt, outer sep={3 - best % 2}pt"


def _apart(a: float, b: float) -> float:
    return abs((a - b + math.pi) % (2 * math.pi) - math.pi)
