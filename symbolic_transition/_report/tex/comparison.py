"""One table of the means of several subjects."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

from ..._analysis.subject import Subject
from ..._base.aliases import BetaLike
from ..._base.errors import NoFormula, TooLarge
from ..._formula.formula import Formula, where_of
from ..._formula.text import written_length
from ..._formula.typeset import escape, layout
from ..._formula.typeset.metrics import width
from ..._model.regime import is_regime_name
from ..._readers.convert import GraphLike
from . import subjects
from .proposition import in_the_proof
from .subjects import Topic
from .words import common, listing, number
from .writer import HARMONIC, Writer, has_harmonic

_GAP = 7  # between columns
_MEAN_TERMS, _MEAN_LINES, _WIDEST_CLOCK = 24, 5, 58
_MARKS = {"proved": r"\ast", "conjectured": r"\dagger", "refuted": r"\ddagger"}
_DASH = r"\text{--}"


class _Entry(NamedTuple):
    name: object
    topic: Topic
    shown: list[Formula]
    ranges: list[str]
    degree: str
    clock: str
    mean: list[str] | str  # displayed and on one line, or why there is none


def table(out: Writer, given: Mapping[object, Subject | GraphLike], beta: BetaLike) -> str:
    """The table. It may float, so it defines what it needs, and nothing for the text after it."""
    if not isinstance(given, Mapping) or not given:
        raise ValueError("A comparison needs a dict from names to graphs, analyses or families.")
    rows = [_row(out, name, subjects.as_subject(subject), beta) for name, subject in given.items()]
    out.turn_to(None, ())
    answered = [row for row in rows if not isinstance(row.mean, str)]
    shared = common([row.ranges for row in answered])
    rows = [row._replace(ranges=[c for c in row.ranges if c not in shared]) for row in rows]
    has_nodes = any(row.topic.node is not None for row in rows)
    titles = [r"$\text{level}$" if has_nodes else "$d^*$", r"$\mathrm{E}[S]$", r"$\mathrm{E}[T]$"]
    titles = [out.words(title) for title in titles]
    degree = max(map(width, [titles[0][1:-1], *(row.degree for row in rows)]))
    clock = max(map(width, [titles[1][1:-1], *(row.clock for row in rows)]))
    left = out.room - degree - clock - 3 * _GAP - 2
    wanted = (escape.width(r.name) + sum(8 + width(c[1:-1]) for c in r.ranges) for r in rows)
    sizes = (width(row.mean[0]) for row in answered if "\n" not in row.mean[0])
    widest = max([70, *(size for size in sizes if size < left - 45)])
    first = int(max(45, min(max(wanted) + 9, left - widest)))
    gap = f"@{{\\hspace{{{_GAP}pt}}}}"
    columns = rf"@{{\extracolsep{{\fill}}}}p{{{first}pt}}{gap}c{gap}c{gap}l@{{}}"
    foot = " ".join(_foot(out, rows, beta, shared))
    return "\n".join(
        [
            rf"\noindent\begin{{tabular*}}{{{out.room:g}pt}}{{{columns}}}",
            r"\toprule",
            rf"& {' & '.join(titles)} \\",
            r"\midrule",
            "\n\\addlinespace\n".join(_lines(row, first, left - first, out.room) for row in rows),
            r"\bottomrule",
            _across(rf"\footnotesize {foot}", out.room),
            r"\end{tabular*}",
        ]
    )


def _row(out: Writer, name: object, subject: Subject, beta: BetaLike) -> _Entry:
    topic = Topic(subject, beta)
    mean = _short(partial(topic.wait.mean, beta))
    if isinstance(mean, str) and is_regime_name(beta) and topic.wait.degree in (0, 1):
        mean = "no such regime"
    subjects.take_up(out, topic)
    wait, cell = topic.wait, _DASH
    shown = [mean] if isinstance(mean, Formula) else []
    clock = _short(lambda: wait.clock_law().mean()) if wait.model.equal else ""
    if isinstance(clock, Formula) and width(line := out.math(clock)) <= _WIDEST_CLOCK:
        shown, cell = [*shown, clock], line
    elif isinstance(clock, Formula) and not clock.free_symbols:
        shown, cell = [*shown, clock], number(clock.expr, 1).strip("$")
    forms: list[str] | str = mean if isinstance(mean, str) else []
    if isinstance(mean, Formula):
        displayed = layout.formula(where_of(mean), out.room, out.changes, None, out.nodes.math)
        forms = [displayed, out.math(mean)]
    degree = _DASH if topic.own_beta else out.math(wait.degree)
    return _Entry(name, topic, shown, out.conditions(*shown), degree, cell, forms)


def _short(result: Callable[[], Formula]) -> Formula | str:
    """A formula for a cell, or why there is none."""
    try:
        formula = result()
    except (NoFormula, TooLarge) as error:
        return "no formula" if isinstance(error, NoFormula) else "too large"
    where = where_of(formula)
    short = where.term_count() <= _MEAN_TERMS and written_length(where) <= 4 * _MEAN_TERMS
    return formula if short else "too long"


def _lines(row: _Entry, first: float, column: float, room: float) -> str:
    statuses = {formula.status for formula in row.shown}
    marks = "".join(mark for status, mark in _MARKS.items() if status in statuses)
    name = ", ".join([escape.text(row.name) + (f"$^{{{marks}}}$" if marks else ""), *row.ranges])
    words = [*map(escape.width, str(row.name).split()), *(width(c[1:-1]) for c in row.ranges)]
    above = ""
    if max(words, default=0) + 8 > first or sum(words) > 2.5 * first:
        name, above = "", f"{_across(name, room)} \\tabularnewline\n"
    start = rf"{above}\raggedright {name} & ${row.degree}$ & ${row.clock}$ &"
    if isinstance(row.mean, str):
        return rf"{start} {{\footnotesize {row.mean}}} \tabularnewline"
    displayed, on_one_line = row.mean
    for cell in rf"\displaystyle {displayed}", on_one_line:
        if "\n" not in cell and width(cell) <= column:
            return rf"{start} ${cell}$ \tabularnewline"
    if displayed.count("\n") > _MEAN_LINES + 1:
        return rf"{start} {{\footnotesize too long}} \tabularnewline"
    wide = rf"\multicolumn{{4}}{{@{{}}r@{{}}}}{{$\displaystyle {displayed}$}}"
    return f"{start} \\tabularnewline\n{wide} \\tabularnewline"


def _across(tex: str, room: float) -> str:
    return rf"\multicolumn{{4}}{{@{{}}p{{{room:g}pt}}@{{}}}}{{\raggedright {tex}}}"


def _foot(out: Writer, rows: list[_Entry], beta: BetaLike, shared: list[str]) -> list[str]:
    topics = [row.topic for row in rows]
    where = [f"in the {str(beta).strip().lower()} regime"] if is_regime_name(beta) else []
    if activation := next(filter(None, (topic.activation for topic in topics)), None):
        shared = [out.words("$g(Q) = #$", activation.expr), *shared]
    where += [f"for {listing(shared)}"] if shared else []
    term = r"$\mathrm{E}[T]$ is the leading term as $r \to \infty$#."
    first, foot = out.words(term, "".join(f", {words}" for words in where)), []
    if ("clock",) not in out.said:
        foot.append("$S$ is the time on a clock on which the slowest forks have rate $1$.")
    if any(topic.node is not None for topic in topics):
        foot.append("For a node, $S$ and $T$ end when it is active.")
        foot.append("A whole graph has the level $d^*$.")
    if any(topic.wait.target.time.given for topic in topics):
        foot.append("For a path, the means are conditional on it.")
    formulas = [formula for row in rows for formula in row.shown]
    if any(has_harmonic(where_of(f)) for f in formulas) and ("harmonic",) not in out.said:
        foot.append(HARMONIC)
    if any(row.clock == _DASH for row in rows):
        foot.append("A dash means too wide, unknown, or without a scale.")
    foot = [first, *map(out.words, foot)]
    foot += [f"{escape.text(r.name)}: {' '.join(r.topic.silent)}" for r in rows if r.topic.silent]
    for status, mark in _MARKS.items():
        if not (own := [formula for formula in formulas if formula.status == status]):
            continue
        words = status.capitalize()
        if status == "proved":
            words = out.words(
                r"Proved # for the mean of $\min(T, Kr)$; not peer reviewed",
                out.cite(*in_the_proof(own)),
            )
        foot.append(f"${mark}$~{words}.")
    return foot
