"""The clock of a graph or a node, from one differential equation for each state of its race."""

from collections.abc import Iterator

import sympy
from sympy import Expr

from ..._analysis.engine import Engine
from ..._base.budget import Meter
from ..._clock import phases
from ..._clock.expsum import ExpSum
from ..._clock.solve import clock_cdf
from ..._formula.nodes import Series, Table, Terms
from ..._formula.parts import Part
from ..._formula.text import ordered_terms
from ..._greedy.race import Race
from .states import MOST_FORKS, States, going_first
from .writer import Equation, Writer, counted, equation

#: The time on the clock.
T = Part("t", positive=True)

_MOST_TERMS, _MOST_SOLUTIONS = 6, 10


def solve(out: Writer, engine: Engine, target: int | None, d: int) -> None:
    """Write the states, their equations and the solutions. F_1 is the law of the clock."""
    forks = engine.levels.shell(d) if target is None else engine.levels.component(target)
    out.paragraph(
        r"A \emph{state} is what is left of the graph once all smaller forks are gone. Let "
        "$F_{i}(t)$ be the probability that the race from state~$i$ is over by the clock time $t$. "
        "If $n$ forks race in it, the first completes at rate $n$, and each is as likely to be "
        "that one (Proposition~4.6, Lemma~6.3). So $F'_{i}$ is the sum of the $F_{j}$ of the "
        "states that they leave, less $nF_{i}$, with $F = 1$ at the end.",
        "Parts that share no node run side by side, so their $F$ multiply." * (target is None),
    )
    if len(forks) > MOST_FORKS:
        out.say(
            f"The start, state~1, has {counted(len(forks), 'fork')}, so we leave the states out."
        )
        return
    race = Race(list(forks.values()), d, engine.merge)
    own = 0 if target is None else race.masks[list(forks).index(target)]

    def cdf(state: int, meter: Meter) -> ExpSum:
        if own:
            return phases.cdf(phases.until_gone(race, own, state, phases.alike, meter), meter)
        left = [tuple(race.nodes(mask & state)) for mask in race.masks if mask & state]
        return clock_cdf(left, d, engine.merge, meter)

    with engine.briefly().meter("The states of a derivation", "") as meter:
        states = States(engine.graph, race, list(forks), target, lambda s: cdf(s, meter), not own)
    out.say(*going_first(engine.graph, engine.levels.of_fork, d, target))
    out.paragraph(*states.described())
    equations = list(_equations(states))
    out.show(
        "The equations are" if equations[1:] else "The equation is",
        *equations,
        otherwise="The equations are too long to print.",
    )
    solved = {i: cdf for i, cdf in states.values.items() if cdf.count() <= _MOST_TERMS}
    first = sorted(solved)[:_MOST_SOLUTIONS]
    shown = first and out.show(
        f"With $F_{{i}}(0) = 0${', and from the end back,' * bool(equations[1:]) or ','} we find",
        *(
            equation(f"F_{{{i}}}(t)", Series.at(Table(solved[i]), T))
            for i in states.from_the_end(first)
        ),
        most=0.5,
    )
    if not shown or set(states.written()) - set(first):
        out.say(
            f"The {'other ' * bool(shown)}solutions are sums of terms $at^je^{{-kt}}$ that are too "
            "long to print."
        )


def _equations(states: States[ExpSum]) -> Iterator[Equation]:
    for i in states.written():
        if i in states.parts:
            yield equation(f"F_{{{i}}}", sympy.Mul(*map(_F, states.parts[i])))
        else:
            after = [_F(branch.after) for branch in states.branches[i]]
            inflow = ordered_terms(sympy.Add(*after)) if len(set(after)) > 1 else [sum(after)]
            yield equation(f"F'_{{{i}}}", Terms(*inflow, -len(after) * _F(i)))


def _F(state: int) -> Expr:
    return Part(f"F_{state}", positive=True) if state else sympy.S.One
