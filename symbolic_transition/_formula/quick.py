"""Sums, products and powers that equal sympy's own, but skip its search for things to simplify.

That search takes up to a millisecond for each term of a law, and finds nothing there. Every case
in which it might find something is left to sympy.
"""

from functools import cmp_to_key
from typing import Any

import sympy
from sympy import Add, Mul, Pow, S

_SYMPY_ORDER = cmp_to_key(sympy.Basic.compare)


def total(*terms: Any) -> Any:
    """``Add(*terms)``, for finite terms."""
    number, pieces, unlike = S.Zero, [], set()
    for term in map(S, terms):
        for piece in Add.make_args(term):
            if piece.is_Rational:
                number += piece
            else:
                pieces.append(piece)
                factors = Mul.make_args(piece)
                unlike.add(factors[1:] if factors[0].is_Rational else factors)
    if len(unlike) < len(pieces) or any(piece.is_Number for piece in pieces):
        return Add(*terms)
    pieces.sort(key=_SYMPY_ORDER)
    return (
        Add(*pieces, evaluate=False) if number is S.Zero else Add(number, *pieces, evaluate=False)
    )


def product(*factors: Any) -> Any:
    """``Mul(*factors)``, for finite factors."""
    number = S.One
    by_base: dict[Any, list[Any]] = {}
    for factor in map(S, factors):
        for piece in Mul.make_args(factor):
            if piece.is_Rational:
                number = piece if number is S.One else number * piece
            else:
                base = piece.base if piece.is_Pow or isinstance(piece, sympy.exp) else piece
                by_base.setdefault(base, []).append(piece)
    pieces = []
    for base, same in by_base.items():
        if base.is_Number or base.is_Mul or base.is_Pow or base is S.ImaginaryUnit:
            return Mul(*factors)
        piece = same[0] if len(same) == 1 else Mul(*same)
        if piece.is_Mul or piece.is_Number:
            return Mul(*factors)
        pieces.append(piece)
    if number is S.Zero or (len(pieces) == 1 and pieces[0].is_Add):
        return Mul(number, *pieces)
    pieces.sort(key=_SYMPY_ORDER)
    return Mul(*pieces, evaluate=False) if number is S.One else Mul(number, *pieces, evaluate=False)


def raised(base: Any, exponent: Any) -> Any:
    """``base**exponent``, for a finite exponent."""
    base, exponent = S(base), S(exponent)
    if exponent is S.Zero or exponent is S.One:
        return base if exponent is S.One else S.One
    if base is S.Exp1:
        if all(f.is_Rational or f.is_Symbol or f.is_Pow for f in Mul.make_args(exponent)):
            return sympy.exp(exponent, evaluate=False)
    elif isinstance(base, sympy.Symbol | Add | sympy.log) and not base.is_number:
        return Pow(base, exponent, evaluate=False)
    elif exponent.is_Integer and base.is_Mul:
        return product(*[raised(factor, exponent) for factor in base.args])
    elif exponent.is_Integer and base.is_Pow and base.exp.is_Integer:
        return raised(base.base, base.exp * exponent)
    return base**exponent


def quotient(top: Any, bottom: Any) -> Any:
    """``top / bottom``."""
    return product(top, raised(bottom, -1))


def rebuilt(expr: Any, args: list[Any]) -> Any:
    """``expr.func(*args)``."""
    return {Add: total, Mul: product, Pow: raised}.get(expr.func, expr.func)(*args)
