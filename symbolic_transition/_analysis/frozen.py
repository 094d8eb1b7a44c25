"""The exact mean with frozen queues, and what it says about finite r."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import sympy
from flint import fmpq, fmpq_poly

from .. import symbols
from .._base.aliases import BetaLike, NumberLike
from .._base.budget import DEFAULT_BUDGET, checked_budget, metered
from .._base.errors import TooLarge
from .._base.numbers import rational, to_flint, to_sympy
from .._clock.solve import clock_cdf
from .._formula.formula import Formula
from .._formula.parts import Part
from .._formula.quantity import Variable, mean_of, named
from .._formula.where import Where
from .._graph.interference import InterferenceGraph, forks_of
from .._network.chain import Chain
from .._network.model import checked_model, positive
from .._theory.regime import Beta, Regime
from . import sources

_TASK = "The frozen chain"
_WAY_ON = "For a larger graph, use st.simulate or st.compare."
_MOST_DIGITS = 300  # of r, and of g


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
    chain, budget = Chain(forks_of(graph)), checked_budget(budget)
    mean = mean_of(Variable(Part("T_frozen")))
    if g is None:
        above, below = map(_in_g, _function(chain, budget, progress))
        return Formula(Where(above / below), mean, sources.FROZEN)
    exact = rational(g, "g")
    if exact <= 0:
        raise ValueError(f"g is an activation rate: give a positive number, not {g}.")
    rate = to_flint(exact)
    if chain.value_cost(rate) <= chain.function_cost():
        _check_cost(chain, chain.value_cost(rate), budget, "")
        value = chain.mean_value(rate)
    else:
        above, below = _function(chain, budget, progress, hint="")
        value = above(rate) / below(rate)
    return Formula(Where(to_sympy(value)), mean, sources.FROZEN).subs(g=exact)


def first_correction(
    graph: InterferenceGraph, *, budget: float | None = DEFAULT_BUDGET, progress: bool | None = None
) -> Formula:
    """The K for which the frozen mean is its leading term times 1 + K/g + O(1/g²).

    Raises ``ValueError`` if d* = 0, and :class:`TooLarge` as :func:`frozen_mean` does.

    >>> from symbolic_transition.graphs import paper_example
    >>> first_correction(paper_example())
    5
    """
    above, below, _ = _relative(graph, checked_budget(budget), progress)
    return Formula(Where(to_sympy(above[1] - below[1])), named("K"), sources.FROZEN)


@dataclass(frozen=True)
class Accuracy:
    """A scale ``r``, and the two signed relative errors of the limit formula there."""

    r: float
    frozen_error: float
    draining_error: float

    def __float__(self) -> float:
        return self.r

    def __str__(self) -> str:
        return (
            f"From r = {self.r:g} on. There the mean differs from the limit formula by about "
            f"{100 * self.frozen_error:+.2g}% for finite activation rates, and "
            f"{100 * self.draining_error:+.2g}% for draining queues. This is a heuristic, not a "
            "bound: check it with st.compare."
        )


def r_for_accuracy(
    graph: InterferenceGraph,
    accuracy: NumberLike,
    *,
    beta: BetaLike,
    B: NumberLike = 1,
    c: NumberLike = 1,
    gamma_U: NumberLike = 1,
    rho_U: NumberLike = 0.5,
    budget: float | None = DEFAULT_BUDGET,
    progress: bool | None = None,
) -> Accuracy:
    """About how large r must be for the limit mean to have this relative ``accuracy``.

    With Q = γ_U·r, g = B·Q^β and α = β(d* − 1), there are two errors. Finite activation rates give
    the frozen mean over its leading term, less 1, which is about K/g. Draining queues give
    −α·(c − ρ_U)·g^(d*−1)·E[S²]/(2·d*·E[S]·Q), of order r^(α−1): the first term of the conjectured
    crossover. The critical limit already allows for draining, and has only the first error. The
    answer is the r from which their sizes add up to at most ``accuracy``, so that it does not rest
    on their cancelling. It is a heuristic, not a bound.

    Raises ``ValueError`` in the supercritical regime, where neither error applies, and
    :class:`TooLarge` as :func:`frozen_mean` does.

    >>> from symbolic_transition.graphs import paper_example
    >>> f"{r_for_accuracy(paper_example(), 0.05, beta='1/4').r:.0e}"  # where 5/g = 0.05
    '1e+08'
    """
    accuracy, budget = positive(accuracy, "accuracy"), checked_budget(budget)
    if accuracy >= 1:
        raise ValueError(f"accuracy is a share, such as 0.05 for 5%, not {accuracy:g}.")
    above, below, d_star = _relative(graph, budget, progress)
    known = Beta.read(beta, d_star)
    if known.regime == Regime.SUPERCRITICAL:
        raise ValueError(
            "In the supercritical regime the error comes from the last of the queues, which the "
            "frozen chain does not see. Measure it with st.compare."
        )
    if not known.value.is_number:
        raise ValueError("The accuracy depends on beta. Give a number, such as '1/4'.")
    model = checked_model(
        graph, beta=known.value, r=1, B=B, c=c, gamma_U=gamma_U, rho_U=rho_U, rho_V=rho_U
    )
    draining = 0.0
    if known.regime == Regime.SUBCRITICAL and d_star > 1:
        with metered(budget, "The clock", _WAY_ON, progress) as meter:
            tail = clock_cdf(forks_of(graph), d_star, True, meter).complement()
        wait = float(tail.integral(1) / tail.integral())  # E[S²]/(2·E[S])
        draining = model.U.beta * (d_star - 1) * (model.c - model.U.rho) * wait / d_star

    def at(r: float) -> Accuracy:
        queue_digits = math.log10(model.U.gamma) + math.log10(r)
        g_digits = math.log10(model.U.B) + model.U.beta * queue_digits
        small = fmpq(*_power_of_ten(-g_digits).as_integer_ratio())
        frozen = min(above(small) / below(small) - 1, fmpq(10**_MOST_DIGITS))
        scale = _power_of_ten((d_star - 1) * g_digits - queue_digits)
        return Accuracy(r, float(frozen), 0 - draining * scale)

    return at(_least_r(lambda r: abs((e := at(r)).frozen_error) - e.draining_error <= accuracy))


def _least_r(enough: Callable[[float], bool]) -> float:
    """The r ≥ 1 from which ``enough`` holds, rounded up to three digits."""
    power = next((k for k in range(_MOST_DIGITS, -1, -1) if not enough(10.0**k)), None)
    if power is None:
        return 1.0
    if power == _MOST_DIGITS:
        raise ValueError(
            f"No r up to 1e{_MOST_DIGITS} reaches this accuracy. Ask for less, or use a formula "
            "for finite r: the crossover near the threshold, the frozen mean for a small beta."
        )
    low, high = 100, 1000
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if enough(float(f"{middle}e{power - 2}")) else (middle, high)
    return float(f"{high}e{power - 2}")


def _power_of_ten(exponent: float) -> float:
    return 10.0 ** max(-_MOST_DIGITS, min(exponent, _MOST_DIGITS))


def _relative(
    graph: InterferenceGraph, budget: float, progress: bool | None
) -> tuple[fmpq_poly, fmpq_poly, int]:
    """The frozen mean over its leading term, as two polynomials in 1/g that start at 1, and d*."""
    above, below = _function(Chain(forks_of(graph)), budget, progress, hint="")
    if not above:
        raise ValueError("With d* = 0 the mean is 0, and has no relative error to correct.")
    top, bottom = (fmpq_poly(p.coeffs()[::-1]) / p[p.degree()] for p in (above, below))
    return top, bottom, above.degree() - below.degree() + 1


def _function(
    chain: Chain,
    budget: float,
    progress: bool | None,
    hint: str = "Its value at one g costs less: frozen_mean(g). ",
) -> tuple[fmpq_poly, fmpq_poly]:
    _check_cost(chain, chain.function_cost(), budget, hint)
    with metered(budget, _TASK, _WAY_ON, progress) as meter:
        return chain.mean_function(meter)


def _check_cost(chain: Chain, cost: float, budget: float, hint: str) -> None:
    if cost <= budget and cost < math.inf:
        return
    size = f"{chain.size:,}" if chain.size < 10**12 else f"2^{math.log2(chain.size):.0f}"
    if cost == math.inf:
        raise TooLarge(f"{_TASK} has {size} states, which is beyond any budget. {_WAY_ON}")
    raise TooLarge(
        f"{_TASK} has {size} states, and needs about {cost:.2g} units of work where the budget is "
        f"{budget:,.0f}. {hint}{_WAY_ON} Or raise the budget: analyze(graph, budget=...)."
    )


def _in_g(polynomial: fmpq_poly) -> sympy.Expr:
    return sympy.Add(*(to_sympy(a) * symbols.g**k for k, a in enumerate(polynomial.coeffs())))
