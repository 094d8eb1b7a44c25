"""The result of a comparison, as plain data, as a table and as a plot."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass, field

import sympy

from .._analysis.analysis import Analysis
from .._analysis.unequal import Unequal
from .._base.aliases import Axes, Data
from .._graph.interference import Node
from .._model.regime import Regime
from .._report.summary import heading
from .verdict import Point, Verdict


@dataclass(frozen=True)
class Comparison:
    """The result of :func:`compare`. Print it for a table and the verdict.

    Attributes
    ----------
    analysis : Analysis
        The analysis of the graph.
    beta : sympy.Rational or dict
        The exponent, or that of each node of U if they differ.
    regime : Regime
        The regime at that exponent.
    points : tuple
        One for each r, rising. Each has ``r``, the ``simulation``, the 95% ``interval`` of its
        mean, ``theory.mean``, the ``distance`` between the laws, and the ``prediction`` if that
        was used.
    verdict : Verdict
        ``"agrees"``, ``"approaches"``, ``"disagrees"`` or ``"inconclusive"``, about the mean.
    reason : str
        Why, in a sentence or two.
    network : Unequal or None
        The network with its numbers, if the nodes of U differ.

    Examples
    --------
    >>> import symbolic_transition as st
    >>> result = st.compare({"v": ["a", "b"]}, beta=1, r=[100, 1000])
    >>> result.verdict, result.points[-1].theory.mean
    ('agrees', 400.0)
    """

    analysis: Analysis
    beta: sympy.Rational | dict[Node, sympy.Rational] = field(hash=False)
    regime: Regime
    points: tuple[Point, ...]
    verdict: Verdict
    reason: str
    network: Unequal | None = None
    _has_atoms: bool = False

    @property
    def metric(self) -> str:
        """The distance between laws: Kolmogorov's, or Wasserstein's if the limit law has atoms."""
        atoms = self._has_atoms if self.network else self.regime == Regime.SUPERCRITICAL
        return "Wasserstein" if atoms else "Kolmogorov"

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the simulated mean over the formula's against r, with the range of finite r.

        Parameters
        ----------
        ax
            The matplotlib axes to draw on. By default a new figure, as wide as a column.

        Returns
        -------
        matplotlib.axes.Axes
        """
        return _plot(self, ax)

    def __str__(self) -> str:
        return _text(self)

    def __repr__(self) -> str:
        beta, r = _beta(self), self.points[-1].r
        return f"<Comparison at beta = {beta}, up to r = {r:g}: {self.verdict}>"


def _beta(comparison: Comparison) -> str:
    beta = comparison.beta
    return f"{min(beta.values())} to {max(beta.values())}" if isinstance(beta, dict) else str(beta)


def _finite_r(point: Point) -> list[float] | None:
    """The simulated means that finite r explains, if that is known."""
    theory = point.theory
    if theory is None or theory.low is None or theory.high is None:
        return None
    return [theory.low, theory.high]


def data(comparison: Comparison) -> Data:
    """The comparison for JSON. What is past the budget, or needs equal nodes, may be null."""
    points = [
        {
            "r": point.r,
            "mean": point.simulation.mean,
            "standard_error": point.simulation.standard_error,
            "interval": point.interval,
            "events": point.simulation.events,
            "theory": point.theory and point.theory.mean,
            "finite_r": _finite_r(point),
            "predicted": point.prediction and point.prediction.mean,
            "distance": point.distance,
        }
        for point in comparison.points
    ]
    analysis, first = comparison.analysis, comparison.points[0]
    return heading(analysis) | {
        "clock_mean": str(analysis.clock.mean())
        if first.theory and not comparison.network
        else None,
        "beta": _beta(comparison),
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
    lines = [f"beta = {_beta(comparison)} ({comparison.regime}), {runs:,} runs at each r", ""]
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
            allowed = " to ".join(f"{x / theory.mean:.4g}" for x in _finite_r(point) or ())
            row += [f"{theory.mean:.5g}", f"{mean / theory.mean:.3f}", allowed or "unknown"]
            row += [f"{point.distance:.3f}"]
        rows.append(row)
    columns = list(zip(*rows, strict=False))  # without theory, its titles are left out
    aligned = [[cell.rjust(max(map(len, column))) for cell in column] for column in columns]
    return "\n".join("   ".join(line) for line in zip(*aligned, strict=True))


def _plot(comparison: Comparison, ax: Axes | None) -> Axes:
    """The simulated mean over theory, against the range that finite r explains."""
    from .._report.plots.canvas import axes, font_size, legend

    ax, points = axes(ax), comparison.points
    r = [point.r for point in points]
    scales = [point.theory.mean if point.theory else 1 for point in points]
    means = [p.simulation.mean / scale for p, scale in zip(points, scales, strict=True)]
    tops = [p.interval[1] / scale for p, scale in zip(points, scales, strict=True)]
    errors = [top - mean for top, mean in zip(tops, means, strict=True)]
    style: Data = {"fmt": "o-", "capsize": 2, "markersize": 3, "linewidth": 1}
    ax.errorbar(r, means, errors, label="simulation, 95% interval", **style)
    ax.set(xscale="log", xlabel="$r$", ylabel="mean transition time")
    ax.margins(0.14, 0.15)
    if points[0].theory:
        ax.axhline(1, color="black", linewidth=0.8)
        ax.set_ylim(ax.get_ylim())  # the ranges below can be huge at small r
        ranges = [
            (point.r, found[0] / scale, found[1] / scale)
            for point, scale in zip(points, scales, strict=True)
            if (found := _finite_r(point))
        ]
        if ranges:
            style = {"color": "0.87", "linewidth": 8, "zorder": 0}
            ax.vlines(*zip(*ranges, strict=True), label="what finite $r$ explains", **style)
        above = ax.secondary_xaxis("top")
        above.set_xticks(r, [f"{point.distance:.3f}" for point in points])
        above.minorticks_off()
        above.tick_params(labelsize=font_size(ax) - 1)
        above.set_xlabel(f"{comparison.metric} distance to the limit law", size=font_size(ax) - 1)
        ax.set_ylabel("simulated mean / formula")
    ax.set_title(rf"$\beta$ = {_beta(comparison)}, {comparison.regime}", size=font_size(ax))
    legend(ax)
    return ax
