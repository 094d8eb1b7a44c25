"""The entry point: a graph, and every result that can be asked of it."""

from __future__ import annotations

import math
import random
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Literal, get_args, overload

import sympy

from .._base.aliases import BetaLike, Counting, NumberLike, PerNode, SeedLike
from .._base.budget import DEFAULT_BUDGET, checked_budget
from .._base.numbers import printing
from .._base.options import checked_seed
from .._formula.formula import Formula
from .._greedy import paths
from .._greedy.step import random_run
from .._model.model import EQUAL, Model
from .._model.regime import Beta, Regime
from .._readers.convert import GraphLike, as_graph
from . import frozen
from .accuracy import Accuracy, r_for_accuracy
from .engine import Engine
from .path import CutPath, Path, places_in_V
from .signature import Origin, Signature, signature_of
from .subject import NodeAnalysis
from .targets import Whole
from .unequal import Unequal
from .wait import Wait
from .waits import AllOfV

_SAMPLE = "Single paths stay cheap: a.sample_path(seed), or a.paths(), which is lazy."


def analyze(
    graph: GraphLike | Analysis,
    *,
    U: Iterable[Hashable] | None = None,
    format: Literal["matrix", "edgelist"] | None = None,
    counting: Counting = "forks",
    budget: float | None = DEFAULT_BUDGET,
    progress: bool | None = None,
) -> Analysis:
    """Analyse the transition on a bipartite interference graph.

    This is cheap: each result is computed when it is first asked for.

    Parameters
    ----------
    graph
        An :class:`InterferenceGraph`, a dict from each node of V to its neighbours in U, a networkx
        graph in which ``bipartite=0`` marks U, or a matrix or a frame whose rows are U.
    U
        For a networkx graph without sides, a node of U in each component.
    format
        How to read an array or a frame that could be either a matrix or a list of edges.
    counting
        Nodes of V with the same fork are twins. ``"forks"`` counts them as one choice. ``"nodes"``
        counts them as the paper does, which is wrong where it changes a value.
    budget
        The limit on each exact computation, in units of about a microsecond of work. Past it comes
        :class:`TooLarge`, and ``None`` lifts it.
    progress
        Whether long work shows a bar. By default it does on a terminal and in a notebook.

    Raises
    ------
    GraphError
        If the graph is not bipartite, or does not say which side is U.

    Examples
    --------
    >>> a = analyze({"v1": ["a", "b"], "v2": ["c", "d"]})
    >>> a.d_star, a.regime("1/2"), a.mean("subcritical")
    (2, 'subcritical', 3*B*(gamma_U*r)**beta/4)
    """
    if isinstance(graph, Analysis):
        graph = graph.graph
    if counting not in get_args(Counting):
        raise ValueError(f"counting is 'forks' or 'nodes', not {counting!r}.")
    engine = Engine(as_graph(graph, U, format=format), counting, checked_budget(budget), progress)
    return Analysis(Wait(EQUAL, Whole(engine)))


class Analysis(AllOfV):
    """The result of :func:`analyze`: the time T from "all of U on" to "all of V on".

    It is a :class:`Subject`, whose d is :attr:`d_star`. Two analyses are equal if their graphs and
    their counts of twins are. Any exact result that would take more work than the budget allows
    raises :class:`TooLarge`.
    """

    @property
    def _engine(self) -> Engine:
        return self._wait.engine

    @property
    def counting(self) -> Counting:
        """How twins are counted: ``"forks"`` or ``"nodes"``."""
        return self._engine.counting

    @property
    def d_star(self) -> int:
        """The size of the largest fork that the greedy algorithm has to take (Def 2.8).

        It is the same on all admissible paths, and takes time nearly linear in the edges.
        """
        return self._engine.d_star

    @overload
    def paths(self, cut_at: None = None) -> Iterator[Path]: ...
    @overload
    def paths(self, cut_at: BetaLike) -> Iterator[Path | CutPath]: ...

    def paths(self, cut_at: BetaLike | None = None) -> Iterator[Path | CutPath]:
        """Yield the admissible paths: the orders of V that the greedy algorithm can give.

        There can be as many as there are orders, so they come one at a time. With a value of β for
        ``cut_at``, a path stops before its first supercritical step (Def 3.1).

        Examples
        --------
        >>> [p.order for p in analyze({"v": [1], "w": [1, 2]}).paths()]
        [('v', 'w')]
        """
        stop, engine = math.inf, self._engine
        if cut_at is not None:
            beta = Beta.read(cut_at, self.d_star)
            degrees = range(2, self.d_star + 1)
            stop = next((d for d in degrees if beta.step(d) == Regime.SUPERCRITICAL), stop)
        runs = paths.all_runs(engine.forks, engine.merge, stop)
        return (CutPath(engine, steps) if left else Path(engine, steps) for steps, left in runs)

    def path(self, order: Iterable[Hashable]) -> Path:
        """Give the path that takes V in this order, which has each node of V once.

        An order that is not admissible raises ``ValueError``, which names the step.
        """
        engine, names = self._engine, list(order)
        places = places_in_V(self.graph, names)
        steps, left = paths.follow(engine.forks, engine.merge, places)
        if left:
            k, best = len(steps) + 1, left.members(left.choices()[0])[0]
            advice = f"{self.graph.V[best]!r} has the least degree, {len(left.fork(best))}"
            if k > len(names):
                raise ValueError(f"The order ends before step {k}, where {advice}. Give all of V.")
            raise ValueError(
                f"The order is not admissible at step {k}: {names[k - 1]!r} has degree "
                f"{len(left.fork(places[k - 1]))}, while {advice}."
            )
        return Path(engine, steps)

    def sample_path(self, seed: SeedLike | None = None) -> Path:
        """Run the greedy algorithm once (Def 2.1), in time nearly linear in the edges.

        The same ``seed`` gives the same path. Without one, each call draws afresh.
        """
        engine, source = self._engine, random.Random(checked_seed(seed))
        return Path(engine, random_run(engine.forks, engine.merge, source))

    def count_paths(self) -> int:
        """Count the admissible paths, without listing them."""
        with self._engine.meter("Counting the paths", _SAMPLE) as meter:
            return printing(paths.count_paths(self._engine.forks, True, meter))

    def signatures(self, *, slow: bool = False) -> dict[Signature, sympy.Rational]:
        """Give each signature, a sequence of (d_k, n_k), with its probability, likeliest first.

        Parameters
        ----------
        slow
            Keep only the steps of degree d*, on which the mean and the law depend. There are far
            fewer such signatures, and they are found without listing the others.

        Examples
        --------
        >>> from symbolic_transition.graphs import paper_example
        >>> analyze(paper_example()).signatures(slow=True)
        {Signature([(2, 2), (2, 1)]): 1}
        """
        engine, least = self._engine, self.d_star if slow else 0
        with engine.meter("Listing the signatures", _SAMPLE) as meter:
            found = paths.signatures(engine.forks, engine.merge, meter, least=least)
            meter.spend(3 * len(found) * len(self.graph.V))
        result = {}
        for pairs, probability in sorted(found.items(), key=lambda item: (-item[1], item[0])):
            origin = Origin(self.counting, partial(engine.recounted, pairs, least), engine.remarks)
            result[signature_of(pairs, origin)] = printing(sympy.Rational(probability))
        return result

    def node(self, v: Hashable) -> NodeAnalysis:
        """Give the wait of one node of V: its level, its own threshold, its mean and its law.

        Examples
        --------
        >>> from symbolic_transition.graphs import paper_example
        >>> a = analyze(paper_example())
        >>> [a.node(v).clock.mean() for v in a.graph.V]
        [1, 1, 3/2, 1]
        """
        return NodeAnalysis(self._wait.of_node(v))

    def unequal(
        self,
        *,
        B: PerNode | None = None,
        gamma_U: PerNode | None = None,
        rho_U: PerNode | None = None,
        c: PerNode | None = None,
    ) -> Unequal:
        """Give the nodes of U their own parameters.

        Parameters
        ----------
        B, gamma_U, rho_U, c
            Each is one value for all nodes, a dict from some nodes of U to numbers or sympy
            expressions, or ``"each"`` for one symbol a node, such as ``B_u1`` or ``gamma_u1``. What
            is left out keeps the common symbol. A β for each node goes to the result's methods.

        Raises
        ------
        ValueError
            For a node that is not in U, or a value outside the model.

        Examples
        --------
        >>> network = analyze({"v": ["a", "b"]}).unequal(gamma_U={"a": 1, "b": 3})
        >>> network.mean(2)
        r/(c - rho_U)
        """
        if self.counting != "forks":
            raise ValueError("With unequal nodes twins count once. Leave out counting='nodes'.")
        given = {"B": B, "gamma_U": gamma_U, "rho_U": rho_U, "c": c}
        return Unequal(Wait(Model.read(self.graph, given), self._wait.target))

    def frozen_mean(self, g: NumberLike | None = None) -> Formula:
        """Give the exact mean when every activation rate in U stays at g, from the Markov chain.

        A node of V switches on as soon as it can, and stays on. The greedy algorithm has no part in
        this, yet the leading term is E[S]·g^(d−1)/d. Without a number ``g`` the result is a
        rational function of ``symbols.g``. The chain has up to 2^|U| states, and one that is too
        large for the budget is refused before any work.

        Examples
        --------
        >>> analyze({"v": ["a", "b"]}).frozen_mean().expr
        g/2 + 3/2
        """
        return frozen.frozen_mean(self._engine, g)

    def first_correction(self) -> Formula:
        """Give the K for which :meth:`frozen_mean` is its leading term times 1 + K/g + O(1/g²).

        A graph without an edge has none, and raises ``ValueError``.
        """
        return frozen.first_correction(self._engine)

    def r_for_accuracy(
        self, accuracy: NumberLike, *, beta: BetaLike, **values: NumberLike
    ) -> Accuracy:
        """Find about how large r must be for the leading term of the mean to have an accuracy.

        The leading term errs because activation rates are finite, and because queues drain. The
        first error comes from the frozen chain or, on a graph too large for that, from the race of
        :meth:`predict`. The answer is the r from which on their sizes, with an allowance for V and
        for noise, add up to at most ``accuracy``. It is a heuristic, and no bound.

        Parameters
        ----------
        accuracy
            The relative error, such as 0.05 for 5%.
        beta
            The exponent: a number up to the threshold, or ``"critical"``.
        **values
            The other parameters of :func:`simulate`, each one number. They have its defaults,
            except that ρ_V is ρ_U.

        Raises
        ------
        ValueError
            In the supercritical regime, if the graph has no edge, for values outside the model,
            and if no r within floating point is enough.
        TooLarge
            If the graph is too large for the chain, and its times are beyond floating point.

        Examples
        --------
        >>> from symbolic_transition.graphs import paper_example
        >>> analyze(paper_example()).r_for_accuracy(0.05, beta="1/2").r
        10600.0
        """
        return r_for_accuracy(replace(self._engine, counting="forks"), accuracy, beta, values)

    def __repr__(self) -> str:
        graph = self.graph
        return f"<Analysis: |U| = {len(graph.U)}, |V| = {len(graph.V)}, d* = {self.d_star}>"
