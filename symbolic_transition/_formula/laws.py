"""A probability law, whose functions and moments are formulas."""

from __future__ import annotations

import math

import sympy
from sympy import Expr

from .._base.aliases import NumberLike
from .._base.numbers import expression, rational
from .._base.options import whole
from ..symbols import x
from .distribution import Distribution
from .formula import Formula, for_notebook, where_of
from .inverse import quantile
from .nodes import tidy
from .parts import Part
from .provenance import Provenance
from .quantity import Kind, Quantity, Relation, Variable
from .result import Result
from .setting import Condition, Setting, by_name
from .text import as_lines
from .where import Support, Where


class Law(Result):
    """The law of a random variable X ≥ 0. Its functions and moments are formulas.

    The package makes these; there is no public constructor.

    Examples
    --------
    >>> import symbolic_transition as st
    >>> law = st.analyze(st.graphs.paper_example()).law("subcritical")
    >>> law.pdf()
    3*exp(-3*x/2) - 3*exp(-3*x)
    >>> law.moment(2), round(law.quantile(0.5), 4)
    (14/9, 0.8186)
    """

    def __init__(
        self,
        distribution: Distribution,
        variable: Variable,
        relation: Relation,
        provenance: Provenance,
        setting: Setting,
        remarks: tuple[sympy.Basic, ...] = (),
    ) -> None:
        super().__init__(provenance, setting)
        self._distribution, self._variable = distribution, variable
        self._about = Quantity(variable, relation=relation, remarks=remarks)
        if distribution.is_point_mass and relation == "limit":
            # Chances at the point itself do not converge, so statements are about the limit.
            self._about = Quantity(Variable(Part("X")), limit_of=variable)

    def pdf(self, at: NumberLike = x) -> Formula:
        """Give the density.

        Parameters
        ----------
        at
            The point: a number or a sympy expression, by default the symbol x.

        Returns
        -------
        Formula
            Its ``expr`` holds on the support, and its ``piecewise`` on the whole line.
        """
        return self._function("pdf", self._distribution.density(), at, 0, 0)

    def cdf(self, at: NumberLike = x) -> Formula:
        """Give the distribution function P(X ≤ at), with ``at`` as in :meth:`pdf`."""
        above = self._distribution.survival()
        below = sympy.piecewise_fold(1 - above) if self._distribution.is_point_mass else 1 - above
        return self._function("cdf", below, at, 0, 1)

    def sf(self, at: NumberLike = x) -> Formula:
        """Give the survival function P(X > at), with ``at`` as in :meth:`pdf`."""
        return self._function("sf", self._distribution.survival(), at, 1, 0)

    def mean(self) -> Formula:
        """Give E[X]. It is 1 for a law on the scale of its mean."""
        return self.moment(1)

    def moment(self, n: int) -> Formula:
        """Give E[X^n].

        Parameters
        ----------
        n
            The order, a whole number.
        """
        n = whole(n, "The order of a moment", 0)
        return self._formula(self._distribution.moment(n) if n else sympy.S.One, "moment", n)

    def laplace(self, s: NumberLike) -> Formula:
        """Give the Laplace transform E[e^(−sX)].

        Parameters
        ----------
        s
            A number of at least 0, or a sympy expression.

        Raises
        ------
        ValueError
            If the transform has no closed form, as for a critical law.
        """
        at = expression(s, "s")
        if at.is_negative:
            raise ValueError(f"The Laplace transform is given for s >= 0, not s = {at}.")
        if self._distribution.laplace is None:
            raise ValueError("This law has no Laplace transform in closed form. Use its moments.")
        positive = Condition(at >= 0, "The Laplace transform is given for s >= 0, but {}.")
        more = Setting((positive,))
        return self._formula(self._distribution.laplace(at), "laplace", at, more=more)

    def quantile(self, p: NumberLike) -> float:
        """Give the least x with P(X ≤ x) ≥ p, as a float.

        Parameters
        ----------
        p
            A probability.

        Raises
        ------
        ValueError
            If a parameter of the law has no value.
        """
        level = rational(p, "p")
        if not 0 <= level <= 1:
            raise ValueError(f"p is a probability: give a value from 0 to 1, not {p}.")
        if missing := sorted(s.name for s in self.sf().free_symbols - {x}):
            raise ValueError(f"A quantile needs values for {', '.join(missing)}. Use subs first.")
        end = self._distribution.end
        last = math.inf if end is sympy.oo else float(self._formula(end))
        if self._distribution.is_point_mass:
            return last
        return quantile(where_of(self.cdf()), where_of(self.sf()), last, level)

    @property
    def support(self) -> sympy.Set:
        """The set on which the law lives."""
        end = self._formula(self._distribution.end).expr
        if self._distribution.is_point_mass:
            return sympy.FiniteSet(end)
        return sympy.Interval.Ropen(0, end)

    def subs(self, *args: object, **values: NumberLike) -> Law:
        """Give parameters exact values, as :meth:`Formula.subs` does.

        Examples
        --------
        >>> import symbolic_transition as st
        >>> st.analyze(st.graphs.complete(2, 1)).law("critical").subs(B=1, c=2, rho_U=1).support
        Interval.Ropen(0, 3)
        """
        given = by_name(args, values)
        if "x" in given:
            raise ValueError("x is the law's variable. Give it to pdf, cdf or sf, as in sf(0.5).")
        setting, _ = self._setting.given(given, self.sf().free_symbols)
        about = self._about
        relation = "limit" if about.limit_of else about.relation
        return Law(
            self._distribution, self._variable, relation, self._provenance, setting, about.remarks
        )

    def __repr__(self) -> str:
        return f"<Law of {self._variable}, {self.status}>"

    def __str__(self) -> str:
        return "P(X > x) = " + "\n  where ".join(as_lines(where_of(self.sf())))

    def _repr_latex_(self) -> str | None:
        return for_notebook(self.sf(), whole=True)

    def _formula(
        self,
        body: Expr,
        kind: Kind = "value",
        at: Expr | int = 1,
        support: Support | None = None,
        more: Setting | None = None,
    ) -> Formula:
        values = self._setting.values
        parts = {part: tidy(value) for part, value in self._distribution.parts.items()}
        where = Where(tidy(body), parts, support).substituted(values)
        quantity = self._about._replace(kind=kind, at=sympy.S(at)).substituted(values)
        return Formula(where, quantity, self._provenance, self._setting + (more or Setting()))

    def _function(self, kind: Kind, body: Expr, at: NumberLike, before: int, after: int) -> Formula:
        law = self._distribution
        if getattr(at, "ndim", 0) or isinstance(at, list | tuple):
            raise ValueError("For an array of points, use evaluate: law.pdf().evaluate(x=points).")
        if at in (math.inf, -math.inf):
            return self._formula(sympy.Integer(after if at == math.inf else before), kind, at)
        support = None if law.is_point_mass else Support(x, law.end, before, after, law.within)
        formula = self._formula(body, kind, x, support)
        return formula if at is x else formula.subs(x=at)
