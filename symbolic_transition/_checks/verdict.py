"""Whether a gap between simulation and a limit formula is the slow approach, or a real one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from .._base.aliases import Array
from .._base.errors import require
from .._formula.laws import Law
from .._network.forecast import Forecast
from .._network.network import Network
from .._network.simulation import Simulation
from .._prediction.prediction import PredictedWait, Prediction

_FALSE_ALARM = 6e-5  # the chance of four standard errors, on either side
_WIDEST = 1.75  # a test that passes formulas further apart than this factor decides nothing
_MOST_RANKS = 2000
RACE_ERROR = 0.1  # of a trusted prediction
_RACE_ERROR_IN_THE_LIMIT = 0.02


class Verdict(StrEnum):
    """The outcome of a comparison of means, at its largest r. It equals its name as a string.

    :func:`compare` says what each of the four means.
    """

    AGREES = "agrees"
    APPROACHES = "approaches"
    DISAGREES = "disagrees"
    INCONCLUSIVE = "inconclusive"

    def __repr__(self) -> str:
        return repr(self.value)


@dataclass(frozen=True)
class Theory:
    """What a formula says at one r, and what finite r is expected to do to it.

    All but ``mean`` are ``None`` for unequal nodes at an r where the prediction is of no use.

    Attributes
    ----------
    mean : float
        The value of the formula on trial.
    drained : float or None
        The mean to expect at this r: by the crossover, or by the prediction if that was used.
    low, high : float or None
        Simulated means between these can be put down to finite r.
    """

    mean: float
    drained: float | None = None
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Point:
    """Simulation and theory at one r of a :class:`Comparison`.

    Attributes
    ----------
    r : float
        The scale of the first queues.
    simulation : Simulation
        The runs at this r.
    theory : Theory or None
        What the formula says. It is ``None`` if the clock is past the budget.
    distance : float or None
        The distance between the law of the scaled times and the limit law, if that is known.
    prediction : Prediction or None
        The prediction, if ``theory`` takes the effects of finite r from it.
    """

    r: float
    simulation: Simulation
    theory: Theory | None
    distance: float | None
    prediction: Prediction | PredictedWait | None = None

    @property
    def interval(self) -> tuple[float, float]:
        """A 95% confidence interval for the simulated mean."""
        margin = _margin(self.simulation, 0.05)
        return self.simulation.mean - margin, self.simulation.mean + margin


def allow_for_finite_r(
    claim: float, limit: float, crossover: float, forecast: Forecast, network: Network
) -> Theory:
    """Scale a claimed mean by the finite-r effects on the true ``limit``. This is a heuristic.

    Draining queues turn the limit into ``crossover``. From there the time is raised by steps of
    lower order and by a V that loses races, lowered by larger forks that complete first, and moved
    either way by the noise in the queues.
    """
    U, used = network.U, min(1, crossover / network.emptying_time)
    g = max(U.rate(network.queue * (1 - used)), min(network.g, U.resting_rate))
    noise = 2 * used * math.sqrt(2 * U.rho / U.mu * crossover) / network.queue
    latest = network.emptying_time + 2 * forecast.time_when_empty(network)
    races = _lost_races(forecast, network)
    high = min(crossover * (2 * forecast.slowing(g) - 1), latest) * (1 + noise) * races
    low = crossover / (1 + forecast.shortcuts(network.g)) / (1 + noise)
    return Theory(claim, *(claim * value / limit for value in (crossover, low, high)))


def rough_crossover(clock: Law, d: int, limit: float, network: Network) -> float:
    """The mean of the crossover to about 1%, by the midpoint rule. The exact one takes seconds."""
    end = network.emptying_time
    edges = np.append(0, np.geomspace(1e-3 * min(limit, end), min(100 * limit, end), 1000))
    steps, queues = np.diff(edges), network.queue * (1 - (edges[1:] + edges[:-1]) / 2 / end)
    with np.errstate(divide="ignore", over="ignore"):
        ticks = d * steps / np.array([network.U.rate(queue) for queue in queues]) ** (d - 1)
    ticks = np.minimum(ticks, 1e9)
    return float(steps @ clock.sf().evaluate(x=np.cumsum(ticks) - ticks / 2))


def allow_for_bounded_rate(
    claim: float, top: float, forecast: Forecast, network: Network
) -> Theory:
    """Scale a claimed mean by how far the rate stays below its bound ``top``. It is a heuristic."""
    used = min(1, forecast.frozen_time(top) / network.emptying_time)
    g = network.U.rate(network.queue * (1 - used))
    share = forecast.frozen_time(g) / forecast.frozen_time(top)
    return Theory(claim, claim * share, claim * share**2, claim * _lost_races(forecast, network))


def _lost_races(forecast: Forecast, network: Network) -> float:
    """The factor by which a slow V may raise the time. Outside the model, r is not to blame."""
    if network.unmet:
        return 1.0
    return 1 + 2 * forecast.d_star * (1 + network.g) / network.V.rate(network.V.gamma * network.r)


def reaches(prediction: Prediction | PredictedWait, limit: float) -> bool:
    """Whether a prediction at a huge r confirms the limit formula."""
    allowed = _RACE_ERROR_IN_THE_LIMIT * limit + 4 * prediction.standard_error
    return prediction.trusted and abs(prediction.mean - limit) <= allowed


def allow_by_race(
    point: Point, prediction: Prediction | PredictedWait, factors: Sequence[float]
) -> Point:
    """The point with the prediction's account of finite r, if the simulation bears that out.

    ``factors`` are the claimed mean over the limit that the race reaches, here and at a huge r.
    They differ if the claim has terms of lower order, and then either may hold.
    """
    assert point.theory is not None
    mean, simulation = prediction.mean, point.simulation
    room = RACE_ERROR * mean + 4 * prediction.standard_error
    if not prediction.trusted or abs(simulation.mean - mean) > room + _margin(simulation):
        return point
    low, high = (mean - room) * min(factors), (mean + room) * max(factors)
    theory = Theory(point.theory.mean, mean * factors[0], low, high)
    return replace(point, theory=theory, prediction=prediction)


def law_distance(sample: Array, law: Law) -> float:
    """Kolmogorov's distance from a sample to a law, or Wasserstein's if the law has atoms.

    The law is evaluated at no more than 2,000 points, so the result may be low by 1/2,000.
    """
    if law.support.is_FiniteSet:
        return float(np.abs(sample - float(law.mean())).mean())
    size, sample = len(sample), np.sort(sample)
    if law.atoms:  # the area between the two distribution functions
        edges = np.linspace(0, max(sample[-1], float(law.support.sup)), _MOST_RANKS // 4 + 1)
        x = (edges[1:] + edges[:-1]) / 2
        return float(np.abs(law.cdf(x) - np.searchsorted(sample, x) / size).sum() * edges[1])
    ranks = np.linspace(0, size - 1, min(size, _MOST_RANKS)).round().astype(int)
    cdf = law.cdf().evaluate(x=sample[ranks])
    return float(max((cdf - ranks / size).max(), ((ranks + 1) / size - cdf).max()))


def judge(points: Sequence[Point], beta: float) -> tuple[Verdict, str]:
    """The verdict on points of rising r, with its reason in a sentence."""
    last, theory = points[-1], points[-1].theory
    if theory is None:
        return Verdict.INCONCLUSIVE, "The exact mean is past the budget. Raise it to compare."
    mean, margin = last.simulation.mean, _margin(last.simulation)
    gap = f"At r = {last.r:g} the simulated mean is off by {mean / theory.mean - 1:+.1%}"
    if theory.low is None or theory.high is None:
        return Verdict.INCONCLUSIVE, (
            f"{gap}. With unequal nodes only the prediction can say what finite r explains, and "
            "here it is not trusted, or does not reach the limit. Take a larger r."
        )
    if not last.simulation.finished.all() and mean <= theory.high + margin:
        return Verdict.INCONCLUSIVE, f"{gap}, but some runs were cut. Take a larger until."
    finite_r = "finite r" if last.prediction is None else "the prediction for finite r"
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
        return Verdict.APPROACHES, f"{gap}, which {finite_r} explains. {passes}"
    if last.prediction is not None:
        return Verdict.DISAGREES, (
            f"{gap}. The prediction matches the simulation here, and tends to another limit than "
            "this formula."
        )
    gap += ", more than noise and finite r explain"
    if len(points) > 1 and _gap_persists(points[-2], last, beta):
        return Verdict.DISAGREES, f"{gap}, and the gap does not close as r grows."
    return Verdict.INCONCLUSIVE, f"{gap}. Add a much larger r, to see whether the gap closes."


def _gap_persists(before: Point, after: Point, beta: float) -> bool:
    """Whether the gap left after draining surely falls at less than half its expected exponent."""
    gaps, margins = [], []
    for point in (before, after):
        assert point.theory is not None and point.theory.drained is not None
        gaps.append(abs(math.log(point.simulation.mean / point.theory.drained)))
        margins.append(_margin(point.simulation, 0.05) / point.simulation.mean)
    shrink = (before.r / after.r) ** (min(beta, 0.5) / 2)
    return gaps[1] - shrink * gaps[0] > math.hypot(margins[1], shrink * margins[0])


def _margin(simulation: Simulation, chance: float = _FALSE_ALARM) -> float:
    quantile = require("scipy.special", "simulate").stdtrit(len(simulation.times) - 1, chance / 2)
    return -float(quantile) * simulation.standard_error
