"""Shares and quantiles in a sample of graphs, with 95% confidence intervals."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

_Z = 1.959963984540054  # the normal law's 97.5% point
_TAIL = 0.025


@dataclass(frozen=True)
class Share:
    """How many graphs had a value, what share of all graphs that is, and its 95% interval."""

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


def quantile_interval(
    rising: Sequence[Any], level: float, *, unknown: int = 0, census: bool = False
) -> tuple[Any, Any]:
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
