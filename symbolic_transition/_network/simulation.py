"""Exact simulation of the network itself: a witness that does not follow the greedy algorithm."""

from __future__ import annotations

from dataclasses import dataclass

from .._base.aliases import Array
from .._base.errors import TooLarge, require
from .._base.options import checked_workers
from .._base.output import progress_bar
from .._graph.interference import assumptions_of
from . import kernel
from .forecast import Forecast
from .network import Network
from .runs import Runs, check_memory

DEFAULT_MAX_EVENTS = 1e10

_EVENTS_PER_SECOND = 2e7
# A run counts as endless when it has passed these events, this share of max_events, and this
# multiple of its forecast.
_ENDLESS_EVENTS, _ENDLESS_SHARE, _ENDLESS_FACTOR = 1e8, 0.01, 100


@dataclass(frozen=True, eq=False, repr=False)
class Simulation(Runs):
    """The result of :func:`simulate`. Arrays are read-only, and have one row for each run.

    A *step* is the first activation of a node of V. ``node(v)`` picks out those of one node.

    Attributes
    ----------
    times : numpy.ndarray
        The transition times, which have a ``mean`` and a ``standard_error``.
    finished : numpy.ndarray
        Whether each run ended before ``until``. One that did not has ``until`` for its time.
    graph : InterferenceGraph
        The graph of the network.
    orders, step_times : numpy.ndarray
        For each step, the position of its node in ``graph.V``, and its time. A step that a cut run
        did not reach has −1 and infinity.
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


def simulated(
    network: Network,
    *,
    runs: int,
    seed: int,
    until: float,
    record_queues: bool = False,
    workers: int | None,
    max_events: float,
    progress: bool | None,
) -> Simulation:
    """The work of :func:`simulate`. Runs end as soon as the network's target is on."""
    graph, threads = network.graph, checked_workers(workers)
    kept = len(graph.U) + len(graph.V) if record_queues else 0
    or_else = ", or leave out record_queues" if record_queues else ""
    check_memory(runs, 41 + len(graph.V) * (12 + 8 * kept), or_else)
    each = check_cost(Forecast(graph, network.target), network, runs, max_events, until)
    endless = max(_ENDLESS_EVENTS, _ENDLESS_SHARE * max_events, _ENDLESS_FACTOR * each)
    require("numba", "simulate")
    out, started = kernel.new_traces(network, runs, seed, record_queues), list[kernel.Worker]()

    def new_worker() -> kernel.Worker:
        started.append(kernel.new_worker(network, out, until))
        return started[-1]

    def events() -> int:
        return sum(int(worker.progress["all_events"][0]) for worker in started)

    def advance(count: int) -> None:
        bar.update(count)
        for worker in started:
            _, own, _, time = worker.progress[0].item()
            if own > endless and own * until > max_events * time:
                raise _endless(time, own)
        if events() > max_events:
            raise TooLarge(
                f"The simulation passed max_events = {max_events:.2g}, which is more than "
                "was forecast. Take fewer runs, or raise max_events (--max-events)."
            )

    with progress_bar("Simulating", runs, " runs", progress) as bar:
        kernel.run.run(
            new_worker, range(runs), size=each, workers=threads, advance=advance, in_python=False
        )
    notes = [f"V is outside the model, which needs {needs}." for needs in network.unmet]
    return Simulation(
        out.times, graph, out.orders, out.step_times, out.stuck, events(), out.queues,
        until=until, _notes=(*assumptions_of(graph), *notes),
    )  # fmt: skip


def check_cost(
    forecast: Forecast, network: Network, runs: int, max_events: float, until: float
) -> float:
    """The forecast events of one run. Raises :class:`TooLarge` if the runs have too many."""
    each = forecast.events(network, until)
    if each * runs <= max_events:
        return each
    fewer = f"runs={int(max_events / each)} or fewer, " if each < max_events else ""
    time = min(forecast.time(network), until)
    if time < 2 * network.emptying_times.max(initial=0):
        smaller = "a smaller r or beta"
    else:
        smaller = "a smaller rho_U (even with empty queues, a large fork is rarely all off)"
    raise TooLarge(
        f"At r = {network.r:g}, with d* = {forecast.d_star}, a run lasts about "
        f"{time:.2g} units of time. {runs:,} of them are forecast to take "
        f"{each * runs:.2g} events ({_duration(each * runs / _EVENTS_PER_SECOND)} on one core), "
        f"over max_events = {max_events:.2g}. "
        f"Take {fewer}{smaller}, or raise max_events (--max-events)."
    )


def _endless(time: float, events: int) -> TooLarge:
    return TooLarge(
        f"A run has not ended by time {time:.2g}, after {events:.2g} events, and may never end. "
        "If V loses its place again, parts of the network can keep taking turns, above all when "
        "rho_U + rho_V > c. Cut the runs at an earlier time with until (--until), take a larger r, "
        "or raise max_events (--max-events) to wait longer."
    )


def _duration(seconds: float) -> str:
    for unit, length in [("years", 31_557_600), ("days", 86_400), ("hours", 3600), ("minutes", 60)]:
        if seconds >= 2 * length:
            return f"some {seconds / length:.3g} {unit}"
    return f"some {seconds:.3g} seconds"
