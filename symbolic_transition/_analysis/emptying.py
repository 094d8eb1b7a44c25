"""Unequal nodes on the scale of r, where their queues run empty one after another."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import combinations

import sympy
from sympy import Expr

from .._base.budget import Meter
from .._base.errors import NoFormula
from .._clock.emptying import Course, Stage
from .._formula import chains
from .._formula.distribution import Distribution
from .._formula.nodes import Payload
from .._formula.parts import grouped
from .._formula.where import Where
from .._greedy.race import Race
from .._greedy.step import Forks
from .._model.model import barrier
from .._theory import unequal as theory
from .._theory.clocks import Clock
from .._theory.transition import Constant, TimeChange
from ..symbols import r, x

_MOST_UNORDERED = 10  # emptying times in one part whose order is not known
_MOST_SETS = 40  # in an order statistic of those
_RACING, _BLOCKED = (1, False), (1, True)  # the heights of forks of barrier 1
_WORK_PER_MOVE = 600
_SIMULATE = "Use predict, or st.simulate."
_UNORDERED = (
    "The result depends on the order in which the queues run empty, which the symbols leave open. "
    "Give the network numbers for gamma_U, rho_U and c."
)


@dataclass(frozen=True)
class Emptying(TimeChange):
    """T/r is the time that a Markov chain takes, whose forward equations are solved numerically.

    It ends by the stage ``last``, and has ``atoms`` at the ends of these stages.
    """

    course: Payload
    numbers: tuple[Expr | int, ...]
    last: int
    atoms: tuple[int, ...]
    uses_clock = False

    def _node(self, what: Expr, at: Expr | int = 0) -> Expr:
        return chains.Forward(self.course, what, at, *self.numbers)

    def mean(self, clock: Clock) -> Where:
        return Where(self._node(chains.MEAN) * r)

    def law(self, clock: Clock) -> Distribution:
        return Distribution(
            partial(self._node, chains.TAIL, x),
            partial(self._node, chains.DENSITY, x),
            self._moment,
            end=self._node(chains.POINT, self.last),
            within=1,
            atoms={self._node(chains.POINT, i): self._node(chains.MASS, i) for i in self.atoms},
            variance=partial(self._node, chains.VARIANCE),
        )

    def _moment(self, n: int) -> Expr:
        return self._node(chains.MOMENT, n) if n > 1 else sympy.S.One


@dataclass
class Walker:
    """The race until all forks are gone, or the one in position ``target``.

    Each node of U has its exponent in ``betas``, and its emptying time s_u in ``times``. Forks of
    barrier 1 race, and lower ones go at once.
    """

    forks: Forks
    target: int | None
    betas: Sequence[Fraction]
    times: Sequence[Expr]
    meter: Meter

    def change(self, b: Sequence[Expr], order: Sequence[Expr] | None) -> TimeChange:
        """The limit of T/r, from the factors b_u and the emptying times in ``order``, if known.

        If no race bears on T, it is one of the emptying times.
        """
        race = self.race(())
        parts = race.parts(self.relevant(race, race.start))
        if order is None:
            return Constant(grouped(theory.latest([self.gone(part) for part in parts])) * r)
        course, terms, atoms, early = self.in_order(race, parts, order)
        last = len(course.stages) - 1
        if not early:
            return Constant(grouped(order[last]) * r)
        factors = [1 / sympy.Mul(*(b[u] for u in nodes)) for nodes in terms]
        return Emptying(Payload(course), (len(order), *order, *factors), last, tuple(atoms))

    def race(self, emptied: Collection[Expr]) -> Race:
        """The race once the queues with these emptying times are empty."""
        self.meter.spend(20 * sum(map(len, self.forks)))
        empty = {u for u, time in enumerate(self.times) if time in emptied}
        return Race(self.forks, _RACING, True, partial(_height, self.betas, empty))

    def relevant(self, race: Race, state: int) -> int:
        return state if self.target is None else race.around(race.masks[self.target], state)

    def gone(self, part: int) -> Expr:
        """When one connected part is gone, in minima and maxima of the emptying times."""
        distinct = list(dict.fromkeys(self.times[u] for u in self.race(()).nodes(part)))
        if len(distinct) > _MOST_UNORDERED:
            raise NoFormula(_UNORDERED)
        enough: list[set[Expr]] = []  # the least sets that end it, and the greatest that do not
        short: list[set[Expr]] = []
        for size in range(len(distinct) + 1):
            for emptied in map(set, combinations(distinct, size)):
                if any(known <= emptied for known in enough):
                    continue
                race = self.race(emptied)
                state = self.relevant(race, race.cleared(part))
                if {race.height(mask & state) for mask in race.masks} & {_RACING, _BLOCKED}:
                    raise NoFormula(_UNORDERED)
                if state:
                    short = [*(known for known in short if not known < emptied), emptied]
                else:
                    enough.append(emptied)
        if min(len(enough), len(short)) > _MOST_SETS:
            raise NoFormula(_UNORDERED)
        return theory.supercritical_time(enough, [set(distinct) - known for known in short])

    def in_order(
        self, race: Race, parts: Sequence[int], order: Sequence[Expr]
    ) -> tuple[Course, list[tuple[int, ...]], list[int], bool]:
        """The chain, and the nodes under each term of a rate.

        Then the stages that end in an atom, and whether all can be gone before the last one ends.
        """
        ends = [(part, 0) for part in range(len(parts))]
        states = [*ends, *enumerate(parts)]
        starts, stages, jumps = tuple(range(len(parts), len(states))), list[Stage](), []
        terms: dict[tuple[int, ...], int] = {}
        possible = set(starts)  # the states that have a positive chance
        early, finished = False, set(range(len(ends)))
        while len(states) > len(ends):
            i, place, moves = len(stages), {state: k for k, state in enumerate(states)}, []
            doomed = set()  # states that are left for sure, as a rate has a pole at the end
            for k, (part, state) in enumerate(states):
                self.check(race, state, order[:i])
                for racing, after in race.moves(state, self.meter) if state else ():
                    to = place.setdefault((part, self.relevant(race, after)), len(states))
                    if to == len(states):
                        states.append((part, self.relevant(race, after)))
                    possible.add(to)
                    for nodes in (under for fork in racing for under in self.terms(race, fork)):
                        moves.append((k, to, terms.setdefault(nodes, len(terms))))
                        self.meter.spend(_WORK_PER_MOVE)
                        if all(self.times[u] == order[i] for u in nodes):
                            doomed.add(k)
            race, early = self.race(order[: i + 1]), early or possible >= finished
            cleared = [(part, self.relevant(race, race.cleared(state))) for part, state in states]
            place = {state: k for k, state in enumerate(dict.fromkeys([*ends, *cleared]))}
            landing = tuple(map(place.__getitem__, cleared))
            stages.append(Stage(tuple(moves), landing, tuple(part for part, _ in states)))
            landed = {k: landing[k] for k in possible - doomed}
            possible, states = set(landed.values()), list(place)
            if possible >= finished and any(to < len(ends) <= k for k, to in landed.items()):
                jumps.append(i)
        stage_of = {time: i for i, time in enumerate(order)}
        powers: list[dict[int, Fraction]] = [defaultdict(Fraction) for _ in terms]
        for own, nodes in zip(powers, terms, strict=True):
            for u in nodes:
                own[stage_of[self.times[u]]] += self.betas[u]
        course = Course(starts, tuple(stages), tuple(tuple(sorted(p.items())) for p in powers))
        return course, list(terms), jumps, early

    def terms(self, race: Race, fork: int) -> list[tuple[int, ...]]:
        """The fork without each of its most eager nodes: one for each term of its weight."""
        nodes = race.nodes(fork)
        top = max(self.betas[u] for u in nodes)
        return [tuple(w for w in nodes if w != u) for u in nodes if self.betas[u] == top]

    def check(self, race: Race, state: int, emptied: Collection[Expr]) -> None:
        """Refuse a state in which a fork has to race while it holds an emptied node."""
        forks = {mask & state for mask in race.masks}
        listed = {tuple(race.nodes(fork)) for fork in forks} if emptied else set()
        for fork in (fork for fork in forks if race.height(fork) == _BLOCKED):
            if tuple(u for u in race.nodes(fork) if self.times[u] not in emptied) not in listed:
                raise NoFormula(
                    "A fork has to race while it holds a node whose queue is empty. Its rate then "
                    f"depends on the sizes of the packets, and no formula is known. {_SIMULATE}"
                )


def _height(
    betas: Sequence[Fraction], empty: Collection[int], nodes: Sequence[int]
) -> tuple[Fraction, bool]:
    """A fork's barrier, and whether it holds an emptied node, which makes it wait at barrier 1."""
    live = [betas[u] for u in nodes if u not in empty]
    return barrier(live), len(live) < len(nodes)
