"""The exact computations on one graph, each made once and within the budget."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from contextlib import AbstractContextManager, suppress
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

from .._base.aliases import Counting
from .._base.budget import DEFAULT_BUDGET, Meter, metered
from .._base.errors import GraphError, TooLarge
from .._clock import phases, small
from .._clock.expsum import ExpSum
from .._clock.solve import clock_cdf
from .._formula.provenance import Ground, Provenance, because
from .._graph.interference import (
    Forks,
    InterferenceGraph,
    Node,
    assumptions_of,
    forks_of,
    isolated_U,
    positions_in_V,
)
from .._graph.wording import shown, some
from .._greedy import paths
from .._greedy.paths import Pairs
from .._greedy.race import Height, Left, Level, Levels, Race
from .._theory.clocks import Solved, solved

if TYPE_CHECKING:
    from .._greedy.sampler import Sampler

_BRIEF_BUDGET = 4e6  # for a result that comes with another, unasked
_ESTIMATE_A_NODE = "For an estimate with a standard error, use a.node(v).estimate()."
ESTIMATE = "For an estimate with a standard error, use a.estimate(samples, seed), or --estimate."
_EXACT_LAW = "The exact law", ESTIMATE
_ALL_NODES = "The exact laws of all nodes", ""


@dataclass(unsafe_hash=True)
class Engine:
    """A graph, with the options of :func:`analyze`."""

    graph: InterferenceGraph
    counting: Counting
    budget: float = field(compare=False)
    progress: bool | None = field(compare=False)

    def __post_init__(self) -> None:
        self.forks: Forks = forks_of(self.graph)
        self.merge = self.counting == "forks"
        self._clocks: dict[int | None, Solved | TooLarge] = {}  # or why one was refused
        self._races: dict[int, Race] = {}
        self._passed: set[int] = set()  # the nodes whose race has had its one pass
        self._solved: dict[phases.Phases, Solved] = {}
        self._core = small.core(self.forks)
        self._recounts: dict[int, dict[Pairs, list[Pairs]] | None] = {}
        self._work = 0.0

    def __reduce__(self) -> tuple[type, tuple[object, ...], dict[str, object]]:
        """Only the clocks are worth keeping."""
        options = self.graph, self.counting, self.budget, self.progress
        return Engine, options, {"_clocks": dict(self._clocks), "_work": self._work}

    def meter(self, task: str, hint: str) -> AbstractContextManager[Meter]:
        """A meter for one computation."""
        return metered(self.budget, task, hint, self.progress)

    def briefly(self) -> Engine:
        """The engine on a few seconds' budget, unless the user has chosen one."""
        return replace(self, budget=_BRIEF_BUDGET) if self.budget == DEFAULT_BUDGET else self

    @cached_property
    def d_star(self) -> int:
        """The largest degree along one run of the algorithm."""
        return self._core.degree if self._core else int(max(self.levels.of_fork))

    @cached_property
    def levels(self) -> Levels:
        """The level of each node of V."""
        return Levels(self.forks)

    @cached_property
    def silence(self) -> Provenance:
        """What every result should say about nodes of a deployment that are left out."""
        return tuple(Ground("published", sentence) for sentence in assumptions_of(self.graph))

    @cached_property
    def remarks(self) -> Provenance:
        """What every result on the whole graph should say."""
        if not (count := len(isolated_U(self.graph))):
            return self.silence
        return self.silence + because(
            "published",
            f"{count} {'node of U is' if count == 1 else 'nodes of U are'} isolated. Nothing "
            f"blocks such a node, so T is taken as the time until all of V is on.",
        )

    @cached_property
    def one_fork(self) -> bool:
        """Whether all nodes of V that have a neighbour are twins."""
        return len(set(self.forks) - {()}) == 1

    def place(self, v: Node) -> int:
        """The position of a node of V that a user names."""
        graph = self.graph
        if isinstance(v, Hashable) and v in positions_in_V(graph):
            return positions_in_V(graph)[v]
        side = " It is in U, which is active from the start." if v in graph.U else ""
        raise GraphError(f"{shown(v)} is not a node of V.{side} Take one of {some(graph.V)}.")

    def clock(self) -> Solved:
        """The clock of the whole graph."""
        return self._remembered(None, self._whole_clock)

    def node_clock(self, v: int) -> Solved:
        """The clock of the node of V in this position."""
        return self._remembered(v, partial(self._node_clock, v))

    def solve_race(self, v: int) -> None:
        """Find the clocks of all nodes that are in one race with this one, if the budget allows."""
        level = self.levels.of_fork[v]
        if v in self._passed or not level:
            return
        forks = self.levels.component(v)
        self._passed.update(forks)
        with suppress(TooLarge), self.meter(*_ALL_NODES) as meter:
            for w, chain in self.chains(forks, level, None, lambda fork: 0).items():
                if chain not in self._solved:
                    self._solved[chain] = solved(phases.cdf(chain, meter))
                self._clocks[w] = self._solved[chain]

    def chains(
        self, forks: Left, level: Level, height: Height | None, kind: Callable[[tuple], int]
    ) -> dict[int, phases.Phases]:
        """The chain of each node in one race. There are none past the budget."""
        with suppress(TooLarge), self.meter(*_ALL_NODES) as meter:
            return phases.until_each_is_gone(forks, level, self.merge, height, kind, meter)
        return {}

    def _race(self, v: int) -> tuple[Race, int]:
        """The race that bears on a node of V, and the node's fork in it."""
        forks = self.levels.component(v)
        if (first := next(iter(forks))) not in self._races:
            self._races[first] = Race(list(forks.values()), self.levels.of_fork[v], self.merge)
        race = self._races[first]
        return race, race.masks[list(forks).index(v)]

    def sampler(self, target: int | None) -> Sampler:
        """A sampler of the clock of the graph, or of a node of V."""
        from .._greedy.sampler import Sampler  # numpy loads only when it is needed

        if target is None or not self.levels.of_fork[target]:
            return Sampler(self.forks, None, self.merge, target)
        forks = self.levels.component(target)
        return Sampler(list(forks.values()), None, self.merge, list(forks).index(target))

    def _remembered(self, key: int | None, solve: Callable[[], Solved]) -> Solved:
        """A refusal is remembered too, as the outcome will not change."""
        if key not in self._clocks:
            try:
                self._clocks[key] = solve()
            except TooLarge as error:
                self._clocks[key], self._races = error.with_traceback(None), {}
        if isinstance(clock := self._clocks[key], TooLarge):
            raise copy(clock)
        return clock

    def _whole_clock(self) -> Solved:
        # It holds no reference to the engine, so a sweep leaves no cycle to collect.
        solve = partial(_cdf, self.forks, self.d_star, self.merge, self.budget, self.progress)
        core = self._core if self.budget >= _BRIEF_BUDGET else None
        if core and (mean := small.mean(core, self.merge)) is not None:
            return Solved(solve, mean)
        with self.meter(*_EXACT_LAW) as meter:
            cdf = clock_cdf(self.forks, self.d_star, self.merge, meter)
        self._work = meter.spent
        return solved(cdf)

    def _node_clock(self, v: int) -> Solved:
        if not self.levels.of_fork[v]:
            return solved(ExpSum.one())
        with self.meter("The exact law of this node", _ESTIMATE_A_NODE) as meter:
            forks = self.levels.component(v)
            meter.foresee(len(forks) ** 2 / 50)
            race, fork = self._race(v)
            return solved(
                phases.cdf(phases.until_gone(race, fork, race.start, phases.alike, meter), meter)
            )

    @cached_property
    def recounting(self) -> Engine:
        """The graph under the other count of twins, on a brief budget."""
        return replace(self.briefly(), counting="nodes" if self.merge else "forks")

    @cached_property
    def other_clock(self) -> Solved | None:
        """The clock under the other count of twins, unless it is much work."""
        budget = min(self.budget, 3 * self._work + 2e6, 1e7)
        try:
            with metered(budget, "The other count of twins", "", self.progress) as meter:
                return solved(clock_cdf(self.forks, self.d_star, not self.merge, meter))
        except TooLarge:
            return None

    def recounted(self, pairs: Pairs, least: int) -> Sequence[Pairs] | None:
        """What the paths with this signature have under the other count; ``None`` if too costly."""
        if not least and all(degree for degree, _ in pairs):  # a twin ends at degree 0
            return ()
        if least not in self._recounts:
            self._recounts[least] = self._recounted(least)
        return None if (others := self._recounts[least]) is None else others[pairs]

    def _recounted(self, least: int) -> dict[Pairs, list[Pairs]] | None:
        try:
            with self.briefly().meter("The other count of twins", "") as meter:
                found = paths.signatures(self.forks, True, meter, True, least)
        except TooLarge:
            return None
        others: dict[Pairs, list[Pairs]] = {}
        for steps in found:
            by_forks, by_nodes = (tuple((step[0], step[i]) for step in steps) for i in (1, 2))
            own, other = (by_forks, by_nodes) if self.merge else (by_nodes, by_forks)
            others.setdefault(own, []).append(other)
        return others


def _cdf(forks: Forks, degree: int, merge: bool, budget: float, progress: bool | None) -> ExpSum:
    with metered(budget, *_EXACT_LAW, progress) as meter:
        return clock_cdf(forks, degree, merge, meter)
