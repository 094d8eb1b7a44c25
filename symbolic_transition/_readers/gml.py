"""GML: nested lists of keys and values."""

import html
import re
from collections.abc import Iterator

from .._base.aliases import Data
from .._base.errors import GraphError
from .._graph.interference import Node
from .._graph.wording import shown
from .one_set import SIDE_ATTRIBUTES, OneSet, from_attributed
from .options import Options

_GAP = r"(?:\s++|#[^\n]*+)*+"
_ENTRY = re.compile(
    _GAP + rf'(?:(\])|([A-Za-z_][\w.-]*+){_GAP}(\[|"[^"]*+"|[^\s\[\]"]++)|(\S[^\n]{{0,60}})|\Z)'
)
_ENTITY = re.compile(r"&#?\w{1,10};")
_WANTED = {*SIDE_ATTRIBUTES, "id", "label", "name", "source", "target", "weight", "value"}


def read(text: str, options: Options) -> Iterator[OneSet]:
    """Each ``graph [...]`` of the file."""
    path: list[str] = []
    nodes: list[tuple[Node, Data]] = []
    edges: list[tuple[Node, Node, object]] = []
    item: Data = {}
    directed = False

    def fault(match: re.Match[str], cause: str) -> GraphError:
        line = text.count("\n", 0, match.end()) + 1
        return GraphError(f"Line {line} of the GML has {cause}. Correct it there.")

    for match in _ENTRY.finditer(text):
        close, key, value, stray = match.groups()
        if stray or (close and not path):
            raise fault(match, f"{shown(stray or close)} in place of a key and its value")
        if close:
            if path in (["graph", "node"], ["graph", "edge"]):
                for needed in ("id",) if path[1] == "node" else ("source", "target"):
                    if needed not in item:
                        raise fault(match, f"the end of a {path[1]} without its '{needed}'")
                if path[1] == "node":
                    nodes.append((item["id"], item))
                else:
                    weight = item.get("weight", item.get("value"))
                    edges.append((item["source"], item["target"], weight))
                options.check(nodes=len(nodes), edges=len(edges))
            elif path == ["graph"]:
                labels = [data.get("name", data.get("label")) for _, data in nodes]
                yield from_attributed(
                    nodes, edges, ["Read as GML."], directed=directed, labels=labels
                )
                nodes, edges, directed = [], [], False
            path.pop()
        elif value == "[":
            path.append(key.lower())
            if len(path) > options.limits.depth:
                raise options.too_many("depth")
            if len(path) == 2:
                item = {}
        elif key and len(path) == 2 and (key := key.lower()) in _WANTED:
            if key in item and key in ("id", "source", "target"):
                raise fault(match, f"a second '{key}' in one list")
            item[key] = _value(value)
        elif key == "directed" and len(path) == 1:
            directed = value == "1"
    if path:
        raise GraphError("The GML ends inside a list. Fetch the file again, or add the last ']'.")


def _value(token: str) -> str | int:
    if token.startswith('"'):
        return _ENTITY.sub(lambda match: html.unescape(match[0]), token[1:-1])
    return int(token) if len(token) < 20 and token.removeprefix("-").isdecimal() else token
