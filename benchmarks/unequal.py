"""Single nodes and unequal nodes: the limit formulas beside the simulator and the prediction.

    python benchmarks/unequal.py

Parameters that are not shown have the simulator's defaults, and a list follows the order of U.
"""

import symbolic_transition as st
from symbolic_transition._prediction.prediction import predict

EVENTS = 3e8  # for one row

# Each fork, its level, E[S_v], and the limit formula's wait at β = 1 and r = 1,000.
NODES = [
    ((0, 1), 2, "1", 400),
    ((2, 3), 2, "1", 400),
    ((1, 2, 4, 5), 2, "5/2", 862),
    ((4, 6, 7, 8), 3, "1", 2000),
    ((9,), 1, "1", 1),
]
GRAPHS = {
    "example": st.graphs.paper_example(),
    "one 2-fork": st.graphs.complete(2, 1),
    "one 3-fork": st.graphs.complete(3, 1),
}
SIX = [1, 2, 3, 4, 5, 6]
# Each graph, its values, r, the unit of time, and the limit formula's mean in that unit.
UNEQUAL = [
    ("example", {"beta": "1/4", "B": SIX}, 1e12, "1", 3094),
    ("example", {"beta": 1, "B": SIX, "gamma_U": [1, 2] * 3, "c": [1, 1.5] * 3}, 2000, "r", 1.468),
    ("example", {"beta": 1, "B": 2, "gamma_U": [1, 2, 3] * 2}, 2000, "r", 2.163),
    ("example", {"beta": 2, "gamma_U": SIX}, 2000, "r", 10),
    ("one 2-fork", {"beta": 1, "B": [1, 3], "gamma_U": [1, 2]}, 4000, "r", 0.609),
    ("one 3-fork", {"beta": "1/2", "B": 2, "gamma_U": [1, 2, 3]}, 10_000, "r", 1.2),
    ("one 3-fork", {"beta": "3/4", "gamma_U": [1, 2, 3]}, 20_000, "r", 2),
    ("one 3-fork", {"beta": 2, "gamma_U": [1, 2, 3]}, 2000, "r", 4),
]


def both(graph, **values):
    runs = int(20 * EVENTS / st.simulate(graph, runs=20, progress=False, **values).events)
    options = {"seed": 1, "progress": False, **values}
    return st.simulate(graph, runs=runs, **options), predict(graph, runs=50_000, **options)


def cells(results, unit=1):
    text = " | ".join(f"{x.mean / unit:.4g} ± {x.standard_error / unit:.2g}" for x in results)
    return text + ("" if results[1].trusted else ", not trusted")


def main():
    print("| fork | level | E[S_v] | limit formula | simulated | predicted |\n" + "|---" * 6 + "|")
    results = both({fork: fork for fork, *_ in NODES}, beta=1, r=1000)
    for fork, level, clock, theory in NODES:
        waits = cells([result.node(fork) for result in results])
        print(f"| {{{', '.join(map(str, fork))}}} | {level} | {clock} | {theory} | {waits} |")
    print("\n| graph | values | r | unit | limit formula | simulated | predicted |")
    print("|---" * 7 + "|")
    for name, values, r, unit, theory in UNEQUAL:
        graph, words = GRAPHS[name], ", ".join(f"{key} = {x}" for key, x in values.items())
        own = {k: dict(zip(graph.U, x, strict=True)) for k, x in values.items() if type(x) is list}
        means = cells(both(graph, r=r, **values | own), r if unit == "r" else 1)
        print(f"| {name} | {words} | {r:,g} | {unit} | {theory} | {means} |", flush=True)


if __name__ == "__main__":
    main()
