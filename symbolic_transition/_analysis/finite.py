"""Conjectured laws of the transition time at finite r: the crossover and the critical window."""

from typing import Any

import sympy

from .. import symbols
from .._formula.laws import Critical, Law, TimeChange
from .._formula.parts import DELTA, GROUPS, KAPPA, LAMBDA, QUEUE, theta
from .._formula.provenance import Provenance
from .._formula.regime import Beta
from .._formula.setting import Setting
from .clock import Clock


class _Crossover(TimeChange):
    def __init__(self, clock: Clock, beta: Beta, provenance: Provenance) -> None:
        super().__init__(clock, "<T>", provenance, Setting(beta))
        alpha = beta.value * (beta.d_star - 1)
        left = QUEUE - DELTA * symbols.x
        change = (QUEUE ** (1 - alpha) - left ** (1 - alpha)) * sympy.sign(1 - alpha)
        self._parts = {
            **GROUPS,
            KAPPA: theta(beta.d_star) / DELTA,
            LAMBDA: sympy.Mul(KAPPA / abs(1 - alpha), change),
        }
        self._time, self._base, self._rate = LAMBDA, sympy.E, -LAMBDA
        self._speed = KAPPA * DELTA * left**-alpha
        self._end = QUEUE / DELTA

    def _moment(self, n: int) -> Any:
        integrand = n * symbols.x ** (n - 1) * self._above()
        return sympy.Integral(integrand, (symbols.x, 0, self._end))


def crossover(clock: Clock, beta: Beta, doubts: Provenance) -> Law:
    """The law of min(Λ^−1(S), γ_U r/δ), where Λ(t) is the clock time that passes by time t."""
    alpha = beta.value * (beta.d_star - 1)
    notes = [
        "The crossover joins the three regimes at finite r. It is not proved; it is good near "
        "beta*(d* - 1) = 1, and poor in law from 1.5 on."
    ]
    if alpha < 1:
        notes.append("The density leaves out an atom at gamma_U*r/(c - rho_U).")
    provenance = Provenance.of("conjectured", *notes) + doubts
    if alpha == 1:
        return _critical(clock, beta.d_star, 0, provenance, Setting(beta))
    law = _Crossover(clock, beta, provenance)
    law._relation = r"\approx"
    return law


def window(clock: Clock, d_star: int, a: sympy.Expr, doubts: Provenance) -> Law:
    """The critical law with κ·e^−a for κ, on the scale of T itself."""
    note = "The limit for beta*(d* - 1) = 1 + a/log(r). It is not proved."
    law = _critical(clock, d_star, a, Provenance.of("conjectured", note) + doubts, Setting())
    law._remark = (f"({d_star - 1 if d_star > 2 else ''}<beta> - 1)\\log <r> = ", a)
    return law


def _critical(clock: Clock, d_star: int, a: Any, provenance: Provenance, setting: Setting) -> Law:
    kappa = theta(d_star) * sympy.exp(-a) / DELTA
    law = Critical(clock, kappa, "<T>", provenance, setting, unit=DELTA / QUEUE)
    law._relation = r"\approx"
    return law
