"""The questions that every subject answers, and those that need a graph."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, overload

from sympy import Expr

from .._base.aliases import BetaLike, NumberLike, PerNode, SeedLike
from .._base.errors import NoFormula, TooLarge
from .._formula.formula import Formula, for_notebook
from .._formula.laws import Law
from .._graph.interference import InterferenceGraph
from .._graph.wording import shown
from .._model.regime import Regime, critical_beta
from .estimate import ClockEstimate
from .wait import Wait

if TYPE_CHECKING:
    from .._prediction.prediction import PredictedWait, Prediction


class Subject:
    """A random time T: that of a graph, a path, a signature, a node or a family.

    Wherever ``beta`` is asked for, it is a number, a string such as ``"1/3"``, the name of a
    regime, or an :func:`activation` function. For unequal nodes it can be a dict with a number for
    each node of U. A question that has no answer raises :class:`NoFormula`, with the reason.

    Below, d is the degree of the slowest steps, θ = d·B^−(d−1) and δ = c − ρ_U.
    """

    def __init__(self, wait: Wait) -> None:
        self._wait = wait

    @property
    def critical_beta(self) -> Expr:
        """The threshold 1/(d − 1) between the regimes, for a shared β. It is infinite for d ≤ 1."""
        return critical_beta(self._wait.degree)

    @property
    def notes(self) -> tuple[str, ...]:
        """How the graph was read, and what a user should know about it."""
        return self._wait.notes

    def regime(self, beta: BetaLike | PerNode) -> Regime:
        """Decide exactly whether β(d − 1) is below 1, equal to 1 or above 1.

        The result equals ``"subcritical"``, ``"critical"`` or ``"supercritical"``. For an
        activation function, g(Q)^(d−1)/Q tends to 0, to a positive number or to infinity. For
        unequal exponents, the highest barrier on the way is compared with 1.

        Raises
        ------
        ValueError
            If β is not positive, or is a float that misses a threshold by a rounding error.

        Examples
        --------
        >>> import symbolic_transition as st
        >>> st.analyze(st.graphs.complete(4, 1)).regime("1/3")
        'critical'
        """
        return self._wait.regime(beta)

    @property
    def clock(self) -> Law:
        """The law of the clock S, of which T is a function in every regime.

        Along a path, S adds an independent exponential of rate n_k for each step of degree d.
        Unequal forks race at their weights, and a note then gives the clock's unit.

        Raises
        ------
        TooLarge
            If it would take more work than the budget allows.

        Examples
        --------
        >>> import symbolic_transition as st
        >>> st.analyze(st.graphs.disjoint_forks(2)).clock.cdf()
        1 - 2*exp(-x) + exp(-2*x)
        """
        return self._wait.clock_law()

    def mean(self, beta: BetaLike | PerNode | None = None) -> Formula:
        """Give the leading term of E[T] as r → ∞. Without ``beta`` the formula has all three cases.

        It is E[S]·(γ_U r)^(β(d−1))/θ when subcritical, (1 − E[e^(−Sδ/θ)])·γ_U r/δ when critical,
        and γ_U r/δ when supercritical (Thms 3.2 and 3.3). Where unequal queues run empty at
        different times it is one of those times, or else numerical, which a note says. The formula
        knows its range of β, and refuses values outside it.

        Raises
        ------
        NoFormula
            If the regime does not exist, as the critical one does not for d ≤ 1. For unequal nodes,
            also if a fork has to race while one of its queues is empty, or if symbols leave open
            the order in which the queues run empty.
        TooLarge
            If the clock would take more work than the budget allows.

        Examples
        --------
        >>> import symbolic_transition as st
        >>> st.analyze(st.graphs.complete(2, 1)).mean("critical")
        gamma_U*r/(2/B + c - rho_U)
        """
        return self._wait.mean(beta)

    def law(self, beta: BetaLike | PerNode) -> Law:
        """Give the limit law of T/E[T] as r → ∞.

        It is that of S/E[S] when subcritical, and the point mass at 1 when supercritical
        (Thm 3.5). In the critical regime, which the paper leaves open, docs/proof.md shows it to be
        that of (1 − e^(−S/κ))/C, with κ = θ/δ and C = 1 − E[e^(−S/κ)].

        Raises
        ------
        NoFormula, TooLarge
            As :meth:`mean` does. Also if the mean is 0, and for a bounded rate.

        Examples
        --------
        >>> import symbolic_transition as st
        >>> st.analyze(st.graphs.complete(2, 1)).law("subcritical").sf()
        exp(-x)
        """
        return self._wait.law(beta)

    def crossover(self, beta: BetaLike | PerNode) -> Law:
        """Give a conjectured law of T itself at finite r, which joins the three regimes.

        P(T > x) = P(S > Λ(x)) for x < γ_U r/δ, where Λ(x) = d·∫ g(γ_U r − δt)^−(d−1) dt.

        Raises
        ------
        NoFormula
            If β(d − 1) is no number, if nothing has to wait, for a bounded rate, and for unequal
            queues that run empty at different times.

        Examples
        --------
        >>> import symbolic_transition as st
        >>> law = st.analyze(st.graphs.paper_example()).crossover("1.05")
        >>> round(law.mean().evaluate(B=1, gamma_U=1, c=1, rho_U="1/2", r=1000))
        736
        """
        return self._wait.crossover(beta)

    def window(self, a: NumberLike) -> Law:
        """Give the limit law of T for β(d − 1) = 1 + a/log r: the critical one at κ·e^−a.

        ``a`` is a number or a sympy expression.

        Raises
        ------
        NoFormula
            If there is no critical regime, or if unequal queues run empty at different times.
        """
        return self._wait.window(a)

    def _repr_markdown_(self) -> str:
        """What it is, and the mean if that is quick to find and short."""
        name = repr(self).strip("<>").replace("`", "'")
        mean = self._shown_mean()
        return f"`{name}`\n\n{mean}" if mean else f"`{name}`"

    def _shown_mean(self) -> str | None:
        try:
            return for_notebook(self._wait.briefly().mean(None), whole=True)
        except (NoFormula, TooLarge):
            return None


def wait_of(subject: Subject) -> Wait:
    """The model and the target behind a subject."""
    return subject._wait


class WithGraph(Subject):
    """A time in one network. Two are equal if their graphs, parameters and targets are."""

    @property
    def graph(self) -> InterferenceGraph:
        """The graph."""
        return self._wait.engine.graph

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, WithGraph):
            return NotImplemented
        return self._wait.key() == other._wait.key()

    def __hash__(self) -> int:
        return hash(self._wait.key())


class OnGraph(WithGraph):
    """The time until all of V is on, or one node of it, which can also be sampled."""

    def estimate(
        self,
        samples: int | None = None,
        seed: SeedLike | None = None,
        *,
        error: float | None = None,
        workers: int | None = None,
    ) -> ClockEstimate:
        """Estimate E[S], and the means and laws that follow, from sampled paths.

        It has no budget, and so works where the exact clock does not. With the ``simulate`` extra
        a large job is compiled.

        Parameters
        ----------
        samples
            The number of samples, at least 2 and by default 1,000.
        seed
            The same seed gives the same estimate, on any number of cores and with or without the
            compiler. Without one, each call draws afresh.
        error
            In place of ``samples``, sample until the standard error is this share of the value.
        workers
            The number of threads, by default one for each core.

        Raises
        ------
        NoFormula
            For unequal nodes.
        TooLarge
            If the samples would not fit in memory.

        Examples
        --------
        >>> import symbolic_transition as st
        >>> found = st.analyze(st.graphs.grid(8)).estimate(error=0.01, seed=0)
        >>> abs(found.value - 15059 / 13440) < 3 * found.standard_error
        True
        """
        return self._wait.estimate(samples, seed, error, workers)

    @overload
    def predict(  # type: ignore[misc]
        self: OfNode,
        beta: BetaLike | PerNode,
        *,
        r: NumberLike,
        **values: PerNode | SeedLike | None,
    ) -> PredictedWait: ...
    @overload
    def predict(
        self, beta: BetaLike | PerNode, *, r: NumberLike, **values: PerNode | SeedLike | None
    ) -> Prediction: ...

    def predict(  # type: ignore[misc]
        self,
        beta: BetaLike | PerNode,
        *,
        r: NumberLike,
        runs: int = 1000,
        seed: SeedLike = 0,
        workers: int | None = None,
        progress: bool | None = None,
        **values: PerNode,
    ) -> Prediction | PredictedWait:
        """Approximate the time at a finite r, at a cost that does not grow with r.

        The limit formulas count only the slowest steps. Here forks of every size race, each at one
        over the mean time that it takes alone with the queues as they then are. It needs no extra,
        and a large job uses numba if that is installed.

        Parameters
        ----------
        beta
            The exponent β in U: one number, ``"critical"``, or a dict over all of U. Or an
            activation function.
        r, runs, seed, workers, progress
            As in :func:`simulate`. The result is the same with or without numba.
        **values
            The other parameters of :func:`simulate`, with its defaults and its dicts.

        Returns
        -------
        Prediction or PredictedWait
            The transition time and the steps of each run, or a node's wait, and whether to trust
            them.

        Raises
        ------
        ValueError
            For values outside the model, and for a time beyond floating point.
        TooLarge
            If the records would not fit in memory.

        Examples
        --------
        The leading term for this ring is 1.0, and a simulation gives 12.6:

        >>> import symbolic_transition as st
        >>> found = st.analyze(st.graphs.cycle(100)).predict("1/2", r=10_000, runs=200)
        >>> 12 < found.mean < 13.2, found.trusted
        (True, True)
        """
        return self._wait.predict(
            beta, r=r, runs=runs, seed=seed, workers=workers, progress=progress, **values
        )


class OfNode(OnGraph):
    """The time at which one node of V first switches on."""

    @property
    def name(self) -> Hashable:
        """The node."""
        return self.graph.V[self._wait.target.node or 0]

    @property
    def level(self) -> int:
        """The largest degree that the algorithm meets up to this node's step, for a shared β."""
        return int(self._wait.degree)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {shown(self.name)}: level {self.level}>"


class NodeAnalysis(OfNode):
    """The time T at which one node of V first switches on: how long it starves.

    It obeys the theory of the whole graph, with the node's :attr:`level` for d, and with the clock
    stopped when the node's fork is gone. So each node has its own threshold.

    Examples
    --------
    >>> import symbolic_transition as st
    >>> a = st.analyze({"v": [1], "w": [2, 3, 4]})
    >>> a.node("v").level, a.node("w").level, a.node("w").mean("subcritical")
    (1, 3, B**2*(gamma_U*r)**(2*beta)/3)
    """
