"""The label of a claim or a statistic in a file, by which a later run knows what it may keep."""

from __future__ import annotations

import re
import sys
from functools import partial
from typing import NamedTuple

from .._checks.verification import verify
from .identity import identify

_PYTHON = f"{sys.implementation.name}{sys.version_info.major}.{sys.version_info.minor}"
_UNKNOWN = "unknown"


class Label(NamedTuple):
    """The name of a function, and all that its results depend on. No function has an empty label.

    A label from a file of format 1 has only a name, and a digest that left too much out.
    """

    name: str = ""
    digest: str = ""
    #: Digests from two versions of Python cannot be compared.
    python: str = ""
    libraries: str = ""
    #: That of ``verify``, which changes no outcome but "too large".
    budget: str = ""

    @staticmethod
    def read(cell: str) -> Label:
        """The label in a cell."""
        return Label(*cell.split(":", 4))

    def __str__(self) -> str:
        return ":".join(self).rstrip(":")

    def contradicts(self, saved: Label) -> bool:
        """Whether the saved label is that of another function."""
        if self.name != saved.name or bool(self.digest) != bool(saved.digest):
            return True
        return self.python == saved.python and self.digest != saved.digest

    def vouches_for(self, saved: Label) -> bool:
        """Whether the function would surely give the saved results again."""
        return self[:4] == saved[:4] and self.libraries != _UNKNOWN


def label(function: object) -> tuple[Label, tuple[str, ...]]:
    """The label of a function or of ``None``, and what it uses that could change unseen."""
    if function is None:
        return Label(), ()
    name = str(getattr(getattr(function, "func", function), "__name__", "claim"))
    name, budget = re.sub(r"[^A-Za-z0-9_]", "", name), ""
    if type(function) is partial and function.func is verify:
        keywords = dict(sorted(function.keywords.items()))
        budget = str(keywords.pop("budget", ""))
        function = partial(verify, *function.args, **keywords)
    found = identify(function)
    libraries = _UNKNOWN if found.unknown else found.libraries
    return Label(name, found.digest, _PYTHON, libraries, budget), found.unknown
