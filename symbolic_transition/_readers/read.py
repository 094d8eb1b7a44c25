"""``read_graph`` and ``read_graphs``."""

from __future__ import annotations

import os
import re
from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from .._base.errors import GraphError
from .._graph.interference import InterferenceGraph, with_notes
from .._graph.sides import named_nodes
from .._graph.wording import shown
from . import graph6, table, workbook
from .cells import Table, read_table
from .formats import FORMATS, is_graph6, parse, refuse_unused
from .one_set import Found, OneSet, with_sides
from .options import Limits, Options
from .text import decoded, label, opened, read_bytes, streamed_lines

T = TypeVar("T")

_PLAIN_LINE = re.compile(rb"[ -~]++\r?\n")  # other encodings and line ends need the whole text


def read_graph(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    U: Iterable[Hashable] | None = None,
    separate_names: bool = False,
    header: bool | None = None,
    limits: Limits | None = None,
) -> InterferenceGraph:
    """Read one graph from a file.

    The first column of an edge list, and the rows of a matrix, are U unless the file names its
    sides. A file that is open to two readings is refused, and the error names the option to give.
    The graph's ``notes`` say how the file was read.

    Parameters
    ----------
    path
        The file, which may be gzipped or an ``.xlsx`` workbook. ``"-"`` is standard input.
    format
        One of edgelist, matrix, lists, konect, mtx, pajek, graphml, gexf, gml, dot, json, alist and
        graph6. By default the content tells. ``"edgelist"`` and ``"matrix"`` also take odd-looking
        names, rows and columns as they stand, in a workbook too.
    U
        At least one node of U in each component, for a file without sides.
    separate_names
        Whether the two columns of an edge list, or the rows and columns of a matrix, are the two
        sides even where names repeat.
    header
        Whether the first row of a table holds titles. By default its cells tell.
    limits
        Other :class:`Limits` on the file's size.

    Raises
    ------
    GraphError
        If the file is damaged, too large, not bipartite or open to two readings, or if it holds
        several graphs.
    ImportError
        If the format needs a library that is not installed.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "edges.csv")
    ...     _ = path.write_text("U,V\\na,x\\nb,x\\n")
    ...     read_graph(path)
    InterferenceGraph({'x': ['a', 'b']})
    """
    name, options = request(
        path, limits, format=format, header=header, U=named_nodes(U), separate_names=separate_names
    )
    with naming(name):
        return only(with_sides(found, options.U) for found in found_in(name, options))


def read_graphs(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    U: Iterable[Hashable] | None = None,
    separate_names: bool = False,
    header: bool | None = None,
    limits: Limits | None = None,
) -> Iterator[InterferenceGraph]:
    """Yield each graph of a file, or each sheet of a workbook.

    The options are those of :func:`read_graph`, and hold for every graph. graph6 is read a line at
    a time, so a generator such as nauty's ``genbg`` can be piped in. For ``genbg 3 7``, give
    ``U=range(3)``. :class:`GraphError` is raised when a graph is reached that cannot be read.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "graphs.g6")
    ...     _ = path.write_text("CQ\\nCO\\n")
    ...     [graph.number_of_edges() for graph in read_graphs(path, U=[0, 1])]
    [2, 1]
    """
    name, options = request(
        path, limits, format=format, header=header, U=named_nodes(U), separate_names=separate_names
    )

    def graphs() -> Iterator[InterferenceGraph]:
        with naming(name):
            yield from (with_sides(found, options.U) for found in found_in(name, options))

    return graphs()


def request(
    path: object, limits: object, *, format: str | None, header: bool | None, **others: Any
) -> tuple[str, Options]:
    """The file's name and the options, if they are of the right kinds."""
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
    options = Options(format and format.lower(), header=header, limits=limits or Limits(), **others)
    return os.path.expanduser(os.fsdecode(path)), options


@contextmanager
def naming(path: str) -> Iterator[None]:
    """Put the file's name before any error."""
    try:
        yield
    except GraphError as error:
        raise GraphError(f"{label(path)}: {error}") from error.__cause__
    except MemoryError:
        raise GraphError(f"{label(path)}: The graph does not fit in memory.") from None


def only(items: Iterator[T]) -> T:
    """The first graph or table of a file, which must have no second."""
    first = next(items)
    if next(items, None) is not None:
        raise GraphError(
            "The file holds more than one graph. Go through them with read_graphs (the ensemble "
            "command), or put one in a file of its own. In a workbook, it is enough to hide the "
            "other sheets."
        )
    return first


def tables_in(path: str, options: Options) -> list[Table]:
    """The table of a text file, or of each sheet of a workbook."""
    with opened(path, options) as stream:
        data = read_bytes(bytearray(), stream, options)
    if data.startswith(workbook.START):
        return workbook.read_sheets(bytes(data), options)
    return [read_table(decoded(data)[0], options)]


def found_in(path: str, options: Options) -> Iterator[Found]:
    """The graphs of a file, of which there is at least one."""
    graphs = _parsed(path, options)
    if (first := next(graphs, None)) is None:
        raise GraphError("The file holds no graph. Check that it is the right file.")
    yield first
    yield from graphs


def _parsed(path: str, options: Options) -> Iterator[Found]:
    with opened(path, options) as stream:
        start = stream.readline(options.limits.bytes + 1)
        options.check(bytes=len(start))
        if _PLAIN_LINE.fullmatch(start) and is_graph6(start.decode(), path, options):
            refuse_unused("graph6", options)
            yield from graph6.read_lines(streamed_lines(start, stream, options), options)
            return
        data = bytearray(start)
        del start
        read_bytes(data, stream, options)
    if data.startswith(workbook.START):
        yield from _sheets(bytes(data), options)
        return
    text, notes = decoded(data)
    for graph in parse(text, path, options):
        if isinstance(graph, OneSet):
            yield graph._replace(notes=[*graph.notes, *notes])
        else:
            yield with_notes(graph, notes)


def _sheets(data: bytes, options: Options) -> Iterator[Found]:
    if options.format not in (None, "edgelist", "matrix"):
        raise GraphError(f"The file is a workbook or a zip archive, and not {options.format}.")
    sheets = workbook.read_sheets(data, options)
    for sheet in sheets:
        try:
            yield table.from_table(sheet, options)
        except GraphError as error:
            hide = " If this sheet holds no graph, hide it." if len(sheets) > 1 else ""
            raise GraphError(f"Sheet {shown(sheet.sheet)}: {error}{hide}") from None
