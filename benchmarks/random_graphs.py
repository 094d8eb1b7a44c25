"""Levels against networkx's core numbers, and an exact chance against sampling.

python benchmarks/random_graphs.py
"""

import tracemalloc

import networkx
from scaling import seconds, table

import symbolic_transition as st


def levels() -> None:
    """With U as the edge set of a graph on V, the levels are that graph's core numbers."""
    table("graph on V", "edges", "d* and all levels", "core_number", "ratio", "bytes an edge")
    peers = [
        ("random", networkx.gnm_random_graph(k // 4, k, seed=0)) for k in (5000, 50_000, 500_000)
    ]
    for name, peer in [*peers, ("path", networkx.path_graph(500_001))]:
        edges = 2 * peer.number_of_edges()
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
        d_star()
        memory = tracemalloc.get_traced_memory()[1] / edges
        tracemalloc.stop()
        times = f"{ours:.3f} s | {theirs:.3f} s | {ours / theirs:.2f}"
        print(f"| {name} | {edges:,} | {times} | {memory:.0f} |")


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
