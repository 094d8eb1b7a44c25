"""Sums and products whose range grows with a size, with quick digits and limits for sympy."""

from __future__ import annotations

import sympy
from sympy import Basic, Expr, Symbol, cacheit, loggamma

from .nodes import quotients
from .numeric import to_float
from .powers import Coded, StandIn
from .where import Where

_MOST_ASKED = 8  # terms of a series: sympy asks for more only if all that are known cancel


class _Range(Coded):
    """Sympy takes minutes over the digits of a long range, and asks for them even to print."""

    def far_out(self) -> Expr | None:
        """The value for a long range, through an :class:`Expansion`, if that is known."""
        return None

    def _eval_evalf(self, prec: int) -> Expr | None:
        if self.free_symbols:
            return None
        return to_float(Where(self), prec)

    def _as_it_grows(self, x: Symbol, sign: int) -> Expr | None:
        """That form, if the end of the range alone holds x, and grows as x^sign does."""
        term, (_, first, last) = self.args
        size = last.subs(x, x**sign)
        grows = size.has(x) and size.is_polynomial(x)
        return self.far_out() if grows and not term.has(x) and not first.has(x) else None

    def _eval_rewrite_as_tractable(
        self, *args: Basic, limitvar: Symbol | None = None, **hints: object
    ) -> Expr | None:
        return None if limitvar is None else self._as_it_grows(limitvar, 1)

    def _eval_as_leading_term(self, x: Symbol, logx: Expr | None, cdir: int) -> Expr:
        if self._as_it_grows(x, -1) is not None:
            raise sympy.PoleError  # so that a limit goes on to the tractable form
        return self


class Sum(_Range, sympy.Sum):
    """A finite sum."""


class ExpSeries(Sum):
    """Σ y^j/j! over j < k: the first terms of the series of e^y."""

    def for_balls(self) -> Expr:
        term, (j, _, last) = self.args
        y = term.xreplace({j: sympy.S.One})
        tail = sympy.uppergamma(last + 1, y, evaluate=False) / sympy.gamma(last + 1, evaluate=False)
        return sympy.Mul(sympy.exp(y), tail, evaluate=False)


class Product(_Range, sympy.Product):
    """∏ λ_j/(λ_j + s) with s > 0. If λ_j is linear in j, it is a ratio of gamma functions."""

    def for_balls(self) -> Expr:
        if (ends := self._gammas()) is None:
            return self
        start, z, shift = ends
        top, bottom = (sympy.rf(a, z - start, evaluate=False) for a in (start, start + shift))
        return sympy.Mul(top, sympy.Pow(bottom, -1, evaluate=False), evaluate=False)

    def far_out(self) -> Expr | None:
        if (ends := self._gammas()) is None:
            return None
        start, z, shift = ends
        slope = shift * (1 - shift) / 2  # from Stirling's series
        rest = Expansion(1 / z, 1, slope, slope * (shift + 1) * (2 - 3 * shift) / 12)
        return sympy.gamma(start + shift) / sympy.gamma(start) * z**-shift * rest

    def _eval_rewrite_as_tractable(
        self, *args: Basic, limitvar: Symbol | None = None, **hints: object
    ) -> Expr | None:
        short = super()._eval_rewrite_as_tractable(limitvar=limitvar)
        if short is not None or (ends := self._gammas()) is None:
            return short
        start, z, s = ends
        return sympy.exp(loggamma(start + s) - loggamma(start) + loggamma(z) - loggamma(z + s))

    @cacheit
    def _gammas(self) -> tuple[Expr, Expr, Expr] | None:
        """a, z and s, for ∏ i/(i + s) over a ≤ i < z."""
        ((j, first, last),) = self.limits
        top, bottom = sympy.fraction(sympy.together(quotients(self.function)))
        slope = top.diff(j)
        if slope == 0 or slope.has(j) or sympy.expand(bottom - top).has(j):
            return None
        offset, shift = sympy.cancel(top / slope) - j, sympy.factor((bottom - top) / slope)
        return first + offset, last + offset + 1, shift if shift.is_positive else _Positive(shift)


class Expansion(sympy.Function):
    """``Expansion(z, a, b, ...)`` is a + b·z + ... as z → 0, of which no more terms are known."""

    is_real = True

    def _eval_nseries(self, x: Symbol, n: int, logx: Expr | None, cdir: int = 0) -> Expr:
        z, *known = self.args
        if n > _MOST_ASKED:
            raise NotImplementedError("This limit needs more terms of an expansion than are known.")
        terms = sympy.Add(*(a * z**k for k, a in enumerate(known)))
        return terms.nseries(x, n=n, logx=logx, cdir=cdir) + sympy.Order(z ** len(known), x)

    def _eval_as_leading_term(self, x: Symbol, logx: Expr | None, cdir: int) -> Expr:
        return self.args[1]


class _Positive(StandIn):
    """An expression that is positive within the model, for as long as a limit takes."""

    is_positive = True

    def _eval_rewrite_as_intractable(self, value: Expr, **hints: object) -> Expr:
        return value
