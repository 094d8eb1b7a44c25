"""A square matrix, or a dict of lists, that may be the plain adjacency of one set of nodes.

Both functions take the graph as read with two sides. Naming some of its nodes as U asks for the
plain reading instead. ``remedy`` says how to ask for two sides outright.
"""

from collections.abc import Sequence

from .._base.errors import GraphError
from .._graph.interference import InterferenceGraph, Node, forks_of, with_notes
from .._graph.sides import Named, checked, locate, split
from .._graph.wording import NAME_U
from .columns import counts_up

ROWS_ARE_U = "U is the rows of the matrix, and V its columns."
ROWS_ARE_V = "U is the columns of the matrix, and V its rows, as its titles say."
_NO_ZERO = (
    "No entry is 0, so every pair interferes. If the entries are distances, signal strengths or "
    "positions, first turn them into 1 for an edge and 0 for none."
)


def settle_matrix(graph: InterferenceGraph, named: Named, remedy: str) -> InterferenceGraph:
    """The graph of a matrix whose rows are ``graph.U``. Refuses one with two likely readings."""
    full = len(graph.U) * len(graph.V) == graph.number_of_edges() > 1
    two_sided = with_notes(graph, [ROWS_ARE_U, _NO_ZERO] if full else [ROWS_ARE_U])
    size = len(graph.V)
    if len(graph.U) != size:
        return checked(two_sided, named)
    counted = [counts_up(side) for side in (graph.U, graph.V)]
    place = _among(graph.U, graph.V) or (range(size) if any(counted) else None)
    if place is None:
        return checked(two_sided, named)
    names = graph.U if counted == [False, True] and place == range(size) else graph.V
    return _choose(graph, two_sided, names, place, named, remedy, same_names=not any(counted))


def settle_forks(
    graph: InterferenceGraph, named: Named, remedy: str | None, reading: Sequence[str] = ()
) -> InterferenceGraph:
    """The graph of a dict. Without a ``remedy``, a second likely reading gets only a note."""
    two_sided = with_notes(graph, reading)
    place = _among(graph.U, graph.V) if len(graph.U) <= len(graph.V) else None
    if place is None:
        return checked(two_sided, named)
    return _choose(graph, two_sided, graph.V, place, named, remedy, same_names=False)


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
    same_names: bool,
) -> InterferenceGraph:
    arcs = {(place[u], v) for v, fork in enumerate(forks_of(graph)) for u in fork}
    hollow = bool(arcs) and all(a != b for a, b in arcs)
    if named is not None:
        if not hollow or set(locate(named, graph.U)) == set(range(len(graph.U))):
            return checked(two_sided, named)
        edges = sorted({(min(arc), max(arc)) for arc in arcs})
        plain = "Read as the plain adjacency of one set of nodes."
        return split(names, edges, named, [*graph.notes, plain])

    likely = same_names or (bool(arcs) and all((b, a) in arcs for a, b in arcs))
    if hollow and likely and remedy:
        raise GraphError(
            f"This may be the plain adjacency matrix or list of one set of {len(names)} nodes, "
            f"since it is square with an empty diagonal, or it may have {len(graph.U)} nodes on "
            f"each side. For one set, name a node of U in each component with {NAME_U}. For two "
            f"sides (a biadjacency matrix), give {remedy}."
        )
    if not hollow and not (likely and remedy):
        return two_sided
    note = (
        f"Took the two sides as different nodes. If this is the plain adjacency of one set of "
        f"nodes, {'' if hollow else 'clear its diagonal and '}name nodes of U with {NAME_U}."
    )
    return with_notes(two_sided, [note])
