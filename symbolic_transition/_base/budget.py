"""A limit on exact work, counted in operations so that every machine gives the same outcome."""

from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Real
from typing import Any

from .errors import TooLarge
from .output import progress_bar

#: One unit is about a microsecond of work, or 25 bytes that are held at the same time.
DEFAULT_BUDGET = 60_000_000

_BYTES_PER_UNIT = 25
_REPORT_EVERY = 100_000


def checked_budget(budget: float | None) -> float:
    """The budget as a number. ``None`` means no limit."""
    if budget is None:
        return float("inf")
    if isinstance(budget, bool) or not isinstance(budget, Real) or not float(budget) > 0:
        raise ValueError(
            f"The budget must be a positive number (the default is {DEFAULT_BUDGET:,}), "
            f"not {budget!r}."
        )
    return float(budget)


class Meter:
    """Counts the work and the memory of one computation, and stops it at the budget."""

    def __init__(self, budget: float, task: str, hint: str, bar: Any) -> None:
        self.spent = 0.0
        self._held = 0.0
        self._budget, self._task, self._hint, self._bar = budget, task, hint, bar
        self._next_report = min(budget, _REPORT_EVERY)

    def spend(self, units: float) -> None:
        """Count work. Raises :class:`TooLarge` past the budget."""
        self.spent += units
        if self.spent > self._next_report:
            if self.spent > self._budget:
                self._refuse("work")
            self._bar.update(int(self.spent) - self._bar.n)
            self._next_report = min(self._budget, self.spent + _REPORT_EVERY)

    def foresee(self, units: float) -> None:
        """Check that there is room for work that is still to come."""
        if self.spent + units > self._budget:
            self._refuse("work")

    def hold(self, size: float) -> None:
        """Count bytes taken, or given back. Raises :class:`TooLarge` past the budget."""
        self._held += size
        if self._held > self._budget * _BYTES_PER_UNIT:
            self._refuse("memory")

    def borrow(self, size: float) -> None:
        """Check that there is room for bytes that are needed for a moment."""
        self.hold(size)
        self.hold(-size)

    def _refuse(self, resource: str) -> None:
        raise TooLarge(
            f"{self._task} needs more {resource} than the budget of {self._budget:,.0f} allows.",
            f"{self._hint} Or raise the budget: analyze(graph, budget=...), or --budget.",
        )


@contextmanager
def metered(budget: float, task: str, hint: str, progress: bool | None) -> Iterator[Meter]:
    """A meter whose progress bar shows the share of the budget that is spent."""
    total = None if budget == float("inf") else int(budget)
    with progress_bar(f"{task}, budget used", total, "", progress) as bar:
        yield Meter(budget, task, hint, bar)
