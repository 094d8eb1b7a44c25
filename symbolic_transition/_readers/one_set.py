"""A graph with one list of nodes, as most formats give it, and the sides that its nodes state."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from .._base.errors import GraphError
from .._graph.interference import InterferenceGraph, Node
from .._graph.sides import Edges, Named, split
from .._graph.values import is_edge
from .._graph.wording import shown, zero_notes

SIDE_ATTRIBUTES = ("bipartite", "type")
_SIDES = {"0": 0, "0.0": 0, "false": 0, "u": 0, "1": 1, "1.0": 1, "true": 1, "v": 1}

Attributes = Mapping[str, object]


class OneSet(NamedTuple):
    """Nodes, and edges between their positions. It may be a conflict graph, or have two sides."""

    names: Sequence[Node]
    edges: Edges
    notes: Sequence[str]
    attributes: Sequence[Attributes] = ()  # of each node, in a format that has them
    line: int | None = None  # in a file with a graph to a line


Found = InterferenceGraph | OneSet  # what a reader yields


def with_sides(found: Found, named: Named) -> InterferenceGraph:
    """The graph, split into the sides that its attributes state or the user names."""
    if isinstance(found, InterferenceGraph):
        return found
    notes = list(found.notes)
    try:
        stated = _stated_sides(found, named, notes)
        return split(found.names, found.edges, named, notes, stated)
    except GraphError as error:
        if found.line is None:
            raise
        raise GraphError(f"Line {found.line}: {error}") from None


def from_attributed(
    nodes: Sequence[tuple[Node, Attributes]],
    edges: Iterable[tuple[Node, Node, object]],
    notes: Iterable[str],
    *,
    directed: bool,
    labels: Sequence[Node] | None = None,
) -> OneSet:
    """Build from (id, attributes) and (id, id, weight). Distinct ``labels`` replace the ids."""
    position: dict[Node, int] = {}
    for place, (node, _) in enumerate(nodes):
        if position.setdefault(node, place) != place:
            raise GraphError(
                f"The id {shown(node)} is used for two nodes, so its edges could belong to "
                f"either. Give each node its own id."
            )
    pairs, zeros = [], 0
    for a, b, weight in edges:
        if a not in position or b not in position:
            raise GraphError(
                f"An edge ends at {shown(b if a in position else a)}, which is not among the "
                f"nodes. Add that node or correct the edge."
            )
        if is_edge(weight, (a, b)):
            pairs.append((position[a], position[b]))
        else:
            zeros += 1

    notes = [*notes, *zero_notes(zeros)]
    if directed:
        notes.append("Ignored the direction of the edges.")
    names: Sequence[Node] = list(position)
    if labels and None not in labels and len(set(labels)) == len(labels):
        names = labels
    return OneSet(names, pairs, notes, [attributes for _, attributes in nodes])


def real_names(nodes: Sequence[tuple[Node, Attributes]], *keys: str) -> list[Node] | None:
    """Each node's first attribute among ``keys``, if the ids only number the nodes."""
    if not all(re.fullmatch(r"n?\d+", str(node)) for node, _ in nodes):
        return None
    return [next((data[key] for key in keys if data.get(key)), None) for _, data in nodes]


def _stated_sides(found: OneSet, named: Named, notes: list[str]) -> list[int | None] | None:
    for key in SIDE_ATTRIBUTES if found.attributes else ():
        values = [attributes.get(key) for attributes in found.attributes]
        sides = [None if value is None else _SIDES.get(str(value).lower()) for value in values]
        odd = [v for v, side in zip(values, sides, strict=True) if v is not None and side is None]
        if key == "type":  # igraph's name for the side, but many files use it for other things
            if None in sides or any(sides[a] == sides[b] for a, b in found.edges):
                continue
        elif odd:
            if named is None:
                raise GraphError(
                    f"A node has bipartite={shown(odd[0])}, which does not say whether it is in U. "
                    f"Use 0 for U and 1 for V, or name nodes of U with U=[...] (--U NODE ...)."
                )
            notes.append("Ignored 'bipartite', whose values are not 0 and 1.")
            continue
        if any(side is not None for side in sides):
            notes.append(f"U is the nodes with {key}={'0' if key == 'bipartite' else 'false'}.")
            return sides
    return None
