"""Lazy sympy nodes for long sums and products. Their numbers stay in flint until ``doit()``."""

from __future__ import annotations

import hashlib
import itertools
import math
import pickle
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import sympy
from flint import arb, arb_poly, ctx, fmpq, fmpz
from sympy import Basic, Expr
from sympy.printing.printer import Printer

from .._base.numbers import to_flint, to_sympy
from .._clock.expsum import ExpSum
from .parts import MU, Part
from .powers import SHORTEST_HARMONIC, StandIn, harmonic, power, worked_out
from .quadrature import analytic_log

_CANCELLING = 1000  # the size of a negative term, in a sum whose value is at most 1
_MOST_REPEATS = 20_000  # of a rate, in a product that is worked out

K = Part("k", positive=True)  # the index of a row

Namer = Callable[[str, Expr], Expr]  # gives a value a name that starts with this letter
Counts = Mapping[int | Expr, int | Expr]  # how often each rate comes
Row = tuple[int, int, Expr]  # k, j and a


class Payload(sympy.AtomicExpr):
    """Numbers carried inside a sympy tree, such as an :class:`ExpSum`, and a cache for them.

    If the content is 1 − ∏ F^m, then ``factors`` may hold the pairs (F, m).
    """

    __slots__ = ("_digest", "cache", "content", "factors")
    is_commutative = True
    content: Any
    factors: Sequence[tuple[ExpSum, int]]
    cache: dict[object, Any]
    _digest: bytes

    def __new__(cls, content: object, factors: Sequence[tuple[ExpSum, int]] = ()) -> Payload:
        table = super().__new__(cls)
        table.content, table.factors, table.cache = content, factors, {}
        table._digest = hashlib.blake2b(pickle.dumps((content, factors)), digest_size=16).digest()
        return table

    def keep(self, key: object, value: object) -> None:
        """Put a value into the cache, which holds only the last few."""
        if len(self.cache) > 8:
            self.cache.clear()
        self.cache[key] = value

    def _hashable_content(self) -> tuple[bytes]:
        return (self._digest,)

    def __reduce_ex__(self, protocol: object) -> tuple[type, tuple[object, ...]]:
        return Payload, (self.content, self.factors)

    def _sympystr(self, printer: Printer) -> str:
        return f"Table_{self._digest[:3].hex()}"


class Terms(Expr):
    """A sum whose terms keep their order."""

    is_commutative = True


class Ratio(Expr):
    """A quotient that is printed as a fraction of its own."""

    is_commutative = True

    def __new__(cls, top: Expr, bottom: Expr) -> Expr:
        value = top / bottom
        return value if value.is_Rational else super().__new__(cls, top, bottom)


class Lazy(StandIn):
    """A node whose first argument is a :class:`Payload`. Its length is its number of terms."""

    is_numerical = False  # whether it has only a value, and no terms to write out

    def __bool__(self) -> bool:
        return True

    def height(self) -> int:
        """The most bits in a number of its table."""
        return 0

    def cancels(self) -> bool:
        """Whether its terms are so large, and of both signs, that floats lose its value."""
        return False

    def __len__(self) -> int:
        raise NotImplementedError

    def ball(self, *arguments: arb) -> arb:
        """The value, given the other arguments as balls."""
        raise NotImplementedError

    def written_out(self, add: Callable[..., Expr]) -> Expr:
        """All the terms, with sums joined by ``add``."""
        raise NotImplementedError

    def named(self, name: Namer) -> Expr:
        """The node for display: in terms of parts that ``name`` defines, if it has any."""
        return self

    def shown(self) -> Expr:
        return quotients(self.written_out(sympy.Add))

    def doit(self, **hints: bool) -> Expr:
        return self.shown().doit(**hints)

    def _eval_derivative(self, symbol: sympy.Symbol) -> Expr:
        return self.shown().diff(symbol)

    def _sympystr(self, printer: Printer) -> str:
        return f"{type(self).__name__}({', '.join(map(printer.doprint, self.args))})"


class Rows(Lazy):
    """A sum or a product with one term for each row of its table."""

    is_product = False

    def rows(self) -> list[Row]:
        """The rows (k, j, a)."""
        return [(k, j, to_sympy(a)) for k, j, a in self.args[0].content.terms()]

    def __len__(self) -> int:
        return self.args[0].content.count()

    def height(self) -> int:
        return self.args[0].content.size()[1]

    def cancels(self) -> bool:
        terms = self.args[0].content.terms()
        return any(-a * fmpz.fac_ui(j) > _CANCELLING * fmpz(k) ** j for k, j, a in terms)

    def term(self, k: Expr, j: Expr, a: Expr) -> Expr:
        """The term of one row."""
        raise NotImplementedError

    def written_out(self, add: Callable[..., Expr]) -> Expr:
        terms = [self.term(*row) for row in self.rows()]
        return sympy.Mul(*terms) if self.is_product else add(*terms)


class Series(Rows):
    """``Series(table, scale, t, base, rate, shift)`` is scale·Σ a·t^j·base^(k·rate + shift)."""

    @classmethod
    def at(cls, table: Payload, t: Expr) -> Series:
        """Σ a·t^j·e^(−kt)."""
        return cls(table, sympy.S.One, t, *_as_power(-t), sympy.S.Zero)

    def term(self, k: Expr, j: Expr, a: Expr) -> Expr:
        _, scale, t, base, rate, shift = self.args
        return sympy.Mul(a, scale, t**j, power(base, k * rate + shift))

    def structured(self) -> Expr:
        table, scale, t, base, rate, shift = self.args
        if not table.factors or t == 0:
            return self
        one, zero = sympy.S.One, sympy.S.Zero
        laws = [Series(Payload(F), one, t, base, rate, zero) for F, _ in table.factors]
        product = sympy.Mul(*(law**m for law, (_, m) in zip(laws, table.factors, strict=True)))
        if not isinstance(self, Slope):
            return scale * power(base, shift) * (1 - product)
        slopes = (
            Series(Payload(F.derivative()), m * scale, t, base, rate, shift) * (product / law)
            for law, (F, m) in zip(laws, table.factors, strict=True)
        )
        return sympy.Add(*slopes)

    def for_balls(self) -> Expr:
        return self.structured()

    def ball(self, *arguments: arb) -> arb:
        scale, t, base, rate, shift = arguments
        table, log = self.args[0], 1 if self.args[3] is sympy.E else analytic_log(base)
        if ctx.prec not in table.cache:
            table.cache[ctx.prec] = [
                (j, arb_poly(r)) for j, r in enumerate(table.content.rows) if r
            ]
        z = (log * rate).exp()
        value = sum((row(z) * t**j if j else row(z) for j, row in table.cache[ctx.prec]), arb())
        return value * scale * (log * shift).exp()


class Slope(Series):
    """A :class:`Series` of minus the derivative in t, printed with the same table of a."""

    def term(self, k: Expr, j: Expr, a: Expr) -> Expr:
        _, scale, t, base, rate, shift = self.args
        factor = k * t**j - j * t ** (j - 1) if j != 0 else k
        return sympy.Mul(a, scale, factor, power(base, k * rate + shift))

    def series(self) -> Series:
        """The derivative as a series with its own coefficients."""
        table = self.args[0]
        if "slope" not in table.cache:
            table.cache["slope"] = Payload(ExpSum.combination([(table.content.derivative(), -1)]))
        return Series(table.cache["slope"], *self.args[1:])

    def shortest(self) -> Series:
        """Its own series is far shorter if terms telescope, as in an Erlang law."""
        own = self.series()
        return own if 2 * len(own) <= len(self) and not self.args[0].factors else self

    def ball(self, *arguments: arb) -> arb:
        return self.series().ball(*arguments)

    def written_out(self, add: Callable[..., Expr]) -> Expr:
        return self.series().written_out(add)


class Transform(Rows):
    """``Transform(table, p, q)`` is Σ a·j!·p^j/(k·p + q)^(j+1): the transform at q/p, over p."""

    def __new__(cls, table: Payload, p: Expr, q: Expr) -> Expr:
        if p.is_Rational and q.is_Rational:
            return to_sympy(table.content.integral(0, to_flint(q / p))) / p
        return super().__new__(cls, table, p, q)

    def term(self, k: Expr, j: Expr, a: Expr) -> Expr:
        _, p, q = self.args
        return sympy.Mul(a, sympy.factorial(j), p**j, (k * p + q) ** (-j - 1))

    def ball(self, *arguments: arb) -> arb:
        p, q = arguments
        terms = self.args[0].content.terms()
        return sum((a * fmpz.fac_ui(j) * p**j / (k * p + q) ** (j + 1) for k, j, a in terms), arb())


class Factors(Rows):
    """``Factors(table, p, q)`` is ∏ (k·p/(k·p + q))^a, where the table has each k with its a."""

    is_product = True

    def __new__(cls, table: Payload, p: Expr, q: Expr) -> Expr:
        counts: Mapping[int, int] = table.content
        if p.is_Rational and q.is_Rational:
            s = to_flint(q / p)
            return to_sympy(
                math.prod(((k / (k + s)) ** a for k, a in counts.items()), start=fmpq(1))
            )
        node = super().__new__(cls, table, p, q)
        return node if len(counts) > 1 else node.written_out(sympy.Add)

    def rows(self) -> list[Row]:
        return [(k, 0, sympy.Integer(count)) for k, count in self.args[0].content.items()]

    def __len__(self) -> int:
        return len(self.args[0].content)

    height, cancels = Lazy.height, Lazy.cancels

    def term(self, k: Expr, j: Expr, a: Expr) -> Expr:
        _, p, q = self.args
        return power(Ratio(k * p, k * p + q), a)

    def structured(self) -> Expr:
        table, p, q = self.args
        if len(run := _longest_run(table.content)) <= 3:
            return self
        times = min(table.content[k] for k in run)
        rest = Factors(Payload(dict(Counter(table.content) - Counter([*run] * times))), p, q)
        return structured(rest) * sympy.Product(self.term(K, 0, times), (K, run[0], run[-1]))

    def ball(self, *arguments: arb) -> arb:
        p, q = arguments
        factors = ((k * p / (k * p + q)) ** a for k, a in self.args[0].content.items())
        return math.prod(factors, start=arb(1))


def tail_table(cdf: ExpSum) -> Payload:
    """The terms of 1 − ``cdf``, with its factors if those read better."""
    tail, terms = cdf.complement(), sum(law.count() for law, _ in cdf.factors)
    shorter = tail.count() > terms * (1 if terms <= 10 else 3)
    return Payload(tail, cdf.factors if shorter else ())


def is_long(fraction: Expr) -> bool:
    """Whether a fraction is worth writing through harmonic numbers."""
    return bool(fraction.q > 1000)


def reciprocal_powers(counts: Counts, j: int) -> Expr:
    """Σ 1/λ^j over rates with their counts. A long run of rates gives harmonic numbers."""
    left, run, terms = dict(counts), _longest_run(_in_numbers(counts)), []
    if len(run) >= SHORTEST_HARMONIC:
        times = min(left[rate] for rate in run)
        left |= {rate: left[rate] - times for rate in run}
        terms.append(times * (harmonic(run[-1], j) - harmonic(run[0] - 1, j)))
    return sympy.Add(*terms, *(sympy.S(count) / rate**j for rate, count in left.items()))


def stage_transform(counts: Counts, s: Expr) -> Expr:
    """∏ λ/(λ + s) over rates with their counts, with no fraction inside a fraction."""
    (q, p), listed = s.as_numer_denom(), _in_numbers(counts)
    others = (power(Ratio(n * p, n * p + q), m) for n, m in counts.items() if n not in listed)
    return sympy.Mul(Factors(Payload(dict(sorted(listed.items()))), p, q), *others)


def _in_numbers(counts: Counts) -> dict[int, int]:
    whole = {n: m for n, m in counts.items() if isinstance(n, int) and isinstance(m, int)}
    return {rate: count for rate, count in whole.items() if count <= _MOST_REPEATS}


def _longest_run(numbers: Iterable[int]) -> range:
    """The longest stretch of consecutive numbers among these."""
    runs = itertools.groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0])
    best = max(([n for _, n in run] for _, run in runs), key=len, default=[])
    return range(best[0], best[-1] + 1) if best else range(0)


def quotients(expr: Expr) -> Expr:
    """The expression with plain quotients for its ratios."""
    return expr.replace(Ratio, lambda top, bottom: top / bottom)


def structured(expr: Basic, kind: type = StandIn) -> Basic:
    """The expression with powers, products and harmonic numbers for the nodes that are such."""
    while changes := {n: new for n in expr.atoms(kind) if (new := n.structured()) is not n}:
        expr = expr.xreplace(changes)
    return expr


def without_cancelling(expr: Basic) -> Basic:
    """The expression with each series whose terms cancel as a product, where it is one."""
    return expr.xreplace({s: s.structured() for s in expr.atoms(Series) if s.cancels()})


def complement(chance: Expr) -> Expr:
    """1 − ``chance``, as one fraction if the chance is a product of at most two."""
    short = isinstance(chance, Factors) and len(chance) < 3
    product = chance.written_out(sympy.Add) if short else chance
    powers = [factor.as_base_exp() for factor in sympy.Mul.make_args(product)]
    count = sum(m if isinstance(base, Ratio) and m in (1, 2) else 3 for base, m in powers)
    if count > 2:
        return 1 - chance
    top, bottom = (sympy.Mul(*(base.args[i] ** m for base, m in powers)) for i in (0, 1))
    return (bottom - top if count == 1 else _factored(bottom - top)) / bottom


@lru_cache(1024)  # a sweep meets the same few again and again
def _factored(difference: Expr) -> Expr:
    return sympy.factor_terms(difference.expand())


def tidy(expr: Basic) -> Basic:
    """The expression as a person would write it.

    e^(a·log b) becomes b^a, a short sum is written out, and simple factors go into a series' terms.
    """
    if not expr.args or isinstance(expr, Lazy):
        return expr
    args = [tidy(arg) for arg in expr.args]
    if isinstance(expr, sympy.Sum | sympy.Product) or args != list(expr.args):
        expr = worked_out(expr.func, *args)
    if isinstance(expr, sympy.exp) and expr.has(sympy.log):
        return power(*_as_power(expr.exp))
    if expr.is_Mul and (found := [f for f in expr.args if isinstance(f, Series)]):
        table, scale, t, base, rate, shift = found[0].args
        rest = expr / found[0]
        if 1 / base in sympy.Mul.make_args(rest):
            rest, shift = rest * base, shift - 1
        if rest.as_coeff_Mul()[1] in (1, MU):
            rest, scale = 1, scale * rest
        return rest * found[0].func(table, scale, t, base, rate, shift)
    return expr


def decay(rate: Expr, t: Expr) -> Expr:
    """e^(−rate·t), as a power of b if t is a multiple of log b."""
    base, exponent = _as_power(-t)
    return power(base, rate * exponent)


def _as_power(exponent: Expr) -> tuple[Expr, Expr]:
    """The b and a with b^a = e^exponent, where b is e unless the exponent is a·log b."""
    logs = [f for f in sympy.Mul.make_args(exponent) if isinstance(f, sympy.log)]
    return (logs[0].args[0], exponent / logs[0]) if len(logs) == 1 else (sympy.E, exponent)
