"""The law of the clock S, by recursion over what is left of the graph."""

from collections import Counter
from itertools import groupby

from .budget import Meter
from .expsum import ExpSum
from .greedy import Forks, below
from .plan import Parts, Plan, explore


def clock_cdf(forks: Forks, d_star: int, merge: bool, meter: Meter) -> ExpSum:
    """The distribution function of S. ``merge`` counts twins once.

    Parts that run side by side multiply their distribution functions. Within one part, if move i
    has rate n_i and leads to F_i, then F′ = Σ n_i·F_i − F·Σ n_i and F(0) = 0.
    """
    plan = explore(below(forks, d_star), d_star, merge, meter)
    return _Solver(plan, meter).run()


class _Solver:
    """Computes the laws of a plan's states in order, and drops each after its last use."""

    def __init__(self, plan: Plan, meter: Meter) -> None:
        self.plan, self.meter = plan, meter
        self.uses: Counter[Parts] = Counter([plan.start])
        for moves in plan.moves:
            self.uses.update(moves[::2])
        self.uses.update([(s,) for parts in self.uses if len(parts) > 1 for s in set(parts)])
        self.laws: dict[Parts, tuple[ExpSum, float]] = {(): (ExpSum.one(), 0)}
        # A run of states with one move each is a sum of exponentials, taken in one go at its end.
        self.runs: dict[Parts, tuple[ExpSum, Counter[int]]] = {}

    def run(self) -> ExpSum:
        """The law of the plan's start."""
        for state, moves in enumerate(self.plan.moves):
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
        return self.use(self.plan.start)

    def use(self, parts: Parts) -> ExpSum:
        """The law of states that run side by side."""
        if parts in self.runs:
            law, rates = self.runs.pop(parts)
            for rate, count in sorted(rates.items(), key=lambda item: item[1]):
                cells, bits = law.size()
                cells, bits = cells + rate * count, bits + count * (rate * count).bit_length()
                self.meter.spend(min(count, 8) * cells * (0.3 + bits / 20_000))
                law = law.delayed({rate: count})
            self.keep(parts, law, 0)
        elif parts not in self.laws:
            factors = [self.power(self.use((s,)), len(list(same))) for s, same in groupby(parts)]
            while len(factors) > 1:  # small factors first, so that sizes stay balanced
                factors.sort(key=ExpSum.size, reverse=True)
                for i in range(len(factors) // 2):
                    factors.insert(i, self.times(factors.pop(), factors.pop()))
            self.keep(parts, factors[0], 0)
        law, size = self.laws[parts]
        self.uses[parts] -= 1
        if not self.uses[parts]:
            del self.laws[parts]
            self.meter.hold(-size)
        return law

    def keep(self, parts: Parts, law: ExpSum, summands: int) -> None:
        """Store a law, and count the work of having summed and integrated it."""
        cells, bits = law.size()
        size = 200 * len(law.rows) + cells * (8 + bits / 16)
        self.meter.spend(10 + (summands + 6) * (len(law.rows) + cells * bits / 8000))
        self.meter.hold(size)
        self.laws[parts] = law, size

    def times(self, a: ExpSum, b: ExpSum) -> ExpSum:
        """A product, paid for before it is taken."""
        (cells_a, bits_a), (cells_b, bits_b) = a.size(), b.size()
        cells = cells_a * len(b.rows) + cells_b * len(a.rows)
        self.meter.spend(3 * len(a.rows) * len(b.rows) + cells * (bits_a + bits_b + 64) / 400)
        return a * b

    def power(self, law: ExpSum, exponent: int) -> ExpSum:
        """The law of the largest of several independent copies."""
        if exponent == 1:
            return law
        half = self.power(law, exponent // 2)
        square = self.times(half, half)
        return self.times(square, law) if exponent % 2 else square
