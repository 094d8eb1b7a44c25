"""Formulas that differ anywhere in their range are unequal, and equal ones hash alike."""

import random

import pytest
import sympy
from sympy import Rational, binomial, exp, log, sqrt

import symbolic_transition as st
from symbolic_transition import families as F
from symbolic_transition.symbols import B, c, d, k, m, n, r, rho_U, x

y = sympy.Symbol("y")
example = st.analyze(st.graphs.paper_example())
path = example.path(["v2", "v1", "v4", "v3"])


def test_regimes_differ_within_a_narrow_range():
    family = F.subsets(10, k)
    assert family.mean("critical") != family.mean("supercritical")
    assert family.law("critical") != F.subsets(11, k).law("critical")
    assert example.mean() != example.mean("subcritical") != example.mean()


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (binomial(n, 60), 0),
        (binomial(n, 60) * binomial(60, n), 0),
        (binomial(1, n), 0),
        (binomial(n, m) * binomial(m, n), 0),
        (sqrt(y**2), y),
        (sqrt((y - 10**20) ** 2), 10**20 - y),
        (sqrt((B - r) ** 2), B - r),
        (sqrt((B - r) ** 2), r - B),
        (sympy.atan(y) + sympy.atan(1 / y), sympy.pi / 2),
        ((-1) ** n, 1),
        (exp(-(10**6) * r), 0),
        (exp(-(sympy.S(10) ** 9)), 0),
        (sqrt(1 + exp(-sympy.S(5000))), 1),
        (B * (1 + exp(-r - 10**4)), B),
        (B * (1 + exp(-r - 10**9)), B),
        (B + sympy.S(10) ** -900, B),
        (log(y**2), 2 * log(y)),
        (log((B - 5) ** 2) / 2, log(B - 5)),
        (sympy.erf(100), 1),
        (sympy.tanh(1000 + B), 1),
        (sympy.zeta(5000 + n), 1),
        (sympy.cos(exp(-3000)), 1),
        ((1 - exp(-r - 3000)) ** 2, 1 - 2 * exp(-r - 3000)),
    ],
    ids=lambda e: str(e)[:30],
)
def test_a_difference_anywhere_counts(a, b):
    assert st.formula(a) != b and st.formula(a) != st.formula(b) and st.formula(b) != a


def test_numerical_results():
    def uneven(forks, gamma):
        return st.analyze(forks).unequal(gamma_U={1: 1, 2: gamma, 3: 3})

    forks, turned = {1: [1, 2], 2: [2, 3]}, {2: [3, 2], 1: [1, 2]}
    assert uneven(forks, 2).law(1) == uneven(turned, 2).law(1)
    assert uneven(forks, 2).mean(1) != uneven(forks, 2 + Rational(1, 10**25)).mean(1)


def test_only_the_range_counts():
    assert F.ring(n).clock.mean() == 1 / n + binomial(2, n)
    assert F.line(n).clock.mean() != 1 / n + binomial(2, n)
    sign = (sympy.atan(c - rho_U) + sympy.atan(1 / (c - rho_U))) * 2 / sympy.pi
    assert example.mean(2) == example.mean(2) * sign
    assert example.clock.sf() == example.clock.sf() * sign.subs(c, rho_U + x)


def test_equal_things_are_one_member_of_a_set():
    assert len({path.mean(1), path.mean(1, form="recursive")}) == 1
    assert len({st.formula(log(4) / log(2)), st.formula(2), 2}) == 1
    assert len({F.ring(n).clock.mean(), st.formula(1 / sympy.Symbol("n"))}) == 1
    assert len({example.law("critical").mean(), example.law(2).mean(), 1}) == 1
    assert example.clock.mean() in {Rational(3, 2)}
    assert len({F.star(m, d).clock, F.star(m, d).clock, F.star(m, 2).clock}) == 2


#: Each formula with the least value of its size n.
FORMULAS = [
    (F.ring(n).mean("critical"), 3),
    (F.ring(n, d).mean("subcritical"), 3),
    (F.star(n, 4).clock.variance(), 4),
    (F.subsets(12, n).mean("critical"), 2),
    (F.disjoint_forks(n).mean("critical"), 1),
    (F.stages(n).law("subcritical").sf(), 1),
    (F.line(n).law("critical").pdf(), 1),
    (F.union(F.ring(n), F.line(m)).clock.mean(), 3),
]


@pytest.mark.parametrize("seed", range(24))
def test_a_change_at_one_size_is_seen_and_a_change_of_form_is_not(seed):
    rng = random.Random(seed)
    formula, least = FORMULAS[seed % len(FORMULAS)]
    size = least + rng.choice([0, 0, rng.randrange(10)])
    spike = binomial(n, size) * binomial(size, n)  # 1 at this size, and 0 at every other
    assert formula != formula.expr * (1 + spike * Rational(1, 10 ** rng.randrange(12)))
    assert formula != formula.expr * (1 + Rational(1, 10 ** rng.randrange(200)))
    t = rng.choice([B, r, n]) + rng.randrange(5)
    other = st.formula(formula.expr * (t**2 + 2 * t + 1) / (t + 1) ** 2)
    assert formula == other and hash(formula) == hash(other)
