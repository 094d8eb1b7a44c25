"""Integrals, and long sums and products, in ball arithmetic.

The package's own integrands and terms are *tame*: they have no narrow peak that hides behind a
larger part. For these, the difference between two rules counts as the error. Any other function
must be analytic, and is bounded on complex balls.
"""

import bisect
import heapq
import math
from collections.abc import Callable, Hashable
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeVar

from flint import acb, arb, arb_mat, ctx, fmpq, fmpq_poly

End = TypeVar("End", int, fmpq)
Function = Callable[[Any], Any]  # of a real or a complex ball

_NEAR, _FAR = 96, 2**30  # the logarithms of the scales that are always looked at, and at most
_MOST_NODES = 64  # of a rule for sums: more would take long to find
_FLOATS = 720  # the logarithm of the largest float


class Quadrature:
    """Sums and integrals to three quarters of ``bits``. The rest is for rounding."""

    def __init__(self, bits: int) -> None:
        self._order, self._goal = bits // 3, arb(2) ** -(bits * 3 // 4)
        self._reached: dict[Hashable, list[tuple[arb, arb, arb]]] = {}

    def running(self, key: Hashable, function: Function, high: arb) -> arb:
        """A tame integral from 0, continued from the nearest end that ``key`` has had before."""
        known = self._reached.setdefault(key, [(arb(), arb(), arb())])
        place = max(1, bisect.bisect(known, high.mid(), key=lambda entry: entry[0]))
        _, end, value = known[place - 1]
        if end.mid() == high.mid() and end.contains(high):
            return value
        value += self.integral(function, end, high, tame=True)
        if value.is_finite() and high > 0:
            known.insert(place, (high.mid(), high, value))
        return value

    def integral(self, function: Function, low: arb, high: arb, tame: bool) -> arb:
        """The integral, in the logarithm u of the distance from an end, so that no scale is lost.

        It is taken over the u at which the integrand is seen to matter.
        """
        if not low.is_finite() or (high < 0 and not high.is_finite()):
            raise ValueError("Cannot evaluate this integral. Use sympy.N(formula.expr) instead.")
        length = high - low
        if tame and length.is_finite():
            found, error = self._panel(lambda t: function(low + length * t), fmpq(0), fmpq(1))
            if found.rad() + error < abs(found) * self._goal:
                return length * (found + arb(0, error))

        def integrand(u: Any) -> Any:
            if not length.is_finite():
                return function(low + u.exp()) * u.exp()
            spare = 2 * min(abs(float(u.real)), 4 * _FLOATS)  # bits, to tell x from an end
            with ctx.extraprec(int(spare)):
                share = 1 / (1 + (-u).exp())
                return function(low + length * share) * length * share / (1 + u.exp())

        first, last, size, rest = self._window(integrand)
        if not size > 0 or not rest.is_finite():
            return arb(0, rest) if rest.is_zero() or (tame and rest.is_finite()) else arb.nan()
        if tame:
            panel = lambda a, b: self._panel(integrand, a, b)  # noqa: E731
            return _refined(panel, fmpq(first), fmpq(last), self._goal) + arb(0, rest)
        top = max(last, _NEAR if length.is_finite() else _FLOATS)
        return self._certified(integrand, min(first, -_NEAR), top, size) + arb(0, rest)

    def _window(self, integrand: Function) -> tuple[int, int, arb, arb]:
        """The ends of the u that matter, and the size of the integrand within and at those."""
        heights = {u: integrand(arb(u)) for u in range(-_NEAR, _NEAR + 1, 4)}
        while True:
            finite = {u: height for u, height in heights.items() if height.is_finite()}
            size = max((height.abs_lower() for height in finite.values()), default=arb())
            seen = [u for u, h in finite.items() if h.abs_lower() > size * self._goal / 16]
            ends = [u for u in (min(heights), max(heights)) if u in seen or not seen]
            if not ends:  # a singular end can leave no finite value past those that matter
                first = max((u for u in finite if u < min(seen)), default=min(seen))
                last = min((u for u in finite if u > max(seen)), default=max(seen))
                return first, last, size, 4 * (abs(heights[first]) + abs(heights[last]))
            if max(map(abs, ends)) > _FAR:
                if seen:
                    raise ValueError("The integral does not converge here. Check the values given.")
                return 0, 0, size, sum((abs(heights[u]) for u in (-4, 0, 4)), arb())
            heights |= {2 * u: integrand(arb(2 * u)) for u in ends}

    def _panel(self, function: Function, a: fmpq, b: fmpq) -> tuple[arb, arb]:
        """The rule of Clenshaw and Curtis, and how far it is from the rule of half the order."""
        rule = _clenshaw_curtis(2 * self._order)
        fine = rough = arb()
        for node, weight, rough_weight in rule:
            value = function(a + (b - a) * node) * (b - a)
            fine, rough = fine + weight * value, rough + rough_weight * value
        return fine, (fine - rough).abs_lower()

    def _certified(self, function: Function, a: int, b: int, size: arb) -> arb:
        """Flint's integral. It would go on after an error or Ctrl-C, so then it is given zeros."""
        errors: list[BaseException] = []

        def guarded(u: acb, analytic: bool) -> acb:
            try:
                if not errors:
                    with ctx.extraprec(2 * int(max(0, float(u.real)))):  # for terms that cancel
                        return acb(function(u)) / size
            except SystemError as error:  # Ctrl-C came before the `try` of the call before
                errors.append(error.__cause__ or error)
            except BaseException as error:
                errors.append(error)
            return acb(0)

        limits: dict[str, Any] = {"eval_limit": 10**7, "depth_limit": 10**6}
        found = acb.integral(guarded, a, b, self._goal, self._goal, use_heap=True, **limits)
        if errors:
            raise errors[0]
        return found.real * size

    def total(self, term: Function, low: arb, high: arb, tame: bool | None) -> arb:
        """The sum of the terms from ``low`` to ``high``. ``tame`` is ``None`` if they have jumps.

        On a long stretch they are interpolated by a polynomial, whose sum is known.
        """
        first, last = _whole(low), _whole(high)
        if last < first - 1:  # sympy's convention for a reversed range
            return -self.total(term, high + 1, low - 1, tame)
        nodes = min(self._order, _MOST_NODES)

        def stretch(a: int, b: int) -> tuple[arb, arb]:
            if b - a <= self._order**2 or tame is None or not isinstance(term(arb(a)), arb):
                return sum((term(arb(k)) for k in range(a, b)), arb()), arb()
            fine, rough = (
                sum((weight * term(arb(a + k)) for k, weight in _summation(b - a, count)), arb())
                for count in (nodes, nodes - 3)
            )
            if tame:
                return fine, (fine - rough).abs_lower()
            around = acb(
                arb(fmpq(a + b, 2), 2 * (b - a)), arb(0, 2 * (b - a))
            )  # for Cauchy's bound
            bound = (abs(term(around)) * (b - a) / 6**nodes).abs_upper()
            return fine, bound if bound.is_finite() else arb.pos_inf()

        return _refined(stretch, first, last + 1, self._goal)

    def product(self, factor: Function, low: arb, high: arb, tame: bool | None) -> arb:
        """The product of the factors from ``low`` to ``high``: a long one by its logarithm."""
        first, last = _whole(low), _whole(high)
        if last < first - 1:
            return 1 / self.product(factor, high + 1, low - 1, tame)
        if last - first > self._order**2:
            logarithm = self.total(lambda k: analytic_log(factor(k)), low, high, tame)
            if logarithm.is_finite():
                return logarithm.exp()
        return math.prod((factor(arb(k)) for k in range(first, last + 1)), start=arb(1))


def analytic_log(a: Any) -> Any:
    """The logarithm. A complex ball that meets its cut gives NaN, so that it bounds nothing."""
    return a.log(analytic=True) if isinstance(a, acb) else a.log()


def _refined(rule: Callable[[End, End], tuple[arb, arb]], a: End, b: End, goal: arb) -> arb:
    """Add up what a rule gives on parts of a range, and halve the part with the largest error."""

    def entry(a: End, b: End) -> tuple[arb, End, End, arb]:
        value, error = rule(a, b)
        return -error, a, b, value

    heap = [entry(a, b)]
    while True:
        error, found = -sum(part[0] for part in heap), sum((part[3] for part in heap), arb())
        if not error > found.abs_lower() * goal or not found.is_finite():
            return found + arb(0, error) if error != 0 else found
        _, a, b, _ = heapq.heappop(heap)
        middle = (a + b) // 2 if isinstance(a, int) else (a + b) / 2
        heapq.heappush(heap, entry(a, middle))
        heapq.heappush(heap, entry(middle, b))


def _whole(limit: arb) -> int:
    if not isinstance(limit, arb) or (found := limit.unique_fmpz()) is None:
        raise ValueError("A sum or a product needs whole, finite limits before it has a value.")
    return int(found)


@lru_cache(maxsize=16)
def _clenshaw_curtis(order: int) -> list[tuple[arb, arb, arb]]:
    """Nodes on [0, 1] with their weights, and their weights in the rule on every other node."""
    cosines = [arb.cos_pi_fmpq(fmpq(k, order)) for k in range(2 * order)]

    def weight(k: int, count: int) -> arb:
        terms = (
            cosines[2 * j * k % (2 * order)] * (1 if 2 * j == count else 2) / (4 * j * j - 1)
            for j in range(1, count // 2 + 1)
        )
        return (1 - sum(terms, arb())) / (2 * count if k in (0, order) else count)

    return [
        ((1 - cosines[k]) / 2, weight(k, order), arb() if k % 2 else weight(k, order // 2))
        for k in range(order + 1)
    ]


@lru_cache(maxsize=256)
def _summation(size: int, count: int) -> list[tuple[int, arb]]:
    """Nodes near Chebyshev's, and weights that sum any polynomial of lower degree over a range."""
    places = (math.sin(math.pi * i / (2 * count - 2)) ** 2 for i in range(count))
    nodes = [round((size - 1) * Fraction(place)) for place in places]
    with ctx.workprec(16 * count):
        powers = arb_mat([[(arb(k) / size) ** p for k in nodes] for p in range(count)])
        bernoulli = (fmpq_poly.bernoulli_poly(p + 1) for p in range(count))
        sums = arb_mat([[(b(size) - b(0)) / ((p + 1) * size**p)] for p, b in enumerate(bernoulli)])
        return list(zip(nodes, powers.solve(sums, algorithm="precond").entries(), strict=True))
