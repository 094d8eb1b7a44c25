"""The derivation along one path: its steps, and then the convolution or the recursion."""

from itertools import islice

import sympy

from ... import symbols
from ..._analysis.path import Path, forks_in_turn
from ..._base.aliases import BetaLike
from ..._formula.formula import Formula
from ..._formula.nodes import tidy
from ..._formula.parts import DELTA, KAPPA, Part
from ..._formula.typeset import escape
from ..._theory import steps as theory
from ..._theory.clocks import Stages
from . import figures, subjects
from .race import T
from .tables import number
from .writer import Equation, Writer, counted, equation, listing, nodes, stated

_MOST_STEPS = 6
_MOST_SLOW = 4


def steps(out: Writer, path: Path, followed: bool) -> None:
    """The graph at each of the first steps, with d_k and n_k. ``followed`` adds the probability."""
    out.paragraph(
        "Step~$k$ finds the graph $G_k$, in which $n_k$ forks have the least degree $d_k$."
    )
    try:
        out.say(figures.shrinking(path, out.room, most=_MOST_STEPS), "The bold fork completes.")
    except ValueError:
        out.say("The graph is too large to draw.")
    for k, (v, fork) in enumerate(islice(forks_in_turn(path), _MOST_STEPS), 1):
        removed = f"removes {nodes(fork)}" if fork else "has no neighbour left"
        out.say(
            f"Step~{k} has $d_{{{k}}} = {path.degrees[k - 1]}$ and "
            f"$n_{{{k}}} = {path.choices[k - 1]}$, and {escape.name(v)} {removed}."
        )
    if (more := len(path.order) - _MOST_STEPS) > 0:
        out.say(
            f"We leave out the last {counted(more, 'step')}." if more > 1 else "One step follows."
        )
    if followed:
        twins = sympy.prod(path.choices) * path.probability != 1
        out.say(
            r"The probability of $A_a$ tends to the product of the $1/n_k$ (Theorem~3.2)"
            + ", divided at each step by the number of nodes that share the chosen fork" * twins
            + f", which is {number(path.probability, 20)}."
        )
    else:
        out.say("The network follows the path up to its first supercritical step (Definition~3.1).")


def subcritical(out: Writer, path: Path, beta: BetaLike) -> None:
    """The sum of the means of the slowest steps, and the convolution of their laws."""
    slow = _slowest(out, path)
    first, mean = slow[:_MOST_SLOW], path.mean(beta)
    out.show(
        r"The queues stay near $\gamma_U r$. The first of $n_k$ forks is $n_k$ times as fast as "
        r"one, so by Proposition~4.3~(I) the time $\bar\tau_k$ of such a step has the mean",
        *(stated(path.nucleation_mean(k, beta)) for k in first),
    )
    rest = "The others go the same way." * (first != slow)
    total = "These add up" if slow[1:] else "That gives the mean"
    out.show(
        f"{rest} {total}, by Theorem~3.3~(I){', to' * bool(slow[1:]) or ':'}",
        stated(mean),
        otherwise=f"{rest} Their sum, the mean of Theorem~3.3~(I), is too long to print.",
    )
    out.say(
        "In units of the mean time of one fork, these steps take independent exponential times of "
        "rates $n_k$ (Proposition~4.6)."
    )
    out.show(
        "So the density $p_k$ of the time up to step~$k$ follows by convolution:",
        *_convolutions(path, first),
    )
    out.say("We leave out the later ones." * (first != slow))
    out.show(
        "The last is the density of the clock $S$. By Theorem~3.5~(I), "
        rf"${subjects.scaled(mean)}$ tends in law to $S/\mathrm{{E}}[S]$, so that",
        stated(path.law(beta).sf()),
        otherwise="The law of Theorem~3.5~(I) is too long to print.",
    )


def critical(out: Writer, path: Path, beta: BetaLike) -> None:
    """The recursion for f′_k and γ_U^(k)."""
    slow = _slowest(out, path)
    first, mean = slow[:_MOST_SLOW], path.mean(beta)
    out.say(
        r"Such a step takes the mean time $f'_k r$, during which the queues fall at the speed "
        r"$c - \rho_U$, to a mean of $\gamma_U^{(k)} r$. The other steps leave them as they are."
    )
    equations, queue = list[Equation](), symbols.gamma_U
    for k in first:
        time, left = theory.critical_time(queue, path.choices[k - 1]), theory.f_prime(k)
        equations += [stated(path.f_prime(k), time), stated(path.gamma(k), queue - DELTA * left)]
        queue = Part(f"gamma_{k}", positive=True)
    out.show("By Proposition~4.3~(II) and Theorem~4.7~(II),", *equations, most=2)
    last = Part(f"gamma_{slow[-1]}", positive=True)
    if first == slow:
        intro, total = "", symbols.r * sympy.Add(*map(theory.f_prime, slow))
    else:
        intro = "We leave out the later steps. The sum of the $f'_k$ telescopes."
        total = (symbols.gamma_U - last) * symbols.r / DELTA
    intro += " By Theorem~3.3~(II),"
    if not out.show(intro, stated(mean, total)):
        out.show(intro, equation(total, of=mean))
    out.say(
        r"Each $f'_k$ uses the queue before its step, where that theorem has the one after it.",
        r"Write $\kappa = \theta/(c - \rho_U)$, let $S$ be a sum of independent exponentials with "
        r"those rates $n_k$, and let $C$ be the mean of $1 - e^{-S/\kappa}$.",
    )
    out.know(KAPPA)
    critical_law(out, path.law(beta).sf(), r"$\mathrm{P}(S > -\kappa\log(1 - Cx))$", True)


def critical_law(out: Writer, tail: Formula, general: str, whole: bool) -> None:
    """The critical law, as ``general`` gives it from the clock, and if ``whole`` written out."""
    if tail.status == "conjectured":
        intro = (
            r"Borst et al.\ leave the law open. This change of time suggests, without proof, that"
        )
    else:
        intro = (
            "For one fork, Theorem~1.2~(II) shows that" * (tail.status != "refuted") or "Likewise"
        )
    intro += f" the limit law has the tail {general} for $0 \\le x < 1/C$"
    if not (whole and out.show(f"{intro}:", stated(tail), most=0.5)):
        out.say(f"{intro}.")


def _slowest(out: Writer, path: Path) -> list[int]:
    slow = [k for k, d in enumerate(path.degrees, 1) if d == path.d_star]
    which = f"step~{slow[0]}" if len(slow) == 1 else f"steps~{listing(map(str, slow))}"
    if len(slow) < len(path.order):
        out.say(f"Only {which}, of degree $d^*$, count{'s' * (not slow[1:])} in the leading term.")
    else:
        out.say("Every step has the degree $d^*$.")
    return slow


def _convolutions(path: Path, slow: list[int]) -> list[Equation]:
    rates, equations = [path.choices[k - 1] for k in slow], []
    for i, k in enumerate(slow):
        sides = [f"p_{{{k}}}(t)"]
        if i:
            n = rates[i] if rates[i] > 1 else ""
            sides.append(rf"{n}\int_0^t p_{{{slow[i - 1]}}}(u)e^{{-{n}(t - u)}}\,\mathrm{{d}}u")
        equations.append(equation(*sides, tidy(Stages(rates[: i + 1]).pdf(T))))
    return equations
