"""Whether the first row of an edge list is a header or an edge, and likewise the last."""

from .._base.errors import GraphError
from .._graph.values import nonzero, truth
from .._graph.wording import HEADER, NO_HEADER
from .cells import Row, Table
from .columns import (
    end_columns,
    is_index,
    is_index_title,
    is_node_title,
    shape,
    weight_column,
    word,
)
from .options import Options


def take_header(table: Table, options: Options) -> Row | None:
    """Remove the header from the table and return it, if there is one."""
    if options.header is False:
        return None
    if options.header or _is_header(table):
        table.notes.append(f"Took {table.quote(0)} as the header.")
        header = table.rows[0]
        table.drop_first()
        return header
    for number, line in reversed(table.comments):
        if number < table.numbers[0]:  # numpy and SNAP write the header as the last comment
            titles = line.lstrip("#%/ ").split(None if table.separator == " " else table.separator)
            if len(titles) == len(table.rows[0]) and end_columns(titles):
                table.notes.append(f"Took the comment on line {number} as the header.")
                return tuple(titles)
            break
    return None


def _is_header(table: Table) -> bool:
    first, rest = table.rows[0], table.rows[1:]
    if len(first) < 2:
        return False
    if (not first[0] and len(first) > 2) or word(first[-1]) == "weight":
        return True
    others = {cell for row in rest if row != first for cell in row[:2]}
    alone = others.isdisjoint(first[:2])
    if end_columns(first):
        if alone or len(first[0]) > 1 or len(first) > 2 or first[0].isupper():
            return True
        raise _ambiguous(table, "its names also stand in other rows")
    if not rest:
        return False
    below = next((row[2] for row in rest[:1000] if any(row[2:3])), "")
    numbers = truth(below) is not None or (not below and table.separator != " ")
    if alone and any(first[2:3]) and truth(first[2]) is None and (numbers or weight_column(first)):
        return True  # a word above a column of numbers
    numbering = is_index_title(first[0]) or word(first[0]) in ("id", "row")
    if len(first) > 2 and numbering and is_index([row[0] for row in rest]):
        return True
    if _gives_sizes(first, rest):
        raise _ambiguous(table, "it seems to give the numbers of nodes and edges")
    if not alone or not all(first[:2]):
        return False

    # The row shares no name with any other, as a header would not.
    sample = [row for row in rest[:1000] if len(row) > 1]
    if all(map(is_node_title, first[:2])) and not any(is_node_title(row[0]) for row in sample):
        return True
    if len(first) > 2 and nonzero(first[2]) is not None and first[:3] != ("0", "1", "2"):
        return False
    shapes = [{shape(row[i]) for row in sample} for i in (0, 1)]
    unlike = [shape(first[i]) not in shapes[i] for i in (0, 1)]
    digits = [any(map(str.isdecimal, first[i])) for i in (0, 1)]
    numbered = [all(any(map(str.isdecimal, row[i])) for row in sample) for i in (0, 1)]
    if first[:2] in (("0", "1"), ("V1", "V2"), ("X1", "X2")) and all(unlike):
        return True  # the titles that pandas and R make up
    if not any(digits) and all(numbered) and len(sample) > 2:
        table.notes.append(f"If the first row is an edge, give {NO_HEADER}.")
        return True
    if (any(digits) and not all(unlike)) or (
        len(first[0]) == len(first[1]) == 1 and not any(unlike)
    ):
        return False
    gap = table.numbers[1] > table.numbers[0] + 1
    stands_out = all(unlike) and len(sample) > 1 and len(shapes[0]) == len(shapes[1]) == 1
    if stands_out or ((table.separator != " " or gap) and len(others - {""}) < 2 * len(rest)):
        raise _ambiguous(table, "its names stand nowhere else")
    table.notes.append(f"Took {table.quote(0)} as an edge. If it is a header, give {HEADER}.")
    return False


def is_footer(table: Table) -> bool:
    """Whether the last row shares neither a name nor the look of one with the rows above."""
    last, above = table.rows[-1][:2], table.rows[-1000:-1]
    shapes = {shape(cell) for row in above for cell in row[:2]}
    return 2 * len(shapes) < len(above) and shapes.isdisjoint(map(shape, last))


def _gives_sizes(first: Row, rest: list[Row]) -> bool:
    """Whether the row reads as "nodes edges" or "U V edges" for the rows below."""
    if len(rest) < 3 or first[-1] != str(len(rest)) or not all(map(str.isdecimal, first)):
        return False
    if any(len(row) != len(first) for row in rest[:1] + rest[-1:]):
        return True
    # Nodes are numbered up to the sizes, and the row must stand out from the edges in some way.
    highest = [max((len(row[i]), row[i]) for row in rest if len(row) > i) for i in (0, 1)]
    sizes = [(len(cell), cell) for cell in (first[0], first[-2])]
    within = sizes[0] >= highest[0] and sizes[1] >= highest[1]
    counts = len(first) == 2 and first[0] == str(len({cell for row in rest for cell in row}))
    return (within or counts) and any(
        all(row[i:][:1] != first[i:][:1] for row in rest) for i in range(min(len(first), 3))
    )


def _ambiguous(table: Table, reason: str) -> GraphError:
    return GraphError(
        f"The first row ({table.quote(0)}) may be a header or an edge: {reason}. "
        f"Give {HEADER} to skip it, or {NO_HEADER} to keep it."
    )
