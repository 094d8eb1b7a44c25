"""Every family and every composition, against the brute force on its own members."""

import copy
import json
import math
import pickle
import random
import re
from fractions import Fraction
from itertools import product

import brute
import mpmath
import pytest
import sympy
from click.testing import CliRunner
from hypothesis import Phase, example, given, settings, strategies as hs
from sympy import Rational, exp, oo

import symbolic_transition as st
from symbolic_transition import families as F
from symbolic_transition._cli import main
from symbolic_transition.symbols import B, c, d, gamma_U, k, m, n, r, rho_U, x

s = sympy.Symbol("s", positive=True)
MODEL = {"B": Rational(3, 2), "c": 2, "rho_U": Rational(1, 3), "gamma_U": 5, "r": 20}
CATALOGUE = {
    F.complete(m, n): {"m": (1, 3), "n": (1, 2, 3)},
    F.line(n, d): {"n": (1, 2, 5), "d": (2, 3)},
    F.ring(n, d): {"n": (3, 4, 6), "d": (2, 3)},
    F.sunflower(m, d, k): {"m": (1, 3), "d": (2, 4), "k": (1, 3)},
    F.subsets(m, d): {"m": (2, 3, 4), "d": (2, 3)},
    F.hypercube(k): {"k": (3, 4)},
    F.torus(m, n): {"m": (4,), "n": (4, 6)},
    F.regular(n, d): {"n": (1, 4), "d": (2, 3)},
    F.cyclic_ladder(n): {"n": (4, 6, 8)},
    F.ladder(n): {"n": (3, 4, 7)},
    F.odd_grid(m, n): {"m": (3, 5), "n": (3, 5)},
    F.disjoint_forks(m, d): {"m": (1, 4), "d": (1, 3)},
    F.star(m, d): {"m": (2, 3, 5), "d": (2, 3)},
    F.stages(k, d): {"k": (1, 4), "d": (1, 2)},
    F.even_grid(n): {"n": (2, 4, 6, 8)},
}


def check(family, sizes):
    """Set each result against first-step analysis on the member, which knows nothing of it."""
    member = family.graph(**sizes)
    graph = {v: member.neighbors(v) for v in member.V}
    degree = int(family.d_star.subs({t: sizes[t.name] for t in family.d_star.free_symbols}))
    assert degree == st.analyze(member).d_star

    def transform(at):
        return brute.transform(graph, degree, Fraction(at))

    tiny = Fraction(1, 10**30)
    mean = (1 - transform(tiny)) / tiny
    second = (transform(2 * tiny) - 2 * transform(tiny) + 1) / tiny**2
    clock = family.clock
    assert clock.laplace(s).subs(sizes).subs(s="3/5").expr == transform("3/5")
    assert abs(clock.mean().subs(sizes).expr - mean) < 1e-25
    assert clock.variance().evaluate(**sizes) == pytest.approx(float(second - mean**2), rel=1e-13)
    theta, delta = degree * Fraction(2, 3) ** (degree - 1), Fraction(5, 3)
    low = Rational(1, 2 * max(1, degree - 1))
    found = family.mean("subcritical").evaluate(beta=low, **sizes, **MODEL)
    assert found == pytest.approx(float(mean / theta) * (10 if degree > 1 else 1), rel=1e-13)
    if degree > 1:
        expected = (1 - transform(delta / theta)) * 100 / delta
        assert family.mean("critical").subs(**sizes, **MODEL).expr == expected
        assert family.mean().subs(**sizes, **MODEL).subs(beta=2 * low).expr == expected
        assert family.mean("supercritical").subs(**sizes, **MODEL).expr == 60
    try:
        tail, density = clock.sf().subs(sizes).expr, clock.pdf().subs(sizes).expr
    except st.NoFormula:
        return
    for function, expected in (tail, 1 - transform(1)), (density, transform(1)):
        value = mpmath.quad(sympy.lambdify(x, function * exp(-x), "mpmath"), [0, 1, 5, 45])
        assert value == pytest.approx(float(expected), rel=1e-9)
    for regime in ["subcritical", "critical"][: min(degree, 2)]:
        assert family.law(regime).subs(sizes) == st.analyze(member).law(regime)


def members(family, values):
    for row in product(*values.values()):
        sizes = dict(zip(values, row, strict=True))
        if family.valid.subs({t: sizes[t.name] for t in family.valid.free_symbols}):
            yield sizes


@pytest.mark.parametrize("family", CATALOGUE, ids=str)
def test_the_catalogue(family):
    found = list(members(family, CATALOGUE[family]))
    assert len(found) > 1
    for sizes in found:
        check(family, sizes)
        member = family.graph(**sizes)
        own, theirs = family.mean("subcritical"), st.analyze(member).mean("subcritical")
        assert own.subs(sizes).differs_from_print == theirs.differs_from_print
        try:
            count = family.count_paths().subs(sizes).expr
        except st.NoFormula:
            continue
        assert count == len(brute.paths({v: member.neighbors(v) for v in member.V}))
    assert pickle.loads(pickle.dumps(family)) == family


SIMPLE = [F.ring(n), F.line(m), F.disjoint_forks(m), F.stages(k), F.star(n), F.complete(2, k)]
SIMPLE += [F.complete(1, m), F.sunflower(m, 3), F.even_grid(2 * k), F.ladder(3)]
simple = hs.sampled_from(SIMPLE)


def composed(parts):
    sizes = hs.sampled_from([2, k])
    return hs.one_of(
        hs.builds(F.union, parts, simple),
        hs.builds(F.series, parts, simple),
        hs.builds(F.copies, parts, sizes),
        hs.builds(F.blow_up, parts, hs.just(2)),
    )


@settings(max_examples=30, phases=[Phase.explicit, Phase.generate])
@example(F.copies(F.series(F.complete(2, k), F.even_grid(2 * k)), 2), 1, 1)
@given(composed(hs.one_of(simple, composed(simple))), hs.integers(1, 2), hs.integers(1, 2))
def test_compositions(family, first, second):
    free = re.findall(r"\b[nmk]\b", str(family))
    sizes = {name: size for name, size in [("n", 3), ("m", first), ("k", second)] if name in free}
    member = family.graph(**sizes)
    if len(member.V) <= 16:
        try:
            check(family, sizes)
        except st.NoFormula as error:
            assert "series" in str(family) and "side by side" in str(error)
    if len(member.V) <= 7 and str(family).count("union") + str(family).count("copies") == 0:
        try:
            count = family.count_paths().subs(sizes).expr
        except st.NoFormula:
            return
        assert count == len(brute.paths({v: member.neighbors(v) for v in member.V}))


@pytest.mark.parametrize("seed", range(12))
def test_any_connected_graph_with_forks_of_one_size_is_regular(seed):
    rng, size = random.Random(seed), 2 + seed % 3
    forks = [frozenset(range(size))]
    for _ in range(rng.randrange(7)):  # each fork meets an earlier one, and may be its twin
        shared = rng.choice(sorted(rng.choice(forks)))
        forks.append(frozenset([shared, *rng.sample(sorted({*range(7)} - {shared}), size - 1)]))
    family = F.regular(len(set(forks)), size)
    assert family.clock.laplace(1) == brute.transform(dict(enumerate(forks)), size, Fraction(1))


def test_the_cyclic_ladder_is_that_of_the_graphs():
    assert F.cyclic_ladder(n).graph(n=6) == st.graphs.cyclic_ladder(6)
    assert F.cyclic_ladder(n).mean() == F.regular(n, 3).mean()
    assert F.cyclic_ladder(4).clock == F.hypercube(3).clock


def test_a_million():
    big = 10**6
    with mpmath.workdps(30):
        H = mpmath.harmonic(big)
        lost = 1 - mpmath.beta(big + 1, 0.5) / 2  # 1 − ∏ j/(j + 1/2)
    forks, values = F.disjoint_forks(m), {"B": 1, "c": 2, "rho_U": 1, "gamma_U": 1, "r": 1}
    assert forks.clock.mean().evaluate(m=big) == float(H) == float(forks.clock.mean().subs(m=big))
    assert forks.mean("critical").evaluate(m=big, **values) == pytest.approx(lost, rel=1e-14)
    assert F.stages(k).clock.sf(big).evaluate(k=big) == pytest.approx(0.499867019239, rel=1e-11)
    central, total = 1.0, 0.0
    for j in range(big // 2):
        total += (1 - central**2 / 2 * (j < big // 2 - 1)) / (2 * j + 1)
        central *= (2 * j + 1) / (2 * j + 2)
    assert F.even_grid(n).clock.mean().evaluate(n=big) == pytest.approx(total, rel=1e-11)


def test_results_survive_a_copy():
    stages, both = F.stages(k), F.series(F.ring(n), F.disjoint_forks(m))
    large = F.star(m).clock.mean().subs(m=10**6)
    for result in stages, stages.mean(1), both.law(1), large, F.star(m).law("subcritical"):
        for other in pickle.loads(pickle.dumps(result)), copy.deepcopy(result):
            assert other == result and repr(other) == repr(result)
    assert copy.deepcopy(stages).valid == stages.valid != sympy.true
    assert both.law(1) != F.series(F.ring(n), F.star(m)).law(1)


def test_limits():
    theta = 2 / B
    assert sympy.limit(n * F.ring(n).mean("critical"), n, oo) == gamma_U * r / theta
    assert sympy.limit(F.star(m).clock.mean() / sympy.log(m), m, oo) == 1
    assert sympy.limit(F.disjoint_forks(m).clock.variance(), m, oo) == sympy.pi**2 / 6
    model = {"B": 1, "c": 2, "rho_U": 1}
    assert sympy.limit(F.stages(k).mean("critical").subs(model), k, oo) == gamma_U * r
    assert sympy.limit(F.disjoint_forks(m).mean("critical"), m, oo) == gamma_U * r / (c - rho_U)
    left = 1 - F.disjoint_forks(m).mean("critical").subs(model, gamma_U=1, r=1)
    grid = F.even_grid(n).clock.mean() - sympy.log(n) / 2
    for rest, size in (left * sympy.sqrt(m), m), (grid, n):
        for _ in range(2):  # the limit, and the next term
            limit = sympy.limit(rest, size, oo)
            far = st.formula(rest).evaluate(**{size.name: 10**6})
            assert far == pytest.approx(float(limit), abs=1e-5)
            rest = size * (rest - limit)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: F.ring(2), "n = 2"),
        (lambda: F.ring(n).mean(1).subs(n=2), "n = 2"),
        (lambda: F.ring(n).clock.mean().evaluate(n=[3, 2]), "n = 2"),
        (lambda: F.ring(n, d).clock.subs(n=3, d=3), "n = 3"),
        (lambda: F.ring(sympy.Symbol("n")).mean(1).subs(n="7/2"), "n = 7/2"),
        (lambda: F.even_grid(n).graph(n=3), "n = 3"),
        (lambda: F.cyclic_ladder(n).mean(1).subs(n=5), "n = 5"),
        (lambda: F.regular(3, 1), "d = 1"),
        (lambda: F.ladder(n).mean(1).subs(n=2), "n = 2"),
        (lambda: F.complete(m, n).mean(2).subs(n=0), "n = 0"),
        (lambda: F.complete(m, n).mean("critical").subs(m=1), "m = 1"),
        (lambda: F.ring(n).graph(), "value for n"),
        (lambda: F.ring(2.5), "whole number"),
        (lambda: F.ring(r), "parameter of the model"),
        (lambda: F.ring(n).mean(1).subs(n=r), "fixed"),
        (lambda: F.ring(n, d).law("1/2"), "name the regime"),
        (lambda: F.union(F.ring(n, d), F.line(m)), "which of the degrees"),
        (lambda: F.union(F.ring(n), F.line(sympy.Symbol("n"))), "Two different symbols"),
        (lambda: F.copies(st.graphs.cycle(6), 2), "st.families"),
    ],
)
def test_what_is_outside_the_range_is_refused(ask, message):
    with pytest.raises(ValueError, match=message):
        ask()


def test_degrees_are_compared_by_the_ranges():
    assert F.union(F.ring(n, d), F.disjoint_forks(m, 1)).clock.mean() == 1 / n
    assert F.series(F.ring(n, d), F.line(m, d + k)).clock.mean() == 1 / m
    assert F.ring(n, d).regime(2) == "supercritical"
    assert F.ring(n, d).mean("1/2").subs(d=3) == F.ring(n, 3).mean("critical")


def test_statements_carry_the_range():
    assert r"n \ge 3" in F.ring(n).mean("critical").statement()
    assert r"\prod_{j=1}^{m}" in F.disjoint_forks(m).mean("critical").statement()
    assert "H_{m}" in F.star(m).mean("subcritical").statement()
    assert r"n \text{ even}" in F.even_grid(n).clock.mean().statement()


def test_the_theorems_in_general_form():
    a, b = sympy.symbols("a b", positive=True, integer=True)
    path = st.Signature([(d + 1, a), (d, 5), (d + 1, b), (d + 1, 2)])
    for degree, first, second in (1, 3, 4), (2, 2, 2), (3, 3, 3), (1, 2, 5):
        sizes = {"d": degree, "a": first, "b": second}
        fixed = st.Signature(
            [(degree + 1, first), (degree, 5), (degree + 1, second), (degree + 1, 2)]
        )
        assert path.f_prime(3).subs(sizes) == fixed.f_prime(3)
        assert path.mean().subs(sizes).subs(beta=Rational(1, degree)) == fixed.mean("critical")
        assert path.law("critical").subs(sizes) == fixed.law("critical")
        expected = float(fixed.law("subcritical").pdf(1))
        density = path.law("subcritical").pdf()
        assert density.evaluate(x=1, **sizes) == pytest.approx(expected, rel=1e-14)
        plain = density.expr.subs({a: first, b: second, x: 1})
        assert float(plain) == pytest.approx(expected, rel=1e-13)
    two = st.Signature([(2, a), (2, b)]).clock.pdf()
    assert two == a * b * (exp(-a * x) - exp(-b * x)) / (b - a)
    assert two.subs(b=a) == a**2 * x * exp(-a * x)
    assert sympy.lambdify((a, b, x), two)(1, 2, 1) == pytest.approx(2 / math.e - 2 / math.e**2)


def test_the_command():
    def run(*words):
        return CliRunner().invoke(main, ["family", *words], catch_exceptions=False)

    text = run("ring", "n", "d").stdout
    assert "n > d" in text and "E[S] = 1/n" in text
    data = json.loads(run("star", "--set", "d=3", "--json").stdout)
    assert sympy.sympify(data["clock_mean"]).subs("m", 4) == Rational(1, 2)
    assert (data["d_star"], data["paths"]) == ("3", None)
    assert r"\begin{proposition}" in run("disjoint-forks", "--latex").stdout
    for words in "ring n --set n=5", "ring m n --set m=5 --set n=3", "regular --set count=5":
        assert "E[S] = 1/5" in run(*words.split()).stdout
    assert run("ring", "4", "--set", "n=5").exit_code == 2
    assert "E[S] = 1/1000000000" in run("ring", "1000000000").stdout
    for words in ["rung"], ["ring", "2"], ["ring", "n", "2", "3"], ["ring", "exit()"]:
        assert run(*words).exit_code == 2
