"""Simulation beside theory, over growing r."""

from __future__ import annotations

import math
from collections.abc import Iterable
from operator import attrgetter
from typing import Any

import sympy

from .. import symbols
from .._analysis.analysis import analyze
from .._analysis.simulate import wait_for
from .._analysis.subject import Subject
from .._analysis.wait import Wait
from .._base.aliases import BetaLike, Counting, Data, NumberLike, PerNode, SeedLike
from .._base.budget import DEFAULT_BUDGET
from .._base.errors import NoFormula, TooLarge
from .._base.numbers import exact_beta, expression, rational
from .._base.options import checked_seed, whole
from .._formula.formula import Formula
from .._graph.interference import InterferenceGraph
from .._graph.per_node import is_per_node, per_node
from .._model.activation import Activation, as_activation
from .._network.forecast import Forecast
from .._network.network import Network
from .._network.reading import beta_or_activation, named_beta, positive
from .._network.simulation import DEFAULT_MAX_EVENTS, check_cost, simulated
from .._prediction.prediction import PredictedWait, Prediction, predict
from .._readers.convert import GraphLike
from .convergence import Comparison
from .verdict import (
    RACE_ERROR,
    Point,
    Theory,
    Verdict,
    allow_by_race,
    allow_for_bounded_rate,
    allow_for_finite_r,
    judge,
    law_distance,
    reaches,
    rough_crossover,
)

_EVENTS_BY_DEFAULT = 2e8  # at the largest r, when the user names none
_GROWTH_BY_DEFAULT = 1e4  # of g: past it, more r shows nothing new
_FIELDS = {"B": "B", "c": "c", "rho_U": "rho", "gamma_U": "gamma"}


def compare(
    graph: GraphLike | Subject,
    *,
    beta: BetaLike | PerNode | None = None,
    activation: Activation | NumberLike | None = None,
    r: NumberLike | Iterable[NumberLike] | None = None,
    runs: int = 2000,
    seed: SeedLike = 0,
    until: NumberLike | None = None,
    counting: Counting | None = None,
    mean: NumberLike | None = None,
    budget: float | None = DEFAULT_BUDGET,
    workers: int | None = None,
    max_events: NumberLike = DEFAULT_MAX_EVENTS,
    progress: bool | None = None,
    **parameters: PerNode | Activation,
) -> Comparison:
    """Simulate the network at each r, and set its mean and law beside the limit formulas.

    The verdict is about the mean at the largest r, with a margin of four standard errors:

    - ``"agrees"``: the gap is within the noise.
    - ``"approaches"``: the gap is real, but no more than finite r explains.
    - ``"disagrees"``: the gap is more than that, and does not close as r grows.
    - ``"inconclusive"``: r or ``runs`` is too small to tell, runs were cut, or the mean is past the
      budget.

    What finite r explains is a heuristic. Where a rough bound on it decides nothing, and for
    unequal nodes, it comes from :meth:`Analysis.predict`. That must be trusted, match the
    simulation, and reach the package's limit formula at a huge r.

    Parameters
    ----------
    graph
        A graph, an analysis, a network of unequal nodes, or one node of either.
    beta
        The exponent in U: a number, ``"critical"``, or a dict over all of U.
    activation
        In place of ``beta``: the whole rate g(Q) in U.
    r
        One value or several. The default is up to four powers of ten that take some seconds.
    runs
        The number of runs at each r, at least 2.
    seed
        The i-th smallest r uses ``seed + i``.
    counting, budget
        As in :func:`analyze`. The formula on trial is the mean of that analysis.
    mean
        A formula of your own to try in its place, written in ``st.symbols``.
    until, workers, max_events, progress
        As in :func:`simulate`. ``until`` and ``max_events`` hold for each r.
    **parameters
        Those of :func:`simulate`, with its defaults and its dicts.

    Returns
    -------
    Comparison
        Print it for a table and the verdict.

    Raises
    ------
    ValueError
        For values outside the model, and where nothing has to wait.
    NoFormula
        Before any run, for unequal nodes whose limit has no known formula.
    TooLarge
        Before any run, if some r is forecast to pass ``max_events``.

    Examples
    --------
    >>> twins = {"v": ["a", "b"], "w": ["a", "b"]}
    >>> compare(twins, beta="1/4", r=[1e6, 1e10]).verdict
    'agrees'
    >>> compare(twins, beta="1/4", r=[1e6, 1e10], counting="nodes").verdict
    'disagrees'
    """
    runs, seed = whole(runs, "runs", 2), checked_seed(seed)
    max_events = positive(max_events, "max_events")
    cut = math.inf if until is None else positive(until, "until")
    wait = wait_for(graph)
    beta = named_beta(beta_or_activation(beta, activation), wait.degree)
    keywords = parameters | {"beta": beta, "any_V": until is not None}
    trial = _Trial(wait, keywords, mean, counting, {"budget": budget, "progress": progress})
    if r is None:
        r = _default_scales(trial, min(max_events / 2, _EVENTS_BY_DEFAULT) / runs, cut)
    networks = [trial.network(scale) for scale in _scales(r)]
    for network in networks:
        check_cost(trial.forecast, network, runs, max_events, cut)
    theories: list[Theory | None] = [None] * len(networks)
    try:
        law = None if trial.bounded else trial.tried.law(trial.beta).subs(trial.values)
        theories = [trial.theory(network) for network in networks]
    except TooLarge:
        law = None
    except NoFormula as error:
        raise NoFormula(f"There is no limit formula to compare with. {error}") from None
    options: Data = {"workers": workers, "progress": progress}
    points = []
    for i, (network, theory) in enumerate(zip(networks, theories, strict=True)):
        simulation = simulated(
            network, runs=runs, seed=seed + i, until=cut, max_events=max_events, **options
        )
        distance = law_distance(simulation.times / theory.mean, law) if theory and law else None
        points.append(Point(network.r, simulation, theory, distance))
    # A bounded rate does not grow, and its gap closes as the queues do.
    least_beta = 1 if trial.bounded else min(kind.beta for kind in trial.first.kinds)
    undecided = judge(points, least_beta)[0] == Verdict.INCONCLUSIVE
    if theories[0] and undecided and not trial.first.unmet:
        points = _by_race(trial, points, least_beta, options | {"seed": seed})
    regime, atoms = trial.tried.regime(trial.beta), bool(law and trial.unequal and law.atoms)
    verdict, reason = judge(points, least_beta)
    return Comparison(
        trial.analysis, trial.beta, regime, tuple(points), verdict, reason, trial.unequal, atoms,
        trial.node,
    )  # fmt: skip


class _Trial:
    """The network with its values, the subject whose formula is on trial, and the package's own."""

    def __init__(
        self,
        wait: Wait,
        keywords: Data,
        mean: NumberLike | None,
        counting: Counting | None,
        options: Data,
    ) -> None:
        self._wait, self._keywords, self._mean = wait, keywords, mean
        self.first = self.network(1)
        graph, target = self.first.graph, self.first.target
        self.node = None if target is None else graph.V[target]
        self.forecast = Forecast(graph, target)
        if self.forecast.d_star == 0:
            what = "graph" if target is None else "node"
            raise ValueError(f"The {what} has no edge, so the limit mean is 0. Use st.simulate.")
        self.beta = _exact_beta(keywords["beta"], graph, self.forecast.d_star)
        self.bounded = isinstance(self.beta, Activation) and self.beta.bounded
        counting = counting or wait.engine.counting
        self.analysis = analyze(graph, counting=counting, **options)

        #: The values that all nodes of U share.
        self.values: Data = {}
        own: Data = {}
        for name, field in _FIELDS.items():
            column = self.first.each(attrgetter(field)).tolist()
            if len(set(column)) == 1:
                self.values[name] = column[0]
            else:
                own[name] = dict(zip(graph.U, column, strict=True))
        if isinstance(self.beta, Activation):
            if own or not wait.model.equal:
                raise NoFormula("Unequal nodes have formulas only for powers. Give beta.")
            self.values["B"] = keywords.get("B") or 1  # the function's own symbol, if it has it
        self.unequal = None if self.first.equal else self.analysis.unequal(**self.values, **own)
        self.tried = self.true = self._of_target(self.unequal or self.analysis)
        if counting != "forks":
            self.true = self._of_target(analyze(graph, **options))

    def _of_target(self, whole: Any) -> Any:
        return whole if self.first.target is None else whole.node(self.node)

    def network(self, r: float) -> Network:
        return self._wait.network(r=r, **self._keywords)

    def predict(self, r: float, options: Data) -> Prediction | PredictedWait:
        runs = max(200, min(10_000, 2_000_000 // len(self.first.graph.V)))
        return self._of_target(predict(self.network(r), runs=runs, **options))

    def limit(self, r: float) -> float:
        return float(self.true.mean(self.beta).evaluate(**self.values, r=r))

    def claim(self, r: float) -> float:
        values = self.values | {"r": r}
        if self._mean is None:
            return float(self.tried.mean(self.beta).evaluate(**values))
        if isinstance(self.beta, sympy.Rational):
            values["beta"] = self.beta
        if self.first.equal:
            values["g"] = self.network(r).g
        return _claimed(self._mean, values)

    def theory(self, network: Network) -> Theory:
        claim = self.claim(network.r)
        if self.unequal or not network.g:
            return Theory(claim)
        if self.bounded:
            top = float(self.beta.factor.subs(symbols.B, self.values["B"]))
            return allow_for_bounded_rate(claim, top, self.forecast, network)
        limit, d = self.limit(network.r), self.forecast.d_star
        if network.U.function:
            crossover = rough_crossover(self.true.clock, d, limit, network)
        else:
            crossover = self.true.crossover(self.beta).mean().evaluate(**self.values, r=network.r)
        return allow_for_finite_r(claim, limit, crossover, self.forecast, network)


def _by_race(trial: _Trial, points: list[Point], beta: float, options: Data) -> list[Point]:
    """The points, with the race's account of finite r if it has one for the last of them.

    The race may reject a formula that tends to another limit than its own, but never excuses one.
    """
    huge = 10.0 ** min(100, math.floor(200 / trial.first.V.beta))
    try:
        limit = trial.limit(huge)
        if not reaches(trial.predict(huge, options), limit):
            return points
        far, found = trial.claim(huge) / limit, list[Point]()
        for point in reversed(points):
            factors = trial.claim(point.r) / trial.limit(point.r), far
            found.append(allow_by_race(point, trial.predict(point.r, options), factors))
            if found[0].prediction is None:
                return points
    except (ValueError, TooLarge):  # past floating point, or a formula that is for one r only
        return points
    found.reverse()
    excused = abs(far - 1) > RACE_ERROR and judge(found, beta)[0] != Verdict.DISAGREES
    return points if excused else found


def _exact_beta(beta: Any, graph: InterferenceGraph, degree: int) -> Any:
    """An activation function, one rational, or a dict of rationals that are not all equal."""
    if rate := as_activation(beta):
        return rate
    if not is_per_node(beta):
        return exact_beta(beta, degree)
    exact = [exact_beta(value, degree) for value in per_node(graph, "beta", beta, None)]
    return exact[0] if len(set(exact)) == 1 else dict(zip(graph.U, exact, strict=True))


def _scales(r: Any) -> list[float]:
    many = isinstance(r, Iterable) and not isinstance(r, str)
    scales = sorted({positive(scale, "r") for scale in (r if many else [r])})
    if not scales:
        raise ValueError("r is empty. Give values such as [100, 1000], or leave it out.")
    return scales


def _default_scales(trial: _Trial, events: float, until: float) -> list[float]:
    """Up to four powers of ten, evenly spread up to the largest whose run takes these events."""

    def growth(r: float) -> float:
        """The least rate in U, but as if it grew no faster than r."""
        return min(trial.network(r).rates.min(), r * (trial.first.rates.min() or 1))

    top = 1
    while top < 100:
        try:
            if growth(10.0**top) >= _GROWTH_BY_DEFAULT:
                break
            if trial.forecast.events(trial.network(10.0 ** (top + 1)), until) > events:
                break
        except ValueError:  # the rates would leave floating point
            break
        top += 1
    return [10.0 ** -(-top * quarter // 4) for quarter in (1, 2, 3, 4)]


def _claimed(mean: NumberLike | None, values: dict[str, Any]) -> float:
    if isinstance(mean, Formula):  # it knows its range of β, and the values that it was given
        value = mean.evaluate(**values)
    else:
        claim = expression(mean, "mean")
        if others := sorted(s.name for s in claim.free_symbols if s.name not in values):
            raise ValueError(f"mean may use {', '.join(values)}, but not {', '.join(others)}.")
        value = claim.subs(
            {s: rational(values[s.name], s.name) for s in claim.free_symbols}
        ).evalf()
    return positive(value, f"At r = {values['r']:g}, mean")
