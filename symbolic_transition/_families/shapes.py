"""Guessing a whole clock: it is fitted to a shape, whose few numbers are guessed in turn."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import sympy
from flint import arb, arb_poly, fmpq, fmpq_poly
from sympy import Expr

from .._base.errors import TooLarge
from .._base.numbers import to_sympy
from .._clock.expsum import ExpSum, factorial
from .._formula.numeric import Evaluator, precision
from .._formula.parts import index
from .._formula.powers import TIME, replaced
from .._formula.ranges import Product
from .._formula.where import Where
from .._theory.clocks import Clock, Stages
from .._theory.families import Largest
from ..symbols import n
from .sequences import by_cases, closed_form, holds_from, joined, renumbered

_MOST_POLES = 8  # in a transform whose coefficients are guessed one by one
_LONGEST_LAW = 200  # terms, if it is no sum of exponentials
_BITS = 1024  # of the balls in which transforms are compared


class RationalTransform(NamedTuple):
    """E[e^(−sS)] as a polynomial in s times ∏ λ/(λ + s), over rates λ with their counts."""

    top: fmpq_poly
    rates: Counter[int]

    @staticmethod
    def of(cdf: ExpSum) -> RationalTransform:
        """The transform of a distribution function: s·Σ a·j!/(s + k)^(j+1) over its terms."""
        terms, s = cdf.terms(), fmpq_poly([0, 1])
        rates = Counter({k: j + 1 for k, j, _ in terms if k})
        if cdf.as_sum_of_exponentials():
            return RationalTransform(fmpq_poly([1]), rates)
        if len(terms) > _LONGEST_LAW:
            raise TooLarge("This law has too many terms to guess from.")
        bottom = _bottom(rates)
        parts = (bottom * s // (s + k) ** (j + 1) * a * factorial(j) for k, j, a in terms)
        return RationalTransform(sum(parts, fmpq_poly()), rates)

    def over(self, other: RationalTransform) -> RationalTransform | None:
        """The quotient, if it has this form too."""
        top, rest = divmod(self.top * _bottom(other.rates - self.rates), other.top)
        return None if rest else RationalTransform(top, self.rates - other.rates)

    def __call__(self, s: arb) -> arb:
        factors = ((k / (k + s)) ** m for k, m in self.rates.items())
        return math.prod(factors, start=arb_poly(self.top)(s))


def _bottom(rates: Counter[int]) -> fmpq_poly:
    product = fmpq_poly([1])
    for rate, count in rates.items():
        product *= fmpq_poly([1, fmpq(1, rate)]) ** count
    return product


class Poles(Clock):
    """A clock with the transform (1 + b₁s + b₂s² + ...)·∏ λ/(λ + s)."""

    def __init__(self, coefficients: Sequence[Expr], rates: Sequence[Expr]) -> None:
        self.coefficients, self.stages = [sympy.S.One, *coefficients], Stages(rates)

    def laplace(self, s: Expr) -> Expr:
        top = sympy.Add(*(b * s**i for i, b in enumerate(self.coefficients)))
        return top * self.stages.laplace(s)

    def sf(self, t: Expr) -> Expr:
        tail = self.stages.sf(TIME)
        terms = (b * tail.diff(TIME, i) for i, b in enumerate(self.coefficients))
        return replaced(sympy.Add(*terms), {TIME: t})


class Growing(Clock):
    """A clock whose transform gains one factor from each member to the next."""

    def __init__(self, start: Clock, first: int, factor: Clock) -> None:
        self.start, self.first, self.factor = start, first, factor

    def laplace(self, s: Expr) -> Expr:
        j = index(s)
        factor = replaced(self.factor.laplace(_S), {n: j, _S: s})
        product = Product if isinstance(self.factor, Stages) else sympy.Product
        return self.start.laplace(s) * product(factor, (j, self.first, n - 1))


class Cases(Clock):
    """One clock for each remainder of n."""

    def __init__(self, clocks: Sequence[Clock]) -> None:
        self.clocks = clocks

    def _at(self, method: str, at: Expr) -> Expr:
        """The argument goes in last, since it may hold an n that is not to be renumbered."""
        if len(self.clocks) == 1:
            return getattr(self.clocks[0], method)(at)
        cases = renumbered([getattr(clock, method)(_S) for clock in self.clocks])
        return replaced(joined(cases), {_S: at})

    def laplace(self, s: Expr) -> Expr:
        return self._at("laplace", s)

    def sf(self, t: Expr) -> Expr:
        return self._at("sf", t)

    def pdf(self, t: Expr) -> Expr:
        return self._at("pdf", t)


_S = sympy.Dummy("s", positive=True)
_POINTS = fmpq(7, 11), fmpq(103, 13)


def guessed_clock(terms: Mapping[int, RationalTransform]) -> tuple[Clock, int] | None:
    """A clock in n with the transform of every member from some n on, and that n."""
    found = by_cases(terms, lambda own: next((c for c in _shapes(own) if _holds(own, c)), None))
    first = _holds(terms, clock := Cases(found)) if found else None
    return (clock, first[0]) if first else None


def agrees(clock: Clock) -> Callable[[int, RationalTransform], bool]:
    """The test whether a clock in n has this transform at this n."""
    values = {s: Evaluator(Where(clock.laplace(to_sympy(s)))) for s in _POINTS}

    def at(k: int, s: fmpq, term: RationalTransform) -> bool:
        try:
            ball = values[s].once({n: fmpq(k)}, _BITS)
        except ValueError:
            return False
        with precision(_BITS):
            return ball.rel_accuracy_bits() > _BITS // 2 and ball.overlaps(term(arb(s)))

    return lambda k, term: all(at(k, s, term) for s in _POINTS)


def _holds(terms: Mapping[int, RationalTransform], clock: Clock) -> tuple[int] | None:
    return holds_from(terms, agrees(clock))


def _shapes(terms: Mapping[int, RationalTransform]) -> Iterator[Clock]:
    if len(terms) < 2:
        return
    if fixed := _with_fixed_poles(terms):
        yield fixed
    last = terms[max(terms)]
    rate, count = min(last.rates, default=0), last.rates.total()
    if rate and last.top == 1 and (len(last.rates) == 1 or max(last.rates) == rate * count):
        numbers = {k: [min(t.rates, default=0), t.rates.total()] for k, t in terms.items()}
        if found := _each(numbers, 2):
            yield Stages({found[0]: found[1]}) if len(last.rates) == 1 else Largest(*found[::-1])
    steps = {k: q for k, t in terms.items() if k + 1 in terms and (q := terms[k + 1].over(t))}
    if steps and (factor := _with_fixed_poles(steps)) and (first := _holds(steps, factor)):
        start = terms[first[0]]
        yield Growing(
            Poles(list(map(to_sympy, start.top.coeffs()[1:])), list(start.rates.elements())),
            first[0],
            factor,
        )


def _with_fixed_poles(terms: Mapping[int, RationalTransform]) -> Clock | None:
    last = terms[max(terms)]
    poles, degree = last.rates.total(), last.top.degree()
    if max(poles, degree) > _MOST_POLES:
        return None
    numbers = {
        k: [*map(fmpq, sorted(t.rates.elements())), *t.top.coeffs()[1:]] for k, t in terms.items()
    }
    alike = {
        k: row
        for k, row in numbers.items()
        if (terms[k].rates.total(), len(row)) == (poles, poles + degree)
    }
    found = _each(alike, poles + degree) if 3 * len(alike) >= 2 * len(terms) else None
    return (
        None if found is None else Poles(found[poles:], found[:poles]) if degree else Stages(found)
    )


def _each(rows: Mapping[int, Sequence[int | fmpq]], width: int) -> list[Expr] | None:
    """A formula for each column."""
    found = []
    for i in range(width):
        if (guess := closed_form({k: fmpq(row[i]) for k, row in rows.items()}, 1)) is None:
            return None
        found.append(guess.expr)
    return found
