"""An admissible path of a graph, whole or cut at its first supercritical step."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property, partial
from typing import NamedTuple

import sympy

from .._base.numbers import printing
from .._graph.interference import InterferenceGraph, Node, positions_in_V
from .._greedy.paths import Pairs, follow
from .._greedy.step import Step
from .engine import Engine
from .signature import Origin, Signature, Stepped, Steps, signature_of
from .subject import Subject, wait_of
from .targets import Pair


class Walk:
    """The steps of one run of the greedy algorithm through a graph."""

    def __init__(self, engine: Engine, steps: Sequence[Step]) -> None:
        self._engine, self._steps = engine, steps

    @property
    def graph(self) -> InterferenceGraph:
        """The graph that the path runs through."""
        return self._engine.graph

    @cached_property
    def order(self) -> tuple[Hashable, ...]:
        """The nodes of V, in the order in which they switch on."""
        return tuple(self.graph.V[step.node] for step in self._steps)

    @cached_property
    def remaining(self) -> tuple[Hashable, ...]:
        """The nodes of V that are left at a cut. A whole path leaves none."""
        done = {step.node for step in self._steps}
        return tuple(v for i, v in enumerate(self.graph.V) if i not in done)

    @cached_property
    def probability(self) -> sympy.Rational:
        """∏ 1/(n_k·t_k), where t_k nodes share the chosen fork (Thm 3.2)."""
        factors = [step.choices * step.twins for step in self._steps]
        while len(factors) > 1:  # in pairs, since a running product is quadratic on a long path
            factors = [math.prod(factors[i : i + 2]) for i in range(0, len(factors), 2)]
        return printing(sympy.Rational(1, math.prod(factors)))

    @property
    def degrees(self) -> tuple[int, ...]:
        """The d_k: the number of neighbours that the node of each step has left."""
        return tuple(step.degree for step in self._steps)

    @property
    def choices(self) -> tuple[int, ...]:
        """The n_k: the number of forks that race in each step."""
        return tuple(step.choices for step in self._steps)

    def _key(self) -> tuple[object, ...]:
        """A step's node goes by its name, since equal graphs may list V in different orders."""
        return self.order, [(step.degree, step.choices, step.twins) for step in self._steps]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Walk):
            return NotImplemented
        return self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self.order)


class Path(Walk, Stepped):
    """An order of V that the greedy algorithm can give (Def 2.2), with the formulas along it.

    Examples
    --------
    >>> import symbolic_transition as st
    >>> path = st.analyze(st.graphs.paper_example()).path(["v2", "v1", "v4", "v3"])
    >>> path.degrees, path.choices, path.probability
    ((2, 1, 2, 1), (2, 1, 1, 1), 1/2)
    """

    def __init__(self, engine: Engine, steps: Sequence[Step]) -> None:
        Walk.__init__(self, engine, steps)
        recounted, apart = partial(_recounted, engine, steps), partial(_apart, engine, steps)
        origin = Origin(engine.counting, recounted, engine.remarks, apart)
        pairs = tuple((step.degree, step.choices) for step in steps)
        Stepped.__init__(self, Steps(pairs, origin, engine, self.order))

    @property
    def signature(self) -> Signature:
        """The pairs (d_k, n_k), from which all formulas along the path follow."""
        return signature_of(self._pairs, self._target.origin)

    def __repr__(self) -> str:
        return f"<Path {in_brief(self.order)}>"


class CutPath(Walk):
    """The steps of a path before its first supercritical one (Def 3.1).

    Any node in ``remaining`` may take that last step, and the paper's theory does not say with
    what chance. So ``order`` stops before it, and ``probability`` is that of getting there.
    """

    def __repr__(self) -> str:
        steps = in_brief(self.order) or "(no step)"
        return f"<CutPath {steps}, then any of {len(self.remaining)} nodes>"


def in_brief(order: Sequence[Node]) -> str:
    """The first nodes of an order."""
    return ", ".join(map(str, order[:12])) + (", ..." if len(order) > 12 else "")


class Turns(NamedTuple):
    """An order of V, whole or cut. For equal nodes it has the ``pairs`` (d_k, n_k)."""

    graph: InterferenceGraph
    order: Sequence[Node]
    pairs: Sequence[Pair] | None
    d_star: int


def turns_of(path: object) -> Turns | None:
    """The order of a path through a graph. Anything else has none."""
    if isinstance(path, Walk):
        pairs = list(zip(path.degrees, path.choices, strict=True))
        return Turns(path.graph, path.order, pairs, path._engine.d_star)
    wait = wait_of(path) if isinstance(path, Subject) else None
    if wait and wait.target.order is not None:
        return Turns(wait.engine.graph, wait.target.order, None, wait.degree)
    return None


def forks_in_turn(path: Turns) -> Iterator[tuple[Node, list[Node]]]:
    """Each node of the path, with the neighbours that it still has at its turn."""
    gone: set[Node] = set()
    for v in path.order:
        fork = [u for u in path.graph.neighbors(v) if u not in gone]
        gone.update(fork)
        yield v, fork


def _apart(engine: Engine, steps: Sequence[Step], k: int) -> bool:
    _, left = follow(engine.forks, engine.merge, [step.node for step in steps[: k - 1]])
    nodes = [u for v in left.choices() for u in left.fork(v)]
    return len(set(nodes)) == len(nodes)


def _recounted(engine: Engine, steps: Sequence[Step]) -> list[Pairs]:
    if all(step.degree for step in steps):  # a twin ends at degree 0
        return []
    other, _ = follow(engine.forks, not engine.merge, [step.node for step in steps])
    return [tuple((step.degree, step.choices) for step in other)]


def places_in_V(graph: InterferenceGraph, order: Sequence[Node]) -> list[int]:
    """The positions of the nodes of a user's order, which must be distinct nodes of V."""
    position, seen = positions_in_V(graph), set()
    for k, v in enumerate(order, 1):
        known = isinstance(v, Hashable) and v in position
        if not known or v in seen:
            fault = "comes twice" if known else "is not a node of V"
            raise ValueError(f"At step {k}, {v!r} {fault}. Give each node of V once.")
        seen.add(v)
    return [position[v] for v in order]
