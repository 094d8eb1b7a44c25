"""How many forks of a finite random graph are freed at a level, as proved in the docs.

A fork is *freed* if it goes when forks of at most ``level`` nodes are removed, with their nodes,
for as long as there are any. The n forks are independent, and ``weights[k]`` is the chance of one
given set of k nodes. The numbers are all balls or all fractions.
"""

from collections.abc import Sequence
from math import comb, perm

from flint import arb, arb_series, ctx, fmpq_series

from .._base.output import progress_bar
from .._formula.numeric import Ball, precision


def freed(weights: Sequence[Ball], n: int, level: int) -> list[Ball]:
    """For j = 0, ..., n, the chance that exactly j forks are freed."""
    m = len(weights) - 1
    series: type = arb_series if isinstance(weights[0], arb) else fmpq_series
    # inside[i][b]: the chance that a fork has b given nodes, and any others among i given nodes
    inside = [list(weights)]
    for _ in range(m):
        inside.append([a + b for a, b in zip(inside[-1], inside[-1][1:], strict=False)])

    def L(i: int, s: int) -> Ball:
        """The chance of a fork within i + s given nodes, with more than ``level`` among the s."""
        if s <= level:
            return 0 * weights[0]
        return inside[i + s][0] - sum(comb(s, b) * inside[i][b] for b in range(level + 1))

    # R[i] is Σ z^j/j! times the chance that j forks cover i given nodes and free each other.
    R: list = []
    with precision(ctx.prec), progress_bar(f"Level {level}", comb(m + 1, 2), " products") as bar:
        ctx.cap = n + 1  # the terms of a series, until this block ends
        for k in range(m + 1):
            total = series([0, inside[k][0]]).exp()
            for i in range(k):
                total -= R[i] * series([0, L(i, k - i)]).exp() * comb(k, i)
            fewest = -(
                -k // max(level, 1)
            )  # fewer forks cannot cover k nodes: balls get true zeros
            R.append(series([*[0] * fewest, *total.coeffs()[fewest:]]))
            bar.update(k)
    stuck = [L(i, m - i) for i in range(m + 1)]
    return [
        perm(n, j) * sum(comb(m, i) * R[i][j] * stuck[i] ** (n - j) for i in range(m + 1))
        for j in range(n + 1)
    ]
