"""A short article on one subject: the model, the results, their derivation and the nodes."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from ... import __version__
from ..._analysis.analysis import Analysis
from ..._analysis.signature import Signature
from ..._analysis.subject import Subject
from ..._base.aliases import BetaLike, Data, NumberLike, PerNode
from ..._base.errors import NoFormula, TooLarge
from ..._base.numbers import MODEL
from ..._formula.result import grounds_of
from ..._formula.typeset import escape
from ..._model.regime import Regime
from ..._readers.convert import GraphLike
from ..scenario import Scenario, beside
from . import derivation, figures, passages, proposition, subjects, tables, waits
from .proposition import Item, Results
from .subjects import Topic
from .words import listing, rounded
from .writer import Writer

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
    analysis: Subject | GraphLike,
    width: float = 360,
    *,
    beta: BetaLike | PerNode | None = None,
    values: Mapping[str, NumberLike] | None = None,
    body: bool = False,
    source: str | None = None,
    names: Mapping[Any, str] | None = None,
) -> str:
    r"""Write a short article: the model, the results, their derivation and the wait of each node.

    What is too long, or past the budget, is left out, and the last section says so. The result is
    ASCII. ``beta`` and ``names`` are as in :func:`proposition`.

    Parameters
    ----------
    analysis
        Any subject, or a graph. Only a whole graph gets the tables of paths and of nodes.
    values
        Values for parameters, by name. With ``r``, a prediction stands beside the leading term.
    body
        Whether to leave out the preamble and the title, for ``\input``.
    source
        Where the graph came from. Of a path, only the file's name is printed.
    """
    topic = Topic(subjects.as_subject(analysis), beta, None, values or {})
    out, wait = Writer(width, names), topic.wait
    subjects.take_up(out, topic, derivation.letters(topic))
    file, dashes, options = (source or "").partition(" --")
    name = re.split(r"[/\\]", file.rstrip("/\\"))[-1]
    found = list(proposition.items(topic))
    _model(out, topic)
    results = _results(out, topic, found)
    near = _at_r(out, topic) if "r" in topic.values else None
    if solved := [item for item in found if item.mean is not None]:
        _section(out, "Derivation")
        derivation.derive(out, topic, solved)
    is_whole = wait.graph is not None and wait.target.node is None and wait.target.order is None
    if is_whole and solved and wait.model.equal and wait.degree != 0:
        _paths(out, Analysis(wait.briefly()))
    if is_whole:
        _section(out, "The nodes")
        waits.table(out, topic, near)
    _ending(out, topic, results, name + dashes + options)
    if body:
        return f"% Needs \\usepackage{{amsmath,booktabs,tikz}}.\n{out.text()}"
    author = rf"\parbox{{0.8\textwidth}}{{\centering {escape.text(name)}}}" if name else ""
    return f"{_PREAMBLE % (out.room, author)}{out.text()}\\end{{document}}\n"


def _section(out: Writer, title: str) -> None:
    out.paragraph()
    out.add(rf"\section*{{{title}}}")


def _model(out: Writer, topic: Topic) -> None:
    _section(out, "The model")
    subjects.prepare(out, topic)
    out.paragraph()
    subjects.introduce(out, topic)
    if topic.wait.graph is not None:
        try:
            out.centred(figures.graph(topic.subject, out.room))
            out.say("The nodes of $U$ are filled.")
        except NoFormula:
            out.left_out.append("the picture of the graph")


def _results(out: Writer, topic: Topic, found: list[Item]) -> Results:
    """Write the propositions, with each law that is long or less sure by itself."""
    _section(out, "Results")
    results = proposition.results_of(found)
    brief = [proposition.in_brief(out, item) for item in found]
    pairs = zip(found, brief, strict=True)
    laws = [Item(a.regime, None, a.tail) for a, b in pairs if a.tail is not b.tail]
    if results:
        proposition.state(out, topic, [*brief, *laws])
    else:
        out.say("Here #.", subjects.degree(out, topic))
        out.left_out += [f"the {item.regime} mean" for item in found]
    out.add(*(out.note(str(item.missing)) for item in found if isinstance(item.missing, NoFormula)))
    if topic.wait.model.equal and any(item.regime != Regime.SUPERCRITICAL for item in found):
        if any(isinstance(item.missing, TooLarge) for item in found):
            _estimate(out, topic)
        elif any(item.tail is not None or topic.wait.degree == 0 for item in found):
            results["clock"] = topic.wait.clock_law().mean()
    return results


def _estimate(out: Writer, topic: Topic) -> None:
    graph = topic.wait.graph
    samples = 0 if graph is None else min(1000, int(_SAMPLED_EDGES / graph.number_of_edges()))
    if samples >= 30 and topic.wait.target.order is None:
        found = topic.wait.estimate(samples, 0)
        rate = topic.regimes.get(Regime.SUBCRITICAL, Regime.SUBCRITICAL)
        fork = Signature([(topic.wait.degree, 1)]).mean(rate)
        passages.tell(out, "clock")
        out.say(
            r"The subcritical mean is $\mathrm{E}[S] \cdot #$ to leading order. From # sampled "
            r"paths, $\mathrm{E}[S]$ is about $#$, with a standard error of $#$.",
            out.math(fork),
            f"{samples:,}",
            f"{found.value:.6f}",
            f"{found.standard_error:.6f}",
        )


def _at_r(out: Writer, topic: Topic) -> Scenario | None:
    """The prediction beside the leading term, at the one β that is a number."""
    at = topic.regimes.get("critical", next(iter(topic.regimes.values())))
    out.paragraph()
    if (near := beside(topic.wait, at, topic.values)) is None:
        out.say(
            r"There is no prediction at the given $r$: it needs a graph and a value for $\beta$."
        )
        return None
    numbers = listing(out.words("$# = #$", MODEL.get(k, k), v) for k, v in near.values.items())
    found = near.prediction
    out.say(
        "In the # regime at #, #a race between the forks at this $r$ predicts a mean of #, with a "
        "standard error of #.",
        topic.wait.regime(at).value,
        numbers,
        "" if near.leading is None else f"the leading term is {rounded(near.leading)}, and ",
        rounded(found.mean),
        rounded(found.standard_error, 2),
    )
    if near.apart:
        out.say(r"The two are more than 20\% apart, so the leading term misleads here.")
    out.add(*(out.note(sentence) for sentence in found.notes))
    return near if len(topic.regimes) == 1 else None


def _paths(out: Writer, analysis: Analysis) -> None:
    try:
        table = tables.signatures(analysis, out.room, slow=True, names=out.changes)
    except TooLarge:
        out.left_out.append("the table of paths")
        return
    out.paragraph()
    passages.tell(out, "clock")
    out.say(
        "The same results can be read path by path. Along a path, $S$ adds an exponential of rate "
        "$n_k$ for each step $k$ at which $n_k$ forks of degree $d_k = d^*$ race. Grouped by those "
        "steps, the paths are as follows."
    )
    out.centred(table)


def _ending(out: Writer, topic: Topic, results: Results, source: str) -> None:
    _section(out, "Notes")
    out.add(r"\small\parskip=0.5ex")
    graph, engine = topic.wait.graph, topic.wait.target.engine
    said = {"", *topic.wait.notes}
    for title, formula in results.items():
        out.paragraph()
        out.say(r"\noindent The #. \emph{Status: #.}", title, formula.status)
        grounds = {ground.note: ground for ground in grounds_of(formula)}
        for sentence in (sentence for sentence in formula.notes if sentence not in said):
            ground = grounds.get(sentence)
            if ground and ground.cites:
                out.add(out.note(ground.text, *ground.cites))
            else:
                out.add(out.note(sentence))
        said.update(formula.notes)
    if out.left_out:
        out.paragraph()
        out.say(r"\noindent Left out as too large: #.", listing(dict.fromkeys(out.left_out), 20))
    options: Data = {}
    if engine:
        options |= {"counting": engine.counting, "budget": f"{engine.budget:,.0f}"}
    if topic.beta is not None and not topic.own_beta:
        options["activation" if topic.activation else "beta"] = topic.beta
    chosen = ", ".join(f"{key} = {value}" for key, value in (options | dict(topic.values)).items())
    origin = (f" from {source}" if source else "") + (f", with {chosen}" if chosen else "")
    read = graph.notes if graph else ()
    out.paragraph()
    out.add(
        r"\noindent",
        *(tex for tex in map(escape.text, read) if tex not in topic.silent),
        *(out.note(sentence) for sentence in topic.wait.notes if sentence not in read),
        escape.text(f"Made by symbolic-transition {__version__}{origin}."),
    )
