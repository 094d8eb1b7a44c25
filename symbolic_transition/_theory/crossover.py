"""The crossover: a conjectured law of T itself at finite r, which joins the three regimes."""

from dataclasses import dataclass
from functools import partial

import sympy
from sympy import Expr

from .._base.errors import NoFormula
from .._formula.distribution import Distribution
from .._formula.parts import DELTA, KAPPA, LAMBDA, QUEUE, Definitions, Part
from .._model.activation import growth
from ..symbols import Q, x
from .clocks import Clock
from .transition import tail_and_density

_U = Part("u", positive=True)


@dataclass(frozen=True)
class Crossover:
    """T ≈ min(Λ^−1(S), ``end``), where ``parts`` define Λ(x), whose derivative is ``speed``.

    ``last`` is Λ at the end, if that is finite. The queues may then run out before the clock does.
    """

    parts: Definitions
    speed: Expr
    end: Expr
    last: Expr | None

    def law(self, clock: Clock) -> Distribution:
        """The law of T."""
        return Distribution(
            *tail_and_density(clock, LAMBDA, self.speed),
            moment=partial(self._moment, clock),
            parts=self.parts,
            end=self.end,
            atoms={} if self.last is None else {self.end: clock.sf(self.last)},
        )

    def _moment(self, clock: Clock, n: int) -> Expr:
        """E[T^n] = ∫ n·x^(n−1)·P(S > Λ(x)) dx from 0 to the end."""
        return sympy.Integral(n * x ** (n - 1) * clock.sf(LAMBDA), (x, 0, self.end))


def of_power(alpha: Expr, theta: Expr, queue: Expr, delta: Expr) -> Crossover:
    """Λ(t) = ∫ θ/(Q − δu)^α du from 0 to t, for a number α other than 1."""
    left = queue - delta * x
    change = (queue ** (1 - alpha) - left ** (1 - alpha)) * sympy.sign(1 - alpha)
    parts = {KAPPA: theta / delta, LAMBDA: sympy.Mul(KAPPA / abs(1 - alpha), change)}
    last = KAPPA * queue ** (1 - alpha) / (1 - alpha) if alpha < 1 else None
    return Crossover(parts, KAPPA * delta * left**-alpha, queue / delta, last)


def of_activation(g: Expr, d: int | Expr) -> Crossover:
    """Λ(t) = d·∫ g(Q − δu)^−(d−1) du from 0 to t."""
    speed = g.xreplace({Q: QUEUE - DELTA * _U}) ** (1 - d)

    def until(time: Expr) -> Expr:
        return d * sympy.Integral(speed, (_U, 0, time))

    end = QUEUE / DELTA
    last = until(end) if _can_run_empty(g, d) else None
    return Crossover({LAMBDA: until(x)}, d * speed.xreplace({_U: x}), end, last)


def _can_run_empty(g: Expr, d: int | Expr) -> bool:
    """Whether Λ stays finite down to Q = 0, by the power that g has there."""
    inverse, index = growth(1 / sympy.posify(g)[0].xreplace({Q: 1 / Q}))
    gap = 1 - index * (d - 1)
    if gap.is_positive or gap.is_negative or (gap == 0 and inverse.is_extended_positive):
        return bool(gap.is_positive)
    raise NoFormula(
        "Sympy cannot decide whether the queues can run empty before the clock ends, which the "
        "crossover needs. Give numbers for the degree and for the constants in g, or use predict."
    )
