"""One loop, run by Python when the job is small and compiled by numba when it is large.

A kernel is a function ``(state, first, last)`` that makes the samples in ``range(first, last)``.
Its state is a named tuple of numbers and flat arrays. Both ways give the same bits, as long as the
kernel allocates nothing, calls only :mod:`math` and functions marked :func:`part`, keeps whole
numbers within 63 bits, and never takes a power or divides where Python would raise.
"""

import hashlib
import inspect
import time
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from importlib import import_module
from pathlib import Path
from threading import Lock
from typing import Generic, TypeVar

import numpy as np

from .aliases import Array

State = TypeVar("State", bound=tuple)
Function = TypeVar("Function", bound=Callable)

_SMALL_JOB = 3.0  # seconds in Python, which no job spends waiting for the compiler
_MANY_JOBS = 8.0  # seconds in Python over all jobs, after which compiling would have been cheaper
_BATCH = 0.05  # seconds between two chances to stop
_MASK = 2**62 - 1
# Kernels allocate nothing, so they can do without reference counts on their arrays.
_OPTIONS = {"error_model": "numpy", "_nrt": False}

_new_parts: list[Callable] = []
_lock = Lock()


def part(function: Function) -> Function:
    """Mark a function that kernels may call."""
    _new_parts.append(function)
    return function


class Kernel(Generic[State]):
    """A kernel, with the means to run it."""

    def __init__(self, function: Callable[[State, int, int], None]) -> None:
        self._function = function
        self._compiled: Callable[[State, int, int], None] | None = None
        self._spent = 0.0

    def run(
        self,
        new_state: Callable[[], State],
        samples: range,
        *,
        size: int,
        workers: int,
        advance: Callable[[int], object],
    ) -> None:
        """Make the samples, and call ``advance`` with the number in each finished batch.

        Each thread gets its own state. One sample takes at least about ``size`` microseconds in
        Python.
        """
        state, first, each, spent = new_state(), samples.start, size * 1e-6, 0.0
        views = type(state)(*(x.data if isinstance(x, np.ndarray) else x for x in state))
        while first < samples.stop:
            large = each * (samples.stop - first) > _SMALL_JOB or self._spent > _MANY_JOBS
            if compiled := self._compiled or (self._compile() if large else None):
                rest = range(first, samples.stop)
                return _in_threads(compiled, state, new_state, rest, size, workers, advance)
            last = min(samples.stop, first + _batch(each, max(1, first - samples.start)))
            start = time.thread_time()
            self._function(views, first, last)
            seconds = time.thread_time() - start
            advance(last - first)
            self._spent, spent, first = self._spent + seconds, spent + seconds, last
            if spent > _BATCH:  # long enough to judge the speed
                each = spent / (first - samples.start)

    def _compile(self) -> Callable[[State, int, int], None] | None:
        """The compiled kernel, or ``None`` without numba."""
        try:
            numba, extending = import_module("numba"), import_module("numba.extending")
        except ImportError:
            return None
        with _lock:
            if self._compiled:
                return self._compiled
            # numba renews its cache only when the kernel's own file changes, so name the others.
            files = [
                *sorted(Path(inspect.getfile(self._function)).parent.glob("*.py")),
                Path(__file__),
            ]
            digest = hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()
            self._function.__qualname__ = f"{self._function.__name__}_{digest[:12]}"
            while _new_parts:
                extending.register_jitable(forceinline=True, **_OPTIONS)(_new_parts.pop())
            try:
                self._compiled = numba.njit(cache=True, nogil=True, **_OPTIONS)(self._function)
            except RuntimeError:  # there is no folder in which to keep the machine code
                self._compiled = numba.njit(nogil=True, **_OPTIONS)(self._function)
        return self._compiled


def _in_threads(
    compiled: Callable[[State, int, int], None],
    state: State,
    new_state: Callable[[], State],
    samples: range,
    size: int,
    workers: int,
    advance: Callable[[int], object],
) -> None:
    """Hand out short batches, so that an interrupt has to wait for few."""

    def make(state: State, first: int, last: int) -> tuple[State, int, float]:
        start = time.perf_counter()
        compiled(state, first, last)
        return state, last - first, (time.perf_counter() - start) / (last - first)

    compiled(state, 0, 0)  # the compiler works here, where an interrupt reaches it
    first, each, idle = samples.start, size * 1e-7, [state]
    while first < samples.stop and (workers == 1 or first == samples.start):
        _, count, each = make(state, first, min(samples.stop, first + _batch(each)))
        advance(count)
        first += count
    jobs: set[Future[tuple[State, int, float]]] = set()
    with ThreadPoolExecutor(workers) as pool:
        while first < samples.stop or jobs:
            while first < samples.stop and len(jobs) < workers:
                last = min(samples.stop, first + _batch(each, len(samples) // workers + 1))
                jobs.add(pool.submit(make, idle.pop() if idle else new_state(), first, last))
                first = last
            done, jobs = wait(jobs, return_when=FIRST_COMPLETED)
            for job in done:
                state, count, each = job.result()
                idle.append(state)
                advance(count)


def _batch(each: float, most: int = 10**6) -> int:
    return max(1, min(most, int(_BATCH / max(each, 1e-9))))


def key(seed: int) -> int:
    """A seed of any size as the key of a family of random streams."""
    return int.from_bytes(hashlib.sha256(hex(seed).encode()).digest()) & _MASK


@part
def _mixed(x: int) -> int:
    """The finaliser of SplitMix, on 62 bits. A compiled product wraps, which the mask hides."""
    x = (x ^ x >> 29) * 0x3F58476D1CE4E5B9 & _MASK
    x = (x ^ x >> 26) * 0x14D049BB133111EB & _MASK
    return x ^ x >> 30


@part
def start_stream(stream: Array, key: int, sample: int) -> None:
    """Set the one entry of ``stream`` to the start of this sample's random numbers."""
    stream[0] = _mixed(key ^ _mixed(sample))


@part
def uniform(stream: Array) -> float:
    """The next number in (0, 1)."""
    x = stream[0] = stream[0] + 0x278DDE6E5FD29F05 & _MASK
    return ((_mixed(x) >> 10) + 0.5) * 2.0**-52
