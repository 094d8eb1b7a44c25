"""Which nodes are U: as the source states it, or as the user names it. Never a guess."""

from collections.abc import Iterable, Sequence
from typing import Any

from .._base.errors import GraphError
from .interference import InterferenceGraph, Node, from_indices, stable_key
from .wording import NAME_U, counted, repeat_notes, shown, some

Edges = Sequence[tuple[int, int]]
Named = tuple[Node, ...] | None  # what the user gave as U=


def named_nodes(U: Any) -> Named:
    """The option ``U=`` as a tuple. A lone string or number is one node."""
    if U is None:
        return None
    if isinstance(U, str | bytes) or not isinstance(U, Iterable):
        return (U,)
    named = tuple(sorted(U, key=stable_key) if isinstance(U, set | frozenset) else U)
    try:
        hash(named)
    except TypeError:
        raise GraphError(f"A side must list names of nodes, not {some(named)}.") from None
    return named


def locate(named: Iterable[Node], names: Sequence[Node]) -> list[int | None]:
    """The position of each named node. ``"1"`` finds ``1``, since a command line has only text."""
    position: dict[Node, int] = {str(name): i for i, name in enumerate(names)}
    position.update((name, i) for i, name in enumerate(names))
    return [position.get(node, position.get(str(node))) for node in named]


def joined(
    U: Sequence[Node], V: Sequence[Node], edges: Edges, notes: Iterable[str]
) -> InterferenceGraph:
    """The graph with these edges, each a position in ``U`` and one in ``V``. Repeats merge."""
    forks: dict[int, list[int]] = {}
    for u, v in edges:
        forks.setdefault(v, []).append(u)
    rows = [set(forks.pop(v)) if v in forks else () for v in range(len(V))]
    repeats = len(edges) - sum(map(len, rows))
    return from_indices(U, V, rows, [*notes, *repeat_notes(repeats)])


def checked(graph: InterferenceGraph, named: Named) -> InterferenceGraph:
    """The graph, whose sides are already stated, if ``named`` agrees with them."""
    if not named:
        return graph
    for node, place in zip(named, locate(named, graph.U), strict=True):
        if place is None:
            in_V = locate([node], graph.V) != [None]
            raise _stated_in_V(node) if in_V else _no_such_node(node, graph.U)
    return graph


def split(
    names: Sequence[Node],
    edges: Edges,
    named: Named,
    notes: Iterable[str],
    stated: Sequence[int | None] | None = None,
) -> InterferenceGraph:
    """Split a graph with one list of nodes into U and V.

    ``edges`` join positions in ``names``. ``stated`` gives 0 for U, 1 for V, or None for each node.
    """
    notes = list(notes)
    side: list[int | None] = list(stated) if stated else [None] * len(names)
    complete = None not in side
    for node, place in zip(named or (), locate(named, names) if named else (), strict=True):
        if place is None:
            raise _no_such_node(node, names)
        if side[place] == 1:
            raise _stated_in_V(node)
        side[place] = 0
    if not complete:
        _spread(names, edges, side, named is not None, notes)

    sides: tuple[list[Node], list[Node]] = ([], [])
    rank = []
    for name, s in zip(names, side, strict=True):
        rank.append(len(sides[s or 0]))
        sides[s or 0].append(name)
    across = []
    for a, b in edges:
        if side[a] == side[b]:
            _two_colours(names, edges)  # an odd cycle is the deeper fault
            raise GraphError(
                f"{shown(names[a])} and {shown(names[b])} are joined, but both are marked as "
                f"{'UV'[side[a] or 0]}. Edges must run between U and V: correct the edge or a side."
            )
        across.append((rank[b], rank[a]) if side[a] else (rank[a], rank[b]))
    return joined(*sides, across, notes)


def _spread(
    names: Sequence[Node], edges: Edges, side: list[int | None], asked: bool, notes: list[str]
) -> None:
    """Fill in ``side`` from the nodes that have one, component by component."""
    colour, root = _two_colours(names, edges)
    if not asked:
        raise _no_sides(names, side, root)
    anchor: dict[int, int] = {}
    for node, s in enumerate(side):
        if s is not None:
            first = anchor.setdefault(root[node], node)
            if (colour[node] == colour[first]) != (s == side[first]):
                raise GraphError(
                    f"{shown(names[first])} and {shown(names[node])} cannot be on "
                    f"{'the same side' if s == side[first] else 'opposite sides'}, given the edges "
                    f"between them. Correct {NAME_U}."
                )
    for a, _ in edges:
        if root[a] not in anchor:
            raise GraphError(
                f"The component of {shown(names[a])} has no stated side. "
                f"Add one of its nodes of U to {NAME_U}."
            )
    lone = []
    for node in range(len(names)):
        if root[node] in anchor:
            first = anchor[root[node]]
            side[node] = (side[first] or 0) ^ colour[node] ^ colour[first]
        else:
            side[node] = 1
            lone.append(names[node])
    notes.append("U is the side of the nodes that were named as U.")
    if lone:
        notes.append(f"Put {counted(len(lone), 'isolated node')}, not named, in V: {some(lone)}.")


def _two_colours(names: Sequence[Node], edges: Edges) -> tuple[list[int], list[int]]:
    """A colour for each node, and the first node of its component. Refuses an odd cycle."""
    around: dict[int, list[int]] = {}
    for a, b in edges:
        if a == b:
            raise GraphError(
                f"The graph is not bipartite: {shown(names[a])} is joined to itself. "
                f"Remove that self-loop."
            )
        around.setdefault(a, []).append(b)
        around.setdefault(b, []).append(a)
    colour, root, parent = [0] * len(names), [-1] * len(names), [-1] * len(names)
    for start in range(len(names)):
        if root[start] >= 0:
            continue
        root[start] = start
        queue = [start]
        for a in queue:
            for b in around.get(a, ()):
                if root[b] < 0:
                    colour[b], root[b], parent[b] = 1 - colour[a], start, a
                    queue.append(b)
                elif colour[b] == colour[a]:
                    raise _odd_cycle(names, parent, a, b)
    return colour, root


def _odd_cycle(names: Sequence[Node], parent: list[int], a: int, b: int) -> GraphError:
    left, right = [a], [b]  # equally deep in the search tree, so they meet in step
    while left[-1] != right[-1]:
        left.append(parent[left[-1]])
        right.append(parent[right[-1]])
    cycle = [names[node] for node in left[::-1] + right[:-1]]
    return GraphError(
        f"The graph is not bipartite: it has the odd cycle {some(cycle, 15)} of {len(cycle)} "
        f"nodes. The model needs every edge to join U to V. For the switch between two schedules "
        f"of a conflict graph, use graphs.between(conflicts, U, V), with read_conflicts(path) for "
        f"a file (--U NODE ... --V NODE ...)."
    )


def _no_sides(names: Sequence[Node], side: list[int | None], root: list[int]) -> GraphError:
    unmarked = [name for name, s in zip(names, side, strict=True) if s is None]
    cause = "The graph does not say which side is U"
    if len(unmarked) < len(names):
        cause = f"Only some nodes have a side, and none is given for {some(unmarked)}"
    starts = [names[first] for first in sorted(set(root))]
    return GraphError(
        f"{cause}. Name at least one node of U in each component with {NAME_U}, or mark every "
        f"node with bipartite=0 (U) or bipartite=1 (V). There "
        f"{'is' if len(starts) == 1 else 'are'} {counted(len(starts), 'component')}, "
        f"around {some(starts)}."
    )


def _no_such_node(node: Node, names: Sequence[Node]) -> GraphError:
    return GraphError(
        f"{NAME_U} names {shown(node)}, which is not a node. Nodes have names like {some(names)}."
    )


def _stated_in_V(node: Node) -> GraphError:
    return GraphError(
        f"{NAME_U} names {shown(node)}, but the graph states its sides and has that node in V. "
        f"Leave the option out. To exchange the sides, use graph.swap_sides() (--swap-sides), "
        f"with the graph from read_graph(path) or analyze(source).graph."
    )
