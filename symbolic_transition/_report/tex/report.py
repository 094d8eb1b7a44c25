"""A short article on one graph: the model, the results, their derivation and the nodes."""

import re
from collections.abc import Mapping

from ... import __version__
from ..._analysis.analysis import Analysis, analyze, briefly, engine_of
from ..._analysis.signature import Signature
from ..._analysis.unequal import Unequal, barriers_of
from ..._base.aliases import BetaLike, Data, NumberLike, PerNode
from ..._base.errors import TooLarge
from ..._base.numbers import MODEL
from ..._formula.formula import Formula
from ..._formula.typeset import escape
from ..._graph.per_node import is_per_node
from ..._theory.regime import Regime
from ..beside import Beside, Subject, beside
from ..summary import betas
from . import derivation, figures, proposition, subjects, tables, unequal, waits
from .proposition import Case
from .writer import PAPER, Writer, listing, math, note, stated

_SAMPLED_EDGES = 5e6  # the work of an estimate

_PREAMBLE = r"""\documentclass[11pt]{article}
\usepackage{amsmath,booktabs,tikz}
\setlength{\textwidth}{%gpt}
\setlength{\oddsidemargin}{\dimexpr(\paperwidth-\textwidth)/2-1in\relax}
\title{The transition time of a random-access network}
\author{%s}\date{}
\begin{document}
\maketitle
"""


def report(
    analysis: Analysis | Unequal,
    width: float = 360,
    *,
    beta: BetaLike | PerNode | None = None,
    values: Mapping[str, NumberLike] | None = None,
    body: bool = False,
    source: str | None = None,
) -> str:
    r"""Write a short article: the model, the results, their derivation and the wait of each node.

    What is too long, or past the budget, is left out, and the last section says so.

    Parameters
    ----------
    analysis
        The result of :func:`analyze`, or a network of unequal nodes.
    width
        The width of the text, in points.
    beta
        An exponent or a regime, to keep one of the three.
    values
        Values for parameters, by name. With ``r``, a prediction stands beside the leading term.
    body
        Whether to leave out the preamble and the title, for ``\input``.
    source
        Where the graph came from. Of a path, only the file's name is printed.

    Returns
    -------
    str
        LaTeX in ASCII, which needs amsmath, booktabs and tikz.
    """
    if not isinstance(analysis, Subject):
        raise ValueError("A report needs the result of analyze(graph), or of its unequal(...).")
    values = dict(values or {})
    beta = values.pop("beta", beta)
    subjects.checked(analysis, "A report")
    out = Writer(width, {name: value for name, value in values.items() if name != "r"})
    file, dashes, options = (source or "").partition(" --")
    name = re.split(r"[/\\]", file.rstrip("/\\"))[-1]
    found = list(proposition.cases(analysis, beta, out.values))
    regimes = betas(analysis, beta)
    solved = {case.regime: regimes[case.regime] for case in found if case.mean is not None}
    _model(out, analysis, beta)
    statuses = _results(out, analysis, found)
    near = _at_r(out, analysis, regimes, values) if "r" in values else None
    _derivation(out, analysis, solved)
    _section(out, "The nodes")
    waits.table(out, analysis, beta, near)
    _ending(out, analysis, statuses, beta, values, name + dashes + options)
    if body:
        return f"% Needs \\usepackage{{amsmath,booktabs,tikz}}.\n{out.text()}"
    author = rf"\parbox{{0.8\textwidth}}{{\centering {escape.text(name)}}}" if name else ""
    return f"{_PREAMBLE % (out.room, author)}{out.text()}\\end{{document}}\n"


def _section(out: Writer, title: str) -> None:
    out.paragraph(rf"\section*{{{title}}}")


def _model(out: Writer, subject: Subject, beta: BetaLike | PerNode | None) -> None:
    _section(out, "The model")
    out.say(
        f"We use the model and the theorem numbers of {PAPER}.",
        f"The interference graph has the sides $U$ and $V$, with {subjects.size(subject.graph)}.",
    )
    try:
        out.centred(figures.graph(subject.graph, out.room))
        out.say("The nodes of $U$ are filled.")
    except ValueError:
        out.left_out.append("the picture of the graph")
    out.say(
        "An active node drains its queue at speed $c$, and switches off at rate $1$. An inactive "
        r"one with no active neighbour switches on at rate $BQ^\beta$ in $U$ and $B'Q^{\beta'}$ in "
        r"$V$, where $Q$ is its queue. Work arrives at the mean rates $\rho_U$ and $\rho_V$, and "
        r"the queues start at $\gamma_U r$ and $\gamma_V r$.",
        *(subjects.unequal(subject, beta) if isinstance(subject, Unequal) else ()),
        subjects.time(subject),
        subjects.hypotheses(subject, beta),
    )
    out.paragraph(derivation.ALGORITHM)
    if isinstance(subject, Analysis):
        derivation.speed(out, subject)


def _results(out: Writer, subject: Subject, found: list[Case]) -> list[str]:
    """Write the proposition and the conjecture. Returns a sentence on the status of each result."""
    _section(out, "Results")
    results = {f"The {case.regime} mean": case.mean for case in found}
    if any(case.mean is not None for case in found):
        proposition.state(out, found, ["Consider the network above."])
    for case in found:
        if case.mean is None:
            out.say("" if isinstance(case.missing, TooLarge) else note(str(case.missing)))
            out.left_out += [f"the {case.regime} mean"] * all(c.mean is None for c in found)
        elif case.tail is not None:
            results[f"The {case.regime} law"] = case.tail
            if not (case.is_constant or case.is_brief(case.mean.status == "conjectured")):
                _law(out, case.regime, case.tail)
    if isinstance(subject, Analysis) and any(case.regime != "supercritical" for case in found):
        if any(isinstance(case.missing, TooLarge) for case in found):
            _estimate(out, subject)
        else:
            results["The clock"] = subject.clock.mean()
    out.harmonic()
    said, statuses = set(_notes(subject)), []
    for title, formula in results.items():
        if formula is not None:
            notes = " ".join(note(n) for n in formula.notes if n not in said)
            statuses.append(rf"{title}. \emph{{Status: {formula.status}.}} {notes}")
            said.update(formula.notes)
    return statuses


def _notes(subject: Subject) -> tuple[str, ...]:
    """What there is to say of the graph, and of how it was read."""
    return (subject if isinstance(subject, Analysis) else analyze(subject.graph)).notes


def _law(out: Writer, regime: str, tail: Formula) -> None:
    kind = proposition.environment(tail)
    intro = [*proposition.opened(kind), rf"In the {regime} regime, as $r \to \infty$,"]
    out.paragraph()
    if out.show("\n".join(intro), stated(tail)):
        out.say(rf"\end{{{kind}}}")
    else:
        out.left_out.append(f"the {regime} law")


def _estimate(out: Writer, a: Analysis) -> None:
    samples = min(1000, int(_SAMPLED_EDGES / a.graph.number_of_edges()))
    if samples >= 30:
        found = a.estimate(samples, 0)
        fork = Signature([(a.d_star, 1)]).mean(Regime.SUBCRITICAL).subs(out.values)
        out.say(
            rf"The subcritical mean is $\mathrm{{E}}[S] \cdot {fork.inline()}$ to leading order, "
            "where the clock $S$ adds an exponential of rate $n$ for each step at which $n$ forks "
            rf"of degree $d^*$ race. From {samples:,} sampled paths, $\mathrm{{E}}[S]$ is about "
            f"${found.value:.6f}$, with a standard error of ${found.standard_error:.6f}$."
        )


def _at_r(
    out: Writer, subject: Subject, regimes: Data, values: Mapping[str, NumberLike]
) -> Beside | None:
    """The prediction beside the leading term, at the one β that is a number."""
    at = regimes.get("critical", next(iter(regimes.values())))
    if (near := beside(subject, at, values)) is None:
        out.paragraph(r"There is no prediction at the given $r$: it needs a number for $\beta$.")
        return None
    numbers = listing(f"${math(MODEL.get(k, k))} = {math(v)}$" for k, v in near.values.items())
    found, regime = near.prediction, subject.regime(at).value
    leading = (
        "" if near.leading is None else f"the leading term is {tables.rounded(near.leading)}, and "
    )
    out.paragraph(
        f"In the {regime} regime at {numbers}, {leading}a race between the forks at this $r$ "
        f"predicts a mean of {tables.rounded(found.mean)}, with a standard error of "
        f"{tables.rounded(found.standard_error, 2)}.",
        r"The two are more than 20\% apart, so the leading term misleads here." * near.apart,
        *map(note, found.notes),
    )
    return near if len(regimes) == 1 else None


def _derivation(out: Writer, subject: Subject, regimes: Data) -> None:
    if not regimes:
        return
    _section(out, "Derivation")
    if isinstance(subject, Unequal):
        unequal.derive(out, subject, list(regimes.values()), result=False)
        return
    derivation.derive(out, subject, regimes, results=False)
    try:
        table = tables.signatures(briefly(subject), out.room, slow=True) if subject.d_star else ""
    except TooLarge:
        out.left_out.append("the table of paths")
        return
    if table:
        out.paragraph(
            "The same results can be read path by path. Along a path, the clock $S$ adds an "
            "exponential of rate $n_k$ for each step $k$ at which $n_k$ forks of degree "
            "$d_k = d^*$ race. Grouped by those steps, the paths are as follows."
        )
        out.centred(table)


def _ending(
    out: Writer,
    subject: Subject,
    statuses: list[str],
    beta: BetaLike | PerNode | None,
    values: Mapping[str, NumberLike],
    source: str,
) -> None:
    _section(out, "Notes")
    out.say(r"\small\parskip=0.5ex")
    for status in statuses:
        out.paragraph(rf"\noindent {status}")
    if out.left_out:
        out.paragraph(
            rf"\noindent Left out as too large: {listing(dict.fromkeys(out.left_out), 20)}."
        )
    engine = engine_of(subject) if isinstance(subject, Analysis) else barriers_of(subject, 1).engine
    options: Data = {"counting": engine.counting, "budget": f"{engine.budget:,.0f}"}
    options |= {**({} if beta is None or is_per_node(beta) else {"beta": beta}), **values}
    chosen = ", ".join(f"{key} = {value}" for key, value in options.items())
    origin = f" from {source}" if source else ""
    read = subject.graph.notes
    out.paragraph(
        r"\noindent",
        *map(escape.text, read),
        *map(note, _notes(subject)[len(read) :]),
        escape.text(f"Made by symbolic-transition {__version__}{origin}, with {chosen}."),
    )
