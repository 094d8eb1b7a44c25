"""A graph: in its own shape or in two columns, along a path, or coloured by its waits."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from itertools import compress
from typing import Any

import numpy as np

from ..._analysis.analysis import analyze
from ..._analysis.path import CutPath, forks_in_turn, turns_of
from ..._analysis.subject import Subject
from ..._analysis.waits import Waits
from ..._base.aliases import Axes, BetaLike, Data, NumberLike, PerNode
from ..._base.errors import NoFormula
from ..._graph.interference import forks_of, layout_of
from ..._readers.convert import GraphLike
from .canvas import axes, font_size, legend, marked
from .drawing import MOST_NAMES, Drawing
from .values import at_one_beta, caption, rate_label, wait_for

_PLAIN, _FAINT, _FORK, _SLOWEST = ("0.55", 0.8), ("0.82", 0.8), ("0.25", 1.1), ("C3", 1.8)


def graph(
    path: Subject | CutPath | GraphLike,
    *,
    pos: Mapping[Hashable, Iterable[float]] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a graph, with the nodes of U filled and those of V open.

    Lattices, rings and graphs with positions have their own shape, with silent nodes in grey. Any
    other graph is drawn in two columns, along one sampled path. Along a path, the edges of the
    fork that each step takes are dark, and red where the step has degree d*. Names are shown for up
    to 30 nodes a side in two columns, and 30 nodes in all otherwise.

    Parameters
    ----------
    path
        A graph, or a subject that has one. A node gets a ring.
    pos
        A dict from every node to its (x, y). If both sides use one name, its keys are
        ``("U", name)`` and ``("V", name)``, as in :meth:`InterferenceGraph.to_networkx`.
    ax
        The axes to draw on. By default a new figure is made, as wide as a column.

    Raises
    ------
    GraphError
        If ``pos`` lacks a node, or has anything but two finite numbers for one.
    NoFormula
        For a family or a bare signature, which have no one graph.

    Examples
    --------
    >>> import symbolic_transition as st
    >>> ax = st.plot.graph(st.graphs.grid(6))
    >>> ax = st.plot.graph({"v": ["a", "b"]}, pos={"a": (0, 0), "v": (1, 1), "b": (2, 0)})
    """
    turns, node = turns_of(path), None
    if turns:
        network = turns.graph
    else:
        wait = wait_for(path)  # type: ignore[arg-type]
        network, node = wait.engine.graph, wait.target.node
        if wait.model.equal and pos is None and layout_of(network) is None:
            turns = turns_of(analyze(network, counting=wait.engine.counting).sample_path(0))
    forks = dict(forks_in_turn(turns)) if turns else {}
    drawing = Drawing(network, pos, forks)
    ax = axes(ax, drawing.height(3.2))
    edges = {_PLAIN: [True] * network.number_of_edges()}
    if turns:
        taken = {(u, v): len(fork) for v, fork in forks.items() for u in fork}
        sizes = [taken.get(edge, 0) for edge in network.edges]
        slowest = turns.d_star if turns.pairs else None  # unequal nodes go by barriers
        edges = {
            _FAINT: [size == 0 for size in sizes],
            _FORK: [0 < size != slowest for size in sizes],
            _SLOWEST: [0 < size == slowest for size in sizes],
        }
        ax.set_title(f"One path: $d^* = {turns.d_star}$", size=font_size(ax))
    for (colour, width), chosen in edges.items():
        drawing.draw_edges(ax, colour, width, chosen)
    count = len(network.U) + len(network.V)
    named = (drawing.rows if drawing.columns else count) <= MOST_NAMES
    pairs = dict(zip(forks, turns.pairs, strict=True)) if named and turns and turns.pairs else {}
    of_V = "$V$, with $(d_k, n_k)$" if pairs else "$V$"
    for points, face, side in (drawing.U, "black", "$U$"), (drawing.V, "white", of_V):
        dots: Data = {"markersize": drawing.dot, "markeredgewidth": drawing.dot / 7, "label": side}
        ax.plot(*points.T, "ko", markerfacecolor=face, clip_on=False, **dots)
    drawing.finish(ax, node)
    if named:
        everyone = len(drawing.names)
        after = dict.fromkeys(range(everyone if everyone <= MOST_NAMES else count), "")
        after |= {len(network.U) + network.V.index(v): f": {pair}" for v, pair in pairs.items()}
        drawing.draw_names(ax, after, drawing.dot / 2 + 3)
    _key(ax, 5 / drawing.dot)
    return ax


def waits(
    subject: Subject | GraphLike,
    beta: BetaLike | PerNode,
    *,
    pos: Mapping[Hashable, Iterable[float]] | None = None,
    ax: Axes | None = None,
    leading: bool = False,
    **values: NumberLike,
) -> Axes:
    """Draw a graph with each node of V coloured by its mean wait, and a colour bar.

    The wait is the time until the node first switches on. It is predicted at the given r, as by
    :meth:`Analysis.predict`, and a cross marks each node whose prediction is not trusted. A
    crowded picture names only the node that waits longest.

    Parameters
    ----------
    subject
        A graph, or a subject that has one and follows no path. A node gets a ring.
    beta
        The exponent: a number, ``"critical"``, or a dict with a number for each node of U. Or an
        activation function.
    pos, ax
        As in :func:`graph`.
    leading
        Whether to show the leading terms as r → ∞, those of ``subject.waits(beta)``, in
        place of the prediction.
    **values
        Numbers for B, gamma_U, c, rho_U and r, and for any other symbol.

    Raises
    ------
    ValueError
        If β is no number, or a value is outside the model.
    NoFormula, TooLarge
        For a path or a family; and with ``leading``, if a mean is not known or is too costly.

    Examples
    --------
    >>> import symbolic_transition as st
    >>> a = st.analyze(st.graphs.grid(5))
    >>> ax = st.plot.waits(a.unequal(B={(0, 0): 10}), "1/2", r=100)
    """
    wait = wait_for(subject, beta)
    if wait.target.order is not None:
        raise NoFormula("The waits of the nodes follow no given path. Plot those of its graph.")
    scenario = at_one_beta(wait.whole(), beta, values)
    network = wait.engine.graph
    drawing = Drawing(network, pos, {})
    if leading:
        found = list(Waits(scenario.wait, scenario.beta).values())
        means, unsure = [mean.evaluate(**scenario.rest) for mean in found], [False] * len(found)
    else:
        nodes = list(map(scenario.prediction.node, network.V))
        means, unsure = [node.mean for node in nodes], [not node.trusted for node in nodes]
    ax = axes(ax, drawing.height(2.6))
    drawing.draw_edges(ax, "0.7", 0.6, [True] * network.number_of_edges())
    ax.plot(*drawing.U.T, "s", c="0.35", ms=0.5 * drawing.dot, mew=0, label="$U$", clip_on=False)
    # A node without neighbours is on at once, and would stretch the scale down to nothing.
    low, high = min(compress(means, forks_of(network)), default=0), max(means) or 1
    scale: Data = {"norm": "log" if high > 30 * low > 0 else "linear", "vmin": low, "vmax": high}
    if high < 1.2 * low:  # or noise would fill the whole range of colours
        scale["vmin"] = 0
    style: Data = {"s": (1.5 * drawing.dot) ** 2, "linewidths": drawing.dot / 12, "zorder": 3}
    style["clip_on"] = False
    x, y = drawing.V.T
    dots = ax.scatter(x, y, c=means, cmap="YlOrRd", edgecolors="black", **scale, **style)
    ax.plot([], [], "ko", mfc="white", ms=1.5 * drawing.dot, mew=0.5, label="$V$")
    if any(unsure):
        cross: Data = {"markersize": 1.1 * drawing.dot, "mew": drawing.dot / 12, "mec": "white"}
        ax.plot(*drawing.V[unsure].T, "kX", label="not trusted", zorder=4, clip_on=False, **cross)
    drawing.finish(ax, wait.target.node)
    named = len(network.U) + np.argsort(means)[::-1]  # the longest wait comes first
    if drawing.columns and drawing.rows <= MOST_NAMES:
        named = np.arange(len(drawing.points))
    elif len(named) > MOST_NAMES // 2:
        named = named[:1]
    drawing.draw_names(ax, dict.fromkeys(named.tolist(), ""), 0.75 * drawing.dot + 2)
    _key(ax, 4 / drawing.dot)
    label = marked(ax, "mean wait,\nleading term", *found) if leading else "predicted mean wait"
    _colour_bar(ax, dots, label, "min" if min(means) < scale["vmin"] else "neither")
    title = f"{rate_label(scenario.beta)}, {caption({'r': scenario.values['r']})}"
    rest = caption(scenario.values, "r")
    if wait.model.differing:
        title, rest = f"{title}, unequal nodes", rest and f"else {rest}"
    ax.set_title(f"{title}\n{rest}".strip(), size=font_size(ax))
    return ax


def _colour_bar(ax: Axes, dots: Any, label: str, extend: str) -> None:
    bar = ax.figure.colorbar(dots, ax=ax, shrink=0.9, extend=extend)
    low, high = dots.get_clim()
    if bar.ax.get_yscale() == "log" and 0.01 < low < high < 10**4:  # 20, and not 2 × 10¹
        bar.ax.yaxis.set_major_formatter("{x:g}")
        bar.ax.yaxis.set_minor_formatter(lambda x, _: f"{x:g}" if f"{x:e}"[0] in "25" else "")
    if bar.solids:  # as an image, it would need a second file beside a .pgf
        bar.solids.set(rasterized=False, edgecolor="face")
    bar.set_label(label, size=font_size(ax))
    bar.ax.tick_params(which="both", labelsize=font_size(ax))
    bar.ax.yaxis.get_offset_text().set_fontsize(font_size(ax))


def _key(ax: Axes, scale: float) -> None:
    below: Data = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": 0.4}
    legend(ax, ncols=3, markerscale=scale, handletextpad=0.2, columnspacing=1, **below)
