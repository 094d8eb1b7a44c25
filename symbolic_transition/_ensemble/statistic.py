"""The values of a user's statistic, and their text in a file, which is parsed and never run."""

import ast
import math
import operator
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from numbers import Integral, Rational, Real
from typing import TypeAlias
from urllib.parse import quote, unquote

import sympy
from flint import fmpq, fmpz

from .._base.numbers import digits, to_sympy
from .._graph.interference import InterferenceGraph

Value: TypeAlias = int | float | Fraction | sympy.Expr
Answer: TypeAlias = Value | dict[str, Value | None]  # one statistic, or several by name

_OPERATIONS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}
_FUNCTIONS = {"exp": sympy.exp, "log": sympy.log, "sqrt": sympy.sqrt}
_CONSTANTS = {"E": sympy.E, "pi": sympy.pi, "oo": sympy.oo}
_LARGEST_POWER = 10_000


def checked(answer: object, graph: InterferenceGraph) -> tuple[Answer | None, str]:
    """What a statistic returned, in plain values, and the name of its kind. NaN has no value."""
    if not isinstance(answer, Mapping):
        return _number(answer, graph)
    found = {str(name): _number(value, graph) for name, value in answer.items()}
    kinds = (kind for _, kind in found.values())
    return {name: value for name, (value, _) in found.items()}, "|".join(["dict", *kinds])


def by_name(answer: Answer | None) -> dict[str, Value | None]:
    """The values of a row's statistics. A single one is called "statistic"."""
    if isinstance(answer, dict):
        return answer
    return {} if answer is None else {"statistic": answer}


def _number(answer: object, graph: InterferenceGraph) -> tuple[Value | None, str]:
    value = answer._sympy_() if hasattr(answer, "_sympy_") else answer
    if getattr(value, "shape", None) == () and hasattr(value, "item"):  # from numpy
        value = value.item()
    if isinstance(value, sympy.Expr) and not isinstance(value, sympy.Float):
        if value is sympy.nan:
            return None, "undefined"
        if value.is_number and _evaluated(value).is_extended_real:
            return value, "sympy"
    elif isinstance(value, Integral | fmpz):
        return int(value), "int"
    elif isinstance(value, Rational | fmpq):
        return Fraction(int(value.numerator), int(value.denominator)), "fraction"
    elif isinstance(value, Decimal) and value.is_finite():
        return Fraction(value), "fraction"
    elif isinstance(value, Real | Decimal | sympy.Float):
        return (None, "undefined") if math.isnan(value) else (float(value), "float")
    raise TypeError(
        f"The statistic must return a real number, but on {graph!r} it gave {answer!r}. Give "
        "values to any symbols, return math.nan where there is no value, and a dict for several."
    )


def as_float(value: Value) -> float:
    """The nearest float, which may be infinite."""
    try:
        if isinstance(value, sympy.Rational):
            return value.p / value.q
        return float(_evaluated(value) if isinstance(value, sympy.Expr) else value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def as_text(value: Answer | None) -> str:
    """The value in full, however long. Several read {name=value|name=value}."""
    if value is None:
        return ""
    if isinstance(value, dict):
        return "{" + "|".join(f"{quote(name, ' ')}={as_text(v)}" for name, v in value.items()) + "}"
    if isinstance(value, int | Fraction | sympy.Rational):
        top, bottom = digits(value.numerator), digits(value.denominator)
        return top if bottom == "1" else f"{top}/{bottom}"
    if isinstance(value, float):
        return repr(value)
    try:
        text = str(value)
    except ValueError:  # it holds an integer that Python will not print
        return f"about {as_float(value)}"
    return f"({text})" if text.startswith("-") else text  # or a spreadsheet takes it for a formula


def from_text(text: str, kind: str) -> Answer | None:
    """The answer of this kind that has this text, or ``None`` if that is not certain."""
    if not kind.startswith("dict"):
        return _value(text, kind)
    entries = (entry.partition("=") for entry in text[1:-1].split("|"))
    pairs = zip(entries, kind.split("|")[1:], strict=False)
    found = {unquote(name): _value(cell, own) for (name, _, cell), own in pairs}
    return found if as_text(found) == text else None


def _value(text: str, kind: str) -> Value | None:
    value: Value
    try:
        if kind == "float":
            return float(text)
        if not text.removeprefix("-").replace("/", "", 1).isdecimal():
            value = _parsed(ast.parse(text, mode="eval").body)
        elif kind == "sympy":
            value = to_sympy(fmpq(text))
        else:
            exact = fmpq(text)
            value = int(exact.p) if kind == "int" else Fraction(int(exact.p), int(exact.q))
    except (ValueError, ZeroDivisionError, SyntaxError, RecursionError, MemoryError):
        return None
    return value if as_text(value) == text else None


@lru_cache(maxsize=4096)
def _evaluated(value: sympy.Expr) -> sympy.Expr:
    return value if value.is_Rational else value.evalf(20, maxn=10_000)  # terms may cancel


def _parsed(node: ast.expr) -> sympy.Expr:
    match node:
        case ast.Constant(value=int(number)):
            return sympy.Integer(number)
        case ast.Name(id=name) if name in _CONSTANTS:
            return _CONSTANTS[name]
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return -_parsed(operand)
        case ast.Call(func=ast.Name(id=name), args=[argument]) if name in _FUNCTIONS:
            return _FUNCTIONS[name](_parsed(argument))
        case ast.BinOp(left=left, op=sign, right=right) if type(sign) in _OPERATIONS:
            second = _parsed(right)
            if not isinstance(sign, ast.Pow) or abs(second) <= _LARGEST_POWER:
                return _OPERATIONS[type(sign)](_parsed(left), second)
    raise ValueError("not plain arithmetic")
