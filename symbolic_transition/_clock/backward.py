"""The laws of a plan's states, each from the laws of those that follow it.

Parts that run side by side multiply their distribution functions. In a race, if move i has rate
n_i and leads to F_i, then F′ = Σ n_i·F_i − F·Σ n_i and F(0) = 0.
"""

from collections import Counter
from collections.abc import Collection, Iterable
from itertools import chain

from .._base.budget import Meter
from .expsum import ExpSum
from .plan import FINISHED, Plan


def cdfs(plan: Plan, starts: Collection[int], meter: Meter) -> dict[int, ExpSum]:
    """The distribution function of each of these states."""
    states = plan.reached(starts)
    uses = Counter(chain(starts, chain.from_iterable(map(plan.needs, states))))
    solver = _Solver(plan, uses, meter)
    for state in states:
        if state != FINISHED:
            solver.solve(state)
    return {state: solver.use(state) for state in starts}


class _Solver:
    """Computes the laws, and drops each after its last use."""

    def __init__(self, plan: Plan, uses: Counter[int], meter: Meter) -> None:
        self.plan, self.uses, self.meter = plan, uses, meter
        self.laws: dict[int, tuple[ExpSum, float]] = {FINISHED: (ExpSum.one(), 0)}
        # A run of states with one move each is a sum of exponentials, taken in one go at its end.
        self.runs: dict[int, tuple[ExpSum, Counter[int]]] = {}

    def solve(self, state: int) -> None:
        """Find the law of one state from those that follow it."""
        moves = self.plan.moves[state]
        if not moves:
            copies = Counter(self.plan.parts[state]).items()
            self.keep(state, product([(self.use(s), n) for s, n in copies], self.meter), 0)
        elif len(moves) == 2:
            after, rate = moves
            if after in self.runs and self.uses[after] == 1:
                run = self.runs.pop(after)
            else:
                run = self.use(after), Counter()
            run[1][rate] += 1
            self.runs[state] = run
        else:
            rates = moves[1::2]
            total = ExpSum.combination(zip(map(self.use, moves[::2]), rates, strict=True))
            self.keep(state, total.solved(sum(rates)), len(rates))

    def use(self, state: int) -> ExpSum:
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

    def keep(self, state: int, law: ExpSum, summands: int) -> None:
        """Store a law, and count the work of having summed and integrated it."""
        work, size = law.sum_cost()
        self.meter.spend(10 + (summands + 6) * work)
        self.meter.hold(size)
        self.laws[state] = law, size


def product(copies: Iterable[tuple[ExpSum, int]], meter: Meter) -> ExpSum:
    """The law of the last of some independent parts to finish, from their laws and counts."""
    factors = [_power(law, count, meter) for law, count in copies]
    while len(factors) > 1:
        if len(factors) > 2:  # small factors first, so that sizes stay balanced
            factors.sort(key=lambda law: law.size(), reverse=True)
        for i in range(len(factors) // 2):
            factors.insert(i, _times(factors.pop(), factors.pop(), meter))
    return factors[0] if factors else ExpSum.one()


def _power(law: ExpSum, exponent: int, meter: Meter) -> ExpSum:
    if exponent == 1:
        return law
    half = _power(law, exponent // 2, meter)
    square = _times(half, half, meter)
    return _times(square, law, meter) if exponent % 2 else square


def _times(a: ExpSum, b: ExpSum, meter: Meter) -> ExpSum:
    """A product, paid for before it is taken."""
    meter.spend(a.product_cost(b))
    (cells_a, bits_a), (cells_b, bits_b) = a.size(), b.size()
    meter.borrow((cells_a + cells_b) * (bits_a + bits_b))
    return a * b
