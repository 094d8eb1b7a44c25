"""The inverse of a distribution function, in floats."""

import sympy

from ..symbols import x
from .numeric import Evaluator
from .where import Where


def quantile(cdf: Where, sf: Where, end: float, level: sympy.Rational) -> float:
    """Bisect on the floats, using whichever tail is smaller so that no digit is lost."""
    if level in (0, 1):
        return end if level else 0.0
    lower = 2 * level <= 1
    tail = cdf if lower else sf
    share = Evaluator(Where(tail.whole() / (level if lower else 1 - level), tail.parts))

    def reached(point: float) -> bool:
        return share({x: point}) >= 1 if lower else share({x: point}) <= 1

    high = min(1.0, end)
    while high < end and not reached(high):
        high = min(4 * high, end)
    low = high / 4
    while low and reached(low):
        low, high = low / 4, low
    while low < (middle := (low + high) / 2) < high:
        low, high = (low, middle) if reached(middle) else (middle, high)
    return high
