"""Ensembles and sweeps as tables of text, and as data for JSON."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

from .. import __version__
from .._base.aliases import BetaLike, Data
from .._base.errors import TooLarge
from .._base.output import printable
from .._formula.formula import Formula
from .._random.finite import RandomGraph, within
from .proportions import Share
from .rows import KILLED, Row
from .statistic import Value, as_float, as_text, by_name

if TYPE_CHECKING:
    from .result import Ensemble, Sweep

#: A note that the tables need not print, as they give an average for each d*.
UNLIKE = (
    "The graphs differ in d*, so their E[S] multiply different powers of r. Compare averages of "
    "E[S] for one d* at a time: .mean mixes them, and .by_d_star does not."
)

_MOST_VALUES = 12  # in a table; past it comes a summary
_LONGEST_VALUE = 20
_QUANTILES = ("0.05", "0.25", "0.5", "0.75", "0.95")
_CHEAP = 3e5  # units of the budget, for an exact chance that nobody has asked for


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
            {"index": row.index, "value": found.value, "standard_error": found.standard_error}
            for row in result.rows
            if (found := row.estimate)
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
    notes = [note for note in result.notes if note != UNLIKE]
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


def of_sweep(sweep: Sweep, beta: BetaLike | None = None) -> str:
    """The law of d* at each value, with the averages of the statistics and the failed claims."""
    blocks = []
    for value, result in sweep.items():
        lines = [f"Value {printable(value)}", _table(_d_star_rows(result))]
        lines += _average_lines(result, beta)
        for name, found in result.averages.items():
            lines.append(_average(printable(name), found.value, found.standard_error, result))
        if result.claim:
            lines.append(_law("claim", result.claim.items(), result))
        blocks.append("\n".join(lines))
    notes = dict.fromkeys(
        note for result in sweep.values() for note in result.notes if note != UNLIKE
    )
    return "\n\n".join([*blocks, *notes])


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
