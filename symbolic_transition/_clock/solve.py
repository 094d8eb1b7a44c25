"""The law of the clock S, by recursion over what is left of the graph."""

from collections import Counter

from .._base.budget import Meter
from .._greedy.step import Forks, below
from . import backward, forward
from .explore import explore
from .expsum import ExpSum


def clock_cdf(forks: Forks, d_star: int, merge: bool, meter: Meter) -> ExpSum:
    """The distribution function of S. ``merge`` counts twins once."""
    plan, starts = explore(below(forks, d_star), d_star, merge, meter)
    copies = Counter(starts)
    laws = {s: law for s in copies if (law := forward.cdf(plan, s, meter)) is not None}
    laws |= backward.cdfs(plan, copies.keys() - laws.keys(), meter)
    factors = [(laws[state], count) for state, count in copies.items()]
    return ExpSum(backward.product(factors, meter).rows, factors if len(starts) > 1 else ())
