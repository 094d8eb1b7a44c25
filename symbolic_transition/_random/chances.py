"""The exact chances of a finite random graph: as polynomials, as fractions, or as digits."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

import sympy
from flint import arb, fmpq
from sympy import Expr

from .._base.errors import TooLarge
from .._base.numbers import PRINTABLE_BITS
from .._formula.numeric import Ball, Evaluator, precision
from .._formula.where import Where
from .counting import freed
from .degrees import Degrees
from .results import solved

_FOR_A_FRACTION = 0.04  # of the budget: a fraction that costs more gives way to digits


class Question(NamedTuple):
    """About d*, or else about a given node's level, in a graph of n forks among m nodes."""

    m: int
    n: int
    law: Degrees
    of_d_star: bool
    budget: float

    def weights(self) -> list[Expr]:
        """For each k, the chance that a fork is a given set of k nodes."""
        return [self.law.chance(k) / math.comb(self.m, k) for k in range(self.m + 1)]

    def between(self, low: int, high: float, counts: Callable[[int], Sequence[Ball]]) -> Ball:
        """P(low < the value ≤ high), from the law of the number of freed forks at each level."""

        def at_most(level: float) -> Ball:
            if not self.law.least <= level < self.law.greatest:
                return fmpq(level >= self.law.least)
            law = counts(int(level))
            return law[-1] if self.of_d_star else sum(j * c for j, c in enumerate(law)) / self.n

        return at_most(high) - at_most(low)

    def cost(self, bits: float) -> float:
        """That of one level in whole numbers of this length, in units of the budget."""
        return (self.m + 1) ** 2 * self.n * (1 + bits / 170)

    def check(self, cost: float) -> None:
        """Refuse work past the budget."""
        if cost > self.budget:
            remedy = "Give a number for each symbol, use" if self.law.symbols() else "Use"
            raise TooLarge(
                f"The exact law on {self.m} + {self.n} nodes needs more work than the budget of "
                f"{self.budget:,.0f} allows. {remedy} st.random_graphs.large for the limit, or "
                "sample with st.ensemble(model, clock=False). Or raise the model's budget."
            )


def chance(question: Question, low: int, high: float) -> Expr:
    """The chance of a value above ``low`` and at most ``high``."""
    m, n, law = question.m, question.n, question.law
    if not any(law.least <= level < law.greatest for level in (low, high)):
        return sympy.S(int(low < law.least <= high))
    question.check(question.cost(m * n if law.symbols() else 0))
    weights = question.weights()
    if law.symbols():
        return _polynomial(question, low, high, weights)
    if all(weight.is_Rational for weight in weights):
        scale = math.lcm(*(weight.q for weight in weights))
        bits = n * math.log2(scale)
        if bits < PRINTABLE_BITS and question.cost(bits) < question.budget * _FOR_A_FRACTION:
            whole = tuple(int(weight * scale) for weight in weights)
            return sympy.Rational(_scaled(question, low, high, whole, scale), n * scale**n)
    return solved(partial(digits, question, low, high))


def _scaled(question: Question, low: int, high: float, weights: tuple[int, ...], scale: int) -> int:
    """n·scale^n times the chance, for weights that are ``scale`` times the true ones."""
    n = question.n
    total = fmpq(scale) ** n
    found = question.between(low, high, lambda at: [c / total for c in _exact(weights, n, at)])
    return int(found * total * n)


@lru_cache(maxsize=8)  # the next value of d*, and a node's level, ask for the same
def _exact(weights: tuple[int, ...], n: int, level: int) -> list[fmpq]:
    return freed(list(map(fmpq, weights)), n, level)


def _polynomial(question: Question, low: int, high: float, weights: list[Expr]) -> Expr:
    """A polynomial is read off its value at one huge point, whose digits are its coefficients."""
    n, bounds = question.n, [bound for bound in question.law.bounds if not bound.is_number]
    polys, options = sympy.parallel_poly_from_expr([*weights, *bounds], domain="QQ")
    polys, factors = polys[: len(weights)], polys[len(weights) :]
    scale = math.lcm(*(c.q for poly in polys for c in poly.coeffs()))
    norm = sum(math.comb(question.m, k) * scale * poly.l1_norm() for k, poly in enumerate(polys))
    width = (2 * n * int(norm) ** n).bit_length() + 1  # no coefficient is longer
    lengths = [n * max(0, *(poly.degree(g) for poly in polys)) + 1 for g in options.gens]
    question.check(question.cost(2 * width * math.prod(lengths)))
    strides = [math.prod(lengths[:i]) for i in range(len(lengths))]
    point = [1 << width * stride for stride in strides]
    value = _scaled(question, low, high, tuple(int(scale * poly(*point)) for poly in polys), scale)
    terms, half = {}, 1 << width - 1
    for place in range(math.prod(lengths)):
        value, digit = (value + half) >> width, ((value + half) & 2 * half - 1) - half
        powers = tuple(place // s % length for s, length in zip(strides, lengths, strict=True))
        terms[powers] = sympy.Rational(digit, n * scale**n)
    return _factored(sympy.Poly(terms, *options.gens, domain="QQ"), factors)


def _factored(poly: sympy.Poly, factors: list[sympy.Poly]) -> Expr:
    """The polynomial with these factors, such as p and 1 − p, in front."""
    front = []
    for factor in factors:
        while not poly.is_zero and not factor.is_ground and poly.rem(factor).is_zero:
            poly = poly.quo(factor)
            front.append(factor.as_expr())
    return sympy.Mul(*front, sympy.factor_terms(poly.as_expr()))


def digits(question: Question, low: int, high: float, bits: int) -> arb:
    """The chance as a ball. Its terms cancel, which costs up to about 2 bits for each node of U."""
    m, n = question.m, question.n
    bits += 2 * m
    question.check((m + 1) ** 2 * ((n + 1) ** 1.6 / 4 + 10) * (1 + bits / 1500))
    with precision(bits):
        weights = tuple(question.weights())
        return arb(question.between(low, high, partial(_balls, weights, n, bits)))


@lru_cache(maxsize=32)
def _balls(weights: tuple[Expr, ...], n: int, bits: int, level: int) -> list[arb]:
    return freed([Evaluator(Where(weight)).once({}, bits) for weight in weights], n, level)
