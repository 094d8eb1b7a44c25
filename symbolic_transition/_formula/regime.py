"""The three regimes, and the range of β that a formula is made for."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import sympy

from .. import symbols
from .._base.numbers import is_float, rational


class Regime(StrEnum):
    """How β(d − 1) compares with 1, for a step of degree d or a graph with d* = d (Def 2.14)."""

    SUBCRITICAL = "subcritical"
    CRITICAL = "critical"
    SUPERCRITICAL = "supercritical"

    def __repr__(self) -> str:
        return repr(self.value)


def critical_beta(degree: int) -> sympy.Expr:
    """1/(d − 1), which is infinite for d ≤ 1."""
    return sympy.Rational(1, degree - 1) if degree > 1 else sympy.oo


def regime_of(beta: sympy.Expr, degree: int) -> Regime:
    """The regime of a fork of this degree at an exact β."""
    alpha = beta * (degree - 1)
    if alpha == 1:
        return Regime.CRITICAL
    return Regime.SUBCRITICAL if alpha < 1 else Regime.SUPERCRITICAL


def exact_beta(value: Any, d_star: int) -> sympy.Rational:
    """A positive β. A float must not be a near miss of the threshold of a degree up to d*."""
    beta = rational(value, "beta")
    if beta.p <= 0:
        raise ValueError(f"beta must be positive, not {value}.")
    if is_float(value):
        m = (2 * beta.q + beta.p) // (2 * beta.p)
        if 1 <= m < d_star and 0 < abs(beta.p * m - beta.q) * 10**12 <= beta.q * m:
            raise ValueError(
                f"beta = {float(value)!r} is within 1e-12 of the threshold {sympy.Rational(1, m)} "
                f"but not on it, which looks like a rounding error. Give a string: "
                f"'{sympy.Rational(1, m)}' for the threshold, or '{float(value)!r}' for this value."
            )
    return beta


@dataclass(frozen=True)
class Beta:
    """What is known of β: nothing, its regime for the degree ``d_star``, or its value too."""

    d_star: int
    regime: Regime | None = None
    value: sympy.Expr = symbols.beta

    @staticmethod
    def read(beta: Any, d_star: int) -> Beta:
        """From a number, a string such as ``"1/3"``, or the name of a regime."""
        word = beta.strip().lower() if isinstance(beta, str) else ""
        if not word.isalpha():
            value = exact_beta(beta, d_star)
            return Beta(d_star, regime_of(value, d_star), value)
        if word not in tuple(Regime):
            raise ValueError(
                f"beta must be a number such as '1/3', or one of {', '.join(Regime)}; not {beta!r}."
            )
        regime = Regime(word)
        if d_star <= 1 and regime != Regime.SUBCRITICAL:
            raise ValueError(
                f"There is no {regime} regime when d* = {d_star}: every beta is subcritical."
            )
        if regime == Regime.CRITICAL:
            return Beta(d_star, regime, critical_beta(d_star))
        return Beta(d_star, regime)

    def step(self, degree: int) -> Regime:
        """The class of a step of this degree."""
        if self.value.is_number:
            return regime_of(self.value, degree)
        if degree <= 1 or self.regime == Regime.SUBCRITICAL:
            return Regime.SUBCRITICAL
        if degree == self.d_star:
            return Regime.SUPERCRITICAL
        raise ValueError(
            f"In the supercritical regime, the class of a step of degree {degree} depends on beta. "
            f"Give beta as a number."
        )

    def condition(self) -> Any:
        """The range of β, as a sympy relation."""
        threshold = critical_beta(self.d_star)
        if self.value.is_number:
            return sympy.Eq(symbols.beta, self.value)
        if self.regime is None or self.d_star <= 1:
            return sympy.true
        if self.regime == Regime.SUBCRITICAL:
            return symbols.beta < threshold
        return symbols.beta > threshold

    def at(self, value: Any) -> Beta:
        """This range narrowed to one value, which must lie in it."""
        new = Beta.read(value, self.d_star)
        if not new.value.is_number:
            raise ValueError(f"Substitute a number for beta, not the name of a regime ({value}).")
        if self.value.is_number and new.value != self.value:
            raise ValueError(
                f"This formula is for beta = {self.value}, not {new.value}. Ask for it again "
                f"with the new beta."
            )
        if self.regime not in (None, new.regime):
            raise ValueError(
                f"This formula holds in the {self.regime} regime, {self.condition()}, but "
                f"beta = {new.value} is {new.regime}. Ask for it again with that beta."
            )
        return new
