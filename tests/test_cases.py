"""Kinds of silent wrong answer, wrong label and crash, each with its right value."""

import math
import pickle
import random
from concurrent.futures import ThreadPoolExecutor

import flint
import mpmath
import numpy as np
import pytest
import sympy
from scipy import stats
from sympy import Rational, exp, oo

import symbolic_transition as st
from symbolic_transition.symbols import B, c, gamma_U, r, rho_U, x

a = st.analyze(st.graphs.paper_example())
fork = st.analyze(st.graphs.complete(2, 1))
MODEL = {"B": 1, "c": 2, "rho_U": 1}


def forks(m):
    return st.analyze(st.graphs.disjoint_forks(m))


def test_laws_are_equal_as_distributions():
    two, path = forks(2), st.Signature([(2, 2), (2, 1)])
    for regime in "subcritical", "critical", "supercritical":
        laws = {a.law(regime), two.law(regime), path.law(regime)}
        assert len(laws) == 1 and laws != {fork.law("1/2")}
    assert a.clock == two.clock == path.clock != forks(3).clock
    assert fork.law("1/2") == st.analyze(st.graphs.cycle(10)).law("1/3") == fork.clock
    assert a.law(1).subs(MODEL) == a.law(1).subs(B=2, c=1, rho_U="1/2") != a.law(1)
    assert forks(600).clock != forks(601).clock
    assert a.crossover("1/2") == two.crossover("1/2") != two.crossover("1/3")


def test_formulas_are_equal_by_value():
    path = a.sample_path(0)
    assert path.mean(1, form="recursive") == path.mean(1) == a.mean(1) != fork.mean(1)
    assert a.mean() == forks(2).mean() != a.mean("subcritical")
    assert fork.mean(1) == B * gamma_U * r / (2 + B * c - B * rho_U)
    assert fork.clock.cdf(3000) != 1 and fork.clock.cdf(3000) < 1
    assert st.verify(st.graphs.complete(5002, 1))


@pytest.mark.parametrize("rho", ["0.999", "0.99999"])
def test_huge_powers_cancel_and_compare(rho):
    law = a.law(1).subs(B=1, c=1, rho_U=rho)
    assert law.cdf(1) + law.sf(1) == 1
    assert law.sf(1) < 0.5 and 0.39 < law.sf(1)  # the limit is 2e^(−3/2) − e^(−3)  # noqa: SIM300
    assert float(law.sf(1).expr) == pytest.approx(2 * math.exp(-1.5) - math.exp(-3), rel=1e-3)


def test_functions_of_one_law_add_up_in_symbols():
    for law in a.law(1), a.law(1).subs(MODEL), a.law("1/2"):
        assert law.cdf() + law.sf() == 1 and law.cdf() == 1 - law.sf() != law.sf()
    law = a.law(1).subs(MODEL)
    assert (law.cdf() - law.sf()).subs(x, 4) == 1 and (law.cdf() * law.sf()).subs(x, -1) == 0
    assert (law.pdf() / law.sf()).subs(x, 1) == law.pdf(1) / law.sf(1)


@pytest.mark.parametrize(
    "change",
    [
        lambda eps: fork.mean(2).subs(rho_U=c - 1 / r**2),
        lambda eps: fork.mean(2).subs(B=r),
        lambda eps: fork.mean(1).subs(r=1 / eps).subs(B=eps),
        lambda eps: fork.mean(1).subs(B=eps).subs(r=1 / eps),
        lambda eps: fork.mean(1).subs(r=B),
        lambda eps: fork.law(1).subs(c=r),
        lambda eps: fork.law(1).sf(r),
        lambda eps: fork.law("1/2").laplace(r),
        lambda eps: fork.window(sympy.log(r)),
        lambda eps: st.Signature([(2, eps)]).mean(1).subs(eps, r),
        lambda eps: st.prefactor(2, 1).subs(B=r),
    ],
)
def test_the_parameters_stay_fixed_as_r_grows(change):
    with pytest.raises(ValueError, match="fixed"):
        change(sympy.Symbol("epsilon", positive=True))


def test_r_may_be_written_in_another_symbol():
    t = sympy.Symbol("t", positive=True)
    assert fork.mean(2).subs(r=t / gamma_U, c=2, rho_U=1) == t
    assert fork.frozen_mean().subs(g=B * r) == (B * r + 3) / 2


def test_a_bounded_support_goes_with_the_formula():
    law = a.law(1).subs(MODEL)
    assert sympy.lambdify(x, law.cdf())(4) == 1 and sympy.lambdify(x, 1 - law.cdf())(4) == 0
    assert sympy.integrate(law.pdf(), (x, 0, oo)) == 1
    assert sympy.integrate(law.pdf() * x, (x, 0, oo)) == 1
    assert not law.cdf().expr.has(sympy.Piecewise)
    root = sympy.lambdify(x, fork.law(1).subs(B=4, c=2, rho_U=1).sf())  # √(1 − 2x/3)
    assert root(np.array([-1, 1.125, 4])).tolist() == [1, 0.5, 0] and float(root(4)) == 0


def test_arithmetic_keeps_its_digits():
    clock = forks(700).clock
    with mpmath.workdps(400):
        high, low = ((1 - mpmath.exp(-t)) ** 700 for t in (1, mpmath.mpf(1) / 2))
        expected = [high - low, high - low, high, low / high]
    above = clock.sf("1/2") - clock.sf(1)
    found = [clock.cdf(1) - clock.cdf("1/2"), above, 1 - clock.sf(1), clock.cdf("1/2") / above]
    assert all(isinstance(value, sympy.Expr) for value in found)
    assert list(map(float, found)) == pytest.approx(list(map(float, expected)), rel=1e-13, abs=0)
    assert float(sympy.N(clock.cdf(1))) == pytest.approx(float(high), rel=1e-13, abs=0)


def test_a_formula_that_floats_would_lose_says_so():
    assert any(".evaluate" in note for note in forks(50).law("1/2").pdf().notes)
    assert not any(".evaluate" in note for note in a.law("1/2").pdf().notes)


def test_an_atom_is_in_the_support_and_the_statement():
    law = a.crossover("1/2").subs(B=100, gamma_U=1, c=1, rho_U="1/2", r=1000)
    spent = 2 / 100 * math.sqrt(1000) / (1 / 2 * 1 / 2)  # θ·Q^(1−α)/(δ(1 − α))
    mass = 1 - (1 - math.exp(-spent)) ** 2
    assert law.support == sympy.Interval(0, 2000) and list(law.atoms) == [2000]
    assert float(law.atoms[2000]) == pytest.approx(mass)
    assert r"\mathrm{P}(T = 2000)" in law.pdf().statement()
    assert (law.sample(4000, seed=1) == 2000).mean() == pytest.approx(mass, abs=0.025)
    assert (a.law(2).atoms, a.law(1).atoms, a.crossover(2).atoms) == ({1: 1}, {}, {})


def test_a_tiny_quantile():
    """P(X ≤ x) is about (3x/2)² near 0, and P(X > x) about 2e^(−3x/2) far out."""
    law = a.law("subcritical")
    assert law.quantile("1e-400") == pytest.approx(2e-200 / 3, rel=1e-12, abs=0)
    assert law.quantile("1e-900") == 0  # the nearest float
    far = (400 * math.log(10) + math.log(2)) * 2 / 3
    assert law.quantile(1 - Rational(1, 10**400)) == pytest.approx(far, rel=1e-12)


def test_hypotheses_are_stated():
    for result in a.mean(1), a.law("1/2"), a.sample_path(0).f(1, 1), a.crossover(2):
        text = " ".join(result.assumptions)
        assert all(word in text for word in ("beta' > beta + 1", "gamma_V", "E(a*)"))
    assert a.mean(1).statement().count(r"\beta' > \beta + 1") == 1
    assert "beta'" not in a.mean(1).statement(hypotheses=False)
    assert a.clock.assumptions == ()


def test_labels():
    ring = st.analyze(st.graphs.cycle(6)).sample_path(0)
    assert ring.nucleation_law(1, "critical").status == "proved"
    assert forks(3).sample_path(0).nucleation_law(1, "critical").status == "published"
    assert st.Signature([(2, 3)]).nucleation_law(1, 1).status == "proved"  # they may overlap
    assert fork.mean("subcritical").status == fork.law("subcritical").status == "published"
    one = st.analyze({1: [1], 2: [2]})
    path = one.sample_path(0)
    results = [one.mean(), one.law(1), path.mean(), path.law(1), path.f(1, 1), path.gamma(1, 1)]
    results += [path.nucleation_law(1, 1), st.prefactor(1, 1), st.analyze({1: [1]}).mean()]
    assert {result.status for result in results} == {"derived"}


def test_a_long_recursion_takes_linear_work():
    mean = forks(100).sample_path(0).mean(1, form="recursive")
    expected = 1 - math.prod(2 * n / (2 * n + 1) for n in range(1, 101))
    assert mean.evaluate(gamma_U=1, r=1, **MODEL) == pytest.approx(expected, rel=1e-13)
    assert len(repr(mean)) < 20_000 and pickle.loads(pickle.dumps(mean)) == mean
    assert mean == forks(100).mean(1)
    twice = 2 * forks(40).sample_path(0).mean(1, form="recursive")
    assert len(str(twice)) < 60_000
    assert twice.subs({B: 1, c: 2, rho_U: 1}) == 2 * forks(40).mean(1).subs(MODEL)


def test_huge_numbers_print():
    big, digits = forks(2000), str(flint.fmpz.fac_ui(2000))
    chance = big.sample_path(0).probability
    assert str(chance) == repr(chance) == f"{chance}" == f"1/{digits}"
    assert chance in {Rational(1, math.factorial(2000))}
    assert pickle.loads(pickle.dumps(chance)) * math.factorial(2000) == 1
    twins = st.analyze(st.graphs.complete(1, 2000)).count_paths()
    assert str(twins) == f"{twins}" == digits and twins == math.factorial(2000)


def test_threads_leave_flints_precision_alone():
    tail, before = forks(40).clock.cdf(), flint.ctx.prec
    points = np.linspace(0.01, 3, 200)
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda point: tail.evaluate(x=point), points))
    assert flint.ctx.prec == before
    assert found == pytest.approx((-np.expm1(-points)) ** 40, rel=1e-12, abs=0)


def test_laws_work_as_in_scipy():
    law = a.law(1).subs(MODEL)
    rng = np.random.default_rng(1)
    own = (1 - np.exp(-rng.exponential(size=(2, 2000)).max(axis=0) / 2)) * 15 / 7
    assert stats.kstest(own, law.cdf).pvalue > 0.01
    assert stats.ks_2samp(own, law.sample(5000, seed=rng)).pvalue > 0.01
    assert law.sample((2, 3), seed=1).tolist() == law.sample((2, 3), seed=1).tolist()
    levels = np.array([[0.1, 0.5], [0.9, 0.999]])
    assert law.cdf(law.quantile(levels)) == pytest.approx(levels)
    assert a.clock.variance() == Rational(5, 4) and a.law(2).variance() == 0
    with pytest.raises(ValueError, match="needs values for B"):
        a.law(1).sf([1, 2])


@pytest.mark.parametrize(
    "seed", [np.random.default_rng, np.random.RandomState, np.random.SeedSequence, random.Random]
)
def test_a_generator_serves_as_a_seed(seed):
    draws = [
        lambda seed: st.graphs.random_bipartite(9, 9, 0.5, seed=seed),
        lambda seed: st.graphs.random_geometric(9, 9, 0.5, seed=seed),
        lambda seed: forks(20).sample_path(seed).order,
        lambda seed: a.clock.sample([2], seed=seed).tolist(),
    ]
    for draw in draws:
        assert draw(seed(1)) == draw(seed(1)) != draw(seed(2))


def test_formulas_work_as_in_sympy():
    mean = a.mean("subcritical")
    found = mean.evaluate(beta=["1/4", 0.5], B=1, gamma_U=1, r=16)
    assert found.tolist() == [1.5, 3]
    assert (round(a.clock.mean()), round(a.clock.moment(2), 1)) == (2, 3.5)
    assert mean.diff("B") == mean.diff(B) == mean.expr / B
    assert fork.mean(1).simplify() == B * gamma_U * r / (B * (c - rho_U) + 2)
    assert fork.mean(1).factor() == B * gamma_U * r / (B * c - B * rho_U + 2)
    assert (a.clock.sf().expand(), +mean) == (2 * exp(-x) - exp(-2 * x), mean.expr)
    assert fork.mean(2).evalf(subs={c: 2, rho_U: 1, gamma_U: 1, r: 0.5}) == 0.5
    assert abs(fork.clock.sf(1).evalf(50) - exp(-1).evalf(60)) < 1e-50


def test_a_users_own_formula():
    n = sympy.Symbol("n", integer=True, positive=True)
    own = st.formula(0.5 * sympy.Symbol("B") * sympy.harmonic(n) / (c - rho_U))
    assert (own.status, own.subs(n=3, B=12, c=2, rho_U=1)) == ("given", 11)
    assert own.latex() == r"\frac{BH_{n}}{2(c - \rho_U)}"
    expanded = st.formula(sympy.expand((1 - exp(-x)) ** 80))
    assert expanded.evaluate(x=0.01) == pytest.approx((-math.expm1(-0.01)) ** 80, rel=1e-13, abs=0)
    for bad in "B + 1", oo, None, x > 1:
        with pytest.raises(ValueError, match="number"):
            st.formula(bad)
