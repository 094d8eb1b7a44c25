"""From formulas to numbers: lambdify, limits, integrals, large sizes, and scipy's names."""

import math
import os
import random
import signal
import subprocess
import sys
from functools import partial
from pathlib import Path
from traceback import extract_tb

import flint
import mpmath
import numpy as np
import pytest
import sympy
from sympy import Integral, Rational, Sum, exp, lambdify, limit, log, oo

import symbolic_transition as st
from symbolic_transition import families as F
from symbolic_transition.symbols import B, Q, beta, c, d, gamma_U, k, m, n, r, rho_U, x

y = sympy.Symbol("y")
example = st.analyze(st.graphs.paper_example())
forks = st.analyze(st.graphs.disjoint_forks(60))
two_scales = F.union(F.copies(F.ring(n), k), F.copies(F.line(m), k))


def test_lambdify_gives_the_values_of_a_derivation():
    mean = F.disjoint_forks(n).mean("1/2").subs(B=1, gamma_U=1, r=100)
    for form in mean, mean.expr:
        assert lambdify(n, form)(7) == pytest.approx(5 * 363 / 140, rel=1e-14)
    critical = F.disjoint_forks(n).mean(1).subs(B=2, gamma_U=1, r=1, c=2, rho_U=1)
    assert lambdify(n, critical)(7) == lambdify(n, critical.expr)(7) == 7 / 8
    power = example.mean("0.999").subs(gamma_U=1, r=360)
    assert lambdify(B, power)(1) == pytest.approx(0.75 * 360**0.999, rel=1e-14)
    scale = sum(1 / j for j in range(1, 61))
    z, density = math.exp(-scale / 10), lambdify(x, forks.law("subcritical").pdf())
    expected = [0, 60 * scale * z * (1 - z) ** 59]
    assert density(np.array([-1, 0.1])).tolist() == pytest.approx(expected, rel=1e-12, abs=0)
    doubled = lambdify(x, 2 * forks.law("subcritical").pdf())  # which is plain sympy
    assert doubled(0.1) == pytest.approx(2 * expected[1], rel=1e-12, abs=0)
    with mpmath.workdps(40):
        found = lambdify(x, example.clock.cdf(), "mpmath")(mpmath.mpf(1) / 3)
        assert abs(found - (1 - mpmath.exp(-mpmath.mpf(1) / 3)) ** 2) < 1e-38


KINDS = [
    example.mean,
    lambda: example.path(["v2", "v1", "v4", "v3"]).mean(1, form="recursive"),
    lambda: example.law("critical").pdf(),
    lambda: example.law(2).cdf(),
    lambda: example.crossover("0.95").mean(),
    lambda: example.crossover(log(1 + Q)).sf(),
    lambda: forks.clock.cdf(),
    lambda: st.Signature([(2, m), (2, n)]).clock.pdf(),
    lambda: F.star(n).law("subcritical").pdf(),
    lambda: F.stages(k).clock.cdf(),
    lambda: F.even_grid(2 * n).mean("critical"),
    lambda: F.subsets(n + 2, 2).count_paths(),
    lambda: two_scales.clock.variance(),
    lambda: F.disjoint_forks(sympy.Symbol("j", integer=True)).mean("critical"),
]


@pytest.mark.parametrize("seed", range(len(KINDS)))
def test_lambdify_agrees_with_evaluate(seed):
    rng, formula = random.Random(seed), KINDS[seed]()
    symbols = sorted(formula.free_symbols, key=str)
    ranges = {x: (-0.5, 3), rho_U: (0.1, 0.9), c: (1, 2), r: (5, 50)}
    for modules in None, "numpy", "math", "mpmath":
        point = [
            rng.randint(3, 6) if s.is_integer else rng.uniform(*ranges.get(s, (0.5, 2)))
            for s in symbols
        ]
        expected = formula.evaluate(**{s.name: v for s, v in zip(symbols, point, strict=True)})
        code = lambdify(symbols, formula, modules, dummify=rng.random() < 0.5)
        assert float(code(*point)) == pytest.approx(expected, rel=1e-14, abs=0)


def test_a_limit_is_that_of_the_right_case_or_none():
    strip = st.formula(sympy.Piecewise((1, sympy.Eq(n % 2, 0)), (1 / n, True)))
    for ask in (
        lambda: limit(example.mean() / r, r, oo),
        lambda: limit(example.mean().expr, B, 0),
        lambda: limit(example.mean(), beta, 1, "-"),
        lambda: limit(strip, n, oo),
        lambda: limit(example.crossover("1/2").mean() / sympy.sqrt(r), r, oo),
    ):
        with pytest.raises(NotImplementedError, match="cannot be trusted"):
            ask()
    assert limit(example.mean(), beta, oo) == gamma_U * r / (c - rho_U)
    assert limit(example.mean(), beta, 0) == 3 * B / 4
    assert [limit(example.law(2).sf(), x, 1, side) for side in "-+"] == [1, 0]


def test_our_integrals_hold_at_any_scale():
    pairs = F.copies(F.union(F.ring(n), F.line(m)), k).clock.mean()
    assert pairs.evaluate(n=1000, m=2000, k=2) == pytest.approx(0.00165, rel=1e-15)
    for size, count in (10**6, 3), (10**9, 10**9):
        expected = float(mpmath.harmonic(2 * count) / size)  # the largest of 2k exponentials
        found = two_scales.clock.mean().evaluate(n=size, m=size, k=count)
        assert found == pytest.approx(expected, rel=1e-14, abs=0)
    with mpmath.workdps(30):  # the larger of two gamma variables
        expected = float(500 + mpmath.gamma(500.5) / mpmath.gamma(500) / mpmath.sqrt(mpmath.pi))
    assert F.copies(F.stages(k), m).clock.mean().evaluate(k=500, m=2) == pytest.approx(expected)


def test_an_integral_with_a_singular_end():
    law = st.analyze({"v": [1, 2]}).crossover(sympy.sqrt(Q) * (1 + Q))
    (mass,) = law.subs(gamma_U=1, c=1, rho_U="2/7", r=9).atoms.values()
    assert float(mass) == pytest.approx(math.exp(-2 * 7 / 5 * 2 * math.atan(3)), rel=1e-13)


@pytest.mark.parametrize(
    ("expr", "expected"),
    [
        (Integral(exp(-((y - 1000) ** 2)), (y, 0, oo)), math.sqrt(math.pi)),
        (Integral(exp(-y) + exp(-((y - 10**6) ** 2)), (y, 0, oo)), 1 + math.sqrt(math.pi)),
        (Integral(exp(-(10**9) * y), (y, 0, oo)), 1e-9),
        (Integral(1 + exp(-((10**4 * y - 3333) ** 2)), (y, 0, 1)), 1 + math.sqrt(math.pi) / 1e4),
        (Integral(log(1 - y), (y, 0, 1)), -1),
        (Sum(1 + exp(-((y - 12345) ** 2)), (y, 1, 10**5)), 1e5 + 1.772637204826652),
    ],
)
def test_a_users_peak_is_found(expr, expected):
    assert st.formula(expr).evaluate() == pytest.approx(expected, rel=1e-14, abs=0)


def test_what_has_no_bound_is_refused():
    for integrand in 1 / (1 + y), exp(-((y - 10**400) ** 2)):
        with pytest.raises(ValueError, match="converge"):
            st.formula(Integral(integrand, (y, 0, oo))).evaluate()


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer")
def test_ctrl_c_stops_an_integral():
    before = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.2)
    try:
        with pytest.raises(KeyboardInterrupt):
            st.formula(Integral(sympy.sin(y**3), (y, 0, 1000))).evaluate()
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)


def test_no_result_depends_on_the_precision_of_a_library():
    with flint.ctx.workprec(10), mpmath.workprec(10):
        quantile, mean = (
            example.clock.quantile(0.3),
            two_scales.clock.mean().evaluate(n=3, m=3, k=70),
        )
        unequal = st.formula(sympy.sqrt(B + Rational(1, 10**30))) != sympy.sqrt(B)
        assert flint.ctx.prec == mpmath.mp.prec == 10
    assert quantile == pytest.approx(-math.log(1 - math.sqrt(0.3)), rel=1e-15) and unequal
    assert mean == pytest.approx(float(mpmath.harmonic(140)) / 3, rel=1e-15)


def test_a_high_rate_costs_nothing():
    assert F.hypercube(70).clock.sf() == exp(-(2**69) * x)
    rate = 10**9
    tail = (rate * exp(-3 * x) - 3 * exp(-rate * x)) / (rate - 3)
    assert st.Signature([(2, rate), (2, 3)]).clock.sf() == tail


def ask_large_families(seed):
    """Random families and compositions, with their sizes given early or late."""
    rng = random.Random(seed)
    simple = [F.ring, F.line, F.hypercube, F.ladder, F.cyclic_ladder, F.disjoint_forks, F.star]
    simple += [F.stages, F.even_grid, lambda n: F.torus(n, n), lambda n: F.odd_grid(n + 1, 3)]
    simple += [partial(make, d=2) for make in (F.subsets, F.sunflower, F.regular)]
    simple += [partial(F.complete, 2)]
    rules = [lambda a, b, n: a, lambda a, b, n: F.copies(a, n), lambda a, b, n: F.blow_up(a, 2)]
    rules += [lambda a, b, n: F.union(a, b), lambda a, b, n: F.series(a, b)]
    questions = [lambda f: f.clock.mean(), lambda f: f.clock.sf(1), lambda f: f.count_paths()]
    questions += [lambda f: f.mean("critical"), lambda f: f.law("subcritical").pdf(1)]
    answers = 0
    for make in simple * 2:
        size = rng.choice([1000, 10**6, 10**9])
        given = rng.choice([n, size])
        try:
            family = rng.choice(rules)(make(given), rng.choice(simple)(given), given)
            formula = rng.choice(questions)(family).subs({n: size} if given is n else {})
            assert formula.evaluate(B=1, c=2, rho_U=1, gamma_U=1, r=10) >= 0 and repr(formula)
            answers += 1
        except ValueError as error:
            assert Path(st.__file__).parent in Path(extract_tb(error.__traceback__)[-1][0]).parents
    assert answers > len(simple)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on memory")
def test_large_families_answer_or_refuse_under_a_cap_on_memory():
    program = (
        "import resource; resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))\n"
        "from symbolic_transition._formula import numeric; numeric._MOST_WORK = 100_000\n"
        "from test_numbers import ask_large_families; ask_large_families(0)"
    )
    one_thread = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    subprocess.run(
        [sys.executable, "-c", program], cwd=Path(__file__).parent, env=one_thread, check=True
    )


def test_sizes_can_swap_their_names():
    mean = F.ring(n, d).clock.mean()
    assert mean.subs(n=m, d=n).subs(m=5, n=3) == Rational(1, 5)
    assert mean.subs(n=d, d=n).subs(d=5).subs(n=3) == Rational(1, 5)
    assert mean.subs(d=2, n=n + 1).evaluate(n=3) == 0.25
    assert "It needs m > n." in mean.subs(n=m, d=n).assumptions
    with pytest.raises(ValueError, match="n > d"):
        mean.subs(n=m, d=n).subs(m=3, n=5)


def test_a_law_has_scipys_names():
    from scipy.stats import gamma

    law, theirs = F.stages(3).clock, gamma(3)
    levels = [-0.1, 0, 0.3, 1, 1.1, math.nan]
    np.testing.assert_allclose(law.ppf(levels), theirs.ppf(levels), rtol=1e-13)
    assert law.ppf(0.3) == law.quantile(0.3) and law.std() == sympy.sqrt(3)
    assert F.stages(k).clock.std() == sympy.sqrt(k) and "Var" in law.std().statement()
    assert isinstance(law.rvs(), float) and law.rvs(random_state=1) == law.rvs(1, 1)[0]
    draws = law.rvs(size=(40, 50), random_state=np.random.RandomState(0))
    assert draws.shape == (40, 50) and abs(draws.mean() - 3) < 4 * math.sqrt(3 / 2000)
    with pytest.raises(st.NoFormula, match="Laplace"):
        example.law("critical").laplace(1)
