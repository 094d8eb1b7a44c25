"""A sequence of (d_k, n_k), and every formula of the paper that follows from it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import sympy

from .. import symbols
from .._base.aliases import BetaLike, Form
from .._base.numbers import MODEL, expression
from .._base.options import whole
from .._formula.content import Content
from .._formula.formula import Formula
from .._formula.laws import Critical, Law, PointMass, Scaled
from .._formula.parts import DELTA, QUEUE, theta
from .._formula.provenance import Provenance, twins
from .._formula.regime import Beta, Regime
from .._formula.setting import Setting
from .clock import Clock
from .steps import Steps, f_prime_part
from .transition import CRITICAL_MEAN, Transition

Pair = tuple[int, Any]

_QUEUES = Provenance.of(
    "published", "Thm 4.7: the mean queue of a node of U that is still in the graph."
)


class Signature:
    """The degree d_k and the number of choices n_k of each step. Steps count from 1.

    An n_k may be a sympy symbol, except for laws. ``beta`` is a number, a string such as
    ``"1/3"``, or the name of the regime of d*; each step is classed by its own degree. Below,
    θ = d·B^−(d−1) and δ = c − ρ_U. What is not defined raises ``ValueError``.

    >>> s = Signature([(2, 2), (1, 1), (2, 1), (1, 1)])
    >>> s.d_star, s.multiplicity, s.mean("subcritical")
    (2, 2, 3*B*(gamma_U*r)**beta/4)
    >>> s.f_prime(1)
    gamma_U/(4/B + c - rho_U)
    """

    # A path's signature knows how it was counted, and what the other count gives.
    _counting = "forks"
    _rivals: Callable[[], list[Signature] | None] | None = None  # None if too costly to list
    _remarks = Provenance.of("published")

    def __init__(self, steps: Iterable[tuple[Any, Any]]) -> None:
        try:
            pairs = [(d, n) for d, n in steps]
        except (TypeError, ValueError):
            raise ValueError("A signature is a list of pairs (d_k, n_k), as in [(2, 1)].") from None
        if not pairs:
            raise ValueError("A signature needs at least one step, as in [(2, 1)].")
        self._pairs = tuple(
            (whole(d, f"d_{k}", 0), _choices(n, f"n_{k}")) for k, (d, n) in enumerate(pairs, 1)
        )

    @property
    def degrees(self) -> tuple[int, ...]:
        """The d_k."""
        return tuple(d for d, _ in self._pairs)

    @property
    def choices(self) -> tuple[Any, ...]:
        """The n_k."""
        return tuple(n for _, n in self._pairs)

    @cached_property
    def d_star(self) -> int:
        """The largest d_k (Def 2.8)."""
        return max(self.degrees)

    @property
    def multiplicity(self) -> int:
        """The number of steps of degree d* (Def 3.4)."""
        return self.degrees.count(self.d_star)

    def f(self, k: int, beta: BetaLike) -> Formula:
        """f_k of Prop 4.3: 1/n_k for a subcritical step, (θ + δ)/(n_k·θ + δ) for a critical one."""
        source = Provenance.of("published", "Prop 4.3.")
        return self._of_step(k, beta, f"<f>_{{{k}}}", lambda steps: (steps.f(), source))

    def f_prime(self, k: int, beta: BetaLike = "critical", *, form: Form = "product") -> Formula:
        """f′_k, the coefficient of r^min(1, p) in the mean time of step k, with p = β(d_k − 1).

        For a critical step it is γ_U^(k−1)/(n_k·θ + δ) (Thm 4.7). For a subcritical one it is
        γ_U^p/(n_k·θ_{d_k})·∏ n_i·θ/(n_i·θ + p·δ), over earlier critical steps; there the print
        lacks the power p. ``form="recursive"`` gives the paper's recursion.
        """
        recursive = _is_recursive(form)
        left = f"<f>'_{{{k}}}"
        return self._of_step(k, beta, left, lambda steps: steps.time(symbols.gamma_U, recursive))

    def gamma(self, k: int, beta: BetaLike = "critical", *, form: Form = "product") -> Formula:
        """γ_U^(k) = γ_U·∏ n_i·θ/(n_i·θ + δ), over the critical steps up to k (Thm 4.7).

        It is γ_U for k = 0, and 0 after a supercritical step. ``form="recursive"`` gives the
        paper's γ_U − δ·Σ f′_i, which past three steps is written γ_U^(k−1) − δ·f′_k.
        """
        recursive = _is_recursive(form)
        left = f"<gamma_U>^{{({k})}}"
        return self._of_step(k, beta, left, lambda s: (s.gamma(recursive), _QUEUES), first=0)

    def queue(self, k: int, beta: BetaLike) -> Formula:
        """The mean queue γ_U^(k)·r of a remaining node of U after step k, to order r (Thm 4.7)."""

        def value(steps: Steps) -> tuple[Any, Provenance]:
            return sympy.S.Zero if steps.emptied() else QUEUE * steps.share(), _QUEUES

        left = rf"<E>[<Q>_u^{{{k}}}]"
        return self._of_step(k, beta, left, value, first=0, leading=True)

    def nucleation_mean(self, k: int, beta: BetaLike) -> Formula:
        """The mean time of step k, f′_k·r^min(1, β(d_k − 1)) (Prop 4.3 and Corollary 4.4)."""
        left = rf"<E>[\bar{{<tau>}}_{{{k}}}]"
        mean = self._of_step(k, beta, left, lambda steps: steps.time(QUEUE, False), leading=True)
        if self._pairs[k - 1][0] == 0:
            mean._content = replace(mean._content, leading=False, relation=r"\to")
        return mean

    def nucleation_law(self, k: int, beta: BetaLike) -> Law:
        """The law of the time of step k over its mean, given the queues at its start.

        It is exponential for a subcritical step (Prop 4.6). For a critical one,
        P(X > x) = (1 − Cx)^((1−C)/C) with C = δ/(n_k·θ + δ) (Appendix A).
        """
        steps = self._steps(k, beta, 1)
        regime, (degree, n) = steps.regime(), self._pairs[k - 1]
        if degree == 0:
            raise ValueError(f"Step {k} has degree 0 and takes no time, so it has no scaled law.")
        time = rf"\bar{{<tau>}}_{{{k}}}"
        given, notes = "", []
        if steps.before().critical():
            given = rf" \mid <Q>^{{{k - 1}}}"
            notes.append(
                "The queues before this step are random. This is the law given them, on the "
                "scale of the mean given them."
            )
        variable, setting = rf"{time}/<E>[{time}{given}]", self._setting(steps.beta)
        if regime == Regime.SUPERCRITICAL:
            source = Provenance.of("published", "Thm 1.2 (III).", *notes)
            return PointMass(1, variable, source, setting)
        if regime == Regime.SUBCRITICAL:
            source = Provenance.of("published", "Prop 4.6.", *notes)
            return Scaled(Clock([1]), sympy.S.One, variable, source, setting)
        source = Provenance.of("published", "Appendix A.", *notes) + self._doubts(
            lambda s: s.choices[k - 1]
        )
        return Critical(Clock([1]), n * theta(degree) / DELTA, variable, source, setting)

    def mean(self, beta: BetaLike | None = None, *, form: Form = "product") -> Formula:
        """The mean transition time along the path (Thm 3.3); all three cases without ``beta``.

        Over the steps of degree d*, it is Σ (γ_U r)^(β(d*−1))/(n_k·θ), r·Σ f′_k or γ_U r/δ. In
        the critical case the print has γ_U^(k) for γ_U^(k−1). ``form="recursive"`` keeps that
        sum, where the default is (γ_U − γ_U^(N))·r/δ with the product for γ_U^(N).
        """
        if _is_recursive(form) and self.d_star > 1:
            if beta is None:
                raise ValueError("form='recursive' is for one regime: use mean('critical', ...).")
            steps = self._steps(len(self._pairs), beta, 1)
            if steps.beta.regime == Regime.CRITICAL:
                total = symbols.r * sympy.Add(*(f_prime_part(k) for k, _ in steps.critical()))
                source = CRITICAL_MEAN + self._doubts(lambda s: Counter(s._leading()))
                return self._transition().as_mean(total, source, steps.beta, steps.parts())
        return self._transition().mean(beta)

    def law(self, beta: BetaLike) -> Law:
        """The law of the transition time along the path, over its mean (Thm 3.5).

        Subcritical: the convolution of exponentials of rates n_k·Σ_j 1/n_j, over the steps of
        degree d*. Critical: a conjecture, since the paper leaves it open. Supercritical: the
        point mass at 1.
        """
        return self._transition().law(beta)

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

    def _leading(self) -> list[Any]:
        return [n for d, n in self._pairs if d == self.d_star]

    def _setting(self, beta: Beta) -> Setting:
        return Setting(beta, counts=frozenset(n for n in self.choices if not isinstance(n, int)))

    def _transition(self) -> Transition:
        clock = Clock(self._leading())
        return Transition(
            self.d_star,
            lambda: clock,
            lambda feature: self._doubts(lambda s: feature(Clock(s._leading()))),
            along_path=True,
            one_fork=[pair for pair in self._pairs if pair[0]] == [(self.d_star, 1)],
            remarks=self._remarks,
            counts=self._setting(Beta(0)).counts,
        )

    def _doubts(self, feature: Callable[[Signature], Any]) -> Provenance:
        def matters() -> bool | None:
            if self._rivals is None or 0 not in self.degrees:  # a twin ends up with degree 0
                return False
            rivals = self._rivals()
            return (
                None
                if rivals is None
                else any(r != self and feature(r) != feature(self) for r in rivals)
            )

        return twins(self._counting, matters)

    def _steps(self, k: int, beta: BetaLike, first: int) -> Steps:
        if whole(k, "The step k", first) > len(self._pairs):
            raise ValueError(f"There are {len(self._pairs)} steps, so k = {k} is too large.")
        return Steps(self._pairs[:k], Beta.read(beta, self.d_star))

    def _of_step(
        self,
        k: int,
        beta: BetaLike,
        left: str,
        value: Callable[[Steps], tuple[Any, Provenance]],
        *,
        first: int = 1,
        leading: bool = False,
    ) -> Formula:
        def build(signature: Signature) -> Formula:
            steps = signature._steps(k, beta, first)
            body, source = value(steps)
            content = Content(body, steps.parts(), left=left, leading=leading)
            return Formula(content, source, self._setting(steps.beta))

        formula = build(self)
        formula._provenance += self._doubts(build)
        return formula


def _choices(n: Any, name: str) -> Any:
    if not (isinstance(n, sympy.Expr) and n.free_symbols):
        return whole(n, name, 1)
    if taken := sorted(s.name for s in n.free_symbols if s.name in MODEL):
        raise ValueError(f"{name} uses {taken[0]}, a parameter of the model. Take another symbol.")
    return expression(n, name)


def _is_recursive(form: Form) -> bool:
    if form not in ("product", "recursive"):
        raise ValueError(f"form is 'product' or 'recursive', not {form!r}.")
    return form == "recursive"
