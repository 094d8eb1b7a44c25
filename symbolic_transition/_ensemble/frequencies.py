"""An ensemble's laws as plain data for JSON, and as tables for a terminal."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import sympy

from .. import __version__
from .._base.aliases import Data
from .._report.summary import fraction

if TYPE_CHECKING:
    from .ensembles import Ensemble
    from .proportions import Share
    from .rows import Row

_MOST_VALUES = 12  # of E[S] in a table; past it come quantiles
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
        "d_star": _entries(result.d_star),
        "clock_mean": _entries({_exact(v): share for v, share in result.clock_mean.items()}),
        "mean": _finite(result.mean),
        "standard_error": _finite(result.standard_error),
        "quantile_intervals": {p: list(map(_finite, result.quantile_interval(p))) for p in _LEVELS},
        "claim": _entries(result.claim),
        "first_failure": failure and failure.index,
    }


def text(result: Ensemble) -> str:
    """The laws of d*, of E[S] and of the claim's outcome."""
    total, means = len(result.rows), result.clock_mean
    resumed = f", of which {result.resumed:,} were already in the file" if result.resumed else ""
    parts = [f"Graphs: {total:,}{resumed}", _law("d*", result.d_star, result)]
    named = {_exact(value) or "too large": share for value, share in means.items()}
    if len(named) <= _MOST_VALUES and max(map(len, named)) <= _LONGEST_VALUE:
        parts.append(_law("E[S]", named, result))
    else:
        rows = [[p, _span(result.quantile_interval(p))] for p in _LEVELS]
        parts.append(_table([["quantile of E[S]", _bounds(result)], *rows]))
    late = means[None].count if None in means else 0
    lines = []
    if late < total:
        error = "" if result.census else f" +- {result.standard_error:.2g} (standard error)"
        lines.append(f"Average of E[S]: {result.mean:.5g}{error}")
    if late:
        lines.append(
            f"Past the budget: {late:,} of {total:,} graphs. The intervals allow for them, but the "
            "average leaves them out.\nRaise the budget to solve them."
        )
    parts.append("\n".join(lines))
    if result.claim:
        parts.append(_law("claim", result.claim, result))
    if failure := _first_failure(result):
        seed = "" if failure.seed is None else f" (seed {failure.seed})"
        parts.append(
            f"The first to fail is graph {failure.index}{seed}:\n{result.counterexample!r}"
        )
    return "\n\n".join(parts)


def _first_failure(result: Ensemble) -> Row | None:
    return next((row for row in result.rows if row.claim == "failed"), None)


def _exact(value: sympy.Rational | None) -> str | None:
    return None if value is None else fraction(value)


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _entries(law: Mapping[Any, Share]) -> list[Data]:
    return [{"value": value, **vars(share)} for value, share in law.items()]


def _bounds(result: Ensemble) -> str:
    return "value" if result.census else "95% interval"


def _span(interval: tuple[float, float]) -> str:
    return " to ".join(dict.fromkeys(f"{end:.4g}" for end in interval))


def _law(title: str, law: Mapping[Any, Share], result: Ensemble) -> str:
    rows = [[title, "graphs", "share", "95% interval"]]
    for value, share in law.items():
        interval = "{:.4f} to {:.4f}".format(*share.interval)
        rows.append([str(value), f"{share.count:,}", f"{share.share:.4f}", interval])
    return _table([row[:3] for row in rows] if result.census else rows)


def _table(rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("   ".join(map(str.rjust, row, widths)) for row in rows)
