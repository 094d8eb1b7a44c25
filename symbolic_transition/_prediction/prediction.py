"""``predict`` and its result."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field

import numpy as np

from .._base.aliases import Array, SeedLike
from .._base.compiled import key
from .._base.options import checked_seed, checked_workers, whole
from .._base.output import progress_bar
from .._graph.interference import assumptions_of, forks_of, positions_in_V
from .._greedy.step import peel
from .._network.network import Network
from .._network.runs import NodeTimes, Runs, Times, check_memory
from . import race
from .state import EMPTIED, REASONS, SLOW_U, SLOW_V, new_race, new_records

_MOST_RISK = 0.06  # as a share of the mean
_RISK_OF_A_RELAPSE = 0.25
_APPROXIMATION = (
    "This is an approximation: it follows a race between the forks, and not each event of the "
    "network. The standard error is that of the runs alone."
)
_CAUSES = {
    SLOW_U: "the nodes of U are off too often, for the number of forks that share them",
    EMPTIED: "much of the wait passes with nearly empty queues, where single packets matter",
    SLOW_V: "V is not fast enough to be sure to take its place and keep it",
}


@dataclass(frozen=True, eq=False, repr=False)
class _Predicted(Times):
    _risks: Array = field(kw_only=True)  # for each reason, as a share of the mean

    @property
    def trusted(self) -> bool:
        """Whether the approximation is expected to be within 10% for the mean.

        This is about the method. The noise of the runs, ``standard_error``, comes on top.
        """
        return bool(self._risks.sum() <= _MOST_RISK)

    @property
    def notes(self) -> tuple[str, ...]:
        """That this is an approximation, why it is not trusted if it is not, and what T means."""
        if self.trusted:
            return _APPROXIMATION, *super().notes
        causes = [text for i, text in _CAUSES.items() if self._risks[i] > _MOST_RISK / REASONS]
        doubt = (
            f"It is not trusted, and may be more than 10% off: {'; and '.join(causes)}. "
            "Use simulation (st.simulate) instead."
        )
        return _APPROXIMATION, doubt, *super().notes

    def _summary(self) -> str:
        return super()._summary() + ("" if self.trusted else ", not trusted")


@dataclass(frozen=True, eq=False, repr=False)
class PredictedWait(_Predicted, NodeTimes):
    """The predicted time at which one node of V first switches on, in each run.

    It has ``times``, ``mean``, ``standard_error``, ``trusted`` and ``notes``, as a
    :class:`Prediction` does. One node can be trusted where the whole is not, and the other way.
    """


@dataclass(frozen=True, eq=False, repr=False)
class Prediction(_Predicted, Runs):
    """The result of :meth:`Analysis.predict`. Look at ``trusted`` before you use it.

    Arrays are read-only, and have one row for each run. A *step* is the first activation of a node
    of V. ``node(v)`` picks out those of one node.

    Attributes
    ----------
    times : numpy.ndarray
        The transition times, which have a ``mean`` and a ``standard_error``.
    graph : InterferenceGraph
        The graph of the network.
    orders, step_times : numpy.ndarray
        For each step, the position of its node in ``graph.V``, and its time.

    Examples
    --------
    >>> import symbolic_transition as st
    >>> result = st.analyze(st.graphs.paper_example()).predict("1/2", r=100)
    >>> round(result.mean), result.trusted, result.orders.shape
    (11, True, (1000, 4))
    """

    _node_risks: Array

    def node(self, v: Hashable) -> PredictedWait:
        """The predicted wait of one node of V, with its own ``trusted``."""
        wait = super().node(v)
        risks = self._node_risks[positions_in_V(self.graph)[wait.node]]
        return PredictedWait(wait.times, wait.node, _risks=risks, _notes=self._notes)

    def __repr__(self) -> str:
        return f"<Prediction: mean time {self._summary()}>"


def predict(
    network: Network, *, runs: int, seed: SeedLike, workers: int | None, progress: bool | None
) -> Prediction:
    """The work of :meth:`Analysis.predict`, for all of V whatever the network's target."""
    runs, seed, threads = whole(runs, "runs", 1), checked_seed(seed), checked_workers(workers)
    graph = network.graph
    size = len(graph.V)
    check_memory(runs, 16 + size * (20 + 8 * REASONS))
    records, d_star = new_records(runs, size), max(peel(forks_of(graph)).of_fork)
    orders, step_times = records.orders.reshape(runs, size), records.step_times.reshape(runs, size)
    with progress_bar("Predicting", runs, " runs", progress) as bar:
        race.run.run(
            lambda: new_race(network, d_star, key(seed), records),
            range(runs),
            size=10 * (size + graph.number_of_edges()),
            workers=threads,
            advance=bar.update,
        )
    times = step_times[:, -1].copy()
    risks = records.risks.reshape(runs, size, REASONS)
    waits = np.bincount(records.orders, records.step_times, size)
    with np.errstate(over="ignore"):
        sums = np.vstack([risks.sum(0), risks[np.arange(runs), orders[:, -1]].sum(0)])
        shares = sums / np.append(waits, times.sum())[:, None]
        shares[:, SLOW_V] += _RISK_OF_A_RELAPSE * records.relapses.mean()
    shares, notes = np.fmin(shares, 1e100), assumptions_of(graph)
    nodes, total = shares[:-1], shares[-1]
    return Prediction(times, graph, orders, step_times, nodes, _risks=total, _notes=notes)
