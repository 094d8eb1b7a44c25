"""A square matrix, or a dict of lists, that may be the plain adjacency of one set of nodes."""

from .._errors import GraphError
from .interference import InterferenceGraph
from .sides import Named, checked, locate, split, with_notes
from .wording import NAME_U

ROWS_ARE_U = "U is the rows of the matrix, and V its columns."


def settled(
    graph: InterferenceGraph,
    named: Named,
    reading: list[str],
    *,
    remedy: str | None,
    labelled: bool = False,
) -> InterferenceGraph:
    """Choose between ``graph``, whose sides the notes ``reading`` explain, and a plain adjacency.

    Naming some nodes as U asks for the plain reading. Otherwise a doubt is an error that offers
    ``remedy``, or a note if that is None. ``labelled`` says that the source itself gave the names,
    so that it is suspect for them to stand on both sides.
    """
    if len(graph.U) != len(graph.V) or set(graph.U) != set(graph.V):
        return checked(with_notes(graph, reading), named)
    place = {u: i for i, u in enumerate(graph.U)}
    arcs = {(u, place[v]) for v, fork in zip(graph.V, graph._forks, strict=True) for u in fork}
    hollow = bool(arcs) and all(a != b for a, b in arcs)
    if named is not None:
        if hollow and set(locate(named, graph.U)) != set(range(len(graph.U))):
            edges = sorted({(min(arc), max(arc)) for arc in arcs})
            plain = "Read as the plain adjacency of one set of nodes."
            return split(graph.U, edges, named, [*graph.notes, plain])
        return checked(with_notes(graph, reading), named)

    symmetric = all((b, a) in arcs for a, b in arcs)
    if hollow and remedy and (symmetric or labelled):
        raise GraphError(
            f"This is square with an empty diagonal, so it may be a plain adjacency matrix of one "
            f"set of {len(graph.U)} nodes, or a biadjacency matrix with {len(graph.U)} on each "
            f"side. For the first, name a node of U in each component with {NAME_U}. For the "
            f"second, give {remedy}."
        )
    notes = [*reading]
    if hollow:
        notes.append(
            f"Each name stands for two nodes, one on each side. If this is a plain adjacency "
            f"matrix or list, name a node of U in each component with {NAME_U}."
        )
    elif arcs and (symmetric or labelled) and remedy:
        notes.append(
            f"Each name stands for two nodes, one on each side. If this is a plain adjacency "
            f"matrix, clear its diagonal and name nodes of U with {NAME_U}."
        )
    return with_notes(graph, notes)
