"""The wait of one node of V."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial
from typing import TYPE_CHECKING

from .._base.aliases import NumberLike, PerNode, SeedLike
from .._base.errors import GraphError, TooLarge
from .._formula.parts import Part
from .._formula.quantity import Variable
from .._graph.interference import InterferenceGraph, Node, positions_in_V
from .._graph.wording import shown, some
from .._theory.clocks import Solved
from . import sources
from .engine import Engine, clock_twins
from .estimate import ClockEstimate, estimate
from .transition import Timed, Transition

if TYPE_CHECKING:
    from .._prediction.prediction import PredictedWait


class NodeAnalysis(Timed):
    """The time T at which one node of V first switches on: how long it starves.

    It obeys the theory of the whole graph, with the node's :attr:`level` for d, and with the clock
    stopped when the node's fork is gone. So each node has its own threshold.

    Examples
    --------
    >>> import symbolic_transition as st
    >>> a = st.analyze({"v": [1], "w": [2, 3, 4]})
    >>> a.node("v").level, a.node("w").level, a.node("w").mean("subcritical")
    (1, 3, B**2*(gamma_U*r)**(2*beta)/3)
    """

    def __init__(self, engine: Engine, place: int) -> None:
        self._engine, self._place = engine, place

    @property
    def graph(self) -> InterferenceGraph:
        """The graph."""
        return self._engine.graph

    @property
    def name(self) -> Node:
        """The node."""
        return self.graph.V[self._place]

    @property
    def level(self) -> int:
        """The largest degree that the algorithm meets up to this node's step, on any path."""
        return int(self._engine.levels.of_fork[self._place])

    def estimate(
        self,
        samples: int | None = None,
        seed: SeedLike | None = None,
        *,
        error: float | None = None,
        workers: int | None = None,
    ) -> ClockEstimate:
        """Estimate the node's clock from sampled paths. This has no budget.

        Parameters
        ----------
        samples, seed, error, workers
            As in :meth:`Analysis.estimate`.

        Returns
        -------
        ClockEstimate
            It has the mean of the clock with its standard error, and the means and laws that
            follow.

        Examples
        --------
        >>> import symbolic_transition as st
        >>> found = st.analyze(st.graphs.paper_example()).node("v3").estimate(100, seed=1)
        >>> found.value, found.standard_error
        (1.5, 0.0)
        """
        return estimate(self._engine, self._place, samples, seed, error, workers)

    def predict(
        self,
        beta: PerNode,
        *,
        r: NumberLike,
        runs: int = 1000,
        seed: SeedLike = 0,
        workers: int | None = None,
        progress: bool | None = None,
        **values: PerNode,
    ) -> PredictedWait:
        """Approximate the node's wait at a finite r, at a cost that does not grow with r.

        Parameters
        ----------
        beta, r, runs, seed, workers
            As in :meth:`Analysis.predict`.
        **values
            Numbers for the parameters that are still symbols.

        Returns
        -------
        PredictedWait
            It has the mean wait with its standard error.

        Examples
        --------
        >>> import symbolic_transition as st
        >>> a = st.analyze({"v": [1, 2], "w": [3, 4]})
        >>> a.node("v").predict("1/2", r=10**8, runs=50).times.shape
        (50,)
        """
        from .._prediction.prediction import predict  # numpy loads only when it is needed

        progress = self._engine.progress if progress is None else progress
        return predict(
            self, beta=beta, r=r, runs=runs, seed=seed, workers=workers, progress=progress, **values
        ).node(self.name)

    def _transition(self) -> Transition:
        engine = self._engine
        clock = partial(engine.node_clock, self._place)
        twins = partial(clock_twins, engine.counting, clock, self._other_clock)
        return Transition(
            self.level,
            clock,
            *variables(self.name),
            twins=lambda feature: () if engine.merge else twins(feature),
            source=sources.NODE,
        )

    def _other_clock(self) -> Solved | None:
        try:
            return self._engine.recounting().node_clock(self._place)
        except TooLarge:
            return None

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, NodeAnalysis):
            return NotImplemented
        return (self._engine, self.name) == (other._engine, other.name)

    def __hash__(self) -> int:
        return hash((self._engine, self.name))

    def __repr__(self) -> str:
        return f"<NodeAnalysis of {shown(self.name)}: level {self.level}>"


def variables(node: Node) -> tuple[Variable, Variable]:
    """T and S, with the node's name on them."""
    return Variable(Part(f"T:{node}")), Variable(Part(f"S:{node}"))


def place_in_V(graph: InterferenceGraph, v: Node) -> int:
    """The position of a node that a user names."""
    known = isinstance(v, Hashable) and v in positions_in_V(graph)
    if known:
        return positions_in_V(graph)[v]
    side = " It is in U, which is active from the start." if v in graph.U else ""
    raise GraphError(f"{shown(v)} is not a node of V.{side} Take one of {some(graph.V)}.")


def place_of(node: NodeAnalysis) -> tuple[Engine, int]:
    """The computations behind a node, and its position in V."""
    return node._engine, node._place
