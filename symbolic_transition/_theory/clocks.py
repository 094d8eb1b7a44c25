"""Clocks: the random time S, of which T is a function in every regime."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from typing import Protocol

import sympy
from sympy import Expr

from .._base.numbers import to_sympy
from .._clock.expsum import ExpSum
from .._formula.nodes import Factors, Ratio, Series, Slope, Table, Transform


class Clock(Protocol):
    """The law of a time S ≥ 0, in sympy. It may hold symbols, such as the size of a graph."""

    @property
    def mean(self) -> Expr:
        """E[S]."""
        return self.moment(1)

    def moment(self, n: int) -> Expr:
        """E[S^n], for n ≥ 1."""

    def sf(self, t: Expr) -> Expr:
        """P(S > t), for t ≥ 0."""

    def laplace(self, s: Expr) -> Expr:
        """E[e^(−sS)], for s ≥ 0."""

    def pdf(self, t: Expr) -> Expr:
        """The density of S, for t ≥ 0."""
        at = sympy.Dummy("t", positive=True)
        return -self.sf(at).diff(at).xreplace({at: t})


class Solved(Clock):
    """A clock from the exact solver, whose distribution function is Σ a·t^j·e^(−kt)."""

    def __init__(self, cdf: ExpSum) -> None:
        self.cdf = cdf

    @cached_property
    def tail(self) -> Table:
        """The terms of P(S > t)."""
        return Table(self.cdf.complement())

    @cached_property
    def stages(self) -> Stages | None:
        """The same clock as a sum of independent exponentials, if it is one."""
        rates = self.cdf.as_sum_of_exponentials()
        return None if rates is None else Stages(Counter(rates).elements())

    def moment(self, n: int) -> Expr:
        return to_sympy(n * self.tail.content.integral(n - 1))

    def sf(self, t: Expr) -> Expr:
        return Series.at(self.tail, t)

    def pdf(self, t: Expr) -> Expr:
        slope = Slope.at(self.tail, t)
        own = slope.series()  # far shorter if terms telescope, as in an Erlang law
        return own if 2 * len(own) <= len(slope) else slope

    def laplace(self, s: Expr) -> Expr:
        if self.stages is not None:
            return self.stages.laplace(s)
        q, p = s.as_numer_denom()
        return 1 - q * Transform(self.tail, p, q)


class Stages(Clock):
    """A sum of independent exponentials with these rates: the clock along a path (Thm 3.5)."""

    def __init__(self, rates: Iterable[int | Expr]) -> None:
        self.counts = Counter(rates)

    @cached_property
    def solved(self) -> Solved:
        """The same clock, with its distribution function."""
        if not all(isinstance(n, int) for n in self.counts):
            raise ValueError(
                "A law needs numbers for the n_k, since its form changes when two are equal. "
                "Symbols work for the means."
            )
        return Solved(ExpSum.one().delayed(self.counts))

    def moment(self, n: int) -> Expr:
        if n > 1:
            return self.solved.moment(n)
        return sympy.Add(*(sympy.Integer(count) / rate for rate, count in self.counts.items()))

    def sf(self, t: Expr) -> Expr:
        return self.solved.sf(t)

    def pdf(self, t: Expr) -> Expr:
        return self.solved.pdf(t)

    def laplace(self, s: Expr) -> Expr:
        """∏ n/(n + s) over the rates n."""
        q, p = s.as_numer_denom()
        whole = {n: count for n, count in self.counts.items() if isinstance(n, int)}
        others = (Ratio(n * p, n * p + q) ** m for n, m in self.counts.items() if n not in whole)
        return sympy.Mul(Factors(Table(dict(sorted(whole.items()))), p, q), *others)
