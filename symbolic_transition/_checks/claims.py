"""The paper's claims that one graph can decide, each set against a separate computation.

A check returns a sentence on what it covered, or raises :class:`Failed` or :class:`NotRun`.
Formulas are compared in exact arithmetic, at values of the parameters with no special relation.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, NamedTuple, TypeVar

import sympy

from .. import symbols
from .._analysis.signature import Signature
from .._base.budget import metered
from .._base.errors import TooLarge
from .._base.numbers import digits, to_sympy
from .._formula.formula import Formula, where_of
from .._formula.parts import used
from .._formula.powers import replaced
from .._formula.where import plain
from .._graph.interference import forks_of, positions_in_V
from .._model.regime import Regime
from .._network.leading import Leading, leading_terms
from . import orders
from .integrals import mass_and_mean

Value = TypeVar("Value")

_R = sympy.Rational
VALUES = {"B": _R(11, 7), "c": _R(13, 5), "rho_U": _R(2, 3), "gamma_U": _R(9, 4), "r": _R(289)}
_QUEUE, _DELTA = VALUES["gamma_U"] * VALUES["r"], VALUES["c"] - VALUES["rho_U"]
_BY_SYMBOL = {getattr(symbols, name): value for name, value in VALUES.items()}
_UNITS_PER_FORMULA = 2000
_MOST_REMEMBERED = 20  # nodes of V: the formulas of larger graphs are long, and seldom come twice
_MOST_VALUES = 20_000

#: Sympy's work, kept from one graph to the next. A key holds a whole formula or a whole signature,
#: never a summary of a graph. A test that replaces a function of the package must clear it.
CACHE: dict[Hashable, Any] = {}


class Failed(Exception):
    """The claim is false. The witness holds what shows it."""

    def __init__(self, reason: str, **witness: Any) -> None:
        super().__init__(reason)
        self.witness = witness


class NotRun(Exception):
    """The claim says nothing about this graph."""


class Audit:
    """The analysis on trial, and the work that several checks share."""

    def __init__(self, analysis: Any, budget: float, progress: bool | None) -> None:
        self.analysis, self.graph, self.d_star = analysis, analysis.graph, analysis.d_star
        self.meter = partial(metered, budget, hint="", progress=progress)
        self._budget, self._means = budget, dict[sympy.Rational, sympy.Expr]()
        self._cache = CACHE if len(self.graph.V) <= _MOST_REMEMBERED else {}

    def of_formula(self, task: str, formula: Any, compute: Callable[[], Value]) -> Value:
        """Do a task whose outcome the formula decides, unless it was done for the same formula."""
        if type(formula) is not Formula:
            return compute()
        return _recall(self._cache, (task, _content(formula)), compute)

    def of_signature(self, work: Callable[..., Value], signature: Signature, *more: Any) -> Value:
        """``work(self, signature, *more)``, unless it was done for the same steps."""
        key: Any = work, type(signature), self.analysis.counting, tuple(signature), more
        return _recall(self._cache, key, partial(work, self, signature, *more))

    def at(self, formula: Any) -> sympy.Expr:
        """The formula's exact value at :data:`VALUES`."""
        return self.of_formula("value", formula, partial(_value, formula))

    def mean(self, beta: sympy.Rational) -> sympy.Expr:
        """The graph's mean at :data:`VALUES`, found as a user would find it."""
        if beta not in self._means:
            mean = self.analysis.mean(beta)
            self._means[beta] = self.of_formula("subs", mean, lambda: mean.subs(VALUES).expr)
        return self._means[beta]

    def afford(self, units: float, task: str) -> None:
        """Raise :class:`TooLarge` if this much work would pass the budget."""
        if units > self._budget:
            raise TooLarge(f"{task} needs more work than the budget of {self._budget:,.0f} allows.")

    def names(self, order: list[int]) -> tuple[Any, ...]:
        """The nodes of V at these positions."""
        return tuple(self.graph.V[v] for v in order)

    def signatures(self) -> dict[Signature, sympy.Rational]:
        """The signatures of all admissible paths. A refusal is remembered too."""
        if isinstance(self._signatures, TooLarge):
            raise self._signatures
        return self._signatures

    @cached_property
    def _signatures(self) -> dict[Signature, sympy.Rational] | TooLarge:
        try:
            return self.analysis.signatures()
        except TooLarge as error:
            return error.with_traceback(None)

    def kinds(self, formulas: Callable[[Signature], int]) -> dict[Signature, sympy.Rational]:
        """One signature for each sequence of leading steps, with the chance of that sequence."""
        work = sum(formulas(s) * (_UNITS_PER_FORMULA + 100 * len(s)) for s in self._kinds)
        self.afford(work, "Going through the formulas of every path")
        return self._kinds

    @cached_property
    def _kinds(self) -> dict[Signature, sympy.Rational]:
        first: dict[Any, Signature] = {}
        chances: Counter[Any] = Counter()
        for signature, probability in self.signatures().items():
            leading = tuple(pair for pair in signature if pair[0] == signature.d_star)
            chances[first.setdefault(leading, signature)] += probability
        return dict(chances)

    def regimes(self) -> dict[Regime, sympy.Rational]:
        """A β in each regime that the graph has."""
        if self.d_star == 0:
            raise NotRun("The graph has no edge, so the transition takes no time.")
        if self.d_star == 1:
            return {Regime.SUBCRITICAL: _R(1, 2)}
        return {regime: _R(k, 2 * (self.d_star - 1)) for k, regime in enumerate(Regime, 1)}


def every_order(audit: Audit) -> str:
    """Lemma 2.9, with the degree of the node whose turn it is."""
    if audit.d_star == 0:
        raise NotRun("With d* = 0 there is nothing to claim.")
    forks = forks_of(audit.graph)
    order = orders.order_within(forks, audit.d_star - 1)
    if len(order) == len(forks):
        raise Failed(
            f"In this order every node has fewer than d* = {audit.d_star} neighbours left.",
            order=audit.names(order),
        )
    return "All orders of V."


def greediness(audit: Audit) -> str:
    """Prop 2.10: the power of r in the mean along each path, against the best of all orders."""
    beta = audit.regimes()[Regime.SUBCRITICAL]
    degree, order = orders.best_order(forks_of(audit.graph))
    for signature in audit.kinds(lambda _: 1):
        power = audit.of_signature(_power_of_r, signature, beta)
        if power != beta * (degree - 1):
            raise Failed(
                f"At beta = {beta} the mean along a path grows as r^({power}), and along the best "
                f"order as r^({beta * (degree - 1)}).",
                signature=signature,
                order=audit.names(order),
            )
    return "All admissible paths, against all orders of V."


def _power_of_r(audit: Audit, signature: Signature, beta: sympy.Rational) -> sympy.Expr:
    mean, r = signature.mean(beta), symbols.r
    return audit.of_formula("power", mean, lambda: _cancelled(r * mean.diff(r) / mean.expr))


def _cancelled(ratio: sympy.Expr) -> sympy.Expr:
    return ratio if ratio.is_Rational else sympy.cancel(ratio)


def consistency(audit: Audit) -> str:
    """Prop 2.11."""
    for signature in (signatures := audit.signatures()):
        if signature.d_star != audit.d_star:
            raise Failed(
                f"A path has largest degree {signature.d_star}, but d* = {audit.d_star}.",
                signature=signature,
            )
    return f"All admissible paths, in {_counted(len(signatures), 'signature')}."


def probabilities(audit: Audit) -> str:
    """Thm 3.2: each listed path is replayed by Def 2.1. A total of 1 shows that none is missing."""
    analysis, graph = audit.analysis, audit.graph
    count, size = analysis.count_paths(), len(graph.V)
    each = 100 + size * (30 + size + graph.number_of_edges() // 10)
    audit.afford(count * each, "Replaying every path")
    found: dict[Any, Fraction] = {}
    forks, place = forks_of(graph), positions_in_V(graph)
    for path in analysis.paths():
        order = [place[v] for v in path.order]
        chance = orders.chance(forks, order, twins_once=analysis.counting == "forks")
        if path.order in found:
            raise Failed("A path is listed twice.", order=path.order)
        if not chance:
            raise Failed("A listed path is not admissible.", order=path.order)
        found[path.order] = chance
        _same(path.probability, _R(chance), "The probability of a path", order=path.order)
    _same(_R(sum(found.values())), 1, "The sum of the probabilities")
    _same(count, len(found), "The number of paths")
    return f"{_counted(count, 'path')}."


def average(audit: Audit) -> str:
    """Thm 3.2 (ii): the graph's formulas list no path, and must equal the sum over all of them."""
    regimes, kinds = audit.regimes(), audit.kinds(lambda _: 3)
    for regime, beta in regimes.items():
        total = sum(p * audit.of_signature(_path_mean, s, beta) for s, p in kinds.items())
        _same(audit.mean(beta), total, f"The {regime} mean", beta=beta, **VALUES)
    return f"All admissible paths, in {_counted(len(regimes), 'regime')}."


def _path_mean(audit: Audit, signature: Signature, beta: sympy.Rational) -> sympy.Expr:
    return audit.at(signature.mean(beta))


def complete_graph(audit: Audit) -> str:
    """Thm 1.2, whose formulas are written out again here."""
    regimes, forks = audit.regimes(), set(forks_of(audit.graph)) - {()}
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
        _same(audit.mean(beta), mean, f"The {regime} mean", **where)
        sf = audit.analysis.law(beta).sf()
        value = audit.of_formula("tail", sf, partial(sf.evaluate, x=x, **VALUES))
        if abs(value - (expected := float(tail.evalf(30)))) > 1e-12:
            _same(value, expected, f"The {regime} P(T/E[T] > x)", x=x, **where)
    return f"The mean and the law, in {_counted(len(regimes), 'regime')}."


def recursion(audit: Audit) -> str:
    """Thm 4.7 (II), run step by step, against both forms of the formulas."""
    if audit.d_star < 2:
        raise NotRun(f"With d* = {audit.d_star} there is no critical regime.")
    for signature in audit.kinds(lambda s: s.multiplicity * (4 + s.multiplicity) + 2):
        audit.of_signature(_follow_recursion, signature)
    return "The critical steps of all admissible paths, in both forms."


def _follow_recursion(audit: Audit, signature: Signature) -> None:
    for name, formula, expected in _recursion_values(signature):
        _same(audit.at(formula), expected, name, signature=signature, **VALUES)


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


def normalisation(audit: Audit) -> str:
    """Thm 3.5, and the critical law: each density has mass 1 and mean 1."""
    regimes = audit.regimes()
    sf = audit.analysis.clock.sf()
    terms = audit.of_formula("terms", sf, lambda: len(sympy.Add.make_args(sf.expr)))
    audit.afford(terms * (10 * _UNITS_PER_FORMULA + 100 * terms), "Integrating the densities")
    for regime, beta in regimes.items():
        law = audit.analysis.law(beta)
        audit.of_formula(regime, law.pdf(), partial(_integrate, law, regime, beta))
    return f"Exact integrals, in {_counted(len(regimes), 'regime')}."


def _integrate(law: Any, regime: Regime, beta: sympy.Rational) -> None:
    law = law.subs(VALUES)
    density = law.pdf().expr
    if regime == Regime.SUPERCRITICAL:
        _same(density, sympy.DiracDelta(symbols.x - 1), "The supercritical density", beta=beta)
        return
    mass, mean = mass_and_mean(density, law.support.sup)
    _same(mass, 1, f"The mass of the {regime} density", beta=beta, **VALUES)
    _same(mean, 1, f"The mean of the {regime} density", beta=beta, **VALUES)


def frozen_chain(audit: Audit) -> str:
    """Thm 3.3 (I) and the wait of each node, against the network's chain with frozen queues."""
    beta = audit.regimes()[Regime.SUBCRITICAL]
    with audit.meter("The frozen chain") as meter:
        whole, waits = leading_terms(forks_of(audit.graph), meter)
    _against_chain(audit.mean(beta), whole, beta, "The subcritical mean")
    for v, wait in zip(audit.graph.V, waits, strict=True):
        node = audit.analysis.node(v)
        _same(node.level, wait.power + 1 if wait.coefficient else 0, "A node's level", node=v)
        _against_chain(audit.at(node.mean(beta)), wait, beta, "A node's mean wait", node=v)
    nodes = _counted(len(waits), "node")
    return f"The chain's leading term is {_in_g(whole)}. The level and the mean of {nodes}."


def _against_chain(
    mean: sympy.Expr, term: Leading, beta: sympy.Rational, what: str, **where: Any
) -> None:
    rate = VALUES["B"] ** term.power * _QUEUE ** (beta * term.power)
    if mean != (expected := to_sympy(term.coefficient) * rate):
        _same(mean, expected, what, leading_term=_in_g(term), beta=beta, **where, **VALUES)


def _in_g(term: Leading) -> sympy.Expr:
    return to_sympy(term.coefficient) * symbols.g**term.power


class Claim(NamedTuple):
    """A claim's short name, its place in the paper, what it says, and its check."""

    name: str
    source: str
    statement: str
    check: Callable[[Audit], str]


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
        "The subcritical mean, and the level and the mean wait of each node, are those of the "
        "leading terms of the Markov chain with frozen queues.",
        frozen_chain,
    ),
)


def _same(value: Any, expected: Any, what: str, /, **where: Any) -> None:
    if value != expected:
        raise Failed(f"{what} is not as expected.", value=value, expected=expected, **where)


def _value(formula: Any) -> sympy.Expr:
    if type(formula) is not Formula:
        return formula.subs(VALUES).expr
    where, values = where_of(formula), dict(_BY_SYMBOL)
    for part, definition in used(where.body, where.parts).items():  # numbers are quick to combine
        values[part] = _number(definition, values)
    return _number(where.body, values)


def _number(expr: sympy.Expr, values: dict[sympy.Symbol, sympy.Expr]) -> sympy.Expr:
    own = {symbol: values[symbol] for symbol in expr.free_symbols & values.keys()}
    return _recall(CACHE, (expr, frozenset(own.items())), lambda: plain(replaced(expr, own), {}))


def _recall(cache: dict[Hashable, Any], key: Hashable, compute: Callable[[], Value]) -> Value:
    """The value for this key, computed if it is new. An error is never kept."""
    if key in cache:
        return cache[key]
    if len(cache) >= _MOST_VALUES:
        cache.clear()
    value = cache[key] = compute()
    return value


def _content(formula: Formula) -> Hashable:
    """All that decides a formula's values."""
    where = where_of(formula)
    return where.body, tuple(where.parts.items()), where.support


def _theta(d: int) -> sympy.Rational:
    return d / VALUES["B"] ** (d - 1)


def _counted(count: int, noun: str) -> str:
    return f"{digits(count)} {noun}{'' if count == 1 else 's'}"
