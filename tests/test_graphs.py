"""The validated graph, and the families."""

import copy
import math
import os
import pickle
import random
import subprocess
import sys
from collections import Counter
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import symbolic_transition as st
from symbolic_transition import GraphError, InterferenceGraph, graphs


def forks(graph):
    return {v: set(graph.neighbors(v)) for v in graph.V}


def test_each_side_has_its_own_names():
    graph = InterferenceGraph({1: [1, 2], 2: [2, 3]})
    assert (graph.U, graph.V, graph.number_of_edges()) == ((1, 2, 3), (1, 2), 4)
    assert forks(graph.swap_sides()) == {1: {1}, 2: {1, 2}, 3: {2}}
    assert nx.is_isomorphic(graph.to_networkx(), nx.path_graph(5))
    assert graph.to_networkx().nodes["V", 1] == {"bipartite": 1}


def test_isolated_nodes_are_kept():
    graph = InterferenceGraph({"x": ["a"], "v": []}, extra_U=["b", "a"])
    assert (graph.U, graph.V, graph.neighbors("v")) == (("a", "b"), ("x", "v"), ())
    assert graph.swap_sides() == InterferenceGraph({"a": ["x"], "b": []}, extra_U=["v"])
    assert st.analyze(graph.to_networkx()).graph == graph
    assert any("isolated" in note for note in st.analyze(graph).notes)


def test_names_that_cannot_be_sorted_keep_their_order():
    names = ((0, 1), "a", 1, None)
    graph = InterferenceGraph(dict.fromkeys(names, names))
    assert graph.U == graph.V == graph.neighbors("a") == graph.swap_sides().U == names
    assert st.analyze(graph.to_networkx()).d_star == 4


def test_zero_weights_and_repeats_get_a_note():
    graph = InterferenceGraph({"x": {"a": 0, "b": {"weight": 0.0}, "c": {}}, "y": ["c", "c"]})
    assert graph == InterferenceGraph({"x": ["c"], "y": ["c"]}, extra_U=["a", "b"])
    assert graph.notes == ("Skipped 2 edges of weight 0.", "Merged 1 repeated edge.")


def test_neighbours_may_be_any_collection():
    graph = InterferenceGraph({"x": np.array([10, 2]), "y": iter([2]), "z": {30, 4}})
    assert repr(graph) == "InterferenceGraph({'x': [10, 2], 'y': [2], 'z': [4, 30]})"


def test_a_graph_is_an_immutable_value():
    given = {"x": ["a", "b"], "y": ["b"]}
    graph = InterferenceGraph(given)
    given["x"].append("c")
    same = InterferenceGraph({"y": ["b"], "x": ["b", "a"]})
    assert len({graph, same, copy.deepcopy(graph), pickle.loads(pickle.dumps(graph))}) == 1
    assert graph != InterferenceGraph({"x": ["a", "b"], "y": ["a"]})
    assert graph != InterferenceGraph({"x": ["a", "b"], "y": ["b"]}, extra_U=["c"])
    with pytest.raises(AttributeError, match="cannot be changed"):
        graph.U = ()
    with pytest.raises(AttributeError, match="cannot be changed"):
        del graph._forks


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: InterferenceGraph({}), "no node in V"),
        (lambda: InterferenceGraph([("a", "x")]), "Expected a dict"),
        (lambda: InterferenceGraph({"x": "ab"}), r"such as \['ab'\]"),
        (lambda: InterferenceGraph({"x": 1}), r"such as \[1\]"),
        (lambda: InterferenceGraph({"x": [["a"]]}), "hashable"),
        (lambda: InterferenceGraph({"x": [math.nan]}), "NaN"),
        (lambda: InterferenceGraph({"x": {"a": "near"}}), "weight 'near'"),
        (lambda: InterferenceGraph({"x": []}, extra_U="ab"), "extra_U"),
        (lambda: InterferenceGraph({"x": []}).swap_sides(), "no node in V"),
        (lambda: InterferenceGraph({"x": ["a"]}).neighbors("a"), "swap_sides"),
        (lambda: graphs.cycle(5), "even.*not bipartite"),
        (lambda: graphs.cyclic_ladder(3), "even"),
        (lambda: graphs.torus(4, 5), "n must be an even"),
        (lambda: graphs.complete(2.0, 3), "m must be a whole"),
        (lambda: graphs.complete(2, 0), "at least 1"),
        (lambda: graphs.random_fixed_degree(2, 3, 4, seed=0), "m must.*at least 4"),
        (lambda: graphs.random_bipartite(2, 3, 1.5, seed=0), "probability"),
        (lambda: graphs.random_bipartite(2, 3, "0.5", seed=0), "probability"),
        (lambda: graphs.random_bipartite(2, 3, 1, seed=None), "seed"),
        (lambda: graphs.random_geometric(2, 3, "1", seed=0), "radius"),
        (lambda: graphs.random_geometric(10**5, 10**5, 1e200, seed=0), "smaller"),
        (lambda: graphs.random_bipartite(10**400, 1, 0.5, seed=0), "smaller"),
        (lambda: graphs.hypercube(10**12), "smaller"),
        (lambda: graphs.hypercube(24), "smaller"),
        (lambda: graphs.grid(10**6), "smaller"),
    ],
)
def test_refusals_name_the_cause(build, cause):
    with pytest.raises(GraphError, match=cause):
        build()


def test_the_examples_of_the_paper():
    assert forks(graphs.paper_example()) == {
        "v1": {"u1", "u2", "u3"},
        "v2": {"u2", "u3"},
        "v3": {"u1", "u2", "u3", "u4", "u5", "u6"},
        "v4": {"u5", "u6"},
    }
    assert forks(graphs.multiplicity_example()) == {
        "v1": {"u1", "u2", "u3"},
        "v2": {"u1", "u2", "u3", "u4", "u5"},
        "v3": {"u5", "u6", "u7"},
    }


@pytest.mark.parametrize(
    ("graph", "peer", "in_U"),
    [
        (graphs.cycle(8), nx.cycle_graph(8), 0),
        (graphs.grid(3), nx.grid_2d_graph(3, 3), (0, 0)),
        (graphs.grid(2, 5), nx.grid_2d_graph(2, 5), (0, 0)),
        (graphs.torus(4, 6), nx.grid_2d_graph(4, 6, periodic=True), (0, 0)),
        (graphs.torus(2), nx.grid_2d_graph(2, 2), (0, 0)),
        (graphs.hypercube(4), nx.hypercube_graph(4), (0, 0, 0, 0)),
        (
            graphs.cyclic_ladder(6),
            nx.cartesian_product(nx.cycle_graph(6), nx.path_graph(2)),
            (0, 0),
        ),
    ],
)
def test_lattices_agree_with_networkx(graph, peer, in_U):
    distance = nx.shortest_path_length(peer, in_U)
    assert set(graph.U) == {node for node in peer if distance[node] % 2 == 0}
    assert forks(graph) == {node: set(peer[node]) for node in peer if distance[node] % 2}


def test_complete_graphs_and_disjoint_forks():
    assert forks(graphs.complete(3, 2)) == {v: {"u1", "u2", "u3"} for v in ("v1", "v2")}
    assert forks(graphs.disjoint_forks(2)) == {"v1": {"u1", "u2"}, "v2": {"u3", "u4"}}
    assert graphs.random_bipartite(3, 2, 1, seed=0) == graphs.complete(3, 2)
    empty = InterferenceGraph({"v1": []}, extra_U=["u1", "u2"])
    assert graphs.random_bipartite(2, 1, 0, seed=0) == empty


def assert_frequencies(draws, probability):
    """Each outcome's count is within 4.5 standard deviations of its mean."""
    counts = Counter(draws)
    assert set(counts) == set(probability)
    for outcome, p in probability.items():
        assert abs(counts[outcome] - len(draws) * p) < 4.5 * math.sqrt(len(draws) * p * (1 - p))


def test_random_bipartite_has_independent_edges():
    draws = [graphs.random_bipartite(2, 2, Fraction(1, 3), seed=seed) for seed in range(4000)]
    subsets = [[], ["u1"], ["u2"], ["u1", "u2"]]
    assert_frequencies(
        draws,
        {
            InterferenceGraph({"v1": a, "v2": b}, subsets[-1]): 2 ** (4 - len(a + b)) / 81
            for a in subsets
            for b in subsets
        },
    )


def test_random_fixed_degree_is_uniform():
    graph = graphs.random_fixed_degree(4, 3000, 2, seed=0)
    pairs = [(f"u{a}", f"u{b}") for b in range(1, 5) for a in range(1, b)]
    assert_frequencies(list(map(graph.neighbors, graph.V)), dict.fromkeys(pairs, 1 / 6))


def test_random_geometric_joins_pairs_as_often_as_it_should():
    r = 0.5  # two uniform points of the unit square lie within r with this probability
    p = math.pi * r**2 - 8 * r**3 / 3 + r**4 / 2
    draws = [graphs.random_geometric(1, 1, r, seed=s).number_of_edges() for s in range(3000)]
    assert_frequencies(draws, {1: p, 0: 1 - p})


def test_random_graphs_leave_the_global_generator_alone():
    before = random.getstate()
    assert graphs.random_bipartite(9, 9, 0.5, seed=1) != graphs.random_bipartite(9, 9, 0.5, seed=2)
    assert random.getstate() == before


SEEDED = """
import symbolic_transition as st
for graph in (
    st.graphs.random_bipartite(9, 8, 0.3, seed=1),
    st.graphs.random_fixed_degree(9, 8, 3, seed=1),
    st.graphs.random_geometric(9, 8, 0.4, seed=1),
    st.InterferenceGraph({"x": set("abcdef"), "y": {frozenset("pq"), frozenset("pr"), 1}}),
):
    plain = lambda node: sorted(node) if isinstance(node, frozenset) else node
    print([(v, list(map(plain, graph.neighbors(v)))) for v in graph.V])
"""


def test_graphs_do_not_depend_on_the_hash_seed():
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", SEEDED], env={**os.environ, "PYTHONHASHSEED": seed}
        )
        for seed in "123"
    }
    assert len(outputs) == 1
    assert len(outputs.pop().splitlines()) == 4


def test_a_long_chain_is_built_without_recursion():
    chain = {0: [1, 2]} | {i: [2 * i, 2 * i + 1, 2 * i + 2] for i in range(1, 1200)}
    graph = InterferenceGraph(chain)
    assert (len(graph.U), graph.number_of_edges()) == (2400, 3599)
    assert pickle.loads(pickle.dumps(graph)) == graph.swap_sides().swap_sides() == graph


def test_edges_and_a_smaller_graph():
    graph = st.InterferenceGraph({"v": [1, 2], "w": [2, 3], 1: [1]})
    assert graph.edges == ((1, "v"), (2, "v"), (2, "w"), (3, "w"), (1, 1))
    assert graph.without(edges=[(3, "w")]) == st.InterferenceGraph(
        {"v": [1, 2], "w": [2], 1: [1]}, extra_U=[3]
    )
    assert graph.without(U=[1], V=["w"]) == st.InterferenceGraph({"v": [2], 1: []}, extra_U=[3])
    for options in {"edges": [("v", 1)]}, {"U": ["v"]}, {"V": [2]}, {"V": "v"}, {"V": graph.V}:
        with pytest.raises(st.GraphError):
            graph.without(**options)
