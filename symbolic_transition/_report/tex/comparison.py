"""One table of the means of several graphs or families."""

from collections.abc import Mapping
from typing import NamedTuple

from ..._analysis.transition import Timed
from ..._base.aliases import BetaLike
from ..._base.errors import NoFormula, TooLarge
from ..._formula.formula import Formula, where_of
from ..._formula.typeset import escape, layout
from ..._formula.typeset.metrics import width as width_of
from ..._graph.convert import GraphLike
from ..._theory.regime import Beta, Regime
from ..beside import degree_of
from . import subjects
from .subjects import Subject
from .tables import number
from .writer import conditions, math

_GAP = 12  # between columns
_MOST_TERMS = 24
_MARKS = {"conjectured": r"\dagger", "refuted": r"\ddagger"}


class _Row(NamedTuple):
    name: object
    ranges: list[str]
    degree: str
    clock: str
    mean: Formula | str  # or why there is none


def comparison(
    subjects: Mapping[object, Subject | GraphLike], beta: BetaLike, width: float = 360
) -> str:
    r"""Make a table of d*, E[S] and the leading term of E[T], with a row for each subject.

    A formula that is too wide for its column gets a line of its own. A family's range stands under
    its name, and a result that is not proved has a dagger.

    Parameters
    ----------
    subjects
        A dict from the name of each row to a graph, an analysis, a node, a path, a network of
        unequal nodes or a family. Names stay text.
    beta
        One exponent for all rows, or a regime. Each row then has its own range of β.
    width
        The most points that the table may take.

    Returns
    -------
    str
        One ``tabular``, which needs amsmath and booktabs.

    Examples
    --------
    >>> import symbolic_transition as st
    >>> table = comparison({"ring": st.families.ring(st.symbols.n)}, "subcritical", 246)
    >>> r"\frac{B}{2n}" in table
    True
    """
    room = layout.checked_width(width)
    if not isinstance(subjects, Mapping) or not subjects:
        raise ValueError("A comparison needs a dict from names to graphs, analyses or families.")
    about = Beta.read(beta, 2)
    named = isinstance(beta, str) and beta.strip().isalpha()
    rows = [_row(name, subject, beta) for name, subject in subjects.items()]
    degree = max(width_of(tex) for tex in ["d^*", *(row.degree for row in rows)])
    clock = max(width_of(tex) for tex in [r"\mathrm{E}[S]", *(row.clock for row in rows)])
    left = room - degree - clock - 3 * _GAP - 2
    wanted = (max([escape.width(r.name), *(width_of(c[1:-1]) for c in r.ranges)]) for r in rows)
    name = max(30, min(max(wanted), left * 0.45))
    lines = [line for row in rows for line in _lines(row, left - name, room)]
    regime = (
        rf"in the {about.regime.value} regime" if named else rf"for $\beta = {math(about.value)}$"
    )
    statuses = {row.mean.status for row in rows if isinstance(row.mean, Formula)}
    foot = [rf"Leading terms as $r \to \infty$, {regime}."]
    foot += [
        f"${mark}$~{status.capitalize()}." for status, mark in _MARKS.items() if status in statuses
    ]
    return "\n".join(
        [
            rf"\begin{{tabular*}}{{{room:g}pt}}{{@{{\extracolsep{{\fill}}}}p{{{int(name)}pt}}ccl@{{}}}}",
            r"\toprule",
            r"& $d^*$ & $\mathrm{E}[S]$ & $\mathrm{E}[T]$ \\",
            r"\midrule",
            *lines,
            r"\bottomrule",
            rf"\multicolumn{{4}}{{@{{}}p{{{room:g}pt}}@{{}}}}{{\footnotesize {' '.join(foot)}}}",
            r"\end{tabular*}",
        ]
    )


def _row(name: object, given: Subject | GraphLike, beta: BetaLike) -> _Row:
    subject = subjects.checked(given, "A comparison")
    d = subject.level if hasattr(subject, "level") else degree_of(subject)  # type: ignore[arg-type]
    mean: Formula | str
    ranges = []
    try:
        if d in (0, 1) and beta in (Regime.CRITICAL, Regime.SUPERCRITICAL):
            raise NoFormula("no such regime")
        mean = subject.mean(beta)
        ranges = [c for c in conditions(mean) if r"\beta" not in c]
        if where_of(mean).term_count() > _MOST_TERMS:
            mean = "too long"
    except (NoFormula, TooLarge) as error:
        mean = "too large" if isinstance(error, TooLarge) else "none" if d in (0, 1) else "unknown"
    clock, more = _clock(subject)
    return _Row(name, list(dict.fromkeys(ranges + more)), math(d), clock, mean)


def _clock(subject: Subject) -> tuple[str, list[str]]:
    """E[S], if it is known and short, and its range. Unequal nodes have no one scale for it."""
    try:
        mean = subject.clock.mean() if isinstance(subject, Timed) else None
    except (NoFormula, TooLarge):
        mean = None
    if mean is None or where_of(mean).term_count() > _MOST_TERMS:
        return r"\text{--}", []
    if width_of(tex := mean.inline()) <= 58:
        return tex + _mark(mean), conditions(mean)
    return (number(mean.expr, 1)[1:-1] if not mean.free_symbols else r"\text{--}"), []


def _lines(row: _Row, column: float, room: float) -> list[str]:
    name = " ".join([escape.text(row.name), *(rf"\newline{{\small {c}}}" for c in row.ranges)])
    start = rf"\raggedright {name} & ${row.degree}$ & ${row.clock}$ &"
    if isinstance(row.mean, str):
        return [rf"{start} {row.mean} \tabularnewline\addlinespace"]
    tex, mark = row.mean.latex(room), _mark(row.mean)
    if "aligned" not in tex and width_of(tex + mark) <= column:
        return [rf"{start} $\displaystyle {tex}{mark}$ \tabularnewline\addlinespace"]
    tex = row.mean.latex(max(room - 14, 200)) + mark
    wide = (
        rf"\multicolumn{{4}}{{@{{}}r@{{}}}}{{$\displaystyle {tex}$}} \tabularnewline\addlinespace"
    )
    return [rf"{start} \tabularnewline", wide]


def _mark(formula: Formula) -> str:
    return rf"\;{{}}^{_MARKS[formula.status]}" if formula.status in _MARKS else ""
