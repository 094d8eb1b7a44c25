"""The figure of the ``plot`` command: one plot, or several together."""

from collections.abc import Callable

from ..._base.aliases import Axes, BetaLike, Data, Figure, NumberLike, PerNode
from ..beside import Subject, degree_of, number_for, predicted, with_numbers
from .canvas import add_axes, numbers_for
from .densities import laws, times
from .drawing import Drawing
from .means import mean
from .network import graph, waits

_PANEL = 2.9  # inches: a figure that has room for each panel sets them side by side
_MOST_ROWS = 200  # of a graph in two columns, past which its edges merge


def fill(
    figure: Figure, width: float, subject: Subject, kind: str, beta: PerNode | None, values: Data
) -> list[str]:
    """Draw one kind of plot, or for "all" each that is defined, and say what is left out.

    The width is in inches.
    """
    drawing, notes = Drawing(subject.graph, None, None), []
    tall = drawing.height(min(width, 5) - 0.8)
    degree = degree_of(subject)
    panels: dict[str, Callable[..., Axes]] = {
        "graph": graph,
        "waits": waits,
        "mean": mean,
        "laws": laws,
        "times": _times,
    }
    kinds = [kind]
    if kind == "all" and beta is None:
        kinds = ["graph", *["mean"] * (degree > 1), *["laws"] * (degree > 0)]
    elif kind == "all":
        kinds = ["waits", *["times"] * (degree > 0)]
    if len(kinds) > 1 and drawing.columns and drawing.rows > _MOST_ROWS:
        notes.append(
            f"The graph is too large to be legible. --kind {kinds.pop(0)} draws it anyway."
        )
    heights = [tall if name in ("graph", "waits") else 2.4 for name in kinds]
    if width >= _PANEL * len(kinds):
        figure.set_size_inches(width, max(*heights, min(0.6 * width / len(kinds), 4)))
        parts = figure.subfigures(1, len(kinds), squeeze=False)
    else:
        figure.set_size_inches(width, sum(heights))
        parts = figure.subfigures(len(kinds), height_ratios=heights, squeeze=False)
    for name, part in zip(kinds, parts.flat, strict=True):
        options = {} if name == "graph" else values | ({} if beta is None else {"beta": beta})
        panels[name](subject, ax=add_axes(part), **options)
    return notes


def _times(subject: Subject, beta: BetaLike | PerNode, ax: Axes, **values: NumberLike) -> Axes:
    if (at := number_for(subject, beta)) is None:
        raise ValueError(f"The times need a number for beta, such as 1/2, not {beta!r}.")
    numbers = numbers_for(subject, values)
    law = with_numbers(subject, numbers).law(at).subs(numbers)
    return times(predicted(subject, at, numbers), law, ax=ax)
