"""Graphviz DOT. pydot parses it, and its statements are followed here in their order."""

import re
import warnings
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from .._base.aliases import Data
from .._base.errors import GraphError, MissingExtra, require
from .._graph.interference import InterferenceGraph
from .._graph.wording import shown
from .attributed import from_attributed, real_names
from .options import Options

_STRING = r'"(?:[^"\\]|\\.)*+"'
_COMMENT = r"(?://|#)[^\n]*+|/\*(?:.*?\*/|.*)"
_GAP = rf"(?:\s++|{_COMMENT})*+"
START = re.compile(
    rf"{_GAP}(strict\s+)?(di)?graph\b{_GAP}({_STRING}|[\w.]*+){_GAP}\{{(?!\}}\n\S|'|\"\w+\": )",
    re.IGNORECASE | re.DOTALL,
)
_TOKEN = re.compile(
    rf"{_STRING}?|({_COMMENT})|((?:name|src|dst)(?=\s*+=))|[\w.]++|-[->]|\S", re.DOTALL
)
_NODE = re.compile(rf"{_STRING}|<.*>|[^:]*", re.DOTALL)  # without its port
_EDGES_PER_TOKEN = 20  # of the limit on edges, since pydot is slow


def read(text: str, options: Options) -> Iterator[InterferenceGraph]:
    """Each graph of the file. Its sides are stated by attributes, as in GraphML."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # pyparsing's, about pydot's grammar
        grammar = require("pydot.dot_parser", "formats").graphparser
        if grammar is None:
            raise MissingExtra('Reading DOT needs a newer pydot. Run: pip install "pydot>=4"')
        failure = require("pyparsing", "formats").ParseBaseException
        try:
            parsed = grammar.parse_string(_prepared(text, options), parse_all=True)
        except failure as error:
            raise GraphError(
                f"pydot cannot read the DOT from line {error.lineno}, {shown(error.line.strip())}, "
                f"on. Correct it, and put names with signs or spaces in double quotes."
            ) from None
        except (RecursionError, TypeError, AssertionError):
            raise GraphError("pydot cannot read the DOT. Save the graph as GraphML.") from None
    for graph in parsed:
        walk = _Walk(options)
        walk.follow(graph.obj_dict, _Scope({"node": {}, "edge": {}}, {}, {}))
        nodes = list(walk.nodes.items())
        notes = ["Read as DOT."] + ["Took invisible edges as edges too."] * walk.invisible
        directed, labels = graph.get_type() == "digraph", real_names(nodes, "_name", "label")
        yield from_attributed(nodes, walk.edges, options.U, notes, directed=directed, labels=labels)


def _prepared(text: str, options: Options) -> str:
    """The text, if pydot can parse it in fair time, with the attributes that it keeps renamed."""
    depth = work = 0

    def token(match: re.Match[str]) -> str:
        nonlocal depth, work
        depth = max(0, depth + (match[0] == "{") - (match[0] == "}"))
        options.check(depth=depth)
        work += 3 ** max(depth - 1, 0)  # each pair of braces more than doubles pydot's time
        if work > max(options.limits.edges // _EDGES_PER_TOKEN, 10_000):
            raise GraphError(
                "The DOT is too long or too deeply nested for pydot to read in a minute. Save the "
                "graph as GraphML or as an edge list. To wait instead, raise the limit with "
                "limits=Limits(edges=N) (--limit edges=N)."
            )
        return "_" + match[0] if match[2] else match[0]

    return _TOKEN.sub(token, text)


class _Scope(NamedTuple):
    """A graph or a subgraph: its own defaults, its nodes, and its subgraphs that have names."""

    defaults: dict[str, dict[str, str]]
    members: dict[str, None]
    named: dict[str, "_Scope"]


class _Walk:
    """The nodes and edges so far. networkx's ``from_pydot`` would lose those of subgraphs."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self.nodes: dict[str, dict[str, str]] = {}
        self.edges: list[tuple[str, str, str | None]] = []
        self.invisible = False

    def follow(self, graph: Data, scope: _Scope) -> None:
        groups = [
            group for kind in ("nodes", "edges", "subgraphs") for group in graph[kind].values()
        ]
        for part in sorted((p for group in groups for p in group), key=lambda p: p["sequence"]):
            given = {_plain(k).lower(): _plain(x) for k, x in part["attributes"].items() if x}
            if part["type"] == "edge":
                tails, heads = (self._members(end, scope) for end in part["points"])
                self.options.check(edges=len(self.edges) + len(tails) * len(heads))
                given = scope.defaults["edge"] | given
                self.edges += [(a, b, given.get("weight")) for a in tails for b in heads]
                self.invisible |= "invis" in given.get("style", "")
            elif part["type"] != "node":
                self._members(part, scope)
            elif (kind := part["name"].lower()) in ("node", "edge", "graph"):
                scope.defaults[kind] = scope.defaults.get(kind, {}) | given
            else:
                self.nodes[self._members(part["name"], scope)[0]].update(given)

    def _members(self, end: str | Data, scope: _Scope) -> list[str]:
        """The nodes that a name or a subgraph stands for. New ones get the defaults."""
        if isinstance(end, Mapping):
            inner = scope.named.get(end["name"]) or _Scope(dict(scope.defaults), {}, {})
            if end["name"]:
                scope.named[end["name"]] = inner
            self.follow(end, inner)
            names = list(inner.members)
        else:
            names = [_plain(_NODE.findall(end)[0])]
            self.nodes.setdefault(names[0], dict(scope.defaults["node"]))
            self.options.check(nodes=len(self.nodes))
        scope.members.update(dict.fromkeys(names))
        return names


def _plain(name: str) -> str:
    return name[1:-1].replace('\\"', '"') if name.startswith('"') else name
