"""Graphviz DOT, followed statement by statement, so that the limits hold while a graph grows.

Graphviz's own parser cannot be held to them: a few thousand attributes keep it busy for minutes.
It also splits a name such as ``10.0.0.1``. The tests compare the two on random files.
"""

import re
from collections import ChainMap
from collections.abc import Collection, Hashable, Iterator
from itertools import pairwise, product
from typing import NamedTuple

from .._base.errors import GraphError
from .._graph.wording import shown
from .one_set import SIDE_ATTRIBUTES, OneSet, from_attributed, real_names
from .options import Options

_STRING = r'"(?:[^"\\]|\\.)*+"'
_GAP = r"(?:\s++|(?://|#)[^\n]*+|/\*(?:.*?\*/|.*))*+"
START = re.compile(
    rf"{_GAP}(strict\s+)?(di)?graph\b{_GAP}({_STRING}|[\w.]*+){_GAP}\{{(?!\}}\n\S|'|\"\w+\": )",
    re.IGNORECASE | re.DOTALL,
)
_WORD = r"-?(?:[\d.]++[eE][-+]\d++|[\w.\x80-\U0010ffff]++)"
_HTML = r"<(?:[^<>]++|<[^<>]*+>)*+>"
_TOKEN = re.compile(rf"{_GAP}(?:({_STRING}|{_WORD}|{_HTML})|(-[->]|.|\Z))", re.DOTALL)
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
_WANTED = (*SIDE_ATTRIBUTES, "name", "label", "weight", "style", "key")


def read(text: str, options: Options) -> Iterator[OneSet]:
    """Each graph of the file. Its sides are stated by attributes, as in GraphML."""
    tokens = _Tokens(text)
    while not tokens.take(""):
        strict, directed = tokens.take("strict"), tokens.take("digraph")
        if not directed:
            tokens.expect("graph")
        if tokens.kind == "name":
            tokens.name()
        graph = _Statements(tokens, options, strict=strict, directed=directed)
        try:
            graph.follow(_Scope(ChainMap(), ChainMap(), {}, {}))
        except RecursionError:
            raise GraphError("The DOT is nested too deeply for Python. Flatten it.") from None
        notes = ["Read as DOT."]
        if any("invis" in data.get("style", "") for _, _, data in graph.edges.values()):
            notes.append("Took invisible edges as edges too.")
        nodes = [(a, {k: x for k, x in data.items() if x}) for a, data in graph.nodes.items()]
        edges = [(a, b, data.get("weight") or None) for a, b, data in graph.edges.values()]
        labels = real_names(nodes, "name", "label")
        yield from_attributed(nodes, edges, notes, directed=directed, labels=labels)


class _Tokens:
    """The text, with a look at its next token, whose ``kind`` is a keyword, a sign or "name"."""

    def __init__(self, text: str) -> None:
        self.text, self.matches = text, _TOKEN.finditer(text)
        self._look_at(next(self.matches))

    def _look_at(self, match: re.Match[str]) -> None:
        self.match = match
        name, sign = match.groups()
        self.kind = sign if name is None else name.lower() if name.lower() in _KEYWORDS else "name"

    def take(self, *kinds: str) -> bool:
        """Pass the next token if it is of one of these kinds."""
        if found := self.kind in kinds:
            self._look_at(next(self.matches, self.match))  # the end stays the end
        return found

    def expect(self, kind: str) -> None:
        if not self.take(kind):
            line = self.text.count("\n", 0, self.match.end()) + 1
            found = shown(self.match[1] or self.kind) if self.kind else "its end"
            raise GraphError(
                f"Line {line} of the DOT has {found} in place of "
                f"{'a name' if kind == 'name' else repr(kind)}. Correct it, and put names with "
                f"signs or spaces in double quotes."
            )

    def name(self) -> str:
        """A name without its quotes. Quoted parts may be joined by a plus."""
        parts: list[str] = []
        while not parts or self.take("+"):
            part = self.match[1]
            self.expect("name")
            quoted = part.startswith('"')
            parts.append(part[1:-1].replace('\\"', '"').replace("\\\n", "") if quoted else part)
        return "".join(parts)

    def attributes(self) -> dict[str, str]:
        """The wanted ones among any lists in square brackets."""
        given = {}
        while self.take("["):
            while not self.take("]"):
                key = self.name().lower()
                given[key] = self.name() if self.take("=") else ""
                self.take(",", ";")
        return {key: value for key, value in given.items() if key in _WANTED}


class _Scope(NamedTuple):
    """A graph or a subgraph: its defaults, its nodes, and its subgraphs that have names."""

    node: ChainMap[str, str]
    edge: ChainMap[str, str]
    members: dict[str, None]
    named: dict[str, "_Scope"]


def _flat(defaults: ChainMap[str, str]) -> dict[str, str]:
    """The defaults as they stand now. ``dict(defaults)`` is several times slower."""
    return {key: value for level in reversed(defaults.maps) for key, value in level.items()}


class _Statements:
    """The nodes and edges so far."""

    def __init__(self, tokens: _Tokens, options: Options, *, strict: bool, directed: bool) -> None:
        self.tokens, self.options, self.strict, self.directed = tokens, options, strict, directed
        self.nodes: dict[str, dict[str, str]] = {}
        self.edges: dict[Hashable, tuple[str, str, dict[str, str]]] = {}
        self.listed = 0

    def follow(self, scope: _Scope) -> None:
        """Follow the statements between two braces."""
        tokens = self.tokens
        tokens.expect("{")
        self.options.check(depth=len(scope.node.maps))
        while not tokens.take("}"):
            if tokens.take("node"):
                scope.node.update(tokens.attributes())
            elif tokens.take("edge"):
                scope.edge.update(tokens.attributes())
            elif tokens.take("graph"):
                tokens.attributes()
            elif not tokens.take(";"):
                self._statement(scope)

    def _statement(self, scope: _Scope) -> None:
        of_nodes = self.tokens.kind == "name"
        ends = [self._end(scope)]
        while self.tokens.take("--", "->"):
            ends.append(self._end(scope))
        given = self.tokens.attributes()
        if of_nodes and len(ends) == 1:
            for name in ends[0]:
                self.nodes[name].update(given)
        for tails, heads in pairwise(ends):
            self.options.check(edges=self.listed + len(tails) * len(heads))
            for a, b in product(tails, heads):
                self.listed += 1
                pair = (a, b) if self.directed else (min(a, b), max(a, b))
                # An edge that comes again, in a strict graph or by its key, only sets attributes.
                edge = pair if self.strict else (pair, given.get("key", self.listed))
                self.edges.setdefault(edge, (a, b, _flat(scope.edge)))[2].update(given)

    def _end(self, scope: _Scope) -> Collection[str]:
        """The nodes of a subgraph, or of a list of names. New ones get the defaults."""
        tokens = self.tokens
        if tokens.take("subgraph") or tokens.kind == "{":
            inner = _Scope(scope.node.new_child(), scope.edge.new_child(), {}, {})
            if tokens.kind == "name":
                inner = scope.named.setdefault(tokens.name(), inner)
            self.follow(inner)
            scope.members.update(inner.members)
            return inner.members
        names: list[str] = []
        while not names or tokens.take(","):
            names.append(tokens.name())
            if tokens.take("="):  # an attribute of the graph
                tokens.name()
                return []
            while tokens.take(":"):  # a port
                tokens.name()
            if names[-1] not in self.nodes:
                self.nodes[names[-1]] = _flat(scope.node)
                self.options.check(nodes=len(self.nodes))
        scope.members.update(dict.fromkeys(names))
        return names
