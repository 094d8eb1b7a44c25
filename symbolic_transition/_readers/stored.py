"""The package's own JSON format, which reads back whole."""

from __future__ import annotations

import gzip
import json
import math
import os
import sys
from numbers import Integral

from .._base.aliases import Data
from .._base.errors import GraphError
from .._base.output import replacing
from .._graph.interference import (
    Deployment,
    InterferenceGraph,
    Node,
    deployed,
    deployment_of,
    forks_of,
)
from .._graph.positions import named_points
from .._graph.sides import checked, joined
from .._graph.wording import shown
from .convert import GraphLike, as_graph
from .options import Options

FORMAT = "symbolic-transition-graph"
VERSION = 2  # adds the rest of a deployment. A graph that stands alone is written in version 1.


def write_graph(graph: GraphLike, path: str | os.PathLike[str]) -> None:
    """Save a graph so that :func:`read_graph` gives it back: sides, order, isolated nodes and all.

    A graph from :func:`graphs.between` keeps its silent nodes and its positions. The file is
    written whole or not at all. For other programs, write ``graph.to_networkx()`` with networkx.

    Names may be strings, numbers, None, and tuples of those. The file is JSON, so ``path`` ends in
    ``.json``, or in ``.json.gz`` to compress it, or is ``"-"`` for standard output. Anything else
    raises :class:`GraphError`.

    >>> write_graph({"v": ["a", "b"]}, "-")
    {
     "format": "symbolic-transition-graph",
     "version": 1,
     "U": ["a", "b"],
     "V": ["v"],
     "forks": [[0, 1]]
    }
    """
    graph = as_graph(graph)
    name = os.fsdecode(path).lower()
    if name != "-" and not name.endswith((".json", ".json.gz")):
        raise GraphError(
            "write_graph writes JSON, so end the file name in .json or .json.gz. For other "
            "formats, use networkx's writers on graph.to_networkx()."
        )
    parts = {
        "format": FORMAT,
        "version": 1,
        "U": [_plain(u) for u in graph.U],
        "V": [_plain(v) for v in graph.V],
        "forks": forks_of(graph),
    }
    silent, always_on, points = deployment_of(graph)
    if silent or always_on or points:
        nodes = (*graph.U, *graph.V, *silent, *always_on)
        parts |= {
            "version": VERSION,
            "silent": [_plain(node) for node in silent],
            "always_on": [_plain(node) for node in always_on],
            "positions": [points[node] for node in nodes] if points else [],
        }
    text = "{\n" + ",\n".join(f' "{k}": {json.dumps(v)}' for k, v in parts.items()) + "\n}\n"
    if name == "-":
        sys.stdout.write(text)
        return
    data = text.encode()
    with replacing(os.path.expanduser(path)) as scratch:
        scratch.write_bytes(gzip.compress(data, 6, mtime=0) if name.endswith(".gz") else data)


def _plain(node: Node) -> object:
    if isinstance(node, tuple):
        return [_plain(part) for part in node]
    if node is None or isinstance(node, str | bool):
        return node
    if isinstance(node, Integral):
        return int(node)
    if isinstance(node, float) and math.isfinite(node):
        return node
    raise GraphError(
        f"The name {shown(node)} would not read back as it is. Rename such nodes to strings, "
        f"numbers or tuples."
    )


def node_name(value: object) -> Node:
    """A JSON value as the name of a node: a list stands for a tuple."""
    if isinstance(value, list):
        return tuple(map(node_name, value))
    if isinstance(value, dict) or value != value:
        raise GraphError(f"{shown(value)} cannot be the name of a node. Use a string or a number.")
    return value


def read_stored(data: Data, options: Options) -> InterferenceGraph:
    """The graph that :func:`write_graph` saved."""
    if type(data.get("version")) is not int:
        raise _damaged("'version' must be a whole number")
    if data["version"] not in (1, VERSION):
        raise GraphError(
            f"The file has version {shown(data['version'])} of the format, and this release "
            f"reads versions up to {VERSION}. Upgrade symbolic-transition."
        )
    U, V, forks = (data.get(key) for key in ("U", "V", "forks"))
    if not (isinstance(U, list) and isinstance(V, list) and isinstance(forks, list)):
        raise _damaged("'U', 'V' and 'forks' must be lists")
    if len(forks) != len(V) or not all(isinstance(fork, list) for fork in forks):
        raise _damaged("'forks' must hold one list for each node of V")
    options.check(nodes=len(U) + len(V), edges=sum(map(len, forks)))
    edges = [(u, v) for v, fork in enumerate(forks) for u in fork]
    if not all(type(u) is int and 0 <= u < len(U) for u, _ in edges):
        raise _damaged("a fork must list positions in 'U', counted from 0")
    U, V = list(map(node_name, U)), list(map(node_name, V))
    if len(set(U)) < len(U) or len(set(V)) < len(V):
        raise _damaged("the names on one side must differ")
    graph = checked(joined(U, V, edges, ["Read as a saved graph, which states U."]), options.U)
    return graph if data["version"] == 1 else deployed(graph, _deployment(data, U + V, options))


def _deployment(data: Data, nodes: list[Node], options: Options) -> Deployment:
    if not all(isinstance(data.get(key), list) for key in Deployment._fields):
        raise _damaged("'silent', 'always_on' and 'positions' must be lists")
    silent, always_on = (tuple(map(node_name, data[key])) for key in ("silent", "always_on"))
    nodes = [*nodes, *silent, *always_on]
    options.check(nodes=len(nodes))
    if len(set(nodes)) < len(nodes):
        raise _damaged("the names of a deployment must differ")
    if len(data["positions"]) not in (0, len(nodes)):
        raise _damaged("'positions' must be empty, or hold one point for each node")
    points = dict(zip(nodes, data["positions"], strict=False))
    return Deployment(silent, always_on, named_points(points, "'positions'"))


def _damaged(rule: str) -> GraphError:
    return GraphError(f"The saved graph is damaged: {rule}. Correct it, or write it again.")
