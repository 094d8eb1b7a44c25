"""An exact result: a sympy expression that knows its range, its source and its LaTeX."""

from __future__ import annotations

import traceback
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import mpmath
import sympy
from sympy import Expr, Symbol

from .._base.aliases import NumberLike
from .._base.numbers import expression, printing
from .._base.options import whole
from .arithmetic import Arithmetic, Cancelling, OnSupport, guarded, operand, with_own_nodes
from .equality import fingerprint, same
from .evaluation import evaluate
from .nodes import Lazy, Series, structured, without_cancelling
from .numeric import to_float
from .parts import GROUPS, grouped, used
from .powers import Call
from .provenance import Provenance, because
from .quantity import Quantity
from .result import Result
from .setting import Setting, by_name
from .text import as_text, written_length
from .typeset import layout
from .typeset.heading import WARNINGS, Heading
from .where import Where, plain

_TOO_LONG_TO_SHOW = 200  # terms
_LONG_DENOMINATOR = 2**1000  # from here on, an equal formula may hold a sum that is not worked out
_POLES = (
    "As written, its terms need total rates that differ. Where two are equal, subs and evaluate "
    "give the limit."
)
_CANCELS = (
    "Written out, as in .expr, its terms are large and cancel, so that floats and sympy's own "
    "subs lose its value. Use .evaluate."
)


class Formula(Result, Arithmetic):
    """An exact result, as a short body with named parts.

    It works with ``sympify``, ``lambdify``, ``sympy.latex``, ``float`` and ``round``, and
    arithmetic on it gives plain sympy. ``==`` compares values over the range, however each side was
    built, and equal formulas have one hash. The package makes these, and :func:`formula` makes one
    from your own expression.

    Examples
    --------
    >>> import symbolic_transition as st
    >>> mean = st.analyze(st.graphs.paper_example()).mean("critical")
    >>> mean.subs(B=1, gamma_U=1, c=2, rho_U=1)
    7*r/15
    >>> mean.status
    'corrected'
    """

    def __init__(
        self,
        where: Where,
        quantity: Quantity | None,
        provenance: Provenance,
        setting: Setting | None = None,
    ) -> None:
        super().__init__(provenance, setting or Setting())
        self._where, self._quantity = where.unshadowed(), quantity

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name.startswith("_")}

    @property
    def body(self) -> Expr:
        """The short form in sympy, whose named parts :attr:`where` defines.

        A sum of over 200 terms stands as one node, which ``doit()`` writes out.

        Examples
        --------
        >>> import symbolic_transition as st
        >>> moment = st.analyze(st.graphs.complete(2, 1)).law("critical").moment(2)
        >>> moment.body
        (2*C - 2/(kappa + 2))/C**2
        >>> moment.where
        {C: 1/(kappa + 1), kappa: 2/(B*(c - rho_U))}
        """
        short = self._short()
        return plain(structured(short.body, Series), short.groups(), _TOO_LONG_TO_SHOW)

    @property
    def where(self) -> dict[Symbol, Expr]:
        """The named parts of :attr:`body`. Each definition uses only the parts that come after it.

        So ``body.subs(list(where.items()))`` has the value of :attr:`expr`.
        """
        short = self._short()
        parts = reversed(used(short.body, short.parts).items())
        return {p: plain(v, short.groups(), _TOO_LONG_TO_SHOW) for p, v in parts if p not in GROUPS}

    @cached_property
    def expr(self) -> Expr:
        """The formula in plain sympy, all written out. For a law in x, it holds on the support."""
        return printing(with_own_nodes(plain(self._valued(), self._where.parts)))

    @cached_property
    def piecewise(self) -> Expr:
        """The formula in plain sympy, on the whole line."""
        return with_own_nodes(plain(self._where.whole(), self._where.parts))

    @property
    def free_symbols(self) -> set[Symbol]:
        """The symbols that have no value yet."""
        return self._where.free_symbols()

    def subs(self, *args: object, **values: NumberLike) -> Formula:
        """Give symbols exact values.

        Parameters
        ----------
        *args
            A symbol and its value, a dict, or a list of pairs, as in sympy.
        **values
            Values by name: numbers, strings such as ``"1/3"``, or sympy expressions. A float
            stands for the simplest fraction that rounds to it.

        Returns
        -------
        Formula
            It remembers the values, and its statement lists them.

        Raises
        ------
        ValueError
            For an unknown name, and for values that leave the model or the formula's range, alone
            or together with earlier ones.

        Examples
        --------
        >>> import symbolic_transition as st
        >>> st.analyze(st.graphs.complete(2, 1)).mean("supercritical").subs(c=1, rho_U=0.5)
        2*gamma_U*r
        """
        setting, changes = self._setting.given(by_name(args, values), self.free_symbols)
        quantity = self._quantity and self._quantity.substituted(changes)
        return Formula(self._where.substituted(changes), quantity, self._provenance, setting)

    def evaluate(self, **values: object) -> Any:
        """Give the value as a float that is right to the last digits, even where terms cancel.

        Parameters
        ----------
        **values
            A number, or an array of numbers, for each symbol that is left. Arrays broadcast.

        Returns
        -------
        float or numpy.ndarray
            An array if any value is one.

        Raises
        ------
        ValueError
            If a symbol has no value, and as :meth:`subs` does.

        Examples
        --------
        >>> import symbolic_transition as st
        >>> mean = st.analyze(st.graphs.complete(2, 1)).mean("1/2")
        >>> mean.evaluate(B=1, gamma_U=1, r=[100, 400]).tolist()
        [5.0, 10.0]
        """
        return evaluate(self._where, self._setting, values)

    def evalf(self, n: int = 15, subs: Mapping[Any, NumberLike] | None = None) -> Expr:
        """Give plain sympy with floats of ``n`` digits. For a number, all of them are right.

        Values in ``subs`` go in first, as by :meth:`subs`.
        """
        if subs:
            return self.subs(subs).evalf(n)
        if self.free_symbols:
            return self._sympy_().evalf(n)
        bits = mpmath.libmp.dps_to_prec(whole(n, "The number of digits", 1))
        return to_float(self._where, bits)

    def diff(self, *symbols: Symbol | str | int) -> Expr:
        """Differentiate, as sympy's ``diff`` does. A symbol may be given by its name.

        The result is plain sympy, since the derivative of a leading term need not be one.

        Examples
        --------
        >>> import symbolic_transition as st
        >>> st.analyze(st.graphs.complete(2, 1)).mean("subcritical").diff("B")
        (gamma_U*r)**beta/2
        """
        free = self.free_symbols
        named = [s if isinstance(s, int) else self._setting.symbol(str(s), free) for s in symbols]
        return self._sympy_().diff(*named)

    def simplify(self) -> Expr:
        """Give ``sympy.simplify`` of the formula, as plain sympy. It can take long."""
        return sympy.simplify(self._sympy_())

    def expand(self) -> Expr:
        """Give ``sympy.expand`` of the formula, as plain sympy."""
        return sympy.expand(self._sympy_())

    def factor(self) -> Expr:
        """Give ``sympy.factor`` of the formula, as plain sympy."""
        return sympy.factor(self._sympy_())

    @property
    def notes(self) -> tuple[str, ...]:
        """The reasons for the status, and what else to know, a sentence each."""
        nodes = [node for piece in self._where.pieces() for node in piece.atoms(Lazy)]
        notes = list(super().notes)
        if any(node.cancels() for node in nodes):
            notes.append(_CANCELS)
        if any(not node.always_holds() and not node.is_numerical for node in nodes):
            notes.append(_POLES)
        return tuple(notes)

    def __int__(self) -> int:
        return int(self._sympy_())

    def __round__(self, digits: int | None = None) -> float:
        return round(float(self), digits)

    def __float__(self) -> float:
        return float(self.evaluate())

    def __format__(self, spec: str) -> str:
        numeric = spec.endswith(tuple("eEfFgG%"))
        return format(float(self) if numeric else str(self), spec)

    def latex(self, width: float = 360, *, names: Mapping[Any, str] | None = None) -> str:
        r"""Write the formula as math-mode LaTeX, which needs amsmath.

        Parameters
        ----------
        width
            The most points that it may take, in fonts of up to 11 pt. At least 200.
        names
            Other LaTeX for symbols, as in ``{"rho_U": r"\rho"}``.

        Returns
        -------
        str
            One box. A long formula has several lines, and defines its named parts.

        Examples
        --------
        >>> import symbolic_transition as st
        >>> print(st.analyze(st.graphs.complete(2, 1)).mean(2).latex(names={"rho_U": r"\rho"}))
        \frac{\gamma_U r}{c - \rho}
        """
        return layout.formula(self._where, width, names or {})

    def inline(self, *, names: Mapping[Any, str] | None = None) -> str:
        r"""Write the formula as one line of math-mode LaTeX, for a sentence or a table's cell.

        It has no stacked fraction and no named part, so its length has no limit. For a law in x it
        holds on the support.

        Parameters
        ----------
        names
            As in :meth:`latex`.

        Raises
        ------
        ValueError
            If it has over 200 terms.

        Examples
        --------
        >>> import symbolic_transition as st
        >>> print(st.analyze(st.graphs.complete(2, 1)).mean("critical").inline())
        \gamma_U r/(2B^{-1} + c - \rho_U)
        """
        if written_length(self._where) > _TOO_LONG_TO_SHOW:
            raise ValueError("The formula is too long for one line. Use latex() or statement().")
        return layout.inline(self._as_valued(), names or {})

    def statement(
        self,
        width: float = 360,
        *,
        label: str | None = None,
        names: Mapping[Any, str] | None = None,
        hypotheses: bool = True,
    ) -> str:
        r"""Write a whole displayed equation, with its left-hand side, [1+o(1)] and conditions.

        It says so if the result is conjectured or refuted. A long one may break across pages.

        Parameters
        ----------
        width, names
            As in :meth:`latex`.
        label
            A label for ``\ref``. With it the equation is numbered.
        hypotheses
            Whether to state the model's hypotheses. Turn it off where your text has stated them.

        Returns
        -------
        str
            Text-mode LaTeX, which needs amsmath.
        """
        heading = heading_of(self)._replace(hypotheses=hypotheses)
        return layout.system([(self._where, heading)], width, names or {}, label)

    def _valued(self) -> Expr:
        """The body, with both cases if it is not known whether a point is on the support."""
        support = self._where.support
        return self._where.whole() if support and support.at.is_number else self._where.body

    def _as_valued(self) -> Where:
        return Where(self._valued(), self._where.parts)

    def _range(self) -> Where:
        """The condition on the symbols under which the body holds."""
        conditions, support = self._setting.required(), self._where.support
        if support and not support.at.is_number:
            conditions.append(support.at >= 0)
            if support.end is not sympy.oo:
                conditions.append(sympy.Lt(support.at, support.end, evaluate=False))
        return Where(sympy.And(*conditions), self._where.parts)

    def _short(self) -> Where:
        valued = self._as_valued()
        return valued.unfolded if valued.term_count() <= _TOO_LONG_TO_SHOW else valued

    def _latex(self, printer: object) -> str:
        return self.latex()

    def _repr_latex_(self) -> str | None:
        return for_notebook(self, whole=False)

    def _sympy_(self) -> Expr:
        """Past a bounded support the body means nothing, so sympy gets the cases too."""
        if _inside_lambdify():
            return Call.of(self._where, self._setting, self.free_symbols)
        stable, support = self._stable(), self._where.support
        if support is None or support.end is sympy.oo or support.at.is_number:
            return guarded(stable.expr)
        return OnSupport(*stable.piecewise.args, evaluate=False)

    def _stable(self) -> Formula:
        """The formula with a product, such as (1 − e^−x)^60, for terms that cancel in floats."""
        body = without_cancelling(self._where.body)
        if body == self._where.body:
            return self
        return Formula(replace(self._where, body=body), None, ())

    def __str__(self) -> str:
        return as_text(self._where)

    def __repr__(self) -> str:
        count = self._where.term_count()
        if count > _TOO_LONG_TO_SHOW:
            return f"<Formula of {count:,} terms: print it to see them>"
        return str(self)

    def __hash__(self) -> int:
        if not self.free_symbols and self.expr.is_Rational and self.expr.q < _LONG_DENOMINATOR:
            return hash(self.expr)
        return fingerprint(self._as_valued())

    def __bool__(self) -> bool:
        return self != 0

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Formula):
            mine, theirs = self._range(), other._range()
            ranges = [mine] if mine.pieces() == theirs.pieces() else [mine, theirs]
            return same(self._as_valued(), other._as_valued(), ranges)
        value = operand(other)
        if not isinstance(value, Expr):
            return NotImplemented
        if value.has(sympy.Float, sympy.oo, -sympy.oo, sympy.nan, sympy.zoo):
            return bool(self.expr == value)
        if self._where.support is None or not value.has(sympy.Piecewise):
            return same(self._as_valued(), Where(value), [self._range()])
        return same(self._where, Where(sympy.piecewise_fold(value)), [self._range()])


def formula(expr: NumberLike) -> Formula:
    r"""Make a formula of your own expression, with ``latex``, ``subs`` by name and ``evaluate``.

    Parameters
    ----------
    expr
        A sympy expression or a number. Its floats become fractions, and a symbol that has the name
        of a parameter of the model becomes that parameter.

    Returns
    -------
    Formula
        Its status is ``"given"``.

    Raises
    ------
    ValueError
        For text that is not a number, since text is never evaluated.

    Examples
    --------
    >>> import symbolic_transition as st
    >>> a = st.analyze(st.graphs.complete(2, 1))
    >>> ratio = formula(a.mean("critical") / a.mean("supercritical"))
    >>> print(ratio.latex())
    \frac{c - \rho_U}{2B^{-1} + c - \rho_U}
    >>> ratio.evaluate(B=1, c=3, rho_U=1)
    0.5
    """
    if isinstance(expr, Formula):
        return Formula(expr._where, None, because("given"), Setting(expr._setting.conditions))
    value = expression(expr, "The expression").replace(Cancelling, lambda number: number)
    return Formula(Where(grouped(value)), None, because("given"))


def _inside_lambdify() -> bool:
    """``lambdify`` offers an object no hook but ``sympify``, so only the stack can tell."""
    frames = traceback.walk_stack(None)
    return any(frame.f_code is sympy.lambdify.__code__ for frame, _ in frames)


def where_of(formula: Formula) -> Where:
    """The body and the parts, as the printers take them."""
    return formula._where


def heading_of(formula: Formula) -> Heading:
    """What a statement says around the formula."""
    return Heading(formula._quantity, formula._setting, WARNINGS.get(formula.status, ""))


def for_notebook(formula: Formula, *, whole: bool) -> str | None:
    """The formula for MathJax, with its left-hand side if ``whole``; ``None`` if it is too long."""
    if formula._where.term_count() > _TOO_LONG_TO_SHOW:
        return None
    heading = heading_of(formula)
    tex = layout.in_a_browser(formula._where, heading if whole else None)
    warning = rf" \quad \text{{({heading.warning})}}" if heading.warning and not whole else ""
    return f"$\\displaystyle {tex}{warning}$"
