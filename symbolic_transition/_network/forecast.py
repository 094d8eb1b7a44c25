"""A rough forecast of the transition time at finite r, from a few runs of the greedy algorithm.

It gives the cost of a simulation and the size of finite-r errors, and never enters a simulated
value.
"""

import heapq
import math
from collections import defaultdict
from random import Random

import numpy as np

from .._base.aliases import Array
from .._graph.interference import InterferenceGraph, forks_of
from .._greedy.step import random_run
from .network import Network

_MOST_PATHS = 32
_EDGES_TO_VISIT = 30_000
_LARGEST_LOG = 600
_MOMENTS = 6  # at which unequal nodes are looked at, as they empty their queues


class Forecast:
    """Adds up the steps of a path, each taking the frozen time of its fork over n_k.

    With a ``target``, the position of a node of V, a path ends with that node.
    """

    def __init__(self, graph: InterferenceGraph, target: int | None = None) -> None:
        self._U, self._V = len(graph.U), len(graph.V)
        self._forks, self._target = forks_of(graph), target
        self._degrees = list(map(len, forks_of(graph)))
        size = self._V + sum(self._degrees)
        paths, rng = max(1, min(_MOST_PATHS, _EDGES_TO_VISIT // size)), Random(0)
        self._weights: dict[int, float] = defaultdict(float)  # by degree, the mean of Σ 1/n_k
        for _ in range(paths):
            for step in random_run(forks_of(graph), True, rng):
                self._weights[step.degree] += 1 / step.choices / paths
                if step.node == target:
                    break
        self.d_star = max(self._weights)

    def frozen_time(self, g: float) -> float:
        """The mean time if every activation rate in U stayed at ``g``."""
        return sum(weight * _fork_time(d, g) for d, weight in self._weights.items())

    def slowing(self, g: float) -> float:
        """:meth:`frozen_time` over its leading term, for d* ≥ 1."""
        d = self.d_star
        return self.frozen_time(g) * d / self._weights[d] * _exp((1 - d) * math.log(g))

    def shortcuts(self, g: float) -> float:
        """How often forks larger than d* complete, at most, for each completion of a d*-fork."""
        return 2 * sum(degree > self.d_star for degree in self._degrees) / g

    def time_when_empty(self, network: Network) -> float:
        """The mean time once U has emptied its queues, and is active for a share ρ_U/c of it."""
        return self.frozen_time(network.U.resting_rate)

    def time(self, network: Network) -> float:
        """The mean transition time."""
        if network.equal:
            return min(
                self.frozen_time(network.g), network.emptying_time + self.time_when_empty(network)
            )
        full, ends = network.rates, network.emptying_times
        empty, moments = network.each(lambda kind: kind.resting_rate), np.unique(ends)
        picks = np.linspace(0, len(moments) - 1, min(len(moments), _MOMENTS)).round().astype(int)
        time = self._unequal_time(full)
        for moment in moments[picks].tolist():
            if moment < time:
                time = min(time, moment + self._unequal_time(np.where(ends > moment, full, empty)))
        return time

    def events(self, network: Network, until: float = math.inf) -> float:
        """The events of one run: packets, and each active node switching off and on."""
        in_U = float(network.each(lambda kind: kind.arrivals).sum())
        rate = in_U + self._V * network.V.arrivals + 2 * max(self._U, self._V)
        return rate * min(self.time(network), until) + self._U + self._V

    def _unequal_time(self, rates: Array) -> float:
        """The time at these frozen rates, if each fork took its mean since it last shrank."""
        speeds, logs = (1 + rates).tolist(), np.log1p(rates).tolist()

        def wait(fork: set[int]) -> float:
            total = sum(speeds[u] for u in fork)
            return _exp(sum(logs[u] for u in fork) - math.log(total)) if fork else 0.0

        forks, touching = [set(fork) for fork in set(self._forks)], defaultdict(list)
        for v, fork in enumerate(forks):
            for u in fork:
                touching[u].append(v)
        heap, time = sorted((wait(fork), v) for v, fork in enumerate(forks)), 0.0
        awaited = set() if self._target is None else set(self._forks[self._target])
        while heap and (self._target is None or awaited):
            end, v = heapq.heappop(heap)
            if gone := forks[v].copy():
                time, awaited = end, awaited - gone
                for other in {w for u in gone for w in touching[u]}:
                    forks[other] -= gone
                    heapq.heappush(heap, (time + wait(forks[other]), other))
        return time


def _fork_time(d: int, g: float) -> float:
    """The mean time until d nodes are all off, if each goes off at rate 1 and on at rate g.

    Summing the passage times of the birth-death chain gives Σ (1 + g)^(k − 1)/k over k = 1..d.
    """
    return sum(_exp((k - 1) * math.log1p(g)) / k for k in range(1, d + 1))


def _exp(x: float) -> float:
    return math.exp(min(x, _LARGEST_LOG))
