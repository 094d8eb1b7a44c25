"""One graph of each shape."""

from __future__ import annotations

from collections.abc import Iterator

from .._base.errors import TooLarge
from .._base.options import whole
from .interference import InterferenceGraph
from .small import Small, shapes, too_many_shapes


def every(m: int, n: int, *, connected: bool = False) -> Iterator[InterferenceGraph]:
    """Yield one graph of each shape with exactly ``m`` nodes in U and ``n`` in V.

    Two graphs have the same shape if one becomes the other when the nodes are renamed within each
    side. The nodes are named u1, u2, ... and v1, v2, ..., and the order is always the same.

    Only ``m`` may be 0. With ``connected``, only the connected graphs come. :class:`TooLarge` is
    raised at once if there are well over a million shapes, as from 7 + 6 nodes on, or if a side has
    over 1,000 nodes.

    >>> len(list(every(3, 3)))
    36
    >>> [graph.number_of_edges() for graph in every(2, 2, connected=True)]
    [3, 4]
    """
    m, n = whole(m, "m", 0), whole(n, "n", 1)
    if too_many_shapes(m, n):
        raise TooLarge(
            f"The shapes with {m:,} + {n:,} nodes are too many or too large to list. Take smaller "
            "sides (6 + 6 is within reach), or sample with random_bipartite."
        )
    return map(Small.graph, filter(Small.is_connected, shapes(m, n)) if connected else shapes(m, n))
