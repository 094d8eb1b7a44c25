"""New families from old ones, with proved formulas. docs/families.md has the proofs."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import reduce

import sympy
from sympy import Expr

from .._formula.setting import Setting
from .._graph.interference import InterferenceGraph, check_size, forks_of, numbered
from .._model.regime import largest
from .._theory.clocks import Clock
from .._theory.families import in_turn, side_by_side
from .catalogue import Arguments
from .family import Facts, Family, Proved, facts_of


def union(a: Family, b: Family, *more: Family) -> Family:
    """Graphs side by side.

    Its d* is the largest of theirs, and S is the maximum of the clocks with that degree. The ranges
    must tell which degree is the largest, and which are equal.

    >>> from symbolic_transition.families import line, ring
    >>> from symbolic_transition.symbols import m, n
    >>> union(ring(n), line(m)).clock.mean()
    1/m + m/(n*(m + n))
    """
    facts = _joined((a, b, *more), lambda clocks: side_by_side([(clock, 1) for clock in clocks]))
    return Proved("union", _beside, (a, b, *more), facts)


def copies(a: Family, m: int | Expr) -> Family:
    """``m`` copies of a graph, side by side.

    It has the same d*, and the distribution function of S goes to the power m.

    >>> from symbolic_transition.families import ring
    >>> from symbolic_transition.symbols import m, n
    >>> copies(ring(n), m).clock.mean()
    harmonic(m)/n
    """
    facts, given = facts_of(a), Arguments("copies", m=m)
    m = given.least("m", 1)
    clock, conditions = side_by_side([(facts.clock, m)]), (*facts.conditions, *given.conditions)
    paths = facts.paths if m == 1 else None
    return Proved("copies", _copies, (a, m), Facts(facts.d, clock, conditions, paths, facts.twins))


def series(a: Family, b: Family, *more: Family) -> Family:
    """Graphs in turn: every fork also holds all the nodes of U of the graphs before its own.

    Its d* is the largest of theirs, S is the sum of the clocks with that degree, and the numbers of
    paths multiply. The ranges must tell which degree is the largest, and which are equal.

    >>> from symbolic_transition.families import disjoint_forks, ring
    >>> from symbolic_transition.symbols import m, n
    >>> series(ring(n), disjoint_forks(m)).clock.mean()
    1/n + harmonic(m)
    """
    parts = (a, b, *more)
    facts = _joined(parts, lambda clocks: reduce(in_turn, clocks))
    counts = [facts_of(part).paths for part in parts]
    paths = None if None in counts else sympy.powsimp(sympy.Mul(*counts))
    return Proved("series", _in_turn, parts, replace(facts, paths=paths))


def blow_up(a: Family, k: int | Expr) -> Family:
    """A graph with ``k`` nodes in place of each node of U.

    Its d* is k times as large, and it has the same clock and the same paths.

    >>> from symbolic_transition.families import ring
    >>> from symbolic_transition.symbols import k, n
    >>> blow_up(ring(n), k).d_star
    2*k
    """
    facts, given = facts_of(a), Arguments("blow_up", k=k)
    k = given.least("k", 1)
    facts = replace(facts, d=facts.d * k, conditions=(*facts.conditions, *given.conditions))
    return Proved("blow_up", _blown_up, (a, k), facts)


def _joined(parts: tuple[Family, ...], join: Callable[[list[Clock]], Clock]) -> Facts:
    """Only the parts with the largest degree take clock time."""
    facts = list(map(facts_of, parts))
    conditions = tuple(dict.fromkeys(c for part in facts for c in part.conditions))
    d: Expr = largest([sympy.expand(part.d) for part in facts], Setting(conditions))
    slow = [part for part in facts if sympy.expand(part.d) == d]
    twins = sympy.Or(*(part.twins for part in slow))
    return Facts(slow[0].d, join([part.clock for part in slow]), conditions, twins=twins)


def _beside(*parts: InterferenceGraph, nested: bool = False) -> InterferenceGraph:
    forks, start = [], 0
    for part in parts:
        earlier = range(start if nested else 0)
        forks += [[*earlier, *(start + u for u in fork)] for fork in forks_of(part)]
        start += len(part.U)
    return numbered(start, forks)


def _copies(part: InterferenceGraph, m: int) -> InterferenceGraph:
    check_size(m * (part.number_of_edges() + len(part.U) + len(part.V)))
    return _beside(*[part] * m)


def _in_turn(*parts: InterferenceGraph) -> InterferenceGraph:
    check_size(sum(len(a.U) * len(b.V) for i, a in enumerate(parts) for b in parts[i + 1 :]))
    return _beside(*parts, nested=True)


def _blown_up(part: InterferenceGraph, k: int) -> InterferenceGraph:
    check_size(k * (part.number_of_edges() + len(part.U)))
    forks = [[k * u + i for u in fork for i in range(k)] for fork in forks_of(part)]
    return numbered(k * len(part.U), forks)
