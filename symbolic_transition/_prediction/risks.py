"""How far off the race may be. The weights here were fitted to simulations, and are no bounds.

Each completion hands on a *risk* for each reason: the time that the fork waited, weighted by how
uncertain its rate was, plus the risk of the completion that last shrank it. So a node's risk comes
from the chain of waits that decided its time, and not from the rest of the graph.
"""

import math

from .._base.compiled import part
from .queues import rate, rate_V
from .state import EMPTIED, REASONS, SLOW_U, SLOW_V, RaceState


@part
def add_risks(race: RaceState, row: int, f: int, now: float, crowd: float) -> None:
    """Add the risks of its own wait to those that a completing fork was handed.

    ``crowd`` is about the mean number of overlapping forks that are all off when this one is.
    """
    at, d = (row + f) * REASONS, race.sizes[f]
    # An error in the rate moves the time by the hazard so far, over the present rate.
    wait = now - race.since[f] + race.hazards[f] / race.tree[len(race.tree) // 2 + f]
    off, empty, contest = 0.0, 0.0, 0.0 if d else 1 + race.beta_V * race.rho_V / race.queue_V
    for edge in range(race.fork_starts[f], race.fork_starts[f + 1]):
        u = race.fork_nodes[edge]
        if race.speeds[u]:
            small = race.small_queues[u] / (race.small_queues[u] + race.queues[u])
            off, contest = off + 1 / race.speeds[u] / d, contest + race.speeds[u]
            empty += race.empty_errors[u] * small * small
    race.risks[at + SLOW_V] += wait * (contest / rate_V(race, race.queue_V))
    if race.fork_starts[f + 1] - race.fork_starts[f] > 1:
        race.risks[at + SLOW_U] += wait * off * (off + 0.75 * crowd)
    if d > 1:
        race.risks[at + EMPTIED] += wait * math.expm1(min(50.0, empty))


@part
def _low_rate_V(race: RaceState, age: float) -> float:
    """A low value for the rate of a node of V that has been on for this long, but at least 1."""
    lost = (race.c_V - race.rho_V) * age + math.sqrt(2 * race.rho_V / race.mu_V * age)
    return max(1.0, rate_V(race, race.queue_V - lost))


@part
def count_relapses(race: RaceState, row: int, end: float) -> float:
    """About how often a node of V would be off at the end, or lose its place to one of U."""
    total = 0.0
    for step in range(len(race.sizes)):
        total += 1 / _low_rate_V(race, end - race.step_times[row + step])
    for u in range(len(race.speeds)):
        first = min(race.blocked[2 * u], end)
        alone, rho = min(race.blocked[2 * u + 1], end) - first, race.rho[u]
        exposure = 0.0
        for i in range(3 if alone else 0):  # Simpson's rule, over the time with one neighbour on
            g = rate(race, u, race.queues[u] + rho * alone * i / 2)
            exposure += (4 if i == 1 else 1) / 6 * alone * g / _low_rate_V(race, alone * i / 2)
        if first + alone < end:  # two neighbours must be off together
            g = rate(race, u, race.queues[u] + rho * (end - first))
            late = _low_rate_V(race, end - first)
            exposure += (end - first - alone) / late * g / late
        total += exposure * max(1.0, rho / (race.c[u] - rho))  # its queue must drain again
    return total
