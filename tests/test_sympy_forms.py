"""Expressions that are built without sympy's simplification equal those that it builds."""

import random

import pytest
import sympy
from sympy import Add, Mul, Rational, exp, log, sqrt

import symbolic_transition as st
from symbolic_transition._formula import quick
from symbolic_transition.symbols import B, beta, c, gamma_U, r, rho_U, x

NUMBERS = [sympy.S(n) for n in (0, 1, -1, 2, -3, Rational(1, 2), Rational(-7, 3))]
SUMS = [c - rho_U, 1 - x / B, 2 / B + 1, 1 + sqrt(2), log(1 - c * x), log(2)]
POWERS = [sqrt(2), 2**beta, sqrt(B), B**-2, 1 / (c - rho_U), (1 - x / B) ** beta, sqrt(x * B)]
OTHERS = [B, x, -x, 3 * x / B, gamma_U * r, sympy.E, exp(x), exp(-x), exp(-2 * B * x), x * log(B)]
PIECES = NUMBERS + SUMS + POWERS + OTHERS


def test_sums_and_products_are_sympys():
    rng = random.Random(1)
    for _ in range(3000):
        args = rng.choices(PIECES, k=rng.randint(0, 5))
        assert quick.total(*args) == Add(*args), args
        assert quick.product(*args) == Mul(*args), args


def test_powers_are_sympys():
    for base in PIECES[1:]:
        for exponent in PIECES:
            assert quick.raised(base, exponent) == base**exponent, (base, exponent)


def evaluated(expr):
    return expr.func(*map(evaluated, expr.args)) if expr.args else expr


@pytest.mark.parametrize(
    "graph", [st.graphs.disjoint_forks(14), st.graphs.grid(8), st.graphs.paper_example()]
)
@pytest.mark.parametrize("values", [{}, {"B": 1, "c": 3, "rho_U": 1}, {"B": 4, "rho_U": 1}])
def test_laws_and_means_are_in_sympys_own_form(graph, values):
    a = st.analyze(graph)
    critical, crossover = a.law("critical").subs(**values), a.crossover("21/20").subs(**values)
    formulas = [a.law("subcritical").pdf(), a.clock.cdf(), a.mean(1).subs(**values)]
    for formula in [*formulas, critical.pdf(), critical.sf(), critical.moment(2), crossover.sf()]:
        assert formula.expr == evaluated(formula.expr)
