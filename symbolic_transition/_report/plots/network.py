"""A graph: in its own shape or in two columns, along a path, or coloured by its waits."""

import numpy as np

from ..._analysis.analysis import Analysis
from ..._analysis.path import CutPath, Path, d_star_of, forks_in_turn
from ..._base.aliases import Axes, BetaLike, Data, NumberLike, PerNode
from ..._graph.drawing import Positions
from ..._graph.interference import forks_of, layout_of
from ..._graph.per_node import is_per_node
from ..._readers.convert import GraphLike
from ..beside import Subject, number_for, predicted, with_numbers
from .canvas import (
    SYMBOLS,
    axes,
    caption,
    font_size,
    legend,
    marked,
    numbers_for,
    subject_of,
)
from .drawing import MOST_NAMES, Drawing

_PLAIN, _FAINT, _FORK, _SLOWEST = ("0.55", 0.8), ("0.82", 0.8), ("0.25", 1.1), ("C3", 1.8)


def graph(
    path: Path | CutPath | Subject | GraphLike,
    *,
    pos: Positions | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a graph, with the nodes of U filled and those of V open.

    Lattices, rings and geometric graphs have their own shape. Any other graph is drawn in two
    columns, along one sampled path. Along a path, the edges of the fork that each step takes are
    dark, and red where the step has degree d*. Names are shown for up to 30 nodes a side in two
    columns, and 30 nodes in all otherwise.

    Parameters
    ----------
    path
        A graph, an analysis, a network of unequal nodes, or a path.
    pos
        A dict from every node to its (x, y). If both sides use one name, its keys are
        ``("U", name)`` and ``("V", name)``, as in :meth:`InterferenceGraph.to_networkx`.
    ax
        The axes to draw on. By default a new figure is made, as wide as a column.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    GraphError
        If ``pos`` lacks a node, or has anything but two finite numbers for one.

    Examples
    --------
    >>> import symbolic_transition as st
    >>> ax = st.plot.graph(st.graphs.grid(6))
    >>> ax = st.plot.graph({"v": ["a", "b"]}, pos={"a": (0, 0), "v": (1, 1), "b": (2, 0)})
    """
    walk = path if isinstance(path, Path | CutPath) else None
    subject = path if isinstance(path, Path | CutPath) else subject_of(path)
    network = subject.graph
    if isinstance(subject, Analysis) and pos is None and layout_of(network) is None:
        walk = subject.sample_path(0)
    drawing = Drawing(network, pos, walk)
    ax = axes(ax, drawing.height(3.2))
    turns = dict(forks_in_turn(walk)) if walk else {}
    edges: dict[tuple[str, float], list[bool]] = {_PLAIN: [True] * network.number_of_edges()}
    if walk:
        d_star, forks = d_star_of(walk), {v: set(fork) for v, fork in turns.items()}
        sizes = [len(forks[v]) * (u in forks[v]) if v in forks else 0 for u, v in network.edges]
        edges = {
            _FAINT: [size == 0 for size in sizes],
            _FORK: [0 < size < d_star for size in sizes],
            _SLOWEST: [0 < size == d_star for size in sizes],
        }
    for (colour, width), chosen in edges.items():
        drawing.draw_edges(ax, colour, width, chosen)
    for points, face, side in (drawing.U, "black", "$U$"), (drawing.V, "white", "$V$"):
        dots: Data = {"markersize": drawing.dot, "markeredgewidth": drawing.dot / 7, "label": side}
        ax.plot(*points.T, "ko", markerfacecolor=face, clip_on=False, **dots)
    drawing.draw_others(ax, drawing.dot)
    pairs = zip(turns, walk.degrees, walk.choices, strict=True) if walk else ()
    steps = {v: f": ({d}, {n})" for v, d, n in pairs}
    drawing.frame(ax)
    if (drawing.rows if drawing.columns else len(drawing.points)) <= MOST_NAMES:
        after = [*[""] * len(network.U), *(steps.get(v, "") for v in network.V)]
        after += [""] * (len(drawing.points) - len(after))
        drawing.draw_names(ax, dict(enumerate(after)), drawing.dot / 2 + 3)
        ax.lines[1].set_label("$V$" + ", with $(d_k, n_k)$" * bool(steps))
    if walk:
        ax.set_title(f"One path: $d^* = {d_star}$", size=font_size(ax))
    _key(ax, 5 / drawing.dot)
    return ax


def waits(
    subject: Subject | GraphLike,
    beta: BetaLike | PerNode,
    *,
    pos: Positions | None = None,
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
        A graph, an analysis, or a network of unequal nodes.
    beta
        The exponent: a number, ``"critical"``, or a dict with a number for each node of U.
    pos, ax
        As in :func:`graph`.
    leading
        Whether to show the leading terms as r → ∞, those of ``subject.node(v).mean(beta)``, in
        place of the prediction.
    **values
        Numbers for B, gamma_U, c, rho_U and r.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    ValueError
        If β is no number, or a value is outside the model.
    NoFormula, TooLarge
        With ``leading``, if a node's mean has no formula or is past the budget.

    Examples
    --------
    >>> import symbolic_transition as st
    >>> a = st.analyze(st.graphs.grid(5))
    >>> ax = st.plot.waits(a.unequal(B={(0, 0): 10}), "1/2", r=100)
    """
    subject = subject_of(subject)
    if is_per_node(beta) and isinstance(subject, Analysis):
        subject = subject.unequal()
    if (at := number_for(subject, beta)) is None:
        raise ValueError(f"The waits need a number for beta, such as '1/2', not {beta!r}.")
    network, numbers = subject.graph, numbers_for(subject, values)
    drawing = Drawing(network, pos, None)
    if leading:
        filled = with_numbers(subject, numbers)
        found = [filled.node(v).mean(at) for v in network.V]
        means, unsure = [mean.evaluate(**numbers) for mean in found], [False] * len(found)
        statuses = {mean.status for mean in found} & {"refuted", "conjectured"}
        label = marked("mean wait,\nleading term", max(statuses, default=""))
    else:
        nodes = list(map(predicted(subject, at, numbers).node, network.V))
        means, unsure = [node.mean for node in nodes], [not node.trusted for node in nodes]
        label = "predicted mean wait"
    ax = axes(ax, drawing.height(2.6))
    drawing.draw_edges(ax, "0.7", 0.6, [True] * network.number_of_edges())
    ax.plot(*drawing.U.T, "s", c="0.35", ms=0.5 * drawing.dot, mew=0, label="$U$", clip_on=False)
    # A node without neighbours is on at once, and would stretch the scale down to nothing.
    low = min(
        (mean for mean, fork in zip(means, forks_of(network), strict=True) if fork), default=0
    )
    high = max(means) or 1
    scale: Data = {"norm": "log" if high > 30 * low > 0 else "linear", "vmin": low, "vmax": high}
    if high < 1.2 * low:  # or noise would fill the whole range of colours
        scale["vmin"] = 0
    style: Data = {"s": (1.5 * drawing.dot) ** 2, "linewidths": drawing.dot / 12, "zorder": 3}
    style["clip_on"] = False
    x, y = drawing.V.T
    dots = ax.scatter(x, y, c=means, cmap="YlOrRd", edgecolors="black", **scale, **style)
    ax.plot(
        [], [], "ko", markerfacecolor="white", markersize=1.5 * drawing.dot, mew=0.5, label="$V$"
    )
    drawing.draw_others(ax, 0.8 * drawing.dot)
    if any(unsure):
        cross: Data = {"markersize": 1.1 * drawing.dot, "mew": drawing.dot / 12, "mec": "white"}
        ax.plot(*drawing.V[unsure].T, "kX", label="not trusted", zorder=4, clip_on=False, **cross)
    drawing.frame(ax)
    named = len(network.U) + np.argsort(means)[::-1]  # the longest wait comes first
    if drawing.columns and drawing.rows <= MOST_NAMES:
        named = np.arange(len(drawing.points))
    elif len(named) > MOST_NAMES // 2:
        named = named[:1]
    drawing.draw_names(ax, dict.fromkeys(named.tolist(), ""), 0.75 * drawing.dot + 2)
    extend = "min" if min(means) < scale["vmin"] else "neither"
    bar = ax.figure.colorbar(dots, ax=ax, shrink=0.9, extend=extend)
    if scale["norm"] == "log" and 0.01 < low < high < 10**4:  # 20, and not 2 × 10¹
        bar.ax.yaxis.set_major_formatter("{x:g}")
        bar.ax.yaxis.set_minor_formatter(lambda x, _: f"{x:g}" * (f"{x:e}"[0] in "25"))
    if bar.solids:  # as an image, it would need a second file beside a .pgf
        bar.solids.set(rasterized=False, edgecolor="face")
    bar.set_label(label, size=font_size(ax))
    bar.ax.tick_params(which="both", labelsize=font_size(ax))
    bar.ax.yaxis.get_offset_text().set_fontsize(font_size(ax))
    shared = "" if is_per_node(at) else rf"$\beta$ = {float(at):.4g}, "
    title, rest = shared + caption(numbers, "r"), caption(numbers, *list(SYMBOLS)[:-1])
    if not isinstance(subject, Analysis):
        title, rest = f"{title}, unequal nodes", rest and f"else {rest}"
    ax.set_title(f"{title}\n{rest}".strip(), size=font_size(ax))
    _key(ax, 4 / drawing.dot)
    return ax


def _key(ax: Axes, scale: float) -> None:
    below: Data = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": 0.4}
    legend(ax, ncols=3, markerscale=scale, handletextpad=0.2, columnspacing=1, **below)
