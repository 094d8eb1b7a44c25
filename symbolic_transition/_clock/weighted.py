"""The time S that a small Markov chain takes, in which each kind of fork has a rate of its own."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from flint import arb, arb_series, fmpq

from .phases import Phases

Number: TypeAlias = Any  # of any field: a fraction, a ball, or a rational function
#: The a of each term a·t^j·e^(−λt), by a state whose total rate is λ, and by j.
Terms = dict[tuple[int, int], Number]

_MOST_BITS = 25_000_000  # of the fractions on the way to an exact mean: a few seconds' work


def tail_integral(
    phases: Phases,
    n: int,
    s: Number,
    rates: Sequence[Number],
    name: Callable[..., Number] = lambda x: x,
) -> Number:
    """W_n = ∫ t^(n−1)/(n−1)!·e^(−st)·P(S > t) dt. Each state's value goes through ``name``.

    In a state with moves of rates w_i to the states i, W_n = (W_(n−1) + Σ w_i·W_(n,i))/(s + Σ w_i).
    """
    waits = [0] + [1] * (len(phases) - 1)
    totals = total_rates(phases, rates)
    for order in range(n):
        for state, row in enumerate(phases[1:], 1):
            if not isinstance(s, arb_series) and s == 0 and len({after for *_, after in row}) == 1:
                waits[state] = waits[state] / totals[state] + waits[row[0][2]]  # only shorter
                continue
            later = sum(count * rates[kind] * waits[after] for kind, count, after in row)
            value = (waits[state] + later) / (s + totals[state])
            waits[state] = value if (state, order) == (len(phases) - 1, n - 1) else name(value)
    return waits[-1]


def exact_integral(phases: Phases, n: int, s: fmpq, rates: Sequence[fmpq]) -> fmpq | None:
    """W_n as a fraction, unless that has so many digits that it would take long."""
    room = _MOST_BITS

    def counted(value: fmpq) -> fmpq:
        nonlocal room
        if (room := room - value.height_bits()) < 0:
            raise OverflowError
        return value

    try:
        return tail_integral(phases, n, s, rates, counted)
    except OverflowError:
        return None


def is_falling(phases: Phases) -> bool:
    """Whether every move only takes forks out of the race, so that the total rate falls."""
    racing = [Counter[int]() for _ in phases]
    for own, row in zip(racing, phases, strict=True):
        for kind, count, _ in row:
            own[kind] += count
    return all(racing[move[2]] < racing[i] for i, row in enumerate(phases) for move in row)


def total_rates(phases: Phases, rates: Sequence[Number]) -> list[Number]:
    """The rate at which each state is left."""
    return [sum((count * rates[kind] for kind, count, _ in row), 0 * rates[0]) for row in phases]


def tied_states(totals: Sequence[arb]) -> list[int]:
    """For each state, the first in order of size whose total rate cannot be told from its own."""
    ties, first = list(range(len(totals))), 0
    for state in sorted(ties, key=lambda state: totals[state].mid()):
        first = ties[state] = first if totals[state].overlaps(totals[first]) else state
    return ties


def tail_terms(
    phases: Phases,
    rates: Sequence[Number],
    totals: Sequence[Number],
    ties: Sequence[int],
    order: int,
) -> Terms:
    """Solve G′ = Σ w_i·G_i − G·Σ w_i with G(0) = 1 in each state. Apply −d/dt to the last."""
    tails: list[Terms] = [{}]
    for state, row in enumerate(phases[1:], 1):
        inflow: Terms = defaultdict(int)
        for kind, count, after in row:
            rate = count * rates[kind]
            for key, a in tails[after].items():
                inflow[key] += rate * a
        own = ties[state]
        tail: Terms = defaultdict(int)
        for (other, j), a in inflow.items():
            if other == own:
                tail[own, j + 1] += a / (j + 1)
                continue
            gap = totals[own] - totals[other]
            for power in range(j, -1, -1):
                a = a / gap
                tail[other, power] += a
                a = -a * power
        tail[own, 0] = 1 - sum(a for (_, j), a in tail.items() if j == 0)
        tails.append({key: a for key, a in tail.items() if not a == 0})  # noqa: SIM201
    terms = tails[-1]
    for _ in range(order):
        slope: Terms = defaultdict(int)
        for (state, j), a in terms.items():
            slope[state, j] += a * totals[state]
            if j:
                slope[state, j - 1] -= a * j
        terms = slope
    return terms
