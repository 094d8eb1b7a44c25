"""A rough forecast of the transition time at finite r, from a few runs of the greedy algorithm.

It gives the cost of a simulation and the size of finite-r errors, and never enters a simulated
value.
"""

import math
from collections import defaultdict
from random import Random

from .._graph.interference import InterferenceGraph, forks_of
from .._greedy.step import random_run
from .model import Model

_MOST_PATHS = 32
_EDGES_TO_VISIT = 30_000
_LARGEST_LOG = 600


class Forecast:
    """Adds up the steps of a path, each taking the frozen time of its fork over n_k."""

    def __init__(self, graph: InterferenceGraph) -> None:
        self._U, self._V = len(graph.U), len(graph.V)
        self._degrees = list(map(len, forks_of(graph)))
        size = self._V + sum(self._degrees)
        paths, rng = max(1, min(_MOST_PATHS, _EDGES_TO_VISIT // size)), Random(0)
        self._weights: dict[int, float] = defaultdict(float)  # by degree, the mean of Σ 1/n_k
        for _ in range(paths):
            for step in random_run(forks_of(graph), True, rng):
                self._weights[step.degree] += 1 / step.choices / paths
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

    def time_when_empty(self, model: Model) -> float:
        """The mean time once U has emptied its queues, and is active for a share ρ_U/c of it."""
        return self.frozen_time(model.U.rho / (model.c - model.U.rho))

    def time(self, model: Model) -> float:
        """The mean transition time."""
        return min(self.frozen_time(model.g), model.emptying_time + self.time_when_empty(model))

    def events(self, model: Model) -> float:
        """The events of one run: packets, and each active node switching off and on."""
        arrivals = self._U * model.U.arrivals + self._V * model.V.arrivals
        return (arrivals + 2 * max(self._U, self._V)) * self.time(model) + self._U + self._V


def _fork_time(d: int, g: float) -> float:
    """The mean time until d nodes are all off, if each goes off at rate 1 and on at rate g.

    Summing the passage times of the birth-death chain gives Σ (1 + g)^(k − 1)/k over k = 1..d.
    """
    return sum(_exp((k - 1) * math.log1p(g)) / k for k in range(1, d + 1))


def _exp(x: float) -> float:
    return math.exp(min(x, _LARGEST_LOG))
