"""The sampler's kernel: random paths of the greedy algorithm, which branch as the graph shrinks.

Forks of the clock's degree race. One of them completes, and every fork that falls below that
degree then goes at once. When this cascade has ended, the forks that have come down to the degree
join the race. A path is one pass over the edges.

The first steps of a path cost most, and the last ones often carry the variance. So when the live
nodes have fallen by a factor q ≥ 4, the path goes on q^(3/4) times, with equal weights. That number
depends on the past alone, and so adds no bias.
"""

import math
from typing import NamedTuple

import numpy as np

from .._base.aliases import Array
from .._base.compiled import Kernel, part, start_stream, uniform

# A fork's *word* holds, from the lowest bit: whether it races, the number of its live nodes, and
# the exclusive or of their numbers. Twins have equal words, and few other forks do.
_RACES, _ONE, _SIZE, _NODE = 1, 2, 2**27 - 2, 27
# A masked index is known not to be negative, which spares the compiled loop a test.
_INDEX = 2**32 - 1
_SHRINK, _MOST_BRANCHES, _DEEPEST = 4, 64, 32
# The entries of a branching point.
_BRANCHES_LEFT, _GONE, _START, _RACERS, _END, _WIDTH = range(6)


class Core(NamedTuple):
    """The graph that is left when the clock starts. Nodes with few forks have low numbers."""

    degree: int
    merge: bool
    target: int  # the fork whose end stops the clock, or −1
    fork_starts: Array  # fork f has the rising nodes fork_nodes[fork_starts[f]:fork_starts[f + 1]]
    fork_nodes: Array
    node_starts: Array
    node_forks: Array


class Workspace(NamedTuple):
    """A core, what is asked of it, and one thread's working space."""

    degree: int
    merge: bool
    target: int
    fork_starts: Array
    fork_nodes: Array
    node_starts: Array
    node_forks: Array

    s: float
    key: int
    offset: int  # the number of the sample in values[0]
    values: Array
    draws: Array  # empty if they are not wanted. Paths branch only then

    stream: Array
    words: Array
    live: Array  # 1 for each node that is left
    gone: Array  # the other nodes, in the order in which they went
    pool: Array  # the racing forks, and some that have gone since
    small: Array  # the forks that have fallen below the degree
    fresh: Array  # the forks that have come down to it
    points: Array  # the branching points, with the start of the clock as the first
    shares: Array  # the weight of a path at each point
    saved: Array  # for each point its racing forks, and then the other live ones
    saved_words: Array


def new_workspace(
    core: Core, s: float, key: int, offset: int, values: Array, draws: Array
) -> Workspace:
    """A job that writes its samples to ``values`` and ``draws``."""
    forks, nodes = len(core.fork_starts) - 1, len(core.node_starts) - 1
    # A point has no more live forks than its live nodes have edges.
    edges = np.cumsum(np.diff(core.node_starts)[::-1], dtype="i8")
    counts = [nodes // _SHRINK**depth for depth in range(_DEEPEST)]
    room = 1 + sum(min(forks, int(edges[count - 1])) for count in counts if count)
    return Workspace(
        *core, s, key, offset, values, draws,
        stream=np.zeros(16, "i8"),  # on a cache line of its own
        words=np.empty(forks, "i8"),
        live=np.empty(nodes, "u1"),
        gone=np.empty(nodes + 1, "u4"),
        pool=np.empty(forks + 1, "u4"),
        small=np.empty(forks + 1, "u4"),
        fresh=np.empty(forks + 1, "u4"),
        points=np.zeros(_DEEPEST * _WIDTH, "i8"),
        shares=np.ones(_DEEPEST),
        saved=np.empty(room, "u4"),
        saved_words=np.empty(room, "i8"),
    )  # fmt: skip


@part
def _has_racing_twin(job: Workspace, f: int) -> bool:
    nodes, live, words = job.fork_nodes, job.live, job.words
    first, twin = int(job.fork_starts[f]), words[f] | _RACES
    while not live[nodes[first]]:
        first += 1
    for edge in range(job.node_starts[nodes[first]], job.node_starts[nodes[first] + 1]):
        if words[job.node_forks[edge]] == twin:
            mine, theirs, left = first, int(job.fork_starts[job.node_forks[edge]]), job.degree
            while left:
                if not live[nodes[mine]]:
                    mine += 1
                elif not live[nodes[theirs]]:
                    theirs += 1
                elif nodes[mine] == nodes[theirs]:
                    mine, theirs, left = mine + 1, theirs + 1, left - 1
                else:
                    break
            if not left:
                return True
    return False


@part
def _admit(job: Workspace, fresh: int, pooled: int) -> int:
    """Let the fresh forks that still have the degree join the race, and give the pool's size."""
    for i in range(fresh):
        f = job.fresh[i]
        if job.words[f] & _SIZE != job.degree * _ONE or (job.merge and _has_racing_twin(job, f)):
            continue
        job.words[f] |= _RACES
        job.pool[pooled] = f
        pooled += 1
    return pooled


@part
def _tidy(job: Workspace, pooled: int) -> int:
    """Keep only the racing forks in the pool, and give their number."""
    pool, words, full, kept = job.pool, job.words, job.degree * _ONE, 0
    for i in range(pooled):
        f = pool[kept] = pool[i]
        kept += words[f] & _SIZE == full
    return kept


@part
def _pick(job: Workspace, pooled: int) -> int:
    """The fork that completes next."""
    while True:
        f = job.pool[int(uniform(job.stream) * pooled)]
        if job.words[f] & _SIZE == job.degree * _ONE:
            return f


@part
def _cascade(job: Workspace, winner: int, gone: int, racers: int) -> tuple[int, int, int]:
    """Remove a fork and all that follow at once. Gives the gone nodes, racers and fresh forks.

    Each list is written to in any case, and grows if the entry belongs: that spares the branches.
    """
    words, live, small, fresh, went = job.words, job.live, job.small, job.fresh, job.gone
    fork_nodes, node_forks, full = job.fork_nodes, job.node_forks, job.degree * _ONE
    small[0], smalls, freshes = winner, 1, 0
    words[winner] -= _RACES  # it will be listed again, as it falls below the degree
    racers -= 1
    while smalls:
        before = gone
        for i in range(smalls):
            f = small[i & _INDEX]
            word = words[f]
            racers -= word & _RACES
            if job.degree <= 2 and word & _SIZE <= _ONE:  # the word names the last node, if any
                u = went[gone & _INDEX] = word >> _NODE & _INDEX
                goes = live[u] & word >> 1
                gone += goes
                live[u] -= goes
            elif word & _SIZE:
                for edge in range(job.fork_starts[f], job.fork_starts[f + 1]):
                    u = went[gone & _INDEX] = fork_nodes[edge & _INDEX]
                    gone += live[u]
                    live[u] = 0
        if gone == len(live):
            return gone, 0, 0
        smalls = 0
        for i in range(before, gone):
            u = went[i & _INDEX]
            for edge in range(job.node_starts[u], job.node_starts[u + 1]):
                f = small[smalls & _INDEX] = fresh[freshes & _INDEX] = node_forks[edge & _INDEX]
                word = words[f]
                words[f] = (word ^ int(u) << _NODE) - _ONE
                smalls += word & _SIZE == full
                freshes += word & _SIZE == full + _ONE
    if job.target >= 0 and words[job.target] & _SIZE < full:
        return gone, 0, 0
    return gone, racers, freshes


@part
def _save(job: Workspace, at: int, start: int, racers: int, gone: int) -> None:
    """Make the present state the branching point in place ``at``. The pool must be tidy."""
    saved, end = job.saved, start + racers
    for i in range(racers):
        saved[start + i] = job.pool[i]
    for i in range(job.points[at - _WIDTH + _START] if at else 0, start if at else len(job.words)):
        f = saved[end] = saved[i] if at else i
        end += (job.words[f] & _SIZE > 0) & (job.words[f] & _RACES == 0)
    for i in range(start, end):
        job.saved_words[i] = job.words[saved[i]]
    job.points[at + _GONE], job.points[at + _RACERS] = gone, racers
    job.points[at + _START], job.points[at + _END] = start, end


@part
def _restore(job: Workspace, at: int, gone: int) -> tuple[int, int]:
    """Go back to a branching point, and give its gone nodes and its racers."""
    start, racers = job.points[at + _START], job.points[at + _RACERS]
    for i in range(job.points[at + _GONE], gone):
        job.live[job.gone[i]] = 1
    for i in range(start, job.points[at + _END]):
        job.words[job.saved[i]] = job.saved_words[i]
    for i in range(racers):
        job.pool[i] = job.saved[start + i]
    return job.points[at + _GONE], racers


@part
def _set_up(job: Workspace) -> None:
    for u in range(len(job.live)):
        job.live[u] = 1
    for f in range(len(job.words)):
        job.words[f], job.fresh[f] = 0, f
        for edge in range(job.fork_starts[f], job.fork_starts[f + 1]):
            job.words[f] = (job.words[f] ^ int(job.fork_nodes[edge]) << _NODE) + _ONE
    _save(job, 0, 0, _admit(job, len(job.words), 0), 0)


@Kernel
def sample(job: Workspace, first: int, last: int) -> int:
    """Add up (1 − E[e^(−sS)])/s along each path.

    At total rates n_k, step k adds 1/(n_k + s) times the product of n_i/(n_i + s) over i < k.
    """
    points, nodes = job.points, len(job.live)
    if not points[_END]:
        _set_up(job)
    for number in range(first, last):
        start_stream(job.stream, job.key, number)
        value, draw, at = 0.0, 0.0, 0
        gone, racers = points[_GONE], points[_RACERS]
        pooled, share = racers, 1.0
        while True:
            if not racers:  # back to the last point that has a branch left
                while at and not points[at + _BRANCHES_LEFT]:
                    at -= _WIDTH
                gone, racers = _restore(job, at, gone)
                if not at:
                    break
                points[at + _BRANCHES_LEFT] -= 1
                pooled, share = racers, job.shares[at // _WIDTH]
            winner, rate = _pick(job, pooled), float(racers)
            step = share / (rate + job.s)
            value, share = value + step, step * rate if job.s else share
            if len(job.draws):
                draw -= math.log(uniform(job.stream)) / rate
            gone, racers, fresh = _cascade(job, winner, gone, racers)
            joined = _admit(job, fresh, pooled) - pooled
            pooled, racers = pooled + joined, racers + joined
            left, before = nodes - gone, nodes - points[at + _GONE]
            branch = 2 * job.degree < left <= before // _SHRINK and not len(job.draws)
            if racers and (branch or pooled > 2 * racers):
                pooled = _tidy(job, pooled)
            if racers and branch:
                root = math.sqrt(before / left)
                branches = min(int(root * math.sqrt(root) + 0.5), _MOST_BRANCHES)
                at += _WIDTH
                _save(job, at, points[at - _WIDTH + _END], racers, gone)
                share = job.shares[at // _WIDTH] = share / branches
                points[at + _BRANCHES_LEFT] = branches - 1
        job.values[number - job.offset] = value
        if len(job.draws):
            job.draws[number - job.offset] = draw
    return last
