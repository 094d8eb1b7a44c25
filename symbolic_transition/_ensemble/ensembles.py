"""An analysis, a claim or a statistic over many graphs."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from contextlib import ExitStack, closing
from itertools import chain

from .._analysis.analysis import analyze
from .._base.aliases import Counting, NumberLike, SeedLike
from .._base.budget import DEFAULT_BUDGET, checked_budget
from .._base.options import checked_workers
from .._base.output import progress_bar
from .._checks.search import Predicate, check_callable
from .._graph.interference import InterferenceGraph
from .._random.finite import RandomGraph
from .._random.large import LargeGraph
from .._readers.convert import GraphLike
from . import parallel
from .job import Job, Statistic
from .labels import label
from .members import members, model_of
from .result import Ensemble, of_rows
from .row_file import RowFile
from .row_format import MadeWith
from .run import Run


def ensemble(
    graphs: str | os.PathLike[str] | Iterable[GraphLike] | RandomGraph | LargeGraph,
    *,
    claim: Callable[[InterferenceGraph], object] | None = None,
    statistic: Callable[[InterferenceGraph], object] | None = None,
    clock: bool = True,
    output: str | os.PathLike[str] | None = None,
    counting: Counting = "forks",
    budget: float | None = DEFAULT_BUDGET,
    workers: int | None = None,
    progress: bool | None = None,
    **family: NumberLike | SeedLike,
) -> Ensemble:
    """Find ``d*`` and E[S], and run a claim or a statistic, on each of many graphs.

    Parameters
    ----------
    graphs : model, str or iterable of graphs
        A model of ``st.random_graphs``; any graphs, such as ``read_graphs(path)`` or
        ``graphs.every(m, n)``; or the name of a family: ``"gnp"``, ``"fixed-degree"``,
        ``"geometric"``, or ``"all"`` for each of the 2^(m·n) graphs on named nodes.
    claim : callable, optional
        A function from a graph to true or false. If it raises :class:`TooLarge` its outcome is
        ``"too large"``, and a failed ``assert`` is ``"failed"``.
    statistic : callable, optional
        A function from a graph to a real number, or to a dict of them, which becomes
        ``row.statistic``. An exact number stays exact.
    clock : bool, default True
        Whether to find E[S]. Without it a graph takes time linear in its edges.
    output : path, optional
        A CSV file that gets each row as soon as it is known. If the file exists, the run goes on
        from it, and retries the rows that passed a lower budget. A claim or a statistic that may
        have changed unseen, as one that reads a file, is run again on every row.
    counting : {"forks", "nodes"}, default "forks"
        How twins are counted in E[S], as in :func:`analyze`.
    budget : float or None
        The limit on the exact E[S] of each graph. Past it, E[S] is estimated from sampled paths.
    workers : int, optional
        The number of processes. By default, or with -1, there is one for each core. Within
        ``joblib.parallel_config(backend="dask")`` the work goes to that cluster. The rows are the
        same either way.
    progress : bool, optional
        Whether to show a bar. By default a long run has one on a terminal or in a notebook.
    **family
        For a family, the numbers of nodes ``m`` in U and ``n`` in V. The three random families
        take ``p``, ``d`` and ``radius`` in turn, a ``count`` (1,000 by default), and a ``seed``
        (0), which may be a random generator. A model takes those two, and a large one ``n`` too.

    Returns
    -------
    Ensemble
        The rows, and the laws of their values.

    Raises
    ------
    ValueError
        For a bad option, for an output file from other graphs, another claim or another
        statistic, and for one that another run is writing. The file is then not changed.
    TypeError
        If the claim or the statistic is no function, or returns the wrong kind of value.
    OSError
        If the file cannot be written, or a worker process or the cluster is lost.

    Examples
    --------
    >>> result = ensemble("all", m=2, n=2, workers=1)
    >>> {d: share.count for d, share in result.d_star.items()}
    {0: 1, 1: 12, 2: 3}
    >>> paths = ensemble("all", m=2, n=2, statistic=lambda g: analyze(g).count_paths(), workers=1)
    >>> paths.rows[7].graph, paths.rows[7].statistic
    (InterferenceGraph({'v1': ['u1', 'u2'], 'v2': ['u1']}), 1)
    """
    found = ensembles(
        {"": ("", graphs)},
        claim=claim,
        statistic=statistic,
        clock=clock,
        output=output,
        counting=counting,
        budget=budget,
        workers=workers,
        progress=progress,
        **family,
    )
    return found[0]


def ensembles(
    sources: dict[str, tuple[str, object]],
    *,
    claim: Predicate | None = None,
    statistic: Statistic | None = None,
    clock: bool = True,
    output: str | os.PathLike[str] | None = None,
    counting: Counting = "forks",
    budget: float | None = DEFAULT_BUDGET,
    workers: int | None = None,
    progress: bool | None = None,
    **family: object,
) -> list[Ensemble]:
    """One run over several sources of graphs. Each has a value's text, and goes by its digest."""
    if claim is not None:
        check_callable(claim)
    if statistic is not None and not callable(statistic):
        raise TypeError(
            "A statistic is a function from a graph to a number, such as "
            f"lambda graph: st.analyze(graph).count_paths(), not {statistic!r}."
        )
    analyze({"v": []}, counting=counting)  # refuses an unknown count before a file is made
    job = Job(claim, statistic, counting, checked_budget(budget), bool(clock))
    checked_workers(workers)
    found = {point: members(source, family) for point, (_, source) in sources.items()}
    counts = [count for _, count in found.values()]
    total = None if None in counts else sum(filter(None, counts))
    values = {point: text for point, (text, _) in sources.items()}
    file, cautions = (None, []) if output is None else _file(output, job, values)
    with ExitStack() as stack:
        if file:
            stack.enter_context(file.locked())
        saved = file.read() if file else {}
        runs = {p: Run(graphs, p, job, file, saved.get(p, {})) for p, (graphs, _) in found.items()}
        save = stack.enter_context(file.appending()) if file else lambda row: None
        title = "Ensemble" if "" in runs else "Sweep"
        bar = stack.enter_context(progress_bar(title, total, " graphs", progress))
        bar.n = bar.initial = bar.last_print_n = sum(len(run.rows) for run in runs.values())
        tasks = chain.from_iterable(run.tasks() for run in runs.values())
        for row in stack.enter_context(closing(parallel.results(job, tasks, int(workers or -1)))):
            save(runs[row.point].record(row))
            bar.update()
    return [
        of_rows(
            run.finished(),
            isinstance(source, str) and source == "all",
            run.resumed,
            (*run.notes(), *(cautions if run.resumed else ())),
            model_of(source, family),
        )
        for run, (_, source) in zip(runs.values(), sources.values(), strict=True)
    ]


def _file(
    output: str | os.PathLike[str], job: Job, values: dict[str, str]
) -> tuple[RowFile, list[str]]:
    """The file of a job, and a note on each function whose saved results cannot be trusted."""
    labels, notes = [], []
    for role, function in ("claim", job.claim), ("statistic", job.statistic):
        found, unknown = label(function)
        labels.append(found)
        if unknown:
            notes.append(
                f"The {role} uses {unknown[0]}, so it may have changed since it was saved."
            )
    return RowFile(output, MadeWith(job.counting, *labels), values), notes
