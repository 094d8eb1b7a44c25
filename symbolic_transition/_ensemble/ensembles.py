"""An analysis, or a claim, over many graphs."""

from __future__ import annotations

import math
import os
import statistics
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing, nullcontext
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, islice
from typing import Any

from .._analysis.analysis import analyze
from .._base.aliases import Counting, NumberLike
from .._base.budget import DEFAULT_BUDGET, checked_budget
from .._base.numbers import rational
from .._base.options import whole
from .._base.output import progress_bar
from .._checks.predicates import Predicate, check_callable
from .._graph.interference import InterferenceGraph
from . import frequencies, parallel
from .members import Member, members
from .proportions import Share, quantile_interval, share
from .row_file import RowFile
from .rows import TOO_LARGE, Job, Row, fingerprint

Task = tuple[int, int | None, InterferenceGraph]


@dataclass(frozen=True, eq=False)
class Ensemble:
    """The result of :func:`ensemble`. Print it for the tables.

    A law is a dict from each value to its ``.count``, its ``.share`` of all graphs, and a 95%
    ``.interval`` for that share. Intervals take the graphs as independent draws, except in the
    family ``"all"``, and allow any value for a graph that is past the budget.
    """

    #: One for each graph, in order.
    rows: tuple[Row, ...]
    #: The first graph on which the claim failed, if any.
    counterexample: InterferenceGraph | None
    #: Whether the rows are all the graphs of their kind, so that there is no sampling error.
    census: bool = field(repr=False)
    #: How many rows were already in the output file.
    resumed: int = field(repr=False)

    @cached_property
    def d_star(self) -> dict[int, Share]:
        """The law of d*, which is never past the budget."""
        return self._law((row.d_star for row in self.rows), None)

    @cached_property
    def clock_mean(self) -> dict[Any, Share]:
        """The law of E[S]. Graphs that are past the budget come last, under ``None``."""
        return self._law((row.clock_mean for row in self.rows), None)

    @cached_property
    def claim(self) -> dict[str, Share]:
        """The law of the claim's outcome: ``"failed"``, ``"held"`` or ``"too large"``."""
        outcomes = [row.claim for row in self.rows if row.claim]
        return self._law(outcomes, TOO_LARGE, ["failed", "held"] if outcomes else [])

    @property
    def mean(self) -> float:
        """The average of E[S] over the graphs within the budget; NaN if there is none."""
        return statistics.fmean(self._floats) if self._floats else math.nan

    @property
    def standard_error(self) -> float:
        """The standard error of :attr:`mean`. It is infinite for a sample of one."""
        if self.census:
            return 0.0
        size = len(self._floats)
        return statistics.stdev(self._floats) / math.sqrt(size) if size > 1 else math.inf

    def quantile_interval(self, p: NumberLike) -> tuple[float, float]:
        """A 95% interval for the p-quantile of E[S], whatever its law."""
        level = rational(p, "p")
        if not 0 < level < 1:
            raise ValueError(f"p is a probability: give a value between 0 and 1, not {p}.")
        unknown = len(self.rows) - len(self._floats)
        low, high = quantile_interval(self._floats, level, unknown=unknown, census=self.census)
        return float(low), float(high)

    def __str__(self) -> str:
        return frequencies.text(self)

    def __repr__(self) -> str:
        late = sum(row.past_budget for row in self.rows)
        return f"<Ensemble of {len(self.rows):,} graphs, {late:,} past the budget>"

    @cached_property
    def _floats(self) -> list[float]:
        means = (row.clock_mean for row in self.rows)
        return sorted(mean.p / mean.q for mean in means if mean is not None)

    def _law(self, values: Iterable[Any], undecided: Any, always: Iterable[Any] = ()) -> Any:
        counts, total = Counter(values), len(self.rows)
        unknown = counts.pop(undecided, 0)
        law = {
            value: share(counts[value], total, unknown=unknown, census=self.census)
            for value in sorted({*counts, *always})
        }
        return law | ({undecided: share(unknown, total, census=self.census)} if unknown else {})


def ensemble(
    graphs: Any,
    *,
    claim: Predicate | None = None,
    output: str | os.PathLike[str] | None = None,
    counting: Counting = "forks",
    budget: float | None = DEFAULT_BUDGET,
    workers: int | None = None,
    progress: bool | None = None,
    **family: Any,
) -> Ensemble:
    """Find d* and E[S], and decide ``claim(graph)`` if there is one, for each of many graphs.

    ``graphs`` is any iterable of graphs, such as ``read_graphs(path)``, or the name of a family
    with ``m`` nodes in U and ``n`` in V:

    - ``"gnp"`` with ``p``, ``"fixed-degree"`` with ``d``, or ``"geometric"`` with ``radius``.
      These take a ``count`` (1,000 by default) and a ``seed`` (0).
    - ``"all"``: each of the 2^(m·n) graphs on named nodes.

    ``budget`` holds for each graph. A graph that passes it keeps its row, with no E[S]. A claim
    that raises :class:`TooLarge` is ``"too large"``, and a failed ``assert`` is ``"failed"``.

    ``output`` is a CSV file that gets each row as soon as it is known. If the file exists, the
    run goes on from it, and retries the rows that passed a lower budget. A file from other graphs
    or another claim raises ``ValueError``, and is not changed.

    The work goes through joblib to ``workers`` processes, by default one for each core, or to
    Dask within ``joblib.parallel_config(backend="dask")``. The rows are the same either way.

    >>> result = ensemble("all", m=2, n=2, workers=1)
    >>> {d: share.count for d, share in result.d_star.items()}
    {0: 1, 1: 12, 2: 3}
    """
    if claim is not None:
        check_callable(claim)
    analyze({"v": []}, counting=counting)  # refuses an unknown count before a file is made
    job = Job(claim, counting, checked_budget(budget))
    workers = None if workers is None else whole(workers, "workers", 1)
    found, total = members(graphs, family)
    file = None if output is None else RowFile(output, counting, job.claim_label())
    run = _Run(found, job, file)
    resumed = len(run.rows) - sum(index in run.rows for index in run.waiting)
    with (
        progress_bar("Ensemble", total, " graphs", progress) as bar,
        file.appending(run.rows) if file else nullcontext(lambda row: None) as save,
        closing(parallel.results(job.run, run.tasks(), workers)) as results,
    ):
        bar.n = bar.initial = bar.last_print_n = resumed
        for row in results:
            run.record(row, run.waiting.pop(row.index)[2])
            save(row)
            bar.update()
    rows = tuple(run.rows[index] for index in range(len(run.rows)))
    return Ensemble(rows, run.counterexample, isinstance(graphs, str) and graphs == "all", resumed)


class _Run:
    """The rows that are known, and the graphs that wait for one."""

    def __init__(self, found: Iterator[Member], job: Job, file: RowFile | None) -> None:
        self.rows = file.read() if file else {}
        self.waiting: dict[int, Task] = {}
        self.counterexample: InterferenceGraph | None = None
        self._first_failure = math.inf
        self._coming = ((index, seed, graph) for index, (graph, seed) in enumerate(found))
        # Every saved row is matched with its graph before anything is written.
        needed, seen = max(self.rows, default=0) + 1, 0
        for index, seed, graph in islice(self._coming, needed):
            row, seen = self.rows.get(index), seen + 1
            if file and row and row.fingerprint != fingerprint(graph):
                raise file.refusal(f"its row {index} is for another graph")
            if row is None or (row.past_budget and row.budget < job.budget):
                self.waiting[index] = index, seed, graph
            else:
                self.record(row, graph)
        if not seen:
            raise ValueError("The ensemble has no graph. Give at least one.")
        if file and seen < needed:
            raise file.refusal(f"it has rows for {needed:,} graphs, and this run has {seen:,}")

    def tasks(self) -> Iterator[Task]:
        """The graphs that need a row. Each is in ``waiting`` until it has one."""
        for task in chain(list(self.waiting.values()), self._coming):
            self.waiting[task[0]] = task
            yield task

    def record(self, row: Row, graph: InterferenceGraph) -> None:
        """Keep the row, and the graph too if it is the first to fail."""
        self.rows[row.index] = row
        if row.claim == "failed" and row.index < self._first_failure:
            self._first_failure, self.counterexample = row.index, graph
