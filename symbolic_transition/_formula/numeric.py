"""The value of a formula in ball arithmetic, at a precision that makes its digits right."""

import math
import operator
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

import sympy
from flint import arb, ctx

from .._base.numbers import to_flint
from .parts import Definitions, Node, Ratio, used
from .powers import Held

Values = dict[Any, Any]
Function = Callable[[Values], Any]

_MAX_BITS = 1 << 20
_TIE_BITS = 2048  # two sides that still overlap at this precision are taken to be equal
_RELATIONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_RELATIONS |= {"==": operator.eq, "!=": operator.ne}


class _Undecided(Exception):
    """A comparison needs more precision."""


class Evaluator:
    """A formula compiled once, to be evaluated at many exact points."""

    def __init__(self, expr: Any, definitions: Definitions) -> None:
        self._parts: dict[Any, Function] = {}
        needs: dict[Any, set[Any]] = {}
        for part, value in used(expr, definitions).items():
            needs[part] = set().union(*(needs.get(s, {s}) for s in value.free_symbols))
            self._parts[part] = _remembering(_compile(value), list(needs[part]))
        self._function = _compile(expr)
        self._bits = 96

    def __call__(self, point: Mapping[Any, Any]) -> float:
        """The nearest float, given flint fractions or floats for the symbols."""
        bits = self._bits
        while bits <= _MAX_BITS:
            with ctx.workprec(bits):
                try:
                    value = self._function(_Scope(point, self._parts))
                except _Undecided:
                    value = arb.nan()
                if isinstance(value, float):
                    return value
                if (accuracy := value.rel_accuracy_bits()) >= 62:
                    self._bits = max(96, bits // 2) if accuracy > bits // 2 + 80 else bits
                    return float(value)
                if value.abs_upper() < arb((1, -1080)):
                    return 0.0
            bits *= 2
        raise ValueError("The formula has no finite value here. Check the values given.")


class _Scope(dict[Any, Any]):
    """The values of the symbols. A part is computed when it is first needed."""

    def __init__(self, point: Mapping[Any, Any], parts: Mapping[Any, Function]) -> None:
        super().__init__({symbol: arb(value) for symbol, value in point.items()})
        self.point, self.parts = point, parts

    def __missing__(self, part: Any) -> Any:
        value = self[part] = self.parts[part](self)
        return value


def _remembering(function: Function, symbols: list[Any]) -> Function:
    """Keeps the last value at each precision, since along an array most parts do not change."""
    last: dict[int, tuple[list[Any], Any]] = {}

    def value(scope: Any) -> Any:
        point = [(type(v := scope.point.get(s)), v) for s in symbols]
        if ctx.prec not in last or last[ctx.prec][0] != point:
            last[ctx.prec] = point, function(scope)
        return last[ctx.prec][1]

    return value


def _compile(e: Any) -> Function:
    if e.is_Symbol:
        return operator.itemgetter(e)
    if isinstance(e, Held):
        return _compile(e.args[0])
    if e.is_Rational:
        fraction = to_flint(e)
        return lambda _: arb(fraction)
    if e is sympy.true or e is sympy.false:
        return lambda _: bool(e)
    if e is sympy.oo:
        return lambda _: arb.pos_inf()
    if e is sympy.E or e is sympy.pi:
        return lambda _: arb.const_e() if e is sympy.E else arb.pi()
    if isinstance(e, sympy.Piecewise):
        cases = [(_compile(value), _compile(condition)) for value, condition in e.args]
        return lambda v: next(value for value, condition in cases if condition(v))(v)
    if isinstance(e, sympy.Integral):
        return _integral(e)
    args = [_compile(a) for a in e.args[isinstance(e, Node) :]]
    if e.is_Pow and e.exp.is_Integer:
        base, power = args[0], int(e.exp)
        return lambda v: base(v) ** power
    if e.is_Add or e.is_Mul:
        join = operator.add if e.is_Add else operator.mul
        return lambda v: reduce(join, [a(v) for a in args])
    operation = _operation(e)
    return lambda v: operation(*[a(v) for a in args])


def _operation(e: Any) -> Callable[..., Any]:
    if isinstance(e, Node):
        return e.ball
    if e.is_Relational:
        relation = _RELATIONS[e.rel_op]
        return lambda a, b: relation(_sign(a - b), 0)
    operations: dict[Any, Callable[..., Any]] = {
        sympy.Pow: operator.pow,
        Ratio: operator.truediv,
        sympy.exp: arb.exp,
        sympy.log: arb.log,
        sympy.And: lambda *conditions: all(conditions),
        sympy.Or: lambda *conditions: any(conditions),
        sympy.DiracDelta: lambda a: 0.0 if _sign(a) else math.inf,
    }
    if e.func not in operations:
        raise ValueError(f"Cannot evaluate {e.func.__name__}. Use sympy.N(formula.expr) instead.")
    return operations[e.func]


def _sign(value: Any) -> int:
    if value > 0:
        return 1
    if value < 0:
        return -1
    if value.is_zero() or (ctx.prec >= _TIE_BITS and value.rad() < arb((1, -_TIE_BITS // 2))):
        return 0
    raise _Undecided


def _integral(e: Any) -> Function:
    """∫ from 0 of a power of x times a falling function, by adaptive Gauss–Legendre quadrature.

    The mass can lie at any scale below the upper limit, so the first panels halve towards 0.
    """
    ((variable, _, end),) = e.limits
    integrand, upper = _compile(e.function), _compile(end)

    def integrate(values: Any) -> Any:
        nodes = [arb.legendre_p_root(16, i, weight=True) for i in range(16)]

        def panel(a: Any, b: Any) -> Any:
            half, total = (b - a) / 2, arb()
            for node, weight in nodes:
                point = {**values.point, variable: a + half * (1 + node)}
                total += weight * integrand(_Scope(point, values.parts))
            return total * half

        b, rough = upper(values), arb()
        panels: list[tuple[Any, Any, Any]] = []
        while not panels or panels[-1][2].abs_lower() >= rough.abs_lower() / 2**66:
            panels.append((b / 2, b, panel(b / 2, b)))
            b, rough = b / 2, rough + panels[-1][2]
            if not rough.is_finite() or len(panels) > 4 * ctx.prec:
                raise _Undecided
        total = arb()
        while panels:
            a, b, whole = panels.pop()
            middle = (a + b) / 2
            left, right = panel(a, middle), panel(middle, b)
            if (left + right - whole).abs_lower() > rough / 2**60:
                panels += [(a, middle, left), (middle, b, right)]
            else:
                total += left + right
        return total

    return integrate
