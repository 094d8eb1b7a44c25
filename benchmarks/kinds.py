"""The kinds of graph that the benchmarks use, by names such as ``grid-20``."""

import math
from collections.abc import Callable

import symbolic_transition as st


def _tied(m: int, ties: list[list[int]]) -> st.InterferenceGraph:
    """m disjoint 2-forks, and larger forks over their nodes."""
    return st.InterferenceGraph(dict(enumerate([[2 * i, 2 * i + 1] for i in range(m)] + ties)))


def _links(m: int, count: int) -> list[list[int]]:
    """4-forks that join neighbouring 2-forks, and have two nodes of their own."""
    return [[2 * i + 1, (2 * i + 2) % (2 * m), -2 * i - 1, -2 * i - 2] for i in range(count)]


KINDS: dict[str, Callable[[int], st.InterferenceGraph]] = {
    "forks": st.graphs.disjoint_forks,
    "hub": lambda m: _tied(m, [list(range(0, 2 * m, 2))]),
    "chain": lambda m: _tied(m, _links(m, m - 1)),
    "ring": lambda m: _tied(m, _links(m, m)),
    "queue": lambda m: _tied(1, [[2 * k - 1, 2 * k, 2 * k + 1] for k in range(1, m)]),
    "grid": st.graphs.grid,
    "torus": st.graphs.torus,
    "sparse": lambda n: st.graphs.random_bipartite(n, n, 3.2 / n, seed=1),
    "geometric": lambda n: st.graphs.random_geometric(n, n, math.sqrt(4 / math.pi / n), seed=1),
}


def graph(name: str) -> st.InterferenceGraph:
    """The graph with this name, or in the file at this path."""
    kind, _, size = name.partition("-")
    return KINDS[kind](int(size)) if kind in KINDS and size.isdigit() else st.read_graph(name)
