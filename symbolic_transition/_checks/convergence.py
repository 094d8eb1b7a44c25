"""The result of a comparison, as plain data, as a table and as a plot."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass

import sympy

from .._analysis.analysis import Analysis
from .._base.aliases import Axes, Data
from .._base.errors import require
from .._report.summary import heading
from .._theory.regime import Regime
from .verdict import Point, Verdict

_LABEL: Data = {
    "xytext": (0, 6),
    "textcoords": "offset points",
    "ha": "center",
    "fontsize": "small",
    "bbox": {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1},
}


@dataclass(frozen=True)
class Comparison:
    """The result of :func:`compare`. Print it for a table and the verdict."""

    analysis: Analysis
    beta: sympy.Rational
    regime: Regime
    #: One for each r, rising, with ``.r``, ``.simulation``, ``.interval``, ``.theory.mean`` and
    #: ``.distance``.
    points: tuple[Point, ...]
    #: ``"agrees"``, ``"approaches"``, ``"disagrees"`` or ``"inconclusive"``, about the mean.
    verdict: Verdict
    reason: str

    @property
    def metric(self) -> str:
        """The distance between laws: Kolmogorov's, or Wasserstein's to a point mass."""
        return "Wasserstein" if self.regime == Regime.SUPERCRITICAL else "Kolmogorov"

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the simulated mean over theory against r, and return the matplotlib axes."""
        return _plot(self, ax)

    def __str__(self) -> str:
        return _text(self)

    def __repr__(self) -> str:
        return (
            f"<Comparison at beta = {self.beta}, up to r = {self.points[-1].r:g}: {self.verdict}>"
        )


def data(comparison: Comparison) -> Data:
    """The comparison for JSON. What needs the exact clock is null if that is past the budget."""
    points = [
        {
            "r": point.r,
            "mean": point.simulation.mean,
            "standard_error": point.simulation.standard_error,
            "interval": point.interval,
            "events": point.simulation.events,
            "theory": point.theory and point.theory.mean,
            "finite_r": point.theory and [point.theory.low, point.theory.high],
            "distance": point.distance,
        }
        for point in comparison.points
    ]
    analysis, first = comparison.analysis, comparison.points[0]
    return heading(analysis) | {
        "clock_mean": first.theory and str(analysis.clock.mean()),
        "beta": str(comparison.beta),
        "regime": comparison.regime,
        "runs": len(first.simulation.times),
        "metric": comparison.metric,
        "points": points,
        "verdict": comparison.verdict,
        "reason": comparison.reason,
    }


def _text(comparison: Comparison) -> str:
    """The table, how to read it, and the verdict."""
    simulation = comparison.points[0].simulation
    runs = len(simulation.times)
    lines = [f"beta = {comparison.beta} ({comparison.regime}), {runs:,} runs at each r", ""]
    lines += [_table(comparison), ""]
    if comparison.points[0].theory:
        noise = f" (noise alone: under {1.36 / runs**0.5:.3f}, 19 times in 20)"
        lines += [
            "finite r: the ratios that the slow approach to the limit explains (a heuristic).",
            f"law distance: {comparison.metric}, from T/theory to the limit law"
            f"{noise if comparison.metric == 'Kolmogorov' else ''}.",
        ]
    verdict = f"Verdict: {comparison.verdict}. {comparison.reason}"
    return "\n".join([*lines, *simulation.notes, *textwrap.wrap(verdict, 100)])


def _table(comparison: Comparison) -> str:
    rows = [["r", "simulated mean", "95% interval", "theory", "ratio", "finite r", "law distance"]]
    for point in comparison.points:
        mean, theory = point.simulation.mean, point.theory
        row = [f"{point.r:g}", f"{mean:.5g}", "{:.5g} to {:.5g}".format(*point.interval)]
        if theory:
            allowed = f"{theory.low / theory.mean:.4g} to {theory.high / theory.mean:.4g}"
            row += [f"{theory.mean:.5g}", f"{mean / theory.mean:.3f}", allowed]
            row += [f"{point.distance:.3f}"]
        rows.append(row)
    columns = list(zip(*rows, strict=False))  # without theory, its titles are left out
    aligned = [[cell.rjust(max(map(len, column))) for cell in column] for column in columns]
    return "\n".join("   ".join(line) for line in zip(*aligned, strict=True))


def _plot(comparison: Comparison, ax: Axes | None) -> Axes:
    """The simulated mean over theory, against the range that finite r explains."""
    if ax is None:
        _, ax = require("matplotlib.pyplot", "plot").subplots(layout="constrained")
    points = comparison.points
    r = [point.r for point in points]
    scales = [point.theory.mean if point.theory else 1 for point in points]
    means = [p.simulation.mean / scale for p, scale in zip(points, scales, strict=True)]
    tops = [p.interval[1] / scale for p, scale in zip(points, scales, strict=True)]
    errors = [top - mean for top, mean in zip(tops, means, strict=True)]
    ax.errorbar(r, means, errors, fmt="o-", capsize=3, label="simulation, with 95% interval")
    ax.set(xscale="log", xlabel="$r$", ylabel="mean transition time")
    ax.margins(0.1, 0.12)
    if theories := [point.theory for point in points if point.theory]:
        ax.axhline(1, color="black", linewidth=1, label="theory")
        ax.set_ylim(ax.get_ylim())  # the range below can be huge at small r
        low, high = [t.low / t.mean for t in theories], [t.high / t.mean for t in theories]
        label = "what finite $r$ explains"
        ax.vlines(r, low, high, color="0.87", linewidth=14, zorder=0, label=label)
        for point, top in zip(points, tops, strict=True):
            ax.annotate(f"$D$ = {point.distance:.3f}", (point.r, top), **_LABEL)
        ax.set(
            ylabel="simulated mean / theory",
            xlabel=f"$r$\n$D$: {comparison.metric} distance to the limit law",
        )
    ax.set_title(rf"$\beta$ = {comparison.beta}, {comparison.regime}: {comparison.verdict}")
    ax.legend()
    return ax
