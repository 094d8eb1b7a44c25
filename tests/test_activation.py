"""Any activation function, against the brute force and Corollary 1 of the proof."""

import math
from fractions import Fraction

import brute
import mpmath
import pytest
import sympy
from hypothesis import given, settings
from sympy import E, Max, Min, Rational, exp, log, sqrt

import symbolic_transition as st
from symbolic_transition.symbols import B, Q, beta, c, d, gamma_U, n, r, rho_U

EXAMPLE = st.analyze(st.graphs.paper_example())
FORK = st.analyze({"v": ["a", "b"]})
LOG = log(1 + Q)
QUEUE, DELTA = gamma_U * r, c - rho_U
MODEL = {"gamma_U": 1, "c": 1, "rho_U": "1/2"}


@pytest.mark.parametrize(
    ("g", "regime", "mean"),
    [
        (LOG, "subcritical", 3 * log(1 + QUEUE) / 4),
        (Q / log(E + Q), "subcritical", 3 * QUEUE / (4 * log(E + QUEUE))),
        (2 * Q + 5 * sqrt(Q), "critical", QUEUE * (3 + DELTA) / ((1 + DELTA) * (2 + DELTA))),
        (Max(2 * Q, 7), "critical", QUEUE * (3 + DELTA) / ((1 + DELTA) * (2 + DELTA))),
        (Q * LOG, "supercritical", QUEUE / DELTA),
        (exp(sqrt(LOG)), "subcritical", 3 * exp(sqrt(log(1 + QUEUE))) / 4),
    ],
)
def test_the_example_of_the_paper(g, regime, mean):
    """E[S] = 3/2. In the critical cases θ = 1, and the clock has the rates 2 and 1."""
    assert EXAMPLE.regime(g) == regime
    for result in EXAMPLE.mean(g), EXAMPLE.mean(st.activation(g)), EXAMPLE.sample_path(0).mean(g):
        assert result == mean
        assert result.status == "proved"
        assumed = " ".join(result.assumptions)
        assert "cut at K*r" in assumed and str(g) in assumed and "E(a*)" not in assumed


@settings(max_examples=25)
@given(brute.graphs(least_degree=1))
def test_means_and_laws_of_any_graph(graph):
    a = st.analyze(graph)
    degree, clock = a.d_star, brute.average(graph, brute.mean)
    assert a.mean(LOG) == clock * log(1 + QUEUE) ** (degree - 1) / degree
    assert a.law(LOG).moment(2) == brute.average(graph, brute.second_moment) / clock**2
    if degree > 1:
        g = 3 * Q ** Rational(1, degree - 1) + LOG  # so L = 3^(d − 1), and κ = 2d/L
        left = brute.average(graph, brute.laplace(Fraction(3 ** (degree - 1), 2 * degree)))
        assert a.mean(g).subs(MODEL) == 2 * r * (1 - left)
        assert a.regime(g * LOG) == "supercritical"


def test_each_node_and_each_step_has_its_own_regime():
    a, g = st.analyze({"u": [1], "v": [2, 3], "w": [4, 5, 6]}), Q + LOG
    assert [a.node(v).regime(g) for v in "uvw"] == ["subcritical", "critical", "supercritical"]
    assert [a.waits(g)[v].subs(MODEL) for v in "uvw"] == [1, 2 * r / 5, 2 * r]
    path = a.sample_path(0)
    assert path.nucleation_mean(2, g).subs(MODEL) == 2 * r / 5
    assert path.nucleation_mean(2, LOG) == log(1 + QUEUE) / 2
    assert path.nucleation_mean(2, LOG).status == "conjectured"
    assert [p.order for p in a.paths(cut_at=g)] == [("u", "v")]
    with pytest.raises(st.NoFormula, match="nucleation_mean"):
        path.f_prime(2, LOG)


def test_families_with_a_symbolic_degree():
    ring = st.families.ring(n, d)
    assert ring.mean(LOG) == log(1 + QUEUE) ** (d - 1) / (n * d)
    assert ring.regime(Q * LOG) == "supercritical"  # at every d >= 2
    assert ring.mean(sqrt(Q)).subs(d=2) == sqrt(QUEUE) / (2 * n)
    with pytest.raises(st.NoFormula, match="depends on"):
        ring.mean(sqrt(Q) * LOG)


@pytest.mark.parametrize("exponent", [Rational(1, 2), 1, 2])
def test_a_power_gives_the_results_for_beta(exponent):
    for subject in EXAMPLE, EXAMPLE.node("v3"), EXAMPLE.unequal(B="each"), st.families.ring(n):
        for ask in subject.mean, subject.law, subject.crossover:
            found, usual = ask(B * Q**exponent), ask(exponent)
            assert (str(found), found.status) == (str(usual), usual.status)
            assert found.assumptions == usual.assumptions
    assert EXAMPLE.mean(3 * Q**exponent) == EXAMPLE.mean(exponent).subs(B=3)
    assert str(EXAMPLE.mean(B * Q**beta)) == str(EXAMPLE.mean())


def test_the_users_symbols_stay():
    own, power = sympy.symbols("a b")
    mean = FORK.mean(own * log(1 + sympy.Symbol("Q")) ** power)
    assert mean.expr == own * log(1 + QUEUE) ** power / 2
    assert mean.evaluate(a=4, b=2, gamma_U=1, r=9) == pytest.approx(2 * math.log(10) ** 2)
    with pytest.raises(ValueError, match="positive"):
        mean.subs(a=-1)
    assert FORK.regime(Q * log(E + Q) ** power) == "supercritical"
    assert FORK.regime(Q / log(E + Q) ** power) == "subcritical"
    assert st.activation(own * LOG).subs(a=2) == st.activation("2*ln(1+Q)")


def test_a_bounded_rate_gives_the_frozen_mean():
    """One fork of two nodes takes g/2 + 3/2."""
    top = sympy.Symbol("a", positive=True)
    for g, limit in (5, 5), (Min(Q, 5), 5), (3 * Q / (1 + Q), 3), (top * sympy.tanh(Q), top):
        mean = FORK.mean(st.activation(g))
        assert (mean, mean.status) == (sympy.S(limit) / 2 + Rational(3, 2), "conjectured")
    two, five = st.analyze({"v": [1, 2], "w": [3, 4, 5]}), st.activation(5)
    assert two.node("v").mean(five) == 4
    for ask in FORK.law, FORK.crossover, FORK.sample_path(0).mean, st.families.ring(n).mean:
        with pytest.raises(st.NoFormula, match="bounded"):
            ask(five)


@pytest.mark.parametrize(
    ("g", "cause"),
    [
        (-Q, "negative"),
        (log(Q), "negative"),
        (Q - 1, "negative"),
        (0, "is 0"),
        (1 / (1 + Q), "decreasing"),
        ((Q - 3) ** 2, "decreasing"),
        (Q / (1 + Q**2 / 10**60), "decreasing"),
        (sqrt(Q - 1), "no real number"),
        (exp(Q), "faster than every power"),
        (exp(exp(Q)), "faster than every power"),
        (exp(LOG**2), "faster than every power"),
        (Q + sympy.sin(Q), "cannot be decided"),
        (sympy.Function("f")(Q), "cannot be decided"),
        (LOG ** (sympy.Symbol("a") - 1), "cannot decide"),
        (Q + Q ** sympy.Symbol("a"), "cannot decide"),
        (Q * LOG ** sympy.Symbol("a") / log(E + Q), "cannot decide"),
        (Q + exp(sympy.Symbol("a") * LOG), "cannot decide"),
        (Q**0.9999999999999, "rounding error"),
        (r * Q, "cannot hold r"),
        ("__import__('os').getcwd()", "no activation function"),
        ("9^9^9^9", "no activation function"),
        ("2Q", "no activation function"),
        ("log(1+q)", "called Q"),
    ],
)
def test_refusals(g, cause):
    with pytest.raises(ValueError, match=cause):
        st.activation(g)


def test_an_open_regime_and_unequal_nodes_are_refused():
    with pytest.raises(st.NoFormula, match="depends on"):
        EXAMPLE.mean(Q ** sympy.Symbol("a"))
    with pytest.raises(st.NoFormula, match="powers"):
        EXAMPLE.unequal(B="each").mean(LOG)


def test_the_crossover():
    """On one fork P(T > x) = e^−Λ(x), and for g = log(1 + Q), Λ is a logarithmic integral."""

    def tail(time):
        return mpmath.exp(-4 * (mpmath.li(101) - mpmath.li(101 - time / 2)))

    law = FORK.crossover(LOG).subs(r=100, **MODEL)
    assert law.status == "conjectured" and not law.atoms
    assert law.sf(3).evaluate() == pytest.approx(float(tail(3)), rel=1e-9)
    mean = mpmath.quad(tail, [0, 2, 10, 50, 199])
    assert law.mean().evaluate() == pytest.approx(float(mean), rel=1e-8)
    # With g = 1 + Q the clock shows 4·log 3 when a queue of 2 runs empty.
    (atom,) = FORK.crossover(1 + Q).subs(r=2, **MODEL).atoms.items()
    assert (atom[0], float(atom[1])) == (4, pytest.approx(3**-4))
    for g, atoms in (Max(1, sqrt(Q)), 1), (Min(Q, sqrt(Q)), 0), (sqrt(LOG), 1), (Q * LOG, 0):
        assert len(FORK.crossover(g).subs(r=2, **MODEL).atoms) == atoms  # as ∫ 1/g near 0 is finite
