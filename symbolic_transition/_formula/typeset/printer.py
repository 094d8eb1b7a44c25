"""Expressions as a person would type them, in pieces between which a line may break."""

import math
import re

import sympy
from sympy import Basic, Expr

from ... import symbols
from ..._base.numbers import digits
from ..nodes import Lazy, Ratio, Terms
from ..parts import DELTA, QUEUE, Definitions, Part
from ..powers import Held
from ..text import factor_rank, is_negative, ordered_terms
from .lines import Piece, joined
from .metrics import width
from .names import Names

Pieces = list[Piece]

_RELATIONS = {"<": "<", "<=": r"\le", ">": ">", ">=": r"\ge", "==": "=", "!=": r"\ne"}
_OPERATORS = {sympy.Sum: r"\sum", sympy.Product: r"\prod", sympy.Integral: r"\int"}
_FENCES = {
    sympy.Min: (r"\min\{", r"\}"),
    sympy.Max: (r"\max\{", r"\}"),
    sympy.Abs: (r"\lvert ", r"\rvert "),
    sympy.floor: (r"\lfloor ", r"\rfloor "),
    sympy.ceiling: (r"\lceil ", r"\rceil "),
    sympy.DiracDelta: (r"\delta(", ")"),
    sympy.gamma: (r"\Gamma(", ")"),
    **{f: (rf"\{f.__name__}(", ")") for f in (sympy.sin, sympy.cos, sympy.tan)},
}
_COMPACT = (sympy.binomial, sympy.harmonic, sympy.NumberSymbol)  # need no brackets under a power
_SHORT_TERM = 16  # points: a line does not end after a first term that is this short
_AWKWARD = 40  # the cost of doing so all the same


class Indexed(sympy.Expr):
    """``Indexed(term, *indices)`` sums over the rows of a table."""

    is_commutative = True
    sign = r"\sum"


class IndexedProduct(Indexed):
    """Like :class:`Indexed`, for a product."""

    sign = r"\prod"


_BIG = (Indexed, *_OPERATORS)


def is_open_ended(expr: Expr) -> bool:
    """Whether what is written after the expression would be read as inside its sum or product."""
    return any(isinstance(f, _BIG[:3]) for f in sympy.Mul.make_args(expr))


class Printer:
    """Prints expressions of which no unbreakable piece is wider than ``room``.

    *Display* style has fractions. *Inline* style, used in fractions, exponents and the bases of
    powers, has none. What would be too wide gets a name, and is listed in ``extracted``.
    """

    def __init__(self, names: Names, groups: Definitions, room: float, taken: int = 0) -> None:
        self.names, self.groups, self.room = names, groups, room
        self._taken = taken  # how many such names the document has
        self.extracted: dict[Expr, Part] = {}

    def display(self, expr: Expr, depth: int = 0) -> Pieces:
        """An expression in display style."""
        return self._sum(expr, depth, inline=False)

    def inline(self, expr: Expr, depth: int = 0) -> Pieces:
        """An expression in inline style."""
        if expr in (sympy.oo, -sympy.oo):
            return [Piece(r"\infty" if expr > 0 else r"-\infty")]
        if expr.is_Relational or (expr.is_Boolean and not expr.is_Symbol):
            return self._condition(expr)
        return self._sum(expr, depth, inline=True)

    def enclosed(self, expr: Expr, depth: int = 0, inline: bool = False) -> Pieces:
        """An expression in brackets."""
        pieces = self._sum(expr, depth + 1, inline)
        text = joined(pieces)
        if any(tall in text for tall in (r"\frac", r"\sum", r"\prod")):
            fence = (r"\biggl[", r"\biggr]") if _is_sum(expr) else (r"\biggl(", r"\biggr)")
        else:
            fence = (r"\bigl[", r"\bigr]") if "(" in text else ("(", ")")
        return _bracketed(pieces, *fence)

    def _condition(self, condition: Basic) -> Pieces:
        if condition in (sympy.true, sympy.false):
            return [Piece(r"\text{otherwise}" if condition else r"\text{never}")]
        if not condition.is_Relational:
            word = r" \text{ and } " if isinstance(condition, sympy.And) else r" \text{ or } "
            parts = [joined(self._condition(part)) for part in condition.to_nnf().args]
            return [Piece(word.join(f"({p})" if " or " in p or " and " in p else p for p in parts))]
        left, right = condition.args
        if isinstance(left, sympy.Mod) and condition.rel_op in ("==", "!="):
            value, modulus, rest = (joined(self.inline(e)) for e in (*left.args, right))
            if modulus == "2" and rest in "01":
                odd = (rest == "1") == (condition.rel_op == "==")
                return [Piece(rf"{value} \text{{ {'odd' if odd else 'even'}}}")]
            sign = r"\equiv" if condition.rel_op == "==" else r"\not\equiv"
            return [Piece(rf"{value} {sign} {rest} \pmod{{{modulus}}}")]
        sign = _RELATIONS[condition.rel_op]
        return self.inline(left) + _after(self.inline(right), 8, f" {sign} ", f"{sign} ")

    def number(self, value: Expr) -> Pieces:
        """A rational on its own, which may be wider than one inside a formula."""
        top, bottom = digits(abs(value.p)), digits(value.q)
        sign = "-" if value.p < 0 else ""
        if value.q != 1:
            fraction = rf"{sign}\frac{{{top}}}{{{bottom}}}"
            return [Piece(fraction)] if width(fraction) <= self.room else self.display(value)
        if width(top) <= self.room:
            return [Piece(sign + top)]
        # Blocks of digits times powers of ten: exact, and no convention to explain.
        step = max(1, int((self.room - width(r"+\cdot 10^{00000}")) / width("0")))
        pieces = []
        for end in range((len(top) - 1) % step + 1, len(top) + 1, step):
            if block := top[max(0, end - step) : end].lstrip("0"):
                power = rf" \cdot 10^{{{len(top) - end}}}" if end < len(top) else ""
                mark = sign or "+"
                pieces.append(Piece(block + power, 0, f" {mark} ", f"{mark} "))
        return [Piece(sign + pieces[0].tex), *pieces[1:]]

    def in_names(self, value: Expr) -> Expr:
        """A rational as a quotient of whole numbers, of which the long ones are named."""
        top, bottom = (n if n < 10**6 else self._named(n) for n in (abs(value.p), value.q))
        return sympy.sign(value) * top / bottom

    def _sum(self, expr: Expr, depth: int, inline: bool) -> Pieces:
        terms = ordered_terms(expr) if _is_sum(expr) else [expr]
        pieces: Pieces = []
        for term in terms:
            sign = "-" if is_negative(term) else "+"
            size = -term if sign == "-" else term
            if size == DELTA and sign == "+" and DELTA in self.groups:
                body = self._group(DELTA)
            else:
                body = self._product(size, depth, inline)
            if pieces:
                short = term is terms[1] and len(pieces) < 4 and width(joined(pieces)) < _SHORT_TERM
                cost = 3 * depth + (_AWKWARD if short else 0)
                pieces += _after(body, cost, f" {sign} ", f"{sign} ")
            else:
                pieces = [Piece("-"), *body] if sign == "-" else body
        return pieces

    def _product(self, expr: Expr, depth: int, inline: bool) -> Pieces:
        number, rest = expr.as_coeff_Mul(rational=True)
        factors = sorted(sympy.Mul.make_args(rest), key=_rank) if rest != 1 else []
        under = [1 / f for f in factors if _is_divisor(f)]
        over = [f for f in factors if not _is_divisor(f)]
        if inline:
            pieces = self._run(number.p, over, depth, True, closed=number.q != 1 or bool(under))
            if number.q != 1 or under:
                bottom = self._run(number.q, under, depth + 1, True)
                several = under[1:] or (under and number.q != 1) or under == [QUEUE]
                pieces += [Piece("/"), *(_bracketed(bottom, "(", ")") if several else bottom)]
            return pieces
        if number.q == 1 and not under:
            return self._run(number.p, over, depth, False)
        inside = [f for f in over if _fits_over(f, bool(under))]
        outside = [f for f in over if f not in inside]
        return self._run(1, outside, depth, False, self._fraction(number, inside, under))

    def _fraction(self, number: Expr, over: list[Expr], under: list[Expr]) -> Pieces:
        sides = []
        for factors, power in (over, 1), (under, -1):
            cleared = [_without_fractions(f) for f in factors]
            number /= math.prod(scale for scale, _ in cleared) ** sympy.Integer(power)
            sides.append([f for _, f in cleared])
        texts = []
        for whole, factors in zip((number.p, number.q), sides, strict=True):
            if whole == 1 and len(factors) == 1:
                text = joined(self.inline(factors[0]))
            else:
                text = joined(self._run(whole, factors, 0, True))
            if width(text) + 3 > self.room:
                if len(factors) == 1:
                    base, exponent = factors[0].as_base_exp()
                    named = self._run(whole, [self._named(base) ** exponent], 0, True)
                else:
                    named = self.inline(self._named(sympy.Mul(whole, *factors)))
                text = joined(named)
            texts.append(text)
        top, bottom = texts
        return [Piece(rf"\frac{{{top}}}{{{bottom}}}" if bottom != "1" else f"({top})")]

    def _run(
        self,
        number: int,
        factors: list[Expr],
        depth: int,
        inline: bool,
        start: Pieces | None = None,
        closed: bool = False,
    ) -> Pieces:
        """A whole number and factors, side by side. ``closed`` says that more will follow."""
        pieces = start or ([] if number == 1 and factors else [Piece(self._integer(number))])
        for factor in factors:
            alone = not pieces and len(factors) == 1 and not closed
            last = factor is factors[-1] and not closed
            enclose = _is_sum(factor) or factor == DELTA or (is_open_ended(factor) and not last)
            if isinstance(factor, Ratio) and not alone:
                enclose = inline or not (factor.args[0] / factor.args[1]).is_Mul
            body = (self.enclosed if enclose else self._factor)(factor, depth, inline)
            if pieces:
                before, first = pieces[-1].tex, body[0].tex
                tall = first.startswith(r"\frac") or before.startswith(r"\frac")
                clash = first[0].isdigit() or (before.isdigit() and first.startswith(r"\frac"))
                thin = (tall and not first.startswith(r"\bigg")) or first.startswith(r"\mathrm")
                glue = r" \cdot " if clash else r" \, " if thin else ""
                cost = _AWKWARD if len(pieces) == 1 and width(before) < 60 else 4 if tall else 7
                body = _after(body, 5 * depth + cost, glue, r"\times ")
            pieces = pieces + body
        return pieces

    def _factor(self, expr: Expr, depth: int, inline: bool) -> Pieces:
        if expr in self.groups:
            return self._group(expr)
        if expr.is_Symbol:
            return [Piece(self.names.of(expr))]
        if isinstance(expr, Ratio):
            return self._sum(expr.args[0] / expr.args[1], depth, inline)
        if isinstance(expr, _BIG):
            return self._big(expr, depth, inline)
        if isinstance(expr, sympy.Piecewise):
            return self._factor(self._named(expr), depth, inline)
        base, exponent = expr.as_base_exp()
        if isinstance(base, sympy.log) and exponent.is_Integer and exponent > 0:
            power = f"^{{{exponent}}}" if exponent != 1 else ""
            if base.args[0] == symbols.r and not power:
                return [Piece(rf"\log {self.names['r']}")]
            return _bracketed(self.inline(base.args[0], depth + 2), rf"\log{power}(", ")")
        if expr.is_Pow or base is sympy.E:
            return self._power(base, exponent, depth, inline)
        return self._function(expr, depth)

    def _function(self, expr: Expr, depth: int) -> Pieces:
        if tex := self._in_one_piece(expr):
            return [Piece(tex)]
        pieces = self.inline(expr.args[0], depth + 2)
        for arg in expr.args[1:]:
            pieces += [Piece(","), *_after(self.inline(arg, depth + 2), 3 * depth + 3, " ")]
        name = re.sub(r"[^A-Za-z0-9]", "", expr.func.__name__)
        return _bracketed(pieces, *_FENCES.get(expr.func, (rf"\operatorname{{{name}}}(", ")")))

    def _in_one_piece(self, expr: Expr) -> str | None:
        """What has a notation of its own, or is left to sympy."""
        if not isinstance(expr, sympy.Function | sympy.Min | sympy.Max):
            names = {symbol: self.names.of(symbol) for symbol in expr.free_symbols}
            names |= {part: f"({joined(self._group(part))})" for part in self.groups}
            tex = sympy.latex(expr, symbol_names=names)
            return rf"\left({tex}\right)" if expr.args and not isinstance(expr, Lazy) else tex
        args = [joined(self.inline(arg)) for arg in expr.args]
        if isinstance(expr, sympy.factorial):
            simple = re.fullmatch(r"\d+|\\?[A-Za-z]+(_\{\w+\})?", args[0]) and expr.args[0].is_Atom
            return f"{args[0]}!" if simple else f"({args[0]})!"
        if isinstance(expr, sympy.Mod):
            first = args[0] if expr.args[0].is_Atom else f"({args[0]})"
            return rf"({first} \bmod {args[1]})"
        if isinstance(expr, sympy.RisingFactorial):
            return rf"\Gamma({joined(self.inline(sum(expr.args)))})\Gamma({args[0]})^{{-1}}"
        if isinstance(expr, sympy.binomial):
            return rf"\binom{{{args[0]}}}{{{args[1]}}}"
        if isinstance(expr, sympy.harmonic):
            return f"{self.names['H']}_{{{args[0]}}}" + "".join(f"^{{({k})}}" for k in args[1:])
        return None

    def _big(self, expr: Expr, depth: int, inline: bool) -> Pieces:
        """A sum, a product or an integral, which takes in all that follows it in its term."""
        term, *limits = expr.args
        after = []
        if isinstance(expr, Indexed):
            sign = f"{expr.sign}_{{{','.join(map(self.names.of, limits))}}} "
        else:
            term = expr.func(term, *limits[:-1]) if limits[1:] else term
            index, *ends = (joined(self.inline(e)) for e in limits[-1])
            if isinstance(expr, sympy.Integral):
                after, index = [Piece(rf" \, \mathrm{{d}}{index}")], ""
            else:
                index += "="
            sign = next(f"{tex} " for kind, tex in _OPERATORS.items() if isinstance(expr, kind))
            if ends:
                sign = f"{sign[:-1]}_{{{index}{ends[0]}}}^{{{ends[-1]}}} "
        if _is_sum(term) or term == DELTA or is_negative(term):
            return [Piece(sign), *self.enclosed(term, depth, inline), *after]
        return [Piece(sign), *self._product(term, depth + 1, inline), *after]

    def _power(self, base: Expr, exponent: Expr, depth: int, inline: bool) -> Pieces:
        base = base.args[0] if isinstance(base, Held) else base
        if base.is_Rational and width(f"{digits(base.p)}/{digits(base.q)}") > 0.6 * self.room:
            base = self._named(base)
        if base is sympy.E:
            pieces = [Piece("e")]
        elif base.is_Integer and base > 0:
            pieces = [Piece(self._integer(base.p))]
        elif (base.is_Symbol and base not in self.groups) or isinstance(base, _COMPACT):
            name = joined(self._factor(base, depth, inline))
            pieces = [Piece(f"{{{name}}}" if "^" in name or "'" in name else name)]
        else:
            pieces = self.enclosed(base, depth + 1, inline or not base.has(Ratio, Terms, *_BIG))
        script = joined(self.inline(exponent))
        if width(f"^{{{script}}}") > 0.6 * self.room:
            script = self.names.of(self._named(exponent))
        return [*pieces, Piece(f"^{{{script}}}")] if exponent != 1 else pieces

    def _group(self, part: Part) -> Pieces:
        return [Piece(joined(self.inline(self.groups[part])))]

    def _integer(self, value: int) -> str:
        text = digits(value)
        return text if width(text) <= 0.7 * self.room else self.names.of(self._named(value))

    def _named(self, expr: Expr) -> Part:
        name = Part(f"N_{self._taken + len(self.extracted) + 1}", positive=True)
        return self.extracted.setdefault(sympy.sympify(expr), name)


def _rank(factor: Expr) -> tuple[object, ...]:
    return isinstance(factor, _BIG), *factor_rank(factor)


def _is_sum(expr: Expr) -> bool:
    return bool(expr.is_Add or isinstance(expr, Terms))


def _is_divisor(factor: Expr) -> bool:
    """Whether a factor goes under the bar. B^−(d−1) stays a power, as in the paper."""
    base, exponent = factor.as_base_exp()
    simple = not base.has(Ratio, Terms, *_BIG, symbols.x) and base not in (symbols.B, sympy.E)
    return bool(exponent.is_Integer and exponent < 0 and simple)


def _fits_over(factor: Expr, over_symbols: bool) -> bool:
    """Whether a factor goes above the bar, rather than after the fraction."""
    base, exponent = factor.as_base_exp()
    if base == symbols.B or isinstance(base, sympy.factorial | sympy.harmonic):
        return True
    if base.has(Ratio, Terms, *_BIG, symbols.x, sympy.exp, sympy.log, sympy.binomial):
        return False
    if base is sympy.E or not (exponent.is_Integer or exponent.has(Part)):
        return False
    if base.is_Add:
        factors = [f for term in base.args for f in sympy.Mul.make_args(term)]
        return over_symbols and not any(map(_is_divisor, factors))
    return over_symbols or base not in (QUEUE, symbols.r)


def _without_fractions(factor: Expr) -> tuple[Expr, Expr]:
    """A power of a sum with its coefficients made whole, and by how much that scaled it."""
    base, exponent = factor.as_base_exp()
    if not (base.is_Add and exponent.is_Integer):
        return 1, factor
    scale = sympy.Integer(math.lcm(*(term.as_coeff_Mul()[0].q for term in base.args)))
    return scale**exponent, (scale * base) ** exponent


def _after(pieces: Pieces, cost: float | None, glue: str, lead: str = "") -> Pieces:
    return [Piece(pieces[0].tex, cost, glue, lead), *pieces[1:]]


def _bracketed(pieces: Pieces, left: str, right: str) -> Pieces:
    """Pieces in brackets. No line ends inside a short bracket such as (1 − Cx)."""
    whole = [Piece(left + pieces[0].tex), *pieces[1:], Piece(right)]
    short = len(pieces) < 20 and width(joined(whole)) < 75
    return [Piece(joined(whole))] if short else whole
