"""Where each result comes from: the numbered results that it cites, and its status."""

from collections.abc import Callable
from functools import lru_cache

import sympy
from sympy import Expr

from .._base.aliases import Counting
from .._formula.provenance import Citation, Deferred, Ground, Provenance, because, in_force, only
from .._model.regime import Regime

# The paper's results.
ONE_FORK = Citation("Theorem", "1.2")
ALGORITHM = Citation("Definition", "2.1")
SAME_DEGREE = Citation("Proposition", "2.11")
CUT_PATH = Citation("Definition", "3.1")
PATHS = Citation("Theorem", "3.2")
MEAN = Citation("Theorem", "3.3")
LAW = Citation("Theorem", "3.5")
STEP_MEAN = Citation("Proposition", "4.3")
STEP_LAW = Citation("Proposition", "4.6")
QUEUES = Citation("Theorem", "4.7")
FIRST_OF_FORKS = Citation("Lemma", "6.3")
APPENDIX = Citation("Appendix", "A")

# Ours.
EQUAL_NODES = Citation("Corollary", "1", "proof")
UNEQUAL_NODES = Citation("Corollary", "2", "proof")
ONE_PATH = Citation("Corollary", "3", "proof")

_PARTS = dict(zip(Regime, ("I", "II", "III"), strict=True))


def part(theorem: Citation, regime: Regime) -> Citation:
    """The part (I), (II) or (III) of a theorem of the paper, which is about this regime."""
    return theorem._replace(number=f"{theorem.number} ({_PARTS[regime]})")


CLOCK = because(
    "derived", "S adds an exponential of rate n_k for each step of degree d* ({}, {}).", PATHS, LAW
)
NO_WAIT = because("derived", "No node of V has to wait.")
NODE = because(
    "derived",
    "{} and {} for one node, with its level for d* and the clock stopped when its fork is gone.",
    MEAN,
    LAW,
)
CRITICAL_MEAN = because(
    "corrected",
    "{}, with the queue before each step where the paper has the one after.",
    part(MEAN, Regime.CRITICAL),
)
SUPERCRITICAL_LAW = because(
    "published",
    "{}. The limit law has P(X > 1) = 0, but at finite r that chance stays near 1/2.",
    part(LAW, Regime.SUPERCRITICAL),
)

# These name the corollary that applies.
CRITICAL_LAW = "The paper leaves the critical law open. It is {}."
ACTIVATION = "The paper treats only powers of the queue. For other rates this is {}."
UNEQUAL = "The paper takes all nodes of U alike. For unequal ones this is {}."
WINDOW = "The limit for beta*(d* - 1) = 1 + a/log(r), by {}."

CROSSOVER = because(
    "conjectured",
    "The crossover joins the three regimes at finite r. It is not proved; it is good near "
    "beta*(d* - 1) = 1, and poor in law from 1.5 on.",
)
ATOM = because(
    "conjectured", "The density leaves out an atom at the end of the support: see law.atoms."
)
EMPTYING = because(
    "conjectured",
    "The paper takes all nodes of U alike. Here queues run empty at different times, and what "
    "happens after the first does is not proved.",
)
NUMERICAL = because(
    "conjectured",
    "This result is numerical: it has no closed form, and comes from the forward equations. "
    "evaluate gives ten digits, and evalf as many as you ask for.",
)
BOUNDED = because(
    "conjectured",
    "With a bounded rate T stays of order 1, and its mean should tend to that of the frozen chain "
    "at the rate's limit. This is not proved.",
)
FROZEN = because(
    "derived",
    "Exact when every node of U switches on at the fixed rate g, and a node of V switches on as "
    "soon as it can and stays on. It comes from the Markov chain, not from the greedy algorithm.",
)

# Single steps.
QUEUE_LEFT = because(
    "published", "{}: the mean queue of a node of U that is still in the graph.", QUEUES
)
STEP_LAWS = {
    Regime.SUBCRITICAL: because("published", "{}.", STEP_LAW),
    Regime.CRITICAL: because("published", "{}.", APPENDIX),
    Regime.SUPERCRITICAL: because("published", "{}.", part(ONE_FORK, Regime.SUPERCRITICAL)),
}
OVERLAP = because(
    "proved",
    "{} has this for racing forks that share no node. For others, which these are or may be, it "
    "is {}.",
    APPENDIX,
    ONE_PATH,
)
GIVEN_QUEUES = because(
    "published",
    "The queues before this step are random. This is the law given them, on the scale of the mean "
    "given them.",
)
LAST_STEP = because(
    "derived", "The first supercritical step lasts until the queues are empty ({}).", ONE_FORK
)
POWER_OF_QUEUE = because(
    "corrected",
    "After a critical step the queue is random: this takes the mean of its power, where the paper "
    "takes the power of its mean.",
)
FIRST_F_PRIME = because(
    "corrected", "The paper has gamma_U in f'_1 where it needs gamma_U^(beta*(d_1 - 1))."
)
STEP_OF_ACTIVATION = because(
    "conjectured",
    "The paper has single steps for powers of the queue only. For other rates they are not proved.",
)


def proved(text: str, corollary: Citation, along_a_path: bool) -> Provenance:
    """A result of our proof. Given a path, it is the corollary on paths that applies."""
    return because("proved", text, ONE_PATH if along_a_path else corollary)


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
        text = f"Nodes with the same fork {how}; {effect} this value."
        return (Ground("corrected", text, differs=changed),)

    return (Deferred(decide),)


def if_refuted(provenance: Provenance) -> Provenance:
    """Those of the grounds that refute a result."""
    return (Deferred(lambda: tuple(g for g in in_force(provenance, {}) if g.status == "refuted")),)
