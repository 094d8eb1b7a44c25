"""Loops that numba compiles: how they are cached, shared among threads, and interrupted.

A kernel is a function ``(state, first, last)`` that makes the samples in ``range(first, last)``,
and returns the first that it has not finished. If one sample can take long, the kernel returns
early now and then, and is called again with the same state. That state is a named tuple of numbers,
flat arrays, and plain functions from a float to a float.

Python and numba give the same bits, as long as the kernel allocates nothing, calls only :mod:`math`
and functions marked :func:`part`, keeps whole numbers within 63 bits, and never takes a power or
divides where Python would raise.
"""

import ctypes
import hashlib
import inspect
import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from importlib import import_module
from pathlib import Path
from threading import Event, Lock
from typing import Any, Generic, TypeVar

import numpy as np

from .aliases import Array

State = TypeVar("State", bound=tuple)
Function = TypeVar("Function", bound=Callable)

#: Fills the place of a function that the kernel will not call, and needs no compiling.
NO_FUNCTION: Callable[[float], float] = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)(float)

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

    def __init__(self, function: Callable[[State, int, int], int]) -> None:
        self._function = function
        self._compiled: Any = None
        self._spent = 0.0

    def run(
        self,
        new_state: Callable[[], State],
        samples: range,
        *,
        size: float,
        workers: int,
        advance: Callable[[int], object],
        in_python: bool = True,
    ) -> None:
        """Make the samples, and call ``advance`` with the number that each call has finished.

        Each thread gets its own state. One sample takes at least about ``size`` microseconds in
        Python, which makes those of a small job unless ``in_python`` is false.
        """
        state, first, each, spent = new_state(), samples.start, size * 1e-6, 0.0
        views = type(state)(*(x.data if isinstance(x, np.ndarray) else x for x in state))
        while first < samples.stop:
            large = each * (samples.stop - first) > _SMALL_JOB or self._spent > _MANY_JOBS
            if self._compiled or ((large or not in_python) and self._compile()):
                rest = range(first, samples.stop)
                return self._in_threads(state, new_state, rest, size * 1e-7, workers, advance)
            last = min(samples.stop, first + _batch(each, max(1, first - samples.start)))
            start = time.thread_time()
            last = self._function(views, first, last)
            seconds = time.thread_time() - start
            advance(last - first)
            self._spent, spent, first = self._spent + seconds, spent + seconds, last
            if spent > _BATCH:  # long enough to judge the speed
                each = spent / (first - samples.start)

    def _compile(self, cached: bool = True) -> bool:
        """Hand the kernel to numba, and say whether there is one."""
        try:
            numba, extending = import_module("numba"), import_module("numba.extending")
        except ImportError:
            return False
        # numba renews its cache only when the kernel's own file changes, so name the others.
        files = [*sorted(Path(inspect.getfile(self._function)).parent.glob("*.py")), Path(__file__)]
        digest = hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()
        self._function.__qualname__ = f"{self._function.__name__}_{digest[:12]}"
        with _lock:
            while _new_parts:
                extending.register_jitable(forceinline=True, **_OPTIONS)(_new_parts.pop())
        try:
            self._compiled = numba.njit(cache=cached, nogil=True, **_OPTIONS)(self._function)
        except RuntimeError:  # there is no folder in which to keep the machine code
            return self._compile(cached=False)
        return True

    def _load(self, state: State) -> None:
        """Have the machine code ready, whatever has become of numba's cache."""
        try:
            self._compiled(state, 0, 0)
        except Exception:  # a damaged file can raise anything. A real fault is raised again below
            try:
                if not self._compiled.signatures:  # else only the writing failed
                    self._compiled.recompile()  # which empties the cache
                self._compiled(state, 0, 0)
            except OSError:
                self._compile(cached=False)
                self._compiled(state, 0, 0)

    def _in_threads(
        self,
        state: State,
        new_state: Callable[[], State],
        samples: range,
        each: float,
        workers: int,
        advance: Callable[[int], object],
    ) -> None:
        """Work in short batches, in this thread too, so that an interrupt soon stops them all."""
        workers = min(workers, math.ceil(len(samples) / _batch(each)))
        most, lock, stop = len(samples) // workers + 1, Lock(), Event()

        def take(count: int) -> range:
            nonlocal samples
            with lock:
                batch, samples = samples[:count], samples[count:]
            return batch

        def work(state: State, each: float) -> None:
            try:
                while not stop.is_set() and (batch := take(_batch(each, most))):
                    first, start = batch.start, time.perf_counter()
                    while first < batch.stop and not stop.is_set():
                        before, first = first, self._compiled(state, first, batch.stop)
                        with lock:
                            advance(first - before)
                    each = (time.perf_counter() - start) / len(batch)
            except BaseException:
                stop.set()
                raise

        state = _for_numba(state)
        self._load(state)  # the compiler works here, where an interrupt reaches it
        with ThreadPoolExecutor(workers) as pool:
            try:
                others = [_for_numba(new_state()) for _ in range(workers - 1)]
                jobs = [pool.submit(work, other, each) for other in others]
                work(state, each)
                for job in jobs:
                    job.result()
            finally:
                stop.set()


def _for_numba(state: State) -> State:
    """The state, with each of its functions as a pointer to machine code."""
    return type(state)(*(_machine_code(x).ctypes if inspect.isfunction(x) else x for x in state))


@cache  # which also keeps the code alive, as a pointer does not
def _machine_code(function: Callable[[float], float]) -> Any:
    return import_module("numba").cfunc("f8(f8)", error_model="numpy")(function)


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
