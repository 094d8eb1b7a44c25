"""A law at many points. Powers of a repeated component are taken as such, not term by term."""

from dataclasses import replace

from ..._base.aliases import Array
from ..._formula.formula import Formula, where_of
from ..._formula.inverse import Inverse
from ..._formula.laws import Law
from ..._formula.nodes import Series, structured
from ..._formula.where import Where


def values_at(function: Formula, points: Array) -> Array:
    """A density or a tail, whose parameters have values, at these points."""
    return Formula(_short(function), None, ()).evaluate(x=points)


def quantiles(law: Law, *shares: float) -> Array:
    """As :meth:`Law.quantile`."""
    if law.support.is_FiniteSet or len(law.sf().free_symbols) > 1:
        return law.quantile(list(shares))  # which names the values that are missing
    inverse = Inverse(_short(law.cdf()), _short(law.sf()), float(law.support.sup), False)
    return inverse.quantiles(list(shares))  # type: ignore[return-value]


def _short(function: Formula) -> Where:
    where = where_of(function)
    return replace(where, body=structured(where.body, Series))
