"""Conflict graphs, which have one set of nodes, and the switch between two of their schedules."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from .._base.budget import DEFAULT_BUDGET, checked_budget
from .._base.errors import GraphError, TooLarge
from .interference import Deployment, InterferenceGraph, Node, Point, deployed
from .positions import named_points, pairs_in_range
from .sides import Edges, joined, locate, named_nodes
from .values import is_edge
from .wording import shown, some

if TYPE_CHECKING:
    import networkx as nx

# What the search for schedules costs, in units of the budget. Memory decides both.
_STATE_COST = 10
_NODE_COST = 5


def conflicts(positions: Any, radius: float) -> nx.Graph:
    """The networkx graph that joins all points that are at most ``radius`` apart.

    ``positions`` is given as a side of :func:`from_positions` is. Each node keeps its position as
    the attribute ``pos``.

    >>> list(conflicts({"a": (0, 0), "b": (1, 0), "c": (3, 0)}, 2).edges)
    [('a', 'b'), ('b', 'c')]
    """
    import networkx as nx

    points = named_points(positions, "positions")
    names = list(points)
    if None in points:
        raise GraphError("None cannot name a node of a conflict graph. Give it another name.")
    graph = nx.Graph()
    graph.add_nodes_from((name, {"pos": point}) for name, point in points.items())
    graph.add_edges_from((names[a], names[b]) for a, b in pairs_in_range(points.values(), radius))
    return graph


def schedules(
    conflicts: nx.Graph, *, budget: float | None = DEFAULT_BUDGET
) -> Iterator[set[Hashable]]:
    """Yield the largest schedules: the sets with the most nodes that have no edge among them.

    The work grows with the width of the network, and hardly with its length. :class:`TooLarge` is
    raised once the search and the sets so far pass ``budget``, which counts as in :func:`analyze`.

    >>> line = conflicts({"a": 0, "b": 1, "c": 2, "d": 3}, 1)
    >>> sorted(map(sorted, schedules(line)))
    [['a', 'c'], ['a', 'd'], ['b', 'd']]
    """
    return _largest(*_nodes_and_edges(conflicts), checked_budget(budget))


def between(conflicts: nx.Graph, U: Iterable[Hashable], V: Iterable[Hashable]) -> InterferenceGraph:
    """The interference graph of the switch from the schedule ``U`` to the schedule ``V``.

    A node in both stays on, and is listed in ``.always_on``. All other nodes are taken as silent:
    they never transmit. They are listed in ``.silent``, and every result has a note on them. If
    each node has the attribute ``pos``, the graph is drawn at those positions.

    Raises :class:`GraphError` if a set has an edge inside it, or an unknown node.

    >>> graph = between(conflicts({"a": 0, "b": 1, "c": 2, "d": 3}, 1), {"a", "c"}, {"b"})
    >>> graph, graph.silent
    (InterferenceGraph({'b': ['a', 'c']}), ('d',))
    """
    names, edges = _nodes_and_edges(conflicts)
    first, second = _schedule(U, "U", names, edges), _schedule(V, "V", names, edges)
    if second <= first:
        raise GraphError("V has no node outside U, so nothing switches on. Take another schedule.")
    off = {node: i for i, node in enumerate(sorted(first - second))}
    on = {node: i for i, node in enumerate(sorted(second - first))}
    across = {
        (off[u], on[v]) for edge in edges for u, v in (edge, edge[::-1]) if u in off and v in on
    }
    read = conflicts.graph.get("notes")  # as read_conflicts leaves them
    notes = read if isinstance(read, tuple) else ()
    graph = joined([names[u] for u in off], [names[v] for v in on], list(across), notes)
    rest = Deployment(
        silent=tuple(name for i, name in enumerate(names) if i not in first and i not in second),
        always_on=tuple(names[i] for i in sorted(first & second)),
        positions=_positions(conflicts),
    )
    return deployed(graph, rest)


def _nodes_and_edges(conflicts: nx.Graph) -> tuple[list[Node], Edges]:
    """The names, and the edges as places among them. A loop, or a weight of 0, is no edge."""
    import networkx as nx

    if not isinstance(conflicts, nx.Graph):
        raise GraphError(
            f"A conflict graph is a networkx graph, not a {type(conflicts).__name__}. Make one "
            f"with graphs.conflicts(positions, radius), read_conflicts(path) or networkx.Graph."
        )
    place = {name: i for i, name in enumerate(conflicts)}
    weighted = conflicts.edges(data="weight")
    edges = [
        (place[a], place[b]) for a, b, weight in weighted if a != b and is_edge(weight, (a, b))
    ]
    return list(place), edges


def _schedule(given: Iterable[Node], side: str, names: Sequence[Node], edges: Edges) -> set[int]:
    """The places of the nodes that the user lists, if they are a schedule."""
    nodes, places = named_nodes(given) or (), set()
    for node, place in zip(nodes, locate(nodes, names), strict=True):
        if place is None:
            raise GraphError(
                f"{side} lists {shown(node)}, which is not a node. Nodes have names like "
                f"{some(names)}."
            )
        places.add(place)
    for a, b in edges:
        if a in places and b in places:
            raise GraphError(
                f"{side} is no schedule: it has the edge from {shown(names[a])} to "
                f"{shown(names[b])}, which cannot be on together. Leave one of them out."
            )
    return places


def _positions(conflicts: nx.Graph) -> dict[Node, Point]:
    """Where the nodes lie, if each has a point as its ``pos``."""
    with suppress(GraphError):
        return named_points(dict(conflicts.nodes(data="pos")), "pos")
    return {}


def _largest(names: list[Node], edges: Edges, budget: float) -> Iterator[set[Node]]:
    """Sweep across the graph, and then retrace every way in which the best size was reached.

    The state before a node is the set of nodes from there on that those already chosen block, as
    bits. Only the largest choices that lead to a state can be part of a largest schedule.
    """
    import networkx as nx

    graph = nx.empty_graph(len(names))
    graph.add_edges_from(edges)
    order = list(nx.utils.reverse_cuthill_mckee_ordering(graph))  # keeps neighbours close
    rank = {node: i for i, node in enumerate(order)}
    sizes, spent = {0: 0}, 0
    steps: list[dict[int, list[tuple[int, bool]]]] = []  # to each state: from which, and whether on
    for i, node in enumerate(order):
        blocks = sum(1 << rank[other] - i for other in graph[node] if rank[other] > i)
        best: dict[int, int] = {}
        steps.append({})
        for state, size in sizes.items():
            for on in (False,) if state & 1 else (False, True):
                after = (state | blocks if on else state) >> 1
                if size + on > best.get(after, -1):
                    best[after], steps[i][after] = size + on, []
                if size + on == best[after]:
                    steps[i][after].append((state, on))
        sizes = best
        spent += len(sizes) * (_STATE_COST + max(sizes).bit_length() // 100)
        if spent > budget:
            raise _too_large("Finding the largest schedules", "Take a part of the network", budget)

    chosen: list[Node] = []
    ways: list[tuple[int, int, int, bool]] = [(len(order), 0, 0, False)]
    while ways:
        i, state, count, on = ways.pop()
        chosen[count:] = [names[order[i]]] if on else []
        if i:
            ways += [(i - 1, before, len(chosen), on) for before, on in steps[i - 1][state]]
            continue
        spent += _NODE_COST * len(names)
        if spent > budget:
            raise _too_large("Listing all largest schedules", "Take only the first few", budget)
        yield set(chosen)


def _too_large(task: str, hint: str, budget: float) -> TooLarge:
    return TooLarge(
        f"{task} needs more work than the budget of {budget:,.0f} allows. {hint}, or raise the "
        f"budget: schedules(conflicts, budget=...)."
    )
