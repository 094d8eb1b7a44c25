"""KONECT's edge lists, whose first lines give the kind of graph and its size."""

import re
from collections.abc import Iterator

from .._base.errors import GraphError
from .._graph.sides import checked, joined
from .._graph.values import nonzero
from .._graph.wording import zero_notes
from .cells import read_table
from .one_set import Found, OneSet
from .options import Options
from .text import bad_line, whole_numbers

KIND = re.compile(r"\s*+%[ \t]*+(bip|sym|asym)\b", re.IGNORECASE)
_SIZES = re.compile(r"%\s*(\d{1,18})\s+(\d{1,18})\s+(\d{1,18})")
_EDGE = "two node numbers from 1 up, and perhaps a weight"


def read(text: str, options: Options) -> Iterator[Found]:
    """Nodes are numbers. In a ``bip`` file each column counts its own side from 1."""
    kind = KIND.match(text)
    if kind is None:
        raise GraphError("A KONECT file starts with '% bip', '% sym' or '% asym'. Add that line.")
    table = read_table(text, options, " ")
    options.check(edges=len(table.rows))
    sizes = _SIZES.fullmatch(table.comments[1][1]) if len(table.comments) > 1 else None
    count, m, n = map(int, sizes.groups()) if sizes else (0, 0, 0)
    options.check(nodes=m + n)

    ends, present = [], []
    for number, row in zip(table.numbers, table.rows, strict=True):
        line = (number, " ".join(row))
        edge = nonzero(row[2]) if len(row) > 2 else True
        if len(row) < 2 or edge is None:
            raise bad_line(line, _EDGE)
        a, b = whole_numbers(line, list(row[:2]), _EDGE)
        if sizes and not (0 < a <= m and 0 < b <= n):
            raise bad_line(line, f"numbers from 1 to {m} and from 1 to {n}, as the header says")
        ends.append((a, b))
        present.append(edge)
    notes = ["Read as a KONECT edge list.", *zero_notes(present.count(False))]
    if sizes and count != len(ends):
        mismatch = f"The header promises {count:,} edges, but the file lists {len(ends):,}."
        if count > len(ends) and len(table.rows[0]) == 2:
            raise GraphError(f"{mismatch} Fetch the file again, or correct its second line.")
        notes.append(mismatch)

    U = set(range(1, m + 1)) | {a for a, _ in ends}
    V = set(range(1, n + 1)) | {b for _, b in ends}
    two_sided = kind[1].lower() == "bip" or options.separate_names
    rows, columns = (
        {x: i for i, x in enumerate(sorted(s if two_sided else U | V))} for s in (U, V)
    )
    options.check(nodes=len(rows) + len(columns) if two_sided else len(rows))
    edges = [(rows[a], columns[b]) for (a, b), edge in zip(ends, present, strict=True) if edge]
    if not two_sided:
        yield OneSet(list(rows), edges, notes)
        return
    notes.append("U is the first column. Each column numbers its own nodes.")
    yield checked(joined(list(rows), list(columns), edges, notes), options.U)
