"""Limit laws, alone or under the times of a simulation."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._analysis.subject import Subject
from ..._base.aliases import Axes, BetaLike, NumberLike, PerNode
from ..._base.errors import NoFormula
from ..._formula.formula import heading_of
from ..._formula.laws import Law
from ..._model.regime import Regime, is_regime_name
from ..._network.runs import NodeTimes, Times
from ..._prediction.prediction import PredictedWait, Prediction
from ..._readers.convert import GraphLike
from .canvas import add_axes, axes, font_size, legend, marked, new_figure
from .values import caption, rate_label, scenario_for, wait_for

if TYPE_CHECKING:
    from ..._network.simulation import Simulation

_SCALED = r"$T/\mathrm{E}[T]$"
_STYLES = "-", "--", "-"  # so that the laws differ in print too


def law(law: Law, *, ax: Axes | None = None, **style: Any) -> Axes:
    """Draw the density of a law, or an arrow for a point mass.

    Parameters
    ----------
    law
        A law whose parameters have values, such as ``a.law(1).subs(B=1, c=2, rho_U=1)``.
    ax
        The axes to draw on. By default a new figure is made, as wide as a column.
    **style
        Options of matplotlib's ``plot``, such as ``label`` and ``color``.

    Raises
    ------
    ValueError
        If a parameter of the law has no value.

    Examples
    --------
    >>> import symbolic_transition as st
    >>> ax = st.plot.law(st.analyze(st.graphs.paper_example()).law("subcritical"), color="black")
    """
    _check(law, "law")
    low, most, high = law.quantile([0.001, 0.75, 0.999])
    ax = axes(ax)
    if law.support.is_FiniteSet:
        _arrow(ax, high, 1, **style)
        ax.update_datalim([(0, 0), (2 * high or 1, 1.15)])
        ax.autoscale_view()
    else:
        points = np.union1d(np.linspace(0, high, 150), np.linspace(low, high, 150))
        points = points[points < float(law.support.sup) * (1 - 1e-3)]
        density = law.pdf(points)
        (line,) = ax.plot(points, density, **style)
        usual = density[points <= min(most, 0.98 * points[-1])].max()
        if density[-1] > 4 * usual > 0:  # the density has a pole at the end of its support
            ax.set_ylim(top=4 * usual)
        if (unseen := float(law.sf(points[-1]))) > 0.02:
            note = f"a mass of {unseen:.2f} is at or\nnear the right end"
            text = ax.text(0.05, 0.95, note, va="top", transform=ax.transAxes)
            text.set(color=line.get_color(), size=font_size(ax) - 1)
    ax.set_ylim(bottom=0)
    ax.set(xlabel="$x$", ylabel="probability" if law.support.is_FiniteSet else "density")
    return ax


def laws(
    analysis: Subject | GraphLike,
    beta: BetaLike | PerNode | None = None,
    *,
    ax: Any = None,
    **values: NumberLike,
) -> Any:
    """Draw the density of T/E[T] in each regime.

    Parameters
    ----------
    analysis
        A graph or any subject.
    beta
        An exponent, a regime or an activation function, to draw only its law.
    ax
        One axes for each regime, or a single axes for all of them. By default a new figure is
        made, with the regimes one below another.
    **values
        Numbers for B, c and rho_U, on which the critical law depends, and for any other symbol.

    Returns
    -------
    matplotlib.axes.Axes, or an array of them

    Raises
    ------
    NoFormula
        If a law has no formula, as on a graph with no edge, or a symbol has no value.
    TooLarge
        If the laws are past the budget.

    Examples
    --------
    >>> import symbolic_transition as st
    >>> below, at, above = st.plot.laws(st.graphs.paper_example(), B=4)
    """
    scenario = scenario_for(wait_for(analysis, beta), beta, values)
    regimes = scenario.wait.regimes(scenario.beta)
    found = {name: scenario.wait.law(at).subs(scenario.rest) for name, at in regimes.items()}
    for name, limit in found.items():
        if len(limit.sf().free_symbols) > 1:  # as β weighs the nodes whose first queues differ
            raise NoFormula(f"The {name} law of these nodes depends on beta. Give it a number.")
    if ax is None:
        figure = new_figure(0.6 + 1.4 * len(found))
        made = [add_axes(figure, len(found), 1, i + 1) for i in range(len(found))]
        ax = np.array(made) if made[1:] else made[0]
    apart = isinstance(ax, Iterable)
    row = list(ax) if apart else [ax] * len(found)
    if len(row) < len(found):
        raise ValueError(f"There are {len(found)} regimes: give that many axes, or a single one.")
    rate = [] if beta is None or is_regime_name(beta) else [rate_label(scenario.beta)]
    given = caption(scenario.values, "gamma_U", "r")
    for i, (one, (name, limit)) in enumerate(zip(row, found.items(), strict=False)):
        label = "point mass" if limit.support.is_FiniteSet else "density"
        if not apart:
            label = f"{name}: {label}" if limit.support.is_FiniteSet else name
        shown = marked(one, label, limit)
        law(limit, ax=one, label=shown, color=f"C{i}", linestyle=_STYLES[i])
        one.set_xlabel(_SCALED)
        if apart:
            title = f"{name}: {given}" if name == Regime.CRITICAL and given else name
            one.set_title(title, size=font_size(one))
        if apart and shown != label:
            one.set_ylim(top=1.2 * one.get_ylim()[1])
            legend(one, loc="upper right")
    if not apart:
        top = _peak(ax)
        if Regime.SUPERCRITICAL in found and found[Regime.SUPERCRITICAL].support.is_FiniteSet:
            shaft, tip = ax.lines[-2:]  # on a scale of densities, an arrow's height means nothing
            shaft.set_ydata([0, top])
            tip.set_ydata([top])
        ax.set(ylim=(0, (1 + 0.17 * len(found)) * top), ylabel="density")
        ax.set_title(
            ", ".join([*rate, given] if Regime.CRITICAL in found else rate), size=font_size(ax)
        )
        legend(ax, loc="upper right")
    return ax


def times(runs: Simulation | Prediction | NodeTimes, law: Law, *, ax: Axes | None = None) -> Axes:
    """Draw a histogram of simulated or predicted times, with the density of a law over it.

    A limit law is that of T/E[T], so the times are divided by their own mean: the plot compares
    shapes, and not means. Under a law of T itself, such as the crossover, they stay as they are.

    Parameters
    ----------
    runs
        The result of :func:`simulate` or of ``predict``, or its ``node(v)``.
    law
        A law whose parameters have values.
    ax
        The axes to draw on. By default a new figure is made, as wide as a column.

    Raises
    ------
    ValueError
        If a parameter of the law has no value, or it is the law of a clock and not of a time.

    Examples
    --------
    >>> import symbolic_transition as st
    >>> a = st.analyze(st.graphs.paper_example())
    >>> ax = st.plot.times(a.predict("1/2", r=10**6), a.law("1/2"))
    """
    if not isinstance(runs, Times):
        raise ValueError("plot.times needs the result of st.simulate or of predict, then a law.")
    _check(law, "times")
    law.quantile(0.5)  # refuses a law that lacks values, before anything is drawn
    about = heading_of(law.sf()).quantity
    if not about or (about.relation == "equal" and not about.limit_of):
        raise ValueError("A clock has its own scale. Give a law of the time, such as a.law('1/2').")
    variable = about.limit_of or about.of
    sample = runs.times / runs.mean if variable.scaled else runs.times
    label = "predicted" if isinstance(runs, Prediction | PredictedWait) else "simulated"
    label += f", {len(sample):,} runs" + ("" if getattr(runs, "trusted", True) else ", not trusted")
    if cut := len(sample) - runs.finished.sum():
        label += f", {cut:,} cut short"
    ax = axes(ax)
    bins = int(np.clip(1.5 * len(sample) ** 0.4, 5, 60))
    top = ax.hist(sample, bins, density=True, color="0.8", label=label)[0].max()  # type: ignore[union-attr]
    name = marked(ax, "limit law" if variable.scaled else "law", law)
    if law.support.is_FiniteSet:
        _arrow(ax, law.quantile(0.5), top, label=f"{name}: point mass", color="C0")
    else:
        _draw(law, ax=ax, label=name, color="C0")
    ax.set_ylim(0, 1.3 * max(top, min(ax.dataLim.ymax, 2 * top)))
    ax.set(xlabel="$T$ over its mean" if variable.scaled else "$T$", ylabel="density")
    legend(ax, loc="upper right")
    return ax


_draw = law  # for the function whose argument has its name


def _check(law: object, function: str) -> None:
    if not isinstance(law, Law):
        raise ValueError(f"plot.{function} needs a law, such as a.law('subcritical').")


def _arrow(ax: Axes, at: float, height: float, **style: Any) -> None:
    (line,) = ax.plot([at, at], [0, height], **style)
    ax.plot([at], [height], "^", color=line.get_color())


def _peak(ax: Axes) -> float:
    """The highest density, leaving out a pole at the end of a support."""
    curves = [np.asarray(line.get_ydata()) for line in ax.lines]
    return max(min(y.max(), 4) if y.argmax() == len(y) - 1 else y.max() for y in curves)
