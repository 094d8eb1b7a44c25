"""What all plots share: the size of a column, the fonts, and the defaults of the parameters."""

from collections.abc import Mapping
from dataclasses import replace

import sympy

from ..._analysis.analysis import analyze
from ..._analysis.subject import Subject, wait_of
from ..._analysis.wait import AnyBeta, Wait
from ..._base.aliases import Axes, Data, Figure, NumberLike
from ..._base.errors import NoFormula, require
from ..._base.numbers import rational
from ..._formula.result import Result
from ..._graph.per_node import is_per_node
from ..._model.activation import as_activation
from ..._model.model import Model
from ..._readers.convert import GraphLike
from ...symbols import Q
from ..scenario import Scenario, number_for
from ..terminal import STATUS_WORDS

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
    """A legend in the font of the axes' labels, but a little smaller. No label comes twice."""
    usual: Data = {"fontsize": font_size(ax) - 1, "handlelength": 1.6, "frameon": False}
    handles, labels = ax.get_legend_handles_labels()
    once = dict(zip(labels, handles, strict=True))
    ax.legend(once.values(), once, **usual | options)


def font_size(ax: Axes) -> float:
    """The size of the axes' labels."""
    return float(ax.xaxis.label.get_fontsize())


def wait_for(source: Subject | GraphLike, beta: AnyBeta | None = None) -> Wait:
    """The wait of a subject or of a graph. A β for each node makes the nodes unequal."""
    wait = wait_of(source if isinstance(source, Subject) else analyze(source))
    if is_per_node(beta) and wait.model.equal and wait.target.order is None:
        return replace(wait, model=Model.read(wait.engine.graph, {}))
    return wait


def scenario_for(wait: Wait, beta: AnyBeta | None, values: Mapping[str, NumberLike]) -> Scenario:
    """The values that a plot uses. By default r = 1000, and ρ_U is half of a given c."""
    rate = as_activation(beta)
    own = {s.name for s in wait.symbols | (rate.expr.free_symbols - {Q} if rate else set())}
    known = dict.fromkeys([*SYMBOLS, *sorted(own)])
    if unknown := [name for name in values if name not in known]:
        raise ValueError(f"This plot takes values for {', '.join(known)}, not for {unknown[0]}.")
    if missing := sorted(own - SYMBOLS.keys() - values.keys()):
        raise NoFormula(f"A plot needs a number for {', '.join(missing)}, as in {missing[0]}=5.")
    usual: Data = {"r": 1000}
    if wait.model.equal or ({"c", "rho_U"} <= own and "c" in values):
        usual |= {"c": (c := rational(values.get("c", 1), "c")), "rho_U": c / 2}
    if not wait.model.equal and (idle := sorted(values.keys() - own - {"r"})):
        raise ValueError(f"Each node has its own {idle[0]}. Leave that value out.")
    return Scenario(wait, beta, usual | dict(values))


def at_one_beta(wait: Wait, beta: AnyBeta, values: Mapping[str, NumberLike]) -> Scenario:
    """A scenario for a plot that the name of a regime does not determine."""
    if (number := number_for(wait, beta)) is None:
        raise ValueError(f"This plot needs a number for beta, such as 1/2, not {beta!r}.")
    return scenario_for(wait, number, values)


def caption(values: Mapping[str, sympy.Rational], *without: str) -> str:
    """The values, but for those named. Those of a user's own symbols are left to the user."""
    shown = [name for name in values if name not in without and (name in SYMBOLS or len(name) == 1)]
    return ", ".join(f"${SYMBOLS.get(name, name)}$ = {_short(values[name])}" for name in shown)


def rate_label(beta: AnyBeta) -> str:
    """β or the activation function, whose constants have numbers."""
    if rate := as_activation(beta):
        tex = sympy.latex(rate.expr, fold_short_frac=True, fold_frac_powers=True)
        return "$g(Q) = {}$".format(tex.replace("operatorname", "mathrm"))  # which needs amsmath
    if is_per_node(beta):
        return r"a $\beta$ for each node"
    return rf"$\beta$ = {_short(rational(beta, 'beta'))}"


def _short(value: sympy.Rational) -> str:
    digits, _, power = f"{float(value):.4g}".partition("e")
    times = "" if digits == "1" else rf"{digits} \times "
    return f"${times}10^{{{int(power)}}}$" if power else digits


def marked(label: str, *results: Result) -> str:
    """A legend's label, which says if a result is not proved, or is proved only by us."""
    statuses = {result.status for result in results}
    status = next((s for s in ("refuted", "conjectured", "proved") if s in statuses), None)
    if status in STATUS_WORDS:
        return f"{label}\n({STATUS_WORDS[status]})"
    return f"{label} ({status})" if status else label
