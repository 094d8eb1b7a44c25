"""The derivation for unequal nodes: a weighted race, or the times at which queues run empty."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import sympy
from sympy import Expr

from ... import symbols
from ..._analysis.barriers import Barriers
from ..._analysis.unequal import UnequalPath, UnequalTime, barriers_of, race_along
from ..._base.aliases import BetaLike, PerNode
from ..._base.errors import NoFormula
from ..._formula.nodes import Ratio
from ..._formula.parts import KAPPA, Part, grouped
from ..._formula.typeset import escape
from ..._theory.regime import Regime
from . import subjects
from .states import MOST_FORKS, States, going_first
from .writer import Equation, Writer, conditions, counted, equation, listing, math, stated

_MOST_LISTED = 8
_LETTERS = "g h i s t u L kappa lambda"  # that the text has a use for


def derive(
    out: Writer,
    subject: UnequalTime | UnequalPath,
    regimes: Sequence[BetaLike | PerNode],
    result: bool = True,
) -> None:
    """All that follows the opening. Without ``result`` it stops short of the final formulas."""
    subjects.check_letters(subject, _LETTERS)
    out.paragraph(
        r"Borst et al.\ take all nodes of $U$ alike, so what follows is new and is not proved. "
        "A fork completes when its last active node switches off. If each of its nodes $u$ "
        r"switches on at a high rate $g_u$, that happens at rate $\sum_u g_u/\prod_u g_u$, as in "
        r"Theorem~1.2. This is of order $r^{-h}$, where the \emph{barrier} $h$ is the sum of the "
        "exponents of the fork less the largest. The algorithm takes a fork of least barrier, in "
        "proportion to its rate, and nodes with the same fork count once."
    )
    for beta in regimes:
        try:
            _regime(out, subject, beta, result)
        except NoFormula:
            if len(regimes) == 1:
                raise
            out.paragraph(f"No formula is known in the {beta} regime.")


def _regime(
    out: Writer, subject: UnequalTime | UnequalPath, beta: BetaLike | PerNode, result: bool
) -> None:
    mean = subject.mean(beta)
    network, _, steps = (
        race_along(subject) if isinstance(subject, UnequalPath) else (subject, 0, None)
    )
    at = barriers_of(network, beta)
    if not at.waits:
        out.show("No waiting is needed, so", stated(mean))
        return
    given = listing(conditions(mean))
    out.paragraph(
        f"{f'For {given}, the' if given else 'The'} highest barrier on the way is "
        f"$h = {math(at.barrier)}$, and the regime is {at.regime.value}."
    )
    general = None
    if at.regime == Regime.SUBCRITICAL or (at.regime == Regime.CRITICAL and at.together):
        general = _race(out, at, steps)
    else:
        _emptying(out, at)
    if general is None and result:
        out.show("So", stated(mean), otherwise="The result is too long to print.")
    elif general is not None and not (result and out.show("So", stated(mean, general), most=0.3)):
        out.show("So", equation(general, of=mean))


def _race(out: Writer, at: Barriers, steps: list[list[Expr]] | None) -> Expr | None:
    """The equations of the weighted race. Returns the mean in terms of their unknowns."""
    critical, weighing = at.regime == Regime.CRITICAL, at.weighing
    out.say(
        "Forks with a lower barrier go at once, and those with a higher one wait. We measure time "
        f"on a clock whose unit, at the start, is ${math(weighing.unit)}$."
    )
    if critical:
        out.say(
            f"All queues run empty at the time ${math(at.together * symbols.r)}$ and fall in "
            "proportion, so the forks keep their rates on a clock that speeds up as they fall. "
            "As in Theorem~3.3~(II), with the queue before each step where it has the one after, "
            r"the queues have lost the share $1 - e^{-S/\kappa}$ when the race ends at the clock "
            rf"time $S$. Here $\kappa = {math(grouped(at.kappa()))}$."
        )
        out.know(KAPPA)
        value = r"$L_{i}$ be the mean of $e^{-S/\kappa}$"
    else:
        out.say("The queues hardly change, so it keeps that speed, as in Theorem~3.3~(I).")
        value = "$t_{i}$ be the mean clock time that is left"
    rates: dict[Expr, Part] = {}

    def named(rate: Expr) -> Part:
        return rates.setdefault(rate, Part(f"lambda_{len(rates) + 1}", positive=True))

    if steps is not None:
        out.say(f"The path has {counted(len(steps), 'step')} with that barrier.")
        out.say(f"Let {value} from the $i$-th of them on.")
        moves, values = _along(out, steps), dict[int, Expr]()
    elif len(at.shell) > MOST_FORKS:
        out.say(f"The start has {counted(len(at.shell), 'fork')}, so we leave the states out.")
        return None
    else:
        out.say(
            r"A \emph{state} is what is left of the graph once all lower forks are gone. "
            f"Let {value} from state~$i$ on.",
            *going_first(at.engine.graph, at.levels.of_fork, at.level, at.target),
        )
        states = _states(at, critical)
        rate = {
            b.fork: weighing.rates[weighing.kind(at.race, b.fork)]
            for branches in states.branches.values()
            for b in branches
        }
        out.paragraph(*states.described(lambda fork: f"${math(named(rate[fork]))}$"))
        moves = {i: [(rate[b.fork], b.after) for b in bs] for i, bs in states.branches.items()}
        first = list(states.values)[:_MOST_LISTED]
        values = {i: states.values[i] for i in states.from_the_end(first)}
    equations = [_first_step(i, [(named(w), j) for w, j in m], critical) for i, m in moves.items()]
    out.show(
        "The rates are" if len(rates) > 1 else "The rate is",
        *(equation(name, rate) for rate, name in rates.items()),
        otherwise="The rates are too many to print.",
    )
    out.show(
        "By conditioning on the first fork that completes,",
        *equations,
        most=2,
        otherwise="The equations, which condition on the first fork, are too long to print.",
    )
    if values and all(value.is_Rational for value in values.values()):
        solved = [equation(_unknown(i, critical), v) for i, v in values.items()]
        out.show("From the end back, these give", *solved, most=0.5)
    start = _unknown(1, critical)
    return (1 - start) * at.together * symbols.r if critical else start * weighing.unit


def _states(at: Barriers, critical: bool) -> States[Expr]:
    def value(state: int) -> Expr:
        clock = at.clock_from(state)
        return clock.laplace(1 / at.kappa()) if critical else clock.mean

    return States(at.engine.graph, at.race, list(at.shell), at.target, value, False)


def _along(out: Writer, steps: list[list[Expr]]) -> dict[int, list[tuple[Expr, int]]]:
    out.say("We leave out the later ones." * (len(steps) > _MOST_LISTED))
    first = enumerate(steps[:_MOST_LISTED], 1)
    return {i: [(rate, (i + 1) * (i < len(steps))) for rate in rates] for i, rates in first}


def _first_step(state: int, moves: list[tuple[Part, int]], critical: bool) -> Equation:
    onward = sympy.Add(*(rate * _unknown(after, critical) for rate, after in moves))
    total = sympy.Add(*(rate for rate, _ in moves))
    value = Ratio(onward, total + 1 / KAPPA) if critical else Ratio(1 + onward, total)
    return equation(_unknown(state, critical), value)


def _unknown(state: int, critical: bool) -> Expr:
    if not state:
        return sympy.S(int(critical))
    return Part(f"{'L' if critical else 't'}_{state}", positive=True)


def _emptying(out: Writer, at: Barriers) -> None:
    out.say(
        "The queue of a node $u$ runs empty at the time $s_u r$, where $s_u$ is its initial length "
        "over $r$, divided by the net speed at which it drains. From then on its exponent counts "
        "as $0$."
    )
    if at.together is not None:
        out.say(
            f"Here $s_u = {math(at.together)}$ at every node that matters. The queues run empty "
            "before the slowest fork completes, as in Theorem~3.3~(III)."
        )
        return
    times = list(_times(at))
    out.show("Here", *times[:_MOST_LISTED], stop="," if times[_MOST_LISTED:] else ".")
    out.say("and so on." * bool(times[_MOST_LISTED:]))
    if at.is_numerical:
        out.say(
            "Between these times the forks of barrier $1$ race, at rates that grow as the queues "
            "fall, and lower forks go at once. This is a Markov chain in the time over $r$. Its "
            "forward equations have no closed solution, and we solve them numerically."
        )
    else:
        out.say(
            "No fork completes on this scale until its barrier has dropped below $1$. So the wait "
            "ends at the first of these times at which all barriers on the way are below $1$."
        )


def _times(at: Barriers) -> Iterator[Equation]:
    names = defaultdict(list)
    for u in sorted({u for fork in at.reach.values() for u in fork}):
        names[at.parameters.times[u]].append(f"s_{{{escape.subscript(at.engine.graph.U[u])}}}")
    for time, same in names.items():
        for i in range(0, len(same), _MOST_LISTED):
            yield equation(*same[i : i + _MOST_LISTED], grouped(time))
