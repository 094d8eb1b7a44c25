"""The sampler's time to a standard error of 0.1% on one core, beside a peer's.

    python benchmarks/sampler.py [--peer PEER.py] [--sizes 200 2000 50000]

The peer is a Python file with a class ``Sampler(forks)`` whose ``mean(samples, seed, split)`` gives
a mean and its standard error. Its better ``split`` counts. Each time is CPU time: the set-up, plus
the time of a sample times the number that its variance calls for. Both are compiled beforehand.
"""

import argparse
import importlib.util
import math
import shutil
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from statistics import median

import symbolic_transition as st
from symbolic_transition._graph.interference import forks_of
from symbolic_transition._greedy.sampler import Sampler

ERROR = 0.001
ROUNDS = 5
SECONDS = 0.15  # in one timing


def graphs(n):
    for degree in 3, 4, 5, 6, 8:
        yield f"G(n, n, {degree}/n)", st.graphs.random_bipartite(n, n, degree / n, seed=1)
    yield "fixed degree 3", st.graphs.random_fixed_degree(n, n, 3, seed=1)
    yield "geometric", st.graphs.random_geometric(n, n, math.sqrt(8 / math.pi / n), seed=1)
    yield "grid", st.graphs.grid(2 * round(math.sqrt(n / 2)))


def timed(function, *arguments):
    start = time.process_time()
    result = function(*arguments)
    return time.process_time() - start, result


def our_mean(sampler, count, seed):
    values = sampler.values(0, count, seed, False, workers=1)
    return values.mean(), values.std(ddof=1) / math.sqrt(count)


def sampling_times(methods):
    """The time that each method needs for ERROR. They take turns, to meet the same load."""
    counts = [max(20, int(20 * SECONDS / timed(method, 20, 0)[0])) for method in methods]
    rounds = [
        [timed(method, count, seed) for method, count in zip(methods, counts, strict=True)]
        for seed in range(ROUNDS)
    ]
    for count, column in zip(counts, zip(*rounds, strict=True), strict=True):
        variance = sum((error / mean) ** 2 for _, (mean, error) in column) / ROUNDS
        yield median(seconds for seconds, _ in column) * max(variance / ERROR**2, 1 / count)


def row(forks, peer):
    set_up, ours = min((timed(Sampler, forks, None, True) for _ in range(3)), key=lambda x: x[0])
    methods = [partial(our_mean, ours)]
    if peer:
        their_set_up, theirs = min((timed(peer, forks) for _ in range(3)), key=lambda x: x[0])
        methods += [partial(theirs.mean, split=split) for split in (False, True)]
    sampling, *others = sampling_times(methods)
    cells = [str(ours.degree), f"{set_up:.3f}", f"{sampling:.3f}"]
    if peer:
        ratio = (set_up + sampling) / (their_set_up + min(others))
        cells += [f"{their_set_up:.3f}", f"{min(others):.3f}", f"{ratio:.2f}"]
    return " | ".join(cells)


def load(path, folder):
    """The peer's class, from a copy beside which it may keep its machine code."""
    spec = importlib.util.spec_from_file_location("peer", shutil.copy(path, folder))
    module = sys.modules["peer"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.Sampler([[0, 1]]).mean(2, 0)
    return module.Sampler


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--peer", type=Path, help="a sampler to set beside ours")
    parser.add_argument("--sizes", type=int, nargs="+", default=[200, 2000, 50_000])
    options = parser.parse_args()
    Sampler([[0, 1]], None, True).values(0, 10**6, 0, False)  # large enough to be compiled
    with tempfile.TemporaryDirectory() as folder:
        peer = options.peer and load(options.peer, folder)
        more = " peer's set-up | peer's sampling | ratio |" * bool(peer)
        print("| n | graph | d* | set-up (s) | sampling (s) |" + more)
        print("|---" * (8 if peer else 5) + "|")
        for n in options.sizes:
            for name, graph in graphs(n):
                print(f"| {n:,} | {name} | {row(forks_of(graph), peer)} |", flush=True)


if __name__ == "__main__":
    main()
