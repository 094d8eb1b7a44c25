"""A row of plain data for each node of V: its level, threshold, regime and mean wait."""

from collections.abc import Callable, Hashable

from .._analysis.analysis import Analysis, analyze, briefly, engine_of
from .._analysis.estimate import ClockEstimate
from .._analysis.node import NodeAnalysis
from .._analysis.unequal import UnequalNode
from .._base.aliases import BetaLike, Data, PerNode
from .._base.errors import NoFormula, TooLarge
from .._base.output import progress_bar
from .._formula.formula import where_of
from .._graph.per_node import is_per_node
from .._theory.regime import Regime
from .beside import Beside, Subject, are_apart, degree_of, number_for
from .summary import CRITICAL_NEEDS, Values, betas, estimate_data, formula_data

Sample = Callable[[NodeAnalysis], ClockEstimate]

_LAST_BUDGET = 100_000  # for each node, once one has passed its budget
_MOST_SAMPLING = 4_000_000  # nodes times edges, for estimates that come unasked
_FEW_SAMPLES = 200
_PAST_THE_BUDGET = (
    "The mean is past the budget. With numbers for beta and r, the prediction covers every node."
)


class NodeRows:
    """The rows of one subject. With ``sample`` every mean is estimated, and none is exact."""

    def __init__(
        self,
        subject: Subject,
        beta: BetaLike | PerNode | None,
        values: Values,
        *,
        whole: bool,
        beside: Beside | None = None,
        sample: Sample | None = None,
    ) -> None:
        self._subject = briefly(subject) if isinstance(subject, Analysis) else subject
        self._number = number_for(subject, beta)
        self._above = Regime.SUPERCRITICAL in betas(
            subject, "subcritical" if beta is None else beta
        )
        self._top, self._values, self._whole = degree_of(subject), values, whole
        self._beside, self._sample = beside, sample
        self._known: dict[Hashable, tuple[Data, float | None]] = {}

    def rows(self) -> list[Data]:
        """All of them, in the order of V."""
        rows, V = [], self._subject.graph.V
        with progress_bar("Nodes", len(V), " nodes") as bar:
            for v in V:
                rows.append(self._row(self._subject.node(v)))
                bar.update()
        return rows

    def _row(self, node: NodeAnalysis | UnequalNode) -> Data:
        row: Data = {"node": str(node.name), "level": None, "critical_beta": None}
        if not is_per_node(self._number):
            row |= {"level": node.level, "critical_beta": str(node.critical_beta)}
        row |= {"regime": None, "mean": None}
        leading = None
        if (beta := self._beta(row["level"])) is None:
            row["no_formula"] = "Its regime depends on beta. Give a number."
        else:
            row["regime"] = node.regime(beta).value
            more, leading = self._mean(node, beta)
            row |= more
        if self._beside:
            wait = self._beside.prediction.node(node.name)
            row["prediction"] = {
                "mean": wait.mean,
                "standard_error": wait.standard_error,
                "trusted": wait.trusted,
                "leading": leading,
                "apart": are_apart(leading, wait.mean),
            }
        return row

    def _beta(self, level: int) -> BetaLike | None:
        """A regime's name is about the whole graph. Without a β, each node is subcritical."""
        if self._number is not None:
            return self._number
        if not self._above or level < 2:
            return Regime.SUBCRITICAL
        return Regime.SUPERCRITICAL if level == self._top else None

    def _mean(self, node: NodeAnalysis | UnequalNode, beta: BetaLike) -> tuple[Data, float | None]:
        """The row's entries on the mean, and the leading term at the values of the prediction."""
        if self._sample and isinstance(node, NodeAnalysis):
            return self._estimated(self._sample(node), node.regime(beta), beta)
        try:
            mean = node.mean(beta)
        except NoFormula as error:
            return {"no_formula": str(error)}, None
        except TooLarge:
            return self._past_the_budget(node, beta)
        where = where_of(mean)
        key = where.body, tuple(where.parts.items()), mean.status  # many nodes share a formula
        if key not in self._known:
            data = formula_data(mean.subs(self._values), self._whole)
            leading = mean.evaluate(**self._beside.values) if self._beside else None
            self._known[key] = {"mean": data}, leading
        return self._known[key]

    def _past_the_budget(
        self, node: NodeAnalysis | UnequalNode, beta: BetaLike
    ) -> tuple[Data, float | None]:
        graph = node.graph
        if isinstance(self._subject, Analysis) and engine_of(self._subject).budget > _LAST_BUDGET:
            self._subject = analyze(graph, counting=self._subject.counting, budget=_LAST_BUDGET)
        if isinstance(node, UnequalNode) or len(graph.V) * graph.number_of_edges() > _MOST_SAMPLING:
            sampled = " Or use --estimate, which takes long." * isinstance(node, NodeAnalysis)
            return {"no_formula": _PAST_THE_BUDGET + sampled}, None
        return self._estimated(node.estimate(_FEW_SAMPLES, 0), node.regime(beta), beta)

    def _estimated(
        self, sample: ClockEstimate, regime: Regime, beta: BetaLike
    ) -> tuple[Data, float | None]:
        leading = sample.mean(beta, **self._beside.values).value if self._beside else None
        if regime == Regime.CRITICAL and not {"B", "c", "rho_U"} <= self._values.keys():
            return {"no_formula": f"An estimate needs {CRITICAL_NEEDS}."}, leading
        return {"mean_estimate": estimate_data(sample.mean(beta, **self._values))}, leading
