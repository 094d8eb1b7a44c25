"""What a document says once, whatever its subjects: the model, its terms and the method."""

from collections.abc import Sequence

from ..._formula.provenance import Citation
from ..._model.regime import Regime
from ..._theory import sources
from ..._theory.sources import part
from .writer import Writer

AUTHORS = "Borst, den Hollander, Nardi and Sfragara"
TITLE = "Wireless random-access networks with bipartite interference graphs"

#: Each passage, with the results that it cites at each #.
_PASSAGES: dict[str, tuple[str, *tuple[Sequence[Citation], ...]]] = {
    "dynamics": (
        r"The nodes of a network form a bipartite graph $G$ with the sides $U$ and $V$. An active "
        r"node drains its queue at speed $c$, and switches off at rate $1$. An inactive one with "
        r"no active neighbour switches on at a rate that grows with its queue $Q$. Poisson packets "
        r"of exponential size bring work at the mean rates $\rho_U$ and $\rho_V$, and the queues "
        r"start at $\gamma_U r$ and $\gamma_V r$.",
    ),
    "time": (r"At first $U$ is active, and $T$ is the time until all of $V$ is active.",),
    "hypotheses": (
        r"We keep all parameters but $r$ fixed, and assume that $\rho_U < c$, $\rho_V < c$ and "
        r"${\gamma_U/(c - \rho_U)} < {\gamma_V/(c - \rho_V)}$.",
    ),
    "powers": (
        r"Nodes switch on at the rates $BQ^{\beta}$ in $U$ and $B'Q^{\beta'}$ in $V$, with "
        r"$\beta' > \beta + 1$.",
    ),
    "activation": (
        r"An \emph{activation function} $g(Q)$ is a rate at which the nodes of $U$ switch on that "
        r"is continuous, non-decreasing and regularly varying. Where one is given, we assume of "
        r"the rate $g_V$ in $V$ that ${rg(r)/g_V(\varepsilon r)} \to 0$ for every "
        r"$\varepsilon > 0$.",
    ),
    "every node": (
        "Where the nodes of $U$ have parameters of their own, the hypotheses are to hold at each.",
    ),
    "fork": (
        r"The \emph{fork} of a node of $V$ is the set of its neighbours that are still in the "
        r"graph, and its \emph{degree} is their number. It \emph{completes} when all of them are "
        "off at once.",
    ),
    "greedy": (
        "With high probability the network follows the greedy algorithm, which removes a node of "
        "least degree with its fork until none is left #. The largest degree that it meets, the "
        r"\emph{maximum least degree} $d^*$, is the same on every path #.",
        (sources.ALGORITHM, sources.PATHS),
        (sources.SAME_DEGREE,),
    ),
    "regimes": (
        r"The regime is \emph{subcritical}, \emph{critical} or \emph{supercritical} as "
        r"$\beta(d^* - 1)$ is below, at or above $1$.",
    ),
    "regimes of g": (
        r"The regime is then subcritical, critical or supercritical as $g(Q)^{d^* - 1}/Q$ tends to "
        "$0$, to a positive number or to infinity.",
    ),
    "barrier": (
        r"Where each node has its own exponent, the \emph{barrier} of a fork is the sum of its "
        "exponents less the largest. The network then removes a node of least barrier with its "
        "fork, until none is left. The regime is subcritical, critical or supercritical as the "
        "highest barrier $h$ on the way is below, at or above $1$.",
    ),
    "level": (
        r"The \emph{level} of a node of $V$ is the largest degree that the greedy algorithm meets "
        "up to its step. For the wait of that node, it takes the place of $d^*$.",
    ),
    "event": (
        r"We write $\mathcal{E}(a^*)$ for the event that the network follows the algorithm.",
    ),
    "cut": (
        r"A mean is \emph{cut} if it is that of $\min(T, Kr)$, for a constant $K$ between "
        r"${\gamma_U/(c - \rho_U)}$ and ${\gamma_V/(c - \rho_V)}$.",
    ),
    "clock": (
        r"If its nodes switch on at a high rate $g$, a fork of degree $d^*$ completes at the rate "
        r"$d^*g^{1 - d^*}$ #. We measure time on a \emph{clock} that runs at this speed. On it, "
        r"such forks \emph{race} at rate $1$, smaller ones complete at once, and larger ones wait. "
        "Let $S$ be the clock time at which all of $V$ is active.",
        (sources.ONE_FORK,),
    ),
    "weights": (
        r"A fork whose nodes $u$ switch on at high rates $g_u$ completes at the rate "
        r"$\sum_u g_u/\prod_u g_u$, since any of them can be the last to switch off. So unequal "
        "forks race at rates in these proportions.",
    ),
    "clock of barriers": (
        r"The forks of barrier $h$ \emph{race}, lower ones complete at once, and higher ones wait. "
        r"We measure time on a \emph{clock} on which their rates are constant, and let $S$ be the "
        "clock time at which all of $V$ is active.",
    ),
    "states": (
        r"A \emph{state} is what is left of the graph once all quicker forks are gone. Let "
        "$F_i(t)$ be the probability that the race from state~$i$ is over by the clock time $t$, "
        "so that $F_i(0) = 0$ and $F = 1$ at the end. The forks race independently #, so each adds "
        "its rate times $F_j - F_i$ to $F'_i$, where $j$ is the state that it leaves. States with "
        "the same law share a number, and state~1 is the start. The table has each state "
        "beside its equation.",
        (sources.STEP_LAW, sources.FIRST_OF_FORKS),
    ),
    "parts": ("Parts that share no node run side by side, so their $F$ multiply.",),
    "choice": (
        "Each step takes a fork in proportion to its rate, and any node with that fork alike #.",
        (sources.PATHS,),
    ),
    "steps": (
        r"Along a path, the slowest steps take independent exponential times on the clock #, each "
        "at the total rate of the forks that race in it, and $S$ is their sum.",
        (sources.STEP_LAW,),
    ),
    "linear": (
        "In the subcritical regime the queues hardly change during the race, and the clock keeps "
        r"its first speed. So $T$ is a multiple of $S$ to leading order, and $T/\mathrm{E}[T]$ "
        r"tends in law to $S/\mathrm{E}[S]$ #.",
        (part(sources.MEAN, Regime.SUBCRITICAL), part(sources.LAW, Regime.SUBCRITICAL)),
    ),
    "draining": (
        "In the critical regime the queues fall linearly, and the speed of the clock is inverse to "
        r"their length. Let $\kappa$ be the time in which they would run empty, times its first "
        r"speed. The race then ends when they have lost the share $1 - e^{-S/\kappa}$. If $C$ is "
        r"the mean of that share, $\mathrm{P}(T/\mathrm{E}[T] > x)$ tends to "
        r"$\mathrm{P}(S > -\kappa\log(1 - Cx))$. The mean takes the queue before each "
        "step, where the published one # takes the one after it.",
        (part(sources.MEAN, Regime.CRITICAL),),
    ),
    "constant": (
        "In the supercritical regime the slowest forks would need far more than a time of order "
        "$r$. So the queues run empty first, and then the rest follows at once #.",
        (part(sources.MEAN, Regime.SUPERCRITICAL),),
    ),
    "emptying": (
        "The queue of a node $u$ runs empty at the time $s_u r$, where $s_u r$ is its first length "
        "divided by the net speed at which it drains. From then on its exponent counts as $0$. A "
        r"fork whose exponents, less the largest, add up to over $1$ waits, and one with a sum "
        "below $1$ completes at once.",
    ),
    "frozen": (
        "A bounded activation function is at its limit from the start, so $T$ stays of order $1$ "
        "and there is no race. We solve the linear equations for the mean in the Markov chain in "
        "which $U$ switches on at that limit, and a node of $V$ as soon as it can.",
    ),
}


def tell(out: Writer, *topics: str) -> None:
    """Write the passages on these topics that the document does not have yet."""
    for topic in filter(out.once, topics):
        template, *cited = _PASSAGES[topic]
        out.say(template, *(out.cite(*citations) for citations in cited))


def source(out: Writer) -> None:
    """Say whose model it is, unless the document has done so."""
    if out.once("source"):
        out.once("cited", "paper")
        where = rf"~\cite{{{out.keys['paper']}}}" if out.keys else rf", \emph{{{TITLE}}}"
        out.say("We use the model of ##.", AUTHORS, where)


def model(out: Writer) -> None:
    """The model, its hypotheses, and the terms that all results use."""
    source(out)
    tell(out, "dynamics", "time")
    out.paragraph()
    tell(out, "powers", "hypotheses")
    out.paragraph()
    tell(out, "fork", "greedy", "regimes", "event", "cut")
    out.paragraph()
    tell(out, "clock")
