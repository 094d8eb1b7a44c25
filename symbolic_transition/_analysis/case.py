"""A wait at one β: which forks race, on which clock, and which change of time applies."""

from __future__ import annotations

import copy
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

import sympy
from sympy import Expr

from .. import symbols
from .._base.errors import DependsOnBeta, NoFormula
from .._clock import phases
from .._clock.solve import clock_cdf
from .._formula.distribution import Distribution
from .._formula.parts import GROUPS, QUEUE, grouped
from .._formula.powers import power
from .._formula.setting import Setting
from .._formula.where import Where
from .._graph.interference import positions_in_V
from .._graph.per_node import is_per_node
from .._greedy.race import Height, Left, Level, Levels, Race
from .._greedy.step import Forks
from .._model.activation import Activation
from .._model.model import Model, barrier, exponents
from .._model.regime import Beta, Regime, regime_of
from .._theory.clocks import Clock, Stages, solved
from .._theory.transition import Constant, TimeChange, for_equal_nodes, time_change
from . import frozen
from .emptying import Walker
from .engine import Engine
from .targets import Target
from .weights import Weighing

#: The name of the work, and what to do instead if it is too much.
WEIGHTED_RACE = "The law of unequal nodes", "For numbers at a given r, use predict."


class Choice(NamedTuple):
    """One step along an order of unequal nodes."""

    rates: list[Expr]  # of the forks that race
    own: Expr  # the rate of the one that completes
    twins: int  # the nodes of V that have it
    kinds: Counter[int] | None  # of those forks, if this is a step of the clock


class Case:
    """A wait at one β, at a β for each node, or at an activation function.

    ``beta`` is ``None`` if the nodes have different exponents. A fork's ``height`` is then its
    barrier, where it is otherwise its degree, and ``level`` is the greatest height on the way.
    """

    def __init__(self, model: Model, target: Target, beta: object) -> None:
        self.model, self.target = model, target
        self.height: Height | None = None
        self.beta: Beta | None = None
        self.activation: Activation | None = None  # the rate, if it is no power
        if is_per_node(beta):
            if model.equal:
                raise NoFormula(
                    "A beta for each node needs unequal nodes. Use analyze(graph).unequal()."
                )
            own = exponents(self.engine.graph, beta, self.engine.d_star)
            if len(set(own)) > 1:
                self._each_its_own(own)
                return
            beta = own[0] if own else Regime.SUBCRITICAL
        if not isinstance(beta, Beta):
            beta = Beta.read(beta, target.degree, target.setting)
        if not model.equal and (beta.activation or beta.factor != symbols.B):
            raise NoFormula(
                "Unequal nodes have formulas for powers B*Q**beta only. Give beta, and each "
                "node's B to unequal."
            )
        self.beta, self.regime, self.level = beta, beta.regime, beta.d
        self.activation, self.waits = beta.activation, beta.d != 0

    def _each_its_own(self, betas: tuple[Expr, ...]) -> None:
        self.betas, node = betas, self.target.node
        self.height, self.levels = _heights(tuple(map(tuple, self.engine.forks)), betas)
        self.level = max(self.levels.of_fork) if node is None else self.levels.of_fork[node]
        self.regime, self.waits = regime_of(self.barrier), self.level >= 0

    @property
    def engine(self) -> Engine:
        """The computations on the graph."""
        return self.target.on_graph()

    @property
    def barrier(self) -> Expr:
        """The h for which a slowest fork takes a time of order r^h: β(d − 1) for a shared β."""
        if self.beta is None:
            return sympy.Rational(max(self.level, 0))
        return self.beta.value * (self.level - 1)

    @property
    def setting(self) -> Setting:
        """The range of β."""
        return self.beta.setting() if self.beta else Setting()

    # The change of time.

    @cached_property
    def change(self) -> TimeChange:
        """How the clock becomes the time."""
        if not self.waits:
            return Constant(sympy.S.Zero)
        if self.beta and self.model.equal:
            rate = self.activation
            if rate and rate.bounded and self.target.engine and self.target.order is None:
                return Frozen(self.engine, self.target.node, rate.factor)
            return for_equal_nodes(self.beta)
        if self.regime != Regime.SUBCRITICAL and self.together is None:
            return self._emptying()
        unit, end = self.weighing.unit, (self.together or 0) * symbols.r
        return time_change(self.regime, unit, end / unit.xreplace({QUEUE: GROUPS[QUEUE]}), end, {})

    def mean(self) -> Where:
        """The leading term of the mean."""
        return self.change.mean(self._clock_if_used())

    def law(self) -> Distribution:
        """The limit law of the time over its mean."""
        return self.change.law(self._clock_if_used())

    def _clock_if_used(self) -> Clock:
        return self.clock() if self.change.uses_clock else Stages([])

    # The race.

    def clock(self) -> Clock:
        """The law of S, in the scale of :attr:`weighing`. Equal weights get the fast solver."""
        if self.model.equal:
            return self.target.clock()
        if self.target.order is not None:
            return self.weighing.in_turn([step.kinds for step in self.choices if step.kinds])
        if self.weighing.alike:
            return self.target.clock()
        if self.target.with_others and self.target.node in self._chains:
            return self.weighing.clock(self._chains[self.target.node])
        return self.clock_from(self.race.start)

    def beside(self, node: Target) -> Case:
        """The case of another node of the same race, which shares the work on that race."""
        if not self.model.equal and self.waits:
            shared = ["weighing", "ends_before_emptying"]
            if self.has_one_clock:
                shared.append("_chains")
            for name in shared:
                getattr(self, name)  # it is found once, and each copy has it
        case = copy.copy(self)
        case.target = node
        return case

    @cached_property
    def _chains(self) -> dict[int, phases.Phases]:
        if self.weighing.alike:
            return {}
        return self.engine.chains(self.shell, self.level, self.height, self.weighing.kind_of)

    def clock_from(self, state: int) -> Clock:
        """The clock from one state of the race on."""
        race, weighing, node = self.race, self.weighing, self.target.node
        if node is not None:
            own = race.masks[list(self.shell).index(node)]
            state = race.around(own, state)
        forks = [mask & state for mask in race.masks if mask & state]
        for fork in forks:  # so that the rates are numbered in the order of V
            if race.height(fork) == self.level:
                weighing.kind(race, fork)
        with self.engine.meter(*WEIGHTED_RACE) as meter:
            if node is not None:
                chain = phases.until_gone(race, own, state, weighing.kind, meter)
                return solved(phases.cdf(chain, meter)) if weighing.alike else weighing.clock(chain)
            if weighing.alike:
                left = [tuple(race.nodes(fork)) for fork in forks]
                return solved(clock_cdf(left, self.level, race.merge, meter))
            return weighing.until_empty(race, state, meter)

    @cached_property
    def levels(self) -> Levels:
        """The level of each node of V."""
        return self.engine.levels

    @cached_property
    def betas(self) -> Sequence[Expr]:
        """The exponent at each node of U."""
        assert self.beta is not None
        return [self.beta.value] * len(self.engine.graph.U)

    @cached_property
    def shell(self) -> Left:
        """The forks that race or wait in the clock."""
        if not self.waits:
            return {}
        node = self.target.node
        return self.levels.shell(self.level) if node is None else self.levels.component(node)

    @cached_property
    def race(self) -> Race:
        """The race of those forks."""
        return Race(list(self.shell.values()), self.level, self.engine.merge, self.height)

    @cached_property
    def weighing(self) -> Weighing:
        """The rates of those forks."""
        if self.beta and self.model.equal:
            return Weighing(self.beta.unit(QUEUE))
        return self._weighed({u for fork in self.shell.values() for u in fork})

    def _weighed(self, nodes: set[int]) -> Weighing:
        degree = self.level if self.beta else None
        return Weighing.of(self.model, nodes, self.betas, self.barrier, degree)

    # Queues that run empty.

    @cached_property
    def reach(self) -> Left:
        """The forks that can last for a time of order r, with their nodes that can."""
        if self.beta is None:
            least = 1
        elif self.beta.value.is_number:
            least = 1 + int(sympy.ceiling(1 / self.beta.value))
        else:  # a supercritical β may be so large that every fork of two nodes lasts
            least = 2
        node = self.target.node
        return self.levels.above(least) if node is None else self.levels.part_above(least, node)

    @cached_property
    def together(self) -> Expr | None:
        """The time over r at which all those nodes run empty, if there is one."""
        if self.regime == Regime.SUBCRITICAL:
            return None
        return self.emptied(self.reach)

    @property
    def has_one_clock(self) -> bool:
        """Whether the rates keep their proportions until T, so that T is a function of S."""
        if self.regime == Regime.CRITICAL:
            return self.together is not None
        return self.regime == Regime.SUBCRITICAL

    def emptied(self, forks: Left) -> Expr | None:
        """The time over r at which all nodes of these forks run empty, if there is one."""
        times = {self.model.times[u] for fork in forks.values() for u in fork}
        return grouped(times.pop()) if len(times) == 1 else None

    @cached_property
    def ends_before_emptying(self) -> bool:
        """Whether no queue of unequal nodes is empty for long before T. The proof needs that."""
        if self.regime == Regime.SUBCRITICAL:
            return True
        if self.together is None or (order := self.model.order) is None:
            return False
        first = grouped(order[0]) == self.together
        return first and (self.regime == Regime.CRITICAL or len(order) == 1)

    def _emptying(self) -> TimeChange:
        if not self.betas[0].is_number and self.level > 2:
            raise DependsOnBeta(
                "With queues that run empty at different times, the supercritical time depends on "
                "beta. Give it as a number."
            )
        exact = [beta if beta.is_number else sympy.S(2) for beta in self.betas]
        model, forks, node = self.model, list(self.reach.values()), self.target.node
        rows = zip(model.columns["B"], model.columns["gamma_U"], exact, strict=True)
        b = [B * power(gamma, beta) for B, gamma, beta in rows]
        order = model.rising(u for fork in forks for u in fork)
        place = None if node is None else list(self.reach).index(node)
        with self.engine.meter(*WEIGHTED_RACE) as meter:
            return Walker(forks, place, _fractions(exact), model.times, meter).change(b, order)

    # Orders.

    @property
    def steps(self) -> list[list[Expr]]:
        """For an order, the rates of the forks that race in each step of its clock."""
        if self.target.pairs is not None:
            return [[sympy.S.One] * n for d, n in self.target.pairs if d == self.level and d != 0]
        return [step.rates for step in self.choices if step.kinds]

    @cached_property
    def choices(self) -> list[Choice]:
        """The steps of the target's order. Raises ``ValueError`` if it is not admissible."""
        graph, left, found = self.engine.graph, dict(enumerate(self.engine.forks)), []
        places = [positions_in_V(graph)[v] for v in self.target.order or ()]
        for k, v in enumerate(places, 1):
            level, racing = self._least(left)
            if left[v] not in racing:
                first = graph.V[next(iter(racing.values()))[0]]
                raise ValueError(
                    f"The order is not admissible at step {k}: {graph.V[v]!r} has a higher "
                    f"barrier than {first!r}."
                )
            slow = level == self.level and self.waits
            own = self.weighing if slow else self._weighed({u for fork in racing for u in fork})
            kinds = {fork: own.kind_of(fork) for fork in racing if fork}
            rates = {fork: own.rates[kinds[fork]] if fork else sympy.S.One for fork in racing}
            counted = Counter(kinds.values()) if slow else None
            found.append(Choice([*rates.values()], rates[left[v]], len(racing[left[v]]), counted))
            left = _without(left, v)
        if left:
            raise ValueError(f"The order ends before step {len(places) + 1}. Give all of V.")
        return found

    def orders(self) -> Iterator[list[int]]:
        """The admissible orders, as positions in V."""
        stack = [(list[int](), dict(enumerate(self.engine.forks)))]
        while stack:
            order, left = stack.pop()
            if not left:
                yield order
                continue
            racing = [v for twins in self._least(left)[1].values() for v in twins]
            stack += [([*order, v], _without(left, v)) for v in sorted(racing, reverse=True)]

    def _least(self, left: Left) -> tuple[Level, dict[tuple[int, ...], list[int]]]:
        """The least height, and the forks that have it, each with its nodes of V."""
        heights = {v: (self.height or len)(fork) for v, fork in left.items()}
        level, racing = min(heights.values()), dict[tuple[int, ...], list[int]]()
        for v in left:
            if heights[v] == level:
                racing.setdefault(left[v], []).append(v)
        return level, racing


@dataclass(frozen=True)
class Frozen(TimeChange):
    """A bounded rate tends to a ``limit``, and T to the time of the frozen chain at that rate."""

    engine: Engine
    node: int | None
    limit: Expr
    uses_clock = False

    def mean(self, clock: Clock) -> Where:
        return Where(frozen.mean_at(self.engine, self.limit, self.node))

    def law(self, clock: Clock) -> Distribution:
        raise NoFormula(
            "With a bounded rate only the mean has a formula. For the law, use st.simulate."
        )


def _without(left: Left, v: int) -> Left:
    gone = set(left[v])
    return {w: tuple(u for u in fork if u not in gone) for w, fork in left.items() if w != v}


@lru_cache(maxsize=2)  # every node of V asks for the same
def _heights(forks: Forks, betas: tuple[Expr, ...]) -> tuple[Height, Levels]:
    height = partial(_height, _fractions(betas))
    return height, Levels(forks, height)


def _height(betas: Sequence[Fraction], nodes: Sequence[int]) -> Level:
    """The barrier. An empty fork lies below a fork of one node, whose barrier is 0."""
    return barrier([betas[u] for u in nodes]) if nodes else -1


def _fractions(betas: Sequence[Expr]) -> list[Fraction]:
    return [Fraction(beta.p, beta.q) for beta in betas]
