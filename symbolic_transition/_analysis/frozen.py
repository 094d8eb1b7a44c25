"""The exact mean with frozen queues, and its first correction."""

from __future__ import annotations

import math

import sympy
from flint import fmpq_poly

from .. import symbols
from .._base.aliases import NumberLike
from .._base.errors import TooLarge
from .._base.numbers import rational, to_flint, to_sympy
from .._formula.formula import Formula
from .._formula.parts import Part
from .._formula.quantity import Variable, mean_of, named
from .._formula.where import Where
from .._network.chain import Chain
from .._theory import sources
from .engine import Engine

_TASK = "The frozen chain"
_HINT = "For a larger graph, use st.simulate or st.compare."
NO_EDGE = "With d* = 0 the mean is 0, and has no relative error to correct."


def frozen_mean(engine: Engine, g: NumberLike | None) -> Formula:
    """The mean transition time at the rate g, or as a rational function of it."""
    rate = symbols.g if g is None else rational(g, "g")
    if not rate.is_positive:
        raise ValueError(f"g is an activation rate: give a positive number, not {g}.")
    mean = mean_of(Variable(Part("T_frozen")))
    formula = Formula(Where(mean_at(engine, rate)), mean, sources.FROZEN + engine.silence)
    return formula if g is None else formula.subs(g=rate)


def mean_at(engine: Engine, g: sympy.Expr, node: int | None = None) -> sympy.Expr:
    """The frozen mean at the rate g, until all of V is on or the node in this position."""
    chain = Chain(engine.forks, target=node)
    if not g.is_Rational:
        above, below = _function(engine, chain, "Its value at one g costs less: frozen_mean(g). ")
        return _polynomial(above, g) / _polynomial(below, g)
    rate = to_flint(g)
    if chain.value_cost(rate) <= chain.function_cost():
        _check_cost(chain, chain.value_cost(rate), engine.budget, "")
        return to_sympy(chain.mean_value(rate))
    above, below = _function(engine, chain)
    return to_sympy(above(rate) / below(rate))


def first_correction(engine: Engine) -> Formula:
    """The K for which the frozen mean is its leading term times 1 + K/g + O(1/g²)."""
    above, below = relative_mean(engine)
    K = Where(to_sympy(above[1] - below[1]))
    return Formula(K, named("K"), sources.FROZEN + engine.silence)


def relative_mean(engine: Engine) -> tuple[fmpq_poly, fmpq_poly]:
    """The frozen mean over its leading term, as two polynomials in 1/g that start at 1."""
    above, below = _function(engine, Chain(engine.forks))
    if not above:
        raise ValueError(NO_EDGE)
    top, bottom = (fmpq_poly(p.coeffs()[::-1]) / p[p.degree()] for p in (above, below))
    return top, bottom


def _function(engine: Engine, chain: Chain, hint: str = "") -> tuple[fmpq_poly, fmpq_poly]:
    _check_cost(chain, chain.function_cost(), engine.budget, hint)
    with engine.meter(_TASK, _HINT) as meter:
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
