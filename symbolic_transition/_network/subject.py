"""The network that a user means: a graph, an analysis of one, or one with unequal nodes."""

from __future__ import annotations

import inspect
from collections.abc import Iterable, Mapping
from typing import Any, Protocol, TypeAlias

import sympy

from .._base.aliases import PerNode
from .._base.numbers import rational
from .._graph.interference import InterferenceGraph, Node
from .._graph.per_node import is_per_node, per_node
from .._graph.wording import shown
from .._readers.convert import GraphLike, as_graph
from .model import DEFAULTS, Model, checked_model


class _HasGraph(Protocol):
    @property
    def graph(self) -> InterferenceGraph: ...


#: A graph in any form, or a result that holds one, such as an analysis.
NetworkLike: TypeAlias = GraphLike | _HasGraph

_NAMES = [p for p in inspect.signature(checked_model).parameters if p not in ("graph", "beta", "r")]


def read_network(subject: NetworkLike, **values: Any) -> tuple[InterferenceGraph, Model]:
    """The graph and the checked model. ``values`` are the keywords of :func:`checked_model`.

    A subject with ``.parameters`` brings its own values, and keywords fill in its symbols.
    """
    check_names(name for name in values if name not in ("beta", "r"))
    graph = getattr(subject, "graph", None)
    if not isinstance(graph, InterferenceGraph):
        graph = as_graph(subject)
    elif isinstance(own := getattr(subject, "parameters", None), Mapping):
        values |= _filled(graph, own, values)
    return graph, checked_model(graph, **values)


def check_names(names: Iterable[str]) -> None:
    """Raise ``ValueError`` for a name that is no parameter of the model."""
    if unknown := [name for name in names if name not in _NAMES]:
        raise ValueError(
            f"There is no parameter {unknown[0]!r}. The names are {', '.join(_NAMES)}."
        )


def _filled(
    graph: InterferenceGraph, own: Mapping[str, PerNode], values: Mapping[str, PerNode | None]
) -> dict[str, PerNode]:
    """A network's own parameters as numbers, each one value for all if it can be.

    The model's symbols stand for their keywords, or their defaults. An entry that is any other
    symbol takes the keyword of its parameter. A keyword that would change nothing is refused.
    """
    given = {name: per_node(graph, name, values.get(name), None) for name in {*DEFAULTS, *own}}
    used: set[tuple[str, int]] = set()

    def keyword(name: str, u: int, symbol: sympy.Symbol) -> sympy.Expr:
        used.add((name, u))
        value = given[name][u]
        if value is None and not (symbol.name == name and name in DEFAULTS):
            raise ValueError(
                f"{name} at the node {shown(graph.U[u])} is the symbol {symbol}, and a number is "
                f"needed. Give {name}=..., as one value or a dict from nodes."
            )
        return rational(DEFAULTS[name] if value is None else value, name)

    def number(name: str, u: int, entry: object) -> object:
        if not isinstance(entry, sympy.Expr) or entry.is_Rational:
            return entry
        if entry.is_Symbol and entry.name not in given:
            return keyword(name, u, entry)
        if others := sorted(s.name for s in entry.free_symbols if s.name not in given):
            raise ValueError(
                f"{name} at the node {shown(graph.U[u])} is {entry}, and {others[0]} has no "
                "value. Build the network with a number in its place."
            )
        return entry.subs({s: keyword(s.name, u, s) for s in entry.free_symbols}).evalf(20)

    filled: dict[str, PerNode] = {}
    for name, entries in own.items():
        column = per_node(graph, name, entries, sympy.Symbol(name))
        numbers: dict[Node, Any] = {
            node: number(name, u, column[u]) for u, node in enumerate(graph.U)
        }
        if numbers:
            distinct = set(numbers.values())
            filled[name] = distinct.pop() if len(distinct) == 1 else numbers
    for name in filled:
        idle = [u for u, x in enumerate(given[name]) if x is not None and (name, u) not in used]
        if idle and (is_per_node(values[name]) or len(idle) == len(graph.U)):
            raise ValueError(
                f"The network has its own {name} at the node {shown(graph.U[idle[0]])}. Leave "
                "that value out, or build the network with the new one."
            )
    return filled
