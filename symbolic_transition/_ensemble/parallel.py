"""Tasks shared among processes or a Dask cluster, through joblib."""

import importlib.util
import multiprocessing
import threading
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import contextmanager
from functools import partial
from typing import Any

from tqdm import tqdm

from .._base.errors import require

_SECONDS_TO_CONNECT = 10
_BAR_LOCK = threading.RLock()


def results(
    function: Callable[[Any], Any], tasks: Iterable[Any], workers: int | None
) -> Generator[Any, None, None]:
    """The result of each task, as soon as it is there. Without joblib, one process does all."""
    if workers == 1 or (workers is None and importlib.util.find_spec("joblib") is None):
        yield from map(function, tasks)
        return
    joblib = require("joblib", "cluster")
    parallel = joblib.Parallel(workers or -1, return_as="generator_unordered")
    stream = parallel(map(joblib.delayed(partial(_on_a_worker, function)), tasks))
    try:
        for result in stream:  # noqa: UP028 (`yield from` would close the stream, with a warning)
            yield result
    except BrokenExecutor as error:
        raise OSError(
            "A worker process died, perhaps for lack of memory. Lower the budget or the number of "
            "workers. With an output file, the same call goes on from here."
        ) from error
    except CancelledError as error:
        raise OSError(
            "The cluster dropped the work, as it does when its scheduler is lost. Start it again. "
            "With an output file, the same call goes on from here."
        ) from error
    finally:
        with warnings.catch_warnings(action="ignore"):  # that unfinished tasks are cancelled
            stream.close()


def _on_a_worker(function: Callable[[Any], Any], task: Any) -> Any:
    if multiprocessing.parent_process() is not None:
        tqdm.set_lock(_BAR_LOCK)  # its own is a semaphore, which a stopped worker would leak
    return function(task)


@contextmanager
def cluster(address: str) -> Iterator[None]:
    """Send the work of joblib to the Dask scheduler at this address."""
    distributed, joblib = require("distributed", "cluster"), require("joblib", "cluster")
    try:
        client = distributed.Client(address, timeout=_SECONDS_TO_CONNECT)
    except (OSError, ValueError) as error:
        raise OSError(
            f"Cannot reach a Dask scheduler at {address}. Start one with `dask scheduler`, and "
            f"give the address that it prints, such as tcp://127.0.0.1:8786. ({error})"
        ) from None
    with client, joblib.parallel_config(backend="dask"):
        yield
