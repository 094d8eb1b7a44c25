"""Small graphs as bit masks: all of them, random ones, and the simpler neighbours of one."""

import math
from collections.abc import Iterator
from itertools import combinations, permutations
from operator import add
from random import Random
from typing import NamedTuple

from .interference import InterferenceGraph, from_indices

MOST_NODES = 1000  # on one side

_MOST_SHAPES = 1_000_000


class Small(NamedTuple):
    """A graph with ``m`` nodes in U. Bit u of a mask says that u is in that fork."""

    m: int
    masks: tuple[int, ...]

    def size(self) -> tuple[int, int]:
        """Its nodes, then its edges: the order in which graphs count as simpler."""
        return self.m + len(self.masks), sum(mask.bit_count() for mask in self.masks)

    def graph(self) -> InterferenceGraph:
        """The graph on u1, u2, ... and v1, v2, ..."""
        return from_indices(
            [f"u{u + 1}" for u in range(self.m)],
            [f"v{v + 1}" for v in range(len(self.masks))],
            ([u for u in range(self.m) if mask >> u & 1] for mask in self.masks),
        )

    def is_connected(self) -> bool:
        """Whether a path joins any two nodes."""
        reached, before = self.masks[0], 0
        while reached != before:
            before = reached
            for mask in self.masks:
                if mask & reached:
                    reached |= mask
        return reached == (1 << self.m) - 1 and (all(self.masks) or len(self.masks) == 1)

    def transposed(self) -> "Small":
        """The graph with its sides swapped."""
        columns = (
            sum((mask >> u & 1) << v for v, mask in enumerate(self.masks)) for u in range(self.m)
        )
        return Small(len(self.masks), tuple(columns))


def all_shapes(max_U: int, max_V: int) -> Iterator[Small]:
    """The shapes of all sizes up to these, by rising number of nodes."""
    for nodes in range(1, max_U + max_V + 1):
        for m in range(max(0, nodes - max_V), min(max_U, nodes - 1) + 1):
            yield from shapes(m, nodes - m)


def shapes(m: int, n: int) -> Iterator[Small]:
    """One graph of each shape (up to renaming within the sides) with exactly these sides."""
    return _least_tuples(m, n) if m <= n else map(Small.transposed, _least_tuples(n, m))


def too_many_shapes(m: int, n: int) -> bool:
    """Whether listing the shapes with these sides is hopeless, by a lower bound on their number."""
    narrow, wide = sorted((m, n))
    if narrow > 10 or wide > MOST_NODES:
        return True
    return math.comb(2**narrow + wide - 1, wide) // math.factorial(narrow) > _MOST_SHAPES


def _least_tuples(m: int, n: int) -> Iterator[Small]:
    """The rising tuples of n masks that no renaming of U makes lexicographically smaller.

    Every start of such a tuple is one too, so they can be grown a mask at a time. A tuple weighs
    the sum of its masks' weights, which fall so fast that the smaller tuple is the heavier.
    """
    weight = [(n + 1) ** power for power in reversed(range(1 << m))]
    renamed = [  # the weight of each mask under each renaming, of which the first changes nothing
        [
            weight[sum(1 << to for u, to in enumerate(order) if mask >> u & 1)]
            for order in permutations(range(m))
        ]
        for mask in range(1 << m)
    ]
    starts: list[tuple[tuple[int, ...], list[int]]] = [((), [0] * math.factorial(m))]
    while starts:
        masks, weights = starts.pop()
        if len(masks) == n:
            yield Small(m, masks)
            continue
        for mask in reversed(range(masks[-1] if masks else 0, 1 << m)):
            own = weights[0] + weight[mask]
            if not any(map(own.__lt__, map(add, weights, renamed[mask]))):
                starts.append(((*masks, mask), list(map(add, weights, renamed[mask]))))


def random_graph(max_U: int, max_V: int, rng: Random) -> Small:
    """A graph of random size and density, in which forks often repeat or overlap."""
    m = max(rng.randint(0, max_U) for _ in range(2))
    n = max(rng.randint(1, max_V) for _ in range(2))
    density, degree, kind = rng.uniform(0.15, 0.95), rng.randint(min(1, m), m), rng.randrange(3)
    masks: list[int] = []
    for _ in range(n):
        if kind == 0:
            mask = sum(1 << u for u in rng.sample(range(m), degree))
        else:
            mask = sum(1 << u for u in range(m) if rng.random() < density)
        if kind == 1 and masks and rng.random() < 0.3:
            mask = rng.choice(masks) | rng.choice([0, mask])
        masks.append(mask)
    return Small(m, tuple(masks))


def simpler(small: Small) -> Iterator[Small]:
    """The graph less a node, less one on each side, with two nodes merged, or less an edge."""
    fewer_V = list(_without_a_row(small))
    fewer_U = [other.transposed() for other in _without_a_row(small.transposed())]
    yield from (other for other in fewer_V if other.masks)
    yield from fewer_U
    yield from (both for other in fewer_U for both in _without_a_row(other) if both.masks)
    yield from _with_rows_merged(small)
    yield from map(Small.transposed, _with_rows_merged(small.transposed()))
    m, masks = small
    for v, mask in enumerate(masks):
        for u in range(m):
            if mask >> u & 1:
                yield Small(m, (*masks[:v], mask ^ 1 << u, *masks[v + 1 :]))


def _without_a_row(small: Small) -> Iterator[Small]:
    m, masks = small
    return (Small(m, masks[:v] + masks[v + 1 :]) for v in range(len(masks)))


def _with_rows_merged(small: Small) -> Iterator[Small]:
    m, masks = small
    for v, w in combinations(range(len(masks)), 2):
        yield Small(m, (*masks[:v], masks[v] | masks[w], *masks[v + 1 : w], *masks[w + 1 :]))
