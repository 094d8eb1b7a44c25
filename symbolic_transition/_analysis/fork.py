"""One fork, or a complete bipartite graph (Thm 1.2)."""

from __future__ import annotations

import sympy
from sympy import Expr

from .._base.aliases import BetaLike
from .._base.errors import NoFormula
from .._formula.formula import Formula
from .._formula.provenance import because
from .._formula.quantity import named
from .._formula.setting import Setting, is_count
from .._formula.where import Where
from .._model.hypotheses import LIMIT
from .._model.regime import Beta, Regime
from .._theory import sources, transition as theory
from .signature import size

_NAMES = dict(zip(Regime, ("F_sub", "F_cr", "F_sup"), strict=True))


def prefactor(d: int | Expr, regime: BetaLike) -> Formula:
    """Give the prefactor F in the mean time of one fork (Thm 1.2).

    With θ = d·B^−(d−1), it is 1/θ, 1/(θ + c − ρ_U) or 1/(c − ρ_U) in the three regimes.

    Parameters
    ----------
    d
        The degree of the fork: a whole number or a sympy symbol.
    regime
        The name of a regime or, if ``d`` is a number, a value of β.

    Raises
    ------
    ValueError
        If d < 1, or if d = 1 and the regime is not subcritical.

    Examples
    --------
    >>> prefactor(3, "subcritical"), prefactor(2, "critical")
    (B**2/3, 1/(2/B + c - rho_U))
    """
    degree = size(d, "d", 1)
    setting = Setting((is_count(sympy.S(degree)),))
    beta = Beta.read(regime, degree, setting)
    if beta.activation:
        raise NoFormula(
            "The prefactors are those of a power B*Q**beta. For another rate, take the mean of "
            "st.families.complete(d, 1)."
        )
    source = because("published", "{}.", sources.ONE_FORK) + sources.small_degree(degree)
    where = Where(theory.prefactor(degree, beta.regime, beta.factor))
    return Formula(where, named(_NAMES[beta.regime]), source, setting + beta.setting() + LIMIT)
