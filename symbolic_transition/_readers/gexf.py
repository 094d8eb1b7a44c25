"""GEXF, the format of Gephi, through networkx."""

import io
import re
from collections import deque
from collections.abc import Iterator

from .._base.errors import GraphError
from .._graph.interference import InterferenceGraph
from .._graph.wording import shown
from .attributed import from_attributed, real_names
from .options import Options
from .xml_tags import Tags

# networkx knows few versions and refuses mixed directions. Neither matters for what is read here.
_ROOT = re.compile(r"""(<gexf\b[^<>]{0,2000}?)(\sxmlns\s*=\s*["'][^"']*["']|(?=/?>))""")
_VERSION = r'\1 xmlns="http://www.gexf.net/1.2draft"'
_DIRECTION = re.compile(r"""\stype=["'](?:directed|undirected|mutual)["']""")
_DECLARATION = re.compile(r"\A\s*+(?:<\?xml[^>]*+>)?")


def read(text: str, options: Options) -> Iterator[InterferenceGraph]:
    """The graph of the document. Its sides are stated as in GraphML."""
    import networkx as nx

    text = _DIRECTION.sub("", _ROOT.sub(_VERSION, _DECLARATION.sub("", text), 1))
    survey = _Survey(options)
    deque(survey.feed_text(text), 0)
    try:
        graph = nx.read_gexf(io.StringIO(text))
    except (nx.NetworkXError, KeyError, ValueError, TypeError, RuntimeError, SyntaxError) as error:
        raise GraphError(
            f"networkx cannot read the GEXF ({type(error).__name__}: {shown(str(error))}). Correct "
            f"it, or save the graph as GraphML."
        ) from None
    defaults = graph.graph.get("node_default", {})
    nodes = [
        (node, {str(key).lower(): x for key, x in (defaults | graph.nodes.get(node, {})).items()})
        for node in survey.nodes
    ]
    edges = graph.edges(data="weight", default=graph.graph["edge_default"].get("weight"))
    notes = ["Read as GEXF."] + ["Ignored the times."] * (graph.graph["mode"] == "dynamic")
    labels = real_names(nodes, "label")
    yield from_attributed(
        nodes, edges, options.U, notes, directed=graph.is_directed(), labels=labels
    )


class _Survey(Tags):
    """The sizes, and what networkx would pass over in silence: repeated ids, and more graphs."""

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self.nodes: list[str | None] = []
        self.edges = self.graphs = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "node":
            self.nodes.append(attributes.get("id"))
        self.edges += tag == "edge"
        self.graphs += tag == "graph"
        self.options.check(nodes=len(self.nodes), edges=self.edges)
        if self.graphs > 1 or (tag in ("node", "edge") and self.open[1:-1] != ["graph", tag + "s"]):
            raise GraphError(
                "The GEXF has several graphs, or nested ones. Save one with plain nodes and edges."
            )
