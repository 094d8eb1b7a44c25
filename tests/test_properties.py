"""Properties of random graphs, against the brute force."""

import math
from collections import Counter
from fractions import Fraction

import brute
import mpmath
import pytest
import sympy
from hypothesis import given, settings, strategies as hs

import symbolic_transition as st
from symbolic_transition.symbols import x

countings = hs.sampled_from(["forks", "nodes"])
MODEL = {"B": "3/2", "c": 2, "rho_U": "1/3", "gamma_U": 5}


@given(brute.graphs(), countings)
def test_paths_are_those_of_the_brute_force(graph, counting):
    a, expected = st.analyze(graph, counting=counting), brute.paths(graph, counting)
    found = [(p.order, list(p.signature), Fraction(str(p.probability))) for p in a.paths()]
    assert sorted(found) == sorted(expected)
    assert sum(p for _, _, p in found) == 1
    assert a.count_paths() == len(expected)
    grouped = Counter()
    for _, steps, probability in expected:
        grouped[st.Signature(steps)] += probability
    assert a.signatures() == grouped
    sampled = a.sample_path(1)
    assert a.path(sampled.order) == sampled


@given(brute.graphs())
def test_d_star_is_the_same_on_all_paths_and_no_order_does_better(graph):
    a = st.analyze(graph)
    assert {p.d_star for p in a.paths()} == {a.d_star} == {brute.best_order(graph)}


@settings(max_examples=200)
@given(brute.graphs(6, 9, least_degree=1), countings)
def test_the_recursion_equals_the_sum_over_paths(graph, counting):
    clock = st.analyze(graph, counting=counting).clock
    assert clock.mean() == brute.average(graph, brute.mean, counting)
    assert clock.moment(2) == brute.average(graph, brute.second_moment, counting)
    assert clock.laplace("2/7") == brute.average(graph, brute.laplace(Fraction(2, 7)), counting)


@given(brute.graphs(8, 10, least_degree=1), hs.randoms(use_true_random=False))
def test_renaming_changes_nothing(graph, rng):
    names = dict(zip(range(10), rng.sample([*"abcde", 1, 2, (0, 1), "1", 7], 10), strict=True))
    items = rng.sample(list(graph.items()), len(graph))
    other = {
        i: [names[u] for u in rng.sample(fork, len(fork))] for i, (_, fork) in enumerate(items)
    }
    a, b = st.analyze(graph), st.analyze(other)
    assert a.clock.cdf() == b.clock.cdf()
    assert a.mean() == b.mean()
    assert a.signatures() == b.signatures()


@settings(max_examples=25)
@given(brute.graphs(least_degree=2), hs.sampled_from(["subcritical", "critical"]))
def test_densities_integrate_to_1_with_mean_1(graph, regime):
    law = st.analyze(graph).law(regime).subs(B=1, c=2, rho_U=1)
    density = sympy.lambdify(x, law.pdf().expr, "mpmath")
    end = law.support.end
    with mpmath.workdps(30):
        span = [0, 1, mpmath.inf if end is sympy.oo else mpmath.mpf(end.p) / end.q]
        moments = [mpmath.quad(lambda t, n=n: t**n * density(t), span).real for n in range(3)]
        below = mpmath.quad(density, [0, 0.75])
    assert moments == pytest.approx([1, 1, float(law.moment(2))], rel=1e-10)
    assert law.mean() == 1
    assert float(law.cdf("3/4")) == pytest.approx(below, rel=1e-10)
    assert float(law.sf("3/4")) == pytest.approx(1 - below, rel=1e-10)
    assert law.quantile(float(below)) == pytest.approx(0.75, rel=1e-10)


@given(brute.graphs(least_degree=2), countings)
def test_means_are_the_averages_of_theorem_3_2(graph, counting):
    a = st.analyze(graph, counting=counting)
    d = a.d_star
    theta, delta = d * Fraction(2, 3) ** (d - 1), Fraction(5, 3)

    def critical(rates):
        level, total = Fraction(5), 0
        for n in rates:
            step = level / (n * theta + delta)
            level, total = level - delta * step, total + step
        return total

    assert a.mean("critical").subs(r=1, **MODEL) == brute.average(graph, critical, counting)
    slow = a.mean(sympy.Rational(1, 2 * (d - 1))).subs(r=20, **MODEL)
    assert slow == brute.average(graph, brute.mean, counting) * 10 / theta


@given(brute.graphs(least_degree=2), hs.integers(0, 100))
def test_gamma_is_positive_and_never_rises(graph, seed):
    path = st.analyze(graph).sample_path(seed)
    levels = [path.gamma(k).subs(MODEL).expr for k in range(len(graph) + 1)]
    assert levels == sorted(levels, reverse=True)
    assert 0 < levels[-1] < levels[0] == 5


def test_sampled_paths_follow_their_probabilities():
    graph = {"a": [1, 2], "b": [1, 2], "c": [3, 4], "d": [2, 3, 5]}
    a, runs = st.analyze(graph), 3000
    seen = Counter(a.sample_path(seed).order for seed in range(runs))
    for order, _, p in brute.paths(graph):
        assert abs(seen.pop(order) - runs * p) < 4 * math.sqrt(runs * p * (1 - p))
    assert not seen


@given(brute.graphs(), countings)
def test_a_signature_differs_from_print_if_one_of_its_paths_does(graph, counting):
    other = "forks" if counting == "nodes" else "nodes"
    means = {
        order: brute.mean(brute.leading(steps)) for order, steps, _ in brute.paths(graph, other)
    }
    changed = {
        st.Signature(steps)
        for order, steps, _ in brute.paths(graph, counting)
        if brute.mean(brute.leading(steps)) != means[order]
    }
    flagged = "corrected" if counting == "forks" else "refuted"
    for signature in st.analyze(graph, counting=counting).signatures():
        assert (signature.mean("subcritical").status == flagged) == (signature in changed)
        assert signature.gamma(0, "subcritical").status == (
            "published" if signature.d_star > 1 else "derived"
        )
