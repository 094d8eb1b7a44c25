"""Exact formulas for the transition time of a random-access network on a bipartite graph.

The model and its theorems are those of Borst, den Hollander, Nardi and Sfragara, "Wireless
random-access networks with bipartite interference graphs". Start from :func:`analyze`.

>>> import symbolic_transition as st
>>> a = st.analyze(st.graphs.paper_example())
>>> a.d_star, a.clock.mean()
(2, 3/2)
"""

from importlib import import_module as _import_module
from typing import Any as _Any

__version__ = "0.1.0"

# Names load on first use, so that `--help` does not wait for sympy and no extra is needed early.
_MODULES = ("graphs", "plot", "strategies", "symbols", "tex")
_HOMES = {
    "Analysis": "_analysis.analysis",
    "Formula": "_formula.formula",
    "GraphError": "_base.errors",
    "InterferenceGraph": "_graph.interference",
    "Limits": "_readers",
    "Regime": "_formula.regime",
    "Signature": "_analysis.signature",
    "TooLarge": "_base.errors",
    "analyze": "_analysis.analysis",
    "compare": "_checks.comparison",
    "ensemble": "_ensemble.ensembles",
    "find_counterexample": "_checks.search",
    "prefactor": "_analysis.fork",
    "read_graph": "_readers",
    "read_graphs": "_readers",
    "simulate": "_network.simulation",
    "verify": "_checks.verification",
    "write_graph": "_readers",
}


def __getattr__(name: str) -> _Any:
    if name in _MODULES:
        return _import_module(f"{__name__}.{name}")
    if name in _HOMES:
        return getattr(_import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*_MODULES, *_HOMES, "__version__"])
