"""Integrals, and long sums and products, in ball arithmetic."""

import heapq
import math
from collections.abc import Callable
from functools import lru_cache

from flint import acb, arb, ctx, fmpq, fmpq_mat, fmpq_poly

_MOST_PANELS = 80
_MOST_WORK = 200_000  # terms of a sum, at a low precision
_LEAST = arb(2) ** -4000


def integral(function: Callable[[acb], acb], low: arb, high: arb, smooth: bool = True) -> arb:
    """The integral of a function that is analytic inside the range, and bounded at its ends.

    With x = high − (high − low)·e^−u, or x = low + u on a half line, the integrand dies out as u
    grows. Flint certifies each panel, and the rest is taken to be below the integrand's last size.
    """
    if not smooth or not low.is_finite():
        raise ValueError("Cannot evaluate this integral. Use sympy.N(formula.expr) instead.")

    def integrand(u: acb, analytic: bool) -> acb:
        if not high.is_finite():
            return acb(function(low + u))
        return function(low - (high - low) * (-u).expm1()) * (high - low) * (-u).exp()

    goal = ctx.prec * 3 // 8  # the other bits are for terms that cancel
    size, u = arb(), arb(16)  # flint needs the scale of the integral, which may lie at any small u
    while (height := integrand(acb(u), False)).abs_upper() * u * 16 >= size and u > _LEAST:
        if height.rel_accuracy_bits() < goal + 16 and height.abs_upper() * u > size:
            return arb.nan()
        size, u = max(size, (height.abs_lower() * u).mid()), u / 2
    found, a, b, small = arb(), arb(), arb(1), size / 2**goal
    for _ in range(_MOST_PANELS):
        with ctx.extraprec(int(2 * float(b)) if high.is_finite() else 0):  # to tell x from high
            found += acb.integral(integrand, a, b, arb(2) ** -goal, small, use_heap=True).real
            rest = integrand(acb(b), False).abs_upper() * b
        if not found.rad() <= size or rest <= small:
            return found + arb(0, rest)
        a, b = b, 2 * b
    raise ValueError("The integral does not converge here. Check the values given.")


def total(term: Callable[[arb], arb], low: arb, high: arb, smooth: bool = True) -> arb:
    """The sum of the terms from ``low`` to ``high``.

    On a long stretch, smooth terms are interpolated by a polynomial, whose sum is known. The
    stretch on which two degrees differ most is halved, and their differences count as errors.
    """
    first, last = _whole(low), _whole(high)
    if last < first - 1:  # sympy's convention for a reversed range
        return -total(term, high + 1, low - 1, smooth)
    nodes, work = ctx.prec // 3, 0.0

    def stretch(a: int, size: int) -> tuple[arb, int, int, arb]:
        nonlocal work
        direct = size <= nodes**2 or not smooth
        work += (size if direct else 2 * nodes) * (1 + ctx.prec / 200)
        if work > _MOST_WORK or not (direct or isinstance(term(arb(a)), arb)):
            raise ValueError(
                f"This sum of {last - first + 1:,} terms is too long to evaluate, as they cancel "
                "or stand under an integral. Take smaller sizes."
            )
        if direct:
            return arb(), a, size, sum((term(arb(k)) for k in range(a, a + size)), arb())
        fine, rough = (
            sum((weight * term(arb(a + k)) for k, weight in _rule(size, count)), arb())
            for count in (nodes, nodes - 3)
        )
        return -(fine - rough).abs_lower(), a, size, fine

    heap = [stretch(first, last - first + 1)]
    while True:
        error, found = -sum(s[0] for s in heap), sum((s[3] for s in heap), arb())
        if not error > found.abs_lower() / 2 ** (ctx.prec * 3 // 4) or not found.is_finite():
            return found + arb(0, error)
        _, a, size, _ = heapq.heappop(heap)
        heapq.heappush(heap, stretch(a, size // 2))
        heapq.heappush(heap, stretch(a + size // 2, size - size // 2))


def product(factor: Callable[[arb], arb], low: arb, high: arb, smooth: bool = True) -> arb:
    """The product of the factors from ``low`` to ``high``: a long one by its logarithm."""
    first, last = _whole(low), _whole(high)
    if not 0 <= last - first + 1 <= ctx.prec**2 // 9:
        logarithm = total(lambda k: factor(k).log(), low, high, smooth)
        if logarithm.is_finite():
            return logarithm.exp()
    if last < first - 1:
        return 1 / product(factor, high + 1, low - 1, smooth)
    return math.prod((factor(arb(k)) for k in range(first, last + 1)), start=arb(1))


def _whole(limit: arb) -> int:
    if (found := limit.unique_fmpz()) is None:
        raise ValueError("A sum or a product needs whole, finite limits before it has a value.")
    return int(found)


@lru_cache(maxsize=256)
def _rule(size: int, count: int) -> list[tuple[int, fmpq]]:
    """Nodes near Chebyshev's, and weights that sum any polynomial of lower degree over a range."""
    nodes = [round((size - 1) * math.sin(math.pi * i / (2 * count - 2)) ** 2) for i in range(count)]
    powers = fmpq_mat([[k**p for k in nodes] for p in range(count)])
    bernoulli = [fmpq_poly.bernoulli_poly(p + 1) for p in range(count)]
    sums = fmpq_mat([[(b(size) - b(0)) / (p + 1)] for p, b in enumerate(bernoulli)])
    return list(zip(nodes, powers.solve(sums).entries(), strict=True))
