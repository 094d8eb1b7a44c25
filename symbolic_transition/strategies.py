"""Hypothesis strategies for graphs, paths and parameters. Needs the ``verify`` extra.

>>> from hypothesis import given, settings
>>> from symbolic_transition import analyze, strategies
>>> @settings(max_examples=20, deadline=None, database=None, derandomize=True)
... @given(strategies.graphs(min_d_star=2), strategies.parameters())
... def test_the_critical_mean_is_below_the_supercritical(graph, values):
...     a = analyze(graph)
...     assert a.mean("critical").subs(values) < a.mean("supercritical").subs(values)
>>> test_the_critical_mean_is_below_the_supercritical()
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import sympy

from ._analysis.analysis import analyze
from ._analysis.path import Path
from ._base.aliases import Counting
from ._base.errors import require
from ._base.options import whole
from ._graph.interference import InterferenceGraph
from ._graph.small import Small
from ._model.regime import Regime
from ._readers.convert import GraphLike, as_graph

if TYPE_CHECKING:
    from hypothesis import strategies as _hypothesis
    from hypothesis.strategies import DrawFn, SearchStrategy
else:
    _hypothesis = require("hypothesis.strategies", "verify")

__all__ = ["betas", "graphs", "parameters", "paths"]

_LARGEST_TERM = 12  # in a numerator or a denominator


def graphs(
    *, max_U: int = 6, max_V: int = 6, min_d_star: int = 0
) -> SearchStrategy[InterferenceGraph]:
    """Graphs on u1, u2, ... and v1, v2, ... with d* ≥ ``min_d_star``.

    Any such graph within the sizes can be drawn, with twins and isolated nodes too, and none is
    drawn only to be thrown away. They shrink to fewer nodes and fewer edges.

    ``max_U`` and ``max_V`` bound the sides. The critical regime needs d* ≥ 2. If no graph fits the
    options, a ``ValueError`` is raised.

    >>> from hypothesis import find
    >>> find(graphs(min_d_star=2), lambda graph: True)
    InterferenceGraph({'v1': ['u1', 'u2']})
    """
    max_U, max_V = whole(max_U, "max_U", 0), whole(max_V, "max_V", 1)
    min_d_star = whole(min_d_star, "min_d_star", 0)
    if min_d_star > max_U:
        raise ValueError(f"No graph with |U| <= {max_U} has d* >= {min_d_star}. Raise max_U.")
    return _graphs(max_U, max_V, min_d_star)


def paths(
    graph: GraphLike | SearchStrategy[InterferenceGraph] | None = None,
    *,
    counting: Counting = "forks",
) -> SearchStrategy[Path]:
    """Admissible paths of a graph, or of the graphs from a strategy, by default :func:`graphs`.

    A path knows its ``.graph``. Paths are not drawn with their probabilities: for that, use
    ``sample_path``. ``counting`` says how twins are counted, as in :func:`analyze`.

    >>> from hypothesis import find
    >>> find(paths({"v": [1], "w": [2]}), lambda path: path.order[0] == "w")
    <Path w, v>
    """
    if graph is None:
        graph = graphs()
    if not isinstance(graph, _hypothesis.SearchStrategy):
        graph = _hypothesis.just(as_graph(graph))
    analyze({"v": []}, counting=counting)  # refuses an unknown count now, not at the first draw
    return _paths(graph, counting)


def parameters() -> SearchStrategy[dict[str, sympy.Rational]]:
    """Exact values of B, c, rho_U, gamma_U and r within the model, ready for ``subs``.

    It draws dicts from those names to positive rationals, with ρ_U < c.

    >>> from hypothesis import find
    >>> find(parameters(), lambda values: True)
    {'B': 1, 'c': 2, 'rho_U': 1, 'gamma_U': 1, 'r': 1}
    """
    return _parameters()


def betas(d_star: int, regime: str | None = None) -> SearchStrategy[sympy.Rational]:
    """Exact values of β for a graph with this d*: in one regime, or in all that it has.

    ``regime`` is ``"subcritical"``, ``"critical"`` or ``"supercritical"``. One that this d* lacks
    raises a ``ValueError``.

    >>> from hypothesis import find
    >>> find(betas(3, "critical"), lambda beta: True)
    1/2
    """
    d_star = whole(d_star, "d_star", 0)
    regimes = list(Regime) if d_star > 1 else [Regime.SUBCRITICAL]
    if regime is not None and regime not in regimes:
        raise ValueError(
            f"With d* = {d_star}, regime is one of {', '.join(regimes)}; not {regime!r}."
        )
    if d_star <= 1:
        return _fractions()
    threshold = sympy.Rational(1, d_star - 1)
    choices = {
        Regime.SUBCRITICAL: _fractions().map(lambda q: threshold / (1 + q)),
        Regime.CRITICAL: _hypothesis.just(threshold),
        Regime.SUPERCRITICAL: _fractions().map(lambda q: threshold * (1 + q)),
    }
    return _hypothesis.one_of(*choices.values()) if regime is None else choices[Regime(regime)]


@_hypothesis.composite
def _graphs(draw: DrawFn, max_U: int, max_V: int, min_d_star: int) -> InterferenceGraph:
    """d* ≥ k holds if and only if some part of U meets a fork, and each fork in none or k nodes."""
    m = draw(_hypothesis.integers(min_d_star, max_U))
    masks = _hypothesis.integers(0, (1 << m) - 1)
    forks = draw(_hypothesis.lists(masks, min_size=1, max_size=max_V))
    if min_d_star:
        core = draw(_hypothesis.permutations(range(m)))[: draw(_hypothesis.integers(min_d_star, m))]
        surely = draw(_hypothesis.integers(0, len(forks) - 1))
        for v, mask in enumerate(forks):
            missing = [u for u in core if not mask >> u & 1]
            if (inside := len(core) - len(missing)) or v == surely:
                forks[v] |= sum(1 << u for u in missing[: max(0, min_d_star - inside)])
    return Small(m, tuple(forks)).graph()


@_hypothesis.composite
def _paths(draw: DrawFn, source: SearchStrategy[Any], counting: Counting) -> Path:
    analysis = analyze(draw(source), counting=counting)
    left = {v: set(analysis.graph.neighbors(v)) for v in analysis.graph.V}
    order = []
    while left:
        least = min(map(len, left.values()))
        order.append(draw(_hypothesis.sampled_from([v for v in left if len(left[v]) == least])))
        taken = left.pop(order[-1])
        left = {v: fork - taken for v, fork in left.items()}
    return analysis.path(order)


@_hypothesis.composite
def _parameters(draw: DrawFn) -> dict[str, sympy.Rational]:
    B, rho_U, slack, gamma_U = (draw(_fractions()) for _ in range(4))
    r = sympy.Integer(10) ** draw(_hypothesis.integers(0, 6))
    return {"B": B, "c": rho_U + slack, "rho_U": rho_U, "gamma_U": gamma_U, "r": r}


def _fractions() -> SearchStrategy[sympy.Rational]:
    terms = _hypothesis.integers(1, _LARGEST_TERM)
    return _hypothesis.builds(sympy.Rational, terms, terms)


def __dir__() -> list[str]:
    return __all__
