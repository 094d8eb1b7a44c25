"""A result as a proposition: its subject, its hypotheses and its regimes."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ..._base.aliases import BetaLike, NumberLike, PerNode
from ..._base.errors import NoFormula, TooLarge
from ..._formula.formula import Formula, heading_of
from ..._formula.typeset.layout import labelled
from ..summary import betas
from . import subjects
from .subjects import Subject
from .writer import Writer, conditions, listing, note, stated

_LONG = 4  # times the usual limit on a display, since the formula is all that is asked for


class Case(NamedTuple):
    """The results in one regime. Where there is no mean, ``missing`` is the error."""

    regime: str
    mean: Formula | None
    tail: Formula | None = None
    missing: Exception | None = None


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
    opening = [*subjects.introduced(subject, beta), subjects.hypotheses(subject, beta)]
    state(out, found, opening, subjects.degree(subject, beta), label=label, most=_LONG)
    return out.text()


def cases(
    subject: Subject, beta: BetaLike | PerNode | None, values: Mapping[str, NumberLike]
) -> Iterator[Case]:
    """The results in the regime of β, or in all."""
    for regime, at in betas(subject, beta).items():
        try:
            mean = subject.mean(at).subs(values)
        except (NoFormula, TooLarge) as error:
            yield Case(regime, None, None, error)
            continue
        try:
            waits = heading_of(mean).relation != "equal"
            yield Case(regime, mean, subject.law(at).subs(values).sf() if waits else None)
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
    statuses = {mean.status for mean in means}
    kind = "claim" if "refuted" in statuses else "conjecture" if "conjectured" in statuses else ""
    out.paragraph(*opened(kind or "proposition", "[refuted]" * (kind == "claim") + labelled(label)))
    ranges = [conditions(mean) for mean in means]
    shared = [c for c in ranges[0] if all(c in own for own in ranges)]
    out.say(*opening, f"Let {listing(shared, 30)}." * bool(shared))
    out.say(rf"Then {degree}{', and ' * bool(degree)}the following holds as $r \to \infty$.")
    for case, mark in zip(found, ("i", "ii", "iii"), strict=False):
        if len(found) > 1:
            out.say(rf"\par\smallskip\noindent\textup{{({mark})}}")
        _item(out, case, shared, kind == "conjecture", most)
    out.say(rf"\end{{{kind or 'proposition'}}}")
    out.say(*map(note, dict.fromkeys(_checks(found))))


def opened(kind: str, after: str = "") -> list[str]:
    """The start of an environment, which is declared if the document has none of that name."""
    declared = rf"\ifdefined\{kind}\else\newtheorem{{{kind}}}{{{kind.capitalize()}}}\fi"
    return [declared, rf"\begin{{{kind}}}{after}"]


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
    tail, name = case.tail, subjects.scaled(case.mean)
    if tail is not None and tail.status == "conjectured" and not unproved:
        tail = None
    if tail is not None and (quantity := heading_of(tail).quantity) and quantity.limit_of:
        if out.show(intro, stated(case.mean), stop=",", most=most):
            out.say(f"and ${name} \\to 1$ in probability.")
            return
    elif tail is not None and conditions(tail) == conditions(case.mean):
        if out.show(intro, stated(case.mean), stated(tail), most=0.25):
            return
        out.left_out.append(f"the {case.regime} law")
    if not out.show(intro, stated(case.mean), most=most):
        out.left_out.append(f"the {case.regime} mean")
        out.say(f"The formula for the {case.regime} mean is too long to print.")


def _checks(found: list[Case]) -> Iterator[str]:
    """What a guess was checked for."""
    for case in found:
        for formula in case.mean, case.tail:
            yield from (n for n in (formula.notes if formula is not None else ()) if "guess" in n)
