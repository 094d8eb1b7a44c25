"""The mean waits of all nodes of V, from one pass over each race."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING

from .._base.aliases import BetaLike, NumberLike, PerNode
from .._base.errors import require
from .._formula.formula import Formula
from .._graph.interference import Node, positions_in_V
from .._model.regime import Regime, Undecided, critical_beta, is_regime_name
from .case import Case
from .subject import OnGraph
from .targets import OneNode
from .wait import AnyBeta, Wait

if TYPE_CHECKING:
    from pandas import DataFrame


class AllOfV(OnGraph):
    """The time until all of V is on."""

    def waits(self, beta: BetaLike | PerNode | None = None) -> Waits:
        """Give a mapping from each node of V to the leading term of its mean wait.

        All nodes of one race are solved together, which is far quicker than ``node(v)`` for each.

        Parameters
        ----------
        beta
            The exponent, or an activation function. The name of a regime is about the whole graph,
            so ``"critical"`` is its threshold. Without it each formula has its own three cases.

        Examples
        --------
        >>> import symbolic_transition as st
        >>> st.analyze(st.graphs.paper_example()).waits("subcritical")["v3"]
        3*B*(gamma_U*r)**beta/4
        """
        return Waits(self._wait, beta)


class Waits(Mapping[Node, Formula]):
    """The result of :meth:`Analysis.waits`: a mapping from each node of V to its mean wait.

    A mean is found when it is asked for, and raises the errors of ``node(v).mean(beta)``.
    """

    def __init__(self, wait: Wait, beta: AnyBeta | None) -> None:
        self._wait, self._beta, self._graph = wait, beta, wait.engine.graph
        self._cases: dict[int, Case] = {}  # of unequal nodes: one for each race, by node
        if beta is not None:
            with suppress(Undecided):
                wait.regime(beta)  # which refuses a bad one at once

    def __getitem__(self, v: Node) -> Formula:
        if v not in self:
            raise KeyError(v)
        wait, beta = self._asked(v)
        if wait.model.equal or beta is None:
            return wait.mean(beta)
        case = self._case(wait, beta)
        return wait.as_mean(case, case.mean())

    def regime(self, v: Hashable) -> Regime | None:
        """Give the regime of one node's wait, or ``None`` if ``beta`` leaves that open."""
        wait, beta = self._asked(v)
        if beta is None:
            return None
        return wait.regime(beta) if wait.model.equal else self._case(wait, beta).regime

    def to_pandas(self, **values: NumberLike) -> DataFrame:
        """Give a table with a row for each node, and its ``level``, ``regime`` and ``mean``.

        With ``values`` for all the symbols the means are floats, and otherwise formulas.
        """
        pandas, rows = require("pandas", "tables"), []
        for v, mean in self.items():
            level, regime = self._wait.of_node(v).degree, self.regime(v)
            shown = mean.evaluate(**values) if values else mean
            rows.append((v, level, regime.value if regime else None, shown))
        return pandas.DataFrame(rows, columns=["node", "level", "regime", "mean"])

    def _asked(self, v: Node) -> tuple[Wait, AnyBeta | None]:
        engine = self._wait.engine
        wait = Wait(self._wait.model, OneNode(engine, engine.place(v), with_others=True))
        return wait, beta_of_node(self._wait, wait, self._beta)

    def _case(self, wait: Wait, beta: AnyBeta) -> Case:
        """A node's case. Those of one race share its weights, which are found once."""
        v = wait.target.node or 0
        if v not in self._cases:
            first = wait.at(beta)
            self._cases |= dict.fromkeys([v, *first.shell], first)
        return self._cases[v].beside(wait.target)

    def __contains__(self, v: object) -> bool:
        return isinstance(v, Hashable) and v in positions_in_V(self._graph)

    def __iter__(self) -> Iterator[Node]:
        return iter(self._graph.V)

    def __len__(self) -> int:
        return len(self._graph.V)

    def __repr__(self) -> str:
        return f"<Waits of {len(self)} nodes>"


def beta_of_node(whole: Wait, node: Wait, beta: AnyBeta | None) -> AnyBeta | None:
    """The β at which to ask for a node, if a regime's name is about the whole graph.

    It is ``None`` if the name leaves the node's own regime open.
    """
    if not is_regime_name(beta):
        return beta
    regime = whole.regime(beta)
    if regime == Regime.CRITICAL:
        return critical_beta(whole.degree)
    if regime == Regime.SUBCRITICAL or node.degree < 2:
        return Regime.SUBCRITICAL
    return regime if node.degree == whole.degree else None
