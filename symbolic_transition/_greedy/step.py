"""The greedy algorithm (Def 2.1): its step, twins included, and the levels that it finds."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Sequence
from random import Random
from typing import Any, NamedTuple

Forks = Sequence[Sequence[int]]

_MANY_EDGES = 5000  # below this, numpy gains less than it takes to load


class Step(NamedTuple):
    """The node of V that was picked, d_k, n_k, and the number t_k of nodes with its fork."""

    node: int
    degree: int
    choices: int
    twins: int


class Greedy:
    """The graph that is left, shrinking in place as steps are taken.

    A *group* is one choice: the nodes that share a fork if ``merge`` is set, and a single node if
    not. It goes by the number of one of its nodes. Groups wait in buckets by degree, and are
    compared only when their bucket is the least, so a whole run is nearly linear in the edges.
    """

    def __init__(self, forks: Forks, merge: bool) -> None:
        self._merge = merge
        self._forks = list(forks)
        self._degree = [len(fork) for fork in forks]  # -1 once the group is gone
        self._members = [[v] for v in range(len(forks))]
        self._left = len(forks)
        self._touching: dict[int, list[int]] = {}  # its keys are the nodes of U that are left
        size = max(self._degree, default=0) + 1
        self._arrivals: list[list[int]] = [[] for _ in range(size)]
        self._groups: list[list[int]] = [[] for _ in range(size)]
        self._slot = [-1] * len(forks)  # position in its list of groups
        self._by_fork: dict[tuple[int, ...], int] = {}
        self._least = 0
        for v, fork in enumerate(forks):
            self._arrivals[len(fork)].append(v)
            for u in fork:
                self._touching.setdefault(u, []).append(v)

    def __bool__(self) -> bool:
        return self._left > 0

    def choices(self) -> list[int]:
        """The groups of least degree. The list is valid until the next step."""
        while True:
            degree = self._least
            if self._arrivals[degree]:
                self._admit(degree)
            if self._groups[degree]:
                return self._groups[degree]
            self._least += 1

    def members(self, group: int) -> list[int]:
        """The nodes of V in a group."""
        return self._members[group]

    def fork(self, v: int) -> tuple[int, ...]:
        """The neighbours of ``v`` that are left."""
        return tuple(filter(self._touching.__contains__, self._forks[v]))

    def locate(self, v: int) -> tuple[int, int] | None:
        """The arguments of :meth:`take` that pick ``v``, or ``None`` if its degree is not least."""
        self.choices()
        fork = self.fork(v)
        if len(fork) > self._least:
            return None
        group = self._by_fork[fork] if self._merge else v
        return group, self._members[group].index(v)

    def take(self, group: int, twin: int) -> Step:
        """Remove node number ``twin`` of a group in :meth:`choices`, and its fork."""
        degrees, members = self._degree, self._members[group]
        degree = degrees[group]
        step = Step(members[twin], degree, len(self._groups[degree]), len(members))
        members[twin] = members[-1]
        members.pop()
        self._left -= 1
        if not members:
            self._withdraw(group)
            degrees[group] = -1
        moved = {}
        for u in self._forks[group]:
            for other in self._touching.pop(u, ()):
                if degrees[other] > 0:
                    if self._slot[other] >= 0:
                        self._withdraw(other)
                    degrees[other] -= 1
                    moved[other] = degrees[other]
        for other, lower in moved.items():
            self._arrivals[lower].append(other)
            if lower < self._least:
                self._least = lower
        return step

    def _admit(self, degree: int) -> None:
        groups = self._groups[degree]
        for group in self._arrivals[degree]:
            if self._degree[group] != degree:
                continue
            if self._merge:
                fork = self._forks[group] = self.fork(group)
                first = self._by_fork.setdefault(fork, group)
                if first != group:
                    self._members[first] += self._members[group]
                    self._degree[group] = -1
                    continue
            self._slot[group] = len(groups)
            groups.append(group)
        self._arrivals[degree] = []

    def _withdraw(self, group: int) -> None:
        groups, slot = self._groups[self._degree[group]], self._slot[group]
        last = groups[slot] = groups[-1]
        groups.pop()
        self._slot[last], self._slot[group] = slot, -1
        if self._merge:
            del self._by_fork[tuple(self._forks[group])]


def random_run(forks: Forks, merge: bool, rng: Random) -> list[Step]:
    """One run of the algorithm: a uniform choice, then a uniform node among its twins."""
    state, steps = Greedy(forks, merge), []
    while state:
        group = rng.choice(state.choices())
        twins = len(state.members(group))
        steps.append(state.take(group, rng.randrange(twins) if twins > 1 else 0))
    return steps


class Peeling(NamedTuple):
    """The level of each fork, and that at which each node of U in a fork goes."""

    of_fork: list
    of_node: dict | list


def peel(forks: Forks, key: Callable[[Sequence[int]], Any] | None = None) -> Peeling:
    """Take forks of least key until none is left. A level is the greatest key met so far.

    A fork's key is its number of nodes that are left, or else ``key`` of those nodes. Keys can be
    hashed and ordered, and never rise when a node goes, so levels do not depend on the path.
    Without ``key``, time and memory are linear in the edges.

    >>> peel([[0], [0, 1, 2], [2, 3]]).of_fork
    [1, 2, 2]
    """
    sizes = list(map(len, forks))
    if key is None and sum(sizes) > _MANY_EDGES:
        from . import waves  # numpy loads only when it is needed

        return Peeling(*waves.levels(forks))
    touching = defaultdict(list)  # its keys are the nodes of U that are left
    for v, fork in enumerate(forks):
        for u in fork:
            touching[u].append(v)
    of_fork, of_node = found = Peeling([None] * len(forks), {})
    waiting: dict[object, list[int]] = {}  # forks by key
    keys: list = []  # those of `waiting`, as a heap
    changed, level = list(range(len(forks))), None
    while True:
        for v in set(changed):
            if of_fork[v] is None:
                own = key([u for u in forks[v] if u in touching]) if key else sizes[v]
                if own not in waiting:
                    heapq.heappush(keys, own)
                waiting.setdefault(own, []).append(v)
        if not keys:
            return found
        least = heapq.heappop(keys)
        level = least if level is None else max(level, least)
        going, changed = waiting.pop(least), []
        small = 0 if key else level  # a fork of this size goes at once, whatever its nodes
        for v in going:
            if of_fork[v] is None:
                of_fork[v] = level
                for u in forks[v]:
                    if u in touching:
                        of_node[u] = level
                        changed += touching[u]
                        for other in touching.pop(u):
                            sizes[other] -= 1
                            if sizes[other] == small:
                                going.append(other)


def below(forks: Forks, degree: int) -> list[tuple[int, ...]]:
    """The forks that are left when every step of less than ``degree`` has been taken."""
    levels = peel(forks).of_node
    return [rest for fork in forks if (rest := tuple(u for u in fork if levels[u] >= degree))]


def set_bits(mask: int) -> list[int]:
    """The members of a set of nodes that is held as the bits of one integer, highest first."""
    found = []
    while mask:
        top = mask.bit_length() - 1
        found.append(top)
        mask ^= 1 << top
    return found
