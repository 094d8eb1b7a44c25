"""What all plots share: the size of a column, the fonts, and how a status is shown."""

from typing import get_args

from ..._base.aliases import Axes, Data, Figure
from ..._base.errors import require
from ..._formula.provenance import Status
from ..._formula.result import Result
from ..terminal import PROVED

COLUMN = 3.4  # inches
SMALL, USUAL = 7, 8  # font sizes


def new_figure(height: float = 2.6, *, shown: bool = True) -> Figure:
    """A figure as wide as a column. One that is ``shown`` belongs to pyplot."""
    require("matplotlib", "plot")
    from .artists import PaperFigure

    options: Data = {"figsize": (COLUMN, height), "dpi": 150, "layout": "constrained"}
    if shown:
        figure = require("matplotlib.pyplot", "plot").figure(FigureClass=PaperFigure, **options)
    else:
        figure = PaperFigure(**options)
    figure.get_layout_engine().set(w_pad=0.1)  # the layout leaves too little for a name at the rim
    return figure


def add_axes(figure: Figure, *place: int) -> Axes:
    """Axes with the fonts of a caption."""
    ax = figure.add_subplot(*place)
    ax.tick_params(which="both", labelsize=USUAL)
    for axis in ax.xaxis, ax.yaxis:
        axis.label.set_fontsize(USUAL)
        axis.get_offset_text().set_fontsize(USUAL)
    return ax


def axes(ax: Axes | None, height: float = 2.6) -> Axes:
    """The user's axes, or those of a new figure."""
    return add_axes(new_figure(height)) if ax is None else ax


def legend(ax: Axes, **options: object) -> None:
    """A legend in the font of the axes' labels, but a little smaller."""
    usual: Data = {"fontsize": font_size(ax) - 1, "handlelength": 1.6, "frameon": False}
    ax.legend(**usual | options)


def font_size(ax: Axes) -> float:
    """The size of the axes' labels."""
    return float(ax.xaxis.label.get_fontsize())


def marked(ax: Axes, label: str, *results: Result) -> str:
    """A label that says if a result is not proved or, with a footnote, is proved only by us."""
    status = min((result.status for result in results), key=get_args(Status).index)
    if status == "proved":
        footnote(ax, f"* {PROVED}")
        return f"{label} (proved*)"
    return f"{label} ({status})" if status in ("conjectured", "refuted") else label


def footnote(ax: Axes, text: str) -> None:
    """A line in small print below all else, unless it is there already."""
    notes = [note for note in ax.texts if note.get_gid() == "footnote"]
    if text not in [note.get_text() for note in notes]:
        above = notes[-1] if notes else ax.xaxis.label if ax.axison else ax.get_legend()
        place: Data = {"xycoords": above, "xytext": (0, -3), "textcoords": "offset points"}
        ax.annotate(text, (0.5, 0), ha="center", va="top", size=SMALL, gid="footnote", **place)
