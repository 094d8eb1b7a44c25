"""A probability law, whose functions and moments are formulas."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, overload

import sympy
from sympy import Expr

from .._base.aliases import Array, NumberLike, Numbers, SeedLike
from .._base.errors import NoFormula
from .._base.numbers import expression, is_array, rational
from .._base.options import checked_seed, whole
from ..symbols import x
from .distribution import Distribution
from .equality import fingerprint
from .evaluation import each
from .formula import Formula, for_notebook, where_of
from .inverse import Inverse
from .nodes import tidy
from .parts import GROUPS, Part
from .powers import plain_power
from .provenance import Provenance
from .quantity import Kind, Quantity, Relation, Variable
from .result import Result
from .setting import Condition, Setting, by_name
from .text import as_lines
from .where import Support, Where, plain

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


class Law(Result):
    """The law of a random variable X ≥ 0. Its functions and moments are formulas.

    Two laws are equal if they are the same distribution, whatever they are the law of. The package
    makes these; there is no public constructor.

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

    @overload
    def pdf(self, at: Numbers) -> Array: ...  # type: ignore[overload-overlap]
    @overload
    def pdf(self, at: NumberLike = x) -> Formula: ...

    def pdf(self, at: ArrayLike | NumberLike = x) -> Formula | Array:
        """Give the density. It leaves out the :attr:`atoms`, unless the law is a point mass.

        Parameters
        ----------
        at
            The point: a number or a sympy expression, by default the symbol x. Or an array of
            points, once the parameters of the law have values.

        Returns
        -------
        Formula or numpy.ndarray
            A formula's ``expr`` holds on the support, and its ``piecewise`` on the whole line.
        """
        return self._function("pdf", self._distribution.density(), at, 0, 0)

    @overload
    def cdf(self, at: Numbers) -> Array: ...  # type: ignore[overload-overlap]
    @overload
    def cdf(self, at: NumberLike = x) -> Formula: ...

    def cdf(self, at: ArrayLike | NumberLike = x) -> Formula | Array:
        """Give the distribution function P(X ≤ at), with ``at`` as in :meth:`pdf`."""
        above = self._distribution.survival()
        below = sympy.piecewise_fold(1 - above) if self._distribution.is_point_mass else 1 - above
        return self._function("cdf", below, at, 0, 1)

    @overload
    def sf(self, at: Numbers) -> Array: ...  # type: ignore[overload-overlap]
    @overload
    def sf(self, at: NumberLike = x) -> Formula: ...

    def sf(self, at: ArrayLike | NumberLike = x) -> Formula | Array:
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

    def variance(self) -> Formula:
        """Give E[X²] − E[X]².

        Examples
        --------
        >>> import symbolic_transition as st
        >>> st.analyze(st.graphs.disjoint_forks(2)).clock.variance()
        5/4
        """
        return self._formula(self._variance(), "variance")

    def std(self) -> Formula:
        """Give the standard deviation, the root of :meth:`variance`."""
        return self._formula(plain_power(self._variance(), sympy.S.Half), "deviation")

    def laplace(self, s: NumberLike) -> Formula:
        """Give the Laplace transform E[e^(−sX)].

        Parameters
        ----------
        s
            A number of at least 0, or a sympy expression.

        Raises
        ------
        NoFormula
            If the transform has no closed form, as for a critical law.
        """
        at = expression(s, "s")
        if at.is_negative:
            raise ValueError(f"The Laplace transform is given for s >= 0, not s = {at}.")
        if self._distribution.laplace is None:
            raise NoFormula("This law has no Laplace transform in closed form. Use its moments.")
        self._setting.check_fixed("s", at)
        positive = Condition(at >= 0, "The Laplace transform is given for s >= 0, but {}.")
        more = Setting((positive,))
        return self._formula(self._distribution.laplace(at), "laplace", at, more=more)

    @overload
    def quantile(self, p: Numbers) -> Array: ...  # type: ignore[overload-overlap]
    @overload
    def quantile(self, p: NumberLike) -> float: ...

    def quantile(self, p: ArrayLike | NumberLike) -> float | Array:
        """Give the least x with P(X ≤ x) ≥ p, as a float.

        Parameters
        ----------
        p
            A probability, or an array of them.

        Raises
        ------
        ValueError
            If a parameter of the law has no value.
        """
        return self._inverse("A quantile").quantiles(p)

    def sample(self, size: int | tuple[int, ...], seed: SeedLike | None = None) -> Array:
        """Draw independent values of X, whose distribution function is right to within 10^−7.

        Parameters
        ----------
        size
            How many, or the shape of the array.
        seed
            The same seed gives the same values. Without one, each call draws afresh.

        Raises
        ------
        ValueError
            If a parameter of the law has no value.

        Examples
        --------
        >>> import symbolic_transition as st
        >>> draws = st.analyze(st.graphs.paper_example()).clock.sample(10_000, seed=1)
        >>> round(float(draws.mean()), 1)
        1.5
        """
        shape = [whole(n, "size", 0) for n in (size if isinstance(size, tuple | list) else [size])]
        return self._inverse("A sample").sample(shape, checked_seed(seed))

    def ppf(self, q: ArrayLike | NumberLike) -> Any:
        """Give :meth:`quantile` as scipy does: NaN stands for a ``q`` that is no probability."""
        inverse = self._inverse("A quantile")

        def at(level: object) -> float:
            valid = (
                level == level
                and level not in (math.inf, -math.inf)
                and 0 <= rational(level, "q") <= 1
            )
            return inverse.quantile(rational(level, "q")) if valid else math.nan

        return each(at, q)

    def rvs(
        self, size: int | tuple[int, ...] | None = None, random_state: SeedLike | None = None
    ) -> Any:
        """Give :meth:`sample` as scipy does: without a ``size``, it draws one float."""
        return (
            float(self.sample(1, random_state)[0])
            if size is None
            else self.sample(size, random_state)
        )

    @property
    def atoms(self) -> dict[Expr, Formula]:
        """Each point of positive probability, with that probability."""
        atoms = self._atoms()
        return {self._formula(at).expr: self._formula(mass, "mass", at) for at, mass in atoms}

    @property
    def support(self) -> sympy.Set:
        """The set on which the law lives."""
        law = self._distribution
        end = self._formula(law.end).expr
        if law.is_point_mass:
            return sympy.FiniteSet(end)
        return sympy.Interval(0, end, right_open=law.end not in law.atoms)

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
        setting, _ = self._setting.given(
            given, () if given.keys() <= self._setting.names() else self._free_symbols()
        )
        about = self._about
        relation = "limit" if about.limit_of else about.relation
        return Law(
            self._distribution, self._variable, relation, self._provenance, setting, about.remarks
        )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Law):
            return NotImplemented
        try:
            tail, other_tail = self.sf(), other.sf()
        except NoFormula:
            s = sympy.Symbol("s", positive=True)
            if self._distribution.laplace and other._distribution.laplace:
                return self.laplace(s) == other.laplace(s)
            return all(self.moment(n) == other.moment(n) for n in range(1, 6))  # a bounded law
        ends = self._formula(self._distribution.end), other._formula(other._distribution.end)
        return ends[0] == ends[1] and tail == other_tail

    def __hash__(self) -> int:
        try:
            return fingerprint(where_of(self.moment(2)))
        except ValueError:
            return 0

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
        at = sympy.S(at) if isinstance(at, int) else plain(sympy.S(at), {**GROUPS, **parts})
        quantity = self._about._replace(kind=kind, at=at).substituted(values)
        provenance, setting = self._provenance, self._setting + more if more else self._setting
        if self._distribution.grounds:
            own, ranges = self._distribution.grounds(quantity)
            provenance, (setting, _) = provenance + own, (setting + ranges).given({}, ())
        return Formula(where, quantity, provenance, setting)

    def _function(
        self, kind: Kind, body: Expr, at: Any, before: int, after: int
    ) -> Formula | Array:
        law = self._distribution
        if not is_array(at) and at in (math.inf, -math.inf):
            return self._formula(sympy.Integer(after if at == math.inf else before), kind, at)
        support = (
            None
            if law.is_point_mass
            else Support(x, law.end, before, after, law.within, self._atoms())
        )
        formula = self._formula(body, kind, x, support)
        if is_array(at):
            self._check_numbers("An array of values")
            return formula.evaluate(x=at)
        return formula if at is x else formula.subs(x=at)

    def _variance(self) -> Expr:
        law = self._distribution
        return law.variance() if law.variance else law.moment(2) - law.moment(1) ** 2

    def _atoms(self) -> tuple[tuple[Expr, Expr], ...]:
        return tuple((point, tidy(mass)) for point, mass in self._distribution.atoms.items())

    def _free_symbols(self) -> set[sympy.Symbol]:
        try:
            return self.sf().free_symbols - {x}
        except NoFormula:
            return self.moment(2).free_symbols

    def _check_numbers(self, what: str) -> None:
        if missing := sorted(s.name for s in self.sf().free_symbols - {x}):
            raise ValueError(f"{what} needs values for {', '.join(missing)}. Use subs first.")

    def _inverse(self, what: str) -> Inverse:
        self._check_numbers(what)
        end = self._distribution.end
        last = math.inf if end is sympy.oo else float(self._formula(end))
        return Inverse(
            where_of(self.cdf()), where_of(self.sf()), last, self._distribution.is_point_mass
        )
