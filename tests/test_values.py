"""Substitution and evaluation: the small cases on which such software tends to go wrong."""

import math
import os
import pickle
import subprocess
import sys

import mpmath
import numpy
import pytest
import sympy
from sympy import Rational, exp

import symbolic_transition as st
from symbolic_transition.symbols import B, beta, c, r, rho_U, x

example = st.analyze(st.graphs.paper_example())


def test_equal_rates():
    a = st.analyze({1: ["a", "b"], 2: ["a", "b", "c", "d"]})
    assert a.law("subcritical").pdf() == 4 * x * exp(-2 * x)


def test_many_equal_rates_beside_others():
    rates = [3] * 12 + [1] * 10 + [2]
    law = st.Signature([(2, n) for n in rates]).law("subcritical")
    mean = sum(Rational(1, n) for n in rates)
    density = sympy.lambdify(x, law.pdf().expr, "mpmath")
    with mpmath.workdps(60):
        found = mpmath.quad(lambda t: density(t) * mpmath.exp(-t), [0, 1, 2, 5, 40])
    assert found == pytest.approx(float(math.prod(n / (n + 1 / mean) for n in rates)), rel=1e-12)


@pytest.mark.parametrize("m", [20, 200])
def test_terms_that_cancel_keep_their_digits(m):
    """S is the largest of m exponentials, whose law has a form without cancellation."""
    law = st.analyze(st.graphs.disjoint_forks(m)).law("subcritical")
    points = numpy.array([0.01, 0.1, 0.5, 1, 3, 30, 100])
    with mpmath.workdps(400):
        mean = mpmath.harmonic(m)
        z = [mpmath.exp(-mean * point) for point in points]
        expected = {
            "pdf": [float(mean * m * e * (1 - e) ** (m - 1)) for e in z],
            "cdf": [float((1 - e) ** m) for e in z],
            "sf": [float(1 - (1 - e) ** m) for e in z],
        }
    for name, values in expected.items():
        numpy.testing.assert_allclose(getattr(law, name)().evaluate(x=points), values, rtol=1e-14)
    assert float(law.pdf(0.01)) == pytest.approx(expected["pdf"][0], rel=1e-13, abs=0)
    if m == 20:
        assert float(law.pdf(0.01)) == pytest.approx(1.811379482e-26, rel=1e-9, abs=0)


def test_floats_at_the_threshold():
    six, four = (st.analyze(st.graphs.complete(d, 1)) for d in (6, 4))
    assert six.regime(0.2) == four.regime(1 / 3) == "critical"
    assert four.regime(0.333) == "subcritical"
    with pytest.raises(ValueError, match="string"):
        six.regime(0.2 + 1e-15)
    assert not example.mean(0.25).subs(B=0.1).expr.atoms(sympy.Float)


def test_no_branch_is_evaluated_outside_its_range():
    density = st.analyze(st.graphs.complete(2, 1)).law(1).subs(B=4, c=2, rho_U=1).pdf()
    assert sympy.simplify(density - 1 / (3 * sympy.sqrt(1 - 2 * x / 3))) == 0
    assert density.subs(x=2) == density.subs(x=-1) == density.piecewise.subs(x, 2) == 0
    found = density.evaluate(x=numpy.array([-1, 0, 1, 2.0, math.inf]))
    numpy.testing.assert_allclose(found, [0, 1 / 3, 3**-0.5, 0, 0], rtol=1e-15)


def test_a_point_mass():
    law = example.law(2)
    assert (float(law.sf(0.5)), float(law.sf(1)), law.quantile(0.5)) == (1, 0, 1)
    assert law.cdf().evaluate(x=[0.5, 1, 2]).tolist() == [0, 1, 1]


def test_substitution_goes_by_name():
    mean = example.mean("subcritical")
    half = Rational(1, 2)
    assert (
        mean.subs(beta="1/2")
        == mean.subs({sympy.Symbol("beta"): half})
        == mean.expr.subs(beta, half)
    )
    with pytest.raises(ValueError, match="Did you mean gamma_U"):
        mean.subs(gama_U=1)


@pytest.mark.parametrize("text", ["__import__('os')", "B + 1", "1e999999999", "nan", "1/0"])
def test_text_is_never_evaluated(text):
    with pytest.raises(ValueError):
        example.mean(1).subs(c=text)


def test_values_stay_in_the_model_and_the_regime():
    mean = example.mean(2)
    with pytest.raises(ValueError, match="rho_U < c"):
        mean.subs(c=1, rho_U=2)
    with pytest.raises(ValueError, match="rho_U < c"):
        mean.subs(c=1).subs(rho_U=2)
    with pytest.raises(ValueError, match="rho_U < c"):
        mean.evaluate(c=1, rho_U=[0.5, 2], gamma_U=1, r=1)
    with pytest.raises(ValueError, match="positive"):
        mean.subs(B=0)
    with pytest.raises(ValueError, match="subcritical"):
        example.mean("subcritical").subs(beta=2)


def test_arrays_broadcast_across_the_threshold():
    found = example.mean().evaluate(
        beta=numpy.array([0.5, 1, 2]), r=numpy.array([[100], [900]]), B=1, gamma_U=1, c=2, rho_U=1
    )
    numpy.testing.assert_allclose(found, [[7.5, 140 / 3, 100], [22.5, 420, 900]], rtol=1e-15)


def test_a_formula_acts_like_sympy():
    mean = example.mean(1).subs(gamma_U=1, c=2, rho_U=1)
    assert isinstance(2 * mean + r, sympy.Expr)
    assert sympy.sympify(mean).free_symbols == {B, r}
    assert sympy.latex(mean) == mean.latex()
    copy = pickle.loads(pickle.dumps(mean))
    assert (copy, copy.status) == (mean, mean.status)


def test_huge_numbers_print_whole():
    mean = st.Signature([(1, k) for k in range(1, 10_501)]).mean()
    top, bottom = str(mean).split("/")
    assert len(bottom) > 4300
    with mpmath.workdps(30):
        value = mpmath.mpf(top[:30]) / mpmath.mpf(bottom[:30]) * 10 ** (len(top) - len(bottom))
        assert value == pytest.approx(mpmath.harmonic(10_500), rel=1e-25)


def test_seeded_results_do_not_depend_on_the_hash_seed():
    program = (
        "import symbolic_transition as st\n"
        "a = st.analyze({f'v{i}': [f'u{i}', f'u{i * i % 11}', f'w{i % 3}'] for i in range(9)})\n"
        "print(a.sample_path(3).order, a.estimate(20, 1), a.law('1/9').pdf(), a.mean().latex())"
    )
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", program], env={**os.environ, "PYTHONHASHSEED": seed}
        )
        for seed in "12"
    }
    assert len(outputs) == 1


def test_the_crossover_joins_the_regimes():
    model = {"B": 1, "gamma_U": 1, "c": 1, "rho_U": "1/2", "r": 1000}

    def by_quadrature(alpha):
        def survival(t):  # S is the larger of two exponentials
            spent = mpmath.quad(lambda s: 2 / (1000 - s / 2) ** alpha, [0, t])
            return 1 - (1 - mpmath.exp(-spent)) ** 2

        return survival(500), mpmath.quad(survival, [0, 1000, 2000], maxdegree=4)

    for value, rounded in ("0.95", 442), ("1", 578), ("1.05", 736):
        law = example.crossover(value).subs(model)
        above, mean = by_quadrature(float(value))
        assert float(law.sf(500)) == pytest.approx(above, rel=1e-12)
        assert float(law.mean()) == pytest.approx(mean, rel=1e-6)
        assert (round(float(law.mean())), law.status) == (rounded, "conjectured")


def test_the_window_is_the_limit_of_the_crossover():
    model = {"B": 1, "gamma_U": 1, "c": 1, "rho_U": "1/2"}
    assert sympy.simplify(example.window(0).mean() - example.mean(1)) == 0
    # With r = e^500 and β = 1 + 1/500, a is 1.
    scale = int(mpmath.exp(500))
    window = example.window(1).sf().evaluate(x=scale, r=scale, **model)
    near = example.crossover("1.002").sf().evaluate(x=scale, r=scale, **model)
    assert window == pytest.approx(1 - (1 - 0.5 ** (4 / math.e)) ** 2, rel=1e-12)
    assert near == pytest.approx(window, rel=2e-3)
    assert example.window(1).status == "proved"


def test_many_exact_values_in_one_array():
    assert example.law("1/2").cdf().evaluate(x=[-1] * 30 + [0] * 30).tolist() == [0] * 60


@pytest.mark.parametrize(
    ("first", "second"),
    [({"rho_U": 2 * rho_U}, {}), ({"r": r - 10}, {}), ({"c": rho_U + 1}, {"rho_U": c})],
)
def test_a_symbol_cannot_be_rescaled_out_of_the_checks(first, second):
    with pytest.raises(ValueError, match="another name"):
        example.mean(2).subs(first).subs(second)


def test_a_users_symbols_keep_their_range():
    n = sympy.Symbol("n")
    with pytest.raises(ValueError, match="whole and positive"):
        st.Signature([(2, n - 1)]).mean(0.5).subs(n=1)
    with pytest.raises(ValueError, match="s >= 0"):
        example.law(0.5).laplace(n).subs(n=-2)
    with pytest.raises(ValueError, match="rho_U < c"):
        example.mean(2).subs(rho_U=2 * n).subs(n=0.75, c=1)


@pytest.mark.parametrize("value", ["0.7312345", "0.999", "0.95", "1/2"])
def test_powers_of_numbers_stay_as_written(value):
    exponent = Rational(value)
    mean = example.mean(value).subs(B=1, gamma_U=1, r=360)
    assert str(mean) == f"3*360**({exponent})/4"
    assert mean.latex() == rf"\frac{{3}}{{4}} \cdot 360^{{{exponent}}}"
    assert float(mean.expr) == pytest.approx(0.75 * 360 ** float(exponent), rel=1e-14)
    partly = example.mean(value).subs(B=1, gamma_U=360)
    assert f"(360r)^{{{exponent}}}" in partly.latex()
    assert partly.expr.free_symbols == {r}


@pytest.mark.parametrize("value", ["0.7312", "1/100", "1/10000"])
def test_a_critical_law_at_a_point_prints_briefly(value):
    chance = (
        st.analyze(st.graphs.complete(4, 1)).law("critical").subs(B=value, c=2, rho_U=1).sf(0.5)
    )
    kappa = 4 / float(Rational(value)) ** 3
    expected = math.exp(kappa * math.log1p(-0.5 / (kappa + 1)))
    assert len(repr(chance)) < 200 and len(chance.latex()) < 300
    assert [float(chance), float(chance.expr.evalf(30))] == pytest.approx([expected] * 2, rel=1e-12)


def test_arrays_read_floats_as_scalars_do():
    law = st.analyze(st.graphs.complete(2, 1)).law(1).subs(B=80, c=2, rho_U=1)  # ends at 41/40
    assert law.sf().evaluate(x=[1.025]).tolist() == [0]
    assert law.sf().evaluate(x=numpy.array(1.025)) == 0
    with pytest.raises(ValueError, match="finite number"):
        law.sf().evaluate(x=[1, sympy.pi])
    assert f"{example.clock.mean():.2f} {example.clock.mean():>4}" == "1.50  3/2"


def test_a_float_is_the_simplest_fraction_that_rounds_to_it():
    mean = example.mean(2).subs(c=2, rho_U=1, gamma_U=1)
    for p, q in (355, 113), (1, 7), (22, 1), (99991, 100003), (3, 1024):
        assert mean.subs(r=p / q) == Rational(p, q)


@pytest.mark.parametrize("kind", ["float16", "float32", "float64", "longdouble"])
def test_infinite_points_in_an_array_of_any_float_type(kind):
    points = numpy.array([-math.inf, 0.5, math.inf], dtype=kind)
    values = st.analyze({"v": [1, 2]}).clock.sf().evaluate(x=points)
    assert list(values) == pytest.approx([1, math.exp(-0.5), 0], rel=1e-15, abs=0)
