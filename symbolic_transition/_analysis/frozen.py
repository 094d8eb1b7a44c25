"""The exact mean with frozen queues, and what it says about finite r."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import sympy
from flint import fmpq, fmpq_poly

from .. import symbols
from .._base.aliases import BetaLike, Data, NumberLike
from .._base.budget import DEFAULT_BUDGET, checked_budget, metered
from .._base.errors import NoFormula, TooLarge
from .._base.numbers import rational, to_flint, to_sympy
from .._formula.formula import Formula
from .._formula.parts import Part
from .._formula.quantity import Variable, mean_of, named
from .._formula.where import Where
from .._graph.interference import InterferenceGraph, forks_of
from .._graph.per_node import is_per_node
from .._model.regime import Beta, Regime
from .._network.chain import Chain
from .._theory import sources
from .engine import Engine
from .estimate import estimate

if TYPE_CHECKING:
    from .._network.model import Kind, Model

_TASK = "The frozen chain"
_HINT = "For a larger graph, use st.simulate or st.compare."
_MOST_DIGITS = 300  # of r, and of g
_PLAIN_ERROR = 0.3  # which stands well clear of the race's noise and of its own error
_STILL: Data = {"beta": 1e-9, "r": 1e140, "progress": False}  # queues that never move, and g = B
_NO_EDGE = "With d* = 0 the mean is 0, and has no relative error to correct."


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
    above, below = _relative(graph, checked_budget(budget), progress)
    return Formula(Where(to_sympy(above[1] - below[1])), named("K"), sources.FROZEN)


@dataclass(frozen=True)
class Accuracy:
    """The result of :meth:`Analysis.r_for_accuracy`. Errors are shares of the limit formula.

    Attributes
    ----------
    r : float
        The scale from which on the formula should have the accuracy. ``float()`` gives it too.
    frozen_error : float
        The signed error at that r from finite activation rates in U.
    draining_error : float
        The signed error from queues that drain.
    other_error : float
        An allowance, of either sign, for the finite rates of V and for noise in the queues.
    standard_error : float
        That of ``frozen_error``, which is 0 if it comes from the exact chain.

    Examples
    --------
    >>> import symbolic_transition as st
    >>> found = st.analyze(st.graphs.paper_example()).r_for_accuracy(0.05, beta="1/2")
    >>> found.r, round(found.frozen_error, 3)
    (10600.0, 0.048)
    """

    r: float
    frozen_error: float
    draining_error: float
    other_error: float = 0.0
    standard_error: float = 0.0

    def __float__(self) -> float:
        return self.r

    def __str__(self) -> str:
        noise = f" (± {100 * self.standard_error:.1g}%)" if self.standard_error else ""
        other = f" Up to {100 * self.other_error:.2g}% is allowed for V and for noisy queues."
        return (
            f"From r = {self.r:g} on. There the mean differs from the limit formula by about "
            f"{100 * self.frozen_error:+.2g}%{noise} for finite activation rates, and "
            f"{100 * self.draining_error:+.2g}% for draining queues."
            f"{other if self.other_error > 1e-5 else ''} This is a heuristic, not a "
            "bound: check it with st.compare."
        )


def r_for_accuracy(
    graph: InterferenceGraph,
    accuracy: NumberLike,
    *,
    beta: BetaLike,
    budget: float | None = DEFAULT_BUDGET,
    progress: bool | None = None,
    **values: NumberLike,
) -> Accuracy:
    """The work of :meth:`Analysis.r_for_accuracy`.

    With Q = γ_U·r, g = B·Q^β and α = β(d* − 1), draining queues give the first term of the
    crossover, −α·(c − ρ_U)·g^(d*−1)·E[S²]/(2·d*·E[S]·Q). The critical limit already allows for it.

    >>> from symbolic_transition.graphs import paper_example
    >>> f"{r_for_accuracy(paper_example(), 0.05, beta='1/4').r:.0e}"  # where 5/g = 0.05
    '1e+08'
    """
    from .._network.model import checked_model, positive  # numpy loads only when it is needed
    from .._network.subject import check_names

    check_names(values)
    accuracy = positive(accuracy, "accuracy")
    if accuracy >= 1:
        raise ValueError(f"accuracy is a share, such as 0.05 for 5%, not {accuracy:g}.")
    engine = Engine(graph, "forks", checked_budget(budget), progress)
    if not (d := engine.d_star):
        raise ValueError(_NO_EDGE)
    known = Beta.read(beta, d)
    if known.regime == Regime.SUPERCRITICAL:
        raise ValueError(
            "In the supercritical regime the error comes from the last of the queues, which the "
            "frozen chain does not see. Measure it with predict, or with st.compare."
        )
    if known.activation or known.factor != symbols.B:
        raise NoFormula("This needs a number for beta. For an activation function, use predict.")
    if not known.value.is_number:
        raise ValueError("The accuracy depends on beta. Give a number, such as '1/4'.")
    if any(map(is_per_node, values.values())):
        raise ValueError("This needs equal nodes. For unequal ones, use predict.")
    values.setdefault("rho_V", values.get("rho_U", 0.5))
    model = checked_model(graph, beta=known.value, r=1, **values)
    U, critical = model.U, known.regime == Regime.CRITICAL
    clock, wait = _clock(engine)
    frozen = _frozen_error(engine, clock)

    def at(r: float) -> Accuracy:
        queue, g_digits = U.gamma * r, _rate_digits(U, U.gamma * r)
        unit = _power_of_ten((d - 1) * g_digits) / d  # the time in which the clock advances by 1
        kappa = queue / (U.c - U.rho) / unit
        mean = clock * unit / (1 + clock / kappa) if critical else clock * unit
        if d == 1:  # the mean does not grow with r, so small queues may run out on the way
            g_digits = min(g_digits, _rate_digits(U, _queue_after(U, r, 2 * mean)))
        error, noise = frozen(g_digits)
        other = _slow_V(model, r, d, mean, len(graph.V))
        if critical:  # the last share of a queue is noise, and a run lasts until then this often
            last = min(1, math.sqrt(2 * U.rho / U.mu / (U.c - U.rho) / queue))
            other += 2 * last ** (1 + kappa / clock) * (1 + kappa / clock)
        draining = 0 if critical else U.beta * (d - 1) * wait / kappa
        return Accuracy(r, error, 0.0 - draining, other, noise)

    def enough(r: float) -> bool:
        e = at(r)
        size = abs(e.frozen_error) + 2 * e.standard_error - e.draining_error + e.other_error
        return size <= accuracy

    return at(_least_r(enough, _MOST_DIGITS - math.ceil(abs(math.log10(U.gamma)))))


def _clock(engine: Engine) -> tuple[float, float]:
    """E[S] and E[S²]/(2·E[S]). Past the budget, the second is that of an exponential."""
    try:
        clock = engine.briefly().clock()
        return float(clock.moment(1)), float(clock.moment(2) / (2 * clock.moment(1)))
    except TooLarge:
        mean = float(estimate(engine, None, None, 0, 0.003, None).value)
        return mean, mean


def _frozen_error(engine: Engine, clock: float) -> Callable[[float], tuple[float, float]]:
    """The frozen mean over its leading term, less 1, and its standard error, by the log₁₀ of g."""
    try:
        above, below = _relative(engine.graph, engine.budget, engine.progress)
    except TooLarge:
        K, noise = _measured_correction(engine.graph, clock)
        return lambda digits: (K * _power_of_ten(-digits), noise * _power_of_ten(-digits))

    def exact(digits: float) -> tuple[float, float]:
        small = fmpq(*_power_of_ten(-digits).as_integer_ratio())
        return float(min(above(small) / below(small) - 1, fmpq(10**_MOST_DIGITS))), 0.0

    return exact


def _measured_correction(graph: InterferenceGraph, clock: float) -> tuple[float, float]:
    """K and its standard error, from the race at the largest g at which its error is plain."""
    from .._network.forecast import Forecast
    from .._prediction.prediction import predict

    forecast = Forecast(graph)
    d, g = forecast.d_star, 4.0
    while forecast.slowing(g) - 1 + forecast.shortcuts(g) > _PLAIN_ERROR:  # which overstates it
        g *= 2
        if (d - 1) * math.log10(g) > 120:
            raise TooLarge(f"With d* = {d}, times at an accurate r are beyond floating point.")

    def error(runs: int, seed: int) -> tuple[float, float]:
        found, leading = (
            predict(graph, B=g, runs=runs, seed=seed, **_STILL),
            clock * g ** (d - 1) / d,
        )
        return found.mean / leading - 1, found.standard_error / leading

    runs = max(400, min(4000, 2_000_000 // len(graph.V)))
    while g > 4 and abs(error(runs // 8, 0)[0]) < _PLAIN_ERROR:
        g /= 2
    size, noise = error(runs, 1)
    return g * size, g * noise


def _slow_V(model: Model, r: float, d: int, mean: float, size: int) -> float:
    """A node of V may lose the race for its place, or be off at the end."""
    U, V = model.U, model.V
    time = 2 * mean if d == 1 else min(2 * mean, U.gamma * r / (U.c - U.rho))
    own = _rate_digits(V, _queue_after(V, r, time))
    other = _rate_digits(U, U.gamma * r + U.rho * time)
    return 2 * (d * _power_of_ten(other - own) + _power_of_ten(-own)) * (1 + size / mean)


def _queue_after(kind: Kind, r: float, time: float) -> float:
    """A low value for the queue of a node that has been active for this long."""
    lost = (kind.c - kind.rho) * time + math.sqrt(2 * kind.rho / kind.mu * time)
    return kind.gamma * r - lost


def _rate_digits(kind: Kind, queue: float) -> float:
    """The log₁₀ of an activation rate."""
    return math.log10(kind.B) + kind.beta * math.log10(queue) if queue > 0 else -_MOST_DIGITS


def _least_r(enough: Callable[[float], bool], most: int) -> float:
    """The r ≥ 1 from which ``enough`` holds, rounded up to three digits."""
    power = next((k for k in range(most, -1, -1) if not enough(10.0**k)), None)
    if power is None:
        return 1.0
    if power == most:
        raise ValueError(
            f"No r up to 1e{most} reaches this accuracy. Ask for less, or use a formula "
            "for finite r: the crossover near the threshold, or predict."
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
) -> tuple[fmpq_poly, fmpq_poly]:
    """The frozen mean over its leading term, as two polynomials in 1/g that start at 1."""
    above, below = _function(Chain(forks_of(graph)), budget, progress, hint="")
    if not above:
        raise ValueError(_NO_EDGE)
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
