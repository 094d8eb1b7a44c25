"""Breaking a run of LaTeX into lines."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from .metrics import width

INDENT = r"\quad "


class Piece(NamedTuple):
    """Unbreakable LaTeX. A line may end before it at some ``cost``, unless that is ``None``.

    ``glue`` joins it to the piece before, and ``lead`` takes the glue's place at a line's start.
    """

    tex: str
    cost: float | None = None
    glue: str = ""
    lead: str = ""


def joined(pieces: Sequence[Piece]) -> str:
    """The pieces on one line."""
    text = ""
    for piece in pieces:
        addition = (piece.glue if text else "") + piece.tex
        if addition[:1].isalnum() and re.search(r"(\\[A-Za-z]+|_\w)$", text[-12:]):
            text += " "
        text += addition
    return for_babel(text)


def for_babel(tex: str) -> str:
    """Math in which < and > take no group as their argument, as they do under Spanish babel."""
    return re.sub(r"([<>] )\{(?!\})", r"\1{}{", tex)


def broken(pieces: Sequence[Piece], room: float) -> list[str]:
    """Few lines of at most ``room`` points, broken at the cheapest places, with an indent."""
    starts = [i for i, piece in enumerate(pieces) if i == 0 or piece.cost is not None]
    words = [pieces[a:b] for a, b in zip(starts, [*starts[1:], len(pieces)], strict=True)]
    sizes = [width(joined(word)) for word in words]
    glues = [width(word[0].glue) for word in words]
    best: list[tuple[float, int]] = [(0.0, 0)] * (len(words) + 1)  # the cost from a word on
    for i in reversed(range(len(words))):
        used = sizes[i] + (width(INDENT + words[i][0].lead) if i else 0)
        options = []
        for j in range(i + 1, len(words) + 1):
            if j == len(words):
                options.append((10.0, -j))
                break
            options.append((10 + (words[j][0].cost or 0) + best[j][0], -j))
            used += glues[j] + sizes[j]
            if used > room:
                break
        cost, end = min(options)
        best[i] = cost, -end
    lines, i = [], 0
    while i < len(words):
        end = best[i][1]
        text = joined([piece for word in words[i:end] for piece in word])
        lines.append(INDENT + words[i][0].lead + text if i else text)
        i = end
    return lines
