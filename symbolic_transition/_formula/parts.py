"""The pieces that keep a formula short and in shape until plain sympy is asked for.

A formula is held as a small sympy tree over *parts*, such as θ, with their definitions, and over
*nodes*, which stand for a long sum or product whose numbers stay in flint.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Mapping
from typing import Any

import sympy
from flint import arb, arb_poly, ctx, fmpq, fmpz
from sympy.functions.elementary.piecewise import ExprCondPair

from .. import symbols
from .._base.numbers import to_flint, to_sympy
from .._clock.expsum import ExpSum
from .powers import Held, is_costly, power, replaced
from .quick import product, quotient, raised, rebuilt, total

Definitions = Mapping["Part", sympy.Expr]  # each uses only the parts before it


class Part(sympy.Symbol):
    """A named part of a formula. It never equals a user's symbol."""


DELTA = Part("delta", positive=True)
QUEUE = Part("Q", positive=True)
THETA = Part("theta", positive=True)
KAPPA = Part("kappa", positive=True)
C = Part("C", positive=True)
MU = Part("mu", positive=True)
LAMBDA = Part("Lambda", real=True)

#: Parts that are always spelt out, and exist only so that sympy does not take them apart.
GROUPS: Definitions = {DELTA: symbols.c - symbols.rho_U, QUEUE: symbols.gamma_U * symbols.r}


def theta(degree: Any) -> sympy.Expr:
    """θ_d = d·B^−(d−1), the rate at which a d-fork completes at unit queue."""
    return degree * symbols.B ** (1 - degree)


class Table(sympy.AtomicExpr):
    """Numbers carried inside a sympy tree: an :class:`ExpSum`, or rates with their counts."""

    __slots__ = ("_balls", "_serial", "content")
    is_commutative = True
    _serials = itertools.count()
    content: Any
    _serial: int
    _balls: dict[int, Any]

    def __new__(cls, content: Any) -> Table:
        table = super().__new__(cls)
        table.content, table._serial, table._balls = content, next(cls._serials), {}
        return table

    def _hashable_content(self) -> tuple[int]:
        return (self._serial,)

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return Table, (self.content,)

    def _sympystr(self, printer: Any) -> str:
        return f"Table{self._serial}"

    def ball_rows(self) -> list[Any]:
        """The rows of an ExpSum at the working precision, as (power of t, polynomial in z)."""
        if ctx.prec not in self._balls:
            rows = enumerate(self.content.rows)
            self._balls[ctx.prec] = [(j, arb_poly(row)) for j, row in rows if row]
        return self._balls[ctx.prec]


class Terms(sympy.Expr):
    """A sum whose terms keep their order."""

    is_commutative = True


class Ratio(sympy.Expr):
    """A quotient that is printed as a fraction of its own."""

    is_commutative = True

    def __new__(cls, top: Any, bottom: Any) -> Any:
        value = quotient(top, bottom)
        return value if value.is_Rational else super().__new__(cls, top, bottom)


class Node(sympy.Expr):
    """A sum or product over the rows of the :class:`Table` that is its first argument."""

    is_commutative = True
    is_product = False

    def rows(self) -> list[tuple[int, int, Any]]:
        """The rows (k, j, a)."""
        return [(k, j, to_sympy(a)) for k, j, a in self.args[0].content.terms()]

    def __len__(self) -> int:
        return len(self.args[0].content.terms())

    def __bool__(self) -> bool:
        return True

    def term(self, k: Any, j: Any, a: Any) -> sympy.Expr:
        """The term of one row."""
        raise NotImplementedError

    def ball(self, *arguments: Any) -> Any:
        """The value, given the other arguments as balls."""
        raise NotImplementedError

    def written_out(self, add: Callable[..., sympy.Expr]) -> sympy.Expr:
        """All the terms, joined by ``add`` if this is a sum."""
        terms = [self.term(*row) for row in self.rows()]
        return product(*terms) if self.is_product else add(*terms)


class Series(Node):
    """``Series(table, scale, t, base, rate, shift)`` is scale·Σ a·t^j·base^(k·rate + shift)."""

    def term(self, k: Any, j: Any, a: Any) -> sympy.Expr:
        _, scale, t, base, rate, shift = self.args
        return product(a, scale, raised(t, j), power(base, total(product(k, rate), shift)))

    def ball(self, *arguments: Any) -> Any:
        scale, t, base, rate, shift = arguments
        log = 1 if self.args[3] is sympy.E else base.log()
        z = (log * rate).exp()
        value = arb()
        for j, row in self.args[0].ball_rows():
            value += row(z) * t**j if j else row(z)
        return value * scale * (log * shift).exp()


class Slope(Series):
    """A :class:`Series` of minus the derivative in t, printed with the same table of a."""

    def term(self, k: Any, j: Any, a: Any) -> sympy.Expr:
        _, scale, t, base, rate, shift = self.args
        factor = k * t**j - j * t ** (j - 1) if j != 0 else k
        return sympy.Mul(a, scale, factor, power(base, k * rate + shift))

    def series(self) -> Series:
        """The same function with its own coefficients."""
        table = self.args[0]
        if 0 not in table._balls:
            table._balls[0] = Table(ExpSum.combination([(table.content.derivative(), -1)]))
        return Series(table._balls[0], *self.args[1:])

    def ball(self, *arguments: Any) -> Any:
        return self.series().ball(*arguments)

    def written_out(self, add: Callable[..., sympy.Expr]) -> sympy.Expr:
        return self.series().written_out(add)


class Transform(Node):
    """``Transform(table, p, q)`` is Σ a·j!·p^j/(k·p + q)^(j+1): the transform at q/p, over p."""

    def __new__(cls, table: Table, p: Any, q: Any) -> Any:
        if p.is_Rational and q.is_Rational:
            return to_sympy(table.content.integral(0, to_flint(q / p))) / p
        return super().__new__(cls, table, p, q)

    def term(self, k: Any, j: Any, a: Any) -> sympy.Expr:
        _, p, q = self.args
        return product(a, sympy.factorial(j), raised(p, j), raised(total(product(k, p), q), -j - 1))

    def ball(self, *arguments: Any) -> Any:
        p, q = arguments
        terms = self.args[0].content.terms()
        return sum((a * fmpz.fac_ui(j) * p**j / (k * p + q) ** (j + 1) for k, j, a in terms), arb())


class Factors(Node):
    """``Factors(table, p, q)`` is ∏ (k·p/(k·p + q))^a, where the table has each k with its a."""

    is_product = True

    def __new__(cls, table: Table, p: Any, q: Any) -> Any:
        if p.is_Rational and q.is_Rational:
            s = to_flint(q / p)
            factors = ((k / (k + s)) ** count for k, count in table.content.items())
            return to_sympy(math.prod(factors, start=fmpq(1)))
        return super().__new__(cls, table, p, q)

    def rows(self) -> list[tuple[int, int, Any]]:
        return [(k, 0, sympy.Integer(count)) for k, count in self.args[0].content.items()]

    def __len__(self) -> int:
        return len(self.args[0].content)

    def term(self, k: Any, j: Any, a: Any) -> sympy.Expr:
        _, p, q = self.args
        top = product(k, p)
        return Ratio(top, total(top, q)) ** a

    def ball(self, *arguments: Any) -> Any:
        p, q = arguments
        return math.prod((k * p / (k * p + q)) ** a for k, a in self.args[0].content.items())


def resolved(definitions: Definitions, keep: Callable[[Part, sympy.Expr], bool]) -> tuple[Any, Any]:
    """Split the parts into those to write in place and those to ``keep`` named, both up to date."""
    inline: dict[Part, sympy.Expr] = {}
    named: dict[Part, sympy.Expr] = {}
    for part, definition in definitions.items():
        value = replaced(definition, inline)
        (named if keep(part, value) else inline)[part] = value
    return inline, named


def used(expr: Any, definitions: Definitions) -> dict[Part, sympy.Expr]:
    """The definitions that ``expr`` needs, directly or through others."""
    needed = set(expr.free_symbols)
    for part in reversed(list(definitions)):
        if part in needed:
            needed |= definitions[part].free_symbols
    return {part: value for part, value in definitions.items() if part in needed}


def plain(expr: Any, definitions: Definitions) -> Any:
    """Ordinary sympy, with every part and node written out."""
    done: dict[Any, Any] = {}
    bulky: set[Any] = set()
    frozen: set[Any] = set()  # what holds a power that sympy would choke on

    def write(e: Any) -> Any:
        if e not in done:
            if e in definitions:
                done[e] = write(definitions[e])
            elif not e.args:
                done[e] = e
            elif isinstance(e, Held):
                done[e] = write(e.args[0])
            elif isinstance(e, Node):
                # Arguments that hold a long sum go in last: sympy would study them in every term.
                args = [a if {write(a)} & (bulky | frozen) else write(a) for a in e.args]
                out = e.func(*args)
                done[e] = write(out.written_out(total) if isinstance(out, Node) else out)
                if len(e) > 12:
                    bulky.add(done[e])
            else:
                args = [write(a) for a in e.args]
                heavy = not bulky.isdisjoint(args)
                if isinstance(e, Ratio):
                    done[e] = quotient(*args)
                elif (e.is_Pow and is_costly(*args)) or not frozen.isdisjoint(args):
                    options = {} if isinstance(e, ExprCondPair) else {"evaluate": False}
                    frozen.add(done.setdefault(e, e.func(*args, **options)))
                elif all(a is b for a, b in zip(args, e.args, strict=True)):
                    done[e] = e
                elif heavy and isinstance(e, sympy.Pow | sympy.log | sympy.Rel | sympy.Piecewise):
                    done[e] = e.func(*args, evaluate=False)
                else:
                    done[e] = rebuilt(e, args)
                if heavy:
                    bulky.add(done[e])
        return done[e]

    for part in used(expr, definitions):  # in order, so that long chains need no deep recursion
        write(part)
    return write(expr)
