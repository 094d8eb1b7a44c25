"""How the clock S becomes the transition time T: one change of time for each regime.

The clock runs at the rate at which a slowest fork completes, which is θ/Q(t)^α while the queues
fall as Q(t) = Q − δt. It has shown Λ(t) by the time t, so P(T > t) = P(S > Λ(t)).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import sympy
from sympy import Expr, log

from .._base.errors import NoFormula
from .._formula.distribution import Distribution
from .._formula.nodes import complement
from .._formula.parts import DELTA, KAPPA, MU, QUEUE, THETA, C, Definitions
from .._formula.powers import replaced
from .._formula.where import Where
from .._model.regime import Beta, Regime, theta
from ..symbols import x
from .clocks import Clock

NO_SCALE = "Nothing has to wait here: the mean is 0, so there is no law on the scale of the mean."


class TimeChange:
    """T as a function of S, in the limit of large r."""

    uses_clock = True

    def mean(self, clock: Clock) -> Where:
        """The leading term of E[T]."""
        raise NotImplementedError

    def law(self, clock: Clock) -> Distribution:
        """The limit law of T/E[T]."""
        raise NotImplementedError


@dataclass(frozen=True)
class Linear(TimeChange):
    """Subcritical: the queues hardly move, so T = ``unit``·S (Thms 3.3 (I) and 3.5 (I))."""

    unit: Expr

    def mean(self, clock: Clock) -> Where:
        return Where(clock.mean * self.unit)

    def law(self, clock: Clock) -> Distribution:
        shape = clock.shape()
        return Scaled(shape, shape.mean).law()


@dataclass(frozen=True)
class Draining(TimeChange):
    """Critical: T = ``end``·(1 − e^(−S/κ)), where the queues would be empty at the time ``end``.

    The mean is Thm 3.3 (II), with the queue before each step. The law is Thm 1.2 (II) for one
    fork, and Corollary 1 of docs/proof.md for any graph. ``parts`` define the names in κ.
    """

    kappa: Expr
    end: Expr
    parts: Definitions = field(default_factory=dict)

    def mean(self, clock: Clock) -> Where:
        return Where(complement(clock.laplace(1 / self.kappa)) * self.end, self.parts)

    def law(self, clock: Clock) -> Distribution:
        return self.law_in(C, clock)

    def law_in(self, share: Expr, clock: Clock) -> Distribution:
        """The law of T in units of ``share``·``end``. The mean is the share C = 1 − E[e^(−S/κ)]."""
        parts = {KAPPA: replaced(self.kappa, self.parts), C: complement(clock.laplace(1 / KAPPA))}
        shown = -KAPPA * log(1 - share * x)  # P(T/E[T] > x) = P(S > −κ·log(1 − Cx))
        return Distribution(
            *tail_and_density(clock, shown, shown.diff(x)),
            moment=partial(self._moment, share, clock),
            parts=parts,
            end=1 / share,
            within=1 if share == C else 0,
        )

    def _moment(self, share: Expr, clock: Clock, n: int) -> Expr:
        """E[(1 − e^(−S/κ))^n]/share^n, by the binomial theorem."""
        lost = {i: complement(clock.laplace(i / KAPPA)) for i in range(2, n + 1)}
        terms = ((-1) ** i * math.comb(n, i) * lost[i] for i in lost)
        return (n * C - sympy.Add(*terms)) / share**n


@dataclass(frozen=True)
class Constant(TimeChange):
    """Supercritical: T is the ``time`` at which the queues are empty (Thms 3.3 and 3.5 (III))."""

    time: Expr
    uses_clock = False

    def mean(self, clock: Clock) -> Where:
        return Where(self.time)

    def law(self, clock: Clock) -> Distribution:
        if self.time == 0:
            raise NoFormula(NO_SCALE)
        return Distribution.point_mass(1)


def time_change(
    regime: Regime, unit: Expr, kappa: Expr, end: Expr, parts: Definitions
) -> TimeChange:
    """The change for a clock whose ``unit`` lasts this long at first, with κ = ``end``/``unit``."""
    if regime == Regime.SUBCRITICAL:
        return Linear(unit)
    return Draining(kappa, end, parts) if regime == Regime.CRITICAL else Constant(end)


def for_equal_nodes(beta: Beta) -> TimeChange:
    """The change in the paper's model, where the unit is Q^α/θ, κ = θ/δ and the end is Q/δ."""
    if beta.d == 0:
        return Constant(sympy.S.Zero)
    if beta.activation and beta.activation.bounded:
        raise NoFormula(
            "With a bounded rate no fork is much slower than another, so T is no function of the "
            "clock. Its mean is known for a graph or a node: use analyze(graph).mean, or predict."
        )
    parts = {THETA: beta.theta()} if beta.regime == Regime.CRITICAL else {}
    return time_change(beta.regime, beta.unit(QUEUE), THETA / DELTA, QUEUE / DELTA, parts)


def prefactor(d: int | Expr, regime: Regime, B: Expr) -> Expr:
    """F = 1/θ, 1/(θ + δ) or 1/δ in the three regimes (Thm 1.2)."""
    if regime == Regime.CRITICAL:
        return 1 / (theta(d, B) + DELTA)
    return 1 / (theta(d, B) if regime == Regime.SUBCRITICAL else DELTA)


@dataclass(frozen=True)
class Scaled:
    """X = S/μ for μ = ``scale``, so that P(X > x) = P(S > μx)."""

    clock: Clock
    scale: Expr

    def law(self) -> Distribution:
        """The law of X."""
        return Distribution(
            *tail_and_density(self.clock, MU * x, MU),
            moment=self._moment,
            laplace=self._laplace,
            parts={MU: self.scale},
            variance=self._variance,
        )

    def _moment(self, n: int) -> Expr:
        moment = self.clock.mean if n == 1 else self.clock.moment(n)
        return moment if self.scale is sympy.S.One else moment / self.scale**n

    def _variance(self) -> Expr:
        return self.clock.variance() / self.scale**2

    def _laplace(self, s: Expr) -> Expr:
        return self.clock.laplace(s / self.scale)


def tail_and_density(
    clock: Clock, shown: Expr, speed: Expr
) -> tuple[Callable[[], Expr], Callable[[], Expr]]:
    """P(X > x) and its density, if at x the clock has ``shown`` a time and runs at this speed."""
    return partial(clock.sf, shown), partial(_density, clock, shown, speed)


def _density(clock: Clock, shown: Expr, speed: Expr) -> Expr:
    return speed * clock.pdf(shown)
