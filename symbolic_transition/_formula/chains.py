"""Lazy nodes for the time that a small Markov chain takes, at rates that may be symbols."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

import sympy
from flint import arb, arb_series, ctx, fmpq
from sympy import Expr
from sympy.printing.printer import Printer

from .._base.numbers import to_flint, to_sympy
from .._clock import emptying, weighted
from .equality import generic_value
from .nodes import Lazy, Namer, Payload, decay
from .numeric import Evaluator, precision, to_float
from .where import Where, plain

#: E[τ]; then of X = τ/E[τ] a moment, the variance, the tail and the density, and the place and the
#: mass of the atom at the end of a stage.
_NAMES = "mean", "moment", "variance", "tail", "density", "point", "mass"
MEAN, MOMENT, VARIANCE, TAIL, DENSITY, POINT, MASS = map(sympy.Integer, range(len(_NAMES)))

_AT_ONCE = 64  # states: with numbers for rates, a chain this small is written out at once
_MOST_WRITTEN = 3000  # the same for symbols, as states times a power of the number of symbols
_MOST_MOVES = 3000  # in a mean that is written out without named parts
_MOST_NAMED = 1000  # states, in one that is written with them


class Evaluated(Lazy):
    """A node that may stay in plain sympy, and so gives its digits to ``evalf``."""

    @property
    def is_number(self) -> bool:
        return not self.free_symbols

    def _eval_evalf(self, prec: int) -> Expr | None:
        return to_float(Where(self), prec) if self.is_number else None


class Numerical(Evaluated):
    """A node that has a value but no terms. It prints as ten digits, or as a named function."""

    is_numerical = is_real = True

    def call(self) -> tuple[str, list[Expr]]:
        """The name and the arguments of that function."""
        raise NotImplementedError

    def always_holds(self) -> bool:
        return False

    def __len__(self) -> int:
        return 1

    def doit(self, **hints: bool) -> Expr:
        return self

    def sort_key(self, order: object = None) -> tuple[object, ...]:
        return self.class_key(), (1, (self.args[0].sort_key(),)), *sympy.S.One.sort_key()[2:]

    def _eval_derivative(self, symbol: sympy.Symbol) -> Expr:
        raise ValueError("This numerical result has no derivative. Take a difference of values.")

    def _sympystr(self, printer: Printer) -> str:
        if self.is_number:
            return re.sub(r"(?=e)|$", "...", f"{Evaluator(Where(self))({}):#.10g}", count=1)
        name, arguments = self.call()
        return f"{name}({', '.join(map(printer._print, arguments))})"

    def _latex(self, printer: Printer) -> str:
        if self.is_number:
            digits, _, power = self._sympystr(printer).partition("...")
            return digits + (rf"\ldots \cdot 10^{{{int(power[1:])}}}" if power else r"{\ldots}\,")
        name, arguments = self.call()
        return rf"\operatorname{{{name}}}({', '.join(map(printer._print, arguments))})"


class TailIntegral(Lazy):
    """``TailIntegral(table, n, s, *rates)`` is ∫ t^(n−1)/(n−1)!·e^(−st)·P(S > t) dt."""

    def __new__(cls, table: Payload, n: Expr, s: Expr, *rates: Expr) -> Expr:
        if len(table.content) > _MOST_NAMED or all(v.is_Rational for v in (s, *rates)):
            return LongTailIntegral(table, n, 0, s, *rates)
        return super().__new__(cls, table, sympy.S(n), s, *rates)

    def __len__(self) -> int:
        return sum(map(len, self.args[0].content))

    def ball(self, *arguments: arb) -> arb:
        return weighted.tail_integral(
            self.args[0].content, int(self.args[1]), arguments[1], arguments[2:]
        )

    def written_out(self, add: Callable[..., Expr]) -> Expr:
        table, n, *values = self.args
        moves = [0]
        for row in table.content[1:]:
            moves.append(len(row) + sum(moves[after] for after in {move[2] for move in row}))
        if moves[-1] * n > _MOST_MOVES:
            return LongTailIntegral(table, n, 0, *values)
        return self.named(lambda letter, value: value)

    def named(self, name: Namer) -> Expr:
        table, n, s, *rates = self.args
        rates, s = [name("w", rate) for rate in rates], name("s", s)
        return weighted.tail_integral(
            table.content, int(n), s, rates, lambda value: name("m", value)
        )


class LongTailIntegral(Numerical):
    """``LongTailIntegral(table, n, count, s, *rates)`` is one that is too long to write out.

    With a ``count``, the numbers are that many values and as many slopes, and it is the derivative.
    """

    def __new__(cls, table: Payload, n: Expr, count: Expr, *numbers: Expr) -> Expr:
        if not count and all(number.is_Rational for number in numbers):
            if (key := (n, numbers)) not in table.cache:
                s, *rates = map(to_flint, numbers)
                table.cache[key] = weighted.exact_integral(table.content, int(n), s, rates)
            if table.cache[key] is not None:
                return to_sympy(table.cache[key])
        return super().__new__(cls, table, sympy.S(n), sympy.S(count), *numbers)

    def _eval_is_positive(self) -> bool | None:
        return None if self.args[2] else True

    def call(self) -> tuple[str, list[Expr]]:
        return "slope" if self.args[2] else "wait", sorted(self.free_symbols, key=str)

    def _eval_derivative(self, symbol: sympy.Symbol) -> Expr:
        table, n, count, *values = self.args
        if count:
            return super()._eval_derivative(symbol)
        return LongTailIntegral(
            table, n, len(values), *values, *(value.diff(symbol) for value in values)
        )

    def ball(self, *arguments: arb) -> arb:
        (table, n, count, *_), numbers = self.args, arguments[2:]
        if not count:
            return weighted.tail_integral(table.content, int(n), numbers[0], numbers[1:])
        pairs = zip(numbers[:count], numbers[count:], strict=True)
        s, *rates = (arb_series(list(pair), 2) for pair in pairs)
        return weighted.tail_integral(table.content, int(n), s, rates)[1]


class Passage(Evaluated):
    """``Passage(table, order, t, *rates)`` is (−d/dt)^order P(S > t), a sum of a·t^j·e^(−λt).

    Its terms change where two total rates meet, so it stays a node while the rates are symbols.
    """

    def __new__(cls, table: Payload, order: Expr, t: Expr, *rates: Expr) -> Expr:
        states, symbols = len(table.content), len(_generators(rates))
        long = symbols and states * 2 ** min(symbols, states - 2, 40) > _MOST_WRITTEN
        node = Expr.__new__(LongPassage if long else Passage, table, sympy.S(order), t, *rates)
        return node.written_out(sympy.Add) if states <= _AT_ONCE and not symbols else node

    def always_holds(self) -> bool:
        """Whether no values can make two total rates meet."""
        table, _, _, *rates = self.args
        alike = len({rate.as_coeff_Mul()[1] for rate in rates}) == 1
        return alike or all(rate.is_number for rate in rates) or weighted.is_falling(table.content)

    def __len__(self) -> int:
        states = len(self.args[0].content)
        return states * 2 ** max(0, min(len(_generators(self.args[3:])), states - 2))

    def _eval_derivative(self, symbol: sympy.Symbol) -> Expr:
        table, order, t, *rates = self.args
        if any(rate.has(symbol) for rate in rates):
            return self.shown().diff(symbol)
        return -Passage(table, order + 1, t, *rates) * t.diff(symbol)

    def ball(self, *arguments: arb) -> arb:
        (_, t, *rates), table = arguments, self.args[0]
        key = self.args[1], ctx.prec, *(rate.mid().man_exp() for rate in rates)
        if key not in table.cache:
            totals = weighted.total_rates(table.content, rates)
            terms = weighted.tail_terms(
                table.content, rates, totals, weighted.tied_states(totals), int(self.args[1])
            )
            table.keep(key, [(a, j, totals[state]) for (state, j), a in terms.items()])
        return sum((a * t**j * (-rate * t).exp() for a, j, rate in table.cache[key]), arb())

    def written_out(self, add: Callable[..., Expr]) -> Expr:
        return self.named(lambda letter, value: value)

    def named(self, name: Namer) -> Expr:
        table, order, t, *rates = self.args
        if not (generators := _generators(rates)):
            values, convert = list(map(to_flint, rates)), lambda a: to_sympy(fmpq(a))
        else:
            field, *symbols = sympy.field([sympy.Dummy() for _ in generators], sympy.QQ)
            own = {
                core: symbol / generators[core].as_coeff_Mul()[0]
                for core, symbol in zip(generators, symbols, strict=True)
            }
            values = [field(a) * own.get(core, 1) for a, core in (r.as_coeff_Mul() for r in rates)]
            names = [name("w", rate) for rate in generators.values()]
            back = dict(zip(field.symbols, names, strict=True))

            def convert(a: weighted.Number) -> Expr:
                return sympy.factor(field(a).as_expr()).xreplace(back)

        point = {s: generic_value(s.name) for s in sympy.Tuple(*rates).free_symbols}
        with precision(2000):
            ties = weighted.tied_states(
                weighted.total_rates(
                    table.content, [Evaluator(Where(r)).once(point, 2000) for r in rates]
                )
            )
        totals = weighted.total_rates(table.content, values)
        terms = weighted.tail_terms(table.content, values, totals, ties, int(order))
        written = []
        for (i, j), a in terms.items():
            size = convert(a)
            sign = -1 if size.could_extract_minus_sign() else 1  # which stays out of a bracket
            written.append(sympy.Mul(sign, sign * size, t**j, decay(convert(totals[i]), t)))
        return sympy.Add(*written)


class LongPassage(Numerical, Passage):
    """A :class:`Passage` whose terms are too long to write out."""

    def call(self) -> tuple[str, list[Expr]]:
        _, order, t, *rates = self.args
        symbols = sorted(sympy.Tuple(*rates).free_symbols, key=str)
        return "tail" if order == 0 else "density" if order == 1 else f"tail{order}", [t, *symbols]

    def named(self, name: Namer) -> Expr:
        return self

    def _eval_derivative(self, symbol: sympy.Symbol) -> Expr:
        kind = Numerical if sympy.Tuple(*self.args[3:]).has(symbol) else Passage
        return kind._eval_derivative(self, symbol)


class Forward(Numerical):
    """``Forward(table, what, at, count, *numbers)``: a number or a function of a race's time τ.

    The first ``count`` numbers are the times at which queues run empty, and the others the factors
    of the rates.
    """

    is_nonnegative = True

    def __new__(cls, table: Payload, what: Expr, at: Expr, count: Expr, *numbers: Expr) -> Expr:
        same = (plain(number, {}) for number in numbers)  # sympy is slow to find a tie by digits
        return super().__new__(cls, table, what, sympy.S(at), sympy.S(count), *same)

    def _eval_is_positive(self) -> bool | None:
        return None if self.args[1] in (TAIL, DENSITY) else True

    def call(self) -> tuple[str, list[Expr]]:
        _, what, at, _, *numbers = self.args
        symbols = sorted(sympy.Tuple(*numbers).free_symbols, key=str)
        return _NAMES[what], symbols if what in (MEAN, VARIANCE) else [at, *symbols]

    def _eval_derivative(self, symbol: sympy.Symbol) -> Expr:
        table, what, at, *rest = self.args
        if what != TAIL or any(arg.has(symbol) for arg in rest):
            return super()._eval_derivative(symbol)
        return -Forward(table, DENSITY, at, *rest) * at.diff(symbol)

    def ball(self, *arguments: arb) -> arb:
        (table, what, index, count, *_), (_, at, _, *numbers) = self.args, arguments
        course, atoms = table.content, what == MASS
        bits = emptying.accuracy(course, numbers, atoms)
        with ctx.workprec(bits + 16):
            key = bits, atoms, *((+number).mid().man_exp() for number in numbers)
        if key not in table.cache:
            ends, factors = numbers[:count], numbers[count:]
            table.keep(key, emptying.Solution(course, ends, factors, bits, atoms))
        solution = table.cache[key]
        if what in (TAIL, DENSITY):
            value, floor = solution.at(at, what == DENSITY), 2**-6
        elif what == MASS:
            value, floor = solution.atoms[int(index)], 2**-6
        elif what == VARIANCE:
            value, floor = solution.moment(2) / solution.mean**2 - 1, 2**-4
        elif what == MOMENT:
            value, floor = solution.moment(int(index)) / solution.mean ** int(index), 0
        else:
            value = solution.mean if what == MEAN else solution.ends[int(index)] / solution.mean
            floor = 0
        return arb(value, (abs(arb(value)) + floor) / 2**bits)


def _generators(rates: Sequence[Expr]) -> dict[Expr, Expr]:
    """The rates of which all others are multiples or fractions, by their symbolic factor."""
    found: dict[Expr, Expr] = {}
    for rate in (rate for rate in rates if not rate.is_Rational):
        found.setdefault(rate.as_coeff_Mul()[1], rate)
    return found
