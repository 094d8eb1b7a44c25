"""The wait of single nodes, against every admissible path of a plain brute force."""

from fractions import Fraction

import brute
import pytest
import sympy
from hypothesis import given, settings, strategies as hs
from sympy import Rational, exp
from tex_tools import compile_tex, needs_tex, pdf_text

import symbolic_transition as st
from symbolic_transition.symbols import B, beta, c, gamma_U, r, rho_U, x

MODEL = {"B": 1, "gamma_U": 1, "c": 1, "rho_U": "1/2", "r": 1000}
FIVE = {"a": [0, 1], "b": [2, 3], "c": [1, 2, 4, 5], "d": [4, 6, 7, 8], "e": [9]}


def waits(graph, v, counting="forks"):
    """The level of v, and for each path its chance and the rates of v's clock along it."""
    levels, found = set(), []
    for order, steps, chance in brute.paths(graph, counting):
        own = steps[: order.index(v) + 1]
        levels.add(max(d for d, _ in own))
        found.append((chance, own))
    (level,) = levels
    clocks = []
    for chance, own in found:
        clocks.append((chance, [n for d, n in own if d == level] if level else []))
    return level, clocks


@settings(max_examples=50)
@given(brute.graphs(), hs.sampled_from(["forks", "nodes"]))
def test_levels_means_and_laws(graph, counting):
    a = st.analyze(graph, counting=counting)
    assert max(a.node(v).level for v in graph) == a.d_star
    for v in graph:
        node, (level, clocks) = a.node(v), waits(graph, v, counting)

        def average(function, clocks=clocks):
            return sum(chance * function(rates) for chance, rates in clocks)

        assert node.level == level
        assert node.clock.mean() == average(brute.mean)
        assert node.clock.moment(2) == average(brute.second_moment)
        assert node.clock.laplace("2/7") == average(brute.laplace(Fraction(2, 7)))
        if level:
            unit = B ** (level - 1) * (gamma_U * r) ** (beta * (level - 1)) / level
            assert node.mean("subcritical") == average(brute.mean) * unit
        if level > 1:
            lost = 1 - average(brute.laplace(Fraction(1, 2 * level)))
            assert node.critical_beta == Rational(1, level - 1)
            assert node.mean("critical").subs(MODEL) == 2000 * lost
            assert node.mean("supercritical") == gamma_U * r / (c - rho_U)


def test_each_node_has_its_own_regime():
    a = st.analyze(FIVE)
    nodes = [a.node(v) for v in FIVE]
    assert [node.level for node in nodes] == [2, 2, 2, 3, 1]
    assert [node.clock.mean() for node in nodes] == [1, 1, Rational(5, 2), 1, 1]
    assert [node.regime(1)[:3] for node in nodes] == ["cri", "cri", "cri", "sup", "sub"]
    assert [round(node.mean(1).subs(MODEL)) for node in nodes] == [400, 400, 862, 2000, 1]


def test_the_example_of_the_paper():
    a = st.analyze(st.graphs.paper_example())
    assert [a.node(v).clock.mean() for v in a.graph.V] == [1, 1, Rational(3, 2), 1]
    assert a.node("v1").law("subcritical").sf() == exp(-x)
    assert a.node("v3").clock.cdf() == (1 - exp(-x)) ** 2
    assert a.node("v2").law(1) == st.analyze({"v": [1, 2]}).law(1)
    assert a.node("v3").law(1) == a.law(1)
    assert (a.node("v3").mean(1).status, a.node("v3").law(1).status) == ("derived", "proved")


def test_a_node_without_neighbours_does_not_wait():
    node = st.analyze({"v": [1, 2], "free": []}).node("free")
    assert (node.level, node.critical_beta, node.regime(7)) == (0, sympy.oo, "subcritical")
    assert node.mean() == node.mean(7) == node.clock.mean() == node.estimate(2, 0).value == 0
    with pytest.raises(ValueError, match="Nothing has to wait"):
        node.law(1)


def test_twins_wait_for_one_event():
    graph = {"v": [1, 2], "w": [1, 2]}
    assert st.analyze(graph).node("w").clock.mean() == 1
    assert st.analyze(graph, counting="nodes").node("w").mean("subcritical").status == "refuted"


@pytest.mark.parametrize(
    ("v", "message"), [("u1", "It is in U"), ("v9", "v1"), ([1], "not a node")]
)
def test_an_unknown_node_is_refused(v, message):
    with pytest.raises(st.GraphError, match=message):
        st.analyze(st.graphs.paper_example()).node(v)


def test_past_the_budget_comes_an_estimate():
    graph = st.graphs.grid(8)
    exact = max((st.analyze(graph).node(v) for v in graph.V), key=lambda n: float(n.clock.mean()))
    node = st.analyze(graph, budget=50).node(exact.name)
    assert (node.level, node.mean(2)) == (2, gamma_U * r / (c - rho_U))
    with pytest.raises(st.TooLarge, match="estimate"):
        node.mean("subcritical")
    found = node.estimate(2000, seed=1)
    assert abs(found.value - float(exact.clock.mean())) < 4 * found.standard_error < 0.1


def test_every_node_of_a_large_graph_fits_a_small_budget():
    forks = st.analyze(st.graphs.disjoint_forks(300), budget=1000)
    assert {forks.node(v).clock.mean() for v in forks.graph.V} == {1}
    grid = st.analyze(st.graphs.grid(14), budget=200_000)
    means = [grid.node(v).clock.mean().expr for v in grid.graph.V]
    assert min(means) < max(means) <= grid.clock.mean().expr


@needs_tex
def test_names_stay_text(tmp_path):
    names = ["rx#1", "a_b^c", "Łódź", (0, 1), r"\input{x}", "50% & more"]
    a = st.analyze({name: [2 * i, 2 * i + 1] for i, name in enumerate(names)})
    compile_tex("\n".join(a.node(v).mean(1).statement(246) for v in names), tmp_path, 246)
    assert "input" in pdf_text(tmp_path) and "rx#1" in pdf_text(tmp_path)


@settings(max_examples=50)
@given(brute.graphs(most_V=6), hs.sampled_from(["forks", "nodes"]))
def test_the_waits_of_all_nodes(graph, counting):
    a = st.analyze(graph, counting=counting)
    found = a.waits(1)
    assert list(found) == list(graph)
    for v in graph:
        level, clocks = waits(graph, v, counting)
        if level < 2:
            expected = sum(chance * brute.mean(rates) for chance, rates in clocks)
        else:
            left = sum(chance * brute.laplace(Fraction(1, 4))(rates) for chance, rates in clocks)
            expected = 2000 * (1 - left) if level == 2 else 2000
        assert found[v].subs(MODEL) == expected


@settings(max_examples=20)
@given(brute.graphs(least_degree=1), hs.sampled_from(["1/5", "critical", "own", None]))
def test_the_waits_of_unequal_nodes_are_those_of_each(graph, exponent):
    U = st.analyze(graph).graph.U
    network, other = (st.analyze(graph).unequal(B={u: 1 + u % 3 for u in U}) for _ in range(2))
    if exponent == "own":
        exponent = {u: Rational(1 + u % 2, 4) for u in U}
    elif exponent == "critical":
        exponent = min(network.critical_beta, 1)
    for v, mean in network.waits(exponent).items():
        assert (mean, mean.status) == (other.node(v).mean(exponent), "proved")


def test_waits_by_the_name_of_a_regime_and_as_a_table():
    a = st.analyze(FIVE)
    assert a.waits("critical") == a.waits("1/2")  # the threshold of the whole graph
    above = a.waits("supercritical")
    assert (above["d"], above["a"]) == (gamma_U * r / (c - rho_U), a.node("a").mean())
    table = a.waits(1).to_pandas(**MODEL)
    assert table["mean"].round().tolist() == [400, 400, 862, 2000, 1]
    assert table["level"].tolist() == [2, 2, 2, 3, 1] and table["regime"][3] == "supercritical"
    assert "f" not in above and above.get("f") is None
    with pytest.raises(ValueError, match="positive"):
        a.waits(-1)


def test_a_long_ring_takes_one_pass():
    """Node by node it would pass this budget, which is linear in the ring."""
    found = st.analyze(st.graphs.cycle(2000), budget=15_000).waits("1/2")
    assert {str(mean) for mean in found.values()} == {"B*(gamma_U*r)**(1/2)/2000"}
