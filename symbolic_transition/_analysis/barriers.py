"""Unequal nodes at one β: their barriers, their weighted clock, and which theory applies."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property, lru_cache, partial
from typing import Any

import sympy
from sympy import Expr

from .. import symbols
from .._base.aliases import BetaLike, PerNode
from .._base.errors import NoFormula
from .._base.numbers import exact_beta
from .._clock import phases
from .._formula.distribution import Distribution
from .._formula.parts import QUEUE, grouped
from .._formula.powers import power
from .._formula.setting import Setting
from .._formula.where import Where
from .._graph.per_node import is_per_node, per_node
from .._graph.wording import shown
from .._greedy.race import Height, Level, Levels, Race, connected
from .._greedy.step import Forks
from .._theory import transition, unequal as theory
from .._theory.clocks import Clock, Weighted
from .._theory.regime import Beta, Regime, regime_of
from .emptying import Timeline
from .engine import Engine
from .parameters import Parameters

_TASK, _WAY_ON = "The law of unequal nodes", "For numbers at a given r, use predict."
_MOST_TOGETHER = 10_000  # states of parts that run side by side
_MOST_NAMED = 512  # the same in symbols, where each state is a named part


class Barriers:
    """The whole graph, or the node of V in position ``target``, at one β or a β for each node."""

    def __init__(
        self, engine: Engine, parameters: Parameters, target: int | None, beta: BetaLike | PerNode
    ) -> None:
        self.engine, self.parameters, self.target = engine, parameters, target
        size = len(engine.graph.U)
        own = _each_beta(engine, beta) if is_per_node(beta) else []
        self.height: Height | None = None
        self.levels = engine.levels
        if len(set(own)) > 1:
            self.betas: Sequence[Expr] = own
            self.height, self.levels = _heights(tuple(map(tuple, engine.forks)), tuple(own))
        found = self.levels.of_fork
        self.level: Level = max(found) if target is None else found[target]
        if self.height:
            self.barrier = sympy.Rational(max(self.level, 0))
            self.setting = Setting(hypotheses=parameters.hypotheses(own_beta=True))
            self.regime, self.waits = regime_of(self.barrier), self.level >= 0
        else:
            shared: Any = own[0] if own else "subcritical" if is_per_node(beta) else beta
            common = Beta.read(shared, int(self.level))
            self.betas, self.barrier = [common.value] * size, common.value * (self.level - 1)
            self.regime, self.waits, self.setting = common.regime, self.level > 0, common.setting()

    @cached_property
    def shell(self) -> dict[int, tuple[int, ...]]:
        """The forks that race or wait in the clock, by node of V."""
        levels, target = self.levels, self.target
        return levels.shell(self.level) if target is None else levels.component(target)

    @cached_property
    def weighing(self) -> Weighing:
        """The weights of those forks."""
        return Weighing(self, {u for fork in self.shell.values() for u in fork})

    @cached_property
    def race(self) -> Race:
        """Their race."""
        return Race(list(self.shell.values()), self.level, True, self.height)

    def clock(self) -> Clock:
        """The weighted clock, in the scale of :attr:`weighing`."""
        if self.weighing.alike:
            return (
                self.engine.clock() if self.target is None else self.engine.node_clock(self.target)
            )
        return self.clock_from(self.race.start)

    def clock_from(self, state: int) -> Clock:
        """The clock from one state of the race on."""
        race, kind, rates = self.race, self.weighing.kind, self.weighing.rates
        if self.target is not None:
            own = race.masks[list(self.shell).index(self.target)]
            state = race.around(own, state)
        for mask in race.masks:  # so that the weights are numbered in the order of V
            if mask & state and race.height(mask & state) == self.level:
                kind(race, mask & state)
        with self.engine.meter(_TASK, _WAY_ON) as meter:
            if self.target is not None:
                whole = phases.until_gone(race, own, state, kind, meter)
                return Weighted(whole, {whole: 1}, rates)
            parts = race.parts(state) or [state]
            chains = Counter(phases.until_empty(race, part, kind, meter) for part in parts)
            if len(parts) == 1:
                return Weighted(next(iter(chains)), chains, rates)
            states = math.prod(math.comb(len(c) + m - 1, m) for c, m in chains.items())
            exact = states <= _MOST_TOGETHER and all(rate.is_Rational for rate in rates)
            together = None
            if exact or states <= _MOST_NAMED:
                together = Weighted(phases.until_empty(race, state, kind, meter), chains, rates)
                if states <= _MOST_NAMED:
                    return together
            each = [(Weighted(c, {c: 1}, rates), m) for c, m in chains.items()]
            return theory.Apart(each, together)

    @cached_property
    def reach(self) -> dict[int, tuple[int, ...]]:
        """The forks that can last for a time of order r, with their nodes that can."""
        if self.height:
            found = self.levels.above(1)
        elif self.betas[0].is_number:
            found = self.levels.above(1 + int(sympy.ceiling(1 / self.betas[0])))
        else:  # a supercritical β may be so large that every fork of two nodes lasts
            found = self.levels.above(2)
        if self.target is None:
            return found
        return next((part for part in connected(found) if self.target in part), {})

    @cached_property
    def together(self) -> Expr | None:
        """The time at which all those nodes run empty, if there is one."""
        times = {self.parameters.times[u] for fork in self.reach.values() for u in fork}
        return grouped(times.pop()) if len(times) == 1 else None

    @cached_property
    def timeline(self) -> Timeline:
        """The limit of T/r, where the queues run empty at different times."""
        if not self.betas[0].is_number and self.level > 2:
            raise NoFormula(
                "With queues that run empty at different times, the supercritical time depends on "
                "beta. Give it as a number."
            )
        exact = [beta if beta.is_number else sympy.S(2) for beta in self.betas]
        given, forks = self.parameters, list(self.reach.values())
        b = [
            B * power(gamma, beta)
            for B, gamma, beta in zip(given.B, given.gamma_U, exact, strict=True)
        ]
        order = given.rising(u for fork in forks for u in fork)
        target = None if self.target is None else list(self.reach).index(self.target)
        betas = [Fraction(beta.p, beta.q) for beta in exact]
        with self.engine.meter(_TASK, _WAY_ON) as meter:
            return Timeline(forks, target, betas, b, given.times, order, meter)

    @property
    def is_numerical(self) -> bool:
        """Whether the results come from the forward equations."""
        linear = self.regime != Regime.SUBCRITICAL and self.together is None
        return linear and self.timeline.constant is None

    def mean(self, clock: Callable[[], Clock]) -> Where:
        """The leading term of the mean."""
        if not self.waits:
            return Where(sympy.S.Zero)
        if self.regime == Regime.SUBCRITICAL:
            return theory.subcritical_mean(clock(), self.weighing.unit)
        if self.together is None:
            time = self.timeline.mean
            return theory.linear_mean(time if self.is_numerical else grouped(time))
        if self.regime == Regime.CRITICAL:
            return theory.critical_mean(clock(), self.kappa(), self.together)
        return theory.linear_mean(self.together)

    def law(self, clock: Callable[[], Clock]) -> Distribution:
        """The limit law of the time over its mean."""
        if not self.waits:
            raise ValueError(transition.NO_SCALE)
        if self.regime == Regime.SUBCRITICAL:
            return transition.subcritical_law(clock())
        if self.together is None:
            return self.timeline.law()
        if self.regime == Regime.CRITICAL:
            return transition.critical_law(clock(), self.kappa())
        return transition.supercritical_law()

    def kappa(self) -> Expr:
        """The emptying time in the scale of the clock."""
        return (
            self.together
            * symbols.r
            / self.weighing.unit.xreplace({QUEUE: symbols.gamma_U * symbols.r})
        )


class Weighing:
    """The weights of forks over some nodes, with what those nodes have in common taken out.

    One unit of the clock in which they race lasts the time ``unit``.
    """

    def __init__(self, barriers: Barriers, nodes: set[int]) -> None:
        given, self._betas, h = barriers.parameters, barriers.betas, barriers.barrier
        B, gamma = ({column[u] for u in nodes} for column in (given.B, given.gamma_U))
        same_B, same_gamma = len(B) == 1 and not barriers.height, len(gamma) == 1
        self._b = {
            u: (1 if same_B else given.B[u])
            * (1 if same_gamma else power(given.gamma_U[u], self._betas[u]))
            for u in nodes
        }
        self.alike = same_B and same_gamma
        self._share = sympy.S(barriers.level if self.alike else 1)
        self.unit = (
            power(grouped(gamma.pop() * symbols.r) if same_gamma else symbols.r, h) / self._share
        )
        self.unit *= power(B.pop(), sympy.S(barriers.level - 1)) if same_B else 1
        self.rates: list[Expr] = []
        self._places: dict[Expr, int] = {}
        self._kinds: dict[object, int] = {}

    def weight(self, nodes: Sequence[int]) -> Expr:
        """The rate of the fork with these nodes."""
        betas = [self._betas[u] for u in nodes]
        top = max(betas) if betas[0].is_number else betas[0]
        eager = [i for i, beta in enumerate(betas) if beta == top]
        return theory.weight([sympy.S(self._b[u]) for u in nodes], eager) / self._share

    def kind_of(self, nodes: tuple[int, ...]) -> int:
        """The position in ``rates`` of the rate of the fork with these nodes."""
        if nodes not in self._kinds:
            rate = self.weight(nodes)
            self.rates += [rate] * (rate not in self._places)
            self._kinds[nodes] = self._places.setdefault(rate, len(self._places))
        return self._kinds[nodes]

    def kind(self, race: Race, fork: int) -> int:
        """The same for a fork of a race."""
        if (race, fork) not in self._kinds:
            self._kinds[race, fork] = self.kind_of(tuple(race.nodes(fork)))
        return self._kinds[race, fork]


@lru_cache(maxsize=2)  # every node of V asks for the same
def _heights(forks: Forks, betas: tuple[Expr, ...]) -> tuple[Height, Levels]:
    height = partial(_height, [Fraction(beta.p, beta.q) for beta in betas])
    return height, Levels(forks, height)


def _height(betas: Sequence[Fraction], nodes: Sequence[int]) -> Level:
    return theory.barrier([betas[u] for u in nodes]) if nodes else -1


def _each_beta(engine: Engine, beta: object) -> list[Expr]:
    graph, found = engine.graph, list[Expr]()
    for u, own in zip(graph.U, per_node(graph, "beta", beta, None), strict=True):
        if own is None or getattr(own, "free_symbols", None):
            raise ValueError(
                f"beta needs a number for the node {shown(u)}: the exponents decide which forks "
                "race. Only a beta that all nodes share can stay a symbol, by naming its regime."
            )
        try:
            found.append(exact_beta(own, engine.d_star))
        except ValueError as error:
            raise ValueError(f"At the node {shown(u)}: {error}") from None
    return found
