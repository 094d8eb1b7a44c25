"""How far a result can be trusted, and how it stands to the paper."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, get_args

import sympy
from sympy import Basic

#: How far a result can be trusted. The first that applies to any of its grounds counts.
Status = Literal["refuted", "conjectured", "given", "corrected", "derived", "published"]


@dataclass(frozen=True)
class Ground:
    """One reason for a status. It lapses once values make the condition ``when`` false."""

    status: Status
    note: str = ""
    differs: bool | None = False  # whether the paper gives another value
    when: Basic = sympy.true


class Deferred:
    """Grounds that take a computation, which waits until someone asks for the status."""

    def __init__(self, decide: Callable[[], Provenance]) -> None:
        self._decide = decide

    @cached_property
    def grounds(self) -> list[Ground]:
        """The outcome."""
        return settled(self._decide(), {})

    def __getstate__(self) -> dict[str, list[Ground]]:
        return {"grounds": self.grounds}


Provenance = tuple[Ground | Deferred, ...]


def because(status: Status, *notes: str) -> Provenance:
    """A status with its reasons."""
    return tuple(Ground(status, note, status == "corrected") for note in notes or [""])


def only(condition: Basic, provenance: Provenance) -> Provenance:
    """A provenance that counts only where the condition can hold."""
    if condition in (sympy.true, sympy.false):
        return provenance if condition else ()

    def narrowed() -> Provenance:
        return tuple(replace(g, when=g.when & condition) for g in settled(provenance, {}))

    return (Deferred(narrowed),)


def settled(provenance: Provenance, values: Mapping[Basic, Basic]) -> list[Ground]:
    """The grounds that count at these values."""
    grounds = [g for x in provenance for g in (x.grounds if isinstance(x, Deferred) else [x])]
    return [g for g in grounds if g.when.xreplace(values) not in (sympy.false, False)]


def status_of(grounds: list[Ground]) -> Status:
    """The weakest status among them."""
    return min((g.status for g in grounds), key=get_args(Status).index)
