"""Python objects as graphs."""

import ast
import re
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from hypothesis import given, strategies as hs

from symbolic_transition import GraphError, InterferenceGraph
from symbolic_transition._readers.convert import as_graph

TWO_FORK = InterferenceGraph({"x": ["a", "b"]})
BITS = [[1, 0, 0], [1, 1, 0], [0, 0, 0], [0, 1, 0]]
OF_BITS = InterferenceGraph({0: [0, 1], 1: [1, 3], 2: []}, extra_U=[2])


def marked(edges, kind=nx.Graph, **sides):
    graph = kind(edges)
    nx.set_node_attributes(graph, sides, "bipartite")
    return graph


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize(("U", "V"), [(0, 1), (False, True), ("0", "1"), (np.int8(0), 1.0)])
def test_networkx_with_sides(kind, U, V):
    edges = [("a", "x"), ("x", "a"), ("x", "b"), ("a", "b", {"weight": 0})]
    assert as_graph(marked(edges, kind, a=U, b=U, x=V)) == TWO_FORK


def test_sides_are_never_guessed():
    graph = nx.Graph([("a", "b"), ("a", "c"), ("d", "e")])
    graph.add_nodes_from("yz")
    with pytest.raises(GraphError, match=r"U=\[...\].*4 components"):
        as_graph(graph)
    with pytest.raises(GraphError, match="component of 'd'"):
        as_graph(graph, U=["b"])
    split = as_graph(graph, U=iter("bdy"))
    assert split == InterferenceGraph({"a": ["b", "c"], "e": ["d"], "z": []}, extra_U=["y"])
    assert "isolated node, not named, in V: 'z'" in split.notes[-1]


def test_partly_marked_graphs_need_U():
    graph = marked([("a", "x"), ("b", "x")], a=0, x=1)
    with pytest.raises(GraphError, match="none is given for 'b'"):
        as_graph(graph)
    assert as_graph(graph, U=["b"]) == TWO_FORK


def test_other_marks_need_U():
    graph = marked([("a", "x"), ("b", "x")], a=1, b=1, x=2)
    with pytest.raises(GraphError, match="bipartite=2"):
        as_graph(graph)
    assert as_graph(graph, U=["a"]) == TWO_FORK


@given(hs.sets(hs.tuples(hs.integers(0, 8), hs.integers(0, 8)).filter(lambda e: e[0] < e[1])))
def test_a_split_or_a_true_odd_cycle(edges):
    graph = nx.Graph([*sorted(edges), (9, 10)])
    named = [min(part) for part in nx.connected_components(graph)]
    if nx.is_bipartite(graph):
        split = as_graph(graph, U=named)
        assert set(named) <= set(split.U)
        assert nx.utils.edges_equal(split.to_networkx().edges, graph.edges)
        return
    with pytest.raises(GraphError, match="not bipartite") as caught:
        as_graph(graph, U=named)
    cycle = ast.literal_eval(re.search(r"odd cycle (.*?) of", str(caught.value))[1])
    assert len(set(cycle)) == len(cycle) and len(cycle) % 2
    assert nx.is_path(graph, [*cycle, cycle[0]])


def test_a_long_path_needs_no_recursion():
    assert tuple(range(0, 5000, 2)) == as_graph(nx.path_graph(5000), U=[0]).U


def test_dicts():
    graph = as_graph({1: [1, 2], 2: [2, 3]})
    assert (graph.U, graph.V, graph.notes) == ((1, 2, 3), (1, 2), ())
    plain = nx.to_dict_of_lists(nx.path_graph(3))
    assert "plain adjacency" in as_graph(plain).notes[0]
    assert as_graph(plain, U=[0]) == InterferenceGraph({1: [0, 2]})


@pytest.mark.parametrize(
    "make",
    [
        np.array,
        lambda bits: np.array(bits, dtype=bool),
        lambda bits: np.array(bits, dtype=object),
        lambda bits: np.array(bits) * -0.25,
        lambda bits: np.array(bits) * 1j,
        lambda bits: np.ma.masked_equal(np.where(bits, 1, 7), 7),
        scipy.sparse.csr_array,
        scipy.sparse.csc_matrix,
        lambda bits: scipy.sparse.dok_array(np.array(bits)),
        lambda bits: scipy.sparse.csr_matrix(bits).todense(),
        pd.DataFrame,
        lambda bits: pd.DataFrame(bits, dtype="Int64"),
    ],
)
def test_matrices(make):
    assert as_graph(make(BITS)) == OF_BITS


def test_a_stored_zero_is_no_edge_and_the_matrix_is_left_alone():
    matrix = scipy.sparse.coo_array(([1, 0, 2, -2], ([0, 0, 0, 0], [0, 1, 2, 2])))
    assert as_graph(matrix) == InterferenceGraph({0: [0], 1: [], 2: []})
    assert matrix.nnz == 4


@pytest.mark.parametrize("make", [np.array, scipy.sparse.csr_array, pd.DataFrame])
def test_a_square_matrix_may_be_a_plain_adjacency_matrix(make):
    matrix = make([[0, 1, 0], [1, 0, 1], [0, 1, 0]])
    with pytest.raises(GraphError, match=r"plain adjacency.*U=range"):
        as_graph(matrix)
    assert as_graph(matrix, U=[0]) == InterferenceGraph({1: [0, 2]})
    assert as_graph(matrix, U=range(3)) == InterferenceGraph({0: [1], 1: [0, 2], 2: [1]})


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame({"x": [2, 5]}, index=["a", "b"]),
        pd.DataFrame([[2, 5]], pd.Index(["x"], name="V"), ["a", "b"]),
        pd.crosstab(pd.Series(["x", "x"]), pd.Series(["a", "b"], name="U")),
        pd.DataFrame({"ap": ["a", "b"], "sensor": ["x", "x"]}),
        pd.DataFrame({"weight": [1, 0, 2], "V": "x", "U": ["a", "a", "b"]}),
        nx.to_pandas_edgelist(nx.DiGraph([("a", "x"), ("b", "x")])),
    ],
)
def test_frames(frame):
    assert as_graph(frame) == TWO_FORK


@pytest.mark.parametrize(
    ("source", "U", "cause"),
    [
        ("graph.csv", None, "read_graph"),
        (Path("graph.csv"), None, "read_graph"),
        ([[1, 0], [1, 1]], None, "Cannot use a list"),
        (nx.Graph(), None, "no node in V"),
        (nx.Graph([(0, 1), (1, 1)]), [0], "1 is joined to itself"),
        (nx.cycle_graph(3), None, "odd cycle 0, 1, 2"),
        (nx.path_graph(3), [0, 1], "0 and 1 cannot be on the same side"),
        (nx.path_graph(3), [7], "7, which is not a node"),
        (nx.path_graph(3), [[0]], "must list names"),
        (marked([("a", "b")], a=0, b=0), None, "both are marked as U"),
        (marked([("a", "x", {"weight": np.nan})], a=0, x=1), None, "weight nan"),
        (marked([("a", "x")], a=0, x=1), ["x"], "swap_sides"),
        (TWO_FORK, ["x"], "swap_sides"),
        ({"x": ["a"]}, ["x"], "swap_sides"),
        (np.array(BITS), [9], "not a node"),
        (np.ones(3), None, "shape"),
        (np.array([[1, np.nan]]), None, "NaN"),
        (np.array([["a", "x"]]), None, "must hold numbers"),
        (np.array([[0, 3], [1, 3], [2, 4]]), None, "list of edges"),
        (scipy.sparse.coo_array((10**12, 1)), None, "rows and columns"),
        (pd.DataFrame({"name": ["a", "b"], "x": [1, 0]}), None, "set_index"),
        (pd.DataFrame({"x": [1, 0]}, index=["a", "a"]), None, "Two rows"),
        (pd.DataFrame({"a": [1, 1, 2], "b": [5, 6, 6]}, index=[0, 2, 7]), None, "list of edges"),
        (pd.crosstab(pd.Series([*"ab"]), pd.Series([*"xy"]), margins=True), None, "'All'.*totals"),
        (pd.DataFrame({"U": [*"ab"], "V": "x", "on": [True, False]}), None, "'on' holds 'False'"),
        (pd.DataFrame({"site": "s", "a": [*"pq"], "b": [*"xy"]}), None, "which two of the columns"),
        (pd.DataFrame({"U": ["a", None], "V": "x"}), None, "dropna"),
        (pd.DataFrame({"source": [0, 1], "target": [1, 2]}), None, "both columns"),
    ],
)
def test_refusals_name_the_cause(source, U, cause):
    with pytest.raises(GraphError, match=cause):
        as_graph(source, U)
