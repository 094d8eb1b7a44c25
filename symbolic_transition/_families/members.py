"""The members of a user's family, and their exact values for as far as those come quickly."""

import time
from collections.abc import Callable, Iterator
from typing import TypeVar

from .._analysis.analysis import Analysis, analyze
from .._base.errors import GraphError, TooLarge
from .._graph.convert import GraphLike

T = TypeVar("T")

_MOST_MEMBERS = 40
_MOST_EDGES = 150_000  # that a member is expected to have, before it is built
_BUDGET = 3e6  # for each exact computation on a member
_SECONDS = 1.5, 5.0  # for the terms of a first attempt, and of a second


class Members:
    """The analysis of each member, made once."""

    def __init__(self, build: Callable[[int], GraphLike], start: int) -> None:
        self.build, self.start = build, start
        self._known: dict[int, Analysis] = {}

    def __getitem__(self, n: int) -> Analysis:
        if n not in self._known:
            try:
                graph = self.build(n)
            except Exception as error:
                hint = f" If the family starts later, give start={n + 1}." * (n == self.start)
                raise ValueError(f"build raised {error!r} at n = {n}.{hint}") from error
            try:
                self._known[n] = analyze(graph, budget=_BUDGET, progress=False)
            except GraphError as error:
                raise GraphError(f"build gave no graph at n = {n}: {error}") from None
        return self._known[n]

    def terms(self, value: Callable[[Analysis], T]) -> Iterator[dict[int, T]]:
        """The first terms with two far ones, and then more terms if there is time for more."""
        found: dict[int, T] = {}
        began, n = time.process_time(), self.start
        for seconds in _SECONDS:
            before, took = n, 0.0
            while (
                n < self.start + _MOST_MEMBERS and time.process_time() + 2 * took - began < seconds
            ):
                took = self._add(found, n, value, n - 1, n - 2, 1)
                if n not in found:
                    break
                n += 1
            if n > before:
                last = n - 1
                if last > self.start + 1 and 8 * took < _SECONDS[0]:
                    for far in 2 * last, 2 * last + 1:
                        self._add(found, far, value, last, max(self.start, last // 2), 2)
                yield dict(sorted(found.items()))
        if not found:
            raise TooLarge(f"The member with n = {self.start} is too large to guess from.")

    def _add(
        self,
        found: dict[int, T],
        n: int,
        value: Callable[[Analysis], T],
        a: int,
        b: int,
        power: int,
    ) -> float:
        """Add a term, unless the growth from member b to member a says that it is too large."""
        began = time.process_time()
        if b < self.start or self._size(a) * (self._size(a) / self._size(b)) ** power < _MOST_EDGES:
            try:
                found[n] = value(self[n])
            except TooLarge:
                pass
            except Exception as error:
                error.add_note(f"This happened at n = {n}.")
                raise
        return time.process_time() - began

    def _size(self, n: int) -> int:
        return 1 + self[n].graph.number_of_edges()
