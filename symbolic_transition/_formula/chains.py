"""Lazy nodes for the time that a small Markov chain takes, at rates that may be symbols."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import sympy
from flint import arb, ctx, fmpq
from sympy import Expr

from .._base.errors import TooLarge
from .._base.numbers import to_flint, to_sympy
from .._clock.phases import Phases
from .equality import generic_points
from .nodes import Lazy, Namer, Table, decay, to_float
from .numeric import Evaluator, precision
from .where import Where

Number: TypeAlias = Any  # of any field: a fraction, a ball, or a rational function
Terms = dict[tuple[int, int], Number]  # a, by the state whose total rate is λ and the power j

_AT_ONCE = 64  # states: with numbers for rates, a chain this small is written out at once
_MOST_WRITTEN = 3000  # the same for symbols, as states times a power of the number of symbols


class Evaluated(Lazy):
    """A node that may stay in plain sympy, and so gives its digits to ``evalf``."""

    @property
    def is_number(self) -> bool:
        return not self.free_symbols

    def _eval_evalf(self, prec: int) -> Expr | None:
        return to_float(Evaluator(Where(self)).ball({}, prec + 4), prec) if self.is_number else None


class Wait(Lazy):
    """``Wait(table, n, s, *rates)`` is ∫ t^(n−1)/(n−1)!·e^(−st)·P(S > t) dt, and has no pole.

    In a state with moves of rates w_i to the states i, W_n = (W_(n−1) + Σ w_i·W_(n,i))/(s + Σ w_i).
    """

    def __new__(cls, table: Table, n: Expr, s: Expr, *rates: Expr) -> Expr:
        if all(value.is_Rational for value in (s, *rates)):
            return to_sympy(_wait(table.content, int(n), to_flint(s), list(map(to_flint, rates))))
        return super().__new__(cls, table, sympy.S(n), s, *rates)

    def __len__(self) -> int:
        return sum(map(len, self.args[0].content))

    def ball(self, *arguments: arb) -> arb:
        return _wait(self.args[0].content, int(self.args[1]), arguments[1], arguments[2:])

    def written_out(self, add: Callable[..., Expr]) -> Expr:
        return self.named(lambda letter, value: value)

    def named(self, name: Namer) -> Expr:
        table, n, s, *rates = self.args
        rates, s = [name("w", rate) for rate in rates], name("s", s)
        return _wait(table.content, int(n), s, rates, lambda value: name("m", value))


class Passage(Evaluated):
    """``Passage(table, order, t, *rates)`` is a derivative of P(S > t), a sum of a·t^j·e^(−λt).

    Its terms change where two total rates meet, so it stays a node while the rates are symbols.
    """

    def __new__(cls, table: Table, order: Expr, t: Expr, *rates: Expr) -> Expr:
        node = super().__new__(cls, table, sympy.S(order), t, *rates)
        small = len(table.content) <= _AT_ONCE and node.is_settled()
        return node.written_out(sympy.Add) if small or len(table.content) <= 2 else node

    def is_settled(self) -> bool:
        return all(rate.is_Rational for rate in self.args[3:])

    def __len__(self) -> int:
        return len(self.args[0].content) * 2 ** sum(not rate.is_Rational for rate in self.args[3:])

    def _eval_derivative(self, symbol: sympy.Symbol) -> Expr:
        table, order, t, *rates = self.args
        if any(rate.has(symbol) for rate in rates):
            return self.shown().diff(symbol)
        return Passage(table, order + 1, t, *rates) * t.diff(symbol)

    def ball(self, *arguments: arb) -> arb:
        (_, t, *rates), table = arguments, self.args[0]
        key = self.args[1], ctx.prec, *(rate.mid().man_exp() for rate in rates)
        if key not in table.cache:
            totals = _totals(table.content, rates)
            terms = _terms(table.content, rates, totals, _ties(totals), int(self.args[1]))
            if len(table.cache) > 8:
                table.cache.clear()
            table.cache[key] = [(a, j, totals[state]) for (state, j), a in terms.items()]
        return sum((a * t**j * (-rate * t).exp() for a, j, rate in table.cache[key]), arb())

    def written_out(self, add: Callable[..., Expr]) -> Expr:
        return self.named(lambda letter, value: value)

    def named(self, name: Namer) -> Expr:
        table, order, t, *rates = self.args
        if self.is_settled():
            values, convert = list(map(to_flint, rates)), lambda a: to_sympy(fmpq(a))
        elif len(self) > _MOST_WRITTEN:
            raise TooLarge("This law has too many symbols to write out. Use subs or evaluate.")
        else:
            names = {rate: name("w", rate) for rate in rates if not rate.is_Rational}
            field, *symbols = sympy.field([sympy.Dummy() for _ in names], sympy.QQ)
            values = [symbols[list(names).index(r)] if r in names else field(r) for r in rates]
            back = dict(zip(field.symbols, names.values(), strict=True))

            def convert(a: Number) -> Expr:
                return sympy.factor(field(a).as_expr()).xreplace(back)

        point = next(generic_points(sympy.Tuple(*rates).free_symbols))
        with precision(2000):
            ties = _ties(
                _totals(table.content, [Evaluator(Where(r)).once(point, 2000) for r in rates])
            )
        totals = _totals(table.content, values)
        terms = _terms(table.content, values, totals, ties, int(order))
        return sympy.Add(
            *(convert(a) * t**j * decay(convert(totals[i]), t) for (i, j), a in terms.items())
        )


def _wait(
    phases: Phases,
    n: int,
    s: Number,
    rates: Sequence[Number],
    name: Callable[..., Number] = lambda x: x,
) -> Number:
    waits = [0] + [1] * (len(phases) - 1)
    totals = _totals(phases, rates)
    for order in range(n):
        for state, row in enumerate(phases[1:], 1):
            later = sum(count * rates[kind] * waits[after] for kind, count, after in row)
            value = (waits[state] + later) / (s + totals[state])
            waits[state] = value if (state, order) == (len(phases) - 1, n - 1) else name(value)
    return waits[-1]


def _totals(phases: Phases, rates: Sequence[Number]) -> list[Number]:
    return [sum((count * rates[kind] for kind, count, _ in row), 0 * rates[0]) for row in phases]


def _ties(totals: Sequence[arb]) -> list[int]:
    """For each state, the first in order of size whose total rate cannot be told from its own."""
    ties, first = list(range(len(totals))), 0
    for state in sorted(ties, key=lambda state: totals[state].mid()):
        first = ties[state] = first if totals[state].overlaps(totals[first]) else state
    return ties


def _terms(
    phases: Phases,
    rates: Sequence[Number],
    totals: Sequence[Number],
    ties: Sequence[int],
    order: int,
) -> Terms:
    """Solve G′ = Σ w_i·G_i − G·Σ w_i with G(0) = 1 in each state, and differentiate the last."""
    tails: list[Terms] = [{}]
    for state, row in enumerate(phases[1:], 1):
        inflow: Terms = defaultdict(int)
        for kind, count, after in row:
            rate = count * rates[kind]
            for key, a in tails[after].items():
                inflow[key] += rate * a
        own = ties[state]
        tail: Terms = defaultdict(int)
        for (other, j), a in inflow.items():
            if other == own:
                tail[own, j + 1] += a / (j + 1)
                continue
            gap = totals[own] - totals[other]
            for power in range(j, -1, -1):
                a = a / gap
                tail[other, power] += a
                a = -a * power
        tail[own, 0] = 1 - sum(a for (_, j), a in tail.items() if j == 0)
        tails.append({key: a for key, a in tail.items() if not a == 0})  # noqa: SIM201
    terms = tails[-1]
    for _ in range(order):
        slope: Terms = defaultdict(int)
        for (state, j), a in terms.items():
            slope[state, j] -= a * totals[state]
            if j:
                slope[state, j - 1] += a * j
        terms = slope
    return terms
