"""One run of an ensemble: the rows that are known, and the graphs that wait for one."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

from .._analysis.analysis import analyze
from .._graph.interference import InterferenceGraph
from .job import Job, Task
from .labels import Label
from .members import Member
from .row_file import RowFile, Saved
from .row_format import MadeWith
from .rows import KILLED, NO_CLOCK, TOO_LARGE, Row, fingerprint, names_digest

_NOTES = {
    "damaged": "Rows of the file that were damaged or edited, and were computed again: {:,}.",
    "claim": "Rows of the file on which the claim was run again: {:,}.",
    "statistic": "Rows of the file on which the statistic was run again: {:,}.",
    "here": "Rows finished in this process, since a worker had another version of a function or a "
    "value that the claim or the statistic uses: {:,}.",
}


class Run:
    """Matches every saved row with its graph, before anything is written."""

    def __init__(
        self,
        found: Iterator[Member],
        point: str,
        job: Job,
        file: RowFile | None,
        saved: dict[int, Saved],
    ) -> None:
        self.rows: dict[int, Row] = {}
        #: How many rows have their d* and E[S] from the file.
        self.resumed = 0
        self._job = job
        self._waiting: dict[int, Task] = {}
        self._events: Counter[str] = Counter()
        self._coming = (Task(index, member, None, point) for index, member in enumerate(found))
        needed, seen = max(saved, default=0) + 1, 0
        for task in islice(self._coming, needed):
            row, seen = None, seen + 1
            if file and task.place in saved:
                row = self._resumed(task, saved.pop(task.place), file)
            self.resumed += row is not None
            if row is None or job.lacks(row):
                self._waiting[task.place] = task._replace(known=row)
            else:
                self.rows[task.place] = row
        if not seen:
            raise ValueError("The ensemble has no graph. Give at least one.")
        if file and seen < needed:
            raise file.refusal(f"it has rows for {needed:,} graphs, and this run has {seen:,}")

    def tasks(self) -> Iterator[Task]:
        """The graphs whose row is not whole."""
        for task in chain(list(self._waiting.values()), self._coming):
            self._waiting[task.place] = task
            yield task

    def record(self, row: Row) -> Row:
        """Keep a worker's row, and finish it if the worker could not."""
        task = self._waiting.pop(row.index)
        if row.member is not task.member:
            row = replace(row, member=task.member)
        if self._job.lacks(row):
            self._events["here"] += 1
            row = self._job.run(task._replace(known=row))
        self.rows[row.index] = row
        return row

    def finished(self) -> tuple[Row, ...]:
        """All rows, in order. A run without the clock leaves out the E[S] that the file had."""
        rows = (self.rows[index] for index in range(len(self.rows)))
        if self._job.clock:
            return tuple(rows)
        return tuple(
            row
            if row.status in (NO_CLOCK, KILLED)
            else replace(row, status=NO_CLOCK, clock_mean=None, estimate=None)
            for row in rows
        )

    def notes(self) -> list[str]:
        """What was done otherwise than a user might expect."""
        return [text.format(self._events[key]) for key, text in _NOTES.items() if self._events[key]]

    def _resumed(self, task: Task, saved: Saved, file: RowFile) -> Row | None:
        """What can be kept of a saved row. The file keeps all of it until it has a better one."""
        graph, row, setting = task.member.graph(), saved.row, saved.setting
        if saved.fingerprint != fingerprint(graph):
            raise file.refusal(f"its row {task.place} is for another graph")
        if row is None or not (saved.checked or _fits(row, graph)):
            self._events["damaged"] += 1
            return None
        row = replace(row, seed=task.member.seed, member=task.member)
        names = names_digest(graph)
        if not saved.checked:
            row = replace(row, names=names)
            setting = setting._replace(statistic=file.setting.statistic)
        file.keep(row, setting)
        raised = row.past_budget and row.budget < self._job.budget
        again = row.status == NO_CLOCK or (raised and row.clock_mean is None)
        if row.status == KILLED or (again and self._job.clock):
            return None
        return self._without_stale(row, setting, file.setting, names, raised)

    def _without_stale(
        self, row: Row, saved: MadeWith, own: MadeWith, names: str, raised: bool
    ) -> Row:
        def stale(outcome: str | None, before: Label, now: Label) -> bool:
            retry = outcome == TOO_LARGE and (raised or before.budget != now.budget)
            return outcome is not None and (retry or renamed or not now.vouches_for(before))

        renamed = row.names != names
        if stale(row.claim, saved.claim, own.claim):
            self._events["claim"] += 1
            row = replace(row, claim=None)
        if stale(row.statistic_kind, saved.statistic, own.statistic):
            self._events["statistic"] += 1
            row = replace(row, statistic=None, statistic_kind=None)
        if raised or renamed:
            row = replace(row, budget=self._job.budget if raised else row.budget, names=names)
        return row


def _fits(row: Row, graph: InterferenceGraph) -> bool:
    """Whether the numbers that are cheap to find again are right."""
    sizes = len(graph.U), len(graph.V), graph.number_of_edges()
    return (row.U, row.V, row.edges, row.d_star) == (*sizes, analyze(graph).d_star)
