"""The sampler of the clock against a brute force, and the promises of compiled kernels."""

import math
import pickle
import subprocess
import sys
import threading
from fractions import Fraction
from functools import cache

import brute
import numpy as np
import pytest
from hypothesis import given, strategies as draw
from scipy import stats

import symbolic_transition as st
from symbolic_transition._base import compiled
from symbolic_transition._graph.interference import forks_of
from symbolic_transition._greedy import branching
from symbolic_transition._greedy.sampler import Sampler

GRID = forks_of(st.graphs.grid(8))  # E[S] = 15059/13440
# After one step, the first 40 nodes go in a cascade and leave a few small components: paths branch.
BRANCHING = [(u, u + 1) for u in range(39)] + [(0, 40, 41), (40, 41), (41, 42, 43), (44, 45)]
BRANCHING += [(5, 45, 46, 47), (9, 46, 47), (48, 49), (1, 49, 50, 51), (44, 45)]


@pytest.fixture(scope="module", autouse=True)
def _compiled():
    branching.sample._compile()


def close(sample, expected):
    error = np.std(sample, ddof=1) / math.sqrt(len(sample))
    return abs(np.mean(sample) - float(expected)) <= 4.5 * error + 1e-12


def level(forks, target):
    order, steps, _ = brute.paths(dict(enumerate(forks)))[0]
    return max(d for d, _ in steps[: order.index(target) + 1])


def exact(forks, degree, s, merge=True, target=None):
    """(1 − E[e^(−sS)])/s by first-step analysis on the set of nodes that are left."""
    forks = list(map(frozenset, forks))

    @cache
    def value(left):
        rests = [rest for fork in forks if (rest := fork & left)]
        if not rests or (target is not None and not forks[target] & left):
            return Fraction(0)
        if len(smallest := min(rests, key=len)) < degree:
            return value(left - smallest)
        racing = [rest for rest in rests if len(rest) == degree]
        racing = set(racing) if merge else racing
        return (1 + sum(value(left - f) for f in racing)) / (s + len(racing))

    return value(frozenset().union(*forks))


@given(brute.graphs(6, 7), draw.sampled_from(["forks", "nodes"]))
def test_samples_are_unbiased(graph, counting):
    sampler = Sampler(list(graph.values()), None, counting == "forks")
    assert sampler.degree == brute.best_order(graph)
    assert close(sampler.values(0, 4000, 1, False), brute.average(graph, brute.mean, counting))
    expected = (1 - brute.average(graph, brute.laplace(2), counting)) / 2
    draws, values = sampler.draws(2, 4000, 1, False)
    assert close(values, expected) and close(-np.expm1(-2 * draws) / 2, expected)
    assert close(draws**2, brute.average(graph, brute.second_moment, counting))


@given(brute.graphs(6, 7), draw.booleans())
def test_each_node_has_its_clock(graph, merge):
    forks = list(graph.values())
    for target in range(len(forks)):
        sampler = Sampler(forks, None, merge, target)
        assert sampler.degree == level(forks, target)
        expected = exact(forks, sampler.degree, 0, merge, target)
        assert close(sampler.values(0, 4000, 1, False), expected)


@pytest.mark.parametrize(
    "options",
    [{}, {"merge": False}, {"target": 46}],
    ids=["forks", "nodes", "target"],
)
@pytest.mark.parametrize("s", [0, 1])
def test_branching_adds_no_bias(options, s):
    sampler = Sampler(BRANCHING, 2, **{"merge": True, **options})
    trees, (_, paths) = sampler.values(s, 100_000, 1, False), sampler.draws(s, 100_000, 1, False)
    assert close(trees, exact(BRANCHING, 2, s, **options))
    assert trees.var() < 0.9 * paths.var()


def test_branching_many_levels_deep():
    harmonic = sum(1 / k for k in range(1, 5001))
    forks = forks_of(st.graphs.disjoint_forks(5000))
    assert Sampler(forks, 2, True).values(0, 3, 0, False) == pytest.approx(harmonic)


def test_equal_words_are_not_taken_for_twins():
    # In some of these forks the numbers of the nodes have the same exclusive or.
    forks = [(0, a, b) for a in range(1, 8) for b in range(a + 1, 8)] + [tuple(range(1, 8))] * 30
    assert Sampler(forks, 3, True).values(0, 5, 0, False) == pytest.approx(1 / 21)
    forks = [(a, b, c) for a in range(8) for b in range(a) for c in range(b)]
    assert Sampler(forks, 3, True).values(0, 5, 0, False) == pytest.approx(1 / 56)


def test_intervals_keep_their_coverage():
    sampler, covered = Sampler(GRID, 2, True), 0
    for seed in range(600):
        values = sampler.until(0.004, seed, False)
        error = stats.sem(values)
        assert 0.003 < error / values.mean() <= 0.004
        covered += abs(values.mean() - 15059 / 13440) < 1.96 * error
    assert covered / 600 == pytest.approx(0.95, abs=0.027)


def test_a_rare_path_is_waited_for():
    # The path of 300 forks goes at the first step, unless the lone fork does: a chance of 1/301.
    sampler = Sampler([(u, u + 1) for u in range(300)] + [(0, 301, 302), (303, 304)], 2, True)
    assert sum(np.ptp(sampler.until(0.001, seed, False)) > 0 for seed in range(30)) >= 27


def test_a_sample_depends_on_the_seed_and_its_number_alone(monkeypatch):
    def results(count, workers, seed=2**80):
        samplers = [Sampler(BRANCHING, 2, merge) for merge in (True, False)]
        for sampler in pickle.loads(pickle.dumps(samplers)):
            yield sampler.values(0.3, count, seed, False, workers=workers)[:200]
            yield from (x[:200] for x in sampler.draws(0.3, count, seed, False, workers=workers))

    one = np.array([*results(200, 1)])
    monkeypatch.setattr(compiled, "_BATCH", 1e-5)
    assert np.array_equal(one, [*results(1000, 3)])
    assert set(one[1]).isdisjoint([*results(200, 1, seed=1)][1])
    monkeypatch.setattr(branching.sample, "_compiled", None)
    monkeypatch.setitem(sys.modules, "numba.extending", None)
    monkeypatch.setattr(compiled, "_SMALL_JOB", 0)
    assert np.array_equal(one, [*results(200, 2)])
    assert branching.sample._compiled is None


def test_random_numbers_are_uniform_within_and_across_samples():
    stream, rows = [0], []
    for number in range(5000):
        compiled.start_stream(stream, compiled.key(0), number)
        rows.append([compiled.uniform(stream) for _ in range(4)])
    rows = np.array(rows)
    assert stats.kstest(rows.ravel(), "uniform").pvalue > 1e-3
    for a, b in [(rows[:, 0], rows[:, 1]), (rows[1:, 0], rows[:-1, 0])]:
        assert stats.chisquare(np.histogram2d(a, b, 10)[0].ravel()).pvalue > 1e-3


def test_only_a_large_job_loads_numba():
    code = f"""
import sys
from symbolic_transition._greedy.sampler import Sampler
for count in 1000, 200_000:
    Sampler({GRID}, None, True).values(0, count, 0, False)
    print("numba" in sys.modules, "sympy" in sys.modules)
"""
    output = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert output.split() == ["False", "False", "True", "False"]


def test_an_interrupt_stops_the_threads():
    calls, before = [], threading.active_count()

    def advance(count):
        calls.append(count)
        if len(calls) == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        Sampler(GRID, 2, True)._make(0, range(10**8), 0, 2, advance)
    assert threading.active_count() == before


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: Sampler(GRID, 3, True), ValueError, "degree 2, not 3"),
        (lambda: Sampler(GRID, 2, True).until(0, 0, False), ValueError, "share"),
        (lambda: Sampler(GRID, 2, True).until(1e-9, 0, False), st.TooLarge, "larger error"),
        (lambda: Sampler(GRID, 2, True).values(0, 10**30, 0, False), st.TooLarge, "fewer"),
        (lambda: Sampler(GRID, 2, True).values(math.nan, 5, 0, False), ValueError, "finite s"),
    ],
)
def test_bad_requests_are_refused(call, error, message):
    with pytest.raises(error, match=message):
        call()
