"""The exact law of S, against Storm's exact mean and against listing the paths.

    python benchmarks/exact.py [GRAPH ...] [--seconds 60] [--gib 4]

A GRAPH is a name such as grid-20 (see kinds.py), a file, or a folder of files. Each method runs in
a process of its own. CPU times leave out imports and reading; peak memory is the whole process's.
A short run is repeated, and its median counts. Storm needs `pip install stormpy`.
Exits with 1 if two answers differ.
"""

import argparse
import importlib.util
import json
import resource
import statistics
import subprocess
import sys
import time
from fractions import Fraction
from pathlib import Path
from typing import Any

import kinds

import symbolic_transition as st

DEFAULT = """forks-8 chain-4 forks-16 forks-200 hub-16 hub-60 hub-200 chain-12 chain-40 ring-12
ring-40 grid-12 grid-20 grid-30 grid-50 torus-20 sparse-60 sparse-100 geometric-2000"""
METHODS = ("ours", "storm", "listing")


def measure(method: str, name: str, gib: float) -> dict[str, Any]:
    """Run one method on one graph, in this process."""
    resource.setrlimit(resource.RLIMIT_AS, (int(gib * 2**30),) * 2)
    sys.set_int_max_str_digits(0)
    graph = kinds.graph(name)
    st.analyze(st.graphs.paper_example()).clock.mean()  # sympy imports on first use
    number = {u: i for i, u in enumerate(graph.U)}
    forks = [frozenset(number[u] for u in graph.neighbors(v)) for v in graph.V]
    d_star = st.analyze(graph).d_star  # the peers get it for free
    if method == "storm":
        import storm_model

    def solve() -> Any:
        if method == "ours":
            clock = st.analyze(graph, budget=None).clock
            clock.moment(2)  # which needs the whole law, as the mean of a small graph does not
            return clock.mean()
        if method == "storm":
            return storm_model.clock_mean(forks, d_star)
        return sum(
            Fraction(str(p.probability)) / n
            for p in st.analyze(graph).paths()
            for d, n in zip(p.degrees, p.choices, strict=True)
            if d == d_star
        )

    times: list[float] = []
    while len(times) < 5 and sum(times) < 1:
        start, mean = time.process_time(), solve()
        times.append(time.process_time() - start)
    seconds = statistics.median(times)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return {"mean": str(mean), "seconds": seconds, "MiB": peak}


def capped(method: str, name: str, seconds: float, gib: float) -> dict[str, Any] | str:
    """The result of :func:`measure` from a child process, or why there is none."""
    command = [sys.executable, __file__, name, "--gib", str(gib), "--child", method]
    try:
        child = subprocess.run(command, capture_output=True, text=True, timeout=seconds + 2)
    except subprocess.TimeoutExpired:
        return f"over {seconds:g} s"
    if child.returncode:
        memory = any(word in child.stderr for word in ("MemoryError", "alloc"))
        return f"over {gib:g} GiB" if memory else "failed"
    return dict(json.loads(child.stdout.splitlines()[-1]))


def cell(result: dict[str, Any] | str, ours: dict[str, Any] | str | None) -> str:
    """Time and memory, with the ratio to our time."""
    if isinstance(result, str):
        return result
    ratio = f" ({result['seconds'] / ours['seconds']:,.1f}×)" if isinstance(ours, dict) else ""
    return f"{result['seconds']:.3g} s{ratio}, {result['MiB']:.0f} MiB"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("graphs", nargs="*", default=DEFAULT.split())
    parser.add_argument("--seconds", type=float, default=60, help="the cap on each run's time")
    parser.add_argument("--gib", type=float, default=4, help="the cap on each run's memory")
    parser.add_argument("--peers", nargs="*", default=METHODS[1:], choices=METHODS[1:])
    parser.add_argument("--child", choices=METHODS, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.child:
        print(json.dumps(measure(options.child, options.graphs[0], options.gib)))
        return 0
    if "storm" in options.peers and not importlib.util.find_spec("stormpy"):
        parser.error("Storm is missing: pip install stormpy, or give --peers listing")
    paths = map(Path, options.graphs)
    names = [str(f) for p in paths for f in (sorted(p.iterdir()) if p.is_dir() else [p])]
    methods = ["ours", *options.peers]
    print(f"| graph | {' | '.join(methods)} | answers |\n|{'---|' * (len(methods) + 2)}")
    ratios, differ = [], False
    for name in names:
        results = {m: capped(m, name, options.seconds, options.gib) for m in methods}
        done = {m: result for m, result in results.items() if isinstance(result, dict)}
        agree = len({result["mean"] for result in done.values()}) <= 1
        differ |= not agree
        if {"ours", "storm"} <= done.keys() and 1 <= done["storm"]["seconds"] <= 60:
            ratios.append(done["storm"]["seconds"] / done["ours"]["seconds"])
        cells = [cell(results[m], None if m == "ours" else results["ours"]) for m in methods]
        verdict = "DIFFER" if not agree else "agree" if len(done) > 1 else "unchecked"
        print(f"| {Path(name).stem} | {' | '.join(cells)} | {verdict} |", flush=True)
    if ratios:
        print(
            f"\nOn the {len(ratios)} graphs where Storm takes 1 to 60 s: {min(ratios):.0f} times "
            f"faster at least, and {statistics.geometric_mean(ratios):.0f} in geometric mean."
        )
    return int(differ)


if __name__ == "__main__":
    sys.exit(main())
