"""A sequence of (d_k, n_k), and every formula of the paper that follows from it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, get_args

import sympy
from sympy import Expr

from .. import symbols
from .._base.aliases import BetaLike, Counting, Form, PerNode
from .._base.errors import NoFormula
from .._base.numbers import MODEL, expression
from .._base.options import whole
from .._formula.formula import Formula
from .._formula.laws import Law
from .._formula.parts import QUEUE, Part
from .._formula.provenance import Provenance, because, only
from .._formula.quantity import Quantity, Variable, mean_of, named
from .._formula.setting import Setting, is_count
from .._formula.where import Where
from .._graph.interference import Node
from .._model.hypotheses import LIMIT
from .._model.model import EQUAL
from .._model.regime import Beta, Regime, largest
from .._theory import sources, steps as theory, transition
from .._theory.clocks import Stages
from .engine import Engine
from .steps import FirstSteps
from .subject import Subject
from .targets import ALONG, Feature, Pair, Target
from .wait import Wait

_PREFACTORS = dict(zip(Regime, ("F_sub", "F_cr", "F_sup"), strict=True))


class Origin(NamedTuple):
    """How the graph of a signature counts twins, and what the other count gives for its paths."""

    counting: Counting = "forks"
    recounted: Callable[[], Sequence[Any] | None] = tuple  # the pairs; None if too costly to list
    remarks: Provenance = ()
    apart: Callable[[int], bool] | None = None  # whether the forks that race in step k are disjoint


@dataclass(frozen=True)
class Steps(Target):
    """All of V, in steps with these (d_k, n_k). A path has its graph and its order too."""

    pairs: tuple[Pair, ...] = ()
    origin: Origin = Origin()  # noqa: RUF009 (a tuple)
    engine: Engine | None = None
    order: tuple[Node, ...] | None = None

    @cached_property
    def degree(self) -> int | Expr:
        return largest([d for d, _ in self.pairs], self.setting)

    def clock(self) -> Stages:
        return Stages(self._rates())

    @property
    def time(self) -> Variable:
        return ALONG

    @cached_property
    def setting(self) -> Setting:
        sizes = dict.fromkeys(n for pair in self.pairs for n in pair if not isinstance(n, int))
        free = frozenset(symbol for n in sizes for symbol in n.free_symbols)
        return Setting(tuple(map(is_count, sizes)), symbols=free)

    @property
    def one_fork(self) -> bool:
        return [pair for pair in self.pairs if pair[0] != 0] == [(self.degree, 1)]

    @property
    def remarks(self) -> Provenance:
        return self.origin.remarks

    def twins(self, feature: Feature) -> Provenance:
        return self.twins_in(lambda steps: steps._feature(feature))

    def twins_in(self, value: Callable[[Steps], object]) -> Provenance:
        """What the count of twins does to a value that follows from the steps."""

        def matters() -> bool | None:
            found = self.origin.recounted()
            if found is None:
                return None
            return any(value(Steps(pairs)) != value(self) for pairs in found if pairs != self.pairs)

        return sources.twins(self.origin.counting, matters)

    def first(self, k: int, beta: BetaLike | PerNode, least: int = 1) -> FirstSteps:
        """The first k steps at one β."""
        if whole(k, "The step k", least) > len(self.pairs):
            raise ValueError(f"There are {len(self.pairs)} steps, so k = {k} is too large.")
        known = Beta.read(beta, self.degree, self.setting)
        if known.activation and known.activation.bounded:
            raise NoFormula("With a bounded rate the network does not follow the algorithm.")
        return FirstSteps(self.pairs[:k], known)

    def _rates(self) -> list[int | Expr]:
        return [n for d, n in self.pairs if d == self.degree]

    def _feature(self, feature: Feature) -> object:
        mean = sympy.Add(*(sympy.S.One / n for n in self._rates()))
        scale = mean if feature == "shape" else 1
        return mean if feature == "mean" else Counter(n * scale for n in self._rates())


class Stepped(Subject):
    """What follows from the degree d_k and the number of choices n_k of each step.

    Steps count from 1. A regime given for ``beta`` is that of the slowest steps, and each step is
    classed by its own degree. A quantity that is not defined raises ``ValueError``.
    """

    def __init__(self, target: Steps) -> None:
        super().__init__(Wait(EQUAL, target))
        self._target, self._pairs = target, target.pairs

    @property
    def degrees(self) -> tuple[int | Expr, ...]:
        """The d_k: the number of neighbours that the node of each step has left."""
        return tuple(d for d, _ in self._pairs)

    @property
    def choices(self) -> tuple[int | Expr, ...]:
        """The n_k: the number of forks that race in each step."""
        return tuple(n for _, n in self._pairs)

    @property
    def d_star(self) -> int | Expr:
        """The largest d_k (Def 2.8)."""
        return self._target.degree

    @property
    def multiplicity(self) -> int:
        """The number of steps of the largest degree (Def 3.4)."""
        return self.degrees.count(self.d_star)

    def f(self, k: int, beta: BetaLike) -> Formula:
        """Give f_k, the factor by which the race shortens step k (Prop 4.3).

        It is 1/n_k for a subcritical step, and (θ + δ)/(n_k·θ + δ) for a critical one.

        Examples
        --------
        >>> Signature([(2, 3)]).f(1, "subcritical")
        1/3
        """
        return self._of_step(k, beta, named(f"f_{k}"), FirstSteps.f)

    def f_prime(self, k: int, beta: BetaLike = "critical", *, form: Form = "product") -> Formula:
        """Give f′_k, the coefficient of r^min(1, p) in the mean time of step k.

        Here p = β(d_k − 1). For a critical step f′_k is γ_U^(k−1)/(n_k·θ + δ) (Thm 4.7). For a
        subcritical one it is γ_U^p/(n_k·θ_d)·∏ n_i·θ/(n_i·θ + p·δ), over the earlier critical
        steps; there the paper lacks the power p. ``form="recursive"`` gives the paper's recursion
        in place of the shorter product.

        Examples
        --------
        >>> Signature([(2, 2), (1, 1)]).f_prime(1)
        gamma_U/(4/B + c - rho_U)
        """
        recursive, name = _is_recursive(form), named(f"f_prime_{k}")
        return self._of_step(k, beta, name, lambda steps: steps.time(symbols.gamma_U, recursive))

    def gamma(self, k: int, beta: BetaLike = "critical", *, form: Form = "product") -> Formula:
        """Give γ_U^(k), the mean queue in U after step k, over r (Thm 4.7). k = 0 is the start.

        It is γ_U·∏ n_i·θ/(n_i·θ + δ) over the critical steps up to k, and 0 after a supercritical
        step. ``form="recursive"`` gives the paper's γ_U − δ·Σ f′_i, which past three steps is
        written γ_U^(k−1) − δ·f′_k.
        """
        recursive, name = _is_recursive(form), named(f"gamma_{k}")
        return self._of_step(k, beta, name, lambda s: s.queue(symbols.gamma_U, recursive), first=0)

    def queue(self, k: int, beta: BetaLike) -> Formula:
        """Give the mean queue γ_U^(k)·r of a remaining node of U after step k ≥ 0 (Thm 4.7)."""
        mean = mean_of(Variable(Part(f"Q_u^{k}")), "leading")
        return self._of_step(k, beta, mean, lambda steps: steps.queue(QUEUE, False), first=0)

    def nucleation_mean(self, k: int, beta: BetaLike) -> Formula:
        """Give the mean time of step k, f′_k·r^min(1, β(d_k − 1)) (Prop 4.3, Corollary 4.4)."""
        degree, _ = self._target.first(k, beta).pairs[-1]
        mean = mean_of(Variable(Part(f"tau_{k}")), "leading" if degree != 0 else "limit")
        return self._of_step(k, beta, mean, lambda steps: steps.time(QUEUE, False))

    def nucleation_law(self, k: int, beta: BetaLike) -> Law:
        """Give the law of the time of step k over its mean, given the queues at its start.

        It is exponential for a subcritical step (Prop 4.6). For a critical one,
        P(X > x) = (1 − Cx)^((1−C)/C) with C = δ/(n_k·θ + δ) (Appendix A).
        """
        steps = self._target.first(k, beta)
        regime, (degree, n) = steps.regime(), steps.pairs[-1]
        if degree == 0:
            raise ValueError(f"Step {k} has degree 0 and takes no time, so it has no scaled law.")
        source, given = sources.STEP_LAWS[regime], None
        if steps.before().critical():
            source, given = source + sources.GIVEN_QUEUES, Part(f"Q^{k - 1}")
        ours, apart = False, self._target.origin.apart
        if regime == Regime.CRITICAL:
            source += self._target.twins_in(lambda other: other.pairs[k - 1][1])
            if ours := n != 1 and not (apart and apart(k)):
                source += only(sympy.Ne(n, 1), sources.OVERLAP)
        variable = Variable(Part(f"tau_{k}"), given, True)
        law = theory.step_law(n, steps.beta.at_degree(degree))
        return Law(law, variable, "limit", *self._grounded(source, steps.beta, ours))

    def mean(self, beta: BetaLike | PerNode | None = None, *, form: Form = "product") -> Formula:
        """Give the leading term of the mean transition time along the path (Thm 3.3).

        Over the slowest steps, it is Σ (γ_U r)^(β(d−1))/(n_k·θ), r·Σ f′_k or γ_U r/δ, and without
        ``beta`` the formula has all three. In the critical case the paper has γ_U^(k) where it
        needs γ_U^(k−1). There ``form="recursive"`` keeps the sum, in place of the shorter
        (γ_U − γ_U^(N))·r/δ.

        Examples
        --------
        >>> Signature([(2, 2), (1, 1), (2, 1), (1, 1)]).mean("subcritical")
        3*B*(gamma_U*r)**beta/4
        """
        if _is_recursive(form) and self.d_star not in (0, 1):
            if beta is None:
                raise ValueError("form='recursive' is for one regime: use mean('critical', ...).")
            steps = self._target.first(len(self._pairs), beta)
            if steps.beta.regime == Regime.CRITICAL:
                return self._wait.as_mean(self._wait.at(steps.beta), steps.total())
        return self._wait.mean(beta)

    def _of_step(
        self,
        k: int,
        beta: BetaLike,
        quantity: Quantity,
        value: Callable[[FirstSteps], tuple[Where, Provenance]],
        first: int = 1,
    ) -> Formula:
        steps = self._target.first(k, beta, first)
        where, source = value(steps)
        source += self._target.twins_in(
            lambda other: Formula(value(other.first(k, beta, first))[0], None, ())
        )
        return Formula(where, quantity, *self._grounded(source, steps.beta))

    def _grounded(
        self, source: Provenance, beta: Beta, ours: bool = False
    ) -> tuple[Provenance, Setting]:
        """The grounds and the setting of a result on one step."""
        source += sources.small_degree(self.d_star) + self._target.remarks
        if beta.activation:
            source = sources.STEP_OF_ACTIVATION + source
        return source, self._wait.setting(self._wait.at(beta), beta.setting(), ours)


class Signature(Stepped):
    """The degree d_k and the number of choices n_k of each step of a path.

    All formulas along a path follow from these. Two signatures are equal if their steps are. One
    that comes from a graph also knows whether twins changed its steps, which a status may say.

    Parameters
    ----------
    steps
        The pairs (d_k, n_k). Either may be a sympy expression for a whole number of at least 1,
        as long as it is clear which degrees are the largest.

    Raises
    ------
    ValueError
        If there is no step, or a number is not whole, or an n_k is below 1.

    Examples
    --------
    >>> s = Signature([(2, 2), (1, 1), (2, 1), (1, 1)])
    >>> s.d_star, s.multiplicity, s.mean("subcritical")
    (2, 2, 3*B*(gamma_U*r)**beta/4)
    """

    def __init__(self, steps: Iterable[Sequence[int | Expr]]) -> None:
        try:
            pairs = [(d, n) for d, n in steps]
        except (TypeError, ValueError):
            raise ValueError("A signature is a list of pairs (d_k, n_k), as in [(2, 1)].") from None
        if not pairs:
            raise ValueError("A signature needs at least one step, as in [(2, 1)].")
        numbered = enumerate(pairs, 1)
        checked = tuple((size(d, f"d_{k}", 0), size(n, f"n_{k}", 1)) for k, (d, n) in numbered)
        super().__init__(Steps(checked))
        self.d_star  # noqa: B018 (refuses degrees that cannot be compared)

    def __iter__(self) -> Iterator[Pair]:
        return iter(self._pairs)

    def __len__(self) -> int:
        return len(self._pairs)

    def __eq__(self, other: object) -> bool:
        return self._pairs == other._pairs if isinstance(other, Signature) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._pairs)

    def __repr__(self) -> str:
        return f"Signature({list(self._pairs)})"

    def __str__(self) -> str:
        return " ".join(f"({d},{n})" for d, n in self._pairs)


def signature_of(pairs: Iterable[Sequence[int | Expr]], origin: Origin) -> Signature:
    """A signature that comes from a graph."""
    signature = Signature.__new__(Signature)
    Stepped.__init__(signature, Steps(tuple((d, n) for d, n in pairs), origin))
    return signature


def prefactor(d: int | Expr, regime: BetaLike) -> Formula:
    """Give the prefactor F in the mean time of one fork (Thm 1.2).

    With θ = d·B^−(d−1), it is 1/θ, 1/(θ + c − ρ_U) or 1/(c − ρ_U) in the three regimes.

    Parameters
    ----------
    d
        The degree of the fork: a whole number or a sympy symbol.
    regime
        The name of a regime or, if ``d`` is a number, a value of β.

    Raises
    ------
    ValueError
        If d < 1, or if d = 1 and the regime is not subcritical.

    Examples
    --------
    >>> prefactor(3, "subcritical"), prefactor(2, "critical")
    (B**2/3, 1/(2/B + c - rho_U))
    """
    degree = size(d, "d", 1)
    setting = Setting((is_count(sympy.S(degree)),))
    beta = Beta.read(regime, degree, setting)
    if beta.activation:
        raise NoFormula(
            "The prefactors are those of a power B*Q**beta. For another rate, take the mean of "
            "st.families.complete(d, 1)."
        )
    source = because("published", "{}.", sources.ONE_FORK) + sources.small_degree(degree)
    where = Where(transition.prefactor(degree, beta.regime, beta.factor))
    return Formula(where, named(_PREFACTORS[beta.regime]), source, setting + beta.setting() + LIMIT)


def size(n: int | Expr, name: str, least: int) -> int | Expr:
    """A user's whole number, or an expression for one."""
    if not (isinstance(n, Expr) and n.free_symbols):
        return whole(n, name, least)
    if taken := sorted(s.name for s in n.free_symbols if s.name in MODEL):
        raise ValueError(f"{name} uses {taken[0]}, a parameter of the model. Take another symbol.")
    return expression(n, name)


def _is_recursive(form: Form) -> bool:
    if form not in get_args(Form):
        raise ValueError(f"form is 'product' or 'recursive', not {form!r}.")
    return form == "recursive"
