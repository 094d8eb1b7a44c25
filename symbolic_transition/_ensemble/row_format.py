"""A row as the cells of a line in the CSV file of an ensemble.

A checksum covers the value of every cell that a resumed run uses. Format 2 lacks the columns for
levels and sweeps. Format 1 has the first 15 and no checksum: there, E[S] must match its decimal.
"""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from flint import fmpq

from .._analysis.estimate import Estimate
from .._base.numbers import to_sympy
from .identity import digest
from .labels import Label
from .rows import TOO_LARGE, Row, best_mean
from .statistic import as_text, from_text

FORMAT = "3"

_FIRST = (
    *("format", "index", "seed", "U", "V", "edges", "d_star", "status", "clock_mean"),
    *("clock_mean_float", "claim", "claim_name", "counting", "budget", "fingerprint"),
)
_SECOND = ("standard_error", "statistic", "statistic_type", "statistic_name", "names")
COLUMNS = {
    "1": _FIRST,
    "2": (*_FIRST, *_SECOND, "checksum"),
    "3": (*_FIRST, *_SECOND, "levels", "value", "point", "checksum"),
}
HEADER = ",".join(COLUMNS[FORMAT]) + "\n"

_DECIMALS = ("clock_mean_float", "standard_error", "budget")


class MadeWith(NamedTuple):
    """What a row was made with."""

    counting: str
    claim: Label
    statistic: Label


def line(row: Row, setting: MadeWith, value: str) -> str:
    """The line of a row. In a sweep it shows the ``value``."""
    values = (
        *(FORMAT, row.index, row.seed, row.U, row.V, row.edges, row.d_star, row.status),
        as_text(row.clock_mean),
        *(best_mean(row), row.claim, setting.claim, setting.counting, f"{row.budget:.17g}"),
        *(row.fingerprint, row.estimate and row.estimate.standard_error),
        *(as_text(row.statistic), row.statistic_kind, setting.statistic, row.names),
        *(f"[{' '.join(map(str, row.levels))}]" if row.levels else None, value, row.point),
    )
    texts = ["" if cell is None else str(cell) for cell in values]
    texts.append(_checksum(dict(zip(COLUMNS[FORMAT], texts, strict=False))))
    return joined(texts)


def joined(texts: Iterable[str]) -> str:
    """The line with these cells."""
    return ",".join(f'"{text}"' if "," in text else text for text in texts) + "\n"


def split(text: str, separator: str) -> list[str]:
    """The cells of a line. They hold no quote, and may be too long for the module ``csv``."""
    if '"' not in text:
        return text.split(separator)
    cells = re.findall(f'{separator}("[^"]*"|[^{separator}]*)', separator + text)
    return [cell.strip('"') for cell in cells]


def setting_of(cells: dict[str, str]) -> MadeWith:
    """The setting in a line."""
    labels = (Label.read(cells.get(column, "")) for column in ("claim_name", "statistic_name"))
    return MadeWith(cells["counting"], *labels)


def row_of(cells: dict[str, str]) -> Row | None:
    """The row in a line, without its seed and its graph; ``None`` if a cell was changed."""
    try:
        if not _is_intact(cells):
            return None
        U, V, edges, d_star = (int(cells[column]) for column in ("U", "V", "edges", "d_star"))
        mean = to_sympy(fmpq(cells["clock_mean"])) if cells["clock_mean"] else None
        error, kind = cells.get("standard_error"), cells.get("statistic_type") or None
        estimate = Estimate(_float(cells["clock_mean_float"]), _float(error)) if error else None
        statistic = None
        if kind and (text := cells["statistic"]):
            statistic = from_text(repr(_float(text)) if kind == "float" else text, kind)
            kind = None if statistic is None else kind
        found = d_star, mean, cells["claim"] or None, _float(cells["budget"]), cells["fingerprint"]
        more = cells["status"], estimate, statistic, kind, cells.get("names", "")
        levels = tuple(map(int, cells.get("levels", "").strip("[]").split()))
        place = int(cells["index"]), None, U, V, edges
        return Row(*place, *found, *more, None, cells.get("point", ""), levels)
    except (ValueError, ArithmeticError):
        return None


def _is_intact(cells: dict[str, str]) -> bool:
    if "checksum" in cells:
        return cells["checksum"] == _checksum(cells)
    if cells["claim"] not in (("held", "failed", TOO_LARGE) if cells["claim_name"] else ("",)):
        return False
    if cells["status"] != "ok":
        return (cells["status"], cells["clock_mean"]) == (TOO_LARGE, "")
    mean = fmpq(cells["clock_mean"])
    return math.isclose(int(mean.p) / int(mean.q), _float(cells["clock_mean_float"]), rel_tol=1e-9)


def _checksum(cells: dict[str, str]) -> str:
    """Of values, not of their spelling. It leaves out the cells that others determine."""
    used = cells | dict.fromkeys(cells.keys() & {"seed", "value"}, "") | {"checksum": ""}
    if not cells["standard_error"]:
        used["clock_mean_float"] = ""
    for column in (*_DECIMALS, "statistic") if cells["statistic_type"] == "float" else _DECIMALS:
        used[column] = used[column] and repr(_float(used[column]))
    return "c" + digest("\n".join(used.values()))


def _float(cell: str) -> float:
    return float(cell.replace(",", "."))
