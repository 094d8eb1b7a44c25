"""Exact simulation of the network itself: a witness that does not follow the greedy algorithm."""

from __future__ import annotations

from dataclasses import dataclass

from .._base.aliases import Array, NumberLike, PerNode, SeedLike
from .._base.errors import TooLarge
from .._base.options import checked_seed, checked_workers, whole
from .forecast import Forecast
from .model import Model, positive
from .runs import Runs, check_memory
from .subject import NetworkLike, read_network

DEFAULT_MAX_EVENTS = 1e10

_EVENTS_PER_SECOND = 2e7


@dataclass(frozen=True, eq=False, repr=False)
class Simulation(Runs):
    """The result of :func:`simulate`. Arrays are read-only, and have one row for each run.

    A *step* is the first activation of a node of V. ``node(v)`` picks out those of one node.

    Attributes
    ----------
    times : numpy.ndarray
        The transition times, which have a ``mean`` and a ``standard_error``.
    graph : InterferenceGraph
        The graph of the network.
    orders, step_times : numpy.ndarray
        For each step, the position of its node in ``graph.V``, and its time.
    stuck : numpy.ndarray
        Whether every node of U stayed off once a neighbour had been on (Lemma 2.4).
    events : int
        Packets, activations and deactivations, over all runs.

    Examples
    --------
    >>> import symbolic_transition as st
    >>> result = st.simulate(st.graphs.paper_example(), beta=1, r=10, runs=50)
    >>> result.times.shape, result.orders.shape
    ((50,), (50, 4))
    """

    stuck: Array
    events: int
    _queues: Array

    @property
    def queues(self) -> Array:
        """``queues[i, k]`` holds the queues at step k + 1: those of ``graph.U``, then of V."""
        if not self._queues.size:
            raise ValueError("The queues were not kept. Call simulate with record_queues=True.")
        return self._queues

    def __repr__(self) -> str:
        return f"<Simulation: mean time {self._summary()}, {self.events:,} events>"


def simulate(
    graph: NetworkLike,
    *,
    beta: PerNode,
    r: NumberLike,
    runs: int = 1000,
    seed: SeedLike = 0,
    B: PerNode | None = None,
    c: PerNode | None = None,
    gamma_U: PerNode | None = None,
    rho_U: PerNode | None = None,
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

    An active node switches off at rate 1 and drains its queue Q at speed c. An inactive node with
    no active neighbour switches on at rate B·Q^β in U, and B'·Q^β' in V. Queues start at γ·r.
    Packets of exponential size with mean 1/μ arrive at Poisson rate ρ·μ. Every event is drawn
    exactly. Needs the ``simulate`` extra.

    Numbers may be strings such as ``"1/4"``. Each of ``beta``, ``B``, ``c``, ``gamma_U`` and
    ``rho_U`` is one value, or a dict from nodes of U to their own. A node that a dict leaves out
    gets the default.

    Parameters
    ----------
    graph
        A graph, an analysis, or a network of unequal nodes. The last brings its own values. Where
        it has a symbol, the keyword of that parameter gives the number; the common symbols, such
        as ``B``, have their defaults.
    beta
        The exponent β in U. A dict must cover all of U.
    r
        The scale of the first queues.
    runs
        The number of independent runs.
    seed
        A whole number, or a random generator. Run i depends on the seed and on i alone.
    B, gamma_U, rho_U, mu_U
        The parameters of U. By default ρ_U is 1/2, and the others are 1.
    c
        The speed of draining on both sides, by default 1. With a dict, V drains at speed 1.
    B_prime, rho_V, mu_V
        The parameters of V.
    beta_prime
        The exponent in V, which must be above β + 1 for every node of U. By default it is the
        largest β plus 2.
    gamma_V
        The model needs γ_U/(c − ρ_U) < γ_V/(c − ρ_V) for every node of U. The default is twice the
        largest γ_U or, if that is not enough, twice the least value that would be.
    record_queues
        Whether to keep every queue at every step.
    workers
        The number of threads, which does not change the result. ``None`` and −1 are every core.
    max_events
        The most packets, activations and deactivations, over all runs.
    progress
        Forces the progress bar on or off.

    Returns
    -------
    Simulation
        The transition time and the steps of each run.

    Raises
    ------
    ValueError
        For values outside the model.
    TooLarge
        If the forecast, or the simulation itself, passes ``max_events``.

    Examples
    --------
    One 2-fork is critical at β = 1, with mean time 0.4·r by Thm 1.2:

    >>> fork = {"v": ["a", "b"]}
    >>> result = simulate(fork, beta=1, r=1000, runs=500, seed=1)
    >>> abs(result.mean - 400) < 4 * result.standard_error
    True

    The wait is longer if one of the two nodes is more eager:

    >>> simulate(fork, beta=1, r=1000, runs=500, seed=1, B={"a": 10}).mean > 500
    True
    """
    graph, model = read_network(
        graph, beta=beta, r=r, c=c,
        B=B, gamma_U=gamma_U, rho_U=rho_U, mu_U=mu_U,
        B_prime=B_prime, beta_prime=beta_prime, gamma_V=gamma_V, rho_V=rho_V, mu_V=mu_V,
    )  # fmt: skip
    runs, seed = whole(runs, "runs", 1), checked_seed(seed)
    workers, max_events = checked_workers(workers), positive(max_events, "max_events")
    kept = len(graph.U) + len(graph.V) if record_queues else 0
    or_else = ", or leave out record_queues" if record_queues else ""
    check_memory(runs, 41 + len(graph.V) * (12 + 8 * kept), or_else)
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
    _, times, orders, step_times, stuck, queues = records
    return Simulation(times, graph, orders, step_times, stuck, events, queues)


def check_cost(forecast: Forecast, model: Model, runs: int, max_events: float) -> None:
    """Raise :class:`TooLarge` if these runs are forecast to pass ``max_events``."""
    each = forecast.events(model)
    if each * runs <= max_events:
        return
    fewer = f"runs={int(max_events / each)} or fewer, " if each < max_events else ""
    time = forecast.time(model)
    if time < 2 * model.emptying_times.max(initial=0):
        smaller = "a smaller r or beta"
    else:
        smaller = "a smaller rho_U (even with empty queues, a large fork is rarely all off)"
    raise TooLarge(
        f"At r = {model.r:g}, with d* = {forecast.d_star}, a run lasts about "
        f"{time:.2g} units of time. {runs:,} of them are forecast to take "
        f"{each * runs:.2g} events ({_duration(each * runs / _EVENTS_PER_SECOND)} on one core), "
        f"over max_events = {max_events:.2g}. "
        f"Take {fewer}{smaller}, or raise max_events (--max-events)."
    )


def _duration(seconds: float) -> str:
    for unit, length in [("years", 31_557_600), ("days", 86_400), ("hours", 3600), ("minutes", 60)]:
        if seconds >= 2 * length:
            return f"some {seconds / length:.3g} {unit}"
    return f"some {seconds:.3g} seconds"
