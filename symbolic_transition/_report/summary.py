"""The results of an analysis, of unequal nodes or of a family, as plain data for JSON."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress

import sympy

from .. import __version__
from .._analysis.analysis import Analysis, analyze
from .._analysis.estimate import ClockEstimate, Estimate
from .._analysis.path import CutPath, Path
from .._analysis.signature import Signature
from .._analysis.subject import wait_of
from .._analysis.wait import AnyBeta, Wait
from .._base.aliases import BetaLike, Data
from .._base.errors import NoFormula, TooLarge
from .._base.numbers import fraction
from .._families.family import Family
from .._formula.formula import Formula, where_of
from .._formula.nodes import Lazy, structured
from .._formula.setting import in_words
from .._formula.text import as_source, in_pieces
from .._graph.per_node import is_per_node
from .._model.activation import as_activation
from .._model.regime import Regime
from .scenario import Scenario, are_apart, constants_of, number_for

Values = Mapping[str, sympy.Rational]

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


def by_node(wait: Wait, beta: AnyBeta | None) -> dict[str, dict[str, str]]:
    """The parameters that have a number at some node of U, with their value at each."""
    every = (wait.parameters or {}).items()
    columns: Data = {name: own for name, own in every if any(x.is_number for x in own.values())}
    if is_per_node(beta):
        columns["beta"] = beta
    return {name: {str(u): str(x) for u, x in own.items()} for name, own in columns.items()}


def exact(wait: Wait, beta: AnyBeta | None, values: Values, whole: bool) -> Data:
    """E[S], and the mean and law in each regime. Long formulas are left out unless ``whole``."""
    data: Data = {"clock_mean": None, "regimes": _regimes(wait, beta, values, whole)}
    if wait.model.equal:  # or the clock has no scale of its own
        needed = list(data["regimes"]) != [Regime.SUPERCRITICAL]
        with suppress(TooLarge):
            clock = (wait if needed else wait.briefly()).clock_law()
            data |= {"clock_mean": fraction(clock.mean().expr), "clock_status": clock.status}
    return data


def estimated(wait: Wait, sample: ClockEstimate, beta: BetaLike | None, values: Values) -> Data:
    """Like :func:`exact`, from sampled paths. ``clock_mean`` is for exact values, so it is null."""
    regimes: Data = {}
    for name, at in wait.regimes(beta).items():
        entry = regimes[name] = dict[str, object](range=_range(wait, at))
        if needs := needed_to_estimate(wait, at, values):
            entry["needs"] = needs
            continue
        entry["mean_estimate"] = estimate_data(sample.mean(at, **values))
        if wait.degree and name != Regime.SUPERCRITICAL:
            law = sample.law(at, **values)
            entry["sf_estimate"] = {x: estimate_data(law.sf(x)) for x in _POINTS}
            entry["law_conjectured"] = law.conjectured
            ours = name == Regime.CRITICAL or as_activation(at) is not None
            entry["law_proved"] = ours and not law.conjectured
    summary = {**estimate_data(sample), "samples": sample.samples, "notes": list(sample.notes)}
    return {"clock_mean": None, "estimate": summary, "regimes": regimes}


def needed_to_estimate(wait: Wait, beta: BetaLike, values: Values) -> str | None:
    """What is missing for an estimate: in the critical regime the samples depend on parameters."""
    missing = sorted({*constants_of(beta), "c", "rho_U"} - values.keys())
    if missing and wait.regime(beta) == Regime.CRITICAL:
        return f"values for {', '.join(missing)}: give them with --set"
    return None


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
        "regimes": _regimes(wait_of(family), beta, values, whole),
    }


def at_r(
    wait: Wait, beta: AnyBeta | None, values: Values, leading: Callable[[Scenario], float | None]
) -> tuple[Data, Scenario | None]:
    """The prediction beside the leading term, which ``leading`` gives if there is one."""
    if (number := number_for(wait, beta)) is None:
        return {"mean": None, "reason": "It needs a number for beta, as in --beta 1/2."}, None
    if missing := sorted(constants_of(number) - {"B"} - values.keys()):
        return {"mean": None, "reason": f"It needs a number for {missing[0]} in --set."}, None
    try:
        scenario = Scenario(wait, number, values)
        prediction = scenario.prediction
    except (ValueError, TooLarge) as error:
        return {"mean": None, "reason": str(error)}, None
    term, used = leading(scenario), scenario.values | scenario.load_of_V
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
    return data, scenario


def member_at_r(family: Family, beta: BetaLike | None, values: Values) -> Data:
    """As :func:`at_r`, for a family whose sizes are all numbers."""
    try:
        member = wait_of(analyze(family.graph()))
    except ValueError as error:
        return {"mean": None, "reason": str(error)}
    own = wait_of(family)
    return at_r(member, beta, values, lambda at: Scenario(own, at.beta, at.rest).leading)[0]


def signature_data(steps: Signature | Path | CutPath, probability: sympy.Rational) -> Data:
    """The (d_k, n_k) of some paths, and their probability."""
    return {
        "degrees": steps.degrees,
        "choices": steps.choices,
        "probability": fraction(probability),
    }


def path_data(path: Path | CutPath) -> Data:
    """One path."""
    order, remaining = ([str(v) for v in nodes] for nodes in (path.order, path.remaining))
    return {"order": order, **signature_data(path, path.probability), "remaining": remaining}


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


def _regimes(wait: Wait, beta: AnyBeta | None, values: Values, whole: bool) -> Data:
    """The mean and the law. Where one has no formula, it is null and ``no_formula`` says why."""
    regimes = {}
    for name, at in wait.regimes(beta).items():
        entry = regimes[name] = dict[str, object](range=_range(wait, at))
        try:
            entry["mean"] = formula_data(wait.mean(at).subs(values), whole)
            if wait.degree != 0:
                law = wait.law(at).subs(values)
                entry |= {
                    "pdf": formula_data(law.pdf(), whole),
                    "sf": formula_data(law.sf(), whole),
                }
        except NoFormula as error:
            entry |= {"mean": entry.get("mean"), "pdf": None, "sf": None, "no_formula": str(error)}
    return regimes


def _range(wait: Wait, beta: AnyBeta) -> str:
    if rate := as_activation(beta):
        return f"g(Q) = {rate}"
    if is_per_node(beta) or (known := wait.at(beta).beta) is None:
        return "each node's own beta"
    if known.value.is_number:
        return f"beta = {known.value}"
    return "every beta" if wait.degree in (0, 1) else in_words(known.condition())
