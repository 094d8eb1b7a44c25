"""The figure of the ``plot`` command: one plot, or several together."""

from collections.abc import Callable

from ..._analysis.subject import Subject, wait_of
from ..._analysis.wait import AnyBeta
from ..._base.aliases import Axes, Data, Figure, NumberLike
from ..._base.errors import NoFormula
from ..._formula.laws import Law
from ..scenario import Scenario
from .canvas import add_axes
from .densities import laws, times
from .drawing import Drawing
from .means import mean
from .network import graph, waits
from .values import at_one_beta

_PANEL = 2.9  # inches: a figure that has room for each panel sets them side by side
_MOST_ROWS = 200  # of a graph in two columns, past which its edges merge


def fill(
    figure: Figure, width: float, subject: Subject, kind: str, beta: AnyBeta | None, values: Data
) -> list[str]:
    """Draw one kind of plot, or for "all" each that is defined, and say what is left out.

    The width is in inches.
    """
    wait, notes = wait_of(subject), []
    drawing = Drawing(wait.engine.graph, None, {})
    tall = drawing.height(min(width, 5) - 0.8)
    panels: dict[str, Callable[..., Axes]] = {
        "graph": graph,
        "waits": waits,
        "mean": mean,
        "laws": laws,
        "times": _times,
    }
    kinds = [kind]
    if kind == "all":
        least = {"graph": 0, "mean": 2, "laws": 1} if beta is None else {"waits": 0, "times": 1}
        kinds = [name for name, degree in least.items() if wait.degree >= degree]
    if kinds == ["waits", "times"] and beta is not None:
        try:
            _limit(at_one_beta(wait, beta, values))
        except NoFormula as error:
            notes.append(f"The {kinds.pop()} are left out. {error}")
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
        options = {} if name == "graph" else values | {"beta": beta}
        panels[name](subject, ax=add_axes(part), **options)
    return notes


def _times(subject: Subject, beta: AnyBeta, ax: Axes, **values: NumberLike) -> Axes:
    scenario = at_one_beta(wait_of(subject), beta, values)
    return times(scenario.prediction, _limit(scenario), ax=ax)


def _limit(scenario: Scenario) -> Law:
    return scenario.wait.law(scenario.beta).subs(scenario.rest)
