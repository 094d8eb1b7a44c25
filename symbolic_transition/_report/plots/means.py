"""The mean time against β, or against r for some activation functions."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np
import sympy

from ..._analysis.subject import Subject
from ..._base.aliases import Axes, BetaLike, Data, NumberLike, PerNode
from ..._base.errors import NoFormula, TooLarge, require
from ..._formula.laws import Law
from ..._model.regime import Regime, critical_beta
from ..._readers.convert import GraphLike
from ..scenario import Scenario, constants_of, is_costly
from .canvas import axes, font_size, footnote, legend, marked
from .values import at_one_beta, caption, rate_label, scenario_for, wait_for

_SHARE = 0.15  # of the work of one prediction, at each dot


def mean(
    analysis: Subject | GraphLike,
    beta: BetaLike | PerNode | Sequence[BetaLike] | None = None,
    *,
    ax: Axes | None = None,
    **values: NumberLike,
) -> Axes:
    """Draw the mean time against β at one r or, for given activation rates, against r.

    Against β, the leading term jumps at the threshold, and the conjectured crossover joins its two
    sides. The dots are those of :meth:`Analysis.predict`, with two standard errors each way. They
    are open, and their line is dotted, where the prediction is not trusted. A path or a family
    gets no dots, nor does a graph of many thousands of nodes.

    Parameters
    ----------
    analysis
        A graph or any subject.
    beta
        An exponent or an activation function, or a list of them to compare. The plot is then
        against r, up to the given r or else 10^6.
    ax
        The axes to draw on. By default a new figure is made, as wide as a column.
    **values
        Numbers for B, gamma_U, c, rho_U and r, and for any other symbol.

    Raises
    ------
    NoFormula
        If a symbol has no value; and against β, if d* is below 2 and so has no threshold.
    TooLarge
        If the leading term is past the budget.

    Examples
    --------
    >>> import symbolic_transition as st
    >>> fork = st.graphs.complete(2, 1)
    >>> ax = st.plot.mean(fork, r=100)
    >>> ax = st.plot.mean(fork, [st.activation(5), st.activation("log(1+Q)"), "1/2"])
    """
    if beta is None:
        ax = _against_beta(scenario_for(wait_for(analysis), None, values), ax)
    else:
        rates: Sequence[Any] = beta if isinstance(beta, list | tuple) and beta else [beta]
        constants, scenarios = {name for g in rates for name in constants_of(g)}, []
        for g in rates:
            own = {k: v for k, v in values.items() if k in constants_of(g) or k not in constants}
            scenarios.append(at_one_beta(wait_for(analysis, g), g, {"r": 10**6, **own}))
        ax = _against_r(scenarios, ax)
    ax.set(ylabel=r"$\mathrm{E}[T]$", yscale="log")
    return ax


def _against_beta(scenario: Scenario, ax: Axes | None) -> Axes:
    wait, numbers = scenario.wait, scenario.rest
    degree = sympy.S(wait.degree).subs({s: numbers.get(s.name, s) for s in wait.symbols})
    if degree < 2:
        raise NoFormula(
            f"With d* = {degree} the mean does not depend on beta. Plot the law instead."
        )
    if wait.beta is not None:
        raise NoFormula("A path of unequal nodes is made for one beta. Give that beta to the plot.")
    threshold = critical_beta(degree)
    below, above = ([threshold * i / 20 for i in span] for span in (range(1, 20), range(21, 36)))
    near = threshold / 10**6
    pieces = [(wait.mean(Regime.SUBCRITICAL), [*below, threshold - near], "-")]
    with suppress(NoFormula):  # as unequal queues can have none from the threshold on
        pieces.append((wait.mean(Regime.SUPERCRITICAL), [threshold + near, *above], "-"))
        pieces.append((wait.mean(Regime.CRITICAL), [threshold], "D"))
    ax = axes(ax)
    label = marked(ax, "leading term", *(formula for formula, _, _ in pieces))
    for formula, betas, style in pieces:
        means = formula.evaluate(beta=betas, **numbers)
        ax.plot(list(map(float, betas)), means, style, color="C0", markersize=4, label=label)
        label = "_"
    across = [*below, threshold, *above]
    with suppress(NoFormula):
        joined = [_rough_mean(wait.crossover(beta).subs(numbers)) for beta in across]
        ax.plot(list(map(float, across)), joined, "--", color="C1", label="crossover (conjectured)")
    dots = {float(beta): Scenario(wait, beta, numbers) for beta in across[1::3]}
    _draw_predictions(ax, dots, "black", "prediction")
    ax.axvline(float(threshold), color="0.8", linewidth=1, zorder=0)
    ax.set_xlabel(r"$\beta$")
    ax.set_title(caption(scenario.values), size=font_size(ax))
    legend(ax, loc="lower right")
    return ax


def _against_r(scenarios: list[Scenario], ax: Axes | None) -> Axes:
    if scenarios[0].wait.degree == 0:
        raise NoFormula("There is no wait, so its mean is 0 at every r.")
    last = scenarios[0].values["r"]
    scales = np.geomspace(min(10, float(last) / 100), float(last), 41)
    leading = [one.wait.mean(one.beta) for one in scenarios]
    ax = axes(ax)
    for i, (one, formula) in enumerate(zip(scenarios, leading, strict=True)):
        means = formula.evaluate(**one.rest | {"r": scales})
        ax.plot(scales, means, "--", color=f"C{i}", label=marked(ax, rate_label(one.beta), formula))
        dots = {r: Scenario(one.wait, one.beta, one.rest | {"r": r}) for r in scales[::8]}
        _draw_predictions(ax, dots, f"C{i}", "_")
    key = " Dots: prediction, open if not trusted." if ax.collections else ""
    footnote(ax, f"Dashed: leading term.{key}")
    ax.set(xlabel="$r$", xscale="log")
    ax.set_title(caption(ChainMap(*(one.values for one in scenarios)), "r"), size=font_size(ax))
    legend(ax, loc="upper left")
    return ax


def _draw_predictions(ax: Axes, dots: Mapping[float, Scenario], colour: str, label: str) -> None:
    rows = []
    for at, scenario in dots.items():
        # A path or a family has none, and the rates or the time can be beyond floating point.
        with suppress(ValueError, TooLarge):
            if is_costly(scenario.wait, _SHARE):
                ax.plot([], [], " ", label="too large to predict at each point")
                return
            found = scenario.predict(_SHARE)
            rows.append((at, found.mean, 2 * found.standard_error, found.trusted))
    if not rows:
        return
    x, y, error, trusted = map(np.array, zip(*rows, strict=True))
    styles = ["-" if a and b else ":" for a, b in pairwise(trusted)] or "-"
    thin: Data = {"colors": colour, "linewidths": 0.7, "zorder": 3}
    lines = require("matplotlib.collections", "plot").LineCollection
    ax.add_collection(lines(list(pairwise(zip(x, y, strict=True))), linestyles=styles, **thin))
    ax.vlines(x, np.maximum(y - error, y / 10), y + error, **thin)
    style: Data = {"s": 11, "edgecolors": colour, "linewidths": 0.7, "zorder": 4}
    for chosen, face, remark in (trusted, colour, ""), (~trusted, "white", ", not trusted"):
        if chosen.any():
            ax.scatter(x[chosen], y[chosen], facecolors=face, label=label + remark, **style)


def _rough_mean(law: Law) -> float:
    """The area under the survival function, to the three digits that a plot can show."""
    half, (points, weights) = law.quantile(0.9999) / 2, np.polynomial.legendre.leggauss(32)
    return float(half * weights @ law.sf(half * (1 + points)))
