"""The frozen chain against a brute force, closed forms, the clock and the simulator."""

from fractions import Fraction
from itertools import combinations

import pytest
import sympy
from hypothesis import given, strategies as draw

import symbolic_transition as st
from symbolic_transition._network import chain

EXAMPLE = st.graphs.paper_example()
TWO_FORK = st.graphs.complete(2, 1)
g = st.symbols.g


def graphs(size_U, size_V):
    forks = draw.lists(draw.sets(draw.integers(1, size_U)), min_size=1, max_size=size_V)
    return forks.map(lambda forks: st.InterferenceGraph(dict(enumerate(forks))))


def brute_force(graph, rate):
    """Follow both sides by name, and remove the states one at a time."""
    forks = {v: set(graph.neighbors(v)) for v in graph.V}

    def settled(on_U, on_V):
        return frozenset(on_U), frozenset(on_V | {v for v in forks if not forks[v] & on_U})

    start = settled(set(graph.U), set())
    time, chance, todo = {}, {}, [start]
    while todo:
        on_U, on_V = state = todo.pop()
        if state in time:
            continue
        blocked = set().union(*(forks[v] for v in on_V))
        rates = {u: 1 if u in on_U else rate for u in graph.U if u not in blocked}
        if len(on_V) == len(forks):
            rates = {}
        total = Fraction(sum(rates.values()))
        time[state] = 1 / total if rates else 0
        chance[state] = {settled(on_U ^ {u}, on_V): rates[u] / total for u in rates}
        todo += chance[state]
    for state in [*(s for s in time if s != start), start]:
        row = chance.pop(state)
        visits = 1 / Fraction(1 - row.pop(state, 0))
        time[state] *= visits
        for other, entries in chance.items():
            if p := entries.pop(state, 0):
                time[other] += p * time[state]
                for to, q in row.items():
                    entries[to] = entries.get(to, 0) + p * q * visits
    return time[start]


def leading_term(formula):
    above, below = (sympy.Poly(part, g) for part in sympy.fraction(sympy.together(formula.expr)))
    return above.LC() / below.LC(), above.degree() - below.degree()


def test_closed_forms():
    assert sympy.expand(st.analyze(TWO_FORK).frozen_mean().expr) == g / 2 + sympy.Rational(3, 2)
    assert st.analyze(st.graphs.disjoint_forks(3, 1)).frozen_mean().expr == sympy.Rational(11, 6)
    assert st.analyze(st.InterferenceGraph({"v": []}, extra_U=[1])).frozen_mean().expr == 0


def test_a_large_fork_is_a_birth_death_chain():
    expected = sum(sympy.Integer(4) ** (k - 1) / k for k in range(1, 61))
    assert st.analyze(st.graphs.complete(60, 7)).frozen_mean().subs(g=3).expr == expected
    assert st.analyze(st.graphs.complete(60, 7)).frozen_mean(3).expr == expected


def test_values_of_a_separate_implementation(reference):
    for name, entry in reference["small"].items():
        graph = st.InterferenceGraph(entry["forks"])
        expected = sympy.Rational(entry["frozen_mean_at_g_10"])
        assert st.analyze(graph).frozen_mean(10).expr == expected, name
        assert st.analyze(graph).frozen_mean().expr.subs(g, 10) == expected, name


@given(graphs(5, 4), draw.fractions("1/9", 50, max_denominator=9))
def test_function_and_value_match_a_brute_force(graph, rate):
    expected = sympy.Rational(brute_force(graph, rate))
    assert st.analyze(graph).frozen_mean(rate).expr == expected
    assert st.analyze(graph).frozen_mean().expr.subs(g, rate) == expected


@given(graphs(6, 6).filter(lambda graph: graph.number_of_edges()))
def test_the_leading_term_is_the_mean_of_the_clock(graph):
    a = st.analyze(graph)
    assert leading_term(a.frozen_mean()) == (a.clock.mean().expr / a.d_star, a.d_star - 1)


def test_the_printed_count_of_twins_fails():
    graph = st.graphs.complete(2, 2)
    printed = st.analyze(graph, counting="nodes").clock.mean().expr / 2
    assert leading_term(st.analyze(graph).frozen_mean()) == (2 * printed, 1)


def test_eight_nodes_without_symmetry():
    graph = st.graphs.random_fixed_degree(8, 12, 6, seed=3)
    assert chain.Chain(graph._forks).size == 2**8
    function = st.analyze(graph).frozen_mean()
    assert function.subs(g="7/3").expr == st.analyze(graph).frozen_mean("7/3").expr
    assert leading_term(function) == (sympy.Rational(1, 6 * len(set(graph._forks))), 5)


def test_ten_nodes_at_a_given_rate():
    # With every 9 of 10 nodes as a fork, 9 nodes go off and the tenth follows at rate 1.
    graph = st.InterferenceGraph(dict(enumerate(combinations(range(10), 9))))
    passage, total = Fraction(0), Fraction(1)
    for off in range(9):
        passage = (1 + Fraction(7, 2) * off * passage) / (10 - off)
        total += passage
    assert st.analyze(graph).frozen_mean(3.5).expr == sympy.Rational(total)


def test_a_rate_with_many_digits():
    rate = Fraction(10**3000 + 1, 7)
    assert st.analyze(TWO_FORK).frozen_mean(rate).expr == sympy.Rational(rate + 3) / 2


def test_the_simulator_at_still_queues():
    result = st.simulate(EXAMPLE, beta=1, r=1e12, B=3e-12, runs=100_000, seed=1)
    assert abs(result.mean - float(st.analyze(EXAMPLE).frozen_mean(3))) < 4 * result.standard_error


@pytest.mark.parametrize("rate", [None, 10])
@pytest.mark.parametrize(
    ("graph", "budget"), [(st.graphs.grid(6), 6e7), (st.graphs.cycle(5000), 6e7), (EXAMPLE, 10)]
)
def test_refusal_comes_before_any_work(graph, budget, rate, monkeypatch):
    monkeypatch.delattr(chain.Chain, "_moves")
    with pytest.raises(st.TooLarge, match=r"states.*simulate"):
        st.analyze(graph, budget=budget).frozen_mean(rate)


@pytest.mark.parametrize("rate", [0, -1, "ten", float("inf")])
def test_bad_rates_are_refused(rate):
    with pytest.raises(ValueError, match="g"):
        st.analyze(EXAMPLE).frozen_mean(rate)


def test_first_correction():
    assert st.analyze(EXAMPLE).first_correction().expr == 5
    # A d-fork takes Σ (1 + g)^(k − 1)/k, so K = d − 1 + d/(d − 1).
    for d in (2, 3, 7):
        K = st.analyze(st.graphs.complete(d, 2)).first_correction()
        assert K.expr == d - 1 + sympy.Rational(d, d - 1)
    assert st.analyze(st.graphs.complete(1, 2)).first_correction().expr == 0
    with pytest.raises(ValueError, match=r"d\* = 0"):
        st.analyze(st.InterferenceGraph({"v": []})).first_correction()


def test_r_for_accuracy_on_one_fork():
    # The errors are 3/g and α·δ·E[T]/(γ_U·r) = α·g/(4r), with g = r^α.
    slow = st.analyze(TWO_FORK).r_for_accuracy(0.01, beta="1/4")
    assert slow.r == pytest.approx(300**4, rel=0.01)
    assert (slow.frozen_error, slow.draining_error) == pytest.approx((0.01, 0), abs=1e-4)
    fast = st.analyze(TWO_FORK).r_for_accuracy(0.01, beta="9/10")
    assert fast.r == pytest.approx(22.5**10, rel=0.01)
    assert (fast.frozen_error, fast.draining_error) == pytest.approx((0, -0.01), abs=1e-4)
    assert "heuristic" in str(fast)


@pytest.mark.parametrize(
    ("beta", "values"),
    [("1/4", {"B": 2, "gamma_U": 3}), ("3/4", {"c": 2, "rho_U": 1}), ("1/2", {"B": 0.5})],
)
def test_the_predicted_errors_are_those_of_the_network(beta, values):
    answer = st.analyze(EXAMPLE).r_for_accuracy(0.1, beta=beta, **values)
    result = st.simulate(EXAMPLE, beta=beta, r=answer.r, runs=6000, seed=1, **values)
    limit = 0.75 * values.get("B", 1) * (values.get("gamma_U", 1) * answer.r) ** Fraction(beta)
    predicted = limit * (1 + answer.frozen_error + answer.draining_error)
    assert abs(result.mean - predicted) < 4 * result.standard_error + 0.015 * limit


def test_r_for_accuracy_allows_for_V_where_U_adds_no_error():
    """The later of two exponentials has the mean 3/2, and at r = 1 the network is 40% slower."""
    graph = st.InterferenceGraph({1: [1], 2: [2]})
    answer = st.analyze(graph).r_for_accuracy(0.01, beta="1/2")
    result = st.simulate(graph, beta="1/2", r=answer.r, runs=100_000)
    assert answer.frozen_error == 0 and abs(result.mean / 1.5 - 1) < 0.01
    assert st.analyze(graph).r_for_accuracy(0.01, beta="1/2", B_prime=1e-3).r > 10 * answer.r


def test_r_for_accuracy_on_a_graph_too_large_for_the_chain():
    """A ring of 50 forks waits g/100, and then unzips from both ends in about 49/2."""
    answer = st.analyze(st.graphs.cycle(100)).r_for_accuracy(0.01, beta="1/2")
    assert answer.r**0.5 == pytest.approx(24.5 * 100 / 0.01, rel=0.25)
    assert 0 < answer.standard_error < 0.001 and "±" in str(answer)


@pytest.mark.parametrize(
    ("accuracy", "options", "message"),
    [
        (0.01, {"beta": 2}, "supercritical"),
        (0, {"beta": 1}, "accuracy"),
        (5, {"beta": 1}, "accuracy"),
        (0.01, {"beta": 1, "rho_U": 2}, "rho_U"),
        (0.01, {"beta": 1, "B": {"u1": 2}}, "equal nodes"),
        (0.01, {"beta": 1, "r": 2}, "no parameter 'r'"),
        (0.01, {"beta": "0.9999"}, "No r"),
    ],
)
def test_r_for_accuracy_refuses(accuracy, options, message):
    with pytest.raises(ValueError, match=message):
        st.analyze(EXAMPLE).r_for_accuracy(accuracy, **options)


def test_the_r_for_an_accuracy_takes_powers_alone():
    power = st.analyze(EXAMPLE).r_for_accuracy(0.1, beta=st.activation("2*sqrt(Q)"))
    assert power == st.analyze(EXAMPLE).r_for_accuracy(0.1, beta="1/2", B=2)
    with pytest.raises(st.NoFormula, match="use predict"):
        st.analyze(EXAMPLE).r_for_accuracy(0.1, beta=st.activation("log(1+Q)"))
