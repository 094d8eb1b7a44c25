"""Orders of V, worked out from the definitions. This shares no code with the greedy algorithm."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

Forks = Sequence[Sequence[int]]


def order_within(forks: Forks, most: int) -> list[int]:
    """The longest start of an order in which no node has over ``most`` neighbours left at its turn.

    If it leaves nodes out, then no order of V stays within ``most``: in any order, the first of
    those nodes to come finds at least the neighbours that it has left here.
    """
    touching = defaultdict(list)
    for v, fork in enumerate(forks):
        for u in fork:
            touching[u].append(v)
    left = list(map(len, forks))
    order = [v for v, degree in enumerate(left) if degree <= most]
    for v in order:
        for u in forks[v]:
            for other in touching.pop(u, ()):
                left[other] -= 1
                if left[other] == most:
                    order.append(other)
    return order


def best_order(forks: Forks) -> tuple[int, list[int]]:
    """The least, over all orders, of the largest degree at a node's turn, and an order with it."""
    low, high = 0, max(map(len, forks))
    while low < high:
        middle = (low + high) // 2
        whole = len(order_within(forks, middle)) == len(forks)
        low, high = (low, middle) if whole else (middle + 1, high)
    return low, order_within(forks, low)


def chance(forks: Forks, order: Sequence[int], *, twins_once: bool) -> Fraction:
    """The probability that Def 2.1 gives this order of all of V, which is 0 if it cannot."""
    if sorted(order) != list(range(len(forks))):
        return Fraction(0)
    left = {v: sum([1 << u for u in fork]) for v, fork in enumerate(forks)}  # as bit masks
    ways, kept = 1, -1
    for v in order:
        rests = [fork & kept for fork in left.values()]
        taken, least = left.pop(v) & kept, min(map(int.bit_count, rests))
        if taken.bit_count() != least:
            return Fraction(0)
        racing = [fork for fork in rests if fork.bit_count() == least]
        ways *= len(set(racing)) * racing.count(taken) if twins_once else len(racing)
        kept &= ~taken
    return Fraction(1, ways)
