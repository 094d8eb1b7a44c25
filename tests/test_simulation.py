"""The simulator against exact chains, a plain simulator, the paper, and its own promises."""

import copy
import math
import pickle
import random
import shutil
import subprocess
import sys
import threading
from collections import Counter
from contextlib import contextmanager
from itertools import product

import numba
import numpy as np
import pytest
import sympy
from scipy import stats

import symbolic_transition as st
from symbolic_transition._network import kernel, simulation
from symbolic_transition._network.forecast import Forecast
from symbolic_transition._network.reading import read_network

EXAMPLE = st.graphs.paper_example()
TWINS_LATER = {"v1": [1], "v2": [1, 2, 3], "v3": [2, 3]}
FOUR_FORKS = {"v1": [1, 2], "v2": [1, 3, 4], "v3": [3, 4], "v4": [5, 6]}


def close(sample, expected, allowance=0.0):
    """Whether the mean of a sample is within four standard errors, plus an allowance."""
    error = np.std(sample, ddof=1) / math.sqrt(len(sample))
    return abs(np.mean(sample) - expected) <= 4 * error + allowance


def adjacency(graph):
    size = len(graph.U)
    near = [set() for _ in range(size + len(graph.V))]
    for v, name in enumerate(graph.V, size):
        for u in map(graph.U.index, graph.neighbors(name)):
            near[u].add(v)
            near[v].add(u)
    return near


def hard_core_mean(graph, rate_U, rate_V):
    """The mean time with fixed rates, from a linear system over all independent sets."""
    near, size = adjacency(graph), len(graph.U)
    nodes = range(len(near))
    sets = (frozenset(w for w in nodes if bits[w]) for bits in product([0, 1], repeat=len(near)))
    states = [on for on in sets if not any(near[w] & on for w in on)]
    index = {on: i for i, on in enumerate(states)}
    matrix, right = np.zeros((len(states), len(states))), np.ones(len(states))
    for on, i in index.items():
        if on >= set(nodes[size:]):
            matrix[i, i], right[i] = 1, 0
            continue
        for w in nodes:
            if on ^ {w} in index:
                rate = 1 if w in on else rate_U if w < size else rate_V
                matrix[i, i] += rate
                matrix[i, index[on ^ {w}]] -= rate
    return np.linalg.solve(matrix, right)[index[frozenset(range(size))]]


def plain_run(graph, rng, r, **p):
    """One run that recomputes everything at each event: its time, and the last step's queues."""
    near, size = adjacency(graph), len(graph.U)
    nodes = range(len(near))
    U = p["B"], p["beta"], p["gamma_U"], p["rho_U"], p["mu_U"], p["c"]
    speed = 1 if isinstance(p["c"], dict) else p["c"]
    V = p["B_prime"], p["beta_prime"], p["gamma_V"], p["rho_V"], p["mu_V"], speed
    rows = [[x[u] if isinstance(x, dict) else x for x in U] for u in graph.U]
    B, beta, gamma, rho, mu, c = zip(*rows, *[V] * len(graph.V), strict=True)
    queue, on, seen, time = [g * r for g in gamma], set(range(size)), set(), 0.0

    def rate(w):
        return beta[w](queue[w]) if callable(beta[w]) else B[w] * queue[w] ** beta[w]

    while not on >= set(nodes[size:]):
        rates = [1 if w in on else 0 if near[w] & on else rate(w) for w in nodes]
        rates += [rho[w] * mu[w] for w in nodes]
        wait = rng.expovariate(sum(rates))
        time += wait
        queue = [max(0, q - c[w] * wait) if w in on else q for w, q in enumerate(queue)]
        packet, w = divmod(rng.choices(range(len(rates)), rates)[0], len(near))
        if packet:
            queue[w] += rng.expovariate(mu[w])
            continue
        on ^= {w}
        if w >= size and w not in seen:
            seen.add(w)
            at_last_step = list(queue)
    return time, *at_last_step


@pytest.mark.parametrize("seed", range(8))
def test_fixed_rates_give_the_hard_core_chain(seed):
    # At this r the queues do not move, and V is slow enough to lose its place again.
    graph, r = st.graphs.random_bipartite(5, 4, 0.45, seed=seed), 1e12
    result = st.simulate(
        graph, beta=1, r=r, B=1.5 / r, B_prime=4 / (2 * r) ** 3, runs=20_000, seed=seed
    )
    assert close(result.times, hard_core_mean(graph, 1.5, 4))
    assert not result.stuck.all()
    assert (result.times > result.step_times[:, -1]).any()


UNEQUAL = {
    "B": {1: 2, 2: 0.5, 3: 1, 4: 4},
    "beta": {1: 0.7, 2: 0.9, 3: 0.3, 4: 0.5},
    "gamma_U": {1: 0.8, 2: 0.3, 3: 1.2, 4: 0.5},
    "rho_U": {1: 0.6, 2: 0.1, 3: 1.1, 4: 0.3},
    "c": {1: 1.5, 2: 0.5, 3: 2.5, 4: 1},
}


@pytest.mark.parametrize("own", [{}, UNEQUAL], ids=["equal", "unequal"])
def test_draining_and_empty_queues_match_a_plain_simulator(own):
    graph = st.InterferenceGraph({"v": [1, 2, 3], "w": [3, 4]})
    values = {"r": 2, "c": 1.5, "B": 2, "beta": 0.7, "gamma_U": 0.8, "rho_U": 0.6, "mu_U": 3}
    values |= {"B_prime": 0.3, "beta_prime": 2, "gamma_V": 1.1, "rho_V": 0.4, "mu_V": 0.5} | own
    rng = random.Random(1)
    plain = np.array([plain_run(graph, rng, **values) for _ in range(2000)])
    result = st.simulate(graph, runs=40_000, seed=1, record_queues=True, **values)
    ours = np.column_stack([result.times, result.queues[:, -1]])
    assert result.queues.min() == 0
    for column in range(ours.shape[1]):
        # Rounded, because a queue that has not moved is an atom of both laws.
        pair = ours[:, column].round(9), plain[:, column].round(9)
        assert stats.ks_2samp(*pair, method="asymp").pvalue > 1e-3


@pytest.mark.parametrize(
    ("text", "in_U"),
    [
        ("log(1 + Q)", math.log1p),
        ("Q/log(1 + Q)", lambda queue: queue / math.log1p(queue) if queue else 1),
        ("max(0, min(40*Q - 40, 3))", lambda queue: max(0, min(40 * queue - 40, 3))),
    ],
)
def test_other_activation_functions_match_a_plain_simulator(text, in_U):
    graph = st.InterferenceGraph({"v": [1, 2, 3], "w": [3, 4]})
    values = {"r": 2, "c": 1.5, "B": 1, "gamma_U": 0.8, "rho_U": 0.6, "mu_U": 3}
    values |= {"B_prime": 1, "gamma_V": 1.1, "rho_V": 0.4, "mu_V": 0.5}
    rng, rates = random.Random(1), {"beta": in_U, "beta_prime": lambda q: 2 + 5 * math.tanh(q)}
    plain = np.array([plain_run(graph, rng, **rates, **values) for _ in range(1000)])
    rates = {"activation": text, "beta_prime": 2 + 5 * sympy.tanh(st.symbols.Q)}
    result = st.simulate(graph, runs=20_000, until=1e6, record_queues=True, **rates, **values)
    ours = np.column_stack([result.times, result.queues[:, -1]])
    for column in range(ours.shape[1]):
        pair = ours[:, column].round(9), plain[:, column].round(9)
        assert stats.ks_2samp(*pair, method="asymp").pvalue > 1e-3


def test_a_constant_and_a_logarithmic_rate_on_one_fork():
    # One 2-fork at a fixed rate g has the mean time (g + 3)/2.
    fork, log = {"v": [1, 2]}, sympy.log(1 + st.symbols.Q)
    for rate, g in (5, 5), (log, math.log(1e9)), (st.symbols.B * log, 3 * math.log(1e9)):
        B = 3 if sympy.S(rate).has(st.symbols.B) else None
        assert close(st.simulate(fork, activation=rate, B=B, r=1e9, runs=20_000).times, (g + 3) / 2)


def test_a_power_as_an_activation_function_gives_the_same_runs():
    options, rate = {"r": 50, "runs": 20}, 3 * sympy.sqrt(st.symbols.Q)
    expected = st.simulate(EXAMPLE, beta="1/2", B=3, **options)
    assert st.simulate(EXAMPLE, activation=rate, **options) == expected
    assert st.simulate(EXAMPLE, beta=rate, **options) == expected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "exactly one of beta and activation"),
        ({"beta": 1, "activation": "Q"}, "exactly one"),
        ({"activation": "a*log(1+Q)"}, "the symbol a"),
        ({"activation": "log(1+Q)", "B": 2}, "whole rate"),
        ({"activation": "B*log(1+Q)", "B": {"u1": 2}}, "one B for all"),
        ({"activation": "log(1+exp(Q))"}, "Floating point cannot"),
        ({"activation": "Q^3 + Q", "r": 1e200}, "beyond floating point"),
        ({"activation": "log(1+Q)", "beta_prime": st.symbols.Q}, "beta_prime above 1"),
    ],
)
def test_bad_activation_functions_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        st.simulate(EXAMPLE, **{"r": 10, **options})


def test_thinning_leaves_the_rate_exact():
    # Without its rejections the rate would be 0.5% too high, which is seven standard errors.
    result = st.simulate({"v": []}, beta=1, r=1e6, runs=2_000_000, seed=1)
    assert close(result.times, 2e6**-3)


def test_huge_rates_keep_their_ratio():
    # Twins race at rates near 10^27, far below the spacing of floats at the time of the race.
    result = st.simulate(st.graphs.complete(1, 3), beta="1/4", r=10**12, runs=6000, seed=1)
    counts = Counter(map(tuple, result.orders.tolist()))
    assert len(counts) == 6
    assert stats.chisquare(list(counts.values())).pvalue > 1e-3
    assert stats.kstest(result.times, "expon").pvalue > 1e-3


def test_small_changes_to_a_huge_queue_are_not_lost():
    # Floats near 10^17 are 16 apart, and no single event moves a queue by half of that.
    result = st.simulate(
        {"v": [1, 2]}, beta="1/6", r=1e17, runs=300, seed=1, rho_U=0.25, record_queues=True
    )
    moved = result.queues[:, 0] - [1e17, 1e17, 2e17]
    assert close(moved[:, 0] + 0.75 * result.times, 0, allowance=2)
    assert close(moved[:, 2] - 0.5 * result.times, 0, allowance=2)


def test_long_runs_cross_epochs():
    # Thm 1.2 (III). The time to empty a queue has standard deviation sqrt(8r), under 1% here.
    result = st.simulate({"v": [1, 2]}, beta=2, r=200_000, runs=3, seed=1)
    assert result.events > 15 * kernel._EPOCH
    assert result.times == pytest.approx(400_000, rel=0.015)
    assert (result.step_times[:, 0] == result.times).all()


def test_generator_is_xoshiro256_plus():
    state, mask = [1, 2, 3, 2**63 + 4], 2**64 - 1
    stream = np.array(state, "u8")
    kernel.run._compile()
    draw = numba.njit(lambda s: kernel._uniform(s))
    for _ in range(20):
        assert draw(stream) == (((state[0] + state[3] & mask) >> 12) + 0.5) / 2**52
        shifted = state[1] << 17 & mask
        for to, source in [(2, 0), (3, 1), (1, 2), (0, 3)]:
            state[to] ^= state[source]
        state[2] ^= shifted
        state[3] = (state[3] << 45 | state[3] >> 19) & mask


@pytest.mark.parametrize(
    ("graph", "r", "beta", "mean", "error"),
    [
        (EXAMPLE, 1e8, 0.25, 78.61, 0.18),
        (EXAMPLE, 1e3, 0.95, 448.4, 1.4),
        (EXAMPLE, 1e3, 1, 580.8, 1.1),
        (EXAMPLE, 1e3, 1.05, 739.3, 1.9),
        (EXAMPLE, 1e3, 2, 1976.9, 0.4),
        (st.graphs.complete(2, 1), 1e3, 1, 401.2, 1.0),
        (st.graphs.complete(2, 2), 1e12, 0.25, 499.7, 1.6),
        (TWINS_LATER, 1e12, 0.25, 502.3, 1.6),
        (FOUR_FORKS, 1e12, 0.25, 754.8, 2.5),
    ],
)
def test_means_of_a_separate_simulator(graph, r, beta, mean, error):
    result = st.simulate(graph, beta=beta, r=r, runs=int(8e5 / mean), seed=1)
    assert abs(result.mean - mean) < 4 * math.hypot(error, result.standard_error)


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_small_queues_against_the_c_simulator(shared, tmp_path):
    subprocess.run(
        ["cc", "-O2", shared / "bench/network.c", "-lm", "-o", tmp_path / "c"], check=True
    )
    command = [tmp_path / "c", "6", "0,1,2/1,2/0,1,2,3,4,5/4,5", "3", "1.5", "100000", "1"]
    mean, error, _ = map(float, subprocess.check_output(command).split())
    result = st.simulate(EXAMPLE, beta=1.5, r=3, runs=100_000, seed=1)
    assert abs(result.mean - mean) < 4 * math.hypot(error, result.standard_error)


def test_events_are_packets_and_switches():
    # Both U nodes are nearly always on: 2 offs, 2 ons and 3/2 packets in a unit of time.
    result = st.simulate({"v": [1, 2]}, beta="1/4", r=1e12, runs=200, seed=1)
    assert result.events / result.times.sum() == pytest.approx(5.5, rel=0.01)


@pytest.fixture(scope="module")
def critical():
    return st.simulate(EXAMPLE, beta=1, r=1000, runs=2000, seed=1, record_queues=True)


def test_activation_sticks(critical):
    """Lemma 2.4."""
    assert critical.stuck.mean() > 0.99


def test_the_network_follows_the_algorithm(critical):
    """Lemma 2.15 and Thm 3.2: the two paths of section 2.4, each with probability 1/2."""
    counts = Counter(" ".join(EXAMPLE.V[v] for v in order) for order in critical.orders)
    for path in ["v2 v1 v4 v3", "v4 v2 v1 v3"]:
        assert counts[path] / 2000 == pytest.approx(0.5, abs=0.045)
    assert (np.diff(critical.step_times) >= 0).all()


def test_queues_after_a_step(critical):
    """Thm 4.7 (II): with θ = 2, δ = 1/2 and n_1 = 2, γ_U^(1) = 8/9. Blocked queues grow."""
    rows = critical.queues[critical.orders[:, 0] == EXAMPLE.V.index("v4")]
    u2, u5 = EXAMPLE.U.index("u2"), EXAMPLE.U.index("u5")
    assert close(rows[:, 0, u2] / 1000, 8 / 9, allowance=0.002)
    assert close(rows[:, 1, u2] / 1000, 8 / 9 * 4 / 5, allowance=0.002)
    assert close(rows[:, 1, u5] / 1000, 8 / 9 + 8 / 45, allowance=0.002)


def test_a_run_depends_on_the_seed_and_its_number_alone():
    def draw(**options):
        return st.simulate(EXAMPLE, beta=1, r=20, record_queues=True, **options)

    one = draw(runs=200, seed=5, workers=1)
    for other in [draw(runs=200, seed=5, workers=3), draw(runs=200, seed=5, workers=500)]:
        assert one.events == other.events
        for name in ["times", "orders", "step_times", "stuck", "queues"]:
            assert np.array_equal(getattr(one, name), getattr(other, name))
    assert np.array_equal(draw(runs=7, seed=5).times, one.times[:7])
    assert set(draw(runs=200, seed=6).times).isdisjoint(one.times)


def test_thousands_of_nodes():
    # With d* = 1 the time is the largest of 3,000 unit exponentials.
    result = st.simulate(st.graphs.disjoint_forks(3000, 1), beta=1, r=1e6, runs=60, seed=1)
    assert close(result.times, sum(1 / k for k in range(1, 3001)))
    assert (np.sort(result.orders) == np.arange(3000)).all()


def test_isolated_nodes_of_U_do_not_delay_the_end():
    result = st.simulate(st.InterferenceGraph({"v": [1]}, extra_U=[2, 3]), beta=1, r=1e6, seed=1)
    assert close(result.times, 1)
    assert "until all of V is on" in result.notes[0]


def test_results_are_read_only_and_honest():
    result = st.simulate(EXAMPLE, beta=1, r=10, runs=1)
    assert result.standard_error == math.inf
    with pytest.raises(ValueError, match="read-only"):
        result.times[0] = 0
    with pytest.raises(ValueError, match="record_queues=True"):
        _ = result.queues


def test_each_node_has_its_wait():
    # Alone, a node of degree d waits Σ (1 + g)^(k − 1)/k over k = 1..d. Here g = 10.
    result = st.simulate({"v": [1, 2], 7: [3], "w": []}, beta="1/8", r=1e8, runs=4000)
    assert close(result.node("v").times, 6.5)
    assert close(result.node("7").times, 1)
    assert result.node("w").mean < 1e-9
    assert np.array_equal(np.maximum(result.node("v").times, result.node(7).times), result.times)
    with pytest.raises(st.GraphError, match="not a node of V"):
        result.node(1)


def test_a_node_as_the_subject_gives_its_own_wait():
    a, options = st.analyze({"v": [1, 2], "w": [2, 3, 4, 5]}), {"beta": 1, "r": 20, "runs": 50}
    for whole in a, a.unequal(B={1: 3}):
        assert st.simulate(whole.node("v"), **options) == st.simulate(whole, **options).node("v")
    # Its runs end with it, though the whole transition would take 10^12 units of time.
    quick = st.analyze({"v": [1], "w": [2, 3, 4]}).node("v")
    assert close(st.simulate(quick, beta=1, r=1e12).times, 1)
    with pytest.raises(ValueError, match="follow a given path"):
        st.simulate(a.sample_path(0), **options)


def test_critical_is_the_threshold_of_the_subject():
    graph, options = {"v": [1, 2], "w": [3, 4, 5]}, {"r": 20, "runs": 5}
    a = st.analyze(graph)
    for subject, beta in (graph, "1/2"), (a, "1/2"), (a.node("v"), 1):
        named = st.simulate(subject, beta="critical", **options)
        assert named == st.simulate(subject, beta=beta, **options)


@pytest.mark.parametrize(("c", "rho_V"), [(0.1, 0.05), (0.5, 0.25), (0.6, 0.5), (3, 0.5)])
def test_the_default_load_of_V_is_below_every_speed(c, rho_V):
    a, values = st.analyze(EXAMPLE), {"r": 10, "runs": 5, "c": c, "rho_U": c / 2}
    assert st.simulate(a, beta=1, **values) == st.simulate(a, beta=1, rho_V=rho_V, **values)
    assert a.predict(1, **values) == a.predict(1, rho_V=rho_V, **values)


def test_until_cuts_the_very_same_runs():
    options = {"beta": 1, "r": 20, "runs": 300, "record_queues": True}
    whole, cut = st.simulate(EXAMPLE, **options), st.simulate(EXAMPLE, until=10, **options)
    assert whole.finished.all() and not whole.notes and 0.2 < cut.finished.mean() < 0.8
    assert np.array_equal(cut.finished, whole.times < 10)
    assert np.array_equal(cut.times, np.minimum(whole.times, 10))
    assert np.array_equal(cut.orders, np.where(whole.step_times < 10, whole.orders, -1))
    assert np.array_equal(cut.node("v3").times, np.minimum(whole.node("v3").times, 10))
    assert np.array_equal(cut.node("v2").finished, whole.node("v2").times < 10)
    assert f"{(whole.times >= 10).sum()} of 300 runs were cut" in cut.notes[0]
    assert "cut at 10" in repr(cut) and pickle.loads(pickle.dumps(cut)) == cut


def test_until_holds_across_epochs():
    result = st.simulate({"v": [1, 2]}, beta=2, r=1e12, runs=2, until=2e5)
    assert result.times.tolist() == [2e5, 2e5]
    assert result.events == pytest.approx(2 * 5.5 * 2e5, rel=0.01)


def test_with_until_both_sides_can_have_the_same_rate():
    graph, r = st.graphs.random_bipartite(4, 3, 0.5, seed=1), 1e12
    same = {"beta": 1, "beta_prime": 1, "B": 2 / r, "B_prime": 2 / r, "gamma_V": 1, "r": r}
    result = st.simulate(graph, until=1e6, runs=10_000, **same)
    assert result.finished.all() and close(result.times, hard_core_mean(graph, 2, 2))
    assert "beta_prime > beta + 1" in result.notes[1] and "gamma_V" in result.notes[0]
    assert result.node(graph.V[0]).notes[:2] == result.notes[:2]
    with pytest.raises(ValueError, match="with until"):
        st.simulate(graph, **same)
    for outside in {"rho_V": 2}, {"beta_prime": 0}:
        assert "outside" in st.simulate(graph, beta=1, r=5, until=9, runs=2, **outside).notes[0]


@pytest.mark.parametrize("options", [{}, {"until": 1e30}])
def test_a_run_that_does_not_end_is_given_up(options, monkeypatch):
    monkeypatch.setattr(simulation, "_ENDLESS_EVENTS", 1e6)
    with pytest.raises(st.TooLarge, match=r"may never end.* until"):
        st.simulate(EXAMPLE, beta=1, r=10, B_prime=1e-60, max_events=1e8, **options)


def test_results_are_copied_and_compared_by_value():
    result = st.simulate(EXAMPLE, beta=1, r=10, runs=5, record_queues=True)
    for original in result, result.node("v1"):
        for twin in pickle.loads(pickle.dumps(original)), copy.deepcopy(original):
            assert twin == original and hash(twin) == hash(original)
            assert not twin.times.flags.writeable
    assert result != st.simulate(EXAMPLE, beta=1, r=10, runs=5, seed=1, record_queues=True)
    assert result.node("v1") != result.node("v3")


def test_habits_of_other_libraries():
    def draw(graph, seed, **options):
        return st.simulate(graph, beta=1, r=10, runs=5, seed=np.random.default_rng(seed), **options)

    assert draw(EXAMPLE, 1) == draw(st.analyze(EXAMPLE), 1, workers=-1) != draw(EXAMPLE, 2)
    assert draw(EXAMPLE, 1) == draw(EXAMPLE, 1, B={"u1": 1}, c={})


def test_defaults_of_V_hold_against_every_node():
    graph = st.InterferenceGraph({"v": [1, 2]})
    model = read_network(graph, beta={1: 1, 2: 3}, r=10, gamma_U={1: 2}, c={2: 0.55})
    assert (model.V.beta, model.V.gamma, model.V.c) == pytest.approx((5, 20, 1))
    assert model.rates.tolist() == [20, 1000]
    assert not model.equal
    with pytest.raises(ValueError, match="equal nodes"):
        _ = model.g


def test_an_unequal_network_brings_its_values():
    B, c, y = st.symbols.B, st.symbols.c, sympy.Symbol("y")
    graph = st.InterferenceGraph({"v": [1, 2, 3]})

    def draw(own, **values):
        parameters = {name: dict(zip(graph.U, row, strict=True)) for name, row in own.items()}
        subject = st.analyze(graph).unequal(**parameters) if own else graph
        return st.simulate(subject, beta=1, r=10, runs=5, **values)

    mixed = {"B": [sympy.Rational(1, 2), B, 2 * B], "c": [c, c, c]}
    assert draw(mixed) == draw({}, B={1: 0.5, 3: 2})
    assert draw(mixed, B=3, c=2) == draw({}, B={1: 0.5, 2: 3, 3: 6}, c=2)
    assert draw({"B": [y, B, sympy.sqrt(4 * B)]}, B={1: 5, 3: 4}) == draw({}, B={1: 5, 3: 4})
    for own, values, message in [
        ({"B": [B, y, B]}, {}, "node 2 is the symbol y.* Give B="),
        ({"B": [B, 2 * y, B]}, {"B": 1}, "y has no value"),
        (mixed, {"B": {1: 2}}, "its own B at the node 1"),
        ({"B": [1, 2, 3]}, {"B": 2}, "its own B"),
    ]:
        with pytest.raises(ValueError, match=message):
            draw(own, **values)


@pytest.mark.parametrize(
    "values",
    [
        {"beta": 0.25, "r": 1e8, "B": {"u2": 10, "u3": 5, "u5": 0.1}},
        {"beta": 2, "r": 200, "gamma_U": {f"u{i}": i for i in range(1, 7)}},
        {"beta": 1, "r": 200, "rho_U": {"u1": 40}, "c": {"u1": 41}},
    ],
)
def test_the_forecast_for_unequal_nodes(values):
    forecast = Forecast(EXAMPLE).events(read_network(EXAMPLE, **values))
    assert 0.4 < st.simulate(EXAMPLE, runs=100, **values).events / 100 / forecast < 2.5


def test_default_gamma_V_stays_within_the_model():
    result = st.simulate({"v": []}, beta=1, r=1e6, rho_U=0.9, runs=1, record_queues=True)
    assert result.queues[0, 0, 0] == pytest.approx(1e7)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"beta": 0}, "beta"),
        ({"beta": "subcritical"}, "number for beta"),
        ({"r": math.nan}, "r "),
        ({"r": 10**400}, "r "),
        ({"B": -1}, "B "),
        ({"rho_U": 1}, "rho_U < c"),
        ({"c": 0.4, "rho_U": 0.1, "rho_V": 0.5}, "rho_V < c"),
        ({"gamma_V": 1}, "gamma_V above 1"),
        ({"beta_prime": 2}, "beta_prime above 2"),
        ({"beta": 40, "r": 1e12}, "beyond floating point"),
        ({"beta": 0.25, "beta_prime": 250, "r": 1, "rho_U": 0.9}, "beyond floating point"),
        ({"until": 0}, "until"),
        ({"until": 10, "rho_U": 1}, "rho_U < c"),
        ({"runs": 0}, "runs"),
        ({"runs": 2.5}, "runs"),
        ({"seed": -1}, "seed"),
        ({"workers": 0}, "workers"),
        ({"B": {"u2": 0}}, "B at the node 'u2' must be positive"),
        ({"B": {"v1": 2}}, "not a node of U"),
        ({"beta": {"u1": 1}}, "beta has no value for the node 'u2'"),
        ({"rho_U": {"u3": 1}}, "rho_U < c.* at the node 'u3'"),
        ({"c": {"u1": 3}, "rho_V": 2}, "rho_V < c.* given by node"),
        ({"gamma_U": {"u4": 3}, "gamma_V": 2}, "at the node 'u4'.* gamma_V above 3"),
        ({"beta": dict.fromkeys(EXAMPLE.U, 1) | {"u5": 2}, "beta_prime": 3}, "node 'u5'"),
        ({"B": {"u6": 1e295}}, "at the node 'u6'.* beyond floating point"),
    ],
)
def test_bad_values_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        st.simulate(EXAMPLE, **{"beta": 1, "r": 10, **options})


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        (EXAMPLE, {"r": 1e12}, r"e\+1[56] events .* years.* smaller r"),
        (EXAMPLE, {"r": 1e6, "runs": 10**4}, r"runs=\d+ or fewer"),
        (st.graphs.complete(3000, 1), {"r": 10}, "smaller rho_U"),
        (st.graphs.cycle(2000), {"r": 10, "record_queues": True}, "leave out record_queues"),
    ],
)
def test_hopeless_runs_are_refused_at_once(graph, options, message, monkeypatch):
    monkeypatch.delattr(kernel, "run")
    with pytest.raises(st.TooLarge, match=message):
        st.simulate(graph, beta=1, **options)


def test_a_run_that_outlasts_its_forecast_is_stopped():
    with pytest.raises(st.TooLarge, match="passed max_events"):
        st.simulate(EXAMPLE, beta=1, r=10, B_prime=1e-60, runs=2, max_events=1e6)


def test_an_interrupt_stops_the_workers_in_mid_run(monkeypatch):
    class Bar:
        def update(self, count):
            raise KeyboardInterrupt

    monkeypatch.setattr(simulation, "progress_bar", contextmanager(lambda *_: (yield Bar())))
    before = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        st.simulate(EXAMPLE, beta=2, r=1e12, runs=2, max_events=1e20)
    assert threading.active_count() == before


def test_a_missing_extra_is_named():
    code = (
        "import sys; sys.modules['numba'] = None; import symbolic_transition as st;"
        "st.simulate({'v': [1]}, beta=1, r=10)"
    )
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert 'pip install ".[simulate]"' in result.stderr
