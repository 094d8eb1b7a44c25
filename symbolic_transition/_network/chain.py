"""The exact mean time of the chain with frozen queues, at one g and as a function of g."""

import math
from functools import cached_property

from flint import (
    fmpq,
    fmpq_poly,
    fmpz,
    fmpz_mat,
    fmpz_mod,
    fmpz_mod_ctx,
    fmpz_mod_poly,
    fmpz_mod_poly_ctx,
    fmpz_poly,
)

from .._base.budget import Meter
from .states import Forks, Rates, States

Moves = list[tuple[int, int, int]]  # the next state, and w and p for a rate of w·g^p

_MOST_STATES = 20_000  # a dense matrix of this size takes gigabytes
# 2^e − 1 is prime for each of these.
_MERSENNE = (127, 521, 607, 1279, 2203, 2281, 3217, 4253, 4423, 9689, 9941, 11213, 19937, 23209)


class Chain:
    """The equations for the mean time until all of V is on, or its node in position ``target``.

    Without ``rates``, every node of U switches on at rate g.
    """

    def __init__(self, forks: Forks, rates: Rates | None = None, target: int | None = None) -> None:
        self._states = States(forks, rates)
        self._awaited = -1 if target is None else 1 << self._states.bits[target]
        self.size = self._states.size
        kinds = self._states.kinds
        self._unit = math.lcm(*(int(a.q) for _, a, _ in kinds))  # makes every rate whole
        self._power = max((p for _, _, p in kinds), default=1)
        # No state is left at a higher rate when g = 1.
        self._fastest = max(1, sum(n * max(int(a * self._unit), self._unit) for n, a, _ in kinds))

    def function_cost(self) -> float:
        """The work of :meth:`mean_function`, in units of the budget."""
        if self._exponent is None:
            return math.inf
        moves = len(self._states.kinds) + 2
        return self.size**2 * self._power * moves * (0.4 + self._exponent / 2000)

    def value_cost(self, g: fmpq) -> float:
        """The work of :meth:`mean_value`, in units of the budget."""
        if self.size > _MOST_STATES:
            return math.inf
        words = (self._power * g.height_bits() + self._fastest.bit_length()) / 60
        return self.size**3 * (0.001 + 0.004 * words + 0.0012 * words**2)

    def mean_value(self, g: fmpq) -> fmpq:
        """The mean time at one value of g, from the equations for the first step."""
        powers = [g.p**p * g.q ** (self._power - p) for p in range(self._power + 1)]
        matrix, right = fmpz_mat(self.size, self.size), fmpz_mat(self.size, 1)
        for state, moves in enumerate(self._moves()):
            if moves:
                right[state, 0] = self._unit * powers[0]
            else:
                matrix[state, state] = 1
            for to, weight, p in moves:
                matrix[state, to] -= weight * powers[p]
                matrix[state, state] += weight * powers[p]
        return matrix.solve(right)[self.size - 1, 0]

    def mean_function(self, meter: Meter) -> tuple[fmpq_poly, fmpq_poly]:
        """The mean time as a numerator and a denominator in g, in lowest terms.

        At g = 0 the equations are triangular, so the power series in g comes term by term. A
        rational function of degree m is fixed by 2m + 2 terms (Berlekamp–Massey). All of this is
        done modulo a prime that is larger than any coefficient can be.
        """
        moves = self._moves()
        field = fmpz_mod_ctx(2 ** (self._exponent or 0) - 1)
        ring, zero = fmpz_mod_poly_ctx(field), field(0)
        offs = [sum(weight for _, weight, p in row if not p) or 1 for row in moves]
        rows = [(state, row, 1 / field(offs[state])) for state, row in enumerate(moves) if row]
        length = 2 * sum(max(p for _, _, p in row) for _, row, _ in rows) + 2
        cost = self.function_cost() / (2 * self.size * self._power)
        series: list[int | fmpz | fmpz_mod] = []
        terms = [[zero] * self.size] * self._power  # entry p is the term of p powers ago
        for power in range(length):
            term, source = [zero] * self.size, zero if power else field(self._unit)
            terms = [term, *terms[: self._power]]
            for state, row, inverse in rows:
                total = source
                for to, weight, p in row:
                    change = terms[p][to] - terms[p][state] if p else term[to]
                    total += change if weight == 1 else weight * change
                term[state] = total * inverse
            series.append(term[-1])
            meter.spend(cost)
        recurrence = ring.minpoly(series)
        # The determinant at g = 0 makes every coefficient whole.
        below = recurrence.reverse() * math.prod(offs)
        above = (below * ring(series)).truncate(recurrence.degree())
        top, bottom = _lifted(above), _lifted(below)
        common = top.content().gcd(bottom.content())
        return fmpq_poly(top) / common, fmpq_poly(bottom) / common

    @cached_property
    def _exponent(self) -> int | None:
        """The size of a prime that is large enough for :meth:`mean_function`, if one is listed.

        By the matrix-tree theorem Cramer's two determinants have no negative coefficient, and at
        g = 1 are at most size·fastest^size. By Mignotte's bound a factor gains at most 2^degree.
        """
        if self.size > _MOST_STATES:
            return None
        bits = (self.size - 1) * (math.log2(self._fastest) + self._power) + math.log2(self.size) + 2
        return next((e for e in _MERSENNE if e > bits), None)

    def _moves(self) -> list[Moves]:
        """The moves from each state, at rates times the unit. There are none after the wait."""
        groups, moves = self._states.groups(), []
        for state, waiting in enumerate(self._states.waiting()):
            row = []
            for size, mask, stride, a, p in groups if waiting & self._awaited else ():
                if active := state // stride % (size + 1):
                    row.append((state - stride, active * self._unit, 0))
                if active < size and mask & waiting == mask:
                    row.append((state + stride, (size - active) * int(a * self._unit), p))
            moves.append(row)
        return moves


def _lifted(polynomial: fmpz_mod_poly) -> fmpz_poly:
    """The polynomial with the whole coefficients nearest to 0 that have these residues."""
    prime = int(polynomial.modulus())
    return fmpz_poly([(int(a) + prime // 2) % prime - prime // 2 for a in polynomial.coeffs()])
