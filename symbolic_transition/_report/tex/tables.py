"""Tables in booktabs style: the steps of a path, and paths grouped by signature."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any

import sympy

from ..._analysis.analysis import Analysis
from ..._analysis.path import CutPath, Turns, forks_in_turn, turns_of
from ..._analysis.subject import Subject, wait_of
from ..._analysis.wait import Wait
from ..._base.errors import NoFormula
from ..._base.options import whole
from ..._formula.typeset import escape
from ..._graph.interference import Node
from .subjects import as_subject
from .words import number
from .writer import Writer

_GAP = 12  # between columns
_LINES = 30


def turns_for(path: Subject | CutPath, what: str) -> Turns:
    """The order of a path, which ``what`` needs."""
    if (turns := turns_of(path)) is None:
        raise NoFormula(f"{what} needs a path through a graph, such as a.sample_path(seed=0).")
    return turns


def whole_graph(subject: Subject, what: str) -> Wait:
    """The wait whose greedy algorithm ``what`` shows."""
    wait = wait_of(as_subject(subject))
    target = wait.target
    if not (target.engine and wait.model.equal) or target.node is not None or target.order:
        raise NoFormula(f"{what} is of a whole graph of equal nodes: give it analyze(graph).")
    return wait


def steps(
    path: Subject | CutPath,
    width: float = 360,
    *,
    most: int = 25,
    names: Mapping[Any, str] | None = None,
) -> str:
    """Make a table of the steps of a path: d_k, n_k, the node, and its fork at its turn.

    Degrees equal to d* are bold. A path of unequal nodes has only the nodes and their forks. The
    table has at most ``most`` rows, and needs booktabs.
    """
    turns, out = turns_for(path, "A table of steps"), Writer(width, names)
    out.turn_to(turns.graph, ())
    forks = list(islice(forks_in_turn(turns), whole(most, "most", 1)))
    pairs = (turns.pairs or [])[: len(forks)]
    digits = len(str(max(map(max, pairs), default=0)))
    room = out.room - 4 * _GAP - 3 * max(13, 6.4 * digits) - 2
    node = min(room / 2, max([26, *(escape.width(v) for v, _ in forks)]))
    longest = max([24, *(escape.width(", ".join(map(str, fork[:50]))) for _, fork in forks)])
    widths = [node, min(room - node, longest)]
    lines = max(1, _LINES // max(1, len(forks)))  # for each row, so that the table fits a page
    rows = [
        [str(k), out.nodes.text(v), some_names(out, fork, widths[1], lines)]
        for k, (v, fork) in enumerate(forks, 1)
    ]
    for row, (d, n) in zip(rows, pairs, strict=False):
        row[1:1] = rf"\textbf{{{d}}}" if d == turns.d_star else str(d), str(n)
    head = ["$k$", *([] if turns.pairs is None else ["$d_k$", "$n_k$"]), "node", "fork"]
    return tabular(list(map(out.words, head)), rows, widths, len(turns.order) - len(rows), "step")


def some_names(out: Writer, nodes: Sequence[Node], room: float, lines: int) -> str:
    """As many names as fit in about this many lines, and at least one."""
    names: list[str] = []
    left = room
    for node in nodes:
        size = escape.width(node) + 5
        if names and size > left + 5:
            lines, left = lines - 1, room
        lines, left = lines - int(size // (room + 6)), left - size
        if names and lines < 1:
            return ", ".join(names) + r"~\dots"
        names.append(out.nodes.text(node))
    return ", ".join(names) or "--"


def signatures(
    analysis: Subject,
    width: float = 360,
    *,
    most: int = 8,
    slow: bool = False,
    names: Mapping[Any, str] | None = None,
) -> str:
    """Make a table of the likeliest signatures, with their probability and their mean of S.

    Steps of degree d* are bold, and ``slow`` keeps only those. A fraction too long for its column
    is rounded, and marked ≈. The table has at most ``most`` rows, and needs booktabs. Past the
    budget comes :class:`TooLarge`.
    """
    wait, out = whole_graph(analysis, "A table of signatures"), Writer(width, names)
    room = out.room - 2 * _GAP - 2 * 62
    found = Analysis(wait).signatures(slow=slow)
    rows, widest = [], 50.0
    for signature, probability in islice(found.items(), whole(most, "most", 1)):
        bold = None if slow else wait.degree
        pairs = [rf"\textbf{{({d},{n})}}" if d == bold else f"({d},{n})" for d, n in signature]
        fitting = 3 * int(room // 30)  # about three lines
        listing = " ".join([*pairs[:fitting], r"\dots"] if pairs[fitting:] else pairs)
        mean = sum(sympy.Rational(1, n) for d, n in signature if d == wait.degree > 0)
        rows.append([number(probability), number(mean), listing])
        widest = max(widest, escape.width(signature))
    head = ["probability", out.words("mean of $S$"), out.words("$(d_k, n_k)$")]
    return tabular(head, rows, [min(room, widest)], len(found) - len(rows), "signature")


def tabular(
    head: list[str],
    rows: list[list[str]],
    wrapped: Sequence[float],
    more: int,
    what: str,
    *,
    spaced: bool = False,
) -> str:
    """Right-aligned columns, then columns of the ``wrapped`` widths."""
    plain = len(head) - len(wrapped)
    columns = "r" * plain + "".join(f"p{{{int(size)}pt}}" for size in wrapped)
    lines = [
        " & ".join([*row[:plain], *(rf"\raggedright {cell}" for cell in row[plain:])])
        + r" \tabularnewline"
        for row in [head, *rows]
    ]
    if more:
        rest = f"and {more:,} more {what}{'s' if more > 1 else ''}"
        lines.append(rf"\multicolumn{{{len(head)}}}{{@{{}}l}}{{{rest}}} \\")
    between = "\n\\addlinespace\n" if spaced else "\n"
    body = [r"\toprule", lines[0], r"\midrule", between.join(lines[1:]), r"\bottomrule"]
    return "\n".join(
        [rf"\noindent\begin{{tabular}}{{@{{}}{columns}@{{}}}}", *body, r"\end{tabular}"]
    )
