"""The package's exceptions, and the message for a missing extra."""

from importlib import import_module
from types import ModuleType


class GraphError(ValueError):
    """A graph, or a file meant to hold one, that cannot be used."""


class TooLarge(RuntimeError):
    """A computation that would pass its budget. The message names the ways on."""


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
