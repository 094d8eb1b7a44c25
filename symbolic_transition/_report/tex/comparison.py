"""One table of the means of several graphs or families."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

from ..._analysis.transition import Timed
from ..._base.aliases import BetaLike
from ..._base.errors import NoFormula, TooLarge
from ..._formula.formula import Formula, where_of
from ..._formula.text import written_length
from ..._formula.typeset import escape, layout
from ..._formula.typeset.metrics import width as width_of
from ..._readers.convert import GraphLike
from ..._theory.regime import Beta, Regime
from ..beside import degree_of
from . import subjects
from .subjects import Subject
from .tables import number
from .writer import HARMONIC, conditions, math

_GAP = 7  # between columns
_MOST_TERMS, _MOST_LINES, _WIDEST_CLOCK = 24, 5, 58
_MARKS = {"conjectured": r"\dagger", "refuted": r"\ddagger"}


class _Row(NamedTuple):
    name: object
    marks: str
    ranges: list[str]
    degree: str
    clock: str
    mean: Formula | str  # or why there is none


def comparison(
    subjects: Mapping[object, Subject | GraphLike], beta: BetaLike, width: float = 360
) -> str:
    r"""Make a table of d*, E[S] and the leading term of E[T], with a row for each subject.

    A formula that is too wide for its column gets a line of its own. A family's range follows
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
    named = about.regime if isinstance(beta, str) and beta.strip().isalpha() else None
    rows = [_row(name, subject, beta, named) for name, subject in subjects.items()]
    degree = max(width_of(tex) for tex in ["d^*", *(row.degree for row in rows)])
    clock = max(width_of(tex) for tex in [r"\mathrm{E}[S]", *(row.clock for row in rows)])
    left = room - degree - clock - 3 * _GAP - 2
    wanted = (escape.width(r.name) + sum(8 + width_of(c[1:-1]) for c in r.ranges) for r in rows)
    sizes = (width_of(row.mean.latex(1e6)) for row in rows if isinstance(row.mean, Formula))
    widest = max([60, *(size for size in sizes if size < left - 45)])
    name = int(max(45, min(max(wanted) + 9, left - widest)))
    body = "\n\\addlinespace\n".join(_lines(row, name, left - name, room) for row in rows)
    regime = (
        f"in the {about.regime.value} regime" if named else rf"for $\beta = {math(about.value)}$"
    )
    foot = [rf"$\mathrm{{E}}[T]$ is the leading term as $r \to \infty$, {regime}."]
    foot += [r"Here $\theta = d^*B^{1 - d^*}$."] * (r"\theta" in body)
    foot += [HARMONIC] * ("H_{" in body)
    foot += ["A dash means too wide, unknown, or without a scale."] * (r"\text{--}" in body)
    foot += [f"${mark}$~{word.capitalize()}." for word, mark in _MARKS.items() if mark in body]
    gap = f"@{{\\hspace{{{_GAP}pt}}}}"
    columns = rf"@{{\extracolsep{{\fill}}}}p{{{name}pt}}{gap}c{gap}c{gap}l@{{}}"
    return "\n".join(
        [
            rf"\noindent\begin{{tabular*}}{{{room:g}pt}}{{{columns}}}",
            r"\toprule",
            r"& $d^*$ & $\mathrm{E}[S]$ & $\mathrm{E}[T]$ \\",
            r"\midrule",
            body,
            r"\bottomrule",
            rf"\multicolumn{{4}}{{@{{}}p{{{room:g}pt}}@{{}}}}"
            rf"{{\footnotesize\raggedright {' '.join(foot)}}}",
            r"\end{tabular*}",
        ]
    )


def _row(name: object, given: Subject | GraphLike, beta: BetaLike, regime: Regime | None) -> _Row:
    subject = subjects.checked(given, "A comparison")
    d, clock = degree_of(subjects.network_of(subject)), None
    lacks_regime = regime in (Regime.CRITICAL, Regime.SUPERCRITICAL) and d in (0, 1)
    mean = "no such regime" if lacks_regime else _short(partial(subject.mean, beta))
    if isinstance(subject, Timed):  # the clock of unequal nodes has no scale of its own
        clock = _short(lambda: subject.clock.mean())
    shown, tex = [mean] if isinstance(mean, Formula) else [], r"\text{--}"
    if isinstance(clock, Formula) and width_of(line := clock.inline()) <= _WIDEST_CLOCK:
        shown, tex = [*shown, clock], line
    elif isinstance(clock, Formula) and not clock.free_symbols:
        shown, tex = [*shown, clock], number(clock.expr, 1).strip("$")
    ranges = [c for c in conditions(*shown) if r"\beta" not in c]
    marks = "".join(mark for word, mark in _MARKS.items() if any(f.status == word for f in shown))
    return _Row(name, marks, ranges, math(d), tex, mean)


def _short(result: Callable[[], Formula]) -> Formula | str:
    """A formula for a cell, or why there is none."""
    try:
        formula = result()
    except (NoFormula, TooLarge) as error:
        return "no formula" if isinstance(error, NoFormula) else "too large"
    where = where_of(formula)
    short = where.term_count() <= _MOST_TERMS and written_length(where) <= 4 * _MOST_TERMS
    return formula if short else "too long"


def _lines(row: _Row, first: float, column: float, room: float) -> str:
    name = escape.text(row.name) + f"$^{{{row.marks}}}$" * bool(row.marks)
    name, above = ", ".join([name, *row.ranges]), ""
    words = [*map(escape.width, str(row.name).split()), *(width_of(c[1:-1]) for c in row.ranges)]
    if max(words, default=0) + 8 > first or sum(words) > 2.5 * first:
        whole = rf"\multicolumn{{4}}{{@{{}}p{{{room:g}pt}}@{{}}}}"
        name, above = "", f"{whole}{{\\raggedright {name}}} \\tabularnewline\n"
    start = rf"{above}\raggedright {name} & ${row.degree}$ & ${row.clock}$ &"
    if isinstance(row.mean, str):
        return rf"{start} {{\footnotesize {row.mean}}} \tabularnewline"
    tex = layout.formula(where_of(row.mean), room, {})
    spelt_out = row.mean.latex(room)
    tex = tex if "aligned" in spelt_out else spelt_out
    for cell in rf"\displaystyle {tex}", row.mean.inline():
        if "aligned" not in cell and width_of(cell) <= column:
            return rf"{start} ${cell}$ \tabularnewline"
    if tex.count("\n") > _MOST_LINES + 1:
        return rf"{start} {{\footnotesize too long}} \tabularnewline"
    wide = rf"\multicolumn{{4}}{{@{{}}r@{{}}}}{{$\displaystyle {tex}$}}"
    return f"{start} \\tabularnewline\n{wide} \\tabularnewline"
