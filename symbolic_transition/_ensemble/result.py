"""The rows of an ensemble, and the laws and averages that follow from them."""

from __future__ import annotations

import math
import statistics
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

import sympy

from .._analysis.estimate import Estimate
from .._base.aliases import BetaLike, Data, NumberLike
from .._base.errors import require
from .._base.numbers import rational
from .._base.options import whole
from .._graph.interference import InterferenceGraph
from .._random.finite import RandomGraph
from .._random.large import LargeGraph
from .._random.results import starving
from . import summary
from .proportions import Share, quantile_interval, share, standard_error
from .rows import NO_CLOCK, TOO_LARGE, Row, best_mean, level_counts
from .statistic import Value, as_float, by_name

if TYPE_CHECKING:
    import pandas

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
        What was computed again although the file had it, and why; and a caution on :attr:`mean`.
    model : RandomGraph, LargeGraph or None
        The model of which the graphs are samples, if its theory is known.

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
    model: RandomGraph | LargeGraph | None = field(default=None, compare=False)

    @cached_property
    def by_d_star(self) -> dict[int, Ensemble]:
        """For each ``d*``, the ensemble of the graphs that have it."""
        return {
            d: of_rows(tuple(row for row in self.rows if row.d_star == d), self.census)
            for d in self.d_star
        }

    @cached_property
    def d_star(self) -> dict[int, Share]:
        """The law of ``d*``, which is never past the budget."""
        return self._law([row.d_star for row in self.rows], int)

    @cached_property
    def clock_mean(self) -> dict[sympy.Rational | None, Share]:
        """The law of the exact E[S]. Graphs that are past the budget come last, under ``None``."""
        return self._law_of_numbers(r.clock_mean for r in self.rows if r.status != NO_CLOCK)

    @cached_property
    def statistic(self) -> dict:
        """The law of the statistic, if any. Graphs without a value come last, under ``None``.

        If the statistic returns a dict, this is a dict from each name to such a law.
        """
        if any(isinstance(row.statistic, dict) for row in self.rows):
            return {name: self._law_of_numbers(own) for name, own in self._statistics.items()}
        asked = (row for row in self.rows if row.statistic_kind)
        return self._law_of_numbers(by_name(row.statistic).get("statistic") for row in asked)

    @cached_property
    def averages(self) -> dict[str, Estimate]:
        """The average of each statistic, where it has a value. A single one is ``"statistic"``."""
        known = {n: [v for v in own if v is not None] for n, own in self._statistics.items()}
        return {n: self._average(list(map(as_float, own))) for n, own in known.items() if own}

    def above(self, level: int) -> Estimate:
        """Give the average share of V whose level is higher than ``level``."""
        first = whole(level, "level", 0) + 1
        return self._average([sum(counts[first:]) / sum(counts) for counts in self._levels])

    def starved(self, beta: BetaLike) -> Estimate:
        """Give the average share of V that waits for a time of order r, at a β or an activation."""
        return self.above(int(min(starving(beta)[0], max(self.d_star))))

    def to_pandas(self) -> pandas.DataFrame:
        """Give a frame with one row a graph. E[S], or its estimate, and fractions become floats.

        Each statistic has a column. It needs the ``tables`` extra.
        """
        names = "index", "seed", "U", "V", "edges", "d_star", "status", "claim"
        columns: Data = {name: [getattr(row, name) for row in self.rows] for name in names}
        columns = {name: cells for name, cells in columns.items() if cells[0] is not None}
        if max(columns.get("seed", [0])) >= 2**63:
            columns["seed"] = list(map(str, columns["seed"]))
        columns["clock_mean"] = [_plain(best_mean(row)) for row in self.rows]
        columns["standard_error"] = [
            row.estimate.standard_error if row.estimate else mean * 0
            for row, mean in zip(self.rows, columns["clock_mean"], strict=True)
        ]
        for name, values in self._statistics.items():
            taken = name in columns or name == "value"
            columns[f"statistic_{name}" if taken else name] = list(map(_plain, values))
        return require("pandas", "tables").DataFrame(columns)

    @cached_property
    def claim(self) -> dict[str, Share]:
        """The law of the claim's outcome: ``"failed"``, ``"held"`` or ``"too large"``."""
        outcomes = [row.claim for row in self.rows if row.claim]
        decided = [outcome for outcome in outcomes if outcome != TOO_LARGE]
        law = self._law(decided, str, ["failed", "held"] if outcomes else [])
        return law | self._rest(TOO_LARGE, len(outcomes) - len(decided))

    @property
    def mean(self) -> float:
        """The average of E[S], with its estimate for a graph that is past the budget.

        E[S] multiplies a power of r that depends on ``d*``, so compare it within :attr:`by_d_star`.
        With ``clock=False`` it is NaN.
        """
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
        return summary.text(self)

    def __repr__(self) -> str:
        late = sum(row.past_budget for row in self.rows)
        return f"<Ensemble of {len(self.rows):,} graphs, {late:,} past the budget>"

    @cached_property
    def _means(self) -> list[float]:
        return [mean for mean in map(best_mean, self.rows) if mean is not None]

    @cached_property
    def _exact(self) -> list[float]:
        return sorted(as_float(row.clock_mean) for row in self.rows if row.clock_mean is not None)

    @cached_property
    def _levels(self) -> list[tuple[int, ...]]:
        return [row.levels or level_counts(row.graph) for row in self.rows]

    @cached_property
    def _statistics(self) -> dict[str, list[Value | None]]:
        answers = [by_name(row.statistic) for row in self.rows]
        names = dict.fromkeys(name for answer in answers for name in answer)
        return {name: [answer.get(name) for answer in answers] for name in names}

    def _average(self, values: list[float]) -> Estimate:
        return Estimate(sum(values) / len(values), standard_error(values, [], census=self.census))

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


def of_rows(
    rows: tuple[Row, ...],
    census: bool,
    resumed: int = 0,
    notes: tuple[str, ...] = (),
    model: RandomGraph | LargeGraph | None = None,
) -> Ensemble:
    """The ensemble of these rows."""
    counterexample = next((row.graph for row in rows if row.claim == "failed"), None)
    if len({row.d_star for row in rows if row.status != NO_CLOCK}) > 1:
        notes += (summary.UNLIKE,)
    return Ensemble(rows, counterexample, census, resumed, notes, model)


def _plain(value: Value | None) -> float:
    if value is None:
        return math.nan
    return value if isinstance(value, int) and abs(value) < 2**63 else as_float(value)


class Sweep(Mapping[Hashable, Ensemble]):
    """The result of :func:`sweep`: a mapping from each value to its ensemble. Print it for a table.

    Attributes
    ----------
    build : callable or None
        The function that made the models. A pickled sweep leaves it out.
    """

    def __init__(self, ensembles: dict[Hashable, Ensemble], build: Callable | None = None) -> None:
        self._ensembles, self.build = ensembles, build

    def to_pandas(self) -> pandas.DataFrame:
        """Give the frames of :meth:`Ensemble.to_pandas` as one, with a first column ``value``."""
        frames = [found.to_pandas() for found in self.values()]
        for value, frame in zip(self, frames, strict=True):
            plain = _plain(value) if isinstance(value, Fraction | sympy.Number) else value
            frame.insert(0, "value", [plain] * len(frame))
        return require("pandas", "tables").concat(frames, ignore_index=True)

    def __getitem__(self, value: Hashable) -> Ensemble:
        return self._ensembles[value]

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._ensembles)

    def __len__(self) -> int:
        return len(self._ensembles)

    def __reduce__(self) -> tuple[type, tuple[object]]:
        return Sweep, (self._ensembles,)

    def __str__(self) -> str:
        return summary.of_sweep(self)

    def __repr__(self) -> str:
        graphs = sum(len(found.rows) for found in self.values())
        return f"<Sweep over {len(self):,} values, {graphs:,} graphs>"
