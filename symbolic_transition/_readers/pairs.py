"""Edge lists, from a file or a frame: which side is U."""

from collections.abc import Sequence
from itertools import compress

from .._base.errors import GraphError
from .._graph.interference import InterferenceGraph, Node
from .._graph.sides import Named, checked, joined, locate
from .._graph.wording import NAME_U, some
from .one_set import OneSet, with_sides

Pair = tuple[Node | None, Node | None]  # None stands beside an isolated node


def from_pairs(
    pairs: Sequence[Pair],
    present: Sequence[bool],
    named: Named,
    notes: list[str],
    *,
    column: str,
    stated: bool,
    remedy: str,
) -> InterferenceGraph:
    """Build from rows of two names. A row that is not ``present`` gives its nodes but no edge.

    ``column`` describes the first name's column. ``stated`` says that each column is known to be a
    side, and ``remedy`` how a user can say so.
    """
    U = _numbered([a for a, _ in pairs])
    V = _numbered([b for _, b in pairs])
    shared = [name for name in U if name in V]
    if not stated and named is None and shared:
        raise GraphError(
            f"Some names stand in both columns ({some(shared)}), so the columns may or may not be "
            f"the two sides. If each column is a side with its own names, give {remedy}. If a name "
            f"is one node wherever it stands, name a node of U in each component with {NAME_U}."
        )
    if not stated and named is not None and (shared or None in locate(named, list(U))):
        return with_sides(as_one_set(pairs, present, notes), named)
    notes = [*notes, f"U is {column}."]
    if shared:
        notes.append(f"A name in both columns ({some(shared)}) stands for two nodes.")
    return checked(
        joined(list(U), list(V), [(U[a], V[b]) for a, b in compress(pairs, present)], notes), named
    )


def as_one_set(pairs: Sequence[Pair], present: Sequence[bool], notes: list[str]) -> OneSet:
    """The graph in which a name is one node, in whichever column it stands."""
    place = _numbered([name for pair in pairs for name in pair])
    edges = [(place[a], place[b]) for a, b in compress(pairs, present)]
    return OneSet(list(place), edges, notes)


def _numbered(names: list[Node | None]) -> dict[Node, int]:
    distinct = dict.fromkeys(names)
    distinct.pop(None, None)
    return {name: i for i, name in enumerate(distinct)}
