"""Words with expressions in them, as plain text and as LaTeX."""

from collections.abc import Mapping
from typing import NamedTuple

from sympy import Basic, Expr

from .._formula.formula import formula
from .._formula.typeset.names import NameChanges


class Phrase(NamedTuple):
    """Words with math between dollar signs, in which each ``{}`` stands for one of the values."""

    template: str
    values: tuple[Expr, ...] = ()

    def then(self, *others: "Phrase | str") -> "Phrase":
        """This phrase, followed by others."""
        parts = [self, *(Phrase(o) if isinstance(o, str) else o for o in others)]
        return Phrase("".join(p.template for p in parts), sum((p.values for p in parts), ()))

    def substituted(self, changes: Mapping[Basic, Basic]) -> "Phrase":
        """With values for symbols."""
        return Phrase(self.template, tuple(value.xreplace(changes) for value in self.values))

    def latex(self, names: NameChanges) -> str:
        """Text-mode LaTeX."""
        return self.template.format(*(f"${formula(v).inline(names=names)}$" for v in self.values))

    def __str__(self) -> str:
        return self.template.replace("$", "").format(*self.values)


def listed(count: int, word: str) -> str:
    """A template for so many values, with this word before the last."""
    return "{}" if count == 1 else f"{', '.join(['{}'] * (count - 1))} {word} {{}}"
