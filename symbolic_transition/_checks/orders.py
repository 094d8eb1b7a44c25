"""Orders of V, worked out from the definitions. This shares no code with the greedy algorithm."""

from collections import Counter, defaultdict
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
    left = dict(enumerate(map(frozenset, forks)))
    ways = 1
    for v in order:
        least = min(map(len, left.values()))
        racing = Counter(fork for fork in left.values() if len(fork) == least)
        taken = left.pop(v)
        if taken not in racing:
            return Fraction(0)
        ways *= len(racing) * racing[taken] if twins_once else racing.total()
        left = {w: fork - taken for w, fork in left.items()}
    return Fraction(1, ways)
