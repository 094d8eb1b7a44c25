"""The mean transition time against β."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
import sympy

from ..._analysis.analysis import Analysis, analyze
from ..._base.aliases import Axes, Data, NumberLike
from ..._base.errors import TooLarge, require
from ..._formula.laws import Law
from ..._readers.convert import GraphLike
from ..beside import is_costly, predicted
from .canvas import SYMBOLS, axes, caption, font_size, legend, marked, numbers_for
from .curves import quantiles, values_at

_SHARE = 0.15  # of the work of one prediction, at each β


def mean(analysis: Analysis | GraphLike, *, ax: Axes | None = None, **values: NumberLike) -> Axes:
    """Draw the mean transition time against β, at one r.

    The leading term jumps at the threshold, and the conjectured crossover joins its two sides. The
    dots are those of :meth:`Analysis.predict`, with two standard errors each way. They are open,
    and their line is dotted, where the prediction is not trusted. A graph of many thousands of
    nodes gets no dots, and its legend says so.

    Parameters
    ----------
    analysis
        A graph or an analysis.
    ax
        The axes to draw on. By default a new figure is made, as wide as a column.
    **values
        Numbers for B, gamma_U, c, rho_U and r.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    ValueError
        If d* is below 2, so that there is no threshold, or a value is outside the model.
    TooLarge
        If the leading term is past the budget.

    Examples
    --------
    >>> import symbolic_transition as st
    >>> ax = st.plot.mean(st.graphs.complete(2, 1), r=100)
    """
    analysis = analysis if isinstance(analysis, Analysis) else analyze(analysis)
    numbers = numbers_for(analysis, values)
    if analysis.d_star < 2:
        raise ValueError(
            f"With d* = {analysis.d_star} the mean does not depend on beta. Plot the law instead."
        )
    threshold, leading = analysis.critical_beta, analysis.mean().subs(numbers)
    ax = axes(ax)
    below, above = ([threshold * i / 20 for i in span] for span in (range(1, 20), range(21, 36)))
    near = threshold / 10**6
    label = marked("leading term", leading.status)
    for side in [*below, threshold - near], [threshold + near, *above]:
        ax.plot(list(map(float, side)), leading.evaluate(beta=side), color="C0", label=label)
        label = "_"
    ax.plot([float(threshold)], [leading.evaluate(beta=threshold)], "D", color="C0", markersize=4)
    across = [*below, threshold, *above]
    joined = [_rough_mean(analysis.crossover(beta).subs(numbers)) for beta in across]
    ax.plot(list(map(float, across)), joined, "--", color="C1", label="crossover (conjectured)")
    if is_costly(analysis, _SHARE):
        ax.plot([], [], " ", label="too large to predict at each $\\beta$")
    else:
        _draw_predictions(ax, analysis, across[1::3], numbers)
    ax.axvline(float(threshold), color="0.8", linewidth=1, zorder=0)
    ax.set(xlabel=r"$\beta$", ylabel=r"$\mathrm{E}[T]$", yscale="log")
    ax.set_title(caption(numbers, *SYMBOLS), size=font_size(ax))
    legend(ax, loc="lower right")
    return ax


def _draw_predictions(
    ax: Axes, analysis: Analysis, betas: list[sympy.Expr], numbers: Mapping[str, sympy.Rational]
) -> None:
    rows, quiet = [], analyze(analysis, progress=False)
    for beta in betas:
        try:
            found = predicted(quiet, beta, numbers, _SHARE)
        except (ValueError, TooLarge):  # the rates or the time are beyond floating point
            continue
        rows.append((float(beta), found.mean, 2 * found.standard_error, found.trusted))
    if not rows:
        return
    x, y, error, trusted = map(np.array, zip(*rows, strict=True))
    styles = ["-" if a and b else ":" for a, b in pairwise(trusted)] or "-"
    thin: Data = {"colors": "black", "linewidths": 0.7, "zorder": 3}
    lines = require("matplotlib.collections", "plot").LineCollection
    ax.add_collection(lines(list(pairwise(zip(x, y, strict=True))), linestyles=styles, **thin))
    ax.vlines(x, np.maximum(y - error, y / 10), y + error, **thin)
    dots: Data = {"s": 11, "edgecolors": "black", "linewidths": 0.7, "zorder": 4}
    for chosen, face, label in (trusted, "black", ""), (~trusted, "white", ", not trusted"):
        if chosen.any():
            ax.scatter(x[chosen], y[chosen], facecolors=face, label=f"prediction{label}", **dots)


def _rough_mean(law: Law) -> float:
    """The area under the survival function, to the three digits that a plot can show."""
    points = np.linspace(0, quantiles(law, 0.9999)[0], 201)
    return float(values_at(law.sf(), points[1::2]).sum() * points[2])
