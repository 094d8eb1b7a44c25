"""Prose with displayed equations, in a document that remembers what it has said."""

from __future__ import annotations

import copy
import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence

import sympy
from sympy import Basic

from ... import symbols
from ..._formula.formula import Formula, heading_of, where_of
from ..._formula.parts import Numbered, Part, grouped
from ..._formula.powers import Harmonic
from ..._formula.provenance import Citation
from ..._formula.setting import Setting
from ..._formula.typeset import escape, layout
from ..._formula.typeset.heading import Heading
from ..._formula.typeset.lines import for_babel
from ..._formula.typeset.names import NameChanges, Names
from ..._formula.where import Where
from ..._graph.interference import InterferenceGraph
from .words import NodeNames, listing

#: A value, and all that is printed around it.
Equation = tuple[Where, Heading]

#: The works that a document can cite, as it names them where it has no bibliography.
WORKS = {
    "paper": "Borst et al.",
    "proof": "the manual of symbolic-transition",
    "random-graphs": "the manual of symbolic-transition, on random graphs",
}

HARMONIC = r"Here $H_j = 1 + 1/2 + \dots + 1/j$."

_ALWAYS = sympy.symbols("B c r x beta rho_U gamma_U rho_V gamma_V G Q S T U V")
_DISPLAY_TERMS, _DISPLAY_CHARACTERS = 80, 1800  # the most in one display
_DIGITS_IN_BLOCKS = re.compile(r"\d{12} \\cdot 10\^")
_NOTE_MATH = {"d* >= 2": r"d^* \ge 2", "d*": "d^*", "n_k": "n_k", "E[S]": r"\mathrm{E}[S]"}
_NOTE_MATH |= {"P(X > 1) = 0": r"\text{no mass above } 1"}
_IN_NOTES = re.compile(rf"({'|'.join(map(re.escape, _NOTE_MATH))}|\bn = \d+|\b[UVTSr]\b)")
_LOOSE = r"\begingroup\tolerance=9999 \emergencystretch=6em \binoppenalty=9000 \relpenalty=5000 "


class Writer:
    """A piece of a document in the making. ``keys`` has the BibTeX key of each work, or is empty.

    Sentences are templates in our default letters, which give way to the user's ``names``. Each
    # in one takes a field: LaTeX, or an expression.
    """

    def __init__(
        self, room: float, names: NameChanges | None = None, keys: dict[str, str] | None = None
    ) -> None:
        self.room, self.changes, self.keys = layout.checked_width(room), names or {}, keys or {}
        self.turn_to(None, ())
        #: Whether this piece is all there is, so that a proposition holds its own hypotheses.
        self.alone = False
        self.said: set[Hashable] = set()
        #: Where each graph and each subject was introduced, and which came last.
        self.places: dict[Hashable, str] = {}
        self.current: tuple[Hashable, ...] = ()
        self.defined: layout.Defined = {}
        self.left_out: list[str] = []
        self._lines: list[str] = []
        self._numbered: dict[tuple[str, Basic], Part] = {}

    def following(self) -> Writer:
        """The next piece. If that fails, this one still knows only what was really written."""
        piece = copy.copy(self)
        piece.said, piece.places, piece._lines = set(self.said), dict(self.places), []
        piece._numbered = dict(self._numbered)
        return piece

    def turn_to(self, graph: InterferenceGraph | None, own: Iterable[sympy.Symbol]) -> None:
        """Take up the names of a graph's nodes, and the user's ``own`` symbols."""
        self.nodes = NodeNames(graph)
        self.names = Names(self.changes, [*_ALWAYS, *own], self.nodes.math)

    def once(self, *topic: Hashable) -> bool:
        """Whether a topic is new. From now on it is not."""
        is_new = topic not in self.said
        self.said.add(topic)
        return is_new

    def words(self, template: str, *fields: str | int | Basic) -> str:
        """A template as LaTeX."""
        stretches = template.split("$")
        stretches[1::2] = map(self.names.applied, stretches[1::2])
        first, *rest = "$".join(stretches).split("#")
        filled = (field if isinstance(field, str) else self.math(field) for field in fields)
        return for_babel(first + "".join(a + b for a, b in zip(filled, rest, strict=True)))

    def say(self, template: str, *fields: str | int | Basic) -> None:
        """Go on with the paragraph."""
        self.add(self.words(template, *fields))

    def add(self, *tex: str) -> None:
        """Go on with lines that are LaTeX already."""
        self._lines += filter(None, tex)

    def paragraph(self) -> None:
        """Start a paragraph."""
        if self._lines and self._lines[-1]:
            self._lines.append("")

    def centred(self, tex: str) -> None:
        """Add a table or a picture."""
        self.add(r"\begin{center}", tex, r"\end{center}")

    def cite(self, *citations: Citation) -> str:
        """A reference in brackets to numbered results of one work."""
        kinds: dict[str, list[str]] = defaultdict(list)
        for citation in dict.fromkeys(citations):
            kinds[citation.kind].append(citation.number.replace(" ", "~"))
        results = ", ".join(_numbered(kind, numbers) for kind, numbers in kinds.items())
        self.once("cited", work := citations[0].work)
        if self.keys:
            return rf"\cite[{results}]{{{self.keys[work]}}}"
        return f"({WORKS[work]}, {results})"

    def note(self, sentence: str, *citations: Citation) -> str:
        """One of the package's plain notes, with its symbols as math, and a citation at each {}."""
        first, *rest = sentence.split("{}") if citations else [sentence]
        names = (f"{_numbered(c.kind, [c.number])} of {WORKS[c.work]}" for c in citations)
        pieces = _IN_NOTES.split(first + "".join(map(str.__add__, names, rest)).replace("~", " "))
        pieces[1::2] = (self.words(f"${_NOTE_MATH.get(p, p)}$") for p in pieces[1::2])
        pieces[::2] = ("".join(map(_word, re.split(r"(\s+)", p))) for p in pieces[::2])
        return "".join(pieces).replace("al..", "al.").replace("al. ", r"al.\ ")

    def math(self, value: Formula | Basic | int) -> str:
        """A formula, an expression or a condition, for a sentence."""
        if isinstance(value, Formula):
            return layout.inline(where_of(value), self.changes, self.nodes.math)
        value = sympy.S(value)
        if value.is_Relational:
            value = value.func(*map(grouped, value.args), evaluate=False)
        return layout.inline(Where(value), self.changes, self.nodes.math)

    def conditions(self, *formulas: Formula) -> list[str]:
        """The ranges and the values of the symbols for which these results all hold, β first."""
        setting = sum((heading_of(formula).setting for formula in formulas), Setting())
        fixed = [sympy.Eq(*item, evaluate=False) for item in setting.stated().items()]
        found = sorted([*setting.ranges(), *fixed], key=lambda c: not c.has(symbols.beta))
        return [f"${self.math(condition)}$" for condition in found]

    def show(self, intro: str, *equations: Equation, stop: str = ".", most: float = 1) -> bool:
        """Add ``intro`` and display equations, unless one is over ``most`` times the usual limit.

        Returns whether they were shown. A named part is defined where it first stands.
        """
        if any(where.term_count() > most * _DISPLAY_TERMS for where, _ in equations):
            return False
        defined, numbered = dict(self.defined), dict(self._numbered)
        stops = [*[","] * (len(equations) - 1), stop]
        ended = [
            (_renumbered(where, numbered), heading._replace(stop=own))
            for (where, heading), own in zip(equations, stops, strict=True)
        ]
        tex = layout.system(ended, self.room, self.changes, None, defined, self.nodes.math)
        limit = most * _DISPLAY_CHARACTERS + 200 * (len(ended) - 1)
        if len(tex) > limit or _DIGITS_IN_BLOCKS.search(tex):
            return False
        self.add(intro, tex)
        self.defined, self._numbered = defined, numbered
        if stop == "." and any(has_harmonic(w) for w, _ in equations) and self.once("harmonic"):
            self.say(HARMONIC)
        return True

    def name_rate(self, rate: Basic) -> Part:
        """The name λ_k of a rate. The formulas that follow use it too, in place of their w_k."""
        name = self._numbered["w", rate] = _name_for(rate, "lambda", Numbered, self._numbered)
        return name

    def text(self) -> str:
        """All of this piece, with the leeway that a narrow column needs."""
        return "\n".join([_LOOSE, *self._lines, r"\par\endgroup", ""]) if self._lines else ""


def has_harmonic(where: Where) -> bool:
    """Whether a formula prints a harmonic number."""
    return any(piece.has(sympy.harmonic, Harmonic) for piece in where.pieces())


def _word(word: str) -> str:
    """Ordinary words break as TeX breaks them. Others may be a user's names."""
    return word if re.fullmatch(r"[A-Za-z0-9(),.:;']{1,16}", word) else escape.text(word)


def _numbered(kind: str, numbers: Sequence[str]) -> str:
    plural = "Corollaries" if kind == "Corollary" else f"{kind}s"
    return f"{plural if len(numbers) > 1 else kind}~{listing(numbers)}".rstrip("~")


def _name_for(
    value: Basic, letter: str, kind: type[Part], numbered: dict[tuple[str, Basic], Part]
) -> Part:
    """The name that the document has for a value, or else the letter with its next number."""
    count = sum(key[0] == letter for key in numbered)
    return numbered.setdefault((letter, value), kind(f"{letter}_{count + 1}", positive=True))


def _renumbered(where: Where, numbered: dict[tuple[str, Basic], Part]) -> Where:
    """A value with its numbered parts renamed, so that each means one thing in the document."""
    where, names, parts = where.unfolded, dict[Basic, Basic](), {}
    for part, value in where.parts.items():
        value, (letter, _, index) = value.xreplace(names), part.name.partition("_")
        if letter in ("m", "w", "s") and index.isdigit():
            names[part] = _name_for(value, letter, type(part), numbered)
        parts[names.get(part, part)] = value
    return Where(where.body.xreplace(names), parts, where.support)


def equation(*sides: str | Basic | Where, of: Formula | None = None) -> Equation:
    """Sides that are equal: first LaTeX, then expressions. ``of`` lends its left-hand side."""
    *before, value = sides
    heading = (Heading(None) if of is None else heading_of(of))._replace(
        bare=True,
        sides=tuple(side for side in before if isinstance(side, str)),
        steps=tuple(side for side in before if not isinstance(side, str)),
    )
    return value if isinstance(value, Where) else Where(value), heading


def stated(formula: Formula, *sides: str | Basic) -> Equation:
    """A result with its left-hand side, after what it equals. Its range is left to the prose."""
    return equation(*sides, where_of(formula), of=formula)
