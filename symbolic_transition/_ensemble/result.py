"""The rows of an ensemble, and the laws and averages that follow from them."""

from __future__ import annotations

import math
import statistics
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

import sympy

from .. import __version__
from .._base.aliases import Data, NumberLike
from .._base.numbers import rational
from .._graph.interference import InterferenceGraph
from .proportions import Share, quantile_interval, share, standard_error
from .rows import KILLED, TOO_LARGE, Row, best_mean
from .statistic import Value, as_float, as_text

_Key = TypeVar("_Key")

_MOST_VALUES = 12  # in a table; past it comes a summary
_LONGEST_VALUE = 20
_LEVELS = ("0.05", "0.25", "0.5", "0.75", "0.95")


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
        return _text(self)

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


def data(result: Ensemble) -> Data:
    """The laws for JSON. What is past the budget, or not finite, is null."""
    failure = _first_failure(result)
    return {
        "version": __version__,
        "graphs": len(result.rows),
        "resumed": result.resumed,
        "past_budget": sum(row.past_budget for row in result.rows),
        "estimated": [
            {"index": row.index, "value": found.value, "standard_error": found.standard_error}
            for row in result.rows
            if (found := row.estimate)
        ],
        "killed_workers": [row.index for row in result.rows if row.status == KILLED],
        "d_star": _entries(result.d_star.items()),
        "clock_mean": _entries(_named(result.clock_mean, None)),
        "mean": _finite(result.mean),
        "standard_error": _finite(result.standard_error),
        "quantile_intervals": {p: list(map(_finite, result.quantile_interval(p))) for p in _LEVELS},
        "claim": _entries(result.claim.items()),
        "first_failure": failure and failure.index,
        "notes": list(result.notes),
    }


def _text(result: Ensemble) -> str:
    """The laws of d*, of E[S], of the statistic and of the claim's outcome."""
    resumed = f", of which {result.resumed:,} were already in the file" if result.resumed else ""
    parts = ["\n".join([f"Graphs: {len(result.rows):,}{resumed}", *result.notes])]
    parts.append(_law("d*", result.d_star.items(), result))
    if table := _short_law("E[S]", _named(result.clock_mean, "too large"), result):
        parts.append(table)
    else:
        rows = [[p, _span(result.quantile_interval(p))] for p in _LEVELS]
        parts.append(_table([["quantile of E[S]", _bounds(result)], *rows]))
    parts.append("\n".join(_average_lines(result)))
    if result.statistic:
        parts.append(_short_law("statistic", _named(result.statistic, "no value"), result))
        parts.append("\n".join(_statistic_lines(result)))
    if result.claim:
        parts.append(_law("claim", result.claim.items(), result))
    if failure := _first_failure(result):
        seed = "" if failure.seed is None else f" (seed {failure.seed})"
        parts.append(
            f"The first to fail is graph {failure.index}{seed}:\n{result.counterexample!r}"
        )
    return "\n\n".join(filter(None, parts))


def _average_lines(result: Ensemble) -> Iterator[str]:
    total = len(result.rows)
    if not math.isnan(result.mean):
        yield _average("E[S]", result.mean, result.standard_error, result)
    if estimated := sum(row.estimate is not None for row in result.rows):
        yield (
            f"Past the budget: {estimated:,} of {total:,} graphs. Their E[S] is estimated. The "
            "average includes them,\nand the intervals allow any value for them. Raise the budget "
            "to solve them."
        )
    if killed := [row for row in result.rows if row.status == KILLED]:
        left_out = sum(row.clock_mean is None and row.estimate is None for row in killed)
        yield (
            f"Graphs that killed workers: {len(killed):,}, the first being graph {killed[0].index}."
            f" The average leaves out {left_out:,}.\nLower the budget, or give the workers more "
            "memory, and run again."
        )


def _statistic_lines(result: Ensemble) -> Iterator[str]:
    known = [(row.statistic, row.index) for row in result.rows if row.statistic is not None]
    if values := [as_float(value) for value, _ in known]:
        error = standard_error(values, [], census=result.census)
        yield _average("the statistic", sum(values) / len(values), error, result)
        for name, end in ("Least", min), ("Greatest", max):
            value, index = known[values.index(end(values))]
            shown = as_text(value)
            shown = shown if len(shown) <= _LONGEST_VALUE else f"about {as_float(value):.6g}"
            yield f"{name}: {shown}, first on graph {index}"
    if missing := len(result.rows) - len(known):
        yield f"Graphs without a value of the statistic, which are left out: {missing:,}"


def _average(name: str, mean: float, error: float, result: Ensemble) -> str:
    exact = result.census and not error
    return f"Average of {name}: {mean:.5g}" + ("" if exact else f" +- {error:.2g} (standard error)")


def _first_failure(result: Ensemble) -> Row | None:
    return next((row for row in result.rows if row.claim == "failed"), None)


def _named(law: dict[Value | None, Share], rest: str | None) -> list[tuple[str | None, Share]]:
    return [(rest if value is None else as_text(value), share) for value, share in law.items()]


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _entries(law: Iterable[tuple[object, Share]]) -> list[Data]:
    return [{"value": value, **vars(share)} for value, share in law]


def _bounds(result: Ensemble) -> str:
    return "value" if result.census else "95% interval"


def _span(interval: tuple[float, float]) -> str:
    return " to ".join(dict.fromkeys(f"{end:.4g}" for end in interval))


def _short_law(title: str, law: list[tuple[str | None, Share]], result: Ensemble) -> str:
    """The table of a law, or nothing if it would be long."""
    short = len(law) <= _MOST_VALUES and all(len(str(name)) <= _LONGEST_VALUE for name, _ in law)
    return _law(title, law, result) if short else ""


def _law(title: str, law: Iterable[tuple[object, Share]], result: Ensemble) -> str:
    rows = [[title, "graphs", "share", "95% interval"]]
    for value, one in law:
        interval = "{:.4f} to {:.4f}".format(*one.interval)
        rows.append([str(value), f"{one.count:,}", f"{one.share:.4f}", interval])
    return _table([row[:3] for row in rows] if result.census else rows)


def _table(rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("   ".join(map(str.rjust, row, widths)) for row in rows)
