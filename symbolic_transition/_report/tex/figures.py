"""TikZ pictures: the graph, its shrinking along a path, and the tree of choices."""

from itertools import islice

import sympy

from ..._analysis.analysis import Analysis
from ..._analysis.path import CutPath, Path, forks_in_turn
from ..._base.options import whole
from ..._formula.typeset.layout import checked_width
from ..._graph.drawing import Positions
from ..._graph.interference import forks_of
from ..._greedy.paths import follow
from ..._greedy.step import Step
from ..._readers.convert import GraphLike, as_graph
from .sheet import MOST_NODES, Labels, Sheet
from .tables import number


def graph(graph: GraphLike | Analysis, width: float = 360, *, pos: Positions | None = None) -> str:
    """Draw a graph in TikZ, with the nodes of U filled and those of V open.

    Lattices, rings and geometric graphs of :mod:`~symbolic_transition.graphs` have their own
    shape. Others stand in two columns, with U on the left. Long names go in a legend below, and a
    shape with over 30 nodes, or with no room for them, has no names.

    Parameters
    ----------
    graph
        A graph, or its analysis.
    width
        The most points that the picture may take.
    pos
        A dict from each node to its (x, y), as networkx's layouts give it. If both sides use one
        name, the keys are ``("U", name)`` and ``("V", name)``.

    Raises
    ------
    ValueError
        For over 300 nodes in a shape, or over 36 in a column.
    """
    graph = graph.graph if isinstance(graph, Analysis) else as_graph(graph, None)
    sheet = Sheet(graph, pos, checked_width(width), 1)
    return _picture(sheet.lines(graph.U, graph.V)) + sheet.legend


def shrinking(path: Path | CutPath, width: float = 360, *, most: int | None = None) -> str:
    """Draw the graphs G_1, G_2, ... along a path, as a centred run of TikZ pictures.

    In each, the fork that completes is bold.

    Parameters
    ----------
    path
        A path, such as ``a.sample_path(seed=0)``.
    width
        The width of the text, in points.
    most
        How many of the first steps to draw. By default, all.

    Raises
    ------
    ValueError
        If the graph is too large for :func:`graph`.
    """
    if not isinstance(path, Path | CutPath):
        raise ValueError("The shrinking graph needs a path, such as a.sample_path(seed=0).")
    sheet = Sheet(path.graph, None, checked_width(width), 0.5)
    U, V, panels = set(path.graph.U), set(path.graph.V), []
    steps = zip(forks_in_turn(path), path.degrees, path.choices, strict=True)
    for k, ((v, fork), d, n) in enumerate(islice(steps, most and whole(most, "most", 1)), 1):
        caption = rf"$G_{{{k}}}$\\ $d_{{{k}}} = {d}$, $n_{{{k}}} = {n}$"
        below = rf"\node[below, align=center] at ({sheet.size[0] / 2:.1f},-12) {{{caption}}};"
        panels.append(_picture([*sheet.lines(U, V, [v]), below]))
        U.difference_update(fork)
        V.remove(v)
    run = "\\hspace{14pt}%\n".join(panels)
    return f"\\begin{{center}}\\lineskip=10pt\n{run}{sheet.legend}\n\\end{{center}}"


def tree(analysis: Analysis, width: float = 360) -> str:
    """Draw the tree of the algorithm's choices in TikZ, to the depth that fits.

    Each node of V has its degree in brackets, and a box if that is d*. At the right stands the
    probability of each branch.

    Parameters
    ----------
    analysis
        The result of :func:`analyze`.
    width
        The most points that the picture may take.

    Raises
    ------
    ValueError
        If the first step has over 36 branches.
    """
    if not isinstance(analysis, Analysis):
        raise ValueError("The tree of choices needs the result of analyze(graph).")
    graph = analysis.graph
    labels = Labels(graph, 45 if len(graph.V) <= MOST_NODES else checked_width(width) - 130, "v")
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


def _picture(lines: list[str]) -> str:
    start = r"\begin{tikzpicture}[x=1pt, y=1pt, font=\footnotesize]"
    return "\n".join([start, *lines, r"\end{tikzpicture}"])
