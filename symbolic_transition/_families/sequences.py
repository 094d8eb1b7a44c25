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
from flint import fmpq, fmpq_mat, fmpz_poly, nmod_mat, nmod_poly
from sympy import Expr, binomial, harmonic

from .._base.numbers import to_flint, to_sympy
from .._formula.parts import GROUPS, index
from .._formula.powers import harmonic_value, replaced
from .._formula.where import plain
from ..symbols import n

Terms = Mapping[int, fmpq]
Unknowns = list[tuple[Expr | None, int]]  # a function, or None for the sequence, and a power of n
T = TypeVar("T")
Found = TypeVar("Found")

_SPARE = 4  # terms that a formula predicts, beyond those that fix it
_FEWEST = 6
_MOST_CASES = 4
_PRIME = 2**61 - 1
_CENTRAL = binomial(2 * n, n) * sympy.S(4) ** -n
_PAIRED = [harmonic(n), harmonic(2 * n), harmonic(n, 2), _CENTRAL, 2**n, 2**-n, 3**n, _CENTRAL**2]
_PAIRED += [3**-n, 1 / binomial(2 * n, n)]
_ALONE = [harmonic(e) for e in (n + 1, n - 1, n + 2, 2 * n + 1, 2 * n - 1, 3 * n, n**2)]
_ALONE += [harmonic(n * (n + sign) / 2) for sign in (1, -1)]
_ALONE += [harmonic(e, 2) for e in (2 * n, n + 1)]
_ALONE += [binomial(2 * n, n), 1 / _CENTRAL, 4**n, 4**-n, sympy.factorial(n)]
_SHIFTED = [harmonic(a * n + b) for a in range(1, 5) for b in range(-3, 11)]
_BASES = [(), *((x,) for x in dict.fromkeys(_PAIRED + _ALONE + _SHIFTED))]
_BASES += itertools.combinations(_PAIRED, 2)


class Guess(NamedTuple):
    """A formula in n, and the n from which it gives every term."""

    expr: Expr
    first: int


def guessed(terms: Terms) -> Guess | None:
    """The simplest formula that is found, perhaps with cases by the remainder of n."""
    for depth in 0, 2:  # cases of simple formulas come before products and sums
        if found := by_cases(terms, lambda own, depth=depth: closed_form(own, depth)):  # type: ignore[misc]
            cases = renumbered([guess.expr for guess in found])
            expr = joined([_short(e) if e.is_rational_function(n) else e for e in cases])
            if first := holds_from(terms, gives(expr)):
                return Guess(expr, first[0])
    return None


def by_cases(
    terms: Mapping[int, T], attempt: Callable[[dict[int, T]], Found | None]
) -> list[Found]:
    """What ``attempt`` finds for all terms, or else for each remainder of n, numbered afresh."""
    for modulus in range(1, _MOST_CASES + 1):
        found = []
        for rest in range(modulus):
            own = {k // modulus: term for k, term in terms.items() if k % modulus == rest}
            if (result := attempt(own)) is None:
                break
            found.append(result)
        else:
            return found
    return []


def renumbered(cases: Sequence[Expr]) -> list[Expr]:
    """The formulas for the remainders, back in the n of the whole sequence."""
    return [replaced(case, {n: (n - rest) / len(cases)}) for rest, case in enumerate(cases)]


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
        if first := holds_from(terms, gives(expr)):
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
            if x is not None and x not in columns:
                columns[x] = [_value(x, k) for k in places]
            pairs = zip(places, columns[x], strict=True)
            residues[x, power] = [
                int(a.p % _PRIME) * k**power * pow(int(a.q % _PRIME), -1, _PRIME) for k, a in pairs
            ]
        return residues[x, power]

    def solved(unknowns: Unknowns, rows: int) -> tuple[nmod_mat, int]:
        return nmod_mat([column(*key)[-rows:] for key in unknowns], _PRIME).transpose().nullspace()

    @cache
    def hopeful(functions: tuple[Expr, ...]) -> bool:
        """Whether the largest model with these functions has a solution."""
        return solved(_unknowns(functions, _top(functions), _top(functions)), least)[1] > 0

    for unknowns in (u for own, u in _models(len(places) - _SPARE + 1) if hopeful(own)):
        rows = max(least, len(unknowns) - 1 + _SPARE)
        basis, count = solved(unknowns, rows)
        if count != 1:
            continue
        q = nmod_poly([basis[i, 0] for i, (x, _) in enumerate(unknowns) if x is None], _PRIME)
        if any(q(k) == 0 for k in places[-rows:]):
            continue  # a root of q would excuse a term
        vector = _null_vector(
            [[columns[x][i] * places[i] ** p for x, p in unknowns] for i in range(-rows, 0)]
        )
        if not vector:
            continue
        polynomials: dict[Expr | None, Expr] = dict.fromkeys((x for x, _ in unknowns), sympy.S.Zero)
        for (x, power), a in zip(unknowns, vector, strict=True):
            polynomials[x] += a * n**power
        below = polynomials.pop(None)
        yield sympy.Add(*(_short(-above / below) * x for x, above in polynomials.items()))


@cache
def _models(most: int) -> list[tuple[tuple[Expr, ...], Unknowns]]:
    """The functions of each model with its unknowns, of which it has up to ``most``."""
    models = [
        (basis, _unknowns(basis, q, p))
        for basis in _BASES
        for q, p in itertools.product(range(_top(basis) + 1), repeat=2)
        if abs(p - q) <= 2 or not basis
    ]
    return sorted((m for m in models if len(m[1]) <= most), key=lambda m: len(m[1]))


@cache
def _top(basis: tuple[Expr, ...]) -> int:
    """The highest degree of a polynomial in a model with these functions."""
    if len(basis) != 1:
        return 3 if basis else 7
    return 4 if basis[0] in _PAIRED else 3 if basis[0] in _ALONE else 1


@cache
def _unknowns(basis: tuple[Expr, ...], q: int, p: int) -> Unknowns:
    own = [(x, i) for x in (sympy.S.One, *basis) for i in range(p + 1)]
    return [*((None, i) for i in range(q + 1)), *own]


def recurrence(terms: Terms) -> Expr | None:
    """An expression in a(n), a(n + 1), ... that vanishes on the terms, and fixes each next one."""
    a = sympy.Function("a")
    for order, degree in sorted(
        itertools.product(range(1, 5), range(8)), key=lambda m: (m[0] + 1) * (m[1] + 1)
    ):
        unknowns = list(itertools.product(range(order + 1), range(degree + 1)))
        places = [k for k in sorted(terms) if all(k + i in terms for i in range(order + 1))]
        if len(unknowns) - 1 + _SPARE > len(places):
            continue
        vector = _null_vector([[terms[k + i] * k**p for i, p in unknowns] for k in places])
        leading = fmpz_poly(vector[-degree - 1 :])
        if all(leading(k) for k in places[len(places) // 3 :]):  # a root would excuse a term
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
        value = plain(replaced(expr, {n: sympy.Integer(k)}), GROUPS)
        long = (h for h in value.atoms(harmonic) if h.args[0].is_Integer)
        return value.xreplace({h: harmonic_value(*h.args) for h in long}).doit()
    except (ValueError, ZeroDivisionError):
        return sympy.nan


def gives(expr: Expr) -> Callable[[int, fmpq], bool]:
    """The test whether a formula has this value at this n."""
    return lambda k, term: value_at(expr, k) == to_sympy(term)


def holds_from(terms: Mapping[int, T], holds: Callable[[int, T], bool]) -> tuple[int] | None:
    """The n from which a test passes on every term, if that covers two thirds of them."""
    good = list(itertools.takewhile(lambda k: holds(k, terms[k]), sorted(terms, reverse=True)))
    return (good[-1],) if 3 * len(good) >= 2 * len(terms) else None
