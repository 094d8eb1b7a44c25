"""The options that many functions share: whole numbers, seeds and workers."""

import os
from numbers import Integral

from .aliases import SeedLike


def whole(value: object, name: str, least: int) -> int:
    """A whole number of at least ``least``."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def checked_seed(seed: SeedLike | None) -> int:
    """A seed as a whole number. A random generator gives its next one, and ``None`` a fresh one."""
    if seed is None:
        return int.from_bytes(os.urandom(8))
    for method in "bytes", "randbytes":  # of numpy's generators, and of Python's
        if hasattr(seed, method):
            return int.from_bytes(getattr(seed, method)(8))
    if hasattr(seed, "generate_state"):  # numpy's SeedSequence
        return int.from_bytes(seed.generate_state(2).tobytes(), "little")
    return whole(seed, "seed", 0)


def checked_workers(workers: int | None) -> int:
    """The number of workers. As in joblib, −1 is every core and −2 all but one; so is ``None``."""
    if workers is not None and not (isinstance(workers, Integral) and workers < 0):
        return whole(workers, "workers", 1)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, (cores or 1) + 1 + (workers or -1))
