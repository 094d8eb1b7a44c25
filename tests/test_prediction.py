"""The prediction against exact means, the limit formulas and the simulator."""

import copy
import math
import pickle
import subprocess
import sys
from itertools import combinations

import numpy as np
import pytest
from scipy import integrate, stats

import symbolic_transition as st
from symbolic_transition._base import compiled
from symbolic_transition._prediction import race

G = st.graphs
EXAMPLE = G.paper_example()
FIVE_FORKS = {"a": [0, 1], "b": [2, 3], "c": [1, 2, 4, 5], "d": [4, 6, 7, 8], "e": [9], "f": []}


@pytest.fixture(scope="module", autouse=True)
def _compiled():
    race.run._compile()


def predict(graph, beta, **options):
    return st.analyze(graph).predict(beta, **options)


def forks(rows):
    return st.InterferenceGraph(dict(enumerate(rows)))


def close(result, expected, share=0.0, error=0.0):
    margin = 4 * math.hypot(result.standard_error, error)
    return abs(result.mean - expected) <= margin + share * expected


@pytest.mark.parametrize("rates", [[3], [10, 10], [2, 50], [4] * 5, [5, 20, 80], [6, 9, 30, 1e4]])
def test_one_fork_with_still_queues(rates):
    # The mean time until all are off, by the renewal equation of independent on-off nodes.
    g = np.array(rates)

    def excess(t):
        decay = np.exp(-(1 + g) * t)
        return np.prod(1 + g * decay) - np.prod(1 - decay)

    mean = sum(integrate.quad(excess, a, b)[0] for a, b in [(0, 1e-3), (1e-3, 1), (1, 50)])
    B = dict(enumerate(g / 1e3))
    assert close(predict({"v": B.keys()}, beta="1/4", r=1e12, B=B, runs=50_000), mean, 0.005)


@pytest.mark.parametrize(
    ("graph", "beta", "r", "mean"),
    [
        (EXAMPLE, "1/4", 1e40, 0.75e10),
        (G.complete(2, 5), "1/4", 1e40, 0.5e10),  # twins race as one
        ({1: [1], 2: [1, 2, 3], 3: [2, 3]}, "1/4", 1e40, 0.5e10),  # also after a step
        (G.complete(2, 1), "2/3", 1e90, 0.5e60),
        (EXAMPLE, 1, 1e12, 26 / 45 * 1e12),  # 2·(1 − (8/9)·(4/5))
        (EXAMPLE, 2, 1e12, 2e12),
        (G.disjoint_forks(4, 1), 1, 1e6, 25 / 12),
        ({1: [], 2: []}, 1, 100, 1.5 / 200**3),
    ],
)
def test_a_large_r_gives_the_limit(graph, beta, r, mean):
    result = predict(graph, beta=beta, r=r, runs=20_000)
    assert close(result, mean, 0.002) and result.trusted


def test_the_critical_law_of_one_fork():
    # Thm 1.2 with C = 1/5: P(T > 2r·x) = (1 − x)^4.
    times = predict(G.complete(2, 1), beta=1, r=1e12, runs=5000).times
    assert stats.kstest(times / 2e12, lambda x: 1 - (1 - x) ** 4).pvalue > 1e-3


def test_unequal_nodes_in_the_limit():
    gammas = {"u1": 1, "u2": 2, "u3": 3}
    # The fork completes when two of its three queues have run out.
    assert close(predict(G.complete(3, 1), beta=2, r=1e12, gamma_U=gammas), 4e12, 0.002)
    mean = integrate.quad(lambda s: (1 - s / 2) ** 2 * (1 - s / 4) ** (2 / 3), 0, 2)[0]
    result = predict(G.complete(2, 1), beta=1, r=1e12, B={"u2": 3}, gamma_U={"u2": 2}, runs=20_000)
    assert close(result, mean * 1e12, 0.002)


@pytest.mark.parametrize(
    ("graph", "values"),
    [
        (G.cycle(60), {"beta": 0.5, "r": 100}),
        (G.cycle(40), {"beta": 3, "r": 60}),  # the first queue to run out decides
        (G.torus(4), {"beta": 0.25, "r": 1e4}),
        (G.random_bipartite(10, 10, 0.5, seed=2), {"beta": 0.25, "r": 1e4}),
        (forks([0, 1, i] for i in range(2, 12)), {"beta": 0.25, "r": 1e4}),
        (forks([0, i] for i in range(1, 21)), {"beta": 0.25, "r": 1e4}),
        (forks(combinations(range(8), 3)), {"beta": 0.25, "r": 1e4}),
        (st.InterferenceGraph(FIVE_FORKS), {"beta": 1, "r": 100}),
        (EXAMPLE, {"beta": 1, "r": 50, "B": {"u2": 3}, "gamma_U": {"u3": 2}, "c": {"u5": 2}}),
    ],
)
def test_trusted_means_are_near_the_simulator(graph, values):
    ours, theirs = predict(graph, runs=10_000, **values), st.simulate(graph, runs=4000, **values)
    assert ours.trusted and close(ours, theirs.mean, 0.02, theirs.standard_error)
    for v in graph.V:
        assert close(ours.node(v), theirs.node(v).mean, 0.03, theirs.node(v).standard_error)


@pytest.mark.parametrize(
    ("graph", "values", "cause"),
    [
        (G.hypercube(4), {"beta": 1, "r": 100, "B": 0.002}, "off too often"),
        (G.disjoint_forks(50), {"beta": 1, "r": 1e4, "B": 5e-5}, "off too often"),
        (G.complete(2, 1), {"beta": 0.1, "r": 30, "B": 1e5, "mu_U": 20, "rho_U": 0.8}, "empty"),
        (G.disjoint_forks(3, 3), {"beta": 0.25, "r": 1e4, "B_prime": 3e-7}, "V is not fast"),
        (G.complete(2, 1), {"beta": 0.25, "r": 1e4, "B_prime": 4e-9}, "V is not fast"),
        (G.disjoint_forks(10, 1), {"beta": 2, "r": 4}, "V is not fast"),
        (forks([[]]), {"beta": 1, "r": 0.01}, "V is not fast"),
    ],
)
def test_poor_predictions_are_not_trusted(graph, values, cause):
    ours = predict(graph, runs=4000, **values)
    assert abs(ours.mean / st.simulate(graph, runs=2000, **values).mean - 1) > 0.1
    assert not ours.trusted and "not trusted" in repr(ours)
    assert cause in ours.notes[1] and "st.simulate" in ours.notes[1]


@pytest.mark.parametrize(
    ("graph", "rate", "scale"),
    [
        (G.cycle(20), "5", 100),
        (EXAMPLE, "log(1+Q)", 1e6),
        (G.grid(4), "Q/log(e+Q)", 100),
        (EXAMPLE, "Q*log(1+Q)", 100),
        (G.complete(4, 1), "min(Q, 20)", 100),  # the queues run out
    ],
)
def test_other_activation_functions_are_near_the_simulator(graph, rate, scale):
    ours = st.analyze(graph).predict(st.activation(rate), r=scale, runs=10_000)
    theirs = st.simulate(graph, activation=rate, r=scale, runs=3000)
    assert ours.trusted and close(ours, theirs.mean, 0.02, theirs.standard_error)


def test_coarse_steps_keep_the_share_of_time_off():
    # The queues settle near 67, and swing widely within one step of the race.
    graph, values = G.complete(5, 1), {"beta": 3, "r": 100, "B": 3e-5, "rho_U": 0.9}
    theirs = st.simulate(graph, runs=1500, **values)
    assert close(predict(graph, runs=10_000, **values), theirs.mean, error=theirs.standard_error)


def test_trust_is_decided_for_each_node():
    result = predict({"slow": [1, 2], "fine": [3, 4]}, beta="1/4", r=1e8, B={1: 0.005, 2: 0.005})
    assert result.trusted and result.node("fine").trusted and not result.node("slow").trusted
    assert "approximation" in result.notes[0] and len(result.node("slow").notes) == 2


def test_steps_are_recorded_as_the_simulator_does():
    result = predict(EXAMPLE, beta="1/4", r=1e20, runs=4000)
    assert (np.sort(result.orders) == np.arange(4)).all()
    assert (np.diff(result.step_times) >= 0).all()
    assert np.array_equal(result.times, result.step_times[:, -1])
    for path in [1, 0, 3, 2], [3, 1, 0, 2]:
        assert (result.orders == path).all(1).mean() == pytest.approx(0.5, abs=0.035)
    first = predict(G.complete(2, 3), beta=1, r=100, runs=3000).orders[:, 0]
    assert stats.chisquare(np.bincount(first)).pvalue > 1e-3


@pytest.mark.parametrize(
    ("graph", "values"),
    [
        (
            st.InterferenceGraph(FIVE_FORKS, extra_U=[10]),
            {"beta": 2, "r": 30, "gamma_U": {1: 0.01}},
        ),
        (forks(combinations(range(6), 2)), {"beta": 1, "r": 1e-3}),
        (EXAMPLE, {"beta": st.activation("Q^2/log(2+Q)"), "r": 30}),
        (EXAMPLE, {"beta": 3, "r": 1e50, "mu_U": 1e-40}),
        (EXAMPLE, {"beta": 1e-3, "r": 1, "B": 1e200, "c": 1e9}),
    ],
)
def test_a_run_depends_on_the_seed_and_its_number_alone(graph, values, monkeypatch):
    monkeypatch.setattr(compiled, "_BATCH", 1e-5)
    few, many = predict(graph, runs=20, workers=1, **values), predict(graph, workers=3, **values)
    assert many == predict(graph, workers=1, **values) != predict(graph, seed=1, **values)
    assert np.array_equal(few.step_times, many.step_times[:20])
    monkeypatch.setattr(race.run, "_compiled", None)
    monkeypatch.setitem(sys.modules, "numba", None)
    assert few == predict(graph, runs=20, **values)


def test_the_steps_in_time_do_not_grow_with_r(monkeypatch):
    monkeypatch.setattr(race.run, "_compiled", None)
    monkeypatch.setitem(sys.modules, "numba", None)
    advance, calls = race.advance, []
    monkeypatch.setattr(race, "advance", lambda *args: calls.append(advance(*args)))
    counts = []
    for r in 1e3, 1e8, 1e40:
        predict(EXAMPLE, beta=2, r=r, runs=5, gamma_U={"u2": 0.1, "u5": 3})
        counts.append(len(calls) - sum(counts))
    assert max(counts) < 1.5 * counts[0]


def test_results_are_copied_and_compared_by_value():
    result = predict(st.analyze(EXAMPLE), beta=1, r=10, runs=5, seed=np.random.default_rng(1))
    for original in result, result.node("v1"):
        for twin in pickle.loads(pickle.dumps(original)), copy.deepcopy(original):
            assert twin == original and twin.notes == original.notes


def test_critical_is_the_threshold_of_what_is_asked():
    a, options = st.analyze({"v": [1, 2], "w": [3, 4, 5]}), {"r": 50, "runs": 5, "progress": False}
    assert a.predict("critical", **options) == a.predict("1/2", **options)
    assert a.node("v").predict("critical", **options) == a.predict(1, **options).node("v")
    eager = a.unequal(B={1: 2})
    assert eager.predict("critical", **options) == eager.predict("1/2", **options)
    with pytest.raises(ValueError, match="needs a number for beta"):
        a.predict("subcritical", **options)
    with pytest.raises(ValueError, match="no critical regime"):
        st.analyze({"v": [1]}).predict("critical", **options)


def test_a_small_job_needs_no_extra():
    code = (
        "import sys, symbolic_transition as st;"
        "st.analyze({'v': [1, 2]}).predict(1, r=1e5, runs=100);"
        "print({'numba', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize(
    ("graph", "options", "error", "message"),
    [
        (EXAMPLE, {"b": 2}, ValueError, "no parameter 'b'"),
        (EXAMPLE, {"rho_U": {"u1": 2}}, ValueError, "node 'u1'"),
        (EXAMPLE, {"runs": 0}, ValueError, "runs"),
        (EXAMPLE, {"runs": 10**9}, st.TooLarge, "or fewer"),
        (G.complete(200, 1), {"rho_U": 0.99}, ValueError, "beyond floating point"),
    ],
)
def test_bad_requests_are_refused(graph, options, error, message):
    with pytest.raises(error, match=message):
        predict(graph, beta=1, r=100, **options)
