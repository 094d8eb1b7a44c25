"""Matrix Market files, sparse or dense."""

import re
from collections.abc import Iterator

from .._base.errors import GraphError
from .._graph.values import nonzero
from .._graph.wording import zero_notes
from .matrix import from_entries
from .one_set import Found
from .options import Options
from .text import Line, bad_line, lines_of, whole_numbers

START = re.compile(r"\s*+%++ *+MatrixMarket", re.IGNORECASE)
_BANNER = re.compile(
    START.pattern + r"\s+matrix\s+(coordinate|array)"
    r"\s+(pattern|real|double|float|complex|(?:unsigned[-_]?)?integer|unsigned)"
    r"\s+(general|symmetric|skew-symmetric|hermitian)\b",
    re.IGNORECASE,
)


def read(text: str, options: Options) -> Iterator[Found]:
    """Rows are U and columns V, both numbered from 1. An entry other than zero is an edge."""
    banner = _BANNER.match(text)
    if banner is None:
        raise GraphError(
            "The first line is not the banner of a Matrix Market matrix. Start the file with a "
            "line such as '%%MatrixMarket matrix coordinate pattern general'."
        )
    layout, field, symmetry = map(str.lower, banner.groups())
    sparse, mirrored = layout == "coordinate", symmetry != "general"
    lines = lines_of(text, options, comment="%")
    sizes = next(lines, None)
    if sizes is None:
        raise GraphError("The file ends before its line of sizes. Fetch it again.")
    what = (
        "the numbers of rows, columns and entries" if sparse else "the numbers of rows and columns"
    )
    m, n, *stated = whole_numbers(sizes, sizes[1].split(), what, count=3 if sparse else 2)
    options.check(nodes=m + n, edges=sum(stated))
    if mirrored and m != n:
        raise bad_line(sizes, "as many rows as columns, since the matrix is symmetric")

    below = 1 if symmetry == "skew-symmetric" else 0  # how far under the diagonal a column starts
    places = ((i, j) for j in range(n) for i in range(j + below if mirrored else 0, m))
    promised = stated[0] if sparse else n * (n + 1) // 2 - n * below if mirrored else m * n
    start = 2 if sparse else 0  # the cells before the value
    width = start + {"pattern": 0, "complex": 2}.get(field, 1)
    edges, listed, zeros = [], 0, 0
    for line in lines:
        listed += 1
        if listed > promised:
            raise bad_line(line, f"nothing: the line of sizes promises {promised:,} entries")
        words = line[1].split()
        values = [nonzero(word) for word in words[start:]]
        if len(words) < width or None in values:
            raise bad_line(line, f"{width} numbers")
        i, j = _place(line, words, m, n) if sparse else next(places)
        if values and not any(values):
            zeros += sparse
            continue
        edges.append((i, j))
        if mirrored and i != j:
            edges.append((j, i))
    if listed < promised:
        raise GraphError(
            f"The line of sizes promises {promised:,} entries, but the file ends after {listed:,}. "
            f"Fetch it again, or correct line {sizes[0]}."
        )
    options.check(edges=len(edges))
    notes = [f"Read as a Matrix Market matrix ({layout}, {symmetry}).", *zero_notes(zeros)]
    yield from_entries(range(1, m + 1), range(1, n + 1), edges, options, notes)


def _place(line: Line, words: list[str], m: int, n: int) -> tuple[int, int]:
    i, j = whole_numbers(line, words[:2], "a row and a column, as whole numbers")
    if not (0 < i <= m and 0 < j <= n):
        raise bad_line(line, f"a row from 1 to {m} and a column from 1 to {n}")
    return i - 1, j - 1
