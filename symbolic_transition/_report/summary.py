"""The results of an analysis, of unequal nodes or of a family, as plain data for JSON."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import sympy

from .. import __version__
from .._analysis.analysis import Analysis, analyze, briefly
from .._analysis.estimate import ClockEstimate, Estimate
from .._analysis.path import CutPath, Path
from .._analysis.transition import Timed
from .._analysis.unequal import Unequal, UnequalTime
from .._base.aliases import BetaLike, Data, PerNode
from .._base.errors import NoFormula, TooLarge
from .._base.numbers import fraction
from .._families.family import Family
from .._formula.formula import Formula, where_of
from .._formula.nodes import Lazy, structured
from .._formula.setting import in_words
from .._formula.text import as_source, in_pieces
from .._graph.per_node import is_per_node
from .._theory.regime import Beta, Regime
from .beside import (
    Beside,
    Subject,
    are_apart,
    degree_of,
    load_of_V,
    number_for,
    predicted,
    with_defaults,
)

Values = Mapping[str, sympy.Rational]

CRITICAL_NEEDS = "values for B, c and rho_U: give them with --set"
_POINTS = ("1/4", "1/2", "1", "2", "4")  # at which an estimated law is shown
_MOST_TERMS = 40  # in a formula on the terminal
_MOST_CHARACTERS = 1_000_000  # in a formula in JSON, where a term counts as at least:
_TERM = 150


def heading(analysis: Analysis) -> Data:
    """What is known of a graph after one run of the algorithm."""
    graph = analysis.graph
    return {
        "version": __version__,
        "U": len(graph.U),
        "V": len(graph.V),
        "edges": graph.number_of_edges(),
        "counting": analysis.counting,
        "d_star": analysis.d_star,
        "critical_beta": str(analysis.critical_beta),
        "notes": list(analysis.notes),
    }


def by_node(subject: Subject, beta: BetaLike | PerNode | None) -> dict[str, dict[str, str]]:
    """The parameters that have a number at some node of U, with their value at each."""
    columns: Data = subject.parameters if isinstance(subject, Unequal) else {}
    columns = {k: own for k, own in columns.items() if any(x.is_number for x in own.values())}
    columns |= {"beta": beta} if is_per_node(beta) else {}
    return {name: {str(u): str(x) for u, x in own.items()} for name, own in columns.items()}


def betas(subject: Timed | UnequalTime, beta: BetaLike | PerNode | None) -> dict[str, Any]:
    """The regimes to show, each with the β to ask for."""
    if beta is not None:
        return {subject.regime(beta).value: beta}  # type: ignore[arg-type]
    three = degree_of(subject) not in (0, 1)
    return {r.value: r for r in Regime if three or r == Regime.SUBCRITICAL}


def exact(subject: Subject, beta: BetaLike | PerNode | None, values: Values, whole: bool) -> Data:
    """E[S], and the mean and law in each regime. Long formulas are left out unless ``whole``."""
    regimes = _regimes(subject, beta, values, whole)
    if isinstance(subject, Unequal):  # whose clock has no scale of its own
        return {"clock_mean": None, "regimes": regimes}
    needed = list(regimes) != [Regime.SUPERCRITICAL]
    try:
        clock = (subject if needed else briefly(subject)).clock
    except TooLarge:
        return {"clock_mean": None, "regimes": regimes}
    mean = fraction(clock.mean().expr)
    return {"clock_mean": mean, "clock_status": clock.status, "regimes": regimes}


def estimated(
    analysis: Analysis, sample: ClockEstimate, beta: BetaLike | None, values: Values
) -> Data:
    """Like :func:`exact`, from sampled paths. ``clock_mean`` is for exact values, so it is null."""
    regimes: Data = {}
    for name, at in betas(analysis, beta).items():
        entry = regimes[name] = {"range": _range(analysis, at)}
        if name == Regime.CRITICAL and not {"B", "c", "rho_U"} <= values.keys():
            entry["needs"] = CRITICAL_NEEDS
            continue
        entry["mean_estimate"] = estimate_data(sample.mean(at, **values))
        if analysis.d_star and name != Regime.SUPERCRITICAL:
            law = sample.law(at, **values)
            entry["sf_estimate"] = {x: estimate_data(law.sf(x)) for x in _POINTS}
            entry["law_conjectured"] = law.conjectured
    summary = {**estimate_data(sample), "samples": sample.samples, "notes": list(sample.notes)}
    return {"clock_mean": None, "estimate": summary, "regimes": regimes}


def of_family(family: Family, beta: BetaLike | None, values: Values, whole: bool) -> Data:
    """The range, the clock, the paths and the regimes. What has no closed form is null."""

    def known(result: Callable[[], Formula]) -> str | None:
        try:
            formula = result()
        except NoFormula:
            return None
        return (whole and as_source(where_of(formula))) or str(formula)

    return {
        "version": __version__,
        "family": str(family),
        "valid": None if family.valid is sympy.true else in_words(family.valid),
        "d_star": str(family.d_star),
        "critical_beta": str(family.critical_beta),
        "clock_mean": known(lambda: family.clock.mean()),
        "clock_variance": known(lambda: family.clock.variance()),
        "paths": known(family.count_paths),
        "regimes": _regimes(family, beta, values, whole),
    }


def at_r(
    subject: Subject, beta: PerNode | None, values: Values, leading: Callable[[Data], float] | None
) -> tuple[Data, Beside | None]:
    """The prediction beside the leading term, which ``leading`` gives if there is one."""
    if beta is None:
        return {"mean": None, "reason": "It needs a number for beta, as in --beta 1/2."}, None
    numbers = with_defaults(subject, values)
    try:
        prediction = predicted(subject, beta, numbers)
    except (ValueError, TooLarge) as error:
        return {"mean": None, "reason": str(error)}, None
    try:
        term = leading(numbers) if leading else None
    except NoFormula:
        term = None
    used = numbers | load_of_V(subject, numbers)
    data = {
        "mean": prediction.mean,
        "standard_error": prediction.standard_error,
        "runs": len(prediction.times),
        "trusted": prediction.trusted,
        "notes": list(prediction.notes),
        "values": {name: fraction(value) for name, value in used.items()},
        "defaults": [name for name in used if name not in values],
        "leading": term if term is None or math.isfinite(term) else None,
        "apart": are_apart(term, prediction.mean),
    }
    return data, Beside(prediction, numbers, tuple(n for n in numbers if n not in values), term)


def member_at_r(family: Family, beta: BetaLike | None, values: Values) -> Data:
    """As :func:`at_r`, for a family whose sizes are all numbers."""
    try:
        member = analyze(family.graph())
    except ValueError as error:
        return {"mean": None, "reason": str(error)}
    number = number_for(member, beta)
    return at_r(member, number, values, lambda at: family.mean(number).evaluate(**at))[0]


def path_data(path: Path | CutPath) -> Data:
    """One path."""
    return {
        "order": [str(v) for v in path.order],
        "degrees": list(path.degrees),
        "choices": list(path.choices),
        "probability": fraction(path.probability),
        "remaining": [str(v) for v in path.remaining],
    }


def formula_data(formula: Formula, whole: bool) -> Data:
    """A formula as text, with its status; if ``whole``, also for sympy and LaTeX."""
    where = where_of(formula)
    nodes = [node for piece in where.pieces() for node in structured(piece).atoms(Lazy)]
    data: Data = {"terms": where.term_count()}
    if sum(len(node) * max(_TERM, node.height() // 3) for node in nodes) > _MOST_CHARACTERS:
        data |= dict.fromkeys(["text", "support", "where", "expr", "latex"])
        data["left_out"] = "It is too long to print. In Python, .evaluate gives its values."
    elif whole or data["terms"] <= _MOST_TERMS:
        text, support, parts = in_pieces(where)
        data |= {"text": text, "support": support, "where": parts}
        if whole:
            data |= {"expr": as_source(where), "latex": formula.latex()}
    if not formula.free_symbols and math.isfinite(value := float(formula)):
        data["value"] = value
    verdict = {"status": formula.status, "differs_from_print": formula.differs_from_print}
    return data | verdict | {"notes": list(formula.notes)}


def estimate_data(estimate: Estimate) -> Data:
    """An estimate with its standard error."""
    return {
        "value": estimate.value,
        "standard_error": estimate.standard_error,
        "factor": str(estimate.factor),
        "text": str(estimate),
    }


def _regimes(
    subject: Subject | Family, beta: BetaLike | PerNode | None, values: Values, whole: bool
) -> Data:
    """The mean and the law. Where one has no formula, it is null and ``no_formula`` says why."""
    regimes = {}
    for name, at in betas(subject, beta).items():
        entry = regimes[name] = dict[str, object](range=_range(subject, at))
        try:
            entry["mean"] = formula_data(subject.mean(at).subs(values), whole)
            if degree_of(subject) != 0:
                law = subject.law(at).subs(values)
                entry |= {
                    "pdf": formula_data(law.pdf(), whole),
                    "sf": formula_data(law.sf(), whole),
                }
        except NoFormula as error:
            entry |= {"mean": entry.get("mean"), "pdf": None, "sf": None, "no_formula": str(error)}
    return regimes


def _range(subject: Subject | Family, beta: BetaLike) -> str:
    if is_per_node(beta):
        return "each node's own beta"
    known = Beta.read(beta, degree := degree_of(subject))
    if known.value.is_number:
        return f"beta = {known.value}"
    return "every beta" if degree in (0, 1) else in_words(known.condition())
