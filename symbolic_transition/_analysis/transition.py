"""The mean and the law of the transition time, from a clock: a path's, or a whole graph's."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import sympy

from .. import symbols
from .._base.aliases import BetaLike
from .._formula.content import Content
from .._formula.formula import Formula
from .._formula.laws import Critical, Law, PointMass, Scaled
from .._formula.parts import DELTA, GROUPS, QUEUE, THETA, theta
from .._formula.provenance import Provenance
from .._formula.regime import Beta, Regime, critical_beta
from .._formula.setting import Setting
from .clock import Clock

CRITICAL_MEAN = Provenance.of(
    "corrected", "Thm 3.3 (II), with the queue before each step where the print has the one after."
)
_CRITICAL_LAW = Provenance.of(
    "conjectured",
    "The paper leaves the critical law open. This one comes from a change of time and is not "
    "proved; it reduces to Thm 1.2 for one fork, and has the mean of Thm 3.3 (II) as corrected.",
)
_POINT_MASS = Provenance.of(
    "published",
    "Thm 3.5 (III). The limit law has P(X > 1) = 0, but at finite r that chance stays near 1/2.",
)


@dataclass(frozen=True)
class Transition:
    """The formulas that follow from d* and a clock, which is computed only if one needs it.

    ``doubts(same)`` gives what the count of twins adds to the provenance of a result, where
    ``same`` is the feature of a clock that the result depends on.
    """

    d_star: int
    clock: Callable[[], Clock]
    doubts: Callable[[Callable[[Clock], Any]], Provenance]
    along_path: bool
    one_fork: bool  # then Thm 1.2 applies
    remarks: Provenance = field(default_factory=lambda: Provenance.of("published"))
    counts: frozenset[Any] = frozenset()

    @property
    def _mean(self) -> str:
        return r"<E>[<T> \mid <A>_a]" if self.along_path else r"<E>[<T>]"

    def mean(self, beta: BetaLike | None) -> Formula:
        """The leading term of the mean at one β or regime, or in all three for ``None``."""
        if beta is not None:
            known = Beta.read(beta, self.d_star)
            return self.as_mean(*self._mean_in(known), known)
        if self.d_star <= 1:
            return self.mean(Regime.SUBCRITICAL)
        cases = [self._mean_in(Beta.read(regime, self.d_star)) for regime in Regime]
        threshold = critical_beta(self.d_star)
        ranges = symbols.beta < threshold, sympy.Eq(symbols.beta, threshold), True
        body = sympy.Piecewise(*zip([value for value, _ in cases], ranges, strict=True))
        formula = self.as_mean(body, cases[0][1] + cases[1][1] + cases[2][1], Beta(self.d_star))
        formula._by_regime = {
            regime: source + self.remarks for regime, (_, source) in zip(Regime, cases, strict=True)
        }
        return formula

    def as_mean(self, body: Any, source: Provenance, beta: Beta, parts: Any = None) -> Formula:
        """A leading term of the mean, with its statement."""
        parts = parts or {**GROUPS, THETA: theta(self.d_star)}
        content = Content(body, parts, left=self._mean, leading=self.d_star > 0)
        return Formula(content, source + self.remarks, Setting(beta, counts=self.counts))

    def _mean_in(self, beta: Beta) -> tuple[Any, Provenance]:
        if self.d_star == 0:
            return sympy.S.Zero, Provenance.of("derived", "No node of V has to wait.")
        if beta.regime == Regime.SUPERCRITICAL:
            return QUEUE / DELTA, Provenance.of("published", "Thm 3.3 (III).")
        clock = self.clock()
        if beta.regime == Regime.CRITICAL:
            return QUEUE * clock.drained(THETA, DELTA), CRITICAL_MEAN + self.doubts(_whole_law)
        power = QUEUE ** (beta.value * (self.d_star - 1))
        body = sympy.Mul(clock.mean, power / theta(self.d_star))
        return body, self._source("Thm 3.3 (I)") + self.doubts(lambda clock: clock.mean)

    def law(self, beta: BetaLike) -> Law:
        """The limit law of the transition time over its mean."""
        known = Beta.read(beta, self.d_star)
        if self.d_star == 0:
            raise ValueError(
                "With d* = 0 the mean is 0, so there is no law on the scale of the mean."
            )
        variable = r"<T>/<E>[<T> \mid <A>_a]" if self.along_path else r"<T>/<E>[<T>]"
        setting = Setting(known)
        if known.regime == Regime.SUPERCRITICAL:
            return PointMass(1, variable, _POINT_MASS + self.remarks, setting)
        clock = self.clock()
        if known.regime == Regime.CRITICAL:
            doubts = self.doubts(_whole_law)
            if self.one_fork:
                source = Provenance.of("published", "Thm 1.2 (II).") + doubts.if_refuting()
            else:
                source = _CRITICAL_LAW + doubts
            source += self.remarks
            return Critical(clock, theta(self.d_star) / DELTA, variable, source, setting)
        source = self._source("Thm 3.5 (I)") + self.doubts(Clock.scaled_terms) + self.remarks
        return Scaled(clock, clock.mean, variable, source, setting)

    def clock_law(self) -> Law:
        """The law of S."""
        note = "S adds an exponential of rate n_k for each step of degree d* (Thms 3.2 and 3.5)."
        source = Provenance.of("derived", note) + self.doubts(_whole_law) + self.remarks
        if self.d_star == 0:
            return PointMass(0, "<S>", source, Setting())
        return Scaled(self.clock(), sympy.S.One, "<S>", source, Setting())

    def finite_doubts(self) -> Provenance:
        """What twins and the graph's remarks add to a law at finite r."""
        return self.doubts(_whole_law) + self.remarks

    def _source(self, theorem: str) -> Provenance:
        if self.along_path:
            return Provenance.of("published", f"{theorem}.")
        return Provenance.of("derived", f"{theorem}, averaged over the paths as in Thm 3.2.")


def _whole_law(clock: Clock) -> Any:
    return clock.cdf
