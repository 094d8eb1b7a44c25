"""A lazy node for a time whose law has no closed form, but solves forward equations.

The chain runs in stages. Stage i ends at the time s_i at which some queues run empty, and each
state then jumps to one of the next stage. Within a stage, a move has a rate that is a sum of terms
a·∏ (1 − t/s_i)^−p. The chances of the states are continued by Taylor series, in steps that halve
the way to the end of the stage.
"""

from __future__ import annotations

import bisect
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import sympy
from flint import arb, ctx
from sympy import Expr
from sympy.printing.printer import Printer

from .._base.aliases import Array
from .._base.errors import TooLarge
from .chains import Evaluated
from .nodes import Table

Real: TypeAlias = Any  # a float, or the middle of a ball

TAIL, DENSITY, MOMENT, ATOM = map(sympy.Integer, range(4))
_FLOAT_BITS = 44  # up to this accuracy floats do
_MOST_STEPS = 20_000


class Stage(NamedTuple):
    """The states of all independent parts, of which the first ones are their ends."""

    moves: tuple[tuple[int, int, int], ...]  # from, to, and a term of the rate
    jumps: tuple[int, ...]  # for each state, its place in the next stage


class Course(NamedTuple):
    """A chain in stages, with its first states, and for each term its powers p by stage."""

    starts: tuple[int, ...]
    stages: tuple[Stage, ...]
    powers: tuple[tuple[tuple[int, Fraction], ...], ...]


class Forward(Evaluated):
    """``Forward(table, what, at, count, *numbers)``: a function, moment or atom of the time τ.

    The first ``count`` numbers are the s_i, and the others the factors a of the terms.
    """

    is_numerical = is_real = is_nonnegative = True

    def __new__(cls, table: Table, what: Expr, at: Expr, count: Expr, *numbers: Expr) -> Expr:
        return super().__new__(cls, table, what, sympy.S(at), sympy.S(count), *numbers)

    def is_settled(self) -> bool:
        return False

    def __len__(self) -> int:
        return 1

    def doit(self, **hints: bool) -> Expr:
        return self

    def _eval_derivative(self, symbol: sympy.Symbol) -> Expr:
        table, what, at, *rest = self.args
        if what != TAIL or any(arg.has(symbol) for arg in rest):
            raise ValueError("A numerical result has no derivative. Take a difference of values.")
        return -Forward(table, DENSITY, at, *rest) * at.diff(symbol)

    def ball(self, *arguments: arb) -> arb:
        (table, what, _, count, *_), (_, at, _, *numbers) = self.args, arguments
        bits = _FLOAT_BITS if ctx.prec <= 96 else ctx.prec // 2
        key = bits, *(number.mid().man_exp() for number in numbers)
        if key not in table.cache:
            table.cache[key] = _Solution(table.content, numbers[:count], numbers[count:], bits)
        solution = table.cache[key]
        if what in (MOMENT, ATOM):
            index = int(self.args[2])
            value = solution.moment(index) if what == MOMENT else solution.atoms[index]
        else:
            value = solution.at(at, what == DENSITY)
        return arb(value, (abs(arb(value)) + (what != MOMENT) / 2**12) / 2**bits)

    def _sympystr(self, printer: Printer) -> str:
        if self.is_number:
            return f"{self.evalf(10)}..."
        name = ("tail", "density", "moment", "atom")[self.args[1]]
        shown = [self.args[2], *sorted(sympy.Tuple(*self.args[4:]).free_symbols, key=str)]
        return f"{name}({', '.join(map(printer._print, shown))})"

    def _latex(self, printer: Printer) -> str:
        name, bracket, rest = self._sympystr(printer).replace("...", r"\ldots").partition("(")
        return rf"\operatorname{{{name}}}({rest}" if bracket else name

    def _pythoncode(self, printer: Printer) -> str:
        if not self.is_number:
            raise ValueError("A numerical result has no code. Use its evaluate method.")
        return str(self.evalf(12))

    _numpycode = _mpmathcode = _lambdacode = _pythoncode


class _Solution:
    """P(τ ≤ t) as a polynomial on each step, and its jump at the end of each stage."""

    def __init__(self, course: Course, ends: Sequence[arb], factors: Sequence[arb], bits: int):
        import numpy as np

        self.real: Any = float if bits == _FLOAT_BITS else lambda value: arb(value).mid()
        self.kind: Any = float if bits == _FLOAT_BITS else object
        self.course, self.order, self.small = course, bits + 12, self.real(2) ** -(bits + 6)
        self.ends, self.factors = list(map(self.real, ends)), list(map(self.real, factors))
        self.starts: list[Real] = []
        self.steps: list[tuple[Real, Array]] = []  # the length, and the polynomial on [0, 1]
        self.atoms: list[Real] = []
        parts = len(course.starts)
        now: Any = self.real(0)
        chances = np.zeros(len(course.stages[0].jumps), self.kind)
        chances[list(course.starts)] = self.real(1)
        for stage, end in zip(course.stages, self.ends, strict=False):
            chances = self._through(stage, chances, now, end)
            after = np.zeros(max(parts, 1 + max(stage.jumps)), self.kind)
            np.add.at(after, list(stage.jumps), chances)
            self.atoms.append(after[:parts].prod() - chances[:parts].prod())
            later = course.stages[len(self.atoms) :]
            chances, now = np.zeros(len(later[0].jumps) if later else 0, self.kind), end
            chances[: len(after)] = after[: len(chances)]
        self.end: Any = now

    def _through(self, stage: Stage, chances: Array, now: Real, end: Real) -> Array:
        import numpy as np

        parts = len(self.course.starts)
        sources, targets, terms = np.array(stage.moves, int).reshape(-1, 3).T
        used, terms = np.unique(terms, return_inverse=True)
        left = end - now  # kept apart from the time itself, in which it would drown
        while len(sources) and left > self.small * end and chances[sources].max() > self.small:
            firsts = np.array([self._rate(term, end, left, 0, 1)[0] for term in used], self.kind)
            fastest = np.bincount(sources, firsts[terms].astype(float)).max()
            length = self.real(min(left / 2, self.real(2 / fastest)))
            rates = np.array([self._rate(term, end, left, length, self.order) for term in used])
            series = np.zeros((len(chances), self.order), self.kind)
            series[:, 0] = chances
            for n in range(self.order - 1):
                flows = (rates[terms, n::-1] * series[sources, : n + 1]).sum(1) * length / (n + 1)
                np.add.at(series[:, n + 1], targets, flows)
                np.subtract.at(series[:, n + 1], sources, flows)
                if n > 4 and abs(series[:, n - 1 : n + 2]).max() < self.small / 8:
                    break
            done = series[0]
            for part in series[1:parts]:
                done = np.convolve(done, part)[: self.order]
            self._record(end - left, length, done)
            chances, left = (
                np.array(list(map(self.real, series.sum(1))), self.kind),
                self.real(left - length),
            )
        self._record(end - left, left, np.array([chances[:parts].prod()], self.kind))
        return chances

    def _rate(self, term: int, end: Real, left: Real, length: Real, order: int) -> Array:
        """The Taylor series of a term over a step that starts ``left`` before the end."""
        import numpy as np

        series = np.array([self.factors[term]], self.kind)
        for stage, exponent in self.course.powers[term]:
            way, p = (
                self.real(self.ends[stage] - end) + left,
                self.real(exponent.numerator) / exponent.denominator,
            )
            ratios = [(p + k) / (k + 1) * length / way for k in range(order - 1)]
            own = np.cumprod(np.array([(way / self.ends[stage]) ** -p, *ratios], self.kind))
            series = np.convolve(series, own)[:order]
        return series

    def _record(self, start: Real, length: Real, done: Array) -> None:
        if len(self.steps) > _MOST_STEPS:
            raise TooLarge(
                "The forward equations need too many steps, as some forks are far faster than "
                "others. Use predict, or st.simulate."
            )
        self.starts.append(self.real(start))
        self.steps.append((length, done))

    def at(self, time: arb, density: bool) -> Real:
        """P(τ > t), or the density. A time that cannot be told from an atom is on it."""
        ends = [end for end in self.ends if abs(time - end) < self.small * 64 * end]
        t = ends[-1] if ends else self.real(time)
        if t >= self.end:
            return 0
        i = max(0, bisect.bisect_right(self.starts, t) - 1)
        length, done = self.steps[i]
        u = (t - self.starts[i]) / length
        if density:
            return sum(k * a * u ** (k - 1) for k, a in enumerate(done) if k) / length
        return max(0, 1 - sum(a * u**k for k, a in enumerate(done)))

    def moment(self, n: int) -> Real:
        """∫ n·t^(n−1)·P(τ > t) dt."""
        total = 0
        for start, (length, done) in zip(self.starts, self.steps, strict=True):
            for j in range(n):
                weight = n * math.comb(n - 1, j) * start ** (n - 1 - j) * length ** (j + 1)
                total += weight * (
                    (1 - done[0]) / (j + 1) - sum(a / (j + k + 1) for k, a in enumerate(done) if k)
                )
        return total
