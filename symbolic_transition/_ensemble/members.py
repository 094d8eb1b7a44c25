"""The graphs of an ensemble: samples of a model, a named family, or the user's own."""

import marshal
import os
import pickle
from collections.abc import Callable, Iterable, Iterator, Mapping, Sized
from dataclasses import dataclass
from functools import partial
from typing import Any

from .. import graphs
from .._base.aliases import Data
from .._base.errors import GraphError, TooLarge
from .._base.numbers import rational
from .._base.options import checked_seed, whole
from .._graph.interference import InterferenceGraph
from .._graph.small import Small
from .._random.finite import RandomGraph, fixed_degree, gnp
from .._random.large import LargeGraph
from .._readers.convert import GraphLike, as_graph
from .._readers.read import read_graphs

_RANDOM: dict[str, tuple[Callable[..., InterferenceGraph], str]] = {
    "gnp": (graphs.random_bipartite, "p"),
    "fixed-degree": (graphs.random_fixed_degree, "d"),
    "geometric": (graphs.random_geometric, "radius"),
}
_MODELS: dict[str, Callable[..., RandomGraph]] = {"gnp": gnp, "fixed-degree": fixed_degree}
_NAMES = ", ".join([*_RANDOM, "all"])
_DEFAULT_COUNT = 1000
_SEEDS_APART = 10**9  # so that two seeds share no graph
_MOST_CELLS = 20  # of the matrix, for all graphs


@dataclass(frozen=True, slots=True)
class Member:
    """A graph in little memory: a function, which many members share, and its argument."""

    make: Callable[[Any], InterferenceGraph]
    argument: object
    #: In a random family, the seed that gives the graph.
    seed: int | None = None

    def graph(self) -> InterferenceGraph:
        """The graph."""
        return self.make(self.argument)


def members(source: object, options: Data) -> tuple[Iterator[Member], int | None]:
    """The graphs, lazily, and their number if it is known. Bad options are refused at once."""
    if isinstance(source, RandomGraph):
        _check_names("A finite model", options, [], ["count", "seed"])
        return _samples(source.sample, options)
    if isinstance(source, _Draw):
        return _samples(source, options)
    if isinstance(source, LargeGraph):
        _check_names("A large model", options, ["n"], ["count", "seed"])
        return _samples(partial(source.sample, options["n"]), options)
    if isinstance(source, str):
        return _family(source, options)
    if options:
        raise ValueError(
            f"{next(iter(options))} is for a model or a named family ({_NAMES}). Leave it out."
        )
    if isinstance(source, os.PathLike):
        source = read_graphs(source)
    if not isinstance(source, Iterable) or isinstance(source, Mapping) or hasattr(source, "adj"):
        raise ValueError(
            f"Give a model of st.random_graphs, the name of a family ({_NAMES}) or a list of "
            f"graphs, not a {type(source).__name__}. For one graph, use analyze."
        )
    return _converted(source), len(source) if isinstance(source, Sized) else None


def family_at(name: str, options: Data, swept: str, value: object) -> object:
    """A random family at one value of a sweep: its model, or else the means to draw a graph."""
    options = options | {swept: value}
    draw = _sampler(name, options)
    return model_of(name, options) or draw


def model_of(source: object, options: Data) -> RandomGraph | LargeGraph | None:
    """The model that the graphs are samples of, if its theory is known."""
    if isinstance(source, str) and source in _MODELS:
        return _MODELS[source](options["m"], options["n"], options[_RANDOM[source][1]])
    return source if isinstance(source, RandomGraph | LargeGraph) else None


def _converted(source: Iterable[GraphLike]) -> Iterator[Member]:
    for index, graph in enumerate(source):
        try:
            converted = as_graph(graph)
        except GraphError as error:
            raise GraphError(f"Graph {index} of the ensemble: {error}") from None
        yield _packed(converted)


def _packed(graph: InterferenceGraph) -> Member:
    """The graph as bytes, unless it holds objects of the user's that a copy might not equal."""
    names: Any = graph.U, graph.V
    try:
        marshal.dumps(names)  # which takes only strings, numbers and their like
        return Member(pickle.loads, pickle.dumps(graph))
    except (ValueError, TypeError, AttributeError, pickle.PicklingError):
        return Member(as_graph, graph)


def _family(name: str, options: Data) -> tuple[Iterator[Member], int]:
    if name == "all":
        _check_names(f"The family {name}", options, ["m", "n"], [])
        return _all(whole(options["m"], "m", 0), whole(options["n"], "n", 1))
    return _samples(_sampler(name, options), options)


class _Draw(partial):
    """A function from a seed to a graph of a random family."""


def _sampler(name: str, options: Data) -> _Draw:
    if name not in _RANDOM:
        raise ValueError(
            f"There is no family {name!r}. Choose from {_NAMES}. For a file, use read_graphs."
        )
    function, third = _RANDOM[name]
    _check_names(f"The family {name}", options, ["m", "n", third], ["count", "seed"])
    value = options[third] if third == "d" else float(rational(options[third], third))
    return _Draw(function, options["m"], options["n"], value)


def _samples(draw: Callable[..., InterferenceGraph], options: Data) -> tuple[Iterator[Member], int]:
    count = whole(options.get("count", _DEFAULT_COUNT), "count", 1)
    if count > _SEEDS_APART:
        raise ValueError(f"count can be at most {_SEEDS_APART:,}.")
    first = checked_seed(options.get("seed", 0)) * _SEEDS_APART
    make = partial(_seeded, draw)
    make(first)
    return (Member(make, seed, seed) for seed in range(first, first + count)), count


def _seeded(function: Callable[..., InterferenceGraph], seed: int) -> InterferenceGraph:
    return function(seed=seed)


def _all(m: int, n: int) -> tuple[Iterator[Member], int]:
    if max(m, 1) * n > _MOST_CELLS:
        raise TooLarge(
            f"There are 2^{m * n} graphs with {m} + {n} nodes. Keep m*n within {_MOST_CELLS}, take "
            "one of each shape from st.graphs.every, or sample them: the family gnp with p = 0.5 "
            "gives each the same chance."
        )
    make = partial(_from_bits, m, n)
    return (Member(make, bits) for bits in range(1 << m * n)), 1 << m * n


def _from_bits(m: int, n: int, bits: int) -> InterferenceGraph:
    return Small(m, tuple(bits >> m * v & (1 << m) - 1 for v in range(n))).graph()


def _check_names(name: str, options: Data, needed: list[str], more: list[str]) -> None:
    if missing := [option for option in needed if option not in options]:
        raise ValueError(f"{name} needs a value for {', '.join(missing)}.")
    if extra := [option for option in options if option not in needed + more]:
        raise ValueError(f"{name} takes {', '.join(needed + more)}, but not {extra[0]}.")
