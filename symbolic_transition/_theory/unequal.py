"""Nodes that are not all alike. The paper does not treat them, and nothing here is proved.

Node u switches on at rate B_u·Q^β_u, starts at Q = γ_u·r, and drains at the net speed δ_u. Write
b_u = B_u·γ_u^β_u. A fork completes when its last active node switches off, at rate w·r^−h.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

import sympy
from sympy import Expr

from .._formula.distribution import Distribution
from .._formula.nodes import complement
from .._formula.parts import MU
from .._formula.where import Where
from ..symbols import r
from .clocks import Clock
from .transition import scaled_law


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


def supercritical_time(enough: Iterable[Iterable[Expr]]) -> Expr:
    """T/r tends to the first time at which some set of nodes that is ``enough`` has emptied."""
    return sympy.Min(*(sympy.Max(*times) for times in enough))


def linear_mean(time: Expr) -> Where:
    """E[T] ~ r·E[τ], if T/r tends to τ."""
    return Where(time * r)


def linear_law(time: Clock, end: Expr, atoms: dict[Expr, Expr]) -> Distribution:
    """T/E[T] tends to τ/E[τ], where τ ≤ ``end`` has atoms where queues run empty."""
    law = scaled_law(time, time.mean)
    scaled = {point / MU: mass for point, mass in atoms.items()}
    return replace(law, laplace=None, end=end / MU, within=1, atoms=scaled)
