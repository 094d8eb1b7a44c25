"""The exact mean with frozen queues, and its first correction."""

from __future__ import annotations

import math

import sympy
from flint import fmpq_poly

from .. import symbols
from .._base.aliases import NumberLike
from .._base.budget import DEFAULT_BUDGET, checked_budget, metered
from .._base.errors import TooLarge
from .._base.numbers import rational, to_flint, to_sympy
from .._formula.formula import Formula
from .._formula.parts import Part
from .._formula.quantity import Variable, mean_of, named
from .._formula.where import Where
from .._graph.interference import InterferenceGraph, forks_of
from .._network.chain import Chain
from .._theory import sources
from .engine import Engine

_TASK = "The frozen chain"
_HINT = "For a larger graph, use st.simulate or st.compare."
NO_EDGE = "With d* = 0 the mean is 0, and has no relative error to correct."


def frozen_mean(
    graph: InterferenceGraph,
    g: NumberLike | None = None,
    *,
    budget: float | None = DEFAULT_BUDGET,
    progress: bool | None = None,
) -> Formula:
    """The mean transition time with frozen queues: a rational function of g, or its exact value.

    Every node of U switches on at rate g, and a node of V switches on as soon as it can and stays
    on. For d* ≥ 1 the leading term is E[S]·g^(d*−1)/d*, with twins counted once. The chain has up
    to 2^|U| states. Raises :class:`TooLarge`, before any work, if that would pass the budget.

    >>> fork = InterferenceGraph({"v": ["a", "b"]})
    >>> frozen_mean(fork).expr, frozen_mean(fork, 10)
    (g/2 + 3/2, 13/2)
    """
    engine = Engine(graph, "forks", checked_budget(budget), progress)
    rate = symbols.g if g is None else rational(g, "g")
    if not rate.is_positive:
        raise ValueError(f"g is an activation rate: give a positive number, not {g}.")
    mean = mean_of(Variable(Part("T_frozen")))
    formula = Formula(Where(mean_at(engine, rate)), mean, sources.FROZEN + engine.silence)
    return formula if g is None else formula.subs(g=rate)


def mean_at(engine: Engine, g: sympy.Expr, node: int | None = None) -> sympy.Expr:
    """The frozen mean at the rate g, until all of V is on or the node in this position."""
    chain, budget = Chain(engine.forks, target=node), engine.budget
    if not g.is_Rational:
        above, below = _function(chain, budget, engine.progress)
        return _polynomial(above, g) / _polynomial(below, g)
    rate = to_flint(g)
    if chain.value_cost(rate) <= chain.function_cost():
        _check_cost(chain, chain.value_cost(rate), budget, "")
        return to_sympy(chain.mean_value(rate))
    above, below = _function(chain, budget, engine.progress, hint="")
    return to_sympy(above(rate) / below(rate))


def first_correction(
    graph: InterferenceGraph, *, budget: float | None = DEFAULT_BUDGET, progress: bool | None = None
) -> Formula:
    """The K for which the frozen mean is its leading term times 1 + K/g + O(1/g²).

    Raises ``ValueError`` if d* = 0, and :class:`TooLarge` as :func:`frozen_mean` does.

    >>> from symbolic_transition.graphs import paper_example
    >>> first_correction(paper_example())
    5
    """
    above, below = relative_mean(graph, checked_budget(budget), progress)
    return Formula(Where(to_sympy(above[1] - below[1])), named("K"), sources.FROZEN)


def relative_mean(
    graph: InterferenceGraph, budget: float, progress: bool | None
) -> tuple[fmpq_poly, fmpq_poly]:
    """The frozen mean over its leading term, as two polynomials in 1/g that start at 1."""
    above, below = _function(Chain(forks_of(graph)), budget, progress, hint="")
    if not above:
        raise ValueError(NO_EDGE)
    top, bottom = (fmpq_poly(p.coeffs()[::-1]) / p[p.degree()] for p in (above, below))
    return top, bottom


def _function(
    chain: Chain,
    budget: float,
    progress: bool | None,
    hint: str = "Its value at one g costs less: frozen_mean(g). ",
) -> tuple[fmpq_poly, fmpq_poly]:
    _check_cost(chain, chain.function_cost(), budget, hint)
    with metered(budget, _TASK, _HINT, progress) as meter:
        return chain.mean_function(meter)


def _check_cost(chain: Chain, cost: float, budget: float, hint: str) -> None:
    if cost <= budget and cost < math.inf:
        return
    size = f"{chain.size:,}" if chain.size < 10**12 else f"2^{math.log2(chain.size):.0f}"
    if cost == math.inf:
        raise TooLarge(f"{_TASK} has {size} states, which is beyond any budget. {_HINT}")
    raise TooLarge(
        f"{_TASK} has {size} states, and needs about {cost:.2g} units of work where the budget is "
        f"{budget:,.0f}. {hint}{_HINT} Or raise the budget: analyze(graph, budget=...)."
    )


def _polynomial(polynomial: fmpq_poly, g: sympy.Expr) -> sympy.Expr:
    return sympy.Add(*(to_sympy(a) * g**k for k, a in enumerate(polynomial.coeffs())))
