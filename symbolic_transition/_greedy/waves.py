"""The levels of a large graph, with numpy: all forks that can go at once do, as one wave."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from .._base.aliases import Array

_WIDE = 48  # forks: a narrower wave is quicker one by one


def edges(forks: Sequence[Sequence[int]]) -> tuple[Array, Array]:
    """The two ends of each edge: in V, and in U."""
    v = np.repeat(np.arange(len(forks)), list(map(len, forks)))
    return v, np.fromiter(chain.from_iterable(forks), "i8", len(v))


def by_row(rows: Array, columns: Array, count: int = 0) -> tuple[Array, Array]:
    """The start of each row, and the rising columns of one row after another."""
    starts = np.concatenate([[0], np.cumsum(np.bincount(rows, minlength=count))])
    return starts.astype("u4"), np.sort(rows << 32 | columns).astype("u4")


def levels(forks: Sequence[Sequence[int]]) -> tuple[list[int], list[int]]:
    """The level of each fork, and that at which each node of U goes."""
    v, u = edges(forks)
    of_V, of_U = by_row(v, u, len(forks)), by_row(u, v)
    sizes, left = np.bincount(v, minlength=len(forks)), np.arange(len(forks))
    of_fork, of_node = np.full(len(forks), -1), np.full(len(of_U[0]) - 1, -1)
    # Python reads single entries far more quickly through these views.
    size, fork_level, node_level, start, near = (a.data for a in (sizes, of_fork, of_node, *of_U))
    while len(left := left[of_fork[left] < 0]):
        level = int(sizes[left].min())
        going = left[sizes[left] == level].tolist()
        while going:
            if len(going) >= _WIDE:
                of_fork[going] = level
                nodes, _ = _neighbours(*of_V, np.array(going))
                nodes = nodes[of_node[nodes] < 0]
                of_node[nodes] = level
                others, lost = _neighbours(*of_U, nodes)
                before = sizes[others]
                sizes[others] -= lost
                going = others[(before > level) & (before - lost <= level)].tolist()
                continue
            fork_level[fork := going.pop()] = level
            for node in forks[fork]:
                if node_level[node] < 0:
                    node_level[node] = level
                    for other in near[start[node] : start[node + 1]]:
                        size[other] = remaining = size[other] - 1
                        if remaining == level:
                            going.append(other)
    return of_fork.tolist(), of_node.tolist()


def _neighbours(starts: Array, columns: Array, rows: Array) -> tuple[Array, Array]:
    """The columns in these rows, each with the number of times that it comes."""
    first, last = starts[rows].astype("i8"), starts[rows + 1].astype("i8")
    places = np.repeat(last - np.cumsum(last - first), last - first)
    return np.unique(columns[places + np.arange(len(places))], return_counts=True)
