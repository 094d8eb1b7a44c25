"""Sympy's work on formulas that ``verify`` has met before, kept from one graph to the next.

A value depends on its key and on the package's code. So a key holds a whole formula or a whole
signature, never a summary of a graph, and all is forgotten when any function or constant of the
package is replaced, as a test or a reload does.
"""

import sys
from collections.abc import Callable, Hashable, Mapping
from itertools import chain
from operator import is_
from typing import Any, TypeVar

Value = TypeVar("Value")

_MOST_VALUES = 20_000
_PACKAGE = __name__.partition(".")[0]


class Memory:
    """Values by key. An error is never kept."""

    def __init__(self) -> None:
        self._values: dict[Hashable, Any] = {}
        self._spaces: list[Mapping[str, object]] = []
        self._code: list[object] = []

    def renew(self) -> None:
        """Forget everything if the code has changed, or there is no room left."""
        code = self._members()
        same = len(code) == len(self._code) > 0 and all(map(is_, code, self._code))
        if same and len(self._values) < _MOST_VALUES:
            return
        modules = [m for name, m in [*sys.modules.items()] if m and name.startswith(_PACKAGE)]
        classes = {x for m in modules for x in vars(m).values() if _is_our_class(x)}
        self._values, self._spaces = {}, [vars(owner) for owner in (*modules, *classes)]
        self._code = self._members()

    def recall(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """The value for this key, computed if it is new."""
        values = self._values
        if key not in values:
            values[key] = compute()
        return values[key]

    def _members(self) -> list[object]:
        return list(chain.from_iterable([space.values() for space in self._spaces]))


def _is_our_class(value: object) -> bool:
    return isinstance(value, type) and str(value.__module__).startswith(_PACKAGE)
