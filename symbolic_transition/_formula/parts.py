"""The named parts, such as θ and C, that keep a formula short."""

from collections.abc import Callable, Mapping

import sympy
from sympy import Basic, Expr

from .. import symbols
from .powers import Part as Part, replaced


class Numbered(Part):
    """One of a row of parts, which are listed from the first on."""


class StepPart(Numbered):
    """The value at one step of the paper's recursion."""


class StatePart(Numbered):
    """The value in one state of a Markov chain."""


Definitions = Mapping[Part, Expr]  # each uses only the parts before it

DELTA = Part("delta", positive=True)
QUEUE = Part("Q", positive=True)
THETA = Part("theta", positive=True)
KAPPA = Part("kappa", positive=True)
C = Part("C", positive=True)
MU = Part("mu", positive=True)
LAMBDA = Part("Lambda", real=True)

#: Parts that are always spelt out, and exist only so that sympy does not take them apart.
GROUPS: Definitions = {DELTA: symbols.c - symbols.rho_U, QUEUE: symbols.gamma_U * symbols.r}


def index(*others: Expr | int) -> Part:
    """An index for a sum or a product, whose letter is not in use in these expressions."""
    taken = {s.name for other in others for s in sympy.S(other).atoms(sympy.Symbol)}
    return Part(
        next(name for name in "jikabu" if name not in taken), integer=True, nonnegative=True
    )


def resolved(
    definitions: Definitions, keep: Callable[[Part, Expr], bool]
) -> tuple[dict[Part, Expr], dict[Part, Expr]]:
    """Split the parts into those to write in place and those to ``keep`` named, both up to date."""
    inline: dict[Part, Expr] = {}
    named: dict[Part, Expr] = {}
    for part, definition in definitions.items():
        value = replaced(definition, inline)
        (named if keep(part, value) else inline)[part] = value
    return inline, named


def used(expr: Basic, definitions: Definitions) -> dict[Part, Expr]:
    """The definitions that ``expr`` needs, directly or through others."""
    needed = set(expr.free_symbols)
    for part in reversed(list(definitions)):
        if part in needed:
            needed |= definitions[part].free_symbols
    return {part: value for part, value in definitions.items() if part in needed}


def grouped(expr: Basic) -> Basic:
    """A user's expression with c − ρ_U, and γ_U·r under a power, kept together."""
    if expr == GROUPS[QUEUE] or not expr.args:
        return QUEUE if expr.args else expr
    args = [grouped(arg) for arg in expr.args]
    if expr.is_Add and {symbols.c, -symbols.rho_U} <= set(args):
        return sympy.Add(*args, DELTA - GROUPS[DELTA])
    return expr if args == list(expr.args) else expr.func(*args)
