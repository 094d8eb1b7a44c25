"""Estimates from sampled paths, for graphs whose exact law is out of reach."""

from __future__ import annotations

import math
import statistics
from dataclasses import dataclass, field, replace

import sympy

from .._base.aliases import Array, BetaLike, Data, NumberLike, SeedLike
from .._base.errors import NoFormula
from .._base.numbers import rational
from .._base.options import checked_seed, checked_workers, whole
from .._formula.formula import Formula
from .._formula.provenance import in_force
from .._formula.where import Where
from .._model.hypotheses import LIMIT
from .._model.regime import Beta
from .._theory import transition as theory
from .._theory.clocks import Clock
from .engine import Engine

_SAMPLES = 1000  # by default, and at least for a law that follows from a given error
_ROUNDING = 1e-12  # values this close together are one value
_W = sympy.Function("W")


@dataclass(frozen=True)
class Estimate:
    """A quantity that is about (``value`` ± ``standard_error``) times the exact ``factor``.

    Attributes
    ----------
    value : float
        The estimate.
    standard_error : float
        One standard error of the value.
    factor : sympy.Expr
        It holds the symbols that have no value, and is 1 if there are none.
    notes : tuple of str
        How it was made, and what it takes for granted. They play no part in equality.

    Examples
    --------
    >>> import symbolic_transition as st
    >>> found = st.analyze(st.graphs.grid(8)).estimate(seed=0).mean("subcritical")
    >>> round(found.value, 1), found.factor
    (1.1, B*(gamma_U*r)**beta/2)
    """

    value: float
    standard_error: float
    factor: sympy.Expr = sympy.S.One
    notes: tuple[str, ...] = field(default=(), compare=False, kw_only=True)

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """Give the normal interval that holds the true value with the chance ``level``.

        Examples
        --------
        >>> [round(end, 2) for end in Estimate(10, 1).interval()]
        [8.04, 11.96]
        """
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
    """An estimate of E[S], with the means and laws that follow from the same seed.

    It is the result of :meth:`Analysis.estimate`, and has the members of an :class:`Estimate`.
    """

    def __init__(
        self,
        engine: Engine,
        node: int | None,
        samples: int | None = None,
        seed: SeedLike | None = None,
        error: float | None = None,
        workers: int | None = None,
    ) -> None:
        if samples is not None and error is not None:
            raise ValueError("Give either samples or error, not both.")
        count = _SAMPLES if samples is None else whole(samples, "samples", 2)
        seed = checked_seed(seed)
        checked_workers(workers)
        self._options: Data = {"seed": seed, "progress": engine.progress, "workers": workers}
        self._sampler = engine.sampler(node)
        if error is None:
            values = self._sampler.values(0, count, **self._options)
        else:
            values = self._sampler.until(float(rational(error, "error")), **self._options)
        self._samples, self._paths, self._merge = len(values), max(count, len(values)), engine.merge
        self._silence = tuple(ground.note for ground in in_force(engine.silence, {}))
        found = _average(values)
        super().__init__(found.value, found.standard_error, notes=self._notes(found))

    @property
    def samples(self) -> int:
        """The number of independent samples. Each is a path, which may branch towards its end."""
        return self._samples

    def _notes(self, found: Estimate) -> tuple[str, ...]:
        notes = [f"Estimated from {self.samples:,} sampled paths; ± is one standard error."]
        if found.standard_error == 0:
            notes.append("All sampled paths gave one value. Rarer paths may give another.")
        if not self._merge:
            notes.append("Twins are counted as in the paper, which is wrong where it matters.")
        return (*notes, *self._silence)

    def mean(self, beta: BetaLike, **values: NumberLike) -> Estimate:
        """Estimate the leading term of E[T] at an exponent, a regime or an activation function.

        ``values`` are for its parameters, of which the critical regime needs B, c and rho_U.

        Examples
        --------
        >>> import symbolic_transition as st
        >>> found = st.analyze(st.graphs.grid(8)).estimate(seed=0)
        >>> found.mean("critical", B=1, c=1, rho_U="1/2", gamma_U=1).factor
        r/2
        """
        factor, s = self._in_theory(beta, values)
        found = Estimate(1.0, 0.0) if s is None else self
        if s:
            found = _average(self._sampler.values(s, self._samples, **self._options))
        notes = self._silence if s is None else self._notes(found)
        scale, rest = (1.0, factor.expr) if factor.free_symbols else (float(factor), sympy.S.One)
        return Estimate(found.value * scale, found.standard_error * scale, rest, notes=notes)

    def law(self, beta: BetaLike, **values: NumberLike) -> EstimatedLaw:
        """Estimate the limit law of T/E[T], with the arguments of :meth:`mean`."""
        import numpy as np

        _, s = self._in_theory(beta, values)
        if self._sampler.degree == 0:
            raise NoFormula(theory.NO_SCALE)
        if s is None:
            return EstimatedLaw(np.ones(1), np.ones(1), False, self._silence)
        draws, means = self._sampler.draws(s, self._paths, **self._options)
        times = -np.expm1(-s * draws) / s if s else draws
        return EstimatedLaw(times, means, s > 0 and not self._merge, self._silence)

    def _in_theory(self, beta: BetaLike, values: Data) -> tuple[Formula, float | None]:
        """The mean as a factor times W(s); ``None`` for s if it does not depend on the clock."""
        known = Beta.read(beta, self._sampler.degree)
        where = theory.for_equal_nodes(known).mean(_Unknown())

        def formula(body: sympy.Expr) -> Formula:
            return Formula(Where(body, where.parts), None, (), known.setting() + LIMIT).subs(values)

        if not where.body.has(_W):
            return formula(where.body), None
        (wait,) = where.body.atoms(_W)
        s = formula(wait.args[0])
        if names := sorted(symbol.name for symbol in s.free_symbols):
            raise ValueError(
                f"An estimate in the critical regime needs values for {', '.join(names)}."
            )
        return formula(where.body / wait), float(s)


class _Unknown(Clock):
    """A clock of which only W(s) = (1 − E[e^(−sS)])/s can be sampled. W(0) is E[S]."""

    @property
    def mean(self) -> sympy.Expr:
        return _W(0)

    def laplace(self, s: sympy.Expr) -> sympy.Expr:
        return 1 - s * _W(s)


class EstimatedLaw:
    """A law on the scale of its mean, from one draw and one exact mean for each sampled path.

    It is the result of :meth:`ClockEstimate.law`.

    Attributes
    ----------
    conjectured : bool
        Whether the limit that is estimated is itself not proved, as with ``counting="nodes"``.

    Examples
    --------
    One fork has an exponential law, so P(X > 1) = 1/e:

    >>> import symbolic_transition as st
    >>> tail = st.analyze({"v": ["a", "b"]}).estimate(seed=0).law("subcritical").sf(1)
    >>> abs(tail.value - 0.368) < 3 * tail.standard_error
    True
    """

    def __init__(self, draws: Array, means: Array, conjectured: bool, notes: tuple[str, ...]):
        order = draws.argsort()
        self._draws, self._errors = draws[order] / means.mean(), means[order] / means.mean() - 1
        self.conjectured, self._notes = conjectured, notes

    def cdf(self, at: NumberLike) -> Estimate:
        """Estimate P(X ≤ at). The standard error includes that of the estimated mean."""
        x, n = float(rational(at, "x")), len(self._draws)
        count = int(self._draws.searchsorted(x, "right"))
        if n == 1 or x <= 0:
            return Estimate(count / n, 0.0, notes=self._notes)
        reach = round(n**0.6)
        low, high = max(0, count - reach), min(n - 1, count + reach)
        span = self._draws[high] - self._draws[low]
        density = (high - low) / n / span if 0 < count < n and span else 0.0
        error = _average((self._draws <= x) + x * density * self._errors).standard_error
        error = math.hypot(error, 1.5 / n)  # an unseen tail is not certain
        return Estimate(count / n, error, notes=self._notes)

    def sf(self, at: NumberLike) -> Estimate:
        """Estimate P(X > at), which has the standard error of :meth:`cdf`."""
        below = self.cdf(at)
        return replace(below, value=1 - below.value)

    def _key(self) -> tuple[object, ...]:
        return self._draws.tobytes(), self._errors.tobytes(), self.conjectured

    def __eq__(self, other: object) -> bool:
        return isinstance(other, EstimatedLaw) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        return f"<EstimatedLaw of T/E[T]{', conjectured' if self.conjectured else ''}>"


def _average(values: Array) -> Estimate:
    mean, spread = float(values.mean()), float(values.std(ddof=1))
    if spread <= _ROUNDING * abs(mean):
        return Estimate(float(values[0]), 0.0)
    return Estimate(mean, spread / math.sqrt(len(values)))
