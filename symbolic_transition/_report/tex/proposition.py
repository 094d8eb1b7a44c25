"""A result as a proposition: its subject, its hypotheses and its regimes."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ..._analysis.unequal import UnequalPath, race_along
from ..._base.aliases import BetaLike, NumberLike, PerNode
from ..._base.errors import NoFormula, TooLarge
from ..._formula.formula import Formula, heading_of, where_of
from ..._formula.typeset.layout import labelled
from . import subjects
from .subjects import Subject
from .writer import Writer, conditions, listing, note, stated

_BRIEF = 200  # characters of LaTeX in a law
_LONG = 4  # times the usual limit on a display, since the formula is all that is asked for


class Case(NamedTuple):
    """The results in one regime. Where there is no mean, ``missing`` is the error."""

    regime: str
    mean: Formula | None
    tail: Formula | None = None
    missing: Exception | None = None

    @property
    def is_constant(self) -> bool:
        """Whether the time over its mean tends to 1."""
        quantity = None if self.tail is None else heading_of(self.tail).quantity
        return bool(quantity and quantity.limit_of)

    def is_brief(self, unproved: bool) -> bool:
        """Whether the law can stand beside the mean, in a statement that is ``unproved`` or not."""
        mean, tail = self.mean, self.tail
        if mean is None or tail is None or (tail.status == "conjectured" and not unproved):
            return False
        short = where_of(tail).term_count() < 10 and len(tail.latex(1000)) < _BRIEF
        return short and conditions(tail) == conditions(mean)


def proposition(
    subject: Subject,
    width: float = 360,
    *,
    beta: BetaLike | PerNode | None = None,
    values: Mapping[str, NumberLike] | None = None,
    label: str | None = None,
) -> str:
    r"""State the mean in each regime as a proposition, with its hypotheses and its range.

    It gives the limit law too where that is proved and short. A result that is not proved, such as
    a guess or one for unequal nodes, is headed as a conjecture.

    Parameters
    ----------
    subject
        An analysis, a node, a path, a network of unequal nodes or a family.
    width
        The width of the text, in points.
    beta
        An exponent or a regime, to keep one of the three cases.
    values
        Values for parameters, by name.
    label
        A label for ``\ref``.

    Returns
    -------
    str
        Text-mode LaTeX, which needs amsmath. It uses your environment ``proposition`` or
        ``conjecture``, and declares it only if you have none.

    Raises
    ------
    ValueError
        If the result is refuted, as it can be with ``counting="nodes"``.
    NoFormula
        If no regime has a formula.
    TooLarge
        If the clock would take more work than the budget allows.

    Examples
    --------
    >>> import symbolic_transition as st
    >>> text = proposition(st.families.ring(st.symbols.n), 246)
    >>> r"\begin{proposition}" in text and r"$n \ge 3$" in text
    True
    """
    subject, out = subjects.checked(subject, "A proposition"), Writer(width, values)
    beta = out.values.pop("beta", beta)
    if "r" in out.values:
        raise ValueError("A proposition is about the limit of large r, so it takes no value for r.")
    found = list(cases(subject, beta, out.values))
    errors = [case.missing for case in found if case.missing]
    if error := next((e for e in errors if len(errors) == len(found) or type(e) is TooLarge), None):
        raise error
    if any(case.mean is not None and case.mean.status == "refuted" for case in found):
        raise ValueError(
            "With counting='nodes' this result is refuted, so it makes no proposition. Leave that "
            "option out, or use formula.statement(), which says that it is refuted."
        )
    if isinstance(subject, UnequalPath):
        beta = race_along(subject)[1]
    model = "Take the model of Borst, den Hollander, Nardi and Sfragara."
    opening = [model, *subjects.introduced(subject, beta), subjects.hypotheses(subject, beta)]
    state(out, found, opening, subjects.degree(subject, beta), label=label, most=_LONG)
    return out.text()


def cases(
    subject: Subject, beta: BetaLike | PerNode | None, values: Mapping[str, NumberLike]
) -> Iterator[Case]:
    """The results in the regime of β, or in all."""
    for regime, at in subjects.regimes(subject, beta).items():
        try:
            mean = subject.mean(at).subs(values)
        except (NoFormula, TooLarge) as error:
            yield Case(regime, None, None, error)
            continue
        try:
            waits = heading_of(mean).relation != "equal"
            written = waits and not where_of(mean).is_numerical()
            yield Case(regime, mean, subject.law(at).subs(values).sf() if written else None)
        except (NoFormula, TooLarge):
            yield Case(regime, mean)


def state(
    out: Writer,
    found: list[Case],
    opening: list[str],
    degree: str = "",
    *,
    label: str | None = None,
    most: float = 1,
) -> None:
    """Write the environment, from its opening sentences on."""
    means = [case.mean for case in found if case.mean is not None]
    kind = environment(*means)
    out.paragraph(*opened(kind, labelled(label)))
    ranges = [conditions(mean) for mean in means]
    shared = [c for c in ranges[0] if all(c in own for own in ranges)]
    out.say(*opening, f"Let {listing(shared, 30)}." * bool(shared))
    out.say(rf"Then {degree}{', and ' * bool(degree)}the following holds as $r \to \infty$.")
    for case, mark in zip(found, ("i", "ii", "iii"), strict=False):
        if len(found) > 1:
            out.say(rf"\par\smallskip\noindent\textup{{({mark})}}")
        _item(out, case, shared, kind == "conjecture", most)
    out.harmonic()
    out.say(rf"\end{{{kind}}}")
    out.say(*map(note, _checks(found)))


def environment(*results: Formula) -> str:
    """The name of the environment that the weakest of these results calls for."""
    statuses = {result.status for result in results}
    if "refuted" in statuses:
        return "claim"
    return "conjecture" if "conjectured" in statuses else "proposition"


def opened(kind: str, after: str = "") -> list[str]:
    """The start of an environment, which is declared if the document has none of that name."""
    # Beamer forgets the environment at each overlay, but keeps its counter.
    counter = rf"\expandafter\let\csname c@{kind}\endcsname\relax"
    declared = rf"\ifdefined\{kind}\else{counter}\newtheorem{{{kind}}}{{{kind.capitalize()}}}\fi"
    return [declared, rf"\begin{{{kind}}}" + "[refuted]" * (kind == "claim") + after]


def _item(out: Writer, case: Case, shared: list[str], unproved: bool, most: float) -> None:
    if case.mean is None:
        reason = "is left out" if isinstance(case.missing, TooLarge) else "has no known formula"
        out.say(f"The {case.regime} mean {reason}.")
        out.left_out += [f"the {case.regime} mean"] * isinstance(case.missing, TooLarge)
        return
    own = listing((c for c in conditions(case.mean) if c not in shared), 30)
    intro = f"If {own} ({case.regime}), then" if own else f"In the {case.regime} regime,"
    if heading_of(case.mean).relation == "equal":
        intro = "No waiting is needed:"
    if case.is_constant and out.show(intro, stated(case.mean), stop=",", most=most):
        out.say(f"and ${subjects.scaled(case.mean)} \\to 1$ in probability.")
        return
    tails = [stated(case.tail)] if case.tail is not None and case.is_brief(unproved) else []
    if not out.show(intro, stated(case.mean), *tails, most=most):
        out.left_out.append(f"the {case.regime} mean")
        out.say(f"The formula for the {case.regime} mean is too long to print.")
    elif where_of(case.mean).is_numerical():
        out.say("Its factor has no closed form, and is found numerically.")


def _checks(found: list[Case]) -> Iterator[str]:
    """For which n each guess was checked."""
    formulas = [f for case in found for f in (case.mean, case.tail) if f is not None]
    checked: dict[str, list[str]] = {}
    for sentence in dict.fromkeys(n for formula in formulas for n in formula.notes):
        if guess := re.match(r"The formula for (.*) is a guess.* checked for (.*?)\.", sentence):
            checked.setdefault(guess[2], []).append(guess[1])
    if checked:
        yield "This is guessed from exact values, and not proved."
    for places, what in checked.items():
        yield f"We checked {listing(what)} for {places}."
