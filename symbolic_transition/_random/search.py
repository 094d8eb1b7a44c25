"""Roots, peaks and integrals of functions on [0, 1], to any number of bits.

A search for ``bits`` bits works at three times as many, since a tangent root loses half of them.
The numbers are the middles of flint's balls, so these results are numerical, and not certified.
"""

import math
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from functools import cache

import sympy
from flint import acb, arb, ctx
from sympy import Basic, Expr

from .._formula.numeric import Evaluator, precision
from .._formula.where import Where

Function = Callable[[arb], arb]

_GOLDEN = (3 - math.sqrt(5)) / 2
_HIGHEST_PRECISION = 1 << 17
_OPERATIONS: dict[type, Callable] = {
    sympy.Add: lambda *terms: sum(terms),
    sympy.Mul: lambda *factors: math.prod(factors),
    sympy.Pow: pow,
    sympy.exp: arb.exp,
    sympy.log: arb.log,
    sympy.polylog: lambda order, z: acb(z).polylog(order).real,
    sympy.hyper: lambda above, below, z: z.hypgeom(above, below),
}


def working(bits: int) -> AbstractContextManager[None]:
    """The precision for a search to this many bits."""
    return precision(3 * bits)


def resolution() -> arb:
    """The least difference that the present search has to see."""
    return arb((1, -(ctx.prec // 3)))


def numeric(expr: Expr, variable: Basic, values: Mapping[Basic, arb]) -> Function:
    """An expression as a function. It raises the precision where terms cancel, as at an end."""
    goal = ctx.prec
    edge, error = arb((1, -goal)), arb((1, 16 - goal))
    at_precision = cache(lambda bits: _compiled(expr, variable, values))

    def function(at: arb) -> arb:
        bits, value = goal, at_precision(goal)(at)
        while not (value.is_finite() and value.rad() <= error * (1 + abs(value.mid()))):
            if (bits := 2 * bits) > _HIGHEST_PRECISION:
                raise ValueError("These laws of degrees give no finite value. Check them.")
            with precision(bits):
                value = at_precision(bits)(min(max(at, edge), 1 - edge))
        return value.mid()

    return function


def constant(expr: Expr, values: Mapping[Basic, arb]) -> arb:
    """An expression as a ball, which is not finite if it has no real value."""
    return _compiled(expr, sympy.Dummy(), values)(arb())


def _compiled(e: Basic, variable: Basic, values: Mapping[Basic, arb]) -> Function:
    if e == variable:
        return lambda at: at
    if e.is_Rational or e in values:
        value = values[e] if e in values else arb(e.p) / e.q
    elif e.func in _OPERATIONS or isinstance(e, sympy.Tuple):
        parts = [_compiled(arg, variable, values) for arg in e.args]
        operation: Callable = _OPERATIONS.get(e.func, lambda *entries: list(entries))
        if e.has(variable):
            return lambda at: operation(*[part(at) for part in parts])
        value = operation(*[part(arb()) for part in parts])
    else:
        point = {symbol: value.mid().fmpq() for symbol, value in values.items()}
        value = arb.nan() if e.has(sympy.zoo) else Evaluator(Where(e)).once(point, ctx.prec)
    return lambda at: value


def largest_root(gap: Function, top: arb, bottom: arb, *, safe_steps: bool = False) -> arb:
    """The largest point from ``top`` down at which ``gap`` is not negative, or else ``bottom``.

    It walks down in steps of at most 6%, and climbs each hill that it passes. With ``safe_steps``,
    y + gap(y) rises with y, so that a step of −gap(y) can pass no root.
    """
    before = high = top
    gap_before = gap_high = gap(top)
    if gap_high > -arb((1, 32 - ctx.prec)):
        return top
    while high - bottom > resolution():
        step = high * (1.01 - high) / 16 if high > 1e-4 else high / 2
        step = max(step, -gap_high) if safe_steps else step
        low = max(high - step, bottom + (high - bottom) / 16).mid()
        gap_low = gap(low)
        if gap_low < 0 and gap_low < gap_high >= gap_before:
            low, high = _above_zero(gap, low, high, before)
        if gap(low) >= 0:
            return _last_root(gap, low, high)
        before, gap_before, high, gap_high = high, gap_high, low, gap_low
    return bottom


def _above_zero(gap: Function, low: arb, middle: arb, high: arb) -> tuple[arb, arb]:
    """The top of a hill and its upper foot, if the hill reaches 0; else its two lower points."""
    summit = peak(gap, low, middle, high, resolution().sqrt() / 256)
    return (summit, high) if gap(summit) >= 0 else (low, middle)


def _last_root(gap: Function, low: arb, high: arb) -> arb:
    """The largest root between two points. Near a cusp there are three, and ``gap`` is flat."""
    found = root(gap, low, high, ctx.prec - 32)
    if -gap(high) < (high - found) / 100 and high - found > resolution():
        start = (found + high) / 2
        low = peak(lambda y: gap(y) / (y - found), found, start, high, resolution().sqrt() / 256)
        if gap(low) > 0:
            return root(gap, low, high, ctx.prec - 32)
    return found


def peak(function: Function, low: arb, best: arb, high: arb, share: arb) -> arb:
    """The place of a local supremum near ``best``, to this share of it, by golden section."""
    height = function(best).mid()
    while high - low > share * best:
        far = high if high - best > best - low else low
        trial = (best + _GOLDEN * (far - best)).mid()
        if (value := function(trial).mid()) > height:
            low, high = (best, high) if trial > best else (low, best)
            best, height = trial, value
        else:
            low, high = (low, trial) if trial > best else (trial, high)
    return best


def root(function: Function, low: arb, high: arb, bits: int) -> arb:
    """A point at which a function that changes sign is 0, to this many bits, by Ridders' method."""
    at_low, at_high, last = function(low).mid(), function(high).mid(), arb.pos_inf()
    while at_low * at_high < 0:
        middle = ((low + high) / 2).mid()
        at_middle = function(middle).mid()
        ratio = at_middle / (at_middle * at_middle - at_low * at_high).sqrt()
        guess = (middle + (middle - low) * ratio * at_low.sgn()).mid()
        if abs(guess - last) < arb((1, -bits)):
            return guess
        for point, value in (middle, at_middle), (guess, function(guess).mid()):
            if low < point < high and value * at_low > 0:
                low, at_low = point, value
            elif low < point < high:
                high, at_high = point, value
        last = guess
    return low if abs(at_low) < abs(at_high) else high


def integral(function: Function, low: arb, high: arb) -> arb:
    """The integral of a smooth function, to the resolution."""
    middle, half = (low + high) / 2, (high - low) / 2
    rough, fine = (
        half
        * sum(weight * function((middle + half * x).mid()) for x, weight in _gauss(n, ctx.prec))
        for n in (ctx.prec // 24, ctx.prec // 16)
    )
    if abs((fine - rough).mid()) < resolution() * (1 + abs(fine)):
        return fine.mid()
    return integral(function, low, middle.mid()) + integral(function, middle.mid(), high)


@cache
def _gauss(count: int, bits: int) -> list[tuple[arb, arb]]:
    """The nodes of Gauss and Legendre's rule, with their weights."""
    with precision(bits):
        return [arb.legendre_p_root(count, k, weight=True) for k in range(count)]
