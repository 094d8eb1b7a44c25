"""The families whose clocks are known. docs/families.md has the proofs."""

from __future__ import annotations

from collections.abc import Callable

import sympy
from sympy import Basic, Expr

from .. import graphs
from .._analysis.signature import size
from .._formula.parts import index
from .._formula.powers import binomial, factorial, power
from .._formula.setting import Condition, in_words
from .._graph.interference import InterferenceGraph
from .._theory.clocks import Clock, Stages
from .._theory.families import EvenGrid, Largest, Star
from .family import Facts, Family, Proved


class Arguments:
    """The arguments of a family, and the conditions on them."""

    def __init__(self, name: str, **given: int | Expr) -> None:
        self.name, self.conditions = name, list[Condition]()
        self.given = {key: sympy.S(size(value, key, 0)) for key, value in given.items()}
        for key, value in self.given.items():
            what = f"a whole number for {key if value.is_number else value}"
            self.need(sympy.Eq(sympy.Mod(value, 1), 0), what, shown=False)

    def need(self, holds: Basic, what: str, shown: bool = True) -> None:
        """Add a condition, and refuse arguments that are known to break it."""
        call = f"{self.name}({', '.join(self.given)})"
        if holds is sympy.false:
            given = ", ".join(f"{key} = {value}" for key, value in self.given.items())
            raise ValueError(f"{call} needs {what}, but {given}.")
        if holds is not sympy.true:
            complaint = (
                f"The family {self.name} needs {in_words(holds) if shown else what}, but {{}}."
            )
            self.conditions.append(Condition(holds, complaint, shown))

    def least(self, key: str, bound: int | str, more: int = 0) -> Expr:
        """The argument, which must be at least a number, or another argument and ``more``."""
        value, low = self.given[key], self.given[bound] if isinstance(bound, str) else bound
        strict = more and not sympy.S(low).is_number
        holds = sympy.Gt(value, low) if strict else sympy.Ge(value, low + more)
        if holds is sympy.true and value.is_Symbol:  # by its assumptions, which a value may lack
            holds = sympy.Ge(value, low + more, evaluate=False)
        self.need(holds, f"{key} {'>' if more else '>='} {bound}")
        return value

    def parity(self, key: str, rest: int) -> None:
        """The argument must be even or odd."""
        self.need(
            sympy.Eq(sympy.Mod(self.given[key], 2), rest), f"an {('even', 'odd')[rest]} {key}"
        )

    def family(
        self,
        build: Callable[..., InterferenceGraph],
        d: int | Expr,
        clock: Clock,
        paths: int | Expr | None = None,
        twins: Basic = sympy.false,
    ) -> Family:
        """The family with these facts."""
        count = None if paths is None else sympy.S(paths)
        facts = Facts(
            sympy.S(d), clock, tuple(self.conditions), count, twins, build is graphs.complete
        )
        return Proved(self.name, build, list(self.given.values()), facts)


def regular(count: int | Expr, d: int | Expr) -> Family:
    """Any connected graph with ``count`` distinct forks, all of size ``d``.

    ``count`` is at least 1, and ``d`` at least 2. It has d* = d, and S has the rate ``count``.
    Twins count once. Its ``graph`` gives one such graph, the line.

    >>> from symbolic_transition.symbols import d, n
    >>> regular(n, d).mean("subcritical")
    B**(d - 1)*(gamma_U*r)**(beta*(d - 1))/(d*n)
    """
    given = Arguments("regular", count=count, d=d)
    count, d = given.least("count", 1), given.least("d", 2)
    return given.family(graphs.line, d, Stages([count]))


def complete(m: int | Expr, n: int | Expr) -> Family:
    """The complete bipartite graph, in which all forks are twins.

    ``m`` and ``n`` are the numbers of nodes in U and in V, at least 1. It has d* = m, and S has
    rate 1.

    >>> from symbolic_transition.symbols import m, n
    >>> complete(m, n).count_paths()
    factorial(n)
    """
    given = Arguments("complete", m=m, n=n)
    m, n = given.least("m", 1), given.least("n", 1)
    return given.family(graphs.complete, m, Stages([1]), factorial(n), twins=sympy.Ge(n, 2))


def line(n: int | Expr, d: int | Expr = 2) -> Family:
    """The forks {i, ..., i + d − 1} for i = 1, ..., n.

    ``n`` is the number of forks, at least 1. ``d`` is the number of nodes in each fork, at least 2.
    It has d* = d, and S has rate n.

    >>> from symbolic_transition.symbols import n
    >>> line(n).count_paths()
    2**(n - 1)
    """
    given = Arguments("line", n=n, d=d)
    n, d = given.least("n", 1), given.least("d", 2)
    return given.family(graphs.line, d, Stages([n]), power(2, n - 1))


def ring(n: int | Expr, d: int | Expr = 2) -> Family:
    """The forks {i, ..., i + d − 1} modulo n, for i = 1, ..., n.

    ``n`` is the number of forks, more than d. ``d`` is the number of nodes in each fork, at least
    2. It has d* = d, and S has rate n.

    >>> from symbolic_transition.symbols import n
    >>> ring(n).mean("critical")
    gamma_U*r/(2*n/B + c - rho_U)
    """
    given = Arguments("ring", n=n, d=d)
    n, d = given.least("n", "d", 1), given.least("d", 2)
    return given.family(graphs.ring, d, Stages([n]), n * power(2, n - d - 1) * factorial(d))


def sunflower(m: int | Expr, d: int | Expr, core: int | Expr = 1) -> Family:
    """Forks that all share some nodes, and are otherwise disjoint.

    ``m`` is the number of forks, at least 1. ``d`` is the number of nodes in each fork, more than
    ``core``. ``core`` is the number of shared nodes, at least 1. It has d* = d, and S has rate m.

    >>> from symbolic_transition.symbols import d, m
    >>> sunflower(m, d).clock.mean()
    1/m
    """
    given = Arguments("sunflower", m=m, d=d, core=core)
    m, d, _ = given.least("m", 1), given.least("d", "core", 1), given.least("core", 1)
    return given.family(graphs.sunflower, d, Stages([m]), factorial(m))


def subsets(m: int | Expr, d: int | Expr) -> Family:
    """All sets of d out of m nodes as forks.

    ``m`` is the number of nodes in U, at least d. ``d`` is the number of nodes in each fork, at
    least 2. It has d* = d, and the rate of S is the binomial coefficient C(m, d).

    >>> from symbolic_transition.symbols import d, m
    >>> subsets(m, d).clock.mean()
    1/binomial(m, d)
    """
    given = Arguments("subsets", m=m, d=d)
    m, d = given.least("m", "d"), given.least("d", 2)
    forks, j = binomial(m, d), index(m, d)
    twins = sympy.Product(factorial(binomial(j, d - 1)), (j, d, m - 1))
    return given.family(graphs.subsets, d, Stages([forks]), forks * factorial(m - d) * twins)


def hypercube(k: int | Expr) -> Family:
    """The hypercube, with every other corner in V.

    ``k`` is the dimension, at least 3. It has d* = k, and S has rate 2^(k−1).

    >>> from symbolic_transition.symbols import k
    >>> hypercube(k).critical_beta
    1/(k - 1)
    """
    given = Arguments("hypercube", k=k)
    k = given.least("k", 3)
    return given.family(graphs.hypercube, k, Stages([power(2, k - 1)]))


def torus(m: int | Expr, n: int | Expr) -> Family:
    """The m × n grid with its opposite borders joined.

    ``m`` and ``n`` are the sides, even and at least 4. It has d* = 4, and S has rate mn/2.

    >>> from symbolic_transition.symbols import m, n
    >>> torus(m, n).clock.mean()
    2/(m*n)
    """
    given = Arguments("torus", m=m, n=n)
    m, n = given.least("m", 4), given.least("n", 4)
    for side in "mn":
        given.parity(side, 0)
    return given.family(graphs.torus, 4, Stages([m * n / 2]))


def cyclic_ladder(n: int | Expr) -> Family:
    """Two cycles that are joined by rungs.

    ``n`` is the number of rungs, even and at least 4. It has d* = 3, and S has rate n.

    >>> from symbolic_transition.symbols import n
    >>> cyclic_ladder(n).mean("critical")
    gamma_U*r/(3*n/B**2 + c - rho_U)
    """
    given = Arguments("cyclic_ladder", n=n)
    n = given.least("n", 4)
    given.parity("n", 0)
    return given.family(graphs.cyclic_ladder, 3, Stages([n]))


def ladder(n: int | Expr) -> Family:
    """The 2 × n grid, in which only the two end forks race.

    ``n`` is the number of rungs, at least 3. It has d* = 2, and S has rate 2.

    >>> from symbolic_transition.symbols import n
    >>> ladder(n).clock.mean()
    1/2
    """
    given = Arguments("ladder", n=n)
    given.least("n", 3)
    return given.family(graphs.ladder, 2, Stages([2]), 4)


def odd_grid(m: int | Expr, n: int | Expr) -> Family:
    """The m × n grid with its corners in U, in which only the forks on the border race.

    ``m`` and ``n`` are the sides, odd and at least 3. It has d* = 3, and S has rate m + n − 2.

    >>> from symbolic_transition.symbols import m, n
    >>> odd_grid(m, n).clock.mean()
    1/(m + n - 2)
    """
    given = Arguments("odd_grid", m=m, n=n)
    m, n = given.least("m", 3), given.least("n", 3)
    for side in "mn":
        given.parity(side, 1)
    return given.family(graphs.grid, 3, Stages([m + n - 2]))


def disjoint_forks(m: int | Expr, d: int | Expr = 2) -> Family:
    """Forks that share no node.

    ``m`` is the number of forks, at least 1. ``d`` is the number of nodes in each fork, at least 1.
    It has d* = d, and S adds exponentials with the rates 1, 2, ..., m.

    >>> from symbolic_transition.symbols import m
    >>> disjoint_forks(m).clock.mean()
    harmonic(m)
    """
    given = Arguments("disjoint_forks", m=m, d=d)
    m, d = given.least("m", 1), given.least("d", 1)
    return given.family(graphs.disjoint_forks, d, Largest(m), factorial(m))


def star(m: int | Expr, d: int | Expr = 2) -> Family:
    """Disjoint forks, and a hub that holds one node of each.

    ``m`` is the number of disjoint forks, at least d. ``d`` is the number of nodes in each of them,
    at least 2. It has d* = d, and S adds exponentials with the rates m, m − 1, ..., d + 1, and d +
    1 again.

    >>> from symbolic_transition.symbols import m
    >>> star(m, 3).clock.mean()
    harmonic(m) - 19/12
    """
    given = Arguments("star", m=m, d=d)
    m, d = given.least("m", "d"), given.least("d", 2)
    return given.family(graphs.star, d, Star(m, d))


def stages(k: int | Expr, d: int | Expr = 2) -> Family:
    """Forks that complete in turn: each is the one before, with d more nodes.

    ``k`` is the number of forks, at least 1. ``d`` is the number of nodes that each fork adds, at
    least 1. It has d* = d, and S adds k exponentials of rate 1.

    >>> from symbolic_transition.symbols import k
    >>> stages(k).clock.variance()
    k
    """
    given = Arguments("stages", k=k, d=d)
    k, d = given.least("k", 1), given.least("d", 1)
    return given.family(graphs.stages, d, Stages({1: k}), 1)


def even_grid(n: int | Expr) -> Family:
    """The n × n grid, which is cleared from its two corners in V.

    ``n`` is the side, even and at least 2. It has d* = 2, and E[S] is a finite sum that is about
    log(n)/2 + 0.052.

    >>> from symbolic_transition.symbols import n
    >>> even_grid(n).clock.mean().subs(n=8)
    15059/13440
    """
    given = Arguments("even_grid", n=n)
    n = given.least("n", 2)
    given.parity("n", 0)
    return given.family(graphs.grid, 2, EvenGrid(n / 2), twins=sympy.true)
