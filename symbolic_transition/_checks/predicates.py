"""A user's claim: a function from a graph to true or false."""

from collections.abc import Callable

import sympy

from .._graph.interference import InterferenceGraph

Predicate = Callable[[InterferenceGraph], object]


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
