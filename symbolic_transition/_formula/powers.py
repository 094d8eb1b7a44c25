"""Powers of numbers, kept as they are written.

Left to itself, sympy turns 360^(999/1000) into powers of primes with a thousand digits, and may
never finish with a longer exponent.
"""

from collections.abc import Mapping

import sympy
from sympy import Basic, Expr
from sympy.printing.printer import Printer

_PRINTED_BITS = 1000  # the longest power that is multiplied out for print
_ROOT_BITS = 20_000  # the same for plain sympy, which factorises the base of a root
_WHOLE_BITS = 2_000_000  # and for a whole power


class StandIn(Expr):
    """A node that sympy's printers, and so ``lambdify``, show as another expression."""

    is_commutative = True

    def shown(self) -> Expr:
        """The expression that it stands for."""
        return self.args[0]

    def _sympystr(self, printer: Printer) -> str:
        shown = self.shown()
        text = printer._print(shown)
        return text if shown.is_Integer and shown > 0 else f"({text})"

    def _latex(self, printer: Printer) -> str:
        return rf"\left({printer._print(self.shown())}\right)"

    _pythoncode = _numpycode = _mpmathcode = _lambdacode = _sympystr


class Held(StandIn):
    """The base of a power that sympy must not work out."""

    def _eval_evalf(self, prec: int) -> Expr:
        return self.args[0]._eval_evalf(prec)

    def _eval_is_extended_positive(self) -> bool | None:
        return self.args[0].is_extended_positive

    def _eval_is_real(self) -> bool | None:
        return self.args[0].is_real


def power(base: Expr, exponent: Expr) -> Expr:
    """``base**exponent``, with the base held unless the result is at least as easy to read."""
    base = base.args[0] if isinstance(base, Held) else base
    number = base.as_coeff_Mul()[0]
    if not exponent.is_Rational or number in (0, 1, -1) or abs(exponent) == 1:
        return base**exponent
    if _bits(number) * abs(exponent) > _PRINTED_BITS or exponent.q > 1000:
        return Held(base) ** exponent
    if not all(sympy.integer_nthroot(abs(n), exponent.q)[1] for n in (number.p, number.q)):
        return Held(base) ** exponent
    return base**exponent


def plain_power(base: Expr, exponent: Expr) -> Expr:
    """``base**exponent``, with the base held only if sympy would take long over it."""
    number = base.as_coeff_Mul()[0]
    if exponent.is_Rational and number not in (0, 1, -1):
        most = _WHOLE_BITS if exponent.is_Integer else _ROOT_BITS
        if _bits(number) * max(exponent.q, abs(exponent.p)) > most:
            return Held(base) ** exponent
    return base**exponent


def replaced(expr: Basic, changes: Mapping[Basic, Basic]) -> Basic:
    """Like ``expr.xreplace(changes)``, with powers taken by :func:`power`."""
    if expr in changes:
        return changes[expr]
    args = [replaced(arg, changes) for arg in expr.args]
    if all(new is old for new, old in zip(args, expr.args, strict=True)):
        return expr
    return power(*args) if expr.is_Pow else expr.func(*args)


def _bits(number: sympy.Rational) -> int:
    return max(abs(number.p), number.q).bit_length()
