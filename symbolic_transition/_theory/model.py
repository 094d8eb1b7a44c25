"""What the paper assumes of the network (its sections 1.2 and 3.1)."""

import sympy

from .._formula.parts import Part
from .._formula.setting import Hypothesis, Setting
from ..symbols import beta, c, gamma_U, r, rho_U

_gamma_V, _rho_V = sympy.symbols("gamma_V rho_V", positive=True)

NETWORK = (
    Hypothesis("An active node drains its queue: rho_U < c and rho_V < c."),
    Hypothesis(
        "V is by far the more aggressive side: its exponent has beta' > beta + 1.",
        Part("beta_prime") > beta + 1,
    ),
    Hypothesis(
        "U would run out of work first: gamma_U/(c - rho_U) < gamma_V/(c - rho_V).",
        gamma_U / (c - rho_U) < _gamma_V / (c - _rho_V),
    ),
    Hypothesis(
        "The result is conditional on the event E(a*) that the network follows the greedy "
        "algorithm, whose probability tends to 1.",
        Part("event"),
    ),
)
FIXED = Hypothesis("The result holds as r tends to infinity, with all other parameters fixed.")

#: The setting of every theorem.
LIMIT = Setting(hypotheses=(FIXED, *NETWORK), growing=frozenset([r]))
