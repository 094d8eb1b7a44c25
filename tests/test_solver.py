"""The private machinery of the exact solver, against the brute force."""

import math
import random
from collections import Counter
from fractions import Fraction

import brute
import pytest
from flint import fmpq
from hypothesis import given, strategies as hs

import symbolic_transition as st
from symbolic_transition._base import budget
from symbolic_transition._clock import backward, forward
from symbolic_transition._clock.digits import Layout
from symbolic_transition._clock.expsum import ExpSum


def knotty(seed):
    """Racing forks tied by larger ones, often as copies of one motif around shared nodes."""
    rng = random.Random(seed)
    d, copies = rng.choice([1, 2, 2, 2, 3]), rng.choice([1, 1, 2, 3, 4])
    racing = max(2, rng.randint(5, 9) // copies)
    size, hubs = d * racing + rng.randint(0, 2), rng.randint(0, 2)
    motif = [range(i * d, (i + 1) * d) for i in range(racing)]
    for _ in range(rng.randint(1, 2 * racing)):
        motif.append(rng.sample(range(-hubs, size), min(size, d + rng.choice([0, 1, 1, 1, 2, 3]))))
    forks = [[u if u < 0 else (i, u) for u in fork] for i in range(copies) for fork in motif]
    if rng.random() < 0.5:  # a ring of copies
        forks += [
            [(i, 0), *(((i + 1) % copies, u) for u in range(1, d + 1))] for i in range(copies)
        ]
    if rng.random() < 0.3:
        forks.append([(i, 0) for i in range(copies)] + [(0, u) for u in range(1, d + 1)])
    rng.shuffle(forks)
    return dict(enumerate(forks))


def solve_forward(monkeypatch):
    """Send even the smallest components, and those that fall apart, down the forward equations."""
    monkeypatch.setattr(forward, "_FEWEST_STATES", 0)
    monkeypatch.setattr(forward, "_MOST_PRODUCTS", 10**6)
    monkeypatch.setattr(forward, "_MOST_WORK", 10**9)
    monkeypatch.setattr(forward, "_SHARES", (0.3, 0.7, 1))
    monkeypatch.setattr(forward, "_LONGEST_WAIT", 3)
    monkeypatch.setattr(backward._Solver, "solve", None)


@pytest.mark.parametrize("counting", ["forks", "nodes"])
def test_shortcuts_of_the_recursion_change_nothing(counting, monkeypatch):
    for seed in range(250):
        graph = knotty(seed)
        a = st.analyze(graph, counting=counting)
        expected = brute.transform(graph, a.d_star, Fraction(3, 5), counting)
        assert a.clock.laplace("3/5") == expected, seed
        with monkeypatch.context() as patch:
            solve_forward(patch)
            assert st.analyze(graph, counting=counting).clock.laplace("3/5") == expected, seed


@pytest.mark.parametrize("rates", [[2] * 12, [40, 39] * 6, [9] * 8 + [1], [1, 17, 17, 17, 1, 9]])
def test_a_layout_has_room_for_its_worst_paths(rates):
    """Gaps of 1 give the largest digits, and a repeated prime gap the largest denominators."""
    layout = Layout(max(rates), len(rates) + 1, max(rates))
    chance = layout.decaying(rates[0])
    for i, n in enumerate([*rates[1:], 0]):
        chance = layout.solved(chance * rates[i], n, set(rates[: i + 1]) - {n})
    s = Fraction(3, 5)
    terms = layout.unpacked(chance).terms()
    found = sum(Fraction(str(a)) * math.factorial(j) / (s + k) ** (j + 1) for k, j, a in terms)
    assert s * found == math.prod(n / (n + s) for n in rates)


def test_a_sparse_graph_of_a_thousand_states_goes_forward_beside_a_small_component(monkeypatch):
    graph = st.graphs.random_bipartite(60, 60, 4 / 60, seed=2)
    forks = {v: graph.neighbors(v) for v in graph.V} | {"apart": "ab"}
    forks = {v: list(fork) for v, fork in forks.items()}
    flows = []
    monkeypatch.setattr(forward, "_flow", lambda *a, f=forward._flow: flows.append(1) or f(*a))
    assert st.analyze(forks).clock.laplace(2) == brute.transform(forks, 2, Fraction(2))
    assert flows == [1]


@given(hs.lists(hs.integers(1, 9), min_size=1, max_size=7))
def test_a_sum_of_exponentials_is_recognised(rates):
    assert ExpSum.one().delayed(Counter(rates)).as_sum_of_exponentials() == Counter(rates)


@pytest.mark.parametrize("rates", [{1: 1, 2: 1, 3: 1}, {1: 2, 2: 1, 3: 1}, {1: 4, 2: 2, 3: 1}])
def test_a_law_with_the_rates_and_the_mean_of_a_sum_is_not_taken_for_it(rates):
    """z − 4z² + 3z³, with z = e^(−t), vanishes at t = 0 and has the integral 0."""
    change = ExpSum.from_terms([(1, 0, 1), (2, 0, -4), (3, 0, 3)])
    law = ExpSum.combination([(ExpSum.one().delayed(rates), 1), (change, fmpq(1, 100))])
    assert law.as_sum_of_exponentials() is None


def test_work_that_cannot_fit_is_refused_before_it_is_done(monkeypatch):
    graph = st.graphs.random_bipartite(60, 60, 4 / 60, seed=3)
    surveyed = []
    monkeypatch.setattr(forward, "_survey", lambda c, f=forward._survey: surveyed.append(1) or f(c))
    monkeypatch.setattr(forward, "_flow", None)
    with pytest.raises(st.TooLarge, match="more work"):
        st.analyze(graph, budget=320_000).clock.mean()
    assert surveyed


def test_an_interrupted_computation_can_be_asked_for_again(monkeypatch):
    def interrupt(self, units):
        raise KeyboardInterrupt

    graph = knotty(0)
    a = st.analyze(graph)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(budget.Meter, "spend", interrupt)
        a.clock.sf()
    assert a.clock.laplace(2) == brute.transform(graph, a.d_star, Fraction(2))
