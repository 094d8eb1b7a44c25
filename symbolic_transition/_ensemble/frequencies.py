"""An ensemble's laws as plain data for JSON, and as tables for a terminal."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from .. import __version__
from .._base.aliases import Data
from .proportions import Share, standard_error
from .rows import KILLED, Row
from .statistic import Value, as_float, as_text

if TYPE_CHECKING:
    from .result import Ensemble

_MOST_VALUES = 12  # in a table; past it comes a summary
_LONGEST_VALUE = 20
_LEVELS = ("0.05", "0.25", "0.5", "0.75", "0.95")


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


def text(result: Ensemble) -> str:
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
    for value, share in law:
        interval = "{:.4f} to {:.4f}".format(*share.interval)
        rows.append([str(value), f"{share.count:,}", f"{share.share:.4f}", interval])
    return _table([row[:3] for row in rows] if result.census else rows)


def _table(rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("   ".join(map(str.rjust, row, widths)) for row in rows)
