"""Arithmetic on formulas. It gives plain sympy, whose numbers stay right where terms cancel."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

import sympy
from sympy import Basic, Expr, Symbol
from sympy.printing.printer import Printer

from .._base.numbers import expression
from .equality import compared, same
from .numeric import Evaluator, to_float
from .powers import Coded, StandIn
from .where import Where

_SYMPY_BITS = 250  # sympy's evalf gives up, without a word, a little past this precision
_NO_LIMIT = (
    "Sympy cannot be trusted with this limit. For a formula with cases, take it in one regime or "
    "case. For an integral, use evaluate at a large value."
)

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
    if not (isinstance(a, OnSupport) and isinstance(b, OnSupport)):
        return operation(a, b)
    if [case.cond for case in a.args] != [case.cond for case in b.args]:
        return operation(a, b)
    cases = [(operation(p.expr, q.expr), p.cond) for p, q in zip(a.args, b.args, strict=True)]
    return OnSupport(*cases, evaluate=False) if len(dict(cases)) > 1 else cases[0][0]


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
        return to_float(Where(self.args[0]), prec)

    def _eval_is_real(self) -> bool:
        return True


class _NoLimit(Expr):
    """A node of sympy's, under its name and equal to it, whose limits sympy would get wrong.

    Sympy takes the last case of a Piecewise for all, and takes a limit inside any integral.
    """

    __hash__ = Basic.__hash__

    def __eq__(self, other: object) -> bool:
        return type(other).__name__ == type(self).__name__ and self.args == other.args  # type: ignore[attr-defined]

    def _eval_is_meromorphic(self, x: Symbol, a: Expr) -> bool:
        if x.is_positive and a.is_nonzero and any(r.has(x) for r in self.atoms(sympy.Rel)):
            raise NotImplementedError(_NO_LIMIT)  # sympy would take x − a to be positive too
        return not self.has(x)

    def _eval_as_leading_term(self, x: Symbol, logx: Expr | None, cdir: int) -> Expr:
        raise sympy.PoleError  # so that a limit goes on to the tractable form

    def _eval_rewrite_as_tractable(
        self, *args: Basic, limitvar: Symbol | None = None, **hints: object
    ) -> Expr | None:
        if limitvar in self.free_symbols:
            raise NotImplementedError(_NO_LIMIT)
        return None


class Integral(_NoLimit, Coded, sympy.Integral):
    """An integral that gives no limit, and whose code finds its value at any scale."""


class Piecewise(_NoLimit, sympy.Piecewise):
    """Cases that give a limit only where it is known which of them holds."""

    def _eval_rewrite_as_tractable(
        self, *args: Basic, limitvar: Symbol | None = None, **hints: object
    ) -> Expr | None:
        for value, condition in self.args if limitvar else ():  # which tends to infinity
            if condition.is_Relational and not condition.has(sympy.Mod):
                near = sympy.Dummy(positive=True)
                gap = (condition.lhs - condition.rhs).subs(limitvar, 1 / near)
                condition = condition.func(gap.as_leading_term(near), 0)
            if condition is sympy.true:
                return value.rewrite("tractable", limitvar=limitvar)
            if condition is not sympy.false:
                break
        return super()._eval_rewrite_as_tractable(limitvar=limitvar)


def with_own_nodes(expr: Basic) -> Basic:
    """The expression with our :class:`Piecewise` and :class:`Integral` for sympy's."""
    if not expr.has(sympy.Piecewise, sympy.Integral):
        return expr
    args = [with_own_nodes(arg) for arg in expr.args]
    if isinstance(expr, sympy.Piecewise):
        return Piecewise(*args, evaluate=False)
    return Integral(*args) if isinstance(expr, sympy.Integral) else expr.func(*args)


class OnSupport(Piecewise):
    """A law's function with its bounded support.

    Less its own body it is 0, so that ``simplify(formula - expected) == 0`` tests the body.
    """

    _op_priority = 11.0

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


OnSupport.__name__ = "Piecewise"
