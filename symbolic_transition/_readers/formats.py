"""The formats, and how a file's content and name tell them apart."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import PurePath

from .._base.errors import GraphError
from .._graph.interference import InterferenceGraph
from .._graph.wording import SEPARATE, use_format
from . import alist, gml, graph6, graphml, json_graphs, konect, matrix_market, pajek, table
from .options import Options

_READERS: dict[str, Callable[[str, Options], Iterator[InterferenceGraph]]] = {
    "edgelist": partial(table.read, matrix=False),
    "matrix": partial(table.read, matrix=True),
    "konect": konect.read,
    "mtx": matrix_market.read,
    "pajek": pajek.read,
    "graphml": graphml.read,
    "gml": gml.read,
    "json": json_graphs.read,
    "alist": alist.read,
    "graph6": graph6.read,
}
FORMATS = tuple(_READERS)

_SUFFIXES = {
    ".edgelist": "edgelist",
    ".edges": "edgelist",
    ".mtx": "mtx",
    ".paj": "pajek",
    ".graphml": "graphml",
    ".gml": "gml",
    ".json": "json",
    ".alist": "alist",
    ".g6": "graph6",
    ".s6": "graph6",
}
_HEAD = 1 << 20
_COMMENTS = r"(?:\s++|[%#][^\n]*+)*+"
_SIGNATURES = {
    "mtx": matrix_market.START,
    "konect": konect.KIND,
    "pajek": re.compile(_COMMENTS + r"\*(network|vertices)\b", re.IGNORECASE),
    "graphml": re.compile(r"\s*+<(\?xml|!|(\w+:)?graphml|gexf|html)"),
    "gml": re.compile(_COMMENTS + rf"(\w++[ \t]++[^\n\[]++{_COMMENTS}){{0,5}}graph\s*+\[", re.I),
    "json": re.compile(r'\s*+(\{\s*+["\'}]|\[\s*+[\[{\]])'),
}
_FOREIGN = {
    "Graphviz DOT": re.compile(r'\s*+(strict\s+)?(di)?graph\b[^\n{]{0,80}\s*+\{(?![}\'"])'),
    "UCINET DL": re.compile(r"\s*+dl[\s,]++n[rc]? *=", re.IGNORECASE),
    "DIMACS": re.compile(r"(?:c\b[^\n]*+\s++)*+p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d"),
    "GDF": re.compile(r"\s*+nodedef>", re.IGNORECASE),
}
_OTHER_SUFFIXES = (".adjlist", ".yaml", ".yml", ".toml")


def is_graph6(first_line: str, path: str, options: Options) -> bool:
    """Whether the file is in graph6, which its first line is enough to tell."""
    if options.format:
        return options.format == "graph6"
    if _suffix(path) in (".csv", ".tsv"):
        return False
    return _SUFFIXES.get(_suffix(path)) == "graph6" or graph6.looks_like(first_line)


def parse(text: str, path: str, options: Options) -> Iterator[InterferenceGraph]:
    """The graphs in the text."""
    name = options.format or _recognised(text, path, options)
    if name == "edgelist" and konect.KIND.match(text):
        name = "konect"
    refuse_unused(name, options)
    return (_READERS[name] if name else table.read)(text, options)


def refuse_unused(name: str | None, options: Options) -> None:
    """Refuse an option that the format has no use for."""
    if options.header is not None and name not in (None, "edgelist", "matrix"):
        raise GraphError(f"header= (--header, --no-header) does not apply to {name}. Leave it out.")
    if options.separate_names and name in ("graphml", "gml", "graph6"):
        raise GraphError(f"{SEPARATE} does not apply to {name}, where an id is one node. Drop it.")


def _recognised(text: str, path: str, options: Options) -> str | None:
    """The format that the content, or else the name, points to. None stands for a table."""
    for name, signature in _SIGNATURES.items():
        if signature.match(text, 0, _HEAD):
            return name
    foreign = [name for name, signature in _FOREIGN.items() if signature.match(text, 0, _HEAD)]
    if foreign or _suffix(path) in _OTHER_SUFFIXES:
        raise GraphError(
            f"The file seems to be {foreign[0] if foreign else _suffix(path)}, a format that is "
            f"not read here. Save it as GraphML or as an edge list, or load it with networkx. If "
            f"it is an edge list, give {use_format('edgelist')}."
        )
    if _suffix(path) in _SUFFIXES:
        return _SUFFIXES[_suffix(path)]
    if is_graph6(text.lstrip().partition("\n")[0], path, options):
        return "graph6"
    return "alist" if alist.looks_like(text, options) else None


def _suffix(path: str) -> str:
    return PurePath(path.lower().removesuffix(".gz")).suffix
