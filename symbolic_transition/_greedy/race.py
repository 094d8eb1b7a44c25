"""The labelled race: from a state to its racing forks and what each leaves, with names kept.

A state is the set of nodes of U that are left, as a bit mask. Every fork has a height, by default
its number of nodes. In the race at some level, a fork below that level goes at once with its
nodes, the forks at the level race, and higher ones wait.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from .._base.budget import Meter
from .step import Forks, peel, set_bits

Level = Any  # a number, or anything else that can be ordered
Left = dict[int, tuple[int, ...]]  # nodes of V, with the nodes of U that their forks have left
Height = Callable[[Sequence[int]], Level]  # of a fork that has these nodes left


class Move(NamedTuple):
    """Racing forks that overlap, with their multiplicities. Whichever completes, all of them go."""

    forks: dict[int, int]
    after: int


class Race:
    """The race of these forks at one level. With ``merge``, twins race as one."""

    def __init__(
        self, forks: Forks, level: Level, merge: bool, height: Height | None = None
    ) -> None:
        self.level, self.merge, self._height = level, merge, height
        place: dict[int, int] = {}
        self.masks = [sum([1 << place.setdefault(u, len(place)) for u in fork]) for fork in forks]
        self._nodes, self._holding = list(place), _by_node(dict(enumerate(map(tuple, forks))))
        self._heights: dict[int, Level] = {}
        self._near: dict[int, list[int]] = {}
        self._moves: dict[int, list[Move]] = {}
        self._weight = 1 + len(place) / 1000  # the cost of an operation on masks this wide
        self.start = self.cleared((1 << len(place)) - 1)

    def nodes(self, mask: int) -> list[int]:
        """The nodes of U in a mask."""
        return sorted(self._nodes[bit] for bit in set_bits(mask))

    def height(self, mask: int) -> Level:
        """The height of a fork."""
        if self._height is None:
            return mask.bit_count()
        if mask not in self._heights:
            self._heights[mask] = self._height(self.nodes(mask))
        return self._heights[mask]

    def moves(self, state: int, meter: Meter) -> list[Move]:
        """What can happen next."""
        if state not in self._moves:
            clusters: dict[int, dict[int, int]] = {}
            for mask in self.masks:
                if (fork := mask & state) and self.height(fork) == self.level:
                    nodes, forks = fork, dict[int, int]()
                    for other in [other for other in clusters if other & fork]:
                        nodes |= other
                        fewer, forks = sorted([forks, clusters.pop(other)], key=len)
                        forks |= fewer
                    forks[fork] = 1 if self.merge else forks.get(fork, 0) + 1
                    clusters[nodes] = forks
            meter.spend((3 + len(clusters) * (4 + len(self.masks) / 20)) * self._weight)
            meter.hold(400 * len(clusters) * self._weight)
            self._moves[state] = [
                Move(forks, self.cleared(state ^ nodes, self._touching(nodes)))
                for nodes, forks in clusters.items()
            ]
        return self._moves[state]

    def around(self, fork: int, state: int) -> int:
        """The part of a state that can bear on when one of its forks goes.

        A fork that contains this one cannot go before it, unless twins count apart.
        """
        found = own = fork & state
        fresh = [fork]
        for mask in fresh:
            for other in self._touching(mask):
                if (
                    other & found
                    and other & state & ~found
                    and not (self.merge and other & own == own)
                ):
                    found |= other & state
                    fresh.append(other)
        return found

    def parts(self, state: int) -> list[int]:
        """The connected parts of a state, which run side by side."""
        found: list[int] = []
        for mask in self.masks:
            if nodes := mask & state:
                joined = [part for part in found if part & nodes]
                found = [part for part in found if not part & nodes]
                found.append(nodes | sum(joined))
        return found

    def cleared(self, state: int, touched: Sequence[int] | None = None) -> int:
        """The state once all forks below the level are gone, if only the ``touched`` can be."""
        touched = list(self.masks if touched is None else touched)
        for mask in touched:
            if (fork := mask & state) and self.height(fork) < self.level:
                state ^= fork
                touched += self._touching(fork)
        return state

    def _touching(self, nodes: int) -> list[int]:
        if nodes not in self._near:
            found = {i for bit in set_bits(nodes) for i in self._holding[self._nodes[bit]]}
            self._near[nodes] = [self.masks[i] for i in sorted(found)]
        return self._near[nodes]


class Levels:
    """The level of each node of V: the greatest height met up to its step, on any path."""

    def __init__(self, forks: Forks, height: Height | None = None) -> None:
        self._forks = forks
        self.of_fork: list[Level]
        self.of_fork, self._of_node = peel(forks, height)
        self._known: dict[object, dict[int, Left]] = {}

    def shell(self, level: Level) -> Left:
        """The forks that race or wait at this level, by node of V, with the nodes they have left.

        Lower forks are gone by then. Higher ones never race at this level, so they do not matter.
        """
        return {
            v: rest
            for v, own in enumerate(self.of_fork)
            if own == level
            and (rest := tuple(u for u in self._forks[v] if self._of_node[u] == level))
        }

    def above(self, level: Level) -> Left:
        """The forks that are left when all below this level are gone."""
        rests = (tuple(u for u in fork if self._of_node[u] >= level) for fork in self._forks)
        return {v: rest for v, rest in enumerate(rests) if rest}

    def component(self, v: int) -> Left:
        """The connected part of its shell that holds a node of V."""
        return self._parts(self.shell, self.of_fork[v])[v]

    def part_above(self, level: Level, v: int) -> Left:
        """The connected part of the forks :meth:`above` a level that holds a node of V, or none."""
        return self._parts(self.above, level).get(v, {})

    def _parts(self, forks: Callable[[Level], Left], level: Level) -> dict[int, Left]:
        if (key := (forks.__name__, level)) not in self._known:
            self._known[key] = {v: part for part in connected(forks(level)) for v in part}
        return self._known[key]


def moves_of(
    forks: Left, level: Level, height: Height | None
) -> Iterator[tuple[list[tuple[int, ...]], list[Left]]]:
    """Each group of racing forks that overlap, and the connected parts that it leaves."""
    racing = {v: fork for v, fork in forks.items() if (height or len)(fork) == level}
    names = list(forks)
    for group in connected(racing):
        gone = {u for fork in group.values() for u in fork}
        rests = [tuple(u for u in fork if u not in gone) for fork in forks.values()]
        left = {names[i]: rest for i, rest in Levels(rests, height).above(level).items()}
        yield list(group.values()), list(connected(left))


def connected(forks: Left) -> Iterator[Left]:
    """Split forks into connected components."""
    touching, left = _by_node(forks), dict(forks)
    while left:
        queue = [left.popitem()]
        for _, fork in queue:
            queue += [(w, left.pop(w)) for u in fork for w in touching.pop(u, ()) if w in left]
        yield dict(sorted(queue))


def _by_node(forks: Left) -> dict[int, list[int]]:
    """The forks that hold each node of U."""
    touching = defaultdict(list)
    for v, fork in forks.items():
        for u in fork:
            touching[u].append(v)
    return touching
