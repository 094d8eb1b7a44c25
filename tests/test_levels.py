"""Levels, against core numbers and against the definition."""

import random
from fractions import Fraction

import networkx as nx

import symbolic_transition as st
from symbolic_transition._graph.interference import forks_of
from symbolic_transition._greedy.step import peel


def test_levels_are_core_numbers_where_U_is_the_edge_set_of_a_graph():
    for seed in range(20):
        graph = nx.gnm_random_graph(60, 10 * seed + 20, seed=seed)
        a = st.analyze({v: [frozenset(edge) for edge in graph.edges(v)] for v in graph})
        assert {v: a.node(v).level for v in graph} == nx.core_number(graph)


def test_levels_by_any_key_are_those_of_taking_one_least_fork_at_a_time():
    rng = random.Random(0)
    for _ in range(300):
        forks = [rng.sample(range(8), rng.randrange(6)) for _ in range(7)]
        betas = [Fraction(rng.randrange(1, 5), 4) for _ in range(8)]

        def barrier(nodes, betas=betas):
            return sum(sorted(betas[u] for u in nodes)[:-1]) if nodes else -1

        for key in None, barrier:
            left, level, of_fork, of_node = dict(enumerate(map(set, forks))), -1, {}, {}
            while left:
                own, _, v = min(((key or len)(left[v]), rng.random(), v) for v in left)
                level = of_fork[v] = max(level, own)
                gone = left.pop(v)
                of_node |= dict.fromkeys(gone, level)
                left = {w: fork - gone for w, fork in left.items()}
            assert peel(forks, key) == ([of_fork[v] for v in range(7)], of_node)


def test_the_waves_of_a_large_graph_give_the_levels_of_single_steps():
    graphs = [st.graphs.random_bipartite(1800, 2000, a / 1800, seed=a) for a in (3, 7, 30)]
    for graph in *graphs, st.graphs.grid(60), st.graphs.cycle(6000):
        forks = [*forks_of(graph), ()]
        waves, steps = peel(forks), peel(forks, len)
        assert waves.of_fork == steps.of_fork
        assert {u: waves.of_node[u] for u in steps.of_node} == steps.of_node
