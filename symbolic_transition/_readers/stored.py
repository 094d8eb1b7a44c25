"""The package's own JSON format, which reads back whole."""

import gzip
import json
import math
import os
import sys
from numbers import Integral

from .._base.aliases import Data
from .._base.errors import GraphError
from .._base.output import replacing
from .._graph.interference import InterferenceGraph, Node, forks_of
from .._graph.sides import checked, joined
from .._graph.wording import shown
from .convert import GraphLike, as_graph
from .options import Options

FORMAT = "symbolic-transition-graph"
VERSION = 1


def write_graph(graph: GraphLike, path: str | os.PathLike[str]) -> None:
    """Save a graph so that :func:`read_graph` gives it back: sides, order, isolated nodes and all.

    The file is written whole or not at all. For other programs, write ``graph.to_networkx()`` with
    networkx.

    Parameters
    ----------
    graph
        A graph, or anything else that :func:`analyze` takes. Names may be strings, numbers, None,
        and tuples of those.
    path
        The file is JSON, so its name ends in ``.json``, or in ``.json.gz`` to compress it. ``"-"``
        is standard output.

    Raises
    ------
    GraphError
        If the file's name ends otherwise, or a node's name would not read back as it is.

    Examples
    --------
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
        "version": VERSION,
        "U": [_plain(u) for u in graph.U],
        "V": [_plain(v) for v in graph.V],
        "forks": forks_of(graph),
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
    if data["version"] != VERSION:
        raise GraphError(
            f"The file has version {shown(data['version'])} of the format, and this release "
            f"reads version {VERSION}. Upgrade symbolic-transition."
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
    return checked(joined(U, V, edges, ["Read as a saved graph, which states U."]), options.U)


def _damaged(rule: str) -> GraphError:
    return GraphError(f"The saved graph is damaged: {rule}. Correct it, or write it again.")
