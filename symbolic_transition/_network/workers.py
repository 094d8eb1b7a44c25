"""Runs of the simulator, shared among threads that can be stopped at any moment."""

from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from queue import Empty, SimpleQueue

import numpy as np

from .._base.aliases import Array
from .._base.errors import TooLarge
from .._base.output import progress_bar
from .._graph.interference import InterferenceGraph
from . import kernel
from .kernel import EVENTS, RUNS, STOP, Records
from .model import Model

_BATCHES_PER_WORKER = 16
_TALLY_WIDTH = 16  # keeps each worker's tally on a cache line of its own
_SECONDS_BETWEEN_LOOKS = 0.1


def run(
    graph: InterferenceGraph,
    model: Model,
    *,
    runs: int,
    seed: int,
    record_queues: bool,
    workers: int,
    max_events: float,
    progress: bool | None,
) -> tuple[Records, int]:
    """The records of every run, and the number of events in all.

    Each run has its own random stream, so it does not matter which worker takes it.
    """
    steps = len(graph.V)
    records = Records(
        streams=np.random.PCG64(seed).random_raw((runs, 4)),
        times=np.empty(runs),
        orders=np.empty((runs, steps), "i4"),
        step_times=np.empty((runs, steps)),
        stuck=np.empty(runs, bool),
        queues=np.empty((runs, steps, len(graph.U) + steps if record_queues else 0)),
    )
    workers = min(workers, runs)
    batches: SimpleQueue[Records] = SimpleQueue()
    size = max(1, runs // (workers * _BATCHES_PER_WORKER))
    for start in range(0, runs, size):
        batches.put(Records(*(rows[start : start + size] for rows in records)))
    tallies = np.zeros((workers, _TALLY_WIDTH), "i8")
    with (
        progress_bar("Simulating", runs, " runs", progress) as bar,
        ThreadPoolExecutor(workers) as pool,
    ):
        try:
            jobs = {pool.submit(_work, graph, model, batches, tally) for tally in tallies}
            while jobs:
                done, jobs = wait(jobs, _SECONDS_BETWEEN_LOOKS, FIRST_EXCEPTION)
                for job in done:
                    job.result()
                bar.update(int(tallies[:, RUNS].sum()) - bar.n)
                if tallies[:, EVENTS].sum() > max_events:
                    raise TooLarge(
                        f"The simulation passed max_events = {max_events:.2g}, which is more than "
                        "was forecast. Take fewer runs, or raise max_events (--max-events)."
                    )
        finally:
            tallies[:, STOP] = 1
    return records, int(tallies[:, EVENTS].sum())


def _work(
    graph: InterferenceGraph, model: Model, batches: SimpleQueue[Records], tally: Array
) -> None:
    network = kernel.network(graph, model)
    while not tally[STOP]:
        try:
            batch = batches.get_nowait()
        except Empty:
            return
        if kernel.run_many(network, batch, tally) == kernel.OVERFLOW:
            raise ValueError(
                "A queue grew until its activation rate was beyond floating point. "
                "Take a smaller beta or beta_prime."
            )
