"""The rows of an ensemble, and the laws and averages that follow from them."""

from __future__ import annotations

import math
import statistics
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING, TypeVar

import sympy

from .. import __version__
from .._analysis.estimate import Estimate
from .._base.aliases import BetaLike, Data, NumberLike
from .._base.errors import TooLarge, require
from .._base.numbers import rational
from .._base.options import whole
from .._base.output import printable
from .._formula.formula import Formula
from .._graph.interference import InterferenceGraph
from .._random.finite import RandomGraph, within
from .._random.large import LargeGraph
from .._random.results import starving
from .proportions import Share, quantile_interval, share, standard_error
from .rows import KILLED, NO_CLOCK, TOO_LARGE, Row, best_mean, level_counts
from .statistic import Value, as_float, as_text, by_name

if TYPE_CHECKING:
    import pandas

_Key = TypeVar("_Key")


# A note that the tables need not print, as they give an average for each d*.
_UNLIKE = (
    "The graphs differ in d*, so their E[S] multiply different powers of r. Compare averages of "
    "E[S] for one d* at a time: .mean mixes them, and .by_d_star does not."
)

_MOST_VALUES = 12  # in a table; past it comes a summary
_LONGEST_VALUE = 20
_QUANTILES = ("0.05", "0.25", "0.5", "0.75", "0.95")
_CHEAP = 3e5  # units of the budget, for an exact chance that nobody has asked for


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
        columns["clock_mean"] = [plain_number(best_mean(row)) for row in self.rows]
        columns["standard_error"] = [
            row.estimate.standard_error if row.estimate else mean * 0
            for row, mean in zip(self.rows, columns["clock_mean"], strict=True)
        ]
        for name, values in self._statistics.items():
            taken = name in columns or name == "value"
            columns[f"statistic_{name}" if taken else name] = list(map(plain_number, values))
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
        return text(self)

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
        notes += (_UNLIKE,)
    return Ensemble(rows, counterexample, census, resumed, notes, model)


def plain_number(value: Value | None) -> float:
    """A value for a column of a frame."""
    if value is None:
        return math.nan
    return value if isinstance(value, int) and abs(value) < 2**63 else as_float(value)


def data(result: Ensemble, beta: BetaLike | None = None) -> Data:
    """The laws for JSON. What is past the budget, or not finite, is null."""
    failure = _first_failure(result)
    starved = None
    if beta is not None:
        found, exact = result.starved(beta), _exact(result, lambda model: model.starved(beta))
        starved = {"share": found.value, "standard_error": _finite(found.standard_error)}
        starved["exact"] = exact
    return {
        "version": __version__,
        "graphs": len(result.rows),
        "resumed": result.resumed,
        "past_budget": sum(row.past_budget for row in result.rows),
        "estimated": [
            {
                "index": row.index,
                "value": row.estimate.value,
                "standard_error": row.estimate.standard_error,
            }
            for row in result.rows
            if row.estimate
        ],
        "killed_workers": [row.index for row in result.rows if row.status == KILLED],
        "d_star": _entries(result.d_star.items()),
        "exact_d_star": [{"value": d, "chance": c} for d, c in _exact_law(result).items()],
        "starved": starved,
        "by_d_star": [
            {"d_star": d, "mean": _finite(own.mean), "standard_error": _finite(own.standard_error)}
            for d, own in result.by_d_star.items()
        ],
        "clock_mean": _entries(_named(result.clock_mean, None)),
        "mean": _finite(result.mean),
        "standard_error": _finite(result.standard_error),
        "quantile_intervals": {
            p: list(map(_finite, result.quantile_interval(p))) for p in _QUANTILES
        },
        "claim": _entries(result.claim.items()),
        "first_failure": failure and failure.index,
        "notes": list(result.notes),
    }


def text(result: Ensemble, beta: BetaLike | None = None) -> str:
    """The laws of d*, of E[S], of the statistic and of the claim's outcome."""
    resumed = f", of which {result.resumed:,} were already in the file" if result.resumed else ""
    notes = [note for note in result.notes if note != _UNLIKE]
    parts = ["\n".join([f"Graphs: {len(result.rows):,}{resumed}", *notes])]
    parts.append(_table(_d_star_rows(result)))
    if result.clock_mean:
        rows = [[p, _span(result.quantile_interval(p))] for p in _QUANTILES]
        law = _short_law("E[S]", _named(result.clock_mean, "too large"), result)
        parts.append(law or _table([["quantile of E[S]", _bounds(result)], *rows]))
    parts.append("\n".join(_average_lines(result, beta)))
    several = any(isinstance(row.statistic, dict) for row in result.rows)
    for name, own in (result.statistic if several else {"statistic": result.statistic}).items():
        if own:
            parts.append(_short_law(printable(name), _named(own, "no value"), result))
            parts.append("\n".join(_statistic_lines(result, name)))
    if result.claim:
        parts.append(_law("claim", result.claim.items(), result))
    if failure := _first_failure(result):
        seed = "" if failure.seed is None else f" (seed {failure.seed})"
        parts.append(
            f"The first to fail is graph {failure.index}{seed}:\n{result.counterexample!r}"
        )
    return "\n\n".join(filter(None, parts))


def brief(result: Ensemble, beta: BetaLike | None) -> str:
    """The law of d* and the averages, with the claim's outcomes and the notes."""
    lines = [_table(_d_star_rows(result)), *_average_lines(result, beta)]
    for name, found in result.averages.items():
        lines.append(_average(printable(name), found.value, found.standard_error, result))
    if result.claim:
        lines.append(_law("claim", result.claim.items(), result))
    return "\n".join([*lines, *(note for note in result.notes if note != _UNLIKE)])


def _exact(result: Ensemble, ask: Callable[[RandomGraph], Formula]) -> float | None:
    """An exact result, if the model is known and the result is cheap."""
    if isinstance(result.model, RandomGraph):
        with suppress(TooLarge):
            return float(ask(within(result.model, _CHEAP)))
    return None


def _exact_law(result: Ensemble) -> dict[int, float | None]:
    """The chance of each d* that came up, or nothing."""
    law = {d: _exact(result, partial(_chance, d)) for d in result.d_star}
    return {} if None in law.values() else law


def _chance(d_star: int, model: RandomGraph) -> Formula:
    return model.d_star[d_star]


def _d_star_rows(result: Ensemble) -> list[list[str]]:
    rows = _rows("d*", result.d_star.items(), result)
    if exact := _exact_law(result):
        column = ["exact", *(f"{chance:.4f}" for chance in exact.values())]
        rows = [[*row, cell] for row, cell in zip(rows, column, strict=True)]
    return rows


def _average_lines(result: Ensemble, beta: BetaLike | None) -> Iterator[str]:
    total = len(result.rows)
    if beta is not None:
        found, exact = result.starved(beta), _exact(result, lambda model: model.starved(beta))
        line = _average("the share of V that starves", found.value, found.standard_error, result)
        yield line if exact is None else f"{line}; exact: {exact:.5g}"
    for d, own in result.by_d_star.items():
        if not math.isnan(own.mean):
            name = "E[S]" if len(result.d_star) == 1 else f"E[S] where d* = {d}"
            yield _average(name, own.mean, own.standard_error, result)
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


def _statistic_lines(result: Ensemble, name: str) -> Iterator[str]:
    title = "the statistic" if name == "statistic" else printable(name)
    cells = ((by_name(row.statistic).get(name), row.index) for row in result.rows)
    known = [(value, index) for value, index in cells if value is not None]
    if values := [as_float(value) for value, _ in known]:
        found = result.averages[name]
        yield _average(title, found.value, found.standard_error, result)
        for word, end in ("Least", min), ("Greatest", max):
            value, index = known[values.index(end(values))]
            shown = as_text(value)
            shown = shown if len(shown) <= _LONGEST_VALUE else f"about {as_float(value):.6g}"
            yield f"{word}: {shown}, first on graph {index}"
    if missing := len(result.rows) - len(known):
        yield f"Graphs without a value of {title}, which are left out: {missing:,}"


def _average(name: str, mean: float, error: float, result: Ensemble) -> str:
    average = f"Average of {name}: {mean:.5g}"
    if result.census and not error:
        return average
    return average + (
        f" +- {error:.2g} (standard error)" if error < math.inf else ", with no standard error"
    )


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
    return _table(_rows(title, law, result))


def _rows(title: str, law: Iterable[tuple[object, Share]], result: Ensemble) -> list[list[str]]:
    rows = [[title, "graphs", "share", "95% interval"]]
    for value, one in law:
        interval = "{:.4f} to {:.4f}".format(*one.interval)
        rows.append([str(value), f"{one.count:,}", f"{one.share:.4f}", interval])
    return [row[:3] for row in rows] if result.census else rows


def _table(rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("   ".join(map(str.rjust, row, widths)) for row in rows)
