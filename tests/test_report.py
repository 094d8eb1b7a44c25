"""Tables, TikZ figures and the report, in a real pdflatex."""

import json
import re
import unicodedata
from collections import Counter

import pytest
from click.testing import CliRunner
from tex_tools import compile_document, compile_tex, needs_tex, pdf_fonts, pdf_text

import symbolic_transition as st
from symbolic_transition._cli import main

MARKUP = [r"\input{x}", "50%_1 & $~^#", "a<b>|c", "[x]", "--", "Zoë Çelik", "Straße", "βeta"]
AWKWARD = {
    "東京": MARKUP[:2],
    "Москва\n🙂": MARKUP[2:4],
    "W" * 90: [*MARKUP[3:], ""],
    ("*", 1): ["^^5c", "\\\\", "`!`"],
}
GRAPHS = {
    "example": st.graphs.paper_example(),
    "awkward": AWKWARD,
    "no edge": {"v": []},
    "degree 1": st.InterferenceGraph({1: [1], 2: [2]}, extra_U=[3]),
    "long names": {k: [f"a node with a long name, {k}.{i}" for i in range(9)] for k in range(12)},
    "twins": st.graphs.complete(3, 4),
    "cycle": st.graphs.cycle(24),
    "12 forks": st.graphs.disjoint_forks(12, 3),
    "torus": st.graphs.torus(4),
    "grid": st.graphs.grid(8),
    "random": st.graphs.random_bipartite(14, 10, 0.3, seed=2),
}


def report(folder, graph, *options):
    (folder / "graph.json").write_text(json.dumps(graph))
    words = ["report", str(folder / "graph.json"), "-o", str(folder / "out.tex"), *options]
    return CliRunner().invoke(main, words, catch_exceptions=False)


@needs_tex
@pytest.mark.parametrize("width", [360, 246])
@pytest.mark.parametrize("name", GRAPHS)
def test_the_report_compiles_and_fits(tmp_path, name, width):
    a = st.analyze(GRAPHS[name], budget=3e5)
    compile_document(st.tex.report(a, width), tmp_path)
    text = pdf_text(tmp_path)
    assert re.search(rf"degree is d. = {a.d_star}", text)
    assert st.__version__ in text
    assert f"Status: {a.clock.status}" in text
    assert "Type 3" not in pdf_fonts(tmp_path)


@needs_tex
def test_names_stay_text(tmp_path):
    compile_tex("\n\n".join(map(st.tex.text, [*MARKUP, "東"])), tmp_path)
    text = unicodedata.normalize("NFC", pdf_text(tmp_path)).replace(" ", "")
    for name in *MARKUP[:5], "Zoë", "Straße", "βeta", "U+6771":
        assert name.replace(" ", "") in text


@needs_tex
def test_every_character_compiles_within_its_estimated_width(tmp_path):
    from symbolic_transition._formula.typeset.escape import width

    characters = [chr(code) for code in (*range(0x250), *range(0x370, 0x410), 0x1EA1, 0x2026)]
    boxes = [
        rf"\hbox to {width(c * 5):.1f}pt{{\hbox{{{st.tex.text(c * 5)}}}\hfil}}" for c in characters
    ]
    assert "Output written" in compile_tex("\n".join(boxes), tmp_path)


@needs_tex
def test_markup_in_a_file(shared, tmp_path):
    a = st.analyze(st.read_graph(shared / "samples" / "awkward" / "markup-in-names.csv"))
    compile_document(st.tex.report(a), tmp_path)
    assert r"\input{v4}#" in pdf_text(tmp_path).replace(" ", "")


@needs_tex
def test_a_large_graph_gets_a_short_report(tmp_path):
    document = st.tex.report(st.analyze(st.graphs.grid(30), budget=5000))
    compile_document(document, tmp_path)
    text = " ".join(pdf_text(tmp_path).split())
    assert "Left out as too large" in text and "standard error" in text
    assert len(document) < 6000


@needs_tex
def test_the_body_goes_into_a_manuscript(tmp_path):
    options = "--body", "--beta", "1", "--set", "B=1", "c=2", "rho_U=1", "gamma_U=1"
    assert report(tmp_path, {"p": ["a", "b"], "q": ["c", "d"]}, *options).exit_code == 0
    assert r"\frac{7}{15}" in (tmp_path / "out.tex").read_text()
    compile_tex(r"\input{out}", tmp_path)
    text = pdf_text(tmp_path)
    assert "beta = 1" in " ".join(text.split()) and "The subcritical regime" not in text


def test_a_failure_leaves_the_output_untouched(tmp_path):
    (tmp_path / "out.tex").write_text("mine")
    for options in ["--beta", "critical"], ["--width", "5"], ["-o", str(tmp_path / "graph.json")]:
        assert report(tmp_path, {"v": ["u"]}, *options).exit_code == 2
    assert {f.name: f.read_text() for f in tmp_path.iterdir()} == {
        "out.tex": "mine",
        "graph.json": '{"v": ["u"]}',
    }


def test_tables_and_figures_of_section_2_4():
    a = st.analyze(st.graphs.paper_example())
    path = a.path(["v2", "v1", "v4", "v3"])

    def rows(table):
        plain = re.sub(r"\\[a-z]+|[${}_ ]", "", table)
        return [line for line in plain.splitlines() if line[:1].isdigit()]

    assert rows(st.tex.steps(path)) == [
        "1&2&2&v2&u2,u3",
        "2&1&1&v1&u1",
        "3&2&1&v4&u5,u6",
        "4&1&1&v3&u4",
    ]
    assert rows(st.tex.signatures(a)) == [
        "1/2&3/2&(2,2)(1,1)(2,1)(1,1)",
        "1/2&3/2&(2,2)(2,1)(1,1)(1,1)",
    ]
    assert "and 3 more steps" in st.tex.steps(path, most=1)
    panels = st.tex.shrinking(path).split(r"\begin{tikzpicture}")[1:]
    assert [panel.count("circle") for panel in panels] == [10, 7, 5, 2]
    assert [panel.count("--") - 1 for panel in panels] == [13, 7, 5, 1]
    assert st.tex.tree(a).count("$1/2$") == 2


def places(picture):
    return [tuple(map(float, at)) for at in re.findall(r"\(([\d.]+),([\d.]+)\) circle", picture)]


def test_a_graph_is_drawn_in_its_own_shape():
    found = places(st.tex.graph(st.graphs.grid(5), 246))
    assert len(set(found)) == 25 and all(len(set(axis)) == 5 for axis in zip(*found, strict=True))
    pos = {"a": (0, 0), "b": (4, 0), "v": (1, 2)}
    a, b, v = places(st.tex.graph({"v": ["a", "b"]}, 246, pos=pos))
    assert a == (0, 0) and v == pytest.approx((b[0] / 4, b[0] / 2), abs=0.1)
    with pytest.raises(ValueError, match="no position for the node 'b'"):
        st.tex.graph({"v": ["a", "b"]}, pos={"a": (0, 0), "v": (1, 1)})


def test_the_report_is_an_article_that_defines_each_part_once():
    a = st.analyze(st.graphs.star(6))
    document = st.tex.report(a, source="/home/someone/my data/star.csv --sheet a/b")
    titles = re.findall(r"\\section\*\{(.*)\}", document)
    assert titles == ["The model", "Results", "Derivation", "The nodes", "Notes"]
    assert document.count(r"\kappa = ") == document.count(r"\beta' > \beta + 1") == 1
    assert "star.csv" in re.sub(r"\\penalty99\{\}", "", document) and "someone" not in document


def test_the_report_warns_of_a_leading_term_that_misleads():
    # The leading term is B·sqrt(r)/(2·50) = 1, and the network takes about 12.6.
    a = st.analyze(st.graphs.cycle(100))
    document = " ".join(st.tex.report(a, beta="1/2", values={"r": 10_000}).split())
    assert "the leading term is $1$" in document and r"more than 20\% apart" in document
    assert re.search(r"predicts a mean of \$1[123]\.", document)


def test_slow_signatures_are_the_full_ones_without_their_quick_steps():
    a, expected = st.analyze(st.graphs.grid(6)), Counter()
    for signature, probability in a.signatures().items():
        expected[tuple(step for step in signature if step[0] == a.d_star)] += probability
    assert {tuple(s): p for s, p in a.signatures(slow=True).items()} == expected
    assert len(expected) == 3


def test_a_graph_too_large_to_draw():
    with pytest.raises(ValueError, match=r"plot\.graph"):
        st.tex.graph(st.graphs.grid(20))
    with pytest.raises(ValueError, match="signatures"):
        st.tex.tree(st.analyze(st.graphs.cycle(100)))
