"""Python objects as interference graphs."""

import os
import sys
from collections.abc import Iterable, Mapping
from typing import Any, Protocol, TypeAlias

from .._base.errors import GraphError
from .._graph.interference import InterferenceGraph, Node
from .._graph.sides import checked, named_nodes
from .._graph.wording import shown
from .one_set import from_attributed, with_sides
from .square import from_lists


class _Networkx(Protocol):
    def is_directed(self) -> bool: ...


class _Matrix(Protocol):
    @property
    def shape(self) -> tuple[int, ...]: ...


#: A graph, a dict from each node of V to its neighbours, a networkx graph, or a matrix or frame.
GraphLike: TypeAlias = InterferenceGraph | Mapping[Any, Iterable[Node]] | _Networkx | _Matrix


def as_graph(
    source: Any, U: Iterable[Node] | None = None, *, format: str | None = None
) -> InterferenceGraph:
    """The graph that ``source`` describes.

    ``U`` has a node of U in each component of a source without sides, and must agree with any sides
    that it states. ``format`` is ``"matrix"`` or ``"edgelist"``, for an array or a frame that may
    be either, or that seems to hold totals. Every row and column is then taken as it stands.

    >>> as_graph({"v": ["a", "b"]})
    InterferenceGraph({'v': ['a', 'b']})
    """
    named = named_nodes(U)
    if format is not None:
        format = str(format).lower()
        if format not in ("matrix", "edgelist"):
            raise GraphError(f'format must be "matrix" or "edgelist", not {shown(format)}.')
    if _is(source, "pandas", "DataFrame"):
        from .arrays import from_frame

        return from_frame(source, named, format)
    if _is(source, "numpy", "ndarray"):
        from .arrays import from_array

        return from_array(source, named, format)
    if _is(source, "scipy.sparse", "sparray") or _is(source, "scipy.sparse", "spmatrix"):
        from .arrays import from_sparse

        return from_sparse(source, named, format)
    if format and (isinstance(source, InterferenceGraph | Mapping) or hasattr(source, "adj")):
        raise GraphError(
            f"format is for an array or a frame, not a {type(source).__name__}. Leave it out."
        )
    if isinstance(source, InterferenceGraph):
        return checked(source, named)
    if _is(source, "networkx", "Graph"):
        nodes, edges = list(source.nodes(data=True)), source.edges(data="weight")
        return with_sides(from_attributed(nodes, edges, [], directed=source.is_directed()), named)
    if isinstance(source, Mapping):  # last, since some sparse matrices are dicts too
        return from_lists(InterferenceGraph(source), named, remedy=None)
    if isinstance(source, str | bytes | os.PathLike):
        raise GraphError("Expected a graph, not a file name. Load the file with read_graph(path).")
    raise GraphError(
        f"Cannot use a {type(source).__name__} as a graph. Give a dict from each node of V to its "
        f"neighbours in U, a networkx graph (networkx.Graph(edges)), a biadjacency matrix "
        f"(numpy.array(rows)) or a pandas frame."
    )


def _is(source: object, module: str, name: str) -> bool:
    """``isinstance`` without an import: a library that is not loaded has no instances."""
    return isinstance(source, getattr(sys.modules.get(module), name, ()))
