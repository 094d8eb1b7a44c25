"""Levels against networkx's core numbers, and an exact chance against sampling.

python benchmarks/random_graphs.py
"""

import tracemalloc

import networkx
from scaling import seconds, table

import symbolic_transition as st


def levels() -> None:
    """With U as the edge set of a graph on V, the levels are that graph's core numbers."""
    table("edges", "d* and all levels", "core_number", "ratio", "bytes an edge")
    for edges in 10**4, 10**5, 10**6:
        peer = networkx.gnm_random_graph(edges // 8, edges // 2, seed=0)
        forks: dict[int, list[int]] = {v: [] for v in peer}
        for u, ends in enumerate(peer.edges):
            for v in ends:
                forks[v].append(u)
        graph = st.InterferenceGraph(forks)

        def d_star(graph: st.InterferenceGraph = graph) -> int:
            return st.analyze(graph).d_star

        ours = min(seconds(d_star) for _ in range(3))
        theirs = min(seconds(networkx.core_number, peer) for _ in range(3))
        tracemalloc.start()
        assert d_star() == max(networkx.core_number(peer).values())
        tracemalloc.reset_peak()
        d_star()
        memory = tracemalloc.get_traced_memory()[1] / edges
        tracemalloc.stop()
        print(f"| {edges:,} | {ours:.3f} s | {theirs:.3f} s | {ours / theirs:.2f} | {memory:.0f} |")


def exact_chance() -> None:
    """P(d* = 2) to 12 digits, against sampling d* on one core."""
    table("graph", "one chance", "10,000 samples", "ratio")
    for size, p in (30, "1/5"), (100, "3/50"):
        model = st.random_graphs.gnp(size, size, p)
        ours = seconds(lambda model=model: model.d_star[2].evalf(12))
        theirs = seconds(st.ensemble, model, count=10_000, clock=False, workers=1)
        print(f"| G({size}, {size}, {p}) | {ours:.2f} s | {theirs:.1f} s | {ours / theirs:.2f} |")


if __name__ == "__main__":
    levels()
    exact_chance()
