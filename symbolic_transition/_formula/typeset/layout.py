"""A whole formula on the page: which parts to name, its cases, and the equation around it."""

import math
import re
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple

import sympy

from ... import symbols
from ..content import Content
from ..parts import GROUPS, QUEUE, Part, used
from ..powers import replaced
from ..setting import Setting
from ..text import arranged, is_always_named, term_count, written_out
from .lines import INDENT, Piece, broken, joined
from .metrics import width
from .names import Names
from .printer import Pieces, Printer
from .tables import Tables, arrays

_LEAST_WIDTH = 200
_NUMBER = 34  # the room for an equation's number
_TALL = 300  # a display that is taller than this may break across pages
_ERROR = r"\,[1+o(1)]"


class _Row(NamedTuple):
    tex: str
    height: float


def formula(
    content: Content, room: float, names: Mapping[Any, str], setting: Setting | None = None
) -> str:
    """Math-mode content. With a setting it has the left-hand side and conditions too."""
    return _aligned(_best(content, checked_width(room), names, setting, ""))


def statement(
    content: Content,
    setting: Setting,
    room: float,
    names: Mapping[Any, str],
    label: str | None,
    warning: str,
) -> str:
    """A displayed equation. ``warning`` is a word to set beside it, such as "conjectured"."""
    if label is not None and not re.fullmatch(r"[A-Za-z0-9:._/+-]+", str(label)):
        raise ValueError(f"A label may hold letters, digits and : . _ / + - only, not {label!r}.")
    rows = _best(content, checked_width(room) - (_NUMBER if label else 0), names, setting, warning)
    mark = rf"\label{{{label}}}" if label else ""
    if sum(row.height for row in rows) <= _TALL:
        kind = "equation" if label else "equation*"
        return f"\\begin{{{kind}}}{mark}\n{_aligned(rows)}\n\\end{{{kind}}}"
    lines = [f"&{row.tex}" for row in rows]
    if label:
        lines = [f"{lines[0]} {mark}", *(rf"{line} \notag" for line in lines[1:])]
    kind, body = "align" if label else "align*", " \\\\\n".join(lines)
    return f"{{\\allowdisplaybreaks\n\\begin{{{kind}}}\n{body}\n\\end{{{kind}}}}}"


def checked_width(room: Any) -> float:
    """A width in points that formulas can be fitted to."""
    if not isinstance(room, Real) or not float(room) >= _LEAST_WIDTH:
        raise ValueError(f"width is in points, and must be at least {_LEAST_WIDTH}; not {room!r}.")
    return min(float(room), 1e6)


def _aligned(rows: Sequence[_Row]) -> str:
    if len(rows) == 1:
        return rows[0].tex
    body = " \\\\\n".join(f"&{row.tex}" for row in rows)
    return f"\\begin{{aligned}}\n{body}\n\\end{{aligned}}"


def _best(
    content: Content, room: float, changes: Mapping[Any, str], setting: Setting | None, warning: str
) -> list[_Row]:
    """All written out if that is short; else with θ and μ named; else with a table."""
    values = setting.values if setting else {}
    others = [s for e in (content.point, *values, *values.values()) for s in e.free_symbols]
    if setting:  # all that the statement shows must be told apart
        words = " ".join([content.left, *(p for p in content.remark if isinstance(p, str))])
        others += [symbols.r, symbols.beta] if setting.beta.d_star else []
        others += map(sympy.Symbol, re.findall(r"<([TSXEPAQfp]|tau)>", words))
    names = Names(changes, [*content.free_symbols(), *others])
    plans = [(False, math.inf, 1), (True, math.inf, 8)] if term_count(content) <= 60 else []
    tried = []
    for naming, longer_than, lines in [*plans, (True, 3, 0)]:
        page = _Page(content, room, names, naming, Tables(longer_than))
        rows = page.rows(setting, warning)
        if page.longest <= lines and not page.printer.extracted:
            return rows
        tried.append(rows)
    return min(tried[-2:], key=lambda rows: sum(row.height for row in rows))


class _Page:
    """One way of setting a formula."""

    def __init__(
        self, content: Content, room: float, names: Names, naming: bool, tables: Tables
    ) -> None:
        self.content, self.room, self.names, self.tables = content, room, names, tables
        self.inline, kept = arranged(content, lambda part: naming or is_always_named(part))
        groups = {part: kept[part] for part in GROUPS if part in kept}
        self.printer = Printer(names, groups, room - 75)
        self.parts = {part: value for part, value in kept.items() if part not in GROUPS}
        self.longest = 0  # the most lines that one expression takes

    def rows(self, setting: Setting | None, warning: str) -> list[_Row]:
        """The formula, then the definitions of its parts, then its tables."""
        content = self.content
        body = self.prepared(content.body)
        error = bool(setting and content.leading and symbols.r not in setting.values)
        pieces = self.left(setting) if setting else []
        if isinstance(body, sympy.Piecewise):
            right, body = self.cases(body, error, width(joined(pieces)))
        else:
            right = self.value(body)
            if error:
                right = self.with_error(body, right)
        pieces += [right[0]._replace(cost=6 if pieces else None, glue=" "), *right[1:]]
        self.longest = len(broken(right, self.room - width(INDENT)))
        for i, condition in enumerate(self.conditions(setting, warning, error)):
            comma = "" if pieces[-1].tex.endswith("{cases}") else ","
            pieces += [Piece(comma), Piece(condition, 1 if i else -2, r" \quad ")]
        rows = [_Row(line, _height(line)) for line in broken(pieces, self.room)]

        support = self.content.support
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
        return rows + self.where(texts) + tables

    def prepared(self, expr: Any) -> Any:
        return written_out(self.tables.rewritten(replaced(expr, self.inline)))

    def value(self, expr: Any) -> Pieces:
        return self.printer.number(expr) if expr.is_Rational else self.printer.display(expr)

    def definition(self, part: Part, value: Any) -> Pieces:
        flat = "prime" in part.name and len(self.parts) > 14  # a long recursion must fit a page
        show = self.printer.inline if flat else self.value
        return [Piece(f"{self.names.of(part)} = "), *show(value)]

    def where(self, definitions: list[Pieces]) -> list[_Row]:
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

    def filled(self, template: str) -> str:
        def name(match: re.Match[str]) -> str:
            if match[1] == "at":
                return joined(self.printer.inline(self.content.point))
            return self.names[match[1]]

        return re.sub(r"<(\w+)>", name, template)

    def left(self, setting: Setting) -> Pieces:
        rough = self.content.leading and symbols.r in setting.values
        relation = r"\approx" if rough else self.content.relation
        left = self.filled(self.content.left)
        return [Piece(f"{left} {relation}")] if left else []

    def with_error(self, body: Any, pieces: Pieces) -> Pieces:
        if body == 0:
            return [Piece(f"o({self.names['r']})")]
        if not body.is_Mul and not body.is_Atom and not body.is_Pow:
            pieces = [Piece(r"\biggl[" + pieces[0].tex), *pieces[1:], Piece(r"\biggr]")]
        return [*pieces, Piece(_ERROR, 5, "", r"\times ")]

    def conditions(self, setting: Setting | None, warning: str, error: bool) -> list[str]:
        def show(expr: Any) -> str:
            return joined(self.printer.inline(replaced(expr, self.inline)))

        found = []
        if support := self.content.support:
            at = show(support.at)
            bounded = support.end is not sympy.oo
            if support.at.is_number:
                found += [
                    f"{at} < {show(support.end)}",
                    rf"\text{{and }} {support.after} \text{{ otherwise}}",
                ]
            else:
                found.append(rf"0 \le {at} < {show(support.end)}" if bounded else rf"{at} \ge 0")
        if setting:
            if (condition := setting.beta.condition()) is not sympy.true:
                found.append(show(condition))
            fixed = [
                (s, v) for s, v in setting.values.items() if s not in (symbols.x, symbols.beta)
            ]
            found += [f"{self.names.of(s)} = {_short(show(v))}" for s, v in fixed]
            if remark := self.content.remark:
                found.append(
                    "".join(self.filled(p) if isinstance(p, str) else show(p) for p in remark)
                )
            if error or self.content.relation == r"\to":
                found.append(rf"{self.names['r']} \to \infty")
            if warning:
                found.append(rf"\text{{{warning}}}")
        return found

    def cases(self, body: Any, error: bool, left: float) -> tuple[Pieces, Any]:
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

    def with_named_factor(self, value: Any, name: Part) -> Any:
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
