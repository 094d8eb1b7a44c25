"""Random graphs: exact laws against a listing of all graphs, and limits against other sources."""

import heapq
import math
import pickle
import random
from collections import Counter
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest
import sympy
from sympy import stats

import symbolic_transition as st
from symbolic_transition._graph.interference import forks_of
from symbolic_transition._greedy.step import peel
from symbolic_transition.random_graphs import fixed_degree, gnp, large, with_degrees
from symbolic_transition.symbols import Q, p

a = sympy.Symbol("a", positive=True)


def poisson(mean):
    return large(U=stats.Poisson("U", mean), V=stats.Poisson("V", mean))


def levels_by_definition(forks):
    left, levels = dict(enumerate(map(set, forks))), {}
    while left:
        v = min(left, key=lambda w: len(left[w]))
        gone = left.pop(v)
        levels[v] = max([len(gone), *levels.values()])
        left = {w: fork - gone for w, fork in left.items()}
    return levels


def listing(m, n, chance_of_size):
    """The laws of d* and of the first node's level, from every graph."""
    sets = [fork for size in chance_of_size for fork in combinations(range(m), size)]
    counts = Counter()
    for forks in product(sets, repeat=n):
        levels = levels_by_definition(forks)
        counts[max(levels.values()), levels[0], *sorted(map(len, forks))] += 1
    d_star, level = Counter(), Counter()
    for (d, own, *sizes), count in counts.items():
        chance = count * math.prod(chance_of_size[k] / math.comb(m, k) for k in sizes)
        d_star[d] += chance
        level[own] += chance
    return d_star, level


def random_law(rng, least, greatest):
    weights = {k: rng.randint(1, 9) for k in rng.sample(range(least, greatest + 1), 3)}
    return {k: Fraction(weight, sum(weights.values())) for k, weight in weights.items()}


@pytest.mark.parametrize(("m", "n"), [(0, 2), (1, 1), (2, 4), (3, 3), (5, 2)])
def test_the_polynomials_of_gnp_are_those_of_a_listing(m, n):
    sizes = {k: math.comb(m, k) * p**k * (1 - p) ** (m - k) for k in range(m + 1)}
    (d_star, level), model = listing(m, n, sizes), gnp(m, n, p)
    assert list(model.d_star) == sorted(d_star)
    for d in range(m + 2):
        assert sympy.expand(model.d_star[d].expr - d_star[d]) == 0
        assert sympy.expand(model.level[d].expr - level[d]) == 0
        assert sympy.expand(model.above(d).expr - sum(level[k] for k in level if k > d)) == 0


def test_random_laws_of_degrees_give_the_fractions_of_a_listing():
    rng = random.Random(0)
    for _ in range(12):
        m, n = rng.choice([(3, 4), (4, 3), (5, 2)])
        law = random_law(rng, 0, m)
        (d_star, level), model = listing(m, n, law), with_degrees(m, n, law)
        for d in range(m + 1):
            assert (model.d_star[d].expr, model.level[d].expr) == (d_star[d], level[d])


def test_laws_with_several_symbols_and_from_sympy():
    law = {1: a, 2: p, 3: 1 - a - p}
    assert sympy.expand(with_degrees(3, 3, law).d_star[2].expr - listing(3, 3, law)[0][2]) == 0
    assert with_degrees(3, 3, stats.Binomial("D", 3, p)).d_star[2] == gnp(3, 3, p).d_star[2]
    die = listing(4, 2, dict.fromkeys([2, 3, 4], Fraction(1, 3)))[0]
    assert dict(with_degrees(4, 2, stats.Die("D", 3) + 1).d_star) == die
    assert dict(fixed_degree(9, 5, 3).d_star) == {3: 1}
    assert (dict(gnp(3, 2, 0).d_star), dict(gnp(3, 2, 1).d_star)) == ({0: 1}, {3: 1})
    assert list(gnp(2, 1, p).d_star[2].evaluate(p=[0, 0.5, 1])) == [0, 0.25, 1]
    for chance, value in (a / 3, 4), (p, -1):
        with pytest.raises(ValueError, match="between 0 and 1"):
            gnp(3, 3, chance).above(1).subs(*chance.free_symbols, value)


def test_digits_agree_with_the_fraction_where_both_can_be_had():
    long = sympy.Rational(1, 5) + sympy.Rational(1, 10**200)  # too long for a fraction
    for d in 1, 2, 9:
        exact, digits = gnp(12, 12, "1/5").d_star[d], gnp(12, 12, long).d_star[d]
        assert exact.expr.is_Rational and str(digits).count("...") == 1
        assert abs(digits.evalf(40) / exact.expr - 1) < 1e-38
    assert float(gnp(2, 1, 1 / sympy.sqrt(3)).d_star[2]) == pytest.approx(1 / 3, rel=1e-15)


def test_a_law_past_the_budget_points_to_the_limit_and_to_samples():
    for model in gnp(100, 100, p), gnp(10**6, 10**6, 1e-5), gnp(20, 20, 0.5, budget=100):
        with pytest.raises(st.TooLarge, match=r"random_graphs\.large.*st\.ensemble"):
            model.d_star[2]


@pytest.mark.parametrize(
    ("beta", "level"),
    [("1/2", 2), (0.4, 3), (7, 1), (sympy.sqrt(Q), 2), (sympy.sqrt(Q) / sympy.log(9 + Q), 3)],
)
def test_a_node_starves_once_its_barrier_reaches_one(beta, level):
    assert gnp(4, 3, "1/2").starved(beta).expr == gnp(4, 3, "1/2").above(level).expr
    assert float(poisson(7).starved(beta)) == float(poisson(7).above(level))


def test_nobody_starves_under_a_logarithm():
    assert poisson(9).starved(sympy.log(1 + Q)) == gnp(4, 3, p).starved(sympy.log(1 + Q)) == 0


@pytest.mark.parametrize(
    ("U", "V", "level", "published"),
    [
        (2, stats.Poisson("V", a), 2, 3.350918871512),  # the 3-core of a random graph
        (3, stats.Binomial("V", 6, a), 1, 0.429439814419),  # the (3, 6) LDPC code
        (stats.Poisson("U", a), stats.Poisson("V", a), 1, math.e),  # leaf removal: a cusp
        (2, stats.Poisson("V", a), 1, 1),  # the giant component: no jump
    ],
)
def test_published_thresholds(U, V, level, published):
    assert float(large(U=U, V=V).threshold(level)) == pytest.approx(published, abs=1e-12)


def test_the_share_is_the_largest_solution_next_to_a_threshold_and_in_a_far_tail():
    def iterated(mean, level):
        x = 1.0
        for _ in range(20_000):
            x = math.exp(-mean * sum(kept(mean * x, k) for k in range(level)))
        return math.fsum(kept(mean * x, k) for k in range(level + 1, 60))

    def kept(mean, k):
        return math.exp(-mean) * mean**k / math.factorial(k)

    for level, means in (2, [6.49175, 6.49177]), (1, [2.725]), (9, [5]):
        expected = [iterated(mean, level) for mean in means]
        assert poisson(a).above(level).evaluate(a=means) == pytest.approx(expected, 1e-8, 0)


def test_limits_of_random_laws_of_degrees_are_those_of_large_samples():
    rng = random.Random(1)
    laws = [(random_law(rng, 1, 5), random_law(rng, 0, 8)) for _ in range(6)]
    laws += [(stats.Poisson("U", 2) + 1, stats.Geometric("V", 0.2))]
    for U, V in laws:
        model = large(U=U, V=V)
        levels = np.array(peel(forks_of(model.sample(8000, 0))).of_fork)
        for level in range(5):
            assert float(model.above(level)) == pytest.approx(np.mean(levels > level), abs=0.03)


def test_a_power_law_gives_the_share_that_its_terms_do():
    x, k = 1.0, np.arange(1, 200.0)
    for _ in range(200):  # half of the edges end at a node of V that has three others
        y = (1 - (1 - x) ** 3) / 2
        x = np.sum(k**-2 * y ** (k - 1)) / (math.pi**2 / 6)
    share = large(U=stats.Zeta("U", 3), V={1: "4/5", 4: "1/5"}).above(1)
    assert float(share) == pytest.approx((1 - (1 - x) ** 4 - 4 * x * (1 - x) ** 3) / 5, rel=1e-12)


def waits_in_a_sample(graph, level, rng):
    """The time at which each node of V goes, when forks of this size race and smaller ones go."""
    forks, touching = {v: set(graph.neighbors(v)) for v in graph.V}, {}
    for u, v in graph.edges:
        touching.setdefault(u, []).append(v)
    events = sorted(
        (rng.expovariate(1) * (len(fork) == level), v)
        for v, fork in forks.items()
        if len(fork) <= level
    )
    waits = dict.fromkeys(forks, math.inf)
    while events:
        time, v = heapq.heappop(events)
        waits[v] = min(waits[v], time)
        for u in list(forks[v]):
            for w in touching[u]:
                forks[w].remove(u)
                if level - 1 <= len(forks[w]) <= level:
                    heapq.heappush(
                        events, (time + rng.expovariate(1) * (len(forks[w]) == level), w)
                    )
    return np.array(list(waits.values()))


def test_the_wait_of_a_typical_node_and_the_avalanche_are_those_of_a_large_sample():
    model, times = large(U=3, V={3: 0.2, 6: 0.8}), [0.5, 1, 2.5]
    waits = waits_in_a_sample(model.sample(10_000, 0), 3, random.Random(0))
    assert model.waiting(3, times) == pytest.approx([np.mean(waits > t) for t in times], abs=0.02)
    assert float(model.avalanche(3)) == pytest.approx(np.median(waits), abs=0.2)
    assert poisson(7).avalanche(2) is None
    assert large(U=2, V=2).avalanche(2) == 0  # a ring falls at the first win


def test_waits_that_can_be_solved_by_hand():
    alone = large(U=1, V={2: "1/3", 3: "2/3"})  # no fork meets another
    assert alone.waiting(2, 5).evalf(30) == (sympy.exp(-5) / 3 + sympy.Rational(2, 3)).evalf(30)
    assert float(poisson(7).waiting(2, 0)) == pytest.approx(float(poisson(7).above(1)), rel=1e-14)
    assert float(poisson(7).waiting(2, 99)) == pytest.approx(float(poisson(7).above(2)), rel=1e-14)


def test_a_large_sample_has_the_degrees_that_were_asked_for():
    graph = large(U=3, V=6).sample(200, 5)
    assert graph == large(U=3, V=6).sample(200, 5) != large(U=3, V=6).sample(200, 6)
    assert (len(graph.U), len(graph.V), graph.number_of_edges()) == (400, 200, 1200)


def test_results_say_what_they_rest_on_and_survive_pickling():
    exact, limit = gnp(3, 3, p).d_star[3], poisson(a).starved("1/2").subs(a=7)
    assert (exact.status, limit.status) == ("proved", "conjectured")
    assert "docs/random-graphs.md" in exact.notes[0]
    assert any("first r tends to infinity" in note for note in limit.notes)
    assert "x = exp(7*y - 7) = 0.92" in str(limit) and "x = e^{7y - 7}" in limit.latex()
    for result in exact, limit, gnp(3, 3, 1 / sympy.E).above(1):
        copy = pickle.loads(pickle.dumps(result))
        assert (copy, copy.statement(), copy.notes) == (result, result.statement(), result.notes)


@pytest.mark.parametrize(
    ("law", "message"),
    [
        ({2: 0.5, 3: 0.4}, "add up to 9/10"),
        ({2: 1.5, 3: -0.5}, "has the chance -1/2"),
        ({-1: 0.5, 3: 0.5}, "degree in V must be a whole number of at least 0, not -1"),
        (2.5, "whole number"),
        (stats.Poisson("V", 3) - 1, "least degree in V"),
        (stats.Skellam("V", 1, 2), "least degree in V"),
        (stats.Zeta("V", 2), "no finite, positive mean"),
        (stats.Zeta("V", 1.5), "no finite, positive mean"),
        (stats.YuleSimon("V", 1), "no finite, positive mean"),
        (0, "no finite, positive mean"),
        (stats.Normal("V", 3, 1), "A law of degrees is"),
        ("poisson", "A law of degrees is"),
    ],
)
def test_what_is_no_law_of_degrees_is_refused(law, message):
    with pytest.raises(ValueError, match=message):
        large(U=2, V=law)
