"""Large sparse random graphs with given laws of degrees."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from random import Random
from typing import TYPE_CHECKING, Any

import sympy
from sympy import Symbol

from .._base.aliases import BetaLike, NumberLike, SeedLike
from .._base.errors import TooLarge
from .._base.numbers import expression, is_array
from .._base.options import checked_seed, whole
from .._formula.formula import Formula
from .._formula.provenance import Ground
from .._formula.setting import Condition, Hypothesis, Setting
from .._graph.interference import InterferenceGraph, check_size, numbered
from . import limits
from .degrees import Degrees, Z, degrees
from .limits import System, X
from .phrase import Phrase
from .results import Equation, LimitFormula, solved, starving
from .search import working

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_F, _T = Symbol("f", real=True), Symbol("t", nonnegative=True)
_HIGHEST_LEVEL = 200  # its equations have as many terms
_REDRAWS = 100  # of the end of an edge that is there already

_ORDER = "The limits are taken in this order: first r tends to infinity, and then the graph's size."
_CONJECTURED = tuple(
    Ground("conjectured", text)
    for text in (
        "It takes the graph to be a tree around a typical node, as the theory of cores does. That "
        "is not proved here, and its digits are numerical.",
        _ORDER,
        "At a threshold, and where the largest solution is unstable, a finite graph may differ.",
    )
)


@dataclass(frozen=True, repr=False)
class LargeGraph:
    """The limit of large random graphs with given laws of degrees. :func:`large` makes one.

    Its results are conjectured. They print as the equations that define them, and ``evalf`` gives
    any number of digits. A symbol in the laws stays a symbol of the results.
    """

    _U: Degrees
    _V: Degrees

    def above(self, level: int) -> Formula:
        """Give the share of V whose level is higher than ``level``.

        Examples
        --------
        >>> large(U=2, V={1: "1/2", 3: "1/2"}).above(1).evalf(6)
        0.370370
        """
        level = whole(level, "level", 0)
        return self._above(level, Phrase("The share of $V$ above level {} is", (sympy.S(level),)))

    def starved(self, beta: BetaLike) -> Formula:
        """Give the share of V that waits for a time of order r.

        A node does so if β(level − 1) ≥ 1. An activation function may stand for β.
        """
        level, meaning = starving(beta)
        return self._above(level, Phrase("The share of $V$ that starves is"), meaning)

    def threshold(self, level: int) -> Formula:
        """Give the value of the laws' one symbol at which ``above(level)`` jumps or starts to rise.

        There the largest solution is tangent. If there are several, this is the least.

        Raises
        ------
        ValueError
            Unless the laws hold exactly one symbol.
        NoFormula
            If none is found between 0.0001 and 10,000.

        Examples
        --------
        >>> from sympy.stats import Poisson
        >>> a = sympy.Symbol("a", positive=True)
        >>> large(U=3, V=Poisson("V", a)).threshold(1).evalf(13)
        2.455407482284
        """
        own = self._system(whole(level, "level", 1))
        if len(own.symbols) != 1:
            raise ValueError(
                "A threshold is a value of the one symbol in the laws, as in Poisson('V', a), but "
                f"they hold {len(own.symbols)} symbols."
            )
        head = Equation("", own.symbols[0], solved(partial(limits.threshold, own)))
        lines: list[Phrase | Equation] = [
            Phrase("the least value at which the largest solution in $[0,1]$ of"),
            *(Equation("x", own.x), Equation("y", own.y), Phrase("is tangent, so that")),
            Equation("1", sympy.powsimp(own.x_slope * sympy.factor(own.y_slope))),
        ]
        name = Phrase("The threshold for the share of $V$ above level {} is", (sympy.S(level),))
        return self._result(name, head, lines, ())

    def waiting(self, level: int, t: NumberLike | ArrayLike) -> Any:
        """Give the share of V that is still off at time ``t`` of the clock at a level.

        In that clock smaller forks go at once, and those of size ``level`` race at rate 1. The
        share falls from ``above(level - 1)`` to ``above(level)``.

        Parameters
        ----------
        level
            At least 2. At level 1 twins matter, and the equations do not hold.
        t
            A number or a symbol, which gives a formula, or an array, which gives an array.

        Examples
        --------
        >>> large(U=2, V={2: 0.3, 5: 0.7}).waiting(2, [0, 0.5, 2]).round(3).tolist()
        [1.0, 0.859, 0.723]
        """
        if is_array(t):
            return self.waiting(level, _T).evaluate(t=t)
        below, own, lines = self._clock(level)
        if (time := expression(t, "t")).is_negative:
            raise ValueError(f"t is a time of the clock, and cannot be {time}. Give t >= 0.")
        form = below.share - _F * X**level * self._V.mean / level
        head = Equation("", form, solved(partial(limits.waiting, below, own), time, *own.symbols))
        name = Phrase("The share of $V$ that is off at time {} of that clock is", (time,))
        where = Phrase("where at each time $x$ is the largest solution in $[0,1]$ of")
        later = Condition(time >= 0, "A time of the clock cannot be negative, but {}.")
        return self._result(name, head, [where, *lines], (*self._conditions(), later), _race(level))

    def avalanche(self, level: int) -> Formula | None:
        """Give the first time at which :meth:`waiting` jumps, or ``None`` if it never does.

        Raises
        ------
        ValueError
            If the laws hold a symbol.

        Examples
        --------
        >>> round(large(U=3, V={3: 0.2, 6: 0.8}).avalanche(3), 2)
        1.84
        """
        below, own, lines = self._clock(level)
        if own.symbols:
            raise ValueError(f"Whether there is an avalanche depends on {own.symbols[0]}. Give it.")
        if limits.avalanche(below, own, 96) is None:
            return None
        head = Equation("", _T, solved(partial(limits.avalanche, below, own)))
        words = Phrase("the first jump of the largest solution $x$ in $[0,1]$ of")
        name = Phrase("The avalanche in that clock comes at")
        return self._result(name, head, [words, *lines], (), _race(level))

    def sample(self, n: int, seed: SeedLike | None = None) -> InterferenceGraph:
        """Draw a graph with n nodes in V, and as many in U as their edges need.

        The ends are joined at random, and an edge that is there already is drawn again. The last
        node of U takes the ends that are left, which may be too few. The same seed gives the same
        graph; without one, each call is afresh.
        """
        for law in self._U, self._V:
            law.check_numbers()
        check_size(n := whole(n, "n", 1))
        rng, mean_U, mean_V = Random(checked_seed(seed)), float(self._U.mean), float(self._V.mean)
        check_size(n * mean_V / min(mean_U, 1))
        sizes, ends, m = self._V.draw(n, rng), list[int](), 0
        check_size(edges := sum(sizes))
        while len(ends) < edges:
            for degree in self._U.draw(1 + int(edges / mean_U / 4), rng):
                if len(ends) < edges:
                    ends += [m] * min(degree, edges - len(ends))
                    m += 1
        rng.shuffle(ends)
        forks: list[set[int]] = [set() for _ in sizes]
        for v in sorted(range(n), key=sizes.__getitem__, reverse=True):  # while ends are plenty
            for _ in range(sizes[v]):
                for _ in range(_REDRAWS if ends[-1] in forks[v] else 0):
                    other = rng.randrange(len(ends))
                    ends[-1], ends[other] = ends[other], ends[-1]
                    if ends[-1] not in forks[v]:
                        break
                forks[v].add(ends.pop())
        return numbered(m, forks)

    def _above(self, level: float, name: Phrase, meaning: Phrase | str = "") -> Formula:
        if not self._V.least <= level < self._V.greatest:
            value = sympy.S(int(level < self._V.least))
            return self._result(name, Equation("", value, value), [], self._conditions(), meaning)
        own = self._system(int(level))
        share, x = (solved(partial(f, own), *own.symbols) for f in (limits.share, limits.solution))
        lines: list[Phrase | Equation] = [
            Phrase("where $x$ is the largest solution in $[0,1]$ of"),
            *(Equation("x", own.x, x), Equation("y", own.y)),
        ]
        return self._result(
            name, Equation("", own.share, share), lines, self._conditions(), meaning
        )

    def _clock(self, level: int) -> tuple[System, System, list[Equation]]:
        """The systems below and at a level, and the equations of its clock."""
        own = self._system(whole(level, "The level of a clock", 2))
        below = self._system(level - 1)
        racing = self._V.generating.diff(Z, level).subs(Z, 1 - X) / self._V.mean
        racing /= sympy.factorial(level - 1)
        lines = [Equation("x", own.x), Equation("y", below.y - _F * X ** (level - 1))]
        return below, own, [*lines, Equation("f'", racing - _F), Equation("f(0)", sympy.S.Zero)]

    def _system(self, level: int) -> System:
        if level > _HIGHEST_LEVEL:
            raise TooLarge(
                f"The equations at level {level} are too long: the limit is {_HIGHEST_LEVEL}. "
                "Sample with st.ensemble(model, n=..., clock=False)."
            )
        return limits.system(self._U, self._V, level)

    def _conditions(self) -> tuple[Condition, ...]:
        return self._U.conditions() + self._V.conditions()

    def _result(
        self,
        name: Phrase,
        head: Equation,
        lines: Sequence[Phrase | Equation],
        conditions: tuple[Condition, ...],
        meaning: Phrase | str = "",
    ) -> Formula:
        premise = Phrase("Let the degree of a node of $U$ be ").then(
            *(self._U.words, ", and that of a node of $V$ be ", self._V.words),
            r", and join the ends of the edges at random. First $r\to\infty$, and then ",
            *(r"$|V|\to\infty$.", meaning),
        )
        setting = Setting(conditions, (Hypothesis("order", _ORDER),))
        return LimitFormula(name, head, lines, _CONJECTURED, setting, premise)

    def __repr__(self) -> str:
        return f"<LargeGraph: degrees in U: {self._U.words}; in V: {self._V.words}>"


def _race(level: int) -> Phrase:
    words = (
        " In the clock at level {}, forks of that size race at rate 1, and smaller ones go at once."
    )
    return Phrase(words, (sympy.S(level),))


def large(
    *, U: int | Mapping[int, object] | sympy.Expr, V: int | Mapping[int, object] | sympy.Expr
) -> LargeGraph:
    """The limit of large graphs with these laws of degrees, whose edges are joined at random.

    G(n, n, a/n) has the law Poisson(a) on both sides.

    Parameters
    ----------
    U, V
        Each a whole number, a dict from degrees to chances, or a variable of ``sympy.stats``.

    Raises
    ------
    ValueError
        For a negative degree, chances that do not add up to 1, or a law with no positive mean.

    Examples
    --------
    >>> from sympy.stats import Poisson
    >>> round(large(U=Poisson("U", 7), V=Poisson("V", 7)).starved("1/2"), 8)
    0.95511387
    """
    laws = degrees(U, "U"), degrees(V, "V")
    if taken := {"x", "y", "f", "t"} & {s.name for law in laws for s in law.symbols()}:
        raise ValueError(f"The equations use the letter {min(taken)}. Take another symbol.")
    for side, law in zip("UV", laws, strict=True):
        if not law.symbols():
            with working(64):
                limits.check(law, side, {})
    return LargeGraph(*laws)
