"""Tasks on a Dask cluster.

This talks to Dask itself. joblib would wait forever for a task that Dask has given up, and would
keep the work in the client if the cluster has a single thread.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING

from .._base.aliases import Data
from .._base.errors import require
from .job import Task
from .rows import Row

if TYPE_CHECKING:
    from distributed import Client, Future

_SECONDS_TO_CONNECT = 10
_SECONDS_WITHOUT_WORKERS = 60
_SECONDS_A_BATCH = 0.3
_LARGEST_BATCH = 200


@contextmanager
def connected(address: str) -> Iterator[None]:
    """Send the work of ensembles to the Dask scheduler at this address."""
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


def dropped() -> OSError:
    """The error for a cluster that is gone."""
    return OSError(
        "The cluster dropped the work, as it does when its scheduler or all its workers are lost. "
        "Start it again. With an output file, the same call goes on from here."
    )


def results(
    client: Client,
    options: Data,
    work: Callable[[Task], Row],
    tasks: Iterator[Task],
    given_up: Callable[[Task], Row],
) -> Generator[Row, None, None]:
    """Each row, as soon as it is there.

    When a worker dies, Dask blames every task that it held. So the tasks that Dask gives up are
    tried again at the end, one at a time, and only those that fail alone are given up here.
    """
    pool = _Pool(client, partial(client.submit, partial(_batch, work), pure=False, **options))
    suspects: list[Task] = []
    size = 1
    try:
        while True:
            while pool.has_room() and (batch := list(islice(tasks, size))):
                pool.submit(batch)
            if not pool.running:
                break
            batch, rows, seconds = pool.next()
            if rows:
                fitting = int(len(rows) * _SECONDS_A_BATCH / max(seconds, 1e-6))
                size = max(1, min(fitting, 2 * size, _LARGEST_BATCH))
            suspects += [] if rows else batch
            yield from rows
        for task in suspects:
            pool.submit([task])
            yield from pool.next()[1] or [given_up(task)]
    finally:
        with suppress(Exception):  # the client may be closed by now
            client.cancel(list(pool.running))


class _Pool:
    """The batches that are under way."""

    def __init__(self, client: Client, submit: Callable[[_Opaque], Future]) -> None:
        self.running: dict[Future, list[Task]] = {}
        self._client, self._submit = client, submit
        self._done: SimpleQueue[Future] = SimpleQueue()
        self._threads, self._counted = 0, 0.0
        self._alive = time.monotonic()

    def has_room(self) -> bool:
        return len(self.running) < 2 * max(1, self._count_threads())

    def submit(self, batch: list[Task]) -> None:
        future = self._submit(_Opaque(batch))
        self.running[future] = batch
        future.add_done_callback(self._done.put)

    def next(self) -> tuple[list[Task], list[Row], float]:
        """A batch that has ended, its rows, and its seconds. It has no rows if it was given up."""
        from distributed import KilledWorker

        self._alive = time.monotonic()
        while True:
            try:
                future = self._done.get(timeout=1)
                break
            except Empty:
                idle = not self._count_threads()
                if idle and time.monotonic() - self._alive > _SECONDS_WITHOUT_WORKERS:
                    raise dropped() from None
        batch = self.running.pop(future)
        try:
            rows, seconds = future.result()
        except KilledWorker:
            rows, seconds = [], 0
        return batch, rows, seconds

    def _count_threads(self) -> int:
        if (now := time.monotonic()) > self._counted + 1:
            try:
                self._threads, self._counted = sum(self._client.nthreads().values()), now
            except (OSError, RuntimeError, AttributeError) as error:
                raise dropped() from error
            self._alive = now if self._threads else self._alive
        return self._threads


class _Opaque:
    """Tasks in a wrapper, since Dask searches lists and tuples for tasks of its own."""

    def __init__(self, tasks: list[Task]) -> None:
        self.tasks = tasks


def _batch(work: Callable[[Task], Row], batch: _Opaque) -> tuple[list[Row], float]:
    start = time.perf_counter()
    return list(map(work, batch.tasks)), time.perf_counter() - start
