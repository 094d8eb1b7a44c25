"""A whole report on one graph."""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from ... import __version__
from ..._analysis.analysis import Analysis, briefly, engine_of
from ..._analysis.signature import Signature
from ..._base.aliases import BetaLike, Data
from ..._base.errors import TooLarge
from ..._formula.formula import Formula, where_of
from ..._formula.typeset import escape
from ..._formula.typeset.layout import checked_width
from ..._theory.regime import Regime
from ..summary import betas
from . import figures, tables

_MOST_TERMS = 80
_MOST_CHARACTERS = 1800  # of LaTeX, in one formula
_DIGITS_IN_BLOCKS = re.compile(r"\d{12} \\cdot 10\^")
_MOST_PANELS = 12
_SAMPLED_EDGES = 5e6  # the work of an estimate

_PREAMBLE = r"""\documentclass[11pt]{article}
\usepackage{amsmath,booktabs,tikz}
\setlength{\textwidth}{%gpt}
\setlength{\oddsidemargin}{\dimexpr(\paperwidth-\textwidth)/2-1in\relax}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
\begin{document}
"""
_MATH_IN_NOTES = {"d*": "$d^*$", "n_k": "$n_k$", "P(X > 1) = 0": r"$\mathrm{P}(X > 1) = 0$"}


def report(
    analysis: Analysis,
    width: float = 360,
    *,
    beta: BetaLike | None = None,
    values: Mapping[str, Any] | None = None,
    body: bool = False,
    source: str | None = None,
) -> str:
    """A LaTeX document on a graph: d*, the regimes, the means, the laws and the paths.

    ``beta`` keeps one regime, and ``values`` fixes parameters. With ``body`` there is no preamble,
    for ``\\input``. ``source`` says where the graph came from. What is too long, or past the
    budget, is left out, and the report says so.
    """
    if not isinstance(analysis, Analysis):
        raise ValueError("A report needs the result of analyze(graph).")
    writer = _Writer(analysis, checked_width(width), beta, dict(values or {}))
    parts = [*writer.graph(), *writer.results(), *writer.paths(), *writer.ending(source)]
    text = "\n\n".join([r"\begingroup\raggedright", *parts, "\\endgroup\n"])
    if body:
        return f"% Needs \\usepackage{{amsmath,booktabs,tikz}}.\n{text}"
    return f"{_PREAMBLE % writer.width}{text}\\end{{document}}\n"


class _Writer:
    def __init__(
        self, analysis: Analysis, width: float, beta: BetaLike | None, values: dict[str, Any]
    ) -> None:
        self.a, self.width, self.beta, self.values = analysis, width, beta, values
        self.betas = betas(analysis, beta)
        self.left_out: list[str] = []

    def graph(self) -> Iterator[str]:
        a, graph = self.a, self.a.graph
        yield r"\section*{The graph}"
        yield (
            f"The network starts with $U$ active, and $T$ is the time until $V$ is. Here "
            f"$|U| = {len(graph.U)}$ and $|V| = {len(graph.V)}$, and the number of edges is "
            f"{graph.number_of_edges()}. {' '.join(map(escape.text, graph.notes))} "
            f"{' '.join(map(_note, a.notes[len(graph.notes) :]))}"
        )
        yield from self.centred(
            "the picture of the graph", lambda: figures.graph(graph, self.width)
        )
        yield f"The maximum least degree is $d^* = {a.d_star}$."
        if a.d_star > 1:
            yield (
                rf"The network is subcritical for $\beta < {a.critical_beta}$, critical for "
                rf"$\beta = {a.critical_beta}$, and supercritical for $\beta > {a.critical_beta}$."
            )

    def results(self) -> Iterator[str]:
        a = self.a
        yield r"\section*{The clock}"
        yield (
            "Along an admissible path, the clock $S$ adds independent exponentials of rate $n_k$ "
            "over the steps of degree $d^*$. Averaged over paths, it depends on the graph alone."
        )
        try:
            clock = a.clock
        except TooLarge:
            yield from self.estimate()
            self.betas = {k: at for k, at in self.betas.items() if k == Regime.SUPERCRITICAL}
        else:
            yield from self.shown({"the mean of $S$": clock.mean(), "the law of $S$": clock.sf()})
            if clock.mean().expr.q > 1000:
                yield f"The mean of $S$ is {tables.number(clock.mean().expr, 1)}."
        for regime, at in self.betas.items():
            yield rf"\section*{{The {regime} regime}}"
            yield from self.shown({f"the {regime} mean": a.mean(at).subs(self.values)}, "The mean:")
            if "the subcritical mean" in self.left_out and regime == Regime.SUBCRITICAL:
                fork = Signature([(a.d_star, 1)]).mean(at).subs(self.values).latex(self.width)
                yield f"Its leading term is the mean of $S$ times \\[{fork}.\\]"
            if a.d_star:
                law = a.law(at).subs(self.values)
                shown = {f"the {regime} law": law.sf(), f"the {regime} density": law.pdf()}
                yield from self.shown(shown, "The law on the scale of the mean, and its density:")

    def estimate(self) -> Iterator[str]:
        self.left_out.append("the exact clock and all that needs it (past the budget)")
        samples = min(1000, int(_SAMPLED_EDGES / self.a.graph.number_of_edges()))
        if samples >= 30:
            found = self.a.estimate(samples, 0)
            yield (
                rf"The mean of $S$ is about ${found.value:.6f} \pm {found.standard_error:.6f}$. "
                + " ".join(map(_note, found.notes))
            )

    def paths(self) -> Iterator[str]:
        a = self.a
        brief = briefly(a)
        yield r"\section*{The paths}"
        try:
            yield f"The number of admissible paths is {tables.number(brief.count_paths(), 20)}."
            table = tables.signatures(brief, self.width)
            yield "Grouped by signature, with the steps of degree $d^*$ in bold, they are:"
            yield _centred(table)
        except TooLarge:
            self.left_out.append("the full list of paths")
        if len(a.graph.V) <= _MOST_PANELS:
            intro = "The algorithm's choices, with their degrees, and each branch's probability:"
            yield from self.centred("the tree", lambda: figures.tree(a, self.width), intro)
        else:
            self.left_out.append("the tree of choices")
        path = a.sample_path(0)
        yield f"One path, whose probability is {tables.number(path.probability, 20)}:"
        yield _centred(tables.steps(path, self.width, most=_MOST_PANELS))
        if len(a.graph.V) <= _MOST_PANELS and len(a.graph.U) <= 2 * _MOST_PANELS:
            yield figures.shrinking(path, self.width)
            yield r"\nopagebreak The graph along that path. The fork that completes is bold."
        else:
            self.left_out.append("the pictures of the shrinking graph")

    def ending(self, source: str | None) -> Iterator[str]:
        yield r"\section*{About this report}"
        if self.left_out:
            yield f"Left out as too large: {'; '.join(self.left_out)}."
        options: Data = {"counting": self.a.counting, "budget": f"{engine_of(self.a).budget:,.0f}"}
        options |= ({} if self.beta is None else {"beta": self.beta}) | self.values
        listing = ", ".join(f"{key} = {value}" for key, value in options.items())
        origin = f" from {source}" if source else ""
        yield escape.text(f"Made by symbolic-transition {__version__}{origin}, with {listing}.")
        yield (
            "Theorem numbers refer to Borst, den Hollander, Nardi and Sfragara, "
            r"\emph{Wireless random-access networks with bipartite interference graphs}."
        )

    def shown(self, formulas: Mapping[str, Formula], intro: str = "") -> Iterator[str]:
        """Statements of results that share a status, then that status."""
        lines: list[str] = []
        for title, formula in formulas.items():
            short = where_of(formula).term_count() <= _MOST_TERMS
            short &= not any("{array}" in line for line in lines)  # one table is enough
            statement = formula.statement(self.width) if short else ""
            if 0 < len(statement) <= _MOST_CHARACTERS and not _DIGITS_IN_BLOCKS.search(statement):
                lines.append(statement)
            else:
                self.left_out.append(title)
        lines = lines or ["too long for this report." if intro else "Its law is too long to show."]
        notes = " ".join(map(_note, formula.notes))
        status = rf"{{\small\emph{{Status: {formula.status}.}} {notes}\par}}"
        yield "\n".join([intro, *lines, status]).strip()

    def centred(self, title: str, draw: Callable[[], str], intro: str = "") -> Iterator[str]:
        try:
            yield f"{intro}\n{_centred(draw())}".strip()
        except ValueError:  # too large to draw
            self.left_out.append(title)


def _centred(tex: str) -> str:
    return f"\\begin{{center}}\n{tex}\n\\end{{center}}"


def _note(note: str) -> str:
    pieces = re.split(f"({'|'.join(map(re.escape, _MATH_IN_NOTES))})", note)
    return "".join(_MATH_IN_NOTES.get(piece) or escape.text(piece) for piece in pieces)
