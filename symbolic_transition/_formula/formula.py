"""An exact result: a sympy expression that knows its range, its source and its LaTeX."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import sympy

from .._base.numbers import expression, float_point, to_flint
from .content import Content
from .numeric import Evaluator
from .parts import plain
from .provenance import Provenance, Sourced
from .setting import Setting, by_name
from .text import as_text, term_count
from .typeset import layout

_TOO_LONG_TO_SHOW = 200  # terms


def _arithmetic(operation: Callable[[Any, Any], Any], *, flip: bool = False) -> Any:
    def method(self: Formula, other: Any) -> Any:
        try:
            if isinstance(other, str):
                return NotImplemented
            value = other if isinstance(other, sympy.Basic) else expression(other, "The operand")
        except ValueError:
            return NotImplemented
        return operation(value, self.expr) if flip else operation(self.expr, value)

    return method


class Formula(Sourced):
    """An exact result. It works with ``sympify``, ``sympy.latex``, ``==`` and ``float``, and
    arithmetic on it gives plain sympy. The package makes these; there is no public constructor.

    >>> import symbolic_transition as st
    >>> mean = st.analyze(st.graphs.paper_example()).mean("critical")
    >>> mean.subs(B=1, gamma_U=1, c=2, rho_U=1)
    7*r/15
    >>> mean.status
    'corrected'
    """

    def __init__(
        self, content: Content, provenance: Provenance, setting: Setting | None = None
    ) -> None:
        self._content = content
        self._provenance = provenance
        self._setting = setting or Setting()
        self._by_regime: Mapping[Any, Provenance] = {}  # of each case, if there are three

    @cached_property
    def expr(self) -> sympy.Expr:
        """The formula in plain sympy. For a law in ``x``, it holds on the support."""
        content = self._content
        if content.support is not None and content.support.at.is_number:
            return self.piecewise
        return plain(content.body, content.parts)

    @cached_property
    def piecewise(self) -> sympy.Expr:
        """The formula in plain sympy, on the whole line."""
        return plain(self._content.whole(), self._content.parts)

    @property
    def free_symbols(self) -> set[sympy.Symbol]:
        """The symbols that have no value yet."""
        return self._content.free_symbols()

    def subs(self, *args: Any, **values: Any) -> Formula:
        """Give symbols exact values, by name or as in sympy.

        Raises ``ValueError`` for an unknown name, for a β outside the formula's range, and for
        values that leave the model, alone or together with earlier ones.
        """
        setting, changes = self._setting.given(by_name(args, values), self.free_symbols)
        provenance = self._by_regime.get(setting.beta.regime, self._provenance)
        formula = Formula(self._content.substituted(changes), provenance, setting)
        formula._by_regime = self._by_regime
        return formula

    def evaluate(self, **values: Any) -> Any:
        """The value as a float, right to the last digits. Arrays broadcast, and give an array."""
        arrays = {n: v for n, v in values.items() if isinstance(v, list | tuple | range)}
        arrays |= {n: v for n, v in values.items() if getattr(v, "ndim", 0)}
        scalars = {n: v for n, v in values.items() if n not in arrays}
        if isinstance(scalars.get("x"), float) and math.isinf(scalars["x"]):
            scalars["x"] = float_point(scalars["x"])
        setting, changes = self._setting.given(scalars, free := self.free_symbols)
        # Fractions go in as balls: an exact power of one can be too long to hold.
        point = {s: to_flint(v) for s, v in changes.items() if v.is_Rational}
        content = self._content.substituted({s: v for s, v in changes.items() if s not in point})
        missing = {s.name for s in content.free_symbols() if s not in point} - set(arrays)
        if missing:
            names = sorted(missing)
            raise ValueError(
                f"The formula needs values for {', '.join(names)}, as in evaluate({names[0]}=...)."
            )
        if not arrays:
            return Evaluator(content.whole(), content.parts)(point)
        from .arrays import evaluate_arrays

        return evaluate_arrays(content, setting, point, arrays, free)

    def __float__(self) -> float:
        return float(self.evaluate())

    def __format__(self, spec: str) -> str:
        numeric = spec.endswith(tuple("eEfFgG%"))
        return format(float(self) if numeric else str(self), spec)

    def latex(self, width: float = 360, *, names: Mapping[Any, str] | None = None) -> str:
        """Math-mode LaTeX, at most ``width`` points wide in fonts of up to 11 pt. Needs amsmath.

        ``names`` gives other LaTeX for symbols, as in ``{"rho_U": r"\\rho"}``.
        """
        return layout.formula(self._content, width, names or {})

    def statement(
        self,
        width: float = 360,
        *,
        label: str | None = None,
        names: Mapping[Any, str] | None = None,
    ) -> str:
        """A whole displayed equation, with its left-hand side, [1+o(1)] and range of β.

        It is numbered if it has a ``label``, and says so if it is conjectured or refuted. Unlike
        :meth:`latex`, a long one may break across pages.
        """
        warning = self.status if self.status in ("conjectured", "refuted") else ""
        return layout.statement(self._content, self._setting, width, names or {}, label, warning)

    def _latex(self, printer: Any) -> str:
        return self.latex()

    def _repr_latex_(self, *, whole: bool = False) -> str | None:
        if term_count(self._content) > _TOO_LONG_TO_SHOW:
            return None
        setting = self._setting if whole else None
        return f"$\\displaystyle {layout.formula(self._content, 480, {}, setting)}$"

    def _sympy_(self) -> sympy.Expr:
        return self.expr

    def __str__(self) -> str:
        return as_text(self._content)

    def __repr__(self) -> str:
        count = term_count(self._content)
        if count > _TOO_LONG_TO_SHOW:
            return f"<Formula of {count:,} terms: print it to see them>"
        return str(self)

    def __hash__(self) -> int:
        return hash(self.expr)

    def __bool__(self) -> bool:
        return bool(self.expr)

    def __neg__(self) -> sympy.Expr:
        return -self.expr

    def __abs__(self) -> sympy.Expr:
        return abs(self.expr)

    __eq__ = _arithmetic(operator.eq)
    __lt__, __le__ = _arithmetic(operator.lt), _arithmetic(operator.le)
    __gt__, __ge__ = _arithmetic(operator.gt), _arithmetic(operator.ge)
    __add__, __radd__ = _arithmetic(operator.add), _arithmetic(operator.add, flip=True)
    __sub__, __rsub__ = _arithmetic(operator.sub), _arithmetic(operator.sub, flip=True)
    __mul__, __rmul__ = _arithmetic(operator.mul), _arithmetic(operator.mul, flip=True)
    __pow__, __rpow__ = _arithmetic(operator.pow), _arithmetic(operator.pow, flip=True)
    __truediv__ = _arithmetic(operator.truediv)
    __rtruediv__ = _arithmetic(operator.truediv, flip=True)
