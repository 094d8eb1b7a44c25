"""The queues of U in the race. They move in steps, whose number does not grow with r.

A node is active for a share g/(1 + g) of the time, and drains its queue at that share of c. Its
packets come at random. So a queue falls, with noise, until g is near ρ/(c − ρ), and rests there.
"""

import math

from .._base.compiled import part, uniform
from .state import LATEST, RaceState

_LARGEST_LOG = 667.0  # of a rate, which leaves room to add up many
_EMPTY = 1e-6  # a function is not asked about smaller queues, but for 0
_FEW_PACKETS = 12.0  # up to this mean number they are drawn one by one
_SHORTEST = 0.25  # step, in units of time
# Shares of the time so far: the longest step, and the shortest before and after a queue runs out.
_LONGEST, _FINE, _COARSE = 0.5, 0.001, 0.03
_AT_REST = 10  # times that a queue could have come to rest in, after which only its mean matters


@part
def _power(B: float, beta: float, queue: float) -> float:
    """B·Q^β, within floating point."""
    if queue <= 0:
        return 0.0
    return math.exp(min(math.log(B) + beta * math.log(queue), _LARGEST_LOG))


@part
def rate(race: RaceState, u: int, queue: float) -> float:
    """The activation rate of a node of U at this queue."""
    return _power(race.B[u], race.beta[u], queue) if race.is_power else race.function(queue)


@part
def rate_V(race: RaceState, queue: float) -> float:
    """The activation rate in V at this queue."""
    return _power(race.B_V, race.beta_V, queue) if race.is_power_V else race.function_V(queue)


@part
def next_step(race: RaceState, now: float) -> float:
    """A length of time in which no fork's rate changes much."""
    step = 100 * now if now else LATEST
    for u in range(len(race.speeds)):
        if not race.speeds[u]:
            continue
        queue, rho, net = race.queues[u], race.rho[u], race.c[u] - race.rho[u]
        if now * net > _AT_REST * (race.first_queues[u] + queue + race.c[u] + rho / race.mu / net):
            continue
        # The change in the queue that moves the slowest rates by about 40%.
        change = queue * min(0.2, 0.4 / (race.beta[u] * race.power))
        by_drift = change / max(abs(net - race.c[u] / race.speeds[u]), 0.1 * net)
        by_noise = 2 * change * change * race.mu / rho
        if now:
            by_drift = max(by_drift, (_COARSE if race.emptied[u] else _FINE) * now)
            step = min(step, by_drift, max(by_noise, _COARSE * now), _LONGEST * now)
        else:
            step = min(step, by_drift / 20, by_noise / 40)
    return max(_SHORTEST, step)


@part
def _arrivals(race: RaceState, work: float) -> float:
    """The work in a Poisson number of exponential packets, given its mean."""
    if work * race.mu > _FEW_PACKETS:
        spread = uniform(race.stream) - uniform(race.stream)
        return work + spread * math.sqrt(12 * work / race.mu)
    least, chance, sizes = math.exp(-work * race.mu), uniform(race.stream), 1.0
    while chance > least:
        chance *= uniform(race.stream)
        sizes *= uniform(race.stream)
    return -math.log(sizes) / race.mu


@part
def _balance(race: RaceState, u: int, work: float, capacity: float) -> float:
    """The queue Q that is left of this work, if the node is served at Q's own share."""
    B, beta, low, high = race.B[u], race.beta[u], work - capacity, work
    if not race.is_power:
        if work < _EMPTY:
            return 0.0
        low = max(low, _EMPTY)
    elif low < work / 2:  # a queue at which less than half of the work is served
        bound = (math.log(work) - math.log(2 * capacity) - math.log(B)) / beta
        low = max(low, min(work / 2, math.exp(max(-_LARGEST_LOG, min(bound, _LARGEST_LOG)))))
    for _ in range(60):
        if high < low * (1 + 0.02 / max(1.0, beta)):
            break
        middle = math.sqrt(low) * math.sqrt(high)
        g = rate(race, u, middle)
        low, high = (low, middle) if middle + capacity * (g / (1 + g)) > work else (middle, high)
    return (low + high) / 2


@part
def advance(race: RaceState, time: float) -> None:
    """Move the live queues to the end of a step of this length, and set their speeds for it.

    A node is served at the very share with which it races, so its mean share of time off is right
    however coarse the steps are.
    """
    for u in range(len(race.speeds)):
        if not race.speeds[u]:
            continue
        beta, c, rho, queue = race.beta[u], race.c[u], race.rho[u], race.queues[u]
        work = queue + _arrivals(race, rho * time)
        served = c * time * (1 - 1 / race.speeds[u])
        feedback = beta * served / race.speeds[u]  # how the service answers to the queue
        if work - served > queue / 3 and feedback < queue / 2:  # the midpoint rule
            g = rate(race, u, (queue + work - served) / 2)
            race.queues[u] = max(0.0, work - c * time * (g / (1 + g)))
        else:
            race.queues[u] = _balance(race, u, max(work, 1e-290), c * time)
            g = rate(race, u, race.queues[u])
        race.speeds[u] = 1 + max(g, race.least_rates[u])
        race.emptied[u] |= g * (c - rho) < 2 * rho or g < race.least_rates[u]
