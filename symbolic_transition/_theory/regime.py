"""The three regimes (Def 2.14), and the range of β that a result is made for."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache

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


class Undecided(ValueError):
    """The regime depends on the value of a symbol."""


def critical_beta(d: int | Expr) -> Expr:
    """1/(d − 1), which is infinite for d ≤ 1."""
    return sympy.oo if d in (0, 1) else sympy.S.One / (d - 1)


def regime_of(alpha: Expr, known: Setting | None = None) -> Regime:
    """Subcritical, critical or supercritical as α < 1, α = 1 or α > 1."""
    if alpha.is_Rational:
        return list(Regime)[1 + (alpha.p > alpha.q) - (alpha.p < alpha.q)]
    for regime, relation in zip(Regime, (sympy.Lt, sympy.Eq, sympy.Gt), strict=True):
        if (known or Setting()).decides(relation(alpha, 1)):
            return regime
    raise Undecided(
        f"The regime depends on whether {alpha} is below, at or above 1. Name the regime, or give "
        f"numbers for the degrees and for beta."
    )


@dataclass(frozen=True)
class Beta:
    """What is known of β: its regime for the degree ``d``, and perhaps its value."""

    d: int | Expr
    regime: Regime
    value: Expr = symbols.beta

    @staticmethod
    def read(beta: BetaLike, d: int | Expr, known: Setting | None = None) -> Beta:
        """From a number, a string such as ``"1/3"``, or the name of a regime."""
        word = beta.strip().lower() if isinstance(beta, str) else ""
        if not word.isalpha():
            value = exact_beta(beta, d)
            return Beta(d, regime_of(value * (d - 1), known), value)
        if word not in tuple(Regime):
            raise ValueError(
                f"beta must be a number such as '1/3', or one of {', '.join(Regime)}; not {beta!r}."
            )
        regime = Regime(word)
        if d in (0, 1) and regime != Regime.SUBCRITICAL:
            raise ValueError(
                f"There is no {regime} regime when d* = {d}: every beta is subcritical."
            )
        return Beta(d, regime, critical_beta(d) if regime == Regime.CRITICAL else symbols.beta)

    def step(self, degree: int | Expr) -> Regime:
        """The regime of a step of this degree, which is at most ``d``."""
        if degree == self.d:
            return self.regime
        if degree in (0, 1) or self.regime != Regime.SUPERCRITICAL:
            return Regime.SUBCRITICAL
        if self.value.is_number:
            return regime_of(self.value * (degree - 1))
        raise Undecided(
            f"In the supercritical regime, the class of a step of degree {degree} depends on beta. "
            f"Give beta as a number."
        )

    def condition(self) -> Basic:
        """The range of β in this regime, as a sympy relation."""
        if self.d in (0, 1):
            return sympy.true
        relation = dict(zip(Regime, (sympy.Lt, sympy.Eq, sympy.Gt), strict=True))[self.regime]
        if sympy.S(self.d).is_number:
            return relation(symbols.beta, critical_beta(self.d))
        return relation(symbols.beta * (self.d - 1), 1)  # which holds for d = 1 too

    @lru_cache(maxsize=256)  # noqa: B019 (it is small and frozen)
    def setting(self) -> Setting:
        """The same range, as a formula checks it."""
        degree = sympy.S(self.d)
        complaint = f"The {self.regime} regime needs a degree of at least 2, but {{}}."
        exists = (Condition(degree >= 2, complaint, True),) * (self.regime != Regime.SUBCRITICAL)
        if self.value != symbols.beta:
            return Setting(exists, values={symbols.beta: self.value}, degree=degree)
        if (inside := self.condition()) is sympy.true:
            return Setting()
        other = Regime.SUPERCRITICAL if self.regime == Regime.SUBCRITICAL else Regime.SUBCRITICAL
        complaint = (
            f"This formula holds in the {self.regime} regime, {inside}, but {{}} is %s. "
            "Ask for it again with that beta."
        )
        apart = Condition(sympy.Ne(*inside.args), complaint % Regime.CRITICAL)
        return Setting((apart, Condition(inside, complaint % other, True)), degree=degree)


def largest(degrees: Collection[int | Expr], known: Setting) -> int | Expr:
    """The largest degree. Every other must be the same, or surely smaller."""
    if all(isinstance(degree, int) for degree in degrees):
        return max(degrees)
    for degree in degrees:
        if all(d == degree or known.decides(sympy.S(d) < degree) for d in degrees):
            return degree
    raise Undecided(
        f"It is not known which of the degrees {', '.join(sorted(map(str, set(degrees))))} is the "
        "largest, or whether two are equal. Say so in how you write them: the same expression for "
        "equal degrees, and d + k, with a positive symbol k, for one that is above d."
    )
