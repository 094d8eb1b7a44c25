"""Integrals in ball arithmetic."""

from collections.abc import Callable

from flint import acb, arb, ctx

_MOST_PANELS = 80
_LEAST = arb(2) ** -4000


def integral(function: Callable[[acb], acb], low: arb, high: arb) -> arb:
    """The integral of a function that is analytic inside the range, and bounded at its ends.

    With x = high − (high − low)·e^−u, or x = low + u on a half line, the integrand dies out as u
    grows. Flint certifies each panel, and the rest is taken to be below the integrand's last size.
    """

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
    total, a, b, small = arb(), arb(), arb(1), size / 2**goal
    for _ in range(_MOST_PANELS):
        with ctx.extraprec(int(2 * float(b)) if high.is_finite() else 0):  # to tell x from high
            total += acb.integral(integrand, a, b, arb(2) ** -goal, small, use_heap=True).real
            rest = integrand(acb(b), False).abs_upper() * b
        if not total.rad() <= size or rest <= small:
            return total + arb(0, rest)
        a, b = b, 2 * b
    raise ValueError("The integral does not converge here. Check the values given.")
