"""What surrounds the exact law: one run of the algorithm, using a law, and giving up.

python benchmarks/scaling.py [giving_up] [one_path] [using_a_law] [waits]
"""

import gc
import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from typing import Any

import kinds
import networkx
import numpy

import symbolic_transition as st


def seconds(job: Callable[..., Any], *arguments: Any, **keywords: Any) -> float:
    gc.collect()
    start = time.process_time()
    job(*arguments, **keywords)
    return time.process_time() - start


def table(*titles: str) -> None:
    print(f"\n| {' | '.join(titles)} |\n|{'---|' * len(titles)}")


def one_path() -> None:
    """d* and a sampled path, against networkx's core_number, which peels in linear time."""
    table("graph", "edges", "d*", "one path", "core_number")
    for name in "sparse-31250", "sparse-312500", "grid-224", "grid-708", "hub-33333", "hub-333333":
        graph = kinds.graph(name)
        a = st.analyze(graph)
        ours = seconds(getattr, a, "d_star"), seconds(a.sample_path, 0)
        # It removes neighbours from lists, which is quadratic at a hub.
        peer = None if "hub" in name else seconds(networkx.core_number, graph.to_networkx())
        cells = [f"{t:.2f} s" + (f" ({t / peer:.2f}×)" if peer else "") for t in ours]
        theirs = f"{peer:.2f} s" if peer else "not run"
        print(f"| {name} | {graph.number_of_edges():,} | {' | '.join(cells)} | {theirs} |")


def using_a_law() -> None:
    """The subcritical and the critical density, against computing the clock."""
    table("graph", "clock", "regime", "to sympy", "to text", "to LaTeX", "1,000 points")
    st.analyze(st.graphs.paper_example()).law(1).pdf().latex()  # sympy imports on first use
    for name in "forks-200", "hub-200", "chain-40", "grid-50", "sparse-60", "queue-5000":
        a = st.analyze(kinds.graph(name))
        clock = seconds(getattr, a, "clock")
        for regime in "subcritical", "critical":
            density = a.law(regime).pdf()
            times = [
                seconds(getattr, density, "expr"),
                seconds(str, density),
                seconds(density.latex),
                seconds(density.evaluate, x=numpy.linspace(0, 3, 1000), B=1, c=2, rho_U=1),
            ]
            cells = " | ".join(f"{t:.2g} s ({t / clock:,.2f}×)" for t in times)
            print(f"| {name} | {clock:.2g} s | {regime} | {cells} |")


def waits() -> None:
    """The mean waits of all nodes, against the same on a tenth of the nodes."""
    table("graph", "500 forks", "5,000 forks", "ratio")

    def means(graph: st.InterferenceGraph) -> list[st.Formula]:
        return list(st.analyze(graph).waits("1/2").values())

    means(st.graphs.ring(5))  # sympy imports on first use
    for build in st.graphs.line, st.graphs.ring:
        small, large = (seconds(means, build(n)) for n in (500, 5000))
        print(f"| {build.__name__} | {small:.2f} s | {large:.2f} s | {large / small:.1f} |")


def _refuse(name: str) -> None:
    a, start = st.analyze(kinds.graph(name), progress=False), time.process_time()
    try:
        outcome = f"exact, {float(a.clock.mean()):.4f}"
    except st.TooLarge:
        outcome = "refused"
    spent = time.process_time() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    start, found = time.process_time(), a.estimate(error=0.001, seed=0)
    estimate = f"{found}, in {time.process_time() - start:.2g} s"
    print(f"| {name} | {outcome} after {spent:.0f} s, {peak:.0f} MiB | {estimate} |", flush=True)


def giving_up() -> None:
    """Hopeless graphs at the default budget, against estimating them."""
    table("graph", "exact law", "E[S] to 0.1%")
    sys.stdout.flush()
    for name in "sparse-300", "sparse-1000", "chain-300", "grid-250", "hub-5000", "forks-50000":
        child = multiprocessing.get_context("spawn").Process(target=_refuse, args=(name,))
        child.start()
        child.join()


if __name__ == "__main__":
    # A child starts with its parent's peak memory, so the part with children comes first.
    parts = {part.__name__: part for part in (giving_up, one_path, using_a_law, waits)}
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()
