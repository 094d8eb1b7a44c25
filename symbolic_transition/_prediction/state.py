"""What the race's kernel reads and writes. Nodes are those of U, and forks those of V."""

import math
from collections.abc import Callable
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from .._base.aliases import Array
from .._base.compiled import NO_FUNCTION
from .._graph.interference import forks_of
from .._network.network import Kind, Network

#: The reasons for which a time may be off.
SLOW_U, EMPTIED, SLOW_V, REASONS = range(4)
#: A run that has not ended by this time is given up.
LATEST = 1e290

_STEEPEST = 10.0  # a slope that stands for any larger one
_QUEUES = [1.2**k for k in range(-100, 114)]  # to 1e9, at which a function is looked at


class Records(NamedTuple):
    """Flat arrays with a row for each run."""

    orders: Array
    step_times: Array
    #: For each node of V and each reason, about how far off its time may be.
    risks: Array
    #: About how often, in a run, a node of V would lose its place again.
    relapses: Array


class RaceState(NamedTuple):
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
    is_power: bool  # whether the rate in U is B·Q^β, and not given by the function
    B: Array
    beta: Array  # the steepest slope of log g against log Q
    function: Callable[[float], float]
    first_queues: Array
    least_rates: Array
    small_queues: Array  # the queue at which a node's rate swings with single packets and spells
    empty_errors: Array  # how uncertain the node's share of time off is, once its queue is empty
    rho: Array
    c: Array
    mu: float
    is_power_V: bool
    B_V: float
    beta_V: float
    function_V: Callable[[float], float]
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


def _slope(kind: Kind) -> float:
    """β, or for a function the steepest slope of log g against log Q, from one packet on."""
    if not kind.function:
        return kind.beta
    rates = [kind.function(queue) for queue in _QUEUES if queue * kind.mu >= 1]
    slopes = [math.log(b / a, 1.2) if a else _STEEPEST for a, b in pairwise(rates)]
    return max(0.1, kind.beta, min(_STEEPEST, max(slopes, default=0)))


def _least_rate(kind: Kind) -> float:
    """About one over the mean time for which a node stays off, if its queue is empty.

    It waits for a packet, and then until the integral of g(ρt) is 1.
    """
    if kind.function:
        areas = np.cumsum([kind.function(queue / 1.1) * queue / 6 for queue in _QUEUES])
        filling = float(np.interp(kind.rho, areas, _QUEUES)) / kind.rho
    else:
        log = math.log1p(kind.beta) - math.log(kind.B) - kind.beta * math.log(kind.rho)
        filling = math.exp(min(700, log / (kind.beta + 1)))
    return max(kind.rate(0.0), 1 / (1 / kind.arrivals + filling))


def _small_queue(kind: Kind) -> float:
    return max(kind.c, max(1, kind.rho / (kind.c - kind.rho)) / kind.mu) * max(1, _slope(kind))


def _empty_error(kind: Kind) -> float:
    """Near 1 if a queue would rest at less than one spell of service, which is then wasted.

    It is less for a rate that changes little between an empty queue and a small one.
    """
    if kind.function:
        resting = next((q for q in _QUEUES if kind.function(q) >= kind.resting_rate), math.inf)
        small = kind.function(_small_queue(kind))
        change = 1 - kind.function(0.0) / small if small else 1
    else:
        log = (math.log(kind.resting_rate) - math.log(kind.B)) / kind.beta
        resting, change = math.exp(min(300, log)), 1
    return change * max(0.5, 1 / (1 + resting / kind.c)) ** 2


def new_race(network: Network, d_star: int, key: int, records: Records) -> RaceState:
    """Lay out the network for the kernel."""
    forks, each, U, V = forks_of(network.graph), network.each, network.kinds[0], network.V
    size_U, size_V = len(network.kind_of), len(forks)
    sizes = [len(fork) for fork in forks]
    nodes = np.fromiter(chain.from_iterable(forks), "u4", sum(sizes))
    owners = np.repeat(np.arange(size_V, dtype="u4"), sizes)
    return RaceState(
        key, *records,
        fork_starts=np.cumsum([0, *sizes]).astype("u4"),
        fork_nodes=nodes,
        node_starts=np.cumsum([0, *np.bincount(nodes, minlength=size_U)]).astype("u4"),
        node_forks=owners[np.argsort(nodes, kind="stable")],
        power=max(1, d_star - 1),
        is_power=not U.function,
        B=each(lambda kind: kind.B),
        beta=each(_slope),
        function=U.function or NO_FUNCTION,
        first_queues=each(lambda kind: kind.gamma * network.r),
        least_rates=each(_least_rate),
        small_queues=each(_small_queue),
        empty_errors=each(_empty_error),
        rho=each(lambda kind: kind.rho), c=each(lambda kind: kind.c), mu=U.mu,
        is_power_V=not V.function, B_V=V.B, beta_V=V.beta, function_V=V.function or NO_FUNCTION,
        queue_V=V.gamma * network.r, rho_V=V.rho, c_V=V.c, mu_V=V.mu,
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
