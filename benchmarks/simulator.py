"""Events a second of the simulator on one core, and its cost per event as the graph grows.

    python benchmarks/simulator.py [--peer PEER.c]

The peer is a C simulator of the same model with the default parameters. It is built with
``cc -O2``, called as ``peer U FORKS r beta runs seed`` with FORKS like ``0,1,2/1,2``, and must
print its mean time, standard error and events a second. Both are timed in turn, in CPU time, and
the median is shown.
"""

import argparse
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median

import symbolic_transition as st

ROUNDS = 5
EVENTS = 5e6  # in one timing

FAMILIES = {
    "disjoint 2-forks": lambda n: st.graphs.disjoint_forks(n // 3),
    "cycle": st.graphs.cycle,
    "grid": lambda n: st.graphs.grid(*{10: (2, 5), 100: (10, 10), 1000: (25, 40)}[n]),
    "random, degree 2": lambda n: st.graphs.random_fixed_degree(n // 2, n // 2, 2, seed=1),
    "K(2, n - 2)": lambda n: st.graphs.complete(2, n - 2),
}


def runs_for(graph, beta, r):
    """The number of runs that make one timing."""
    pilot = st.simulate(graph, beta=beta, r=r, runs=20, progress=False)
    return max(5, round(20 * EVENTS / pilot.events))


def speed(graph, beta, r, runs, seed):
    """Events a second, with the set-up of the call included."""
    start = time.process_time()
    result = st.simulate(graph, beta=beta, r=r, runs=runs, seed=seed, workers=1, progress=False)
    return result.events / (time.process_time() - start)


def peer_speed(program, graph, beta, r, runs, seed):
    forks = "/".join(",".join(str(graph.U.index(u)) for u in graph.neighbors(v)) for v in graph.V)
    command = [program, len(graph.U), forks, r, beta, runs, seed]
    output = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=True)
    return float(output.stdout.split()[2])


def on_the_example(program):
    graph = st.graphs.paper_example()
    print("| r | β | million events a second |" + " peer | ratio |" * bool(program))
    print("|---|---|---|" + "---|---|" * bool(program))
    for r, beta in [(1e8, 0.25), (1e3, 1), (1e3, 2)]:
        case = graph, beta, r, runs_for(graph, beta, r)
        ours, theirs = [], []
        for seed in range(ROUNDS):
            ours.append(speed(*case, seed))
            if program:
                theirs.append(peer_speed(program, *case, seed))
        row = f"| {r:g} | {beta} | {median(ours) / 1e6:.1f} |"
        if program:
            ratio = median(a / b for a, b in zip(ours, theirs, strict=True))
            row += f" {median(theirs) / 1e6:.1f} | {ratio:.2f} |"
        print(row, flush=True)


def as_graphs_grow():
    print("\n| ns an event at r = 1e8, β = 1/4 | 10 nodes | 100 | 1,000 | 1,000 over 10 |")
    print("|---|---|---|---|---|")
    for name, family in FAMILIES.items():
        graphs = [family(n) for n in (10, 100, 1000)]
        cases = [(graph, 0.25, 1e8, runs_for(graph, 0.25, 1e8)) for graph in graphs]
        rounds = [[1e9 / speed(*case, seed) for case in cases] for seed in range(ROUNDS)]
        costs = " | ".join(f"{median(column):.0f}" for column in zip(*rounds, strict=True))
        print(f"| {name} | {costs} | {median(c[-1] / c[0] for c in rounds):.2f} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--peer", type=Path, help="the C source of a simulator to set beside ours")
    peer = parser.parse_args().peer
    with tempfile.TemporaryDirectory() as folder:
        program = peer and Path(folder, "peer")
        if peer:
            subprocess.run(["cc", "-O2", peer, "-lm", "-o", program], check=True)
        on_the_example(program)
    as_graphs_grow()


if __name__ == "__main__":
    main()
