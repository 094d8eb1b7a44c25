"""What surrounds a table in a spreadsheet: titles above it, and empty columns."""

from .._graph.values import nonzero
from .._graph.wording import counted
from .cells import Row, Table
from .columns import counts_up, end_columns, is_index, is_measure, weight_column

MOST_TITLES = 20  # lines above a table


def trim(table: Table) -> None:
    """Remove the titles above the table and its empty columns, and make its header whole."""
    if titles := _count_titles(table):
        more = f", and {titles - 1} more" if titles > 1 else ""
        table.notes.append(f"Skipped the title on {table.quote(0)}{more}.")
        table.drop_first(titles)
    add_corner(table, quoted_only=False)
    first = table.rows[0]
    empty = {i for i, cell in enumerate(first) if not cell}
    empty.update(range(len(first), max(map(len, table.rows))))
    for row in table.rows:
        if not empty:
            return
        empty.difference_update(i for i, cell in enumerate(row) if cell)
    if empty:
        table.notes.append(f"Skipped {counted(len(empty), 'empty column')}.")
        table.rows = [tuple(c for i, c in enumerate(row) if i not in empty) for row in table.rows]


def add_corner(table: Table, *, quoted_only: bool) -> None:
    """Give the numbers of the rows the empty title that R's ``write.table`` leaves out.

    By default R puts them in quotes. Without those, the header might lack a title for weights.
    """
    first, *rest = table.rows
    if not rest or any(len(row) != len(first) + 1 for row in rest):
        return
    index, last = [row[0] for row in rest], [row[-1] for row in rest]
    if not is_index(index):
        return
    plain = not quoted_only and all(cell and nonzero(cell) is None for cell in first)
    weights = any(map(is_measure, last)) or len(set(last)) == 1
    if table.quoted or (
        plain
        and (
            weight_column(first) is not None
            or None in map(nonzero, filter(None, last))
            or (len(index) > 2 and counts_up(index) and not weights)
        )
    ):
        table.rows[0] = ("", *first)
        table.notes.append("Took the first column, which has no title, as numbers of the rows.")


def _count_titles(table: Table) -> int:
    rows, width = table.rows, _filled(table.rows[-1])
    top = range(min(MOST_TITLES, len(rows) - 1))

    def gap_after(i: int) -> bool:
        return table.numbers[i + 1] > table.numbers[i] + 1

    def is_prose(row: Row) -> bool:
        if all(nonzero(cell) is not None for cell in row if cell):
            return False
        if table.separator != " " or len(row) == 1:
            return _filled(row) == 1 and bool(row[0] or not row[-1]) and table.usual_width() > 1
        return len(row) > 2 and len(row) not in (width, width - 1) and nonzero(row[2]) is None

    header = next((i for i in top if end_columns(rows[i])), 0)
    if header and not {cell for row in rows[:header] for cell in row[:2] if cell} & {
        cell for row in rows[header:] for cell in row[:2]
    }:
        odd = all(_filled(row) != _filled(rows[header]) for row in rows[:header])
        if odd or (gap_after(header - 1) and not gap_after(header)):
            return header
    count = next((i for i in top if not is_prose(rows[i])), len(top))
    if table.separator == " ":  # a name with a space in it looks like prose too, so ask for a gap
        while count and not gap_after(count - 1):
            count -= 1
    return count


def _filled(row: Row) -> int:
    return len(row) - row.count("")
