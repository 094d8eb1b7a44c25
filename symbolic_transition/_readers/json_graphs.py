"""JSON: a dict of forks, node-link data, or a graph that this package saved."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate

from .._base.aliases import Data
from .._base.errors import GraphError
from .._graph.interference import Node, with_notes
from .._graph.sides import checked, joined
from .._graph.values import is_edge
from .._graph.wording import SEPARATE, shown, zero_notes
from .names import name_notes
from .one_set import Found, OneSet, from_attributed
from .options import Options
from .square import from_lists
from .stored import FORMAT, node_name, read_stored

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))
_STEP = {ord("["): 1, ord("{"): 1, ord("]"): -1, ord("}"): -1, ord('"'): 0}
PARTS = {"nodes", "edges", "links", "elements", "graph", "forks"}
_TABLE_KEYS = ({"source", "target"}, {"from", "to"}, {"columns", "data"})
_SHAPES = (
    'Give a dict from each node of V to its neighbours, as in {"v1": ["u1", "u2"]}, or node-link '
    'data with "nodes" and "edges", as networkx writes it.'
)


def read(text: str, options: Options) -> Iterator[Found]:
    """The graph, in whichever of the three shapes the JSON has."""
    _check_structure(text, options)
    try:
        data = json.loads(text, object_pairs_hook=_without_repeats, parse_int=_short_int)
        yield _graph(data, options)
    except json.JSONDecodeError as error:
        raise GraphError(f"The JSON is not well formed ({error}). Correct it there.") from None
    except RecursionError:
        raise GraphError("The JSON is nested too deeply for Python. Flatten it.") from None


def _check_structure(text: str, options: Options) -> None:
    """Refuse JSON that is too deep or has too many parts, before any of it is built."""
    most = options.limits.edges + options.limits.nodes + 1000
    marks = text.encode(errors="replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = marks.translate(None, _NOT_STRUCTURE).replace(b'""', b"")
    if len(marks) > 4 * most or text.count(",") > 4 * most:
        raise options.too_many("edges", "JSON values")
    brackets = re.sub(rb'"[^"]*+"', b"", marks)
    options.check(depth=max(accumulate(map(_STEP.__getitem__, brackets)), default=0))


def _without_repeats(pairs: list[tuple[str, object]]) -> Data:
    data = dict(pairs)
    if len(data) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise GraphError(f"The key {shown(key)} stands twice in one JSON object. Merge the two.")
    return data


def _short_int(digits: str) -> int:
    if len(digits) > 1000:
        raise GraphError("The JSON has a number of over 1,000 digits. Put it in quotes.")
    return int(digits)


def _graph(data: object, options: Options) -> Found:
    if not isinstance(data, dict):
        raise GraphError(f"The JSON is not an object. {_SHAPES}")
    if data.get("format") == FORMAT:
        return read_stored(data, options)
    lists = [key for key in ("edges", "links") if key in data]
    if "nodes" in data and len(lists) == 1:
        return _node_link(data["nodes"], data[lists[0]], data.get("directed") is True, options)
    keys = {key.lower() for key in data}
    wrapper = keys & PARTS
    if wrapper or ({"u", "v"} == keys and "U" in data) or any(map(keys.issuperset, _TABLE_KEYS)):
        raise GraphError(f"The JSON's keys seem to name parts of a graph, not nodes. {_SHAPES}")
    graph = from_forks(data, options, ["Read as a JSON dict."])
    forks = list(data.values())
    even = len(forks) > 1 and len(set(map(len, forks))) == 1
    if even and any(len(set(map(node_name, fork))) < len(fork) for fork in forks):
        raise GraphError(
            f"The lists are equally long and repeat their entries, like the columns of a table. "
            f"If they are lists of neighbours, remove the repeats. {_SHAPES}"
        )
    return graph


def from_forks(data: Data, options: Options, notes: list[str]) -> Found:
    """The graph of a dict from each node of V to a list of its neighbours, or to their weights."""
    place: dict[Node, int] = {}
    edges: list[tuple[int, int]] = []
    zeros = 0
    for j, (v, fork) in enumerate(data.items()):
        if not isinstance(fork, list | dict):
            raise GraphError(f"The key {shown(v)} has {shown(fork)} in place of a list. {_SHAPES}")
        options.check(edges=len(edges) + len(fork))
        for u in fork:
            if u is None or isinstance(u, bool):
                raise GraphError(f"The list of {shown(v)} has {json.dumps(u)}. {_SHAPES}")
            i = place.setdefault(node_name(u), len(place))
            if isinstance(fork, list) or is_edge(fork[u], (u, v)):
                edges.append((i, j))
            else:
                zeros += 1
    options.check(nodes=len(place) + len(data))
    if twice := [u for u in place if not isinstance(u, str) and str(u) in place]:
        raise GraphError(
            f"The name {shown(twice[0])} stands both with and without quotes, as one node or as "
            f"two. Write it one way."
        )
    notes = [*notes, *zero_notes(zeros), *name_notes(place)]
    if options.one_set:  # the keys are text, so 1 in a list is the key "1"
        U = [str(u) for u in place]
        names = {name: i for i, name in enumerate(dict.fromkeys([*data, *U]))}
        return OneSet(list(names), [(names[U[i]], j) for i, j in edges], notes)
    graph = joined(list(place), list(data), edges, notes)
    reading = ["V is the keys, and U the nodes in their lists."]
    if options.separate_names:
        return checked(with_notes(graph, reading), options.U)
    return from_lists(graph, options.U, SEPARATE, reading)


def _node_link(nodes: object, links: object, directed: bool, options: Options) -> Found:
    if not (isinstance(nodes, list) and isinstance(links, list)):
        raise GraphError(f"The nodes and edges of the JSON must be lists. {_SHAPES}")
    options.check(nodes=len(nodes), edges=len(links))
    records = [node if isinstance(node, dict) else {"id": node} for node in nodes]
    ids = [node_name(node.get("id", node.get("name", i))) for i, node in enumerate(records)]
    if options.separate_names:
        raise GraphError(f"{SEPARATE} does not apply to node-link data. Leave it out.")
    edges = list(map(_link, links))
    notes = ["Read as node-link JSON."]
    by_position = all(type(end) is int for edge in edges for end in edge[:2])
    if (
        edges
        and by_position
        and all(isinstance(node, str) and not node.isdecimal() for node in ids)
    ):
        notes.append("Took the ends of the edges as positions in the list of nodes, from 0.")
        name: dict[Node, Node] = dict(enumerate(ids))
        edges = [(name.get(a, a), name.get(b, b), weight) for a, b, weight in edges]
    listed = list(zip(ids, records, strict=True))
    return from_attributed(listed, edges, notes, directed=directed)


def _link(link: object) -> tuple[Node, Node, object]:
    if isinstance(link, list) and len(link) in (2, 3):
        link = dict(zip(("source", "target", "weight"), link, strict=False))
    if isinstance(link, dict):
        for a, b in (("source", "target"), ("from", "to")):
            if a in link and b in link:
                return node_name(link[a]), node_name(link[b]), link.get("weight", link.get("value"))
    raise GraphError(f"The edge {shown(link)} lacks its 'source' or its 'target'. Add them.")
