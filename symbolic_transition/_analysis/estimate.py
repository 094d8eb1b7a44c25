"""Estimates from sampled paths, for graphs whose exact law is out of reach."""

from __future__ import annotations

import bisect
import math
import random
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

import sympy

from .._base.aliases import BetaLike, Data, NumberLike, SeedLike
from .._base.numbers import rational
from .._base.options import checked_seed, whole
from .._base.output import progress_bar
from .._formula.formula import Formula
from .._formula.where import Where
from .._greedy.step import Forks, below, random_run
from .._theory import transition as theory
from .._theory.clocks import Clock
from .._theory.regime import Beta


@dataclass(frozen=True)
class Estimate:
    """The quantity is about (``value`` ± ``standard_error``) times the exact ``factor``.

    The factor holds the symbols that have no value, and is 1 if there are none.
    """

    value: float
    standard_error: float
    factor: sympy.Expr = sympy.S.One

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """The normal confidence interval for ``value``."""
        if not 0 < level < 1:
            raise ValueError(f"level must lie between 0 and 1, such as 0.95; not {level}.")
        half = statistics.NormalDist().inv_cdf((1 + level) / 2) * self.standard_error
        return self.value - half, self.value + half

    def __str__(self) -> str:
        text = f"{self.value:.6g} ± {self.standard_error:.2g}"
        return text if self.factor == 1 else f"({text}) * {self.factor}"

    def __repr__(self) -> str:
        return f"<Estimate {self}>"


class ClockEstimate(Estimate):
    """An estimate of E[S], with the means and laws that follow from the same sampled paths."""

    def __init__(
        self, d_star: int, rates: list[list[int]], draws: list[float], merge: bool
    ) -> None:
        means = [math.fsum(1 / n for n in path) for path in rates]
        average = _average(means)
        super().__init__(average.value, average.standard_error)
        self._d_star, self._rates, self._draws, self._means = d_star, rates, draws, means
        self._merge = merge

    @property
    def samples(self) -> int:
        """The number of paths."""
        return len(self._rates)

    @property
    def notes(self) -> tuple[str, ...]:
        """How the estimate was made, and what it may miss."""
        notes = [f"Estimated from {self.samples:,} sampled paths; ± is one standard error."]
        if self.standard_error == 0:
            notes.append("All sampled paths gave one value. Rarer paths may give another.")
        if not self._merge:
            notes.append("Twins are counted as printed, which is wrong where it changes a value.")
        return tuple(notes)

    def mean(self, beta: BetaLike, **values: NumberLike) -> Estimate:
        """The leading term of E[T]. The critical regime needs values for B, c and rho_U."""
        factor, s = self._in_theory(beta, values)
        found = Estimate(1.0, 0.0) if s is None else _average(self._waits(s))
        if factor.free_symbols:
            return Estimate(found.value, found.standard_error, factor.expr)
        return Estimate(found.value * float(factor), found.standard_error * float(factor))

    def law(self, beta: BetaLike, **values: NumberLike) -> EstimatedLaw:
        """The law of T/E[T]. The critical one is a conjecture, and needs B, c and rho_U."""
        _, s = self._in_theory(beta, values)
        if self._d_star == 0:
            raise ValueError(
                "With d* = 0 the mean is 0, so there is no law on the scale of the mean."
            )
        if s is None:
            return EstimatedLaw([1.0], [1.0], conjectured=False)
        draws = [-math.expm1(-s * draw) / s if s else draw for draw in self._draws]
        return EstimatedLaw(draws, self._waits(s), conjectured=s > 0)

    def _in_theory(self, beta: BetaLike, values: Data) -> tuple[Formula, float | None]:
        """The mean as a factor times W(s); ``None`` for s if it does not depend on the clock."""
        known = Beta.read(beta, self._d_star)
        where = theory.mean(_Unknown, known)

        def formula(body: sympy.Expr) -> Formula:
            return Formula(Where(body, where.parts), None, (), known.setting()).subs(values)

        if not where.body.has(_W):
            return formula(where.body), None
        (wait,) = where.body.atoms(_W)
        s = formula(wait.args[0])
        if names := sorted(symbol.name for symbol in s.free_symbols):
            raise ValueError(
                f"An estimate in the critical regime needs values for {', '.join(names)}."
            )
        return formula(where.body / wait), float(s)

    def _waits(self, s: float) -> list[float]:
        """W(s) along each path."""
        logs = (math.fsum(math.log1p(s / n) for n in path) for path in self._rates)
        return [-math.expm1(-log) / s for log in logs] if s else self._means


_W = sympy.Function("W")


class _Unknown(Clock):
    """A clock of which only W(s) = (1 − E[e^(−sS)])/s can be sampled. W(0) is E[S]."""

    mean = _W(0)

    def laplace(self, s: sympy.Expr) -> sympy.Expr:
        return 1 - s * _W(s)


class EstimatedLaw:
    """A law on the scale of its mean, from one draw and one exact mean for each sampled path."""

    def __init__(self, draws: Sequence[float], means: Sequence[float], conjectured: bool) -> None:
        scale = statistics.fmean(means)
        self._draws = [draw / scale for draw in draws]
        self._errors = [mean / scale - 1 for mean in means]
        self._sorted = sorted(self._draws)
        #: Whether the limit that is estimated is itself not proved.
        self.conjectured = conjectured

    def cdf(self, at: NumberLike) -> Estimate:
        """P(X ≤ at). Its standard error includes that of the estimated mean."""
        x, n = float(rational(at, "x")), len(self._draws)
        count = bisect.bisect_right(self._sorted, x)
        if n == 1 or x <= 0:
            return Estimate(count / n, 0.0)
        reach = round(n**0.6)
        low, high = max(0, count - reach), min(n - 1, count + reach)
        span = self._sorted[high] - self._sorted[low]
        density = (high - low) / n / span if 0 < count < n and span else 0.0
        pairs = zip(self._draws, self._errors, strict=True)
        error = _average([(draw <= x) + x * density * off for draw, off in pairs]).standard_error
        return Estimate(count / n, math.hypot(error, 1.5 / n))  # an unseen tail is not certain

    def sf(self, at: NumberLike) -> Estimate:
        """P(X > at)."""
        below_it = self.cdf(at)
        return Estimate(1 - below_it.value, below_it.standard_error)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, EstimatedLaw) and vars(self) == vars(other)

    def __repr__(self) -> str:
        return f"<EstimatedLaw of T/E[T]{', conjectured' if self.conjectured else ''}>"


def estimate(
    forks: Forks,
    d_star: int,
    merge: bool,
    samples: int,
    seed: SeedLike | None,
    progress: bool | None,
) -> ClockEstimate:
    """Sample paths. Each gives its exact mean of S, Σ 1/n_k, and one draw of S."""
    samples = whole(samples, "samples", 2)
    rng = random.Random(checked_seed(seed))
    core = below(forks, d_star)
    rates = []
    with progress_bar("Sampling", samples, " paths", progress) as bar:
        for _ in range(samples):
            rates.append([s.choices for s in random_run(core, merge, rng) if s.degree == d_star])
            bar.update()
    draws = [math.fsum(map(rng.expovariate, path)) for path in rates]
    return ClockEstimate(d_star, rates, draws, merge)


def _average(values: Sequence[float]) -> Estimate:
    return Estimate(statistics.mean(values), statistics.stdev(values) / math.sqrt(len(values)))
