"""Clocks: the random time S, of which T is a function in every regime."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property, partial

import sympy
from flint import fmpq
from sympy import Expr, exp

from .._base.errors import NoFormula
from .._base.numbers import to_sympy
from .._clock.expsum import ExpSum
from .._clock.phases import Phases
from .._formula.chains import Passage, TailIntegral
from .._formula.nodes import (
    Payload,
    Series,
    Slope,
    Transform,
    is_long,
    reciprocal_powers,
    stage_transform,
    tail_table,
)
from .._formula.parts import index
from .._formula.powers import TIME, factorial, over_time, power
from .._formula.ranges import ExpSeries

MOST_STAGES = 2000  # that are listed one by one, where a sum over a range would do
_HIGHEST_RATE = 10_000  # of a few stages, whose law the solver holds as a polynomial in e^−t
_NO_LAW = (
    "No closed form is known for this law in symbols, or with so many stages. Its moments and its "
    "Laplace transform have one. For the law of one member, analyse its graph."
)


class Clock:
    """The law of a time S ≥ 0, in sympy. It may hold symbols, such as the size of a graph.

    A clock gives its tail, and whatever else it has in closed form. The rest follows here.
    """

    def sf(self, t: Expr) -> Expr:
        """P(S > t), for t ≥ 0."""
        raise NoFormula(_NO_LAW)

    def moment(self, n: int) -> Expr:
        """E[S^n], for n ≥ 1."""
        return over_time(n * TIME ** (n - 1) * self.sf(TIME))

    def laplace(self, s: Expr) -> Expr:
        """E[e^(−sS)], for s ≥ 0."""
        return 1 - s * over_time(exp(-s * TIME) * self.sf(TIME))

    @property
    def mean(self) -> Expr:
        """E[S]."""
        return self.moment(1)

    def variance(self) -> Expr:
        """E[S²] − E[S]²."""
        return self.moment(2) - self.mean**2

    def shape(self) -> Clock:
        """The simplest clock that is a multiple of this one."""
        return self

    def pdf(self, t: Expr) -> Expr:
        """The density of S, for t ≥ 0."""
        at = sympy.Dummy("t", positive=True)
        return -self.sf(at).diff(at).xreplace({at: t})


class Solved(Clock):
    """A clock from the exact solver, whose distribution function is Σ a·t^j·e^(−kt).

    That is found on first use, so that a mean which is already known costs nothing.
    """

    def __init__(self, solve: Callable[[], ExpSum], mean: fmpq | None = None) -> None:
        self._solve, self._mean = solve, mean

    @cached_property
    def cdf(self) -> ExpSum:
        """P(S ≤ t)."""
        return self._solve()

    @cached_property
    def tail(self) -> Payload:
        """The terms of P(S > t)."""
        return tail_table(self.cdf)

    @cached_property
    def stages(self) -> Stages | None:
        """The clock as a sum of independent exponentials, if it is one."""
        rates = self.cdf.as_sum_of_exponentials()
        return None if rates is None else Stages(rates)

    @cached_property
    def mean(self) -> Expr:
        mean = self.moment(1)
        return self.stages.mean if is_long(mean) and self.stages else mean  # which may be H_n

    def variance(self) -> Expr:
        if self.stages and not self.mean.is_Rational:
            return self.stages.variance()
        return super().variance()

    def moment(self, n: int) -> Expr:
        if n > 1:
            return to_sympy(n * self.tail.content.integral(n - 1))
        if self._mean is None:
            self._mean = self.cdf.complement().integral()
        return to_sympy(self._mean)

    def sf(self, t: Expr) -> Expr:
        return Series.at(self.tail, t)

    def pdf(self, t: Expr) -> Expr:
        return Slope.at(self.tail, t).shortest()

    def laplace(self, s: Expr) -> Expr:
        if self.stages is not None:
            return self.stages.laplace(s)
        q, p = s.as_numer_denom()
        return 1 - q * Transform(self.tail, p, q)


def solved(cdf: ExpSum) -> Solved:
    """The clock with this distribution function."""
    return Solved(partial(ExpSum, cdf.rows, cdf.factors))


class Exponentials(Clock):
    """A sum of independent exponentials, whose cumulant of order j is (j − 1)!·Σ 1/rate^j."""

    def power_sum(self, j: int) -> Expr:
        """Σ 1/rate^j."""
        raise NotImplementedError

    def variance(self) -> Expr:
        return self.power_sum(2)

    def moment(self, n: int) -> Expr:
        sums, moments = [self.power_sum(j) for j in range(1, n + 1)], [sympy.S.One]
        for i in range(n):
            terms = (math.perm(i, j) * sums[j] * moments[i - j] for j in range(i + 1))
            moments.append(sympy.Add(*terms))
        return moments[n]


class Stages(Exponentials):
    """The clock along a path (Thm 3.5): its rates, or each rate with how often it comes."""

    def __init__(self, rates: Iterable[int | Expr] | Mapping[int | Expr, int | Expr]) -> None:
        counts = rates if isinstance(rates, Mapping) else Counter(rates)
        self.counts = {_whole(rate): _whole(count) for rate, count in counts.items()}

    @cached_property
    def _table(self) -> Clock | None:
        """The clock with its terms in a table, if all counts are numbers, and not too large."""
        if not all(isinstance(count, int) for count in self.counts.values()):
            return None
        total, most = sum(self.counts.values()), max(self.counts.values(), default=0)
        highest = max(_HIGHEST_RATE, 10 * len(self.counts))
        if all(isinstance(rate, int) and rate <= highest for rate in self.counts):
            short = most <= MOST_STAGES * min(3, len(self.counts))
            return Solved(partial(_convolution, self.counts)) if short else None
        if total > MOST_STAGES:
            return None
        kinds = [kind for kind, count in enumerate(self.counts.values()) for _ in range(count)]
        line = ((), *(((kind, 1, state),) for state, kind in enumerate(kinds)))
        return Weighted(line, {line: 1}, list(self.counts)) if len(self.counts) > 1 else None

    def power_sum(self, j: int) -> Expr:
        return reciprocal_powers(self.counts, j)

    def sf(self, t: Expr) -> Expr:
        """With one rate λ that comes k times, e^(−λt)·Σ (λt)^j/j! over j < k."""
        if self._table:
            return self._table.sf(t)
        (rate, k), j = self._erlang(), index(*self.counts.values(), *self.counts)
        return exp(-(rate * t)) * ExpSeries((rate * t) ** j / factorial(j), (j, 0, k - 1))

    def pdf(self, t: Expr) -> Expr:
        if self._table:
            return self._table.pdf(t)
        rate, k = self._erlang()
        return rate * power(rate * t, k - 1) * exp(-(rate * t)) / factorial(k - 1)

    def laplace(self, s: Expr) -> Expr:
        """∏ λ/(λ + s) over the rates λ."""
        return stage_transform(self.counts, s)

    def shape(self) -> Clock:
        return Stages({1: next(iter(self.counts.values()))}) if len(self.counts) == 1 else self

    def _erlang(self) -> tuple[Expr, Expr]:
        if len(self.counts) > 1:
            raise NoFormula(_NO_LAW)
        return next(iter(self.counts.items()))


def _convolution(counts: Mapping[int, int]) -> ExpSum:
    """With the rates λ, 2λ, ..., mλ it is the law of the largest of m: (1 − e^(−λt))^m."""
    first, m = min(counts, default=1), len(counts)
    if m < 2 or counts != dict.fromkeys(range(first, first * m + 1, first), 1):
        return ExpSum.one().delayed(counts)
    one = ExpSum.one().delayed({first: 1})
    return ExpSum([one.rows[0] ** m], [(one, m)])


class Weighted(Clock):
    """The time that a Markov chain takes, in which a fork of kind i races at the rate w_i.

    ``parts`` are the chains of its independent parts, each with its number of copies.
    """

    def __init__(self, whole: Phases, parts: Mapping[Phases, int], rates: Sequence[Expr]) -> None:
        self._whole = _with_rates(whole, rates)
        self._parts = [(_with_rates(part, rates), copies) for part, copies in parts.items()]

    def moment(self, n: int) -> Expr:
        table, *rates = self._whole
        return factorial(n) * TailIntegral(table, n, sympy.S.Zero, *rates)

    def laplace(self, s: Expr) -> Expr:
        table, *rates = self._whole
        return 1 - s * TailIntegral(table, 1, s, *rates)

    def sf(self, t: Expr) -> Expr:
        done = ((1 - Passage(table, 0, t, *rates)) ** m for (table, *rates), m in self._parts)
        return 1 - sympy.Mul(*done)


def _with_rates(phases: Phases, rates: Sequence[Expr]) -> list[Expr]:
    """A chain as a table, and the rates that it uses."""
    kinds = {kind: i for i, kind in enumerate(sorted({move[0] for row in phases for move in row}))}
    table = Payload(tuple(tuple((kinds[kind], *rest) for kind, *rest in row) for row in phases))
    return [table, *(sympy.S(rates[kind]) for kind in kinds)]


def _whole(value: int | Expr) -> int | Expr:
    return int(value) if isinstance(value, sympy.Integer) else value
