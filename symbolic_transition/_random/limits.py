"""The equations of large sparse graphs, and their solutions.

Seen from a typical node such a graph is a tree. At a level ℓ, x is the chance that a node of U is
freed by none of its other neighbours, and y the chance that a node of V keeps at least ℓ of its
other neighbours. Each solution is a ball that has about ``bits`` right bits after the point.
"""

import math
from collections.abc import Mapping
from functools import lru_cache
from itertools import count, pairwise, takewhile
from typing import NamedTuple

import sympy
from flint import arb
from sympy import Expr, Symbol

from .._base.errors import NoFormula
from ..symbols import x as X
from .degrees import Degrees, Z
from .search import constant, integral, largest_root, numeric, peak, resolution, root, working

Y = Symbol("y", real=True)

_SCAN = [1e-4 * 1.04**i for i in range(471)]  # the values of a parameter, up to 10^4
_SCAN_BITS = 24


class System(NamedTuple):
    """x = ``x``(y) and y = ``y``(x) at one level. Then ``share``(x) of V lies above that level."""

    U: Degrees
    V: Degrees
    level: int
    x: Expr
    y: Expr
    share: Expr
    x_slope: Expr
    y_slope: Expr
    symbols: tuple[Symbol, ...]


@lru_cache(maxsize=64)
def system(U: Degrees, V: Degrees, level: int) -> System:
    """The equations for these laws of degrees."""
    x = (U.generating.diff(Z) / U.mean).subs(Z, Y)
    y, share = _at_least(V.generating.diff(Z) / V.mean, level), _at_least(V.generating, level + 1)
    symbols = tuple(sorted(U.symbols() | V.symbols(), key=str))
    return System(U, V, level, x, y, share, x.diff(Y), y.diff(X), symbols)


def _at_least(generating: Expr, least: int) -> Expr:
    """The chance that at least ``least`` edges are kept, each with chance x."""
    terms = []
    for k in range(least):
        terms.append(X**k * generating.subs(Z, 1 - X) / math.factorial(k))
        generating = generating.diff(Z)
    fewer = sympy.Add(*terms).replace(
        lambda e: e.is_Pow and e.base.is_Add, lambda e: e.base.expand() ** e.exp
    )
    forms = [1 - sympy.factor_terms(fewer, clear=False)]
    if fewer.is_rational_function(X) and all(abs(p.exp) < 9 for p in fewer.atoms(sympy.Pow)):
        forms.append(1 - fewer.expand() if fewer.is_polynomial(X) else sympy.factor(1 - fewer))
    return min(forms, key=sympy.count_ops)


def check(law: Degrees, side: str, values: Mapping[Symbol, arb]) -> None:
    """Refuse values at which the degrees have no law, or no positive mean."""
    if any(constant(bound, values) < 0 for bound in law.bounds):
        raise ValueError(f"At these values a degree in {side} has a negative chance. Give others.")
    if not ((mean := constant(law.mean, values)).is_finite() and mean > 0):
        raise ValueError(
            f"The degrees in {side} have no finite, positive mean, so there is no large sparse "
            "graph with their law. Give another."
        )


class _Solution:
    """The equations as functions, and their largest solution y."""

    def __init__(self, equations: System, *values: arb) -> None:
        point = dict(zip(equations.symbols, values, strict=True))
        check(equations.U, "U", point)
        check(equations.V, "V", point)
        self.x, self.x_slope = (numeric(e, Y, point) for e in (equations.x, equations.x_slope))
        self.y, self.y_slope = (numeric(e, X, point) for e in (equations.y, equations.y_slope))
        self.share = numeric(equations.share, X, point)
        self.mean = constant(equations.V.mean, point)
        self.largest = largest_root(
            lambda y: self.y(self.x(y)) - y, arb(1), arb(0), safe_steps=True
        )


def solution(equations: System, bits: int, *values: arb) -> arb:
    """The largest solution x."""
    with working(bits):
        found = _Solution(equations, *values)
        x = found.x(found.largest)
        return arb(0) if x == 0 else arb(x, resolution())


def share(equations: System, bits: int, *values: arb) -> arb:
    """The share of V above the level."""
    with working(bits):
        found = _Solution(equations, *values)
        x = found.x(found.largest)
        return arb(0) if x == 0 else arb(found.share(x), resolution())


def threshold(equations: System, bits: int) -> arb:
    """The least value of the one symbol at which the largest solution is tangent.

    The slope at that solution is at most 1, so a threshold is a peak of it that reaches 1.
    """

    def slope(value: arb) -> arb:
        try:
            found = _Solution(equations, value)
        except ValueError:
            return arb(-1)
        y = max(found.largest, resolution())
        return arb(0) if y == 1 else (found.x_slope(y) * found.y_slope(found.x(y))).mid()

    slopes = []
    for i, value in enumerate(_SCAN):
        with working(_SCAN_BITS):
            slopes.append(slope(arb(value)))
            if i < 2 or not slopes[-3] < slopes[-2] > slopes[-1]:
                continue
            low, best, high = map(arb, _SCAN[i - 2 : i + 1])
            best = peak(slope, low, best, high, resolution())
            if slope(best) < 0.9:
                continue
        with working(bits):
            best = peak(slope, best * (1 - 2**-18), best, best * (1 + 2**-18), resolution())
            if abs(1 - slope(best)) < resolution().root(3):
                return arb(best, 4 * best * resolution())
    raise NoFormula(
        f"No threshold of level {equations.level} was found for {equations.symbols[0]} between "
        f"0.0001 and 10,000. For the share itself, use above({equations.level})."
    )


class _Clock:
    """The clock at a level ℓ ≥ 2. As it runs, y falls from the solution below to that at ℓ.

    With f = (``below.y``(x) − y)/x^(ℓ−1), the equations give the time as an integral over y. Where
    f would fall, y jumps down to where f has the same value again: that is an avalanche.
    """

    def __init__(self, below: System, own: System, *values: arb) -> None:
        self.level = own.level
        self.below, self.own = _Solution(below, *values), _Solution(own, *values)
        #: Stretches without a jump: the times at which they start and end, and log(y − end) there.
        self.stretches: list[tuple[arb, arb, arb, arb]] = []
        self.jumps: list[arb] = []
        y, end, time = self.below.largest, self.own.largest, arb(0)
        while y - end > resolution():
            stop = largest_root(self._turning, y, end)
            first, last = (y - end).log(), max(stop - end, resolution()).log()
            knots = takewhile(last.__lt__, (first - (1.25**k - 1) / 4 for k in count()))
            for high, low in pairwise([*knots, last]):
                start, time = time, time + integral(self._pace, low, high)
                self.stretches.append((start, time, high, low))
            if stop is end:
                break
            self.jumps.append(time)
            y = self._landing(stop)

    def _turning(self, y: arb) -> arb:
        """It is negative for as long as f rises while y falls."""
        x = self.own.x(y)
        return ((self.level - 1) * self.own.x_slope(y) * (y - self.own.y(x)) / x - 1).mid()

    def _pace(self, log_distance: arb) -> arb:
        """The time for a unit of log(y − end)."""
        distance = log_distance.exp()
        x = self.own.x(y := (self.own.largest + distance).mid())
        return distance * (1 / (y - self.own.y(x)) - (self.level - 1) * self.own.x_slope(y) / x)

    def _landing(self, start: arb) -> arb:
        """Where an avalanche from this y ends."""
        x = self.own.x(start)
        f = (self.below.y(x) - start) / x ** (self.level - 1) + resolution()

        def gap(y: arb) -> arb:
            x = self.own.x(y)
            return (self.below.y(x) - y - f * x ** (self.level - 1)).mid()

        return largest_root(gap, start, self.own.largest)

    def y_at(self, time: arb, bits: int) -> arb:
        """The solution at a time."""
        if time == 0:
            return self.below.largest
        for start, stop, high, low in self.stretches:
            if time <= stop:
                left = time - start
                found = root(lambda u: integral(self._pace, u, high) - left, low, high, bits - 8)  # noqa: B023
                return (self.own.largest + found.exp()).mid()
        return self.own.largest


@lru_cache(maxsize=8)  # an array of times asks for the same again and again
def _clock(below: System, own: System, bits: int, values: tuple[tuple[int, int], ...]) -> _Clock:
    with working(bits):
        return _Clock(below, own, *map(arb, values))


def waiting(below: System, own: System, bits: int, time: arb, *values: arb) -> arb:
    """The share of V that is still off at a time of the clock."""
    clock = _clock(below, own, bits, tuple(value.man_exp() for value in values))
    with working(bits):
        y = clock.y_at(time, bits)
        x = clock.own.x(y)
        won = x * (clock.below.y(x) - y) * clock.own.mean / own.level
        return arb(0) if x == 0 else arb((clock.below.share(x) - won).mid(), arb((1, 16 - bits)))


def avalanche(below: System, own: System, bits: int) -> arb | None:
    """The time of the first jump, if there is one."""
    jumps = _clock(below, own, bits, ()).jumps
    if not jumps:
        return None
    return arb(0) if jumps[0] == 0 else arb(jumps[0].mid(), arb((1, 8 - bits)))
