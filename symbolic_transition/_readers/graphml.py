"""GraphML, read as a stream of tags so that only nodes and edges take memory."""

import re
from collections.abc import Iterator

from .._base.errors import GraphError
from .._graph.wording import shown
from .one_set import SIDE_ATTRIBUTES, OneSet, from_attributed
from .options import Options
from .xml_tags import Tags

_WANTED = (*SIDE_ATTRIBUTES, "weight", "name")


def read(text: str, options: Options) -> Iterator[OneSet]:
    """Each ``<graph>`` of the document."""
    document = _GraphML(options)
    for _ in document.feed(text.lstrip()):
        yield from document.graphs
        document.graphs.clear()


class _GraphML(Tags):
    """What the tags have said so far."""

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self.graphs: list[OneSet] = []
        self.keys: dict[str, str] = {}
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self.nodes: list[tuple[str, dict[str, str]]] = []
        self.edges: list[tuple[str, str, str | None]] = []
        self.directed = False
        self.item: dict[str, str] = {}  # the XML attributes of the open key, node or edge
        self.data: dict[str, str] = {}  # its wanted data
        self.key = ""
        self.text: list[str] | None = None

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        depth = len(self.open)
        if depth == 1 and tag != "graphml":
            raise GraphError(f"The file is XML of the kind {shown(tag)}. Save it as GraphML.")
        if tag == "hyperedge" or (tag == "graph" and depth > 2):
            raise GraphError(
                "The GraphML has hyperedges or nested graphs. Save it with plain nodes and edges."
            )
        if depth == 2 and tag == "graph":
            self.nodes, self.edges = [], []
            self.directed = attributes.get("edgedefault") == "directed"
        elif (depth, tag) in ((2, "key"), (3, "node"), (3, "edge")):
            self.item, self.data = attributes, dict(self.defaults.get(tag, {}))
        elif (depth, tag) == (3, "default"):
            self.key, self.text = "default", []
        elif (depth, tag) == (4, "data"):
            key = attributes.get("key", "")
            self.key = self.keys.get(key, key.lower())
            self.text = [] if self.key in _WANTED else None

    def characters(self, text: str) -> None:
        if self.text is not None:
            self.text.append(text)

    def end(self, tag: str) -> None:
        place = len(self.open), tag
        if self.text is not None and place in ((3, "default"), (4, "data")):
            if value := "".join(self.text).strip():
                self.data[self.key] = value
            self.text = None
        elif place == (3, "edge"):
            ends = self.needed(self.item, "source"), self.needed(self.item, "target")
            self.edges.append((*ends, self.data.get("weight")))
            self.options.check(edges=len(self.edges))
        elif place == (3, "node"):
            self.nodes.append((self.needed(self.item, "id"), self.data))
            self.options.check(nodes=len(self.nodes))
        elif place == (2, "key"):
            self._end_key()
        elif place == (2, "graph"):
            self._end_graph()

    def _end_key(self) -> None:
        if self.nodes:
            raise GraphError("A <key> comes after the <graph> that may use it. Move it to the top.")
        key = self.needed(self.item, "id")
        name = self.keys[key] = self.item.get("attr.name", key).lower()
        for kind, defaults in self.defaults.items():
            if "default" in self.data and self.item.get("for", "all") in (kind, "all"):
                defaults.update({name: self.data["default"]} if name in _WANTED else {})

    def _end_graph(self) -> None:
        # igraph and graph-tool number the ids, and keep the real names as data.
        numbered = all(re.fullmatch(r"n\d+", node) for node, _ in self.nodes)
        labels = [data.get("name") for _, data in self.nodes] if numbered else None
        notes = ["Read as GraphML."]
        graph = from_attributed(
            self.nodes, self.edges, notes, directed=self.directed, labels=labels
        )
        self.graphs.append(graph)
