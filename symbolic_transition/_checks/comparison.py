"""Simulation beside theory, over growing r."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from .._analysis.analysis import Analysis, analyze
from .._base.aliases import BetaLike, Counting, Data, NumberLike, SeedLike
from .._base.budget import DEFAULT_BUDGET
from .._base.errors import TooLarge
from .._base.numbers import expression, rational
from .._base.options import checked_seed, whole
from .._formula.formula import Formula
from .._graph.convert import GraphLike
from .._graph.interference import InterferenceGraph
from .._network.forecast import Forecast
from .._network.model import Model, checked_model, positive
from .._network.simulation import DEFAULT_MAX_EVENTS, check_cost, simulate
from .._network.subject import check_names
from .._theory.regime import Beta
from .convergence import Comparison
from .verdict import Point, Theory, allow_for_finite_r, judge, law_distance

_EVENTS_BY_DEFAULT = 2e8  # at the largest r, when the user names none
_GROWTH_BY_DEFAULT = 1e4  # of g: past it, more r shows nothing new


def compare(
    graph: GraphLike | Analysis,
    *,
    beta: BetaLike,
    r: NumberLike | Iterable[NumberLike] | None = None,
    runs: int = 2000,
    seed: SeedLike = 0,
    counting: Counting | None = None,
    mean: NumberLike | None = None,
    budget: float | None = DEFAULT_BUDGET,
    workers: int | None = None,
    max_events: NumberLike = DEFAULT_MAX_EVENTS,
    progress: bool | None = None,
    **parameters: NumberLike,
) -> Comparison:
    """Simulate the network at each r, and set its mean and law beside the limit formulas.

    ``r`` is a list, or by default up to four powers of ten that take some seconds. The i-th
    smallest uses ``seed + i``. The formula on trial is ``analyze(graph, counting=...).mean(beta)``,
    or your own ``mean``, written in ``st.symbols``. ``parameters`` are those of :func:`simulate`,
    and ``max_events`` holds for each r.

    The verdict is about the mean at the largest r, with a margin of four standard errors:

    - ``"agrees"``: the gap is within the noise.
    - ``"approaches"``: the gap is real, but no more than finite r explains.
    - ``"disagrees"``: the gap is more than that, and does not close as r grows.
    - ``"inconclusive"``: r or ``runs`` is too small to tell, or the mean is past the budget.

    What finite r explains is a heuristic. Raises ``ValueError`` for values outside the model, and
    :class:`TooLarge`, before any run, if some r is forecast to pass ``max_events``.

    >>> twins = {"v": ["a", "b"], "w": ["a", "b"]}
    >>> compare(twins, beta="1/4", r=[1e6, 1e10]).verdict
    'agrees'
    >>> compare(twins, beta="1/4", r=[1e6, 1e10], counting="nodes").verdict
    'disagrees'
    """
    check_names(parameters)
    counting = counting or (graph.counting if isinstance(graph, Analysis) else "forks")
    tried = analyze(graph, counting=counting, budget=budget, progress=progress)
    graph = tried.graph
    if tried.d_star == 0:
        raise ValueError("The graph has no edge, so the limit mean is 0. Use st.simulate alone.")
    known = Beta.read(beta, tried.d_star)
    if known.regime is None or not known.value.is_number:
        raise ValueError(f"A simulation needs a number for beta, such as '1/4', not {beta!r}.")
    runs, seed = whole(runs, "runs", 2), checked_seed(seed)
    max_events, forecast = positive(max_events, "max_events"), Forecast(graph)
    parameters["beta"] = known.value
    if r is None:
        r = _default_scales(
            graph, forecast, parameters, min(max_events / 2, _EVENTS_BY_DEFAULT) / runs
        )
    models = [checked_model(graph, r=scale, **parameters) for scale in _scales(r)]
    for model in models:
        check_cost(forecast, model, runs, max_events)
    trusted = tried if counting == "forks" else analyze(graph, budget=budget, progress=progress)
    try:
        law = tried.law(known.value).subs(_values(models[0]))
        theories: list[Theory | None] = [
            _theory(tried, trusted, mean, known.value, forecast, model) for model in models
        ]
    except TooLarge:
        theories = [None] * len(models)
    points = []
    options: Data = {
        "runs": runs,
        "workers": workers,
        "max_events": max_events,
        "progress": progress,
        **parameters,
    }
    for i, (model, theory) in enumerate(zip(models, theories, strict=True)):
        simulation = simulate(graph, r=model.r, seed=seed + i, **options)
        distance = law_distance(simulation.times / theory.mean, law) if theory else None
        points.append(Point(model.r, simulation, theory, distance))
    verdict, reason = judge(points, float(known.value))
    return Comparison(tried, known.value, known.regime, tuple(points), verdict, reason)


def _scales(r: Any) -> list[float]:
    many = isinstance(r, Iterable) and not isinstance(r, str)
    scales = sorted({positive(scale, "r") for scale in (r if many else [r])})
    if not scales:
        raise ValueError("r is empty. Give values such as [100, 1000], or leave it out.")
    return scales


def _default_scales(
    graph: InterferenceGraph, forecast: Forecast, parameters: dict[str, Any], events: float
) -> list[float]:
    """Up to four powers of ten, evenly spread up to the largest whose run takes these events."""
    first, top = checked_model(graph, r=1, **parameters), 1
    while top < 100 and (10.0**top) ** min(first.U.beta, 1) * first.g < _GROWTH_BY_DEFAULT:
        try:
            if forecast.events(checked_model(graph, r=10.0 ** (top + 1), **parameters)) > events:
                break
        except ValueError:  # the rates would leave floating point
            break
        top += 1
    return [10.0 ** -(-top * quarter // 4) for quarter in (1, 2, 3, 4)]


def _theory(
    tried: Analysis,
    trusted: Analysis,
    mean: NumberLike | None,
    beta: BetaLike,
    forecast: Forecast,
    model: Model,
) -> Theory:
    values = {**_values(model), "r": model.r}
    limit = trusted.mean(beta).evaluate(**values)
    crossover = trusted.crossover(beta).mean().evaluate(**values)
    if mean is None:
        claim = tried.mean(beta).evaluate(**values)
    else:
        claim = _claimed(mean, {**values, "beta": beta, "g": model.g})
    return allow_for_finite_r(claim, limit, crossover, forecast, model)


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


def _values(model: Model) -> dict[str, float]:
    return {"B": model.U.B, "c": model.c, "rho_U": model.U.rho, "gamma_U": model.U.gamma}
