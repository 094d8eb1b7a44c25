"""The laws of a plan's states, each from the laws of those that follow it.

Parts that run side by side multiply their distribution functions. In a race, if move i has rate
n_i and leads to F_i, then F′ = Σ n_i·F_i − F·Σ n_i and F(0) = 0.
"""

from collections import Counter
from collections.abc import Collection, Iterable
from itertools import chain
from typing import Any

from .._base.budget import Meter
from .expsum import ExpSum
from .packed import Packed
from .plan import FINISHED, Plan


def cdfs(plan: Plan, starts: Collection[int], meter: Meter) -> dict[int, ExpSum]:
    """The distribution function of each of these states."""
    states = plan.reached(starts)
    uses = Counter(chain(starts, chain.from_iterable(map(plan.needs, states))))
    stride = _stride(plan, states)
    solver = _Solver(plan, uses, Packed.one(stride) if stride else ExpSum.one(), meter)
    for state in states:
        if state != FINISHED:
            solver.solve(state)
    return {s: solver.use(s).unpacked() if stride else solver.use(s) for s in starts}


def _stride(plan: Plan, states: list[int]) -> int | None:
    """Packing pays if most races branch, and their laws have rates near the largest."""
    widest = [0] * len(plan.moves)  # the largest rate in the law of each state
    races = branching = 0
    for state in states:
        if moves := plan.moves[state]:
            widest[state] = max(sum(moves[1::2]), *map(widest.__getitem__, moves[::2]))
            races += 1
            branching += widest[state] if len(moves) > 2 else 0
        else:
            widest[state] = sum(map(widest.__getitem__, plan.parts[state]))
    return max(widest) + 1 if 4 * branching > races * max(widest) else None


class _Solver:
    """Computes laws of the same type as ``one``, and drops each after its last use."""

    def __init__(self, plan: Plan, uses: Counter[int], one: Any, meter: Meter) -> None:
        self.plan, self.uses, self.kind, self.meter = plan, uses, type(one), meter
        self.laws: dict[int, tuple[Any, float]] = {FINISHED: (one, 0)}
        # A run of states with one move each is a sum of exponentials, taken in one go at its end.
        self.runs: dict[int, tuple[ExpSum, Counter[int]]] = {}

    def solve(self, state: int) -> None:
        """Find the law of one state from those that follow it."""
        moves = self.plan.moves[state]
        if not moves:
            copies = Counter(self.plan.parts[state]).items()
            self.keep(state, product([(self.use(s), n) for s, n in copies], self.meter), 0)
        elif len(moves) == 2 and self.kind is ExpSum:
            after, rate = moves
            if after in self.runs and self.uses[after] == 1:
                run = self.runs.pop(after)
            else:
                run = self.use(after), Counter()
            run[1][rate] += 1
            self.runs[state] = run
        else:
            rates = moves[1::2]
            total = self.kind.combination(zip(map(self.use, moves[::2]), rates, strict=True))
            self.keep(state, total.solved(sum(rates)), len(rates))

    def use(self, state: int) -> Any:
        """The law of a state that has been solved."""
        if state in self.runs:
            self.keep(state, self.delayed(*self.runs.pop(state)), 0)
        law, size = self.laws[state]
        self.uses[state] -= 1
        if not self.uses[state]:
            del self.laws[state]
            self.meter.hold(-size)
        return law

    def delayed(self, law: ExpSum, rates: Counter[int]) -> ExpSum:
        """The law at the end of a run."""
        for rate, count in sorted(rates.items(), key=lambda item: item[1]):
            cells, bits = law.size()
            cells, bits = cells + rate * count, bits + count * (rate * count).bit_length()
            self.meter.spend(min(count, 8) * cells * (0.3 + bits / 20_000))
            law = law.delayed({rate: count})
        return law

    def keep(self, state: int, law: Any, summands: int) -> None:
        """Store a law, and count the work of having summed and integrated it."""
        work, size = law.sum_cost()
        self.meter.spend(10 + (summands + 6) * work)
        self.meter.hold(size)
        self.laws[state] = law, size


def product(copies: Iterable[tuple[Any, int]], meter: Meter) -> Any:
    """The law of the last of some independent parts to finish, from their laws and counts."""
    factors = [_power(law, count, meter) for law, count in copies]
    while len(factors) > 1:
        if len(factors) > 2:  # small factors first, so that sizes stay balanced
            factors.sort(key=lambda law: law.size(), reverse=True)
        for i in range(len(factors) // 2):
            factors.insert(i, _times(factors.pop(), factors.pop(), meter))
    return factors[0] if factors else ExpSum.one()


def _power(law: Any, exponent: int, meter: Meter) -> Any:
    if exponent == 1:
        return law
    half = _power(law, exponent // 2, meter)
    square = _times(half, half, meter)
    return _times(square, law, meter) if exponent % 2 else square


def _times(a: Any, b: Any, meter: Meter) -> Any:
    """A product, paid for before it is taken."""
    meter.spend(a.product_cost(b))
    (cells_a, bits_a), (cells_b, bits_b) = a.size(), b.size()
    meter.borrow((cells_a + cells_b) * (bits_a + bits_b))
    return a * b
