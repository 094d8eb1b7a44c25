"""Arithmetic on formulas. It gives plain sympy, whose numbers stay right where terms cancel."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

import sympy
from sympy import Basic, Expr
from sympy.printing.printer import Printer

from .._base.numbers import expression
from .equality import compared, same
from .nodes import to_float
from .numeric import Evaluator
from .powers import StandIn
from .where import Where

_SYMPY_BITS = 250  # sympy's evalf gives up, without a word, a little past this precision

Operation = Callable[[Any, Any], Any]


def operand(value: object) -> Basic | None:
    """A number, a formula or an expression as sympy; ``None`` for anything else."""
    try:
        if isinstance(value, str):
            return None
        found = value if isinstance(value, Basic) else getattr(value, "_sympy_", None)
        found = found if isinstance(found, Basic) else found() if found else expression(value, "")
    except ValueError:
        return None
    return found.args[0] if isinstance(found, Cancelling) else found


def guarded(expr: Basic) -> Basic:
    """The expression, inside a :class:`Cancelling` if it is a number that sympy would get wrong."""
    if not isinstance(expr, Expr) or not expr.is_number or not expr.has(sympy.Add):
        return expr
    try:
        accurate = Evaluator(Where(expr)).once({}, _SYMPY_BITS).rel_accuracy_bits() >= 64
    except ValueError:
        return expr
    return expr if accurate else Cancelling(expr)


def _by_cases(operation: Operation, a: Basic, b: Basic) -> Basic:
    """Two functions on one support combine case by case, so that cdf + sf is 1."""
    if not (isinstance(a, Piecewise) and isinstance(b, Piecewise)):
        return operation(a, b)
    if [case.cond for case in a.args] != [case.cond for case in b.args]:
        return operation(a, b)
    cases = [(operation(p.expr, q.expr), p.cond) for p, q in zip(a.args, b.args, strict=True)]
    return Piecewise(*cases, evaluate=False) if len(dict(cases)) > 1 else cases[0][0]


def _binary(operation: Operation, flip: bool = False) -> Operation:
    def method(self: Arithmetic, other: object) -> Basic:
        a, b = operand(self), operand(other)
        if b is None:
            return NotImplemented
        return guarded(_by_cases(operation, b, a) if flip else _by_cases(operation, a, b))

    return method


def _order(relation: Operation) -> Operation:
    def method(self: Arithmetic, other: object) -> Basic:
        a, b = operand(self), operand(other)
        if a is None or b is None:
            return NotImplemented
        try:
            decided = a.is_number and b.is_number and not b.has(sympy.oo, -sympy.oo)
            return sympy.S(relation(compared(a, b), 0)) if decided else relation(a, b)
        except ValueError:
            return relation(a, b)

    return method


class Arithmetic:
    """The operators of something that converts to sympy."""

    __slots__ = ()

    def __neg__(self) -> Expr:
        return self * -1

    def __pos__(self) -> Expr:
        return self * 1

    def __abs__(self) -> Expr:
        expr = sympy.S(operand(self))
        return self * compared(expr, sympy.S.Zero) if expr.is_number else abs(expr)

    __lt__, __le__ = _order(operator.lt), _order(operator.le)
    __gt__, __ge__ = _order(operator.gt), _order(operator.ge)
    __add__, __radd__ = _binary(operator.add), _binary(operator.add, flip=True)
    __sub__, __rsub__ = _binary(operator.sub), _binary(operator.sub, flip=True)
    __mul__, __rmul__ = _binary(operator.mul), _binary(operator.mul, flip=True)
    __pow__, __rpow__ = _binary(operator.pow), _binary(operator.pow, flip=True)
    __truediv__, __rtruediv__ = _binary(operator.truediv), _binary(operator.truediv, flip=True)


class Cancelling(Arithmetic, StandIn):
    """An exact number whose terms cancel too much for sympy, so that balls give its digits."""

    _op_priority = 11.0

    def _eval_evalf(self, prec: int) -> Expr:
        return to_float(Evaluator(Where(self.args[0])).ball({}, prec + 4), prec)

    def _eval_is_real(self) -> bool:
        return True


class Piecewise(sympy.Piecewise):
    """A law's function with its bounded support. It keeps sympy's name for sympy's printers.

    Less its own body it is 0, so that ``simplify(formula - expected) == 0`` tests the body.
    """

    _op_priority = 11.0
    __hash__ = sympy.Piecewise.__hash__

    def __eq__(self, other: object) -> bool:
        return isinstance(other, sympy.Piecewise) and self.args == other.args

    def _numpycode(self, printer: Printer) -> str:
        """numpy works out every case at every point, so no root may turn complex past the end."""
        real = self.replace(
            lambda e: isinstance(e, sympy.log) or (e.is_Pow and not e.exp.is_integer),
            lambda e: e.func(sympy.Abs(e.args[0], evaluate=False), *e.args[1:], evaluate=False),
        )
        return printer._print_Piecewise(real)

    def __sub__(self, other: object) -> Basic:
        value = operand(other)
        if not isinstance(value, Expr):
            return NotImplemented
        bodies = [case.expr for case in self.args if not case.expr.is_Integer]
        own = len(bodies) == 1 and same(Where(bodies[0]), Where(value))
        return sympy.S.Zero if own else sympy.Add(self, -value)

    def __rsub__(self, other: object) -> Basic:
        difference = self.__sub__(other)
        return difference if difference is NotImplemented else -difference
