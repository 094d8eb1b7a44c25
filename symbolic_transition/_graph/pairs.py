"""Edge lists, from a file or a frame: what their columns are called, and which side is U."""

import re
from collections.abc import Sequence

from .._errors import GraphError
from .interference import InterferenceGraph, Node
from .sides import Named, checked, joined, locate, split
from .wording import NAME_U, some

Pair = tuple[Node | None, Node | None]  # None stands beside an isolated node

_SIDE = re.compile(r"(?:side|nodes?|set|id)?(?:in|of)?([uv])(?:side|nodes?|id|name)?")
_END = re.compile(r"(source|src|from|target|tgt|dst|dest|destination|to)(?:node)?(?:id|name)?")
_WEIGHT = re.compile(r"(?:edge)?(?:weight|w|wt|value|count|freq|frequency|strength)s?")


def word(title: object) -> str:
    """The title of a column without its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", str(title)).lower()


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


def weight_column(titles: Sequence[object]) -> int | None:
    """The column whose title says that it holds weights."""
    return next((i for i, title in enumerate(titles) if _WEIGHT.fullmatch(word(title))), None)


def from_pairs(
    pairs: Sequence[Pair],
    present: Sequence[bool],
    named: Named,
    notes: list[str],
    *,
    column: str,
    stated: bool,
    remedy: str,
) -> InterferenceGraph:
    """Build from rows of two names. A row that is not ``present`` gives its nodes but no edge.

    ``column`` describes the first name's column. ``stated`` says that each column is known to be a
    side, and ``remedy`` how a user can say so.
    """
    U = _numbered([a for a, _ in pairs])
    V = _numbered([b for _, b in pairs])
    shared = [name for name in U if name in V]
    kept = [pair for pair, edge in zip(pairs, present, strict=True) if edge]
    if not stated and named is None and shared:
        raise GraphError(
            f"Some names stand in both columns ({some(shared)}), so the columns may or may not be "
            f"the two sides. If each column is a side with its own names, give {remedy}. If a name "
            f"is one node wherever it stands, name a node of U in each component with {NAME_U}."
        )
    if not stated and named is not None and (shared or None in locate(named, list(U))):
        place = _numbered([name for pair in pairs for name in pair])
        return split(list(place), [(place[a], place[b]) for a, b in kept], named, notes)
    notes = [*notes, f"U is {column}."]
    if shared:
        notes.append(f"A name in both columns ({some(shared)}) stands for two nodes.")
    return checked(joined(list(U), list(V), [(U[a], V[b]) for a, b in kept], notes), named)


def _numbered(names: list[Node | None]) -> dict[Node, int]:
    distinct = dict.fromkeys(names)
    distinct.pop(None, None)
    return {name: i for i, name in enumerate(distinct)}
