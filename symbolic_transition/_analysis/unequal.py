"""A network whose nodes of U each have their own parameters, with its nodes and its paths."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator

import sympy
from sympy import Expr

from .._base.aliases import BetaLike, PerNode
from .._base.errors import NoFormula
from .._formula.formula import Formula
from .._formula.laws import Law
from .._formula.parts import Part
from .._formula.quantity import Quantity, Variable
from .._formula.where import Where
from .._graph.wording import shown
from .._model.regime import Regime
from .._theory import sources
from .case import Case
from .path import in_brief, places_in_V
from .subject import OfNode, OnGraph, WithGraph
from .targets import InOrder
from .wait import Wait
from .waits import AllOfV


class UnequalTime(OnGraph):
    """A time in a network of unequal nodes."""

    @property
    def parameters(self) -> dict[str, dict[Hashable, Expr]]:
        """B, gamma_U, rho_U and c, each with its value at every node of U."""
        return self._wait.parameters or {}


class UnequalNode(UnequalTime, OfNode):
    """The time at which one node of V first switches on, in a network of unequal nodes."""

    def __repr__(self) -> str:
        return f"<UnequalNode {shown(self.name)}: level {self.level}>"


class Unequal(UnequalTime, AllOfV):
    """The result of :meth:`Analysis.unequal`: the transition time of a network of unequal nodes.

    It is a :class:`Subject`, whose ``beta`` can be a dict with a number for each node of U. A
    fork's *barrier* is the sum of its exponents less the largest. The algorithm picks a fork of
    least barrier, in proportion to the rate at which it completes.

    Examples
    --------
    >>> import symbolic_transition as st
    >>> st.analyze({"v": ["a", "b"]}).unequal(B="each").mean("subcritical")
    (gamma_U*r)**beta/(1/B_a + 1/B_b)
    >>> network = st.analyze({"v": [1, 2], "w": [3, 4]}).unequal(B={1: 2, 2: 2, 3: 1, 4: 1})
    >>> network.regime({1: 1, 2: 2, 3: "1/2", 4: 3}), network.law("subcritical").variance()
    ('critical', 33/49)
    """

    def node(self, v: Hashable) -> UnequalNode:
        """Give the wait of one node of V, as :meth:`Analysis.node` does."""
        return UnequalNode(self._wait.of_node(v))

    def path(
        self, order: Iterable[Hashable], beta: BetaLike | PerNode = "subcritical"
    ) -> UnequalPath:
        """Give the path that takes V in this order, which has each node of V once.

        Both the paths and their probabilities can depend on the exponents ``beta``.

        Raises
        ------
        ValueError
            If the order is not admissible. The message names the step.
        NoFormula
            If the chances change with time, since queues run empty on the way.

        Examples
        --------
        >>> import symbolic_transition as st
        >>> network = st.analyze({"v": [1, 2], "w": [3, 4]}).unequal(B={1: 2, 2: 2, 3: 1, 4: 1})
        >>> network.path(["v", "w"], "1/2").probability
        1/3
        """
        self._for_paths(beta)
        return self._path(places_in_V(self.graph, list(order)), beta)

    def paths(self, beta: BetaLike | PerNode = "subcritical") -> Iterator[UnequalPath]:
        """Yield the admissible paths one at a time, with ``beta`` as in :meth:`path`."""
        return (self._path(places, beta) for places in self._for_paths(beta).orders())

    def _for_paths(self, beta: BetaLike | PerNode) -> Case:
        case = self._wait.at(beta)
        if not case.has_one_clock:
            raise NoFormula(
                "Queues run empty on the way, so a path has no probability in closed form. Use the "
                "orders of predict, or those of st.simulate."
            )
        return case

    def _path(self, places: list[int], beta: BetaLike | PerNode) -> UnequalPath:
        target = InOrder(self._wait.engine, tuple(self.graph.V[v] for v in places))
        return UnequalPath(Wait(self._wait.model, target, beta))

    def __repr__(self) -> str:
        sizes = f"|U| = {len(self.graph.U)}, |V| = {len(self.graph.V)}"
        return f"<Unequal: {sizes}, by node: {', '.join(self._wait.model.differing) or 'nothing'}>"


class UnequalPath(WithGraph):
    """An admissible path of a network of unequal nodes, at the β that it was made for.

    Its methods need no ``beta``, and refuse another. Its mean, averaged over the paths, is that of
    the network.

    Attributes
    ----------
    order : tuple
        The nodes of V, in the order in which they switch on.

    Examples
    --------
    >>> import symbolic_transition as st
    >>> network = st.analyze({"v": [1, 2], "w": [3, 4]}).unequal(B={1: 2, 2: 2, 3: 1, 4: 1})
    >>> path = network.path(["v", "w"])
    >>> path.regime(), path.mean(), path.law().variance()
    ('subcritical', 5*(gamma_U*r)**beta/6, 13/25)
    """

    def __init__(self, wait: Wait) -> None:
        super().__init__(wait)
        self.order = wait.target.order or ()
        self._choices = wait.at(None).choices

    @property
    def probability(self) -> Formula:
        """∏ w/(t·Σ w): at each step, the fork's share of the rates, over its number of twins."""
        names: dict[Expr, Part] = {}

        def named(weight: Expr) -> Expr:
            if weight.is_Rational or sympy.count_ops(weight) < 2:
                return weight
            return names.setdefault(weight, Part(f"w_{len(names) + 1}", positive=True))

        chances = []
        for step in self._choices:
            total = sympy.Add(*map(named, step.rates))
            chances.append(named(step.own) / total / step.twins)
        where = Where(sympy.Mul(*chances), {name: weight for weight, name in names.items()})
        quantity, case = Quantity(Variable(Part("chance")), relation="limit"), self._wait.at(None)
        source = sources.EMPTYING
        if case.ends_before_emptying:
            source = sources.proved(sources.UNEQUAL, sources.UNEQUAL_NODES, along_a_path=True)
        source += self._wait.engine.silence
        return Formula(where, quantity, source, self._wait.setting(case, case.setting))

    def regime(self, beta: BetaLike | PerNode | None = None) -> Regime:
        """Give the regime at the path's own β, which is subcritical or critical."""
        return self._wait.regime(beta)

    def law(self, beta: BetaLike | PerNode | None = None) -> Law:
        """Give the limit law of the transition time along the path, over its mean."""
        return self._wait.law(beta)

    def __repr__(self) -> str:
        return f"<UnequalPath {in_brief(self.order)}>"
