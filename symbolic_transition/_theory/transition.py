"""The mean and the law of the transition time T, in each regime."""

import math
from collections.abc import Callable
from functools import lru_cache, partial

import sympy
from sympy import Expr, log

from .._formula.distribution import Distribution
from .._formula.nodes import complement
from .._formula.parts import DELTA, KAPPA, MU, QUEUE, THETA, C, Definitions
from .._formula.where import Where
from ..symbols import B, x
from .clocks import Clock
from .regime import Beta, Regime

NO_SCALE = "Nothing has to wait here: the mean is 0, so there is no law on the scale of the mean."


@lru_cache(maxsize=64, typed=True)
def theta(d: int | Expr) -> Expr:
    """θ = d·B^−(d−1): a fork of degree d completes at rate θ/Q^α (Thm 1.2)."""
    return d * B ** (1 - d)


def prefactor(d: int | Expr, regime: Regime) -> Expr:
    """F = 1/θ, 1/(θ + δ) or 1/δ in the three regimes (Thm 1.2)."""
    if regime == Regime.CRITICAL:
        return 1 / (theta(d) + DELTA)
    return 1 / (theta(d) if regime == Regime.SUBCRITICAL else DELTA)


def mean(clock: Callable[[], Clock], beta: Beta) -> Where:
    """The leading term of E[T]. The clock is asked for only if the regime needs it."""
    if beta.d == 0:
        return Where(sympy.S.Zero)
    if beta.regime == Regime.SUBCRITICAL:
        return subcritical_mean(clock(), beta.d, beta.value)
    if beta.regime == Regime.CRITICAL:
        return critical_mean(clock(), beta.d)
    return supercritical_mean()


def law(clock: Callable[[], Clock], beta: Beta) -> Distribution:
    """The limit law of T/E[T]. The clock is asked for only if the regime needs it."""
    if beta.d == 0:
        raise ValueError(NO_SCALE)
    if beta.regime == Regime.SUBCRITICAL:
        return subcritical_law(clock())
    if beta.regime == Regime.CRITICAL:
        return critical_law(clock(), theta(beta.d) / DELTA)
    return supercritical_law()


def subcritical_mean(clock: Clock, d: int | Expr, beta: Expr) -> Where:
    """E[T] ~ E[S]·Q^α/θ (Thm 3.3 (I), averaged over the paths as in Thm 3.2)."""
    return Where(clock.mean * QUEUE ** (beta * (d - 1)) / theta(d))


def critical_mean(clock: Clock, d: int | Expr) -> Where:
    """E[T] ~ (1 − E[e^(−Sδ/θ)])·Q/δ (Thm 3.3 (II), with the queue before each step)."""
    return Where(complement(clock.laplace(DELTA / THETA)) * QUEUE / DELTA, {THETA: theta(d)})


def supercritical_mean() -> Where:
    """E[T] ~ Q/δ, the time in which the queues of U run empty (Thm 3.3 (III))."""
    return Where(QUEUE / DELTA)


def subcritical_law(clock: Clock) -> Distribution:
    """T/E[T] tends to S/E[S] (Thm 3.5 (I))."""
    shape = clock.shape()
    return scaled_law(shape, shape.mean)


def supercritical_law() -> Distribution:
    """T/E[T] tends to 1 (Thm 3.5 (III))."""
    return Distribution.point_mass(1)


def critical_law(clock: Clock, kappa: Expr, unit: Expr = C) -> Distribution:
    """T·δ/Q tends to 1 − e^(−S/κ), whose mean is C. This is the law of that over ``unit``.

    It is Thm 1.2 (II) for one fork, and otherwise a conjecture.
    """
    parts = {KAPPA: kappa, C: complement(clock.laplace(1 / KAPPA))}
    time = -KAPPA * log(1 - unit * x)  # P(T/E[T] > x) = P(S > −κ·log(1 − Cx))
    moment = partial(critical_moment, clock, unit)
    return changed_time(clock, time, parts, moment, end=1 / unit, within=int(unit == C))


def critical_moment(clock: Clock, unit: Expr, n: int) -> Expr:
    """E[(1 − e^(−S/κ))^n]/unit^n, by the binomial theorem."""
    lost = {i: complement(clock.laplace(i / KAPPA)) for i in range(2, n + 1)}
    terms = ((-1) ** i * math.comb(n, i) * lost[i] for i in lost)
    return (n * C - sympy.Add(*terms)) / unit**n


def scaled_law(clock: Clock, scale: Expr) -> Distribution:
    """The law of X = S/μ, with P(X > x) = P(S > μx), for μ = ``scale``."""
    moment, laplace = partial(_scaled_moment, clock, scale), partial(_scaled_laplace, clock, scale)
    variance = partial(_scaled_variance, clock, scale)
    return changed_time(
        clock, MU * x, {MU: scale}, moment, speed=MU, laplace=laplace, variance=variance
    )


def changed_time(
    clock: Clock,
    time: Expr,
    parts: Definitions,
    moment: Callable[[int], Expr],
    *,
    speed: Expr | None = None,
    laplace: Callable[[Expr], Expr] | None = None,
    variance: Callable[[], Expr] | None = None,
    end: Expr = sympy.oo,
    within: int = 0,
) -> Distribution:
    """The law with P(X > x) = P(S > t(x)) for x < ``end``. Its density has the factor t′(x)."""
    density = partial(_density, clock, time, time.diff(x) if speed is None else speed)
    survival = partial(clock.sf, time)
    return Distribution(survival, density, moment, laplace, parts, end, within, variance=variance)


def _density(clock: Clock, time: Expr, speed: Expr) -> Expr:
    return speed * clock.pdf(time)


def _scaled_moment(clock: Clock, scale: Expr, n: int) -> Expr:
    moment = clock.mean if n == 1 else clock.moment(n)
    return moment if scale is sympy.S.One else moment / scale**n


def _scaled_variance(clock: Clock, scale: Expr) -> Expr:
    return clock.variance() / scale**2


def _scaled_laplace(clock: Clock, scale: Expr, s: Expr) -> Expr:
    return clock.laplace(s / scale)
