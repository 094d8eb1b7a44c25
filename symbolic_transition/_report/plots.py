"""The graph with a path, the three laws, and the mean against β."""

from collections.abc import Iterable
from typing import Any

import sympy

from .._analysis.analysis import Analysis, analyze
from .._analysis.path import CutPath, Path, d_star_of, forks_in_turn
from .._base.aliases import Axes, Data, Figure, NumberLike
from .._base.errors import require
from .._base.numbers import rational
from .._formula.laws import Law
from .._graph.convert import GraphLike
from .._graph.interference import Node
from .._theory.regime import Regime
from .summary import betas

_SYMBOLS = {"B": "B", "c": "c", "rho_U": r"\rho_U", "gamma_U": r"\gamma_U", "r": "r"}
_MOST_LABELS = 30


def graph(path: Path | CutPath | Analysis | GraphLike, *, ax: Axes | None = None) -> Axes:
    """A graph along one path, which may be given in its place. V is in the order of the path.

    The forks are dark, and coloured for the steps of degree d*.
    """
    ax = _axes(ax)
    if not isinstance(path, Path | CutPath):
        path = _analysis(path).sample_path(0)
    network, turns = path.graph, dict(forks_in_turn(path))
    U = list(dict.fromkeys([*(u for fork in turns.values() for u in fork), *network.U]))
    V = [*path.order, *path.remaining]
    left, right = ({n: -(i + 0.5) / len(side) for i, n in enumerate(side)} for side in (U, V))
    small, d_star = max(len(U), len(V)) <= _MOST_LABELS, d_star_of(path)
    edges: dict[str, list[Any]] = {"0.82": [], "0.25": [], "C3": []}
    for v in V:
        fork = set(turns.get(v, ()))
        for u in network.neighbors(v):
            colour = "0.82" if u not in fork else "C3" if len(fork) == d_star else "0.25"
            edges[colour].append([(0, left[u]), (1, right[v])])
    lines = require("matplotlib.collections", "plot").LineCollection
    for (colour, segments), size in zip(edges.items(), (1, 1.3, 2), strict=True):
        ax.add_collection(lines(segments, colors=colour, linewidths=size if small else size / 4))
    steps = {v: f"  ({d}, {n})" for v, d, n in zip(turns, path.degrees, path.choices, strict=True)}
    for x, side, title in (0, left, "$U$"), (1, right, "$V$" + ", with $(d_k, n_k)$" * small):
        ax.plot([x] * len(side), list(side.values()), "ko", markersize=5 if small else 0.7)
        align = "left" if x else "right"
        ax.text(x, 0.01, title, ha=align, va="bottom")
        for node, y in side.items() if small else ():
            label = _printable(node) + (steps.get(node, "") if x else "")
            style: Data = {"ha": align, "va": "center", "parse_math": False, "usetex": False}
            size = 9 if max(len(U), len(V)) <= 16 else 6
            ax.text(x + (0.06 if x else -0.06), y, label, size=size, **style)
    ax.set(xlim=(-0.3, 1.6) if small else (-0.1, 1.1), ylim=(-1.02, 0.09))
    ax.set_title(f"One path: $d^* = {d_star}$")
    ax.set_axis_off()
    return ax


def law(law: Law, *, ax: Axes | None = None, **style: Any) -> Axes:
    """The density of a law whose parameters have values; an arrow for a point mass.

    ``style`` goes to matplotlib's ``plot``.
    """
    if not isinstance(law, Law):
        raise ValueError("plot.law needs a law, such as a.law('subcritical') or a.clock.")
    low, high = law.quantile(0.001), law.quantile(0.999)
    ax = _axes(ax)
    if law.support.is_FiniteSet:
        (line,) = ax.plot([high, high], [0, 1], **style)
        ax.plot([high], [1], "^", color=line.get_color())
        ax.update_datalim([(0, 0), (2 * high or 1, 1.15)])
        ax.autoscale_view()
    else:
        numpy = require("numpy", "plot")
        points = numpy.union1d(numpy.linspace(0, high, 150), numpy.linspace(low, high, 150))
        points = points[points < float(law.support.sup) * (1 - 1e-3)]
        density = law.pdf().evaluate(x=points)
        (line,) = ax.plot(points, density, **style)
        usual = density[points <= min(law.quantile(0.75), 0.98 * points[-1])].max()
        if density[-1] > 4 * usual:  # the density has a pole at the end of its support
            ax.set_ylim(top=4 * usual)
        if (unseen := float(law.sf(points[-1]))) > 0.02:
            note = f"{unseen:.0%} of the mass is\nat the right end"
            ax.text(0.05, 0.95, note, va="top", color=line.get_color(), transform=ax.transAxes)
    ax.set_ylim(bottom=0)
    ax.set(xlabel="$x$", ylabel="probability" if law.support.is_FiniteSet else "density")
    return ax


def laws(analysis: Analysis | GraphLike, *, ax: Any = None, **values: NumberLike) -> Any:
    """The densities of T/E[T] in each regime, side by side.

    ``ax`` is a row with one axes for each regime, or a single axes for all of them.
    """
    analysis, values = _analysis(analysis), _with_defaults(values)
    found = {name: analysis.law(at).subs(values) for name, at in betas(analysis, None).items()}
    if ax is None:
        pyplot = require("matplotlib.pyplot", "plot")
        _, ax = pyplot.subplots(1, len(found), figsize=(3 * len(found), 3), layout="constrained")
    row = list(ax) if isinstance(ax, Iterable) else [ax] * len(found)
    if len(row) < len(found):
        raise ValueError(f"There are {len(found)} regimes: give that many axes, or a single one.")
    for i, (one, (name, limit)) in enumerate(zip(row, found.items(), strict=False)):
        label = name + (f" ({limit.status})" if limit.status in ("conjectured", "refuted") else "")
        if name == Regime.CRITICAL:
            label += "\n" + _caption(values, "B", "c", "rho_U")
        if name == Regime.SUPERCRITICAL:
            label += "\npoint mass at 1"
        law(limit, ax=one, label=label, color=f"C{i}")
        one.set_xlabel(r"$T/\mathrm{E}[T]$")
        if isinstance(ax, Iterable):
            one.set_title(label, size="medium")
    if not isinstance(ax, Iterable):
        ax.set(ylim=(0, 1.1 * min(4, ax.dataLim.ymax)), ylabel="density")
        ax.legend()
    return ax


def mean(analysis: Analysis | GraphLike, *, ax: Axes | None = None, **values: NumberLike) -> Axes:
    """The leading term of E[T] against β at one r, with the conjectured crossover."""
    analysis, values = _analysis(analysis), _with_defaults(values)
    if analysis.d_star < 2:
        raise ValueError(
            f"With d* = {analysis.d_star} the mean does not depend on beta. Plot the law instead."
        )
    threshold, leading = analysis.critical_beta, analysis.mean().subs(values)
    ax = _axes(ax)
    below, above = ([threshold * i / 20 for i in span] for span in (range(1, 20), range(21, 36)))
    near = threshold / 10**6
    label = "leading term" + " (refuted)" * (leading.status == "refuted")
    for side in [*below, threshold - near], [threshold + near, *above]:
        ax.plot(list(map(float, side)), leading.evaluate(beta=side), color="C0", label=label)
        label = "_"
    ax.plot([float(threshold)], [leading.evaluate(beta=threshold)], "o", color="C0")
    across = [*below, threshold, *above]
    joined = [_rough_mean(analysis.crossover(beta).subs(values)) for beta in across]
    ax.plot(list(map(float, across)), joined, "--", color="C1", label="crossover (conjectured)")
    ax.axvline(float(threshold), color="0.8", linewidth=1, zorder=0)
    ax.set(xlabel=r"$\beta$", ylabel=r"$\mathrm{E}[T]$", yscale="log")
    ax.set_title(_caption(values, *_SYMBOLS), size="medium")
    ax.legend()
    return ax


def fill(figure: Figure, analysis: Analysis, kind: str, values: dict[str, Any]) -> None:
    """Draw one kind of plot on an empty figure, or for "all" each that is defined."""
    regimes = len(betas(analysis, None))
    if kind == "graph" or (kind == "all" and analysis.d_star == 0):
        graph(analysis, ax=figure.subplots())
    elif kind == "mean":
        mean(analysis, ax=figure.subplots(), **values)
    elif kind == "laws":
        figure.set_size_inches(3 * regimes, 3)
        laws(analysis, ax=figure.subplots(1, regimes, squeeze=False)[0], **values)
    elif analysis.d_star == 1:
        figure.set_size_inches(9, 4)
        left, right = figure.subplots(1, 2)
        graph(analysis, ax=left)
        laws(analysis, ax=[right], **values)
    else:
        figure.set_size_inches(9, 6.5)
        top, bottom = figure.subfigures(2, height_ratios=[4, 3], squeeze=False)[:, 0]
        left, right = top.subplots(1, 2)
        graph(analysis, ax=left)
        mean(analysis, ax=right, **values)
        laws(analysis, ax=bottom.subplots(1, 3), **values)


def _rough_mean(law: Law) -> float:
    """The area under the survival function, to the three digits that a plot can show."""
    points = require("numpy", "plot").linspace(0, law.quantile(0.9999), 201)
    return float(law.sf().evaluate(x=points[1::2]).sum() * points[2])


def _axes(ax: Axes | None) -> Axes:
    return ax or require("matplotlib.pyplot", "plot").subplots(layout="constrained")[1]


def _analysis(source: Analysis | GraphLike) -> Analysis:
    return source if isinstance(source, Analysis) else analyze(source)


def _with_defaults(values: dict[str, Any]) -> dict[str, sympy.Rational]:
    if unknown := [name for name in values if name not in _SYMBOLS]:
        raise ValueError(f"A plot takes values for {', '.join(_SYMBOLS)}, not for {unknown[0]}.")
    given = {"B": 1, "c": 1, "gamma_U": 1, "r": 1000} | values
    exact = {name: rational(value, name) for name, value in given.items()}
    return {"rho_U": exact["c"] / 2} | exact


def _caption(values: dict[str, Any], *names: str) -> str:
    return ", ".join(f"${_SYMBOLS[name]}$ = {float(values[name]):g}" for name in names)


def _printable(node: Node) -> str:
    """A short name, with code points for the characters that the font lacks."""
    fonts = require("matplotlib.font_manager", "plot")
    font = fonts.get_font(fonts.findfont(fonts.FontProperties()))
    name = str(node) if len(str(node)) <= 24 else f"{str(node)[:15]}…{str(node)[-8:]}"
    return "".join(c if font.get_char_index(ord(c)) else f"[U+{ord(c):04X}]" for c in name)
