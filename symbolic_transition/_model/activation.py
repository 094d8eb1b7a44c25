"""An activation function: the rate g(Q) at which a free node of U switches on."""

from __future__ import annotations

import ast
import itertools
import operator
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial

import sympy
from flint import fmpq
from sympy import Expr, Symbol

from .._base.aliases import NumberLike
from .._base.numbers import exact_beta, expression, rational
from .._formula.numeric import Evaluator
from .._formula.setting import by_name
from .._formula.where import Where
from ..symbols import Q
from .parameters import NOT_FIXED

# Sympy's limits are sound for these, since no function made of them oscillates.
_PARTS = [sympy.Add, sympy.Mul, sympy.Pow, sympy.log, sympy.exp, sympy.Min, sympy.Max]
_PARTS += [sympy.tanh, sympy.atan]
_QUEUES = [fmpq(8 + i, 8) * fmpq(2) ** k for k in range(-20, 60) for i in range(8)]
_TRIALS = (2, 1, sympy.S.Half, 10)  # values for a user's symbols, of which one must suit


@dataclass(frozen=True)
class Activation:
    """The rate g(Q) at which a free node of U switches on. It stands wherever β is asked for.

    :func:`activation` makes one. Two are equal if their expressions are.

    Attributes
    ----------
    expr : sympy.Expr
        The rate, in ``st.symbols.Q``.
    index : sympy.Expr
        Its index of regular variation: the β for which g(xQ)/g(Q) tends to x^β.
    factor : sympy.Expr
        The limit of g(Q)/Q^β for that β, which may be 0 or infinite.
    """

    expr: Expr
    index: Expr
    factor: Expr

    @property
    def bounded(self) -> bool:
        """Whether the rate stays bounded as the queue grows. It then tends to :attr:`factor`."""
        return self.index == 0 and self.factor != sympy.oo

    @property
    def power(self) -> tuple[Expr, Expr] | None:
        """B and β if the rate is exactly B·Q^β, as in the paper, and otherwise ``None``."""
        return _as_power(self.expr)

    def subs(self, *args: object, **values: NumberLike) -> Activation:
        """Give the rate's own symbols values, as :meth:`Formula.subs` does."""
        own = {symbol.name: symbol for symbol in self.expr.free_symbols - {Q}}
        given = by_name(args, values)
        if unknown := sorted(given.keys() - own.keys()):
            raise ValueError(f"The activation function {self} has no parameter {unknown[0]!r}.")
        return activation(self.expr.xreplace({own[n]: expression(v, n) for n, v in given.items()}))

    def __str__(self) -> str:
        return str(self.expr)

    def __repr__(self) -> str:
        return f"<Activation g(Q) = {self.expr}>"

    def _repr_latex_(self) -> str:
        return f"$g(Q) = {sympy.latex(self.expr)}$"


def activation(expr: Activation | NumberLike) -> Activation:
    """Make the activation function whose whole rate is g(Q) = ``expr``.

    It stands wherever β is asked for, and so does a bare expression in Q.

    Parameters
    ----------
    expr
        An expression in ``st.symbols.Q``, or a number for a constant rate. Any other symbol in it
        is a positive constant. Text such as ``"log(1+Q)"`` is read as arithmetic, and never run.

    Raises
    ------
    ValueError
        If g is negative or decreasing at one of 640 queues from 10^−6 to 10^18, or in the limit;
        if it grows faster than every power; or if sympy cannot decide how fast it grows.

    Examples
    --------
    >>> import symbolic_transition as st
    >>> rule = activation(sympy.log(1 + st.symbols.Q))
    >>> st.analyze(st.graphs.paper_example()).mean(rule)
    3*log(gamma_U*r + 1)/4
    """
    if isinstance(expr, Activation):
        return expr
    if isinstance(expr, str):
        return parse_activation(expr)
    for power in expr.atoms(sympy.Pow) if isinstance(expr, Expr) else ():
        if power.exp.is_Float and power.exp > 0:
            exact_beta(power.exp, sympy.oo)  # which refuses a rounding error beside a threshold
    rate = expression(expr, "An activation function")
    return _checked(rate.xreplace({s: Q for s in rate.free_symbols if s.name == Q.name}))


def as_activation(value: object) -> Activation | None:
    """The activation function that stands in the place of β, if one does."""
    in_Q = isinstance(value, Expr) and any(s.name == Q.name for s in value.free_symbols)
    return activation(value) if in_Q or isinstance(value, Activation) else None  # type: ignore[arg-type]


@lru_cache(maxsize=64)
def _checked(g: Expr) -> Activation:
    own = sorted(g.free_symbols - {Q}, key=str)
    for symbol in own:
        if symbol in NOT_FIXED or symbol.is_positive is False:
            raise ValueError(
                f"An activation function holds Q and positive constants, so it cannot hold "
                f"{symbol}. Take another symbol."
            )
    for part in sympy.preorder_traversal(g):
        if part.args and part.func not in _PARTS:
            raise ValueError(
                f"It cannot be decided how fast g(Q) = {g} grows, as it holds {part.func}. Build "
                "it from powers, log, exp, tanh, atan, Min and Max."
            )
    faults = (_fault(g.xreplace(dict.fromkeys(own, sympy.S(value)))) for value in _TRIALS)
    if (fault := next(faults)) and (not own or all(faults)):
        raise ValueError(f"g(Q) = {g} {fault}. Give a rate that is positive and never falls.")
    positive, back = sympy.posify(g)
    factor, index = growth(positive)
    if index == sympy.oo:
        raise ValueError(
            f"g(Q) = {g} grows faster than every power, and no formula is known for that. Take a "
            "regularly varying function, such as a power or a logarithm."
        )
    if index.is_extended_negative or factor.is_extended_negative or index == factor == 0:
        raise ValueError(f"g(Q) = {g} is decreasing for large Q. Give a rate that never falls.")
    decided = (index == 0 or index.is_positive) and (factor == 0 or factor.is_extended_positive)
    if not decided or sympy.Tuple(index, factor).has(Q):
        raise ValueError(
            f"Sympy cannot decide how fast g(Q) = {g} grows, and so which regime holds. Give "
            "numbers for its symbols, or write it in a simpler form."
        )
    return Activation(g, index.xreplace(back), factor.xreplace(back))


def _fault(g: Expr) -> str | None:
    """What is wrong with a rate at some queue."""
    if g.has(sympy.I):
        return "is no real number"
    evaluator = Evaluator(Where(g))
    rates = [(queue, evaluator.once({Q: queue}, 160)) for queue in _QUEUES]
    for (queue, rate), (_, later) in itertools.pairwise(rates):
        if rate < 0:
            return f"is negative at Q = {float(queue):.3g}"
        if later < rate:
            return f"is decreasing at Q = {float(queue):.3g}"
        if not rate.is_finite():  # which it is not, either, once it is too large for a ball
            return f"is no real number at Q = {float(queue):.3g}" if queue <= 1 else None
    return "is 0" if rates[-1][1].is_zero() else None


def growth(g: Expr) -> tuple[Expr, Expr]:
    """The limit of g(Q)/Q^β and the index β, for positive symbols. They are nan if undecided."""
    try:
        return _as_power(g) or _limits(g)
    except (NotImplementedError, ValueError, TypeError, sympy.PoleError):
        return sympy.nan, sympy.nan


def _limits(g: Expr) -> tuple[Expr, Expr]:
    """Sympy would take Q + Q^a for Q, so it is shown no symbolic exponent."""
    g = g.replace(lambda e: isinstance(e, sympy.Min | sympy.Max), _last_branch)
    powers = [power.as_base_exp() for power in g.atoms(sympy.Pow, sympy.exp) if power.has(Q)]
    if not any(exponent.free_symbols - {Q} for _, exponent in powers):
        index = sympy.limit(sympy.log(g) / sympy.log(Q), Q, sympy.oo)
        return sympy.limit(g / Q**index, Q, sympy.oo) if index.is_finite else index, index
    if g.is_Mul:
        factors, indices = zip(*map(_limits, g.args), strict=True)
        return sympy.Mul(*factors), sympy.Add(*indices)  # 0·∞ is nan, and so undecided
    if g.is_Pow and not g.exp.has(Q) and (g.exp.is_positive or g.exp.is_negative):
        factor, index = _limits(g.base)
        if factor in (0, sympy.oo):
            return sympy.oo if (factor != 0) == g.exp.is_positive else sympy.S.Zero, index * g.exp
        return factor**g.exp, index * g.exp
    raise NotImplementedError


def _as_power(g: Expr) -> tuple[Expr, Expr] | None:
    factor, rest = g.as_independent(Q, as_Add=False)
    base, exponent = sympy.powsimp(rest).as_base_exp()
    return (factor, exponent) if base == Q and not exponent.has(Q) else None


def _last_branch(extreme: Expr) -> Expr:
    """The argument that a minimum or a maximum equals for large Q."""
    if not extreme.has(Q):
        return extreme
    best, *others = extreme.args
    for other in others:
        gap = sympy.limit(other - best, Q, sympy.oo) or sympy.limit(other / best - 1, Q, sympy.oo)
        if bool(gap > 0) == isinstance(extreme, sympy.Max):
            best = other
    return best


_LONGEST_TEXT, _HIGHEST_POWER = 200, 1000
_CONSTANTS = {"e": sympy.E, "E": sympy.E, "pi": sympy.pi}
_FUNCTIONS: dict[str, Callable[..., Expr]] = {
    "log": sympy.log,
    "ln": sympy.log,
    "log2": lambda value: sympy.log(value, 2),
    "log10": lambda value: sympy.log(value, 10),
    "exp": sympy.exp,
    "sqrt": lambda value: sympy.sqrt(value),
    "tanh": sympy.tanh,
    "atan": sympy.atan,
    "min": sympy.Min,
    "max": sympy.Max,
}
_OPERATORS: dict[type, Callable[[Expr, Expr], Expr]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}


def parse_activation(text: str) -> Activation:
    """Read text such as ``"2*Q^0.5 + log(1+Q)"`` as arithmetic. Nothing in it is run."""
    source = text.strip().replace("^", "**")
    try:
        if len(source) > _LONGEST_TEXT:
            raise SyntaxError
        rate = _arithmetic(source, ast.parse(source, mode="eval").body)
    except (SyntaxError, TypeError):
        raise ValueError(
            f"{text[:40]!r} is no activation function. Write at most {_LONGEST_TEXT} characters "
            f"of numbers, Q, names of constants, + - * / ^ and {', '.join(_FUNCTIONS)}, as in "
            f"'2*log(1+Q)'. Keep each power below 1e{_HIGHEST_POWER}."
        ) from None
    if "q" in map(str, rate.free_symbols) and not rate.has(Q):
        raise ValueError(f"The queue is called Q, but {text!r} has only q. Write a capital.")
    return activation(rate)


def _arithmetic(source: str, node: ast.expr) -> Expr:
    value = partial(_arithmetic, source)
    match node:
        case ast.Constant(int() | float()):
            return rational(ast.get_source_segment(source, node), "A number in the rate")
        case ast.Name(name) if name not in _FUNCTIONS and not name.startswith("_"):
            return _CONSTANTS.get(name, Symbol(name, positive=True))
        case ast.UnaryOp(ast.USub(), operand):
            return -value(operand)
        case ast.BinOp(left, ast.Pow(), right):
            base, exponent = value(left), value(right)
            digits = max((len(str(number)) for number in base.atoms(sympy.Rational)), default=1)
            if exponent.is_number and digits * abs(exponent) > _HIGHEST_POWER:
                raise SyntaxError
            return base**exponent
        case ast.BinOp(left, operation, right) if type(operation) in _OPERATORS:
            return _OPERATORS[type(operation)](value(left), value(right))
        case ast.Call(ast.Name(name), arguments, []) if name.lower() in _FUNCTIONS:
            return _FUNCTIONS[name.lower()](*map(value, arguments))
    raise SyntaxError
