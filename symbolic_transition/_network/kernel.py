"""The event loop of the simulator, compiled with numba.

An inactive node does not drain its queue, and an active node switches off at rate 1, so every
rate is constant between events and the process can be drawn exactly, one event at a time.

- A node is active, free (inactive, with no active neighbour) or blocked.
- A free node tries to switch on at a rate just above its own, which holds for a band of queues,
  and succeeds with the ratio of the two. This thinning is exact, and seldom evaluates the rate.
- Those rates are the leaves of a tree of sums, as tall as the number of free nodes needs. Every
  sum is made afresh from its two parts, so a rate of 10^27 leaves no rounding behind when it goes.
- A blocked node watches one active neighbour, and is looked at only when that one switches off.
- A queue is kept as its change since the start, and the clock restarts after every epoch, so
  neither loses small steps against a large total.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._base.aliases import Array
from .._base.compiled import NO_FUNCTION, Kernel, part
from .._graph.interference import forks_of
from .network import Network

Record: TypeAlias = Any  # an element of a structured array, whose fields numba reads by name

_EPOCH = 1 << 18  # events between two restarts of the clock, and two chances to stop
_SURE = 0.99  # a rate is at least this share of its bound, anywhere in its band
_ACTIVE, _FREE, _BLOCKED = range(3)
_U, _V = range(2)
_NOBODY = -1
_OVERFLOW = (
    "A queue grew until its activation rate was beyond floating point. "
    "Take a smaller beta or beta_prime."
)

_PROGRESS = np.dtype(
    [
        ("all_events", "i8"),  # of this worker. The other fields are of its unfinished run, or 0
        ("events", "i8"),
        ("steps", "i8"),
        ("time", "f8"),
    ]
)
_SIDE = np.dtype(
    [(name, "f8") for name in ("arrivals", "packet")]  # the first is the mean over the nodes
    + [(name, "i8") for name in ("size", "free", "active")]
)
_KIND = np.dtype(
    [(name, "f8") for name in ("start", "B", "beta", "band", "c")] + [("power", "?")], True
)
_NODE = np.dtype(
    [
        ("change", "f8"),  # the queue less its first value; if active, as it was at `since`
        ("since", "f8"),
        ("low", "f8"),  # the band of queues in which `bound` holds
        ("high", "f8"),
        ("bound", "f8"),
        ("first", "u4"),  # the neighbours are neighbours[first:last]
        ("last", "u4"),
        ("watcher", "i4"),  # the first node that watches this one
        ("next", "i4"),  # the next node that watches the same neighbour
        ("leaf", "u4"),  # of a free node
        ("kind", "u4"),
        ("state", "u1"),
        ("side", "u1"),
        ("removed", "?"),  # in V: has been active. In U: has had an active neighbour
    ],
    align=True,
)


class Traces(NamedTuple):
    """One row for each run: its random state, and what it records."""

    streams: Array
    times: Array
    orders: Array
    step_times: Array
    stuck: Array
    queues: Array  # has no entries where queues are not wanted


class Worker(NamedTuple):
    """One thread's copy of the network. The nodes of U come first, then those of V."""

    out: Traces
    until: float
    target: int  # the node at whose first activation a run ends, or nobody
    rate_U: Callable[[float], float]  # these two are for a side whose rate is no power
    rate_V: Callable[[float], float]
    progress: Array  # has one entry
    sides: Array
    kinds: Array
    shares: Array  # the running sum of the arrival rates in U. Empty if they are all equal
    nodes: Array
    neighbours: Array
    active: Array  # starts with the active nodes, in no order
    tree: Array  # entry i is the sum of entries 2i and 2i + 1, and the second half are the leaves
    root: Array  # one entry: the lowest place in the tree that is above every leaf in use
    owner: Array  # the node on each leaf
    spare: Array  # with k nodes free, spare[k:] are the unused leaves


def new_traces(network: Network, runs: int, seed: int, record_queues: bool) -> Traces:
    """Room for these runs. Each has its own random stream, so any worker may take it."""
    steps = len(network.graph.V)
    kept = len(network.graph.U) + steps if record_queues else 0
    return Traces(
        streams=np.random.PCG64(seed).random_raw((runs, 4)),
        times=np.empty(runs),
        orders=np.full((runs, steps), _NOBODY, "i4"),
        step_times=np.full((runs, steps), np.inf),
        stuck=np.ones(runs, bool),
        queues=np.full((runs, steps, kept), np.nan),
    )


def new_worker(network: Network, out: Traces, until: float) -> Worker:
    """Lay out the graph and the parameters for :func:`run`."""
    graph = network.graph
    size_U, size_V = len(graph.U), len(graph.V)
    rows: list[list[int]] = [[] for _ in graph.U]
    for v, fork in enumerate(forks_of(graph), size_U):
        for u in fork:
            rows[u].append(v)
    rows += map(list, forks_of(graph))
    nodes = np.zeros(len(rows), _NODE)
    ends = np.cumsum([0, *map(len, rows)])
    nodes["first"], nodes["last"], nodes["side"][size_U:] = ends[:-1], ends[1:], _V
    nodes["kind"] = [*network.kind_of, *[len(network.kinds)] * size_V]
    kinds = np.zeros(len(network.kinds) + 1, _KIND)
    for i, kind in enumerate([*network.kinds, network.V]):
        band = 1 + (1 - _SURE) / 2 / max(1, kind.beta)
        kinds[i] = kind.gamma * network.r, kind.B, kind.beta, band, kind.c, not kind.function
    U, V = network.kinds[0], network.V
    even = all(kind.arrivals == U.arrivals for kind in network.kinds)
    shares = np.zeros(0) if even else np.cumsum(network.each(lambda kind: kind.arrivals))
    sides = np.zeros(2, _SIDE)
    sides[_U] = U.arrivals if even else shares[-1] / size_U, 1 / U.mu, size_U, 0, 0
    sides[_V] = V.arrivals, 1 / V.mu, size_V, 0, 0
    leaves = 1 << (len(rows) - 1).bit_length()
    return Worker(
        out,
        until,
        _NOBODY if network.target is None else size_U + network.target,
        U.function or NO_FUNCTION,
        V.function or NO_FUNCTION,
        np.zeros(1, _PROGRESS),
        sides,
        kinds,
        shares,
        nodes,
        neighbours=np.fromiter((w for row in rows for w in row), "u4", ends[-1]),
        active=np.zeros(len(rows), "u4"),
        tree=np.zeros(2 * leaves),
        root=np.zeros(1, "u8"),
        owner=np.zeros(2 * leaves, "u4"),
        spare=np.zeros(leaves, "u4"),
    )


_u32: Callable[[int], Any] = np.uint32  # an unsigned index spares the test for a negative one
_u64 = np.uint64


@part
def _uniform(s: Array) -> float:
    """The next number in (0, 1) from the xoshiro256+ generator with state ``s``."""
    a, b, c, d = s[0], s[1], s[2] ^ s[0], s[3] ^ s[1]
    bits = np.int64((a + s[3]) >> _u64(12))
    s[0], s[1], s[2], s[3] = a ^ d, b ^ c, c ^ b << _u64(17), d << _u64(45) | d >> _u64(19)
    return (bits + 0.5) * 2.0**-52


@part
def _set_leaf(net: Worker, leaf: int, rate: float) -> None:
    at, root = _u64(leaf), net.root[0]
    while at > root:
        net.tree[at] = rate
        rate += net.tree[at ^ _u64(1)]
        at >>= _u64(1)
    net.tree[at] = rate


@part
def _find_free(net: Worker, pick: float) -> int:
    """The free node on whose leaf ``pick`` falls. Rounding never leads to a leaf of rate 0."""
    at = net.root[0]
    while at < _u64(len(net.spare)):
        at += at
        left = net.tree[at]
        right = (pick >= left) & (net.tree[at + _u64(1)] > 0)
        pick = pick - left if right else pick
        at += _u64(right)
    return net.owner[at]


@part
def _queue(net: Worker, node: Record) -> float:
    return net.kinds[node.kind].start + node.change


@part
def _rate(net: Worker, node: Record, queue: float) -> float:
    kind = net.kinds[node.kind]
    if kind.power:
        return kind.B * queue**kind.beta
    return net.rate_V(queue) if node.side == _V else net.rate_U(queue)


@part
def _post_bound(net: Worker, node: Record) -> None:
    """Put on a free node's leaf a bound for its present rate."""
    kind, queue = net.kinds[node.kind], _queue(net, node)
    if not node.low <= queue <= node.high:
        node.low, node.high = queue / kind.band, queue * kind.band
        node.bound = _rate(net, node, node.high)
        if not kind.power and _rate(net, node, node.low) < _SURE * node.bound:  # it is steep here
            node.low, node.high, node.bound = queue, queue, _rate(net, node, queue)
    _set_leaf(net, node.leaf, node.bound)


@part
def _succeeds(net: Worker, node: Record, chance: float) -> bool:
    return chance < _SURE or chance * node.bound < _rate(net, node, _queue(net, node))


@part
def _change_at(net: Worker, node: Record, now: float) -> float:
    kind = net.kinds[node.kind]
    served = kind.c * (now - node.since) * (node.state == _ACTIVE)
    return max(node.change - served, -kind.start)


@part
def _drain(net: Worker, node: Record, now: float) -> None:
    node.change, node.since = _change_at(net, node, now), now


@part
def _set_free(net: Worker, w: int) -> None:
    node, free = net.nodes[w], net.sides[_U].free + net.sides[_V].free
    if free * np.int64(net.root[0]) == len(net.spare):  # every leaf under the root is in use
        net.root[0] >>= _u64(1)
    node.state, node.leaf = _FREE, net.spare[free]
    net.owner[node.leaf] = w
    net.sides[node.side].free += 1
    _post_bound(net, node)


@part
def _give_up_leaf(net: Worker, node: Record) -> None:
    net.sides[node.side].free -= 1
    net.spare[_u64(net.sides[_U].free + net.sides[_V].free)] = node.leaf
    _set_leaf(net, node.leaf, 0.0)


@part
def _block(net: Worker, w: int, blocker: int) -> None:
    net.nodes[w].state, net.nodes[w].next = _BLOCKED, net.nodes[blocker].watcher
    net.nodes[blocker].watcher = w


@part
def _block_or_free(net: Worker, w: int) -> None:
    for edge in range(net.nodes[w].first, net.nodes[w].last):
        if net.nodes[net.neighbours[edge]].state == _ACTIVE:
            _block(net, w, net.neighbours[edge])
            return
    _set_free(net, w)


@part
def _count_active(net: Worker) -> int:
    return net.sides[_U].active + net.sides[_V].active


@part
def _arrive(net: Worker, pick: float, now: float, size: float) -> None:
    """Add ``size`` mean packets to the node on whose share of the arrivals ``pick`` falls."""
    U = net.sides[_U]
    in_V = pick >= U.size * U.arrivals
    side = net.sides[_u64(in_V)]
    place = int((pick - in_V * U.size * U.arrivals) / side.arrivals)
    if len(net.shares) and not in_V:
        place = int(np.searchsorted(net.shares, pick, "right"))
    node = net.nodes[_u64(in_V * U.size + min(place, side.size - 1))]
    _drain(net, node, now)
    node.change += side.packet * size
    if node.state == _FREE:
        _post_bound(net, node)


@part
def _switch_off(net: Worker, pick: float, now: float) -> None:
    last = _u64(_count_active(net) - 1)
    place = min(_u64(pick), last)
    w, net.active[place] = net.active[place], net.active[last]
    node = net.nodes[w]
    net.sides[node.side].active -= 1
    _drain(net, node, now)
    _set_free(net, w)
    watcher, node.watcher = node.watcher, _NOBODY
    while watcher != _NOBODY:
        following = net.nodes[_u32(watcher)].next
        _block_or_free(net, _u32(watcher))
        watcher = following


@part
def _switch_on(net: Worker, w: int, now: float) -> None:
    node = net.nodes[w]
    node.state, node.since = _ACTIVE, now
    net.active[_u64(_count_active(net))] = w
    net.sides[node.side].active += 1
    _give_up_leaf(net, node)
    if net.sides[1 - node.side].free:
        for edge in range(node.first, node.last):
            other = net.neighbours[edge]
            if net.nodes[other].state == _FREE:
                _give_up_leaf(net, net.nodes[other])
                _block(net, other, w)


@part
def _restart(net: Worker) -> None:
    """All of U active, all of V inactive, and every queue at its first value."""
    U, V = net.sides[_U], net.sides[_V]
    U.free, V.free, U.active, V.active = 0, 0, U.size, 0
    net.root[0] = len(net.spare)
    for i in range(len(net.spare)):
        net.spare[i] = len(net.spare) + i
        net.tree[2 * i] = net.tree[2 * i + 1] = 0
    for w in range(U.size + V.size):
        node = net.nodes[w]
        node.change, node.since, node.low, node.high = 0, 0, 1, 0
        node.state, node.watcher, node.removed, net.active[w] = _ACTIVE, _NOBODY, False, w
        if node.side == _V:
            _block_or_free(net, _u32(w))


@part
def _record_step(net: Worker, number: int, w: int, now: float) -> None:
    out, progress = net.out, net.progress[0]
    step = progress.steps
    out.orders[number, step] = w - net.sides[_U].size
    out.step_times[number, step] = progress.time + now
    progress.steps += 1
    net.nodes[w].removed = True
    for edge in range(net.nodes[w].first, net.nodes[w].last):
        net.nodes[net.neighbours[edge]].removed = True
    for other in range(out.queues.shape[2]):
        node = net.nodes[other]
        out.queues[number, step, other] = net.kinds[node.kind].start + _change_at(net, node, now)


@part
def _epoch(net: Worker, number: int) -> bool:
    """Take a run through its next events, and say whether it has ended or been cut."""
    U, V, progress = net.sides[_U], net.sides[_V], net.progress[0]
    arrivals = U.size * U.arrivals + V.size * V.arrivals
    stream, left = net.out.streams[number], net.until - progress.time
    now, events, ended = 0.0, 0, False
    while not ended and events < _EPOCH:
        steady = arrivals + _count_active(net)
        total = steady + net.tree[net.root[0]]
        if not total < math.inf:
            raise ValueError(_OVERFLOW)
        now -= math.log(_uniform(stream)) / total
        if now >= left:
            now, ended = math.inf, True
            break
        pick = _uniform(stream) * total
        if pick < arrivals:
            _arrive(net, pick, now, -math.log(_uniform(stream)))
        elif pick < steady:
            _switch_off(net, pick - arrivals, now)
        else:
            w = _find_free(net, pick - steady)
            node = net.nodes[w]
            if not _succeeds(net, node, _uniform(stream)):
                continue  # nothing happens, and it is not counted as an event
            _switch_on(net, w, now)
            if node.side == _U and node.removed:
                net.out.stuck[number] = False
            if node.side == _V and not node.removed:
                _record_step(net, number, w, now)
            ended = V.active == V.size or w == net.target
        events += 1
    if not ended:
        for w in range(U.size + V.size):
            _drain(net, net.nodes[w], now)
            net.nodes[w].since = 0
    progress.time += now
    progress.events += events
    progress.all_events += events
    return ended


@Kernel
def run(net: Worker, first: int, last: int) -> int:
    """Make these runs, and pause after an epoch's worth of events. It works only when compiled."""
    progress = net.progress[0]
    pause = progress.all_events + _EPOCH
    while first < last and progress.all_events < pause:
        if not progress.events:
            _restart(net)
        if _epoch(net, first):
            net.out.times[first] = min(progress.time, net.until)
            progress.events, progress.steps, progress.time = 0, 0, 0.0
            first += 1
    return first
