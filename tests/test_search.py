"""The search for counterexamples, and the strategies."""

import math
import subprocess
import sys
from collections import Counter
from itertools import combinations_with_replacement, permutations, product

import networkx as nx
import numpy as np
import pytest
import sympy
from hypothesis import find, given, settings, strategies as draw

import symbolic_transition as st
from symbolic_transition import strategies
from symbolic_transition._graph.small import all_shapes


def shape(graph):
    """The least list of forks over all renamings of U."""
    renamings = (dict(zip(graph.U, p, strict=True)) for p in permutations(range(len(graph.U))))
    forks = [graph.neighbors(v) for v in graph.V]
    return len(graph.U), min(sorted(sorted(to[u] for u in f) for f in forks) for to in renamings)


def least_degrees(graph, order):
    left = {v: set(graph.neighbors(v)) for v in graph.V}
    for v in order:
        yield min(map(len, left.values()))
        taken = left.pop(v)
        left = {w: fork - taken for w, fork in left.items()}


def printed_lemma(graph):
    d_star = st.analyze(graph).d_star
    return all(max(least_degrees(graph, order)) >= d_star for order in permutations(graph.V))


def printed_twins(graph):
    return st.analyze(graph, counting="nodes").clock.mean() == st.analyze(graph).clock.mean()


SEARCHES = [{"exhaustive": True}, *({"seed": seed} for seed in range(4))]


@pytest.mark.parametrize("options", SEARCHES)
def test_it_finds_K22_against_the_printed_count_of_twins(options):
    assert st.find_counterexample(printed_twins, min_d_star=2, **options) == st.graphs.complete(
        2, 2
    )
    assert st.find_counterexample(printed_twins, **options) == st.graphs.complete(1, 2)


@pytest.mark.parametrize("options", SEARCHES)
def test_it_refutes_the_printed_lemma(options):
    """The smallest has a node without neighbours, whose degree 0 stays the least to the end."""
    assert shape(st.find_counterexample(printed_lemma, **options)) == (1, [[], [0]])

    def without_empty_forks(graph):
        return not all(map(graph.neighbors, graph.V)) or printed_lemma(graph)

    assert shape(st.find_counterexample(without_empty_forks, **options)) == (3, [[0], [1, 2]])


def test_a_large_counterexample_is_shrunk():
    found = st.find_counterexample(lambda g: st.analyze(g).d_star < 8, max_U=14, max_V=9)
    assert found == st.graphs.complete(8, 1)


def test_a_true_claim_has_no_counterexample():
    seen = []

    def claim(graph):
        seen.append(graph)
        return st.analyze(graph).d_star <= len(graph.U)

    assert st.find_counterexample(claim, max_U=4, max_V=3, min_d_star=2, tries=50) is None
    assert len(seen) == 50
    assert all(len(g.U) <= 4 and len(g.V) <= 3 and st.analyze(g).d_star >= 2 for g in seen)
    first = seen[:]
    st.find_counterexample(claim, max_U=4, max_V=3, min_d_star=2, tries=50)
    assert seen[50:] == first


def test_each_shape_comes_once():
    """Binary matrices up to the order of rows and of columns: OEIS A028657."""
    graphs = [small.graph() for small in all_shapes(4, 4)]
    counts = Counter((len(graph.U), len(graph.V)) for graph in graphs)
    assert [counts[n, n] for n in (1, 2, 3, 4)] == [2, 7, 36, 317]
    assert [counts[size] for size in [(0, 3), (2, 3), (3, 2), (3, 4), (4, 3)]] == [
        1,
        13,
        13,
        87,
        87,
    ]
    assert len({repr(shape(graph)) for graph in graphs}) == len(graphs)


def burnside(m, n):
    """The average, over all renamings of the two sides, of the graphs that a renaming keeps."""

    def cycle_types(size):
        for parts in sympy.utilities.iterables.partitions(size):
            ways = math.prod(length**k * math.factorial(k) for length, k in parts.items())
            yield list(Counter(parts).elements()), sympy.Rational(1, ways)

    return sum(
        p * q * 2 ** sum(math.gcd(a, b) for a, b in product(left, right))
        for (left, p), (right, q) in product(cycle_types(m), cycle_types(n))
    )


@pytest.mark.parametrize(("m", "n"), [(0, 1), (0, 3), (1, 9), (2, 12), (6, 3), (4, 5), (5, 5)])
def test_every_has_the_number_of_shapes_that_burnside_counts(m, n):
    graphs = list(st.graphs.every(m, n))
    assert len(graphs) == burnside(m, n)
    assert {(len(graph.U), len(graph.V)) for graph in graphs} == {(m, n)}


@pytest.mark.parametrize(
    ("m", "n"), [(0, 1), (0, 2), (1, 1), (3, 1), (1, 3), (3, 3), (4, 2), (3, 4)]
)
def test_every_has_each_shape_of_a_brute_force_once(m, n):
    forks = [[u for u in range(m) if mask >> u & 1] for mask in range(2**m)]
    named = [
        st.InterferenceGraph(dict(enumerate(choice)), extra_U=range(m))
        for choice in combinations_with_replacement(forks, n)
    ]
    connected = [graph for graph in named if nx.is_connected(graph.to_networkx())]
    for graphs, only in (named, False), (connected, True):
        found = [repr(shape(graph)) for graph in st.graphs.every(m, n, connected=only)]
        assert sorted(found) == sorted({repr(shape(graph)) for graph in graphs})


@pytest.mark.parametrize(("m", "n"), [(7, 7), (7, 6), (3, 100), (1, 10**9), (10**30, 10**30)])
def test_every_refuses_a_hopeless_size_before_the_first_graph(m, n):
    with pytest.raises(st.TooLarge, match="smaller"):
        st.graphs.every(m, n)


@pytest.mark.parametrize(("m", "n"), [(-1, 2), (2, 0), (2.5, 2), ("3", 3)])
def test_every_refuses_bad_sides(m, n):
    with pytest.raises(ValueError, match="whole number"):
        st.graphs.every(m, n)


def test_a_random_generator_seeds_the_search():
    def tried(seed):
        seen = []
        claim = lambda graph: seen.append(graph) is None  # noqa: E731
        st.find_counterexample(claim, tries=5, seed=np.random.default_rng(seed))
        return seen

    assert tried(1) == tried(1) != tried(2)


def test_an_assert_counts_as_false_and_another_error_names_the_graph():
    def asserts(graph):
        assert graph.number_of_edges() < 2
        return True

    assert st.find_counterexample(asserts).number_of_edges() == 2
    with pytest.raises(ValueError, match="critical") as caught:
        st.find_counterexample(lambda g: st.analyze(g).mean("critical") > 0, exhaustive=True)
    assert "InterferenceGraph({'v1': []})" in caught.value.__notes__[0]


@pytest.mark.parametrize(
    ("claim", "options", "error", "message"),
    [
        ("d_star < 3", {}, TypeError, "function"),
        (lambda g: None, {}, TypeError, "return True"),
        (lambda g: (False for _ in g.V), {}, TypeError, "True or False"),
        (lambda g: st.symbols.B > 1, {}, TypeError, "symbols"),
        (bool, {"min_d_star": 6}, ValueError, "max_U"),
        (bool, {"max_V": 0}, ValueError, "max_V"),
        (bool, {"tries": 0}, ValueError, "tries"),
        (bool, {"max_U": 10**9}, ValueError, "small graphs"),
        (bool, {"max_U": 8, "max_V": 8, "exhaustive": True}, st.TooLarge, "Lower"),
    ],
)
def test_bad_searches_are_refused(claim, options, error, message):
    with pytest.raises(error, match=message):
        st.find_counterexample(claim, **options)


@given(draw.data(), draw.integers(0, 4))
def test_graphs_keep_their_bounds(data, least):
    graph = data.draw(strategies.graphs(max_U=5, max_V=4, min_d_star=least))
    assert len(graph.U) <= 5 and 1 <= len(graph.V) <= 4 and st.analyze(graph).d_star >= least


def test_graphs_shrink_to_small_counterexamples():
    patient = settings(max_examples=1000)
    graphs = strategies.graphs(min_d_star=2)
    twins = find(graphs, lambda g: not printed_twins(g), settings=patient)
    assert twins == st.graphs.complete(2, 2)
    lemma = find(graphs, lambda g: not printed_lemma(g), settings=patient)
    assert len(lemma.U) + len(lemma.V) <= 6


@given(strategies.paths())
def test_paths_take_a_least_degree(path):
    assert sorted(path.order) == sorted(path.graph.V)
    assert path.degrees == tuple(least_degrees(path.graph, path.order))


def test_paths_of_one_graph():
    paths = strategies.paths({"v": ["a", "b"], "w": ["a", "b"]}, counting="nodes")
    assert find(paths, lambda path: path.order[0] == "w").choices == (2, 1)


@given(strategies.parameters(), strategies.betas(3, "subcritical"))
def test_parameters_stay_within_the_model(values, beta):
    assert 0 < values["rho_U"] < values["c"] and 0 < beta < sympy.Rational(1, 2)
    mean = st.analyze(st.graphs.complete(3, 1)).mean(beta).subs(values)
    assert mean == values["B"] ** 2 * (values["gamma_U"] * values["r"]) ** (2 * beta) / 3


@pytest.mark.parametrize("sign", [-1, 0, 1])
def test_betas_reach_every_regime(sign):
    assert find(strategies.betas(4), lambda beta: sympy.sign(3 * beta - 1) == sign) > 0


@pytest.mark.parametrize(
    "build",
    [
        lambda: strategies.betas(1, "critical"),
        lambda: strategies.betas(2, "fast"),
        lambda: strategies.graphs(max_U=2, min_d_star=3),
        lambda: strategies.paths(counting="twins"),
    ],
)
def test_bad_strategies_are_refused_at_once(build):
    with pytest.raises(ValueError):
        build()


def test_only_the_strategies_need_the_extra():
    code = (
        "import sys; sys.modules['hypothesis'] = None; import symbolic_transition as st;"
        "print(st.find_counterexample(lambda g: len(g.V) < 2)); st.strategies"
    )
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "'v2': []" in result.stdout and 'pip install ".[verify]"' in result.stderr
