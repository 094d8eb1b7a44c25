"""Shares, quantiles and averages in a sample of graphs, with their uncertainty."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

_Z = 1.959963984540054  # the normal law's 97.5% point
_TAIL = 0.025


@dataclass(frozen=True)
class Share:
    """How often a value came up in an ensemble.

    Attributes
    ----------
    count : int
        How many graphs had the value.
    share : float
        What share of all graphs that is.
    interval : tuple of float
        Wilson's 95% interval for the share.

    Examples
    --------
    >>> import symbolic_transition as st
    >>> st.ensemble("gnp", m=6, n=6, p=0.5, count=200, workers=1).d_star[2]
    <Share 0.815 (0.755 to 0.863), count 163>
    """

    count: int
    share: float
    interval: tuple[float, float]

    def __repr__(self) -> str:
        low, high = self.interval
        return f"<Share {self.share:.3g} ({low:.3g} to {high:.3g}), count {self.count:,}>"


def share(count: int, total: int, *, unknown: int = 0, census: bool = False) -> Share:
    """Wilson's interval, wide enough for any value of the ``unknown`` graphs.

    A ``census`` holds every graph, and has no sampling error.

    >>> share(3, 10)
    <Share 0.3 (0.108 to 0.603), count 3>
    """
    z = 0 if census else _Z
    low = _wilson(count, total, -z) if count else 0.0
    high = _wilson(count + unknown, total, z) if count + unknown < total else 1.0
    return Share(count, count / total, (low, high))


def _wilson(count: int, total: int, z: float) -> float:
    spread = math.sqrt(count * (total - count) / total + z * z / 4)
    return (count + z * z / 2 + z * spread) / (total + z * z)


def standard_error(values: Sequence[float], errors: Sequence[float], *, census: bool) -> float:
    """The standard error of the average of values, some of which have independent ``errors``.

    The scatter of a sample already holds those errors, so they are only a floor for it.
    """
    size = len(values)
    floor = math.hypot(*errors) / max(size, 1)
    if census:
        return floor
    if size < 2 or not all(map(math.isfinite, values)):
        return math.inf
    return max(floor, statistics.stdev(values) / math.sqrt(size))


def quantile_interval(
    rising: Sequence[float], level: float, *, unknown: int = 0, census: bool = False
) -> tuple[float, float]:
    """Two values that hold this quantile of a law on [0, ∞) with a chance of at least 95%.

    They are order statistics, so the law may be any. Each ``unknown`` value is taken as 0 for the
    lower end, and as infinite for the upper.

    >>> quantile_interval(range(1, 101), 0.5)
    (40, 61)
    """
    total = len(rising) + unknown
    if census:
        low = high = math.ceil(level * total)
    else:
        at_most = list(accumulate(_binomial(total, level, k) for k in range(total + 1)))
        low = sum(chance <= _TAIL for chance in at_most)
        high = sum(chance < 1 - _TAIL for chance in at_most) + 1
    return (
        rising[low - unknown - 1] if low > unknown else 0,
        rising[high - 1] if high <= len(rising) else math.inf,
    )


def _binomial(n: int, p: float, k: int) -> float:
    ways = math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)
    return math.exp(ways + k * math.log(p) + (n - k) * math.log1p(-p))
