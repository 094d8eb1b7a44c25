"""Tables in booktabs style: the steps of a path, and paths grouped by signature."""

from collections.abc import Sequence
from itertools import islice
from typing import Any

import sympy

from ..._analysis.analysis import Analysis
from ..._analysis.path import CutPath, Path, d_star_of, forks_in_turn
from ..._base.options import whole
from ..._formula.typeset import escape
from ..._formula.typeset.layout import checked_width

_GAP = 12  # between columns
_LINES = 30


def steps(path: Path | CutPath, width: float = 360, *, most: int = 25) -> str:
    """Make a table of the steps of a path: d_k, n_k, the node, and its fork at its turn.

    Degrees equal to d* are bold.

    Parameters
    ----------
    path
        A path, such as ``a.sample_path(seed=0)``.
    width
        The most points that the table may take. It needs booktabs.
    most
        The most rows.
    """
    if not isinstance(path, Path | CutPath):
        raise ValueError("A table of steps needs a path, such as a.sample_path(seed=0).")
    turns = list(islice(forks_in_turn(path), whole(most, "most", 1)))
    shown = list(zip(path.degrees[: len(turns)], path.choices, strict=False))
    digits = len(str(max((max(pair) for pair in shown), default=0)))
    room = checked_width(width) - 4 * _GAP - 3 * max(13, 6.4 * digits) - 2
    node = min(room / 2, max([26, *(escape.width(v) for v, _ in turns)]))
    longest = max([24, *(escape.width(", ".join(map(str, fork[:50]))) for _, fork in turns)])
    widths = [node, min(room - node, longest)]
    lines = max(1, _LINES // max(1, len(turns)))  # for each row, so that the table fits a page
    rows = []
    for k, ((v, fork), (d, n)) in enumerate(zip(turns, shown, strict=True), 1):
        degree = rf"\textbf{{{d}}}" if d == d_star_of(path) else str(d)
        listing = some_names(fork, widths[1], lines)
        rows.append([str(k), degree, str(n), escape.name(v), listing])
    head = ["$k$", "$d_k$", "$n_k$", "node", "fork"]
    return tabular(head, rows, widths, len(path.order) - len(rows), "step")


def some_names(nodes: Sequence[Any], room: float, lines: int) -> str:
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
        names.append(escape.name(node))
    return ", ".join(names) or "--"


def signatures(analysis: Analysis, width: float = 360, *, most: int = 8, slow: bool = False) -> str:
    """Make a table of the likeliest signatures, with their probability and their mean of S.

    Steps of degree d* are bold. A fraction too long for its column is rounded, and marked ≈.

    Parameters
    ----------
    analysis
        The result of :func:`analyze`.
    width
        The most points that the table may take. It needs booktabs.
    most
        The most rows.
    slow
        Whether to keep only the steps of degree d*, as :meth:`Analysis.signatures` can.

    Raises
    ------
    TooLarge
        If listing them would take more work than the budget allows.
    """
    if not isinstance(analysis, Analysis):
        raise ValueError("A table of signatures needs the result of analyze(graph).")
    room = checked_width(width) - 2 * _GAP - 2 * 62
    found = analysis.signatures(slow=slow)
    rows, widest = [], 50.0
    for signature, probability in islice(found.items(), whole(most, "most", 1)):
        bold = None if slow else analysis.d_star
        pairs = [rf"\textbf{{({d},{n})}}" if d == bold else f"({d},{n})" for d, n in signature]
        fitting = 3 * int(room // 30)  # about three lines
        listing = " ".join(pairs[:fitting] + [r"\dots"] * (len(pairs) > fitting))
        mean = sum(sympy.Rational(1, n) for d, n in signature if d == analysis.d_star > 0)
        rows.append([number(probability), number(mean), listing])
        widest = max(widest, escape.width(signature))
    head = ["probability", r"mean of $S$", "$(d_k, n_k)$"]
    return tabular(head, rows, [min(room, widest)], len(found) - len(rows), "signature")


def number(value: Any, digits: int = 10) -> str:
    """A rational in text: exact if it has at most this many digits, else rounded and marked."""
    value = sympy.Rational(value)
    if value.p * value.q < 10 ** (digits - 1):
        return f"${value}$"
    leading, _, power = f"{value.evalf(20):.3e}".partition("e")
    if -3 < int(power) < 3:
        return rf"$\approx {float(value):.4g}$"
    return rf"${{\approx}}{float(leading):.1f}{{\cdot}}10^{{{int(power)}}}$"


def rounded(value: float, digits: int = 4) -> str:
    """A float in text."""
    number, _, power = f"{value:.{digits}g}".partition("e")
    return f"${number}$" if not power else rf"${number}{{\cdot}}10^{{{int(power)}}}$"


def tabular(
    head: list[str], rows: list[list[str]], wrapped: Sequence[float], more: int, what: str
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
        rest = f"and {more:,} more {what}{'s' * (more > 1)}"
        lines.append(rf"\multicolumn{{{len(head)}}}{{@{{}}l}}{{{rest}}} \\")
    body = [r"\toprule", lines[0], r"\midrule", *lines[1:], r"\bottomrule"]
    return "\n".join([rf"\begin{{tabular}}{{@{{}}{columns}@{{}}}}", *body, r"\end{tabular}"])
