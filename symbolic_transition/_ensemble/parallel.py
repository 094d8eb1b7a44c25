"""Tasks shared among processes through joblib, or handed to the Dask cluster that joblib names."""

import importlib.util
import multiprocessing
import threading
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import BrokenExecutor, CancelledError
from functools import partial
from itertools import islice
from types import ModuleType

from tqdm import tqdm

from .._base.errors import require
from . import cluster
from .job import Job, Shipped, Task
from .rows import Row

_BAR_LOCK = threading.RLock()


def results(job: Job, tasks: Iterator[Task], workers: int) -> Generator[Row, None, None]:
    """Each row, as soon as it is there. Without joblib, one process stands for all the cores."""
    if workers == 1 or (workers < 0 and importlib.util.find_spec("joblib") is None):
        yield from map(job.run, tasks)
        return
    joblib = require("joblib", "cluster")
    work = partial(_on_a_worker, Shipped.of(job))
    backend, _ = joblib.parallel.get_active_backend()
    if type(backend).__name__ == "DaskDistributedBackend":
        stream = cluster.results(backend.client, backend.submit_kwargs, work, tasks, job.given_up)
    else:
        stream = _through_joblib(joblib, workers, work, tasks)
    try:
        yield from stream
    except BrokenExecutor as error:
        raise OSError(
            "A worker process died, perhaps for lack of memory. Lower the budget or the number of "
            "workers. With an output file, the same call goes on from here."
        ) from error
    except CancelledError as error:
        raise cluster.dropped() from error


def _through_joblib(
    joblib: ModuleType, workers: int, work: Callable[[Task], Row], tasks: Iterator[Task]
) -> Generator[Row, None, None]:
    """joblib takes its tasks in another thread, where a user's iterable may not be read.

    So this thread reads ahead into a queue: two tasks for each row, so that the queue grows.
    """
    ready = deque(islice(tasks, 8 * joblib.effective_n_jobs(workers)))

    def queued() -> Iterator[object]:
        while ready:
            yield joblib.delayed(work)(ready.popleft())

    while ready:
        stream = joblib.Parallel(workers, return_as="generator_unordered")(queued())
        try:
            for row in stream:
                yield row
                ready.extend(islice(tasks, 2))
        finally:
            with warnings.catch_warnings(action="ignore"):  # that unfinished tasks are cancelled
                stream.close()


def _on_a_worker(job: Shipped, task: Task) -> Row:
    if multiprocessing.parent_process() is not None:
        tqdm.set_lock(_BAR_LOCK)  # its own is a semaphore, which a stopped worker would leak
    return job(task)
