"""Simulation beside theory, over growing r."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from .._analysis.analysis import Analysis, analyze
from .._analysis.unequal import Unequal
from .._base.aliases import BetaLike, Counting, Data, NumberLike, PerNode, SeedLike
from .._base.budget import DEFAULT_BUDGET
from .._base.errors import NoFormula, TooLarge
from .._base.numbers import exact_beta, expression, rational
from .._base.options import checked_seed, whole
from .._formula.formula import Formula
from .._graph.per_node import is_per_node, per_node
from .._model.regime import Beta
from .._network.forecast import Forecast
from .._network.model import Model, positive
from .._network.simulation import DEFAULT_MAX_EVENTS, check_cost, simulate
from .._network.subject import check_names, read_network
from .._prediction.prediction import predict
from .._readers.convert import GraphLike
from .convergence import Comparison
from .verdict import (
    RACE_ERROR,
    Point,
    Theory,
    Verdict,
    allow_by_race,
    allow_for_finite_r,
    judge,
    law_distance,
    reaches,
)

_EVENTS_BY_DEFAULT = 2e8  # at the largest r, when the user names none
_GROWTH_BY_DEFAULT = 1e4  # of g: past it, more r shows nothing new
_FIELDS = {"B": "B", "c": "c", "rho_U": "rho", "gamma_U": "gamma"}


def compare(
    graph: GraphLike | Analysis | Unequal,
    *,
    beta: BetaLike | PerNode,
    r: NumberLike | Iterable[NumberLike] | None = None,
    runs: int = 2000,
    seed: SeedLike = 0,
    counting: Counting | None = None,
    mean: NumberLike | None = None,
    budget: float | None = DEFAULT_BUDGET,
    workers: int | None = None,
    max_events: NumberLike = DEFAULT_MAX_EVENTS,
    progress: bool | None = None,
    **parameters: PerNode,
) -> Comparison:
    """Simulate the network at each r, and set its mean and law beside the limit formulas.

    The verdict is about the mean at the largest r, with a margin of four standard errors:

    - ``"agrees"``: the gap is within the noise.
    - ``"approaches"``: the gap is real, but no more than finite r explains.
    - ``"disagrees"``: the gap is more than that, and does not close as r grows.
    - ``"inconclusive"``: r or ``runs`` is too small to tell, or the mean is past the budget.

    What finite r explains is a heuristic. Where a rough bound on it decides nothing, and for
    unequal nodes, it comes from :meth:`Analysis.predict`. That must be trusted, match the
    simulation, and reach the package's limit formula at a huge r.

    Parameters
    ----------
    graph
        A graph, an analysis, or a network of unequal nodes.
    beta
        The exponent in U: a number, ``"critical"``, or a dict over all of U.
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
    workers, max_events, progress
        As in :func:`simulate`. ``max_events`` holds for each r.
    **parameters
        Those of :func:`simulate`, with its defaults and its dicts.

    Returns
    -------
    Comparison
        Print it for a table and the verdict.

    Raises
    ------
    ValueError
        For values outside the model, and for a graph with no edge.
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
    check_names(parameters)
    counting = counting or (graph.counting if isinstance(graph, Analysis) else "forks")
    own, graph = (graph, graph.graph) if isinstance(graph, Unequal) else (None, graph)
    tried = analyze(graph, counting=counting, budget=budget, progress=progress)
    if tried.d_star == 0:
        raise ValueError("The graph has no edge, so the limit mean is 0. Use st.simulate alone.")
    runs, seed = whole(runs, "runs", 2), checked_seed(seed)
    max_events, forecast = positive(max_events, "max_events"), Forecast(tried.graph)
    trial = _Trial(own or tried, tried, _exact_beta(beta, tried), parameters, mean)
    if counting != "forks":
        trial.true = analyze(tried, budget=budget, progress=progress)
    if r is None:
        r = _default_scales(trial, forecast, min(max_events / 2, _EVENTS_BY_DEFAULT) / runs)
    models = [trial.model(scale) for scale in _scales(r)]
    for model in models:
        check_cost(forecast, model, runs, max_events)
    theories: list[Theory | None] = [None] * len(models)
    try:
        law = trial.tried.law(trial.beta).subs(trial.values)
        theories = [trial.theory(model, forecast) for model in models]
    except TooLarge:
        pass
    except NoFormula as error:
        raise NoFormula(f"There is no limit formula to compare with. {error}") from None
    options: Data = {"workers": workers, "progress": progress, **trial.keywords}
    points = []
    for i, (model, theory) in enumerate(zip(models, theories, strict=True)):
        simulation = simulate(
            trial.subject, r=model.r, runs=runs, seed=seed + i, max_events=max_events, **options
        )
        distance = law_distance(simulation.times / theory.mean, law) if theory else None
        points.append(Point(model.r, simulation, theory, distance))
    least_beta = float(models[0].each("beta").min())
    if theories[0] and judge(points, least_beta)[0] == Verdict.INCONCLUSIVE:
        points = _by_race(trial, points, least_beta, {"seed": seed, **options})
    network = trial.tried if isinstance(trial.tried, Unequal) else None
    regime, atoms = trial.tried.regime(trial.beta), bool(theories[0] and network and law.atoms)
    verdict, reason = judge(points, least_beta)
    return Comparison(tried, trial.beta, regime, tuple(points), verdict, reason, network, atoms)


class _Trial:
    """The network with its values, the formula on trial, and the package's own."""

    def __init__(
        self,
        subject: Analysis | Unequal,
        analysis: Analysis,
        beta: Any,
        parameters: Data,
        mean: NumberLike | None,
    ) -> None:
        self.subject, self.beta, self._mean = subject, beta, mean
        self.keywords: Data = parameters | {"beta": beta}
        self.first = self.model(1)
        #: The values that all nodes of U share.
        self.values: Data = {}
        own: Data = {}
        for name, field in _FIELDS.items():
            column = self.first.each(field).tolist()
            if len(set(column)) == 1:
                self.values[name] = column[0]
            else:
                own[name] = dict(zip(analysis.graph.U, column, strict=True))
        self.tried = analysis if self.first.equal else analysis.unequal(**self.values, **own)
        self.true = self.tried

    def model(self, r: float) -> Model:
        return read_network(self.subject, r=r, **self.keywords)[1]

    def limit(self, r: float) -> float:
        return float(self.true.mean(self.beta).evaluate(**self.values, r=r))

    def claim(self, r: float) -> float:
        values = self.values | {"r": r}
        if self._mean is None:
            return float(self.tried.mean(self.beta).evaluate(**values))
        values |= {} if is_per_node(self.beta) else {"beta": self.beta}
        return _claimed(self._mean, values | ({"g": self.model(r).g} if self.first.equal else {}))

    def theory(self, model: Model, forecast: Forecast) -> Theory:
        if isinstance(self.true, Unequal):
            return Theory(self.claim(model.r))
        crossover = self.true.crossover(self.beta).mean().evaluate(**self.values, r=model.r)
        claim, limit = self.claim(model.r), self.limit(model.r)
        return allow_for_finite_r(claim, limit, crossover, forecast, model)


def _by_race(trial: _Trial, points: list[Point], beta: float, options: Data) -> list[Point]:
    """The points, with the race's account of finite r if it has one for the last of them.

    The race may reject a formula that tends to another limit than its own, but never excuses one.
    """
    size = len(trial.subject.graph.V)
    options = options | {"runs": max(200, min(10_000, 2_000_000 // size))}
    huge = 10.0 ** min(100, math.floor(200 / trial.first.V.beta))
    try:
        limit = trial.limit(huge)
        if not reaches(predict(trial.subject, r=huge, **options), limit):
            return points
        far, found = trial.claim(huge) / limit, list[Point]()
        for point in reversed(points):
            factors = trial.claim(point.r) / trial.limit(point.r), far
            found.append(
                allow_by_race(point, predict(trial.subject, r=point.r, **options), factors)
            )
            if found[0].prediction is None:
                return points
    except (ValueError, TooLarge):  # past floating point, or a formula that is for one r only
        return points
    found.reverse()
    excused = abs(far - 1) > RACE_ERROR and judge(found, beta)[0] != Verdict.DISAGREES
    return points if excused else found


def _exact_beta(beta: Any, analysis: Analysis) -> Any:
    """One rational, or a dict of rationals that are not all equal."""
    if is_per_node(beta):
        read_network(analysis, beta=beta, r=1)  # whose errors name the node
        own = per_node(analysis.graph, "beta", beta, None)
        exact = [exact_beta(value, analysis.d_star) for value in own]
        return exact[0] if len(set(exact)) == 1 else dict(zip(analysis.graph.U, exact, strict=True))
    value = Beta.read(beta, analysis.d_star).value
    if not value.is_number:
        raise ValueError(f"A simulation needs a number for beta, such as '1/4', not {beta!r}.")
    return value


def _scales(r: Any) -> list[float]:
    many = isinstance(r, Iterable) and not isinstance(r, str)
    scales = sorted({positive(scale, "r") for scale in (r if many else [r])})
    if not scales:
        raise ValueError("r is empty. Give values such as [100, 1000], or leave it out.")
    return scales


def _default_scales(trial: _Trial, forecast: Forecast, events: float) -> list[float]:
    """Up to four powers of ten, evenly spread up to the largest whose run takes these events."""
    power, g, top = min(1, *trial.first.each("beta")), trial.first.rates.min(), 1
    while top < 100 and (10.0**top) ** power * g < _GROWTH_BY_DEFAULT:
        try:
            if forecast.events(trial.model(10.0 ** (top + 1))) > events:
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
