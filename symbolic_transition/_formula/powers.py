"""Powers of numbers, kept as they are written.

Left to itself, sympy turns 360^(999/1000) into powers of primes with a thousand digits, and may
never finish with a longer exponent.
"""

from collections.abc import Mapping
from typing import Any

import sympy

from .quick import raised

_PRINTED_BITS = 1000  # the longest power that is multiplied out for print
_PLAIN_BITS = 20_000  # the same, for plain sympy


class Held(sympy.Expr):
    """The base of a power that sympy must not work out."""

    is_commutative = True

    def _eval_evalf(self, prec: int) -> Any:
        return self.args[0]._eval_evalf(prec)


def power(base: Any, exponent: Any) -> Any:
    """``base**exponent``, with the base held unless the result is at least as easy to read."""
    base, exponent = sympy.S(base), sympy.S(exponent)
    base = base.args[0] if isinstance(base, Held) else base
    number = base.as_coeff_Mul()[0]
    if not exponent.is_Rational or number in (0, 1) or abs(exponent) == 1:
        return raised(base, exponent)
    if _bits(number, exponent) > _PRINTED_BITS * exponent.q or exponent.q > 1000:
        return Held(base) ** exponent
    if not all(sympy.integer_nthroot(abs(n), exponent.q)[1] for n in (number.p, number.q)):
        return Held(base) ** exponent
    return base**exponent


def is_costly(base: Any, exponent: Any) -> bool:
    """Whether sympy would take long over ``base**exponent``."""
    number = base.as_coeff_Mul()[0]
    if not exponent.is_Rational or number in (0, 1):
        return False
    return _bits(number, max(exponent.q, abs(exponent.p))) > _PLAIN_BITS


def replaced(expr: Any, changes: Mapping[Any, Any]) -> Any:
    """Like ``expr.xreplace(changes)``, with powers taken by :func:`power`."""
    if expr in changes:
        return changes[expr]
    args = [replaced(arg, changes) for arg in expr.args]
    if all(new is old for new, old in zip(args, expr.args, strict=True)):
        return expr
    return power(*args) if expr.is_Pow else expr.func(*args)


def _bits(number: Any, exponent: Any) -> int:
    return int(max(abs(number.p), number.q).bit_length() * abs(sympy.S(exponent).p))
