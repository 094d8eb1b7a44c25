"""A sweep's samples with their intervals, and the theory through them."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import sympy

from .._analysis.estimate import Estimate
from .._base.aliases import BetaLike, Data
from .._base.errors import TooLarge
from .._base.numbers import rational
from .._formula.formula import Formula
from .._random.finite import RandomGraph, limit_of, within
from .._random.large import LargeGraph
from .._report.plots.canvas import axes, font_size, legend
from .._report.plots.values import rate_label
from .proportions import share
from .result import Ensemble
from .sweeps import Sweep

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STEPS = 48  # of a curve of the theory
_CHEAP = 3e5  # units of the budget, for each point of an exact curve
_MOST_CURVES = 6

Model = RandomGraph | LargeGraph
Interval = tuple[float, float, float]  # a value, and the two ends of its interval


class _Series(NamedTuple):
    name: str
    sampled: Callable[[Ensemble], Interval]
    theory: Callable[..., Formula] | None = None  # of a model
    has_limit: bool = True


def sweep(
    result: Sweep,
    what: str | None = None,
    *,
    beta: BetaLike | None = None,
    label: str = "",
    theory: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw a sweep's samples against its values, with 95% intervals and the theory.

    The theory is the exact law where that is cheap, and else the limit of large graphs.

    Parameters
    ----------
    result
        The result of :func:`symbolic_transition.sweep`, over numbers.
    what
        ``"levels"`` for the share of V above each level, ``"d_star"`` for the law of d*, or the
        name of a statistic. By default it draws all statistics if there are any, and else levels.
    beta
        In place of ``what``: the share of V that starves at this β, or activation function.
    label
        Words for the legend, such as ``"n = 100"``.
    theory
        Whether to draw the theory.
    ax
        The axes to draw on. By default a new figure is made, as wide as a column.

    Raises
    ------
    ValueError
        If the values are not numbers, or the sweep has nothing of that name.

    Examples
    --------
    >>> import symbolic_transition as st
    >>> found = st.sweep(lambda p: st.random_graphs.gnp(4, 4, p), [0.2, 0.8], count=20, workers=1)
    >>> ax = st.plot.sweep(found, beta="1/2")
    """
    if not isinstance(result, Sweep):
        raise TypeError(f"This plot takes the result of st.sweep, not a {type(result).__name__}.")
    title, series = _chosen(result, what, beta)
    places = [rational(value, "To be drawn, each value of the sweep") for value in result]
    models = _models(result, places) if theory else {}
    ax = axes(ax)
    for one in series:
        value, low, high = np.array([one.sampled(found) for found in result.values()]).T
        words = ", ".join(filter(None, [one.name, label])) or "samples"
        style: Data = {
            "fmt": "o",
            "markersize": 2.5,
            "elinewidth": 0.8,
            "label": words,
            "zorder": 3,
        }
        dots = ax.errorbar(np.array(places, float), value, [value - low, high - value], **style)
        if curve := _curve(one, list(models.values())):
            values, kind, line = curve
            color = dots[0].get_color()
            ax.plot(list(map(float, models)), values, line, color=color, linewidth=0.9)
            ax.plot([], [], line, color="0.3", linewidth=0.9, label=kind)
    ax.set_xlabel(ax.get_xlabel() or "value", size=font_size(ax))
    ax.set_ylabel(title, size=font_size(ax))
    legend(ax, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3 if len(series) > 2 else 2)
    return ax


def _chosen(result: Sweep, what: str | None, beta: BetaLike | None) -> tuple[str, list[_Series]]:
    """The title of the vertical axis, and what to draw."""
    names = list(dict.fromkeys(name for found in result.values() for name in found.averages))
    degrees = Counter(row.d_star for found in result.values() for row in found.rows)
    if beta is not None:
        if what is not None:
            raise ValueError(f"beta draws the share that starves. Leave out {what!r}, or beta.")
        starved = _Series("", lambda e: _share(e.starved(beta)), lambda m: m.starved(beta))
        return f"share of $V$ that starves, {rate_label(beta)}", [starved]
    if what in names or (what is None and names):
        chosen = [what] if what else names
        plain = (re.sub(r"[^\w .,()-]|_", " ", name).strip() for name in chosen)  # never TeX
        return "average", [
            _Series(*pair) for pair in zip(plain, map(_average, chosen), strict=True)
        ]
    if what == "d_star":
        return "share of graphs", [_d_star(d) for d, _ in sorted(degrees.most_common(_MOST_CURVES))]
    if what in (None, "levels"):
        levels = range(1, max(2, *degrees))
        return "share of $V$", list(map(_above, levels[:: math.ceil(len(levels) / _MOST_CURVES)]))
    raise ValueError(f"A sweep draws {', '.join(['levels', 'd_star', *names])}, not {what!r}.")


def _share(found: Estimate) -> Interval:
    low, high = found.interval()
    return found.value, max(low, 0), min(high, 1)


def _above(level: int) -> _Series:
    return _Series(f"level $> {level}$", lambda e: _share(e.above(level)), lambda m: m.above(level))


def _d_star(d: int) -> _Series:
    def sampled(found: Ensemble) -> Interval:
        one = found.d_star.get(d) or share(0, len(found.rows), census=found.census)
        return one.share, *one.interval

    return _Series(f"$d^* = {d}$", sampled, lambda model: model.d_star[d], False)


def _average(name: str) -> Callable[[Ensemble], Interval]:
    def sampled(found: Ensemble) -> Interval:
        one = found.averages.get(name, Estimate(math.nan, math.nan))
        return one.value, *one.interval()

    return sampled


def _models(result: Sweep, places: list[sympy.Rational]) -> dict[sympy.Rational, Model]:
    """The models by rising value: the sweep's own, and those between if they can be built."""
    models = {at: found.model for at, found in zip(places, result.values(), strict=True)}
    low, high = min(places), max(places)
    if result.build and all(models.values()):
        with suppress(ValueError, TypeError, LookupError):  # it takes only some, such as sizes
            between = (low + (high - low) * i / _STEPS for i in range(1, _STEPS))
            models = {at: result.build(float(at)) for at in between} | models
    return {at: model for at, model in sorted(models.items()) if model}


def _curve(series: _Series, models: list[Model]) -> tuple[list[float], str, str] | None:
    """The theory at each model, with its words and its style of line."""
    if series.theory is None or not models:
        return None
    finite = [within(model, _CHEAP) for model in models if isinstance(model, RandomGraph)]
    if len(finite) == len(models):
        with suppress(TooLarge):
            return [float(series.theory(model)) for model in finite], "exact", "-"
    if not series.has_limit:
        return None
    values = []
    for model in models:
        try:
            limit = limit_of(model) if isinstance(model, RandomGraph) else model
            values.append(float(series.theory(limit)))
        except ValueError:  # a graph without edges has no limit of this kind
            values.append(math.nan)
    return values, "large graphs (conjectured)", "--"
