"""The forward equations of a race in which queues run empty, solved numerically.

The chain runs in stages. Stage i ends at the time s_i at which some queues run empty, and each
state then jumps to one of the next stage. Within a stage, a move has a rate that is a sum of terms
a·∏ (1 − t/s_i)^−p, whose powers p add up to 1. The chances of the states are continued by Taylor
series, in steps that go at most half the way to the next pole.
"""

from __future__ import annotations

import bisect
import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cache, cached_property
from typing import Any, NamedTuple, TypeAlias

from flint import arb, arb_poly, ctx

from .._base.aliases import Array
from .._base.errors import TooLarge

Real: TypeAlias = Any  # a float, or the middle of a ball

_FLOAT_BITS = 44  # up to this accuracy floats do
_RANGE = 1e30  # of the numbers for which they do
_STEEP = Fraction(9, 10)  # past this power, the approach to a pole leaves the range of floats
_MOST_WORK = 10_000_000  # moves, summed over the steps
_WORK_PER_STEP = 400


class Stage(NamedTuple):
    """The states of all independent parts, of which the first ones are their ends."""

    moves: tuple[tuple[int, int, int], ...]  # from, to, and a term of the rate
    jumps: tuple[int, ...]  # for each state, its place in the next stage
    parts: tuple[int, ...]  # and the part that it belongs to


class Course(NamedTuple):
    """A chain in stages, with its first states, and each term's powers p by rising stage."""

    starts: tuple[int, ...]
    stages: tuple[Stage, ...]
    powers: tuple[tuple[tuple[int, Fraction], ...], ...]


def accuracy(course: Course, numbers: Sequence[arb], atoms: bool) -> int:
    """The bits to solve for, at the working precision. They take few values, to be used again."""
    bits = _FLOAT_BITS if ctx.prec <= 128 else 72 << ((ctx.prec - 1) // 256).bit_length()
    steep = atoms and any(_STEEP < p < 1 for term in course.powers for _, p in term)
    if steep or not all(_RANGE > number > 1 / _RANGE for number in numbers):
        return max(bits, _FLOAT_BITS + 1)
    return bits


class Solution:
    """P(τ > t) as a polynomial on each step.

    With ``atoms`` it follows each stage on past the last time that can be told from its end, since
    a pole can put much of the mass there, and none of that belongs to the atom.
    """

    def __init__(
        self, course: Course, ends: Sequence[arb], factors: Sequence[arb], bits: int, atoms: bool
    ) -> None:
        import numpy as np

        self.real: Any = float if bits == _FLOAT_BITS else lambda value: arb(value).mid()
        self.kind: Any = float if bits == _FLOAT_BITS else object
        self.course, self.order, self.small = course, bits + 12, self.real(2) ** -(bits + 6)
        self.ends: list[Real] = list(map(self.real, ends))
        self.factors: list[Real] = list(map(self.real, factors))
        self.starts: list[Real] = []
        self.steps: list[tuple[Real, Array]] = []  # the length, and the polynomial on [0, 1]
        self.atoms: list[Real] = []
        self.parts, self.work = len(course.starts), 0
        chances = np.zeros(len(course.stages[0].jumps), self.kind)
        chances[list(course.starts)] = self.real(1)
        for i, stage in enumerate(course.stages):
            chances = self._through(i, chances, atoms)
            later = course.stages[i + 1 :]
            after = np.zeros(len(later[0].jumps) if later else self.parts, self.kind)
            np.add.at(after, list(stage.jumps), chances)
            self.atoms.append(after[: self.parts].prod() - chances[: self.parts].prod())
            chances = after

    def _through(self, i: int, chances: Array, atoms: bool) -> Array:
        """The chances just before the end of stage i, from those at its start."""
        import numpy as np

        now, end = self.ends[i - 1] if i else self.real(0), self.ends[i]
        moves = np.array(self.course.stages[i].moves, int).reshape(-1, 3)
        power = np.array([float(dict(term).get(i, 0)) for term in self.course.powers])
        left = self.real(end - now)  # kept apart from the time, in which it would drown
        while left > 0 and len(moves := self._live(moves, chances)):
            used, terms = np.unique(moves[:, 2], return_inverse=True)
            hazards = left * self._rates(used, end, left, 0, 1)[:, 0]
            visible, mild = left > self.small * end, power[used] < 1
            to_come = (hazards[mild] / (1 - power[used][mild])).sum()
            if not (visible or (atoms and to_come > self.small)):
                break
            pole = min(self.ends[self.course.powers[t][0][0]] - end for t in used) + left
            totals = np.zeros(len(chances), self.kind)
            np.add.at(totals, moves[:, 0], hazards[terms])
            length = self.real(min(left, pole / 2, 2 * left / max(2, totals.max())))
            pairs, places = np.unique(moves[:, 0] * len(chances) + moves[:, 1], return_inverse=True)
            rates = np.zeros((len(pairs), self.order), self.kind)
            np.add.at(rates, places, self._rates(used, end, left, length, self.order)[terms])
            series = self._series(chances, *np.divmod(pairs, len(chances)), rates * length)
            if visible:
                self._record(i, now, length, series)
                now = self.real(now + length)
            chances = np.array(list(map(self.real, series.sum(1))), self.kind)
            left = self.real(left - length)
        if left > self.small * end / 2:
            self._record(i, now, left, chances[:, None])
        certain = {k: to for k, to, term in moves if power[term] == 1}  # their hazard is infinite
        for state, to in certain.items():
            while to in certain:
                to = certain[to]
            chances[to], chances[state] = chances[to] + chances[state], 0
        return chances

    def _live(self, moves: Array, chances: Array) -> Array:
        """Drop the moves, and the mass, that are over. Fast ones would keep the steps short."""
        live = (chances > self.small / 1024).astype(bool)
        while not live[reached := moves[live[moves[:, 0]], 1]].all():
            live[reached] = True
        chances[~live] = self.real(0)
        return moves[live[moves[:, 0]]]

    def _series(self, chances: Array, sources: Array, targets: Array, rates: Array) -> Array:
        """The Taylor series of every chance over one step."""
        import numpy as np

        self.work += _WORK_PER_STEP + len(sources)
        if self.work > _MOST_WORK:
            raise TooLarge(
                "The forward equations need too many steps, as some forks are far faster than "
                "others. Use predict, or st.simulate."
            )
        series = np.zeros((len(chances), self.order), self.kind)
        series[:, 0] = chances
        for n in range(self.order - 1):
            flows = (rates[:, n::-1] * series[sources, : n + 1]).sum(1) / (n + 1)
            np.add.at(series[:, n + 1], targets, flows)
            np.subtract.at(series[:, n + 1], sources, flows)
            if n > 4 and abs(series[:, n - 1 : n + 2]).max() < self.small / 8:
                return series[:, : n + 2]
        return series

    def _rates(self, terms: Array, end: Real, left: Real, length: Real, order: int) -> Array:
        """The Taylor series of some terms over a step that starts ``left`` before the end."""
        import numpy as np

        k = np.arange(order - 1, dtype=self.kind)

        @cache
        def shape(powers: tuple[tuple[int, Fraction], ...]) -> Array:
            stage, exponent = powers[-1]
            way = self.real(self.ends[stage] - end) + left
            p = self.real(exponent.numerator) / exponent.denominator
            ratios = (k + p) / (k + 1) * (length / way)
            own = np.cumprod([(way / self.ends[stage]) ** -p, *ratios])
            return self._times(shape(powers[:-1]), own)[:order] if powers[1:] else own

        return np.array([shape(self.course.powers[t]) * self.factors[t] for t in terms])

    def _times(self, a: Array, b: Array) -> Array:
        import numpy as np

        if self.kind is float:
            return np.convolve(a, b)[: self.order]
        found = (arb_poly(list(a)) * arb_poly(list(b))).coeffs()
        return np.array((found + [arb()] * self.order)[: min(self.order, len(a) + len(b) - 1)])

    def _record(self, i: int, start: Real, length: Real, series: Array) -> None:
        """The tail adds up the chances of going on, since 1 less those of the ends loses digits."""
        import numpy as np

        going = np.zeros((self.parts, series.shape[1]), self.kind)
        np.add.at(going, list(self.course.stages[i].parts[self.parts :]), series[self.parts :])
        tail = np.zeros(self.order, self.kind)
        for own, done in zip(going, series, strict=False):
            tail = self._times(tail, done)
            tail[: len(own)] += own
        self.starts.append(min(start, self.ends[i]))
        self.steps.append((length, tail))

    def at(self, x: arb, density: bool) -> Real:
        """P(X > x), or the density. A point that cannot be told from an atom is on it."""
        t = self.real(self.real(x) * self.mean)
        t = next((end for end in self.ends if abs(t - end) < self.small * 64 * end), t)
        if t >= self.ends[len(self.course.stages) - 1]:
            return 0
        i = max(0, bisect.bisect_right(self.starts, t) - 1)
        length, tail = self.steps[i]
        u = self.real((t - self.starts[i]) / length)
        if density:
            slope = sum(k * a * u ** (k - 1) for k, a in enumerate(tail) if k)
            return max(0, self.real(-slope * self.mean / length))
        return max(0, self.real(sum(a * u**k for k, a in enumerate(tail))))

    @cached_property
    def mean(self) -> Real:
        """E[τ]."""
        return self.moment(1)

    def moment(self, n: int) -> Real:
        """E[τ^n] = ∫ n·t^(n−1)·P(τ > t) dt."""
        total = 0
        for start, (length, tail) in zip(self.starts, self.steps, strict=True):
            for j in range(n):
                weight = n * math.comb(n - 1, j) * start ** (n - 1 - j) * length ** (j + 1)
                total += weight * sum(a / (j + k + 1) for k, a in enumerate(tail))
        return self.real(total)
