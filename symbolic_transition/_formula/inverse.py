"""The inverse of a distribution function, in floats: quantiles and random draws."""

import sympy

from .._base.aliases import Array
from .._base.numbers import rational, to_flint
from ..symbols import x
from .evaluation import each
from .numeric import Evaluator, precision
from .where import Where

_TOLERANCE = 1e-7  # on the distribution function of a sample
_NEAR = 1e3  # an end of the support from which the halving may start


class Inverse:
    """The inverse of a distribution function that is 0 below 0, and 1 from ``end`` on."""

    def __init__(self, cdf: Where, sf: Where, end: float, constant: bool) -> None:
        self._cdf, self._sf = Evaluator(cdf), Evaluator(sf)
        self._end, self._constant = end, constant

    def quantiles(self, p: object) -> float | Array:
        """The quantile at a user's probability, or at each of an array of them."""

        def at(value: object) -> float:
            if not 0 <= (level := rational(value, "p")) <= 1:
                raise ValueError(f"p is a probability: give a value from 0 to 1, not {value}.")
            return self.quantile(level)

        return each(at, p)

    def quantile(self, level: sympy.Rational) -> float:
        """Bisect on the floats, using whichever tail is smaller so that no digit is lost."""
        if level in (0, 1) or self._constant:
            return self._end if level or self._constant else 0.0
        lower = 2 * level <= 1
        tail, target = (self._cdf, level) if lower else (self._sf, 1 - level)
        negligible = target.p.bit_length() - target.q.bit_length() - 8

        def reached(point: float) -> bool:
            with precision(96):
                share = float(tail.for_float({x: point}, negligible) / to_flint(target))
            return share >= 1 if lower else share <= 1

        high = min(1.0, self._end)
        while high < self._end and not reached(high):
            high = min(4 * high, self._end)
        low = high / 4
        while low and reached(low):
            low, high = low / 4, low
        while low < (middle := (low + high) / 2) < high:
            low, high = (low, middle) if reached(middle) else (middle, high)
        return high if low else 0.0  # it is below every positive float

    def sample(self, shape: list[int], seed: int) -> Array:
        """Quantiles at random levels, by halving intervals until the function is straight."""
        import numpy as np

        levels = np.random.default_rng(seed).random(shape).ravel()
        order = np.argsort(levels)
        rising, found = levels[order], np.empty(len(levels))
        top = self._end if self._end < _NEAR else self.quantile(sympy.Rational(2**60 - 1, 2**60))
        todo = [(0.0, top, 0.0, 1.0, 0, len(rising))]
        while todo:
            a, b, low, high, first, last = todo.pop()
            if first == last:
                continue
            middle = (a + b) / 2
            if not a < middle < b:  # an atom
                found[order[first:last]] = b
                continue
            rough = self._cdf.once({x: middle}, 96)  # a small level needs no digits of its own
            level = float(rough) if rough.rad() < _TOLERANCE / 1e5 else self._cdf({x: middle})
            if high - low < 0.01 and abs(2 * level - low - high) < min(
                _TOLERANCE, (high - low) / 1e3
            ):
                found[order[first:last]] = np.interp(rising[first:last], [low, high], [a, b])
                continue
            split = first + int(np.searchsorted(rising[first:last], level, "right"))
            todo += [(a, middle, low, level, first, split), (middle, b, level, high, split, last)]
        return found.reshape(shape)
