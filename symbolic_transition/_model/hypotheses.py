"""What a result assumes of the network: the paper in its sections 1.2 and 3.1, or docs/proof.md."""

from collections.abc import Mapping
from functools import lru_cache

import sympy
from sympy import Basic, Expr

from .._formula.parts import Part
from .._formula.setting import Hypothesis, Setting
from .._graph.interference import InterferenceGraph
from ..symbols import beta, c, gamma_U, r, rho_U

_gamma_V, _rho_V = sympy.symbols("gamma_V rho_V", positive=True)

FIXED = Hypothesis(
    "fixed", "The result holds as r tends to infinity, with all other parameters fixed."
)
DRAINS = Hypothesis("drains", "An active node drains its queue: rho_U < c and rho_V < c.")
EAGER = Hypothesis(
    "eager",
    "V is by far the more aggressive side: its exponent has beta' > beta + 1.",
    Part("beta_prime") > beta + 1,
)
EAGER_THAN_G = Hypothesis(
    "eager",
    "V is by far the more aggressive side: its rate has r*g(r)/g_V(epsilon*r) -> 0 for every "
    "epsilon > 0.",
)
FIRST = Hypothesis(
    "first",
    "U would run out of work first: gamma_U/(c - rho_U) < gamma_V/(c - rho_V).",
    gamma_U / (c - rho_U) < _gamma_V / (c - _rho_V),
)
EVENT = Hypothesis(
    "event",
    "The result is conditional on the event E(a*) that the network follows the greedy "
    "algorithm, whose probability tends to 1.",
    Part("event"),
)
CUT = Hypothesis(
    "cut",
    "Each mean is that of T cut at K*r, min(T, K*r), for any fixed K between "
    "gamma_U/(c - rho_U) and gamma_V/(c - rho_V).",
)
EVERY_NODE = Hypothesis("every_node", "The hypotheses on V hold against every node of U.")
BARRIER = Hypothesis("barrier", "The forks that race at any time are those of least barrier.")

#: The setting of the paper's theorems.
LIMIT = Setting(hypotheses=(FIXED, DRAINS, EAGER, FIRST, EVENT), growing=frozenset([r]))


@lru_cache(maxsize=64)
def network(rate: Expr | None) -> tuple[Hypothesis, ...]:
    """What every result assumes, for an activation function or for the paper's powers."""
    if rate is None:
        return DRAINS, EAGER, FIRST
    sentence = (
        f"A node of U switches on at the rate g(Q) = {rate}, which is continuous, non-decreasing "
        "and regularly varying."
    )
    g = sympy.Eq(Part("g"), rate, evaluate=False)
    return Hypothesis("activation", sentence, g), DRAINS, EAGER_THAN_G, FIRST


def silent(graph: InterferenceGraph | None) -> tuple[Hypothesis, ...]:
    """That the other nodes of a deployment are silent, with their number."""
    if graph is None or not graph.silent:
        return ()
    sentence = "The nodes that are in neither schedule stay silent."
    return (Hypothesis("silent", sentence, sympy.Integer(len(graph.silent))),)


def at_each_node(hypothesis: Hypothesis, own: Mapping[Basic, Basic]) -> Hypothesis:
    """A hypothesis in a node's ``own`` symbols. U stands on the smaller side of each relation."""
    if not isinstance(math := hypothesis.math, sympy.Rel):
        return hypothesis
    sides = (side.xreplace(own) if side == math.lts else side for side in math.args)
    return hypothesis._replace(math=math.func(*sides))
