"""The members of a user's family, and their exact values for as far as those come quickly."""

import math
import pickle
import time
import uuid
from collections.abc import Callable, Iterator, Mapping
from typing import Self, TypeVar

from .._analysis.analysis import Analysis, analyze
from .._base.errors import GraphError, TooLarge
from .._readers.convert import GraphLike

T = TypeVar("T")

_MOST_MEMBERS = 40
_DOUBLINGS = 2  # of n beyond the terms that a formula comes from, to check it
_MOST_EDGES = 150_000  # that a member is expected to have, before it is built
_BUDGET = 3e6  # for each exact computation on a member
_SECONDS = 1.5, 5.0  # for the terms of a first attempt, and of a second
_QUICK = 0.15  # seconds for a term, after which no farther one is tried


class Members:
    """The analysis of each member, made once."""

    def __init__(self, build: Callable[[int], GraphLike], start: int) -> None:
        self.build: Callable[[int], GraphLike] | None = build
        self.start, self.name = start, getattr(build, "__name__", "a function").strip("<>")
        self._known: dict[int, Analysis] = {}
        self._slow: set[int] = set()
        self._token = uuid.uuid4()  # by which a copy that has lost its function is known

    def __getitem__(self, n: int) -> Analysis:
        if n not in self._known:
            if self.build is None:
                raise TooLarge(
                    f"This family was pickled without its function, so it has no member n = {n}. "
                    "Define the function with def, at the top of a module."
                )
            try:
                graph = self.build(n)
            except Exception as error:
                hint = f" If the family starts later, give start={n + 1}." * (n == self.start)
                raise ValueError(f"build raised {error!r} at n = {n}.{hint}") from error
            try:
                self._known[n] = analyze(graph, budget=_BUDGET, progress=False)
            except GraphError as error:
                hint = " Here build can return st.analyze(graph, U=[...])." * ("U=" in str(error))
                raise GraphError(f"build gave no graph at n = {n}: {error}{hint}") from None
        return self._known[n]

    def terms(self, value: Callable[[Analysis], T]) -> Iterator[dict[int, T]]:
        """The first terms with two far ones, and then more terms if there is time for more."""
        found: dict[int, T] = {}
        n, spent, took, coming = self.start, 0.0, 0.0, 0.0
        for seconds in _SECONDS:
            before = n
            while n < self.start + _MOST_MEMBERS and spent + coming < seconds:
                earlier, took = took, self._add(found, n, value, n - 1, n - 2, 1)
                spent, coming = spent + took, took * max(2, min(took / (earlier + 0.01), 10))
                if n not in found:
                    spent = math.inf
                    break
                n += 1
            if n > before:
                last = n - 1
                if last > self.start + 1 and took < _QUICK:
                    for far in 2 * last, 2 * last + 1:
                        spent += self._add(found, far, value, last, max(self.start, last // 2), 2)
                yield dict(sorted(found.items()))
        if not found:
            raise TooLarge(f"The member with n = {self.start} is too large to guess from.")

    def farther(self, terms: Mapping[int, T], value: Callable[[Analysis], T]) -> dict[int, T]:
        """Pairs of terms at twice the n of the last pair, for as long as they come quickly."""
        found: dict[int, T] = {}
        last = max(terms) - 1
        paired = last > self.start and last in terms and last - 1 not in terms
        for _ in range(_DOUBLINGS * paired):
            for far, near in (2 * last, last), (2 * last + 1, 2 * last):
                if near in self._slow or near not in self._known:
                    return found
                self._add(found, far, value, last, last // 2, 2)
            last *= 2
        return found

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
        if (took := time.process_time() - began) > _QUICK:
            self._slow.add(n)
        return took

    def _size(self, n: int) -> int:
        return 1 + self[n].graph.number_of_edges()

    def __getstate__(self) -> dict[str, object]:
        """A lambda cannot be pickled, so the copy then makes do with the members so far."""
        try:
            pickle.dumps(self.build)
        except (pickle.PicklingError, AttributeError, TypeError):
            next(self.terms(lambda member: member.d_star))
            return vars(self) | {"build": None}
        return vars(self)

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Members):
            return NotImplemented
        same = self.build is not None and (self.build, self.start) == (other.build, other.start)
        return same or self._token == other._token

    def __hash__(self) -> int:
        return hash((self.name, self.start))
