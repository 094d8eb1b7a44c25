"""The paper's claims, decided on one graph."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from .._analysis.analysis import Analysis, analyze
from .._base.aliases import Counting
from .._base.budget import checked_budget
from .._base.errors import TooLarge
from .._base.output import progress_bar
from .._graph.convert import GraphLike
from .._graph.interference import Node
from . import verification_text
from .claims import CLAIMS, Claim, Failed, NotRun, Subject

Outcome = Literal["held", "failed", "not run"]

DEFAULT_BUDGET = 5_000_000


@dataclass(frozen=True)
class Check:
    """One claim on one graph. It is false only if the claim failed."""

    name: str
    #: Its place in the paper.
    source: str
    statement: str
    outcome: Outcome
    #: What was covered, what went wrong, or why the check was not run.
    reason: str
    #: After a failure: the order, the signature or the values that show it.
    witness: Mapping[str, Any] = field(default_factory=dict)
    #: Whether the check applies to the graph, and was left out for its cost.
    past_budget: bool = False

    def __bool__(self) -> bool:
        return self.outcome != "failed"


@dataclass(frozen=True, eq=False)
class Verification:
    """The result of :func:`verify`. It is true if no check failed. Print it for the details."""

    analysis: Analysis
    #: Each check, by its name.
    checks: Mapping[str, Check]

    def __bool__(self) -> bool:
        return all(self.checks.values())

    def __str__(self) -> str:
        return verification_text.text(self)

    def __repr__(self) -> str:
        return f"<Verification: {verification_text.tally(self)}>"


def verify(
    graph: GraphLike,
    *,
    U: Iterable[Node] | None = None,
    counting: Counting = "forks",
    budget: float | None = DEFAULT_BUDGET,
    progress: bool | None = None,
) -> Verification:
    """Run each claim of the paper that can be decided on this graph.

    The arguments are those of :func:`analyze`. Each check has ``"held"``, has ``"failed"`` with a
    witness, or was ``"not run"``, because it does not apply or would pass the ``budget``. That
    holds for each computation, and is by default a few seconds of work.

    >>> twins = {"v": ["a", "b"], "w": ["a", "b"]}
    >>> verify(twins)
    <Verification: 9 held, 0 failed, 0 not run>
    >>> [name for name, check in verify(twins, counting="nodes").checks.items() if not check]
    ['complete', 'frozen']
    """
    analysis = analyze(graph, U=U, counting=counting, budget=budget, progress=progress)
    subject, checks = Subject(analysis, checked_budget(budget)), {}
    with progress_bar("Verifying", len(CLAIMS), " checks", progress) as bar:
        for claim in CLAIMS:
            checks[claim.name] = _decide(claim, subject)
            bar.update()
    return Verification(analysis, checks)


def _decide(claim: Claim, subject: Subject) -> Check:
    about = claim.name, claim.source, claim.statement
    try:
        return Check(*about, "held", claim.check(subject))
    except Failed as failure:
        return Check(*about, "failed", str(failure), failure.witness)
    except NotRun as reason:
        return Check(*about, "not run", str(reason))
    except TooLarge as error:
        cause = str(error).partition(". ")[0].rstrip(".")  # the ways on are for other commands
        return Check(*about, "not run", f"{cause}.", past_budget=True)
