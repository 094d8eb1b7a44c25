"""Which result of the theory applies to a step of a path."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import sympy
from sympy import Expr

from .. import symbols
from .._base.errors import NoFormula
from .._formula.parts import QUEUE, THETA
from .._formula.provenance import Provenance, because
from .._formula.where import Where
from .._model.regime import Beta, Regime
from .._theory import sources, steps as theory
from .._theory.clocks import Stages
from .targets import Pair


class FirstSteps(NamedTuple):
    """The first steps of a signature at one β. The last of them is "the step"."""

    pairs: Sequence[Pair]
    beta: Beta

    def critical(self) -> list[tuple[int, int | Expr]]:
        """The number k and the n_k of each critical step."""
        numbered = enumerate(self.pairs, 1)
        return [(k, n) for k, (d, n) in numbered if self.beta.step(d) == Regime.CRITICAL]

    def emptied(self) -> bool:
        """Whether a step is supercritical, so that the queues of U have run out."""
        degrees = sorted({d for d, _ in self.pairs}, key=lambda d: d != self.beta.d)
        return any(self.beta.step(d) == Regime.SUPERCRITICAL for d in degrees)

    def before(self) -> FirstSteps:
        """The steps before the last. Raises ``ValueError`` if one of them is supercritical."""
        earlier = FirstSteps(self.pairs[:-1], self.beta)
        if earlier.emptied():
            raise ValueError(
                f"Step {len(self.pairs)} comes after a supercritical step, from which on the "
                f"network no longer follows the algorithm ({sources.CUT_PATH}). Ask for an earlier "
                "step."
            )
        return earlier

    def regime(self) -> Regime:
        """The regime of the step."""
        self.before()
        return self.beta.step(self.pairs[-1][0])

    def f(self) -> tuple[Where, Provenance]:
        """f_k."""
        if self.regime() == Regime.SUPERCRITICAL:
            raise ValueError(
                f"Step {len(self.pairs)} is supercritical at this beta, and f_k is defined for "
                f"subcritical and critical steps only."
            )
        value = theory.f(self.pairs[-1][1], self.regime())
        return self._where(value, False), because("published", "{}.", sources.STEP_MEAN)

    def queue(self, first: Expr, recursive: bool) -> tuple[Where, Provenance]:
        """The mean queue after these steps, from a ``first`` one of γ_U r, or of γ_U."""
        if self.emptied():
            return Where(sympy.S.Zero), sources.QUEUE_LEFT
        if recursive:
            value = theory.gamma_after([k for k, _ in self.critical()])
        else:
            value = first * theory.queue_left(self._clock())
        return self._where(value, recursive), sources.QUEUE_LEFT

    def time(self, first: Expr, recursive: bool) -> tuple[Where, Provenance]:
        """The mean time of the step from a ``first`` queue of γ_U r. With γ_U it is f′_k."""
        (degree, n), regime, earlier = self.pairs[-1], self.regime(), self.before()
        queue = earlier.queue(first, recursive)[0].body
        if regime == Regime.CRITICAL:
            value = theory.critical_time(queue, n)
            theorem = sources.part(sources.QUEUES, regime)
            return self._where(value, recursive), because("published", "{}.", theorem)
        if regime == Regime.SUPERCRITICAL:
            return earlier._where(theory.supercritical_time(queue), recursive), sources.LAST_STEP
        if degree == 0:
            return Where(sympy.S.Zero), because("derived", "A step of degree 0 takes no time.")
        if self.beta.activation and first != QUEUE and degree != 1:
            raise NoFormula(
                "f'_k is the factor of a power of r, and this rate is no power. Use "
                "nucleation_mean."
            )
        value = theory.subcritical_time(first, n, self.beta.at_degree(degree), earlier._clock())
        theorem = sources.part(sources.STEP_MEAN, regime)
        source = because("published" if first == QUEUE else "derived", "{}.", theorem)
        if earlier.critical() and degree != 1:
            source = sources.POWER_OF_QUEUE
        elif first != QUEUE and len(self.pairs) == 1 and self.beta.regime == Regime.CRITICAL:
            source = sources.FIRST_F_PRIME
        return self._where(value, False), source

    def total(self) -> Where:
        """r·Σ f′_k over the critical steps, by the recursion."""
        parts = (theory.f_prime(k) for k, _ in self.critical())
        return self._where(symbols.r * sympy.Add(*parts), True)

    def _clock(self) -> Stages:
        return Stages(n for _, n in self.critical())

    def _where(self, value: Expr, recursive: bool) -> Where:
        if not (critical := self.critical()):
            return Where(value)
        parts = {THETA: self.beta.at_degree(self.pairs[critical[0][0] - 1][0]).theta()}
        return Where(value, {**parts, **theory.recursion(tuple(critical))} if recursive else parts)
