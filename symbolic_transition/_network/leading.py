"""The exact leading terms, as g grows, of the mean waits in the chain with frozen queues.

The states in which the same nodes of V wait form a *stage*, which the chain never enters twice.
The mean wait of a node is the mean time in the stages in which it waits, so one pass serves every
node. It follows the moves of the chain, and rests on three facts.

- Under the natural coupling, fewer active nodes never make a wait longer. So an event whose chance
  tends to 0 adds nothing to a leading term.
- At the *top* of a stage no node can switch on. Anywhere else, the chance that the next move
  switches one off tends to 0. So a stage is spent at its top, until an excursion leaves the stage.
- The rate of such excursions is a sum of positive terms, one for each walk, so leading terms add
  and multiply exactly. Each loop costs a power of 1/g, and Dijkstra's method sums the cheapest.
"""

import math
from heapq import heappop, heappush
from typing import NamedTuple, TypeAlias

from flint import fmpq

from .._base.budget import Meter
from .states import Forks, Group, Rates, States

_Sums: TypeAlias = dict[int, tuple[int, fmpq]]  # each value (k, a) stands for a/g^k

_BYTES_PER_STATE = 250


class Leading(NamedTuple):
    """The leading term ``coefficient``·g^``power``. Both are 0 for a mean of 0."""

    power: int
    coefficient: fmpq


def leading_terms(
    forks: Forks, meter: Meter, rates: Rates | None = None
) -> tuple[Leading, list[Leading]]:
    """The leading term of the mean transition time, and that of the mean wait of each node of V.

    Without ``rates``, every node of U switches on at rate g. Raises :class:`TooLarge` when the
    work passes the meter's budget.
    """
    states = States(forks, rates)
    width = len(states.kinds) + len(forks)  # about the bits of a state and its stage
    meter.borrow(len(states.kinds) * width / 4)
    every, start = states.groups(), 0
    for group in every:
        start |= group.mask
    chances, heap, times = {start: fmpq(1)}, [-start], []
    while stage := -heappop(heap):  # a stage comes after all that lead to it
        groups = [group for group in every if group.mask & stage == group.mask]
        power, exits = _exits(stage, groups, width, meter)
        time = chances.pop(stage) / sum(exits.values())
        times.append((stage, power, time))
        for later, rate in exits.items():
            if later not in chances:
                heappush(heap, -later)
            chances[later] = chances.get(later, 0) + time * rate
        meter.spend(10 + width / 4 + len(exits) * (1 + time.height_bits() / 200))
        meter.borrow((len(chances) + len(times)) * (_BYTES_PER_STATE + width / 4))

    def total(mask: int) -> Leading:
        terms = [(power, time) for stage, power, time in times if stage & mask]
        most = max([power for power, _ in terms], default=0)
        return Leading(most, sum([time for power, time in terms if power == most], fmpq(0)))

    return total(-1), [total(1 << bit) for bit in states.bits]


def _exits(
    stage: int, groups: list[Group], width: int, meter: Meter
) -> tuple[int, dict[int, fmpq]]:
    """The least k at which the chain leaves a stage at a rate a/g^k, and each next stage's a.

    Among states of one power the lowest goes first, as only switching on can keep the power.
    """
    top = sum(group.size * group.stride for group in groups)
    flows: _Sums = {top: (0, fmpq(sum(group.size for group in groups)))}  # into each state
    exits: _Sums = {}
    heap, least = [(0, top)], math.inf
    while heap and heap[0][0] < least:
        k, state = heappop(heap)
        if flows[state][0] < k:
            continue
        meter.spend(3 + len(groups) * (1.5 + width / 1000 + flows[state][1].height_bits() / 500))
        meter.borrow(len(flows) * (_BYTES_PER_STATE + width / 4))
        counts = [(group, state // group.stride % (group.size + 1)) for group in groups]
        once = twice = 0  # the nodes of V that one group holds back, and that several do
        for group, active in counts:
            if active:
                once, twice = once | group.mask, twice | once & group.mask
        moves: list[tuple[int, int, int, int | fmpq]] = []  # a state, its stage, p and a rate
        for (size, mask, stride, a, p), active in counts:
            if active:
                later = stage & ~(mask & ~twice) if active == 1 else stage
                moves.append((state - stride, later, 0, active))
            if active < size:
                moves.append((state + stride, stage, p, a * (size - active)))
        fastest = max([p for _, _, p, _ in moves])
        time = flows[state][1] / sum([rate for _, _, p, rate in moves if p == fastest])
        for to, later, p, rate in moves:
            order = k + fastest - p
            if later != stage:
                least = min(least, order)
                _add(exits, later, order, time * rate)
            elif order < least and to != top and _add(flows, to, order, time * rate):
                heappush(heap, (order, to))
    return int(least), {later: a for later, (k, a) in exits.items() if k == least}


def _add(sums: _Sums, key: int, k: int, a: fmpq) -> bool:
    """Add a/g^k to one sum, and say whether that raised its power."""
    old = sums.get(key)
    if old is None or k < old[0]:
        sums[key] = k, a
        return True
    if k == old[0]:
        sums[key] = k, a + old[1]
    return False
