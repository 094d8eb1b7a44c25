"""A manuscript says each thing once, before its use, in the notation of its user."""

import re
from collections import Counter

import pytest
import sympy
from sympy.stats import Poisson
from tex_tools import compile_document, needs_tex, pdf_text

import symbolic_transition as st
from symbolic_transition import random_graphs
from symbolic_transition.symbols import Q, d, n, p

EXAMPLE = st.analyze(st.graphs.paper_example())
UNEQUAL = EXAMPLE.unequal(B={"u1": 1, "u2": 2, "u3": 2, "u4": 1, "u5": 4, "u6": 4})
EMPTYING = EXAMPLE.unequal(gamma_U={f"u{i}": i % 3 + 1 for i in range(1, 7)}, B=2)
PATH = EXAMPLE.path(["v2", "v1", "v4", "v3"])
RING = st.families.ring(n)
LOG = st.activation(sympy.log(1 + Q))


def article(paper, subjects):
    pieces = [paper.model()]
    for subject in subjects:
        pieces += [paper.proposition(subject), paper.derivation(subject)]
    return "".join([*pieces, paper.comparison(dict(enumerate(subjects)), "subcritical")])


def prose(text):
    """The sentences outside displays, tables and pictures."""
    blocks = r"\\begin\{(equation\*|align\*|center|tabular\*)\}.*?\\end\{\1\}"
    lines = re.sub(blocks, ".", text, flags=re.DOTALL).splitlines()
    lines = [
        line for line in lines if not line.startswith(("\\begin", "\\ifdefined", "\\else", "\\par"))
    ]
    return [s.strip() for s in re.split(r"[.:](?=\s|$)", " ".join(lines))]


def test_no_long_sentence_comes_twice():
    text = article(st.tex.Manuscript(), (RING, UNEQUAL, EXAMPLE.node("v3"), PATH))
    counts = Counter(s for s in prose(text) if len(re.sub(r"\$.*?\$", "", s).split()) > 9)
    assert len(counts) > 20 and max(counts.values()) == 1, counts.most_common(2)
    assert text.count(r"\beta' > \beta + 1") == text.count(r"\{u_5, u_6\}$.") == 1


@pytest.mark.parametrize("with_model", [True, False])
def test_each_term_is_defined_once_and_before_its_use(with_model):
    paper = st.tex.Manuscript()
    text = paper.model() if with_model else ""
    for subject in EXAMPLE.node("v3"), UNEQUAL, RING:
        text += paper.proposition(subject) + paper.derivation(subject)
    for term in "fork", "level", "clock", "state", "cut", "subcritical":
        assert text.count(rf"\emph{{{term}}}") == 1
        assert text.index(rf"\emph{{{term}}}") + 6 == re.search(rf"\b{term}\b", text).start(), term
    assert text.index("Let $S$ be") + 5 == re.search(r"(?<![A-Za-z])S(?![a-z])", text).start()
    assert "drains" not in paper.model()


def test_a_derivation_does_not_repeat_a_stated_result():
    paper, result = st.tex.Manuscript(), r"\frac{3B}{4}"
    assert result in paper.proposition(EXAMPLE) and result not in paper.derivation(EXAMPLE)
    assert result in st.tex.Manuscript().derivation(EXAMPLE)


def test_a_later_piece_refers_back():
    paper = st.tex.Manuscript()
    paper.proposition(EXAMPLE, label="prop:one")
    paper.proposition(RING)
    assert r"the graph of Proposition~\ref{prop:one}" in paper.proposition(EXAMPLE.node("v1"))
    assert r"the setting of Proposition~\ref{prop:one}" in paper.derivation(EXAMPLE)


def test_a_piece_that_fails_is_not_remembered():
    paper = st.tex.Manuscript()
    with pytest.raises(ValueError, match="label"):
        paper.proposition(EXAMPLE, label="a}b")
    with pytest.raises(ValueError, match="another letter"):
        paper.derivation(st.families.ring(sympy.Symbol("C", positive=True, integer=True)))
    assert paper.proposition(EXAMPLE) == st.tex.Manuscript().proposition(EXAMPLE)


def test_every_numbered_result_is_cited():
    paper = st.tex.Manuscript(cite="key")
    paper.model()
    assert paper.bibtex().count("@") == 1
    text = article(paper, [PATH, UNEQUAL])
    cited = set(re.findall(r"\\cite(?:\[.*?\])?\{(.*?)\}", text))
    assert cited == set(re.findall(r"@\w+\{(.*),", paper.bibtex())) and len(cited) == 2
    assert r"\cite[Theorem~4.7]{key}" in text and "not peer reviewed" in paper.bibtex()
    assert not re.search(r"(Theorem|Lemma|Corollary)s?~", re.sub(r"\\cite\[.*?\]", "", text))
    assert r"\cite" not in article(st.tex.Manuscript(cite=None), [RING])


def test_names_hold_in_formulas_prose_tables_and_figures():
    names = {"rho_U": r"\varrho", "gamma_U": r"\zeta", "T": r"\Upsilon", "S": "W", "G": r"\Gamma"}
    names |= {"E": r"\mathbb{E}", "beta": r"\alpha", "B": r"\nu", "n": "y", "degree": r"\Delta"}
    own = EXAMPLE.unequal(B="each")
    paper = st.tex.Manuscript(names=names)
    text = article(paper, [RING, PATH, EXAMPLE.node("v3")]) + paper.derivation(own, "subcritical")
    text += st.tex.report(EXAMPLE, names=names) + st.tex.steps(PATH, names=names)
    old = r"\\rho_U|\\gamma_U|\\beta|\\mathrm\{E\}|d\^\*|(?<![A-Za-z\\])[TSGBn](?![A-Za-z~-])"
    assert not re.search(old, text), text[re.search(old, text).start() - 80 :][:160]
    assert (
        r"\nu_{u_2}" in text and r"$\Gamma_{4}$" in text and r"\mathbb{E}[\Upsilon_{v_3}]" in text
    )


def test_our_letters_give_way_to_the_users_in_prose_too():
    text = st.tex.derivation(EXAMPLE, 1, names={"c": "C"})
    assert "If $D$ is the mean" in text and "(1 - Dx)" in text and r"C - \rho_U" in text


@pytest.mark.parametrize(
    "options",
    [
        {"names": {"rho": "a"}},
        {"names": {"c": "T"}},
        {"names": ["c"]},
        {"cite": "a}b"},
        {"width": 9},
    ],
)
def test_bad_options(options):
    with pytest.raises(ValueError, match=r"rename|both print|dict|BibTeX|width"):
        st.tex.Manuscript(**options)


def test_a_name_stays_text_unless_it_is_raw():
    guess = st.guess(st.graphs.stages)
    assert "Let $G$ be the chain." in st.tex.proposition(guess, name="the chain")
    assert "$n$-chain" in st.tex.derivation(guess, "1/2", name=st.tex.raw("the $n$-chain"))
    assert r"\input{" not in st.tex.proposition(EXAMPLE, name=r"\input{x}")
    assert r"$C_n$" in st.tex.comparison({st.tex.raw("$C_n$"): RING}, 1)


def test_nodes_are_set_in_one_style():
    mixed = st.analyze({"v1": ["gate", "u2"]})
    text = st.tex.derivation(mixed.unequal(B="each").node("v1"), 1) + st.tex.graph(mixed)
    assert not re.search(r"[uv]_\{?\d", text) and r"B_{\textup{u2}}" in text
    assert r"$\{u_2, u_3\}$" in st.tex.derivation(EXAMPLE, 1)
    assert "node" not in st.tex.graph(mixed, labels=False)


def test_each_result_has_the_hypotheses_of_its_own_source():
    event, cut = r"\mathcal{E}(a^*)", "Kr"
    for text in st.tex.proposition(EXAMPLE, beta="1/2"), EXAMPLE.mean(1).statement():
        assert event in text and cut not in text and "peer" not in text
    proved = [st.tex.proposition(UNEQUAL), st.tex.proposition(EXAMPLE, beta=LOG)]
    for text in *proved, EXAMPLE.law(1).sf().statement(), EXAMPLE.mean(LOG).statement():
        assert cut in text and event not in text and "not peer reviewed" in text
    for text in proved[1], EXAMPLE.mean(LOG).statement(), st.tex.report(EXAMPLE, beta=LOG):
        assert r"g(Q) = \log(Q + 1)" in text and "g_V" in text and r"\beta" not in text


def test_an_activation_function_stands_for_beta():
    assert r"\frac{3}{4} \, \log(\gamma_U r + 1)" in st.tex.derivation(EXAMPLE, LOG)
    assert r"\kappa = 1/(c - \rho_U)" in st.tex.derivation(EXAMPLE, 2 * Q + 5 * sympy.sqrt(Q))
    assert r"BQ^{\beta} = 2Q" in st.tex.proposition(EXAMPLE, beta=2 * Q)
    bounded = st.tex.proposition({"v": [1, 2]}, beta=st.activation(5))
    assert r"\begin{conjecture}" in bounded and r"\mathrm{E}[T] \to 4." in bounded
    assert r"g(Q) = \log(Q + 1)" in st.tex.comparison({"ring": RING}, LOG)


def test_with_an_exponent_for_each_node_it_is_the_least_barrier_that_goes():
    network = st.analyze({"v": ["a", "b"], "w": ["b", "x", "y"]}).unequal()
    beta = {"a": "9/10", "b": "9/10", "x": "1/10", "y": "1/10"}
    texts = [st.tex.derivation(network, beta), st.tex.proposition(network, beta=beta)]
    for text in *texts, st.tex.report(network, beta=beta):
        assert "least barrier" in text and "least degree" not in text and "$h = 1/5$" in text


def test_a_mean_that_depends_on_beta_is_not_called_unknown():
    uneven = st.analyze({"v": [1, 2, 3]}).unequal(gamma_U={1: 1, 2: 2, 3: 3})
    assert r"supercritical mean depends on $\beta$" in st.tex.proposition(uneven)


def test_the_titles_and_ranges_of_a_comparison_are_true_of_each_row():
    rows = {"two": EXAMPLE, "three": st.graphs.complete(3, 1)}
    two, three = st.tex.comparison(rows, "subcritical").split(r"\addlinespace")
    assert "& $d^*$ &" in two and r"$\beta < 1$" in two and r"$\beta < 1/2$" in three
    table = st.tex.comparison({"two": EXAMPLE, "node": EXAMPLE.node("v1")}, "critical")
    assert "& $d^*$ &" not in table and "level" in table and table.count(r"\beta = 1") == 1
    assert "no such" not in st.tex.comparison({"any": st.families.ring(n, d)}, "1/2")


def test_a_width_in_the_place_of_beta_gets_a_warning():
    with pytest.warns(UserWarning, match="width=246") as caught:
        st.tex.derivation(EXAMPLE, 246)
    assert caught[0].filename == __file__


def test_every_document_counts_the_silent_nodes():
    places = {"a": (0, 0), "b": (2, 0), "s": (1, 1), "z": (3, 1), "k": (4, 0)}
    a = st.analyze(st.graphs.between(st.graphs.conflicts(places, 2), {"a", "k"}, {"b"}))
    texts = [st.tex.proposition(a), st.tex.derivation(a.node("b"), 1), st.tex.report(a)]
    for text in *texts, st.tex.comparison({"site": a}, 1), a.law(1).sf().statement():
        assert len(re.findall(r"2 other nodes[^.]* silent", text)) == 1
    assert "2 other nodes silent" in a.mean(1).statement()
    assert st.tex.graph(a).count("lightgray") == 2


def test_results_on_random_graphs():
    paper, small = st.tex.Manuscript(), random_graphs.gnp(2, 2, p)
    law = paper.proposition(small)
    assert r"\mathrm{P}(d^* = 0) = (1 - p)^{4}" in law and r"\begin{proposition}" in law
    assert "not peer reviewed" in law and "docs/random-graphs.md" in paper.bibtex()
    assert r"> 1) = \frac{1}{8}" in paper.proposition(small.above(1), values={"p": "1/2"})
    big = random_graphs.large(U=Poisson("U", 7), V=Poisson("V", 7))
    limit = paper.proposition(big, beta="1/2")
    assert r"\begin{conjecture}" in limit and "0.9551" in limit and "greedy" not in limit
    assert re.search(r"First \$r\\to\\infty\$, and then", limit)
    mixed = random_graphs.large(U=3, V={2: "1/5", 6: "4/5"}).above(2)
    assert "be $3$, and that of a node of $V$ be $2$ or $6$, with" in paper.proposition(mixed)
    with pytest.raises(st.NoFormula, match="which result"):
        st.tex.proposition(big)


@pytest.mark.parametrize("name", ["Łukasz", "Søren", "a–b", "Zoë", "東京"])
def test_a_notebook_shows_a_name_as_itself(name):
    a = st.analyze({name: [name + "s", "u"]})
    assert rf"\text{{{name}}}" in a.node(name).law(1)._repr_latex_()
    assert rf"\text{{{name}s}}" in a.unequal(B="each").mean("1/2")._repr_latex_()


@needs_tex
@pytest.mark.parametrize(
    ("start", "frame"),
    [
        (r"{article}\usepackage[spanish]{babel}", "%s\n\n"),
        ("{beamer}", r"\begin{frame}[shrink]A\pause %s\end{frame}"),
    ],
)
def test_other_classes_and_languages(tmp_path, start, frame):
    signs = st.analyze({"a<b>%": ["<", "5%"]}).unequal(B="each").node("a<b>%")
    names = {"gamma_V": r"\gamma^{+}", "x": "x'", "beta": "b^2"}
    pieces = [st.tex.proposition(s, 300, beta=1, names=names) for s in (RING, signs, EMPTYING)]
    pieces += [f"Text.{f.statement(300)}" for f in (signs.mean(1), EXAMPLE.mean(LOG))]
    pieces += [st.tex.derivation(PATH, 1, 300), st.tex.comparison({"ring": RING}, 1, 300)]
    body = "".join(frame % piece for piece in pieces)
    preamble = rf"\documentclass{start}\usepackage{{amsmath,booktabs,tikz}}"
    compile_document(rf"{preamble}\begin{{document}}{body}\end{{document}}", tmp_path)
    assert "Conjecture" in pdf_text(tmp_path)


def test_a_rate_has_one_name_in_the_derivations():
    paper = st.tex.Manuscript()
    text = "".join(paper.derivation(EXAMPLE.unequal(B={"u2": b}), "subcritical") for b in (3, 5))
    # The fork {u2, u3} completes at the rate 1/b + 1/B, and {u5, u6} at 2/B.
    assert set(re.findall(r"(\\lambda|w)_\{(\d)\} = (.*)[,.]", text)) == {
        (r"\lambda", "1", r"B^{-1} + \frac{1}{3}"),
        (r"\lambda", "2", "2B^{-1}"),
        (r"\lambda", "3", r"B^{-1} + \frac{1}{5}"),
    }
