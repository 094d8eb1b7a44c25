"""The three regimes (Def 2.14), and the range of β that a result is made for."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum

import sympy
from sympy import Basic, Expr

from .. import symbols
from .._base.aliases import BetaLike
from .._base.numbers import exact_beta
from .._formula.setting import Condition, Setting


class Regime(StrEnum):
    """How β(d − 1) compares with 1, for a step of degree d or a graph with ``d*`` = d (Def 2.14).

    A regime equals its name as a string, and can stand wherever β is asked for.
    """

    SUBCRITICAL = "subcritical"
    CRITICAL = "critical"
    SUPERCRITICAL = "supercritical"

    def __repr__(self) -> str:
        return repr(self.value)


def critical_beta(d: int) -> Expr:
    """1/(d − 1), which is infinite for d ≤ 1."""
    return sympy.Rational(1, d - 1) if d > 1 else sympy.oo


def regime_of(alpha: Expr) -> Regime:
    """Subcritical, critical or supercritical as α < 1, α = 1 or α > 1."""
    if alpha == 1:
        return Regime.CRITICAL
    return Regime.SUBCRITICAL if alpha < 1 else Regime.SUPERCRITICAL


@dataclass(frozen=True)
class Beta:
    """What is known of β: its regime for the degree ``d``, and perhaps its value."""

    d: int
    regime: Regime
    value: Expr = symbols.beta

    @staticmethod
    def read(beta: BetaLike, d: int) -> Beta:
        """From a number, a string such as ``"1/3"``, or the name of a regime."""
        word = beta.strip().lower() if isinstance(beta, str) else ""
        if not word.isalpha():
            value = exact_beta(beta, d)
            return Beta(d, regime_of(value * (d - 1)), value)
        if word not in tuple(Regime):
            raise ValueError(
                f"beta must be a number such as '1/3', or one of {', '.join(Regime)}; not {beta!r}."
            )
        regime = Regime(word)
        if d <= 1 and regime != Regime.SUBCRITICAL:
            raise ValueError(
                f"There is no {regime} regime when d* = {d}: every beta is subcritical."
            )
        return Beta(d, regime, critical_beta(d) if regime == Regime.CRITICAL else symbols.beta)

    def step(self, degree: int) -> Regime:
        """The regime of a step of this degree."""
        if self.value.is_number:
            return regime_of(self.value * (degree - 1))
        if degree <= 1 or self.regime == Regime.SUBCRITICAL:
            return Regime.SUBCRITICAL
        if degree == self.d:
            return Regime.SUPERCRITICAL
        raise ValueError(
            f"In the supercritical regime, the class of a step of degree {degree} depends on beta. "
            f"Give beta as a number."
        )

    def condition(self) -> Basic:
        """The range of β, as a sympy relation."""
        if self.value != symbols.beta:
            return sympy.Eq(symbols.beta, self.value)
        if self.d <= 1:
            return sympy.true
        relation = sympy.Lt if self.regime == Regime.SUBCRITICAL else sympy.Gt
        return relation(symbols.beta, critical_beta(self.d))

    def setting(self) -> Setting:
        """The same range, as a formula checks it."""
        degree, inside = sympy.S(self.d), self.condition()
        if self.value != symbols.beta:
            return Setting(values={symbols.beta: self.value}, degree=degree)
        if inside is sympy.true:
            return Setting()
        other = Regime.SUPERCRITICAL if self.regime == Regime.SUBCRITICAL else Regime.SUBCRITICAL
        complaint = (
            f"This formula holds in the {self.regime} regime, {inside}, but {{}} is %s. "
            "Ask for it again with that beta."
        )
        apart = Condition(sympy.Ne(*inside.args), complaint % Regime.CRITICAL)
        return Setting((apart, Condition(inside, complaint % other, shown=True)), degree=degree)
