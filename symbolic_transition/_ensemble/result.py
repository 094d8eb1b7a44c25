"""The rows of an ensemble, and the laws and averages that follow from them."""

from __future__ import annotations

import math
import statistics
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

import sympy

from .._base.aliases import NumberLike
from .._base.numbers import rational
from .._graph.interference import InterferenceGraph
from . import frequencies
from .proportions import Share, quantile_interval, share, standard_error
from .rows import TOO_LARGE, Row, best_mean
from .statistic import Value, as_float

_Key = TypeVar("_Key")


@dataclass(frozen=True)
class Ensemble:
    """The result of :func:`ensemble`. Print it for the tables.

    A law is a dict from each value to its :class:`Share`. Intervals take the graphs as independent
    draws, except in the family ``"all"``, and allow any value for a graph that is past the budget.
    Two results are equal if they have the same rows, however these were come by.

    Attributes
    ----------
    rows : tuple of Row
        One for each graph, in order.
    counterexample : InterferenceGraph or None
        The first graph on which the claim failed.
    census : bool
        Whether the rows are all the graphs of their kind, and not a sample.
    resumed : int
        How many rows had their ``d*`` and E[S] from the output file.
    notes : tuple of str
        What was computed again although the file had it, and why.

    Examples
    --------
    >>> import symbolic_transition as st
    >>> result = st.ensemble("all", m=2, n=1, workers=1)
    >>> result.mean, result.clock_mean[1].count
    (0.75, 3)
    """

    rows: tuple[Row, ...]
    counterexample: InterferenceGraph | None = field(compare=False)
    census: bool
    resumed: int = field(compare=False)
    notes: tuple[str, ...] = field(default=(), compare=False)

    @cached_property
    def d_star(self) -> dict[int, Share]:
        """The law of ``d*``, which is never past the budget."""
        return self._law([row.d_star for row in self.rows], int)

    @cached_property
    def clock_mean(self) -> dict[sympy.Rational | None, Share]:
        """The law of the exact E[S]. Graphs that are past the budget come last, under ``None``."""
        return self._law_of_numbers(row.clock_mean for row in self.rows)

    @cached_property
    def statistic(self) -> dict[Value | None, Share]:
        """The law of the statistic, if any. Graphs without a value come last, under ``None``."""
        return self._law_of_numbers(row.statistic for row in self.rows if row.statistic_kind)

    @cached_property
    def claim(self) -> dict[str, Share]:
        """The law of the claim's outcome: ``"failed"``, ``"held"`` or ``"too large"``."""
        outcomes = [row.claim for row in self.rows if row.claim]
        decided = [outcome for outcome in outcomes if outcome != TOO_LARGE]
        law = self._law(decided, str, ["failed", "held"] if outcomes else [])
        return law | self._rest(TOO_LARGE, len(outcomes) - len(decided))

    @property
    def mean(self) -> float:
        """The average of E[S], with its estimate for a graph that is past the budget."""
        return statistics.fmean(self._means) if self._means else math.nan

    @property
    def standard_error(self) -> float:
        """The standard error of :attr:`mean`, from the choice of graphs and from the estimates.

        It is infinite for a sample of one.
        """
        errors = [row.estimate.standard_error for row in self.rows if row.estimate]
        return standard_error(self._means, errors, census=self.census)

    def quantile_interval(self, p: NumberLike) -> tuple[float, float]:
        """A 95% interval for a quantile of E[S], whatever its law.

        Parameters
        ----------
        p : number
            The level of the quantile, such as 0.5 for the median.

        Returns
        -------
        tuple of float
            Two order statistics of the exact values. They allow any value for the other graphs.

        Raises
        ------
        ValueError
            Unless 0 < p < 1.

        Examples
        --------
        >>> import symbolic_transition as st
        >>> st.ensemble("gnp", m=6, n=6, p=0.5, count=200, workers=1).quantile_interval(0.5)
        (0.5, 1.0)
        """
        level = rational(p, "p")
        if not 0 < level < 1:
            raise ValueError(f"p is a probability: give a value between 0 and 1, not {p}.")
        unknown = len(self.rows) - len(self._exact)
        low, high = quantile_interval(self._exact, level, unknown=unknown, census=self.census)
        return float(low), float(high)

    def __str__(self) -> str:
        return frequencies.text(self)

    def __repr__(self) -> str:
        late = sum(row.past_budget for row in self.rows)
        return f"<Ensemble of {len(self.rows):,} graphs, {late:,} past the budget>"

    @cached_property
    def _means(self) -> list[float]:
        return [mean for mean in map(best_mean, self.rows) if mean is not None]

    @cached_property
    def _exact(self) -> list[float]:
        return sorted(as_float(row.clock_mean) for row in self.rows if row.clock_mean is not None)

    def _law_of_numbers(self, values: Iterable[Value | None]) -> dict[Value | None, Share]:
        given = list(values)
        known = [value for value in given if value is not None]
        return self._law(known, as_float) | self._rest(None, len(given) - len(known))

    def _law(
        self, known: list[_Key], key: Callable[[_Key], float | str], always: Iterable[_Key] = ()
    ) -> dict[_Key, Share]:
        counts, total = Counter(known), len(self.rows)
        return {
            value: share(counts[value], total, unknown=total - len(known), census=self.census)
            for value in sorted([*counts, *set(always) - set(counts)], key=key)
        }

    def _rest(self, name: _Key, count: int) -> dict[_Key, Share]:
        return {name: share(count, len(self.rows), census=self.census)} if count else {}
