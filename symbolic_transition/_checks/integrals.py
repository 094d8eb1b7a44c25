"""Exact integrals of a density, from its plain sympy expression and not from the clock."""

import math
from collections import defaultdict
from functools import cache, reduce

import sympy
from sympy import Expr, S

from ..symbols import x

_Terms = dict[tuple[int, Expr], Expr]  # the a of each term a·t^j·e^(−kt), by j and k
_CONSTANT, _LINEAR = (0, S.Zero), (1, S.Zero)


def mass_and_mean(density: Expr, end: Expr) -> tuple[Expr, Expr]:
    """∫ p(x) dx and ∫ x·p(x) dx from 0 to ``end``, for a subcritical or a critical density.

    Both kinds are sums of a·t^j·e^(−kt): in t = x on the half line, and otherwise in the t for
    which x = end·(1 − e^−t).

    >>> mass_and_mean(4 * x * sympy.exp(-2 * x), sympy.oo), mass_and_mean(x, sympy.Integer(3))
    ((1, 1), (9/2, 9))
    """
    if end == sympy.oo:
        terms = _terms(density, {_LINEAR: S.One})
        return _integral(terms, 0, 0), _integral(terms, 1, 0)
    terms = _terms(density, {_CONSTANT: end, (0, S.One): -end})
    mass = end * _integral(terms, 0, 1)
    return mass, end * (mass - end * _integral(terms, 0, 2))


def _terms(density: Expr, variable: _Terms) -> _Terms:
    """The density multiplied out, with these terms for x."""

    @cache
    def expand(e: Expr) -> _Terms:
        if not e.args or not e.has_free(x):
            return variable if e == x else {_CONSTANT: e}
        if e.is_Add or e.is_Mul:
            return reduce(_plus if e.is_Add else _times, map(expand, e.args))
        inner = expand(e.args[0])
        if e.is_Pow and e.exp.is_Integer and e.exp > 0 and len(inner) > 1:
            return reduce(_times, [inner] * int(e.exp))
        if len(inner) == 1:
            [((j, k), a)] = inner.items()
            if e.is_Pow and e.exp.is_Rational and (not j or (e.exp.is_Integer and e.exp > 0)):
                return {(int(j * e.exp), k * e.exp): a**e.exp}
            if isinstance(e, sympy.log) and not j:
                return _plus({_CONSTANT: sympy.log(a)}, {_LINEAR: -k})
            if isinstance(e, sympy.exp) and (j, k) == _LINEAR:
                return {(0, -a): S.One}
        raise NotImplementedError(f"The density has a factor of an unknown kind: {e}")

    return expand(density)


def _plus(first: _Terms, second: _Terms) -> _Terms:
    total = first | {key: first.get(key, S.Zero) + a for key, a in second.items()}
    return {key: a for key, a in total.items() if a != 0}


def _times(first: _Terms, second: _Terms) -> _Terms:
    product: _Terms = defaultdict(lambda: S.Zero)
    for (j, k), a in first.items():
        for (i, m), b in second.items():
            product[j + i, k + m] += a * b
    return {key: a for key, a in product.items() if a != 0}


def _integral(terms: _Terms, power: int, rate: int) -> Expr:
    """The integral over t ≥ 0 of the terms times t^power·e^(−rate·t)."""
    if any(a != 0 and k + rate <= 0 for (_, k), a in terms.items()):
        return sympy.oo
    moments = ((a, j + power, k + rate) for (j, k), a in terms.items() if a != 0)
    return sympy.Add(*(a * math.factorial(j) / k ** (j + 1) for a, j, k in moments))
