"""The network with frozen queues as a finite Markov chain, and its exact mean time.

Every node of U switches off at rate 1 and on at rate g. A node of V is on from the moment that
none of its neighbours is, and then blocks them for good. So the active nodes of U decide the
whole state, and the transition ends when there are none. Nodes of U with the same neighbours are
only counted, and those without a neighbour play no part.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import product
from typing import Any

from flint import fmpq, fmpq_poly, fmpz_mat, fmpz_mod_ctx, fmpz_mod_poly_ctx, fmpz_poly

from .._base.budget import Meter

Moves = list[tuple[int, int]]  # the next state, and how many nodes can make the move

_MOST_STATES = 20_000  # a dense matrix of this size takes gigabytes
# 2^e − 1 is prime for each of these.
_MERSENNE = (127, 521, 607, 1279, 2203, 2281, 3217, 4253, 4423, 9689, 9941, 11213, 19937, 23209)


class Chain:
    """State 0 is the end and the last state is the start. Switching off lowers the number."""

    def __init__(self, forks: Sequence[Sequence[int]]) -> None:
        neighbours = defaultdict(list)
        distinct = list(dict.fromkeys(map(tuple, forks)))
        for v, fork in enumerate(distinct):
            for u in fork:
                neighbours[u].append(v)
        self._kinds = Counter(map(tuple, neighbours.values()))
        self.size = math.prod(count + 1 for count in self._kinds.values())

    def function_cost(self) -> float:
        """The work of :meth:`mean_function`, in units of the budget."""
        exponent = self._exponent()
        if exponent is None:
            return math.inf
        return self.size**2 * (len(self._kinds) + 2) * (0.4 + exponent / 2000)

    def value_cost(self, g: fmpq) -> float:
        """The work of :meth:`mean_value`, in units of the budget."""
        if self.size > _MOST_STATES:
            return math.inf
        words = (g.height_bits() + sum(self._kinds.values()).bit_length()) / 60
        return self.size**3 * (0.001 + 0.004 * words + 0.0012 * words**2)

    def mean_value(self, g: fmpq) -> fmpq:
        """The mean time at one value of g, from the equations for the first step."""
        if self.size == 1:
            return fmpq(0)
        matrix = fmpz_mat(self.size, self.size)
        matrix[0, 0] = 1
        for state, (downs, ups) in enumerate(self._moves()):
            for moves, rate in [(downs, g.q), (ups, g.p)]:
                for to, count in moves:
                    matrix[state, to] -= count * rate
                    matrix[state, state] += count * rate
        right = fmpz_mat(self.size, 1, [0] + [g.q] * (self.size - 1))
        return matrix.solve(right)[self.size - 1, 0]

    def mean_function(self, meter: Meter) -> tuple[fmpq_poly, fmpq_poly]:
        """The mean time as a numerator and a denominator in g, in lowest terms.

        At g = 0 the equations are triangular, so the power series in g comes term by term. A
        rational function of degree m is fixed by 2m + 2 terms (Berlekamp–Massey). All of this is
        done modulo a prime that is larger than any coefficient can be.
        """
        moves = self._moves()
        field = fmpz_mod_ctx(2 ** (self._exponent() or 0) - 1)
        ring = fmpz_mod_poly_ctx(field)
        active = [sum(count for _, count in downs) for downs, _ in moves]
        inverse = [field(0)] + [1 / field(count) for count in active[1:]]
        terms = 2 * sum(1 for _, ups in moves if ups) + 2
        series: list[Any] = []
        earlier = [field(0)] * self.size
        for power in range(terms):
            term, source = [field(0)], field(power == 0)
            for state in range(1, self.size):
                downs, ups = moves[state]
                total = source
                for to, count in downs:
                    total += term[to] if count == 1 else count * term[to]
                for to, count in ups:
                    change = earlier[to] - earlier[state]
                    total += change if count == 1 else count * change
                term.append(total * inverse[state])
            series.append(term[-1])
            earlier = term
            meter.spend(self.function_cost() / (2 * self.size))
        recurrence = ring.minpoly(series)
        # The determinant at g = 0 makes every coefficient whole.
        below = recurrence.reverse() * math.prod(active[1:])
        above = (below * ring(series)).truncate(recurrence.degree())
        top, bottom = _lifted(above), _lifted(below)
        common = top.content().gcd(bottom.content())
        return fmpq_poly(top) / common, fmpq_poly(bottom) / common

    def _exponent(self) -> int | None:
        """The size of a prime that is large enough for :meth:`mean_function`, if one is listed.

        By the matrix-tree theorem Cramer's two determinants have no negative coefficient, and at
        g = 1 are at most size·|U|^size. By Mignotte's bound a factor gains at most 2^size.
        """
        if self.size > _MOST_STATES:
            return None
        nodes = max(1, sum(self._kinds.values()))
        bits = (self.size - 1) * math.log2(2 * nodes) + math.log2(self.size) + 2
        return next((e for e in _MERSENNE if e > bits), None)

    def _moves(self) -> list[tuple[Moves, Moves]]:
        """For each state, the moves that switch a node off, and those that switch one on."""
        totals = list(self._kinds.values())
        masks = [sum(1 << v for v in kind) for kind in self._kinds]
        strides = [math.prod(n + 1 for n in totals[i + 1 :]) for i in range(len(totals))]
        moves = []
        for state, counts in enumerate(product(*(range(n + 1) for n in totals))):
            waiting = 0  # the nodes of V that have an active neighbour
            for mask, count in zip(masks, counts, strict=True):
                waiting |= mask if count else 0
            downs, ups = [], []
            for mask, count, total, stride in zip(masks, counts, totals, strides, strict=True):
                if count:
                    downs.append((state - stride, count))
                if count < total and mask & waiting == mask:
                    ups.append((state + stride, total - count))
            moves.append((downs, ups))
        return moves


def _lifted(polynomial: Any) -> fmpz_poly:
    """The polynomial with the whole coefficients nearest to 0 that have these residues."""
    prime = int(polynomial.modulus())
    return fmpz_poly([(int(a) + prime // 2) % prime - prime // 2 for a in polynomial.coeffs()])
