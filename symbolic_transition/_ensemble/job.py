"""The work on one graph, as it is done on any worker."""

from __future__ import annotations

import functools
import uuid
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeAlias

import sympy

from .._analysis.analysis import Analysis, analyze
from .._analysis.engine import Engine
from .._analysis.estimate import Estimate
from .._base.aliases import Counting
from .._base.errors import TooLarge
from .._base.numbers import printing
from .._checks.search import Predicate, holds
from .._checks.verification import Verification
from .._graph.interference import Forks, InterferenceGraph, forks_of, from_indices
from .identity import digest, identify
from .members import Member
from .rows import KILLED, NO_CLOCK, TOO_LARGE, Row, fingerprint, level_counts, names_digest
from .statistic import checked

Statistic: TypeAlias = Callable[[InterferenceGraph], object]
_Solution: TypeAlias = tuple[int, sympy.Rational | None]  # d* and E[S]

_REMEMBERED_UP_TO = 30  # pairs of a node in U and a node in V: only small graphs come twice
_ERROR = 0.01  # of an estimate, as a share of its value

_faithful: dict[uuid.UUID, bool] = {}  # for each run, whether this worker has the user's functions


class Task(NamedTuple):
    """A graph, with the part of its row that is known."""

    place: int
    member: Member
    known: Row | None = None
    point: str = ""  # in a sweep, a digest of the value


@dataclass(frozen=True)
class Job:
    """What to do with each graph."""

    claim: Predicate | None
    statistic: Statistic | None
    counting: Counting
    budget: float
    clock: bool

    def run(self, task: Task) -> Row:
        """The row of one graph. Only what the task lacks is computed."""
        graph = task.member.graph()
        row = task.known or self._solved(task, graph)
        if self.clock and row.status == TOO_LARGE:
            row = replace(row, status="estimated", estimate=self._estimate(row, graph))
        if self.claim is not None and row.claim is None:
            row = replace(row, claim=_outcome(self.claim, graph))
        if self.statistic is not None and row.statistic_kind is None:
            row = _with_statistic(row, self.statistic, graph)
        return row

    def lacks(self, row: Row) -> bool:
        """Whether a part of the row is still to be computed."""
        return (
            (self.clock and row.status == TOO_LARGE)
            or (self.claim is not None and row.claim is None)
            or (self.statistic is not None and row.statistic_kind is None)
        )

    def given_up(self, task: Task) -> Row:
        """The row of a graph that kills every worker. Finding d* is safe, since it is cheap."""
        graph = task.member.graph()
        row = task.known or self._row(task, graph, self._analysis(graph).d_star, None)
        claim = row.claim or (None if self.claim is None else TOO_LARGE)
        kind = row.statistic_kind or (None if self.statistic is None else TOO_LARGE)
        return replace(row, status=KILLED, claim=claim, statistic_kind=kind)

    def _solved(self, task: Task, graph: InterferenceGraph) -> Row:
        if not self.clock:
            levels = level_counts(graph)
            row = self._row(task, graph, len(levels) - 1, None)
            return replace(row, status=NO_CLOCK, levels=levels)
        if max(len(graph.U), 1) * len(graph.V) > _REMEMBERED_UP_TO:
            return self._row(task, graph, *_solve(graph, self.counting, self.budget))
        forks = tuple(sorted(forks_of(graph)))
        return self._row(task, graph, *_remembered(len(graph.U), forks, self.counting, self.budget))

    def _row(
        self, task: Task, graph: InterferenceGraph, d_star: int, mean: sympy.Rational | None
    ) -> Row:
        sizes = len(graph.U), len(graph.V), graph.number_of_edges()
        return Row(
            task.place,
            task.member.seed,
            *sizes,
            d_star,
            mean,
            None,
            self.budget,
            fingerprint(graph),
            TOO_LARGE if mean is None else "ok",
            names=names_digest(graph),
            member=task.member,
            point=task.point,
        )

    def _estimate(self, row: Row, graph: InterferenceGraph) -> Estimate:
        seed = int(digest((row.index, row.fingerprint)), 16)  # so that the errors are independent
        found = self._analysis(graph).estimate(error=_ERROR, seed=seed, workers=1)
        return Estimate(float(found.value), float(found.standard_error))

    def _analysis(self, graph: InterferenceGraph) -> Analysis:
        return analyze(graph, counting=self.counting, progress=False)


@dataclass(frozen=True)
class Shipped:
    """A job for other processes.

    A worker imports the user's modules for itself, and so may hold an older version of one, or
    miss a value that was set in it. Such a worker leaves the user's functions to the caller.
    """

    job: Job
    digest: str
    run: uuid.UUID = field(default_factory=uuid.uuid4)

    @staticmethod
    def of(job: Job) -> Shipped:
        """The job, with a digest of its functions as they are here and now."""
        return Shipped(job, identify((job.claim, job.statistic)).digest)

    def __call__(self, task: Task) -> Row:
        if self.run not in _faithful:
            _faithful[self.run] = Shipped.of(self.job).digest == self.digest
        job = self.job if _faithful[self.run] else replace(self.job, claim=None, statistic=None)
        return job.run(task)


def _outcome(claim: Predicate, graph: InterferenceGraph) -> str:
    try:
        return "held" if holds(lambda graph: _decided(claim(graph)), graph) else "failed"
    except TooLarge:
        return TOO_LARGE


def _decided(answer: object) -> object:
    """The answer, unless it is a verification that passed by leaving out costly checks."""
    if isinstance(answer, Verification) and answer:
        for check in answer.checks.values():
            if check.past_budget:
                raise TooLarge(check.reason)
    return answer


def _with_statistic(row: Row, statistic: Statistic, graph: InterferenceGraph) -> Row:
    try:
        answer = statistic(graph)
    except TooLarge:
        return replace(row, statistic_kind=TOO_LARGE)
    except Exception as error:
        error.add_note(f"The statistic raised this on {graph!r}.")
        raise
    value, kind = checked(answer, graph)
    return replace(row, statistic=value, statistic_kind=kind)


def _solve(graph: InterferenceGraph, counting: Counting, budget: float) -> _Solution:
    engine = Engine(graph, counting, budget, False)
    try:
        return engine.d_star, printing(engine.clock().moment(1) if engine.d_star else sympy.S.Zero)
    except TooLarge:
        return engine.d_star, None


@functools.lru_cache(maxsize=20_000)
def _remembered(m: int, forks: Forks, counting: Counting, budget: float) -> _Solution:
    return _solve(from_indices(range(m), range(len(forks)), forks), counting, budget)
