"""A square matrix, or a dict of lists, that may be the plain adjacency of one set of nodes.

A graph is first read with two sides. Naming some of its nodes as U asks for the plain reading
instead. ``remedy`` says how to ask for two sides outright.
"""

import math
from collections.abc import Sequence

from .._base.errors import GraphError
from .._graph.interference import InterferenceGraph, Node, forks_of, with_notes
from .._graph.sides import Edges, Named, checked, locate, split
from .._graph.wording import NAME_U, USE_RADIUS, counted, some
from .columns import counts_up
from .one_set import OneSet

ROWS_ARE_U = "U is the rows of the matrix, and V its columns."
ROWS_ARE_V = "U is the columns of the matrix, and V its rows, as its titles say."
_NO_ZERO = (
    "No entry is 0, so every pair interferes. If the entries are distances, signal strengths or "
    "positions, first turn them into 1 for an edge and 0 for none."
)


def from_matrix(
    graph: InterferenceGraph, named: Named, remedy: str, *, triangles: bool = False
) -> InterferenceGraph:
    """The graph of a matrix whose rows are ``graph.U``. Refuses one with two likely readings.

    A symmetric matrix is likely to be of one set, and with ``triangles`` so is one half of it.
    """
    full = len(graph.U) * len(graph.V) == graph.number_of_edges() > 1
    two_sided = with_notes(graph, [ROWS_ARE_U, _NO_ZERO] if full else [ROWS_ARE_U])
    one_set = _same_nodes(graph.U, graph.V)
    if one_set is None:
        return checked(two_sided, named)
    same_names = not (counts_up(graph.U) or counts_up(graph.V))
    half = triangles and len({u < v for v, fork in enumerate(forks_of(graph)) for u in fork}) == 1
    return _choose(graph, two_sided, *one_set, named, remedy, likely=same_names or half)


def adjacency(U: Sequence[Node], V: Sequence[Node], entries: Edges, notes: list[str]) -> OneSet:
    """The conflict graph of a matrix, full or triangular, whose rows are ``U``."""
    one_set = _same_nodes(U, V)
    if one_set is None:
        raise GraphError(
            f"The matrix has the {len(U):,} rows {some(U)} and the {len(V):,} columns {some(V)}, "
            f"but an adjacency matrix has the same nodes in both. For positions, {USE_RADIUS}. For "
            f"a matrix with two sides, use read_graph (no --V)."
        )
    names, place = one_set
    arcs = {(place[u], v) for u, v in entries}
    edges = sorted({(min(arc), max(arc)) for arc in arcs})
    one_way = sum((b, a) not in arcs for a, b in arcs)
    if one_way and len({a < b for a, b in arcs if a != b}) > 1:
        pairs = counted(one_way, "pair")
        notes = [*notes, f"Took {pairs} with an entry in only one direction as in conflict."]
    if len(names) > 3 and sum(a != b for a, b in edges) == math.comb(len(names), 2):
        notes = [*notes, _NO_ZERO]
    return OneSet(names, edges, notes)


def _same_nodes(
    U: Sequence[Node], V: Sequence[Node]
) -> tuple[Sequence[Node], Sequence[int]] | None:
    """If the rows may be the same nodes as the columns: their names, and each row's column."""
    if len(U) != len(V):
        return None
    if place := _among(U, V):
        return V, place
    if counts_up(U):
        return V, range(len(V))
    return (U, range(len(V))) if counts_up(V) else None


def from_lists(
    graph: InterferenceGraph, named: Named, remedy: str | None, reading: Sequence[str] = ()
) -> InterferenceGraph:
    """The graph of a dict. Without a ``remedy``, a second likely reading gets only a note."""
    two_sided = with_notes(graph, reading)
    place = _among(graph.U, graph.V) if len(graph.U) <= len(graph.V) else None
    if place is None:
        return checked(two_sided, named)
    return _choose(graph, two_sided, graph.V, place, named, remedy, likely=False)


def _among(U: Sequence[Node], V: Sequence[Node]) -> Sequence[int] | None:
    """The position in ``V`` of each name of ``U``, if all have one."""
    place = [i for i in locate(U, V) if i is not None]
    return place if len(set(place)) == len(U) else None


def _choose(
    graph: InterferenceGraph,
    two_sided: InterferenceGraph,
    names: Sequence[Node],
    place: Sequence[int],
    named: Named,
    remedy: str | None,
    *,
    likely: bool,
) -> InterferenceGraph:
    arcs = {(place[u], v) for v, fork in enumerate(forks_of(graph)) for u in fork}
    hollow = bool(arcs) and all(a != b for a, b in arcs)
    if named is not None:
        if not hollow or set(locate(named, graph.U)) == set(range(len(graph.U))):
            return checked(two_sided, named)
        edges = sorted({(min(arc), max(arc)) for arc in arcs})
        plain = "Read as the plain adjacency of one set of nodes."
        return split(names, edges, named, [*graph.notes, plain])

    likely = likely or (bool(arcs) and all((b, a) in arcs for a, b in arcs))
    if hollow and likely and remedy:
        raise GraphError(
            f"This may be the plain adjacency matrix or list of one set of {len(names)} nodes, "
            f"since it is square with an empty diagonal, or it may have {len(graph.U)} nodes on "
            f"each side. For one set, name a node of U in each component with {NAME_U}, or use "
            f"read_conflicts (--U NODE ... --V NODE ...). For two sides (a biadjacency matrix), "
            f"give {remedy}."
        )
    if not hollow and not (likely and remedy):
        return two_sided
    note = (
        f"Took the two sides as different nodes. If this is the plain adjacency of one set of "
        f"nodes, {'' if hollow else 'clear its diagonal and '}name nodes of U with {NAME_U}."
    )
    return with_notes(two_sided, [note])
