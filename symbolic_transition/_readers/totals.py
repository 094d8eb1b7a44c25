"""A row or column at the border of a table that holds totals, counts or effort, and is no node.

Only a plain title, or numbers that are exactly the sums or counts of the others, show such a
margin. It is never dropped, since it may be a node after all. It is refused with a ``remedy``,
which says how to keep it. Where chance may explain it, or there is no ``remedy``, it gets a note.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

from .._base.errors import GraphError
from .._graph.sides import Edges
from .._graph.values import nonzero, number
from .._graph.wording import shown
from .columns import shape, word

SUMS = "holds the sums of the others"
_COUNTS = "holds the counts of the others' entries"
TOTALS = {"total", "totals", "grandtotal", "all", "sum", "sums", "rowsum", "colsum", "abundance"}
_TALLY = re.compile(
    r"((sub|grand|row|col|column) ?)?(total|tot|sum|count|mean)s?|all|overall|margin(al)?s?"
    r"|degrees?|average|n|no|nr|num|numbers?|freq|frequency|sample size|samples|indiv(iduals)?"
    r"|gesamt\w*|totale|totaal|totaux|somme|suma|soma|σ|∑|#|%"
    r"|(no|nr|n|count|freq|frequency) of .+|(total|sum|number|num|summe|anzahl|#)( .+)?"
    r"|.+ (total|sum|count)s?|(.+ )?(effort|abundances?|sampled)( .+)?"
)
_DEEPEST = 2  # lines from the border


class Margin(NamedTuple):
    """A row (axis 0) or a column (axis 1) that may be no node, and why."""

    axis: int
    place: int
    reason: str
    likely: bool


def margin_notes(
    names: tuple[Sequence[object], Sequence[object]],
    edges: Edges,
    values: Sequence[float],
    where: Callable[[int, int], str],
    remedy: str | None,
) -> list[str]:
    """The note on a margin of the matrix that has these ``values``, none of them 0, at ``edges``.

    ``names`` are those of the rows and of the columns, and ``where`` puts a line into words.
    """
    size = len(names[0]), len(names[1])
    margin = _titled(names, edges, values) or find_margin(size, edges, values)
    if margin is None:
        return []
    name = names[margin.axis][margin.place]
    called = f" is called {shown(name)} and" if name and isinstance(name, str) else ""
    finding = f"{where(margin.axis, margin.place)}{called} {margin.reason}"
    return _verdict(finding, "a node", remedy if margin.likely else None)


def find_margin(size: tuple[int, int], edges: Edges, values: Sequence[float]) -> Margin | None:
    """A line that holds the sums or the counts of the others.

    Lines are cut from the borders, and each must be such a margin of the body that is left. So a
    row of sums is found beside a column of sums, whatever stands in the corner.
    """
    bits = all(value == 1 for value in values)
    lines = [_Lines(edges, values, axis, size[axis]) for axis in (0, 1)]
    found = []
    for top, bottom, left, right in sorted(product(range(_DEEPEST + 1), repeat=4), key=sum)[1:]:
        body = range(top, size[0] - bottom), range(left, size[1] - right)
        if not all(body):
            continue
        cut = [(axis, i) for axis in (0, 1) for i in lines[axis].border if i not in body[axis]]
        reasons = [lines[axis].compare(i, body[axis], body[1 - axis]) for axis, i in cut]
        if all(reasons):
            axis = cut[0][0]
            # Among zeros and ones, or in few cells, it happens by chance.
            enough = len(body[axis]) > 1 and len(body[1 - axis]) > (1 if reasons[0] == SUMS else 2)
            found.append(Margin(*cut[0], reasons[0], enough and not bits))
    return max(found, key=lambda margin: (margin.likely, margin.reason == SUMS), default=None)


class _Lines:
    """The rows or the columns of a matrix: those at the border, and the total of all of them."""

    def __init__(self, edges: Edges, values: Sequence[float], axis: int, size: int) -> None:
        places = (*range(size)[: -_DEEPEST - 1 : -1], *range(size)[:_DEEPEST])
        self.border: dict[int, dict[int, float]] = {place: {} for place in places}
        self.counts = Counter(edge[1 - axis] for edge in edges)
        self.sums: dict[int, float] = defaultdict(float)
        for edge, value in zip(edges, values, strict=True):
            self.sums[edge[1 - axis]] += value
            if edge[axis] in self.border:
                self.border[edge[axis]][edge[1 - axis]] = value

    def compare(self, place: int, body: range, span: range) -> str:
        """What the line at ``place`` holds of the lines of ``body``, along ``span``, or nothing."""
        line = self.border[place]
        outside = [other for i, other in self.border.items() if i not in body]
        reasons = [SUMS, _COUNTS] if any(j in span for j in line) else []
        for j in filter(span.__contains__, self.sums):
            cut = [other[j] for other in outside if j in other]
            own = line.get(j, 0)
            holds = {
                SUMS: _agree(own, self.sums[j] - sum(cut), 1e-12 * abs(self.sums[j])),
                _COUNTS: own == self.counts[j] - len(cut),
            }
            reasons = [reason for reason in reasons if holds[reason]]
            if not reasons:
                break
        return reasons[0] if reasons else ""


def _agree(a: float, b: float, noise: float) -> bool:
    """Whether two numbers are equal but for the rounding of decimals."""
    return a == b or (bool(a % 1 or b % 1) and math.isclose(a, b, rel_tol=1e-6, abs_tol=noise))


def _titled(
    names: tuple[Sequence[object], Sequence[object]], edges: Edges, values: Sequence[float]
) -> Margin | None:
    """A line that is called a total. Near the border, any plain word for a tally will do."""
    for axis, side in enumerate(names):
        for place, name in enumerate(() if isinstance(side, range) else side):
            likely = isinstance(name, str) and word(name) in TOTALS
            at_border = min(place, len(side) - 1 - place) < _DEEPEST
            if not likely and at_border and says_tally(name, side):
                own = [x for edge, x in zip(edges, values, strict=True) if edge[axis] == place]
                likely = bool({*own} - {1}) or len(own) >= len({e[1 - axis] for e in edges}) - 1
            if likely:
                return Margin(axis, place, "looks like a line of totals", True)
    return None


def says_tally(name: object, side: Sequence[object]) -> bool:
    """Whether the name plainly says totals, counts or effort, as few names on its side do."""

    def says(title: object) -> bool:
        words = re.findall(r"[^\W_]+|[∑#%]", re.sub("(?<=[a-z])(?=[A-Z])", " ", str(title)[:200]))
        numbered = any(map(str.isdecimal, str(title)))
        return not numbered and bool(_TALLY.fullmatch(" ".join(words).lower()))

    others = [str(other) for other in side[:100] if other != name]
    if not says(name) or (name in ("n", "N") and all(len(other) == 1 for other in others)):
        return False
    return sum(map(says, others)) <= max(1, len(others) // 2)


def tally_notes(
    ends: tuple[Sequence[str], Sequence[str]],
    weights: Sequence[str],
    where: Callable[[int], str],
    remedy: str | None,
) -> list[str]:
    """The note on a last or first row of an edge list that counts the others, or adds them up."""
    for row, others in ((-1, slice(-1)), (0, slice(1, None))):
        own, rest = [side[row] for side in ends], [side[others] for side in ends]
        total = weights[row] if weights else ""
        finding = f"{where(row)} looks like a row of totals"
        if (row == -1 and word(own[0]) in TOTALS) or any(
            _is_tally(own[i], rest[i], own[1 - i], rest[1 - i], total, weights[others])
            for i in (0, 1)
        ):
            return _verdict(finding, "an edge", remedy)
        if len(rest[0]) > 2 and any(map(_is_only_number, own, rest)):
            return _verdict(finding, "an edge", None)
    return []


def _is_tally(
    label: str,
    labels: Sequence[str],
    figure: str,
    figures: Sequence[str],
    total: str,
    weights: Sequence[str],
) -> bool:
    """Whether a row's two names are a label and a figure, given the other cells of each column."""
    if not labels or (label and label in labels):
        return False
    if _is_only_number(figure, figures):
        counts = len(figures), len(set(figures)), len(set(labels)), len({*labels, *figures})
        if number(figure) in counts:
            return True
    if nonzero(label) is not None or shape(label) in map(shape, labels[:1000]):
        return False
    if not figure and str(len(labels)) in label.split():  # as in "3 edges"
        return True
    if says_tally(label, labels) and (nonzero(figure) is not None or figure not in figures):
        return True
    return len(labels) > 1 and (
        number(figure) == len(figures) or _adds_up(figure, figures) or _adds_up(total, weights)
    )


def _is_only_number(cell: str, others: Sequence[str]) -> bool:
    return nonzero(cell) is not None and all(nonzero(other) is None for other in others)


def _adds_up(total: str, cells: Sequence[str]) -> bool:
    return bool(nonzero(total)) and math.isclose(number(total), sum(map(number, cells)))


def _verdict(finding: str, kind: str, remedy: str | None) -> list[str]:
    if remedy:
        raise GraphError(
            f"{finding}, so it seems not to be {kind}. Delete it if it holds totals, counts or "
            f"effort. If it is {kind}, {remedy}."
        )
    return [f"{finding}, but was taken as {kind}. If it holds totals or counts, delete it."]
