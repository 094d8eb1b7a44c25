"""A network whose nodes of U each have their own parameters, with its nodes and its paths."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

import sympy
from flint import fmpq
from sympy import Expr

from .._base.aliases import BetaLike, NumberLike, PerNode, SeedLike
from .._base.errors import NoFormula
from .._base.numbers import to_flint, to_sympy
from .._formula.formula import Formula
from .._formula.laws import Law
from .._formula.parts import Part
from .._formula.provenance import Provenance
from .._formula.quantity import Quantity, Variable, mean_of
from .._formula.setting import Setting
from .._formula.where import Where
from .._graph.interference import InterferenceGraph, Node
from .._graph.wording import shown
from .._greedy.race import Level
from .._theory.clocks import Clock, Stages, Weighted
from .._theory.regime import Regime, critical_beta
from . import sources
from .barriers import Barriers, Weighing
from .engine import Engine
from .node import place_in_V, variables
from .parameters import Parameters
from .path import in_brief, places_in_V
from .transition import CLOCK, TIME, in_three_cases

if TYPE_CHECKING:
    from .._prediction.prediction import PredictedWait, Prediction


class UnequalTime:
    """A time T in a network of unequal nodes. Every result is a conjecture.

    Wherever ``beta`` is asked for, it is a number, the name of a regime, or a dict with a number
    for each node of U. A fork's *barrier* is the sum of its exponents less the largest.
    """

    def __init__(self, engine: Engine, parameters: Parameters, target: int | None) -> None:
        self._engine, self._parameters, self._target = engine, parameters, target
        self._time, self._clock = (
            (TIME, CLOCK) if target is None else variables(engine.graph.V[target])
        )

    @property
    def graph(self) -> InterferenceGraph:
        """The graph."""
        return self._engine.graph

    @property
    def parameters(self) -> dict[str, dict[Node, Expr]]:
        """B, gamma_U, rho_U and c, each with its value at every node of U."""
        columns = self._parameters.columns().items()
        return {name: dict(zip(self.graph.U, column, strict=True)) for name, column in columns}

    @property
    def critical_beta(self) -> Expr:
        """The threshold for a β that all nodes share. It is that of equal nodes."""
        return critical_beta(int(self._at("subcritical").level))

    def regime(self, beta: BetaLike | PerNode) -> Regime:
        """Decide whether the highest barrier on the way is below 1, equal to 1 or above 1.

        Parameters
        ----------
        beta
            A number, the name of a regime, or a dict with a number for each node of U.

        Returns
        -------
        Regime
            It equals ``"subcritical"``, ``"critical"`` or ``"supercritical"``.

        Raises
        ------
        ValueError
            If an exponent is missing or not positive. The message names the node.

        Examples
        --------
        >>> import symbolic_transition as st
        >>> network = st.analyze({"v": [1, 2], "w": [3, 4]}).unequal(B={1: 2, 2: 2, 3: 1, 4: 1})
        >>> network.regime({1: 1, 2: 2, 3: "1/2", 4: 3})
        'critical'
        """
        return self._at(beta).regime

    def mean(self, beta: BetaLike | PerNode | None = None) -> Formula:
        """Give the leading term of E[T] as r → ∞.

        It is exact when subcritical, and when all queues run empty at one time. Otherwise it is
        an order statistic of the emptying times if no barrier is ever 1, and else numerical, which
        a note says.

        Parameters
        ----------
        beta
            Without it the formula has all three cases, for a β that all nodes share.

        Raises
        ------
        NoFormula
            If a fork has to race while one of its queues is empty, or if the result depends on an
            order of the emptying times that symbols leave open.
        TooLarge
            If it would take more work than the budget allows.

        Examples
        --------
        >>> import symbolic_transition as st
        >>> st.analyze({"v": ["a", "b"]}).unequal(B="each").mean("subcritical")
        (gamma_U*r)**beta/(1/B_a + 1/B_b)
        """
        degree = int(self._at("subcritical").level)
        if beta is not None or degree < 2:
            at = self._at("subcritical" if beta is None else beta)
            return self._mean(at.mean(at.clock), [at], at.setting)
        every = [self._at(regime) for regime in Regime]
        where = in_three_cases([at.mean(at.clock) for at in every], degree)
        return self._mean(where, every, Setting(degree=sympy.S(degree)))

    def law(self, beta: BetaLike | PerNode) -> Law:
        """Give the limit law of T/E[T] as r → ∞.

        It is exact or numerical where :meth:`mean` is. A numerical law can have atoms, at the times
        at which queues run empty.

        Parameters
        ----------
        beta
            A number, the name of a regime, or a dict with a number for each node of U.

        Returns
        -------
        Law
            Its functions and moments are formulas.

        Raises
        ------
        NoFormula
            If a fork has to race while one of its queues is empty, or if the result depends on an
            order of the emptying times that symbols leave open.
        TooLarge
            If it would take more work than the budget allows.

        Examples
        --------
        >>> import symbolic_transition as st
        >>> network = st.analyze({"v": [1, 2], "w": [3, 4]}).unequal(B={1: 2, 2: 2, 3: 1, 4: 1})
        >>> network.law("subcritical").variance()
        33/49
        """
        at = self._at(beta)
        return self._law(at, at.clock, self._time)

    def _at(self, beta: BetaLike | PerNode) -> Barriers:
        return Barriers(self._engine, self._parameters, self._target, beta)

    def _grounds(self, cases: Sequence[Barriers]) -> Provenance:
        numerical = any(at.is_numerical for at in cases)
        remarks = self._engine.remarks if self._target is None else ()
        return sources.UNEQUAL + (sources.NUMERICAL if numerical else ()) + remarks

    def _mean(
        self, where: Where, cases: Sequence[Barriers], beta: Setting, time: Variable | None = None
    ) -> Formula:
        quantity = mean_of(time or self._time, "leading" if cases[0].waits else "equal")
        return Formula(where, quantity, self._grounds(cases), beta + self._parameters.setting)

    def _law(self, at: Barriers, clock: Callable[[], Clock], time: Variable) -> Law:
        setting = at.setting + self._parameters.setting
        return Law(at.law(clock), time._replace(scaled=True), "limit", self._grounds([at]), setting)

    def _key(self) -> tuple[object, ...]:
        values = (frozenset(column.items()) for column in self.parameters.values())
        return self._engine, self._time, *values

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, UnequalTime) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())


class UnequalNode(UnequalTime):
    """The time at which one node of V first switches on, in a network of unequal nodes."""

    @property
    def name(self) -> Node:
        """The node."""
        return self.graph.V[self._target or 0]

    @property
    def level(self) -> int:
        """The node's level for a β that all nodes share, as in :attr:`NodeAnalysis.level`."""
        return int(self._at("subcritical").level)

    def predict(
        self,
        beta: PerNode,
        *,
        r: NumberLike,
        runs: int = 1000,
        seed: SeedLike = 0,
        workers: int | None = None,
        progress: bool | None = None,
        **values: PerNode,
    ) -> PredictedWait:
        """Approximate the node's wait at a finite r, at a cost that does not grow with r.

        Parameters
        ----------
        beta, r, runs, seed, workers
            As in :meth:`Analysis.predict`.
        **values
            Numbers for the parameters that are still symbols.

        Returns
        -------
        PredictedWait
            It has the mean wait with its standard error.

        Examples
        --------
        >>> import symbolic_transition as st
        >>> network = st.analyze({"v": [1, 2], "w": [3, 4]}).unequal(B={1: 2, 2: 2, 3: 1, 4: 1})
        >>> network.node("v").predict("1/2", r=10**8, runs=50).times.shape
        (50,)
        """
        from .._prediction.prediction import predict  # numpy loads only when it is needed

        progress = self._engine.progress if progress is None else progress
        return predict(
            self, beta=beta, r=r, runs=runs, seed=seed, workers=workers, progress=progress, **values
        ).node(self.name)

    def __repr__(self) -> str:
        return f"<UnequalNode {shown(self.name)}: level {self.level}>"


class Unequal(UnequalTime):
    """The result of :meth:`Analysis.unequal`: the transition time of a network of unequal nodes.

    Every result is a conjecture. Wherever ``beta`` is asked for, it is a number, the name of a
    regime, or a dict with a number for each node of U. A fork's *barrier* is the sum of its
    exponents less the largest. The algorithm picks a fork of least barrier, in proportion to the
    rate at which it completes.
    """

    def node(self, v: Node) -> UnequalNode:
        """Give the wait of one node of V.

        Parameters
        ----------
        v
            The node.

        Returns
        -------
        UnequalNode
            It has ``mean``, ``law`` and ``regime``, as the network has.

        Raises
        ------
        GraphError
            If it is not a node of V.

        Examples
        --------
        >>> import symbolic_transition as st
        >>> network = st.analyze({"v": [1, 2], "w": [3, 4]}).unequal(B={1: 2, 2: 2, 3: 1, 4: 1})
        >>> network.node("w").mean("subcritical")
        (gamma_U*r)**beta/2
        """
        return UnequalNode(self._engine, self._parameters, place_in_V(self.graph, v))

    def path(self, order: Iterable[Node], beta: BetaLike | PerNode = "subcritical") -> UnequalPath:
        """Give the path that takes V in this order, with its probability.

        Parameters
        ----------
        order
            Each node of V once.
        beta
            The exponents, on which both the paths and their probabilities can depend.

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
        return UnequalPath(self, self._for_paths(beta), beta, places_in_V(self.graph, list(order)))

    def paths(self, beta: BetaLike | PerNode = "subcritical") -> Iterator[UnequalPath]:
        """Yield the admissible paths, each with its probability.

        Parameters
        ----------
        beta
            The exponents, on which both the paths and their probabilities can depend.

        Returns
        -------
        iterator of UnequalPath
            They are made as they are asked for.

        Raises
        ------
        NoFormula
            If the chances change with time, since queues run empty on the way.

        Examples
        --------
        >>> import symbolic_transition as st
        >>> network = st.analyze({"v": [1, 2], "w": [3, 4]}).unequal(B={1: 2, 2: 2, 3: 1, 4: 1})
        >>> [path.probability for path in network.paths()]
        [1/3, 2/3]
        """
        at = self._for_paths(beta)
        return (UnequalPath(self, at, beta, order) for order in _orders(at))

    def predict(
        self,
        beta: PerNode,
        *,
        r: NumberLike,
        runs: int = 1000,
        seed: SeedLike = 0,
        workers: int | None = None,
        progress: bool | None = None,
        **values: PerNode,
    ) -> Prediction:
        """Approximate the transition time at a finite r, at a cost that does not grow with r.

        Parameters
        ----------
        beta, r, runs, seed, workers
            As in :meth:`Analysis.predict`.
        **values
            Numbers for the parameters that are still symbols.

        Returns
        -------
        Prediction
            It has the mean with its standard error, and says whether it can be trusted.

        Examples
        --------
        >>> import symbolic_transition as st
        >>> network = st.analyze({"v": [1, 2], "w": [3, 4]}).unequal(B={1: 2, 2: 2, 3: 1, 4: 1})
        >>> network.predict("1/2", r=10**8, runs=50).times.shape
        (50,)
        """
        from .._prediction.prediction import predict  # numpy loads only when it is needed

        progress = self._engine.progress if progress is None else progress
        return predict(
            self, beta=beta, r=r, runs=runs, seed=seed, workers=workers, progress=progress, **values
        )

    def _for_paths(self, beta: BetaLike | PerNode) -> Barriers:
        at = self._at(beta)
        if at.regime == Regime.SUPERCRITICAL or (at.regime == Regime.CRITICAL and not at.together):
            raise NoFormula(
                "Queues run empty on the way, so a path has no probability in closed form. Use the "
                "orders of predict, or those of st.simulate."
            )
        return at

    def __repr__(self) -> str:
        own = [name for name, column in self._parameters.columns().items() if len(set(column)) > 1]
        sizes = f"|U| = {len(self.graph.U)}, |V| = {len(self.graph.V)}"
        return f"<Unequal: {sizes}, by node: {', '.join(own) or 'nothing'}>"


class UnequalPath:
    """An admissible path of a network of unequal nodes, at the β that it was made for."""

    def __init__(
        self, network: Unequal, at: Barriers, beta: BetaLike | PerNode, places: Sequence[int]
    ) -> None:
        self._network, self._at, self._beta = network, at, beta
        graph, left = network.graph, dict(enumerate(at.engine.forks))
        #: The nodes of V, in the order in which they switch on.
        self.order = tuple(graph.V[v] for v in places)
        self._choices: list[tuple[list[Expr], Expr, int]] = []  # the weights, its own, its twins
        self._slow: list[Counter[int]] = []  # the kinds of the forks in each step of the clock
        for k, v in enumerate([*places, None][: len(left)], 1):
            level, racing = _least(at, left)
            if v is None:
                raise ValueError(f"The order ends before step {k}. Give all of V.")
            if left[v] not in racing:
                first = graph.V[next(iter(racing.values()))[0]]
                raise ValueError(
                    f"The order is not admissible at step {k}: {graph.V[v]!r} has a higher "
                    f"barrier than {first!r}."
                )
            slow = level == at.level and at.waits
            own = at.weighing if slow else Weighing(at, {u for fork in racing for u in fork})
            kinds = {fork: own.kind_of(fork) for fork in racing if fork}
            weights = {fork: own.rates[kinds[fork]] if fork else sympy.S.One for fork in racing}
            self._choices.append((list(weights.values()), weights[left[v]], len(racing[left[v]])))
            self._slow += [Counter(kinds.values())] * slow
            left = _without(left, v)

    @property
    def probability(self) -> Formula:
        """∏ w/(t·Σ w): at each step, the fork's share of the rates, over its number of twins."""
        names: dict[Expr, Part] = {}

        def named(weight: Expr) -> Expr:
            if weight.is_Rational or sympy.count_ops(weight) < 2:
                return weight
            return names.setdefault(weight, Part(f"w_{len(names) + 1}", positive=True))

        chances = []
        for weights, own, twins in self._choices:
            total = sympy.Add(*map(named, weights))
            chances.append(named(own) / total / twins)
        where = Where(sympy.Mul(*chances), {name: weight for weight, name in names.items()})
        quantity = Quantity(Variable(Part("chance")), relation="limit")
        setting = self._at.setting + self._network._parameters.setting
        return Formula(where, quantity, sources.UNEQUAL, setting)

    def regime(self, beta: BetaLike | PerNode | None = None) -> Regime:
        """Give the regime of the network at the path's exponents.

        Parameters
        ----------
        beta
            If it is given, it must be the one that the path was made for.

        Returns
        -------
        Regime
            A path is subcritical or critical.

        Raises
        ------
        ValueError
            For another ``beta``.

        Examples
        --------
        >>> import symbolic_transition as st
        >>> network = st.analyze({"v": [1, 2], "w": [3, 4]}).unequal(B={1: 2, 2: 2, 3: 1, 4: 1})
        >>> network.path(["v", "w"]).regime()
        'subcritical'
        """
        return self._checked(beta).regime

    def mean(self, beta: BetaLike | PerNode | None = None) -> Formula:
        """Give the leading term of the mean transition time along the path.

        Parameters
        ----------
        beta
            If it is given, it must be the one that the path was made for.

        Returns
        -------
        Formula
            Its average over the paths is the mean of the network.

        Raises
        ------
        ValueError
            For another ``beta``.

        Examples
        --------
        >>> import symbolic_transition as st
        >>> network = st.analyze({"v": [1, 2], "w": [3, 4]}).unequal(B={1: 2, 2: 2, 3: 1, 4: 1})
        >>> network.path(["v", "w"]).mean()
        5*(gamma_U*r)**beta/6
        """
        at = self._checked(beta)
        return self._network._mean(at.mean(self._stages), [at], at.setting, _ALONG)

    def law(self, beta: BetaLike | PerNode | None = None) -> Law:
        """Give the limit law of the transition time along the path, over its mean.

        Parameters
        ----------
        beta
            If it is given, it must be the one that the path was made for.

        Returns
        -------
        Law
            Its functions and moments are formulas.

        Raises
        ------
        ValueError
            For another ``beta``.

        Examples
        --------
        >>> import symbolic_transition as st
        >>> network = st.analyze({"v": [1, 2], "w": [3, 4]}).unequal(B={1: 2, 2: 2, 3: 1, 4: 1})
        >>> network.path(["v", "w"]).law().variance()
        13/25
        """
        return self._network._law(self._checked(beta), self._stages, _ALONG)

    def _stages(self) -> Clock:
        rates = self._at.weighing.rates
        exact = {kind: to_flint(rate) for kind, rate in enumerate(rates) if rate.is_Rational}
        if all(kind in exact for step in self._slow for kind in step):
            totals = (sum((exact[k] * n for k, n in s.items()), fmpq()) for s in self._slow)
            return Stages(map(to_sympy, totals))
        steps = enumerate(reversed(self._slow))
        line = ((), *(tuple((kind, n, i) for kind, n in step.items()) for i, step in steps))
        return Weighted(line, {line: 1}, rates)

    def _checked(self, beta: BetaLike | PerNode | None) -> Barriers:
        if beta is not None and self._network._at(beta).betas != self._at.betas:
            raise ValueError(
                f"This path is for beta = {self._beta}. Ask for it again with the new one."
            )
        return self._at

    def _key(self) -> tuple[object, ...]:
        return self._network, self.order, tuple(self._at.betas)

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, UnequalPath) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        return f"<UnequalPath {in_brief(self.order)}>"


_ALONG = Variable(Part("T"), Part("A_a"))
_Left = dict[int, tuple[int, ...]]  # the nodes of V that are left, with their forks


def _least(at: Barriers, left: _Left) -> tuple[Level, dict[tuple[int, ...], list[int]]]:
    """The least height, and the forks that have it, each with its nodes of V."""
    heights = {v: (at.height or len)(fork) for v, fork in left.items()}
    level, racing = min(heights.values()), dict[tuple[int, ...], list[int]]()
    for v in (v for v in left if heights[v] == level):
        racing.setdefault(left[v], []).append(v)
    return level, racing


def _without(left: _Left, v: int) -> _Left:
    gone = set(left[v])
    return {w: tuple(u for u in fork if u not in gone) for w, fork in left.items() if w != v}


def _orders(at: Barriers) -> Iterator[list[int]]:
    stack = [(list[int](), dict(enumerate(at.engine.forks)))]
    while stack:
        order, left = stack.pop()
        if not left:
            yield order
            continue
        choices = sorted((v for twins in _least(at, left)[1].values() for v in twins), reverse=True)
        stack += [([*order, v], _without(left, v)) for v in choices]


def barriers_of(subject: UnequalTime, beta: BetaLike | PerNode) -> Barriers:
    """The race behind a result."""
    return subject._at(beta)


def race_along(path: UnequalPath) -> tuple[Unequal, BetaLike | PerNode, list[list[Expr]]]:
    """The network and the β of a path, and the rates of the forks in each step of its clock."""
    rates = path._at.weighing.rates if path._slow else []
    return path._network, path._beta, [[rates[i] for i in step.elements()] for step in path._slow]
