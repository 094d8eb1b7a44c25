"""``read_conflicts``: a conflict graph from any file of a graph, or from a table of positions."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from .._base.errors import GraphError
from .._graph.conflicts import conflicts
from .._graph.interference import InterferenceGraph, Node, Point
from .._graph.positions import checked_radius, count_in_range
from .._graph.values import nonzero
from .._graph.wording import counted, shown, some
from .cells import Row, Table, has_decimal_commas, plain_number, split_line
from .columns import COORDINATE, coordinate_columns, is_index, is_index_title, is_measure, word
from .margins import MOST_TITLES, add_corner, trim
from .one_set import Found
from .options import Limits
from .read import found_in, naming, only, request, tables_in
from .totals import TOTALS

if TYPE_CHECKING:
    import networkx as nx

_TITLE_THEM = "Give the table a header that calls its coordinates x, y and perhaps z"


def read_conflicts(
    path: str | os.PathLike[str],
    radius: float | None = None,
    *,
    format: str | None = None,
    header: bool | None = None,
    limits: Limits | None = None,
) -> nx.Graph:
    """Read a conflict graph, which has one set of nodes and need not be bipartite.

    Without ``radius`` the file is a graph in any format of :func:`read_graph`, with the same
    options. A matrix is then an adjacency matrix, full or triangular.

    With ``radius`` the file is a table of positions, and points that are at most that far apart
    conflict. Its columns have the titles x, y and perhaps z, and the first of the others has the
    names. Without titles, two columns are x and y, and three are a name, x and y.

    The result is a networkx graph, whose ``.graph["notes"]`` say how the file was read. A file that
    is damaged, too large or open to two readings raises :class:`GraphError`.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "points.csv")
    ...     _ = path.write_text("name,x (m),y (m)\\na,0,0\\nb,3,4\\nc,9,0\\n")
    ...     list(read_conflicts(path, radius=5).edges)
    [('a', 'b')]
    """
    name, options = request(path, limits, format=format, header=header, one_set=True)
    if radius is None:
        with naming(name):
            return _to_networkx(only(found_in(name, options)))
    radius = checked_radius(radius)
    if format is not None or header is not None:
        raise GraphError("With a radius the file is a table of positions. Drop format and header.")
    with naming(name):
        table = _table_of_positions(tables_in(name, options))
        points = _points(table)
        options.check(nodes=len(points), edges=count_in_range(points.values(), radius))
        graph = conflicts(points, radius)
    reading = f"Read as positions, {table.separated_by}. Nodes within {radius:.15g} conflict."
    graph.graph["notes"] = (reading, *table.notes)
    return graph


def _to_networkx(found: Found) -> nx.Graph:
    import networkx as nx

    if isinstance(found, InterferenceGraph):
        return nx.Graph(found.to_networkx(), notes=found.notes)
    names, notes = found.names, list(found.notes)
    if None in names:
        raise GraphError("null cannot name a node of a conflict graph. Give it another name.")
    if loops := sum(a == b for a, b in found.edges):
        notes.append(f"Ignored {counted(loops, 'edge')} from a node to itself.")
    graph = nx.Graph(notes=tuple(notes))
    graph.add_nodes_from(names)
    graph.add_edges_from((names[a], names[b]) for a, b in found.edges if a != b)
    for name, attributes in zip(names, found.attributes, strict=False):
        if "pos" in attributes:
            graph.nodes[name]["pos"] = attributes["pos"]
    return graph


def _table_of_positions(tables: list[Table]) -> Table:
    titled = [table for table in tables if any(map(coordinate_columns, table.rows[:MOST_TITLES]))]
    return only(iter(titled or tables))


def _points(table: Table) -> dict[Node, Point]:
    titles = _take_titles(table)
    axes = coordinate_columns(titles)
    names = _names(table, titles, axes)
    commas = has_decimal_commas(cell for axis in axes for cell in table.column(axis))
    points: dict[Node, Point] = {}
    for index, (name, row) in enumerate(zip(names, table.rows, strict=True)):
        short = len(row) <= max(axes) or (table.separator == " " and len(row) < len(titles))
        if short or any(row[len(titles) :]):
            raise GraphError(
                f"The cells on {table.quote(index)}, do not match the columns {some(titles)}. Give "
                f"each column one cell, in double quotes if it holds the separator."
            )
        if name == "" or name in points:
            fault = f"repeats the name {shown(name)}" if name else "has no name"
            raise GraphError(
                f"Line {table.numbers[index]} {fault}. The first column that is no coordinate must "
                f"give each node a name of its own. {_TITLE_THEM}, unless it has one."
            )
        try:
            points[name] = tuple(_coordinate(row[i], titles[i], commas=commas) for i in axes)
        except ValueError as error:
            raise GraphError(f"Line {table.numbers[index]}: {error}") from None
    return points


def _coordinate(cell: str, title: str, *, commas: bool) -> float:
    plain = plain_number(cell, title, commas=commas).replace("−", "-")
    try:
        value = float(plain)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(
            f"{title} is {shown(cell)}, which is no finite number. Correct it. {_TITLE_THEM}, "
            f"unless it has one."
        )
    return value


def _take_titles(table: Table) -> Row:
    """Remove the header and what stands above it, and return a title for each column."""
    for number, line in table.comments[:MOST_TITLES]:  # numpy writes the header as a comment
        row = split_line(line.replace('"', "").lstrip("#%/ "), table.separator, number)
        fits = number < table.numbers[0] and len(_with_units(row)) == len(table.rows[0])
        if fits and coordinate_columns(row) and not coordinate_columns(table.rows[0]):
            table.rows.insert(0, row)
            table.numbers.insert(0, number)
    start = next(
        (i for i, row in enumerate(table.rows[:MOST_TITLES]) if coordinate_columns(row)), None
    )
    if start is None:
        return _bare_titles(table)
    if start:
        table.notes.append(f"Skipped {counted(start, 'line')} above the header.")
        table.drop_first(start)
    table.rows[0] = _with_units(table.rows[0])
    add_corner(table, quoted_only=True)
    if all(
        len(row) == len(table.rows[0]) + 1 and nonzero(row[0]) is None for row in table.rows[1:]
    ):
        table.rows[0] = ("", *table.rows[0])  # R gives the names no title
    titles = table.rows[0]
    table.drop(titles)
    if not table.rows:
        raise GraphError("The file is empty below its header. Add a row for each node.")
    found = [match for title in titles if (match := COORDINATE.fullmatch(title))]
    units = {match[2] for match in found} - {None}
    if len(units) > 1 or len(found) > len(coordinate_columns(titles)):
        raise GraphError(
            f"The columns {some(match[0] for match in found)} repeat a coordinate, or differ in "
            f"their units. Keep one column for each, all in the unit of the radius."
        )
    return titles


def _with_units(row: Row) -> Row:
    """The titles, where spaces have cut ``x (m)`` in two."""
    titles: list[str] = []
    for cell in row:
        if titles and cell.startswith(("(", "[")):
            titles[-1] += f" {cell}"
        else:
            titles.append(cell)
    return tuple(titles)


def _bare_titles(table: Table) -> Row:
    trim(table)
    if table.usual_width() == 2:
        table.notes.append("Took the two columns as x and y.")
        return "x", "y"
    if table.usual_width() == 3 and not any(map(is_measure, table.column(0))):
        table.notes.append("Took the three columns as a name, x and y. For x, y and z, add titles.")
        return "name", "x", "y"
    raise GraphError(f"It is not clear which columns hold the positions. {_TITLE_THEM}.")


def _names(table: Table, titles: Row, axes: list[int]) -> Sequence[Node]:
    others = [
        i for i, title in enumerate(titles) if i not in axes and (title or any(table.column(i)))
    ]
    if others[:2] == [0, 1] and is_index_title(titles[0]) and is_index(table.column(0)):
        del others[0]  # the numbers that pandas and R put before the names
    if skipped := [titles[i] for i in others[1:]]:
        table.notes.append(f"Skipped {counted(len(skipped), 'column')}: {some(skipped)}.")
    if not others:
        table.notes.append("Numbered the nodes from 1.")
        return range(1, len(table.rows) + 1)
    names = table.column(others[0])
    if word(names[-1]) in TOTALS:
        raise GraphError(
            f"The row on {table.quote(-1)}, seems to hold totals. Delete or rename it."
        )
    return names
