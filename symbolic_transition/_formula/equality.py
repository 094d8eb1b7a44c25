"""Whether two formulas have the same value, however each was built.

Both are evaluated in balls at points of their range: at a generic one, where they must agree to a
thousand bits more than their numbers could account for, and then at its edges, at many scales and
at each sign. Balls that do not meet prove a difference. Where points cannot decide, the two are
equal only if they are written alike.
"""

import contextlib
import math
import random
from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction

import sympy
from flint import arb, fmpq
from sympy import Basic, Expr, Symbol

from .._base.errors import TooLarge
from .nodes import Lazy
from .numeric import ROUGH, TIE_BITS, Evaluator, Point, precision
from .parts import used
from .where import Where, plain

_SPARE_BITS = 1024
_QUICK_BITS = 64  # away from the generic point
_MOST_SLOW_BITS = 256  # of an integral, or of a solution of equations
_MOST_HIDDEN_BITS = 2**18  # by which a term may lie below the others, and still be looked for
_LONGEST_SUM = 300  # at a point
_TRIES = 300  # to find a first point in the range
_LEVELLING = sympy.erf, sympy.erfc, sympy.tanh, sympy.zeta  # within e^(−u²) of a constant, at best
_TOO_CLOSE = "A difference may lie past the digits that can be found."
_EVERYWHERE = (Where(sympy.true),)


@precision(64)
def compared(a: Expr, b: Expr) -> int:
    """−1, 0 or 1 as the number ``a`` is below, equal to or above the number ``b``."""
    difference = a - b
    if difference.is_Rational:
        return int(sympy.sign(difference))
    where = Where(difference)
    sizes = [abs(Evaluator(Where(t)).ball({}, 4)) for t in sympy.Add.make_args(difference)]
    least = min((size.lower() for size in sizes if size > 0), default=arb(1))
    slow = _is_slow([where])
    needed = _slow_bits([where]) if slow else _exact_bits([where]) + _hidden_bits(where, [{}])
    bits = min(needed, _MOST_SLOW_BITS) if slow else needed
    value = Evaluator(where).ball({}, 1, math.floor(float(least.log_base(2))) - bits)
    if value.contains(0) and bits < needed:
        raise ValueError(_TOO_CLOSE)
    return (value > 0) - (value < 0)


def same(a: Where, b: Where, ranges: Sequence[Where] = _EVERYWHERE) -> bool:
    """Whether the two agree wherever one of the conditions ``ranges`` holds. Symbols go by name."""
    if a.pieces() == b.pieces():
        return True
    with contextlib.suppress(ValueError):  # from a function that has no balls, or no value
        if not a.free_symbols() | b.free_symbols():
            return compared(_written(a), _written(b)) == 0
        if any(piece.has(*ROUGH) for piece in a.pieces() + b.pieces()):
            return _same_cases(_written(a), _written(b), ranges)
        return all(_same_within(a, b, condition) for condition in ranges)
    return bool(_written(a) == _written(b))


def fingerprint(where: Where) -> int:
    """A hash that depends only on the value at one point. A simple fraction keeps sympy's."""
    point = {symbol: _value_for_hash(symbol.name) for symbol in where.free_symbols()}
    try:
        value = float(Evaluator(where).ball(point, 40, -1080, most=2**14))
    except (ValueError, TooLarge):
        return 0
    if (
        abs(value) < 10**5
        and abs((simple := Fraction(value).limit_denominator(10**4)) - value) < 1e-10
    ):
        return hash(sympy.Rational(simple))
    return hash(f"{value * math.pi:.5e}")  # with π, no round number lies where the digits change


def generic_value(name: str) -> fmpq:
    """A value within the model that bears no relation to any formula, or to other names."""
    share = fmpq(2**40 + random.Random(name).getrandbits(40), 2**41 + 1)  # between 1/2 and 1
    return share if name.partition("_")[0] in ("rho", "beta", "p", "x") else 1 + share


def _value_for_hash(name: str) -> fmpq:
    """Any name but those of the model may be a size, so it gets an even number."""
    if name.partition("_")[0] in ("B", "beta", "c", "g", "gamma", "p", "r", "rho", "x"):
        return generic_value(name)
    return fmpq(4 + 2 * ((sum(name.encode()) - ord("d")) % 26))


def _written(where: Where) -> Expr:
    return plain(where.whole(), where.parts)


def _same_cases(a: Expr, b: Expr, ranges: Sequence[Where]) -> bool:
    """Equality with the same corners and jumps on both sides."""
    if isinstance(a, sympy.Piecewise) and isinstance(b, sympy.Piecewise):
        pairs = zip(a.args, b.args, strict=True)
        return [case.cond for case in a.args] == [case.cond for case in b.args] and all(
            same(Where(mine.expr), Where(theirs.expr), ranges) for mine, theirs in pairs
        )
    rough = sorted(a.atoms(*ROUGH) | b.atoms(*ROUGH), key=sympy.default_sort_key)
    names = {atom: Symbol(f"rough {i}", real=True) for i, atom in enumerate(rough)}
    return same(Where(a.xreplace(names)), Where(b.xreplace(names)), ranges)


def _same_within(a: Where, b: Where, condition: Where) -> bool:
    """Raises ``ValueError`` if no point shows a difference, and yet the points prove too little."""
    sides, slow = (Evaluator(a), Evaluator(b)), _is_slow([a, b])
    bits = _slow_bits([a, b]) if slow else _QUICK_BITS
    if bits > _MOST_SLOW_BITS:
        raise ValueError(_TOO_CLOSE)
    points = []
    for point in _points([a, b], condition, slow):
        if (outcome := _agree(sides, point, bits)) is False:
            return False
        if outcome:
            points.append(point)
        elif _is_complex(a, point) != _is_complex(b, point):
            raise ValueError("One of the two has no real value at a point.")
    if not points:
        raise ValueError("The two have values at no point that was tried.")
    if slow:
        return True
    hidden = max(_hidden_bits(a, points), _hidden_bits(b, points))
    if hidden > _MOST_HIDDEN_BITS:
        raise ValueError(_TOO_CLOSE)
    return bool(_agree(sides, points[0], _exact_bits([a, b]) + hidden))


@precision(64)
def _agree(sides: Sequence[Evaluator], point: Point, bits: int) -> bool | None:
    """Whether two values share this many bits; ``None`` if one cannot be found."""
    for working in bits + 128, 3 * (bits + 128), 9 * (bits + 128):
        try:
            a, b = (side.once(point, working) for side in sides)
        except (ValueError, TooLarge):
            return None
        if a.is_finite() and b.is_finite() and not a.overlaps(b):
            return False
        if min(a.rel_accuracy_bits(), b.rel_accuracy_bits()) >= bits:
            return True
    return True if abs(a) + abs(b) < arb((1, -4 * bits)) else None


def _points(sides: Collection[Where], condition: Where, slow: bool) -> Iterator[Point]:
    """A generic point of the range, and then those that differ from it in one symbol.

    Each size is left at its least value in turn, so that the corners of the range come too.
    """
    pieces = [piece for where in (*sides, condition) for piece in where.pieces()]
    symbols = {s for where in (*sides, condition) for s in where.free_symbols()}
    limits = {s.name for piece in pieces for t in piece.atoms(sympy.Tuple) for s in t.free_symbols}
    sizes = {s.name for s in symbols if s.is_integer} | (limits & {s.name for s in symbols})
    numbers = {max(abs(n.p), n.q) for piece in pieces for n in piece.atoms(sympy.Rational)}
    marks = sorted(n for n in numbers if n > 8)
    choices = {
        name: _choices(name, name in sizes, marks[:3] + marks[-3:], slow, name in limits)
        for name in sorted({s.name for s in symbols})
    }
    holds, bits = Evaluator(condition), 2 * _QUICK_BITS if _is_slow([condition]) else TIE_BITS

    def within(values: dict[str, fmpq]) -> Point | None:
        point = {symbol: values[symbol.name] for symbol in symbols}
        allowed = all(_allows(symbol, value) for symbol, value in point.items())
        return point if allowed and holds.once(point, bits) is True else None

    rng, values = random.Random(0), {name: own[0] for name, own in choices.items()}
    for _ in range(_TRIES):
        if (first := within(values)) is not None:
            yield first
            break
        values = {name: rng.choice([own[0], rng.choice(own)]) for name, own in choices.items()}
    else:
        return
    seen = [values]
    for name in [*choices, *sorted(sizes)]:
        for value in choices[name]:
            moved = values | {name: value}
            if moved not in seen and (point := within(moved)) is not None:
                seen.append(moved)
                yield point
                if name in sizes and abs(value) < abs(values[name]):
                    values = moved


def _choices(name: str, whole: bool, marks: list[int], slow: bool, limit: bool) -> list[fmpq]:
    """The values to try for a symbol. ``marks`` are large numbers of the formulas."""
    if slow:
        usual = [fmpq(k) for k in (5, 4, 3, 2, 1)] if whole else [generic_value(name)]
        return usual + [fmpq(mark + 1) for mark in marks if whole and mark < _LONGEST_SUM]
    if whole:
        near = [mark + step for mark in marks for step in (-1, 0, 1, 2)]
        found = [int(generic_value(name) * 12), *range(9), 25, 36, 1001, 10**6, *near]
        usual = [fmpq(k) for k in dict.fromkeys(found) if k <= _LONGEST_SUM or not limit]
    else:
        scales = [fmpq(1), *(fmpq(k) ** sign for k in (9, 10**12, *marks[-1:]) for sign in (1, -1))]
        usual = [*(generic_value(name) * scale**2 for scale in scales), fmpq(0)]
    return usual + [-value for value in usual if value]


def _allows(symbol: Symbol, value: fmpq) -> bool:
    """Whether a symbol's own assumptions allow a value. One without any is taken to be real."""
    sign = "positive" if value > 0 else "negative" if value < 0 else "zero"
    parity = "even" if value.p % 2 == 0 else "odd"
    known = symbol.assumptions0
    return known.get(sign) is not False and (value.q > 1 or known.get(parity) is not False)


def _is_slow(wheres: Collection[Where]) -> bool:
    return any(w.is_numerical() or sympy.Tuple(*w.pieces()).has(sympy.Integral) for w in wheres)


def _is_complex(where: Where, point: Point) -> bool:
    """Whether a logarithm or a root is taken of a negative number."""
    return any(
        Evaluator(Where(call.args[0], where.parts)).once(point, 128) < 0
        for call in _calls(where)
        if isinstance(call, sympy.log) or (call.is_Pow and not call.exp.is_integer)
    )


def _calls(where: Where) -> list[Expr]:
    """The functions and powers, but for those that hold the variable of a sum or an integral."""
    known = where.free_symbols()
    for part, value in used(where.whole(), where.parts).items():
        if value.free_symbols <= known:
            known.add(part)
    calls = sympy.Tuple(*where.pieces()).atoms(sympy.Function, sympy.Pow)
    return [call for call in calls if call.free_symbols <= known]


def _exact_bits(wheres: Collection[Where]) -> int:
    """The precision past which a tie is no accident of long numbers."""
    return _SPARE_BITS + 4 * _height(wheres)


def _slow_bits(wheres: Collection[Where]) -> int:
    """A lower precision for costly values, which still shows a small change in any number."""
    return max(_QUICK_BITS, 32 + 2 * _height(wheres))


def _height(wheres: Collection[Where]) -> int:
    pieces: list[Basic] = [piece for where in wheres for piece in where.pieces()]
    numbers = (n for piece in pieces for n in piece.atoms(sympy.Rational))
    heights = [max(abs(n.p), n.q).bit_length() for n in numbers]
    heights += [node.height() for piece in pieces for node in piece.atoms(Lazy)]
    return max(heights, default=0)


@precision(64)
def _hidden_bits(where: Where, points: Sequence[Point]) -> int:
    """The bits that show the cube of a function or a power that is far from 1, such as e^−999."""

    def bits(call: Evaluator, point: Point) -> float:
        size = abs(call.once(point, 128))
        return abs(float(size.log_base(2))) if size > 0 else math.nan

    calls = [call for call in _calls(where) if not (call.is_Pow and call.exp in (-1, 2, -2))]
    calls += [sympy.exp(call.args[0] ** 2) for call in calls if isinstance(call, _LEVELLING)]
    most = 0.0
    for call in calls:
        value = Evaluator(Where(call, where.parts))
        if (first := bits(value, points[0])) > max(most, _QUICK_BITS):
            shows = any(bits(value, point) <= _QUICK_BITS for point in points)
            most = most if shows else first
    return int(min(3 * most, 2**30))
