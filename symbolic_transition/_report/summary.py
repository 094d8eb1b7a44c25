"""The results of an analysis as plain data for JSON, and as text for a terminal."""

import math
import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

import sympy

from .. import __version__
from .._analysis.analysis import Analysis, briefly
from .._analysis.estimate import ClockEstimate, Estimate
from .._analysis.path import CutPath, Path
from .._base.aliases import BetaLike, Data
from .._base.errors import TooLarge
from .._base.numbers import fraction
from .._formula.formula import Formula, where_of
from .._formula.text import as_lines, as_source
from .._theory.regime import Beta, Regime

_POINTS = ("1/4", "1/2", "1", "2", "4")  # at which an estimated law is shown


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


def betas(analysis: Analysis, beta: BetaLike | None) -> dict[str, Any]:
    """The regimes to show, each with the β to ask for."""
    if beta is not None:
        return {analysis.regime(beta).value: beta}
    return {r.value: r for r in Regime if analysis.d_star > 1 or r == Regime.SUBCRITICAL}


def exact(
    analysis: Analysis, beta: BetaLike | None, values: Mapping[str, Any], most: float
) -> Data:
    """E[S], and the mean and law in each regime. Formulas of over ``most`` terms are left out."""
    regimes = {}
    for name, at in betas(analysis, beta).items():
        entry = {"mean": _formula(analysis.mean(at).subs(values), most)}
        if analysis.d_star:
            law = analysis.law(at).subs(values)
            entry |= {"pdf": _formula(law.pdf(), most), "sf": _formula(law.sf(), most)}
        regimes[name] = {"range": _range(analysis, at), **entry}
    needed = list(regimes) != [Regime.SUPERCRITICAL]
    try:
        clock = (analysis if needed else briefly(analysis)).clock
    except TooLarge:
        return {"clock_mean": None, "regimes": regimes}
    return {"clock_mean": str(clock.mean()), "clock_status": clock.status, "regimes": regimes}


def estimated(
    analysis: Analysis, sample: ClockEstimate, beta: BetaLike | None, values: Mapping[str, Any]
) -> Data:
    """Like :func:`exact`, from sampled paths. ``clock_mean`` is for exact values, so it is null."""
    regimes: Data = {}
    for name, at in betas(analysis, beta).items():
        entry = regimes[name] = {"range": _range(analysis, at)}
        if name == Regime.CRITICAL and not {"B", "c", "rho_U"} <= values.keys():
            entry["needs"] = "values for B, c and rho_U: give them with --set"
            continue
        entry["mean_estimate"] = _estimate(sample.mean(at, **values))
        if analysis.d_star and name != Regime.SUPERCRITICAL:
            law = sample.law(at, **values)
            entry["sf_estimate"] = {x: _estimate(law.sf(x)) for x in _POINTS}
            entry["law_conjectured"] = law.conjectured
    summary = {**_estimate(sample), "samples": sample.samples, "notes": list(sample.notes)}
    return {"clock_mean": None, "estimate": summary, "regimes": regimes}


def path_data(path: Path | CutPath) -> Data:
    """One path."""
    return {
        "order": [str(v) for v in path.order],
        "degrees": list(path.degrees),
        "choices": list(path.choices),
        "probability": fraction(path.probability),
        "remaining": [str(v) for v in path.remaining],
    }


def heading_lines(data: Data) -> Iterator[str]:
    """d* and the threshold."""
    yield f"d* = {data['d_star']}"
    if data["d_star"] > 1:
        yield f"critical beta = {data['critical_beta']}"


def result_lines(data: Data) -> Iterator[str]:
    """The output of :func:`exact` or :func:`estimated`, with each note given once."""
    if sample := data.get("estimate"):
        yield f"E[S] is about {sample['text']}"
        yield from sample["notes"]
    elif data["clock_mean"] is None:
        yield "E[S] is left out: it is costly here, and this regime does not need it."
    else:
        mean = sympy.Rational(data["clock_mean"]) if len(data["clock_mean"]) < 4000 else None
        rough = f"   (about {float(mean):.6g})" if mean is not None and mean.q > 1000 else ""
        yield f"E[S] = {data['clock_mean']}{rough}"
    yield "T is the transition time as r grows, S its clock, and X = T/E[T]."
    for name, entry in data["regimes"].items():
        yield f"\n{name.capitalize()} ({entry['range']})"
        if "needs" in entry:
            yield f"  An estimate needs {entry['needs']}."
        if "mean_estimate" in entry:
            yield f"  E[T] is about {entry['mean_estimate']['text']}"
            mark = "   [conjectured]" if entry.get("law_conjectured") else ""
            for x, value in entry.get("sf_estimate", {}).items():
                yield f"  P(X > {x}) is about {value['text']}{mark}"
            if name == Regime.SUPERCRITICAL:
                yield "  X tends to 1."
        if "mean" in entry:
            yield from _formula_lines("E[T] ~", entry["mean"])
            yield from _verdict_lines(entry["mean"])
        if "sf" in entry:
            yield from _formula_lines("density:", {**entry["pdf"], "where": []})
            yield from _formula_lines("P(X > x) =", entry["sf"])
            yield from _verdict_lines(entry["sf"])


def _range(analysis: Analysis, beta: BetaLike) -> str:
    known = Beta.read(beta, analysis.d_star)
    if known.value.is_number:
        return f"beta = {known.value}"
    return str(known.condition()) if analysis.d_star > 1 else "every beta"


def _formula(formula: Formula, most: float) -> Data:
    data: Data = {"terms": where_of(formula).term_count()}
    if data["terms"] <= most:
        text, *where = as_lines(where_of(formula))
        text, _, support = text.partition("   for ")
        data |= {"text": text, "support": support or None, "where": where}
        if most == math.inf:
            data |= {
                "expr": as_source(where_of(formula)),
                "latex": formula.latex(),
            }
    if not formula.free_symbols and math.isfinite(value := float(formula)):
        data["value"] = value
    verdict = {"status": formula.status, "differs_from_print": formula.differs_from_print}
    return data | verdict | {"notes": list(formula.notes)}


def _estimate(estimate: Estimate) -> Data:
    return {
        "value": estimate.value,
        "standard_error": estimate.standard_error,
        "factor": str(estimate.factor),
        "text": str(estimate),
    }


def _formula_lines(left: str, data: Data) -> Iterator[str]:
    if "text" not in data:
        yield f"  {left} a formula of {data['terms']:,} terms, which --json gives in full"
        return
    support = f"   for {data['support']}" if data["support"] else ""
    rough = (
        f"   (about {data['value']:.6g})" if "value" in data and not data["text"].isdigit() else ""
    )
    yield f"  {left} {data['text']}{support}{rough}"
    yield from (f"    where {line}" for line in data["where"])


def _verdict_lines(data: Data) -> Iterator[str]:
    text = " ".join([f"[{data['status']}]", *data["notes"]])
    yield textwrap.fill(text, 96, initial_indent="    ", subsequent_indent="    ")
