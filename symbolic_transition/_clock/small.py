"""d* and E[S] of a small graph by plain recursion, for sweeps that need no more of its law."""

from flint import fmpq

from .._greedy.step import Forks

_MOST_FORKS = 16
_MOST_NODES = 64
_MOST_STATES = 200  # past this the solver's shortcuts pay


class _TooMany(Exception):
    pass


def is_small(forks: Forks) -> bool:
    """Whether the functions below suit the graph."""
    return len(forks) <= _MOST_FORKS and all(not fork or fork[-1] < _MOST_NODES for fork in forks)


def d_star(forks: Forks) -> int:
    """The largest degree along a run of the greedy algorithm."""
    left, degree = _masks(forks), 0
    while left := _settled(left, 0, degree + 1):
        degree = min(map(int.bit_count, left))
    return degree


def mean(forks: Forks, degree: int, merge: bool) -> fmpq | None:
    """E[S], by the first step from each state; ``None`` if there are many states."""
    known: dict[int, fmpq] = {0: fmpq()}

    def wait(left: list[int]) -> fmpq:
        state = 0
        for fork in left:
            state |= fork
        if state not in known:
            if len(known) > _MOST_STATES:
                raise _TooMany
            racing = [fork for fork in (set(left) if merge else left) if fork.bit_count() == degree]
            total = fmpq(1)
            for fork in racing:
                total += wait(_settled(left, fork, degree))
            known[state] = total / len(racing)
        return known[state]

    try:
        return wait(_settled(_masks(forks), 0, degree))
    except _TooMany:
        return None


def _masks(forks: Forks) -> list[int]:
    return [sum([1 << u for u in fork]) for fork in forks]


def _settled(forks: list[int], gone: int, degree: int) -> list[int]:
    """What is left of the forks without these nodes, once all below the degree have followed."""
    while True:
        before, left = gone, []
        for fork in forks:
            fork &= ~gone
            if fork.bit_count() >= degree:
                left.append(fork)
            else:
                gone |= fork
        if gone == before:
            return left
        forks = left
