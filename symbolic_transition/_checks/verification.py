"""The paper's claims, decided on one graph."""

from __future__ import annotations

import textwrap
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import sympy

from .._analysis.analysis import Analysis, analyze
from .._base.aliases import Counting, Data
from .._base.budget import checked_budget
from .._base.errors import TooLarge
from .._base.numbers import fraction
from .._base.output import printable, progress_bar
from .._graph.interference import assumptions_of
from .._readers.convert import GraphLike
from .._report.summary import heading
from .claims import CLAIMS, Audit, Claim, Failed, NotRun

Outcome = Literal["held", "failed", "not run"]

DEFAULT_BUDGET = 5_000_000


@dataclass(frozen=True)
class Check:
    """One claim on one graph. It is false only if the claim failed.

    Attributes
    ----------
    name : str
        Its key in :attr:`Verification.checks`.
    source, statement : str
        Its place in the paper, and what it says.
    outcome : {"held", "failed", "not run"}
        What the check found.
    reason : str
        What was covered, what went wrong, or why the check was not run.
    witness : dict
        After a failure, the order, the signature, the node or the values that show it.
    past_budget : bool
        Whether the check applies to the graph, and was left out for its cost.
    """

    name: str
    source: str
    statement: str
    outcome: Outcome
    reason: str
    witness: Mapping[str, Any] = field(default_factory=dict, hash=False)
    past_budget: bool = False

    def __bool__(self) -> bool:
        return self.outcome != "failed"


@dataclass(frozen=True)
class Verification:
    """The result of :func:`verify`. It is true if no check failed. Print it for the details.

    Attributes
    ----------
    analysis : Analysis
        The analysis that was on trial.
    checks : dict
        Each :class:`Check`, by its name.

    Examples
    --------
    >>> import symbolic_transition as st
    >>> result = st.verify(st.graphs.paper_example())
    >>> bool(result), result.checks["frozen"].outcome
    (True, 'held')
    """

    analysis: Analysis
    checks: Mapping[str, Check] = field(hash=False)

    def __bool__(self) -> bool:
        return all(self.checks.values())

    def __str__(self) -> str:
        return _text(self)

    def __repr__(self) -> str:
        return f"<Verification: {_tally(self)}>"


def verify(
    graph: GraphLike | Analysis,
    *,
    U: Iterable[Hashable] | None = None,
    counting: Counting | None = None,
    budget: float | None = DEFAULT_BUDGET,
    progress: bool | None = None,
) -> Verification:
    """Run each claim of the paper that can be decided on this graph.

    Each claim is set against a separate computation, in exact arithmetic. The wait of each node of
    V is checked too, against the Markov chain of the network with frozen queues.

    Parameters
    ----------
    graph, U
        As in :func:`analyze`. An analysis may stand for its graph.
    counting
        How twins are counted. The default is that of the analysis, or ``"forks"``.
    budget
        The limit on each computation, by default a few seconds of work. ``None`` lifts it.
    progress
        Forces the progress bar on or off.

    Returns
    -------
    Verification
        Each of its checks has ``"held"``, has ``"failed"`` with a witness, or was ``"not run"``,
        because it does not apply or would pass the budget.

    Raises
    ------
    GraphError
        If the graph is not bipartite, or does not say which side is U.

    Examples
    --------
    >>> twins = {"v": ["a", "b"], "w": ["a", "b"]}
    >>> verify(twins)
    <Verification: 9 held, 0 failed, 0 not run>
    >>> [name for name, check in verify(twins, counting="nodes").checks.items() if not check]
    ['complete', 'frozen']
    """
    counting = counting or (graph.counting if isinstance(graph, Analysis) else "forks")
    analysis = analyze(graph, U=U, counting=counting, budget=budget, progress=progress)
    audit, checks = Audit(analysis, checked_budget(budget), progress), {}
    with progress_bar("Verifying", len(CLAIMS), " checks", progress) as bar:
        for claim in CLAIMS:
            checks[claim.name] = _decide(claim, audit)
            bar.update()
    return Verification(analysis, checks)


def _decide(claim: Claim, audit: Audit) -> Check:
    about = claim.name, claim.source, claim.statement
    try:
        return Check(*about, "held", claim.check(audit))
    except Failed as failure:
        return Check(*about, "failed", str(failure), failure.witness)
    except NotRun as reason:
        return Check(*about, "not run", str(reason))
    except TooLarge as error:
        return Check(*about, "not run", error.cause, past_budget=True)


def data(verification: Verification) -> Data:
    """The checks for JSON. ``clock_mean`` is null if it is past the budget."""
    try:
        clock_mean = str(verification.analysis.clock.mean())
    except TooLarge:
        clock_mean = None
    checks = [vars(check) | {"witness": _witness(check)} for check in verification.checks.values()]
    result = {"clock_mean": clock_mean, "ok": bool(verification), "checks": checks}
    return heading(verification.analysis) | result


def _tally(verification: Verification) -> str:
    """The number of checks with each outcome."""
    counts = Counter(check.outcome for check in verification.checks.values())
    return f"{counts['held']} held, {counts['failed']} failed, {counts['not run']} not run"


def _text(verification: Verification) -> str:
    """Each check with its outcome, its reason and its witness, then the tally."""
    lines = []
    for check in verification.checks.values():
        outcome = check.outcome if check else check.outcome.upper()
        lines.append(f"{outcome:9}{check.name} ({check.source})")
        details = [check.statement, check.reason]
        if witness := _witness(check):
            shown = {name: _shown(value) for name, value in witness.items()}
            details.append("Witness: " + "; ".join(f"{n}={value}" for n, value in shown.items()))
        for detail in details:
            lines += textwrap.wrap(detail, 100, initial_indent=" " * 9, subsequent_indent=" " * 9)
    lines += ["", *assumptions_of(verification.analysis.graph), f"{_tally(verification)}."]
    if any(check.past_budget for check in verification.checks.values()):
        lines.append(
            "To run more checks, raise the budget: verify(graph, budget=...), or --budget."
        )
    return "\n".join(lines)


def _witness(check: Check) -> Data:
    return {name: _plain(value) for name, value in check.witness.items()}


def _plain(value: object) -> str | list[str]:
    if isinstance(value, tuple):
        return list(map(str, value))
    return fraction(value) if isinstance(value, sympy.Rational) else str(value)


def _shown(value: str | list[str]) -> str:
    if isinstance(value, str):
        return value
    return ", ".join(map(printable, value))
