"""A wait with a number for each parameter: its prediction, and the leading term beside it."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import sympy

from .. import symbols
from .._analysis.wait import AnyBeta, Wait
from .._base.aliases import Data, NumberLike
from .._base.errors import NoFormula, TooLarge
from .._base.numbers import rational
from .._model.activation import as_activation
from .._model.parameters import PARAMETERS
from .._model.regime import is_regime_name

if TYPE_CHECKING:
    from .._prediction.prediction import Prediction

_OF_U = "B", "gamma_U", "c", "rho_U"
_APART = 1.2
_WORK = 200_000  # runs times nodes and edges, which takes Python a few seconds
_COMPILED = 5  # times as much, with numba
_FEWEST_RUNS, _MOST_RUNS = 10, 1000


class Scenario:
    """A wait at one β, or at none, with the defaults for the values that are not given.

    ``values`` has them all. Symbols can leave open which formula holds, so ``wait`` and ``beta``
    have theirs put in, and ``rest`` the others.
    """

    def __init__(self, wait: Wait, beta: AnyBeta | None, values: Mapping[str, NumberLike]) -> None:
        self.values = _with_defaults(wait, beta, values)
        self.wait, inside = wait.with_values(self.values), {s.name for s in wait.model.symbols}
        self.beta, rest = with_constants(beta, self.values)
        self.rest = {name: value for name, value in rest.items() if name not in inside}

    @property
    def load_of_V(self) -> Data:
        """ρ_V = c/2, where its default would not let V drain."""
        speed, *others = set(self.wait.model.columns.get("c") or [self.values.get("c", 1)])
        is_slow = not others and speed <= PARAMETERS["rho_V"].default
        return {"rho_V": speed / 2} if is_slow else {}

    @cached_property
    def leading(self) -> float | None:
        """The leading term of the mean, unless it has no formula or is past the budget."""
        try:
            return self.wait.mean(self.beta).evaluate(**self.rest)
        except (NoFormula, TooLarge):
            return None

    @cached_property
    def prediction(self) -> Prediction:
        """A prediction in a few seconds."""
        return self.predict(1)

    @property
    def apart(self) -> bool:
        """Whether the leading term and the prediction are more than 20% apart."""
        return are_apart(self.leading, self.prediction.mean)

    def predict(self, share: float) -> Prediction:
        """A prediction in this share of a few seconds. A large graph gets fewer runs."""
        runs = max(_FEWEST_RUNS, int(share * min(_MOST_RUNS, _affordable_runs(self.wait))))
        progress = self.wait.engine.progress if share == 1 else False
        return self.wait.predict(self.beta, runs=runs, progress=progress, **self.rest)  # type: ignore[return-value]


def beside(wait: Wait, beta: AnyBeta | None, values: Mapping[str, NumberLike]) -> Scenario | None:
    """A scenario with its prediction, if β and r are numbers and the time is within floats."""
    if (at := number_for(wait, beta)) is None or "r" not in values:
        return None
    scenario = Scenario(wait, at, values)
    try:
        return scenario if scenario.prediction else None
    except (ValueError, TooLarge):
        return None


def are_apart(leading: float | None, mean: float) -> bool:
    """Whether one is more than 20% above the other."""
    return leading is not None and max(leading, mean) > _APART * min(leading, mean)


def is_costly(wait: Wait, share: float) -> bool:
    """Whether even the fewest runs take more than this share of a few seconds."""
    return share * _affordable_runs(wait) < _FEWEST_RUNS


def number_for(wait: Wait, beta: AnyBeta | None) -> AnyBeta | None:
    """β as it is, unless it names a regime: then the threshold for "critical", else ``None``."""
    if not is_regime_name(beta):
        return beta
    value = wait.at(beta).beta.value  # type: ignore[union-attr]
    return value if value.is_number else None


def constants_of(beta: AnyBeta | None) -> set[str]:
    """The names of the parameters that belong to the activation rate alone."""
    rate = as_activation(beta)
    names = {symbol.name for symbol in rate.expr.free_symbols} if rate else {"B"}
    return names - {"Q", "gamma_U", "rho_U", "c"}


def with_constants(beta: AnyBeta | None, values: Data) -> tuple[Any, Data]:
    """An activation function with the values of its symbols put in, and the other values."""
    if not (rate := as_activation(beta)):
        return beta, values
    rest = {name: value for name, value in values.items() if name not in constants_of(rate)}
    if "B" in rest:
        raise ValueError(f"{rate} is the whole activation rate. Write the factor B into it.")
    own = {symbol.name for symbol in rate.expr.free_symbols} & values.keys()
    return rate.subs({name: values[name] for name in own}), rest


def _with_defaults(wait: Wait, beta: AnyBeta | None, values: Mapping[str, NumberLike]) -> Data:
    """Where a default would break ρ_U < c, c is twice the largest ρ_U, or ρ_U half the least c."""
    given = {name: rational(value, name) for name, value in values.items()}
    columns = wait.model.columns or {name: (getattr(symbols, name),) for name in _OF_U}
    usual: Data = {name: PARAMETERS[name].default for name in _OF_U}
    rows = set(zip(columns["rho_U"], columns["c"], strict=True))
    loads = [given.get(str(rho), rho) for rho, c in rows if c == symbols.c]
    if (load := max((rho for rho in loads if rho.is_number), default=0)) >= usual["c"]:
        usual["c"] = 2 * load
    speeds = [(usual | given).get(str(c), c) for rho, c in rows if rho == symbols.rho_U]
    if (speed := min((c for c in speeds if c.is_number), default=sympy.oo)) <= usual["rho_U"]:
        usual["rho_U"] = speed / 2
    needed = set(_OF_U) if wait.model.equal else {symbol.name for symbol in wait.model.symbols}
    needed -= {"B"} - constants_of(beta)
    return {name: usual[name] for name in _OF_U if name in needed} | given


def _affordable_runs(wait: Wait) -> float:
    graph = wait.engine.graph
    work = _WORK * _COMPILED if find_spec("numba") else _WORK
    return work / (len(graph.V) + graph.number_of_edges())
