"""Each parameter of the network, declared once, and how a user gives it for the nodes of U."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import sympy
from sympy import Expr

from .. import symbols
from .._base.aliases import PerNode
from .._base.numbers import is_array
from .._graph.interference import InterferenceGraph
from .._graph.per_node import is_per_node, per_node
from .._graph.wording import shown

T = TypeVar("T")

#: The symbols that no constant of the model may hold.
NOT_FIXED = {symbols.r, symbols.x, symbols.g}


class Parameter(NamedTuple):
    """A positive number. ``default`` stands in where a number is needed and none is given."""

    meaning: str
    default: Expr | None = None
    by_node: bool = False  # whether each node of U may have its own


_ONE, _HALF = sympy.S.One, sympy.S.Half

#: Those without a default are needed, or follow from the others.
PARAMETERS = {
    "B": Parameter("the factor of the activation rate in U", _ONE, by_node=True),
    "beta": Parameter("the exponent of the activation rate in U", by_node=True),
    "gamma_U": Parameter("the first queue in U, over r", _ONE, by_node=True),
    "rho_U": Parameter("the rate at which work arrives in U", _HALF, by_node=True),
    "c": Parameter("the speed at which an active node drains its queue", _ONE, by_node=True),
    "r": Parameter("the scale of the first queues"),
    "mu_U": Parameter("one over the mean size of a packet in U", _ONE),
    "B_prime": Parameter("the factor of the activation rate in V", _ONE),
    "beta_prime": Parameter("the exponent of the activation rate in V"),
    "gamma_V": Parameter("the first queue in V, over r"),
    "rho_V": Parameter("the rate at which work arrives in V", _HALF),
    "mu_V": Parameter("one over the mean size of a packet in V", _ONE),
}


def column(
    graph: InterferenceGraph,
    name: str,
    value: PerNode | None,
    read: Callable[[Any, str], T],
    default: object = None,
) -> tuple[T, ...]:
    """A parameter at each node of U, from one value for all or from a dict over some of them.

    ``read`` takes a value, and the words that name it in an error.
    """
    if not is_per_node(value):
        if is_array(value):
            raise ValueError(
                f"Give {name} as a dict from the nodes of U: dict(zip(graph.U, values))."
            )
        return (read(default if value is None else value, name),) * len(graph.U)
    entries = list(zip(graph.U, per_node(graph, name, value, default), strict=True))
    for u, own in entries:
        if own is None:
            raise ValueError(f"{name} has no value for the node {shown(u)}. Give it one.")
    return tuple(read(own, f"{name} at the node {shown(u)}") for u, own in entries)


def check_drains(name: str, rho: Expr | float, c: Expr | float, at: str = "") -> None:
    """Refuse a load that is known not to be below the speed. ``at`` names the node."""
    if sympy.S(c - rho).is_positive is False:
        rho, c = (f"{value:g}" if isinstance(value, float) else value for value in (rho, c))
        raise ValueError(
            f"The model needs {name} < c, so that queues drain, but {name} = {rho} and c = {c}"
            f"{at}. Lower {name} or raise c."
        )
