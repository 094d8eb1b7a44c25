"""The law of the clock S, by recursion over what is left of the graph."""

from collections import Counter
from itertools import groupby
from typing import Any

from .budget import Meter
from .expsum import ExpSum
from .greedy import Forks, below
from .packed import Packed
from .plan import Moves, Parts, Plan, explore


def clock_cdf(forks: Forks, d_star: int, merge: bool, meter: Meter) -> ExpSum:
    """The distribution function of S. ``merge`` counts twins once.

    Parts that run side by side multiply their distribution functions. Within one part, if move i
    has rate n_i and leads to F_i, then F′ = Σ n_i·F_i − F·Σ n_i and F(0) = 0.
    """
    plan = explore(below(forks, d_star), d_star, merge, meter)
    return _solver(plan, meter).run()


def _solver(plan: Plan, meter: Meter) -> "_Solver":
    """Packing pays if most states branch, and their laws have rates near the largest."""
    widest: list[int] = []  # the largest rate in the law of each state
    for moves in plan.moves:
        after = [widest[p[0]] if len(p) == 1 else sum([widest[s] for s in p]) for p in moves[::2]]
        widest.append(max(sum(moves[1::2]), *after))
    branching = sum(rate for rate, moves in zip(widest, plan.moves, strict=True) if len(moves) > 2)
    if 4 * branching > len(widest) * max(widest, default=0):
        return _PackedSolver(plan, meter, max(widest) + 1)
    return _Solver(plan, meter)


class _Solver:
    """Computes the laws of a plan's states in order, and drops each after its last use."""

    def __init__(self, plan: Plan, meter: Meter) -> None:
        self.plan, self.meter = plan, meter
        self.uses: Counter[Parts] = Counter((state,) for state in set(plan.start))
        after: Counter[Parts] = Counter(parts for moves in plan.moves for parts in moves[::2])
        self.uses.update(after)
        self.uses.update([(s,) for parts in after if len(parts) > 1 for s in set(parts)])
        self.laws: dict[Parts, tuple[Any, float]] = {(): (ExpSum.one(), 0)}
        # A run of states with one move each is a sum of exponentials, taken in one go at its end.
        self.runs: dict[Parts, tuple[ExpSum, Counter[int]]] = {}

    def run(self) -> ExpSum:
        """The law of the plan's start."""
        for state, moves in enumerate(self.plan.moves):
            self.solve(state, moves)
        return self.product(self.plan.start, self.finished) if self.plan.start else ExpSum.one()

    def solve(self, state: int, moves: Moves) -> None:
        """Find the law of one state from those that follow it."""
        if len(moves) == 2:
            parts, rate = moves
            if parts in self.runs and self.uses[parts] == 1:
                run = self.runs.pop(parts)
            else:
                run = self.use(parts), Counter()
            run[1][rate] += 1
            self.runs[state,] = run
        else:
            rates = moves[1::2]
            total = ExpSum.combination(zip(map(self.use, moves[::2]), rates, strict=True))
            self.keep((state,), total.solved(sum(rates)), len(rates))

    def finished(self, parts: Parts) -> ExpSum:
        """The law of a whole component."""
        return self.use(parts)

    def use(self, parts: Parts) -> Any:
        """The law of states that run side by side."""
        if parts not in self.laws:
            law = self.delayed(parts) if parts in self.runs else self.product(parts, self.use)
            self.keep(parts, law, 0)
        law, size = self.laws[parts]
        self.uses[parts] -= 1
        if not self.uses[parts]:
            del self.laws[parts]
            self.meter.hold(-size)
        return law

    def delayed(self, parts: Parts) -> ExpSum:
        """The law at the end of a run."""
        law, rates = self.runs.pop(parts)
        for rate, count in sorted(rates.items(), key=lambda item: item[1]):
            cells, bits = law.size()
            cells, bits = cells + rate * count, bits + count * (rate * count).bit_length()
            self.meter.spend(min(count, 8) * cells * (0.3 + bits / 20_000))
            law = law.delayed({rate: count})
        return law

    def product(self, parts: Parts, law_of: Any) -> Any:
        """The law of the last of several states to finish."""
        factors = [self.power(law_of((s,)), len(list(same))) for s, same in groupby(parts)]
        while len(factors) > 1:
            if len(factors) > 2:  # small factors first, so that sizes stay balanced
                factors.sort(key=lambda law: law.size(), reverse=True)
            for i in range(len(factors) // 2):
                factors.insert(i, self.times(factors.pop(), factors.pop()))
        return factors[0]

    def keep(self, parts: Parts, law: Any, summands: int) -> None:
        """Store a law, and count the work of having summed and integrated it."""
        cells, bits = law.size()
        size = 200 * len(law.rows) + cells * (8 + bits / 16)
        self.meter.spend(10 + (summands + 6) * (len(law.rows) + cells * bits / 8000))
        self.meter.hold(size)
        self.laws[parts] = law, size

    def times(self, a: Any, b: Any) -> Any:
        """A product, paid for before it is taken."""
        self.meter.spend(a.product_cost(b))
        (cells_a, bits_a), (cells_b, bits_b) = a.size(), b.size()
        self.meter.borrow((cells_a + cells_b) * (bits_a + bits_b))
        return a * b

    def power(self, law: Any, exponent: int) -> Any:
        """The law of the largest of several independent copies."""
        if exponent == 1:
            return law
        half = self.power(law, exponent // 2)
        square = self.times(half, half)
        return self.times(square, law) if exponent % 2 else square


class _PackedSolver(_Solver):
    """The same, with the laws packed until a component is finished."""

    def __init__(self, plan: Plan, meter: Meter, stride: int) -> None:
        super().__init__(plan, meter)
        self.laws[()] = Packed.one(stride), 0

    def solve(self, state: int, moves: Moves) -> None:
        rates = moves[1::2]
        total = Packed.combination(zip(map(self.use, moves[::2]), rates, strict=True))
        self.keep((state,), total.solved(sum(rates)), len(rates))

    def finished(self, parts: Parts) -> ExpSum:
        return self.use(parts).unpacked()

    def keep(self, parts: Parts, law: Any, summands: int) -> None:
        cells, bits = law.size()
        self.meter.spend(10 + (summands + 6) * (cells * (1 + bits / 1000) + len(law.tops) / 20) / 7)
        size = 300 + 8 * len(law.tops) + cells * (40 + bits / 8)
        self.meter.hold(size)
        self.laws[parts] = law, size
