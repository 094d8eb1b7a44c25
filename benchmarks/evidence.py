"""The simulations behind docs/evidence.md, as Markdown tables.

    python benchmarks/evidence.py [SECTION ...]

Seeds are fixed. Unless a table says otherwise, B = γ_U = c = 1 and ρ_U = 1/2. A ± is one standard
error, and D is the Kolmogorov distance between simulated times and a law.
"""

import argparse
import math
import zlib
from collections import Counter
from functools import cache

import numpy as np

import symbolic_transition as st
from symbolic_transition._checks.verdict import law_distance

VALUES = {"B": 1, "gamma_U": 1, "c": 1, "rho_U": 0.5}
RUNS = 20_000


def forks(*sets):
    return st.InterferenceGraph({f"v{i}": fork for i, fork in enumerate(sets, 1)})


GRAPHS = {
    "example": st.graphs.paper_example(),
    "K(2,1)": st.graphs.complete(2, 1),
    "K(2,2)": st.graphs.complete(2, 2),
    "twins after one step": forks([1], [1, 2, 3], [2, 3]),
    "{1,2}, {1,2}, {3,4}": forks([1, 2], [1, 2], [3, 4]),
    "{1}, {2,3}": forks([1], [2, 3]),
    "{1,2}, {1,2,3}": forks([1, 2], [1, 2, 3]),
    "{1,2}, {1,2,3,4}": forks([1, 2], [1, 2, 3, 4]),
    "{1,2,3}, {1,…,5}": forks([1, 2, 3], [1, 2, 3, 4, 5]),
    "section 5.2": st.graphs.multiplicity_example(),
    "{1}, {2}": forks([1], [2]),
    "cycle(20)": st.graphs.cycle(20),
    "grid(6)": st.graphs.grid(6),
}
SECTIONS = {}


def section(*titles):
    def register(rows):
        SECTIONS[rows.__name__] = titles, rows

    return register


@cache
def run(name, r, beta, runs=RUNS, **options):
    """Each case has a seed of its own, so that the errors of different rows are independent."""
    seed = zlib.crc32(f"{name} {r:g} {beta:g} {options}".encode())
    return st.simulate(GRAPHS[name], beta=beta, r=r, runs=runs, seed=seed, **options)


def value(formula, r, **changes):
    return formula.evaluate(**VALUES | changes, r=r)


def estimate(sample):
    """The mean of a sample, to the second digit of its standard error."""
    error = np.std(sample, ddof=1) / math.sqrt(len(sample))
    digits = max(0, 1 - math.floor(math.log10(error))) if error else 0
    return f"{np.mean(sample):.{digits}f} ± {error:.{digits}f}"


def distance(times, law, r, **changes):
    return f"{law_distance(times, law.subs(**VALUES | changes, r=r)):.3f}"


@section("graph", "quantity", "simulated", "corrected", "the paper's formula")
def twins():
    for name in ("K(2,2)", "twins after one step", "{1,2}, {1,2}, {3,4}"):
        counts = [st.analyze(GRAPHS[name], counting=word) for word in ("forks", "nodes")]
        result = run(name, 1e12, 0.25)
        yield name, "E[T]", estimate(result.times), *(value(a.mean(0.25), 1e12) for a in counts)
    chances = [float(sum(p.probability for p in a.paths() if p.order[0] == "v3")) for a in counts]
    yield name, "P({3,4} is first)", estimate(result.orders[:, 0] == 2), *chances


@section("graph", "simulated", "corrected", "the paper's formula")
def critical_mean():
    for name in ("K(2,1)", "example"):
        a = st.analyze(GRAPHS[name])
        path = a.sample_path(0)  # all paths of these graphs have the same mean
        steps = [k for k, d in enumerate(path.degrees, 1) if d == a.d_star]
        terms = [value(path.f(k, 1), 1e3) * value(path.gamma(k), 1e3) for k in steps]
        printed = sum(terms) * value(st.prefactor(a.d_star, "critical"), 1e3) * 1e3
        yield name, estimate(run(name, 1e3, 1).times), value(a.mean(1), 1e3), printed


@section("graph", "step", "r", "simulated", "corrected", "from γ_U, or the mean queue")
def small_steps():
    path = st.analyze(GRAPHS["{1}, {2,3}"]).path(["v1", "v2"])
    result = run("{1}, {2,3}", 300, 1, 5000, gamma_U=3)
    first = result.step_times[result.orders[:, 0] == 0, 0]
    yield "{1}, {2,3}", 1, 300, estimate(first), value(path.f_prime(1), 300, gamma_U=3), 3
    name = "{1,2,3}, {1,…,5}"
    path = st.analyze(GRAPHS[name]).path(["v1", "v2"])
    for r, runs in [(1e2, RUNS), (1e3, RUNS), (1e4, 4000)]:
        second = np.diff(run(name, r, 0.5, runs, B=4).step_times)[:, 0] / math.sqrt(r)
        naive = value(st.prefactor(2, "subcritical"), r, B=4) * value(path.gamma(1), r, B=4) ** 0.5
        yield name, 2, r, estimate(second), value(path.f_prime(2), r, B=4), naive


@section("graph", "B", "r", "runs", "D", "noise")
def critical_law():
    cases = [("example", 1, r, RUNS) for r in (100, 1000, 4000)]
    cases += [("{1,2}, {1,2,3,4}", 1, r, RUNS) for r in (100, 1000)]
    cases += [("section 5.2", 1, 100, RUNS), ("section 5.2", 1, 1000, RUNS)]
    cases += [("section 5.2", 1, 10_000, 5000)]
    cases += [("K(2,1)", 8, 100, RUNS), ("K(2,1)", 8, 1000, RUNS), ("K(2,1)", 8, 10_000, 5000)]
    for name, B, r, runs in cases:
        a = st.analyze(GRAPHS[name])
        times = run(name, r, 1 / (a.d_star - 1), runs, B=B).times
        scaled = times / value(a.mean("critical"), r, B=B)
        yield name, B, r, runs, distance(scaled, a.law("critical"), r, B=B), noise(runs)


def noise(runs):
    """The D that a true law stays under, 19 times in 20."""
    return f"{1.36 / math.sqrt(runs):.3f}"


@section("α", "simulated", "crossover", "leading order", "D")
def crossover():
    a = st.analyze(GRAPHS["example"])
    for beta in (0.5, 0.8, 0.95, 1.05, 1.2, 1.5, 2):
        law, times = a.crossover(beta), run("example", 1e3, beta).times
        theory = value(law.mean(), 1e3), value(a.mean(beta), 1e3)
        yield beta, estimate(times), *theory, distance(times, law, 1e3)


@section("a", "r", "simulated T/r", "window", "D", "crossover", "its D", "noise")
def window():
    a = st.analyze(GRAPHS["example"])
    for shift in (-1, 1):
        for r, runs in [(100, RUNS), (1000, RUNS), (10_000, 5000)]:
            beta = 1 + shift / math.log(r)
            times, cells = run("example", r, beta, runs).times, []
            for law in a.window(shift), a.crossover(beta):
                cells += [value(law.mean(), r) / r, distance(times, law, r)]
            yield shift, r, estimate(times / r), *cells, noise(runs)


@section("r", "P({1,2} is first)", "P(T > mean)", "T/r")
def supercritical():
    for r, runs in [(100, RUNS), (1000, 10_000), (10_000, 2000)]:
        result = run("{1,2}, {1,2,3}", r, 2, runs)
        samples = result.orders[:, 0] == 0, result.times > result.mean, result.times / r
        yield r, *map(estimate, samples)


@section("r", "sticks", "admissible", "v2 v1 v4 v3", "v4 v2 v1 v3", "Q/r after step 1")
def paths():
    graph = GRAPHS["example"]
    for r in (10, 100, 1000):
        result = run("example", r, 1, record_queues=True)
        counts = Counter(tuple(graph.V[v] for v in order) for order in result.orders)
        shares = [
            counts[order] / RUNS for order in sorted(p.order for p in st.analyze(graph).paths())
        ]
        after_v4 = result.queues[result.orders[:, 0] == graph.V.index("v4"), 0]
        left = after_v4[:, graph.U.index("u2")] / r
        yield r, result.stuck.mean(), sum(shares), *shares, estimate(left)


@section("graph", "β", "r for 5%", "expected error, %", "simulated error, %")
def accuracy():
    cases = [("example", beta, RUNS) for beta in (0.25, 0.5, 0.7, 1)]
    cases += [("K(2,1)", 1, RUNS), ("section 5.2", 0.5, RUNS), ("{1}, {2}", 0.5, RUNS)]
    for name, beta, runs in [*cases, ("cycle(20)", 0.5, RUNS), ("grid(6)", 1, 10_000)]:
        answer = st.analyze(GRAPHS[name]).r_for_accuracy(0.05, beta=beta)
        limit = value(st.analyze(GRAPHS[name]).mean(beta), answer.r)
        errors = 100 * (run(name, answer.r, beta, runs).times / limit - 1)
        parts = answer.frozen_error, answer.draining_error, answer.other_error
        expected = "{:+.1f} {:+.1f} ±{:.1f}".format(*(100 * part for part in parts))
        yield name, beta, answer.r, expected, estimate(errors)


@section("formula", "agrees", "approaches", "inconclusive", "disagrees")
def verdicts():
    tallies = {"corrected": Counter(), "the paper's count of twins, where that differs": Counter()}
    for seed in range(120):
        graph = st.graphs.random_bipartite(4 + seed % 4, 2 + seed % 5, 0.55, seed=seed)
        a = st.analyze(graph)
        if a.d_star < 2:
            continue
        beta = a.critical_beta * [1, 2, 3, 4, 6][seed // 20 % 5] / 4
        options = {"beta": beta, "runs": 400, "seed": seed, "max_events": 3e7}
        tallies["corrected"][st.compare(graph, **options).verdict] += 1
        if st.analyze(graph, counting="nodes").mean(beta).status == "refuted":
            verdict = st.compare(graph, counting="nodes", **options).verdict
            tallies["the paper's count of twins, where that differs"][verdict] += 1
    for name, tally in tallies.items():
        yield name, *(tally[word] for word in SECTIONS["verdicts"][0][1:])


def line(cells):
    return "| " + " | ".join(f"{c:.5g}" if isinstance(c, float) else str(c) for c in cells) + " |"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    names = parser.parse_args().sections or list(SECTIONS)
    if unknown := set(names) - set(SECTIONS):
        parser.error(f"no section {min(unknown)}; choose from {', '.join(SECTIONS)}")
    for name in names:
        titles, rows = SECTIONS[name]
        print(f"\n{name}\n\n{line(titles)}\n|{'---|' * len(titles)}")
        for row in rows():
            print(line(row), flush=True)


if __name__ == "__main__":
    main()
