"""One graph's row in an ensemble, and the job that computes it on any worker."""

from __future__ import annotations

import functools
import hashlib
import re
from dataclasses import dataclass, field
from types import CodeType
from typing import Any

import sympy

from .._analysis.analysis import analyze
from .._base.aliases import Counting
from .._base.errors import TooLarge
from .._checks.predicates import Predicate, holds
from .._checks.verification import Verification
from .._graph.interference import Forks, InterferenceGraph, forks_of, from_indices

TOO_LARGE = "too large"

_REMEMBERED_UP_TO = 64  # nodes and edges: only small graphs come twice


@dataclass(frozen=True, slots=True)
class Row:
    """What an ensemble found for one graph."""

    #: The place of the graph in the ensemble, from 0.
    index: int
    #: In a random family, the seed with which its function in ``st.graphs`` gives this graph.
    seed: int | None
    U: int
    V: int
    edges: int
    d_star: int
    #: E[S], or ``None`` if it is past the budget.
    clock_mean: sympy.Rational | None
    #: ``"held"``, ``"failed"`` or ``"too large"``; ``None`` without a claim.
    claim: str | None
    #: The budget that the row was computed with.
    budget: float = field(repr=False)
    #: A digest of the edges, by which a resumed run knows the graph.
    fingerprint: str = field(repr=False)

    @property
    def past_budget(self) -> bool:
        """Whether E[S] or the claim was left out for its cost."""
        return self.clock_mean is None or self.claim == TOO_LARGE


@dataclass(frozen=True)
class Job:
    """What to do with each graph."""

    claim: Predicate | None
    counting: Counting
    budget: float

    def run(self, task: tuple[int, int | None, InterferenceGraph]) -> Row:
        """The row of one graph.

        The task is one tuple because joblib's Dask backend moves a large argument of any other
        type to a single worker, with which it would be lost.
        """
        index, seed, graph = task
        edges, forks = graph.number_of_edges(), tuple(sorted(forks_of(graph)))
        solve = _remembered if edges + len(forks) <= _REMEMBERED_UP_TO else _solve
        found = solve(len(graph.U), forks, self.counting, self.budget)
        sizes = len(graph.U), len(graph.V), edges
        return Row(
            index, seed, *sizes, *found, self._outcome(graph), self.budget, fingerprint(graph)
        )

    def _outcome(self, graph: InterferenceGraph) -> str | None:
        if (claim := self.claim) is None:
            return None
        try:
            return "held" if holds(lambda graph: _decided(claim(graph)), graph) else "failed"
        except TooLarge:
            return TOO_LARGE

    def claim_label(self) -> str:
        """The claim's name, and a digest that changes with its code and its plain arguments."""
        if self.claim is None:
            return ""
        name = getattr(getattr(self.claim, "func", self.claim), "__name__", "claim")
        return f"{re.sub(r'[^A-Za-z0-9_]', '', name)}:{_digest(_described(self.claim))}"


def fingerprint(graph: InterferenceGraph) -> str:
    """A digest of the edges, by which a resumed run knows its graphs."""
    return f"g{_digest((len(graph.U), forks_of(graph)))}"


def _decided(answer: Any) -> Any:
    """The answer, unless it is a verification that passed by leaving out costly checks."""
    if isinstance(answer, Verification) and answer:
        for check in answer.checks.values():
            if check.past_budget:
                raise TooLarge(check.reason)
    return answer


def _solve(
    m: int, forks: Forks, counting: Counting, budget: float
) -> tuple[int, sympy.Rational | None]:
    graph = from_indices(range(m), range(len(forks)), forks)
    analysis = analyze(graph, counting=counting, budget=budget, progress=False)
    try:
        return analysis.d_star, analysis.clock.mean().expr
    except TooLarge:
        return analysis.d_star, None


_remembered = functools.lru_cache(maxsize=20_000)(_solve)


def _digest(value: object) -> str:
    return hashlib.blake2b(repr(value).encode(), digest_size=6).hexdigest()


def _described(value: Any, depth: int = 6) -> Any:
    """A function or a value without anything that differs between two runs, such as an address."""
    parts: Any
    if value is None or isinstance(value, str | bytes | int | float | sympy.Basic):
        return repr(value)
    if depth == 0:
        return ""
    if isinstance(value, functools.partial):
        keywords = (pair for pair in value.keywords.items() if pair[0] != "budget")
        parts = [value.func, value.args, *sorted(keywords)]  # a new budget is no new claim
    elif isinstance(value, CodeType):
        parts = [value.co_code, value.co_consts, " ".join(value.co_names)]
    elif isinstance(code := getattr(value, "__code__", None), CodeType):
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        used = [value.__globals__.get(name) for name in code.co_names]
        numbers = [other for other in used if isinstance(other, str | int | float | sympy.Basic)]
        parts = [code, value.__defaults__, *cells, *numbers]
    elif isinstance(value, tuple):
        parts = value
    else:
        return type(value).__name__
    return [_described(part, depth - 1) for part in parts]
