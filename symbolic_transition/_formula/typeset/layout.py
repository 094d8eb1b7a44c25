"""A whole formula on the page: which parts to name, its cases, and the equation around it."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from numbers import Real
from typing import NamedTuple

import sympy
from sympy import Basic, Expr

from ... import symbols
from ..parts import GROUPS, QUEUE, Numbered, Part, StepPart, used
from ..powers import replaced
from ..text import arranged, is_always_named, written_out
from ..where import Where
from . import escape
from .heading import Heading
from .lines import INDENT, Piece, broken, joined
from .metrics import width
from .names import NameChanges, Names, Style
from .printer import Pieces, Printer, is_open_ended
from .tables import Tables, arrays

#: The parts and tables that a document has defined so far, and that need not be defined again.
Defined = dict[Part, object]
IN_PROSE = object()  # for a part that the text around the formula has defined

LEAST_WIDTH = 200
_EQUATION_NUMBER = 34  # the room that it takes
_SHORT_SIDE = 45  # a left-hand side that is not worth a line of its own
_TALL = 300  # a display that is taller than this may break across pages
_ERROR = r"\,[1+o(1)]"


class _Row(NamedTuple):
    tex: str
    height: float


def formula(
    where: Where,
    room: float,
    names: NameChanges,
    heading: Heading | None = None,
    style: Style = escape.subscript,
) -> str:
    """Math-mode content. With a heading it has the left-hand side and conditions too."""
    return _aligned(_best(where, checked_width(room), names, style, heading or Heading(None), {}))


def in_a_browser(where: Where, heading: Heading | None) -> str:
    """Math-mode content for MathJax and KaTeX, which print any script."""
    return formula(where, 480, {}, heading, partial(escape.subscript, any_script=True))


def inline(where: Where, changes: NameChanges, style: Style = escape.subscript) -> str:
    """One line with no named part. Cases follow one another."""
    where = where.unfolded
    spelt, groups = arranged(where, lambda _: False)
    printer = Printer(Names(changes, where.free_symbols(), style), groups, math.inf)
    body = written_out(Tables(math.inf).rewritten(replaced(where.body, spelt)))
    if not isinstance(body, sympy.Piecewise):
        return joined(printer.inline(body))
    values = (joined(printer.inline(case.expr)) for case in body.args)
    cases = zip(values, _case_conditions(body, printer), strict=True)
    return r";\ ".join(rf"{value} \text{{ if }} {condition}" for value, condition in cases)


def system(
    equations: Sequence[tuple[Where, Heading]],
    room: float,
    names: NameChanges,
    label: str | None = None,
    defined: Defined | None = None,
    style: Style = escape.subscript,
) -> str:
    """Equations under one another, in one display. What they define goes in ``defined``."""
    mark, rows = labelled(label), list[_Row]()
    defined = {} if defined is None else defined
    for where, heading in equations:
        left = checked_width(room) - (_EQUATION_NUMBER if label else 0) - width(heading.stop)
        rows += _best(where, left, names, style, heading, defined)
        _punctuate(rows, heading.stop)
    if sum(row.height for row in rows) <= _TALL:
        kind = "equation" if label else "equation*"
        return f"\\begin{{{kind}}}{mark}\n{_aligned(rows)}\n\\end{{{kind}}}"
    lines = [f"&{row.tex}" for row in rows]
    if label:
        lines = [f"{lines[0]} {mark}", *(rf"{line} \notag" for line in lines[1:])]
    kind, body = "align" if label else "align*", " \\\\\n".join(lines)
    return f"{{\\allowdisplaybreaks\n\\begin{{{kind}}}\n{body}\n\\end{{{kind}}}}}"


def labelled(label: str | None) -> str:
    r"""The ``\label`` for a user's label, if there is one."""
    if label is not None and not re.fullmatch(r"[A-Za-z0-9:._/+-]+", str(label)):
        raise ValueError(f"A label may hold letters, digits and : . _ / + - only, not {label!r}.")
    return rf"\label{{{label}}}" if label else ""


def checked_width(room: float) -> float:
    """A width in points that formulas can be fitted to."""
    if not isinstance(room, Real) or not float(room) >= LEAST_WIDTH:
        raise ValueError(f"width is in points, and must be at least {LEAST_WIDTH}; not {room!r}.")
    return min(float(room), 1e6)


def _punctuate(rows: list[_Row], mark: str) -> None:
    if not rows[-1].tex.endswith(("{cases}", "{array}")):
        rows[-1] = rows[-1]._replace(tex=rows[-1].tex + mark)


def _aligned(rows: Sequence[_Row]) -> str:
    if len(rows) == 1:
        return rows[0].tex
    body = " \\\\\n".join(f"&{row.tex}" for row in rows)
    return f"\\begin{{aligned}}\n{body}\n\\end{{aligned}}"


def _best(
    where: Where,
    room: float,
    changes: NameChanges,
    style: Style,
    heading: Heading,
    defined: Defined,
) -> list[_Row]:
    """All written out if that is short; else with θ and μ named; else with a table."""
    where = where.unfolded
    times = {"T", "S", "X", "Q", "p"}.intersection(heading.letters())
    if twice := sorted(times & {symbol.name for symbol in where.free_symbols()}):
        raise ValueError(
            f"Your symbol {twice[0]} would print like the {twice[0]} on the left-hand side. Give "
            f"it another letter, as in subs({twice[0]}=sympy.Symbol('y'))."
        )
    names = Names(changes, where.free_symbols() | heading.symbols(), style)
    plans = [(False, math.inf, 1), (True, math.inf, 8)] if where.term_count() <= 60 else []
    tried = []
    for naming, longer_than, lines in [*plans, (True, 3, 0)]:
        page = _Page(where, room, names, naming, Tables(longer_than), dict(defined))
        tried.append((page.rows(heading), page))
        if page.longest <= lines and not page.printer.extracted:
            tried = tried[-1:]
            break
    rows, page = min(tried[-2:], key=lambda attempt: sum(row.height for row in attempt[0]))
    defined.update(page.defined)
    return rows


@dataclass
class _Page:
    """One way of setting a formula. With ``naming``, parts such as θ keep their names."""

    where: Where
    room: float
    names: Names
    naming: bool
    tables: Tables
    defined: Defined

    def __post_init__(self) -> None:
        self.inline, kept = arranged(self.where, self.is_named)
        groups = {part: kept[part] for part in GROUPS if part in kept}
        self.printer = Printer(self.names, groups, self.room - 75, _count("N", self.defined))
        self.parts = {part: value for part, value in kept.items() if part not in GROUPS}
        self.shown: list[Basic] = []  # all that is printed, apart from definitions
        self.longest = 0  # the most lines that one expression takes

    def is_named(self, part: Part) -> bool:
        return self.naming or is_always_named(part) or part in self.defined

    def rows(self, heading: Heading) -> list[_Row]:
        """The formula with its conditions, then the definitions of its parts, then its tables."""
        left, error = heading.left(self.names, self.show), heading.relation == "leading"
        sides = [[Piece(side)] for side in heading.sides]
        sides += [self.value(self.prepared(step), error) for step in heading.steps]
        right = self.value(self.prepared(self.where.body), error, width(left))
        self.longest = len(broken(right, self.room - width(INDENT)))
        pieces = self.related(left, *{joined(side): side for side in (*sides, right)}.values())
        conditions = [*self.support(), *heading.conditions(self.names, self.show)]
        for i, condition in enumerate(conditions):
            comma = "" if pieces[-1].tex.endswith("{cases}") else ","
            pieces += [Piece(comma), Piece(condition, 1 if i else -2, r" \quad ")]
        rows = [_Row(line, _height(line)) for line in broken(pieces, self.room)]
        for more in self.atoms(heading), self.definitions(), self.hypotheses(heading):
            if more:
                _punctuate(rows, ",")
            rows += more
        return rows

    def related(self, left: str, *sides: Pieces) -> Pieces:
        """Equal sides, after a ``left`` that ends in its relation."""
        left, _, sign = left.rpartition(" ")
        pieces = [Piece(left)] if left else []
        first = 0 if left else 1  # the side that follows the first sign
        for i, side in enumerate(sides):
            sign = sign if left and not i else "="
            fits = width(f"{INDENT}{sign} {joined(side)},") <= self.room
            if fits and width(joined(pieces)) > _SHORT_SIDE:
                side = [piece._replace(cost=None) for piece in side]
            if not pieces:
                cost = None
            elif i == first:
                cost = 6
            else:
                cost = 0 if fits else -11
            pieces += [Piece(side[0].tex, cost, f" {sign} ", f"{sign} "), *side[1:]]
        return pieces

    def prepared(self, expr: Basic) -> Basic:
        self.shown.append(written_out(self.tables.rewritten(replaced(expr, self.inline))))
        return self.shown[-1]

    def show(self, expr: Basic) -> str:
        return joined(self.printer.inline(self.prepared(expr)))

    def value(self, expr: Expr, error: bool = False, left: float = 40) -> Pieces:
        if isinstance(expr, sympy.Piecewise):
            return self.cases(expr, error, left)
        pieces = self.printer.number(expr) if expr.is_Rational else self.printer.display(expr)
        if not error:
            return pieces
        if expr in (0, 1):
            return [Piece("1 + o(1)" if expr else f"o({self.names['r']})")]
        if expr.is_Add or is_open_ended(expr):
            pieces = self.printer.enclosed(expr)
        return [*pieces, Piece(_ERROR, 2, "", r"\times ")]

    def support(self) -> list[str]:
        if not (support := self.where.support):
            return []
        at, end = self.show(support.at), self.show(support.end)
        if support.at.is_number:
            return [f"{at} < {end}", rf"\text{{and }} {support.after} \text{{ otherwise}}"]
        return [rf"{at} \ge 0" if support.end is sympy.oo else rf"0 \le {at} < {end}"]

    def atoms(self, heading: Heading) -> list[_Row]:
        """The mass of each atom, which a density or a function on the support leaves out."""
        rows = []
        if heading.quantity and self.where.support:
            for point, mass in self.where.support.atoms:
                at = heading._replace(quantity=heading.quantity._replace(kind="mass", at=point))
                left = at.left(self.names, self.show)
                rows += self.lines(self.related(left, self.value(self.prepared(mass))))
        return rows

    def definitions(self) -> list[_Row]:
        """The parts, from the whole down unless they form a recursion, and then the tables."""
        printed = sympy.Tuple(*self.shown, *self.tables.definitions.values())
        needed = list(used(printed, self.parts).items())
        if not any(isinstance(part, Numbered) for part in self.parts):
            needed.reverse()
        own = {part: self.prepared(value) for part, value in needed if self.is_new(part, value)}
        texts = [self.definition(*item) for item in (self.tables.definitions | own).items()]
        tables = [
            _Row(*array)
            for name, table in self.tables.rows.items()
            if self.is_new(name, table)
            for array in arrays(name, table, self.printer, self.room)
        ]
        done = 0
        while done < len(self.printer.extracted):  # a definition can name more
            fresh = list(self.printer.extracted.items())[done:]
            done += len(fresh)
            texts += [self.definition(part, value) for value, part in fresh]
        self.defined |= {part: value for value, part in self.printer.extracted.items()}
        return self.listing(r"\text{where }", texts) + tables

    def is_new(self, part: Part, value: object) -> bool:
        if self.defined.get(part) is IN_PROSE:
            return False
        new, self.defined[part] = self.defined.get(part) != value, value
        return new

    def definition(self, part: Part, value: Expr) -> Pieces:
        flat = isinstance(part, StepPart) and len(self.parts) > 14  # a recursion must fit a page
        show = self.printer.inline if flat else self.value
        return [Piece(f"{self.names.of(part)} = "), *show(value)]

    def hypotheses(self, heading: Heading) -> list[_Row]:
        printer = Printer(self.names, {}, self.printer.room)
        items = [
            [Piece(self.names.applied(tex)), *([] if math is None else printer.inline(math))]
            for tex, math in heading.assumed()
        ]
        return self.listing(r"\text{given }", items)

    def listing(self, word: str, items: list[Pieces]) -> list[_Row]:
        """Items share a line while they fit, and a long one starts its own."""
        lines: list[Pieces] = []
        for pieces in items:
            together = [*lines[-1], Piece(r", \quad "), *pieces] if lines else []
            if lines and width(joined([*together, Piece(",")])) <= self.room:
                lines[-1] = together
            elif lines:
                lines[-1].append(Piece(","))
                lines.append([Piece(INDENT), *pieces])
            else:
                lines.append([Piece(word), *pieces])
        return [row for pieces in lines for row in self.lines(pieces)]

    def lines(self, pieces: Pieces) -> list[_Row]:
        lines = broken(pieces, self.room)
        self.longest = max(self.longest, len(lines))
        return [_Row(line, _height(line)) for line in lines]

    def cases(self, body: sympy.Piecewise, error: bool, left: float) -> Pieces:
        """A cases block. A case that is too wide gets a named factor."""
        texts = _case_conditions(body, self.printer)
        room = self.room - 32 - max(map(width, texts)) - (width(_ERROR) if error else 0)
        room -= left if room - left > 60 else width(INDENT)
        by_regime = len(texts) == 3 and body.args[0].cond.has(symbols.beta)
        lines, gap = [], " \\\\\n"
        for i, ((value, _), text) in enumerate(zip(body.args, texts, strict=True)):
            trial = Printer(self.names, self.printer.groups, self.printer.room)
            if width(joined(trial.display(value))) > room or trial.extracted:
                index = ("sub", "cr", "sup")[i] if by_regime else ""
                index = index or str(_count("F", {**self.defined, **self.parts}) + 1)
                value = self.with_named_factor(value, Part(f"F_{index}", positive=True), room)
            tex = joined(self.value(value, error))
            if _height(tex) > 18:
                tex, gap = rf"\displaystyle {tex}", " \\\\[2ex]\n"
            lines.append(f"{tex}, & {text}")
        return [Piece(f"\\begin{{cases}}\n{gap.join(lines)}\n\\end{{cases}}")]

    def with_named_factor(self, value: Expr, name: Part, room: float) -> Expr:
        scale = QUEUE, symbols.r, symbols.gamma_U, symbols.beta
        factor, rest = value.as_independent(*scale, as_Add=False)
        if factor == 1 or width(joined(self.printer.display(name * rest))) > room:
            factor, rest = value, 1
        self.parts[name] = factor
        self.shown.append(name)
        return name * rest


def _count(letter: str, parts: Iterable[Part]) -> int:
    """How many of these parts are this letter with a number."""
    return sum(bool(re.fullmatch(rf"{letter}_\d+", part.name)) for part in parts)


def _case_conditions(body: sympy.Piecewise, printer: Printer) -> list[str]:
    """The condition of each case, with the last one spelt out where that is simple."""
    *first, last = [case.cond for case in body.args]
    if last is sympy.true and len(first) == 1 and first[0].is_Relational:
        last = first[0].negated
    elif last is sympy.true and [type(c) for c in first] == [sympy.Lt, sympy.Eq]:
        last = sympy.Gt(*first[0].args) if first[0].args == first[1].args else last
    return [joined(printer.inline(condition)) for condition in (*first, last)]


def _height(line: str) -> float:
    if "cases" in line:
        return 100
    return 32 if re.search(r"\\(frac|sum|prod|int|binom)", line) else 18
