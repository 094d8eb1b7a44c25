"""Derivations, propositions and comparisons: each printed equality holds, and all fits the page."""

import re

import mpmath
import pytest
import sympy
from test_report import AWKWARD
from tex_reader import Scope, items, read, symbol
from tex_tools import compile_document, compile_tex, needs_tex, pdf_text

import symbolic_transition as st
from symbolic_transition.symbols import d, k, m, n

EXAMPLE = st.analyze(st.graphs.paper_example())
MIXED = st.analyze({1: [0, 1], 2: [2, 3], 3: [1, 2, 4, 5], 4: [9], 5: [6, 7], 6: [6, 7]})
OWN = {"u2": 2, "u3": "1/2", "u5": 3, "u6": 5, "u1": 1, "u4": 1}
SUBJECTS = {
    "example": EXAMPLE,
    "path": EXAMPLE.path(["v2", "v1", "v4", "v3"]),
    "node": EXAMPLE.node("v3"),
    "mixed": MIXED,
    "mixed path": MIXED.sample_path(1),
    "mixed node": MIXED.node(3),
    "grid": st.analyze(st.graphs.grid(4)),
    "degree 3": st.analyze(st.graphs.disjoint_forks(3, 3)),
    "equal rates": st.analyze(st.graphs.stages(3)).sample_path(0),
    "unequal": EXAMPLE.unequal(B=OWN),
    "unequal in symbols": EXAMPLE.unequal(B="each"),
    "unequal node": MIXED.unequal(B={0: 2, 3: 5}).node(3),
}
EMPTYING = EXAMPLE.unequal(gamma_U={f"u{i}": i % 3 + 1 for i in range(1, 7)}, B=2)
POINT = {"B": "3", "c": "2", "rho_U": "1/3", "gamma_U": "7/5", "r": "11", "x": "9/10", "t": "7/10"}
POINT |= {f"B_u{i}": f"{i + 1}/3" for i in range(1, 7)}

_QUANTITIES = {
    r"\\mathrm\{P\}\(T.*?> x( \\mid A_a)?\) *(\\quad)? *\\to": r"\\Psi =",
    r"\\mathrm\{E\}\[T[^\]]*\]": r"\\Phi ",
    r"\\mathrm\{E\}\[S[^\]]*\]": r"\\Sigma ",
    r"\\mathrm\{E\}\[\\bar\{\\tau\}(_\{\d+\})\]": r"\\tau\1",
    r"(\\times )?\\,\[1\+o\(1\)\]|(?<=[{ &])([Fp]_\{\d+\})\(t\)(?=\s*(\\quad)?\s*=)": r"\2",
}


def equalities(text):
    """Each equality in a display or a table, or for κ in the prose, as the list of its sides."""
    found = [list(sides) for sides in re.findall(r"\$(\\theta|\\kappa) = ([^$]*)\$", text)]
    in_tables = re.findall(r"\$(F'?_\{\d+\})(?:\(t\))? = ([^$]*)\$", text)
    products = {left for left, right in in_tables if "F" in right and "'" not in left}
    found += [[left, right] for left, right in in_tables if left not in products or "F" in right]
    for display in re.findall(
        r"\\begin\{(?:equation|align)\*\}(.*?)\\end\{(?:eq|align\*)", text, re.S
    ):
        display = re.sub(r"\\(begin|end)\{aligned\}|\\\\|\\text\{where \}|&|\.\s*$", " ", display)
        display = re.sub(r"\.\s*$", "", " ".join(display.split()))
        for pattern, name in _QUANTITIES.items():
            display = re.sub(pattern, name, " " + display)
        for item in items(display):
            if not re.search(r"\\[lg]e\b", item):
                found.append(re.split(r"(?<!\{[a-z])=", item))
    return found


def without_solutions(found, scope):
    """Where F_1 is not printed, put in each integral of it as the printed equations give it."""
    slopes = {symbol(left).replace("'", ""): right for left, right, *_ in found if "F'" in left}
    zero = dict.fromkeys(slopes, mpmath.mpf(0))

    def slope(i, **values):
        return scope.where(**zero | values).value(slopes[i])

    A = mpmath.matrix([[slope(i, **{j: 1}) - slope(i) for j in slopes] for i in slopes])
    for sides in found:
        for place, side in enumerate(sides):
            if r"\int_0^\infty" in side:
                s = 1 / scope.value(r"\kappa") if "kappa" in side else 0
                area = mpmath.lu_solve(s * mpmath.eye(len(slopes)) - A, mpmath.ones(len(slopes), 1))
                scope.values["Omega"], sides[place] = area[0] * (s or 1), r"\Omega"
    return [sides for sides in found if "F" not in sides[0]]


def check(text, subject, beta):
    """Evaluate all sides of all equalities. Returns how many were compared."""
    exact = {name: sympy.Rational(value) for name, value in (POINT | {"beta": beta}).items()}

    def value(formula):
        return formula.evaluate(**{s.name: exact[s.name] for s in formula.free_symbols})

    values = {name.replace("B_u", "B_u_"): mpmath.mpf(v.p) / v.q for name, v in exact.items()}
    values |= {"Phi": value(subject.mean(beta)), "Psi": value(subject.law(beta).sf())}
    found = equalities(text)
    scope = Scope({symbol(sides[0]): sides[-1] for sides in found}, {}, values)
    if "F'_1" in scope.names and "F_1" not in scope.names:
        found = without_solutions(found, scope)
    compared = 0
    for sides in found:
        if slope := re.fullmatch(r"F'(_\d+)", symbol(sides[0])):
            F = f"F{slope[1]}"
            numbers = [mpmath.diff(lambda t, F=F: scope.where(t=t).lookup(F), values["t"])]
            assert abs(scope.where(t=mpmath.mpf(0)).lookup(F)) < 1e-12
        else:
            numbers = [scope.value(sides[0])]
        numbers += [scope.value(side) for side in sides[1:]]
        assert list(map(float, numbers[1:])) == pytest.approx([numbers[0]] * len(sides[1:])), sides
        is_definition = len(sides) == 2 and scope.names.get(symbol(sides[0])) is sides[1]
        compared += bool(slope) or symbol(sides[0]) in values or not is_definition
    assert any(symbol(sides[0]) == "Phi" for sides in found)
    return compared


@pytest.mark.parametrize("width", [246, 360])
@pytest.mark.parametrize("share", ["1/2", "1"])
@pytest.mark.parametrize("name", SUBJECTS)
def test_each_printed_equality_holds(name, share, width):
    subject = SUBJECTS[name]
    beta = subject.critical_beta * sympy.Rational(share)
    text = st.tex.derivation(subject, "critical" if share == "1" else "subcritical", width)
    assert check(text, subject, beta) >= 2


@pytest.mark.parametrize("beta", ["1/2", 1])
def test_each_equality_along_an_unequal_path_holds(beta):
    path = EXAMPLE.unequal(B=OWN).path(["v4", "v2", "v1", "v3"], beta)
    assert check(st.tex.derivation(path), path, sympy.Rational(beta))


@pytest.mark.parametrize(
    ("right", "wrong"),
    [("2F_{2} - 2F_{1}", "2F_{2} - 3F_{1}"), (r"\frac{3}{2}", r"\frac{5}{2}"), ("{4}", "{5}")],
)
def test_the_check_of_equalities_can_fail(right, wrong):
    text = st.tex.derivation(EXAMPLE, "subcritical")
    assert right in text
    with pytest.raises(AssertionError):
        check(text.replace(right, wrong), EXAMPLE, sympy.S.Half)


def test_a_derivation_cites_and_says_where_it_departs():
    text = " ".join(st.tex.derivation(SUBJECTS["path"], 1).split())
    for words in "Theorem~4.7", "queue before each step", "Corollary~3", "$n_{1} = 2$", "$G_{4}$":
        assert words in text
    assert "changes the law" not in text
    assert "changes the law" in st.tex.derivation(st.graphs.complete(2, 2), "1/2")
    assert "refuted" in st.tex.derivation(st.analyze(st.graphs.complete(2, 2), counting="nodes"), 1)
    assert "not peer reviewed" in st.tex.derivation(SUBJECTS["unequal"], 1)
    assert "We have not proved this" in st.tex.derivation(EMPTYING, 1)


def test_a_long_derivation_says_what_it_leaves_out():
    a = st.analyze(st.graphs.grid(10))
    for subject in a, a.sample_path(0), st.analyze(st.graphs.disjoint_forks(40)).sample_path(0):
        text = st.tex.derivation(subject, "critical", 246)
        assert re.search("le(ft|ave) out", text) and (len(text) < 9000 or "tikz" in text)


def test_a_proposition_has_its_hypotheses_its_range_and_its_regimes():
    text = st.tex.proposition(st.families.ring(n), label="prop:ring")
    assert r"\begin{proposition}\label{prop:ring}" in text and "conjecture" not in text
    for piece in r"\beta' > \beta + 1", r"\mathcal{E}(a^*)", r"$n \ge 3$", r"\frac{B}{2n}":
        assert piece in text
    assert re.findall(r"If \$(.*?)\$", text) == [r"\beta < 1", r"\beta = 1", r"\beta > 1"]
    assert r"(1 - Cx)^{\kappa n}" in text and "Corollary~1" in text and "not peer reviewed" in text
    assert "except in the critical law, where means are cut" in text


def test_what_is_not_proved_is_headed_as_a_conjecture():
    guessed = st.tex.proposition(st.guess(lambda n: st.graphs.line(n + 1)))
    for text in guessed, st.tex.proposition(EMPTYING, beta=1):
        assert r"\begin{conjecture}" in text and "proposition" not in text
    both = st.tex.proposition(EMPTYING)
    proved, conjectured = both.split(r"\begin{conjecture}")
    assert "in the subcritical regime" in proved and "(critical)" in conjectured
    assert re.search(r"We checked .* for \$n = \d+\$ to \d+", guessed)
    with pytest.raises(ValueError, match="refuted"):
        st.tex.proposition(st.analyze(st.graphs.complete(2, 2), counting="nodes"))


def test_no_state_is_solved_in_terms_of_itself():
    # On the 4 × 4 grid, a state has the same law as one that it leads to.
    for sides in equalities(st.tex.derivation(SUBJECTS["grid"], "1/2")):
        if own := re.fullmatch(r"F'_(\d+)", symbol(sides[0])):
            assert sides[1].count(f"F_{{{own[1]}}}") == 1


def test_a_users_symbol_never_gets_a_second_meaning():
    t, T, h = sympy.symbols("t T h", positive=True, integer=True)
    mean = st.families.copies(st.families.stages(2), t).clock.mean()
    # The larger of two Erlang times of shape 2 has the mean 11/4.
    assert float(read(mean.inline(), {"t": mpmath.mpf(2)})[0]) == pytest.approx(11 / 4)
    assert [s.name for s in mean.expr.atoms(sympy.Symbol)].count("t") == 1
    for call in (
        st.families.ring(T).mean(1).statement,
        lambda: st.tex.proposition(st.families.ring(T)),
        lambda: st.tex.derivation(EXAMPLE.unequal(B={"u2": h}), 1),
    ):
        with pytest.raises(ValueError, match="another letter"):
            call()
    report = st.tex.report(EXAMPLE.unequal(B={"u1": 2, "u2": 3}))
    defined = re.findall(r"([mwN]_\{\d+\}) = ", report)
    assert defined and len(defined) == len(set(defined))


def test_a_notebook_marks_a_conjecture():
    assert "conjectured" in EXAMPLE.crossover(1).sf()._repr_latex_()
    assert "not peer reviewed" in EXAMPLE.law(1).sf()._repr_latex_()
    assert r"\text{(" not in EXAMPLE.mean(1)._repr_latex_()


def test_a_node_that_never_waits_has_a_row():
    node = st.analyze({"v": [], "w": [1, 2]}, counting="nodes").node("v")
    assert "$0$ & $0$ & $\\displaystyle 0$" in st.tex.comparison({"v": node}, 1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: st.tex.graph(st.families.ring(n)), "one graph"),
        (lambda: st.tex.derivation(EXAMPLE.mean(1), 1), "statement"),
        (lambda: st.tex.derivation(EXAMPLE, "criticl"), "subcritical"),
        (lambda: st.tex.proposition(EXAMPLE, values={"r": 5}), "limit"),
        (lambda: st.tex.proposition(EXAMPLE, label="a}b"), "label"),
        (lambda: st.tex.comparison([EXAMPLE], 1), "dict"),
        (lambda: st.tex.comparison({"a": EXAMPLE}, 1, 20), "width"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def families():
    f = st.families
    sized = [f.complete(m, n), f.line(n, d), f.ring(n, d), f.sunflower(m, d, k), f.subsets(m, d)]
    sized += [f.hypercube(k), f.torus(m, n), f.ladder(n), f.odd_grid(m, n), f.even_grid(n)]
    sized += [f.disjoint_forks(m, d), f.star(m, d), f.stages(k, d), f.ring(2 * n + 1), f.ring(5)]
    built = [f.union(f.ring(n), f.line(k)), f.series(f.ring(n), f.line(k)), f.copies(f.ring(n), m)]
    return [*sized, *built, f.blow_up(f.ring(n), k)]


@needs_tex
@pytest.mark.parametrize("width", [246, 360])
def test_all_of_it_fits_the_page(tmp_path, width):
    awkward, large = st.analyze(AWKWARD), st.analyze(st.graphs.grid(8))
    odd = [awkward, awkward.sample_path(0), awkward.node("W" * 90), large, large.sample_path(0)]
    odd += [st.analyze({"v": []}), st.analyze({1: [1], 2: [2]}), MIXED.node(4)]
    odd += [awkward.unequal(B="each")]
    # Each subject gets its proposition at one width, and its derivation at the other.
    subjects, turn = [*SUBJECTS.values(), *odd, *families()], int(width == 360)
    texts = [st.tex.proposition(s, width) for s in subjects[turn::2]]
    texts += [st.tex.derivation(s, None, width) for s in subjects[1 - turn :: 2]]
    own_beta = dict(zip(EXAMPLE.graph.U, ["1/2", "1/3", "1/4"] * 2, strict=True))
    for beta in 1, 2, own_beta:
        texts += [st.tex.derivation(EMPTYING, beta, width)]
        texts += [st.tex.proposition(EMPTYING, width, beta=beta)]
    texts.append(st.tex.proposition(EMPTYING.path(["v4", "v2", "v1", "v3"], "1/2"), width))
    rows = [
        st.guess(lambda n: st.graphs.grid(3, n), 3),
        *families(),
        *odd,
        SUBJECTS["unequal"],
        st.graphs.star(6),
    ]
    names = list(AWKWARD)[1:]
    for beta in "subcritical", "critical", "1/2":
        for i in range(3 * turn, len(rows), 6):
            some = dict(zip(names, rows[i : i + 3], strict=False))
            texts.append(st.tex.comparison(some, beta, width))
    compile_tex("\n\n".join(texts), tmp_path, width)
    assert "Conjecture 1" in pdf_text(tmp_path) and "Proposition 20" in pdf_text(tmp_path)


@needs_tex
def test_the_callers_environment_is_used(tmp_path):
    preamble = r"\documentclass{article}\usepackage{amsmath,amsthm}\newtheorem{proposition}{Satz}"
    body = st.tex.proposition(EXAMPLE, 345) * 2 + st.tex.proposition(EMPTYING, 345, beta=2) * 2
    compile_document(rf"{preamble}\begin{{document}}{body}\end{{document}}", tmp_path)
    assert "Satz 2" in pdf_text(tmp_path) and "Conjecture 2" in pdf_text(tmp_path)


def test_a_comparison_has_the_values_of_its_rows():
    rows = {
        "ring": st.families.ring(n),
        "50%": st.graphs.disjoint_forks(3),
        "own": SUBJECTS["unequal"],
    }
    ring, forks, own = st.tex.comparison(rows, "subcritical").split(r"\addlinespace")
    assert r"$n \ge 3$ & $2$ & $1/n$" in ring and r"\frac{B}{2n}" in ring
    assert "$11/6$" in forks and r"\frac{11B}{12}" in forks and "50%" not in forks
    assert r"\ast" in own and r"\ast" not in ring + forks and "not peer reviewed" in own
