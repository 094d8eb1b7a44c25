"""The exact computations on one graph, each made once and within the budget."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

from .._base.aliases import Counting
from .._base.budget import DEFAULT_BUDGET, Meter, metered
from .._base.errors import TooLarge
from .._clock.solve import clock_cdf
from .._formula.provenance import Provenance, because
from .._graph.interference import Forks, InterferenceGraph, forks_of, isolated_U
from .._greedy import paths
from .._greedy.paths import Pairs
from .._greedy.step import first_run
from .._theory.clocks import Solved
from . import sources
from .transition import Feature, Transition

_BRIEF_BUDGET = 4e6  # for a result that comes with another, unasked
ESTIMATE = "For an estimate with a standard error, use a.estimate(samples, seed), or --estimate."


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
        self._clock: Solved | str | None = None  # or why it was refused
        self._work = 0.0

    def meter(self, task: str, way_on: str) -> AbstractContextManager[Meter]:
        """A meter for one computation."""
        return metered(self.budget, task, way_on, self.progress)

    def briefly(self) -> Engine:
        """The same on a few seconds' budget, unless the user has chosen one."""
        return replace(self, budget=_BRIEF_BUDGET) if self.budget == DEFAULT_BUDGET else self

    @cached_property
    def d_star(self) -> int:
        """The largest degree along one run of the algorithm."""
        return max(step.degree for step in first_run(self.forks, merge=False))

    @cached_property
    def remarks(self) -> Provenance:
        """What every result on this graph should say."""
        if not (count := len(isolated_U(self.graph))):
            return ()
        return because(
            "published",
            f"{count} {'node of U is' if count == 1 else 'nodes of U are'} isolated. Nothing "
            f"blocks such a node, so T is taken as the time until all of V is on.",
        )

    @cached_property
    def _one_fork(self) -> bool:
        return len(set(self.forks) - {()}) == 1

    def transition(self) -> Transition:
        """The transition of the whole graph."""
        twins = partial(clock_twins, self.counting, self.clock, lambda: self._other_clock)
        return Transition(
            self.d_star, self.clock, twins=twins, one_fork=self._one_fork, remarks=self.remarks
        )

    def clock(self) -> Solved:
        """The clock. A refusal is remembered, as the outcome will not change."""
        if self._clock is None:
            try:
                with self.meter("The exact law", ESTIMATE) as meter:
                    self._clock = Solved(clock_cdf(self.forks, self.d_star, self.merge, meter))
                self._work = meter.spent
            except TooLarge as error:
                self._clock = str(error)
        if isinstance(self._clock, str):
            raise TooLarge(self._clock)
        return self._clock

    @cached_property
    def _other_clock(self) -> Solved | None:
        """The clock under the other count of twins, unless it is much work."""
        budget = min(self.budget, 3 * self._work + 2e6, 1e7)
        try:
            with metered(budget, "The other count of twins", "", self.progress) as meter:
                return Solved(clock_cdf(self.forks, self.d_star, not self.merge, meter))
        except TooLarge:
            return None

    def recounted(self, pairs: Pairs) -> Sequence[Pairs] | None:
        """What the paths with this signature have under the other count; ``None`` if too costly."""
        return None if self._recounted is None else self._recounted[pairs]

    @cached_property
    def _recounted(self) -> dict[Pairs, list[Pairs]] | None:
        try:
            with self.briefly().meter("The other count of twins", "") as meter:
                found = paths.signatures(self.forks, True, meter, both=True)
        except TooLarge:
            return None
        others: dict[Pairs, list[Pairs]] = {}
        for steps in found:
            by_forks, by_nodes = (tuple((step[0], step[i]) for step in steps) for i in (1, 2))
            own, other = (by_forks, by_nodes) if self.merge else (by_nodes, by_forks)
            others.setdefault(own, []).append(other)
        return others


def clock_twins(
    counting: Counting,
    own: Callable[[], Solved],
    other: Callable[[], Solved | None],
    feature: Feature,
) -> Provenance:
    """What the count of twins does to a result, given the clocks under both counts."""

    def matters() -> bool | None:
        mine, theirs = own(), other()
        return None if theirs is None else feature_of(mine, feature) != feature_of(theirs, feature)

    return sources.twins(counting, matters)


def feature_of(clock: Solved, feature: Feature) -> object:
    """A value that two clocks share if and only if they share the feature."""
    if feature != "shape":
        return clock.mean if feature == "mean" else clock.cdf
    mean = clock.tail.content.integral()
    return [(k * mean, j, a * mean**j) for k, j, a in clock.cdf.terms()]
