"""Exact integrals of a density, from its plain sympy expression and not from the clock."""

import sympy

from ..symbols import x

_t = sympy.Dummy("t", positive=True)


def mass_and_mean(density: sympy.Expr, end: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
    """∫ p(x) dx and ∫ x·p(x) dx from 0 to ``end``, for a subcritical or a critical density.

    Both kinds are sums of a·t^j·e^(−kt): in t = x on the half line, and otherwise in the t for
    which x = end·(1 − e^−t).

    >>> mass_and_mean(4 * x * sympy.exp(-2 * x), sympy.oo), mass_and_mean(x, sympy.Integer(3))
    ((1, 1), (9/2, 9))
    """
    if end == sympy.oo:
        terms = _terms(density.xreplace({x: _t}))
        return _integral(terms, 0, 0), _integral(terms, 1, 0)
    terms = _terms(density.xreplace({x: end * (1 - sympy.exp(-_t))}))
    mass = end * _integral(terms, 0, 1)
    return mass, end * (mass - end * _integral(terms, 0, 2))


def _terms(expression: sympy.Expr) -> list[tuple[sympy.Expr, int, sympy.Expr]]:
    terms = []
    for term in sympy.Add.make_args(sympy.expand(expression)):
        a, rest = term.as_independent(_t, as_Add=False)
        j, k = 0, sympy.S.Zero
        for factor in sympy.Mul.make_args(rest):
            base, power = factor.as_base_exp()
            if base == _t and power.is_Integer and power > 0:
                j += int(power)
            elif base == sympy.E and (power / _t).is_Rational:
                k -= power / _t
            elif factor != 1:
                raise NotImplementedError(f"The density has a factor of an unknown kind: {factor}")
        terms.append((a, j, k))
    return terms


def _integral(terms: list[tuple[sympy.Expr, int, sympy.Expr]], power: int, rate: int) -> sympy.Expr:
    """The integral over t ≥ 0 of the terms times t^power·e^(−rate·t)."""
    if any(a and k + rate <= 0 for a, _, k in terms):
        return sympy.oo
    return sympy.Add(
        *(a * sympy.factorial(j + power) / (k + rate) ** (j + power + 1) for a, j, k in terms if a)
    )
