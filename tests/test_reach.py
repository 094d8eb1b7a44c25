"""Large graphs, the budget, and the estimate beyond it."""

import math
from fractions import Fraction

import brute
import pytest
from sympy import Rational, exp

import symbolic_transition as st
from symbolic_transition.symbols import x

KNOT = {
    1: [1, 2],
    2: [3, 4],
    3: [5, 6],
    4: [2, 3, 7],
    5: [4, 5, 7, 8],
    6: [1, 6, 8, 9],
    7: [7, 9, 10],
}


def chain(length):
    return {0: [1, 2]} | {k: [2 * k, 2 * k + 1, 2 * k + 2] for k in range(1, length)}


def test_a_deep_chain_does_not_overflow_the_stack():
    a = st.analyze(chain(1200))
    assert (a.d_star, a.clock.mean(), a.clock.moment(2)) == (2, 1200, 1200 * 1201)
    assert a.count_paths() == 1


def test_200_forks_have_the_law_of_a_maximum():
    cdf = st.analyze(st.graphs.disjoint_forks(200)).clock.cdf().expr
    assert cdf == sum((-1) ** k * math.comb(200, k) * exp(-k * x) for k in range(201))


def test_the_torus_has_an_exponential_clock():
    assert st.analyze(st.graphs.torus(20)).clock.sf() == exp(-200 * x)


def test_a_hub_over_many_forks():
    """The hub races once it has two nodes left, beside the two forks that hold them."""
    m = 100
    graph = {k: [(k, 0), (k, 1)] for k in range(m)} | {"hub": [(k, 0) for k in range(m)]}
    expected = sum(Rational(1, k) for k in range(3, m + 1)) + Rational(1, 3)
    assert st.analyze(graph).clock.mean() == expected


def test_past_the_budget_a_hint_is_given():
    a = st.analyze(st.graphs.grid(30), budget=1000)
    for ask in lambda: a.clock, lambda: a.mean(1), lambda: a.law("1/2"):
        with pytest.raises(st.TooLarge, match=r"a\.estimate\(samples, seed\).*budget"):
            ask()
    for ask in a.count_paths, a.signatures:
        with pytest.raises(st.TooLarge, match="sample_path"):
            ask()
    assert a.mean(2).status == "published"  # needs no clock
    assert a.estimate(10, 0).standard_error > 0


@pytest.mark.parametrize("value", [0, -1, "much", True, math.nan])
def test_a_bad_budget(value):
    with pytest.raises(ValueError, match="positive number"):
        st.analyze(KNOT, budget=value)


def test_estimates_cover_the_exact_value_as_often_as_they_claim(compiled_sampler):
    a, model, trials = st.analyze(KNOT), {"B": 1, "c": 2, "rho_U": 1}, 200
    critical = 1 - brute.average(KNOT, brute.laplace(Fraction(1, 2)))
    exact = [
        float(brute.average(KNOT, brute.mean)),
        float(critical),
        float(a.law("1/2").sf(1)),
        float(a.law(1).subs(model).sf("1/2")),
    ]
    hits = [0] * len(exact)
    for seed in range(trials):
        sample = a.estimate(100, seed)
        estimates = [
            sample,
            sample.mean(1, gamma_U=1, r=1, **model),
            sample.law("1/2").sf(1),
            sample.law(1, **model).sf("1/2"),
        ]
        for i, (estimate, value) in enumerate(zip(estimates, exact, strict=True)):
            low, high = estimate.interval(0.9)
            hits[i] += low <= value <= high
    spread = 3.3 * math.sqrt(trials * 0.9 * 0.1)
    assert all(abs(count - 0.9 * trials) < spread for count in hits), hits


def test_an_estimate_is_not_a_formula():
    sample = st.analyze(st.graphs.paper_example()).estimate(samples=10, seed=0)
    mean = sample.mean("subcritical")
    assert not isinstance(mean, st.Formula)
    assert (mean.value, mean.standard_error) == (1.5, 0)
    assert "±" in str(mean) and "Rarer paths" in sample.notes[1]
