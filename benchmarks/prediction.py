"""The prediction beside the simulator: its error, its trust rule and its speed.

    python benchmarks/prediction.py table
    python benchmarks/prediction.py usual [--cases 60] [--seed 1225]
    python benchmarks/prediction.py harsh [--cases 150] [--seed 1225]
    python benchmarks/prediction.py functions [--cases 60] [--seed 1225]
    python benchmarks/prediction.py speed
    python benchmarks/prediction.py functions_speed

Parameters that are not shown have the simulator's defaults.
"""

import argparse
import math
import random
import sys
import time
from functools import partial
from itertools import combinations

import symbolic_transition as st

G = st.graphs


def predict(graph, beta, **options):
    return st.analyze(graph).predict(beta, **options)


def forks(rows):
    return st.InterferenceGraph(dict(enumerate(rows)))


def hub(count, shared):
    return forks([*range(shared), shared + i] for i in range(count))


GRAPHS = {
    "example": G.paper_example(),
    "cycle(8)": G.cycle(8),
    "cycle(100)": G.cycle(100),
    "cyclic_ladder(10)": G.cyclic_ladder(10),
    "grid(5)": G.grid(5),
    "grid(8)": G.grid(8),
    "torus(6)": G.torus(6),
    "hypercube(4)": G.hypercube(4),
    "fixed degree (30, 20, 3)": G.random_fixed_degree(30, 20, 3, seed=1),
    "geometric (40, 40, 0.2)": G.random_geometric(40, 40, 0.2, seed=1),
    "G(12, 8, 0.3)": G.random_bipartite(12, 8, 0.3, seed=1),
    "G(10, 10, 0.5)": G.random_bipartite(10, 10, 0.5, seed=2),
    "G(30, 30, 0.15)": G.random_bipartite(30, 30, 0.15, seed=3),
    "ten 3-forks that share two nodes": hub(10, 2),
    "twenty 2-forks that share a node": hub(20, 1),
    "the same, after a first step": forks([["a", "b"], *(["a", 0, i] for i in range(1, 21))]),
    "all 3-subsets of 8 nodes": forks(combinations(range(8), 3)),
    "10 disjoint 1-forks": G.disjoint_forks(10, 1),
    "20 disjoint 2-forks": G.disjoint_forks(20),
    "K(3, 1)": G.complete(3, 1),
    "K(3, 6)": G.complete(3, 6),
    "K(5, 1)": G.complete(5, 1),
}
# A list gives its values to the nodes of U in turn.
TABLE = [
    ("example", "1/2", 100, {}),
    ("example", 1, 100, {}),
    ("example", "3/2", 300, {}),
    ("cycle(8)", "1/4", 1e4, {}),
    ("cycle(100)", "1/2", 1e4, {}),
    ("cycle(100)", 1, 10, {}),
    ("cycle(100)", 3, 100, {}),
    ("cyclic_ladder(10)", "1/2", 100, {}),
    ("grid(5)", 2, 30, {}),
    ("grid(8)", "1/4", 1e4, {}),
    ("grid(8)", 1, 300, {}),
    ("torus(6)", "1/4", 1e4, {}),
    ("torus(6)", "1/3", 1000, {}),
    ("torus(6)", 1, 100, {}),
    ("hypercube(4)", "1/4", 1e4, {}),
    ("fixed degree (30, 20, 3)", "2/5", 1000, {}),
    ("geometric (40, 40, 0.2)", "3/10", 1e4, {}),
    ("geometric (40, 40, 0.2)", 1, 100, {}),
    ("G(12, 8, 0.3)", "1/2", 100, {}),
    ("G(10, 10, 0.5)", "1/4", 1e4, {}),
    ("G(30, 30, 0.15)", 2, 100, {}),
    ("K(3, 6)", "1/2", 100, {}),
    ("10 disjoint 1-forks", 1, 100, {}),
    ("ten 3-forks that share two nodes", "1/4", 1e4, {}),
    ("all 3-subsets of 8 nodes", "1/4", 1e4, {}),
    ("twenty 2-forks that share a node", "1/4", 1e4, {}),
    ("the same, after a first step", "1/4", 1e4, {}),
    ("K(5, 1)", "1/2", 100, {}),
    ("K(3, 1)", 1, 10, {}),
    ("cycle(100)", 2, 100, {"mu_U": 0.1}),
    ("grid(5)", "3/2", 30, {"rho_U": 0.9}),
    ("example", "1/4", 1e4, {"B": [1, 2, 3, 4, 5, 6]}),
    ("example", 1, 200, {"B": 2, "gamma_U": [1, 2, 3]}),
    ("example", 2, 100, {"gamma_U": [1, 2, 3, 4, 5, 6]}),
    ("grid(5)", [0.25, 0.5], 1e4, {}),
    ("cycle(100)", 1, 100, {"c": [1, 2], "rho_U": [0.5, 0.2, 0.8]}),
    ("K(3, 1)", 1, 300, {"gamma_U": [1, 2, 3]}),
    ("torus(6)", "1/4", 1e4, {"B": 0.1}),
    ("all 3-subsets of 8 nodes", "1/4", 1e4, {"B": 0.2}),
    ("K(5, 1)", 1, 100, {"B": 1000, "mu_U": 4, "B_prime": 10**7, "gamma_V": 100}),
    ("20 disjoint 2-forks", "1/4", 1e4, {"B_prime": 3e-7}),
    ("grid(8)", 2, 4, {}),
]
FUNCTIONS = ["2", "5", "30", "20*Q/(50+Q)", "min(Q, 40)", "10*tanh(Q/20)", "log(1+Q)", "log(1+Q)"]
FUNCTIONS += ["3*log(e+Q)", "log(1+Q)^2", "5*log(log(e+Q))", "exp(sqrt(log(1+Q)))", "Q/log(e+Q)"]
FUNCTIONS += ["Q*log(1+Q)", "2*Q + 5*sqrt(Q)", "sqrt(Q)*log(1+Q)", "1+Q^2", "max(0, Q-5)"]


def by_node(graph, values):
    return {
        name: {u: x[i % len(x)] for i, u in enumerate(graph.U)} if isinstance(x, list) else x
        for name, x in values.items()
    }


def measure(graph, values, events, most_runs):
    """The simulation and the prediction, of the whole and then of each node."""
    options = {"progress": False, "workers": 1, **by_node(graph, values)}
    pilot = st.simulate(graph, runs=20, max_events=events / 20, **options)
    runs = min(most_runs, int(20 * events / pilot.events))
    both = [
        st.simulate(graph, runs=runs, seed=1, max_events=5 * events, **options),
        predict(graph, runs=most_runs, seed=1, **options),
    ]
    return [both, *([result.node(v) for result in both] for v in graph.V)]


def error(pair):
    return pair[1].mean / pair[0].mean - 1


def noise(pair):
    return math.hypot(*(result.standard_error / result.mean for result in pair))


def shown(pair):
    return f"{error(pair):+.1%} ± {noise(pair):.1%}" if pair else "none"


def worst(pairs):
    return max(pairs, key=lambda pair: abs(error(pair)), default=None)


def regime(graph, values):
    if any(isinstance(x, list) for x in values.values()):
        return "unequal"
    return str(st.analyze(graph).regime(values["beta"]))


def table(_):
    print(
        "| graph | β | r | other values | regime | simulated | predicted | error | trusted ", end=""
    )
    print("| trusted nodes | their largest error |\n" + "|---" * 11 + "|")
    for name, beta, r, others in TABLE:
        graph, values = GRAPHS[name], {"beta": beta, "r": r, **others}
        whole, *nodes = measure(graph, values, 1.5e8, 40_000)
        kept = [pair for pair in nodes if pair[1].trusted]
        cells = [name, beta, f"{r:,g}", ", ".join(f"{k} = {x}" for k, x in others.items())]
        cells += [regime(graph, values), *(f"{result.mean:.4g}" for result in whole), shown(whole)]
        cells += ["yes" if whole[1].trusted else "no", f"{len(kept)} of {len(nodes)}"]
        print("|", " | ".join(map(str, [*cells, shown(worst(kept))])), "|", flush=True)


def usual_case(rng):
    """A lattice, a ring or a random graph, with g at least 10."""
    pick, seed, n = rng.choice, rng.randrange(10**6), rng.randint(5, 40)
    graph = pick([
        G.grid(rng.randint(3, 9), rng.randint(3, 9)), G.torus(pick([4, 6, 8])), G.cycle(2 * n),
        G.cyclic_ladder(2 * (n // 2)), G.random_bipartite(n, n, pick([2, 3, 4]) / n, seed=seed),
        G.random_fixed_degree(n, n, pick([2, 3, 4]), seed=seed),
        G.random_geometric(n, n, 1.2 / math.sqrt(n), seed=seed),
    ])  # fmt: skip
    beta, g = pick([0.25, 1 / 3, 0.5, 1, 1.5, 2]), pick([10, 10, 30, 100])
    return graph, {"beta": beta, "r": max(10, g ** (1 / beta))}


def harsh_case(rng):
    """A graph and values, most of which are far from the limit."""
    pick, seed = rng.choice, rng.randrange(10**6)
    graph = G.random_bipartite(rng.randint(2, 12), rng.randint(1, 12), pick([0.2, 0.4]), seed=seed)
    graph = pick([graph, pick(list(GRAPHS.values()))])
    beta, r = pick([0.25, 0.5, 1, 1.5, 3]), pick([3, 10, 30, 100, 300, 1e4])
    g = pick([1, 3, 5, 10, 30, 100, 1000, r**beta, r**beta])
    values = {"beta": beta, "r": r, "B": g / r**beta, "gamma_U": 1}
    values |= {"rho_U": pick([0.1, 0.5, 0.5, 0.9]), "mu_U": pick([0.05, 1, 1, 10])}
    if rng.random() < 0.2:
        values["B_prime"] = g * pick([30, 300, 3000]) / (2 * r) ** (beta + 2)
    if rng.random() < 0.4:
        name = pick(["B", "beta", "gamma_U", "rho_U"])
        values[name] = [values[name] * pick([0.1, 0.5, 1]) for _ in graph.U]
    return graph, values


def function_case(rng):
    """An activation function that is no power, at a small or a large r and any load."""
    pick = rng.choice
    graph = pick([usual_case(rng)[0], pick(list(GRAPHS.values()))])
    values = {"beta": st.activation(pick(FUNCTIONS)), "r": pick([10, 30, 100, 1000, 1e4, 1e8])}
    return graph, values | {"rho_U": pick([0.1, 0.5, 0.5, 0.9]), "mu_U": pick([0.2, 1, 1, 5])}


def sweep(case, count, options):
    rng, wholes, nodes = random.Random(options.seed), [], []
    while len(wholes) < (options.cases or count):
        try:
            graph, values = case(rng)
            whole, *rest = measure(graph, values, 4e7, 10_000)
        except st.TooLarge:
            continue
        if whole[1].trusted and abs(error(whole)) > 0.05:
            print(shown(whole), graph, values, file=sys.stderr, flush=True)
        wholes.append(whole)
        nodes += rest
    print(
        "| means | trusted | number | within 5% | within 10% | largest error |\n" + "|---" * 6 + "|"
    )
    for name, pairs in ("whole graph", wholes), ("single nodes", nodes):
        for trusted in True, False:
            kept = [pair for pair in pairs if pair[1].trusted == trusted]
            counts = [
                f"{sum(abs(error(p)) <= most for p in kept):,}" for most in (math.inf, 0.05, 0.1)
            ]
            cells = [name, "yes" if trusted else "no", *counts, shown(worst(kept))]
            print("|", " | ".join(cells), "|")


def speed(_):
    graph = G.grid(10)

    def seconds(function, r, runs):
        start = time.process_time()
        function(graph, beta=1, r=r, runs=runs, workers=1, progress=False)
        return (time.process_time() - start) / runs

    seconds(predict, 100, 10_000), seconds(st.simulate, 100, 1)  # both are now compiled
    print("| r | prediction, µs a run | simulator, µs a run | ratio |\n|---|---|---|---|")
    for r in 1e2, 1e3, 1e5, 1e10, 1e20:
        ours = seconds(predict, r, 5000)
        theirs = seconds(st.simulate, r, int(3e6 / r)) if r <= 1e5 else None
        rest = f"{theirs * 1e6:,.0f} | {theirs / ours:,.0f}" if theirs else " | "
        print(f"| {r:g} | {ours * 1e6:.0f} | {rest} |", flush=True)


def functions_speed(_):
    """Each function beside the power that has the same first rate and about the same growth."""
    graph = G.grid(10)

    def cost(function, runs, **values):
        function(graph, runs=runs, workers=1, progress=False, **values)  # compiles
        start = time.process_time()
        result = function(graph, runs=runs, workers=1, progress=False, **values)
        return (time.process_time() - start) / getattr(result, "events", runs)

    print("| g | r | prediction, over the power's time | an event of the simulator, likewise |")
    print("|---|---|---|---|")
    for text, beta in [("log(1+Q)", 0.2), ("Q/log(e+Q)", 0.8), ("2*Q + 5*sqrt(Q)", 1)]:
        for r in 30, 1000:
            rate = st.activation(text)
            B = float(rate.expr.subs(st.symbols.Q, r)) / r**beta
            ratios = [
                cost(function, runs, beta=rate, r=r) / cost(function, runs, beta=beta, B=B, r=r)
                for function, runs in [(predict, 5000), (st.simulate, 100_000 // r)]
            ]
            print(f"| {text} | {r} | {ratios[0]:.2f} | {ratios[1]:.2f} |", flush=True)


def main():
    parts = {"table": table, "speed": speed, "functions_speed": functions_speed}
    parts |= {"usual": partial(sweep, usual_case, 60), "harsh": partial(sweep, harsh_case, 150)}
    parts["functions"] = partial(sweep, function_case, 60)
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", choices=parts)
    parser.add_argument("--cases", type=int)
    parser.add_argument("--seed", type=int, default=1225)
    options = parser.parse_args()
    parts[options.part](options)


if __name__ == "__main__":
    main()
