"""One fork, or a complete bipartite graph (Thm 1.2)."""

from numbers import Integral
from typing import Any

import sympy

from .._base.numbers import expression
from .._base.options import whole
from .._formula.content import Content
from .._formula.formula import Formula
from .._formula.parts import DELTA, theta
from .._formula.provenance import Provenance
from .._formula.regime import Beta, Regime
from .._formula.setting import Setting

SHORT = {Regime.SUBCRITICAL: "sub", Regime.CRITICAL: "cr", Regime.SUPERCRITICAL: "sup"}


def prefactor(d: Any, regime: Any) -> Formula:
    """F of Thm 1.2 for a fork of degree ``d``, which may be a sympy symbol.

    With θ = d·B^−(d−1), it is 1/θ, 1/(θ + c − ρ_U) or 1/(c − ρ_U) in the three regimes.
    ``regime`` is a name or, if ``d`` is a number, a β. Raises ``ValueError`` if d < 1, or if
    d = 1 and the regime is not subcritical.

    >>> prefactor(3, "subcritical"), prefactor(2, "critical")
    (B**2/3, 1/(2/B + c - rho_U))
    """
    if isinstance(d, sympy.Expr) and d.free_symbols and not isinstance(d, Integral):
        if not isinstance(regime, str) or regime not in tuple(Regime):
            raise ValueError(f"With a symbol for d, name the regime: one of {', '.join(Regime)}.")
        d, regime = expression(d, "d"), Regime(regime)
        setting = Setting(counts=frozenset([d]))
    else:
        d = whole(d, "d", 1)
        setting = Setting(Beta.read(regime, d))
        regime = setting.beta.regime
    rate = {
        Regime.SUBCRITICAL: theta(d),
        Regime.CRITICAL: theta(d) + DELTA,
        Regime.SUPERCRITICAL: DELTA,
    }[regime]
    content = Content(1 / rate, left=rf"<F>_{{\mathrm{{{SHORT[regime]}}}}}")
    return Formula(content, Provenance.of("published", "Thm 1.2."), setting)
