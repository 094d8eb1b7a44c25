"""Whether two formulas have the same value, however each was built.

Numbers are compared by the sign of their difference. With symbols, both sides are evaluated at
points that bear no relation to either. Values count as equal if they agree to a thousand bits
more than the numbers in them could account for.
"""

import hashlib
import math
from collections.abc import Collection, Iterable, Iterator

import sympy
from flint import arb, fmpq
from sympy import Basic, Expr, Symbol

from .nodes import Lazy
from .numeric import Evaluator, Point
from .where import Where, plain

_SPARE_BITS = 1024
_QUICK_BITS = 40  # enough to tell nearly all values apart
_NUMERICAL_BITS = 80  # the most for an integral, or a solution of equations
#: Sample points cannot show that functions with corners or jumps agree everywhere.
_ROUGH = [sympy.Piecewise, sympy.Min, sympy.Max, sympy.Abs, sympy.floor, sympy.ceiling, sympy.sign]
_ROUGH += [sympy.DiracDelta, sympy.Heaviside, sympy.Mod]


def compared(a: Expr, b: Expr) -> int:
    """−1, 0 or 1 as the number ``a`` is below, equal to or above the number ``b``."""
    difference = a - b
    if difference.is_Rational:
        return int(sympy.sign(difference))
    sizes = [abs(Evaluator(Where(t)).ball({}, 4)) for t in sympy.Add.make_args(difference)]
    least = min((size.lower() for size in sizes if size > 0), default=arb(1))
    negligible = math.floor(float(least.log_base(2))) - _bits([Where(difference)])
    value = Evaluator(Where(difference)).ball({}, 1, negligible)
    return (value > 0) - (value < 0)


def same(a: Where, b: Where) -> bool:
    """Whether the two are the same function of their symbols, which are matched by name."""
    if a.pieces() == b.pieces():
        return True
    symbols = a.free_symbols() | b.free_symbols()
    try:
        if not symbols:
            return compared(plain(a.whole(), a.parts), plain(b.whole(), b.parts)) == 0
        if any(piece.has(*_ROUGH) for piece in a.pieces() + b.pieces()):
            return _same_cases(plain(a.whole(), a.parts), plain(b.whole(), b.parts))
        sides = Evaluator(a), Evaluator(b)
        limits = {
            s.name
            for p in a.pieces() + b.pieces()
            for t in p.atoms(sympy.Tuple)
            for s in t.free_symbols
        }
        points = list(generic_points(symbols, limits))
        points = [
            p for p in points if all(side.once(p, 256).is_finite() for side in sides)
        ] or points
        return all(
            sides[0].ball(point, bits, -8 * bits).overlaps(sides[1].ball(point, bits, -8 * bits))
            for bits in (_QUICK_BITS, _bits([a, b]))
            for point in points
        )
    except ValueError:  # a function that has no balls, or no value at a sample point
        return bool(plain(a.whole(), a.parts) == plain(b.whole(), b.parts))


def generic_points(symbols: Collection[Symbol], limits: Collection[str] = ()) -> Iterator[Point]:
    """A few points within the model, at which each symbol's value depends on its name alone."""
    whole = {symbol.name for symbol in symbols if symbol.is_integer or symbol.name in limits}
    for trial in range(4 if whole else 2):
        point = {}
        for symbol in symbols:
            digest = hashlib.blake2b(f"{trial}{symbol.name}".encode(), digest_size=5).digest()
            share = fmpq(2**40 + int.from_bytes(digest), 2**41 + 1)  # between 1/2 and 1
            if symbol.name in whole:  # a degree stays below a size, and both parities come
                point[symbol] = fmpq(
                    2 * (digest[0] % 11) + trial + (3 if symbol.name == "d" else 30)
                )
            elif symbol.name == "x":
                point[symbol] = share / 2 ** (20 * (trial % 2))
            else:
                point[symbol] = share if symbol.name.startswith(("rho", "beta")) else 1 + share
        yield point


def _same_cases(a: Expr, b: Expr) -> bool:
    """Equality with the same corners and jumps on both sides."""
    if isinstance(a, sympy.Piecewise) and isinstance(b, sympy.Piecewise):
        pairs = zip(a.args, b.args, strict=True)
        return [case.cond for case in a.args] == [case.cond for case in b.args] and all(
            same(Where(mine.expr), Where(theirs.expr)) for mine, theirs in pairs
        )
    rough = sorted(a.atoms(*_ROUGH) | b.atoms(*_ROUGH), key=sympy.default_sort_key)
    names = {atom: Symbol(f"rough {i}", positive=True) for i, atom in enumerate(rough)}
    return same(Where(a.xreplace(names)), Where(b.xreplace(names)))


def _bits(wheres: Iterable[Where]) -> int:
    """The precision past which a tie is no accident of long numbers."""
    pieces: list[Basic] = [piece for where in wheres for piece in where.pieces()]
    nodes = [node for piece in pieces for node in piece.atoms(Lazy)]
    if any(piece.has(sympy.Integral) for piece in pieces) or any(n.is_numerical for n in nodes):
        return _NUMERICAL_BITS
    numbers = (n for piece in pieces for n in piece.atoms(sympy.Rational))
    heights = [max(abs(n.p), n.q).bit_length() for n in numbers] + [n.height() for n in nodes]
    return _SPARE_BITS + 4 * max(heights, default=0)
