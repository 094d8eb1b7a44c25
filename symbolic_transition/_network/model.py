"""The parameters of the network (section 1.2), as checked floating-point numbers."""

from __future__ import annotations

import math
from dataclasses import dataclass

from .._base.aliases import BetaLike, NumberLike
from .._base.numbers import rational

_MOST_DIGITS = 290  # the rates of all nodes must add up within a float, as queues grow


@dataclass(frozen=True)
class Side:
    """A node switches on at rate B·Q^β, starts at Q = γ·r, and gets work at mean rate ρ."""

    B: float
    beta: float
    gamma: float
    rho: float
    mu: float  # a packet has mean size 1/μ

    @property
    def arrivals(self) -> float:
        """λ, the number of packets that reach one node in a unit of time."""
        return self.rho * self.mu


@dataclass(frozen=True)
class Model:
    """Both sides, the speed c at which an active node drains its queue, and the scale r."""

    U: Side
    V: Side
    c: float
    r: float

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


def checked_model(
    *,
    beta: BetaLike,
    r: NumberLike,
    B: NumberLike = 1,
    c: NumberLike = 1,
    gamma_U: NumberLike = 1,
    rho_U: NumberLike = 0.5,
    mu_U: NumberLike = 1,
    B_prime: NumberLike = 1,
    beta_prime: NumberLike | None = None,
    gamma_V: NumberLike | None = None,
    rho_V: NumberLike = 0.5,
    mu_V: NumberLike = 1,
) -> Model:
    """The model with these values. Raises ``ValueError`` where they leave its assumptions."""
    r, c = positive(r, "r"), positive(c, "c")
    U = Side(*_positives(B=B, beta=beta, gamma_U=gamma_U, rho_U=rho_U, mu_U=mu_U))
    rho_V = positive(rho_V, "rho_V")
    for name, rho in [("rho_U", U.rho), ("rho_V", rho_V)]:
        if rho >= c:
            raise ValueError(
                f"The model needs {name} < c, so that an active node drains its queue, "
                f"but {name} = {rho:g} and c = {c:g}. Lower {name} or raise c."
            )
    least = U.gamma * (c - rho_V) / (c - U.rho)
    if gamma_V is None:
        gamma_V = 2 * U.gamma if least < 2 * U.gamma * (1 - 1e-9) else 2 * least
    if beta_prime is None:
        beta_prime = U.beta + 2
    V = Side(
        *_positives(B_prime=B_prime, beta_prime=beta_prime, gamma_V=gamma_V, rho_V=rho_V, mu_V=mu_V)
    )
    if V.gamma <= least:
        raise ValueError(
            "The model needs gamma_U/(c - rho_U) < gamma_V/(c - rho_V), so that U empties its "
            f"queues first. Give a gamma_V above {least:g}, not {V.gamma:g}."
        )
    if V.beta <= U.beta + 1:
        raise ValueError(
            "The model needs beta_prime > beta + 1, so that V is the more aggressive side. "
            f"Give a beta_prime above {U.beta + 1:g}, not {V.beta:g}."
        )
    for name, side in [("U", U), ("V", V)]:
        digits = math.log10(side.gamma) + math.log10(r)
        power = side.beta * digits
        if max(map(abs, [digits, power, power + math.log10(side.B)])) > _MOST_DIGITS:
            raise ValueError(
                f"The queues in {name} start at about 1e{digits:.0f} and their activation rate at "
                f"1e{power + math.log10(side.B):.0f}, which is beyond floating point. "
                "Take an r nearer to 1, or a smaller beta or beta_prime."
            )
    return Model(U, V, c, r)


def positive(value: object, name: str) -> float:
    """A user's positive number, such as ``0.25`` or ``"1/4"``, as a float."""
    exact = rational(value, name)
    if exact <= 0:
        raise ValueError(f"{name} must be positive, not {value}.")
    if not 1e-300 < exact < 1e300:
        raise ValueError(f"{name} is beyond floating point. Give a value from 1e-300 to 1e300.")
    return exact.p / exact.q


def _positives(**values: NumberLike) -> list[float]:
    return [positive(value, name) for name, value in values.items()]
