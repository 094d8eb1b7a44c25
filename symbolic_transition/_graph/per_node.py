"""A parameter that may differ from one node of U to the next."""

from collections.abc import Mapping
from typing import Any, TypeVar

from .interference import InterferenceGraph
from .sides import locate
from .wording import shown, some

T = TypeVar("T")


def is_per_node(value: object) -> bool:
    """Whether the value is a dict from nodes, or a pandas series."""
    return isinstance(value, Mapping) or hasattr(value, "to_dict")


def per_node(graph: InterferenceGraph, name: str, value: Any, default: T) -> list[T]:
    """The value at each node of U, from one value for all or from a dict over some of them."""
    if not is_per_node(value):
        return [default if value is None else value] * len(graph.U)
    given = list(value.items())
    values, seen = [default] * len(graph.U), set()
    for (node, own), place in zip(given, locate([u for u, _ in given], graph.U), strict=True):
        if place is None:
            side = " It is in V, whose nodes are all alike." if node in graph.V else ""
            raise ValueError(
                f"{name} has a value for {shown(node)}, which is not a node of U.{side} "
                f"Take names from U: {some(graph.U)}."
            )
        if place in seen:
            raise ValueError(f"{name} has two values for the node {shown(node)}. Keep one.")
        seen.add(place)
        values[place] = own
    return values
