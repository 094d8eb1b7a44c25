"""Where each result comes from: its status, and the sentences that explain it."""

from collections.abc import Callable
from functools import lru_cache

import sympy
from sympy import Expr

from .._base.aliases import Counting
from .._formula.provenance import Deferred, Ground, Provenance, because, only, settled
from .._theory.regime import Regime

CLOCK = because(
    "derived", "S adds an exponential of rate n_k for each step of degree d* (Thms 3.2 and 3.5)."
)
NO_WAIT = because("derived", "No node of V has to wait.")
CRITICAL_MEAN = because(
    "corrected", "Thm 3.3 (II), with the queue before each step where the paper has the one after."
)
SUPERCRITICAL_MEAN = because("published", "Thm 3.3 (III).")
CRITICAL_LAW = because(
    "conjectured",
    "The paper leaves the critical law open. This one comes from a change of time and is not "
    "proved; it reduces to Thm 1.2 for one fork, and has the mean of Thm 3.3 (II) as corrected.",
)
SUPERCRITICAL_LAW = because(
    "published",
    "Thm 3.5 (III). The limit law has P(X > 1) = 0, but at finite r that chance stays near 1/2.",
)
CROSSOVER = because(
    "conjectured",
    "The crossover joins the three regimes at finite r. It is not proved; it is good near "
    "beta*(d* - 1) = 1, and poor in law from 1.5 on.",
)
ATOM = because(
    "conjectured", "The density leaves out an atom at gamma_U*r/(c - rho_U): see law.atoms."
)
OVERLAP = because(
    "conjectured",
    "Appendix A proves this for racing forks that share no node. For others, which these are or "
    "may be, the paper calls the law unknown.",
)
WINDOW = because("conjectured", "The limit for beta*(d* - 1) = 1 + a/log(r). It is not proved.")
QUEUES = because("published", "Thm 4.7: the mean queue of a node of U that is still in the graph.")
STEP_LAWS = {
    Regime.SUBCRITICAL: because("published", "Prop 4.6."),
    Regime.CRITICAL: because("published", "Appendix A."),
    Regime.SUPERCRITICAL: because("published", "Thm 1.2 (III)."),
}
GIVEN_QUEUES = because(
    "published",
    "The queues before this step are random. This is the law given them, on the scale of the mean "
    "given them.",
)
LAST_STEP = because(
    "derived", "The first supercritical step lasts until the queues are empty (Thm 1.2)."
)
POWER_OF_QUEUE = because(
    "corrected",
    "After a critical step the queue is random: this takes the mean of its power, where the paper "
    "takes the power of its mean.",
)
FIRST_F_PRIME = because(
    "corrected", "The paper has gamma_U in f'_1 where it needs gamma_U^(beta*(d_1 - 1))."
)
NODE = because(
    "derived",
    "Thms 3.3 and 3.5 for one node, with its level for d* and the clock stopped when its fork is "
    "gone.",
)
UNEQUAL = because(
    "conjectured", "The paper takes all nodes of U alike. This extends it, and is not proved."
)
NUMERICAL = because(
    "conjectured",
    "This result is numerical: it has no closed form, and comes from the forward equations. "
    "evaluate gives ten digits, and evalf as many as you ask for.",
)
FROZEN = because(
    "derived",
    "Exact when every node of U switches on at the fixed rate g, and a node of V switches on as "
    "soon as it can and stays on. It comes from the Markov chain, not from the greedy algorithm.",
)


@lru_cache(maxsize=64)
def small_degree(d: int | Expr) -> Provenance:
    """The paper's theorems assume that the slowest steps have a degree of at least 2."""
    note = "The paper assumes d* >= 2. For less, the same argument gives this."
    return only(sympy.S(d < 2), because("derived", note))


def twins(counting: Counting, matters: Callable[[], bool | None]) -> Provenance:
    """What the count of twins does to a value. ``matters`` says if the other count changes it."""

    def decide() -> Provenance:
        changed = matters()
        if changed is False:
            return ()
        effect = "that changes" if changed else "it was too costly to decide whether that changes"
        if counting == "nodes":
            how = "are counted apart, as in the paper, although one event frees them all"
            return because("refuted", f"Nodes with the same fork {how}; {effect} this value.")
        how = "count as one choice, where the paper counts each"
        return (
            Ground("corrected", f"Nodes with the same fork {how}; {effect} this value.", changed),
        )

    return (Deferred(decide),)


def if_refuted(provenance: Provenance) -> Provenance:
    """The same grounds only if they refute a result."""
    return (Deferred(lambda: tuple(g for g in settled(provenance, {}) if g.status == "refuted")),)
