"""What all plots share: the size of a column, the fonts, and the defaults of the parameters."""

from collections.abc import Mapping

import sympy

from ..._analysis.analysis import Analysis, analyze
from ..._analysis.unequal import Unequal
from ..._base.aliases import Axes, Data, Figure, NumberLike
from ..._base.errors import require
from ..._base.numbers import rational
from ..._readers.convert import GraphLike
from ..beside import Subject, with_defaults

COLUMN = 3.4  # inches
SMALL, USUAL = 7, 8  # font sizes
SYMBOLS = {"B": "B", "c": "c", "rho_U": r"\rho_U", "gamma_U": r"\gamma_U", "r": "r"}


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


def subject_of(source: Subject | GraphLike) -> Subject:
    """An analysis, or a network of unequal nodes."""
    return source if isinstance(source, Analysis | Unequal) else analyze(source)


def numbers_for(subject: Subject, values: Mapping[str, NumberLike]) -> dict[str, sympy.Rational]:
    """The values that a plot uses. By default r = 1000, and ρ_U is half of a given c."""
    if unknown := [name for name in values if name not in SYMBOLS]:
        raise ValueError(f"A plot takes values for {', '.join(SYMBOLS)}, not for {unknown[0]}.")
    usual: Data = {"r": 1000} | ({"rho_U": rational(values["c"], "c") / 2} if "c" in values else {})
    usual |= {"c": 1} if isinstance(subject, Analysis) else {}
    numbers = with_defaults(subject, usual | dict(values))
    if idle := [name for name in values if name not in numbers]:
        raise ValueError(f"Each node has its own {idle[0]}. Leave that value out.")
    return numbers


def caption(values: Mapping[str, sympy.Rational], *names: str) -> str:
    """Those of these parameters that have a value."""
    return ", ".join(f"${SYMBOLS[n]}$ = {_short(values[n])}" for n in names if n in values)


def _short(value: sympy.Rational) -> str:
    digits, _, power = f"{float(value):.4g}".partition("e")
    times = "" if digits == "1" else rf"{digits} \times "
    return f"${times}10^{{{int(power)}}}$" if power else digits


def marked(label: str, status: str) -> str:
    """A legend's label, which says if a result is not proved."""
    return f"{label} ({status})" if status in ("conjectured", "refuted") else label
