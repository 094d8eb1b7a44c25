"""Unequal nodes: clocks side by side, and the time at which enough queues have run empty."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import sympy
from sympy import Expr

from ..symbols import c, rho_U
from .clocks import Clock
from .families import SideBySide

Sets = Sequence[Collection[Expr]]


@dataclass(frozen=True)
class Apart(SideBySide):
    """Parts that have too many states together, so that moments stay integrals of the tail.

    ``together`` is the same clock as one chain, if that can still give a fraction.
    """

    together: Clock | None = None

    def moment(self, n: int) -> Expr:
        if self.together:
            return self.together.moment(n)
        return super().moment(n)

    def laplace(self, s: Expr) -> Expr:
        if self.together and s.is_Rational:
            return self.together.laplace(s)
        return super().laplace(s)


def supercritical_time(enough: Sets, needed: Sets) -> Expr:
    """T/r tends to the first time at which all of some set that is ``enough`` has emptied.

    That is also the time by which a node of every ``needed`` set has. The shorter form is given.
    """
    if sum(map(len, enough)) <= sum(map(len, needed)):
        return _extreme(sympy.Min, [latest(times) for times in enough])
    return latest([_extreme(sympy.Min, times) for times in needed])


def latest(times: Collection[Expr]) -> Expr:
    """The last of some emptying times."""
    return _extreme(sympy.Max, times)


def _extreme(kind: type[Expr], times: Collection[Expr]) -> Expr:
    """A minimum or a maximum with the common factor, which is positive, outside."""
    factors = set.intersection(*(set(sympy.Mul.make_args(time)) for time in times))
    common = sympy.Mul(*(f for f in factors if f.is_positive or f == 1 / (c - rho_U)))
    rests = (time / common for time in times)
    flat = (arg for rest in rests for arg in (rest.args if isinstance(rest, kind) else [rest]))
    return common * kind(*flat, evaluate=False)  # sympy would compare every pair
