"""The clocks of whole families, and of graphs that are put together from others.

docs/families.md has the proofs. H(m, j) is Σ 1/i^j over i ≤ m, and c(j) = C(2j, j)/4^j.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import sympy
from sympy import Expr, exp

from .._base.errors import NoFormula
from .._formula.nodes import Ratio, quotients
from .._formula.parts import index
from .._formula.powers import binomial, harmonic, power
from .._formula.ranges import Expansion, Product, Sum
from .clocks import MOST_STAGES, Clock, Exponentials, Stages


@dataclass(frozen=True)
class Largest(Exponentials):
    """The largest of m exponentials of rate λ, which is a sum with the rates λ, 2λ, ..., mλ."""

    m: Expr
    rate: Expr = sympy.S.One

    def power_sum(self, j: int) -> Expr:
        return harmonic(self.m, j) / self.rate**j

    def shape(self) -> Clock:
        return Largest(self.m)

    def sf(self, t: Expr) -> Expr:
        return 1 - (1 - exp(-(self.rate * t))) ** self.m

    def pdf(self, t: Expr) -> Expr:
        z = exp(-(self.rate * t))
        return self.m * self.rate * z * (1 - z) ** (self.m - 1)

    def laplace(self, s: Expr) -> Expr:
        return _product(self.rate, 1, self.m, s)


@dataclass(frozen=True)
class Star(Exponentials):
    """The rates m, m − 1, ..., d + 1 while only the legs race, then d + 1 with the hub."""

    m: Expr
    d: Expr

    def power_sum(self, j: int) -> Expr:
        return Largest(self.m).power_sum(j) - Largest(self.d).power_sum(j) + (self.d + 1) ** -j

    def laplace(self, s: Expr) -> Expr:
        return Stages([self.d + 1]).laplace(s) * _product(1, self.d + 1, self.m, s)

    def sf(self, t: Expr) -> Expr:
        """More than d legs are left, or the hub races."""
        m, z, j = self.m, exp(-t), index(self.m, self.d)
        few = Sum(binomial(m, j) * z**j * (1 - z) ** (m - j), (j, 0, self.d))
        return 1 - few + self.pdf(t) / (self.d + 1)

    def pdf(self, t: Expr) -> Expr:
        """d + 1 times the chance that the hub races at time t."""
        m, d, z, j = self.m, self.d, exp(-t), index(self.m, self.d)
        waited = t - Sum((1 - z) ** j / j, (j, 1, m - d))
        return (d + 1) * binomial(m, d) * z ** (d + 1) * ((1 - z) ** (m - d) + (m - d) * waited)


@dataclass(frozen=True)
class EvenGrid(Clock):
    """The grid of side 2k. Two fronts take steps at the rates 1, 3, 5, ..., until one has taken k.

    Together they step at the rates 2, 4, 6, ..., apart from the last state, where they are twins.
    """

    k: Expr

    @property
    def mean(self) -> Expr:
        k, j = self.k, index(self.k)
        return 1 / (2 * k - 1) + _GridSum((1 - _central(j) ** 2 / 2) / (2 * j + 1), (j, 0, k - 2))

    def moment(self, n: int) -> Expr:
        if n == 1:
            return self.mean
        return self._mixed(lambda clock: clock.moment(n), InTurn(self._last()).moment(n))

    def laplace(self, s: Expr) -> Expr:
        def steps(clock: Largest) -> Expr:  # ∏ 2i/(2i + s) over i ≤ m
            return 1 / binomial(clock.m + s / 2, clock.m)

        most, twins = self._last()
        return self._mixed(steps, steps(most) * twins.laplace(s))

    def sf(self, t: Expr) -> Expr:
        m, rate, i = 2 * self.k - 2, 2 * self.k - 1, index(self.k)
        term = (rate * exp(-rate * t) - 2 * i * exp(-2 * i * t)) / (rate - 2 * i)
        last = self._last()[0].sf(t) + Sum((-1) ** i * binomial(m, i) * term, (i, 0, m))
        return self._mixed(lambda clock: clock.sf(t), last)

    def _last(self) -> tuple[Largest, Stages]:
        return Largest(2 * self.k - 2, sympy.S(2)), Stages([2 * self.k - 1])

    def _mixed(self, early: Callable[[Largest], Expr], last: Expr) -> Expr:
        """The average over how far the slower front has come: j steps, or k − 1 as well."""
        k, j = self.k, index(self.k)
        term = _central(j) / (k + j) * early(Largest(k + j, sympy.S(2)))
        return (2 * k - 1) * _central(k - 1) * Sum(term, (j, 0, k - 2)) + _central(
            k - 1
        ) ** 2 * last


class _GridSum(Sum):
    """The sum in the grid's mean. Σ c(j)²/(2j + 1) tends to 4G/π, with Catalan's constant G.

    It is not written as H(2k) − H(k)/2 − ..., since sympy's limits lose the log 2 in H(2k).
    """

    def far_out(self) -> Expr:
        last, pi = self.limits[0][2], sympy.pi
        constant = sympy.log(2) + sympy.EulerGamma / 2 - 2 * sympy.Catalan / pi
        return sympy.log(last) / 2 + Expansion(1 / last, constant, (2 + 1 / pi) / 4)


@dataclass(frozen=True)
class InTurn(Clock):
    """The sum of two independent clocks."""

    clocks: tuple[Clock, Clock]

    def moment(self, n: int) -> Expr:
        a, b = ([1, clock.mean, *map(clock.moment, range(2, n + 1))] for clock in self.clocks)
        return sympy.Add(*(math.comb(n, i) * a[i] * b[n - i] for i in range(n + 1)))

    def variance(self) -> Expr:
        return sympy.Add(*(clock.variance() for clock in self.clocks))

    def laplace(self, s: Expr) -> Expr:
        return sympy.Mul(*(clock.laplace(s) for clock in self.clocks))


@dataclass(frozen=True)
class SideBySide(Clock):
    """The largest of independent clocks, each with its number of copies. Their cdfs multiply."""

    clocks: Sequence[tuple[Clock, Expr]]

    def sf(self, t: Expr) -> Expr:
        try:
            return 1 - sympy.Mul(*((1 - clock.sf(t)) ** m for clock, m in self.clocks))
        except NoFormula:
            raise NoFormula(
                "Graphs side by side need the law of each one's clock, and one of these has none "
                "in closed form. For the results of one member, analyse its graph."
            ) from None

    def pdf(self, t: Expr) -> Expr:
        """The product rule, on two halves if there are many, which keeps the result short."""
        if len(self.clocks) > 3:
            a, b = SideBySide(self.clocks[::2]), SideBySide(self.clocks[1::2])
            return a.pdf(t) * (1 - b.sf(t)) + b.pdf(t) * (1 - a.sf(t))
        below = [(1 - clock.sf(t), m) for clock, m in self.clocks]
        return sympy.Add(
            *(
                m
                * clock.pdf(t)
                * sympy.Mul(*(F ** (k - int(j == i)) for j, (F, k) in enumerate(below)))
                for i, (clock, m) in enumerate(self.clocks)
            )
        )

    def moment(self, n: int) -> Expr:
        """Beside an exponential of rate λ, a clock's mean grows by E[e^(−λS)]/λ."""
        if n == 1 and (pair := self._beside_exponential()):
            clock, rate = pair
            return clock.mean + quotients(clock.laplace(rate)) / rate
        return super().moment(n)

    def laplace(self, s: Expr) -> Expr:
        if pair := self._beside_exponential():
            clock, rate = pair
            q, p = s.as_numer_denom()
            return clock.laplace(s) - Ratio(q, q + rate * p) * clock.laplace(s + rate)
        return super().laplace(s)

    def _beside_exponential(self) -> tuple[Clock, Expr] | None:
        for i, (clock, m) in enumerate(self.clocks):
            if m == 1 and (largest := _as_largest(clock)) and largest.m == 1:
                return side_by_side([*self.clocks[:i], *self.clocks[i + 1 :]]), largest.rate
        return None


def side_by_side(clocks: Sequence[tuple[Clock, Expr]]) -> Clock:
    """The largest of independent clocks, in its simplest form."""
    counts: Counter[Expr] = Counter()
    others = []
    for clock, m in clocks:
        for part, k in clock.clocks if isinstance(clock, SideBySide) else [(clock, 1)]:
            if largest := _as_largest(part):
                counts[largest.rate] += largest.m * m * k
            else:
                others.append((part, m * k))
    others += [(Largest(m, rate) if m != 1 else Stages([rate]), 1) for rate, m in counts.items()]
    return others[0][0] if len(others) == 1 and others[0][1] == 1 else SideBySide(others)


def in_turn(a: Clock, b: Clock) -> Clock:
    """The sum of independent clocks, in its simplest form."""
    first, second = _as_stages(a), _as_stages(b)
    if first is None or second is None:
        return InTurn((a, b))
    return Stages({r: first.get(r, 0) + second.get(r, 0) for r in first | second})


def _as_largest(clock: Clock) -> Largest | None:
    if isinstance(clock, Stages) and list(clock.counts.values()) == [1]:
        return Largest(sympy.S.One, sympy.S(*clock.counts))
    return clock if isinstance(clock, Largest) else None


def _as_stages(clock: Clock) -> dict[Expr, Expr] | None:
    if isinstance(clock, Largest) and clock.m.is_Integer and clock.m <= MOST_STAGES:
        return {clock.rate * j: 1 for j in range(1, clock.m + 1)}
    if isinstance(clock, Star) and (legs := clock.m - clock.d).is_Integer and legs <= MOST_STAGES:
        return dict(Counter([clock.d + 1, *(clock.m - j for j in range(legs))]))
    return clock.counts if isinstance(clock, Stages) else None


def _product(rate: Expr, first: Expr, last: Expr, s: Expr) -> Expr:
    """∏ jλ/(jλ + s) over a range of j."""
    (q, p), j = s.as_numer_denom(), index(rate, first, last, s)
    return Product(Ratio(j * rate * p, j * rate * p + q), (j, first, last))


def _central(j: Expr) -> Expr:
    return binomial(2 * j, j) * power(4, -j)
