"""The data of a summary as lines of text for a terminal."""

import textwrap
from collections.abc import Iterator
from decimal import Decimal

from .._base.aliases import Data
from .._base.output import printable
from .._model.regime import Regime

_WIDTH = 96
_LONGEST_LINE = 2000
_LONGEST_CELL = 72
#: The status "proved", where no note explains it.
PROVED = "proved in the project's docs, not peer reviewed"


def heading_lines(data: Data) -> Iterator[str]:
    """d* and the threshold."""
    yield f"d* = {data['d_star']}"
    own = data.get("parameters", {})
    if str(data["d_star"]) not in ("0", "1") and "beta" not in own:
        yield f"critical beta = {data['critical_beta']}"
    if names := [name for name, column in own.items() if len(set(column.values())) > 1]:
        yield f"The nodes of U differ in {', '.join(names)}."


def result_lines(data: Data) -> Iterator[str]:
    """The clock and the regimes of an analysis, exact or estimated."""
    if sample := data.get("estimate"):
        yield f"E[S] is about {sample['text']}"
        yield from sample["notes"]
    elif data["clock_mean"] is not None:
        yield _clock_line(data["clock_mean"])
    elif "parameters" not in data:
        yield "E[S] is left out: it is costly here, and this regime does not need it."
    yield from _regime_lines(data)


def family_lines(data: Data) -> Iterator[str]:
    """All that is known of a family."""
    yield f"Family {data['family']}" + (f", for {data['valid']}" if data["valid"] else "")
    yield from heading_lines(data)
    names = {"clock_mean": "E[S]", "clock_variance": "Var[S]", "paths": "The number of paths"}
    for key, name in names.items():
        if data[key] is None:
            yield f"{name} has no closed form."
        elif len(data[key]) > _LONGEST_LINE:
            yield f"{name} has {len(data[key]):,} characters, which --json gives in full."
        else:
            yield f"{name} = {data[key]}"
    yield from _regime_lines(data)


def prediction_lines(data: Data) -> Iterator[str]:
    """The prediction at a given r, and how far the leading term is from it."""
    if data["mean"] is None:
        yield "\nAt this r"
        yield _wrapped(
            f"There is no prediction, and a leading term can be far off. {data['reason']}"
        )
        return
    trust = "trusted" if data["trusted"] else "not trusted"
    yield f"\nAt r = {_rough(data['values']['r'])}"
    yield f"  Prediction: E[T] is about {_with_error(data)}   [{trust}; {data['runs']:,} runs]"
    if data["leading"] is not None:
        yield f"  Leading term: {data['leading']:.6g}"
    if data["apart"]:
        advice = "Use the prediction" if data["trusted"] else "Check both by simulation"
        yield f"  Warning: the two are more than 20% apart. {advice} at this r."
    taken = ", ".join(f"{name} = {data['values'][name]}" for name in data["defaults"])
    others = "V and the packets have the defaults of the simulator."
    yield _wrapped(f"Taken by default: {taken}. {others}" if taken else others)
    yield _wrapped(" ".join(data["notes"]))


def node_lines(rows: list[Data], has_beta: bool) -> Iterator[str]:
    """A table with a row for each node of V, and how to read it."""
    yield "\nThe wait of each node of V, until it first switches on"
    table = [_cells(row) for row in rows]
    titles = [title for title in table[0] if any(cells[title] for cells in table)]
    table.insert(0, {title: title for title in titles})
    widths = {title: max(len(cells[title]) for cells in table) for title in titles}
    for cells in table:
        yield "  " + "   ".join(cells[title].ljust(widths[title]) for title in titles).rstrip()
    notes = ["The mean is the leading term as r grows."]
    if "level" in titles:
        notes.insert(0, "The level is a node's own d*, and the threshold its own critical beta.")
    if not has_beta:
        notes.append("Without --beta it is the one below the node's threshold.")
    statuses = dict.fromkeys(row["mean"]["status"] for row in rows if row["mean"])
    notes += [f"[{PROVED if status == 'proved' else status}]" for status in statuses]
    if any("mean_estimate" in row for row in rows):
        notes.append("A mean with ± is estimated from sampled paths, with one standard error.")
    if apart := sum(row["prediction"]["apart"] for row in rows if "prediction" in row):
        notes.append(
            f"Warning: for {apart:,} of {len(rows):,} nodes the leading term and the prediction "
            "are more than 20% apart."
        )
    yield _wrapped(" ".join(notes))
    for reason in dict.fromkeys(row["no_formula"] for row in rows if "no_formula" in row):
        yield _wrapped(f"Where a mean is missing: {reason}")


def _cells(row: Data) -> dict[str, str]:
    cells = {
        "node": printable(row["node"]),
        "level": "" if row["level"] is None else str(row["level"]),
        "threshold": "none" if row["level"] in (0, 1) else row["critical_beta"] or "",
        "regime": row["regime"] or "-",
        "mean": row["mean_estimate"]["text"] if "mean_estimate" in row else _cell(row["mean"]),
    }
    if found := row.get("prediction"):
        flags = {"apart": found["apart"], "not trusted": not found["trusted"]}
        remarks = [remark for remark, holds in flags.items() if holds]
        cells["leading term"] = "-" if found["leading"] is None else f"{found['leading']:.4g}"
        cells |= {"prediction": _with_error(found), "remark": ", ".join(remarks)}
    return cells


def _cell(mean: Data | None) -> str:
    if mean is None:
        return "-"
    if "value" in mean:
        return f"{mean['value']:.6g}"
    text = ", ".join([mean["text"], *mean["where"]]) if mean.get("text") else ""
    return text if 0 < len(text) <= _LONGEST_CELL else "(long: see --json)"


def _regime_lines(data: Data) -> Iterator[str]:
    clock = "" if "parameters" in data else " S its clock,"
    yield f"T is the transition time as r grows,{clock} and X = T/E[T]."
    said = data.get("notes", [])  # which stand at the top, and hold for every result
    for name, entry in data["regimes"].items():
        yield f"\n{name.capitalize()} ({entry['range']})"
        if "needs" in entry:
            yield f"  An estimate needs {entry['needs']}."
        if "mean_estimate" in entry:
            yield f"  E[T] is about {entry['mean_estimate']['text']}"
            mark = "   [conjectured]" if entry.get("law_conjectured") else ""
            for x, value in entry.get("sf_estimate", {}).items():
                yield f"  P(X > {x}) is about {value['text']}{mark}"
            if entry.get("law_proved"):
                yield f"    [{PROVED}]"
            if name == Regime.SUPERCRITICAL:
                yield "  X tends to 1."
        if entry.get("mean"):
            yield from _formula_lines("E[T] ~", entry["mean"])
            yield _verdict(entry["mean"], said)
        if entry.get("sf"):
            yield from _formula_lines("density:", {**entry["pdf"], "where": []})
            yield from _formula_lines("P(X > x) =", entry["sf"])
            yield _verdict(entry["sf"], said)
        if "no_formula" in entry:
            what = "The law of X" if entry["mean"] else "E[T]"
            yield _wrapped(f"{what} has no closed form. {entry['no_formula']}")


def _formula_lines(left: str, data: Data) -> Iterator[str]:
    rough = f"   (about {data['value']:.6g})" if "value" in data else ""
    lines = [data["text"], *data["where"]] if data.get("text") else []
    if not lines or max(map(len, lines)) > _LONGEST_LINE:
        size = f"{sum(map(len, lines)):,} characters" if lines else f"{data['terms']:,} terms"
        rest = f". {data['left_out']}" if "left_out" in data else ", which --json gives in full"
        yield f"  {left} a formula of {size}{rest}{rough}"
        return
    support = f"   for {data['support']}" if data["support"] else ""
    yield f"  {left} {data['text']}{support}{'' if data['text'].isdigit() else rough}"
    yield from (f"    where {line}" for line in data["where"])


def _clock_line(mean: str) -> str:
    if len(mean) > _LONGEST_LINE:
        return f"E[S] is about {_rough(mean)}, a long fraction that --json gives in full"
    is_plain = len(mean.partition("/")[2]) <= 3
    return f"E[S] = {mean}" if is_plain else f"E[S] = {mean}   (about {_rough(mean)})"


def _rough(fraction: str) -> str:
    top, _, bottom = fraction.partition("/")
    return f"{float(Decimal(top) / Decimal(bottom or 1)):.6g}"


def _with_error(data: Data) -> str:
    return f"{data['mean']:.4g} ± {data['standard_error']:.2g}"


def _verdict(data: Data, said: list[str]) -> str:
    notes = [note for note in data["notes"] if note not in said]
    return _wrapped(" ".join([f"[{data['status']}]", *notes]), 4)


def _wrapped(text: str, indent: int = 2) -> str:
    margin = " " * indent
    return textwrap.fill(
        text, _WIDTH, initial_indent=margin, subsequent_indent=margin, break_on_hyphens=False
    )
