"""How far a formula can be trusted, and how it stands to the paper's print."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

Status = Literal["refuted", "conjectured", "corrected", "derived", "published"]
RANKING: tuple[Status, ...] = ("refuted", "conjectured", "corrected", "derived", "published")


@dataclass(frozen=True)
class Verdict:
    """A status, whether the print gives another value, and the reasons."""

    status: Status
    notes: tuple[str, ...]
    differs: bool | None = False

    def __add__(self, other: Verdict) -> Verdict:
        differs = (self.differs, other.differs)
        return Verdict(
            min(self.status, other.status, key=RANKING.index),
            tuple(dict.fromkeys(self.notes + other.notes)),
            True if True in differs else None if None in differs else False,
        )


_NO_DOUBT = Verdict("published", ())


class Provenance:
    """A verdict that is worked out when first asked for, since that can take a computation."""

    def __init__(self, decide: Callable[[], Verdict]) -> None:
        self._decide = decide

    @staticmethod
    def of(status: Status, *notes: str) -> Provenance:
        """A verdict that is known."""
        return _known(Verdict(status, notes, status == "corrected"))

    @cached_property
    def verdict(self) -> Verdict:
        """The verdict."""
        return self._decide()

    def __add__(self, other: Provenance) -> Provenance:
        return Provenance(lambda: self.verdict + other.verdict)

    def if_refuting(self) -> Provenance:
        """This verdict only if it refutes: for a result that the print gets right elsewhere."""
        return Provenance(lambda: self.verdict if self.verdict.status == "refuted" else _NO_DOUBT)

    def __reduce__(self) -> tuple[Any, ...]:
        return _known, (self.verdict,)


def _known(verdict: Verdict) -> Provenance:
    return Provenance(lambda: verdict)


def twins(counting: str, matters: Callable[[], bool | None]) -> Provenance:
    """What the count of twins does to a value. ``matters`` says if the other count changes it."""

    def decide() -> Verdict:
        changed = matters()
        if changed is False:
            return _NO_DOUBT
        effect = (
            "that changes this value"
            if changed
            else "it was too costly to decide whether that changes this value"
        )
        if counting == "nodes":
            note = (
                f"Nodes with the same fork are counted apart, as printed, although one event "
                f"frees them all; {effect}."
            )
            return Verdict("refuted", (note,))
        note = (
            f"Nodes with the same fork count as one choice, where the paper counts each; {effect}."
        )
        return Verdict("corrected", (note,), changed)

    return Provenance(decide)


class Sourced:
    """A result that says where it comes from."""

    _provenance: Provenance

    @property
    def status(self) -> Status:
        """The first that applies of refuted, conjectured, corrected, derived and published."""
        return self._provenance.verdict.status

    @property
    def differs_from_print(self) -> bool | None:
        """Whether the paper as printed gives another value; ``None`` if too costly to decide."""
        return self._provenance.verdict.differs

    @property
    def notes(self) -> tuple[str, ...]:
        """The reasons for the status, a sentence each."""
        return self._provenance.verdict.notes
