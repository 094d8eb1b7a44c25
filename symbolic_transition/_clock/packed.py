"""Sums of terms a·t^j·e^(−kt) in one polynomial each, for plans with very many small laws.

An :class:`ExpSum` costs a call for each power of t, and a visit to each rate up to the largest.
Here a sum or a product is one call, and an integration visits only the terms that are there.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from flint import fmpq_poly, fmpz, fmpz_poly

from .._greedy.masks import set_bits
from .expsum import ExpSum


class Packed:
    """The term t^j·e^(−kt) has the coefficient ``tops[j*stride + k] / bottom``.

    ``stride`` exceeds every rate that will occur. The bits of ``cells`` cover the non-zero terms.
    """

    __slots__ = ("bottom", "cells", "stride", "tops")

    def __init__(self, tops: Any, bottom: int, cells: int, stride: int) -> None:
        self.tops, self.bottom, self.cells, self.stride = tops, bottom, cells, stride

    @staticmethod
    def one(stride: int) -> Packed:
        """The constant 1."""
        return Packed(fmpz_poly([1]), 1, 1, stride)

    @staticmethod
    def combination(weighted: Iterable[tuple[Packed, int]]) -> Packed:
        """The sum of functions, each times a whole weight."""
        (first, weight), *others = weighted
        bottom = math.lcm(first.bottom, *[function.bottom for function, _ in others])
        tops, cells = first.tops * (bottom // first.bottom * weight), first.cells
        for function, weight in others:
            tops += function.tops * (bottom // function.bottom * weight)
            cells |= function.cells
        return Packed(tops, bottom, cells, first.stride)

    def size(self) -> tuple[int, int]:
        """The number of coefficients, and about how many bits each has."""
        return self.cells.bit_count(), self.bottom.bit_length()

    def sum_cost(self) -> tuple[float, float]:
        """The work of adding this to a sum, in the units of the budget, and its size in bytes."""
        (cells, bits), length = self.size(), len(self.tops)
        work = (cells * (1 + bits / 1000) + length / 20) / 7
        return work, 300 + 8 * length + cells * (40 + bits / 8)

    def product_cost(self, other: Packed) -> float:
        """The work of a product, in the units of the budget."""
        bits = self.tops.height_bits() + other.tops.height_bits() + 64
        return 10 + (len(self.tops) + len(other.tops)) * bits / 1000

    def __mul__(self, other: Packed) -> Packed:
        few, many = sorted((self.cells, other.cells), key=int.bit_count)
        cells = 0
        for cell in set_bits(few):
            cells |= many << cell
        return Packed(self.tops * other.tops, self.bottom * other.bottom, cells, self.stride)

    def solved(self, n: int) -> Packed:
        """The F with F′ = G − n·F and F(0) = 0, where G is this function, and tends to n."""
        stride, cells, degrees = self.stride, self.cells, self._degrees()
        resonant = degrees.pop(n, -1) + 1  # the terms at the rate n itself gain a power of t
        scale = math.lcm(*[(n - k) ** (j + 1) for k, j in degrees.items()], *range(1, resonant + 1))
        given, tops, at_zero = self.tops * fmpz(scale), fmpz_poly(), 0
        for k, degree in degrees.items():
            gap, cell = fmpz(n - k), degree * stride + k
            a = tops[cell] = given[cell] // gap
            for j in range(degree, 0, -1):
                cell -= stride
                a = tops[cell] = (given[cell] - a * j) // gap
            at_zero += a
        for j in range(1, resonant + 1):
            tops[j * stride + n] = given[(j - 1) * stride + n] // j
        tops[n] = -at_zero
        # A rate has all powers of t up to its highest, so one more cell covers the new terms.
        cells |= 1 << (resonant * stride + n)
        bottom = self.bottom * scale
        common = tops.content()  # F tends to 1, so `bottom` is one of the coefficients
        return Packed(tops / common, int(bottom // common), cells, stride)

    def _degrees(self) -> dict[int, int]:
        """The highest power of t at each rate."""
        stride, seen, degrees = self.stride, 0, {}
        for j in range(self.cells.bit_length() // stride, -1, -1):
            fresh = (self.cells >> j * stride) & ((1 << stride) - 1) & ~seen
            seen |= fresh
            for k in set_bits(fresh):
                degrees[k] = j
        return degrees

    def unpacked(self) -> ExpSum:
        """The same function."""
        tops = self.tops.coeffs()
        starts = range(0, len(tops), self.stride)
        return ExpSum([fmpq_poly(tops[i : i + self.stride], self.bottom) for i in starts])
