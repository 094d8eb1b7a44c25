"""The paper's claims that one graph can decide, each set against a separate computation.

A check returns a sentence on what it covered, or raises :class:`Failed` or :class:`NotRun`.
Formulas are compared in exact arithmetic, at values of the parameters with no special relation.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import sympy

from .. import symbols
from .._analysis.signature import Signature
from .._base.errors import TooLarge
from .._base.numbers import digits
from .._graph.interference import forks_of, positions_in_V
from .._theory.regime import Regime
from . import orders
from .integrals import mass_and_mean

_R = sympy.Rational
VALUES = {"B": _R(11, 7), "c": _R(13, 5), "rho_U": _R(2, 3), "gamma_U": _R(9, 4), "r": _R(289)}
_QUEUE, _DELTA = VALUES["gamma_U"] * VALUES["r"], VALUES["c"] - VALUES["rho_U"]
_UNITS_PER_FORMULA = 2000


class Failed(Exception):
    """The claim is false. The witness holds what shows it."""

    def __init__(self, reason: str, **witness: Any) -> None:
        super().__init__(reason)
        self.witness = witness


class NotRun(Exception):
    """The claim says nothing about this graph."""


class Subject:
    """The analysis on trial, and the work that several checks share."""

    def __init__(self, analysis: Any, budget: float) -> None:
        self.analysis, self.graph, self.d_star = analysis, analysis.graph, analysis.d_star
        self._budget = budget

    def afford(self, units: float, task: str) -> None:
        """Raise :class:`TooLarge` if this much work would pass the budget."""
        if units > self._budget:
            raise TooLarge(f"{task} needs more work than the budget of {self._budget:,.0f} allows.")

    def names(self, order: list[int]) -> tuple[Any, ...]:
        """The nodes of V at these positions."""
        return tuple(self.graph.V[v] for v in order)

    def signatures(self) -> dict[Signature, sympy.Rational]:
        """The signatures of all admissible paths. A refusal is remembered too."""
        if isinstance(self._signatures, str):
            raise TooLarge(self._signatures)
        return self._signatures

    @cached_property
    def _signatures(self) -> dict[Signature, sympy.Rational] | str:
        try:
            return self.analysis.signatures()
        except TooLarge as error:
            return str(error)

    def kinds(self, formulas: Callable[[Signature], int]) -> dict[Signature, sympy.Rational]:
        """One signature for each sequence of leading steps, with the chance of that sequence."""
        first: dict[Any, Signature] = {}
        chances: Counter[Any] = Counter()
        for signature, probability in self.signatures().items():
            leading = tuple(pair for pair in signature if pair[0] == signature.d_star)
            chances[first.setdefault(leading, signature)] += probability
        work = sum(formulas(s) * (_UNITS_PER_FORMULA + 100 * len(s)) for s in chances)
        self.afford(work, "Going through the formulas of every path")
        return dict(chances)

    def regimes(self) -> dict[Regime, sympy.Rational]:
        """A β in each regime that the graph has."""
        if self.d_star == 0:
            raise NotRun("The graph has no edge, so the transition takes no time.")
        if self.d_star == 1:
            return {Regime.SUBCRITICAL: _R(1, 2)}
        return {regime: _R(k, 2 * (self.d_star - 1)) for k, regime in enumerate(Regime, 1)}


def every_order(subject: Subject) -> str:
    """Lemma 2.9, with the degree of the node whose turn it is."""
    if subject.d_star == 0:
        raise NotRun("With d* = 0 there is nothing to claim.")
    forks = forks_of(subject.graph)
    order = orders.order_within(forks, subject.d_star - 1)
    if len(order) == len(forks):
        raise Failed(
            f"In this order every node has fewer than d* = {subject.d_star} neighbours left.",
            order=subject.names(order),
        )
    return "All orders of V."


def greediness(subject: Subject) -> str:
    """Prop 2.10: the power of r in the mean along each path, against the best of all orders."""
    beta = subject.regimes()[Regime.SUBCRITICAL]
    degree, order = orders.best_order(forks_of(subject.graph))
    for signature in subject.kinds(lambda _: 1):
        mean = signature.mean(beta).expr
        power = sympy.cancel(symbols.r * mean.diff(symbols.r) / mean)
        if power != beta * (degree - 1):
            raise Failed(
                f"At beta = {beta} the mean along a path grows as r^({power}), and along the best "
                f"order as r^({beta * (degree - 1)}).",
                signature=signature,
                order=subject.names(order),
            )
    return "All admissible paths, against all orders of V."


def consistency(subject: Subject) -> str:
    """Prop 2.11."""
    for signature in (signatures := subject.signatures()):
        if signature.d_star != subject.d_star:
            raise Failed(
                f"A path has largest degree {signature.d_star}, but d* = {subject.d_star}.",
                signature=signature,
            )
    return f"All admissible paths, in {_counted(len(signatures), 'signature')}."


def probabilities(subject: Subject) -> str:
    """Thm 3.2: each listed path is replayed by Def 2.1. A total of 1 shows that none is missing."""
    analysis, graph = subject.analysis, subject.graph
    count, size = analysis.count_paths(), len(graph.V)
    each = 100 + size * (30 + size + graph.number_of_edges() // 10)
    subject.afford(count * each, "Replaying every path")
    found: dict[Any, Fraction] = {}
    for path in analysis.paths():
        order = [positions_in_V(graph)[v] for v in path.order]
        chance = orders.chance(forks_of(graph), order, twins_once=analysis.counting == "forks")
        if path.order in found:
            raise Failed("A path is listed twice.", order=path.order)
        if not chance:
            raise Failed("A listed path is not admissible.", order=path.order)
        found[path.order] = chance
        _same(path.probability, _R(chance), "The probability of a path", order=path.order)
    _same(_R(sum(found.values())), 1, "The sum of the probabilities")
    _same(count, len(found), "The number of paths")
    return f"{_counted(count, 'path')}."


def average(subject: Subject) -> str:
    """Thm 3.2 (ii): the graph's formulas list no path, and must equal the sum over all of them."""
    regimes, kinds = subject.regimes(), subject.kinds(lambda _: 3)
    for regime, beta in regimes.items():
        total = sympy.Add(*(p * _at(s.mean(beta)) for s, p in kinds.items()))
        _same(_at(subject.analysis.mean(beta)), total, f"The {regime} mean", beta=beta, **VALUES)
    return f"All admissible paths, in {_counted(len(regimes), 'regime')}."


def complete_graph(subject: Subject) -> str:
    """Thm 1.2, whose formulas are written out again here."""
    regimes, forks = subject.regimes(), set(forks_of(subject.graph)) - {()}
    if len(forks) > 1:
        raise NotRun("The graph is not complete bipartite.")
    d, x = len(forks.pop()), _R(5, 7)
    for regime, beta in regimes.items():
        if regime == Regime.SUBCRITICAL:
            mean, tail = _QUEUE ** (beta * (d - 1)) / _theta(d), sympy.exp(-x)
        elif regime == Regime.CRITICAL:
            C = _DELTA / (_theta(d) + _DELTA)
            mean, tail = C * _QUEUE / _DELTA, sympy.Pow(1 - C * x, (1 - C) / C, evaluate=False)
        else:
            mean, tail = _QUEUE / _DELTA, sympy.S.One
        where = {"beta": beta, **VALUES}
        _same(_at(subject.analysis.mean(beta)), mean, f"The {regime} mean", **where)
        value = subject.analysis.law(beta).sf().evaluate(x=x, **VALUES)
        if abs(value - (expected := float(tail.evalf(30)))) > 1e-12:
            _same(value, expected, f"The {regime} P(T/E[T] > x)", x=x, **where)
    return f"The mean and the law, in {_counted(len(regimes), 'regime')}."


def recursion(subject: Subject) -> str:
    """Thm 4.7 (II), run step by step, against both forms of the formulas."""
    if subject.d_star < 2:
        raise NotRun(f"With d* = {subject.d_star} there is no critical regime.")
    for signature in subject.kinds(lambda s: s.multiplicity * (4 + s.multiplicity) + 2):
        for name, formula, expected in _recursion_values(signature):
            _same(_at(formula), expected, name, signature=signature, **VALUES)
    return "The critical steps of all admissible paths, in both forms."


def _recursion_values(signature: Signature) -> Iterator[tuple[str, Any, sympy.Rational]]:
    for form in ("product", "recursive"):
        gamma, total = VALUES["gamma_U"], sympy.S.Zero
        for k, (d, n) in enumerate(signature, 1):
            if d == signature.d_star:
                f_prime = gamma / (n * _theta(d) + _DELTA)
                gamma, total = gamma - _DELTA * f_prime, total + f_prime
                yield f"f'_{k} ({form})", signature.f_prime(k, form=form), f_prime
                yield f"gamma_U^({k}) ({form})", signature.gamma(k, form=form), gamma
        mean = signature.mean(Regime.CRITICAL, form=form)
        yield f"The critical mean ({form})", mean, total * VALUES["r"]


def normalisation(subject: Subject) -> str:
    """Thm 3.5, and the conjectured critical law: each density has mass 1 and mean 1."""
    regimes = subject.regimes()
    terms = len(sympy.Add.make_args(subject.analysis.clock.sf().expr))
    subject.afford(terms * (10 * _UNITS_PER_FORMULA + 100 * terms), "Integrating the densities")
    for regime, beta in regimes.items():
        law = subject.analysis.law(beta).subs(VALUES)
        density = law.pdf().expr
        if regime == Regime.SUPERCRITICAL:
            _same(density, sympy.DiracDelta(symbols.x - 1), "The supercritical density", beta=beta)
            continue
        mass, mean = mass_and_mean(density, law.support.sup)
        _same(mass, 1, f"The mass of the {regime} density", beta=beta, **VALUES)
        _same(mean, 1, f"The mean of the {regime} density", beta=beta, **VALUES)
    return f"Exact integrals, in {_counted(len(regimes), 'regime')}."


def frozen_chain(subject: Subject) -> str:
    """Thm 3.3 (I), against the Markov chain of the network with frozen queues."""
    beta = subject.regimes()[Regime.SUBCRITICAL]
    above, below = sympy.fraction(subject.analysis.frozen_mean().expr)
    top, bottom = sympy.Poly(above, symbols.g), sympy.Poly(below, symbols.g)
    power, factor = top.degree() - bottom.degree(), top.LC() / bottom.LC()
    expected = factor * VALUES["B"] ** power * _QUEUE ** (beta * power)
    leading = factor * symbols.g**power
    mean = _at(subject.analysis.mean(beta))
    _same(mean, expected, "The subcritical mean", leading_term=leading, beta=beta, **VALUES)
    return f"The chain's leading term is {leading}."


class Claim(NamedTuple):
    """A claim's short name, its place in the paper, what it says, and its check."""

    name: str
    source: str
    statement: str
    check: Callable[[Subject], str]


CLAIMS = (
    Claim(
        "orders",
        "Lemma 2.9, corrected",
        "In every order of V, some node has at least d* neighbours left at its turn.",
        every_order,
    ),
    Claim(
        "greediness",
        "Prop 2.10",
        "Along an admissible path, the mean has the least possible power of r.",
        greediness,
    ),
    Claim("consistency", "Prop 2.11", "All admissible paths have the same d*.", consistency),
    Claim(
        "probabilities",
        "Thm 3.2",
        "Each path has the probability that the algorithm gives it, and these add up to 1.",
        probabilities,
    ),
    Claim(
        "average", "Thm 3.2", "The graph's mean is the average of the means of its paths.", average
    ),
    Claim(
        "complete",
        "Thm 1.2",
        "On a complete bipartite graph, the mean and the law are those of one fork.",
        complete_graph,
    ),
    Claim(
        "recursion",
        "Thm 4.7",
        "The queues and the times of the critical steps follow the recursion.",
        recursion,
    ),
    Claim("normalisation", "Thm 3.5", "Each law of T/E[T] has mass 1 and mean 1.", normalisation),
    Claim(
        "frozen",
        "Thm 3.3 (I)",
        "The subcritical mean is the leading term of the Markov chain with frozen queues.",
        frozen_chain,
    ),
)


def _same(value: Any, expected: Any, what: str, /, **where: Any) -> None:
    if value != expected:
        raise Failed(f"{what} is not as expected.", value=value, expected=expected, **where)


def _at(formula: Any) -> sympy.Expr:
    return formula.subs(VALUES).expr


def _theta(d: int) -> sympy.Rational:
    return d / VALUES["B"] ** (d - 1)


def _counted(count: int, noun: str) -> str:
    return f"{digits(count)} {noun}{'' if count == 1 else 's'}"
