"""Cells that can hardly be names of nodes, and names that may be slips of the pen."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from .._base.errors import GraphError
from .._graph.columns import is_measure
from .._graph.values import nonzero
from .._graph.wording import shown, some, use_format

_MISSING = {"na", "n/a", "nan", "<na>", "null", "none", "-", "–", "?"}
_SAMPLE = 1000
_OR_KEEP = f"or give {use_format('edgelist')} to keep the names as they are"


def shape(name: str) -> str:
    """The name without its particulars: ``u12`` and ``u3`` agree, and so do ``a`` and ``b``."""
    return "letter" if len(name) == 1 and name.isalpha() else re.sub(r"\d+", "0", name)


def refuse_keyed_lines(first_column: Sequence[str]) -> None:
    """Refuse lines such as ``v1: u1, u2``."""
    if all(cell.endswith(":") or ": " in cell for cell in first_column):
        keys = {cell.partition(":")[0] for cell in first_column}
        if len(keys) == len(first_column) or first_column[0].endswith(":"):
            raise _adjacency_list("Each line starts with a name and a colon")


def refuse_odd_names(first: Sequence[str], second: Sequence[str]) -> None:
    """Refuse two columns that hold coordinates, lists of names, or names with comments."""
    sample = {*first[:_SAMPLE], *second[:_SAMPLE]}
    if None not in map(nonzero, sample) and any(map(is_measure, sample)):
        raise GraphError(
            f"The columns hold fractions, such as {shown(min(filter(is_measure, sample)))}, and "
            f"not names. For positions, use graphs.from_positions. For a matrix, give "
            f"{use_format('matrix')}, {_OR_KEEP}."
        )
    for keys, cells in ((first, second), (second, first)):
        names = dict.fromkeys(cells)
        lists = [cell for cell in cells[:_SAMPLE] if _is_list(cell, names)]
        if lists and len(set(keys)) == len(keys):
            raise _adjacency_list(f"{shown(lists[0])} seems to list several nodes")
        for name in names:
            before, mark, after = name.partition(" #")
            if mark and (before.rstrip() in names or after.startswith(" ")):
                raise GraphError(
                    f"{shown(name)} may be a name, or a name with a comment after it. Move the "
                    f"comment to a line of its own, {_OR_KEEP}."
                )


def _is_list(cell: str, names: dict[str, None]) -> bool:
    """Whether the cell is several names that look alike, or that also stand alone."""
    words = re.split(r"[\s,;|]+", cell.strip("[]{}").replace("'", ""))
    if len(words) > 1 and len(set(map(shape, words))) == 1:
        return True
    parts = re.split(r"\s*+[,;|]\s*+", cell)
    return len(parts) > 1 and any(part in names for part in parts if part)


def _adjacency_list(cause: str) -> GraphError:
    return GraphError(
        f"{cause}, as in an adjacency list. Write one edge to a row, or a JSON dict from each "
        f"node of V to its neighbours, {_OR_KEEP}."
    )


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
