"""The formats, and how a file's content and name tell them apart."""

from collections.abc import Iterator
from pathlib import PurePath

from .._graph.interference import InterferenceGraph
from . import konect, table
from .options import Options

FORMATS = ("edgelist", "matrix", "konect")


def suffix_of(path: str) -> str:
    """The file's extension in lower case, without ``.gz``."""
    return PurePath(path.lower().removesuffix(".gz")).suffix


def parse(text: str, path: str, options: Options) -> Iterator[InterferenceGraph]:
    """The graphs in the text."""
    yield (konect if konect.KIND.match(text) else table).read(text, options)
