"""How a result follows from its graph: the opening, and the step from the clock to the time."""

from collections.abc import Mapping

from sympy import Expr

from ..._analysis.analysis import Analysis, engine_of
from ..._analysis.node import NodeAnalysis, place_of
from ..._analysis.path import Path
from ..._analysis.transition import transition_of
from ..._analysis.unequal import UnequalPath, UnequalTime
from ..._base.aliases import BetaLike, PerNode
from ..._families.family import Family
from ..._formula.formula import Formula, where_of
from ..._formula.parts import DELTA, KAPPA, QUEUE, THETA, C, Part
from ..._formula.provenance import in_force
from ..._formula.typeset import escape
from ..._formula.where import Where
from ..._theory import transition as theory
from ..._theory.clocks import Stages
from ..._theory.regime import Regime
from ..summary import betas
from . import along, race, subjects, unequal
from .subjects import Subject
from .tables import number
from .writer import PAPER, Writer, conditions, equation, listing, math, stated

Equal = Analysis | NodeAnalysis | Path

ALGORITHM = (
    r"The \emph{fork} of a node of $V$ is the set of its neighbours that are still in the graph, "
    r"and its \emph{degree} is their number. A fork \emph{completes} when all of its nodes are off "
    "at once. With high probability the network follows the greedy algorithm, which removes a node "
    "of least degree with its fork until none is left (Definition~2.1, Theorem~3.2)."
)


def derivation(
    subject: Subject,
    beta: BetaLike | PerNode | None = None,
    width: float = 360,
    *,
    opening: bool = True,
) -> str:
    r"""Work out a result in prose and equations that a reader can check by hand.

    For a path it shows each step, and then the convolution or the recursion. For a graph or a node
    it shows the states of the race, with one equation for each. Each step cites its theorem, and
    says where it departs from the paper. A long derivation shows its first steps, and says what it
    leaves out.

    Parameters
    ----------
    subject
        An analysis, a node, a path, or a network of unequal nodes with its nodes and paths.
    beta
        An exponent or a regime. Without it, each regime comes in turn.
    width
        The width of the text, in points.
    opening
        Whether to say what G and T are. Turn it off where a proposition has just done so.

    Returns
    -------
    str
        Text-mode LaTeX, which needs amsmath, and tikz for a path.

    Raises
    ------
    ValueError
        For a family, whose proofs are in the manual.
    NoFormula, TooLarge
        Where ``subject.mean(beta)`` does.

    Examples
    --------
    >>> import symbolic_transition as st
    >>> text = derivation(st.analyze(st.graphs.paper_example()), "subcritical")
    >>> "F'_{1} = 2F_{2} - 2F_{1}" in text
    True
    """
    out = Writer(width)
    subject = subjects.checked(subject, "A derivation")
    if isinstance(subject, Family):
        raise ValueError(
            "A derivation follows one graph. Take a member, as in st.analyze(family.graph(n=4)), "
            "or state the family's result with st.tex.proposition."
        )
    out.say(
        *(subjects.introduced(subject, beta) if opening else ()),
        rf"We let $r \to \infty$, under the hypotheses of {PAPER}, and cite their results by "
        "number.",
        ALGORITHM,
    )
    if isinstance(subject, UnequalTime | UnequalPath):
        unequal.derive(out, subject, list(subjects.regimes(subject, beta).values()))
    else:
        speed(out, subject)
        derive(out, subject, betas(subject, beta), results=True)
    out.harmonic()
    return out.text()


def speed(out: Writer, subject: Equal) -> None:
    """Say which forks matter, and how fast they complete. This defines θ."""
    d = transition_of(subject).d
    if isinstance(subject, NodeAnalysis):
        out.say(
            f"The largest degree that it meets up to the step of {escape.name(subject.name)} is "
            f"${d}$ on every path. Borst et al.\\ treat only the whole graph, and we use "
            r"their argument with this \emph{level} in place of $d^*$."
        )
    else:
        out.say(
            f"The largest degree that it meets is the same on every path (Proposition~2.11). Here "
            rf"this maximum least \mbox{{degree is $d^* = {d}$.}}"
        )
    if d == 1:
        out.say(
            "A fork of degree $1$ completes at rate $1$, whatever the queues. The theorems that we "
            "cite assume a degree of at least $2$, but their argument covers this case."
        )
    elif d:
        power = transition_of(subject).beta(Regime.SUBCRITICAL).value * (d - 1)
        out.say(
            f"While the queues in $U$ have length $Q$, a fork of degree ${d}$ completes at rate "
            rf"$\theta Q^{{{math(-power)}}}$, where $\theta = {math(theory.theta(d))}$ "
            "(Theorem~1.2)."
        )
        out.know(THETA)


def derive(out: Writer, subject: Equal, regimes: Mapping[str, BetaLike], results: bool) -> None:
    """From the race on. Without ``results`` it stops short of formulas that stand elsewhere."""
    transition, raced = transition_of(subject), list(regimes) != [Regime.SUPERCRITICAL]
    if isinstance(subject, Path):
        along.steps(out, subject, raced)
    if transition.d == 0:
        out.show("No waiting is needed, so", stated(subject.mean()))
        return
    if raced and isinstance(subject, Path):
        out.say(_twins(subject))
    elif raced and not isinstance(subject, Path):
        _clock(out, subject)
    for regime, at in regimes.items():
        mean = subject.mean(at)
        given = listing(conditions(mean))
        out.paragraph(f"For {given} the regime is {regime}." if given else "")
        if regime == Regime.SUPERCRITICAL:
            _supercritical(out, mean, results)
        elif isinstance(subject, Path):
            (along.critical if regime == Regime.CRITICAL else along.subcritical)(out, subject, at)
        else:
            (_critical if regime == Regime.CRITICAL else _subcritical)(out, subject, at, results)


def _clock(out: Writer, subject: Analysis | NodeAnalysis) -> None:
    d, S = int(transition_of(subject).d), _clock_of(subject)
    if isinstance(subject, Analysis):
        engine, place, end = engine_of(subject), None, "all of $V$"
    else:
        (engine, place), end = place_of(subject), escape.name(subject.name)
    out.paragraph(
        f"We measure time on a clock whose speed is the rate of a fork of degree ${d}$." * (d > 1),
        f"{'On it, each such' if d > 1 else 'Each'} fork {'' if d > 1 else 'of degree $1$ '}"
        "completes at rate $1$, a "
        f"smaller one at once, and a larger one waits. Let ${math(S)}$ be the clock time at which "
        f"{end} is active.",
        _twins(subject),
    )
    race.solve(out, engine, place, d)


def _twins(subject: Equal) -> str:
    """Where the count of the forks departs from the paper."""
    grounds = in_force(transition_of(subject).twins("law"), {})
    if any(ground.status == "refuted" for ground in grounds):
        return (
            "Nodes with the same fork are counted apart, as by Borst et al. But one event frees "
            "them all, so the result below is refuted."
        )
    effect = "changes" if any(ground.differs for ground in grounds) else "may change"
    return (
        "Nodes with the same fork count once, since one event frees them all. Borst et al.\\ count "
        f"each of them, which here {effect if grounds else 'does not change'} the law of the time."
    )


def _subcritical(out: Writer, subject: Analysis | NodeAnalysis, at: BetaLike, whole: bool) -> None:
    transition, mean = transition_of(subject), subject.mean(at)
    S, area = _clock_of(subject), r"\int_0^\infty [1 - F_{1}(t)]\,\mathrm{d}t"
    average = Part(f"Mean of {S.name}", positive=True)
    clock_mean = subject.clock.mean()
    out.show(
        "The clock has the mean",
        stated(clock_mean, area),
        otherwise=f"The clock has the mean ${area}$, which is {number(clock_mean.expr)}.",
    )
    general = theory.for_equal_nodes(transition.beta(at)).mean(_Mean(average)).body
    constant = (
        r"The queues stay near $\gamma_U r$ for that long, so the clock runs at a constant speed."
    )
    intro = f"{constant * (transition.d != 1)} By Theorem~3.3~(I), averaged over the paths,"
    if not (whole and out.show(intro, stated(mean, general))):
        out.show(intro, equation(general, of=mean))
    limit = f"{math(S)}/{math(average)}"
    law = f"By Theorem~3.5~(I), averaged likewise, ${subjects.scaled(mean)}$ tends to ${limit}$"
    if not (whole and out.show(f"{law}, so that", stated(subject.law(at).sf()), most=0.5)):
        out.say(f"{law}.")


def _critical(out: Writer, subject: Analysis | NodeAnalysis, at: BetaLike, whole: bool) -> None:
    mean, tail, S = subject.mean(at), subject.law(at).sf(), math(_clock_of(subject))
    out.say(
        r"The queues fall as $Q = \gamma_U r - (c - \rho_U)t$, and the clock runs at the speed "
        rf"$\theta/Q$. So it shows ${S}$ when the queues have lost the share "
        rf"$1 - e^{{-{S}/\kappa}}$ of their length"
        + (r", where $\kappa = \theta/(c - \rho_U)$." if KAPPA not in out.defined else ".")
    )
    out.know(KAPPA)
    area = r"\kappa^{-1}\int_0^\infty e^{-t/\kappa}[1 - F_{1}(t)]\,\mathrm{d}t"
    share = Where(where_of(tail).parts[C], {KAPPA: where_of(tail).parts[KAPPA]})
    known = C in out.defined
    out.know(C)
    if known or not out.show("The mean of that share is", equation("C", area, share)):
        out.say(f"The mean of that share is $C = {area}$.")
    intro = r"The queues lose their whole length in the time ${\gamma_U r/(c - \rho_U)}$, so"
    if not (whole and out.show(intro, stated(mean, C * QUEUE / DELTA), most=0.25)):
        out.show(intro, equation(C * QUEUE / DELTA, of=mean))
    out.say(
        "This is Theorem~3.3~(II), averaged over the paths, with the queue before each step where "
        "that theorem has the one after it."
    )
    along.critical_law(out, tail, r"$1 - F_{1}(-\kappa\log(1 - Cx))$", whole)


def _supercritical(out: Writer, mean: Formula, whole: bool) -> None:
    out.say(
        "A fork of the largest degree would need far more than a time of order $r$, so the queues "
        "run empty first, and then the rest follows at once."
    )
    if whole:
        out.show("By Theorems~3.3~(III) and~3.5~(III),", stated(mean), stop=",")
        out.say(f"and ${subjects.scaled(mean)} \\to 1$ in probability.")
    else:
        out.say("This is Theorem~3.3~(III).")


def _clock_of(subject: Equal) -> Part:
    return transition_of(subject).clock_name.name


class _Mean(Stages):
    """A clock of which only the name of its mean is known."""

    def __init__(self, mean: Expr) -> None:
        self._mean = mean

    def moment(self, n: int) -> Expr:
        return self._mean
