"""The first states of a labelled race, numbered, and described in words."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Generic, NamedTuple, TypeVar

from ..._base.budget import metered
from ..._base.errors import TooLarge
from ..._graph.interference import InterferenceGraph
from ..._greedy.race import Level, Race
from .subjects import fork
from .writer import counted, listing, nodes, spelt

Value = TypeVar("Value")

MOST_FORKS = 1000  # in a race whose states are written out
_MOST_STATES = 6
_MOST_LISTED = 4  # forks, in the description of a state


class Branch(NamedTuple):
    """A fork that races, by a node of V that has it, and the state that it leaves."""

    node: int
    fork: int
    after: int
    is_other: bool  # whether it leaves another state, which has the same value


class States(Generic[Value]):
    """States count from 1, and 0 is the end. Those with an equal ``value`` share a number.

    ``V`` has the node of each fork of the race. With a ``target`` among them, the race ends when
    its fork is gone. With ``split``, a state that is not connected is given by its ``parts``.
    """

    def __init__(
        self,
        graph: InterferenceGraph,
        race: Race,
        V: Sequence[int],
        target: int | None,
        value: Callable[[int], Value],
        split: bool,
    ) -> None:
        self._graph, self._race, self._V, self._value = graph, race, V, value
        self._target = target
        self._own = None if target is None else race.masks[V.index(target)]
        self._states, self._affordable = [0], True
        #: The value of each state, as far as the budget reaches.
        self.values: dict[int, Value] = {}
        #: For each state that is written out, its branches or else the number of each part.
        self.branches: dict[int, list[Branch]] = {}
        self.parts: dict[int, list[int]] = {}
        self._number(self._relevant(race.start))
        for i, state in enumerate(self._states):
            if not 0 < i <= _MOST_STATES:
                continue
            if split and len(parts := race.parts(state)) > 1:
                self.parts[i] = [self._number(part) for part in parts]
            else:
                with metered(math.inf, "", "", False) as meter:
                    moves = race.moves(state, meter)
                after = {racing: move.after for move in moves for racing in move.forks}
                self.branches[i] = [
                    self._branch(v, own, after[own])
                    for v, own in self._forks(state)
                    if own in after
                ]

    def _branch(self, v: int, own: int, after: int) -> Branch:
        number = self._number(after := self._relevant(after))
        return Branch(v, own, number, self._states[number] != after)

    def _relevant(self, state: int) -> int:
        return state if self._own is None else self._race.around(self._own, state)

    def _number(self, state: int) -> int:
        if state in self._states:
            return self._states.index(state)
        try:
            if self._affordable:
                value = self._value(state)
                size = state.bit_count()  # a larger state may be one that leads to this one
                equal = (i for i, known in self.values.items() if known == value)
                if same := [i for i in equal if self._states[i].bit_count() <= size]:
                    return same[0]
                self.values[len(self._states)] = value
        except TooLarge:
            self._affordable = False
        self._states.append(state)
        return len(self._states) - 1

    def _forks(self, state: int) -> list[tuple[int, int]]:
        """The nodes of V in a state with their forks, and only the first of twins that merge.

        A fork that contains the target's cannot go before it, so it has no part in the race.
        """
        own = self._own & state if self._own and self._race.merge else 0
        found: dict[tuple[int, int], int] = {}
        for v, mask in zip(self._V, self._race.masks, strict=True):
            if mask & state and not (own and own & mask == own and v != self._target):
                found.setdefault((mask & state, 0 if self._race.merge else v), v)
        return [(v, rest) for (rest, _), v in found.items()]

    def from_the_end(self, numbers: Iterable[int]) -> list[int]:
        """These states, each after those that it leads to."""
        return sorted(numbers, key=lambda i: self._states[i].bit_count())

    def written(self) -> list[int]:
        """The numbers of the states that are written out."""
        return sorted([*self.branches, *self.parts])

    def described(self, rate: Callable[[int], str] | None = None) -> Iterator[str]:
        """Sentences on each of those, and on what is left out. ``rate`` names that of a fork."""
        for i in self.written():
            forks = self._forks(self._states[i])
            if len(forks) > _MOST_LISTED:
                yield f"State~{i} has {counted(len(forks), 'fork')}."
            else:
                named = (f"{self._set(own)} of {self._names([v])}" for v, own in forks)
                yield f"State~{i} has the fork{'s' * (len(forks) > 1)} {listing(named)}."
            yield self._split(i) if i in self.parts else self._raced(i, len(forks), rate)
        if (last := len(self._states) - 1) > _MOST_STATES:
            first = _MOST_STATES + 1
            rest = f"States~{first} to~{last}" if last > first else f"State~{first}"
            yield f"{rest}, and what follows, go the same way and are left out."

    def _split(self, i: int) -> str:
        counts = Counter(self.parts[i]).items()
        kinds = listing(f"{spelt(m)} like state~{j}" for j, m in counts)
        kinds = kinds if len(counts) > 1 else f"each like state~{self.parts[i][0]}"
        return f"They fall into {counted(len(self.parts[i]), 'part')}, {kinds}."

    def _raced(self, i: int, forks: int, rate: Callable[[int], str] | None) -> str:
        branches, winners = self.branches[i], defaultdict(list)
        for branch in branches:
            winners[branch.after].append(branch)
        if len(branches) == 1:
            ((v, own, *_),) = branches
            who = "It completes" if forks == 1 else f"Only that of {self._names([v])} can complete"
            return f"{who}{f', at rate {rate(own)}' if rate else ''}, which {_outcome(branches)}."
        everyone = [branch.node for branch in branches]
        if len(branches) == forks:
            who = "Both race" if forks == 2 else "All race"
        else:
            who = f"Those of {self._names(everyone)} race"
        if rates := [rate(branch.fork) for branch in branches if rate]:
            same = len(set(rates)) == 1
            who += f", each at rate {rates[0]}" if same else f", at the rates {listing(rates)}"
        if len(winners) == 1:
            return f"{who}, and whichever wins {_outcome(branches)}."
        wins = [
            f"{self._names([branch.node for branch in same], 'or', 4)} {_outcome(same)}"
            for same in winners.values()
        ]
        more = f"; and so on for {counted(len(wins) - 5, 'more state')}" * (len(wins) > 5)
        return f"{who}. A win by {'; one by '.join(wins[:5])}{more}."

    def _names(self, V: Sequence[int], word: str = "and", most: int = 8) -> str:
        return nodes([self._graph.V[v] for v in V], most, word)

    def _set(self, own: int) -> str:
        return fork([self._graph.U[u] for u in self._race.nodes(own)])


def _outcome(branches: Sequence[Branch]) -> str:
    like = "a state like " * any(branch.is_other for branch in branches)
    return f"leaves {like}state~{branches[0].after}" if branches[0].after else "ends the race"


def going_first(
    graph: InterferenceGraph, levels: Sequence[Level], level: Level, target: int | None
) -> Iterator[str]:
    """Sentences on what is gone before the race starts, and on the numbers of the states."""
    if quick := [v for v, own in zip(graph.V, levels, strict=True) if own < level]:
        forks, go = ("forks", "go") if quick[1:] else ("fork", "goes")
        yield f"The {forks} of {nodes(quick)} {go} before the race starts."
    if target is not None:
        name = nodes([graph.V[target]])
        yield f"The race ends when the fork of {name} is gone, and we drop what cannot affect that."
    yield r"State~1 is the start. A state is \emph{like} another if it gives the same value."
