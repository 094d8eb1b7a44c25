"""Closed forms for a sequence of rationals, from its first terms.

Every model is one linear system. It is solved on the last terms, with four equations to spare,
and a formula counts only if it gives, as it will be printed, at least two thirds of the terms.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple, TypeVar

import sympy
from flint import fmpq, fmpq_mat, nmod_mat
from sympy import Expr, binomial, harmonic

from .._base.numbers import to_flint, to_sympy
from .._formula.parts import GROUPS, index
from .._formula.powers import replaced
from .._formula.where import plain
from ..symbols import n

Terms = Mapping[int, fmpq]
T = TypeVar("T")
Found = TypeVar("Found")

_SPARE = 4  # terms that a formula predicts, beyond those that fix it
_FEWEST = 6
_PRIME = 2**61 - 1
_CENTRAL = binomial(2 * n, n) * sympy.S(4) ** -n
_PAIRED = [harmonic(n), harmonic(2 * n), harmonic(n, 2), _CENTRAL, 2**n, 2**-n, 3**n, _CENTRAL**2]
_ALONE = [harmonic(e) for e in (n + 1, n - 1, n + 2, 2 * n + 1, 2 * n - 1, 3 * n, n**2)]
_ALONE += [harmonic(n * (n + sign) / 2) for sign in (1, -1)]
_ALONE += [harmonic(e, 2) for e in (2 * n, n + 1)]
_ALONE += [binomial(2 * n, n), 1 / _CENTRAL, 3**-n, 4**n, 4**-n, sympy.factorial(n)]
_BASES = [(), *((x,) for x in _PAIRED + _ALONE), *itertools.combinations(_PAIRED, 2)]


class Guess(NamedTuple):
    """A formula in n, and the n from which it gives every term."""

    expr: Expr
    first: int


def guessed(terms: Terms) -> Guess | None:
    """The simplest formula that is found, perhaps with cases by the remainder of n."""
    for depth in 0, 2:  # cases of simple formulas come before products and sums
        if found := by_cases(terms, lambda own, depth=depth: closed_form(own, depth)):  # type: ignore[misc]
            cases = [back(guess.expr) for back, guess in found]
            expr = joined([_short(e) if e.is_rational_function(n) else e for e in cases])
            if first := _holds_from(terms, expr):
                return Guess(expr, first[0])
    return None


def by_cases(
    terms: Mapping[int, T], attempt: Callable[[dict[int, T]], Found | None]
) -> list[tuple[Callable[[Expr], Expr], Found]]:
    """What ``attempt`` finds for all terms, or else for each remainder of n modulo 2 or 3.

    A class is numbered afresh, so each result comes with the substitution that undoes this.
    """
    for modulus in 1, 2, 3:
        found = []
        for rest in range(modulus):
            own = {k // modulus: term for k, term in terms.items() if k % modulus == rest}
            if (result := attempt(own)) is None:
                break
            found.append((lambda e, t=(n - rest) / modulus: replaced(e, {n: t}), result))
        else:
            return found  # type: ignore[return-value]
    return []


def joined(cases: Sequence[Expr]) -> Expr:
    """One expression from those for each remainder of n."""
    *first, last = cases
    if len(cases) == 2 and all(case.is_Integer for case in cases):
        return first[0] + (last - first[0]) * sympy.Mod(n, 2)
    pairs = [(case, sympy.Eq(sympy.Mod(n, len(cases)), rest)) for rest, case in enumerate(first)]
    return sympy.Piecewise(*pairs, (last, True))


def closed_form(terms: Terms, depth: int) -> Guess | None:
    """A formula without cases, with products and sums nested up to this depth."""
    for expr in _candidates(terms, depth) if len(terms) >= _FEWEST - 1 else ():
        if first := _holds_from(terms, expr):
            return Guess(expr, first[0])
    return None


def _candidates(terms: Terms, depth: int) -> Iterator[Expr]:
    yield from _linear(terms)
    tail = {k: a for k, a in terms.items() if all(b for j, b in terms.items() if j >= k)}
    if depth == 0:
        return
    j = index(*[sympy.Symbol(name) for name in "ji"[: 2 - depth]])
    ratios = {k: tail[k + 1] / a for k, a in tail.items() if k + 1 in tail}
    if found := closed_form(ratios, depth - 1):
        start, product = (
            to_sympy(terms[found.first]),
            sympy.Product(replaced(found.expr, {n: j}), (j, found.first, n - 1)),
        )
        if found.expr.is_rational_function(n):
            yield from _in_factorials(start * product.doit())
        yield start * product
    if depth == 2:
        yield from (1 / expr for expr in _linear({k: 1 / a for k, a in tail.items()}))
        steps = {k: terms[k + 1] - a for k, a in terms.items() if k + 1 in terms}
        if found := closed_form(steps, 1):
            rest = sympy.Sum(replaced(found.expr, {n: j}), (j, found.first, n - 1))
            yield to_sympy(terms[found.first]) + rest


def _in_factorials(product: Expr) -> Iterator[Expr]:
    """A product of linear factors through factorials, where their offsets are whole or halves."""

    def rising(a: Expr, k: Expr) -> Expr:
        if a.q == 2:
            return (
                sympy.factorial(2 * a + 2 * k - 1) * sympy.factorial(a - sympy.S.Half) * 4**-k
            ) / (sympy.factorial(2 * a - 1) * sympy.factorial(a + k - sympy.S.Half))
        return sympy.factorial(a + k - 1) / sympy.factorial(a - 1)

    offsets = [f.args[0] for f in product.atoms(sympy.RisingFactorial)]
    if not product.has(sympy.Product) and all(a.is_Rational and a.q < 3 and a > 0 for a in offsets):
        written = sympy.powsimp(product.replace(sympy.RisingFactorial, rising))
        shorter = sympy.combsimp(written)
        yield written if shorter.has(sympy.gamma) else min(shorter, written, key=sympy.count_ops)


def _linear(terms: Terms) -> Iterator[Expr]:
    """Solutions of q(n)·a(n) = p₀(n) + p₁(n)·x(n) + p₂(n)·y(n), with the fewest unknowns first."""
    places, least = sorted(terms), math.ceil(2 * len(terms) / 3)
    if len(places) < _SPARE + 1:
        return
    if not any(terms[k] for k in places[-max(least, _SPARE + 1) :]):
        yield sympy.S.Zero
    columns: dict[Expr | None, list[fmpq]] = {None: [terms[k] for k in places]}
    residues: dict[tuple[Expr | None, int], list[int]] = {}

    def column(x: Expr | None, power: int) -> list[int]:
        if (x, power) not in residues:
            values = columns.setdefault(x, [] if x is None else [_value(x, k) for k in places])
            pairs = zip(places, values, strict=True)
            residues[x, power] = [
                int(a.p * k**power * pow(int(a.q), -1, _PRIME) % _PRIME) for k, a in pairs
            ]
        return residues[x, power]

    for unknowns in _models(len(places) - _SPARE + 1):
        rows = max(least, len(unknowns) - 1 + _SPARE)
        if nmod_mat([column(*key)[-rows:] for key in unknowns], _PRIME).rank() != len(unknowns) - 1:
            continue
        exact = [
            [columns[x][i] * places[i] ** power for x, power in unknowns] for i in range(-rows, 0)
        ]
        vector = _null_vector(exact)
        if any(
            not sum(a * k**p for (x, p), a in zip(unknowns, vector, strict=False) if x is None)
            for k in places[-rows:]
        ):
            continue  # a root of q would excuse a term
        polynomials: dict[Expr | None, Expr] = dict.fromkeys((x for x, _ in unknowns), sympy.S.Zero)
        for (x, power), a in zip(unknowns, vector, strict=True):
            polynomials[x] += a * n**power
        below = polynomials.pop(None)
        yield sympy.Add(*(_short(-above / below) * x for x, above in polynomials.items()))


@cache
def _models(most: int) -> list[list[tuple[Expr | None, int]]]:
    """The unknowns of each model, as a function and a power of n. ``None`` is the sequence."""
    models = []
    for basis in _BASES:
        top = 7 if len(basis) == 0 else 4 if basis[0] in _PAIRED and len(basis) == 1 else 3
        for q, p in itertools.product(range(top + 1), repeat=2):
            if abs(p - q) <= 2 or not basis:
                own = [(x, i) for x in (sympy.S.One, *basis) for i in range(p + 1)]
                models.append([*((None, i) for i in range(q + 1)), *own])
    return sorted((model for model in models if len(model) <= most), key=len)


def recurrence(terms: Terms) -> Expr | None:
    """An expression in a(n), a(n + 1), ... that vanishes on the last two thirds of the terms."""
    a = sympy.Function("a")
    for order, degree in sorted(
        itertools.product(range(1, 5), range(8)), key=lambda m: (m[0] + 1) * (m[1] + 1)
    ):
        unknowns = list(itertools.product(range(order + 1), range(degree + 1)))
        places = [k for k in sorted(terms) if all(k + i in terms for i in range(order + 1))]
        rows = max(math.ceil(2 * len(places) / 3), len(unknowns) - 1 + _SPARE)
        if rows <= len(places):
            matrix = [[terms[k + i] * k**power for i, power in unknowns] for k in places[-rows:]]
            if vector := _null_vector(matrix):
                pairs = zip(vector, unknowns, strict=True)
                total = sympy.Add(*(c * n**power * a(n + i) for c, (i, power) in pairs))
                return sympy.collect(total, [a(n + i) for i in range(order + 1)], sympy.factor)
    return None


def _null_vector(rows: list[list[fmpq]]) -> list[int]:
    """Whole numbers that the rows annihilate, or none."""
    basis, count = fmpq_mat(rows).numer_denom()[0].nullspace()
    vector = [int(basis[i, 0]) for i in range(basis.nrows())] if count else []
    return [a // math.gcd(*vector) for a in vector]


def _short(rational: Expr) -> Expr:
    return min(sympy.factor(rational), sympy.apart(rational, n), key=sympy.count_ops)


@cache
def _value(x: Expr, k: int) -> fmpq:
    value = value_at(x, k)
    return to_flint(value) if value.is_Rational else fmpq()


def value_at(expr: Expr, k: int) -> Expr:
    """The exact value of a formula at n = k; NaN where it has none."""
    try:
        return plain(replaced(expr, {n: sympy.Integer(k)}), GROUPS).doit()
    except (ValueError, ZeroDivisionError):
        return sympy.nan


def _holds_from(terms: Terms, expr: Expr) -> tuple[int] | None:
    return holds_from(terms, lambda k: value_at(expr, k) == to_sympy(terms[k]))


def holds_from(places: Mapping[int, object], holds: Callable[[int], bool]) -> tuple[int] | None:
    """The n from which a test passes on every term, if that covers two thirds of them."""
    good = list(itertools.takewhile(holds, sorted(places, reverse=True)))
    return (good[-1],) if 3 * len(good) >= 2 * len(places) else None
