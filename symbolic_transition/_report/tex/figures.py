"""TikZ pictures: the graph, its shrinking along a path, and the tree of choices."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from itertools import islice
from typing import Any

import sympy

from ..._analysis.engine import Engine
from ..._analysis.path import CutPath, forks_in_turn
from ..._analysis.subject import Subject, wait_of
from ..._base.errors import NoFormula
from ..._base.options import whole
from ..._formula.typeset.layout import checked_width
from ..._greedy.paths import follow
from ..._greedy.step import Step
from ..._readers.convert import GraphLike
from .sheet import TALLEST, Labels, Sheet
from .subjects import as_subject
from .tables import turns_for, whole_graph
from .words import number
from .writer import Writer


def graph(
    graph: Subject | GraphLike,
    width: float = 360,
    *,
    pos: Mapping[Hashable, Iterable[float]] | None = None,
    labels: bool = True,
) -> str:
    """Draw a graph in TikZ, with the nodes of U filled and those of V open.

    Lattices, rings and geometric graphs of :mod:`~symbolic_transition.graphs` have their own
    shape. Others stand in two columns, with U on the left. Long names go in a legend below, and a
    shape with over 30 nodes, or with no room for them, has no names.

    Parameters
    ----------
    pos
        A dict from each node to its (x, y), as networkx's layouts give it. If both sides use one
        name, the keys are ``("U", name)`` and ``("V", name)``.
    labels
        Whether to print the names of the nodes.

    Raises
    ------
    NoFormula
        For over 300 nodes in a shape, or over 36 in a column.
    """
    graph = wait_of(as_subject(graph)).engine.graph
    sheet = Sheet(graph, pos, checked_width(width), 1, labels)
    return r"\noindent" + _picture(sheet.lines(graph.U, graph.V)) + sheet.legend


def shrinking(
    path: Subject | CutPath,
    width: float = 360,
    *,
    most: int | None = None,
    labels: bool = True,
    names: Mapping[Any, str] | None = None,
) -> str:
    """Draw the graphs G_1, G_2, ... along a path, as a centred run of TikZ pictures.

    In each, the fork that completes is bold. ``most`` keeps only so many of the first steps, and
    ``labels`` is as in :func:`graph`, whose limits hold too.
    """
    turns, out = turns_for(path, "The shrinking graph"), Writer(width, names)
    sheet = Sheet(turns.graph, None, out.room, 0.5, labels)
    most = most and whole(most, "most", 1)
    U, V, pictures = set(turns.graph.U), set(turns.graph.V), []
    for k, (v, fork) in enumerate(islice(forks_in_turn(turns), most), 1):
        caption = out.words("$G_{#}$", k)
        if turns.pairs:
            d, n = turns.pairs[k - 1]
            caption += out.words(r"\\ $d_{#} = #$, $n_{#} = #$", k, d, k, n)
        below = rf"\node[below, align=center] at ({sheet.size[0] / 2:.1f},-12) {{{caption}}};"
        pictures.append(_picture([*sheet.lines(U, V, [v]), below]))
        U.difference_update(fork)
        V.remove(v)
    run = "\\hspace{14pt}%\n".join(pictures)
    return f"\\begin{{center}}\\lineskip=10pt\n{run}{sheet.legend}\n\\end{{center}}"


def tree(analysis: Subject, width: float = 360) -> str:
    """Draw the tree of the algorithm's choices in TikZ, to the depth that fits.

    Each node of V has its degree in brackets, and a box if that is d*. At the right stands the
    probability of each branch. A first step with over 36 branches raises :class:`NoFormula`.
    """
    engine = whole_graph(analysis, "The tree of choices").engine
    graph = engine.graph
    labels = Labels(graph, 45 if len(graph.V) <= TALLEST else checked_width(width) - 130, "v")
    column = labels.width + 26 + 5 * len(str(engine.d_star))
    leaves = _branches(engine, int((checked_width(width) - 68) // column))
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
        style = "inner sep=2pt, draw" if last.degree == engine.d_star else "inner sep=2pt"
        label = rf"{labels.tex['v', graph.V[last.node]]}\,({last.degree})"
        lines.append(rf"\node[{style}] ({ids[start]}) at ({x:.1f},{y:g}) {{{label}}};")
        lines.append(rf"\draw ({ids[start[:-1]]}.east) -- ({ids[start]}.west);")
        if len(start) == depth:
            chance = sympy.prod(sympy.Rational(1, step.choices * step.twins) for step in start)
            end = (r"$\cdots$ " if depth < len(graph.V) else "") + number(chance, 8)
            lines.append(rf"\node[right] at ({column * depth:.1f},{y:g}) {{{end}}};")
    return r"\noindent" + _picture(lines) + labels.legend


def _branches(engine: Engine, depth: int) -> list[tuple[Step, ...]]:
    """The starts of all paths, as long as possible within ``depth`` and the number of leaves."""
    forks, merge = engine.forks, engine.merge
    leaves: list[tuple[Step, ...]] = [()]
    for _ in range(min(depth, len(forks))):
        orders = []
        for leaf in leaves:
            order = [step.node for step in leaf]
            _, left = follow(forks, merge, order)
            racing = sorted(v for fork in left.choices() for v in left.members(fork))
            orders += [[*order, v] for v in racing]
        if len(orders) > TALLEST:
            break
        leaves = [tuple(follow(forks, merge, order)[0]) for order in orders]
    if not leaves[0]:
        raise NoFormula(
            f"The first step has over {TALLEST} branches, too many for a tree. "
            f"Use the table of signatures."
        )
    return leaves


def _picture(lines: list[str]) -> str:
    start = r"\begin{tikzpicture}[x=1pt, y=1pt, font=\footnotesize]"
    return "\n".join([start, *lines, r"\end{tikzpicture}"])
