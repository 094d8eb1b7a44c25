"""The paper's examples and formulas. Expected values are typed from its theorems."""

from fractions import Fraction

import networkx as nx
import pytest
import sympy
from sympy import Rational, exp

import symbolic_transition as st
from symbolic_transition.symbols import B, beta, c, gamma_U, r, rho_U, x

delta = c - rho_U


def theta(d):
    return d * B ** -(d - 1)


def same(formula, expected):
    return sympy.simplify(sympy.sympify(formula) - expected) == 0


@pytest.fixture
def example():
    return st.analyze(st.graphs.paper_example())


def test_section_2_4(example):
    assert (example.d_star, example.critical_beta) == (2, 1)
    assert {p.order: (p.degrees, p.choices, p.probability) for p in example.paths()} == {
        ("v2", "v1", "v4", "v3"): ((2, 1, 2, 1), (2, 1, 1, 1), Rational(1, 2)),
        ("v4", "v2", "v1", "v3"): ((2, 2, 1, 1), (2, 1, 1, 1), Rational(1, 2)),
    }
    assert example.count_paths() == 2
    assert [example.regime(b) for b in ("1/2", 1, 2)] == [
        "subcritical",
        "critical",
        "supercritical",
    ]
    assert example.mean("subcritical") == 3 * B * (gamma_U * r) ** beta / 4
    assert example.mean(1).subs(B=1, gamma_U=1, c=2, rho_U=1) == 7 * r / 15
    assert example.law("subcritical").pdf() == 3 * exp(-3 * x / 2) - 3 * exp(-3 * x)


def test_multiplicity_depends_on_the_path():
    a = st.analyze(st.graphs.multiplicity_example())
    assert a.path(["v1", "v2", "v3"]).multiplicity == 1
    assert a.path(["v3", "v1", "v2"]).multiplicity == 2


@pytest.mark.parametrize("d", [2, 5, sympy.Symbol("d", positive=True)])
def test_prefactors_of_theorem_1_2(d):
    assert same(st.prefactor(d, "subcritical"), 1 / theta(d))
    assert same(st.prefactor(d, "critical"), 1 / (theta(d) + delta))
    assert same(st.prefactor(d, "supercritical"), 1 / delta)


@pytest.mark.parametrize(("m", "n"), [(2, 1), (2, 2), (3, 4), (5, 2)])
def test_complete_graphs_give_theorem_1_2(m, n):
    a, queue = st.analyze(st.graphs.complete(m, n)), gamma_U * r
    assert same(a.mean("subcritical"), queue ** (beta * (m - 1)) / theta(m))
    assert same(a.mean("critical"), queue / (theta(m) + delta))
    assert same(a.mean("supercritical"), queue / delta)
    assert a.law("subcritical").pdf() == exp(-x)
    assert a.law("supercritical").pdf() == sympy.DiracDelta(x - 1)
    values = {B: 3, c: 2, rho_U: Rational(1, 3)}
    C = (delta / (theta(m) + delta)).subs(values)
    law = a.law("critical").subs(values)
    assert same(law.sf(), (1 - C * x) ** ((1 - C) / C))
    assert law.support == sympy.Interval.Ropen(0, 1 / C)
    assert law.status == "published"


def test_f_of_proposition_4_3():
    s = st.Signature([(3, 4), (2, 5), (0, 1)])
    assert s.f(1, "1/4") == Rational(1, 4)
    assert same(s.f(1, "1/2"), (theta(3) + delta) / (4 * theta(3) + delta))
    assert s.f(2, "1/2") == Rational(1, 5)
    assert same(s.nucleation_mean(1, "1/4"), sympy.sqrt(gamma_U * r) / (4 * theta(3)))
    assert same(s.nucleation_mean(1, "1/2"), gamma_U * r / (4 * theta(3) + delta))
    assert s.nucleation_mean(3, "1/2") == 0
    with pytest.raises(ValueError, match="supercritical"):
        s.f(1, 1)


def test_laws_of_one_step():
    s = st.Signature([(2, 3), (1, 1)])
    assert s.nucleation_law(1, "1/2").sf() == exp(-x)
    assert s.nucleation_law(1, 2).quantile(0.5) == 1
    C = Rational(1, 7)  # δ/(nθ + δ) with θ = 2 and δ = 1
    assert same(s.nucleation_law(1, 1).subs(B=1, c=2, rho_U=1).sf(), (1 - C * x) ** ((1 - C) / C))


@pytest.mark.parametrize("form", ["product", "recursive"])
def test_recursion_of_theorem_4_7_with_symbols_for_the_choices(form):
    n = sympy.symbols("n_1:5", positive=True)
    s = st.Signature(zip((3, 2, 3, 3), n, strict=True))
    level, total = gamma_U, 0
    assert s.gamma(0, form=form) == gamma_U
    for k, d in enumerate(s.degrees, 1):
        if d == 3:
            step = level / (n[k - 1] * theta(3) + delta)
            assert sympy.cancel(s.f_prime(k, form=form) - step) == 0
            level, total = level - delta * step, total + step
        assert sympy.cancel(s.gamma(k, form=form) - level) == 0
        assert sympy.cancel(s.queue(k, "critical") - level * r) == 0
    assert sympy.cancel(s.mean("critical", form=form) - total * r) == 0
    rate = 1 / n[0] + 1 / n[2] + 1 / n[3]
    assert same(s.mean("subcritical"), rate * (gamma_U * r) ** (2 * beta) / theta(3))


def test_queues_off_the_threshold():
    s = st.Signature([(2, 1), (3, 1)])
    assert s.queue(2, "1/4") == gamma_U * r
    assert s.queue(2, "3/4") == 0
    assert s.queue(1, "3/4") == gamma_U * r


def test_convolution_of_theorem_3_5():
    total = 1 + Rational(1, 3)
    a, b = total, 3 * total
    density = a * b / (b - a) * (exp(-a * x) - exp(-b * x))
    assert same(st.Signature([(2, 3), (1, 7), (2, 1)]).law("1/2").pdf(), density)


def test_the_three_case_mean(example):
    mean = example.mean()
    assert same(mean.subs(beta="1/2"), 3 * B * sympy.sqrt(gamma_U * r) / 4)
    assert mean.subs(beta=1, B=1, gamma_U=1, c=2, rho_U=1) == 7 * r / 15
    assert mean.expr.subs(beta, 2) == gamma_U * r / delta


def test_paths_cut_at_the_first_supercritical_step():
    a = st.analyze({"p": [1], "q": [2], "s": [3, 4], "t": [3, 4, 5]})
    cut = {(p.order, p.remaining): p.probability for p in a.paths(cut_at=2)}
    assert cut == {
        (("p", "q"), ("s", "t")): Rational(1, 2),
        (("q", "p"), ("s", "t")): Rational(1, 2),
    }
    assert {len(p.order) for p in a.paths(cut_at=1)} == {4}


@pytest.mark.parametrize(
    ("order", "message"),
    [
        (["v2", "v4", "v1", "v3"], "step 2: 'v4' has degree 2"),
        (["v2", "v1"], "before step 3"),
        (["v2", "v2"], "step 2, 'v2' comes twice"),
        (["v9"], "step 1, 'v9' is not a node"),
        ([["v2"]], "is not a node"),
    ],
)
def test_an_order_that_is_not_admissible_names_its_step(example, order, message):
    with pytest.raises(ValueError, match=message):
        example.path(order)


@pytest.mark.parametrize(
    ("graph", "d_star", "mean"),
    [
        (st.graphs.cycle(4), 2, "1"),
        (st.graphs.cycle(14), 2, "1/7"),
        (st.graphs.cyclic_ladder(6), 3, "1/6"),
        (st.graphs.hypercube(3), 3, "1/4"),
        (st.graphs.hypercube(8), 8, "1/128"),
        (st.graphs.torus(20), 4, "1/200"),
        (st.graphs.grid(4), 2, "5/6"),
        (st.graphs.grid(8), 2, "15059/13440"),
        (st.graphs.disjoint_forks(200), 2, sum(Fraction(1, k) for k in range(1, 201))),
    ],
)
def test_families(graph, d_star, mean):
    a = st.analyze(graph)
    assert (a.d_star, a.clock.mean()) == (d_star, Rational(mean))


def test_path_counts_of_families():
    for n in range(3, 12):
        assert st.analyze(st.graphs.cycle(2 * n)).count_paths() == n * 2 ** (n - 2)
    assert st.analyze(st.graphs.torus(4)).count_paths() == 4608


def test_southern_women():
    a = st.analyze(nx.davis_southern_women_graph())
    b = st.analyze(a.graph.swap_sides())
    assert (a.d_star, a.clock.mean()) == (3, Rational(1, 2))
    assert (b.d_star, b.clock.mean()) == (2, Rational(7, 4))


def test_statuses(example):
    path = example.path(["v2", "v1", "v4", "v3"])
    results = {
        "published": [path.mean("1/2"), path.law("1/2"), example.mean(2), path.f(1, 1)],
        "derived": [example.mean("1/2"), example.law("1/2").cdf(), example.clock],
        "corrected": [path.mean(1), example.mean(1), example.mean()],
        "proved": [path.law(1), example.law(1).pdf(), example.window(1)],
        "conjectured": [example.crossover("1.05")],
    }
    for status, formulas in results.items():
        for formula in formulas:
            assert (formula.status, formula.differs_from_print) == (status, status == "corrected")
            assert formula.notes and formula._repr_latex_().startswith("$")


def test_a_long_recursion_equals_the_product():
    choices, values = [5, 1, 2, 2, 7, 3, 4], {"B": 3, "c": 2, "rho_U": 1, "gamma_U": 1}
    s = st.Signature([step for n in choices for step in ((2, n), (1, 1))])
    level = Rational(1)
    for i, n in enumerate(choices):
        step = level / (n * Rational(2, 3) + 1)
        level -= step
        for form in "product", "recursive":
            assert s.f_prime(2 * i + 1, form=form).subs(values) == step
            assert s.gamma(2 * i + 2, form=form).subs(values) == level
    assert s.mean(1, form="recursive").subs(values) == (1 - level) * r
