"""The result of a comparison, as plain data, as a table and as a plot."""

from __future__ import annotations

import math
import textwrap
from dataclasses import dataclass, field

import sympy

from .._analysis.analysis import Analysis
from .._analysis.unequal import Unequal
from .._base.aliases import Axes, Data
from .._graph.interference import Node
from .._graph.wording import shown
from .._model.activation import Activation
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
    beta : sympy.Rational, dict or Activation
        The exponent, that of each node of U if they differ, or the activation function.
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
    node
        The node of V whose wait was compared, or ``None`` for the whole transition.

    Examples
    --------
    >>> import symbolic_transition as st
    >>> result = st.compare({"v": ["a", "b"]}, beta=1, r=[100, 1000])
    >>> result.verdict, result.points[-1].theory.mean
    ('agrees', 400.0)
    """

    analysis: Analysis
    beta: sympy.Rational | dict[Node, sympy.Rational] | Activation = field(hash=False)
    regime: Regime
    points: tuple[Point, ...]
    verdict: Verdict
    reason: str
    network: Unequal | None = None
    _has_atoms: bool = False
    node: Node | None = None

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
        return f"<Comparison at {_rule(self)}, up to r = {self.points[-1].r:g}: {self.verdict}>"


def _beta(comparison: Comparison) -> str:
    beta = comparison.beta
    return f"{min(beta.values())} to {max(beta.values())}" if isinstance(beta, dict) else str(beta)


def _rule(comparison: Comparison, letter: str = "beta") -> str:
    name = "g(Q)" if isinstance(comparison.beta, Activation) else letter
    return f"{name} = {_beta(comparison)}"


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
            "finished": point.simulation.finished.mean(),
            "events": point.simulation.events,
            "theory": point.theory and point.theory.mean,
            "finite_r": _finite_r(point),
            "predicted": point.prediction and point.prediction.mean,
            "distance": point.distance,
        }
        for point in comparison.points
    ]
    analysis, first = comparison.analysis, comparison.points[0]
    has_clock = first.theory and not comparison.network
    is_function = isinstance(comparison.beta, Activation)
    return heading(analysis) | {
        "clock_mean": str(analysis.clock.mean()) if has_clock else None,
        "beta": None if is_function else _beta(comparison),
        "activation": str(comparison.beta) if is_function else None,
        "regime": comparison.regime,
        "runs": len(first.simulation.times),
        "metric": comparison.metric,
        "points": points,
        "verdict": comparison.verdict,
        "reason": comparison.reason,
        "remarks": comparison.points[-1].simulation.notes,
    }


def _text(comparison: Comparison) -> str:
    """The table, how to read it, and the verdict."""
    first, last = comparison.points[0], comparison.points[-1]
    runs = len(first.simulation.times)
    lines = [f"{_rule(comparison)} ({comparison.regime}), {runs:,} runs at each r", ""]
    if comparison.node is not None:
        lines.insert(0, f"The wait of the node {shown(comparison.node)}")
    lines += [_table(comparison), ""]
    if first.theory:
        lines += [
            "finite r: the ratios that the slow approach to the limit explains (a heuristic)."
        ]
    if first.distance is not None:
        noise = f" (noise alone: under {1.36 / runs**0.5:.3f}, 19 times in 20)"
        lines += [
            f"law distance: {comparison.metric}, from T/theory to the limit law"
            f"{noise if comparison.metric == 'Kolmogorov' else ''}.",
        ]
    for text in *last.simulation.notes, f"Verdict: {comparison.verdict}. {comparison.reason}":
        lines += textwrap.wrap(text, 100)
    return "\n".join(lines)


def _row(point: Point) -> dict[str, str]:
    simulation, theory = point.simulation, point.theory
    row = {"r": f"{point.r:g}", "simulated mean": f"{simulation.mean:.5g}"}
    row["95% interval"] = "{:.5g} to {:.5g}".format(*point.interval)
    if simulation.until < math.inf:
        row["finished"] = f"{simulation.finished.sum():,}"
    if theory:
        allowed = " to ".join(f"{x / theory.mean:.4g}" for x in _finite_r(point) or ())
        row["theory"], row["ratio"] = f"{theory.mean:.5g}", f"{simulation.mean / theory.mean:.3f}"
        row["finite r"] = allowed or "unknown"
    if point.distance is not None:
        row["law distance"] = f"{point.distance:.3f}"
    return row


def _table(comparison: Comparison) -> str:
    rows = list(map(_row, comparison.points))
    columns = [[title, *(row[title] for row in rows)] for title in rows[0]]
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
        ax.set_ylabel("simulated mean / formula")
    if points[0].distance is not None:
        above = ax.secondary_xaxis("top")
        above.set_xticks(r, [f"{point.distance:.3f}" for point in points])
        above.minorticks_off()
        above.tick_params(labelsize=font_size(ax) - 1)
        above.set_xlabel(f"{comparison.metric} distance to the limit law", size=font_size(ax) - 1)
    rule = _rule(comparison, r"$\beta$")
    ax.set_title(f"{rule}, {comparison.regime}", size=font_size(ax))
    legend(ax)
    return ax
