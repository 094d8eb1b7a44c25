"""What is waited for: all of V, one node, or V in a given order."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

from sympy import Expr

from .._base.errors import NoFormula, TooLarge
from .._formula.distribution import Grounds
from .._formula.parts import Part
from .._formula.provenance import Provenance
from .._formula.quantity import Variable
from .._formula.setting import Setting
from .._formula.where import Where
from .._graph.interference import Node
from .._model.regime import Regime
from .._theory import sources
from .._theory.clocks import Clock, Solved
from .engine import Engine

#: What of the clock a result depends on: its mean, its law, or its law up to scale.
Feature = Literal["mean", "law", "shape"]
Pair = tuple[int | Expr, int | Expr]

#: T, given the event A_a that the network takes a path.
ALONG = Variable(Part("T"), Part("A_a"))


class Target:
    """The end of a wait. A subclass gives its degree and its clock, as they are for equal nodes.

    A family and a bare signature have no graph, and so no ``engine``.
    """

    engine: Engine | None = None
    #: The position in V of the one node that is waited for.
    node: int | None = None
    #: Whether the other nodes will be asked for too, so that one pass should solve them all.
    with_others: bool = False
    #: The order in which V switches on, and the (d_k, n_k) of its steps for equal nodes.
    order: tuple[Node, ...] | None = None
    pairs: tuple[Pair, ...] | None = None
    #: The name of the function that made a proved family, and its arguments.
    recipe: tuple[str, tuple[Any, ...]] | None = None
    #: What each formula of a law rests on, if the clock is guessed piece by piece.
    grounds: Grounds | None = None

    @property
    def degree(self) -> int | Expr:
        """The degree of the slowest steps: d*, or a node's level."""
        raise NotImplementedError

    def clock(self) -> Clock:
        """The law of S."""
        raise NotImplementedError

    def on_graph(self) -> Engine:
        """The engine, for a question that needs a graph."""
        if self.engine is None:
            raise NoFormula(
                "This needs one graph, and a family or a bare signature has none. Analyse a graph, "
                "such as family.graph(n=4)."
            )
        return self.engine

    @property
    def time(self) -> Variable:
        """The name of T."""
        return Variable(Part("T"))

    @property
    def clock_name(self) -> Variable:
        """The name of S."""
        return Variable(Part("S"))

    @property
    def setting(self) -> Setting:
        """The range of its own symbols."""
        return Setting()

    @property
    def one_fork(self) -> bool:
        """Whether there is a single fork, so that Thm 1.2 applies."""
        return False

    @property
    def remarks(self) -> Provenance:
        """What each of its results should say."""
        return self.engine.remarks if self.engine else ()

    def twins(self, feature: Feature) -> Provenance:
        """What the count of twins does to a result that depends on this feature of the clock."""
        return ()

    def within(self, regimes: Collection[Regime]) -> Target:
        """The target with all that these regimes rest on. Only a guess has to add anything."""
        return self

    def arranged(self, mean: Where) -> Where:
        """A mean in the form that suits the target."""
        return mean

    def briefly(self, budget: float | None) -> Target:
        """The target on a smaller budget, if it has one."""
        return self


@dataclass(frozen=True)
class Whole(Target):
    """All of V."""

    engine: Engine

    @property
    def degree(self) -> int:
        return self.engine.d_star

    def clock(self) -> Solved:
        return self.engine.clock()

    @property
    def one_fork(self) -> bool:
        return self.engine.one_fork

    def twins(self, feature: Feature) -> Provenance:
        return sources.twins(self.engine.counting, partial(self._twins_matter, feature))

    def briefly(self, budget: float | None) -> Target:
        engine = self.engine.briefly() if budget is None else replace(self.engine, budget=budget)
        return replace(self, engine=engine)

    def _twins_matter(self, feature: Feature) -> bool | None:
        own, other = self.clock(), self._other_clock()
        return None if other is None else _feature(own, feature) != _feature(other, feature)

    def _other_clock(self) -> Solved | None:
        return self.engine.other_clock


@dataclass(frozen=True)
class OneNode(Whole):
    """One node of V."""

    node: int = 0
    with_others: bool = False

    @property
    def degree(self) -> int:
        return self.engine.levels.of_fork[self.node]

    def clock(self) -> Solved:
        if self.with_others:
            self.engine.solve_race(self.node)
        return self.engine.node_clock(self.node)

    @property
    def time(self) -> Variable:
        return Variable(Part(f"T:{self.engine.graph.V[self.node]}"))

    @property
    def clock_name(self) -> Variable:
        return Variable(Part(f"S:{self.engine.graph.V[self.node]}"))

    @property
    def one_fork(self) -> bool:
        return False

    @property
    def remarks(self) -> Provenance:
        return self.engine.silence

    def twins(self, feature: Feature) -> Provenance:
        """The paper has no result for a node, so there is nothing to correct."""
        return () if self.engine.merge else super().twins(feature)

    def _other_clock(self) -> Solved | None:
        try:
            return self.engine.recounting.node_clock(self.node)
        except TooLarge:
            return None


@dataclass(frozen=True)
class InOrder(Whole):
    """All of V in one order, for unequal nodes. Its steps depend on the exponents."""

    order: tuple[Node, ...] = ()

    @property
    def time(self) -> Variable:
        return ALONG


def _feature(clock: Solved, feature: Feature) -> object:
    """A value that two clocks share if and only if they share the feature."""
    if feature != "shape":
        return clock.moment(1) if feature == "mean" else clock.cdf
    mean = clock.tail.content.integral()
    return [(k * mean, j, a * mean**j) for k, j, a in clock.cdf.terms()]
