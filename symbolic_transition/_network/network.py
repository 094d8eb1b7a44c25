"""The network of section 1.2 in floating-point numbers: its graph, its nodes, and the scale r."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import sympy

from .._base.aliases import Array
from .._graph.interference import InterferenceGraph
from ..symbols import Q

_TEST_QUEUES = [1e-6, 1.0, 1e3, 1e9]


@dataclass(frozen=True)
class Kind:
    """A kind of node, which switches on at rate B·Q^β and starts at Q = γ·r.

    Work reaches it at mean rate ρ, and it drains its queue at speed c while it is active.
    """

    B: float
    beta: float
    gamma: float
    rho: float
    c: float
    mu: float  # a packet has mean size 1/μ
    #: The rate, if it is no power. Then β is its index of regular variation, and B is 1.
    function: Callable[[float], float] | None = None

    @property
    def arrivals(self) -> float:
        """λ, the number of packets that reach one node in a unit of time."""
        return self.rho * self.mu

    @property
    def resting_rate(self) -> float:
        """The activation rate once the queue has run out: just enough to serve the packets."""
        return max(self.rho / (self.c - self.rho), self.rate(0.0))

    def rate(self, queue: float) -> float:
        """The activation rate at this queue."""
        return self.function(queue) if self.function else self.B * queue**self.beta


@dataclass(frozen=True)
class Network:
    """A graph, the kinds of node in U, the one kind in V, and the scale r.

    ``U``, ``queue``, ``g`` and ``emptying_time`` need equal nodes. The arrays, which have an entry
    for each node of U, do not.
    """

    graph: InterferenceGraph
    kinds: tuple[Kind, ...]
    #: For each node of U, the position of its kind.
    kind_of: tuple[int, ...]
    V: Kind
    r: float
    #: The position in V of the one node that is waited for, or ``None`` for all of V.
    target: int | None = None
    #: The hypotheses on V that fail.
    unmet: tuple[str, ...] = ()

    @property
    def equal(self) -> bool:
        """Whether all nodes of U are alike."""
        return len(self.kinds) == 1

    @property
    def U(self) -> Kind:
        """The kind of every node of U."""
        if not self.equal:
            raise ValueError("This needs equal nodes. Give one value of each parameter for all.")
        return self.kinds[0]

    @property
    def queue(self) -> float:
        """The first queue in U, γ_U·r."""
        return self.U.gamma * self.r

    @property
    def g(self) -> float:
        """The first activation rate in U."""
        return self.U.rate(self.queue)

    @property
    def emptying_time(self) -> float:
        """The time in which an active node of U empties its queue, γ_U·r/(c − ρ_U)."""
        return self.queue / (self.U.c - self.U.rho)

    def each(self, value: Callable[[Kind], float]) -> Array:
        """A value that depends on the kind, for each node of U."""
        return np.array([value(kind) for kind in self.kinds])[list(self.kind_of)]

    @property
    def rates(self) -> Array:
        """The first activation rate of each node of U."""
        return self.each(lambda kind: kind.rate(kind.gamma * self.r))

    @property
    def emptying_times(self) -> Array:
        """The time in which each node of U empties its queue, if it stays active."""
        return self.each(lambda kind: kind.gamma * self.r / (kind.c - kind.rho))


def in_floats(g: sympy.Expr, first: float) -> Callable[[float], float]:
    """A rate in Q as a plain function, which numba can compile, for queues that start at ``first``.

    It is refused if floats get it wrong, by overflow or by cancellation, at one of a few queues.
    """
    for queue in [*_TEST_QUEUES, 10 * first]:
        if not _is_accurate(g, queue):
            raise ValueError(
                f"Floating point cannot evaluate g(Q) = {g} at Q = {queue:g}. Write it without "
                "huge terms that cancel: 1/(1 + exp(-Q)), say, and not exp(Q)/(1 + exp(Q))."
            )
    return _function(g)


@lru_cache(maxsize=64)
def _function(g: sympy.Expr) -> Callable[[float], float]:
    queue, empty = sympy.Dummy("queue"), g.subs(Q, 0)
    if not empty.is_finite:  # such as Q/log(1 + Q)
        empty = sympy.limit(g, Q, 0)
    long = {n: sympy.Float(n, 17) for n in g.atoms(sympy.Rational) if max(abs(n.p), n.q) > 2**53}
    rate = sympy.Piecewise((g.xreplace(long | {Q: queue}), queue > 0), (float(empty), True))
    return sympy.lambdify(queue, rate, "math")


@lru_cache(maxsize=256)
def _is_accurate(g: sympy.Expr, queue: float) -> bool:
    exact = float(g.xreplace({Q: sympy.Float(queue, 150)}))
    try:
        return math.isclose(_function(g)(queue), exact, rel_tol=1e-6, abs_tol=1e-12)
    except (ArithmeticError, ValueError):
        return False
