"""Python objects as interference graphs."""

from collections.abc import Iterable
from typing import Any

import networkx as nx

from .interference import InterferenceGraph


def as_graph(source: Any, U: Iterable[Any] | None = None) -> InterferenceGraph:
    """The graph that ``source`` describes."""
    if isinstance(source, InterferenceGraph):
        return source
    if isinstance(source, nx.Graph):
        side = dict(source.nodes(data="bipartite"))
        return InterferenceGraph(
            {v: list(source[v]) for v in source if side[v] == 1},
            [u for u in source if side[u] == 0],
        )
    return InterferenceGraph(source)
