"""d* and E[S] of a small graph by plain recursion, for sweeps that need no more of its law."""

from typing import NamedTuple

from flint import fmpq

from .._greedy.step import Forks

_MOST_FORKS = 16
_MOST_NODES = 64
_MOST_STATES = 200  # past this the solver's shortcuts pay
_ONE = fmpq(1)


class _TooMany(Exception):
    pass


class Start(NamedTuple):
    """d*, and the forks that are left when the first step of that degree comes, as bit masks."""

    degree: int
    forks: list[int]


def core(forks: Forks) -> Start | None:
    """The core of a graph, or ``None`` if the graph is too large for this module."""
    if len(forks) > _MOST_FORKS:
        return None
    left, degree = [], 0
    for fork in forks:
        if fork and fork[-1] >= _MOST_NODES:
            return None
        mask = 0
        for u in fork:
            mask |= 1 << u
        left.append(mask)
    start: list[int] = []
    while left := _after_cascade(left, 0, degree + 1):
        degree, start = min(map(int.bit_count, left)), left
    return Start(degree, start)


def mean(start: Start, merge: bool) -> fmpq | None:
    """E[S], by the first step from each state; ``None`` if there are many states."""
    try:
        return _wait(start.forks, start.degree, merge, {}) if start.forks else fmpq()
    except _TooMany:
        return None


def _wait(left: list[int], degree: int, merge: bool, known: dict[int, fmpq]) -> fmpq:
    state = 0
    for fork in left:
        state |= fork
    if state not in known:
        if len(known) > _MOST_STATES:
            raise _TooMany
        racing = [fork for fork in (set(left) if merge else left) if fork.bit_count() == degree]
        total = _ONE
        for fork in racing:
            if after := _after_cascade(left, fork, degree):
                total = total + _wait(after, degree, merge, known)
        known[state] = total / len(racing)
    return known[state]


def _after_cascade(forks: list[int], gone: int, degree: int) -> list[int]:
    """What is left of the forks without these nodes, once all below the degree have followed."""
    while True:
        before, left = gone, []
        for fork in forks:
            fork &= ~gone
            if fork.bit_count() >= degree:
                left.append(fork)
            else:
                gone |= fork
        if gone == before or not left:
            return left
        forks = left
