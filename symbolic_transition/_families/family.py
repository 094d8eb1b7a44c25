"""A family of graphs, whose results are formulas in its sizes."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import sympy
from sympy import Basic, Expr, Symbol

from .._analysis.analysis import Analysis
from .._analysis.subject import Subject
from .._analysis.targets import Feature, Target
from .._analysis.wait import Wait
from .._base.aliases import NumberLike
from .._base.errors import NoFormula
from .._formula.formula import Formula
from .._formula.nodes import tidy
from .._formula.provenance import Provenance, because, only
from .._formula.quantity import named
from .._formula.setting import Condition, Setting, in_words
from .._formula.where import Where
from .._graph.interference import InterferenceGraph
from .._model.model import EQUAL
from .._theory import sources
from .._theory.clocks import Clock

PROVED = because("derived", "It holds for every member of the family within its range.")


class Family(Subject):
    """A family of graphs, whose results are formulas in its sizes and its degree.

    :mod:`~symbolic_transition.families` has those that are proved, and :func:`guess` makes one
    from your own function. Each result knows the range in which it holds, and refuses a value
    outside it. What has no closed form raises :class:`NoFormula`.

    Examples
    --------
    >>> import symbolic_transition as st
    >>> ring = st.families.ring(st.symbols.n)
    >>> ring.mean("critical"), ring.valid
    (gamma_U*r/(2*n/B + c - rho_U), n >= 3)
    >>> ring.mean("critical").subs(n=5) == st.analyze(ring.graph(n=5)).mean("critical")
    True
    """

    @property
    def d_star(self) -> Expr:
        """The largest degree that the greedy algorithm meets on a member."""
        return sympy.S(self._wait.degree)

    @property
    def valid(self) -> Basic:
        """The condition on the sizes under which the results hold."""
        return sympy.And(*(condition.holds for condition in self._wait.target.setting.conditions))

    def count_paths(self) -> Formula:
        """Give the number of admissible paths.

        Returns
        -------
        Formula
            In the sizes of the family.

        Raises
        ------
        NoFormula
            If none is known.

        Examples
        --------
        >>> import symbolic_transition as st
        >>> st.families.ring(st.symbols.n).count_paths().subs(n=5)
        40
        """
        raise NotImplementedError

    def sequence(self, f: Callable[[Analysis], object]) -> Formula:
        """Guess a formula for a number of your own, in a family from :func:`guess`.

        Parameters
        ----------
        f
            A function from the analysis of a member to a whole number or a fraction.

        Raises
        ------
        NoFormula
            If none is found.

        Examples
        --------
        >>> import symbolic_transition as st
        >>> st.guess(st.graphs.stages).sequence(lambda a: a.graph.number_of_edges())
        n*(n + 1)
        """
        raise ValueError("Only a guess has sequences: use st.guess(lambda n: family.graph(n=n)).")

    def graph(self, **sizes: NumberLike) -> InterferenceGraph:
        """Build a member.

        Parameters
        ----------
        **sizes
            A whole number for each symbol of the family, as in ``n=5``.

        Returns
        -------
        InterferenceGraph
            The graph, for :func:`analyze` or :func:`simulate`.

        Raises
        ------
        ValueError
            If a symbol has no value, or one outside the family's range.

        Examples
        --------
        >>> import symbolic_transition as st
        >>> st.families.line(st.symbols.n).graph(n=2)
        InterferenceGraph({'v1': ['u1', 'u2'], 'v2': ['u2', 'u3']})
        """
        raise NotImplementedError


@dataclass(frozen=True)
class Facts:
    """All that is proved of a family. ``twins`` says where the paper's count of twins differs."""

    d: Expr
    clock: Clock
    conditions: tuple[Condition, ...]
    paths: Expr | None = None
    twins: Basic = sympy.false
    one_fork: bool = False


class _EveryMember(Target):
    """All of V, in each member of a proved family."""

    def __init__(self, facts: Facts, sizes: Setting, recipe: tuple[str, tuple]) -> None:
        self._facts, self._sizes, self.recipe = facts, sizes, recipe

    @property
    def degree(self) -> int | Expr:
        return int(self._facts.d) if self._facts.d.is_Integer else self._facts.d

    def clock(self) -> Clock:
        return self._facts.clock

    @property
    def setting(self) -> Setting:
        return self._sizes

    @property
    def one_fork(self) -> bool:
        return self._facts.one_fork

    @property
    def remarks(self) -> Provenance:
        return () if self.one_fork else PROVED

    def twins(self, feature: Feature) -> Provenance:
        if self.one_fork and feature == "shape":
            return ()
        return only(self._facts.twins, sources.twins("forks", lambda: True))


class Proved(Family):
    """A family from the catalogue, or put together from such."""

    def __init__(
        self,
        name: str,
        build: Callable[..., InterferenceGraph],
        arguments: Sequence[Expr | Proved],
        facts: Facts,
    ) -> None:
        self._name, self._build, self._arguments = name, build, tuple(arguments)
        self._facts = facts
        self._setting = Setting(facts.conditions, symbols=frozenset(self._symbols()))
        names = [symbol.name for symbol in self._symbols()]
        if twice := next((name for name in names if names.count(name) > 1), None):
            raise ValueError(f"Two different symbols are called {twice}. Use one of them for both.")
        super().__init__(Wait(EQUAL, _EveryMember(facts, self._setting, (name, self._arguments))))

    def count_paths(self) -> Formula:
        if self._facts.paths is None:
            raise NoFormula(
                f"No formula is known for the number of paths of {self}. Count those of a member: "
                "st.analyze(family.graph(...)).count_paths()."
            )
        return Formula(Where(tidy(self._facts.paths)), named("paths"), PROVED, self._setting)

    def graph(self, **sizes: NumberLike) -> InterferenceGraph:
        values = self._setting.given(sizes, self._symbols())[0].values
        if missing := sorted(s.name for s in self._symbols() if not s.xreplace(values).is_number):
            raise ValueError(f"A member needs a value for {missing[0]}, as in {missing[0]}=5.")
        return self._member(values)

    def _member(self, values: Mapping[Symbol, Expr]) -> InterferenceGraph:
        return self._build(
            *(
                a._member(values) if isinstance(a, Proved) else int(a.xreplace(values))
                for a in self._arguments
            )
        )

    def _symbols(self) -> set[Symbol]:
        own = (a._symbols() if isinstance(a, Proved) else a.free_symbols for a in self._arguments)
        return set().union(*own)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Proved):
            return NotImplemented
        return (self._name, self._arguments) == (other._name, other._arguments)

    def __hash__(self) -> int:
        return hash((self._name, self._arguments))

    def __str__(self) -> str:
        return f"{self._name}({', '.join(map(str, self._arguments))})"

    def __repr__(self) -> str:
        ranges = ", ".join(map(in_words, self._setting.ranges()))
        within = f" for {ranges}" if ranges else ""
        return f"<Family {self}{within}: d* = {self._facts.d}>"


def facts_of(family: Family) -> Facts:
    """What is proved of a family that goes into another."""
    if not isinstance(family, Proved):
        raise ValueError(
            f"A family is put together from those of st.families, not from {family!r}. For your "
            "own graphs, give st.guess a function that builds the whole."
        )
    return family._facts
