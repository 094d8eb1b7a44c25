"""The weighted race: the rate of each fork, and the clock in which they race at those rates."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence

import sympy
from sympy import Expr

from .. import symbols
from .._base.budget import Meter
from .._clock import phases
from .._formula.parts import grouped
from .._formula.powers import power
from .._greedy.race import Race
from .._model.model import Model, weight
from .._theory.clocks import Clock, Stages, Weighted
from .._theory.unequal import Apart

_MOST_TOGETHER = 10_000  # states of parts that run side by side
_MOST_IN_SYMBOLS = 512  # such states in symbols, where each is a named part


class Weighing:
    """The rates of forks, on a clock whose unit lasts the time ``unit`` at the start.

    ``b`` has each node's b_u, less what they have in common. Without it every rate is 1.
    """

    def __init__(
        self, unit: Expr, b: Mapping[int, Expr] | None = None, betas: Sequence[Expr] = ()
    ) -> None:
        self.unit, self._b, self._betas = unit, b, betas
        #: The distinct rates so far. A fork's *kind* is the position of its own.
        self.rates: list[Expr] = []
        self._places: dict[Expr, int] = {}
        self._kinds: dict[object, int] = {}

    @staticmethod
    def of(
        model: Model, nodes: Collection[int], betas: Sequence[Expr], h: Expr, degree: int | None
    ) -> Weighing:
        """For forks of barrier h over these nodes, which have one ``degree`` if β is shared."""
        B, gamma = model.columns["B"], model.columns["gamma_U"]
        Bs, gammas = {B[u] for u in nodes}, {gamma[u] for u in nodes}
        same_B, same_gamma = len(Bs) == 1 and degree is not None, len(gammas) == 1
        unit = power(grouped(gammas.pop() * symbols.r) if same_gamma else symbols.r, h)
        if same_B:
            unit *= power(Bs.pop(), sympy.S(degree) - 1)
        if same_B and same_gamma:
            return Weighing(unit / degree)
        one = sympy.S.One
        b = {
            u: (one if same_B else B[u]) * (one if same_gamma else power(gamma[u], betas[u]))
            for u in nodes
        }
        return Weighing(unit, b, betas)

    @property
    def alike(self) -> bool:
        """Whether every rate is 1, as for equal nodes."""
        return self._b is None

    def kind_of(self, nodes: tuple[int, ...]) -> int:
        """The kind of the fork with these nodes."""
        if nodes not in self._kinds:
            rate = sympy.S.One
            if self._b is not None:
                rate = weight([self._b[u] for u in nodes], [self._betas[u] for u in nodes])
            if rate not in self._places:
                self._places[rate] = len(self.rates)
                self.rates.append(rate)
            self._kinds[nodes] = self._places[rate]
        return self._kinds[nodes]

    def kind(self, race: Race, fork: int) -> int:
        """The kind of a fork of a race."""
        if (race, fork) not in self._kinds:
            self._kinds[race, fork] = self.kind_of(tuple(race.nodes(fork)))
        return self._kinds[race, fork]

    def clock(self, chain: phases.Phases) -> Clock:
        """The time that a chain in these kinds takes."""
        return Weighted(chain, {chain: 1}, self.rates)

    def until_empty(self, race: Race, state: int, meter: Meter) -> Clock:
        """The time until a state is gone. Its parts stay apart if together they are too many."""
        parts = race.parts(state) or [state]
        chains = Counter(phases.until_empty(race, part, self.kind, meter) for part in parts)
        if len(parts) == 1:
            return self.clock(next(iter(chains)))
        states = math.prod(math.comb(len(c) + m - 1, m) for c, m in chains.items())
        exact = states <= _MOST_TOGETHER and all(rate.is_Rational for rate in self.rates)
        together = None
        if exact or states <= _MOST_IN_SYMBOLS:
            whole = phases.until_empty(race, state, self.kind, meter)
            together = Weighted(whole, chains, self.rates)
            if states <= _MOST_IN_SYMBOLS:
                return together
        return Apart([(self.clock(chain), m) for chain, m in chains.items()], together)

    def in_turn(self, steps: Sequence[Counter[int]]) -> Clock:
        """The time of some steps, in each of which forks of these kinds race."""
        if all(self.rates[kind].is_Rational for step in steps for kind in step):
            return Stages(sum(self.rates[kind] * n for kind, n in step.items()) for step in steps)
        rows = enumerate(reversed(steps))
        return self.clock(((), *(tuple((k, n, i) for k, n in step.items()) for i, step in rows)))
