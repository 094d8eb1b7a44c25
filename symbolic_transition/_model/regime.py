"""The three regimes (Def 2.14), and the range of β that a result is made for."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import lru_cache

import sympy
from sympy import Basic, Expr

from .. import symbols
from .._base.errors import NoFormula
from .._base.numbers import exact_beta
from .._formula.setting import Condition, Setting
from .activation import Activation, as_activation


class Regime(StrEnum):
    """How β(d − 1) compares with 1, for a step of degree d or a graph with ``d*`` = d (Def 2.14).

    A regime equals its name as a string, and can stand wherever β is asked for.
    """

    SUBCRITICAL = "subcritical"
    CRITICAL = "critical"
    SUPERCRITICAL = "supercritical"

    def __repr__(self) -> str:
        return repr(self.value)


class Undecided(NoFormula):
    """The regime depends on the value of a symbol."""


def critical_beta(d: int | Expr) -> Expr:
    """1/(d − 1), which is infinite for d ≤ 1."""
    return sympy.oo if d in (0, 1) else sympy.S.One / (d - 1)


def regime_of(alpha: Expr, known: Setting | None = None) -> Regime:
    """Subcritical, critical or supercritical as α < 1, α = 1 or α > 1."""
    if alpha.is_Rational:
        if alpha.p == alpha.q:
            return Regime.CRITICAL
        return Regime.SUBCRITICAL if alpha.p < alpha.q else Regime.SUPERCRITICAL
    for regime, relation in zip(Regime, (sympy.Lt, sympy.Eq, sympy.Gt), strict=True):
        if (known or Setting()).decides(relation(alpha, 1)):
            return regime
    raise Undecided(
        f"The regime depends on whether {alpha} is below, at or above 1. Give numbers for the "
        f"degrees and for the exponent. For a power B*Q**beta, you can name the regime instead."
    )


def is_regime_name(beta: object) -> bool:
    """Whether a user's β is a word, and so stands for a regime."""
    return isinstance(beta, str) and beta.strip().isalpha()


@dataclass(frozen=True)
class Beta:
    """What is known of the activation rate: its regime for the degree ``d``, and how it grows.

    The rate is ``factor``·Q^``value``, which is B·Q^β unless the user has said more. If it is no
    power, it is the ``activation``, whose factor and index those two then are.
    """

    d: int | Expr
    regime: Regime
    value: Expr = symbols.beta
    factor: Expr = symbols.B
    activation: Activation | None = None

    @staticmethod
    def read(beta: object, d: int | Expr, known: Setting | None = None) -> Beta:
        """From a number, a string such as ``"1/3"``, a regime's name or an activation function."""
        if rate := as_activation(beta):
            own = None if rate.power else rate
            return Beta(d, _regime(rate.index, rate.factor, d, known), rate.index, rate.factor, own)
        if not is_regime_name(beta):
            value = exact_beta(beta, d)
            return Beta(d, regime_of(value * (d - 1), known), value)
        if (word := str(beta).strip().lower()) not in tuple(Regime):
            raise ValueError(
                f"beta must be a number such as '1/3', or one of {', '.join(Regime)}; not {beta!r}."
            )
        return Beta.named(Regime(word), d)

    @staticmethod
    def named(regime: Regime, d: int | Expr, factor: Expr = symbols.B) -> Beta:
        """Any power in this regime."""
        if d in (0, 1) and regime != Regime.SUBCRITICAL:
            raise NoFormula(
                f"There is no {regime} regime when d* = {d}: every beta is subcritical."
            )
        value = critical_beta(d) if regime == Regime.CRITICAL else symbols.beta
        return Beta(d, regime, value, factor)

    def theta(self) -> Expr:
        """θ = d·B^−(d−1): a fork of degree d completes at rate θ/Q^α (Thm 1.2).

        For a critical activation function this is d/L, where L is the limit of g(Q)^(d−1)/Q.
        """
        return theta(self.d, self.factor)

    def unit(self, queue: Expr) -> Expr:
        """g(Q)^(d−1)/d: the mean time that a fork of degree d takes while the queues are at Q."""
        if self.activation is None:
            return queue ** (self.value * (self.d - 1)) / self.theta()
        return self.activation.expr.xreplace({symbols.Q: queue}) ** (self.d - 1) / self.d

    def at_degree(self, degree: int | Expr) -> Beta:
        """The rate as it is for a step whose degree is at most ``d``."""
        return replace(self, d=degree, regime=self.step(degree))

    def step(self, degree: int | Expr) -> Regime:
        """The regime of a step of this degree, which is at most ``d``."""
        if degree == self.d:
            return self.regime
        if degree in (0, 1) or self.regime != Regime.SUPERCRITICAL:
            return Regime.SUBCRITICAL
        if self.value.is_number:
            return _regime(self.value, self.factor, degree)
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

    def constants(self) -> Setting:
        """The user's own symbols in the rate, which must be positive."""
        rate = self.activation.expr if self.activation else sympy.Tuple(self.factor, self.value)
        own = sorted(rate.free_symbols - {symbols.Q, symbols.B, symbols.beta}, key=str)
        complaint = "The constants of an activation function must be positive, but {}."
        conditions = tuple(Condition(s > 0, complaint, True) for s in own if not s.is_positive)
        return Setting(conditions, symbols=frozenset(own))

    @lru_cache(maxsize=256)  # noqa: B019 (it is small and frozen)
    def setting(self) -> Setting:
        """The range of β and of those constants, as a formula checks it."""
        return self.constants() + self._range()

    def _range(self) -> Setting:
        degree = sympy.S(self.d)
        if self.activation or self.value != symbols.beta:
            complaint = f"The {self.regime} regime needs a degree of at least 2, but {{}}."
            exists = Condition(degree >= 2, complaint, True)
            conditions = () if self.regime == Regime.SUBCRITICAL else (exists,)
            values = {} if self.activation else {symbols.beta: self.value}
            return Setting(conditions, values=values, degree=degree)
        if (inside := self.condition()) is sympy.true:
            return Setting()
        other = Regime.SUPERCRITICAL if self.regime == Regime.SUBCRITICAL else Regime.SUBCRITICAL
        complaint = (
            f"This formula holds in the {self.regime} regime, {inside}, but {{}} is %s. "
            "Ask for it again with that beta."
        )
        apart = Condition(sympy.Ne(*inside.args), complaint % Regime.CRITICAL)
        return Setting((apart, Condition(inside, complaint % other, True)), degree=degree)


@lru_cache(maxsize=64, typed=True)
def theta(d: int | Expr, B: Expr = symbols.B) -> Expr:
    """θ = d·B^−(d−1) (Thm 1.2)."""
    return d * B ** (1 - d)


def _regime(index: Expr, factor: Expr, d: int | Expr, known: Setting | None = None) -> Regime:
    """By the limit of g(Q)^(d−1)/Q. Where α = 1, a factor of 0 or ∞ tips the balance."""
    alpha, known = index * (d - 1), known or Setting()
    if d in (0, 1) or (factor == 0 and known.decides(alpha <= 1)):
        return Regime.SUBCRITICAL
    if factor == sympy.oo and known.decides(alpha >= 1):
        return Regime.SUPERCRITICAL
    return regime_of(alpha, known)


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
