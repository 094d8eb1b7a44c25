"""The theory on its own: it needs nothing but a clock."""

import sympy
from sympy import exp

import symbolic_transition as st
from symbolic_transition._formula.where import plain
from symbolic_transition._model.regime import Beta
from symbolic_transition._theory import transition
from symbolic_transition._theory.clocks import Clock
from symbolic_transition.symbols import B, beta, c, gamma_U, r, rho_U, x

n = sympy.Symbol("n", positive=True, integer=True)


class Ring(Clock):
    """On a ring of n forks, S is exponential with rate n."""

    def moment(self, order):
        return sympy.factorial(order) / n**order

    def sf(self, t):
        return exp(-n * t)

    def laplace(self, s):
        return n / (n + s)


def test_a_clock_in_a_symbol_needs_no_change_to_the_theory():
    """The results are those of Thm 1.2, for a fork that is n times as fast."""
    theta, delta = 2 * n / B, c - rho_U

    def mean(regime):
        where = transition.for_equal_nodes(Beta.read(regime, 2)).mean(Ring())
        return plain(where.body, where.parts)

    assert mean("subcritical") == (gamma_U * r) ** beta / theta
    assert sympy.cancel(mean("critical") - gamma_U * r / (theta + delta)) == 0
    law = transition.for_equal_nodes(Beta.read("critical", 2)).law(Ring())
    C = delta / (theta + delta)
    point = {n: 7, B: 3, c: 2, rho_U: 1, x: sympy.Rational(1, 2)}
    for found, expected in [
        (law.survival(), (1 - C * x) ** (1 / C - 1)),
        (law.density(), (1 - C) * (1 - C * x) ** (1 / C - 2)),
    ]:
        whole = plain(found, {**transition.Where(0).parts, **law.parts})
        assert abs((whole - expected).subs(point).evalf(40)) < 1e-35


def test_a_formula_is_its_body_with_its_parts():
    a = st.analyze(st.graphs.paper_example())
    path = a.sample_path(0)
    for formula in a.law(1).sf(), a.mean(1), a.mean(), path.mean(1, form="recursive"):
        assert formula.where
        whole = formula.body.subs(list(formula.where.items()))
        point = {B: 3, c: 2, rho_U: 1, x: sympy.Rational(1, 2), beta: 1, r: 5, gamma_U: 7}
        assert abs((whole - formula.expr).subs(point).evalf(40)) < 1e-35


def test_a_long_sum_waits_behind_a_node():
    """The rates 2, ..., 301 give the last but one of 301 exponentials."""
    tail, z = st.Signature([(2, n) for n in range(2, 302)]).clock.sf(), exp(-x)
    assert len(str(tail.body)) < 100
    expected = 1 - (1 - z) ** 301 - 301 * z * (1 - z) ** 300
    assert tail.body.subs(tail.where).doit() == sympy.expand(expected)
