"""Edge lists: two names to a row, and perhaps a weight."""

import unicodedata
from collections.abc import Sequence

from .._errors import GraphError
from .._graph.interference import InterferenceGraph
from .._graph.pairs import Pair, end_columns, from_pairs, weight_column
from .._graph.sides import zero_notes
from .._graph.values import nonzero, truth
from .._graph.wording import SEPARATE, counted, shown, some, use_format
from .cells import Row, Table
from .header import is_footer, take_header
from .margins import refuse_total
from .options import Options
from .text import bad_line

_ARROWS = {"-", "--", "->", "<->", "-->", "=>", "→", "–", "—", ":"}
_FIXES = (
    "Put a name that holds the separator in double quotes, and a # before a line that is no edge"
)
_WEIGH = (
    "Write 0 for no edge and any other number for an edge. If that column is no weight, add a "
    "header such as U,V,remark; if it is part of a name, put the name in double quotes"
)
_MISSING = {"NA", "N/A", "#N/A", "NaN", "nan", "NULL", "null", "#REF!", "#NAME?", "#VALUE!"}


def read_edge_list(table: Table, options: Options) -> InterferenceGraph:
    """The graph whose edges are the table's rows."""
    if all(len(row) > 2 and row[1] in _ARROWS for row in table.rows):
        table.rows = [row[:1] + row[2:] for row in table.rows]
    _refuse_late_header(table)
    header = take_header(table, options)
    if not table.rows:
        raise GraphError("The file is empty below its header. Add the edges.")
    options.check(edges=len(table.rows))
    if header and table.usual_width() == len(header) + 1 and _is_numbered(table, (1,)):
        header = ("", *header)  # R leaves out the title of its row numbers
    start = 1 if header and not header[0] and len(header) > 2 else 0
    ends = end_columns(header) if header else None
    if header and not (ends or start) and header[2:] and _is_numbered(table, (0, 1)):
        _refuse_row_numbers(header)
    u, v, stated = ends or (start, start + 1, False)
    weight = _weights(table, header, (u, v), options)
    refuse_total(table.rows[-1][0], f"The last row (line {table.numbers[-1]})")

    pairs: list[Pair] = []
    present: list[bool] = []
    widest = len(header) if header else None
    zeros = lone = 0
    for index, row in enumerate(table.rows):
        if row == header:
            table.notes.append(f"Skipped the header again on line {table.numbers[index]}.")
            continue
        if len(row) <= max(u, v) or (widest and any(row[max(widest, 2) :])):
            cells = f"the header's {widest} cells" if widest else "two names"
            raise bad_line(table.line(index), f"{cells}, {table.separated_by}. {_FIXES}")
        value = row[weight] if weight is not None and weight < len(row) else ""
        edge = truth(value) if value else True
        if edge is None:
            raise bad_line(table.line(index), f"a weight in column {(weight or 0) + 1}. {_WEIGH}")
        if not (row[u] and row[v]):
            if value or not (row[u] or row[v]):
                raise bad_line(table.line(index), "two names. Fill in the empty cell")
            lone, edge = lone + 1, False
        elif not edge:
            zeros += 1
        pairs.append((row[u] or None, row[v] or None))
        present.append(edge)

    notes = [f"Read as an edge list, {table.separated_by}.", *table.notes, *zero_notes(zeros)]
    if lone == len(pairs):
        raise GraphError(
            "No row has two names, so a column is missing. Give both ends of each edge."
        )
    if weight is not None and (
        blank := sum(not any(row[weight:][:1]) for row in table.rows) - lone
    ):
        notes.append(f"Took {counted(blank, 'row')} without a weight as edges.")
    if lone:
        notes.append(f"Took {counted(lone, 'row')} with one name as giving a node but no edge.")
    if is_footer(table):
        notes.append(f"Took {table.quote(-1)} as an edge. If it is not, put a # before it.")
    for end in (0, 1):
        notes += _name_notes([pair[end] for pair in pairs], options)
    graph = from_pairs(
        pairs,
        present,
        options.U,
        notes,
        column=f"the column {shown(header[u])}" if header else "the first column",
        stated=stated or options.separate_names,
        remedy=SEPARATE,
    )
    options.check(nodes=len(graph.U) + len(graph.V))
    return graph


def _is_numbered(table: Table, starts: tuple[int, ...]) -> bool:
    return any(all(row[0] == str(i) for i, row in enumerate(table.rows, low)) for low in starts)


def _refuse_row_numbers(header: Row) -> None:
    if weight_column(header) != 2:
        raise GraphError(
            f"The column {shown(header[0])} may number the rows or name nodes. Call the two "
            f"columns of nodes U and V."
        )


def _weights(
    table: Table, header: Row | None, ends: tuple[int, int], options: Options
) -> int | None:
    """The column of weights, if there is one. Notes the columns that are ignored."""
    if header is None:
        extra = [row[2:] for row in table.rows if any(row[2:])]
        if not extra:
            return None
        if options.format and all(truth(row[0]) is None for row in extra):
            table.notes.append("Ignored all but the first two columns.")
            return None
        uneven = len({len(row) - row.count("") for row in table.rows}) > 1
        if uneven and not options.format and len({row[0] for row in table.rows}) == len(table.rows):
            raise GraphError(
                f"The rows differ in length, as in an adjacency list. Write one edge to a row, or "
                f"give {use_format('edgelist')} if each row starts with one edge."
            )
        if max(map(len, extra)) > 1:
            table.notes.append("Ignored the columns after the third.")
        table.notes.append("Took the third column as weights: any but 0 is an edge.")
        return 2

    weight = weight_column(header)
    weight = None if weight in ends else weight
    unused = [i for i, title in enumerate(header) if title and i not in (*ends, weight)]
    if weight is None and max(ends) + 1 in unused:
        column = max(ends) + 1
        for index, row in enumerate(table.rows):
            if len(row) > column and truth(row[column]) is False and header[column].lower() != "id":
                raise GraphError(
                    f"The column {shown(header[column])} has {shown(row[column])} on line "
                    f"{table.numbers[index]}, which may or may not mean that there is no edge. "
                    f"Call the column 'weight' if it does, and delete the column if not."
                )
    if unused:
        titles = some(header[i] for i in unused)
        table.notes.append(f"Ignored {counted(len(unused), 'column')}: {titles}.")
    return weight


def _refuse_late_header(table: Table) -> None:
    for index, row in enumerate(table.rows[1:20], 1):
        if row != table.rows[0] and end_columns(row[:2]) and {*row[:2]} != {"u", "v"}:
            raise GraphError(
                f"What stands above the header ({table.quote(index)}) may be titles or edges. "
                f"Put a # before each title, or move the header to the top."
            )


def _name_notes(column: Sequence[object], options: Options) -> list[str]:
    """Notes on names that may be slips of the pen. Refuses those that can hardly be names."""
    names = {name: None for name in column if isinstance(name, str)}
    for name in names:
        before, mark, after = name.partition(" #")
        if mark and not options.format and (before.rstrip() in names or after.startswith(" ")):
            raise GraphError(
                f"{shown(name)} may be a name, or a name with a comment after it. Move the "
                f"comment to a line of its own, or give {use_format('edgelist')} to keep the name."
            )
    if names and all(name.endswith(":") for name in names) and not options.format:
        raise GraphError(
            "The names end in a colon, as in an adjacency list. Write one edge to a row, or a "
            "JSON dict from each node of V to its neighbours."
        )
    notes = []
    if missing := sorted(_MISSING.intersection(names)):
        notes.append(
            f"Took {some(missing)} as a node. If it marks a missing value, delete its rows."
        )
    plain: dict[str, str] = {}
    for name in names:
        if (twin := plain.setdefault(_folded(name), name)) != name:
            notes.append(f"{twin!a:.60} and {name!a:.60} look alike, but were kept as two nodes.")
            break
    return notes


def _folded(name: str) -> str:
    if name[0].isdecimal() and nonzero(name) is not None:
        return name.removesuffix(".0").lstrip("0")
    if not name.isascii():
        name = unicodedata.normalize("NFKC", name)
    return " ".join(name.casefold().split())
