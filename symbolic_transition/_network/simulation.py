"""Exact simulation of the network itself: a witness that does not follow the greedy algorithm."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from .._base.aliases import Array, BetaLike, NumberLike
from .._base.errors import TooLarge, require
from .._base.options import whole
from .._graph.convert import GraphLike, as_graph
from .._graph.interference import InterferenceGraph, isolated_U
from .forecast import Forecast
from .model import Model, checked_model, positive

DEFAULT_MAX_EVENTS = 1e10

_EVENTS_PER_SECOND = 2e7
_MOST_BYTES = 2e9


@dataclass(frozen=True, eq=False)
class Simulation:
    """The result of :func:`simulate`. Arrays are read-only, and have one row for each run.

    A *step* is the first activation of a node of V.
    """

    graph: InterferenceGraph
    #: The transition time of each run.
    times: Array
    #: ``orders[i, k]`` is the position in ``graph.V`` of the node of step k + 1.
    orders: Array
    #: ``step_times[i, k]`` is the time of that step.
    step_times: Array
    #: Whether every node of U stayed off once a neighbour had been on (Lemma 2.4).
    stuck: Array
    #: Packets, activations and deactivations, over all runs.
    events: int
    _queues: Array = field(repr=False)

    @property
    def queues(self) -> Array:
        """``queues[i, k]`` holds the queues at step k + 1: those of ``graph.U``, then of V."""
        if not self._queues.size:
            raise ValueError("The queues were not kept. Call simulate with record_queues=True.")
        return self._queues

    @property
    def mean(self) -> float:
        """The mean of :attr:`times`."""
        return float(self.times.mean())

    @property
    def standard_error(self) -> float:
        """The standard error of :attr:`mean`. It is infinite after a single run."""
        runs = len(self.times)
        return float(self.times.std(ddof=1)) / math.sqrt(runs) if runs > 1 else math.inf

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know when reading the times."""
        if not isolated_U(self.graph):
            return ()
        return ("Nothing blocks a node of U without neighbours, so T means: until all of V is on.",)

    def __repr__(self) -> str:
        return (
            f"<Simulation: mean time {self.mean:.6g} ± {self.standard_error:.2g}, "
            f"{len(self.times):,} runs, {self.events:,} events>"
        )


def simulate(
    graph: GraphLike,
    *,
    beta: BetaLike,
    r: NumberLike,
    runs: int = 1000,
    seed: int = 0,
    B: NumberLike = 1,
    c: NumberLike = 1,
    gamma_U: NumberLike = 1,
    rho_U: NumberLike = 0.5,
    mu_U: NumberLike = 1,
    B_prime: NumberLike = 1,
    beta_prime: NumberLike | None = None,
    gamma_V: NumberLike | None = None,
    rho_V: NumberLike = 0.5,
    mu_V: NumberLike = 1,
    record_queues: bool = False,
    workers: int | None = None,
    max_events: NumberLike = DEFAULT_MAX_EVENTS,
    progress: bool | None = None,
) -> Simulation:
    """Draw the time from "U on, V off" until all of V is on, in the model of section 1.2.

    An active node switches off at rate 1 and drains its queue Q at speed ``c``. An inactive node
    with no active neighbour switches on at rate B·Q^β in U, and B'·Q^β' in V. Queues start at γ·r.
    Packets of exponential size with mean 1/μ arrive at Poisson rate ρ·μ. Every event is drawn
    exactly. Numbers may be strings such as ``"1/4"``.

    ``beta_prime`` is β + 2 unless given. ``gamma_V`` is 2γ_U, or, where that would break the
    assumption γ_U/(c − ρ_U) < γ_V/(c − ρ_V), twice the value at which the two sides are equal.

    Run i depends on ``seed`` and i alone, whatever ``runs`` and ``workers`` (by default, every
    core). ``record_queues`` keeps every queue at every step. ``progress`` forces the progress bar
    on or off. Needs the ``simulate`` extra.

    Raises ``ValueError`` for values outside the model, and :class:`TooLarge` if the forecast, or
    the simulation itself, passes ``max_events``.

    One 2-fork is critical at β = 1, with mean time 0.4·r by Thm 1.2:

    >>> result = simulate({"v": ["a", "b"]}, beta=1, r=1000, runs=500, seed=1)
    >>> abs(result.mean - 400) < 4 * result.standard_error
    True
    """
    graph = as_graph(graph)
    model = checked_model(
        beta=beta, r=r, c=c,
        B=B, gamma_U=gamma_U, rho_U=rho_U, mu_U=mu_U,
        B_prime=B_prime, beta_prime=beta_prime, gamma_V=gamma_V, rho_V=rho_V, mu_V=mu_V,
    )  # fmt: skip
    runs, seed = whole(runs, "runs", 1), whole(seed, "seed", 0)
    if workers is None:
        workers = require("joblib", "simulate").cpu_count()
    workers, max_events = whole(workers, "workers", 1), positive(max_events, "max_events")
    _check_memory(graph, runs, record_queues)
    check_cost(Forecast(graph), model, runs, max_events)

    from .workers import run

    records, events = run(
        graph,
        model,
        runs=runs,
        seed=seed,
        record_queues=bool(record_queues),
        workers=workers,
        max_events=max_events,
        progress=progress,
    )
    for rows in records:
        rows.flags.writeable = False
    _, times, orders, step_times, stuck, queues = records
    return Simulation(graph, times, orders, step_times, stuck, events, queues)


def check_cost(forecast: Forecast, model: Model, runs: int, max_events: float) -> None:
    """Raise :class:`TooLarge` if these runs are forecast to pass ``max_events``."""
    each = forecast.events(model)
    if each * runs <= max_events:
        return
    fewer = f"runs={int(max_events / each)} or fewer, " if each < max_events else ""
    if forecast.time(model) < 2 * model.emptying_time:
        smaller = "a smaller r or beta"
    else:
        smaller = "a smaller rho_U (even with empty queues, a large fork is rarely all off)"
    raise TooLarge(
        f"At r = {model.r:g}, with d* = {forecast.d_star}, a run lasts about "
        f"{forecast.time(model):.2g} units of time. {runs:,} of them are forecast to take "
        f"{each * runs:.2g} events ({_duration(each * runs / _EVENTS_PER_SECOND)} on one core), "
        f"over max_events = {max_events:.2g}. "
        f"Take {fewer}{smaller}, or raise max_events (--max-events)."
    )


def _check_memory(graph: InterferenceGraph, runs: int, record_queues: bool) -> None:
    queues = len(graph.U) + len(graph.V) if record_queues else 0
    each = 41 + len(graph.V) * (12 + 8 * queues)
    if each * runs > _MOST_BYTES:
        raise TooLarge(
            f"The records of one run take {each:,} bytes, and at most {_MOST_BYTES / 1e9:g} GB are "
            f"kept. Take runs={int(_MOST_BYTES / each)} or fewer with each seed"
            + (", or leave out record_queues." if record_queues else ".")
        )


def _duration(seconds: float) -> str:
    for unit, length in [("years", 31_557_600), ("days", 86_400), ("hours", 3600), ("minutes", 60)]:
        if seconds >= 2 * length:
            return f"some {seconds / length:.3g} {unit}"
    return f"some {seconds:.3g} seconds"
