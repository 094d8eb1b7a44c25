"""The LaTeX of formulas: it fits the page in a real pdflatex, and means what was computed."""

import random
import re
from functools import cache

import mpmath
import pytest
import sympy
from tex_reader import read
from tex_tools import compile_tex, needs_tex, pdf_text

import symbolic_transition as st


def tied(seed):
    """Up to 12 racing forks, some of which wait for others."""
    rng = random.Random(seed)
    d, m = rng.choice([2, 2, 3]), 3 + seed
    forks = [list(range(i * d, (i + 1) * d)) for i in range(m)]
    for fork in forks[1:]:
        if rng.random() < 0.4:
            fork.append(rng.randrange(fork[0]))
    forks += [rng.sample(range(m * d), d + 1) for _ in range(rng.randint(0, 3))]
    return dict(enumerate(forks))


GRAPHS = {
    "example": st.graphs.paper_example(),
    "multiplicity": st.graphs.multiplicity_example(),
    "complete": st.graphs.complete(5, 3),
    "ladder": st.graphs.cyclic_ladder(6),
    "hypercube": st.graphs.hypercube(4),
    "torus": st.graphs.torus(4),
    "grid": st.graphs.grid(8),
    "degree 1": {1: [1], 2: [2], 3: [1, 2, 3]},
    "8 forks": st.graphs.disjoint_forks(8),
    "12 forks": st.graphs.disjoint_forks(12, 3),
    "12 in turn": {k: list(range(2 * k + 2)) for k in range(12)},
    **{f"random {seed}": tied(seed) for seed in range(10)},
}


@cache
def results(name):
    """Formulas of a graph, each with a β at which it holds."""
    a = st.analyze(GRAPHS[name])
    path, low = a.sample_path(0), sympy.Rational(1, 2 * a.d_star)
    found = [(f, low) for f in (a.clock.mean(), a.clock.pdf(), a.mean(), path.mean())]
    found += [(f, low) for law in (a.law(low), path.law(low)) for f in (law.pdf(), law.cdf())]
    found += [(a.mean("subcritical"), low), (st.prefactor(a.d_star, "subcritical"), low)]
    if a.d_star > 1:
        law, b = a.law("critical"), a.critical_beta
        k = max(k for k, d in enumerate(path.degrees, 1) if d == a.d_star)
        critical = [a.mean(), a.mean(b), law.pdf(), law.cdf(), law.sf(), law.moment(2)]
        critical += [law.subs(B=3, c=2, rho_U="1/3").pdf(), path.law(b).sf(), path.f(k, b)]
        critical += [st.prefactor(a.d_star, b), path.nucleation_mean(len(path.order), b)]
        for form in "product", "recursive":
            critical += [f(k, form=form) for f in (path.f_prime, path.gamma)]
            critical.append(path.mean(b, form=form))
        found += [(f, b) for f in critical]
        found += [(a.mean(), 2 * b), (a.law(2 * b).sf(), 2 * b), (a.window(1).sf(), b)]
        found += [(a.crossover(b * 21 / 20).sf(), b * 21 / 20)]
    return found


POINTS = [
    {"B": "3", "c": "2", "rho_U": "1/3", "gamma_U": "7/5", "r": "11", "x": "9/10"},
    {"B": "2/7", "c": "5", "rho_U": "4", "gamma_U": "3", "r": "1000", "x": "13/10"},
    {"B": "5", "c": "3/2", "rho_U": "1/9", "gamma_U": "1/2", "r": "2", "x": "4"},
]


#: Each graph at one width, and the paper's example at both.
WIDTHS = [("example", 360), *((name, (246, 360)[i % 2]) for i, name in enumerate(GRAPHS))]


@pytest.mark.parametrize(("name", "width"), WIDTHS)
def test_what_is_printed_is_what_was_computed(name, width):
    for formula, beta in results(name):
        tex = formula.latex(width)
        for point in POINTS:
            free = {s.name for s in formula.free_symbols}
            values = {k: sympy.Rational(v) for k, v in {**point, "beta": beta}.items() if k in free}
            expected = formula.evaluate(**values)
            with mpmath.workdps(120):
                found, inside = read(tex, {k: mpmath.mpf(v.p) / v.q for k, v in values.items()})
            if inside:
                assert float(found) == pytest.approx(expected, rel=1e-12, abs=1e-60), tex
            else:
                assert expected in (0, 1), tex


y, z = sympy.symbols("y z", positive=True)
SHAPES = [y + z, y / z, y**2, 2 * y, 1 / y, y * z, y + 1, (y + z) / 2, sympy.sqrt(y), 1 / (y + z)]


@pytest.mark.parametrize("name", ["example", "ladder", "grid", "12 forks", "random 2", "random 7"])
def test_what_is_printed_keeps_its_value_under_symbolic_substitutions(name):
    rng, at = random.Random(name), {y: sympy.Rational(7, 5), z: sympy.Rational(3, 11)}
    for formula, beta in results(name):
        shapes = {key: rng.choice(SHAPES) for key in ("B", "gamma_U", "rho_U", "c")}
        shapes["c"] += shapes["rho_U"] * rng.choice([1, 2])
        point = {key: shape.xreplace(at) for key, shape in shapes.items()}
        point |= {"beta": beta, "r": sympy.S(11), "x": sympy.Rational(9, 10)}
        chosen = {key: shapes[key] for key in rng.sample(sorted(shapes), rng.randint(1, 4))}
        if any(a.startswith(("It is for B", "It is for c")) for a in formula.assumptions):
            continue
        changed = formula.subs(chosen)
        values = {**point, "y": at[y], "z": at[z]}
        expected = formula.evaluate(**{s.name: point[s.name] for s in formula.free_symbols})
        tex = changed.latex(rng.choice([246, 360]))
        with mpmath.workdps(120):
            found, inside = read(tex, {k: mpmath.mpf(v.evalf(130)) for k, v in values.items()})
        assert inside and float(found) == pytest.approx(expected, rel=1e-12, abs=1e-60), tex
        if name in ("example", "ladder"):
            plain = changed.expr.xreplace({s: values[s.name] for s in changed.expr.free_symbols})
            assert float(plain.evalf(40)) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("name", ["example", "8 forks", "random 3", "random 6"])
def test_the_plain_expression_is_what_was_computed(name):
    for formula, beta in results(name):
        given = {**POINTS[0], "beta": beta}
        values = {s: sympy.Rational(given[s.name]) for s in formula.free_symbols}
        found = formula.expr.xreplace(values).evalf(40)
        expected = formula.evaluate(**{s.name: value for s, value in values.items()})
        assert float(found) == pytest.approx(expected, rel=1e-12)


@needs_tex
@pytest.mark.parametrize("width", [360, 246])
def test_every_formula_fits_the_page(tmp_path, width):
    formulas = [formula for name, own in WIDTHS if own == width for formula, _ in results(name)]
    # A display may shrink to fit, so each formula is also set in a box that cannot.
    box = r"\hbox to\textwidth{\hbox{$\displaystyle %s$}\hfil}"
    body = [box % f.latex(width) for f in formulas]
    body += ["Text." + f.statement(width, label=f"eq:{i}") for i, f in enumerate(formulas[::2])]
    body += ["Text." + f.statement(width) for f in formulas[1::2]]
    compile_tex("\n\n".join(body), tmp_path, width)
    assert f"({len(formulas[::2])})" in pdf_text(tmp_path)


@needs_tex
def test_a_repeated_component_stays_a_power(tmp_path):
    density = st.analyze(st.graphs.disjoint_forks(150)).law("1/2").pdf()
    compile_tex("Text." + density.statement(250, label="long"), tmp_path, 250)
    assert "H_{150}" in density.latex(250) and "^{149}" in density.latex(250)
    with mpmath.workdps(120):
        mean, found = mpmath.harmonic(150), read(density.latex(250), {"x": mpmath.mpf(1)})[0]
        z = mpmath.exp(-mean)
        assert found == pytest.approx(150 * mean * z * (1 - z) ** 149, rel=1e-30)


@needs_tex
def test_the_page_check_can_fail(tmp_path):
    wide = st.analyze(st.graphs.grid(8)).law("1/2").pdf().latex(2000)
    with pytest.raises(AssertionError, match="Overfull"):
        compile_tex(rf"\[{wide}\]", tmp_path)


def test_terms_come_as_a_person_would_order_them():
    a = st.analyze({1: ["a", "b"], 2: ["c", "d"]})
    assert a.law("1/2").pdf().latex().startswith("3e^{-3x/2} - 3e^{-3x}")
    assert r"(2B^{-1} + c - \rho_U)(4B^{-1} + c - \rho_U)" in a.mean(1).latex()
    assert r"(\gamma_U r)^{\beta}" in a.mean("subcritical").latex()


def test_a_density_whose_terms_telescope_is_short():
    assert len(st.Signature([(2, 1)] * 40).law("1/2").pdf().latex()) < 400


def test_formulas_keep_their_structure():
    a = st.analyze(st.graphs.disjoint_forks(20))
    assert a.clock.cdf().inline() == "(1 - e^{-x})^{20}"
    assert a.clock.mean().inline() == "H_{20}"
    assert a.clock.mean().expr == sum(sympy.Rational(1, k) for k in range(1, 21))
    assert r"\prod_{k=1}^{20}" in a.mean(1).latex()
    assert str(st.Signature([(2, 1)]).mean(1)) == "gamma_U*r/(2/B + c - rho_U)"


def test_no_line_ends_where_a_person_would_not_end_it():
    a = st.analyze(st.graphs.star(6))
    for formula in a.mean(1), a.law(1).sf(), a.law(1).pdf():
        for line in formula.statement(246).splitlines():
            assert not re.search(r"(C = 1|[\[(]1?) *(\\\\)?$", line), line


def test_a_statement():
    mean = st.analyze(st.graphs.paper_example()).mean("subcritical")
    statement = mean.statement(label="eq:mean", names={"beta": "b", "E": r"\mathbb{E}"})
    for piece in r"\label{eq:mean}", r"\mathbb{E}[T] =", "[1+o(1)]", "b < 1":
        assert piece in statement
    assert "beta" not in statement and "o(1)" not in mean.latex()


@pytest.mark.parametrize(
    "options",
    [{"names": {"Bee": "b"}}, {"names": {"B": "}$"}}, {"names": {"B": "r"}}, {"width": 9}],
)
def test_bad_options(options):
    with pytest.raises(ValueError, match=r"rename|math-mode|both print|width"):
        st.analyze(st.graphs.paper_example()).mean(1).latex(**options)


def test_statements_carry_their_conditions():
    a = st.analyze(st.graphs.paper_example())
    path = a.path(["v2", "v1", "v4", "v3"])
    later = path.nucleation_law(3, 1)
    assert later.sf().statement().count(r"\mid Q^{2}") == 2 and "given them" in later.notes[1]
    assert r"\mid" not in path.nucleation_law(1, 1).sf().statement()
    # P(T > E[T]) does not tend to 0, so the statement is about the limit itself.
    assert r"\mathrm{P}(X > 1) = 0" in a.law(2).sf(1).statement()
    assert r"(\beta - 1)\log r = 1" in a.window(1).mean().statement()
    assert r"0 \text{ otherwise}" in a.law(1).sf(2).latex()
    assert r"\exp(-(s + 1)" in a.law(0.5).laplace(sympy.Symbol("s") + 1).statement()
    assert r"\to 0" in st.Signature([(2, 1), (0, 1)]).nucleation_mean(2, 0.5).statement()
    assert "r = 10^{12}" in a.mean(2).subs(r=1e12).statement()


def test_a_new_name_keeps_its_meaning():
    mean = st.analyze(st.graphs.paper_example()).mean(2)
    assert r"c - (\lambda+\mu)" in mean.latex(names={"rho_U": r"\lambda+\mu"})
    assert r"c - \rho^{-}}" in mean.latex(names={"rho_U": r"\rho^{-}"})
    for names in {"beta": "r"}, {"c": "T"}:
        with pytest.raises(ValueError, match="both print"):
            mean.statement(names=names)
