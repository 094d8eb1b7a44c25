"""The entry point: a graph, and every result that can be asked of it."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import AbstractContextManager
from functools import cached_property, partial
from typing import Any

import sympy

from .._base.aliases import BetaLike, Counting, NumberLike
from .._base.budget import DEFAULT_BUDGET, Meter, checked_budget, metered
from .._base.errors import TooLarge
from .._base.numbers import expression
from .._base.options import whole
from .._clock.solve import clock_cdf
from .._formula.formula import Formula
from .._formula.laws import Law
from .._formula.provenance import Provenance, twins
from .._formula.regime import Beta, Regime, critical_beta
from .._graph.convert import GraphLike, as_graph
from .._graph.interference import InterferenceGraph, Node, forks_of, isolated_U, positions_in_V
from .._greedy import paths
from .._greedy.paths import Pairs
from .._greedy.step import first_run, random_run
from . import finite, frozen
from .clock import Clock
from .estimate import ClockEstimate, estimate
from .path import CutPath, Path
from .signature import Signature
from .transition import Transition

_BRIEF_BUDGET = 4e6  # for a result that comes with another, unasked
_ESTIMATE = "For an estimate with a standard error, use a.estimate(samples, seed), or --estimate."
_SAMPLE = "Single paths stay cheap: a.sample_path(seed), or a.paths(), which is lazy."


def analyze(
    graph: GraphLike,
    *,
    U: Iterable[Node] | None = None,
    counting: Counting = "forks",
    budget: float | None = DEFAULT_BUDGET,
    progress: bool | None = None,
) -> Analysis:
    """Analyse a graph. This is cheap: each result is computed when it is first asked for.

    ``graph`` is an :class:`InterferenceGraph`, a networkx graph (``bipartite=0`` is U), a dict
    from each node of V to its neighbours, or a matrix whose rows are U. For a networkx graph
    without sides, ``U`` names a node of U in each component. Raises :class:`GraphError` if the
    graph cannot be used.

    ``counting="nodes"`` counts twins as the paper prints it, which is wrong where it matters.
    ``budget`` limits each exact computation, in units of about a microsecond of work; past it
    comes :class:`TooLarge`, and ``None`` lifts it. Long work shows a bar on a terminal or in a
    notebook, unless ``progress`` says otherwise.

    >>> a = analyze({"v1": ["a", "b"], "v2": ["c", "d"]})
    >>> a.d_star, a.regime("1/2"), a.mean("subcritical")
    (2, 'subcritical', 3*B*(gamma_U*r)**beta/4)
    """
    if counting not in ("forks", "nodes"):
        raise ValueError(f"counting is 'forks' or 'nodes', not {counting!r}.")
    return Analysis(as_graph(graph, U), counting, checked_budget(budget), progress)


class Analysis:
    """The result of :func:`analyze`.

    Wherever ``beta`` is asked for, it is a number, a string such as ``"1/3"``, or the name of a
    regime. A quantity that is not defined raises ``ValueError``.
    """

    def __init__(
        self, graph: InterferenceGraph, counting: Counting, budget: float, progress: bool | None
    ) -> None:
        self._graph, self._counting = graph, counting
        self._budget, self._progress = budget, progress
        self._merge = counting == "forks"
        self._refusal: str | None = None
        self._work = 0.0

    @property
    def graph(self) -> InterferenceGraph:
        """The graph."""
        return self._graph

    @property
    def counting(self) -> Counting:
        """How twins are counted: ``"forks"`` or ``"nodes"``."""
        return self._counting

    @cached_property
    def d_star(self) -> int:
        """The largest least degree along an admissible path (Def 2.8); all paths agree."""
        return max(step.degree for step in first_run(forks_of(self.graph), merge=False))

    @property
    def critical_beta(self) -> sympy.Expr:
        """1/(d* − 1), which is infinite for d* ≤ 1."""
        return critical_beta(self.d_star)

    def regime(self, beta: BetaLike) -> Regime:
        """The regime at this β, decided exactly."""
        return Regime(Beta.read(beta, self.d_star).regime or "")

    @property
    def notes(self) -> tuple[str, ...]:
        """How the graph was read, and what a user should know about it."""
        notes = [*self.graph.notes, *self._remarks.verdict.notes]
        if self.d_star == 0:
            notes.append("The graph has no edge: the transition takes no time.")
        if self.d_star == 1:
            notes.append("With d* = 1 every beta is subcritical, and T tends to the clock S.")
        if not self._merge:
            notes.append("Twins are counted as printed. Results that this changes are refuted.")
        return tuple(notes)

    @cached_property
    def clock(self) -> Law:
        """The law of S: the sum of exponentials of rate n_k over the steps of degree d*."""
        return self._transition.clock_law()

    def mean(self, beta: BetaLike | None = None) -> Formula:
        """The leading term of E[T] as r → ∞; all three cases without ``beta`` (Thms 3.2, 3.3).

        With θ = d*·B^−(d*−1) and δ = c − ρ_U, it is E[S]·(γ_U r)^(β(d*−1))/θ when subcritical,
        (1 − E[e^(−Sδ/θ)])·γ_U r/δ when critical, and γ_U r/δ when supercritical.
        """
        return self._transition.mean(beta)

    def law(self, beta: BetaLike) -> Law:
        """The limit law of T/E[T] (Thm 3.5).

        It is that of S/E[S] when subcritical, and the point mass at 1 when supercritical. In the
        critical regime, which the paper leaves open, it is conjectured to be that of
        (1 − e^(−S/κ))/C, with κ = θ/δ and C = 1 − E[e^(−S/κ)].
        """
        return self._transition.law(beta)

    def crossover(self, beta: BetaLike) -> Law:
        """A conjectured law of T itself at finite r, which joins the three regimes.

        P(T > x) = P(S > Λ(x)) for x < γ_U r/δ, where Λ(x) = ∫ θ/(γ_U r − δt)^(β(d*−1)) dt.

        >>> from symbolic_transition.graphs import paper_example
        >>> law = analyze(paper_example()).crossover("1.05")
        >>> round(law.mean().evaluate(B=1, gamma_U=1, c=1, rho_U="1/2", r=1000))
        736
        """
        known = Beta.read(beta, self.d_star)
        if self.d_star == 0 or not known.value.is_number:
            raise ValueError("The crossover needs a number for beta, and a graph with an edge.")
        return finite.crossover(self._exact_clock(), known, self._transition.finite_doubts())

    def window(self, a: Any) -> Law:
        """A conjectured law of T for β(d* − 1) = 1 + a/log r: the critical one at κ·e^−a."""
        Beta.read(Regime.CRITICAL, self.d_star)
        shift = expression(a, "a")
        doubts = self._transition.finite_doubts()
        return finite.window(self._exact_clock(), self.d_star, shift, doubts)

    def paths(self, cut_at: Any = None) -> Iterator[Path | CutPath]:
        """The admissible paths, one at a time. There can be up to |V|! of them.

        With a β for ``cut_at``, a path stops before its first supercritical step (Def 3.1).
        """
        stop = math.inf
        if cut_at is not None:
            beta = Beta.read(cut_at, self.d_star)
            degrees = range(2, self.d_star + 1)
            stop = next((d for d in degrees if beta.step(d) == Regime.SUPERCRITICAL), stop)
        runs = paths.all_runs(forks_of(self.graph), self._merge, stop)
        return ((CutPath if left else Path)(self, steps) for steps, left in runs)

    def path(self, order: Iterable[Node]) -> Path:
        """The path with this order of V. If it is not admissible, the error names the step."""
        names, position = list(order), positions_in_V(self.graph)
        seen = set()
        for k, v in enumerate(names, 1):
            known = isinstance(v, Hashable) and v in position
            if not known or v in seen:
                fault = "comes twice" if known else "is not a node of V"
                raise ValueError(f"At step {k}, {v!r} {fault}. Give each node of V once.")
            seen.add(v)
        steps, left = paths.follow(forks_of(self.graph), self._merge, [position[v] for v in names])
        if left:
            k, best = len(steps) + 1, left.members(left.choices()[0])[0]
            advice = f"{self.graph.V[best]!r} has the least degree, {len(left.fork(best))}"
            if k > len(names):
                raise ValueError(f"The order ends before step {k}, where {advice}. Give all of V.")
            raise ValueError(
                f"The order is not admissible at step {k}: {names[k - 1]!r} has degree "
                f"{len(left.fork(position[names[k - 1]]))}, while {advice}."
            )
        return Path(self, steps)

    def sample_path(self, seed: int | None = None) -> Path:
        """One run of the greedy algorithm (Def 2.1), in time nearly linear in the edges."""
        rng = random.Random(None if seed is None else whole(seed, "seed", 0))
        return Path(self, random_run(forks_of(self.graph), self._merge, rng))

    def count_paths(self) -> int:
        """The number of admissible paths. Raises :class:`TooLarge` past the budget."""
        with self._meter("Counting the paths", _SAMPLE) as meter:
            return paths.count_paths(forks_of(self.graph), True, meter)

    def signatures(self) -> dict[Signature, sympy.Rational]:
        """Each signature with its probability, likeliest first. Obeys the budget."""
        with self._meter("Listing the signatures", _SAMPLE) as meter:
            found = paths.signatures(forks_of(self.graph), self._merge, meter)
            meter.spend(3 * len(found) * len(self.graph.V))
        result = {}
        for pairs, probability in sorted(found.items(), key=lambda item: (-item[1], item[0])):
            signature = Signature((d, n) for d, n in pairs)
            signature._counting, signature._remarks = self.counting, self._remarks
            signature._rivals = partial(self._counted_otherwise, pairs)
            result[signature] = sympy.Rational(probability)
        return result

    def estimate(self, samples: int = 1000, seed: int | None = None) -> ClockEstimate:
        """Estimate E[S], and the means and laws that follow, from sampled paths. Has no budget."""
        return estimate(
            forks_of(self.graph), self.d_star, self._merge, samples, seed, self._progress
        )

    def frozen_mean(self, g: NumberLike | None = None) -> Formula:
        """The exact mean with every rate in U frozen at g, from the Markov chain.

        It is a rational function of ``symbols.g``, or its value at a given g. The greedy
        algorithm has no part in it, yet its leading term is E[S]·g^(d*−1)/d*. Obeys the budget.
        """
        return frozen.frozen_mean(self.graph, g, budget=self._budget, progress=self._progress)

    def first_correction(self) -> Formula:
        """K, where the frozen mean is its leading term times 1 + K/g + O(1/g²)."""
        return frozen.first_correction(self.graph, budget=self._budget, progress=self._progress)

    def r_for_accuracy(
        self, accuracy: NumberLike, *, beta: BetaLike, **values: NumberLike
    ) -> frozen.Accuracy:
        """A heuristic r from which on the leading term has this relative accuracy."""
        return frozen.r_for_accuracy(
            self.graph, accuracy, beta=beta, budget=self._budget, progress=self._progress, **values
        )

    def __repr__(self) -> str:
        graph = self.graph
        return f"<Analysis: |U| = {len(graph.U)}, |V| = {len(graph.V)}, d* = {self.d_star}>"

    def _meter(self, task: str, way_on: str) -> AbstractContextManager[Meter]:
        return metered(self._budget, task, way_on, self._progress)

    def _briefly(self) -> Analysis:
        """The same analysis on a few seconds' budget, unless the user has chosen one."""
        budget = _BRIEF_BUDGET if self._budget == DEFAULT_BUDGET else self._budget
        return Analysis(self.graph, self.counting, budget, self._progress)

    def _counted_otherwise(self, pairs: Pairs) -> list[Signature] | None:
        """What the paths with this signature have under the other count of twins."""
        rivals = self._rival_signatures
        return None if rivals is None else [Signature(rival) for rival in rivals[pairs]]

    @cached_property
    def _rival_signatures(self) -> dict[Pairs, list[Any]] | None:
        try:
            with self._briefly()._meter("The other count of twins", "") as meter:
                found = paths.signatures(forks_of(self.graph), True, meter, both=True)
        except TooLarge:
            return None
        rivals: dict[Pairs, list[Any]] = {}
        for steps in found:
            by_forks, by_nodes = (tuple((step[0], step[i]) for step in steps) for i in (1, 2))
            own, rival = (by_forks, by_nodes) if self._merge else (by_nodes, by_forks)
            rivals.setdefault(own, []).append(rival)
        return rivals

    @cached_property
    def _remarks(self) -> Provenance:
        count = len(isolated_U(self.graph))
        note = (
            f"{count} {'node of U is' if count == 1 else 'nodes of U are'} isolated. Nothing "
            f"blocks such a node, so T is taken as the time until all of V is on."
        )
        return Provenance.of("published", *([note] if count else []))

    @cached_property
    def _transition(self) -> Transition:
        forks = set(forks_of(self.graph)) - {()}
        return Transition(
            self.d_star,
            self._exact_clock,
            self._doubts,
            along_path=False,
            one_fork=len(forks) == 1,
            remarks=self._remarks,
        )

    def _exact_clock(self) -> Clock:
        if self._refusal is None:
            try:
                return self._clock
            except TooLarge as error:
                self._refusal = str(error)  # the outcome will not change, and the states can go
        raise TooLarge(self._refusal)

    @cached_property
    def _clock(self) -> Clock:
        with self._meter("The exact law", _ESTIMATE) as meter:
            cdf = clock_cdf(forks_of(self.graph), self.d_star, self._merge, meter)
        self._work = meter.spent
        return Clock(cdf)

    @cached_property
    def _rival_clock(self) -> Clock | None:
        """The clock under the other count of twins, unless it is much work."""
        budget = min(self._budget, 3 * self._work + 2e6, 1e7)
        try:
            with metered(budget, "The other count of twins", "", self._progress) as meter:
                return Clock(clock_cdf(forks_of(self.graph), self.d_star, not self._merge, meter))
        except TooLarge:
            return None

    def _doubts(self, feature: Callable[[Clock], Any]) -> Provenance:
        def matters() -> bool | None:
            own, rival = self._exact_clock(), self._rival_clock
            if rival is None:
                return None
            return rival.cdf != own.cdf and feature(rival) != feature(own)

        return twins(self.counting, matters)
