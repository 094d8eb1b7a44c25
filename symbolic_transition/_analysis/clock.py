"""The clock S as the formulas need it: its mean, its transform, and its distribution."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import sympy

from .._base.aliases import NumberLike
from .._base.numbers import to_sympy
from .._clock.expsum import ExpSum
from .._formula.parts import Factors, Ratio, Table, Transform


def product_of_ratios(rates: Sequence[Any], p: NumberLike, q: Any) -> sympy.Expr:
    """∏ n·p/(n·p + q) over the rates n, which is E[e^(−S·q/p)] along a path."""
    numbers = Counter(int(n) for n in rates if sympy.sympify(n).is_Integer)
    others = [Ratio(n * p, n * p + q) for n in rates if not sympy.sympify(n).is_Integer]
    factors = Factors(Table(dict(sorted(numbers.items()))), p, q) if numbers else 1
    return sympy.Mul(factors, *others)


class Clock:
    """S, given by its distribution function or, along a path, by the rates n_k of its terms."""

    def __init__(self, source: ExpSum | Sequence[Any]) -> None:
        self._source = source

    @cached_property
    def cdf(self) -> ExpSum:
        """P(S ≤ t)."""
        if isinstance(self._source, ExpSum):
            return self._source
        if not all(sympy.sympify(n).is_Integer for n in self._source):
            raise ValueError(
                "A law needs numbers for the n_k, since its form changes when two are equal. "
                "Symbols work for the means."
            )
        return ExpSum.one().delayed(Counter(map(int, self._source)))

    @cached_property
    def sf(self) -> Table:
        """P(S > t)."""
        return Table(self.cdf.complement())

    @cached_property
    def rates(self) -> Sequence[Any] | None:
        """The rates, if S is a sum of independent exponentials."""
        if not isinstance(self._source, ExpSum):
            return self._source
        counts = self._source.as_sum_of_exponentials()
        return None if counts is None else list(Counter(counts).elements())

    @cached_property
    def mean(self) -> sympy.Expr:
        """E[S]."""
        if isinstance(self._source, ExpSum):
            return self.moment(1)
        return sympy.Add(*(sympy.Integer(m) / n for n, m in Counter(self._source).items()))

    def moment(self, n: int) -> sympy.Expr:
        """E[S^n]."""
        return to_sympy(n * self.sf.content.integral(n - 1)) if n else sympy.S.One

    def laplace(self, p: NumberLike, q: Any) -> sympy.Expr:
        """E[e^(−S·q/p)]."""
        if self.rates is not None:
            return product_of_ratios(self.rates, p, q)
        return 1 - q * Transform(self.sf, p, q)

    def drained(self, p: NumberLike, q: Any) -> sympy.Expr:
        """(1 − E[e^(−S·q/p)])/q, in the shortest of its forms."""
        rates = self.rates
        if rates is None:
            return Transform(self.sf, p, q)
        if len(rates) == 1:
            return 1 / (rates[0] * p + q)
        return (1 - product_of_ratios(rates, p, q)) / q

    def scaled_terms(self) -> list[Any]:
        """The terms of the law of S/E[S], to compare two clocks up to scale."""
        mean = self.sf.content.integral()
        return [(k * mean, j, a * mean**j) for k, j, a in self.cdf.terms()]
