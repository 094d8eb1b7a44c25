"""The parameters of the network (section 1.2), as checked floating-point numbers."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from .._base.aliases import Array, NumberLike, PerNode
from .._base.numbers import rational
from .._graph.interference import InterferenceGraph
from .._graph.per_node import is_per_node, per_node
from .._graph.wording import shown

#: The defaults of the parameters that may differ within U. There is none for beta.
DEFAULTS = {"B": 1, "gamma_U": 1, "rho_U": 0.5, "c": 1}

_MOST_DIGITS = 290  # the rates of all nodes must add up within a float, as queues grow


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

    @property
    def arrivals(self) -> float:
        """λ, the number of packets that reach one node in a unit of time."""
        return self.rho * self.mu


@dataclass(frozen=True)
class Model:
    """The kinds of node in U, the one kind in V, and the scale r.

    ``U``, ``c``, ``queue``, ``g`` and ``emptying_time`` need equal nodes. The arrays, which have
    an entry for each node of U, do not.
    """

    kinds: tuple[Kind, ...]
    #: For each node of U, the position of its kind.
    kind_of: tuple[int, ...]
    V: Kind
    r: float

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
    def c(self) -> float:
        """The speed at which an active node of U drains its queue."""
        return self.U.c

    @property
    def queue(self) -> float:
        """The first queue in U, γ_U·r."""
        return self.U.gamma * self.r

    @property
    def g(self) -> float:
        """The first activation rate in U."""
        return self.U.B * self.queue**self.U.beta

    @property
    def emptying_time(self) -> float:
        """The time in which an active node of U empties its queue, γ_U·r/(c − ρ_U)."""
        return self.queue / (self.c - self.U.rho)

    def each(self, name: str) -> Array:
        """One member of :class:`Kind`, such as ``"beta"``, for each node of U."""
        return np.array([getattr(kind, name) for kind in self.kinds])[list(self.kind_of)]

    @property
    def queues(self) -> Array:
        """The first queue of each node of U."""
        return self.each("gamma") * self.r

    @property
    def rates(self) -> Array:
        """The first activation rate of each node of U."""
        return self.each("B") * self.queues ** self.each("beta")

    @property
    def emptying_times(self) -> Array:
        """The time in which each node of U empties its queue, if it stays active."""
        return self.queues / (self.each("c") - self.each("rho"))


def checked_model(
    graph: InterferenceGraph,
    *,
    beta: PerNode,
    r: NumberLike,
    B: PerNode | None = None,
    c: PerNode | None = None,
    gamma_U: PerNode | None = None,
    rho_U: PerNode | None = None,
    mu_U: NumberLike = 1,
    B_prime: NumberLike = 1,
    beta_prime: NumberLike | None = None,
    gamma_V: NumberLike | None = None,
    rho_V: NumberLike = 0.5,
    mu_V: NumberLike = 1,
) -> Model:
    """The model with these values. Raises ``ValueError`` where they leave its assumptions."""
    r, mu_U = positive(r, "r"), positive(mu_U, "mu_U")
    given = {"B": B, "beta": beta, "gamma_U": gamma_U, "rho_U": rho_U, "c": c}
    rows = list(zip(*(_column(graph, name, value) for name, value in given.items()), strict=True))
    first: dict[tuple[float, ...], int] = {}
    for u, row in enumerate(rows):
        first.setdefault(row, u)
    named = bool(graph.U) and any(map(is_per_node, given.values()))
    # Each kind, with the words that name one of its nodes in an error.
    U = {
        Kind(*(*row, mu_U)): f" at the node {shown(graph.U[u])}" if named else ""
        for row, u in first.items()
    }
    for kind, at in U.items():
        _check_drains("rho_U", kind.rho, kind.c, at)
    own_speed = is_per_node(c)
    speed, rho_V = float(DEFAULTS["c"]) if own_speed else next(iter(U)).c, positive(rho_V, "rho_V")
    _check_drains("rho_V", rho_V, speed, " in V, as c is given by node" if own_speed else "")

    last = max(U, key=lambda kind: kind.gamma / (kind.c - kind.rho))
    eager = max(U, key=lambda kind: kind.beta)
    least = last.gamma * (speed - rho_V) / (last.c - last.rho)
    if gamma_V is None:
        usual = 2 * max(kind.gamma for kind in U)
        gamma_V = usual if least < usual * (1 - 1e-9) else 2 * least
    V = Kind(
        positive(B_prime, "B_prime"),
        positive(eager.beta + 2 if beta_prime is None else beta_prime, "beta_prime"),
        positive(gamma_V, "gamma_V"),
        rho_V,
        speed,
        positive(mu_V, "mu_V"),
    )
    if V.gamma <= least:
        raise ValueError(
            f"The model needs gamma_U/(c - rho_U) < gamma_V/(c - rho_V){U[last]}, so that U "
            f"empties its queues first. Give a gamma_V above {least:g}, not {V.gamma:g}."
        )
    if V.beta <= eager.beta + 1:
        raise ValueError(
            f"The model needs beta_prime > beta + 1{U[eager]}, so that V is the more aggressive "
            f"side. Give a beta_prime above {eager.beta + 1:g}, not {V.beta:g}."
        )
    for kind, at in U.items():
        _check_range(kind, r, at or " in U")
    _check_range(V, r, " in V")
    place = {row: i for i, row in enumerate(first)}
    return Model(tuple(U), tuple(place[row] for row in rows[: len(graph.U)]), V, r)


def positive(value: object, name: str) -> float:
    """A user's positive number, such as ``0.25`` or ``"1/4"``, as a float."""
    if type(value) is float and 1e-299 < value < 1e299:
        return value
    exact = rational(value, name)
    if exact <= 0:
        raise ValueError(f"{name} must be positive, not {value}.")
    if not 1e-300 < exact < 1e300:
        raise ValueError(f"{name} is beyond floating point. Give a value from 1e-300 to 1e300.")
    return exact.p / exact.q


def _column(graph: InterferenceGraph, name: str, value: PerNode | None) -> list[float]:
    """The value at each node of U. An empty U gets one, since V is measured against it."""
    if not is_per_node(value):
        common = positive(DEFAULTS.get(name) if value is None else value, name)
        return [common] * max(1, len(graph.U))
    values = per_node(graph, name, value, DEFAULTS.get(name))
    for u, own in zip(graph.U, values, strict=True):
        if own is None:
            raise ValueError(f"{name} has no value for the node {shown(u)}. Give it one.")
    pairs = zip(graph.U, values, strict=True)
    return [positive(own, f"{name} at the node {shown(u)}") for u, own in pairs] or _column(
        graph, name, None
    )


def _check_drains(name: str, rho: float, c: float, at: str) -> None:
    if rho >= c:
        raise ValueError(
            f"The model needs {name} < c, so that an active node drains its queue, "
            f"but {name} = {rho:g} and c = {c:g}{at}. Lower {name} or raise c."
        )


def _check_range(kind: Kind, r: float, at: str) -> None:
    digits = math.log10(kind.gamma) + math.log10(r)
    power = kind.beta * digits
    if max(map(abs, [digits, power, power + math.log10(kind.B)])) > _MOST_DIGITS:
        raise ValueError(
            f"The queues{at} start at about 1e{digits:.0f} and their activation rate at "
            f"1e{power + math.log10(kind.B):.0f}, which is beyond floating point. "
            "Take an r nearer to 1, or a smaller beta or beta_prime."
        )
