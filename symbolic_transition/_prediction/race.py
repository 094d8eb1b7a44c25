"""The race's kernel. Every fork makes attempts, at one over the mean time that it takes alone.

Forks that share nodes do not complete independently. So an attempt draws which of the nodes nearby
are off, and fails if another fork would have completed first. If it succeeds, every fork that is
all off completes with it. Twins, and forks that contain another, are special cases of this.
"""

import math

from .._base.compiled import Kernel, part, start_stream, uniform
from .queues import advance, next_step, rate, rate_V
from .risks import add_risks, count_relapses
from .state import LATEST, REASONS, RaceState

_ON, _OFF, _OWN, _PIVOT = range(4)  # a pivot is on, and is all that holds back some fork
_TOO_LONG = (
    f"The transition takes more than {LATEST:g} units of time, which is beyond floating point. "
    "Even with empty queues, a large fork is rarely all off."
)


@part
def _fork_rate(race: RaceState, f: int) -> float:
    """One over the mean time until the fork's live nodes are all off, at their present rates.

    With speeds l = 1 + g, that mean is φ·∏l/Σl. For d equal speeds φ is the sum of l^(−j)·d/(d − j)
    over j < d. Unequal ones stand in as the equal speeds that give the same term for j = 1.
    """
    d, start, end = race.sizes[f], race.fork_starts[f], race.fork_starts[f + 1]
    if not d:  # nothing blocks its node
        return rate_V(race, race.queue_V)
    if d == 1:
        return 1.0
    flux, all_off, top, rest = 0.0, 1.0, 0.0, 0.0
    for edge in range(start, end):
        speed = race.speeds[race.fork_nodes[edge]]
        if speed:
            flux, all_off = flux / speed + all_off, all_off / speed
            top, rest = max(top, speed), rest + min(top, speed)
    first = 0.0
    for edge in range(start, end):
        speed = race.speeds[race.fork_nodes[edge]]
        if speed:
            first += 1 / (rest + (top - speed))
    phi = 0.0
    for k in range(1, d + 1):
        phi = phi * first * (d - 1) / d + d / k
    return flux / phi


@part
def _set_rate(race: RaceState, f: int, value: float) -> None:
    at = len(race.tree) // 2 + f
    while at:
        race.tree[at] = value
        value += race.tree[at ^ 1]
        at >>= 1


@part
def _refresh(race: RaceState, now: float) -> None:
    """Set the rate of every fork that is in the race. Each sum is made afresh from its parts."""
    tree, leaves = race.tree, len(race.tree) // 2
    for f in range(len(race.sizes)):
        if race.hazards[f] >= 0:
            race.hazards[f] += tree[leaves + f] * (now - race.since[f])
            race.since[f], tree[leaves + f] = now, _fork_rate(race, f)
    for at in range(leaves - 1, 0, -1):
        tree[at] = tree[2 * at] + tree[2 * at + 1]


@part
def _enter(race: RaceState, f: int, now: float) -> None:
    """Start a fork's wait. While it waits, the nodes of a small fork are less likely to be off."""
    race.since[f], race.hazards[f] = now, 0.0
    if 0 < race.sizes[f] <= 2:
        u = w = -1
        for edge in range(race.fork_starts[f], race.fork_starts[f + 1]):
            if race.speeds[race.fork_nodes[edge]]:
                u, w = race.fork_nodes[edge], u
        if w < 0:
            race.completions[u] = math.inf
        elif race.partners[u] != w and race.partners[w] != u:
            race.completions[u], race.partners[u] = race.completions[u] + 1, w
            race.completions[w], race.partners[w] = race.completions[w] + 1, u


@part
def _retire(race: RaceState, f: int) -> None:
    """Take a fork out of the race until it shrinks."""
    race.hazards[f] = -1.0
    _set_rate(race, f, 0.0)


@part
def _pick(race: RaceState) -> int:
    tree, at = race.tree, 1
    pick = uniform(race.stream) * tree[1]
    while at < len(tree) // 2:
        at += at
        if pick >= tree[at] and tree[at + 1] > 0:
            pick, at = pick - tree[at], at + 1
    return at - len(tree) // 2


@part
def _look(race: RaceState, u: int, f: int, attempt: int, now: float) -> int:
    """Whether a live node is off, drawn once for each attempt of a fork."""
    if race.looks[u] != attempt:
        race.looks[u], race.off[u] = attempt, _ON
        speed = race.speeds[u]
        if (
            race.sizes[f] > 1 or race.completions[u] == math.inf
        ):  # else that completion is this very attempt
            speed += race.completions[u]
        chance = uniform(race.stream) * speed
        if chance < 1 and chance < -math.expm1(-speed * now):
            race.off[u] = _OFF
    return race.off[u]


@part
def _attempt(race: RaceState, f: int, attempt: int, now: float) -> tuple[int, float]:
    """List the forks that complete with this one. Gives their number, or 0, and the crowding."""
    nodes, speeds = race.fork_nodes, race.speeds
    last, total = -1, 0.0  # the node that is the last to go off
    for edge in range(race.fork_starts[f], race.fork_starts[f + 1]):
        u = nodes[edge]
        if speeds[u]:
            race.looks[u], race.off[u], total = attempt, _OWN, total + speeds[u]
            if last < 0 or uniform(race.stream) * total < speeds[u]:
                last = u
    race.visits[f], race.ready[0], ready, earlier, crowd = attempt, f, 1, 0.0, 0.0
    for edge in range(race.fork_starts[f], race.fork_starts[f + 1]):
        u = nodes[edge]
        if not speeds[u]:
            continue
        for link in range(race.node_starts[u], race.node_starts[u + 1]):
            other = race.node_forks[link]
            if race.visits[other] == attempt:
                continue
            race.visits[other] = attempt
            on, pivot, own, shared, with_last = 0, 0, 0, 0.0, False
            for place in range(race.fork_starts[other], race.fork_starts[other + 1]):
                w = nodes[place]
                if not speeds[w]:
                    continue
                seen = _look(race, w, f, attempt, now)
                if seen == _OWN:
                    own, shared, with_last = own + 1, shared + speeds[w], with_last or w == last
                elif seen != _OFF:
                    on, pivot = on + 1, w
                    if on > 1:
                        break
            if not on:
                size = race.sizes[other]
                if not with_last or size < race.sizes[f] or (size == race.sizes[f] and other < f):
                    if own == size:  # it lies within f
                        _retire(race, f)
                    return 0, 0.0
                race.ready[ready] = other
                ready += 1
            elif on == 1 and own < race.sizes[f]:
                if race.off[pivot] == _ON:
                    crowd += 1 / speeds[pivot]
                if race.off[pivot] == _ON and not with_last:
                    # The pivot may have been off, earlier in the spell in which the rest were.
                    race.off[pivot] = _PIVOT
                    earlier += -math.expm1(-speeds[pivot] * now) / shared
    return (ready if uniform(race.stream) * (1 + earlier) < 1 else 0), crowd


@part
def _complete(race: RaceState, row: int, step: int, ready: int, now: float) -> int:
    """Remove the ready forks and their nodes, record them in random order, and give the step."""
    winner, first, touched = race.ready[0], step, ready
    for i in range(ready):  # a visit of −1 marks the forks that are listed as touched
        race.visits[race.ready[i]], race.touched[i] = -1, race.ready[i]
    for i in range(ready):
        f = race.ready[i]
        for edge in range(race.fork_starts[f], race.fork_starts[f + 1]):
            u = race.fork_nodes[edge]
            if race.speeds[u]:
                race.speeds[u] = 0.0
                for link in range(race.node_starts[u], race.node_starts[u + 1]):
                    other = race.node_forks[link]
                    race.sizes[other] -= 1
                    if race.visits[other] >= 0:
                        race.visits[other], race.touched[touched] = -1, other
                        touched += 1
    for i in range(touched):
        f = race.touched[i]
        race.visits[f] = 0
        for reason in range(REASONS):
            race.risks[(row + f) * REASONS + reason] = race.risks[(row + winner) * REASONS + reason]
        if race.sizes[f]:
            _enter(race, f, now)
            _set_rate(race, f, _fork_rate(race, f))
            continue
        _retire(race, f)
        for edge in range(race.fork_starts[f], race.fork_starts[f + 1]):
            at = 2 * race.fork_nodes[edge]
            at += race.blocked[at] < LATEST
            race.blocked[at] = min(race.blocked[at], now)
        place = row + first + int(uniform(race.stream) * (step - first + 1))
        race.orders[row + step] = race.orders[place]
        race.orders[place], race.step_times[row + step] = f, now
        step += 1
    return step


@part
def _restart(race: RaceState, row: int) -> None:
    for u in range(len(race.speeds)):
        race.queues[u] = race.first_queues[u]
        g = rate(race, u, race.queues[u])
        race.speeds[u] = (
            1 + max(g, race.least_rates[u])
            if race.node_starts[u] < race.node_starts[u + 1]
            else 0.0
        )
        race.emptied[u], race.completions[u], race.partners[u] = False, 0.0, -1
        race.looks[u], race.blocked[2 * u], race.blocked[2 * u + 1] = 0, math.inf, math.inf
    for f in range(len(race.sizes)):
        race.sizes[f] = race.fork_starts[f + 1] - race.fork_starts[f]
        race.visits[f] = 0
        _enter(race, f, 0.0)
        for reason in range(REASONS):
            race.risks[(row + f) * REASONS + reason] = 0.0


@Kernel
def run(race: RaceState, first: int, last: int) -> int:
    """Make these runs."""
    forks = len(race.sizes)
    for number in range(first, last):
        row, step, attempt, failures = number * forks, 0, 0, 0
        start_stream(race.stream, race.key, number)
        _restart(race, row)
        # The first step in time keeps the first rates, since the whole run may be far shorter.
        now, end, moved = 0.0, next_step(race, 0.0), False
        _refresh(race, now)
        while step < forks:
            if not now < LATEST:
                raise ValueError(_TOO_LONG)
            wait = -math.log(uniform(race.stream))
            if wait >= (end - now) * race.tree[1]:
                if not moved:
                    advance(race, end)
                now, end, moved = end, end + next_step(race, end), True
                advance(race, end - now)
                _refresh(race, now)
                continue
            now, attempt, f = now + wait / race.tree[1], attempt + 1, _pick(race)
            ready, crowd = _attempt(race, f, attempt, now)
            if not ready and race.hazards[f] >= 0:
                failures += 1
                if failures > 10 + 5 * forks:  # the race is never slower than one fork alone
                    ready, crowd = 1, 1e3
            if ready:
                add_risks(race, row, f, now, crowd)
                step, failures = _complete(race, row, step, ready, now), 0
        race.relapses[number] = count_relapses(race, row, now)
    return last
