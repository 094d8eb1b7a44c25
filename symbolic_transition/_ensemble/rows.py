"""One graph's row in an ensemble."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

import sympy

from .._analysis.estimate import Estimate
from .._graph.interference import InterferenceGraph, forks_of
from .._greedy.step import peel
from .identity import digest
from .members import Member
from .statistic import Answer, as_float, as_text

TOO_LARGE = "too large"
KILLED = "killed workers"
NO_CLOCK = "no clock"


@dataclass(frozen=True, slots=True, repr=False)
class Row:
    """What an ensemble found for one graph.

    Attributes
    ----------
    index : int
        The place of the graph in the ensemble, from 0.
    seed : int or None
        In a random family, the seed with which its function in ``st.graphs`` gives this graph.
    U, V, edges : int
        The numbers of nodes on each side, and of edges.
    d_star : int
        The largest degree that the greedy algorithm meets.
    clock_mean : sympy.Rational or None
        The exact E[S], or ``None`` if it is past the budget or was not asked for.
    claim : str or None
        ``"held"``, ``"failed"`` or ``"too large"``; ``None`` without a claim.
    budget : float
        The budget that the row was computed with.
    fingerprint : str
        A digest of the edges, by which a resumed run knows the graph.
    status : str
        ``"ok"`` if E[S] is exact, ``"estimated"`` if it is past the budget, ``"no clock"`` with
        ``clock=False``, and ``"killed workers"`` if a Dask cluster gave the graph up.
    estimate : Estimate or None
        In place of an exact E[S], its estimated ``value`` and ``standard_error``.
    statistic : int, float, Fraction, sympy number, dict of those, or None
        What the statistic returned, with a ``Formula`` as its sympy number. It is ``None`` without
        a statistic, and if that returned NaN or raised ``TooLarge``.

    Examples
    --------
    >>> import symbolic_transition as st
    >>> (row,) = st.ensemble([{"v": ["a", "b"], "w": ["c", "d"]}], workers=1).rows
    >>> row
    Row(index=0, seed=None, U=4, V=2, edges=4, d_star=2, clock_mean=3/2, claim=None)
    >>> row.graph
    InterferenceGraph({'v': ['a', 'b'], 'w': ['c', 'd']})
    """

    index: int
    seed: int | None
    U: int
    V: int
    edges: int
    d_star: int
    clock_mean: sympy.Rational | None
    claim: str | None
    budget: float
    fingerprint: str
    status: str = "ok"
    estimate: Estimate | None = None
    statistic: Answer | None = None
    # The rest is for resuming: the statistic's type, or why it has no value; a digest of the nodes'
    # names, on which a claim may depend; the means to make the graph; a digest of a sweep's value;
    # and, from a run without the clock, the number of nodes of V at each level.
    statistic_kind: str | None = None
    names: str = field(default="", compare=False)
    member: Member | None = field(default=None, compare=False)
    point: str = field(default="", compare=False)
    levels: tuple[int, ...] = field(default=(), compare=False)

    @property
    def graph(self) -> InterferenceGraph:
        """The graph. It is made anew each time, so that a long sweep takes little memory."""
        if self.member is None:
            raise ValueError("Only a row from an ensemble has a graph.")
        return self.member.graph()

    @property
    def past_budget(self) -> bool:
        """Whether the exact E[S], the claim or the statistic was left out for its cost."""
        no_mean = self.clock_mean is None and self.status != NO_CLOCK
        return no_mean or TOO_LARGE in (self.claim, self.statistic_kind)

    def __repr__(self) -> str:
        mean = None if self.clock_mean is None else as_text(self.clock_mean)
        more = "" if self.status == "ok" else f", status={self.status!r}"
        more += "" if self.estimate is None else f", estimate={self.estimate}"
        if self.statistic is not None:
            several = isinstance(self.statistic, dict)
            more += f", statistic={self.statistic if several else as_text(self.statistic)}"
        return (
            f"Row(index={self.index}, seed={self.seed}, U={self.U}, V={self.V}, edges={self.edges}"
            f", d_star={self.d_star}, clock_mean={mean}, claim={self.claim!r}{more})"
        )


def best_mean(row: Row) -> float | None:
    """E[S] as a float, exact or estimated."""
    if row.clock_mean is not None:
        return as_float(row.clock_mean)
    return None if row.estimate is None else row.estimate.value


def level_counts(graph: InterferenceGraph) -> tuple[int, ...]:
    """The number of nodes of V at each level from 0 to d*."""
    counts = Counter(peel(forks_of(graph)).of_fork)
    return tuple(counts[level] for level in range(max(counts) + 1))


def fingerprint(graph: InterferenceGraph) -> str:
    """A digest of the edges, by which a resumed run knows its graphs."""
    return f"g{digest((len(graph.U), forks_of(graph)))}"


def names_digest(graph: InterferenceGraph) -> str:
    """A digest of the names of the nodes."""
    return f"n{digest((graph.U, graph.V))}"
