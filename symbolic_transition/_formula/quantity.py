"""What a formula is the value of: the left-hand side of its statement."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

import sympy
from sympy import Basic, Expr

from .parts import Part
from .powers import replaced

Kind = Literal["value", "moment", "variance", "deviation", "pdf", "cdf", "sf", "mass", "laplace"]
#: Equal; equal up to a factor 1 + o(1); equal in the limit; or a conjecture for finite r.
Relation = Literal["equal", "leading", "limit", "near"]


class Variable(NamedTuple):
    """A named quantity, perhaps divided by its mean, and perhaps conditional on something."""

    name: Part
    given: Part | None = None
    scaled: bool = False

    def __str__(self) -> str:
        given = f" | {self.given}" if self.given else ""
        name = self.name.name.replace(":", "_", 1)
        return f"{name}/E[{name}{given}]" if self.scaled else name


class Quantity(NamedTuple):
    """A variable, or its moment of order ``at``, or a function of its law at the point ``at``."""

    of: Variable
    kind: Kind = "value"
    at: Expr = sympy.S.One
    relation: Relation = "equal"
    remarks: tuple[Basic, ...] = ()  # relations to print among the conditions
    limit_of: Variable | None = None  # what tends in law to the variable

    def substituted(self, changes: Mapping[Basic, Basic]) -> "Quantity":
        """With values for symbols, apart from those that the remarks are about."""
        if not changes:
            return self
        remarks = (r.func(r.lhs, replaced(r.rhs, changes), evaluate=False) for r in self.remarks)
        return self._replace(at=replaced(self.at, changes), remarks=tuple(remarks))


def named(name: str) -> Quantity:
    """A number that is known by a name, such as ``f_prime_2``."""
    return Quantity(Variable(Part(name)))


def mean_of(variable: Variable, relation: Relation = "equal") -> Quantity:
    """The mean of a random variable."""
    return Quantity(variable, "moment", relation=relation)
