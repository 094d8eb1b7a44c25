"""Prose with displayed equations, in which each named part is defined once."""

import re
from collections.abc import Iterable, Mapping, Sequence

import sympy
from sympy import Basic

from ... import symbols
from ..._base.aliases import NumberLike
from ..._formula.formula import Formula, heading_of, where_of
from ..._formula.parts import Definitions, Part, grouped
from ..._formula.setting import Setting
from ..._formula.text import written_length
from ..._formula.typeset import escape, layout
from ..._formula.typeset.heading import Heading
from ..._formula.typeset.metrics import width
from ..._formula.where import Where

#: A value, and all that is printed around it.
Equation = tuple[Where, Heading]

PAPER = (
    "Borst, den Hollander, Nardi and Sfragara, "
    r"\emph{Wireless random-access networks with bipartite interference graphs}"
)

HARMONIC = r"Here $H_j = 1 + 1/2 + \dots + 1/j$."

_MOST_TERMS = 80
_MOST_CHARACTERS = 1800  # of LaTeX, in one display
_DIGITS_IN_BLOCKS = re.compile(r"\d{12} \\cdot 10\^")
_IN_NOTES = {
    "d* >= 2": r"d^* \ge 2",
    "d*": "d^*",
    "n_k": "n_k",
    "P(X > 1) = 0": r"\text{no mass above } 1",
    "E[S]": r"\mathrm{E}[S]",
}
_MATH_IN_NOTES = re.compile(rf"({'|'.join(map(re.escape, _IN_NOTES))}|\bn = \d+|\b[UVTSr]\b)")
_LOOSE = r"\begingroup\tolerance=9999 \emergencystretch=6em \binoppenalty=9000 \relpenalty=5000 "
_NUMBERS = "no one two three four five six seven eight nine ten"


class Writer:
    """A text in the making. ``values`` are the parameters that its results are to have."""

    def __init__(self, room: float, values: Mapping[str, NumberLike] | None = None) -> None:
        self.room, self.values = layout.checked_width(room), dict(values or {})
        self.defined: layout.Defined = {}
        self.left_out: list[str] = []
        self._lines: list[str] = []
        self._numbered: dict[tuple[str, Basic], Part] = {}

    def say(self, *sentences: str) -> None:
        """Go on with the paragraph."""
        self._lines += filter(None, sentences)

    def paragraph(self, *sentences: str) -> None:
        """Start a paragraph."""
        self._lines += [""] * bool(self._lines and self._lines[-1])
        self.say(*sentences)

    def centred(self, tex: str) -> None:
        """Add a table or a picture."""
        self.say(r"\begin{center}", tex, r"\end{center}")

    def show(
        self,
        intro: str,
        *equations: Equation,
        stop: str = ".",
        most: float = 1,
        otherwise: str = "",
    ) -> bool:
        """Say ``intro`` and display equations, unless one is over ``most`` times the usual limit.

        Returns whether they were shown. If not, it says ``otherwise``.
        """
        stops = [*[","] * (len(equations) - 1), stop]
        ended = [(w, h._replace(stop=s)) for (w, h), s in zip(equations, stops, strict=True)]
        if all(where.term_count() <= most * _MOST_TERMS for where, _ in ended):
            defined, numbered = dict(self.defined), dict(self._numbered)
            ended = [(_renumbered(where, numbered), heading) for where, heading in ended]
            tex = layout.system(ended, self.room, {}, None, defined)
            limit = most * _MOST_CHARACTERS + 200 * (len(ended) - 1)
            if len(tex) <= limit and not _DIGITS_IN_BLOCKS.search(tex):
                self.say(intro, tex)
                self.defined, self._numbered = defined, numbered
                return True
        self.say(otherwise)
        return False

    def know(self, *parts: Part) -> None:
        """Take these parts as defined by the prose."""
        self.defined.update(dict.fromkeys(parts, layout.IN_PROSE))

    def short(self, formula: Formula, room: float = 110) -> str | None:
        """A formula as math for a sentence, unless it is wider than ``room``."""
        where = where_of(formula)
        if where.term_count() > _MOST_TERMS or written_length(where) > 12:
            return None
        return tex if width(tex := formula.inline()) <= room else None

    def harmonic(self) -> None:
        """Define H_n, if the text has used it and has not done so."""
        used = any(re.search(r"H_\{", line) for line in self._lines)
        self.say(HARMONIC * (used and HARMONIC not in self._lines))

    def text(self) -> str:
        """All that has been written, with the leeway that a narrow column needs."""
        return "\n".join([_LOOSE, *self._lines, r"\par\endgroup", ""])


def _renumbered(where: Where, numbered: dict[tuple[str, Basic], Part]) -> Where:
    """The same value, with numbered parts that mean one thing in the whole document."""
    where, names, parts = where.unfolded, dict[Basic, Basic](), {}
    for part, value in where.parts.items():
        value, (letter, _, index) = value.xreplace(names), part.name.partition("_")
        if letter in ("m", "w", "s") and index.isdigit():
            count = sum(key[0] == letter for key in numbered)
            fresh = Part(f"{letter}_{count + 1}", positive=True)
            names[part] = numbered.setdefault((letter, value), fresh)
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


def math(value: Basic | int, parts: Definitions | None = None) -> str:
    """An expression or a condition, for a sentence."""
    value = sympy.S(value)
    if value.is_Relational:
        value = value.func(*map(grouped, value.args), evaluate=False)
    return layout.inline(Where(value, parts or {}), {})


def conditions(*formulas: Formula) -> list[str]:
    """The ranges and the values of the symbols for which these results all hold, β first."""
    setting = sum((heading_of(formula).setting for formula in formulas), Setting())
    fixed = [sympy.Eq(s, v, evaluate=False) for s, v in setting.values.items() if s != symbols.x]
    found = sorted([*setting.ranges(), *fixed], key=lambda c: not c.has(symbols.beta))
    return [f"${math(condition)}$" for condition in found]


def listing(items: Iterable[str], most: int = 8, word: str = "and") -> str:
    """Some words as a list in a sentence: "a, b and c", or "a, b and 7 more"."""
    items = list(items)
    if len(items) > most:
        items[most - 1 :] = [f"{len(items) - most + 1:,} more"]
    return f" {word} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def nodes(names: Sequence[object], most: int = 8, word: str = "and") -> str:
    """The names of nodes, in a sentence."""
    return listing([escape.name(n) if i < most else "" for i, n in enumerate(names)], most, word)


def counted(count: int, noun: str) -> str:
    """A number with its noun: "one fork", "two forks", "12 forks"."""
    return f"{spelt(count)} {noun}{'s' * (count != 1)}"


def spelt(count: int) -> str:
    """A number, in a word up to ten."""
    words = _NUMBERS.split()
    return words[count] if count < len(words) else f"{count:,}"


def note(sentence: str) -> str:
    """One of the package's own notes, with its symbols set as math."""
    pieces = _MATH_IN_NOTES.split(sentence)
    texts = (f"${_IN_NOTES.get(p, p)}$" if i % 2 else _words(p) for i, p in enumerate(pieces))
    return re.sub(r"\b(Thm|Prop|Def)(s?) ", _spelt_out, "".join(texts))


def _words(text: str) -> str:
    """Ordinary words break as TeX breaks them. Others may be a user's names."""
    words = re.split(r"(\s+)", text)
    return "".join(
        w if re.fullmatch(r"[A-Za-z0-9(),.:;']{1,16}", w) else escape.text(w) for w in words
    )


def _spelt_out(found: re.Match[str]) -> str:
    word = {"Thm": "Theorem", "Prop": "Proposition", "Def": "Definition"}[found[1]]
    return f"{word}{found[2]}~"
