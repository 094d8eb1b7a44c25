"""Edge lists: two names to a row, and perhaps a weight."""

from .._base.errors import GraphError
from .._graph.values import truth
from .._graph.wording import SEPARATE, counted, shown, use_format, zero_notes
from .cells import Row, Table
from .columns import Columns, choose_columns, end_columns, is_index
from .header import is_footer, take_header
from .names import name_notes, refuse_keyed_lines, refuse_odd_names
from .one_set import Found
from .options import Options
from .pairs import Pair, as_one_set, from_pairs
from .text import bad_line
from .totals import tally_notes

_ARROWS = {"-", "--", "->", "<->", "-->", "=>", "→", "–", "—", ":"}
_INSIST = f"give {use_format('edgelist')}"
_FIXES = (
    "Put a name that holds the separator in double quotes, and a # before a line that is no edge"
)
_WEIGH = (
    "Write 0 for no edge and any other number for an edge. If that column is no weight, add a "
    "header that calls the columns of nodes U and V; if it is part of a name, put the name in "
    "double quotes"
)


def read_edge_list(table: Table, options: Options) -> Found:
    """The graph whose edges are the table's rows.

    A table that may be something else is refused, unless ``options.format`` insists.
    """
    wary = options.format is None
    if all(len(row) > 2 and row[1] in _ARROWS for row in table.rows):
        table.rows = [row[:1] + row[2:] for row in table.rows]
    if wary:
        refuse_keyed_lines(table.column(0), table.column(1))
    _refuse_late_header(table)
    header = _header(table, options)
    options.check(edges=len(table.rows))
    if header:
        columns = choose_columns(header, table.column, _INSIST if wary else None)
    else:
        columns = _untitled_columns(table, wary)
    ends = table.column(columns.u), table.column(columns.v)
    tally = tally_notes(
        ends,
        [] if columns.weight is None else table.column(columns.weight),
        lambda row: f"The row on {table.quote(row)},",
        _INSIST if wary else None,
    )
    notes = [f"Read as an edge list, {table.separated_by}.", *table.notes, *columns.notes, *tally]
    pairs, present = _edges(table, columns, len(header or ()), notes)

    if wary:
        refuse_odd_names(*ends)
        _refuse_gaps(table, *ends)
    if not tally and is_footer(table):
        notes.append(f"Took {table.quote(-1)} as an edge. If it is not, put a # before it.")
    if options.one_set:
        found = as_one_set(pairs, present, [*notes, *name_notes(ends[0] + ends[1])])
        options.check(nodes=len(found.names))
        return found
    graph = from_pairs(
        pairs,
        present,
        options.U,
        [*notes, *name_notes(ends[0]), *name_notes(ends[1])],
        column=f"the column {shown(header[columns.u])}" if header else "the first column",
        stated=columns.stated or options.separate_names,
        remedy=SEPARATE,
    )
    options.check(nodes=len(graph.U) + len(graph.V))
    return graph


def _refuse_late_header(table: Table) -> None:
    for index, row in enumerate(table.rows[1:20], 1):
        if row != table.rows[0] and end_columns(row[:2]) and {*row[:2]} != {"u", "v"}:
            raise GraphError(
                f"What stands above the header ({table.quote(index)}) may be titles or edges. "
                f"Put a # before each title, or move the header to the top."
            )


def _header(table: Table, options: Options) -> Row | None:
    """Remove the header, wherever it stands again, and return a title for each column."""
    header = take_header(table, options)
    if header is None:
        return None
    if again := table.rows.count(header):
        table.notes.append(f"Skipped {counted(again, 'repeat')} of the header.")
        table.drop(header)
    if not table.rows:
        raise GraphError("The file is empty below its header. Add the edges.")
    if len(header) < 2:
        return None
    if table.usual_width() == len(header) + 1 and is_index(table.column(0)):
        raise GraphError(
            f"The rows have one more than the header's {len(header)} cells, so the first column "
            f"may number them, or the last may hold weights. Add the title 'index' or 'weight'."
        )
    return header


def _untitled_columns(table: Table, wary: bool) -> Columns:
    """Two names and, if there is a third column, a weight."""
    thirds = [row[2] for row in table.rows if any(row[2:])]
    if not thirds:
        return Columns(0, 1, None, False, [])
    if not wary and all(truth(cell) is None for cell in thirds):
        return Columns(0, 1, None, False, ["Ignored all but the first two columns."])
    firsts = len(set(table.column(0)))
    uneven = len({len(row) - row.count("") for row in table.rows}) > 1
    if wary and uneven and firsts == len(table.rows):
        raise GraphError(
            f"The rows differ in length, as in an adjacency list. Write one edge to a row, or "
            f"{_INSIST} if each row starts with one edge."
        )
    if wary and firsts == 1 and len(set(table.column(1))) < len(table.rows):
        raise GraphError(
            f"Every row starts with {shown(table.rows[0][0])}, which may be a tag, part of a name "
            f"or a node. Delete a tag, put names in double quotes, or {_INSIST} if it is a node."
        )
    notes = ["Took the third column as weights: any but 0 is an edge."]
    if any(any(row[3:]) for row in table.rows):
        notes.append("Ignored the columns after the third.")
    return Columns(0, 1, 2, False, notes)


def _edges(
    table: Table, columns: Columns, titles: int, notes: list[str]
) -> tuple[list[Pair], list[bool]]:
    """The two names of each row, and whether it is an edge. Adds to ``notes``."""
    u, v, weight = columns[:3]
    last = max(u, v)
    pairs: list[Pair] = []
    present: list[bool] = []
    lone = unweighted = 0
    for index, row in enumerate(table.rows):
        if len(row) <= last or (titles and any(row[titles:])):
            cells = f"the header's {titles} cells" if titles else "two names"
            raise bad_line(table.line(index), f"{cells}, {table.separated_by}. {_FIXES}")
        value = row[weight] if weight is not None and weight < len(row) else ""
        edge = truth(value) if value else True
        if edge is None:
            raise bad_line(table.line(index), f"a weight in column {(weight or 0) + 1}. {_WEIGH}")
        if row[u] and row[v]:
            unweighted += not value
        elif value or not (row[u] or row[v]):
            raise bad_line(table.line(index), "two names. Fill in the empty cell")
        else:
            lone, edge = lone + 1, False
        pairs.append((row[u] or None, row[v] or None))
        present.append(edge)

    if lone == len(pairs):
        raise GraphError("No row has two names, so a column is missing. Give both ends of an edge.")
    notes += zero_notes(present.count(False) - lone)
    if weight is not None and unweighted:
        notes.append(f"Took {counted(unweighted, 'row')} without a weight as edges.")
    if lone:
        notes.append(f"Took {counted(lone, 'row')} with one name as giving a node but no edge.")
    return pairs, present


def _refuse_gaps(table: Table, first: list[str], second: list[str]) -> None:
    """Refuse an empty cell that cannot mark an isolated node, as under a merged cell.

    Rows above the first edge may simply list the nodes.
    """
    for gaps, names in ((first, second), (second, first)):
        if "" not in gaps:
            continue
        rows = list(zip(gaps, names, strict=True))
        start = next(index for index, row in enumerate(rows) if all(row))
        seen = {name for other, name in rows if other}
        for index, (other, name) in enumerate(rows[start:], start):
            if not other and name in seen:
                raise GraphError(
                    f"The empty cell on {table.quote(index)} may stand for the name above it, or "
                    f"for one that was lost. Fill it in, or {_INSIST} to take the row as no edge."
                )
            if not other:
                seen.add(name)
