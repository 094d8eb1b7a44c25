"""The alist format of LDPC codes: two sizes, the degrees, and each side's lists of neighbours."""

from collections.abc import Iterator
from itertools import islice

from .._base.errors import GraphError
from .._graph.interference import InterferenceGraph
from .._graph.sides import checked, joined
from .options import Options
from .text import bad_line, lines_of, whole_numbers

_COMMENTS = ("#", "%")


def looks_like(text: str, options: Options) -> bool:
    """Whether the first four lines are the sizes, the largest degrees and the degrees."""
    rows = [line.split() for _, line in islice(lines_of(text, options, comment=_COMMENTS), 4)]
    if len(rows) < 4 or len(rows[1]) != 2 or not "".join(rows[2] + rows[3]).isdecimal():
        return False
    return rows[0] == [str(len(rows[2])), str(len(rows[3]))] != ["2", "2"]


def read(text: str, options: Options) -> Iterator[InterferenceGraph]:
    """U is the side whose size comes first. Each side is numbered from 1."""
    lines = lines_of(text, options, comment=_COMMENTS)
    sizes = next(lines, (1, ""))
    m, n = whole_numbers(sizes, sizes[1].split(), "the sizes of the two sides", count=2)
    options.check(nodes=m + n)
    numbers = (
        (line, number)
        for line in lines
        for number in whole_numbers(line, line[1].split(), "whole numbers")
    )
    degrees = [number for _, number in islice(numbers, 2 + m + n)][2:]
    if len(degrees) < m + n:
        raise _cut_short()
    options.check(edges=max(sum(degrees[:m]), sum(degrees[m:])))

    entries = (entry for entry in numbers if entry[1])  # zeros only pad the short lists
    halves = []
    for own, other in ((degrees[:m], n), (degrees[m:], m)):
        half = []
        for node, degree in enumerate(own):
            for line, number in islice(entries, degree):
                if number > other:
                    raise bad_line(line, f"neighbours from 1 to {other}")
                half.append((node, number - 1))
        if len(half) < sum(own):
            raise _cut_short()
        halves.append(half)
    if extra := next(entries, None):
        raise bad_line(extra[0], "no more neighbours than the degrees allow")
    if odd := set(halves[0]).symmetric_difference((u, v) for v, u in halves[1]):
        u, v = min(odd)
        raise GraphError(
            f"The two halves of the file disagree on the edge from node {u + 1} of the first side "
            f"to node {v + 1} of the second. Correct the lists or the degrees."
        )
    notes = ["Read as an LDPC alist file.", "U is the side whose size comes first."]
    yield checked(joined(range(1, m + 1), range(1, n + 1), halves[0], notes), options.U)


def _cut_short() -> GraphError:
    return GraphError(
        "The file ends before all the degrees and neighbours that it promises. Fetch it again; "
        "an alist file lists the neighbours of both sides, numbered from 1."
    )
