"""A verification as plain data for JSON, and as text for a terminal."""

from __future__ import annotations

import textwrap
from collections import Counter
from typing import TYPE_CHECKING

import sympy

from .._base.aliases import Data
from .._base.errors import TooLarge
from .._base.output import printable
from .._report.summary import fraction, heading

if TYPE_CHECKING:
    from .verification import Check, Verification

_INDENT = " " * 9


def data(verification: Verification) -> Data:
    """The checks for JSON. ``clock_mean`` is null if it is past the budget."""
    try:
        clock_mean = str(verification.analysis.clock.mean())
    except TooLarge:
        clock_mean = None
    checks = [vars(check) | {"witness": _witness(check)} for check in verification.checks.values()]
    result = {"clock_mean": clock_mean, "ok": bool(verification), "checks": checks}
    return heading(verification.analysis) | result


def tally(verification: Verification) -> str:
    """The number of checks with each outcome."""
    counts = Counter(check.outcome for check in verification.checks.values())
    return f"{counts['held']} held, {counts['failed']} failed, {counts['not run']} not run"


def text(verification: Verification) -> str:
    """Each check with its outcome, its reason and its witness, then the tally."""
    lines = []
    for check in verification.checks.values():
        outcome = check.outcome if check else check.outcome.upper()
        lines.append(f"{outcome:9}{check.name} ({check.source})")
        details = [check.statement, check.reason]
        if witness := _witness(check):
            shown = {name: _shown(value) for name, value in witness.items()}
            details.append("Witness: " + "; ".join(f"{n}={value}" for n, value in shown.items()))
        for detail in details:
            lines += textwrap.wrap(detail, 100, initial_indent=_INDENT, subsequent_indent=_INDENT)
    lines += ["", f"{tally(verification)}."]
    if any(check.past_budget for check in verification.checks.values()):
        lines.append(
            "To run more checks, raise the budget: verify(graph, budget=...), or --budget."
        )
    return "\n".join(lines)


def _witness(check: Check) -> Data:
    return {name: _plain(value) for name, value in check.witness.items()}


def _plain(value: object) -> str | list[str]:
    if isinstance(value, tuple):
        return list(map(str, value))
    return fraction(value) if isinstance(value, sympy.Rational) else str(value)


def _shown(value: str | list[str]) -> str:
    if isinstance(value, str):
        return value
    return ", ".join(map(printable, value))
