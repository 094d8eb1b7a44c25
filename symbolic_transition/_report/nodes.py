"""A row of plain data for each node of V: its level, threshold, regime and mean wait."""

from collections.abc import Callable, Hashable
from typing import cast

from .._analysis.estimate import ClockEstimate
from .._analysis.wait import AnyBeta, Wait
from .._analysis.waits import Waits, beta_of_node
from .._base.aliases import BetaLike, Data
from .._base.errors import NoFormula, TooLarge
from .._base.output import progress_bar
from .._formula.formula import where_of
from .._graph.per_node import is_per_node
from .._model.regime import Regime, critical_beta
from .scenario import Scenario, are_apart
from .summary import Values, estimate_data, formula_data, needed_to_estimate

_LAST_BUDGET = 100_000  # for each node, once one has passed its budget
_MOST_SAMPLING = 4_000_000  # nodes times edges, for estimates that come unasked
_FEW_SAMPLES = 200
_PAST_THE_BUDGET = (
    "The mean is past the budget. With numbers for beta and r, the prediction covers every node."
)


class NodeRows:
    """The rows of one network. With ``sample`` every mean is estimated, and none is exact.

    Without a β, each node is subcritical. With a ``scenario``, each has its prediction too.
    """

    def __init__(
        self,
        wait: Wait,
        beta: AnyBeta | None,
        values: Values,
        *,
        whole: bool,
        scenario: Scenario | None,
        sample: Callable[[Wait], ClockEstimate] | None,
    ) -> None:
        self._wait, self._beta = wait, Regime.SUBCRITICAL if beta is None else beta
        self._waits = Waits(wait.briefly() if wait.model.equal else wait, self._beta)
        self._values, self._whole, self._scenario, self._sample = values, whole, scenario, sample
        self._known: dict[Hashable, tuple[Data, float | None]] = {}
        self._spent = False

    def rows(self) -> list[Data]:
        """All of them, in the order of V."""
        rows = []
        with progress_bar("Nodes", len(self._waits), " nodes") as bar:
            for v in self._waits:
                rows.append(self._row(v))
                bar.update()
        return rows

    def _row(self, v: Hashable) -> Data:
        row: Data = {"node": str(v), "level": None, "critical_beta": None}
        if not is_per_node(self._beta):
            level = self._wait.of_node(v).degree
            row |= {"level": level, "critical_beta": str(critical_beta(level))}
        regime, leading = self._waits.regime(v), None
        row |= {"regime": regime and regime.value, "mean": None}
        try:
            if regime is None:
                raise NoFormula("Its regime depends on beta. Give a number.")
            entries, leading = self._estimated(v, self._sample) if self._sample else self._exact(v)
            row |= entries
        except NoFormula as error:
            row["no_formula"] = str(error)
        if self._scenario:
            found = self._scenario.prediction.node(v)
            row["prediction"] = {
                "mean": found.mean,
                "standard_error": found.standard_error,
                "trusted": found.trusted,
                "leading": leading,
                "apart": are_apart(leading, found.mean),
            }
        return row

    def _exact(self, v: Hashable) -> tuple[Data, float | None]:
        """The row's entries on the mean, and the leading term at the values of the prediction."""
        try:
            mean = self._waits[v]
        except TooLarge:
            return self._past_the_budget(v)
        where = where_of(mean)
        key = where.body, tuple(where.parts.items()), mean.status  # many nodes share a formula
        if key not in self._known:
            data = formula_data(mean.subs(self._values), self._whole)
            leading = mean.evaluate(**self._scenario.values) if self._scenario else None
            self._known[key] = {"mean": data}, leading
        return self._known[key]

    def _past_the_budget(self, v: Hashable) -> tuple[Data, float | None]:
        engine = self._wait.engine
        if not self._wait.model.equal:
            raise NoFormula(_PAST_THE_BUDGET)
        if not self._spent and engine.budget > _LAST_BUDGET:
            self._waits, self._spent = Waits(self._wait.briefly(_LAST_BUDGET), self._beta), True
        if len(engine.graph.V) * engine.graph.number_of_edges() > _MOST_SAMPLING:
            raise NoFormula(f"{_PAST_THE_BUDGET} Or use --estimate, which takes long.")
        return self._estimated(v, lambda node: node.estimate(_FEW_SAMPLES, 0))

    def _estimated(
        self, v: Hashable, draw: Callable[[Wait], ClockEstimate]
    ) -> tuple[Data, float | None]:
        node = self._wait.of_node(v)
        sample, beta = draw(node), cast(BetaLike, beta_of_node(self._wait, node, self._beta))
        leading = sample.mean(beta, **self._scenario.values).value if self._scenario else None
        if needs := needed_to_estimate(node, beta, self._values):
            return {"no_formula": f"An estimate needs {needs}."}, leading
        return {"mean_estimate": estimate_data(sample.mean(beta, **self._values))}, leading
