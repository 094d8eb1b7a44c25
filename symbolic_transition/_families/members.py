"""The members of a user's family, and their exact values for as far as a budget allows."""

import pickle
import uuid
from collections.abc import Callable, Mapping
from typing import Self, TypeVar

from .._analysis.analysis import Analysis, analyze
from .._base.errors import GraphError, TooLarge
from .._readers.convert import GraphLike

T = TypeVar("T")

_MOST_MEMBERS = 40
_DOUBLINGS = 2  # of n beyond the terms that a formula comes from, to check it
_MOST_EDGES = 150_000  # that a member is expected to have, before it is built
_BUDGET = 1e6  # for each exact computation on a member: about a second


class Members:
    """The analysis of each member, made once."""

    def __init__(self, build: Callable[[int], GraphLike], start: int) -> None:
        self.build: Callable[[int], GraphLike] | None = build
        self.start, self.name = start, getattr(build, "__name__", "a function").strip("<>")
        self._known: dict[int, Analysis] = {}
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
                hint = (
                    f" If the family starts later, give start={n + 1}." if n == self.start else ""
                )
                raise ValueError(f"build raised {error!r} at n = {n}.{hint}") from error
            try:
                self._known[n] = analyze(graph, budget=_BUDGET, progress=False)
            except GraphError as error:
                raise GraphError(
                    f"build gave no graph at n = {n}: {error} (It may also return an analysis, as "
                    "from st.analyze(graph, U=[...]).)"
                ) from None
        return self._known[n]

    def terms(self, value: Callable[[Analysis], T]) -> dict[int, T]:
        """The first terms, and if all of them came within the budget, two at twice the last n."""
        found: dict[int, T] = {}
        for n in range(self.start, self.start + _MOST_MEMBERS):
            if not self._add(found, n, value):
                break
        else:
            self._add_pair(found, 2 * n, value)
        if not found:
            raise TooLarge(f"The member with n = {self.start} is too large to guess from.")
        return found

    def farther(self, terms: Mapping[int, T], value: Callable[[Analysis], T]) -> dict[int, T]:
        """More pairs of terms, each at twice the n of the last."""
        found = dict(terms)
        if len(terms) == _MOST_MEMBERS + 2:
            for _ in range(_DOUBLINGS):
                if not self._add_pair(found, 2 * (max(found) - 1), value):
                    break
        return {n: term for n, term in found.items() if n not in terms}

    def _add_pair(self, found: dict[int, T], n: int, value: Callable[[Analysis], T]) -> bool:
        return self._add(found, n, value) and self._add(found, n + 1, value)

    def _add(self, found: dict[int, T], n: int, value: Callable[[Analysis], T]) -> bool:
        """Add a term, unless it passes the budget, or its graph can be foreseen to be too large."""
        if len(found) > 1:
            last = max(found)
            earlier, steps = (last // 2, 2) if n > last + 1 else (last - 1, 1)
            before = max(k for k in found if k <= max(self.start, earlier))
            if self._size(last) * (self._size(last) / self._size(before)) ** steps > _MOST_EDGES:
                return False
        try:
            found[n] = value(self[n])
        except TooLarge:
            return False
        except Exception as error:
            error.add_note(f"This happened at n = {n}.")
            raise
        return True

    def _size(self, n: int) -> int:
        return 1 + self[n].graph.number_of_edges()

    def __getstate__(self) -> dict[str, object]:
        """A lambda cannot be pickled, so the copy then makes do with the members so far."""
        try:
            pickle.dumps(self.build)
        except (pickle.PicklingError, AttributeError, TypeError):
            self.terms(lambda member: member.d_star)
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
