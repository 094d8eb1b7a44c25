"""A user's claim, which is true or false of a graph, and the search for a counterexample."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import islice, takewhile
from random import Random

import sympy

from .._base.aliases import SeedLike
from .._base.errors import TooLarge
from .._base.options import checked_seed, whole
from .._base.output import progress_bar
from .._graph.interference import InterferenceGraph, forks_of
from .._graph.small import MOST_NODES, Small, all_shapes, random_graph, simpler, too_many_shapes
from .orders import order_within

Predicate = Callable[[InterferenceGraph], object]

_SURELY_TRIED = 7  # shrinking tries every smaller graph of up to this many nodes: 414 shapes


def find_counterexample(
    claim: Callable[[InterferenceGraph], object],
    *,
    max_U: int = 5,
    max_V: int = 5,
    min_d_star: int = 0,
    exhaustive: bool = False,
    tries: int = 1000,
    seed: SeedLike = 0,
    progress: bool | None = None,
) -> InterferenceGraph | None:
    """A small graph on which ``claim(graph)`` is false, or ``None`` if the search finds none.

    Smaller means fewer nodes, then fewer edges. A random search shrinks its counterexample until
    no deletion of a node or an edge keeps it one.

    Parameters
    ----------
    claim : callable
        A function from a graph to true or false. A failed ``assert`` in it counts as false. Any
        other error stops the search, and names the graph.
    max_U, max_V : int, default 5
        The largest sides.
    min_d_star : int, default 0
        Graphs with a smaller ``d*`` are skipped. The paper assumes 2, and the critical regime
        needs it.
    exhaustive : bool, default False
        Whether to try one graph of every shape, in place of random ones. The result is then a
        smallest counterexample.
    tries : int, default 1000
        The number of random graphs.
    seed : int or random generator, default 0
        The seed of the random graphs.
    progress : bool, optional
        Whether to show a bar. By default a long search has one on a terminal or in a notebook.

    Returns
    -------
    InterferenceGraph or None
        After a random search, ``None`` proves nothing. After an exhaustive one it proves the claim
        up to that size, provided that it does not depend on the names or the order of the nodes.

    Raises
    ------
    TypeError
        If the claim is no function, or its answer is no truth value.
    ValueError
        If no graph fits the options.
    TooLarge
        For an exhaustive search of over a million shapes.

    Examples
    --------
    >>> from symbolic_transition import verify
    >>> find_counterexample(lambda graph: verify(graph, counting="nodes"), min_d_star=2)
    InterferenceGraph({'v1': ['u1', 'u2'], 'v2': ['u1', 'u2']})
    """
    check_callable(claim)
    max_U, max_V = whole(max_U, "max_U", 0), whole(max_V, "max_V", 1)
    min_d_star = whole(min_d_star, "min_d_star", 0)
    tries, seed = whole(tries, "tries", 1), checked_seed(seed)
    _check_sizes(max_U, max_V, min_d_star, exhaustive)

    def allowed(small: Small) -> bool:
        forks = forks_of(small.graph())
        return len(order_within(forks, min_d_star - 1)) < len(forks)

    with progress_bar("Searching", None, " graphs", progress) as bar:

        def refutes(small: Small) -> bool:
            bar.update()
            return allowed(small) and not holds(claim, small.graph())

        if exhaustive:
            found = _smallest(all_shapes(max_U, max_V), refutes)
        else:
            rng = Random(seed)
            drawn = iter(lambda: random_graph(max_U, max_V, rng), None)
            found = next(filter(refutes, islice(filter(allowed, drawn), tries)), None)
            if found is not None:
                found = _shrunk(found, refutes, max_U, max_V)
    return None if found is None else found.graph()


def check_callable(claim: object) -> None:
    """Raise ``TypeError`` unless the claim is a function."""
    if not callable(claim):
        raise TypeError(
            "A claim is a function from a graph to True or False, such as "
            f"lambda graph: st.analyze(graph).d_star <= len(graph.U), not {claim!r}."
        )


def holds(claim: Predicate, graph: InterferenceGraph) -> bool:
    """Whether the claim is true of the graph. A failed ``assert`` in it counts as false."""
    try:
        answer = claim(graph)
    except AssertionError:
        return False
    except Exception as error:
        error.add_note(f"The claim raised this on {graph!r}.")
        raise
    if not _is_truth_value(answer):
        raise TypeError(
            f"The claim must return True or False, but on {graph!r} it gave {answer!r}. End it "
            "with `return True` if it only asserts, and give values to any symbols."
        )
    return bool(answer)


def _is_truth_value(answer: object) -> bool:
    """Python would take None, a generator or a formula for one too, and hide the mistake."""
    if hasattr(type(answer), "free_symbols"):
        return answer is sympy.true or answer is sympy.false
    return answer is not None and hasattr(type(answer), "__bool__")


def _check_sizes(max_U: int, max_V: int, min_d_star: int, exhaustive: bool) -> None:
    if min_d_star > max_U:
        raise ValueError(f"No graph with |U| <= {max_U} has d* >= {min_d_star}. Raise max_U.")
    if exhaustive and too_many_shapes(max_U, max_V):
        raise TooLarge(
            f"Graphs with {max_U} + {max_V} nodes have too many shapes to try them all. Lower "
            "max_U or max_V (6 + 6 is within reach), or leave out exhaustive."
        )
    if max(max_U, max_V) > MOST_NODES:
        raise ValueError(f"The search is for small graphs: keep each side within {MOST_NODES}.")


def _smallest(rising: Iterable[Small], refutes: Callable[[Small], bool]) -> Small | None:
    """The least counterexample among graphs that come by rising number of nodes."""
    best = None
    for small in rising:
        if best is not None and small.size()[0] > best.size()[0]:
            break
        if (best is None or small.size() < best.size()) and refutes(small):
            best = small
    return best


def _shrunk(found: Small, refutes: Callable[[Small], bool], max_U: int, max_V: int) -> Small:
    while (smaller := next(filter(refutes, simpler(found)), None)) is not None:
        found = smaller
    nodes = min(found.size()[0], _SURELY_TRIED)
    tiny = takewhile(lambda small: small.size()[0] <= nodes, all_shapes(max_U, max_V))
    return _smallest((small for small in tiny if small.size() <= found.size()), refutes) or found
