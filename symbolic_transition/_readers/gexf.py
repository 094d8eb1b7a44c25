"""GEXF, the format of Gephi, in any version. Times and types of attributes play no part."""

from collections.abc import Iterator

from .._base.errors import GraphError
from .._graph.values import is_edge
from .one_set import SIDE_ATTRIBUTES, OneSet, from_attributed, real_names
from .options import Options
from .xml_tags import Tags


def read(text: str, options: Options) -> Iterator[OneSet]:
    """The graph of the document. Its sides are stated as in GraphML."""
    document = _Gexf(options)
    document.feed_all(text.lstrip())
    if document.graph is not None:
        notes = ["Read as GEXF."]
        if document.graph.get("mode") == "dynamic":
            notes.append("Ignored the times.")
        directed = document.graph.get("defaultedgetype") == "directed"
        labels = real_names(document.nodes, "label")
        yield from_attributed(
            document.nodes, document.edges, notes, directed=directed, labels=labels
        )


class _Gexf(Tags):
    """What the tags have said so far."""

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self.graph: dict[str, str] | None = None
        self.nodes: list[tuple[str, dict[str, str]]] = []
        self.edges: list[tuple[str, str, str | None]] = []
        self.kind = self.title = ""  # of the attribute that is being declared
        self.titles: dict[tuple[str, str], str] = {}  # by kind and id
        self.defaults: dict[tuple[str, str], list[str]] = {}  # by kind and title
        self.item: dict[str, str] = {}  # the XML attributes of the open node or edge
        self.values: dict[str, list[str]] = {}  # its values over time, by title

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        nested = tag in ("node", "edge") and self.open[1:-1] != ["graph", tag + "s"]
        if nested or (tag == "graph" and self.graph is not None):
            raise GraphError(
                "The GEXF has several graphs, or nested ones. Save one with plain nodes and edges."
            )
        if tag == "graph":
            self.graph = attributes
        elif tag == "attributes":
            self.kind = attributes.get("class", "node")
        elif tag == "attribute":
            key = self.needed(attributes, "id")
            self.title = self.titles[self.kind, key] = attributes.get("title", key).lower()
        elif tag in ("node", "edge"):
            self.kind, self.item, self.values = tag, attributes, {}
        elif tag == "attvalue":
            key = self.needed(attributes, "for")
            title = self.titles.get((self.kind, key), key.lower())
            self.values.setdefault(title, []).append(self.needed(attributes, "value"))

    def characters(self, text: str) -> None:
        if self.open[-2:] == ["attribute", "default"] and text.strip():
            self.defaults[self.kind, self.title] = [text.strip()]

    def end(self, tag: str) -> None:
        if tag == "node":
            data = {key: " and ".join(self._values(key)) for key in SIDE_ATTRIBUTES}
            data["label"] = self.item.get("label", "")
            self.nodes.append((self.needed(self.item, "id"), {k: x for k, x in data.items() if x}))
        elif tag == "edge":
            ends = self.needed(self.item, "source"), self.needed(self.item, "target")
            if "weight" in self.item:
                self.values.setdefault("weight", []).append(self.item["weight"])
            weights = self._values("weight")  # at any time, any but 0 makes an edge
            absent = weights and not any(is_edge(weight, ends) for weight in weights)
            self.edges.append((*ends, "0" if absent else None))
        self.options.check(nodes=len(self.nodes), edges=len(self.edges))

    def _values(self, title: str) -> list[str]:
        values = self.values.get(title) or self.defaults.get((self.kind, title), [])
        return list(dict.fromkeys(values))
