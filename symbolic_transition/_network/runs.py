"""Independent runs of a network, however they were drawn."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass, field, fields
from functools import cached_property, partial

import numpy as np

from .._base.aliases import Array, Data
from .._base.errors import GraphError, TooLarge
from .._graph.interference import InterferenceGraph, isolated_U, positions_in_V
from .._graph.sides import locate
from .._graph.wording import shown, some

_MOST_BYTES = 2e9


@dataclass(frozen=True, eq=False, repr=False)
class Times:
    """One time from each of several independent runs.

    Its arrays are read-only. Two results are equal if they hold the same values.
    """

    #: The time in each run.
    times: Array
    #: The time at which runs were cut, which is infinite if none was given.
    until: float = field(default=math.inf, kw_only=True)
    _notes: tuple[str, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        for value in self._values().values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    @property
    def mean(self) -> float:
        """The mean of :attr:`times`."""
        return float((self.times / self._scale()).mean()) * self._scale()

    @property
    def standard_error(self) -> float:
        """The standard error of :attr:`mean`. It is infinite after a single run."""
        runs, scale = len(self.times), self._scale()
        if runs == 1:
            return math.inf
        return float((self.times / scale).std(ddof=1)) * scale / math.sqrt(runs)

    @property
    def finished(self) -> Array:
        """Whether each run ended before ``until``. The others have ``until`` for their time."""
        return self.times < self.until

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know when reading the times."""
        if not (cut := int((~self.finished).sum())):
            return self._notes
        return *self._notes, (
            f"{cut:,} of {len(self.times):,} runs were cut at time {self.until:g}. They count with "
            "that time, so the mean is lower than that of whole runs."
        )

    def _scale(self) -> float:
        """A power of two near the times, in whose units their squares fit a float."""
        return math.ldexp(1, math.frexp(self.times.max())[1])

    def _values(self) -> Data:
        return {member.name: getattr(self, member.name) for member in fields(self)}

    def _summary(self) -> str:
        summary = f"{self.mean:.6g} ± {self.standard_error:.2g}, {len(self.times):,} runs"
        cut = int((~self.finished).sum())
        return f"{summary}, {cut:,} cut at {self.until:g}" if cut else summary

    def __reduce__(self) -> tuple[partial, tuple[()]]:
        return partial(type(self), **self._values()), ()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Times) or type(other) is not type(self):
            return NotImplemented
        return all(map(_same, self._values().values(), other._values().values()))

    def __hash__(self) -> int:
        return hash(self.times.tobytes())


@dataclass(frozen=True, eq=False, repr=False)
class NodeTimes(Times):
    """The time at which one node of V first switches on, in each run.

    It has ``times``, ``mean``, ``standard_error``, ``finished`` and ``notes``, as the whole has.
    """

    #: The node's name.
    node: Hashable

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {shown(self.node)}: mean wait {self._summary()}>"


@dataclass(frozen=True, eq=False, repr=False)
class Runs(Times):
    """Independent runs from "U on, V off" until all of V is on. Arrays have a row for each run.

    A *step* is the first activation of a node of V.
    """

    #: The graph of the network.
    graph: InterferenceGraph
    #: ``orders[i, k]`` is the position in ``graph.V`` of the node of step k + 1.
    orders: Array
    #: ``step_times[i, k]`` is the time of that step.
    step_times: Array

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know when reading the times."""
        if not isolated_U(self.graph):
            return super().notes
        isolated = (
            "Nothing blocks a node of U without neighbours, so T means: until all of V is on."
        )
        return *super().notes, isolated

    def node(self, v: Hashable) -> NodeTimes:
        """The wait of one node of V: the time at which it first switches on.

        Raises
        ------
        GraphError
            If ``v`` is not a node of V.

        Examples
        --------
        A node with one neighbour waits until that one switches off, which it does at rate 1.

        >>> import symbolic_transition as st
        >>> wait = st.simulate({"v": ["a"], "w": ["b", "c"]}, beta=1, r=100).node("v")
        >>> abs(wait.mean - 1) < 4 * wait.standard_error
        True
        """
        place = positions_in_V(self.graph).get(v) if isinstance(v, Hashable) else None
        if place is None:  # such as "7" for 7
            [place] = locate([v], self.graph.V)
        if place is None:
            raise GraphError(f"{shown(v)} is not a node of V. Take one of {some(self.graph.V)}.")
        times = self._waits[:, place].copy()
        return NodeTimes(times, self.graph.V[place], until=self.until, _notes=self._notes)

    @cached_property
    def _waits(self) -> Array:
        """The step times by node. A step that was not reached lands in a last, spare column."""
        waits = np.full((len(self.times), len(self.graph.V) + 1), self.until)
        np.put_along_axis(waits, self.orders, self.step_times, 1)
        return waits


def check_memory(runs: int, each: int, or_else: str = "") -> None:
    """Raise :class:`TooLarge` if records of ``each`` bytes a run would not fit."""
    if each * runs > _MOST_BYTES:
        raise TooLarge(
            f"The records of one run take {each:,} bytes, and at most {_MOST_BYTES / 1e9:g} GB are "
            f"kept. Take runs={int(_MOST_BYTES / each)} or fewer with each seed{or_else}."
        )


def _same(a: object, b: object) -> bool:
    if isinstance(a, InterferenceGraph) and isinstance(b, InterferenceGraph):
        return a == b and a.V == b.V  # steps are positions in V
    if isinstance(a, np.ndarray) and isinstance(b, np.ndarray):
        return np.array_equal(a, b, equal_nan=True)
    return a == b
