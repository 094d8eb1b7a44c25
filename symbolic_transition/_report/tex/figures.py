"""TikZ pictures: the graph, its shrinking along a path, and the tree of choices."""

from collections.abc import Collection

import sympy

from ..._analysis.analysis import Analysis
from ..._analysis.path import CutPath, Path, forks_in_turn
from ..._formula.typeset import escape
from ..._formula.typeset.layout import checked_width
from ..._graph.convert import GraphLike, as_graph
from ..._graph.interference import InterferenceGraph, Node, forks_of
from ..._greedy.paths import follow
from ..._greedy.step import Step
from .tables import number

MOST_NODES = 36  # on one side of a picture, or at the leaves of a tree
_SMALL = 0.86  # \footnotesize against the text, for widths


class _Labels:
    """The nodes' names. One that is wider than ``room`` becomes ⟨1⟩, and goes in a legend."""

    def __init__(self, graph: InterferenceGraph, room: float, sides: str = "uv") -> None:
        nodes = {side: graph.U if side == "u" else graph.V for side in sides}
        self.tex: dict[tuple[str, Node], str] = {}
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


def graph(graph: GraphLike, width: float = 360) -> str:
    """A TikZ picture of a graph, with U on the left. Names too long for it go in a legend below.

    Raises ``ValueError`` for over 36 nodes on a side.
    """
    graph = _drawable(graph.graph if isinstance(graph, Analysis) else as_graph(graph, None))
    labels = _Labels(graph, (checked_width(width) - 110) / 2)
    return _picture(_bipartite(graph, labels, 85, 17, graph.U, graph.V)) + labels.legend


def shrinking(path: Path | CutPath, width: float = 360) -> str:
    """The graphs G_1, G_2, ... along a path, as a centred run of TikZ pictures.

    In each, the fork that completes is bold. Raises ``ValueError`` for over 36 nodes on a side.
    """
    if not isinstance(path, Path | CutPath):
        raise ValueError("The shrinking graph needs a path, such as a.sample_path(seed=0).")
    graph = _drawable(path.graph)
    labels = _Labels(graph, min(40, (checked_width(width) - 80) / 2))
    U, V, panels = set(graph.U), set(graph.V), []
    steps = zip(forks_in_turn(path), path.degrees, path.choices, strict=True)
    for k, ((v, fork), d, n) in enumerate(steps, 1):
        caption = rf"$G_{{{k}}}$\\ $d_{{{k}}} = {d}$, $n_{{{k}}} = {n}$"
        lines = _bipartite(graph, labels, 40, 12, U, V, [v])
        panels.append(_picture([*lines, rf"\node[below, align=center] at (20,-8) {{{caption}}};"]))
        U.difference_update(fork)
        V.remove(v)
    run = "\\hspace{8pt}%\n".join(panels)
    return f"\\begin{{center}}\\lineskip=10pt\n{run}{labels.legend}\n\\end{{center}}"


def tree(analysis: Analysis, width: float = 360) -> str:
    """A TikZ tree of the algorithm's choices, to the depth that fits.

    Each node of V has its degree in brackets, and a box if that is d*. At the right stands the
    probability of each branch. Raises ``ValueError`` if the first step has over 36 branches.
    """
    if not isinstance(analysis, Analysis):
        raise ValueError("The tree of choices needs the result of analyze(graph).")
    graph = analysis.graph
    labels = _Labels(graph, 45 if len(graph.V) <= MOST_NODES else checked_width(width) - 130, "v")
    column = labels.width + 26 + 5 * len(str(analysis.d_star))
    leaves = _branches(analysis, int((checked_width(width) - 68) // column))
    depth = len(leaves[0])
    rows: dict[tuple[Step, ...], list[int]] = {}
    for row, leaf in enumerate(leaves):
        for k in range(depth + 1):
            rows.setdefault(leaf[:k], []).append(row)
    ids = {start: f"n{i}" for i, start in enumerate(rows)}
    lines = []
    for start, spanned in rows.items():
        x, y = column * (len(start) - 0.5) + 4, -7.5 * (spanned[0] + spanned[-1])
        if not start:
            lines.append(rf"\coordinate (n0) at (0,{y:g});")
            continue
        last = start[-1]
        style = "inner sep=2pt" + ", draw" * (last.degree == analysis.d_star)
        label = rf"{labels.tex['v', graph.V[last.node]]}\,({last.degree})"
        lines.append(rf"\node[{style}] ({ids[start]}) at ({x:.1f},{y:g}) {{{label}}};")
        lines.append(rf"\draw ({ids[start[:-1]]}.east) -- ({ids[start]}.west);")
        if len(start) == depth:
            chance = sympy.prod(sympy.Rational(1, step.choices * step.twins) for step in start)
            end = r"$\cdots$ " * (depth < len(graph.V)) + number(chance, 8)
            lines.append(rf"\node[right] at ({column * depth:.1f},{y:g}) {{{end}}};")
    return _picture(lines) + labels.legend


def _branches(analysis: Analysis, depth: int) -> list[tuple[Step, ...]]:
    """The starts of all paths, as long as possible within ``depth`` and the number of leaves."""
    forks, merge = forks_of(analysis.graph), analysis.counting == "forks"
    leaves: list[tuple[Step, ...]] = [()]
    for _ in range(min(depth, len(forks))):
        orders = []
        for leaf in leaves:
            order = [step.node for step in leaf]
            _, left = follow(forks, merge, order)
            orders += [
                [*order, v] for v in sorted(v for g in left.choices() for v in left.members(g))
            ]
        if len(orders) > MOST_NODES:
            break
        leaves = [tuple(follow(forks, merge, order)[0]) for order in orders]
    if not leaves[0]:
        raise ValueError(
            f"The first step has over {MOST_NODES} branches, too many for a tree. "
            f"Use the table of signatures."
        )
    return leaves


def _drawable(graph: InterferenceGraph) -> InterferenceGraph:
    if max(len(graph.U), len(graph.V)) > MOST_NODES:
        raise ValueError(
            f"A TikZ picture holds up to {MOST_NODES} nodes on a side. "
            f"Draw this graph with symbolic_transition.plot.graph."
        )
    return graph


def _bipartite(
    graph: InterferenceGraph,
    labels: _Labels,
    span: float,
    spacing: float,
    U: Collection[Node],
    V: Collection[Node],
    bold: Collection[Node] = (),
) -> list[str]:
    """The nodes in ``U`` and ``V``, at the places that they have in the whole graph."""
    gaps = max(len(graph.U), len(graph.V), 2) - 1
    height = min(spacing * gaps, 360)
    at = {}
    for side, nodes, x in ("u", graph.U, 0), ("v", graph.V, span):
        for i, node in enumerate(nodes):
            y = height * (1 - i / (len(nodes) - 1)) if len(nodes) > 1 else height / 2
            at[side, node] = f"({x:g},{y:.1f})"
    lines = [rf"\path (0,0) -- ({span:g},{height + 6:g});"]
    for v in sorted((v for v in graph.V if v in V), key=bold.__contains__):
        if edges := [f"{at['u', u]} -- {at['v', v]}" for u in graph.neighbors(v) if u in U]:
            style = "[very thick]" if v in bold else "[gray]" if bold else ""
            lines.append(rf"\draw{style} {' '.join(edges)};")
    for (side, node), place in at.items():
        if node in (U if side == "u" else V):
            anchor, label = "left" if side == "u" else "right", labels.tex[side, node]
            lines.append(rf"\fill {place} circle (2.2) node[{anchor}] {{{label}}};")
    return lines


def _picture(lines: list[str]) -> str:
    start = r"\begin{tikzpicture}[x=1pt, y=1pt, font=\footnotesize]"
    return "\n".join([start, *lines, r"\end{tikzpicture}"])
