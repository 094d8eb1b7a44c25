"""Why a result holds, as data: its status, what it cites, and the range that was checked."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple, get_args

import sympy
from sympy import Basic

#: How far a result can be trusted. The first that applies to any of its grounds counts.
Status = Literal["refuted", "conjectured", "given", "proved", "corrected", "derived", "published"]

_SHORT = {"Theorem": "Thm", "Proposition": "Prop", "Definition": "Def"}


class Citation(NamedTuple):
    """A numbered result of the paper, or of a page of the manual, such as ``"proof"``."""

    kind: str
    number: str
    work: str = "paper"

    def __str__(self) -> str:
        if self.work == "paper":
            return f"{_SHORT.get(self.kind, self.kind)} {self.number}"
        name = f"{self.kind} {self.number}".strip()
        return f"{name} of docs/{self.work}.md"


class Checked(NamedTuple):
    """A guess for ``what`` was right for n from ``first`` to ``last``, and at the ``far`` ones."""

    what: str
    first: int
    last: int
    far: tuple[int, ...] = ()

    @property
    def places(self) -> str:
        """Those n, in words."""
        near = f"n = {self.first} to {self.last}"
        return f"{near} and n = {', '.join(map(str, self.far))}" if self.far else near


@dataclass(frozen=True)
class Ground:
    """One reason for a status. It lapses once values make the condition ``when`` false."""

    status: Status
    text: str = ""  # with {} for each citation
    cites: tuple[Citation, ...] = ()
    differs: bool | None = False  # whether the paper gives another value
    when: Basic = sympy.true
    checked: Checked | None = None

    @property
    def note(self) -> str:
        """The reason as a sentence."""
        if self.checked:
            return (
                f"The formula for {self.checked.what} is a guess, and no proof. It was checked "
                f"for {self.checked.places}."
            )
        note = self.text.format(*self.cites) if self.cites else self.text
        if self.status == "proved":
            return f"{note} That proof is ours, and is not peer reviewed."
        return note


class Deferred:
    """Grounds that take a computation, which waits until someone asks for the status."""

    def __init__(self, decide: Callable[[], Provenance]) -> None:
        self._decide = decide

    @cached_property
    def grounds(self) -> list[Ground]:
        """The outcome."""
        return in_force(self._decide(), {})

    def __getstate__(self) -> dict[str, list[Ground]]:
        return {"grounds": self.grounds}


Provenance = tuple[Ground | Deferred, ...]


def because(status: Status, text: str = "", *cites: Citation) -> Provenance:
    """A status with its reason, whose text has ``{}`` for each citation."""
    return (Ground(status, text, cites, differs=status == "corrected"),)


def only(condition: Basic, provenance: Provenance) -> Provenance:
    """A provenance that counts only where the condition can hold."""
    if condition in (sympy.true, sympy.false):
        return provenance if condition else ()

    def narrowed() -> Provenance:
        return tuple(replace(g, when=g.when & condition) for g in in_force(provenance, {}))

    return (Deferred(narrowed),)


def in_force(provenance: Provenance, values: Mapping[Basic, Basic]) -> list[Ground]:
    """The grounds that count at these values."""
    grounds = [g for x in provenance for g in (x.grounds if isinstance(x, Deferred) else [x])]
    return [g for g in grounds if g.when.xreplace(values) not in (sympy.false, False)]


def status_of(grounds: list[Ground]) -> Status:
    """The weakest status among them."""
    return min((g.status for g in grounds), key=get_args(Status).index)
