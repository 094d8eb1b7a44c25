"""The columns of a table, from a file or a frame: which hold the nodes, and which the weights."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from .._base.errors import GraphError
from .._graph.values import nonzero, truth
from .._graph.wording import counted, shown, some

_SIDE = re.compile(r"(?:side|nodes?|set|id)?(?:in|of)?([uv])(?:side|nodes?|id|name)?")
_END = re.compile(r"(source|src|from|target|tgt|dst|dest|destination|to)(?:node)?(?:id|name)?")
_WEIGHT = re.compile(r"(?:edge)?(?:weight|w|wt|value|count|freq|frequency|strength)s?")
_NODES = re.compile(
    r"(node|vertex|col|column|var|field|id|name|side|mode|set|part)(id|name)?[012ab]?"
    r"|left|right|top|bottom|row|head|tail|start|end"
    r"|(transmitter|receiver|sender|tx|rx|ap|accesspoint|station|client|sensor|device"
    r"|user|item|actor|movie|event|person|group|author|paper|plant|pollinator|host)s?(id|name)?"
)
_MEASURE = re.compile(
    r"[-+−]?\d*[.,]\d*[1-9]\d*+"  # a fraction
    r"|\d{1,4}([-/.])\d\d?\1(\d\d?|\d{4})([ T].*)?|\d\d?:\d\d(:\d\d)?"  # a date or a time
)
COORDINATE = re.compile(r"([xyz])(?:\s*[(\[]\s*(.*?)\s*[)\]])?", re.IGNORECASE)  # and its unit
_SAMPLE = 1000
_INSPECTED = 50  # of the columns that are not used

Column = Callable[[int], Sequence[str]]  # the cells of a column, as text


class Columns(NamedTuple):
    """Where an edge list keeps its parts. ``stated`` says that the titles name the two sides."""

    u: int
    v: int
    weight: int | None
    stated: bool
    notes: list[str]


def word(title: object) -> str:
    """The title of a column without its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", str(title)).lower()


def is_node_title(title: object) -> bool:
    """Whether people often give this title to a column of nodes."""
    return bool(_NODES.fullmatch(word(title)))


def names_ends(titles: Sequence[object]) -> bool:
    """Whether just two titles are those of kinds of node, such as ``tx`` and ``rx``."""
    kinds = [title for title in titles if is_node_title(title) and word(title).isalpha()]
    return len(kinds) == 2 or (len(kinds) == 3 and word(titles[0]) in ("id", "row"))


def shape(name: str) -> str:
    """The name without its particulars: ``u12`` and ``u3`` agree, and so do ``a`` and ``b``."""
    return "letter" if len(name) == 1 and name.isalpha() else re.sub(r"\d+", "0", name)


def is_measure(cell: str) -> bool:
    """Whether the cell is a fraction, a date or a time, which seldom name nodes."""
    return len(cell) < 40 and bool(_MEASURE.fullmatch(cell))


def counts_up(names: Sequence[object]) -> bool:
    """Whether the names are 0, 1, 2, ... or 1, 2, 3, ..."""
    return any(all(str(x) == str(i) for i, x in enumerate(names, low)) for low in (0, 1))


def is_index_title(title: object) -> bool:
    """Whether this is what pandas and R call the numbers of the rows."""
    return bool(re.fullmatch(r"(Unnamed: \d+|[Ii]ndex)?", str(title)))


def is_index(cells: Sequence[str]) -> bool:
    """Whether the cells may number the rows, perhaps after a filter or a sort."""
    return all(map(str.isdecimal, cells)) and len(set(cells)) == len(cells)


def may_be_edges(
    titles: Sequence[object], columns: Sequence[Sequence[float]], *, narrow: int = 3
) -> bool:
    """Whether numbered rows of numbers may as well be an edge list as a matrix of counts.

    Two columns must be whole numbers. That is enough for up to ``narrow`` columns. In a wider table
    the pairs must differ, and the other columns must lack the zeros that a matrix has.
    """
    ends = [cells for cells in columns if all(x >= 0 and x % 1 == 0 for x in cells)][:2]
    if len(ends) < 2:
        return False
    if names_ends(titles) or weight_column(titles) is not None:
        return True
    if max(map(max, ends)) < 2:
        return False
    if len(columns) <= narrow:
        return True
    others = [
        x for cells in columns if cells is not ends[0] and cells is not ends[1] for x in cells
    ]
    unlike = len({shape(str(title)) for title in titles}) > 1
    return (
        (len(columns) == 3 or unlike or len(ends[0]) > 2 * len(columns))
        and len(set(zip(*ends, strict=True))) == len(ends[0])
        and 10 * others.count(0) < len(others)
    )


def end_columns(titles: Sequence[object]) -> tuple[int, int, bool] | None:
    """The columns for U and V if the titles tell, and whether they name the sides outright."""
    words = [word(title) for title in titles]
    for pattern, firsts in ((_SIDE, ("u",)), (_END, ("source", "src", "from"))):
        found = [
            (m[1] not in firsts, i) for i, w in enumerate(words) if (m := pattern.fullmatch(w))
        ]
        if sorted(second for second, _ in found) == [False, True]:
            u, v = min(found)[1], max(found)[1]
            # Lower-case u and v are what many programs call the ends of any edge.
            return u, v, pattern is _SIDE and (titles[u], titles[v]) != ("u", "v")
    return None


def coordinate_columns(titles: Sequence[str]) -> list[int]:
    """The columns with the titles x, y and perhaps z, in that order. Without x and y, none."""
    place = {
        m[1].lower(): i for i, title in enumerate(titles) if (m := COORDINATE.fullmatch(title))
    }
    return [place[axis] for axis in sorted(place)] if {"x", "y"} <= place.keys() else []


def weight_column(titles: Sequence[object]) -> int | None:
    """The column whose title says that it holds weights."""
    return next((i for i, title in enumerate(titles) if _WEIGHT.fullmatch(word(title))), None)


def rows_are_V(rows_title: object, columns_title: object = None) -> bool:
    """Whether the titles of a matrix's axes put V in its rows."""
    sides = [(m := _SIDE.fullmatch(word(title))) and m[1] for title in (rows_title, columns_title)]
    return sides in (["v", "u"], ["v", None], [None, "u"])


def choose_columns(titles: Sequence[object], column: Column, remedy: str | None) -> Columns:
    """The columns of an edge list with at least two titles.

    Where the titles do not tell, the nodes are in the first two columns that are not weights. If
    others may as well be meant, the error offers ``remedy``. Without one, the first two stand.
    """
    weight = weight_column(titles)
    row_numbers = next((i for i, t in enumerate(titles) if not is_index_title(t)), 0)
    free = [i for i in range(min(row_numbers, len(titles) - 2), len(titles)) if i != weight]
    if len(free) < 2:
        if remedy and "weight" in word(titles[weight or 0]):
            raise GraphError(
                f"Beside {shown(titles[weight or 0])} there is only one column of nodes. Add the "
                f"other end of each edge, or {remedy} if that column holds nodes."
            )
        free, weight = [len(titles) - 2, len(titles) - 1], None
    ends = end_columns(titles)
    u, v, stated = ends or (free[0], free[1], False)
    unused = [i for i in free if i not in (u, v) and titles[i] != ""]
    if (
        unused
        and remedy
        and not ends
        and _has_another_pair(titles, column, (u, v), unused[:_INSPECTED])
    ):
        raise GraphError(
            f"It is not clear which two of the columns {some(titles[i] for i in free)} hold the "
            f"nodes. Call those two U and V, or {remedy} to take {shown(titles[u])} and "
            f"{shown(titles[v])}."
        )
    if weight is None:
        for i in unused[:_INSPECTED]:
            _refuse_hidden_weight(titles[i], column(i), beside_nodes=i == max(u, v) + 1)
    ignored = f"Ignored {counted(len(unused), 'column')}: {some(titles[i] for i in unused)}."
    return Columns(u, v, weight, stated, [ignored] if unused else [])


def _has_another_pair(
    titles: Sequence[object], column: Column, ends: tuple[int, int], others: list[int]
) -> bool:
    """Whether the other columns look as much like nodes as the two ``ends`` do."""
    samples = [column(i)[:_SAMPLE] for i in ends]
    if len(samples[0]) > 1 and counts_up(samples[0]):
        return True
    if any(2 * sum(map(is_measure, cells)) > len(cells) for cells in samples):
        return True
    titled = sum(is_node_title(titles[i]) for i in ends)
    if titled == 2 and not (word(titles[ends[0]]) in ("id", "row") and is_index(samples[0])):
        return False
    if is_index(samples[0]) and not any(map(is_measure, column(others[0])[:_SAMPLE])):
        return True
    if titled + sum(is_node_title(titles[i]) for i in others) >= 2:
        return True
    fewest = max(2, min(len(set(cells)) for cells in samples))
    for cells in (set(column(i)[:_SAMPLE]) for i in others):
        words = all(cell and nonzero(cell) is None and not is_measure(cell) for cell in cells)
        if words and len(cells) >= fewest and None in map(truth, cells):
            return True
    return False


def _refuse_hidden_weight(title: object, cells: Sequence[str], *, beside_nodes: bool) -> None:
    """Refuse to ignore a zero where weights usually stand, or in a column of yes and no."""
    values = dict.fromkeys(cells)
    zeros = [cell for cell in values if truth(cell) is False]
    flags = all(cell in ("1", "1.0") or not nonzero(cell) for cell in values)
    if zeros and word(title) != "id" and (beside_nodes or (flags and any(map(truth, values)))):
        raise GraphError(
            f"The column {shown(title)} holds {shown(zeros[0])}, which may or may not mean that "
            f"there is no edge. Call the column 'weight' if it does, and delete the column if not."
        )
