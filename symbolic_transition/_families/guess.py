"""A user's own family, whose formulas are guessed from its first members."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import sympy
from flint import fmpq
from sympy import Basic, Expr

from .._analysis.analysis import Analysis
from .._analysis.subject import wait_of
from .._analysis.targets import Target
from .._analysis.wait import Wait
from .._base.aliases import NumberLike
from .._base.errors import NoFormula
from .._base.numbers import is_float, rational, to_flint, to_sympy
from .._base.options import whole
from .._formula.formula import Formula
from .._formula.parts import THETA
from .._formula.powers import replaced
from .._formula.provenance import Checked, Ground, Provenance, in_force
from .._formula.quantity import Quantity, named
from .._formula.setting import Condition, Setting
from .._formula.where import Where
from .._graph.interference import InterferenceGraph
from .._model.model import EQUAL
from .._model.regime import Regime
from .._readers.convert import GraphLike
from .._theory.clocks import Clock
from ..symbols import n
from .family import Family
from .members import Members
from .sequences import gives, guessed, joined, recurrence
from .shapes import RationalTransform, agrees, guessed_clock

T = TypeVar("T")  # a term
G = TypeVar("G")  # a guess


def guess(build: Callable[[int], GraphLike], start: int = 1) -> Family:
    """Guess closed forms in ``st.symbols.n`` for a family of your own.

    Each result is guessed when it is asked for, from the exact values of up to 40 members, and is
    checked on far ones, within a limit on work of some ten seconds. It finds rational functions,
    harmonic numbers, central binomials, powers, products, sums and cases by the remainder of n,
    and skips small members that are exceptions. A guess is never a proof: it is ``"conjectured"``,
    and its notes say which n were checked. Where nothing is found comes :class:`NoFormula`, with
    the terms.

    Parameters
    ----------
    build
        A function from a whole number n to a graph.
    start
        The first n.

    Returns
    -------
    Family
        Its ``d_star`` is a formula too, and ``sequence(f)`` guesses any rational ``f(analysis)``.

    Raises
    ------
    ValueError
        If ``build`` raises an error or returns no graph. The message names n.

    Examples
    --------
    >>> import symbolic_transition as st
    >>> mean = guess(lambda n: st.graphs.cycle(2 * n), start=2).clock.mean()
    >>> mean, mean.status, mean.assumptions
    (1/n, 'conjectured', ('It needs n >= 3.',))
    """
    if not callable(build):
        raise ValueError(f"guess needs a function from n to a graph, not {build!r}.")
    members = Members(build, whole(start, "start", 0))
    members[members.start]
    return Guessed(members)


class _Found(NamedTuple):
    """A guess of an expression or a clock, with what a result that uses it must say."""

    value: Any
    provenance: Provenance
    setting: Setting


class Guessed(Family):
    """The family of a user's function."""

    def __init__(self, members: Members) -> None:
        self._members = members
        self._found: dict[str, _Found | NoFormula] = {}
        super().__init__(Wait(EQUAL, _EachMember(self)))

    @property
    def d_star(self) -> Formula:
        return _formula(self.degree(), named("degree"))

    @property
    def valid(self) -> Basic:
        return sympy.And(*(self.degree().setting + self.moment(1).setting).ranges())

    @property
    def critical_beta(self) -> Expr:
        if self.least_degree > 1 or self.degree().value.is_Integer:
            return super().critical_beta
        return sympy.Piecewise((sympy.oo, self.degree().value <= 1), (super().critical_beta, True))

    @cached_property
    def least_degree(self) -> int:
        """The least d* within the range, as far as it was checked."""
        (checked,) = (g.checked for g in in_force(self.degree().provenance, {}) if g.checked)
        return min(self._members[k].d_star for k in range(checked.first, checked.last + 1))

    def count_paths(self) -> Formula:
        return _formula(self._once("the number of paths", Analysis.count_paths), named("paths"))

    def sequence(self, f: Callable[[Analysis], object]) -> Formula:
        if not callable(f):
            raise ValueError(f"sequence needs a function of an analysis, not {f!r}.")
        return _formula(_number(self._members, "the sequence", f), None)

    def graph(self, **sizes: NumberLike) -> InterferenceGraph:
        if list(sizes) != ["n"]:
            raise ValueError("A member needs a value for n alone, as in n=5.")
        return self._members[whole(sizes["n"], "n", self._members.start)].graph

    def moment(self, order: int) -> _Found:
        """The guess for E[S^order]."""
        if order == 2:
            mean, variance = self.moment(1), self.variance()
            return _Found(variance.value + mean.value**2, *_together([mean, variance]))
        what = "E[S]" if order == 1 else f"E[S^{order}]"
        return self._once(what, lambda member: member.clock.moment(order))

    def variance(self) -> _Found:
        """The guess for the variance of S, which is often simpler than its second moment."""
        return self._once("the variance of S", lambda member: member.clock.variance())

    def whole_clock(self) -> _Found:
        """The guess for the law of S."""
        return self._once("the law of S", None)

    def degree(self) -> _Found:
        """The guess for d*."""
        return self._once("d*", lambda member: member.d_star)

    def _once(self, what: str, value: Callable[[Analysis], object] | None) -> _Found:
        if what not in self._found:
            try:
                found = (
                    _number(self._members, what, value) if value else _clock(self._members, what)
                )
                self._found[what] = found
            except NoFormula as error:
                self._found[what] = error
        if isinstance(known := self._found[what], NoFormula):
            raise known
        return known

    def _shown_mean(self) -> None:
        """A guess takes seconds, so a notebook does not make one unasked."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Guessed) and self._members == other._members

    def __hash__(self) -> int:
        return hash(self._members)

    def __repr__(self) -> str:
        return f"<Family guessed from {self._members.name}, for n from {self._members.start}>"


class _GuessedClock(Clock):
    """A clock whose moments and whose law are separate guesses, each with its own range."""

    def __init__(self, family: Guessed) -> None:
        self._family = family

    def moment(self, order: int) -> Expr:
        return self._family.moment(order).value

    def variance(self) -> Expr:
        return self._family.variance().value

    def sf(self, t: Expr) -> Expr:
        return self._family.whole_clock().value.sf(t)

    def pdf(self, t: Expr) -> Expr:
        return self._family.whole_clock().value.pdf(t)

    def laplace(self, s: Expr) -> Expr:
        return self._family.whole_clock().value.laplace(s)

    def grounds(self, quantity: Quantity) -> tuple[Provenance, Setting]:
        """What a quantity of the law of S rests on."""
        family = self._family
        if quantity.kind == "value" or (quantity.kind == "moment" and quantity.at == 0):
            used = []
        elif quantity.kind == "moment":
            used = [family.moment(int(quantity.at))]
        elif quantity.kind in ("variance", "deviation"):
            used = [family.variance()]
        else:
            used = [family.whole_clock()]
        provenance, setting = _together(used)
        if quantity.of.scaled and family.least_degree == 0:
            complaint = "The mean is 0 at {}, so there is no law on the scale of the mean."
            setting += Setting((Condition(family.degree().value >= 1, complaint, True),))
        return provenance, setting


class _EachMember(Target):
    """All of V in each member, with the guesses that some ``regimes`` rest on."""

    def __init__(self, family: Guessed, regimes: Collection[Regime] = ()) -> None:
        self._family, self._regimes = family, set(regimes)
        if self._regimes <= {Regime.SUBCRITICAL}:
            self.grounds = _GuessedClock(family).grounds

    @property
    def degree(self) -> int | Expr:
        d = self._family.degree().value
        return int(d) if d.is_Integer else d

    def clock(self) -> Clock:
        return _GuessedClock(self._family)

    @property
    def remarks(self) -> Provenance:
        return self._guesses()[0]

    @property
    def setting(self) -> Setting:
        return self._guesses()[1]

    def within(self, regimes: Collection[Regime]) -> Target:
        return _EachMember(self._family, regimes)

    def arranged(self, mean: Where) -> Where:
        """A mean that depends on a remainder of n has its cases on the outside."""
        body = replaced(mean.body, {THETA: mean.parts.get(THETA, THETA)})
        remainders = sympy.Tuple(body, self.degree).atoms(sympy.Mod)
        by_regime = isinstance(body, sympy.Piecewise)
        if self.degree != 0 and self._family.least_degree == 0:  # the theorems need d* >= 1
            cases = body.args if by_regime else [(body, True)]
            mean = Where(body := sympy.Piecewise((0, sympy.Eq(self.degree, 0)), *cases))
        if by_regime or not remainders:
            return mean
        count = math.lcm(*(mod.args[1] for mod in remainders))
        values = ({mod: mod.subs(n, rest) for mod in remainders} for rest in range(count))
        return Where(joined([replaced(body, case) for case in values]))

    def _guesses(self) -> tuple[Provenance, Setting]:
        used = [self._family.degree()]
        if Regime.SUBCRITICAL in self._regimes:
            used.append(self._family.moment(1))
        if Regime.CRITICAL in self._regimes:
            used.append(self._family.whole_clock())
        return _together(used)


def _number(members: Members, what: str, value: Callable[[Analysis], object]) -> _Found:
    def exact(member: Analysis) -> fmpq:
        found = value(member)
        if is_float(found):
            raise ValueError(f"A guess needs exact values, not the float {found!r}.")
        return to_flint(rational(int(found) if isinstance(found, bool) else found, what))

    found, terms = _search(members, what, exact, guessed, gives)
    if found:
        return found
    listed, relation = {k: to_sympy(term) for k, term in terms.items()}, recurrence(terms)
    start = ", ".join(_brief(term) for term in list(terms.values())[:6])
    obeyed = "" if relation is None else " They obey the recurrence in its .recurrence."
    message = f"{_nothing(what, terms)} From n = {min(terms)} they are {start}, ...{obeyed}"
    raise NoFormula(message, listed, relation)


def _clock(members: Members, what: str) -> _Found:
    def transform(member: Analysis) -> RationalTransform:
        return RationalTransform.of(wait_of(member).engine.clock().cdf)

    found, terms = _search(members, what, transform, guessed_clock, agrees)
    if found:
        return found
    message = f"{_nothing(what, terms)} The critical mean and all laws need it; moments do not."
    raise NoFormula(message, {k: members[k].clock for k in terms})


def _search(
    members: Members,
    what: str,
    value: Callable[[Analysis], T],
    fit: Callable[[Mapping[int, T]], tuple[G, int] | None],
    test: Callable[[G], Callable[[int, T], bool]],
) -> tuple[_Found | None, dict[int, T]]:
    """A formula that also gives the terms farther out, if there is one, and all the terms."""
    terms = members.terms(value)
    if not (found := fit(terms)):
        return None, terms
    far, holds = members.farther(terms, value), test(found[0])
    right = all(holds(*term) for term in far.items())
    return _marked(*found, what, terms | far) if right else None, terms | far


def _marked(value: object, first: int, what: str, checked: Iterable[int]) -> _Found:
    own = [k for k in checked if k >= first]
    last = max(k for i, k in enumerate(own) if k == first + i)
    ground = Ground("conjectured", checked=Checked(what, first, last, (*own[last - first + 1 :],)))
    complaint = f"The formula for {what} was found for n >= {first} only, but {{}}."
    holds = Condition(sympy.Ge(n, first, evaluate=False), complaint, True)
    return _Found(value, (ground,), Setting((holds,)))


def _nothing(what: str, terms: Mapping[int, object]) -> str:
    return (
        f"No formula was found for {what} from {len(terms)} terms up to n = {max(terms)}, which "
        "are in this error's .terms."
    )


def _brief(term: fmpq) -> str:
    return str(term) if term.height_bits() < 64 else "a long number"


def _together(used: Iterable[_Found]) -> tuple[Provenance, Setting]:
    used = list(used)
    return sum((f.provenance for f in used), ()), sum((f.setting for f in used), Setting())


def _formula(found: _Found, quantity: Quantity | None) -> Formula:
    return Formula(Where(found.value), quantity, found.provenance, found.setting)
