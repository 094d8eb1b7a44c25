"""A wait, which is a model and a target, and its results with the grounds on which they hold."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import sympy
from sympy import Expr

from .. import symbols
from .._base.aliases import BetaLike, NumberLike, PerNode, SeedLike
from .._base.errors import NoFormula
from .._base.numbers import expression
from .._formula.distribution import Distribution
from .._formula.formula import Formula
from .._formula.laws import Law
from .._formula.nodes import tidy
from .._formula.parts import DELTA, GROUPS, QUEUE
from .._formula.powers import power
from .._formula.provenance import Provenance, because, in_force, only
from .._formula.quantity import Relation, mean_of
from .._formula.setting import Hypothesis, Setting
from .._formula.where import Where, plain
from .._graph.interference import InterferenceGraph, Node
from .._model import hypotheses
from .._model.activation import as_activation
from .._model.model import Model
from .._model.regime import Beta, Regime, Undecided
from .._theory import crossover, sources
from .._theory.transition import Draining, Scaled
from .case import Case, Frozen
from .emptying import Emptying
from .engine import Engine
from .estimate import ClockEstimate
from .targets import OneNode, Target, Whole

if TYPE_CHECKING:
    from .._network.network import Network
    from .._prediction.prediction import PredictedWait, Prediction

AnyBeta = BetaLike | PerNode


@dataclass(frozen=True)
class Wait:
    """All that a subject holds, and all that a report sees of it.

    An order of unequal nodes is admissible only at some exponents, and has those as its ``beta``.
    """

    model: Model
    target: Target
    beta: AnyBeta | None = None

    @property
    def graph(self) -> InterferenceGraph | None:
        """The graph, which a family and a bare signature do not have."""
        return self.target.engine.graph if self.target.engine else None

    @property
    def engine(self) -> Engine:
        """The computations on the graph. Raises :class:`NoFormula` if there is none."""
        return self.target.on_graph()

    @property
    def degree(self) -> int | Expr:
        """d*, or the node's level, for a β that all nodes share."""
        return self.target.degree

    @property
    def parameters(self) -> dict[str, dict[Node, Expr]] | None:
        """B, gamma_U, rho_U and c at each node of U, unless the nodes are equal."""
        if self.model.equal:
            return None
        U = self.engine.graph.U
        return {name: dict(zip(U, own, strict=True)) for name, own in self.model.columns.items()}

    @property
    def symbols(self) -> frozenset[sympy.Symbol]:
        """The symbols in the model's columns, and in the sizes of a family or a signature."""
        return self.model.symbols | self.target.setting.symbols

    @property
    def notes(self) -> tuple[str, ...]:
        """How the graph was read, and what a user should know about the wait."""
        graph, engine, d = self.graph, self.target.engine, self.degree
        notes = [*(graph.notes if graph else ())]
        notes += [ground.note for ground in in_force(self.target.remarks, {})]
        if d == 0 and self.target.node is None:
            notes.append("The graph has no edge: the transition takes no time.")
        if d == 1:
            what = "d* = 1" if self.target.node is None else "the level 1"
            notes.append(f"With {what} every beta is subcritical, and T tends to the clock S.")
        if engine and not engine.merge:
            notes.append(
                "Twins are counted as in the paper. Results that this changes are refuted."
            )
        return tuple(dict.fromkeys(notes))

    def key(self) -> tuple[object, ...]:
        """What two equal waits on a graph share, in whatever order their nodes are listed."""
        columns = [*self.model.columns.values()]
        if self.beta is not None:
            columns.append(tuple(self.at(None).betas))
        values = (frozenset(zip(self.engine.graph.U, own, strict=True)) for own in columns)
        node = () if self.target.node is None else (self.engine.graph.V[self.target.node],)
        return self.engine, node, self.target.order, *values

    def briefly(self, budget: float | None = None) -> Wait:
        """The wait on a few seconds' budget unless the user has chosen one, or on this budget."""
        return replace(self, target=self.target.briefly(budget))

    def with_values(self, values: Mapping[str, Expr]) -> Wait:
        """The wait with numbers in the model: symbols can leave open which formula holds."""
        if self.model.equal:
            return self
        changes = {s: values[s.name] for s in self.model.symbols if s.name in values}
        columns = {
            name: {u: entry.xreplace(changes) for u, entry in column.items()}
            for name, column in (self.parameters or {}).items()
        }
        return replace(self, model=Model.read(self.engine.graph, columns))

    def whole(self) -> Wait:
        """The wait of all of V in the same network."""
        return Wait(self.model, Whole(self.engine))

    def of_node(self, v: Node) -> Wait:
        """The wait of one node of V in the same network."""
        return Wait(self.model, OneNode(self.engine, self.engine.place(v)))

    def at(self, beta: Beta | AnyBeta | None) -> Case:
        """The wait at one β, at a β for each node, or at an activation function."""
        if self.beta is not None:
            own = Case(self.model, self.target, self.beta)
            if beta is not None and Case(self.model, self.target, beta).betas != own.betas:
                raise NoFormula(
                    f"This path is for beta = {self.beta}. Ask for it again with the new one."
                )
            return own
        case = Case(self.model, self.target, beta)
        case.target = self.target.within([case.regime])
        return case

    def regime(self, beta: AnyBeta | None) -> Regime:
        """The regime, which needs nothing but the degree."""
        return (Case(self.model, self.target, beta) if self.beta is None else self.at(beta)).regime

    def regimes(self, beta: AnyBeta | None) -> dict[str, Any]:
        """The regimes to show, each with the β to ask for: that of ``beta``, or else all."""
        if (beta := self.beta if beta is None else beta) is not None:
            return {self.regime(beta).value: beta}
        some = [Regime.SUBCRITICAL] if self.degree in (0, 1) else list(Regime)
        return {regime.value: regime for regime in some}

    # The limit.

    def mean(self, beta: AnyBeta | None) -> Formula:
        """The leading term of the mean at one β or regime, or in all three for ``None``."""
        rate = as_activation(beta)
        as_power = rate.power if rate else None
        factor, exponent = as_power or (symbols.B, beta)
        if self.beta is None and (beta is None or (as_power and exponent == symbols.beta)):
            return self._in_all_regimes(factor)
        try:
            case = self.at(beta)
        except Undecided:  # the cases are then those of a symbolic degree
            if rate and not (as_power and rate.index.is_Rational):
                raise
            return self._in_all_regimes(factor).subs({"beta": exponent})
        return self.as_mean(case, case.mean())

    def as_mean(self, case: Case, where: Where) -> Formula:
        """An expression as the leading term of the mean in this case."""
        relation: Relation = "leading" if case.waits else "equal"
        if isinstance(case.change, Frozen):
            relation = "limit"
        source = _source(case, law=False)
        return _mean(case.target, where, relation, source, self.setting(case, case.setting))

    def _in_all_regimes(self, factor: Expr) -> Formula:
        if (d := self.degree) in (0, 1):
            case = self.at(Beta.named(Regime.SUBCRITICAL, d, factor))
            return self.as_mean(case, case.mean())
        target = self.target.within(list(Regime))
        betas = [Beta.named(regime, d, factor) for regime in Regime]
        cases = [Case(self.model, target, beta) for beta in betas]
        conditions = [beta.condition() for beta in betas]
        means = [case.mean() for case in cases]
        body = sympy.Piecewise(*zip([m.body for m in means], [*conditions[:2], True], strict=True))
        where = Where(body, {part: value for mean in means for part, value in mean.parts.items()})
        source = because("published")
        for case, condition in zip(cases, conditions, strict=True):
            source += only(condition, _source(case, law=False))
        setting = self.setting(cases[0], Setting(degree=sympy.S(d)) + betas[0].constants())
        return _mean(target, where, "leading", source, setting)

    def law(self, beta: AnyBeta | None) -> Law:
        """The limit law of the time over its mean."""
        case = self.at(beta)
        target, source = case.target, _source(case, law=True) + case.target.remarks
        ours = case.regime == Regime.CRITICAL and not target.one_fork
        distribution = replace(case.law(), grounds=target.grounds)
        setting = self.setting(case, case.setting, ours)
        return Law(distribution, target.time._replace(scaled=True), "limit", source, setting)

    def clock_law(self) -> Law:
        """The law of S. That of unequal nodes is for a β that they share, or for a path's own."""
        target = self.target
        if self.model.equal:
            clock = target.clock if self.degree != 0 else None
            source, setting = sources.CLOCK + target.twins("law"), target.setting
        else:
            case = self.at(Regime.SUBCRITICAL if self.beta is None else None)
            clock = case.clock if case.waits else None
            source, setting = _source(case, law=True), self.model.setting
            if case.waits:
                unit = plain(case.weighing.unit, GROUPS)
                source += because("derived", f"At the start, a unit of this clock lasts {unit}.")
        law = Scaled(clock(), sympy.S.One).law() if clock else Distribution.point_mass(0)
        if target.grounds:
            law = replace(law, grounds=target.grounds)
        return Law(law, target.clock_name, "equal", source + target.remarks, setting)

    def setting(self, case: Case, beta: Setting, ours: bool = False) -> Setting:
        """A result's ranges and hypotheses: the paper's, or our proof's if it is ``ours``."""
        limit = hypotheses.LIMIT
        if ours or case.activation or not self.model.equal:
            stated = self._hypotheses(case, [hypotheses.FIXED], [hypotheses.CUT])
            limit = replace(limit, hypotheses=stated)
        elif silent := hypotheses.silent(self.graph):
            limit = replace(limit, hypotheses=(*limit.hypotheses, *silent))
        return case.target.setting + beta + self.model.setting + limit

    def _hypotheses(
        self, case: Case, first: Sequence[Hypothesis] = (), last: Sequence[Hypothesis] = ()
    ) -> tuple[Hypothesis, ...]:
        network = hypotheses.network(case.activation.expr if case.activation else None)
        every = [*first, *network, *last, *hypotheses.silent(self.graph)]
        return self.model.stated(every, own_beta=case.beta is None)

    # Numbers.

    def estimate(
        self,
        samples: int | None = None,
        seed: SeedLike | None = None,
        error: float | None = None,
        workers: int | None = None,
    ) -> ClockEstimate:
        """The clock from sampled paths."""
        if not self.model.equal or self.target.order is not None:
            raise NoFormula("Only the clock of a graph or a node of equal nodes is sampled.")
        return ClockEstimate(self.engine, self.target.node, samples, seed, error, workers)

    def network(self, beta: AnyBeta, **values: Any) -> Network:
        """The network in floats, with the parameters of :func:`simulate`."""
        from .._network.reading import named_beta, read_network  # numpy loads only when needed

        if self.target.order is not None:
            raise NoFormula(
                "A network cannot be made to follow a given path. Run the whole graph, and pick "
                "out the runs that took the path by their .orders."
            )
        graph, beta = self.engine.graph, named_beta(beta, self.degree)
        return read_network(graph, self.parameters, self.target.node, beta=beta, **values)

    def predict(
        self,
        beta: AnyBeta,
        *,
        runs: int = 1000,
        seed: SeedLike = 0,
        workers: int | None = None,
        progress: bool | None = None,
        **values: Any,
    ) -> Prediction | PredictedWait:
        """The time at a finite r."""
        from .._prediction.prediction import predict

        network, node = self.network(beta, any_V=False, **values), self.target.node
        progress = self.engine.progress if progress is None else progress
        found = predict(network, runs=runs, seed=seed, workers=workers, progress=progress)
        return found if node is None else found.node(network.graph.V[node])

    # Near the threshold.

    def crossover(self, beta: AnyBeta | None) -> Law:
        """The conjectured law of the time itself, at finite r."""
        case = self.at(beta)
        case.target = self.target.within([Regime.CRITICAL])
        rate, alpha = case.activation, case.barrier
        if not case.waits or not (rate or alpha.is_number):
            raise NoFormula(
                "The crossover needs a number for beta, a degree that is a number, and a graph "
                "with an edge."
            )
        if rate and rate.bounded:
            raise NoFormula("A bounded rate has no threshold, and no crossover. Use predict.")
        if rate:
            law = crossover.of_activation(rate.expr, case.level).law(case.clock())
        elif alpha == 1:
            law = self._draining(case, sympy.S.One)
        else:
            law = crossover.of_power(alpha, *self._speed(case)).law(case.clock())
        source = sources.CROSSOVER + (sources.ATOM if law.atoms else ())
        papers = [hypotheses.EVENT] if self.model.equal and not rate else []
        setting = case.setting + Setting(hypotheses=self._hypotheses(case, last=papers))
        return self._near(case, law, source, setting)

    def window(self, a: NumberLike) -> Law:
        """The limit law of the time itself, for β(d − 1) = 1 + a/log r."""
        case, shift = self.at(Regime.CRITICAL), expression(a, "a")
        law = self._draining(case, sympy.exp(-shift))
        alpha = symbols.beta * (case.level - 1)
        place = sympy.Eq((alpha - 1) * sympy.log(symbols.r), shift, evaluate=False)
        setting = Setting(
            case.setting.conditions,
            self._hypotheses(case, last=[hypotheses.CUT]),
            growing=frozenset([symbols.r, symbols.x]),
        )
        setting.check_fixed("a", shift)
        source = sources.proved(sources.WINDOW, sources.EQUAL_NODES, bool(case.target.time.given))
        if not self.model.equal:
            source = _source(case, law=True)
        return self._near(case, law, source, setting, place)

    def _speed(self, case: Case) -> tuple[Expr, Expr, Expr]:
        """θ, Q and δ, for a clock that runs at θ/(Q − δt)^α."""
        if case.beta and self.model.equal:
            return case.beta.theta(), QUEUE, DELTA
        if (time := case.emptied(case.reach | case.shell)) is None:
            raise NoFormula(
                "The queues run empty at different times, so the forks share no clock. For numbers "
                "at a given r, use predict."
            )
        end, unit = time * symbols.r, case.weighing.unit.xreplace({QUEUE: GROUPS[QUEUE]})
        return power(end, case.barrier) / unit, end, sympy.S.One

    def _draining(self, case: Case, factor: Expr) -> Distribution:
        """The critical law of T itself, with κ times a factor."""
        theta, queue, delta = self._speed(case)
        return Draining(theta * factor / delta, queue / delta).law_in(delta / queue, case.clock())

    def _near(
        self, case: Case, law: Distribution, source: Provenance, setting: Setting, *at: sympy.Basic
    ) -> Law:
        target = case.target
        source += (target.twins("law") if self.model.equal else ()) + target.remarks
        setting = target.setting + setting + self.model.setting
        return Law(law, target.time, "near", source, setting, at)


def _mean(
    target: Target, where: Where, relation: Relation, source: Provenance, setting: Setting
) -> Formula:
    where = target.arranged(where)
    tidied = Where(tidy(where.body), where.parts)
    return Formula(tidied, mean_of(target.time, relation), source + target.remarks, setting)


def _source(case: Case, law: bool) -> Provenance:
    """Why the mean holds in this case, or the ``law``."""
    target, along = case.target, case.target.time.given is not None
    if not case.model.equal:
        if case.ends_before_emptying:
            return sources.proved(sources.UNEQUAL, sources.UNEQUAL_NODES, along)
        return sources.EMPTYING + (sources.NUMERICAL if isinstance(case.change, Emptying) else ())
    if isinstance(case.change, Frozen):
        return sources.BOUNDED
    if not case.change.uses_clock:
        twins: Provenance = ()
    elif case.regime == Regime.SUBCRITICAL:
        twins = target.twins("shape" if law else "mean")
    else:
        twins = target.twins("law")
    if case.waits and case.activation:
        return sources.proved(sources.ACTIVATION, sources.EQUAL_NODES, along) + twins
    if law and case.regime == Regime.CRITICAL and target.one_fork:  # Thm 1.2 has twins right
        theorem = sources.part(sources.ONE_FORK, case.regime)
        return because("published", "{}.", theorem) + sources.if_refuted(twins)
    return _in_the_paper(case, law) + twins + sources.small_degree(case.level)


def _in_the_paper(case: Case, law: bool) -> Provenance:
    """How a result for equal nodes and a power stands to the paper."""
    target, regime, along = case.target, case.regime, case.target.time.given is not None
    node = sources.NODE if target.node is not None else ()
    if law and regime == Regime.CRITICAL:
        return sources.proved(sources.CRITICAL_LAW, sources.EQUAL_NODES, along)
    if law and regime == Regime.SUPERCRITICAL:
        return node + sources.SUPERCRITICAL_LAW
    if node or not case.waits:
        return node or sources.NO_WAIT
    if regime == Regime.CRITICAL:
        return sources.CRITICAL_MEAN
    theorem = sources.part(sources.LAW if law else sources.MEAN, regime)
    if along or regime == Regime.SUPERCRITICAL:
        return because("published", "{}.", theorem)
    if target.one_fork:
        return because("published", "{}.", sources.part(sources.ONE_FORK, regime))
    return because("derived", "{}, averaged over the paths as in {}.", theorem, sources.PATHS)
