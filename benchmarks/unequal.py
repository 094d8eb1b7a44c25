"""Single nodes and unequal nodes: the limit formulas beside the simulator and the prediction.

    python benchmarks/unequal.py

Parameters that are not shown have the simulator's defaults, and a list follows the order of U.
"""

import symbolic_transition as st

EVENTS = 1.5e8  # for one row
DEFAULTS = {"B": 1, "gamma_U": 1, "rho_U": "1/2", "c": 1}

FORKS = [(0, 1), (2, 3), (1, 2, 4, 5), (4, 6, 7, 8), (9,)]
GRAPHS = {
    "example": st.graphs.paper_example(),
    "one 2-fork": st.graphs.complete(2, 1),
    "one 3-fork": st.graphs.complete(3, 1),
}
SIX = [1, 2, 3, 4, 5, 6]
UNEQUAL = [
    ("example", {"beta": "1/4", "B": SIX}, 1e12),
    ("example", {"beta": 1, "B": SIX, "gamma_U": [1, 2] * 3, "c": [1, 1.5] * 3}, 2000),
    ("example", {"beta": 1, "B": 2, "gamma_U": [1, 2, 3] * 2}, 2000),
    ("example", {"beta": 2, "gamma_U": SIX}, 2000),
    ("one 2-fork", {"beta": 1, "B": [1, 3], "gamma_U": [1, 2]}, 4000),
    ("one 3-fork", {"beta": "1/2", "B": 2, "gamma_U": [1, 2, 3]}, 10_000),
    ("one 3-fork", {"beta": "3/4", "gamma_U": [1, 2, 3]}, 20_000),
    ("one 3-fork", {"beta": 2, "gamma_U": [1, 2, 3]}, 2000),
]


def both(subject, beta, r):
    options = {"beta": beta, "r": r, "seed": 1, "workers": 1}
    runs = int(20 * EVENTS / st.simulate(subject, runs=20, **options).events)
    return st.simulate(subject, runs=runs, **options), subject.predict(runs=50_000, **options)


def cells(theory, results):
    means = [f"{x.mean:.5g} ± {float(f'{x.standard_error:.2g}'):g}" for x in results]
    return " | ".join([f"{theory:.5g}", *means]) + ("" if results[1].trusted else ", not trusted")


def main():
    print("| fork | level | E[S_v] | limit formula | simulated | predicted |\n" + "|---" * 6 + "|")
    a = st.analyze({fork: fork for fork in FORKS})
    results = both(a, 1, 1000)
    for fork in FORKS:
        node = a.node(fork)
        waits = cells(node.mean(1).evaluate(r=1000, **DEFAULTS), [x.node(fork) for x in results])
        print(f"| {{{', '.join(map(str, fork))}}} | {node.level} | {node.clock.mean()} | {waits} |")
    print("\n| graph | values | r | limit formula | simulated | predicted |\n" + "|---" * 6 + "|")
    for name, values, r in UNEQUAL:
        graph, words = GRAPHS[name], ", ".join(f"{key} = {x}" for key, x in values.items())
        own = {k: dict(zip(graph.U, x, strict=True)) for k, x in values.items() if type(x) is list}
        beta = (values := DEFAULTS | values | own).pop("beta")
        network = st.analyze(graph).unequal(**values)
        means = cells(network.mean(beta).evaluate(r=r), both(network, beta, r))
        print(f"| {name} | {words} | {r:,g} | {means} |", flush=True)


if __name__ == "__main__":
    main()
