"""``read_graph`` and ``read_graphs``."""

import os
import re
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing

from .._base.errors import GraphError
from .._graph.interference import InterferenceGraph, Node, with_notes
from .._graph.sides import named_nodes
from .._graph.wording import shown
from . import graph6
from .formats import FORMATS, is_graph6, parse, refuse_unused
from .options import Limits, Options
from .text import opened, read_text, streamed_lines

_PLAIN_LINE = re.compile(rb"[ -~]++\r?\n")  # other encodings and line ends need the whole text


def read_graph(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    U: Iterable[Node] | None = None,
    separate_names: bool = False,
    header: bool | None = None,
    limits: Limits | None = None,
) -> InterferenceGraph:
    """Read one graph from a file, which may be gzipped, or from standard input for ``"-"``.

    The first column of an edge list, and the rows of a matrix, are U unless the file names its
    sides. The graph's ``notes`` say how it was read. A file that is damaged, too large, not
    bipartite or open to two readings raises :class:`GraphError`, which names the option to give:

    - ``format``: edgelist, matrix, konect, mtx, pajek, graphml, gml, json, alist or graph6.
      ``"edgelist"`` also takes odd-looking names and columns as they stand.
    - ``U``: at least one node of U in each component, for a file without sides.
    - ``separate_names``: the two columns of an edge list, or the rows and columns of a matrix,
      are the two sides, even where names repeat.
    - ``header``: whether the first row of a table holds titles.
    - ``limits``: higher :class:`Limits` on the file's size.
    """
    name, options = _request(path, format, U, separate_names, header, limits)
    with closing(_graphs(name, options)) as graphs:
        first = next(graphs)
        if next(graphs, None) is not None:
            raise GraphError(
                f"{_label(name)}: The file holds more than one graph. Go through them with "
                f"read_graphs (the ensemble command), or put one in a file of its own."
            )
    return first


def read_graphs(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    U: Iterable[Node] | None = None,
    separate_names: bool = False,
    header: bool | None = None,
    limits: Limits | None = None,
) -> Iterator[InterferenceGraph]:
    """Yield each graph of a file. The options are those of :func:`read_graph`, and hold for all.

    graph6 is read a line at a time, so a generator such as nauty's ``genbg`` can be piped in. For
    ``genbg 3 7``, give ``U=range(3)``.
    """
    return _graphs(*_request(path, format, U, separate_names, header, limits))


def _request(
    path: object,
    format: str | None,
    U: object,
    separate_names: bool,
    header: bool | None,
    limits: object,
) -> tuple[str, Options]:
    if not isinstance(path, str | bytes | os.PathLike):
        raise GraphError(
            f"Expected a file name, not a {type(path).__name__}. A graph that is already in "
            f"Python goes straight to analyze."
        )
    if format is not None and str(format).lower() not in FORMATS:
        raise GraphError(f"There is no format {shown(format)}. Choose from {', '.join(FORMATS)}.")
    if not isinstance(limits, Limits | None):
        raise TypeError(f"Give limits as Limits(edges=...), not as a {type(limits).__name__}.")
    header = None if header is None else bool(header)
    options = Options(
        format and format.lower(), named_nodes(U), separate_names, header, limits or Limits()
    )
    return os.path.expanduser(os.fsdecode(path)), options


def _graphs(path: str, options: Options) -> Generator[InterferenceGraph, None, None]:
    try:
        found = False
        for graph in _parsed(path, options):
            found = True
            yield graph
        if not found:
            raise GraphError("The file holds no graph. Check that it is the right file.")
    except GraphError as error:
        raise GraphError(f"{_label(path)}: {error}") from error.__cause__
    except MemoryError:
        raise GraphError(f"{_label(path)}: The graph does not fit in memory.") from None


def _parsed(path: str, options: Options) -> Iterator[InterferenceGraph]:
    with opened(path, options) as stream:
        start = stream.readline(options.limits.bytes + 1)
        options.check(bytes=len(start))
        if _PLAIN_LINE.fullmatch(start) and is_graph6(start.decode(), path, options):
            refuse_unused("graph6", options)
            yield from graph6.read_lines(streamed_lines(start, stream, options), options)
            return
        data = bytearray(start)
        del start
        text, notes = read_text(data, stream, options)
    for graph in parse(text, path, options):
        yield with_notes(graph, notes)


def _label(path: str) -> str:
    return "Standard input" if path == "-" else path if path.isprintable() else ascii(path)
