"""Sums of terms a·t^j·e^(−kt) in a few long integers, whose layout is fixed in advance.

With one denominator for all, a sum needs no gcd, and an integration is one division for each rate.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import cached_property

from flint import fmpq, fmpz, fmpz_poly

from .expsum import ExpSum, factorial


class Layout:
    """Room for the chance of being in a state of a Markov chain whose rates are at most ``top``.

    Paths to the state have at most ``depth`` states, with rates that differ by at most ``span``.
    A function is a polynomial. Its coefficient number ``top − k`` has signed digits of ``width``
    bits, and digit j over ``bottom`` multiplies e^(−kt)·t^j/j!.

    The digits are whole and fit. A path through the rates n_i adds w/∏(s + n_i) to the transform.
    Each partial fraction of that is w times at most 2^depth products of fewer than ``depth``
    numbers 1/(n_i − k). The weights w of all paths sum to less than top^depth.
    """

    def __init__(self, span: int, depth: int, top: int) -> None:
        self.span, self.depth, self.top = span, depth, top
        self._gaps = math.lcm(*range(1, span + 1))
        self.width = self._gaps.bit_length() * (depth - 1) + (2 * top).bit_length() * depth + 2

    @cached_property
    def bottom(self) -> int:
        """The denominator of every digit."""
        return int(self._gaps ** (self.depth - 1))

    @cached_property
    def _constants(self) -> tuple[fmpz, fmpz, dict[int, tuple[fmpz, fmpz]]]:
        """Half the base, the mask of a digit, and for each gap its divisor and about half that."""
        half, gaps = fmpz(1) << self.width - 1, range(-self.span, self.span + 1)
        return half, 2 * half - 1, {gap: (2 * gap * half + 1, gap * half) for gap in gaps}

    def decaying(self, n: int) -> fmpz_poly:
        """The function e^(−nt)."""
        return fmpz_poly([self.bottom]).left_shift(self.top - n)

    def solved(self, given: fmpz_poly, n: int, others: Iterable[int]) -> fmpz_poly:
        """The p with p′ = given − n·p and p(0) = 0. ``others`` are its rates apart from n.

        At the rate k the digits obey (n − k)·a_j + a_(j+1) = g_j. In base X that reads
        X·g = ((n − k)·X + 1)·a − a_0, so a is the nearest integer to a quotient.
        """
        top, width, found = self.top, self.width, fmpz_poly()
        half, mask, divisors = self._constants
        for k in others:
            divisor, rounding = divisors[n - k]
            found[top - k] = ((given[top - k] << width) + rounding) // divisor
        at_zero = ((found(1) + half) & mask) - half
        found[top - n] = (given[top - n] << width) - at_zero
        return found

    def converted(self, function: fmpz_poly, smaller: Layout) -> fmpz_poly:
        """A function in this layout, from one of no more span and depth."""
        if smaller is self:
            return function
        blocks = []
        for block in function.coeffs():
            wide = 0
            for digit in reversed(smaller._digits(block)):
                wide = (wide << self.width) + digit
            blocks.append(wide)
        return fmpz_poly(blocks) * (self.bottom // smaller.bottom)

    def unpacked(self, function: fmpz_poly) -> ExpSum:
        """A function with rational coefficients, from its digits."""
        return ExpSum.from_terms(
            (self.top - i, j, fmpq(digit, self.bottom * factorial(j)))
            for i, block in enumerate(function.coeffs())
            for j, digit in enumerate(self._digits(block))
        )

    def _digits(self, block: fmpz) -> list[int]:
        rest, half, digits = int(block), 1 << self.width - 1, []
        while rest:
            rest += half
            digits.append((rest & 2 * half - 1) - half)
            rest >>= self.width
        return digits
