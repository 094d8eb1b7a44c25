"""A law as the theory gives it: expressions in x over named parts."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial

import sympy
from sympy import Expr

from ..symbols import x
from .parts import Definitions
from .provenance import Provenance
from .quantity import Quantity
from .setting import Setting

#: What a quantity of a law rests on, beyond what the law itself does.
Grounds = Callable[[Quantity], tuple[Provenance, Setting]]


@dataclass(frozen=True)
class Distribution:
    """The law of some X ≥ 0. Its expressions are functions, since they may be costly or unknown."""

    survival: Callable[[], Expr]  # P(X > x) for 0 ≤ x < end
    density: Callable[[], Expr]
    moment: Callable[[int], Expr]
    laplace: Callable[[Expr], Expr] | None = None
    parts: Definitions = field(default_factory=dict)
    end: Expr = sympy.oo
    within: int = 0  # a point that is known to lie before the end
    atoms: Mapping[Expr, Expr] = field(default_factory=dict)
    variance: Callable[[], Expr] | None = None  # if it is shorter than its two moments
    grounds: Grounds | None = None

    @staticmethod
    def point_mass(at: int) -> Distribution:
        """All the mass at one point. Its expressions hold on the whole line."""
        point = sympy.Integer(at)
        return Distribution(
            partial(sympy.Piecewise, (1, x < point), (0, x >= point)),
            partial(sympy.DiracDelta, x - point),
            partial(pow, point),
            partial(_decay, point),
            end=point,
            atoms={point: sympy.S.One},
        )

    @property
    def is_point_mass(self) -> bool:
        """Whether X is constant."""
        return 1 in self.atoms.values()


def _decay(point: Expr, s: Expr) -> Expr:
    return sympy.exp(-s * point)
