"""Single steps along a path (Prop 4.3, Prop 4.6, Thm 4.7 and Appendix A).

A step has the degree d and n choices. ``earlier`` is the clock of the critical steps before it,
whose θ is the named part.
"""

from collections.abc import Sequence
from functools import lru_cache

import sympy
from sympy import Expr

from .._formula.distribution import Distribution
from .._formula.nodes import Ratio
from .._formula.parts import DELTA, THETA, Definitions, Part, StepPart
from .._model.regime import Beta, Regime
from ..symbols import gamma_U
from .clocks import Clock, Stages
from .transition import time_change

_SUMMED = 3  # past this many critical steps, the recursion names each γ_U^(k) to stay short


def f(n: Expr, regime: Regime) -> Expr:
    """f_k = 1/n for a subcritical step, and (θ + δ)/(nθ + δ) for a critical one (Prop 4.3)."""
    return Ratio(THETA + DELTA, n * THETA + DELTA) if regime == Regime.CRITICAL else sympy.S.One / n


def queue_left(earlier: Clock, power: Expr = sympy.S.One) -> Expr:
    """E[(queue/first queue)^p] = E[e^(−pS/κ)] = ∏ nθ/(nθ + pδ); Thm 4.7 (II) is p = 1."""
    return earlier.laplace(power * DELTA / THETA)


def subcritical_time(queue: Expr, n: Expr, beta: Beta, earlier: Clock) -> Expr:
    """E[queue^p]/(n·θ_d), with p = β(d − 1), from this first queue (Prop 4.3 (I))."""
    power = beta.value * (beta.d - 1)
    return beta.unit(queue) / n * (queue_left(earlier, power) if power != 0 else 1)


@lru_cache(maxsize=1024)  # a sweep meets the same few steps again and again
def critical_time(queue: Expr, n: Expr) -> Expr:
    """queue/(nθ + δ), from the mean queue before the step (Prop 4.3 (II))."""
    return queue / (n * THETA + DELTA)


def supercritical_time(queue: Expr) -> Expr:
    """queue/δ: the first supercritical step lasts until the queues are empty (Thm 1.2 (III))."""
    return queue / DELTA


def step_law(n: Expr, beta: Beta) -> Distribution:
    """The time of a step over its mean: Thm 1.2 for a fork that is n times as fast.

    This is Prop 4.6 for a subcritical step, and Appendix A for a critical one.
    """
    one = sympy.S.One  # the scale of the time drops out
    kappa = n * beta.theta() / DELTA if beta.regime == Regime.CRITICAL else one
    return time_change(beta.regime, one, kappa, one, {}).law(Stages([1]))


@lru_cache(maxsize=64)  # each step asks for it several times
def recursion(critical: tuple[tuple[int, Expr], ...]) -> Definitions:
    """f′_k = γ_U^(k−1)/(n_k·θ + δ) for the critical steps (k, n_k), as parts (Thm 4.7 (II))."""
    parts, numbers = {}, [k for k, _ in critical]
    for i, (k, n) in enumerate(critical):
        before = gamma_after(numbers[max(0, i - _SUMMED - 1) : i])
        if i >= _SUMMED:
            parts[_gamma(numbers[i - 1])], before = before, _gamma(numbers[i - 1])
        parts[f_prime(k)] = critical_time(before, n)
    return parts


def gamma_after(numbers: Sequence[int]) -> Expr:
    """γ_U^(k) = γ_U − δ·Σ f′_i = γ_U^(k−1) − δ·f′_k, after these critical steps (Thm 4.7 (II))."""
    if len(numbers) > _SUMMED:
        return _gamma(numbers[-2]) - DELTA * f_prime(numbers[-1])
    return gamma_U - DELTA * sympy.Add(*map(f_prime, numbers))


@lru_cache(maxsize=256)
def f_prime(k: int) -> Part:
    """f′_k as a named part."""
    return StepPart(f"f_prime_{k}", positive=True)


def _gamma(k: int) -> Part:
    return Part(f"gamma_{k}", positive=True)
