"""Nodes that are not all alike. The paper does not treat them, and nothing here is proved.

Node u switches on at rate B_u·Q^β_u, starts at Q = γ_u·r, and drains at the net speed δ_u. Write
b_u = B_u·γ_u^β_u. A fork completes when its last active node switches off, at rate w·r^−h.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import sympy
from sympy import Expr

from .._formula.nodes import complement
from .._formula.where import Where
from ..symbols import c, r, rho_U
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


def barrier(betas: Sequence[Fraction]) -> Fraction:
    """h = Σ β_u − max β_u, which takes the place of β(d − 1)."""
    return sum(betas, Fraction()) - max(betas, default=0)


def weight(b: Sequence[Expr], eager: Iterable[int]) -> Expr:
    """w = Σ b_u/∏ b, with the sum over the ``eager`` nodes: those with the largest β_u."""
    return sympy.Add(*(1 / sympy.Mul(*b[:u], *b[u + 1 :]) for u in eager))


def emptying_time(gamma: Expr, c: Expr, rho: Expr) -> Expr:
    """s_u = γ_u/δ_u: the queue of u runs empty at time s_u·r. From then on β_u counts as 0."""
    return gamma / (c - rho)


def subcritical_mean(clock: Clock, unit: Expr) -> Where:
    """E[T] ~ E[S]·r^h, if the forks race in S at their weights; ``unit`` is r^h in S's scale."""
    return Where(clock.mean * unit)


def critical_mean(clock: Clock, kappa: Expr, s: Expr) -> Where:
    """E[T] ~ (1 − E[e^(−S/κ)])·s·r, if all queues empty at s·r; κ is s in S's own scale."""
    return Where(complement(clock.laplace(1 / kappa)) * s * r)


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


def linear_mean(time: Expr) -> Where:
    """E[T] ~ r·E[τ], if T/r tends to τ."""
    return Where(time * r)
