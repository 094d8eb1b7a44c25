"""Users' numbers as exact ones. Text is matched against a pattern, and never evaluated."""

import math
import re
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import Any, TypeVar

import sympy
from flint import fmpq, fmpz

from .. import symbols

MODEL = {
    name: getattr(symbols, name) for name in ("B", "beta", "c", "g", "gamma_U", "r", "rho_U", "x")
}

_FINITE = {sympy.oo: sympy.Dummy(), -sympy.oo: sympy.Dummy()}  # infinity may be a limit of a sum
PRINTABLE_BITS = 14_000  # Python refuses to print an integer of over 4,300 digits
_Exact = TypeVar("_Exact", int, sympy.Expr)
_MAX_DIGITS = 1000
_DECIMAL = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE]([+-]?[0-9]+))?"
_NUMBER = re.compile(rf"\s*({_DECIMAL})\s*(?:/\s*({_DECIMAL})\s*)?")


def rational(value: Any, name: str) -> sympy.Rational:
    """A number, or text such as ``"1/3"`` or ``"1e8"``, as a fraction.

    A float stands for the simplest fraction that rounds to it.

    >>> rational(0.2, "beta"), rational(1 / 3, "beta"), rational(0.333, "beta")
    (1/5, 1/3, 333/1000)
    """
    if hasattr(value, "_sympy_"):
        value = value._sympy_()
    if getattr(value, "shape", None) == ():  # a numpy array of no dimension
        value = value[()]
    if isinstance(value, sympy.Rational):
        return value
    if isinstance(value, str | Decimal):
        return _from_text(str(value), name)
    if isinstance(value, Integral) and not isinstance(value, bool):
        return sympy.Integer(int(value))
    if isinstance(value, Rational | fmpq) and not isinstance(value, bool):
        return sympy.Rational(int(value.numerator), int(value.denominator))
    if is_float(value) and math.isfinite(value):
        return to_sympy(_simplest(value))
    raise ValueError(f"{name} must be a finite number, such as 2, 0.25 or '1/3', not {value!r}.")


def expression(value: Any, name: str) -> sympy.Expr:
    """Like :func:`rational`, but a sympy expression passes too, with its floats made exact.

    A symbol that has the name of one of ours becomes ours.
    """
    if hasattr(value, "_sympy_"):
        value = value._sympy_()
    if not isinstance(value, sympy.Expr):
        return rational(value, name)
    parts = value.replace(lambda e: isinstance(e, sympy.Tuple), lambda e: e.xreplace(_FINITE))
    if parts.has(sympy.nan, sympy.zoo, *_FINITE) or (value.is_number and value.is_real is False):
        raise ValueError(f"{name} must be a finite real number, not {value}.")
    changes = {f: rational(f, name) for f in value.atoms(sympy.Float)}
    changes |= {s: MODEL[s.name] for s in value.free_symbols if s.name in MODEL}
    return value.xreplace(changes)


def exact_beta(value: object, degree: int | sympy.Expr) -> sympy.Rational:
    """A positive β. A float must not be a near miss of 1/m, for a whole m below ``degree``."""
    if isinstance(value, str) and value.strip().isalpha():
        raise ValueError(f"Substitute a number for beta, not a name such as {value!r}.")
    beta = rational(value, "beta")
    if beta.p <= 0:
        raise ValueError(f"beta must be positive, not {value}.")
    m = (2 * beta.q + beta.p) // (2 * beta.p)
    near = is_float(value) and m and 0 < abs(beta.p * m - beta.q) * 10**12 <= beta.q * m
    if near and sympy.Lt(m, degree) is not sympy.false:
        raise ValueError(
            f"beta = {value} is within 1e-12 of the threshold {sympy.Rational(1, m)} but not on "
            f"it, which looks like a rounding error. Give a string: '{sympy.Rational(1, m)}' for "
            f"the threshold, or '{value}' for this value."
        )
    return beta


def float_point(x: Any) -> fmpq:
    """A float for a law's variable. Infinity stands for a point far past every float."""
    return _simplest(x) if math.isfinite(x) else fmpq(10**1000 if x > 0 else -1)


def is_array(value: object) -> bool:
    """Whether the value is many numbers."""
    return isinstance(value, list | tuple | range) or bool(getattr(value, "ndim", 0))


def is_float(value: object) -> bool:
    """Whether this is a floating-point number of any library."""
    return isinstance(value, Real | sympy.Float) and not isinstance(value, Rational)


def to_sympy(value: fmpq) -> sympy.Rational:
    """A flint fraction as a sympy one."""
    if value.q == 1:
        return sympy.Integer(int(value.p))
    return sympy.Rational.from_coprime_ints(int(value.p), int(value.q))


def to_flint(value: sympy.Rational) -> fmpq:
    """A sympy fraction as a flint one."""
    return fmpq(value.p, value.q)


def digits(value: int) -> str:
    """An integer in decimal, past the 4,300 digits at which ``str`` gives up."""
    return str(fmpz(value))


def fraction(value: sympy.Rational) -> str:
    """A rational as text, however long."""
    return digits(value.p) + (f"/{digits(value.q)}" if value.q != 1 else "")


class _LongInt(int):
    def __repr__(self) -> str:
        return digits(int(self))


class _LongRational(sympy.Rational):
    def __hash__(self) -> int:
        return hash(sympy.Rational(self.p, self.q))

    def __format__(self, spec: str) -> str:
        return super().__format__(spec) if spec else fraction(self)

    def _sympystr(self, printer: object) -> str:
        return fraction(self)

    def _latex(self, printer: object) -> str:
        return fraction(self)


def printing(value: _Exact) -> _Exact:
    """An equal integer or sympy expression that prints, even if it has very many digits."""
    if isinstance(value, int):
        return _LongInt(value) if value.bit_length() > PRINTABLE_BITS else value
    is_fraction = value.is_Rational and value.q > 1
    if is_fraction and max(abs(value.p), value.q).bit_length() > PRINTABLE_BITS:
        return _LongRational.from_coprime_ints(value.p, value.q)
    return value


def _from_text(text: str, name: str) -> sympy.Rational:
    match = _NUMBER.fullmatch(text) if len(text) <= _MAX_DIGITS else None
    shown = repr(text if len(text) < 40 else text[:37] + "...")
    if not match:
        raise ValueError(
            f"{name} must be a number of at most {_MAX_DIGITS} characters, "
            f"such as 2, 0.25, 1/3 or 1e8, not {shown}."
        )
    top, top_power, bottom, bottom_power = match.groups()
    if any(abs(int(power or 0)) > _MAX_DIGITS for power in (top_power, bottom_power)):
        raise ValueError(
            f"{name} = {shown} has too many digits: keep the exponent within ±{_MAX_DIGITS}."
        )
    if bottom and not Fraction(bottom):
        raise ValueError(f"{name} = {shown} divides by zero. Give a finite number.")
    return sympy.Rational(Fraction(top) / Fraction(bottom or 1))


def _simplest(value: Any) -> fmpq:
    """The simplest fraction that rounds to a finite float."""
    if getattr(value, "itemsize", 8) < 8:  # a short numpy float has a wider rounding interval
        import numpy

        sides = [float(numpy.nextafter(value, type(value)(end))) for end in ("-inf", "inf")]
    else:
        value = float(value)
        sides = [math.nextafter(value, end) for end in (-math.inf, math.inf)]
    top, bottom = Decimal(str(value)).as_integer_ratio()
    if bottom == 1 or abs(top) == 1:
        return fmpq(top, bottom)  # 1e30 and 1e-30 mean powers of ten, not a neighbour as simple
    here, *ends = (fmpq(*v.as_integer_ratio()) for v in (float(value), *sides))
    low, high = sorted(abs(here + end) / 2 for end in ends)
    return _simplest_between(low, high) * (1 if value > 0 else -1)


def _simplest_between(low: fmpq, high: fmpq) -> fmpq:
    """Follow the continued fractions of a/b < c/d for as long as they agree."""
    a, b, c, d = int(low.p), int(low.q), int(high.p), int(high.q)
    p, q, last_p, last_q = 1, 0, 0, 1
    while ((floor := a // b) + 1) * d >= c:
        p, q, last_p, last_q = floor * p + last_p, floor * q + last_q, p, q
        a, b, c, d = d, c - floor * d, b, a - floor * b
    return fmpq((floor + 1) * p + last_p, (floor + 1) * q + last_q)
