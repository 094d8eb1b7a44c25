"""A whole formula on the page: which parts to name, its cases, and the equation around it."""

import math
import re
from collections.abc import Sequence
from numbers import Real
from typing import NamedTuple

import sympy
from sympy import Expr

from ... import symbols
from ..parts import GROUPS, QUEUE, Part, used
from ..powers import replaced
from ..quantity import Quantity, Variable
from ..setting import Setting
from ..text import arranged, is_always_named, written_out
from ..where import Where
from .lines import INDENT, Piece, broken, joined
from .metrics import width
from .names import NameChanges, Names
from .printer import Pieces, Printer
from .tables import Tables, arrays

_LEAST_WIDTH = 200
_NUMBER = 34  # the room for an equation's number
_TALL = 300  # a display that is taller than this may break across pages
_RELATIONS = {"equal": "=", "leading": "=", "limit": r"\to", "near": r"\approx"}
_LETTERS = {"value": "", "pdf": "p", "cdf": "P", "sf": "P"}
_LETTERS |= dict.fromkeys(["moment", "variance", "laplace"], "E")
_ERROR = r"\,[1+o(1)]"


class Heading(NamedTuple):
    """What a statement says around a formula. ``warning`` is a word such as "conjectured"."""

    quantity: Quantity | None
    setting: Setting
    warning: str


class _Row(NamedTuple):
    tex: str
    height: float


def formula(where: Where, room: float, names: NameChanges, heading: Heading | None = None) -> str:
    """Math-mode content. With a heading it has the left-hand side and conditions too."""
    return _aligned(_best(where, checked_width(room), names, heading))


def statement(
    where: Where,
    heading: Heading,
    room: float,
    names: NameChanges,
    label: str | None,
) -> str:
    """A displayed equation."""
    if label is not None and not re.fullmatch(r"[A-Za-z0-9:._/+-]+", str(label)):
        raise ValueError(f"A label may hold letters, digits and : . _ / + - only, not {label!r}.")
    rows = _best(where, checked_width(room) - (_NUMBER if label else 0), names, heading)
    mark = rf"\label{{{label}}}" if label else ""
    if sum(row.height for row in rows) <= _TALL:
        kind = "equation" if label else "equation*"
        return f"\\begin{{{kind}}}{mark}\n{_aligned(rows)}\n\\end{{{kind}}}"
    lines = [f"&{row.tex}" for row in rows]
    if label:
        lines = [f"{lines[0]} {mark}", *(rf"{line} \notag" for line in lines[1:])]
    kind, body = "align" if label else "align*", " \\\\\n".join(lines)
    return f"{{\\allowdisplaybreaks\n\\begin{{{kind}}}\n{body}\n\\end{{{kind}}}}}"


def checked_width(room: float) -> float:
    """A width in points that formulas can be fitted to."""
    if not isinstance(room, Real) or not float(room) >= _LEAST_WIDTH:
        raise ValueError(f"width is in points, and must be at least {_LEAST_WIDTH}; not {room!r}.")
    return min(float(room), 1e6)


def _aligned(rows: Sequence[_Row]) -> str:
    if len(rows) == 1:
        return rows[0].tex
    body = " \\\\\n".join(f"&{row.tex}" for row in rows)
    return f"\\begin{{aligned}}\n{body}\n\\end{{aligned}}"


def _best(where: Where, room: float, changes: NameChanges, heading: Heading | None) -> list[_Row]:
    """All written out if that is short; else with θ and μ named; else with a table."""
    shown = list(where.free_symbols())
    if heading:  # all that the statement shows must be told apart
        quantity, setting = heading.quantity, heading.setting
        around = [*setting.values, *setting.values.values(), *setting.ranges()]
        if quantity:
            around += [
                quantity.at,
                *quantity.remarks,
                *[symbols.r] * (quantity.relation != "equal"),
            ]
            letters = [quantity.of.name.name.partition("_")[0], *_LETTERS[quantity.kind]]
            shown += [sympy.Symbol(letter) for letter in letters if letter != "F"]
        shown += [s for e in around for s in e.free_symbols]
    names = Names(changes, shown)
    plans = [(False, math.inf, 1), (True, math.inf, 8)] if where.term_count() <= 60 else []
    tried = []
    for naming, longer_than, lines in [*plans, (True, 3, 0)]:
        page = _Page(where, room, names, naming, Tables(longer_than))
        rows = page.rows(heading)
        if page.longest <= lines and not page.printer.extracted:
            return rows
        tried.append(rows)
    return min(tried[-2:], key=lambda rows: sum(row.height for row in rows))


class _Page:
    """One way of setting a formula."""

    def __init__(
        self, where: Where, room: float, names: Names, naming: bool, tables: Tables
    ) -> None:
        self.where, self.room, self.names, self.tables = where, room, names, tables
        self.inline, kept = arranged(where, lambda part: naming or is_always_named(part))
        groups = {part: kept[part] for part in GROUPS if part in kept}
        self.printer = Printer(names, groups, room - 75)
        self.parts = {part: value for part, value in kept.items() if part not in GROUPS}
        self.longest = 0  # the most lines that one expression takes

    def rows(self, heading: Heading | None) -> list[_Row]:
        """The formula, then the definitions of its parts, then its tables."""
        where = self.where
        body = self.prepared(where.body)
        quantity = heading.quantity if heading else None
        fixed = bool(heading and symbols.r in heading.setting.values)
        error = bool(quantity and quantity.relation == "leading" and not fixed)
        pieces = [Piece(self.left(quantity, fixed))] if quantity else []
        if isinstance(body, sympy.Piecewise):
            right, body = self.cases(body, error, width(joined(pieces)))
        else:
            right = self.value(body)
            if error:
                right = self.with_error(body, right)
        pieces += [right[0]._replace(cost=6 if pieces else None, glue=" "), *right[1:]]
        self.longest = len(broken(right, self.room - width(INDENT)))
        for i, condition in enumerate(self.conditions(heading, error)):
            comma = "" if pieces[-1].tex.endswith("{cases}") else ","
            pieces += [Piece(comma), Piece(condition, 1 if i else -2, r" \quad ")]
        rows = [_Row(line, _height(line)) for line in broken(pieces, self.room)]

        support = self.where.support
        shown = sympy.Tuple(body, *((replaced(support.end, self.inline),) if support else ()))
        shown = sympy.Tuple(shown, *self.tables.definitions.values())
        needed = list(used(shown, self.parts).items())
        if not any("prime" in part.name for part in self.parts):
            needed.reverse()  # from the whole down to its parts, unless they form a recursion
        definitions = {part: self.prepared(value) for part, value in needed}
        texts = [self.definition(*item) for item in (self.tables.definitions | definitions).items()]
        tables = [
            _Row(*array)
            for name, table in self.tables.rows.items()
            for array in arrays(name, table, self.printer, self.room)
        ]
        done = 0
        while done < len(self.printer.extracted):  # a definition can name more
            fresh = list(self.printer.extracted.items())[done:]
            done += len(fresh)
            texts += [self.definition(part, value) for value, part in fresh]
        return rows + self.definitions(texts) + tables

    def prepared(self, expr: Expr) -> Expr:
        return written_out(self.tables.rewritten(replaced(expr, self.inline)))

    def value(self, expr: Expr) -> Pieces:
        return self.printer.number(expr) if expr.is_Rational else self.printer.display(expr)

    def definition(self, part: Part, value: Expr) -> Pieces:
        flat = "prime" in part.name and len(self.parts) > 14  # a long recursion must fit a page
        show = self.printer.inline if flat else self.value
        return [Piece(f"{self.names.of(part)} = "), *show(value)]

    def definitions(self, definitions: list[Pieces]) -> list[_Row]:
        """Definitions share a line while they fit, and a long one starts its own."""
        lines: list[Pieces] = []
        for pieces in definitions:
            together = [*lines[-1], Piece(r", \quad "), *pieces] if lines else []
            if lines and width(joined([*together, Piece(",")])) <= self.room:
                lines[-1] = together
            elif lines:
                lines[-1].append(Piece(","))
                lines.append([Piece(INDENT), *pieces])
            else:
                lines.append([Piece(r"\text{where }"), *pieces])
        return [row for pieces in lines for row in self.lines(pieces)]

    def lines(self, pieces: Pieces) -> list[_Row]:
        lines = broken(pieces, self.room)
        self.longest = max(self.longest, len(lines))
        return [_Row(line, _height(line)) for line in lines]

    def variable(self, variable: Variable) -> tuple[str, str]:
        """A random variable, and what it is conditional on."""
        name = self.names.of(variable.name)
        given = rf" \mid {self.names.of(variable.given)}" if variable.given else ""
        return f"{name}/{self.names['E']}[{name}{given}]" if variable.scaled else name, given

    def left(self, quantity: Quantity, fixed: bool) -> str:
        """The left-hand side and the relation. ``fixed`` says that r has a value."""
        (name, given), at = self.variable(quantity.of), joined(self.printer.inline(quantity.at))
        E, P, sign = self.names["E"], self.names["P"], _RELATIONS[quantity.relation]
        power = (
            name if at == "1" else f"({name})^{{{at}}}" if "/" in name else f"{{{name}}}^{{{at}}}"
        )
        argument = at if quantity.at.is_Atom else f"({at})"
        return {
            "value": name,
            "moment": f"{E}[{power}{given}]",
            "variance": rf"\mathrm{{Var}}({name}{given})",
            "pdf": f"{self.names['p']}({at})",
            "cdf": rf"{P}({name} \le {at}{given})",
            "sf": f"{P}({name} > {at}{given})",
            "laplace": rf"{E}[\exp(-{argument} \cdot {name}){given}]",
        }[quantity.kind] + (
            " ="
            if quantity.kind == "pdf"
            else r" \approx"
            if fixed and quantity.relation == "leading"
            else f" {sign}"
        )

    def with_error(self, body: Expr, pieces: Pieces) -> Pieces:
        if body == 0:
            return [Piece(f"o({self.names['r']})")]
        if not body.is_Mul and not body.is_Atom and not body.is_Pow:
            pieces = [Piece(r"\biggl[" + pieces[0].tex), *pieces[1:], Piece(r"\biggr]")]
        return [*pieces, Piece(_ERROR, 5, "", r"\times ")]

    def conditions(self, heading: Heading | None, error: bool) -> list[str]:
        def show(expr: Expr) -> str:
            return joined(self.printer.inline(replaced(expr, self.inline)))

        found = []
        if support := self.where.support:
            at = show(support.at)
            bounded = support.end is not sympy.oo
            if support.at.is_number:
                found += [
                    f"{at} < {show(support.end)}",
                    rf"\text{{and }} {support.after} \text{{ otherwise}}",
                ]
            else:
                found.append(rf"0 \le {at} < {show(support.end)}" if bounded else rf"{at} \ge 0")
        if heading is None:
            return found
        quantity, setting, warning = heading
        fixed = sorted(setting.values.items(), key=lambda item: item[0] != symbols.beta)
        found += map(show, setting.ranges())
        found += [f"{self.names.of(s)} = {_short(show(v))}" for s, v in fixed if s != symbols.x]
        limit = rf"{self.names['r']} \to \infty"
        if quantity:
            found += map(show, quantity.remarks)
        if quantity and quantity.limit_of:
            name, given = self.variable(quantity.limit_of)
            given = given.replace(r"\mid", r"\text{ given }")
            found.append(rf"{name} \Rightarrow {self.names['X']}{given} \text{{ as }} {limit}")
        elif error or (quantity and quantity.relation == "limit" and quantity.kind != "pdf"):
            found.append(limit)
        if warning:
            found.append(rf"\text{{{warning}}}")
        return found

    def cases(self, body: Expr, error: bool, left: float) -> tuple[Pieces, Expr]:
        """A cases block, and all that it shows. A case that is too wide gets a named factor."""
        conditions = [condition for _, condition in body.args]
        if conditions[-1] is sympy.true:
            first = conditions[0]
            conditions[-1] = first.lhs > first.rhs if len(conditions) == 3 else first.negated
        texts = [joined(self.printer.inline(condition)) for condition in conditions]
        room = self.room - 32 - max(map(width, texts)) - (width(_ERROR) if error else 0)
        room -= left if room - left > 60 else width(INDENT)
        lines, shown = [], []
        for (value, _), text, name in zip(body.args, texts, ("sub", "cr", "sup"), strict=False):
            trial = Printer(self.names, self.printer.groups, self.printer.room)
            if width(joined(trial.display(value))) > room or trial.extracted:
                value = self.with_named_factor(value, Part(f"F_{name}", positive=True))
            shown.append(value)
            tex = joined(self.printer.display(value)) + (_ERROR if error else "")
            lines.append(
                rf"\displaystyle {tex}, & {text}" if r"\frac" in tex else f"{tex}, & {text}"
            )
        rows = " \\\\[2ex]\n".join(lines) if len(lines) == 3 else " \\\\\n".join(lines)
        return [Piece(f"\\begin{{cases}}\n{rows}\n\\end{{cases}}")], sympy.Tuple(*shown)

    def with_named_factor(self, value: Expr, name: Part) -> Expr:
        factor, rest = value.as_independent(
            QUEUE, symbols.r, symbols.gamma_U, symbols.beta, as_Add=False
        )
        if factor == 1:
            factor, rest = value, 1
        self.parts[name] = factor
        return name * rest


def _short(value: str) -> str:
    """A round number such as 3000000 with a power of ten."""
    if round_number := re.fullmatch(r"(\d*[1-9])(0{5,})", value):
        factor = "" if round_number[1] == "1" else rf"{round_number[1]} \cdot "
        return f"{factor}10^{{{len(round_number[2])}}}"
    return value


def _height(line: str) -> float:
    if "cases" in line:
        return 100
    return 32 if any(tall in line for tall in (r"\frac", r"\sum", r"\prod", r"\int")) else 18
