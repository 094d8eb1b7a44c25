"""What every subject with a clock answers: its regime, its mean and its law."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import sympy
from sympy import Expr

from .._base.aliases import BetaLike
from .._formula.distribution import Distribution, Grounds
from .._formula.formula import Formula
from .._formula.laws import Law
from .._formula.nodes import tidy
from .._formula.parts import Part
from .._formula.provenance import Provenance, because, only
from .._formula.quantity import Variable, mean_of
from .._formula.setting import Setting
from .._formula.where import Where
from .._theory import transition as theory
from .._theory.clocks import Clock
from .._theory.model import LIMIT
from .._theory.regime import Beta, Regime, Undecided, critical_beta
from . import sources

#: What of the clock a result depends on: its mean, its law, or its law up to scale.
Feature = Literal["mean", "law", "shape"]

TIME, CLOCK = Variable(Part("T")), Variable(Part("S"))


def _no_twins(feature: Feature) -> Provenance:
    return ()


@dataclass(frozen=True)
class Transition:
    """A random time with its slowest degree and its clock, and all else that its results carry."""

    d: int | Expr
    clock: Callable[[], Clock]
    time: Variable = TIME
    clock_name: Variable = CLOCK
    twins: Callable[[Feature], Provenance] = _no_twins
    one_fork: bool = False  # then Thm 1.2 applies
    source: Provenance = ()  # of a time that the paper does not treat, in place of its theorems
    remarks: Provenance = ()
    setting: Setting = field(default_factory=Setting)
    grounds: Grounds | None = None  # for the formulas of a law whose clock is guessed piecemeal

    def beta(self, beta: BetaLike) -> Beta:
        """A user's β, with its regime."""
        return Beta.read(beta, self.d, self.setting)

    def mean(self, beta: BetaLike | None) -> Formula:
        """The leading term of the mean at one β or regime, or in all three for ``None``."""
        if beta is not None or self.d in (0, 1):
            try:
                known = self.beta(Regime.SUBCRITICAL if beta is None else beta)
            except Undecided:  # the cases are then those of a symbolic degree
                return self.mean(None).subs({"beta": beta})
            where = theory.mean(self.clock, known)
            return self.as_mean(where, self._mean_source(known.regime), known.setting())
        every = [self.beta(regime) for regime in Regime]
        where = in_three_cases([theory.mean(self.clock, known) for known in every], self.d)
        grounds = (only(known.condition(), self._mean_source(known.regime)) for known in every)
        return self.as_mean(
            where, sum(grounds, because("published")), Setting(degree=sympy.S(self.d))
        )

    def as_mean(self, where: Where, source: Provenance, beta: Setting) -> Formula:
        """An expression as the leading term of the mean."""
        quantity = mean_of(self.time, "leading" if self.d != 0 else "equal")
        return Formula(
            Where(tidy(where.body), where.parts),
            quantity,
            source + self._remarks(),
            self.setting + beta + LIMIT,
        )

    def law(self, beta: BetaLike) -> Law:
        """The limit law of the time over its mean."""
        known = self.beta(beta)
        distribution, scaled = theory.law(self.clock, known), self.time._replace(scaled=True)
        distribution = replace(distribution, grounds=self.grounds)
        source = self._law_source(known.regime) + self._remarks()
        return Law(distribution, scaled, "limit", source, self.setting + known.setting() + LIMIT)

    def clock_law(self) -> Law:
        """The law of S."""
        law = (
            theory.scaled_law(self.clock(), sympy.S.One)
            if self.d != 0
            else Distribution.point_mass(0)
        )
        source = sources.CLOCK + self.twins("law") + self.remarks
        law = replace(law, grounds=self.grounds) if self.grounds else law
        return Law(law, self.clock_name, "equal", source, self.setting)

    def _remarks(self) -> Provenance:
        return sources.small_degree(self.d) + self.remarks

    def _mean_source(self, regime: Regime) -> Provenance:
        if self.d == 0:
            return self.source or sources.NO_WAIT
        if self.source:
            feature: Feature = "mean" if regime == Regime.SUBCRITICAL else "law"
            return self.source + (self.twins(feature) if regime != Regime.SUPERCRITICAL else ())
        if regime == Regime.SUBCRITICAL:
            return self._subcritical("Thm 3.3 (I)") + self.twins("mean")
        if regime == Regime.CRITICAL:
            return sources.CRITICAL_MEAN + self.twins("law")
        return sources.SUPERCRITICAL_MEAN

    def _law_source(self, regime: Regime) -> Provenance:
        if regime == Regime.SUBCRITICAL:
            return self._subcritical("Thm 3.5 (I)") + self.twins("shape")
        if regime == Regime.CRITICAL and self.one_fork:  # which the paper has right in Thm 1.2
            return because("published", "Thm 1.2 (II).") + sources.if_refuted(self.twins("law"))
        if regime == Regime.CRITICAL:
            return sources.CRITICAL_LAW + self.twins("law")
        return self.source + sources.SUPERCRITICAL_LAW

    def _subcritical(self, theorem: str) -> Provenance:
        if self.source:
            return self.source
        if self.one_fork and not self.time.given:
            return because("published", "Thm 1.2 (I).")
        if self.time.given:
            return because("published", f"{theorem}.")
        return because("derived", f"{theorem}, averaged over the paths as in Thm 3.2.")


def in_three_cases(means: Sequence[Where], d: int | Expr) -> Where:
    """The means of the three regimes as one formula in β."""
    conditions = [*(Beta(d, regime).condition() for regime in list(Regime)[:2]), True]
    body = sympy.Piecewise(*zip([where.body for where in means], conditions, strict=True))
    return Where(body, {part: value for where in means for part, value in where.parts.items()})


class Timed:
    """A random time T that has a clock: that of a graph, a path, a node or a family.

    Wherever ``beta`` is asked for, it is a number, a string such as ``"1/3"``, or the name of a
    regime. Below, d is the degree of the slowest steps, θ = d·B^−(d−1) and δ = c − ρ_U.
    """

    def _transition(self) -> Transition:
        raise NotImplementedError

    @property
    def critical_beta(self) -> Expr:
        """The threshold 1/(d − 1) between the regimes. It is infinite for d ≤ 1."""
        return critical_beta(self._transition().d)

    def regime(self, beta: BetaLike) -> Regime:
        """Decide exactly whether β(d − 1) is below 1, equal to 1 or above 1.

        Parameters
        ----------
        beta
            The exponent of the activation rate.

        Returns
        -------
        Regime
            It equals ``"subcritical"``, ``"critical"`` or ``"supercritical"``.

        Raises
        ------
        ValueError
            If β is not positive, or is a float that misses a threshold by a rounding error.

        Examples
        --------
        >>> import symbolic_transition as st
        >>> st.analyze(st.graphs.complete(4, 1)).regime("1/3")
        'critical'
        """
        return self._transition().beta(beta).regime

    @property
    def clock(self) -> Law:
        """The law of the clock S, of which T is a function in every regime.

        Along a path, S adds an independent exponential of rate n_k for each step of degree d.

        Raises
        ------
        TooLarge
            If it would take more work than the budget allows.

        Examples
        --------
        >>> import symbolic_transition as st
        >>> st.analyze(st.graphs.disjoint_forks(2)).clock.cdf()
        1 - 2*exp(-x) + exp(-2*x)
        """
        return self._transition().clock_law()

    def mean(self, beta: BetaLike | None = None) -> Formula:
        """Give the leading term of E[T] as r → ∞.

        It is E[S]·(γ_U r)^(β(d−1))/θ when subcritical, (1 − E[e^(−Sδ/θ)])·γ_U r/δ when critical,
        and γ_U r/δ when supercritical (Thms 3.2 and 3.3).

        Parameters
        ----------
        beta
            The exponent, or a regime. Without it the formula has all three cases.

        Returns
        -------
        Formula
            It knows its range of β, and refuses values outside it.

        Raises
        ------
        ValueError
            If the regime does not exist, as the critical one does not for d ≤ 1.
        TooLarge
            If the clock would take more work than the budget allows.

        Examples
        --------
        >>> import symbolic_transition as st
        >>> st.analyze(st.graphs.complete(2, 1)).mean("critical")
        gamma_U*r/(2/B + c - rho_U)
        """
        return self._transition().mean(beta)

    def law(self, beta: BetaLike) -> Law:
        """Give the limit law of T/E[T] as r → ∞.

        It is that of S/E[S] when subcritical, and the point mass at 1 when supercritical
        (Thm 3.5). In the critical regime, which the paper leaves open, it is conjectured to be
        that of (1 − e^(−S/κ))/C, with κ = θ/δ and C = 1 − E[e^(−S/κ)].

        Parameters
        ----------
        beta
            The exponent, or a regime.

        Returns
        -------
        Law
            Its functions and moments are formulas.

        Raises
        ------
        ValueError
            If the regime does not exist, or if d = 0, so that the mean is 0.
        TooLarge
            If the clock would take more work than the budget allows.

        Examples
        --------
        >>> import symbolic_transition as st
        >>> st.analyze(st.graphs.complete(2, 1)).law("subcritical").sf()
        exp(-x)
        """
        return self._transition().law(beta)


def transition_of(subject: Timed) -> Transition:
    """The degree and the clock behind a subject."""
    return subject._transition()
