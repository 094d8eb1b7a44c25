"""Sweeps over small random graphs on one core, beside the last release.

    python benchmarks/sweeps.py [--release COMMIT]

Each sweep runs in a fresh process, so no cache is warm. Its CPU time leaves out the import and the
first graph. The release is taken from git.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

ROOT = Path(__file__).parents[1]
SWEEP = """
import time, symbolic_transition as st
m, n, p, count = {}
graphs = lambda seeds: [st.graphs.random_bipartite(m, n, p, seed=seed) for seed in seeds]
def sweep(graphs): {}
sweep(graphs([count]))
ready = graphs(range(count))
start = time.process_time()
sweep(ready)
print((time.process_time() - start) / count)
"""
MEANS = "[st.analyze(g).clock.mean() for g in graphs]"
ENSEMBLE = "st.ensemble('gnp', m=m, n=n, p=p, count=len(graphs), workers=1)"
VERIFY = "assert all(map(st.verify, graphs))"
TASKS = [
    ("`analyze(g).clock.mean()`", MEANS, (12, 8, 0.3, 2000)),
    ("`ensemble`", ENSEMBLE, (12, 8, 0.3, 2000)),
    ("`verify`", VERIFY, (12, 8, 0.3, 200)),
    ("`verify`", VERIFY, (8, 6, 0.4, 200)),
    ("`verify`", VERIFY, (5, 4, 0.5, 1000)),
]
START = "import time, symbolic_transition as st; {}; print(time.process_time())"
STARTS = [
    ("import", "pass"),
    ("import and first answer", "print(st.analyze(st.graphs.paper_example()).mean('critical'))"),
]


def seconds(code, source):
    """The last number that the code prints, with the package taken from this folder."""
    env = os.environ | {"PYTHONPATH": str(source)}
    output = subprocess.check_output([sys.executable, "-c", code], cwd=source, env=env)
    return float(output.split()[-1])


def row(name, code, release, rounds):
    """The two take turns, to meet the same load."""
    times = [[seconds(code, source) for source in (ROOT, release)] for _ in range(rounds)]
    ours, theirs = map(median, zip(*times, strict=True))
    print(f"| {name} | {1e3 * ours:.3g} | {1e3 * theirs:.3g} | {ours / theirs:.2f} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--release", default="1b9a646")
    archive = ["git", "archive", parser.parse_args().release, "symbolic_transition"]
    with tempfile.TemporaryDirectory() as release:
        files = subprocess.check_output(archive, cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", release], input=files, check=True)
        print("| task | ms | ms in the release | ratio |\n" + "|---" * 4 + "|")
        for name, code in STARTS:
            row(name, START.format(code), release, 9)
        for name, code, family in TASKS:
            name += f", for each of {family[3]:,} graphs G{family[:3]}"
            row(name, SWEEP.format(family, code), release, 1 if code == VERIFY else 5)


if __name__ == "__main__":
    main()
