"""The bipartite interference graph, with its sides stated."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple

from .._base.errors import GraphError
from .drawing import Layout, Place, as_given, picture
from .values import is_edge
from .wording import repeat_notes, shown, zero_notes

if TYPE_CHECKING:
    import networkx as nx

Node = Hashable
Forks = tuple[tuple[int, ...], ...]
Point = tuple[float, ...]

MAX_SIZE = 50_000_000  # for a graph that a few arguments describe, and a slip makes enormous


class Deployment(NamedTuple):
    """What a switch between two schedules leaves aside, and all positions, if they are known."""

    silent: tuple[Node, ...]
    always_on: tuple[Node, ...]
    positions: Mapping[Node, Point]


class InterferenceGraph:
    """An immutable bipartite graph. U is the side that is active at first, and V takes over.

    ``forks`` maps each node of V to its neighbours in U, and ``extra_U`` lists nodes of U that
    may have no neighbour. Each side has its own names, so U's ``1`` is not V's ``1``. Nodes keep
    the order in which they were given. Neighbours may be a dict of weights, where 0 is no edge.
    Raises :class:`GraphError` for anything else.

    >>> graph = InterferenceGraph({1: [1, 2], 2: [2, 3]})
    >>> graph.U, graph.V, graph.neighbors(2)
    ((1, 2, 3), (1, 2), (2, 3))
    """

    _U: tuple[Hashable, ...]
    _V: tuple[Hashable, ...]
    _forks: Forks
    _notes: tuple[str, ...]
    _layout: Layout | None = None
    _deployment = Deployment((), (), {})

    def __init__(
        self, forks: Mapping[Any, Iterable[Hashable]], extra_U: Iterable[Hashable] = ()
    ) -> None:
        if not isinstance(forks, Mapping):
            raise GraphError(
                f"Expected a dict from each node of V to its neighbours in U, such as "
                f"{{'v1': ['u1', 'u2']}}, but got a {type(forks).__name__}."
            )
        position: dict[Hashable, int] = {}
        rows, zeros = [], 0
        for v, fork in forks.items():
            if isinstance(fork, Mapping):  # from each neighbour to its weight
                _positions(fork, position, "")
                rows.append([position[u] for u in fork if is_edge(fork[u], (u, v))])
                zeros += len(fork) - len(rows[-1])
            else:
                rows.append(_positions(fork, position, f"The neighbours of {shown(v)}"))
        _positions(extra_U, position, "extra_U")
        if any(isinstance(name, float) and name != name for name in (*position, *forks)):
            raise GraphError("NaN cannot name a node. Remove the missing values.")
        repeats = sum(len(row) - len(set(row)) for row in rows)
        _fill(self, list(position), list(forks), rows, zero_notes(zeros) + repeat_notes(repeats))

    def _repr_svg_(self) -> str | None:
        return picture(self._U, self._V, self._forks, self._layout, self.silent)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("An InterferenceGraph cannot be changed. Build a new one.")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    @property
    def U(self) -> tuple[Hashable, ...]:
        """The nodes that are active at first."""
        return self._U

    @property
    def V(self) -> tuple[Hashable, ...]:
        """The nodes that are active at the end."""
        return self._V

    @property
    def notes(self) -> tuple[str, ...]:
        """How the graph was read, and what was skipped or assumed. Equality ignores these."""
        return (*self._notes, *assumptions_of(self))

    @property
    def silent(self) -> tuple[Hashable, ...]:
        """For a graph from :func:`graphs.between`, the nodes that are in neither schedule."""
        return self._deployment.silent

    @property
    def always_on(self) -> tuple[Hashable, ...]:
        """For a graph from :func:`graphs.between`, the nodes that are in both schedules."""
        return self._deployment.always_on

    @cached_property
    def _V_position(self) -> dict[Hashable, int]:
        return {v: i for i, v in enumerate(self._V)}

    def neighbors(self, v: Hashable) -> tuple[Hashable, ...]:
        """The neighbours in U of the node ``v`` of V."""
        if v not in self._V_position:
            raise GraphError(f"{v!r} is not a node of V. For a node of U, use swap_sides() first.")
        return tuple(self._U[u] for u in self._forks[self._V_position[v]])

    @property
    def edges(self) -> tuple[tuple[Hashable, Hashable], ...]:
        """The edges, as pairs (u, v) with u in U and v in V."""
        return tuple((u, v) for v in self._V for u in self.neighbors(v))

    def without(
        self,
        *,
        edges: Iterable[tuple[Hashable, Hashable]] = (),
        U: Iterable[Hashable] = (),
        V: Iterable[Hashable] = (),
    ) -> InterferenceGraph:
        """A smaller graph. A node that loses its last edge stays, unless it is named too.

        ``edges`` are pairs (u, v), with u in U and v in V. ``U`` and ``V`` list nodes, which go
        with their edges. Raises :class:`GraphError` if the graph lacks one of them, or no node of V
        is left.

        >>> InterferenceGraph({"v": ["a", "b"], "w": ["b"]}).without(edges=[("b", "v")])
        InterferenceGraph({'v': ['a'], 'w': ['b']})
        """
        cut = _among(edges, self.edges, "edges", "an edge (u, v)")
        gone_U = _among(U, self._U, "U", "a node of U")
        gone_V = _among(V, self._V, "V", "a node of V")
        place = {u: i for i, u in enumerate(u for u in self._U if u not in gone_U)}
        kept = [v for v in self._V if v not in gone_V]
        forks = [
            [place[u] for u in self.neighbors(v) if u in place and (u, v) not in cut] for v in kept
        ]
        return self._changed(from_indices(list(place), kept, forks), self._layout)

    def adding(self, *, edges: Iterable[tuple[Hashable, Hashable]]) -> InterferenceGraph:
        """The graph with more ``edges``: pairs (u, v) of nodes that it has, with u in U and v in V.

        >>> InterferenceGraph({"v": ["a"], "w": ["b"]}).adding(edges=[("b", "v")])
        InterferenceGraph({'v': ['a', 'b'], 'w': ['b']})
        """
        place = {u: i for i, u in enumerate(self._U)}
        forks = [list(fork) for fork in self._forks]
        for edge in _listed(edges, "edges"):
            match edge:
                case (u, v) if u in place and v in self._V_position:
                    forks[self._V_position[v]].append(place[u])
                case _:
                    raise GraphError(
                        f"edges lists {shown(edge)}, which is not a pair (u, v) of a node of U and "
                        f"a node of V of this graph."
                    )
        return self._changed(from_indices(self._U, self._V, forks), self._layout)

    def _changed(self, graph: InterferenceGraph, layout: Layout | None) -> InterferenceGraph:
        """A graph that has just been built from this one, in the same deployment."""
        vars(graph).update(_layout=layout, _deployment=self._deployment)
        return graph

    def number_of_edges(self) -> int:
        """The number of edges."""
        return sum(map(len, self._forks))

    def swap_sides(self) -> InterferenceGraph:
        """The graph with the roles of U and V exchanged."""
        columns: list[list[int]] = [[] for _ in self._U]
        for v, fork in enumerate(self._forks):
            for u in fork:
                columns[u].append(v)
        notes = (*self._notes, "U and V were then swapped.") if self._notes else ()
        layout = self._layout and partial(_swapped, self._layout)
        return self._changed(from_indices(self._V, self._U, columns, notes), layout)

    def to_networkx(self) -> nx.Graph:
        """A networkx graph with ``bipartite=0`` on U and ``bipartite=1`` on V.

        If a name stands on both sides, all nodes become pairs ``("U", name)`` and ``("V", name)``.
        """
        import networkx as nx

        U, V = self._U, self._V
        if None in U or None in V or not set(U).isdisjoint(V):
            U, V = tuple(("U", u) for u in U), tuple(("V", v) for v in V)
        graph = nx.Graph()
        graph.add_nodes_from(U, bipartite=0)
        graph.add_nodes_from(V, bipartite=1)
        graph.add_edges_from((U[u], v) for v, f in zip(V, self._forks, strict=True) for u in f)
        return graph

    def _content(self) -> Hashable:
        return frozenset(self._U), frozenset((v, frozenset(self.neighbors(v))) for v in self._V)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, InterferenceGraph):
            return NotImplemented
        return self._content() == other._content()

    def __hash__(self) -> int:
        return hash(self._content())

    def __repr__(self) -> str:
        edges = self.number_of_edges()
        if len(self._U) + len(self._V) + edges > 60:
            return f"<InterferenceGraph: |U| = {len(self._U)}, |V| = {len(self._V)}, {edges} edges>"
        forks = {v: list(self.neighbors(v)) for v in self._V}
        extra = f", extra_U={list(lone)!r}" if (lone := isolated_U(self)) else ""
        return f"InterferenceGraph({forks!r}{extra})"


def from_indices(
    U: Sequence[Node], V: Sequence[Node], forks: Iterable[Iterable[int]], notes: Iterable[str] = ()
) -> InterferenceGraph:
    """Build from distinct names and, for each node of V, positions in ``U``."""
    return _fill(InterferenceGraph.__new__(InterferenceGraph), U, V, forks, notes)


def _fill(
    graph: InterferenceGraph,
    U: Sequence[Node],
    V: Sequence[Node],
    forks: Iterable[Iterable[int]],
    notes: Iterable[str],
) -> InterferenceGraph:
    if not V:
        raise GraphError("The graph has no node in V, so nothing can switch on. Add one.")
    rows = tuple(tuple(sorted(set(fork))) for fork in forks)
    vars(graph).update(_U=tuple(U), _V=tuple(V), _forks=rows, _notes=tuple(notes))
    return graph


def with_notes(graph: InterferenceGraph, notes: Iterable[str]) -> InterferenceGraph:
    """A copy of the graph with more notes."""
    noted = InterferenceGraph.__new__(InterferenceGraph)
    vars(noted).update(vars(graph), _notes=(*graph._notes, *notes))
    return noted


def with_layout(graph: InterferenceGraph, layout: Layout | None) -> InterferenceGraph:
    """A graph that has just been built, with the shape in which to draw it."""
    vars(graph).update(_layout=layout)
    return graph


def layout_of(graph: InterferenceGraph) -> Layout | None:
    """The graph's own shape, if it has one."""
    return graph._layout


def deployed(graph: InterferenceGraph, deployment: Deployment) -> InterferenceGraph:
    """A graph that has just been built, as a part of a deployment."""
    vars(graph).update(_deployment=deployment)
    points = deployment.positions
    return with_layout(graph, partial(as_given, points, points) if points else None)


def deployment_of(graph: InterferenceGraph) -> Deployment:
    """The rest of the graph's deployment. It is empty for a graph that stands alone."""
    return graph._deployment


def assumptions_of(graph: InterferenceGraph) -> tuple[str, ...]:
    """The notes that hold for every result on the graph: what the nodes outside it do."""
    notes = []
    if count := len(graph.silent):
        nodes = "1 other node is" if count == 1 else f"{count:,} other nodes are"
        notes.append(f"The {nodes} in neither schedule, and taken as silent.")
    if count := len(graph.always_on):
        nodes = (
            "1 node in both schedules stays"
            if count == 1
            else f"{count:,} nodes in both schedules stay"
        )
        notes.append(f"The {nodes} on.")
    return tuple(notes)


def _swapped(layout: Layout, node: Node, in_U: bool) -> Place:
    return layout(node, not in_U)


def check_size(count: float) -> None:
    """Refuse to build a graph with this many nodes and edges, if it is enormous."""
    if count > MAX_SIZE:
        raise GraphError(
            f"This graph would have over {MAX_SIZE:,} nodes and edges. Take a smaller one."
        )


def numbered(m: int, forks: Sequence[Iterable[int]]) -> InterferenceGraph:
    """The graph on u1, ..., um and v1, v2, ..., from the positions in each fork."""
    return from_indices(_names("u", m), _names("v", len(forks)), forks)


def _names(letter: str, count: int) -> list[str]:
    return [f"{letter}{i}" for i in range(1, count + 1)]


def forks_of(graph: InterferenceGraph) -> Forks:
    """For each node of V, the rising positions of its neighbours in U."""
    return graph._forks


def positions_in_V(graph: InterferenceGraph) -> dict[Node, int]:
    """The position of each node of V."""
    return graph._V_position


def isolated_U(graph: InterferenceGraph) -> tuple[Node, ...]:
    """The nodes of U that have no neighbour."""
    used = set().union(*graph._forks)
    return tuple(u for i, u in enumerate(graph.U) if i not in used)


def _among(given: Any, present: Iterable[Node], option: str, kind: str) -> set[Node]:
    """The things that a user lists, all of which must be present."""
    chosen = _listed(given, option)
    known = set(present)
    if missing := [item for item in chosen if item not in known]:
        raise GraphError(f"{option} lists {shown(missing[0])}, which is not {kind} of this graph.")
    return set(chosen)


def _listed(given: Any, option: str) -> list[Node]:
    """The distinct things that a user lists. An edge may be a list, or a row of an array."""
    if option == "edges" and isinstance(given, Iterable):
        given = given.tolist() if hasattr(given, "tolist") else given
        given = [tuple(edge) if isinstance(edge, list) else edge for edge in given]
    chosen: dict[Node, int] = {}
    _positions(given, chosen, option)
    return list(chosen)


def _positions(nodes: Any, position: dict[Node, int], what: str) -> list[int]:
    """Number the nodes in ``position``, adding those that are new."""
    if isinstance(nodes, str | bytes) or not isinstance(nodes, Iterable):
        raise GraphError(f"{what} must be a list of nodes, such as [{nodes!r}], not {nodes!r}.")
    if isinstance(nodes, set | frozenset):
        nodes = sorted(nodes, key=stable_key)  # a set's own order changes with the hash seed
    elif getattr(nodes, "ndim", None) == 1:
        nodes = nodes.tolist()  # type: ignore[attr-defined]
    try:
        return [position.setdefault(u, len(position)) for u in nodes]
    except TypeError:
        raise GraphError(
            f"{what} must be hashable names, such as strings, numbers or tuples."
        ) from None


def stable_key(node: Node) -> tuple[int, str]:
    """An order on names that does not change with the hash seed."""
    text = repr(sorted(map(stable_key, node))) if isinstance(node, frozenset) else repr(node)
    return len(text), text
