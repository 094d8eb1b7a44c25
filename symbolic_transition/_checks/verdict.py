"""Whether a gap between simulation and a limit formula is the slow approach, or a real one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from .._base.aliases import Array
from .._base.errors import require
from .._formula.laws import Law
from .._network.forecast import Forecast
from .._network.model import Model
from .._network.simulation import Simulation

_FALSE_ALARM = 6e-5  # the chance of four standard errors, on either side
_WIDEST = 1.75  # a test that passes formulas further apart than this factor decides nothing
_MOST_RANKS = 2000


class Verdict(StrEnum):
    """The outcome of a comparison of means, at its largest r."""

    AGREES = "agrees"
    APPROACHES = "approaches"
    DISAGREES = "disagrees"
    INCONCLUSIVE = "inconclusive"

    def __repr__(self) -> str:
        return repr(self.value)


@dataclass(frozen=True)
class Theory:
    """What a formula says at one r, and what finite r is expected to do to it."""

    mean: float
    #: The mean after allowing for draining queues, by the crossover formula.
    drained: float
    #: Simulated means from ``low`` to ``high`` can be put down to finite r.
    low: float
    high: float


@dataclass(frozen=True)
class Point:
    """Simulation and theory at one r. ``theory`` is ``None`` if the clock is past the budget."""

    r: float
    simulation: Simulation
    theory: Theory | None
    #: The distance between the law of the scaled times and the limit law.
    distance: float | None

    @property
    def interval(self) -> tuple[float, float]:
        """A 95% confidence interval for the simulated mean."""
        margin = _margin(self.simulation, 0.05)
        return self.simulation.mean - margin, self.simulation.mean + margin


def allow_for_finite_r(
    claim: float, limit: float, crossover: float, forecast: Forecast, model: Model
) -> Theory:
    """Scale a claimed mean by the finite-r effects on the true ``limit``. This is a heuristic.

    Draining queues turn the limit into ``crossover``. From there the time is raised by steps of
    lower order and by a V that loses races, lowered by larger forks that complete first, and moved
    either way by the noise in the queues.
    """
    U, V = model.U, model.V
    used = min(1, crossover / model.emptying_time)
    g = max(model.g * (1 - used) ** U.beta, min(model.g, U.rho / (model.c - U.rho)))
    noise = 2 * used * math.sqrt(2 * U.rho / U.mu * crossover) / model.queue
    latest = model.emptying_time + 2 * forecast.time_when_empty(model)
    races = 1 + 2 * forecast.d_star * (1 + model.g) / (V.B * (V.gamma * model.r) ** V.beta)
    high = min(crossover * (2 * forecast.slowing(g) - 1), latest) * (1 + noise) * races
    low = crossover / (1 + forecast.shortcuts(model.g)) / (1 + noise)
    return Theory(claim, *(claim * value / limit for value in (crossover, low, high)))


def law_distance(sample: Array, law: Law) -> float:
    """Kolmogorov's distance from a sample to a law, or Wasserstein's to a point mass.

    The law is evaluated at no more than 2,000 ranks, so the result may be low by 1/2,000.
    """
    np = require("numpy", "simulate")
    if law.support.is_FiniteSet:
        return float(np.abs(sample - float(law.mean())).mean())
    size = len(sample)
    ranks = np.linspace(0, size - 1, min(size, _MOST_RANKS)).round().astype(int)
    cdf = law.cdf().evaluate(x=np.sort(sample)[ranks])
    return float(max((cdf - ranks / size).max(), ((ranks + 1) / size - cdf).max()))


def judge(points: Sequence[Point], beta: float) -> tuple[Verdict, str]:
    """The verdict on points of rising r, with its reason in a sentence."""
    last, theory = points[-1], points[-1].theory
    if theory is None:
        return Verdict.INCONCLUSIVE, "The exact mean is past the budget. Raise it to compare."
    mean, margin = last.simulation.mean, _margin(last.simulation)
    gap = f"At r = {last.r:g} the simulated mean is off by {mean / theory.mean - 1:+.1%}"
    if theory.low - margin <= mean <= theory.high + margin:
        least, most = (mean - margin) / theory.high, (mean + margin) / theory.low
        if most > _WIDEST * least:
            return Verdict.INCONCLUSIVE, (
                f"{gap}, but noise and finite r are too large to test the formula. "
                "Take a larger r, or more runs."
            )
        passes = f"The formula times any factor from {least:.3f} to {most:.3f} would pass too."
        if abs(mean - theory.mean) <= margin:
            return Verdict.AGREES, f"{gap}, which is within the noise. {passes}"
        return Verdict.APPROACHES, f"{gap}, which finite r explains. {passes}"
    gap += ", more than noise and finite r explain"
    if len(points) > 1 and _gap_persists(points[-2], last, beta):
        return Verdict.DISAGREES, f"{gap}, and the gap does not close as r grows."
    return Verdict.INCONCLUSIVE, f"{gap}. Add a much larger r, to see whether the gap closes."


def _gap_persists(before: Point, after: Point, beta: float) -> bool:
    """Whether the gap left after draining surely falls at less than half its expected exponent."""
    gaps, margins = [], []
    for point in (before, after):
        assert point.theory is not None
        gaps.append(abs(math.log(point.simulation.mean / point.theory.drained)))
        margins.append(_margin(point.simulation, 0.05) / point.simulation.mean)
    shrink = (before.r / after.r) ** (min(beta, 0.5) / 2)
    return gaps[1] - shrink * gaps[0] > math.hypot(margins[1], shrink * margins[0])


def _margin(simulation: Simulation, chance: float = _FALSE_ALARM) -> float:
    quantile = require("scipy.special", "simulate").stdtrit(len(simulation.times) - 1, chance / 2)
    return -float(quantile) * simulation.standard_error
