"""The formulas of single steps along a path (Prop 4.3, Thm 4.7 and Appendix A)."""

from collections.abc import Sequence
from typing import Any

import sympy

from .. import symbols
from .._formula.parts import DELTA, GROUPS, QUEUE, THETA, Definitions, Part, Ratio, theta
from .._formula.provenance import Provenance
from .._formula.regime import Beta, Regime
from .clock import product_of_ratios

_SUMMED = 3  # past this many critical steps, the recursion names each γ_U^(k) to stay short


class Steps:
    """The first k steps of a signature at one β. The last of them is "the step"."""

    def __init__(self, pairs: Sequence[tuple[int, Any]], beta: Beta) -> None:
        self.pairs, self.beta = pairs, beta

    def critical(self) -> list[tuple[int, Any]]:
        """The number and n_k of each critical step."""
        numbered = enumerate(self.pairs, 1)
        return [(k, n) for k, (d, n) in numbered if self.beta.step(d) == Regime.CRITICAL]

    def emptied(self) -> bool:
        """Whether a step is supercritical, so that the queues of U have run out."""
        top = max((d for d, _ in self.pairs), default=0)
        return self.beta.step(top) == Regime.SUPERCRITICAL

    def before(self) -> "Steps":
        """The steps before the last. Raises ``ValueError`` if one of them is supercritical."""
        earlier = Steps(self.pairs[:-1], self.beta)
        if earlier.emptied():
            raise ValueError(
                f"Step {len(self.pairs)} comes after a supercritical step, from which on the "
                f"network no longer follows the algorithm (Def 3.1). Ask for an earlier step."
            )
        return earlier

    def regime(self) -> Regime:
        """The class of the step."""
        self.before()
        return self.beta.step(self.pairs[-1][0])

    def parts(self) -> Definitions:
        """θ of the critical degree, and each critical f′_k by the paper's recursion."""
        if self.emptied():
            return (
                Steps(self.pairs[:-1], self.beta).parts() if self.beta.value.is_number else GROUPS
            )
        critical = self.critical()
        if not critical:
            return GROUPS
        parts = {**GROUPS, THETA: theta(self.pairs[critical[0][0] - 1][0])}
        numbers = [k for k, _ in critical]
        for i, (k, n) in enumerate(critical):
            if i >= _SUMMED:
                parts[_gamma_part(numbers[i - 1])] = _left_after(numbers[:i])
            before = _left_after(numbers[:i]) if i < _SUMMED else _gamma_part(numbers[i - 1])
            parts[f_prime_part(k)] = before / (n * THETA + DELTA)
        return parts

    def f(self) -> Any:
        """f_k."""
        regime, n = self.regime(), self.pairs[-1][1]
        if regime == Regime.SUPERCRITICAL:
            raise ValueError(
                f"Step {len(self.pairs)} is supercritical at this beta, and f_k is defined for "
                f"subcritical and critical steps only."
            )
        if regime == Regime.CRITICAL:
            return Ratio(THETA + DELTA, n * THETA + DELTA)
        return sympy.S.One / n

    def share(self, power: Any = 1) -> Any:
        """The mean of (queue/initial queue)^power after these steps, none of them supercritical."""
        return product_of_ratios([n for _, n in self.critical()], THETA, power * DELTA)

    def gamma(self, recursive: bool) -> Any:
        """γ_U^(k)."""
        if self.emptied():
            return sympy.S.Zero
        if recursive:
            return _left_after([k for k, _ in self.critical()])
        return symbols.gamma_U * self.share()

    def time(self, queue: Any, recursive: bool) -> tuple[Any, Provenance]:
        """The mean time of the step from the initial ``queue``: γ_U r, or γ_U to get f′_k."""
        (degree, n), regime, earlier = self.pairs[-1], self.regime(), self.before()
        if regime != Regime.SUBCRITICAL:
            scale = 1 if queue == symbols.gamma_U else symbols.r
            level = earlier.gamma(True) * scale if recursive else queue * earlier.share()
            if regime == Regime.CRITICAL:
                return level / (n * THETA + DELTA), Provenance.of("published", "Thm 4.7 (II).")
            note = "The first supercritical step lasts until the queues are empty (Thm 1.2)."
            return level / DELTA, Provenance.of("derived", note)
        if degree == 0:
            return sympy.S.Zero, Provenance.of("derived", "A step of degree 0 takes no time.")
        power = self.beta.value * (degree - 1)
        value = queue**power / (n * theta(degree)) * (earlier.share(power) if power != 0 else 1)
        if earlier.critical() and power != 0:
            note = (
                "After a critical step the queue is random: this takes the mean of its power, "
                "where the print takes the power of its mean."
            )
            return value, Provenance.of("corrected", note)
        if queue != QUEUE and len(self.pairs) == 1 and self.beta.regime == Regime.CRITICAL:
            note = "The print has gamma_U in f'_1 where it needs gamma_U^(beta*(d_1 - 1))."
            return value, Provenance.of("corrected", note)
        return value, Provenance.of("published" if queue == QUEUE else "derived", "Prop 4.3 (I).")


def f_prime_part(k: int) -> Part:
    """f′_k as a named part."""
    return Part(f"f_prime_{k}", positive=True)


def _gamma_part(k: int) -> Part:
    return Part(f"gamma_{k}", positive=True)


def _left_after(critical: list[int]) -> Any:
    """γ_U^(k) after the critical steps with these numbers."""
    if len(critical) > _SUMMED:
        return _gamma_part(critical[-2]) - DELTA * f_prime_part(critical[-1])
    return symbols.gamma_U - DELTA * sympy.Add(*map(f_prime_part, critical))
