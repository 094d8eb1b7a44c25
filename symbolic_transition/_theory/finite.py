"""Conjectured laws of the transition time T itself, at finite r."""

from dataclasses import replace
from functools import partial

import sympy
from sympy import Expr

from .._formula.distribution import Distribution
from .._formula.parts import DELTA, KAPPA, LAMBDA, QUEUE
from ..symbols import x
from .clocks import Clock
from .transition import changed_time, critical_law, theta


def crossover(clock: Clock, d: int, beta: Expr) -> Distribution:
    """T ≈ min(Λ^−1(S), Q/δ), where Λ(t) = ∫ θ/(Q − δu)^α du from 0 to t."""
    alpha, left = beta * (d - 1), QUEUE - DELTA * x
    if alpha == 1:
        return window(clock, d, sympy.S.Zero)
    change = (QUEUE ** (1 - alpha) - left ** (1 - alpha)) * sympy.sign(1 - alpha)
    parts = {KAPPA: theta(d) / DELTA, LAMBDA: sympy.Mul(KAPPA / abs(1 - alpha), change)}
    speed, moment = KAPPA * DELTA * left**-alpha, partial(crossover_moment, clock)
    law = changed_time(clock, LAMBDA, parts, moment, speed=speed, end=QUEUE / DELTA)
    if alpha > 1:
        return law
    last = KAPPA * QUEUE ** (1 - alpha) / (1 - alpha)  # Λ stays finite, so the queues may run out
    return replace(law, atoms={law.end: clock.sf(last)})


def crossover_moment(clock: Clock, n: int) -> Expr:
    """E[T^n] = ∫ n·x^(n−1)·P(S > Λ(x)) dx from 0 to Q/δ."""
    return sympy.Integral(n * x ** (n - 1) * clock.sf(LAMBDA), (x, 0, QUEUE / DELTA))


def window(clock: Clock, d: int, a: Expr) -> Distribution:
    """For α = 1 + a/log r, the crossover tends to the critical law with κ·e^−a for κ."""
    return critical_law(clock, theta(d) * sympy.exp(-a) / DELTA, unit=DELTA / QUEUE)
