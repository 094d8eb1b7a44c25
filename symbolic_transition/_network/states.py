"""The states and moves of the network with frozen queues, which is a finite Markov chain.

A node u of U switches off at rate 1 and on at rate a_u·g^(p_u). A node of V is on from the moment
that none of its neighbours is, and then blocks them for good. So the active nodes of U decide the
whole state, and the transition ends when there are none. Nodes of U with the same neighbours and
the same rate are only counted, and those without a neighbour play no part.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from flint import fmpq

Forks: TypeAlias = Sequence[Sequence[int]]
#: For each node of U, the rational a > 0 and the whole p ≥ 1 of its rate a·g^p.
Rates: TypeAlias = Sequence[tuple[Fraction | fmpq | int, int]]


class Group(NamedTuple):
    """Nodes of U that are alike."""

    size: int
    #: Their neighbours, with one bit for each distinct fork.
    mask: int
    #: What each active one adds to the number of a state.
    stride: int
    a: fmpq
    p: int


class States:
    """States are numbers: 0 is the end, the last is the start, and switching off lowers one."""

    def __init__(self, forks: Forks, rates: Rates | None = None) -> None:
        distinct = {fork: v for v, fork in enumerate(dict.fromkeys(map(tuple, forks)))}
        #: For each node of V, the place of its bit.
        self.bits = [distinct[tuple(fork)] for fork in forks]
        neighbours = defaultdict(list)
        for fork, v in distinct.items():
            for u in fork:
                neighbours[u].append(v)
        self._counts = Counter(
            (tuple(near), *_rate(*(rates[u] if rates else (1, 1))))
            for u, near in neighbours.items()
        )
        self.size = math.prod(count + 1 for count in self._counts.values())

    @property
    def kinds(self) -> list[tuple[int, fmpq, int]]:
        """The size, a and p of each group. Unlike :meth:`groups`, it is cheap on any graph."""
        return [(size, a, p) for (_, a, p), size in self._counts.items()]

    def groups(self) -> list[Group]:
        """The groups, by rising stride."""
        groups, stride = [], 1
        for (near, a, p), size in self._counts.items():
            groups.append(Group(size, sum(1 << v for v in near), stride, a, p))
            stride *= size + 1
        return groups

    def waiting(self) -> list[int]:
        """For each state, the bits of the nodes of V that have an active neighbour."""
        masks = [0]
        for group in self.groups():
            masks += [mask | group.mask for mask in masks] * group.size
        return masks


def _rate(a: Fraction | fmpq | int, p: int) -> tuple[fmpq, int]:
    if not a > 0 or p < 1:
        raise ValueError(f"A rate a·g^p needs a > 0 and p ≥ 1, not a = {a} and p = {p}.")
    return fmpq(int(a.numerator), int(a.denominator)), p
