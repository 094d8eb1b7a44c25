"""The derivation along one path: its steps, the convolution of their laws, and the recursion."""

import sympy
from sympy import Expr

from ... import symbols
from ..._analysis.case import Case
from ..._analysis.signature import Signature
from ..._base.aliases import Data
from ..._base.errors import NoFormula
from ..._formula.formula import formula
from ..._formula.nodes import tidy
from ..._formula.parts import DELTA, Part
from ..._theory import sources, steps as theory
from ..._theory.clocks import Stages
from . import figures, passages, race, tables
from .subjects import Topic
from .words import counted, listing, number
from .writer import Equation, Writer, equation, stated

_MOST_STEPS, _MOST_SLOW = 6, 4


def steps(out: Writer, topic: Topic) -> None:
    """The graph at each of the first steps, or a table of them if it is too large to draw."""
    order, pairs = topic.wait.target.order or (), topic.wait.target.pairs
    options: Data = {"most": _MOST_STEPS, "names": out.changes}
    if out.once("shrinking", pairs is None):
        race_in_it = ", in which $n_k$ forks have the least degree $d_k$" if pairs else ""
        out.say(f"Step~$k$ finds the graph $G_k${race_in_it}.")
    try:
        picture = figures.shrinking(topic.subject, out.room, **options)
    except NoFormula:
        out.centred(tables.steps(topic.subject, out.room, **options))
        return
    out.add("In each picture, the bold fork completes." if out.once("bold") else "", picture)
    if len(order) > _MOST_STEPS:
        out.say("We leave out # more.", counted(len(order) - _MOST_STEPS, "step"))


def chance(out: Writer, topic: Topic) -> None:
    """The probability of an order, and how far the network follows it."""
    if list(topic.regimes) == ["supercritical"]:
        cited = out.cite(sources.CUT_PATH)
        out.say("The network follows the path up to its first supercritical step #.", cited)
    elif (value := formula(topic.subject.probability).expr).is_Rational:  # type: ignore[attr-defined]
        passages.tell(out, "choice")
        out.say("The probability of this path tends to #.", number(value, 20))


def clock(out: Writer, topic: Topic, case: Case) -> None:
    """The rates of the slowest steps, and the convolution of their laws."""
    passages.tell(out, "steps")
    slow = _slow(topic) or {i: sympy.Add(*rates) for i, rates in enumerate(case.steps, 1)}
    names = race.named(out, list(dict.fromkeys(list(slow.values())[:8])))
    rates = listing(f"${out.math(names.get(rate, rate))}$" for rate in slow.values())
    if topic.wait.target.pairs is None:
        which = counted(len(slow), "step")
    else:
        which = _plural("step", listing(map(str, slow)), slow)
    out.say("Here that means #, at the #.", which, _plural("rate", rates, slow))
    first = dict(list(slow.items())[:_MOST_SLOW])
    if len(slow) > 1 and all(rate.is_Rational for rate in first.values()):
        intro = out.words("The density $p_k$ of the time up to step~$k$ follows by convolution:")
        if out.show(intro, *_convolutions(out, first)) and first != slow:
            out.say("We leave out the later ones.")


def recursion(out: Writer, topic: Topic) -> None:
    """The paper's way to the critical mean, through f′_k and γ_U^(k)."""
    slow, signature = _slow(topic), Signature(topic.wait.target.pairs or ())
    equations, queue = list[Equation](), symbols.gamma_U
    for k, choices in list(slow.items())[:_MOST_SLOW]:
        time, left = theory.critical_time(queue, choices), queue - DELTA * theory.f_prime(k)
        equations += [stated(signature.f_prime(k), time), stated(signature.gamma(k), left)]
        queue = Part(f"gamma_{k}", positive=True)
    intro = out.words(
        r"Step by step, the mean is the sum of the times $f'_k r$, each of which leaves a mean "
        r"queue of $\gamma_U^{(k)} r$ #:",
        out.cite(sources.QUEUES),
    )
    if out.show(intro, *equations, most=2) and len(slow) > _MOST_SLOW:
        out.say("We leave out the later steps.")


def _slow(topic: Topic) -> dict[int, Expr]:
    """The n_k of each step of the largest degree, for equal nodes."""
    pairs = enumerate(topic.wait.target.pairs or (), 1)
    return {k: sympy.S(n) for k, (d, n) in pairs if d == topic.wait.degree}


def _plural(noun: str, words: str, items: dict[int, Expr]) -> str:
    return f"{noun}s~{words}" if len(items) > 1 else f"{noun}~{words}"


def _convolutions(out: Writer, rates: dict[int, Expr]) -> list[Equation]:
    places, equations, u = list(rates), [], Part("u", positive=True)
    for i, (k, rate) in enumerate(rates.items()):
        sides = [out.names.applied(f"p_{{{k}}}(t)")]
        if i:
            before = out.names.applied(rf"\int_0^t p_{{{places[i - 1]}}}(u)")
            kernel = out.math(rate * sympy.exp(sympy.Mul(-rate, race.T - u, evaluate=False)))
            sides.append(rf"{before} \cdot {kernel}\,\mathrm{{d}}{out.math(u)}")
        equations.append(equation(*sides, tidy(Stages(list(rates.values())[: i + 1]).pdf(race.T))))
    return equations
