"""Random samples of the clock S, for graphs whose exact law is out of reach."""

import math
from collections.abc import Callable

import numpy as np

from .._base.aliases import Array
from .._base.compiled import key
from .._base.errors import TooLarge
from .._base.options import checked_workers
from .._base.output import progress_bar
from .branching import Core, new_workspace, sample
from .step import Forks, peel
from .waves import by_row, edges

_FEWEST_SAMPLES = 100
_MOST_SAMPLES = 250_000_000  # 2 GB


class Sampler:
    """The clock of a graph, or that of the node of V in position ``target``.

    ``degree`` is d*, or the target's level. It is worked out if it is ``None``. With ``merge``,
    twins race as one.

    Sample i depends on the seed and on i alone: not on ``workers``, and not on numba.
    """

    def __init__(
        self, forks: Forks, degree: int | None, merge: bool, target: int | None = None
    ) -> None:
        if merge:  # twins from the start would only cost time
            places = {fork: f for f, fork in enumerate(dict.fromkeys(map(tuple, forks)))}
            target = None if target is None else places[tuple(forks[target])]
            forks = list(places)
        v, u = edges(forks)
        levels = np.fromiter(map(peel(forks).of_node.__getitem__, u.data), "i8", len(u))
        self.degree = int((levels if target is None else levels[v == target]).max(initial=0))
        if degree not in (None, self.degree):
            raise ValueError(f"This clock has degree {self.degree}, not {degree}.")
        v, u = v[levels >= self.degree], u[levels >= self.degree]
        names, v = np.unique(v, return_inverse=True)
        counts = np.bincount(u)
        nodes = np.argsort(counts, kind="stable")[np.count_nonzero(counts == 0) :]
        counts[nodes] = np.arange(len(nodes))
        u = counts[u]
        place = -1 if target is None else int(np.searchsorted(names, target))
        self._core = Core(self.degree, bool(merge), place, *by_row(v, u), *by_row(u, v))

    def values(
        self, s: float, count: int, seed: int, progress: bool | None, *, workers: int | None = None
    ) -> Array:
        """Independent, unbiased samples of (1 − E[e^(−sS)])/s, which is E[S] for s = 0."""
        with progress_bar("Sampling", count, " samples", progress) as bar:
            return self._make(s, range(count), seed, workers, bar.update)[1]

    def draws(
        self, s: float, count: int, seed: int, progress: bool | None, *, workers: int | None = None
    ) -> tuple[Array, Array]:
        """For independent paths, one draw of S from each, and its own (1 − E[e^(−sS)])/s.

        The paths and the draws do not depend on ``s``.
        """
        with progress_bar("Sampling", count, " paths", progress) as bar:
            return self._make(s, range(count), seed, workers, bar.update, draw=True)

    def until(
        self, error: float, seed: int, progress: bool | None, *, workers: int | None = None
    ) -> Array:
        """The first samples of E[S], enough for a standard error of ``error`` times their mean.

        A rare path may not have shown yet. So the rule acts as if one more sample lay a quarter of
        the mean away, or the whole mean away while all samples agree. Raises :class:`TooLarge` if
        the samples would not fit in memory.
        """
        if not 0 < error < 1:
            raise ValueError(f"error is a share, such as 0.001 for 0.1%, not {error:g}.")
        found, count = np.zeros(0), _FEWEST_SAMPLES
        with progress_bar("Sampling", count, " samples", progress) as bar:
            while True:
                more = self._make(0, range(len(found), count), seed, workers, bar.update)[1]
                found = np.concatenate([found, more])
                if not self.degree:
                    return found
                spread = float((found / found.mean()).std(ddof=1))
                unseen, half = 0.25 if spread > 1e-9 else 1, spread**2 / 2 / error
                needed = (half + math.hypot(half, unseen)) / error
                if count >= needed:
                    return found
                _check_count(needed, "Ask for a larger error.")
                bar.total = math.ceil(1.03 * needed)
                count = min(bar.total, 8 * count, _MOST_SAMPLES)

    def _make(
        self,
        s: float,
        samples: range,
        seed: int,
        workers: int | None,
        advance: Callable[[int], object],
        draw: bool = False,
    ) -> tuple[Array, Array]:
        if not 0 <= s < math.inf:
            raise ValueError(f"The clock's transform needs a finite s ≥ 0, not {s}.")
        count = samples.stop - samples.start
        _check_count(2 * count if draw else count, "Ask for fewer.")
        draws, values = np.zeros(count if draw else 0), np.zeros(count)
        workers = checked_workers(workers)
        if self.degree:
            sample.run(
                lambda: new_workspace(
                    self._core, float(s), key(seed), samples.start, values, draws
                ),
                samples,
                size=5 + len(self._core.fork_nodes),
                workers=workers,
                advance=advance,
            )
        return draws, values


def _check_count(count: float, remedy: str) -> None:
    if count > _MOST_SAMPLES:
        raise TooLarge(f"This needs {count:.2g} samples, which would not fit in memory. {remedy}")
