"""What the race's kernel reads and writes. Nodes are those of U, and forks those of V."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from .._base.aliases import Array
from .._graph.interference import Forks
from .._network.model import Model

#: The reasons for which a time may be off.
SLOW_U, EMPTIED, SLOW_V, REASONS = range(4)
#: A run that has not ended by this time is given up.
LATEST = 1e290


class Records(NamedTuple):
    """Flat arrays with a row for each run."""

    orders: Array
    step_times: Array
    #: For each node of V and each reason, about how far off its time may be.
    risks: Array
    #: About how often, in a run, a node of V would lose its place again.
    relapses: Array


class Race(NamedTuple):
    """The network, the records, and one thread's working space."""

    key: int
    orders: Array
    step_times: Array
    risks: Array
    relapses: Array

    fork_starts: Array  # fork f has the nodes fork_nodes[fork_starts[f]:fork_starts[f + 1]]
    fork_nodes: Array
    node_starts: Array
    node_forks: Array
    power: int  # the rate of the slowest forks goes as g to minus this power
    B: Array
    beta: Array
    first_queues: Array
    least_rates: Array
    small_queues: Array  # the queue at which a node's rate swings with single packets and spells
    empty_errors: Array  # how uncertain the node's share of time off is, once its queue is empty
    rho: Array
    c: Array
    mu: float
    B_V: float
    beta_V: float
    queue_V: float
    rho_V: float
    c_V: float
    mu_V: float

    stream: Array
    queues: Array
    speeds: Array  # 1 + g, the rate at which a node forgets whether it was on. 0 once it is gone
    emptied: Array  # whether the queue has run out
    completions: Array  # the rate at which forks would complete if the node were off
    partners: Array  # the other node of its latest 2-fork
    blocked: Array  # the times at which its first and its second neighbour switched on
    looks: Array  # the number of the last attempt that looked at the node
    off: Array  # what that attempt saw
    sizes: Array  # the number of a fork's live nodes
    tree: Array  # entry i is the sum of entries 2i and 2i + 1, and the second half are the rates
    since: Array  # when the fork's rate was set
    hazards: Array  # the integral of its rate, from when it last shrank until then. −1 if it is out
    visits: Array  # the number of the last attempt that looked at the fork
    ready: Array  # the forks that complete together
    touched: Array  # those that shrink when they do


def new_records(runs: int, forks: int) -> Records:
    """Room for these runs."""
    steps = runs * forks
    return Records(
        np.empty(steps, "i4"), np.empty(steps), np.empty(steps * REASONS), np.empty(runs)
    )


def _least_rates(model: Model) -> Array:
    """About one over the mean time for which a node stays off, if its queue is empty.

    It waits for a packet, and then until the integral of B·(ρt)^β is 1.
    """
    B, beta, rho = model.each("B"), model.each("beta"), model.each("rho")
    filling = np.exp((np.log1p(beta) - np.log(B) - beta * np.log(rho)) / (beta + 1))
    return 1 / (1 / model.each("arrivals") + filling)


def _small_queues(model: Model) -> Array:
    beta, rho, c, mu = map(model.each, ["beta", "rho", "c", "mu"])
    return np.maximum(c, np.maximum(1, rho / (c - rho)) / mu) * np.maximum(1, beta)


def _empty_errors(model: Model) -> Array:
    """Near 1 if a queue would rest at less than one spell of service, which is then wasted."""
    B, beta, rho, c = map(model.each, ["B", "beta", "rho", "c"])
    resting = (np.log(rho) - np.log(c - rho) - np.log(B)) / beta - np.log(c)
    return np.maximum(0.25, 1 / (1 + np.exp(resting.clip(-50, 50))) ** 2)


def new_race(forks: Forks, model: Model, d_star: int, key: int, records: Records) -> Race:
    """Lay out the network for the kernel."""
    size_U, size_V, V = len(model.kind_of), len(forks), model.V
    sizes = [len(fork) for fork in forks]
    nodes = np.fromiter(chain.from_iterable(forks), "u4", sum(sizes))
    owners = np.repeat(np.arange(size_V, dtype="u4"), sizes)
    return Race(
        key, *records,
        fork_starts=np.cumsum([0, *sizes]).astype("u4"),
        fork_nodes=nodes,
        node_starts=np.cumsum([0, *np.bincount(nodes, minlength=size_U)]).astype("u4"),
        node_forks=owners[np.argsort(nodes, kind="stable")],
        power=max(1, d_star - 1),
        B=model.each("B"), beta=model.each("beta"), first_queues=model.queues,
        least_rates=_least_rates(model),
        small_queues=_small_queues(model), empty_errors=_empty_errors(model),
        rho=model.each("rho"), c=model.each("c"), mu=model.kinds[0].mu,
        B_V=V.B, beta_V=V.beta, queue_V=V.gamma * model.r, rho_V=V.rho, c_V=V.c, mu_V=V.mu,
        stream=np.zeros(16, "i8"),
        queues=np.empty(size_U),
        speeds=np.empty(size_U),
        emptied=np.empty(size_U, "?"),
        completions=np.empty(size_U),
        partners=np.empty(size_U, "i8"),
        blocked=np.empty(2 * size_U),
        looks=np.empty(size_U, "i8"),
        off=np.empty(size_U, "u1"),
        sizes=np.empty(size_V, "i8"),
        tree=np.zeros(2 << (size_V - 1).bit_length()),
        since=np.empty(size_V),
        hazards=np.empty(size_V),
        visits=np.empty(size_V, "i8"),
        ready=np.empty(size_V, "u4"),
        touched=np.empty(size_V, "u4"),
    )  # fmt: skip
