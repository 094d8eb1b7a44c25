"""The formats, and how a file's content and name tell them apart."""

import re
from collections.abc import Callable, Iterator
from pathlib import PurePath

from .._base.errors import GraphError
from .._graph.wording import SEPARATE
from . import (
    alist,
    dot,
    gexf,
    gml,
    graph6,
    graphml,
    json_graphs,
    konect,
    lists,
    matrix_market,
    pajek,
    table,
)
from .one_set import Found
from .options import Options

_READERS: dict[str, Callable[[str, Options], Iterator[Found]]] = {
    "edgelist": table.read,
    "matrix": table.read,
    "konect": konect.read,
    "mtx": matrix_market.read,
    "pajek": pajek.read,
    "graphml": graphml.read,
    "gexf": gexf.read,
    "gml": gml.read,
    "dot": dot.read,
    "lists": lists.read,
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
    ".gexf": "gexf",
    ".gml": "gml",
    ".dot": "dot",
    ".gv": "dot",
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
    "pajek": re.compile(_COMMENTS + pajek.START, re.IGNORECASE),
    "gexf": re.compile(r"\s*+(?:<\?[^>]*+>\s*+|<!--.*?-->\s*+|<!\w[^>]*+>\s*+)*+<gexf", re.DOTALL),
    "graphml": re.compile(r"\s*+<(\?xml|!|(\w+:)?graphml|html)"),
    "dot": dot.START,
    "gml": re.compile(_COMMENTS + rf"(\w++[ \t]++[^\n\[]++{_COMMENTS}){{0,5}}graph\s*+\[", re.I),
    "json": re.compile(r'\s*+(\{\s*+["\'}]|\[\s*+[\[{\]])'),
}
_FOREIGN = {
    "UCINET DL": re.compile(r"\s*+dl[\s,]++n[rc]? *=", re.IGNORECASE),
    "DIMACS or PACE": re.compile(
        _COMMENTS + r"(?:c\b[^\n]*+\s++)*+p[ \t]++[a-z]{2,}+(?:[ \t]++\d++){2}"
    ),
    "GDF": re.compile(r"\s*+nodedef>", re.IGNORECASE),
    "LEDA": re.compile(_COMMENTS + r"LEDA\.GRAPH"),
    "VNA": re.compile(r"\s*+\*(node|tie) (data|properties)", re.IGNORECASE),
    "Tulip": re.compile(r'\s*+\(tlp "'),
}
_OTHER_SUFFIXES = (".adjlist", ".yaml", ".yml", ".toml", ".tgf", ".lgl", ".hgr", ".metis", ".sif")


def is_graph6(first_line: str, path: str, options: Options) -> bool:
    """Whether the file is in graph6, which its first line is enough to tell."""
    if options.format:
        return options.format == "graph6"
    if _suffix(path) in (".csv", ".tsv"):
        return False
    return _SUFFIXES.get(_suffix(path)) == "graph6" or graph6.looks_like(first_line)


def parse(text: str, path: str, options: Options) -> Iterator[Found]:
    """The graphs in the text."""
    foreign = [name for name, signature in _FOREIGN.items() if signature.match(text, 0, _HEAD)]
    if foreign and options.format in (None, "edgelist", "matrix"):
        raise _foreign(foreign[0], "put the first name of its first row in double quotes")
    name = options.format or _recognised(text, path, options)
    if name == "edgelist" and konect.KIND.match(text):
        name = "konect"
    refuse_unused(name, options)
    return (_READERS[name] if name else table.read)(text, options)


def refuse_unused(name: str | None, options: Options) -> None:
    """Refuse an option that the format has no use for."""
    if options.header is not None and name not in (None, "edgelist", "matrix"):
        raise GraphError(f"header= (--header, --no-header) does not apply to {name}. Leave it out.")
    if options.separate_names and name in ("graphml", "gexf", "gml", "dot", "graph6"):
        raise GraphError(f"{SEPARATE} does not apply to {name}, where an id is one node. Drop it.")


def _recognised(text: str, path: str, options: Options) -> str | None:
    """The format that the content, or else the name, points to. None stands for a table."""
    for name, signature in _SIGNATURES.items():
        if signature.match(text, 0, _HEAD):
            return name
    if _suffix(path) in _OTHER_SUFFIXES:
        raise _foreign(_suffix(path), "end its name in .txt")
    if _suffix(path) in _SUFFIXES:
        return _SUFFIXES[_suffix(path)]
    if is_graph6(text.lstrip().partition("\n")[0], path, options):
        return "graph6"
    if lists.looks_like(text, options, tabular=_suffix(path) in (".csv", ".tsv")):
        return "lists"
    return "alist" if alist.looks_like(text, options) else None


def _foreign(name: str, remedy: str) -> GraphError:
    return GraphError(
        f"The file seems to be {name}, a format that is not read here. Convert it to GraphML or to "
        f"a table with the columns U and V. Only if it is such a table already, {remedy}."
    )


def _suffix(path: str) -> str:
    return PurePath(path.lower().removesuffix(".gz")).suffix
