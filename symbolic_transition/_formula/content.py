"""What a formula consists of, apart from its provenance."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import sympy

from .parts import GROUPS, Definitions, Part, resolved, used
from .powers import replaced


@dataclass(frozen=True)
class Support:
    """The body holds for 0 ≤ ``at`` < ``end``, and the value is ``before`` or ``after`` outside."""

    at: sympy.Expr
    end: sympy.Expr
    before: int
    after: int
    within: int = 0  # a point that is known to lie before the end


@dataclass(frozen=True)
class Content:
    """A body over named parts, where it holds, and the left-hand side of its statement.

    ``left`` is LaTeX in which ``<name>`` stands for a symbol, and ``<at>`` for ``point``.
    """

    body: Any
    parts: Definitions = field(default_factory=lambda: GROUPS)
    support: Support | None = None
    left: str = ""
    point: sympy.Expr = sympy.S.Zero
    relation: str = "="
    leading: bool = False  # whether the statement carries [1+o(1)]
    remark: tuple[Any, ...] = ()  # a condition of the statement, in pieces like `left` or in sympy

    def whole(self) -> Any:
        """The body with its values outside the support."""
        support = self.support
        if support is None:
            return self.body
        cases = [(support.before, support.at < 0)] if not support.at.is_nonnegative else []
        if support.end is sympy.oo:
            return sympy.Piecewise(*cases, (self.body, True), evaluate=False)
        inside = sympy.Lt(support.at, support.end, evaluate=False)
        return sympy.Piecewise(*cases, (self.body, inside), (support.after, True), evaluate=False)

    def free_symbols(self) -> set[Any]:
        """The symbols that still need a value."""
        whole = self.whole()
        pieces = [whole, *used(whole, self.parts).values()]
        found = {s for piece in pieces for s in piece.free_symbols if not isinstance(s, Part)}
        return found - self._bound()

    def _bound(self) -> set[Any]:
        """The variable of an integral, which the parts under it may use."""
        return {s for integral in self.body.atoms(sympy.Integral) for s in integral.variables}

    def substituted(self, changes: Mapping[Any, Any]) -> Content:
        """With values for symbols. A point that is known to be off the support gets its value."""
        changes = {s: value for s, value in changes.items() if s not in self._bound()}
        parts = {part: replaced(value, changes) for part, value in self.parts.items()}
        remark = tuple(p if isinstance(p, str) else replaced(p, changes) for p in self.remark)
        new = replace(self, parts=parts, point=replaced(self.point, changes), remark=remark)
        support = self.support
        if support is not None:
            at, end = replaced(support.at, changes), replaced(support.end, changes)
            support = replace(support, at=at, end=end)
            if at.is_number:
                end = replaced(end, resolved(parts, lambda _, value: not value.is_number)[0])
                if at < 0 or (end.is_number and at >= end):
                    value = support.before if at < 0 else support.after
                    return replace(new, body=sympy.Integer(value), support=None)
                if end.is_number or at <= support.within:
                    support = None
        return replace(new, body=replaced(self.body, changes), support=support)
