"""Random graphs of a finite size, with the exact laws of d* and of a node's level."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from random import Random

import sympy

from .. import graphs
from .._base.aliases import BetaLike, NumberLike, SeedLike
from .._base.budget import DEFAULT_BUDGET, checked_budget
from .._base.numbers import expression
from .._base.options import checked_seed, whole
from .._formula.formula import Formula
from .._formula.parts import Part
from .._formula.provenance import Citation, because
from .._formula.quantity import Kind, Quantity, Variable
from .._formula.setting import Setting
from .._graph.interference import InterferenceGraph, check_size, numbered
from .chances import Question, chance
from .degrees import Degrees, binomial, degrees
from .large import LargeGraph
from .phrase import Phrase
from .results import RandomFormula, starving

_LEVEL = r" Let $\ell_v$ be the level of a given node of $V$."
_PROVED = because("proved", "It follows from {}.", Citation("Theorem", "1", "random-graphs"))


@dataclass(frozen=True, repr=False)
class RandomGraph:
    """A random graph with ``m`` nodes in U, and ``n`` independent forks.

    :func:`gnp`, :func:`fixed_degree` and :func:`with_degrees` make one. Its results are exact, and
    each is computed when it is asked for. A fraction that would be too long is given as certified
    digits. Past the budget comes :class:`TooLarge`.
    """

    m: int
    n: int
    _law: Degrees
    _edges: Phrase = field(compare=False)
    _draw: Callable[..., InterferenceGraph] = field(compare=False)
    _budget: float = field(compare=False)

    @property
    def d_star(self) -> Mapping[int, Formula]:
        """The law of d*: a mapping from each value to its chance."""
        return _Law(self, "degree")

    @property
    def level(self) -> Mapping[int, Formula]:
        """The law of the level of a given node of V: a mapping from each value to its chance."""
        return _Law(self, "level")

    def above(self, level: int) -> Formula:
        """Give the expected share of V whose level is higher than ``level``.

        Examples
        --------
        >>> gnp(2, 2, "1/2").above(1)
        1/8
        """
        return self._result("level", "sf", whole(level, "level", 0))

    def starved(self, beta: BetaLike) -> Formula:
        """Give the expected share of V that waits for a time of order r.

        A node does so if β(level − 1) ≥ 1. An activation function may stand for β.
        """
        level, meaning = starving(beta)
        return self._result("level", "sf", int(min(level, self.m)), meaning)

    def sample(self, seed: SeedLike | None = None) -> InterferenceGraph:
        """Draw one graph. The same seed gives the same graph; without one, each call is afresh."""
        self._law.check_numbers()
        return self._draw(seed=checked_seed(seed))

    def _result(self, of: str, kind: Kind, value: int, meaning: Phrase | str = "") -> Formula:
        question = Question(self.m, self.n, self._law, of == "degree", self._budget)
        found = (
            chance(question, value, math.inf)
            if kind == "sf"
            else chance(question, value - 1, value)
        )
        sizes = Phrase(
            "Let $U$ have {} nodes and $V$ have {}, and ", (sympy.S(self.m), sympy.S(self.n))
        )
        return RandomFormula(
            found,
            Quantity(Variable(Part(of)), kind, sympy.S(value)),
            _PROVED,
            Setting(self._law.conditions()),
            sizes.then(self._edges, _LEVEL if of == "level" else "", meaning),
        )

    def __repr__(self) -> str:
        return f"<RandomGraph: |U| = {self.m}, |V| = {self.n}, degrees in V: {self._law.words}>"


class _Law(Mapping[int, Formula]):
    """The chances of d* or of a level. Its keys run from the least degree to the greatest."""

    def __init__(self, graph: RandomGraph, of: str) -> None:
        self._graph, self._of = graph, of
        self._values = range(graph._law.least, int(graph._law.greatest) + 1)

    def __getitem__(self, value: int) -> Formula:
        try:
            value = whole(value, "A value", 0)
        except ValueError:
            raise KeyError(value) from None
        return self._graph._result(self._of, "mass", value)

    def __contains__(self, value: object) -> bool:
        return value in self._values

    def __iter__(self) -> Iterator[int]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"<Law on {self._values[0]} to {self._values[-1]}: index it for a chance>"


def within(model: RandomGraph, budget: float) -> RandomGraph:
    """The model on a smaller budget."""
    return replace(model, _budget=min(budget, model._budget))


def limit_of(model: RandomGraph) -> LargeGraph:
    """The large graph with the model's mean degrees. A binomial law becomes Poisson's."""
    from sympy.stats import Poisson

    law = model._law
    U = degrees(Poisson("U", law.mean * model.n / model.m), "U")
    listed = isinstance(law.chances, sympy.Dict)
    return LargeGraph(U, law if listed else degrees(Poisson("V", law.mean), "V"))


def gnp(m: int, n: int, p: NumberLike, *, budget: float | None = DEFAULT_BUDGET) -> RandomGraph:
    """G(m, n, p), in which each edge is present with probability p, independently.

    Parameters
    ----------
    m, n
        The numbers of nodes in U and in V.
    p
        A number, a symbol such as ``st.symbols.p``, or an expression.
    budget
        The limit on each exact computation, as in :func:`analyze`.

    Examples
    --------
    >>> from symbolic_transition.symbols import p
    >>> gnp(2, 2, p).d_star[2]
    p**2*(3*p**2 - 4*p + 2)
    """
    m, n, exact = whole(m, "m", 0), whole(n, "n", 1), expression(p, "p")
    edges = Phrase("let each edge be present with probability {}, independently.", (exact,))
    draw = partial(graphs.random_bipartite, m, n, float(exact) if exact.is_number else math.nan)
    return RandomGraph(m, n, binomial(m, exact), edges, draw, checked_budget(budget))


def fixed_degree(m: int, n: int, d: int, *, budget: float | None = DEFAULT_BUDGET) -> RandomGraph:
    """The graph in which each of the n nodes of V takes d of the m nodes of U, uniformly.

    Examples
    --------
    >>> dict(fixed_degree(4, 3, 2).d_star)
    {2: 1}
    """
    return with_degrees(m, n, whole(d, "d", 0), budget=budget)


def with_degrees(
    m: int,
    n: int,
    law: int | Mapping[int, object] | sympy.Expr,
    *,
    budget: float | None = DEFAULT_BUDGET,
) -> RandomGraph:
    """The graph in which each node of V draws its degree, and takes so many nodes of U uniformly.

    Parameters
    ----------
    m, n
        The numbers of nodes in U and in V.
    law
        A whole number, a dict from degrees to chances, or a variable of ``sympy.stats``.
    budget
        The limit on each exact computation, as in :func:`analyze`.

    Raises
    ------
    ValueError
        If the law is none on the degrees from 0 to m.

    Examples
    --------
    >>> with_degrees(3, 2, {1: "1/2", 3: "1/2"}).d_star[2]
    1/2
    """
    m, n, found = whole(m, "m", 0), whole(n, "n", 1), degrees(law, "V")
    if found.greatest > m:
        raise ValueError(
            f"The law {found.words} allows a degree above m = {m}, the size of U. Give a law that "
            "ends there, such as a binomial one, or use st.random_graphs.large."
        )
    edges = Phrase("let the nodes of $V$ take their neighbours independently and uniformly. The ")
    edges = edges.then("degree of each is ", found.words, ".")
    draw = partial(_with_degrees, m, n, found)
    if found.least == found.greatest:
        draw = partial(graphs.random_fixed_degree, m, n, found.least)
    return RandomGraph(m, n, found, edges, draw, checked_budget(budget))


def _with_degrees(m: int, n: int, law: Degrees, *, seed: int) -> InterferenceGraph:
    check_size(m + n)
    sizes = law.draw(n, rng := Random(seed))
    check_size(sum(sizes))
    return numbered(m, [rng.sample(range(m), size) for size in sizes])
