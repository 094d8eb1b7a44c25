"""Putting numbers into an expression: sums are worked out, and costly powers kept as written.

Left to itself, sympy turns 360^(999/1000) into powers of primes with a thousand digits, and may
never finish with a longer exponent.
"""

from __future__ import annotations

import math
import pickle
from collections.abc import Iterable, Mapping

import sympy
from flint import fmpq
from sympy import Basic, Expr
from sympy.core.symbol import Str
from sympy.printing.numpy import SciPyPrinter
from sympy.printing.printer import Printer

from .._base.numbers import to_sympy

_PRINTED_BITS = 1000  # the longest power that is multiplied out for print
_ROOT_BITS = 20_000  # the same for plain sympy, which factorises the base of a root
_WHOLE_BITS = 2_000_000  # and for a whole power
_LONGEST_SUM = 2000  # that is written out once its limits are numbers
_LONGEST_IN_SYMBOLS = 100  # that is written out, if its terms are no fractions
_MOST_EXPANDED = 500  # terms, into which a product under an integral is multiplied out
_GROWING = (sympy.harmonic, sympy.factorial, sympy.binomial, sympy.RisingFactorial)

SHORTEST_HARMONIC = 9  # H_8 is 761/280


class Part(sympy.Symbol):
    """A named part of a formula, or one of its bound variables. It never equals a user's symbol."""


#: The variable of an integral over time.
TIME = Part("t", nonnegative=True, finite=True)


class Coded(Expr):
    """A node whose code, as ``lambdify`` prints it, finds its value in balls."""

    def for_balls(self) -> Expr:
        """The form in which its value is quickest to find."""
        return self

    def _pythoncode(self, printer: Printer) -> str:
        names = {s: sympy.Symbol(f"a{i}") for i, s in enumerate(sympy.ordered(self.free_symbols))}
        call = Call.of(replaced(self, names), None, names.values())
        return printer._print(call.xreplace({new: old for old, new in names.items()}))

    _numpycode = _mpmathcode = _lambdacode = _pythoncode


class Call(Expr):
    """Code that evaluates a formula. It holds the formula as bytes, and then its arguments."""

    is_commutative = True

    @staticmethod
    def of(value: object, setting: object, symbols: Iterable[sympy.Symbol]) -> Call:
        """The call of an expression, or of a ``Where`` within its ``Setting``."""
        arguments = sorted(symbols, key=str)
        packed = pickle.dumps((value, setting, [symbol.name for symbol in arguments]))
        return Call(Str(repr(packed)), *arguments)

    def _pythoncode(self, printer: Printer, function: str = "float_of") -> str:
        name = printer._module_format(f"{__package__}.evaluation.{function}")
        return f"{name}({', '.join([self.args[0].name, *map(printer._print, self.args[1:])])})"

    def _mpmathcode(self, printer: Printer) -> str:
        return self._pythoncode(printer, "mpf_of")

    _numpycode = _lambdacode = _pythoncode


class StandIn(Coded):
    """A node that sympy's printers show as another expression."""

    is_commutative = True

    def shown(self) -> Expr:
        """The expression that it stands for."""
        return self.args[0]

    def structured(self) -> Expr:
        """Its value in the form that a person would write, if that is another."""
        return self

    def always_holds(self) -> bool:
        """Whether that expression stays right whatever values its symbols get."""
        return True

    def _sympystr(self, printer: Printer) -> str:
        shown = self.shown()
        text = printer._print(shown)
        return text if shown.is_Integer and shown > 0 else f"({text})"

    def _latex(self, printer: Printer) -> str:
        return rf"\left({printer._print(self.shown())}\right)"


class Held(StandIn):
    """The base of a power that sympy must not work out."""

    def _eval_evalf(self, prec: int) -> Expr:
        return self.args[0]._eval_evalf(prec)

    def _eval_is_extended_positive(self) -> bool | None:
        return self.args[0].is_extended_positive

    def _eval_is_real(self) -> bool | None:
        return self.args[0].is_real


class Harmonic(StandIn):
    """``Harmonic(value, n, j)`` is the fraction Σ 1/i^j over i ≤ n, which prints as H_n."""

    is_positive = True

    def structured(self) -> Expr:
        _, n, j = self.args
        return sympy.harmonic(n, evaluate=False) if j == 1 else sympy.harmonic(n, j, evaluate=False)

    def _eval_evalf(self, prec: int) -> Expr:
        return self.args[0]._eval_evalf(prec)


# Sympy 1.14 prints 2·H_n for scipy as 2*polygamma(0, n + 1) + γ, with no brackets.
_unbracketed = SciPyPrinter._print_harmonic
SciPyPrinter._print_harmonic = lambda printer, number: f"({_unbracketed(printer, number)})"


def harmonic(n: Expr | int, j: int = 1) -> Expr:
    """Σ 1/i^j over i ≤ n."""
    n = sympy.S(n)
    if not (n.is_Integer and SHORTEST_HARMONIC <= n <= 10 * _LONGEST_SUM):
        arguments = (n,) if j == 1 else (n, sympy.S(j))
        return worked_out(sympy.harmonic, *arguments)
    return Harmonic(harmonic_value(n, j), n, sympy.S(j))


def harmonic_value(n: Expr | int, j: Expr | int = 1) -> Expr:
    """Σ 1/i^j over i ≤ n as a fraction, for which sympy takes seconds at n = 5000."""
    if j == 1:
        return to_sympy(fmpq.harmonic(int(n)))
    return to_sympy(sum((fmpq(1, i ** int(j)) for i in range(1, n + 1)), fmpq()))


def power(base: Expr | int, exponent: Expr | int) -> Expr:
    """``base**exponent``, with the base held unless the result is at least as easy to read."""
    base, exponent = base.args[0] if isinstance(base, Held) else sympy.S(base), sympy.S(exponent)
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
    """Like ``expr.xreplace(changes)``, with each part rebuilt by :func:`worked_out`."""
    if expr in changes:
        return changes[expr]
    args = [replaced(arg, changes) for arg in expr.args]
    if all(new is old for new, old in zip(args, expr.args, strict=True)):
        return expr
    return worked_out(expr.func, *args)


def worked_out(function: type, *args: Basic) -> Basic:
    """``function(*args)``, in plain numbers wherever those are quick to find."""
    if function is sympy.Pow:
        return power(*args)
    if issubclass(function, sympy.Sum | sympy.Product) and len(args) == 2:
        term, (index, first, last) = args
        count = last - first + 1
        if (
            count.is_Integer
            and 0 <= count <= _LONGEST_SUM
            and (count <= _LONGEST_IN_SYMBOLS or replaced(term, {index: first}).is_Rational)
        ):
            terms = [replaced(term, {index: first + k}) for k in range(count)]
            return sympy.Add(*terms) if issubclass(function, sympy.Sum) else sympy.Mul(*terms)
    if issubclass(function, sympy.Integral) and args[1:] == ((TIME, 0, sympy.oo),):
        return over_time(args[0])
    if function in _GROWING and any(a.is_Rational and abs(a) > _LONGEST_SUM * 10 for a in args):
        return function(*args, evaluate=False)
    if function is sympy.harmonic and len(args) == 1 and args[0].is_Integer and args[0] > 0:
        return harmonic_value(*args)
    if function is sympy.binomial and args[1].is_Integer and 0 <= args[1] < _LONGEST_SUM:
        return sympy.Mul(*(args[0] - k for k in range(args[1]))) / sympy.factorial(args[1])
    return function(*args)


def factorial(n: Expr | int) -> Expr:
    """n!, which stays as written if it is very long."""
    return worked_out(sympy.factorial, sympy.S(n))


def binomial(n: Expr | int, k: Expr | int) -> Expr:
    """C(n, k), which stays as written if it is very long."""
    return worked_out(sympy.binomial, sympy.S(n), sympy.S(k))


def long_calls(expr: Basic) -> set[Expr]:
    """The factorials and their like that :func:`worked_out` has left as they are."""
    return {call for call in expr.atoms(*_GROWING) if call.is_number}


def over_time(function: Expr) -> Expr:
    """The integral over t > 0, term by term if the function expands into terms a·t^j·e^(−kt)."""
    whole = sympy.Integral(function, (TIME, 0, sympy.oo))
    if _expanded_length(function) > _MOST_EXPANDED:  # before any long node is written out
        return whole
    function = function.replace(
        lambda e: isinstance(e, StandIn) and e.always_holds(), lambda e: e.doit()
    )
    if _expanded_length(function) > _MOST_EXPANDED:
        return whole
    terms = []
    for term in sympy.Add.make_args(sympy.expand(function, power_exp=False)):
        a, rest = term.as_independent(TIME, as_Add=False)
        rate, j = sympy.S.Zero, 0
        for base, exponent in (factor.as_base_exp() for factor in sympy.Mul.make_args(rest)):
            if base is sympy.E:
                rate -= exponent.diff(TIME)
            elif base == TIME:
                j = exponent
            else:
                return whole
        terms.append(a * sympy.factorial(j) / rate ** (j + 1))
    return sympy.Add(*terms)


def _expanded_length(e: Expr) -> float:
    """A bound on the terms of a function of time, once it is multiplied out."""
    if not e.has(TIME) or isinstance(e, StandIn):
        return 1
    if e.is_Add or e.is_Mul:
        lengths = map(_expanded_length, e.args)
        return sum(lengths) if e.is_Add else math.prod(lengths)
    if e.is_Pow and e.exp.is_Integer and 0 < e.exp < _MOST_EXPANDED:
        length = min(_expanded_length(e.base), _MOST_EXPANDED)
        return math.comb(int(length) + int(e.exp) - 1, int(e.exp))
    return 1 if e == TIME or isinstance(e, sympy.exp) else math.inf


def _bits(number: sympy.Rational) -> int:
    return max(abs(number.p), number.q).bit_length()
