"""The prediction at the user's own r, set beside the leading term."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from importlib.util import find_spec
from typing import TYPE_CHECKING

import sympy

from .. import symbols
from .._analysis.analysis import Analysis
from .._analysis.subject import wait_of
from .._analysis.transition import Timed, transition_of
from .._analysis.unequal import Unequal, UnequalTime, barriers_of
from .._analysis.wait import Wait
from .._base.aliases import BetaLike, Data, NumberLike, PerNode
from .._base.errors import NoFormula, TooLarge
from .._base.numbers import rational
from .._families.family import Family
from .._graph.per_node import is_per_node
from .._model.model import Model
from .._theory.regime import Beta

if TYPE_CHECKING:
    from .._prediction.prediction import Prediction

Subject = Analysis | Unequal

_OWN = ("B", "gamma_U", "c", "rho_U")
_APART = 1.2
_WORK = 200_000  # runs times nodes and edges, which takes Python a few seconds
_COMPILED = 5  # times as much, with numba
_FEWEST_RUNS, _MOST_RUNS = 10, 1000


@dataclass(frozen=True)
class Beside:
    """A prediction, and the leading term at the same values."""

    prediction: Prediction
    #: r, and those of B, gamma_U, c and rho_U that some node takes, given or by default.
    values: dict[str, sympy.Rational]
    #: The names among them that were not given.
    defaults: tuple[str, ...]
    #: ``None`` where there is no formula, or it is past the budget.
    leading: float | None

    @property
    def apart(self) -> bool:
        """Whether one of the two is more than 20% above the other."""
        return are_apart(self.leading, self.prediction.mean)


def beside(
    subject: Subject, beta: BetaLike | PerNode | None, values: Mapping[str, NumberLike]
) -> Beside | None:
    """Both numbers; ``None`` without numbers for r and β, or for times beyond floating point."""
    if (at := number_for(subject, beta)) is None or "r" not in values:
        return None
    numbers = with_defaults(subject, values)
    try:
        prediction = predicted(subject, at, numbers)
    except (ValueError, TooLarge):
        return None
    try:
        leading = with_numbers(subject, numbers).mean(at).evaluate(**numbers)
    except (NoFormula, TooLarge):
        leading = None
    return Beside(prediction, numbers, tuple(n for n in numbers if n not in values), leading)


def are_apart(leading: float | None, mean: float) -> bool:
    """Whether one is more than 20% above the other."""
    return leading is not None and max(leading, mean) > _APART * min(leading, mean)


def degree_of(subject: Timed | UnequalTime) -> int | sympy.Expr:
    """d* or a node's level. For unequal nodes it is that of a β that they all share."""
    if isinstance(subject, UnequalTime):
        return int(barriers_of(subject, "subcritical").level)
    d = sympy.S(subject.d_star if isinstance(subject, Family) else transition_of(subject).d)
    return int(d) if d.is_Integer else d


def number_for(subject: Subject, beta: BetaLike | PerNode | None) -> sympy.Expr | None:
    """β as a number, which "critical" is too, or as the dict that it is; else ``None``."""
    if beta is None or is_per_node(beta):
        return beta
    value = Beta.read(beta, degree_of(subject)).value  # type: ignore[arg-type]
    return value if value.is_number else None


def with_defaults(subject: Subject, values: Mapping[str, NumberLike]) -> dict[str, sympy.Rational]:
    """The values that the subject needs, with the simulator's defaults for those not given.

    Where a default would break ρ_U < c, c is twice the largest ρ_U, or ρ_U half the least c.
    """
    given = {name: rational(value, name) for name, value in values.items()}
    names, rows = list(_OWN), {(symbols.rho_U, symbols.c)}
    if isinstance(subject, Unequal) and subject.graph.U:
        own = subject.parameters
        entries = {entry for column in own.values() for entry in column.values()}
        left = {symbol.name for entry in entries for symbol in entry.free_symbols}
        names = [name for name in names if name in left]
        rows = set(zip(own["rho_U"].values(), own["c"].values(), strict=True))
    one, half = sympy.S.One, sympy.S.Half
    loads = [given.get(str(rho), rho) for rho, c in rows if c == symbols.c]
    load = max((rho for rho in loads if rho.is_number), default=half)
    usual = {"B": one, "gamma_U": one, "c": one if load < 1 else 2 * load}
    speeds = [(usual | given).get(str(c), c) for rho, c in rows if rho == symbols.rho_U]
    speed = min((c for c in speeds if c.is_number), default=one)
    usual["rho_U"] = half if speed > half else speed / 2
    others = {name: value for name, value in given.items() if name not in usual}
    return {name: given.get(name, usual[name]) for name in names} | others


def with_numbers(subject: Subject, numbers: Mapping[str, sympy.Rational]) -> Subject:
    """Unequal nodes with these values put in first: symbols can leave open which formula holds."""
    if isinstance(subject, Analysis):
        return subject
    changes = {getattr(symbols, name): numbers[name] for name in _OWN if name in numbers}
    columns = {
        name: {u: entry.xreplace(changes) for u, entry in column.items()}
        for name, column in subject.parameters.items()
    }
    target = wait_of(subject).target
    return Unequal(Wait(Model.read(subject.graph, columns), target))


def predicted(
    subject: Subject, beta: PerNode, numbers: Mapping[str, sympy.Rational], share: float = 1
) -> Prediction:
    """A prediction in a few seconds, or this share of them. A large graph gets fewer runs."""
    runs = share * min(_MOST_RUNS, _affordable_runs(subject))
    options: Data = {"runs": max(_FEWEST_RUNS, int(runs)), **load_of_V(subject, numbers)}
    return subject.predict(beta, **options, **numbers)


def is_costly(subject: Subject, share: float) -> bool:
    """Whether even the fewest runs take more than this share of a few seconds."""
    return share * _affordable_runs(subject) < _FEWEST_RUNS


def _affordable_runs(subject: Subject) -> float:
    size = len(subject.graph.V) + subject.graph.number_of_edges()
    return _WORK * (_COMPILED if find_spec("numba") else 1) / size


def load_of_V(subject: Subject, numbers: Mapping[str, sympy.Rational]) -> dict[str, sympy.Expr]:
    """ρ_V = c/2, where the simulator's default of 1/2 would not let V drain; else nothing."""
    column = subject.parameters["c"].values() if isinstance(subject, Unequal) else ()
    speeds = {c if c.is_number else numbers.get("c") for c in column} or {numbers.get("c")}
    speed = speeds.pop()
    return {"rho_V": speed / 2} if speed and not speeds and 2 * speed <= 1 else {}
