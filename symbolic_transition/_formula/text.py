"""Formulas as plain text, and the arrangement of terms that text and LaTeX share."""

import keyword
from collections.abc import Callable

import sympy
from sympy import Basic, Expr
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter

from .. import symbols
from .._base.numbers import PRINTABLE_BITS, digits
from .nodes import Lazy, Ratio, Terms, structured
from .parts import (
    DELTA,
    GROUPS,
    MU,
    QUEUE,
    THETA,
    Definitions,
    Part,
    StatePart,
    resolved,
    used,
)
from .powers import Harmonic, Held, plain_power, replaced
from .where import Where, plain

_LONGEST_IN_PLACE = 400  # terms
_LONGEST_CHAIN = 8
_LONGEST_SOURCE = 2000


def is_negative(term: Expr) -> bool:
    """Whether a term is written with a minus sign."""
    return bool(term.as_coeff_Mul()[0].p < 0)


def ordered_terms(total: Expr) -> list[Expr]:
    """The terms of a sum: a positive one first, falling powers of g, and c − ρ_U last.

    A polynomial of three or more terms, each of another degree, goes by falling degree.
    """

    def key(term: Expr) -> tuple[Expr, ...]:
        power = term.as_coeff_exponent(symbols.g)[1] if term.has(symbols.g) else 0
        last = DELTA in sympy.Mul.make_args(term)
        index = len(term.name) if isinstance(term, Part) else 0  # f′_9 before f′_10
        return last, -power, is_negative(term), term.is_number, index

    terms = list(total.args)
    degrees = {_degree(term) for term in terms}
    if not isinstance(total, Terms) and None not in degrees and len(degrees) == len(terms) > 2:
        terms.sort(key=lambda term: _degree(term) or 0, reverse=True)
    elif not isinstance(total, Terms):
        keys = {term: key(term) for term in terms}
        if len(set(keys.values())) < len(terms):  # sympy's key is slow, and only breaks ties
            ranges = total.atoms(sympy.Sum, sympy.Product, sympy.Integral)
            costly = any(node.is_number for node in ranges)  # the key would ask for its digits
            terms.sort(key=sympy.count_ops if costly else lambda term: term.sort_key())
        terms.sort(key=keys.__getitem__)
    if runs := [term for term in terms if isinstance(term, Terms)]:
        terms = [term for term in terms if term not in runs] + [t for run in runs for t in run.args]
    first = next((i for i, term in enumerate(terms) if not is_negative(term)), 0)
    return [terms.pop(first), *terms]


def _degree(term: Expr) -> Expr | None:
    """The total degree of a monomial in the user's symbols."""
    powers = [f.as_base_exp() for f in sympy.Mul.make_args(term) if not f.is_Rational]
    plain = all(type(base) is sympy.Symbol and n.is_Integer and n > 0 for base, n in powers)
    return sum(n for _, n in powers) if plain else None


def arranged(where: Where, naming: Callable[[Part], bool]) -> tuple[Definitions, Definitions]:
    """What to write in place, and the parts that stay: groups, and those chosen by ``naming``."""

    def keep(part: Part, value: Expr) -> bool:
        if part == DELTA:
            return bool(value.is_Add and value.free_symbols)
        if part == QUEUE:
            return bool(value.is_Mul and len(value.free_symbols) > 1 and sympy.denom(value) == 1)
        return naming(part) and not (value.is_Symbol or (value.is_number and is_short(value)))

    return resolved(where.parts, keep)


def is_short(number: Expr) -> bool:
    """Whether a number is small enough to repeat in every term."""
    return all(max(abs(a.p), a.q) < 1000 for a in number.atoms(sympy.Rational))


def is_always_named(part: Part) -> bool:
    """Whether a part is named even when the formula is short."""
    return part not in (THETA, MU)


def written_out(expr: Expr) -> Expr:
    """The expression with each node replaced by its terms, in order."""

    def in_order(*terms: Expr) -> Expr:
        numbers = [term for term in terms if term.is_Rational]
        if len(numbers) > 1 or len(terms) < 2 or any(t.is_Add or t == 0 for t in terms):
            return sympy.Add(*terms)
        return Terms(*terms)

    expr = structured(expr)
    while nodes := {node for node in expr.atoms(Lazy) if not node.is_numerical}:
        inner = [n for n in nodes if not any(a.atoms(Lazy) for a in n.args)]
        expr = expr.xreplace({node: node.written_out(in_order) for node in inner})
    return expr


class _Printer(StrPrinter):
    def __init__(self, groups: Definitions) -> None:
        super().__init__({"order": "none"})
        self.groups = groups

    def parenthesize(self, item: Expr, level: int, strict: bool = False) -> str:
        if isinstance(item, Terms) or item == DELTA:
            own = PRECEDENCE["Add"]
        elif item == QUEUE or isinstance(item, Ratio):
            own = PRECEDENCE["Mul"] + 1
        elif item.is_Mul:
            own = PRECEDENCE["Add" if is_negative(item) else "Mul"]
        else:
            return super().parenthesize(item, level, strict)
        return f"({self._print(item)})" if own <= level else self._print(item)

    def _print_Part(self, part: Part) -> str:
        return self._print(self.groups[part]) if part in self.groups else part.name

    def _print_Add(self, total: Expr, order: None = None) -> str:
        pieces = []
        for term in ordered_terms(total):
            minus = is_negative(term)
            size = -term if minus else term
            text = self.parenthesize(size, PRECEDENCE["Add"]) if minus else self._print(size)
            pieces += [" - " if minus else " + ", text]
        return "".join(["-" if pieces[0] == " - " else "", *pieces[1:]])

    _print_Terms = _print_Add

    def _print_Mul(self, product: Expr) -> str:
        number, rest = _one_fraction(product).as_coeff_Mul()
        top, bottom = [], []
        for factor in sorted(sympy.Mul.make_args(rest), key=factor_rank):
            if factor.is_Pow and factor.exp.is_Integer and factor.exp < 0:
                bottom.append(self.parenthesize(1 / factor, PRECEDENCE["Mul"] + 1))
            else:
                top.append(self.parenthesize(factor, PRECEDENCE["Mul"]))
        if abs(number.p) != 1 or not top:
            top.insert(0, self._digits(abs(number.p)))
        if number.q != 1:
            bottom.insert(0, self._digits(number.q))
        under = f"/({'*'.join(bottom)})" if len(bottom) > 1 else f"/{bottom[0]}" if bottom else ""
        return ("-" if number.p < 0 else "") + "*".join(top) + under

    def _print_Pow(self, power: Expr, rational: bool = False) -> str:
        if power.exp.is_Integer and (power.exp < 0 or isinstance(power.base, Ratio)):
            return self._print_Mul(power)
        base, exponent = (self.parenthesize(a, PRECEDENCE["Pow"]) for a in power.args)
        return f"{base}**{exponent}"

    def _print_Ratio(self, ratio: Expr) -> str:
        return self._print_Mul(ratio)

    def _print_Rational(self, number: Expr) -> str:
        return self._digits(number.p) + (f"/{self._digits(number.q)}" if number.q != 1 else "")

    _print_Integer = _print_Rational

    def _digits(self, n: int) -> str:
        return digits(n)


def _one_fraction(product: Expr) -> Expr:
    """A product with its quotients multiplied together, which a line of text needs."""
    factors = []
    for factor in sympy.Mul.make_args(product):
        base, m = factor.as_base_exp()
        quotient = isinstance(base, Ratio) and m.is_Integer
        factors.append(plain_power(base.args[0] / base.args[1], m) if quotient else factor)
    return sympy.Mul(*factors) if product.has(Ratio) else product


class _SourcePrinter(_Printer):
    def _print_Symbol(self, symbol: sympy.Symbol) -> str:
        """A name that sympy would read as something else, such as beta, is spelt as a symbol."""
        name = symbol.name
        plain = name.isidentifier() and not hasattr(sympy, name) and not keyword.iskeyword(name)
        return name if plain else sympy.srepr(symbol)

    def _digits(self, n: int) -> str:
        """Python refuses to read thousands of decimal digits, but not hexadecimal ones."""
        return hex(n) if n.bit_length() > PRINTABLE_BITS else str(n)


def factor_rank(factor: Expr) -> tuple[Expr, ...]:
    """Where a factor stands in a product: symbols, the queue, x, then all that is bracketed."""
    base, exponent = factor.as_base_exp()
    late = [DELTA, symbols.gamma_U, QUEUE, symbols.r, symbols.x]
    if base.is_Number or isinstance(base, sympy.factorial | sympy.binomial):
        return -1, ""
    if isinstance(base, Lazy) and base.is_numerical:
        return -1, ""
    if isinstance(base, sympy.harmonic) or (
        base.is_Add and base.has(sympy.harmonic) and base.is_number
    ):
        return 0, "~"
    if isinstance(base, Held) and exponent.is_Rational and not base.has(symbols.x):
        return 1 + late.index(QUEUE), ""
    if base.is_Symbol:
        return (1 + late.index(base), "") if base in late else (0, base.name.swapcase())
    if base is sympy.E:
        return 9, ""
    if isinstance(base, sympy.log):
        return 8, ""
    if isinstance(base, Terms | Lazy):
        return 10, sum(abs(number) for number in base.atoms(sympy.Rational))
    total = base.args[-1] if isinstance(base, Ratio) else base
    scale = sum(abs(term.as_coeff_Mul()[0]) for term in sympy.Add.make_args(total))
    return 6 if exponent.is_Integer else 7, scale


def written_length(where: Where) -> int:
    """About how many terms the formula has once every part is written in its place."""
    where, lengths = where.unfolded, dict[Basic, int]()

    def length(e: Basic) -> int:
        inner = sum(map(length, e.args)) if e.args else lengths.get(e, 0)
        if isinstance(e, Lazy):
            return len(e) * (1 + inner)
        return inner + (len(e.args) - 1 if e.is_Add else 0)

    for part, value in used(where.body, where.parts).items():
        lengths[part] = 0 if part in GROUPS else length(structured(value))
    return length(structured(where.body))


def as_text(where: Where) -> str:
    """One expression, unless its parts would make that far longer than they are."""
    if not where.free_symbols() and where.body.has(Harmonic) and not where.term_count():
        where = Where(plain(where.body, where.parts), support=where.support)  # a plain fraction
    where = where.unfolded
    intricate = (sympy.Sum, sympy.Product, sympy.Integral)
    values = used(where.body, where.parts).values()
    if any(value.has(Harmonic) or structured(value).has(*intricate) for value in values):
        return "\n  where ".join(as_lines(where))
    states = any(isinstance(part, StatePart) for part in where.parts)
    most = _LONGEST_CHAIN if states else max(_LONGEST_IN_PLACE, 3 * where.term_count())
    if written_length(where) > most:
        return "\n  where ".join(as_lines(where))
    return _in_place(where, _Printer)


def as_source(where: Where) -> str | None:
    """One expression for ``sympify``, unless it would be very long or is numerical."""
    if where.is_numerical() or written_length(where) > _LONGEST_SOURCE:
        return None
    return _in_place(where.unfolded, _SourcePrinter)


def _in_place(where: Where, printer: type[_Printer]) -> str:
    inline, groups = arranged(where, lambda _: False)
    at_a_number = where.support is not None and where.support.at.is_number
    body = where.whole() if at_a_number else where.body
    return str(printer(groups).doprint(written_out(replaced(body, inline))))


def as_lines(where: Where) -> list[str]:
    """The formula for a terminal: the body with its support, then a line for each named part."""
    body, support, parts = in_pieces(where)
    return [f"{body}   for {support}" if support else body, *parts]


def in_pieces(where: Where) -> tuple[str, str | None, list[str]]:
    """The text of a formula's body, of its support if it has one, and of each named part."""
    where = where.unfolded
    inline, kept = arranged(where, lambda part: part != THETA)
    printer = _Printer({part: kept[part] for part in GROUPS if part in kept})

    def show(expr: Expr) -> str:
        return str(printer.doprint(written_out(replaced(expr, inline))))

    span = None
    if support := where.support:
        at = show(support.at)
        span = f"{at} >= 0" if support.end is sympy.oo else f"0 <= {at} < {show(support.end)}"
    named = used(replaced(where.whole(), inline), kept)
    parts = [f"{part} = {show(value)}" for part, value in named.items() if part not in GROUPS]
    return show(where.body), span, parts
