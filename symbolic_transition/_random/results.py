"""Formulas that know their random graph, and that show the equations which define them."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, Self

import sympy
from flint import arb, ctx
from sympy import Basic, Expr

from .._base.aliases import BetaLike, NumberLike
from .._base.numbers import exact_beta
from .._formula.chains import Numerical
from .._formula.formula import Formula
from .._formula.nodes import Payload
from .._formula.numeric import Evaluator
from .._formula.provenance import Provenance
from .._formula.quantity import Quantity
from .._formula.setting import Setting
from .._formula.text import as_text
from .._formula.typeset import layout
from .._formula.typeset.heading import Heading
from .._formula.typeset.names import NameChanges
from .._formula.where import Where
from .._model.activation import as_activation
from .phrase import Phrase

_LIMITS = Phrase(r"(conjectured, as $r\to\infty$ and then $|V|\to\infty$)")
_ROOM_FOR_A_NUMBER = 34  # points
_NEGLIGIBLE = arb((1, -1100))  # below every float
_POINTS_A_LETTER = 4.9


def starving(beta: BetaLike) -> tuple[float, Phrase]:
    """The level above which nodes wait for a time of order r, and a sentence that says so."""
    rate = as_activation(beta)
    index = rate.index if rate else exact_beta(beta, sympy.oo)
    if not index.is_number:
        raise ValueError(f"Which nodes starve depends on the exponent {index}. Give a number.")
    given = (
        Phrase(" With $g(Q)$ equal to {}", (rate.expr,))
        if rate
        else Phrase(r" With $\beta$ equal to {}", (index,))
    )
    if index == 0:
        return math.inf, given.then(", no node waits for a time of order $r$.")
    level = sympy.ceiling(1 / index)
    if rate and rate.factor == 0 and level * index == 1:  # g(Q)^level is just below Q
        level += 1
    words = ", a node starves, or waits for a time of order $r$, if its level is above {}."
    return int(level), given.then(Phrase(words, (level,)))


class Digits(Numerical):
    """``Digits(Payload(f), *values)`` is the ball ``f(bits, *values)``, for enough bits."""

    def call(self) -> tuple[str, list[Expr]]:
        return self.args[0].content.func.__name__, list(self.args[1:])

    def ball(self, *arguments: arb) -> arb:
        table, bits, values = self.args[0], ctx.prec, [value.mid() for value in arguments]
        known = table.cache.setdefault(tuple(value.man_exp() for value in values), {})
        while True:
            if bits not in known:
                known[bits] = table.content(bits, *values)
            ball = known[bits]
            if ball.rel_accuracy_bits() >= ctx.prec - 32 or ball.abs_upper() < _NEGLIGIBLE:
                return ball
            bits *= 2


def solved(function: Callable, *values: Expr) -> Expr:
    """A :class:`Digits`. If it is a number it is worked out now, and an exact 0 becomes that."""
    node = Digits(Payload(function), *values)
    is_zero = node.is_number and Evaluator(Where(node)).for_float({}, -45).is_zero()
    return sympy.S.Zero if is_zero else node


class Equation(NamedTuple):
    """``left`` = ``form`` = ``value``. The first reads the same in text and in LaTeX."""

    left: str
    form: Expr
    value: Expr | None = None

    def substituted(self, changes: Mapping[Basic, Basic]) -> Equation:
        """With values for symbols."""
        value = None if self.value is None else self.value.xreplace(changes)
        return Equation(self.left, self.form.xreplace(changes), value)

    def sides(self) -> list[Expr]:
        """The form, and the value if that is a number."""
        known = self.value is not None and self.value.is_number and self.value != self.form
        return [self.form, self.value] if known else [self.form]

    def latex(self, room: float, names: NameChanges) -> str:
        """Math-mode LaTeX."""
        *steps, last = self.sides()
        heading = Heading(None, sides=(self.left,) if self.left else (), steps=tuple(steps))
        return layout.formula(Where(last), room, names, heading)

    def __str__(self) -> str:
        return " = ".join(filter(None, [self.left, *(as_text(Where(s)) for s in self.sides())]))


class RandomFormula(Formula):
    """A result on a random graph."""

    def __init__(
        self,
        value: Expr,
        quantity: Quantity | None,
        provenance: Provenance,
        setting: Setting,
        premise: Phrase,
    ) -> None:
        super().__init__(Where(value), quantity, provenance, setting)
        self._premise = premise

    @property
    def premise(self) -> Phrase:
        """The sentences that set up the graph, with the values that have been given."""
        return self._premise.substituted(self._setting.values)

    def subs(self, *args: object, **values: NumberLike) -> Self:
        """Give symbols exact values, as :meth:`Formula.subs` does."""
        found = object.__new__(type(self))
        vars(found).update(self.__getstate__() | vars(super().subs(*args, **values)))
        return found


class LimitFormula(RandomFormula):
    """A result on large graphs. It prints as the equations that define it, with their solution."""

    def __init__(
        self,
        name: Phrase,
        head: Equation,
        lines: Sequence[Phrase | Equation],
        provenance: Provenance,
        setting: Setting,
        premise: Phrase,
    ) -> None:
        super().__init__(head.value, None, provenance, setting, premise)
        self._name, self._lines = name, (head, *lines)

    @property
    def name(self) -> Phrase:
        """What the value is, as the start of a sentence that the statement ends."""
        return self._name.substituted(self._setting.values)

    def latex(self, width: float = 360, *, names: NameChanges | None = None) -> str:
        """Write the value and its equations as one box of math-mode LaTeX."""
        return self._box(self._lines, layout.checked_width(width), names or {})

    def statement(
        self,
        width: float = 360,
        *,
        label: str | None = None,
        names: NameChanges | None = None,
        hypotheses: bool = True,
    ) -> str:
        """Write a whole display. With ``hypotheses`` it has the name, the status and the limits."""
        room = max(layout.checked_width(width) - (_ROOM_FOR_A_NUMBER if label else 0), 200)
        lines = [self._name, *self._lines, _LIMITS] if hypotheses else self._lines
        kind, box = "equation" if label else "equation*", self._box(lines, room, names or {})
        return f"\\begin{{{kind}}}{layout.labelled(label)}\n{box}\n\\end{{{kind}}}"

    def _box(self, lines: Sequence[Phrase | Equation], room: float, names: NameChanges) -> str:
        rows = []
        for line in (line.substituted(self._setting.values) for line in lines):
            if isinstance(line, Equation):
                rows.append(line.latex(room, names))
            else:
                wrapped = textwrap.fill(line.template, int(room / _POINTS_A_LETTER))
                texts = Phrase(wrapped, line.values).latex(names).splitlines()
                rows += [rf"\text{{{text}}}" for text in texts]
        return "\\begin{aligned}\n&" + " \\\\\n&".join(rows) + "\n\\end{aligned}"

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {self._box([self._name, *self._lines, _LIMITS], 480, {})}$"

    def __str__(self) -> str:
        return "\n  ".join(str(line.substituted(self._setting.values)) for line in self._lines)
