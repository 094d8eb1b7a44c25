"""The graphs of an ensemble: a named family, or the user's own."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sized
from itertools import product
from typing import Any

from .. import graphs
from .._base.errors import GraphError, TooLarge
from .._base.numbers import rational
from .._base.options import whole
from .._graph.convert import as_graph
from .._graph.interference import InterferenceGraph
from .._graph.small import Small
from .._readers import read_graphs

Member = tuple[InterferenceGraph, int | None]  # with the seed that makes it

_RANDOM = {
    "gnp": (graphs.random_bipartite, "p"),
    "fixed-degree": (graphs.random_fixed_degree, "d"),
    "geometric": (graphs.random_geometric, "radius"),
}
_NAMES = ", ".join([*_RANDOM, "all"])
_DEFAULT_COUNT = 1000
_SEEDS_APART = 10**9  # so that two seeds share no graph
_MOST_CELLS = 20  # of the matrix, for all graphs


def members(source: Any, options: dict[str, Any]) -> tuple[Iterator[Member], int | None]:
    """The graphs, lazily, and their number if it is known. Bad options are refused at once."""
    if isinstance(source, str):
        return _family(source, options)
    if options:
        raise ValueError(f"{next(iter(options))} is for a named family ({_NAMES}). Leave it out.")
    if isinstance(source, os.PathLike):
        source = read_graphs(source)
    if not isinstance(source, Iterable) or isinstance(source, Mapping) or hasattr(source, "adj"):
        raise ValueError(
            f"Give the name of a family ({_NAMES}) or a list of graphs, not a "
            f"{type(source).__name__}. For one graph, use analyze."
        )
    return _converted(source), len(source) if isinstance(source, Sized) else None


def _converted(source: Iterable[Any]) -> Iterator[Member]:
    for index, graph in enumerate(source):
        try:
            converted = as_graph(graph)
        except GraphError as error:
            raise GraphError(f"Graph {index} of the ensemble: {error}") from None
        yield converted, None


def _family(name: str, options: dict[str, Any]) -> tuple[Iterator[Member], int]:
    if name == "all":
        _check_names(name, options, ["m", "n"], [])
        return _all(whole(options["m"], "m", 0), whole(options["n"], "n", 1))
    if name not in _RANDOM:
        raise ValueError(
            f"There is no family {name!r}. Choose from {_NAMES}. For a file, use read_graphs."
        )
    make, third = _RANDOM[name]
    _check_names(name, options, ["m", "n", third], ["count", "seed"])
    count = whole(options.get("count", _DEFAULT_COUNT), "count", 1)
    if count > _SEEDS_APART:
        raise ValueError(f"count can be at most {_SEEDS_APART:,}.")
    first = whole(options.get("seed", 0), "seed", 0) * _SEEDS_APART
    value: Any = options[third] if third == "d" else float(rational(options[third], third))

    def member(seed: int) -> Member:
        return make(options["m"], options["n"], value, seed=seed), seed

    member(first)
    return map(member, range(first, first + count)), count


def _all(m: int, n: int) -> tuple[Iterator[Member], int]:
    if max(m, 1) * n > _MOST_CELLS:
        raise TooLarge(
            f"There are 2^{m * n} graphs with {m} + {n} nodes. Keep m*n within {_MOST_CELLS}, or "
            "sample them: the family gnp with p = 0.5 gives each the same chance."
        )
    found = ((Small(m, masks[::-1]).graph(), None) for masks in product(range(1 << m), repeat=n))
    return found, 1 << m * n


def _check_names(name: str, options: dict[str, Any], needed: list[str], more: list[str]) -> None:
    if missing := [option for option in needed if option not in options]:
        raise ValueError(f"The family {name} needs a value for {', '.join(missing)}.")
    if extra := [option for option in options if option not in needed + more]:
        raise ValueError(f"The family {name} takes {', '.join(needed + more)}, but not {extra[0]}.")
