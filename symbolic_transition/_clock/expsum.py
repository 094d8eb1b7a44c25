"""Exact sums of terms a·t^j·e^(−kt), with rational a and whole j and k."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache, reduce
from operator import add, mul
from typing import Any

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly

Term = tuple[int, int, fmpq]  # k, j, a

_ZERO: Any = fmpq_poly()
factorial: Any = fmpz.fac_ui


class ExpSum:
    """A function of t. ``rows[j]`` is the polynomial in z = e^(−t) that multiplies t^j.

    >>> ExpSum.one().delayed({1: 1, 2: 1}).terms()  # the law of the larger of two exponentials
    [(0, 0, 1), (1, 0, -2), (2, 0, 1)]
    """

    __slots__ = ("factors", "rows")

    def __init__(self, rows: list[Any], factors: Sequence[tuple[ExpSum, int]] = ()) -> None:
        while rows and not rows[-1]:
            rows.pop()
        self.rows = rows
        self.factors = factors  # with their powers, if it is known to be their product

    @staticmethod
    def one() -> ExpSum:
        """The constant 1: the distribution function of a time that is always zero."""
        return ExpSum([fmpq_poly([1])])

    @staticmethod
    def from_terms(terms: Iterable[Term]) -> ExpSum:
        """The sum of terms with distinct (k, j)."""
        rows: dict[int, dict[int, fmpq]] = {}
        for k, j, a in terms:
            rows.setdefault(j, {})[k] = a
        return ExpSum([_polynomial(rows.get(j, {})) for j in range(max(rows, default=0) + 1)])

    @staticmethod
    def combination(weighted: Iterable[tuple[ExpSum, fmpq | int]]) -> ExpSum:
        """The sum of functions, each times a rational weight."""
        total: list[Any] = []
        for function, weight in weighted:
            rows = function.rows if weight == 1 else [row * weight for row in function.rows]
            shared = len(total)
            total = [*map(add, total, rows), *total[len(rows) :], *rows[shared:]]
        return ExpSum(total)

    def terms(self) -> list[Term]:
        """The non-zero terms as (k, j, a), by rising rate k and then power j."""
        found = [
            (k, j, fmpq(top, row.denom()))
            for j, row in enumerate(self.rows)
            for k, top in enumerate(row.numer().coeffs())
            if top
        ]
        return sorted(found, key=lambda term: term[0])

    def count(self) -> int:
        """The number of non-zero terms."""
        return sum(bool(top) for row in self.rows for top in row.numer().coeffs())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ExpSum) and self.rows == other.rows

    def __reduce__(self) -> tuple[object, ...]:
        rows = [([*map(int, r.numer().coeffs())], int(r.denom())) for r in self.rows]
        return _from_whole, (rows, self.factors)

    def size(self) -> tuple[int, int]:
        """Bounds on the number of coefficients, and on the bits in each."""
        bits = max((row.numer().height_bits() for row in self.rows[:1] + self.rows[-1:]), default=0)
        return sum(map(len, self.rows)), bits

    def sum_cost(self) -> tuple[float, float]:
        """The work of adding this to a sum, in the units of the budget, and its size in bytes."""
        cells, bits = self.size()
        return len(self.rows) + cells * bits / 8000, 200 * len(self.rows) + cells * (8 + bits / 16)

    def product_cost(self, other: ExpSum) -> float:
        """The work of a product, in the units of the budget."""
        (my_cells, my_bits), (cells, bits) = self._extent(), other._extent()
        rows, bits = len(self.rows) + len(other.rows), my_bits + bits + 64
        return rows * (5 + bits**1.5 / 10_000) + rows * (my_cells + cells) * (0.3 + bits / 500)

    def _extent(self) -> tuple[int, int]:
        """The longest row, and the bits of a coefficient over the denominator of all rows."""
        below = max(row.denom().bit_length() for row in self.rows)
        return max(map(len, self.rows)), self.size()[1] + below

    def __mul__(self, other: ExpSum) -> ExpSum:
        """The product, as one product of polynomials in which t is a high power of z."""
        if len(self.rows) == 1 or len(other.rows) == 1:
            return ExpSum([mine * theirs for mine in self.rows for theirs in other.rows])
        stride = max(map(len, self.rows)) + max(map(len, other.rows)) - 1
        (mine, below), (theirs, under) = self._flat(stride), other._flat(stride)
        tops, bottom = (mine * theirs).coeffs(), below * under
        return ExpSum(
            [fmpq_poly(tops[i : i + stride], bottom) for i in range(0, len(tops), stride)]
        )

    def _flat(self, stride: int) -> tuple[fmpz_poly, fmpz]:
        bottom = reduce(fmpz.lcm, (row.denom() for row in self.rows))
        tops: list[fmpz | int] = []
        for row in self.rows:
            tops += [*(row.numer() * (bottom // row.denom())).coeffs(), *[0] * (stride - len(row))]
        return fmpz_poly(tops), bottom

    def complement(self) -> ExpSum:
        """One minus this function."""
        return ExpSum.combination([(ExpSum.one(), 1), (self, -1)])

    def derivative(self) -> ExpSum:
        """The derivative in t."""
        above = [*self.rows[1:], _ZERO]
        return ExpSum(
            [above[j] * (j + 1) - row.derivative().left_shift(1) for j, row in enumerate(self.rows)]
        )

    def integral(self, power: int = 0, s: fmpq | int = 0) -> fmpq:
        """The integral over t > 0 of t^power·e^(−st) times this function, which must decay."""
        weights = [fmpq(factorial(j + power), row.denom()) for j, row in enumerate(self.rows)]
        bottom = reduce(fmpz.lcm, (weight.q for weight in weights), fmpz(1))
        columns: defaultdict[int, fmpz_poly] = defaultdict(fmpz_poly)  # in 1/(k + s), by rate
        for j in reversed(range(len(self.rows))):
            weight = (weights[j] * bottom).p
            for k, a in enumerate(self.rows[j].numer().coeffs()):
                if a:
                    columns[k][j + power + 1] = a * weight
        return sum((column(1 / fmpq(k + s)) for k, column in columns.items()), fmpq()) / bottom

    def solved(self, n: int) -> ExpSum:
        """The F with F′ = G − n·F and F(0) = 0, where G is this function."""
        rows = [_ZERO] * (len(self.rows) + 1)
        above = _ZERO
        for j in reversed(range(len(self.rows))):
            row = self.rows[j] - above * (j + 1)
            tops = row.numer().coeffs()
            scale, factors = _reciprocals(n, tops)
            above = rows[j] = fmpq_poly(fmpz_poly([*map(mul, tops, factors)]), row.denom() * scale)
            if resonant := row[n]:  # a term at the rate n itself gains a power of t
                rows[j + 1] += fmpq_poly([resonant / (j + 1)]).left_shift(n)
        rows[0] -= fmpq_poly([rows[0](1)]).left_shift(n)
        return ExpSum(rows)

    def delayed(self, rates: Mapping[int, int]) -> ExpSum:
        """This distribution function after adding exponentials: ``rates[n]`` of each rate n."""
        function = self
        for n, count in sorted(rates.items(), key=lambda item: item[1]):
            if count > 8:
                function = function._after_erlang(n, count)
            else:
                for _ in range(count):
                    function = ExpSum.combination([(function.solved(n), n)])
        return function

    def _after_erlang(self, n: int, m: int) -> ExpSum:
        """Multiply the Laplace transform by (n/(s + n))^m, and take partial fractions.

        The part of the transform with its pole at −k is P(s + k)/(s + k)^J, for a polynomial P.
        """
        poles: dict[int, dict[int, fmpq]] = {}
        for k, j, a in self.terms():
            poles.setdefault(k, {})[j] = a * factorial(j) * fmpz(n) ** m
        parts: dict[int, tuple[Any, int]] = {}
        at_n = _ZERO
        for k, powers in poles.items():
            order = max(powers) + 1
            top = _polynomial({order - 1 - j: a for j, a in powers.items()})
            if k == n:
                parts[n] = top, order
            else:
                parts[k] = top.mul_low(_inverse_power(n - k, m, order), order), order
                at_n += top(fmpq_poly([k - n, 1])).mul_low(_inverse_power(k - n, order, m), m)
        top, order = parts.get(n, (_ZERO, 0))
        parts[n] = top + at_n.left_shift(order), order + m
        return ExpSum.from_terms(
            (k, order - 1 - i, a / factorial(order - 1 - i))
            for k, (top, order) in parts.items()
            for i, a in enumerate(top.coeffs())
        )

    def as_sum_of_exponentials(self) -> dict[int, int] | None:
        """The rates, with their counts, if this is the law of a sum of independent exponentials.

        The poles of the transform leave one candidate, and its mean rules most others out.
        """
        if len(self.factors) == 1 and (one := self.factors[0][0]).count() == 2:  # (1 − z^λ)^m
            return {i * one.terms()[1][0]: 1 for i in range(1, self.factors[0][1] + 1)}
        terms = self.terms()
        rates = {k: j + 1 for k, j, _ in terms if k}
        if self.complement().integral() != sum((fmpq(m, k) for k, m in rates.items()), fmpq()):
            return None
        repeats = [k for k, count in rates.items() for _ in range(count - 1)]
        if len(repeats) >= len(rates):
            return rates if ExpSum.one().delayed(rates) == self else None
        function = self
        for k in repeats:  # undo one exponential
            if function.rows[0](1):
                return None
            function = ExpSum.combination([(function, 1), (function.derivative(), fmpq(1, k))])
        # With n distinct rates, only their sum has a distribution function of order t^n.
        vanishing = fmpz_poly([-1, 1]) ** len(rates)
        return None if function.rows[0].numer() % vanishing else rates


def _from_whole(rows: list[tuple[list[int], int]], factors: Sequence[tuple[ExpSum, int]]) -> ExpSum:
    return ExpSum([fmpq_poly(tops, bottom) for tops, bottom in rows], factors)


def _polynomial(coefficients: Mapping[int, fmpq]) -> fmpq_poly:
    return fmpq_poly([coefficients.get(k, 0) for k in range(max(coefficients, default=-1) + 1)])


def _inverse_power(a: int, m: int, length: int) -> fmpq_poly:
    """The first terms of the series of (a + x)^−m."""
    tops = [
        fmpz.bin_uiui(m + i - 1, i) * (-1) ** i * fmpz(a) ** (length - i) for i in range(length)
    ]
    return fmpq_poly(tops) / fmpz(a) ** (m + length)


def _reciprocals(n: int, tops: Sequence[fmpz]) -> tuple[Any, Sequence[Any]]:
    """A common denominator, and numerators, for 1/(n − k) wherever ``tops[k]`` is not zero."""
    if n <= 128 and len(tops) <= 128:
        return _dense_reciprocals(n, len(tops))
    scale = math.lcm(*(n - k for k, top in enumerate(tops) if top and k != n))
    return scale, [scale // (n - k) if top and k != n else 0 for k, top in enumerate(tops)]


@lru_cache(maxsize=2048)
def _dense_reciprocals(n: int, length: int) -> tuple[Any, Sequence[Any]]:
    scale = fmpz(math.lcm(*(n - k for k in range(length) if k != n)))
    return scale, [scale // (n - k) if k != n else fmpz() for k in range(length)]
