"""A row or column at the border of a table that holds totals, counts or effort, and is no node.

Such a margin is never dropped, since it may be a node after all. A likely one is refused with a
``remedy``, which says how to keep it. A faint one, and any where there is no ``remedy`` because the
user has already insisted, gets a note.
"""

import math
import re
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from .._base.errors import GraphError
from .._graph.sides import Edges
from .._graph.values import nonzero, number
from .._graph.wording import shown
from .columns import counts_up, shape, word

SUMS = "holds the sums of the others"
_TOTALS = {"total", "totals", "grandtotal", "all", "sum", "sums", "rowsum", "colsum", "abundance"}
_TALLY = re.compile(
    r"(sub|grand|row|col)?(total|tot|sum|count|mean)s?|all|overall|margin(al)?s?|degrees?|average"
    r"|n|no|nr|num|numbers?|freq|frequency|abundances?|effort|sampled?|samples|indiv(iduals)?"
    r"|summe|gesamt\w*|anzahl|totale|totaal|totaux|somme|suma|soma|σ|∑|#|%"
)
_SAMPLE = 100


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
    """The likeliest margin that the numbers show.

    Up to two lines are cut from each border, and each of them must look like a margin of the body
    that is left. So a row of totals is found beside a column of effort, or above an empty corner.
    """
    bits = all(value == 1 for value in values)
    across = [_sample(edges, values, axis) for axis in (0, 1)]
    seen: list[Margin] = []
    for top, bottom, left, right in sorted(product(range(3 - bits), repeat=4), key=sum)[1:]:
        body = range(top, size[0] - bottom), range(left, size[1] - right)
        if not all(body):
            continue
        margins: list[Margin] = []
        for axis, place in _outside(body, size):
            cuts = [cut for other, cut in across[axis].items() if other in body[1 - axis]]
            found = _judge(cuts, place, body[axis])
            if not found:
                break
            margins.append(Margin(axis, place, *found))
        else:
            best = next((margin for margin in margins if margin.reason == SUMS), margins[0])
            # With few lines left, or many cut, a sum may match by chance and must do more.
            plain = max(top + bottom, left + right) == 1
            sums = plain and all(margin.reason == SUMS for margin in margins)
            thick = len(margins) == 1 or min(map(len, body)) > 1
            likely = not bits and (sums or (thick and all(margin.likely for margin in margins)))
            if likely or sums or len(margins) == 1 or (best.likely and best.reason == SUMS):
                seen.append(best._replace(likely=likely))
    return max(seen, key=lambda margin: (margin.likely, margin.reason == SUMS), default=None)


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
        if (row == -1 and word(own[0]) in _TOTALS) or any(
            _is_tally(own[i], rest[i], own[1 - i], rest[1 - i], total, weights[others])
            for i in (0, 1)
        ):
            return _verdict(f"{where(row)} looks like a row of totals", "an edge", remedy)
    return []


def _verdict(finding: str, kind: str, remedy: str | None) -> list[str]:
    if remedy:
        raise GraphError(
            f"{finding}, so it seems not to be {kind}. Delete it if it holds totals, counts or "
            f"effort. If it is {kind}, {remedy}."
        )
    return [f"{finding}, but was taken as {kind}. If it holds totals or counts, delete it."]


class _Cut(NamedTuple):
    """One row or column: the rising places of its entries, and their values."""

    places: list[int]
    values: list[float]

    def between(self, start: int, stop: int) -> list[float]:
        return self.values[bisect_left(self.places, start) : bisect_left(self.places, stop)]


def _sample(edges: Edges, values: Sequence[float], axis: int) -> dict[int, _Cut]:
    """Some of the lines that cross those of ``axis``, and are not empty. Edges come row by row."""
    used = sorted({edge[1 - axis] for edge in edges})
    cuts = {place: _Cut([], []) for place in used[:: len(used) // _SAMPLE + 1]}
    for edge, value in zip(edges, values, strict=True):
        if cut := cuts.get(edge[1 - axis]):
            cut.places.append(edge[axis])
            cut.values.append(value)
    return cuts


def _outside(body: tuple[range, range], size: tuple[int, int]) -> Iterator[tuple[int, int]]:
    for axis, kept in enumerate(body):
        for place in (*range(kept.stop, size[axis]), *range(kept.start)):
            yield axis, place


def _judge(cuts: list[_Cut], place: int, body: range) -> tuple[str, bool] | None:
    """How the line at ``place`` stands to those of ``body``, and whether that is beyond chance."""
    line = [sum(cut.between(place, place + 1), 0.0) for cut in cuts]
    parts = [cut.between(body.start, body.stop) for cut in cuts]
    sums, length, lines = list(map(sum, parts)), len(line), len(body)
    if all(map(_is_sum, line, parts)):
        return SUMS, sum(len(part) > 1 for part in parts) > 1
    if length < 2:
        return None
    if line == list(map(len, parts)):
        return "holds the counts of the others' entries", length > 2
    weighted = sum(x not in (0, 1) for x in line)
    if not weighted:
        return None
    whole = all(x % 1 == 0 for x in line)
    if whole and place == 0 and length > 3 and counts_up(list(map(int, line))):
        return "counts up, as numbers of rows or columns do", True
    if lines > 1 and 2 * weighted > max(length - 1, 2) and all({*p} <= {1} for p in parts):
        return "holds other numbers than the zeros and ones of the rest", True
    if any(part and not x for x, part in zip(line, parts, strict=True)):
        return None
    if lines > 1 and length > 2 + whole and _in_proportion(line, sums):
        return "is in proportion to the sums of the others, as means or shares are", True

    # Effort bounds what was seen. One of k lines that are alike leads in n places once in k^n.
    leads = [abs(x) - max(map(abs, p), default=0) for x, p in zip(line, parts, strict=True)]
    bounds = min(leads) >= 0
    share = _mass(line) / (sum(map(_mass, parts)) or math.inf)
    if share >= 1 + 4 / lines or (bounds and (lines + 1) ** sum(x > 0 for x in leads) >= 50):
        return "holds much larger numbers than the others", True
    if bounds or share >= 1 or (sum(map(len, parts)) / lines / length) ** length < 0.01:
        return "is fuller or larger than the others", False
    return None


def _is_sum(total: float, part: list[float]) -> bool:
    return math.isclose(total, sum(part), rel_tol=1e-6, abs_tol=1e-12 * _mass(part))


def _mass(values: list[float]) -> float:
    return sum(map(abs, values))


def _in_proportion(line: list[float], sums: list[float]) -> bool:
    ratio = _mass(line) / (_mass(sums) or math.inf)
    return max(map(abs, line)) > 1.3 * min(map(abs, line)) and all(
        math.isclose(x, ratio * s, rel_tol=0.04) for x, s in zip(line, sums, strict=True)
    )


def _titled(
    names: tuple[Sequence[object], Sequence[object]], edges: Edges, values: Sequence[float]
) -> Margin | None:
    """A line that is called a total, or one near the border whose title and entries suggest it."""
    for axis, side in enumerate(names):
        for place, name in enumerate(() if isinstance(side, range) else side):
            likely = isinstance(name, str) and word(name) in _TOTALS
            if not likely and min(place, len(side) - 1 - place) < 2 and says_tally(name, side):
                own = [x for edge, x in zip(edges, values, strict=True) if edge[axis] == place]
                likely = bool({*own} - {1}) or len(own) >= len({e[1 - axis] for e in edges}) - 1
            if likely:
                return Margin(axis, place, "looks like a line of totals", True)
    return None


def says_tally(name: object, side: Sequence[object]) -> bool:
    """Whether the name has a word for totals, counts or effort, as few names on its side do."""

    def says(title: object) -> bool:
        words = re.findall(r"[^\W_]+|[∑#%]", re.sub("(?<=[a-z])(?=[A-Z])", " ", str(title)))
        numbered = any(map(str.isdecimal, str(title)))
        return not numbered and any(_TALLY.fullmatch(part.lower()) for part in words)

    others = [str(other) for other in side[:_SAMPLE] if other != name]
    if not says(name) or (name in ("n", "N") and all(len(other) == 1 for other in others)):
        return False
    return sum(map(says, others)) <= max(1, len(others) // 2)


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
    is_number = nonzero(figure) is not None
    if is_number and all(nonzero(cell) is None for cell in figures):
        counts = len(figures), len(set(figures)), len(set(labels)), len({*labels, *figures})
        if len(figures) > 2 or number(figure) in counts:
            return True
    if nonzero(label) is not None or shape(label) in map(shape, labels[:1000]):
        return False
    if not figure and str(len(labels)) in label.split():  # as in "3 edges"
        return True
    if says_tally(label, labels) and (is_number or figure not in figures):
        return True
    return len(labels) > 1 and (
        number(figure) == len(figures) or _adds_up(figure, figures) or _adds_up(total, weights)
    )


def _adds_up(total: str, cells: Sequence[str]) -> bool:
    return bool(nonzero(total)) and math.isclose(number(total), sum(map(number, cells)))
