"""Cells that can hardly be names of nodes, and names that may be slips of the pen."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from .._base.errors import GraphError
from .._graph.values import nonzero
from .._graph.wording import USE_RADIUS, shown, some, use_format
from .columns import is_measure, shape

_MISSING = {"na", "n/a", "nan", "<na>", "null", "none", "-", "–", "?"}
_SAMPLE = 1000
_OR_KEEP = f"or give {use_format('edgelist')} to keep the names as they are"


def refuse_keyed_lines(first: Sequence[str], second: Sequence[str]) -> None:
    """Refuse lines such as ``v1: u1,u2`` or ``v1:u1 u2``, which may be lists of neighbours."""
    if not all(":" in cell for cell in first):
        return
    keys, _, starts = zip(*(cell.partition(":") for cell in first), strict=True)
    shapes = {"", *map(shape, second[:_SAMPLE])}
    listed = all(start.startswith(" ") or shape(start) in shapes for start in starts[:_SAMPLE])
    if listed and (len(set(keys)) == len(keys) or not starts[0]):
        raise GraphError(
            f"Each line starts with a name and a colon. If that is a node of V before its "
            f"neighbours, give {use_format('lists')}, {_OR_KEEP}."
        )


def refuse_odd_names(first: Sequence[str], second: Sequence[str]) -> None:
    """Refuse two columns that hold coordinates, lists of names, or names with comments."""
    sample = {*first[:_SAMPLE], *second[:_SAMPLE]}
    if None not in map(nonzero, sample) and any(map(is_measure, sample)):
        raise GraphError(
            f"The columns hold fractions, such as {shown(min(filter(is_measure, sample)))}, and "
            f"not names. For positions, {USE_RADIUS}. For a matrix, give "
            f"{use_format('matrix')}, {_OR_KEEP}."
        )
    for keys, cells in ((first, second), (second, first)):
        names = dict.fromkeys(cells)
        lists = [cell for cell in cells[:_SAMPLE] if is_list(cell, names)]
        if lists and len(set(keys)) == len(keys):
            raise GraphError(
                f"{shown(lists[0])} seems to list several nodes, as in an adjacency list. Write "
                f"one edge to a row, or lines such as 'v1: u1 u2', {_OR_KEEP}."
            )
        for name in names:
            before, mark, after = name.partition(" #")
            if mark and (before.rstrip() in names or after.startswith(" ")):
                raise GraphError(
                    f"{shown(name)} may be a name, or a name with a comment after it. Move the "
                    f"comment to a line of its own, {_OR_KEEP}."
                )


def is_list(cell: str, names: dict[str, None]) -> bool:
    """Whether the cell is several names that look alike, or that also stand alone."""
    words = re.split(r"[\s,;|]+", cell.strip("[]{}").replace("'", ""))
    if len(words) > 1 and len(set(map(shape, words))) == 1:
        return True
    parts = re.split(r"\s*+[,;|]\s*+", cell)
    return len(parts) > 1 and any(part in names for part in parts if part)


def name_notes(side: Iterable[object]) -> list[str]:
    """Notes on the names of one side that look like missing values, or like each other."""
    names = [name for name in dict.fromkeys(side) if isinstance(name, str) and name]
    notes = []
    if missing := [name for name in names if name.lower() in _MISSING]:
        notes.append(f"Took {some(missing)} as a node. If it marks a missing value, delete it.")
    plain: dict[str, str] = {}
    for name in names:
        if (twin := plain.setdefault(_folded(name), name)) != name:
            notes.append(f"{twin!a:.60} and {name!a:.60} look alike, but were kept as two nodes.")
            break
    return notes


def _folded(name: str) -> str:
    if not name.isascii():
        name = unicodedata.normalize("NFKC", name)
    if name[:1].isdecimal():
        name = name.removesuffix(".0").lstrip("0")
    return " ".join(name.casefold().split()).rstrip(".,;")
