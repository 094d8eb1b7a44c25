"""An admissible path of a graph, whole or cut at its first supercritical step."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import sympy

from .._graph.interference import InterferenceGraph, Node, forks_of
from .._greedy.paths import follow
from .._greedy.step import Step
from .signature import Signature

if TYPE_CHECKING:
    from .analysis import Analysis


class _Steps:
    def __init__(self, analysis: Analysis, steps: Sequence[Step]) -> None:
        self._analysis, self._steps = analysis, steps

    @property
    def graph(self) -> InterferenceGraph:
        """The graph that the path runs through."""
        return self._analysis.graph

    @cached_property
    def order(self) -> tuple[Node, ...]:
        """The nodes of V, in the order in which they switch on."""
        return tuple(self.graph.V[step.node] for step in self._steps)

    @cached_property
    def probability(self) -> sympy.Rational:
        """∏ 1/(n_k·t_k), where t_k nodes share the chosen fork (Thm 3.2)."""
        factors = [step.choices * step.twins for step in self._steps]
        while len(factors) > 1:  # in pairs, since a running product is quadratic on a long path
            factors = [math.prod(factors[i : i + 2]) for i in range(0, len(factors), 2)]
        return sympy.Rational(1, math.prod(factors))

    @property
    def degrees(self) -> tuple[int, ...]:
        """The d_k."""
        return tuple(step.degree for step in self._steps)

    @property
    def choices(self) -> tuple[int, ...]:
        """The n_k."""
        return tuple(step.choices for step in self._steps)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Steps) and (self.order, self._steps) == (
            other.order,
            other._steps,
        )

    def __hash__(self) -> int:
        return hash(self.order)

    def _names(self) -> str:
        return ", ".join(map(str, self.order[:12])) + (", ..." if len(self.order) > 12 else "")


class Path(_Steps):
    """An admissible path (Def 2.2). It has all the members of its :class:`Signature`."""

    #: The nodes of V after a cut. A whole path leaves none.
    remaining: tuple[Node, ...] = ()

    @cached_property
    def signature(self) -> Signature:
        """The (d_k, n_k), from which all formulas along the path follow."""
        signature = Signature((step.degree, step.choices) for step in self._steps)
        signature._counting = self._analysis.counting
        signature._rivals = self._counted_otherwise
        signature._remarks = self._analysis._remarks
        return signature

    def _counted_otherwise(self) -> list[Signature]:
        order = [step.node for step in self._steps]
        steps, _ = follow(forks_of(self.graph), self._analysis.counting != "forks", order)
        return [Signature((step.degree, step.choices) for step in steps)]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or not hasattr(Signature, name):
            raise AttributeError(f"A path has no attribute {name!r}.")
        return getattr(self.signature, name)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *(n for n in dir(Signature) if not n.startswith("_"))})

    def __repr__(self) -> str:
        return f"<Path {self._names()}>"


class CutPath(_Steps):
    """The steps of a path before its first supercritical one (Def 3.1).

    Any node in ``remaining`` may take that last step, and the paper's theory does not say with
    what chance. So ``order`` stops before it, and ``probability`` is that of getting there.
    """

    @cached_property
    def remaining(self) -> tuple[Node, ...]:
        """The nodes of V that are left, all of them supercritical."""
        done = {step.node for step in self._steps}
        return tuple(v for i, v in enumerate(self.graph.V) if i not in done)

    def __repr__(self) -> str:
        return f"<CutPath {self._names() or '(no step)'}, then any of {len(self.remaining)} nodes>"
