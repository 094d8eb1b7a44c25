"""The value of a formula in ball arithmetic, at a precision that makes its digits right."""

import math
import operator
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial, reduce
from typing import Any, TypeAlias

import mpmath
import sympy
from flint import acb, arb, ctx, fmpq
from sympy import Basic

from .._base.numbers import to_flint
from .nodes import Lazy, Ratio
from .parts import GROUPS, Part, used
from .powers import Coded, StandIn
from .quadrature import Quadrature, analytic_log
from .where import Where

Ball: TypeAlias = Any  # an arb; under an integral an acb; for a condition a bool
Point = Mapping[Basic, fmpq | float]
Scope = dict[Basic, Ball]
Function = Callable[[Scope], Ball]

_MAX_BITS = 1 << 20
_MOST_WORK = 15_000_000  # operations under sums and integrals, at a low precision: ten seconds
_POLE_BITS = 1 << 14  # a value that is not finite at this precision is taken to have a pole
TIE_BITS = 2048  # two sides that still overlap at this precision are taken to be equal
_RELATIONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_RELATIONS |= {"==": operator.eq, "!=": operator.ne}
#: Functions with corners or jumps, of which a few points tell little.
ROUGH = [sympy.Piecewise, sympy.Min, sympy.Max, sympy.Abs, sympy.floor, sympy.ceiling, sympy.sign]
ROUGH += [sympy.DiracDelta, sympy.Heaviside, sympy.Mod]
_LOCK = threading.RLock()  # flint has one precision for all threads


class _Undecided(Exception):
    """A comparison needs more precision."""


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Work at this precision, and leave flint's as it was."""
    with _LOCK, ctx.workprec(bits):
        cap, ctx.cap = ctx.cap, 2  # the terms that flint keeps of a series: a value and a slope
        try:
            yield
        finally:
            ctx.cap = cap


class Evaluator:
    """A formula compiled once, to be evaluated at many exact points."""

    def __init__(self, where: Where) -> None:
        whole = where.whole()
        self._parts: list[tuple[Basic, list[Basic], Function]] = []
        needs = self._needs = dict[Basic, set[Basic]]()  # the symbols under each part
        for part, value in used(whole, where.parts).items():
            needs[part] = set().union(*(needs.get(s, {s}) for s in value.free_symbols))
            self._parts.append((part, list(needs[part]), self._compile(value)))
        self._function = self._compile(whole)
        self._known: dict[tuple[Basic, int], tuple[list[object], Ball]] = {}
        self._bits = 96
        self._numerical = where.is_numerical()

    def __call__(self, point: Point) -> float:
        """The nearest float, or ten digits of a numerical result, at fractions or floats."""
        return float(self.for_float(point, -1080))

    def for_float(self, point: Point, negligible: int) -> arb:
        """The value to as many bits as a float gets."""
        return self.ball(point, 36, -45) if self._numerical else self.ball(point, 62, negligible)

    def ball(
        self, point: Point, accuracy: int, negligible: int = -_MAX_BITS // 2, most: int = _MAX_BITS
    ) -> arb:
        """The value to this many bits, or a ball around 0 if it is below 2^``negligible``."""
        bits = max(self._bits, accuracy * 4 // 3 + 12)
        while bits <= most:
            with precision(bits):
                value = self.once(point, bits)
                if (found := value.rel_accuracy_bits()) >= accuracy or value.mid() == math.inf:
                    self._bits = max(96, bits // 2) if found > bits // 2 + 80 else bits
                    return value
                if value.abs_upper() < arb((1, negligible)):
                    return arb(0, arb((1, negligible)))
            if bits > _POLE_BITS + accuracy and not value.is_finite():
                break
            bits *= 2
        raise ValueError("The formula has no finite value here. Check the values given.")

    def once(self, point: Point, bits: int) -> arb:
        """A ball that holds the value, from one pass at this precision."""
        with precision(bits):
            self._quadrature, self._work = Quadrature(bits), 0.0
            scope = {symbol: arb(value) for symbol, value in point.items()}
            try:
                for part, needs, function in self._parts:
                    if all(s in point for s in needs):  # along an array, most parts do not change
                        at: list[object] = [(type(point[s]), point[s]) for s in needs]
                        if self._known.get((part, bits), [None])[0] != at:
                            self._known[part, bits] = at, function(scope)
                        scope[part] = self._known[part, bits][1]
                return self._function(scope)
            except _Undecided:
                return arb.nan()

    def _compile(self, e: Basic) -> Function:
        if e.is_Symbol:
            return operator.itemgetter(e)
        if e.is_Rational:
            fraction = to_flint(e)
            return lambda _: arb(fraction)
        if isinstance(e, Coded) and (quicker := e.for_balls()) is not e:
            return self._compile(quicker)
        if e in _CONSTANTS:
            return lambda _: _CONSTANTS[e]()
        if isinstance(e, sympy.Piecewise):
            cases = [tuple(map(self._compile, case.args)) for case in e.args]
            return lambda v: next((f(v) for f, condition in cases if condition(v)), arb.nan())
        if isinstance(e, sympy.Integral | sympy.Sum | sympy.Product):
            return self._over_a_range(e)
        args = [self._compile(a) for a in e.args[isinstance(e, Lazy) :]]
        if e.is_Pow and e.exp.is_Integer:
            base, power = args[0], int(e.exp)
            return lambda v: base(v) ** power
        if e.is_Pow and e.base.is_Add and 1 in e.base.args:
            small, exponent = self._compile(e.base - 1), args[1]
            return lambda v: _power_near_one(small(v), exponent(v))
        if e.is_Add or e.is_Mul:
            join = operator.add if e.is_Add else operator.mul
            return lambda v: reduce(join, [a(v) for a in args])
        operation = _operation(e)
        return lambda v: operation(*[a(v) for a in args])

    def _over_a_range(self, e: sympy.Integral | sympy.Sum | sympy.Product) -> Function:
        """A sum, a product or an integral, whose variable the parts under it may use too."""
        inner = e.func(e.function, *e.limits[:-1]) if e.limits[1:] else e.function
        index, *ends = e.limits[-1]
        if len(ends) != 2:
            raise ValueError("An integral needs its limits before it can have a value.")
        function, (low, high) = self._compile(inner), map(self._compile, ends)
        tame: bool | None = bool(e.atoms(Lazy, Part) - GROUPS.keys())  # only ours hold these
        if isinstance(e, sympy.Integral):
            over: Callable[..., arb] = Quadrature.integral
            if not tame and inner.has(sympy.Integral, *ROUGH):
                raise ValueError("Cannot bound this integral. Use sympy.N(formula.expr) instead.")
        else:
            over = Quadrature.total if isinstance(e, sympy.Sum) else Quadrature.product
            tame = None if inner.has(*ROUGH) else tame

        size = sum(10 if part.is_Function else 1 for part in sympy.preorder_traversal(inner))

        def value(outer: Scope, at: Ball) -> Ball:
            self._work += (size + 10) * (1 if tame else 4) * max(1, ctx.prec / 200) ** 1.5
            if self._work > _MOST_WORK:
                raise ValueError(
                    "A sum or an integral here is too long to evaluate, or does not converge. "
                    "Take smaller sizes, or use sympy.N(formula.expr)."
                )
            scope = {**outer, index: at}
            for part, needs, definition in self._parts:
                if index in needs:
                    scope[part] = definition(scope)
            return function(scope)

        if tame and isinstance(e, sympy.Integral) and ends[0] == 0 and ends[1] != sympy.oo:
            others = inner.free_symbols - {index}
            others = {t for s in others for t in self._needs.get(s, {s})} - {index}

            def running(v: Scope) -> arb:
                key = e, *(v[s].mid().man_exp() for s in others)
                return self._quadrature.running(key, partial(value, v), high(v))

            return running
        return lambda v: over(self._quadrature, partial(value, v), low(v), high(v), tame)


def to_float(where: Where, bits: int, point: Point | None = None) -> sympy.Float:
    """The value to this many bits, for sympy's ``evalf``."""
    top, power = Evaluator(where).ball(point or {}, bits + 4).mid().man_exp()
    return sympy.Float(mpmath.libmp.from_man_exp(int(top), int(power)), precision=bits)


def _operation(e: Basic) -> Callable[..., Ball]:
    if isinstance(e, Lazy):
        return e.ball
    if isinstance(e, StandIn):
        return lambda value, *_: value
    if e.is_Relational:
        relation = _RELATIONS[e.rel_op]
        return lambda a, b: relation(sign(a - b), 0)
    if e.func in _OPERATIONS:
        return _OPERATIONS[e.func]
    if len(e.args) == 1 and e.func in _AS_IN_FLINT:
        return operator.methodcaller(e.func.__name__)
    raise ValueError(f"Cannot evaluate {e.func.__name__}. Use sympy.N(formula.expr) instead.")


def sign(value: arb) -> int:
    """The sign of a ball at the working precision."""
    if value > 0:
        return 1
    if value < 0:
        return -1
    if value.is_zero() or (ctx.prec >= TIE_BITS and value.rad() < arb((1, -TIE_BITS // 2))):
        return 0
    raise _Undecided


def _power(a: Ball, b: Ball) -> Ball:
    return a.pow(b, analytic=True) if isinstance(a, acb) else a**b


def _power_near_one(small: Ball, b: Ball) -> Ball:
    near = isinstance(small, arb) and abs(small) < 0.25
    return (b * small.log1p()).exp() if near else _power(1 + small, b)


def _floor(a: arb) -> arb:
    nearest = (a.mid() + 0.5).mid().floor()
    return nearest - (sign(a - nearest) < 0)


def _harmonic(n: arb, power: arb | None = None) -> arb:
    return (
        (n + 1).digamma() + arb.const_euler() if power is None else power.zeta() - power.zeta(n + 1)
    )


def _binomial(n: arb, k: arb) -> arb:
    return (n + 1).gamma() * (k + 1).rgamma() * (n - k + 1).rgamma()


_AS_IN_FLINT = [sympy.exp, sympy.sin, sympy.cos, sympy.tan, sympy.sinh, sympy.cosh, sympy.tanh]
_AS_IN_FLINT += [sympy.asin, sympy.acos, sympy.atan, sympy.erf, sympy.erfc, sympy.gamma, sympy.zeta]
_CONSTANTS: dict[Basic, Callable[[], Ball]] = {
    sympy.true: lambda: True,
    sympy.false: lambda: False,
    sympy.oo: arb.pos_inf,
    sympy.E: arb.const_e,
    sympy.pi: arb.pi,
    sympy.EulerGamma: arb.const_euler,
    sympy.Catalan: arb.const_catalan,
}
_OPERATIONS: dict[type, Callable[..., Ball]] = {
    sympy.Pow: _power,
    Ratio: operator.truediv,
    sympy.log: analytic_log,
    sympy.factorial: lambda n: (n + 1).gamma(),
    sympy.binomial: _binomial,
    sympy.RisingFactorial: arb.rising,
    sympy.harmonic: _harmonic,
    sympy.uppergamma: lambda a, z: z.gamma_upper(a),
    sympy.polygamma: lambda m, a: acb(a).polygamma(m).real,
    sympy.Abs: lambda a: a * sign(a),
    sympy.sign: lambda a: arb(sign(a)),
    sympy.Heaviside: lambda a, middle: (middle, arb(1), arb())[sign(a)],
    sympy.floor: _floor,
    sympy.ceiling: lambda a: -_floor(-a),
    sympy.Mod: lambda a, b: a - b * _floor(a / b),
    sympy.Min: lambda *values: reduce(arb.min, values),
    sympy.Max: lambda *values: reduce(arb.max, values),
    sympy.Not: operator.not_,
    sympy.And: lambda *conditions: all(conditions),
    sympy.Or: lambda *conditions: any(conditions),
    sympy.DiracDelta: lambda a: arb() if sign(a) else arb.pos_inf(),
}
