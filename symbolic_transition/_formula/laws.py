"""Laws: of the clock, of the transition time on the scale of its mean, and of one step."""

from __future__ import annotations

import copy
import math
import re
from dataclasses import replace
from typing import Any, Self

import sympy

from .. import symbols
from .._analysis.clock import Clock
from .._base.numbers import expression, rational
from .._base.options import whole
from .content import Content, Support
from .formula import Formula
from .numeric import Evaluator
from .parts import GROUPS, KAPPA, MU, C, Definitions, Series, Slope, Table
from .provenance import Provenance, Sourced
from .setting import Setting, by_name
from .text import as_lines

_ONE, _ZERO, x = sympy.S.One, sympy.S.Zero, symbols.x


class Law(Sourced):
    """A probability law on the half line. Its functions and moments are formulas.

    >>> import symbolic_transition as st
    >>> law = st.analyze(st.graphs.paper_example()).law("subcritical")
    >>> law.pdf()
    3*exp(-3*x/2) - 3*exp(-3*x)
    >>> law.moment(2), round(law.quantile(0.5), 4)
    (14/9, 0.8186)
    """

    _parts: Definitions = GROUPS
    _end: sympy.Expr = sympy.oo  # of the support
    _within = 0
    _remark: tuple[Any, ...] = ()

    def __init__(self, variable: str, provenance: Provenance, setting: Setting) -> None:
        self._name = self._variable = variable  # LaTeX
        self._provenance, self._setting = provenance, setting
        self._changes: tuple[dict[Any, Any], ...] = ()
        self._relation = "=" if variable == "<S>" else r"\to"
        condition = re.search(r" \\mid [^\]]+", variable)  # what the mean is conditioned on
        self._given = condition[0] if condition else ""

    def pdf(self, at: Any = x) -> Formula:
        """The density."""
        return self._function(self._density(), r"<p>(<at>)", at, 0, 0, "=")

    def cdf(self, at: Any = x) -> Formula:
        """The distribution function P(X ≤ at)."""
        left = rf"<P>({self._variable} \le <at>{self._given})"
        return self._function(self._below(), left, at, 0, 1, self._relation)

    def sf(self, at: Any = x) -> Formula:
        """The survival function P(X > at)."""
        left = rf"<P>({self._variable} > <at>{self._given})"
        return self._function(self._above(), left, at, 1, 0, self._relation)

    def mean(self) -> Formula:
        """The mean."""
        return self.moment(1)

    def moment(self, n: int) -> Formula:
        """E[X^n], for a whole number n."""
        n = whole(n, "The order of a moment", 0)
        base = f"({self._variable})" if "/" in self._variable else f"{{{self._variable}}}"
        power = self._variable if n == 1 else f"{base}^{{{n}}}"
        return self._formula(self._moment(n) if n else _ONE, rf"<E>[{power}{self._given}]")

    def laplace(self, s: Any) -> Formula:
        """E[e^(−sX)] for s ≥ 0 or a symbol. Raises ``ValueError`` without a closed form."""
        s = expression(s, "s")
        if s.is_negative:
            raise ValueError(f"The Laplace transform is given for s >= 0, not s = {s}.")
        at = "<at>" if s.is_Atom else "(<at>)"
        left = rf"<E>[\exp(-{at} \cdot {self._variable}){self._given}]"
        formula = self._formula(self._laplace(s), left, s)
        formula._setting = replace(formula._setting, arguments=frozenset([s]))
        return formula

    def quantile(self, p: Any) -> float:
        """The least x with P(X ≤ x) ≥ p, as a float. All parameters of the law need values."""
        level = rational(p, "p")
        if not 0 <= level <= 1:
            raise ValueError(f"p is a probability: give a value from 0 to 1, not {p}.")
        return self._quantile(level)

    @property
    def support(self) -> sympy.Set:
        """The set on which the law lives."""
        return sympy.Interval.Ropen(0, self._formula(self._end).expr)

    def subs(self, *args: Any, **values: Any) -> Self:
        """The law with values for parameters, as in :meth:`Formula.subs`."""
        given = by_name(args, values)
        if "x" in given:
            raise ValueError("x is the law's variable. Give it to pdf, cdf or sf, as in sf(0.5).")
        law = copy.copy(self)
        law._setting, changes = self._setting.given(given, self.sf().free_symbols)
        law._changes = (*self._changes, changes)
        return law

    def __repr__(self) -> str:
        name = self._name.translate(dict.fromkeys(map(ord, "<>{}\\")))
        return f"<Law of {name.replace('mid ', '| ').replace('bartau', 'tau')}, {self.status}>"

    def __str__(self) -> str:
        return "P(X > x) = " + "\n  where ".join(as_lines(self.sf()._content))

    def _repr_latex_(self) -> str | None:
        return self.sf()._repr_latex_(whole=True)

    def _formula(self, body: Any, left: str = "", point: Any = _ZERO) -> Formula:
        content = Content(body, self._parts, None, left, point, self._relation)
        return self._finished(content)

    def _finished(self, content: Content) -> Formula:
        content = replace(content, remark=self._remark)
        for changes in self._changes:
            content = content.substituted(changes)
        return Formula(content, self._provenance, self._setting)

    def _function(
        self, body: Any, left: str, at: Any, before: int, after: int, relation: str
    ) -> Formula:
        support = self._support(before, after)
        formula = self._finished(Content(body, self._parts, support, left, x, relation))
        if getattr(at, "ndim", 0) or isinstance(at, list | tuple):
            raise ValueError("For an array of points, use evaluate: law.pdf().evaluate(x=points).")
        if at is x:
            return formula
        if at in (math.inf, -math.inf):
            return self._formula(sympy.Integer(after if at > 0 else before), left, sympy.S(at))
        return formula.subs(x=at)

    def _support(self, before: int, after: int) -> Support | None:
        return Support(x, self._end, before, after, self._within)

    def _quantile(self, level: sympy.Rational) -> float:
        """Bisect on the floats, using whichever tail is smaller so that no digit is lost."""
        tail = self.cdf() if 2 * level <= 1 else self.sf()
        if missing := sorted(s.name for s in tail.free_symbols - {x}):
            raise ValueError(f"A quantile needs values for {', '.join(missing)}. Use subs first.")
        end = math.inf if self._end is sympy.oo else float(self._formula(self._end))
        if level in (0, 1):
            return end if level else 0.0
        evaluator = Evaluator(tail._content.whole(), tail._content.parts)
        target = float(min(level, 1 - level))

        def reached(point: float) -> bool:
            value = evaluator({x: point})
            return value >= target if 2 * level <= 1 else value <= target

        high = min(1.0, end)
        while high < end and not reached(high):
            high = min(4 * high, end)
        low = high / 4
        while low and reached(low):
            low, high = low / 4, low
        while low < (middle := (low + high) / 2) < high:
            low, high = (low, middle) if reached(middle) else (middle, high)
        return high

    def _density(self) -> Any:
        raise NotImplementedError

    def _below(self) -> Any:
        raise NotImplementedError

    def _above(self) -> Any:
        raise NotImplementedError

    def _moment(self, n: int) -> Any:
        raise NotImplementedError

    def _laplace(self, s: Any) -> Any:
        raise ValueError("This law has no Laplace transform in closed form. Use its moments.")


class PointMass(Law):
    """All the mass at one point."""

    def __init__(self, point: int, variable: str, provenance: Provenance, setting: Setting) -> None:
        super().__init__(variable, provenance, setting)
        self._point = sympy.Integer(point)
        if self._relation == r"\to":  # chances at the point itself do not converge
            given = self._given.replace(r"\mid", r"\text{ given }")
            self._remark = (rf"{variable} \Rightarrow <X>{given} \text{{ as }} <r> \to \infty",)
            self._variable, self._given, self._relation = "<X>", "", "="

    @property
    def support(self) -> sympy.Set:
        """The one point."""
        return sympy.FiniteSet(self._point)

    def _support(self, before: int, after: int) -> None:
        return None

    def _quantile(self, level: sympy.Rational) -> float:
        return float(self._point)

    def _density(self) -> Any:
        return sympy.DiracDelta(x - self._point)

    def _below(self) -> Any:
        return sympy.Piecewise((0, x < self._point), (1, x >= self._point))

    def _above(self) -> Any:
        return sympy.Piecewise((1, x < self._point), (0, x >= self._point))

    def _moment(self, n: int) -> Any:
        return self._point**n

    def _laplace(self, s: Any) -> Any:
        return sympy.exp(-s * self._point)


class TimeChange(Law):
    """The law with P(X > x) = P(S > t(x)), where e^(−t(x)) is ``base`` to the power ``rate``."""

    _time: sympy.Expr
    _base: sympy.Expr
    _rate: sympy.Expr
    _speed: sympy.Expr  # t′(x), apart from `base` to the power `shift`
    _shift = _ZERO

    def __init__(
        self, clock: Clock, variable: str, provenance: Provenance, setting: Setting
    ) -> None:
        super().__init__(variable, provenance, setting)
        self._clock = clock
        self._sf: Table = clock.sf

    def _density(self) -> Any:
        inside, outside = (self._speed, 1) if self._speed in (MU, 1) else (_ONE, self._speed)
        slope = Slope(self._sf, inside, self._time, self._base, self._rate, self._shift)
        own = slope.series()  # far shorter if terms telescope, as in an Erlang law
        return outside * (own if 2 * len(own) <= len(slope) else slope)

    def _below(self) -> Any:
        return 1 + Series(self._sf, -_ONE, self._time, self._base, self._rate, _ZERO)

    def _above(self) -> Any:
        return Series(self._sf, _ONE, self._time, self._base, self._rate, _ZERO)


class Scaled(TimeChange):
    """The law of S/scale."""

    def __init__(
        self, clock: Clock, scale: Any, variable: str, provenance: Provenance, setting: Setting
    ) -> None:
        super().__init__(clock, variable, provenance, setting)
        self._scale = scale
        self._parts = {**GROUPS, MU: scale}
        self._time, self._base, self._rate, self._speed = MU * x, sympy.E, -MU * x, MU

    def _moment(self, n: int) -> Any:
        return self._clock.moment(n) / self._scale**n

    def _laplace(self, s: Any) -> Any:
        return self._clock.laplace(self._scale, s)


class Critical(TimeChange):
    """The law of (1 − e^(−S/κ))/unit. The unit is by default C, which makes the mean 1."""

    def __init__(
        self,
        clock: Clock,
        kappa: Any,
        variable: str,
        provenance: Provenance,
        setting: Setting,
        unit: Any = C,
    ) -> None:
        super().__init__(clock, variable, provenance, setting)
        self._unit = unit
        self._parts = {**GROUPS, KAPPA: kappa, C: clock.drained(KAPPA, _ONE)}
        self._base, self._rate = 1 - unit * x, KAPPA
        self._time = -KAPPA * sympy.log(self._base)
        self._speed, self._shift = KAPPA * unit, -_ONE
        self._end, self._within = 1 / unit, int(unit == C)

    def _moment(self, n: int) -> Any:
        if n == 1:
            return C / self._unit
        terms = [
            (-1) ** (i + 1) * math.comb(n, i) * i * self._clock.drained(KAPPA, sympy.Integer(i))
            for i in range(2, n + 1)
        ]
        return (n * C + sympy.Add(*terms)) / self._unit**n
