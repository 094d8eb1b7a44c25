"""The package's exceptions, and the message for a missing extra."""

from collections.abc import Mapping
from importlib import import_module
from types import ModuleType


class GraphError(ValueError):
    """A graph, or a file meant to hold one, that cannot be used."""


class TooLarge(RuntimeError):
    """A computation that would pass its budget. The message says what to do instead."""

    def __init__(self, cause: str, hint: str = "") -> None:
        super().__init__(f"{cause} {hint}".strip())
        #: The message without its hint.
        self.cause = cause


class NoFormula(ValueError):
    """No closed form is known, or none was found. The message says why, and what to do instead.

    Attributes
    ----------
    terms : dict
        After a failed guess, the exact value at each n.
    recurrence : sympy.Expr or None
        An expression in a(n), a(n + 1), ... that vanishes on all of them, if one was found.
    """

    def __init__(
        self, message: str, terms: Mapping[int, object] | None = None, recurrence: object = None
    ) -> None:
        super().__init__(message)
        self.terms, self.recurrence = dict(terms or {}), recurrence


class DependsOnBeta(NoFormula):
    """There is a formula for each number β, but none for a whole regime."""


class MissingExtra(ImportError):
    """A feature whose optional dependencies are not installed."""


def require(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say which extra brings it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise MissingExtra(
            f"This needs {module.partition('.')[0]}, which comes with the '{extra}' extra. "
            f'In your clone of symbolic-transition, run: pip install ".[{extra}]"'
        ) from error
