"""The r from which a limit formula has a given accuracy."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from flint import fmpq

from .._base.aliases import BetaLike, Data, NumberLike
from .._base.errors import NoFormula, TooLarge
from .._graph.interference import InterferenceGraph
from .._graph.per_node import is_per_node
from .._model.activation import as_activation
from .._model.regime import Beta, Regime
from .engine import Engine
from .estimate import ClockEstimate
from .frozen import NO_EDGE, relative_mean

if TYPE_CHECKING:
    from .._network.network import Kind, Network

_FLOAT_DIGITS = 300  # of r, and of g
_PLAIN_ERROR = 0.3  # which stands well clear of the race's noise and of its own error
_STILL: Data = {"beta": 1e-9, "r": 1e140}  # queues that never move, and g = B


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


def r_for_accuracy(engine: Engine, accuracy: NumberLike, beta: BetaLike, values: Data) -> Accuracy:
    """The work of :meth:`Analysis.r_for_accuracy`.

    With Q = γ_U·r, g = B·Q^β and α = β(d* − 1), draining queues give the first term of the
    crossover, −α·(c − ρ_U)·g^(d*−1)·E[S²]/(2·d*·E[S]·Q). The critical limit already allows for it.
    """
    from .._network.reading import check_names, positive, read_network  # these load numpy

    check_names(values)
    accuracy = positive(accuracy, "accuracy")
    if accuracy >= 1:
        raise ValueError(f"accuracy is a share, such as 0.05 for 5%, not {accuracy:g}.")
    graph, d = engine.graph, engine.d_star
    if d == 0:
        raise ValueError(NO_EDGE)
    known = Beta.read(beta, d)
    if known.regime == Regime.SUPERCRITICAL:
        raise ValueError(
            "In the supercritical regime the error comes from the last of the queues, which the "
            "frozen chain does not see. Measure it with predict, or with st.compare."
        )
    if known.activation:
        raise NoFormula("This needs a number for beta. For an activation function, use predict.")
    if not known.value.is_number:
        raise ValueError("The accuracy depends on beta. Give a number, such as '1/4'.")
    if any(map(is_per_node, values.values())):
        raise ValueError("This needs equal nodes. For unequal ones, use predict.")
    rate = as_activation(beta) or known.value
    network = read_network(graph, beta=rate, r=1, any_V=False, **values)
    if network.V.function:
        raise NoFormula("This needs a number for beta_prime. For a function, use predict.")
    U, critical = network.U, known.regime == Regime.CRITICAL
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
        other = _slow_V(network, r, d, mean, len(graph.V))
        if critical:  # the last share of a queue is noise, and a run lasts until then this often
            last = min(1, math.sqrt(2 * U.rho / U.mu / (U.c - U.rho) / queue))
            other += 2 * last ** (1 + kappa / clock) * (1 + kappa / clock)
        draining = 0 if critical else U.beta * (d - 1) * wait / kappa
        return Accuracy(r, error, 0.0 - draining, other, noise)

    def enough(r: float) -> bool:
        e = at(r)
        size = abs(e.frozen_error) + 2 * e.standard_error - e.draining_error + e.other_error
        return size <= accuracy

    return at(_least_r(enough, _FLOAT_DIGITS - math.ceil(abs(math.log10(U.gamma)))))


def _clock(engine: Engine) -> tuple[float, float]:
    """E[S] and E[S²]/(2·E[S]). Past the budget, the second is that of an exponential."""
    try:
        clock = engine.briefly().clock()
        return float(clock.moment(1)), float(clock.moment(2) / (2 * clock.moment(1)))
    except TooLarge:
        mean = ClockEstimate(engine, None, seed=0, error=0.003).value
        return mean, mean


def _frozen_error(engine: Engine, clock: float) -> Callable[[float], tuple[float, float]]:
    """The frozen mean over its leading term, less 1, and its standard error, by the log₁₀ of g."""
    try:
        above, below = relative_mean(engine)
    except TooLarge:
        K, noise = _measured_correction(engine.graph, clock)
        return lambda digits: (K * _power_of_ten(-digits), noise * _power_of_ten(-digits))

    def exact(digits: float) -> tuple[float, float]:
        small = fmpq(*_power_of_ten(-digits).as_integer_ratio())
        return float(min(above(small) / below(small) - 1, fmpq(10**_FLOAT_DIGITS))), 0.0

    return exact


def _measured_correction(graph: InterferenceGraph, clock: float) -> tuple[float, float]:
    """K and its standard error, from the race at the largest g at which its error is plain."""
    from .._network.forecast import Forecast
    from .._network.reading import read_network
    from .._prediction.prediction import predict

    forecast = Forecast(graph)
    d, g = forecast.d_star, 4.0
    while forecast.slowing(g) - 1 + forecast.shortcuts(g) > _PLAIN_ERROR:  # which overstates it
        g *= 2
        if (d - 1) * math.log10(g) > 120:
            raise TooLarge(f"With d* = {d}, times at an accurate r are beyond floating point.")

    def error(runs: int, seed: int) -> tuple[float, float]:
        network, leading = read_network(graph, B=g, **_STILL), clock * g ** (d - 1) / d
        found = predict(network, runs=runs, seed=seed, workers=None, progress=False)
        return found.mean / leading - 1, found.standard_error / leading

    runs = max(400, min(4000, 2_000_000 // len(graph.V)))
    while g > 4 and abs(error(runs // 8, 0)[0]) < _PLAIN_ERROR:
        g /= 2
    size, noise = error(runs, 1)
    return g * size, g * noise


def _slow_V(network: Network, r: float, d: int, mean: float, size: int) -> float:
    """A node of V may lose the race for its place, or be off at the end."""
    U, V = network.U, network.V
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
    return math.log10(kind.B) + kind.beta * math.log10(queue) if queue > 0 else -_FLOAT_DIGITS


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
    return 10.0 ** max(-_FLOAT_DIGITS, min(exponent, _FLOAT_DIGITS))
