"""What the plots draw, and the command that saves them."""

import json
import pickle
import shutil
import subprocess

import matplotlib
import networkx
import numpy
import pytest
import sympy
from click.testing import CliRunner
from matplotlib import pyplot
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.text import Text
from tex_tools import compile_document, needs_tex, pdf_text

import symbolic_transition as st
from symbolic_transition._cli import main

example = st.analyze(st.graphs.paper_example())
AWKWARD = {"rx#1": ["$x$", "a_b", "東京"], "W" * 40: ["a_b", "5% {&}\\~^", "M" * 50]}


@pytest.fixture(autouse=True)
def no_window():
    matplotlib.use("agg")
    yield
    pyplot.close("all")


def labels(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def plot(folder, graph, output, *options):
    (folder / "graph.json").write_text(json.dumps(graph))
    words = ["plot", str(folder / "graph.json"), "-o", str(folder / output), *options]
    return CliRunner().invoke(main, words, catch_exceptions=False)


def test_the_three_laws():
    below, at, above = st.plot.laws(example, ax=Figure().subplots(1, 3), B=4, c=2, rho_U=1)
    x, y = below.lines[0].get_data()
    numpy.testing.assert_allclose(y, 3 * numpy.exp(-1.5 * x) - 3 * numpy.exp(-3 * x), atol=1e-14)
    x, y = at.lines[0].get_data()  # κ = 1/2 and C = 5/6
    numpy.testing.assert_allclose(y, 5 / 6 * ((1 - 5 * x / 6) ** -0.5 - 1), atol=1e-9)
    assert labels(at) == ["density (proved*)"] and "not peer reviewed" in at.texts[0].get_text()
    assert below.get_legend() is None
    assert list(above.lines[0].get_xdata()) == [1, 1]
    assert len(st.plot.laws(example, ax=Figure().subplots()).get_legend().get_texts()) == 3


def test_the_mean_across_the_threshold():
    below, above, at, crossover, _ = st.plot.mean(example, ax=Figure().subplots()).lines
    beta, mean = below.get_data()
    numpy.testing.assert_allclose(mean, 0.75 * 1000 ** numpy.array(beta))
    assert set(above.get_ydata()) == {2000}
    assert round(at.get_ydata()[0]) == 578
    assert dict(crossover.get_xydata())[1.05] == pytest.approx(736, rel=2e-3)


def test_the_graph_with_its_path():
    ax = st.plot.graph(example.path(["v2", "v1", "v4", "v3"]), ax=Figure().subplots())
    assert [len(lines.get_segments()) for lines in ax.collections] == [7, 2, 4]
    assert "v2: (2, 2)" in [text.get_text() for text in ax.texts]


@pytest.mark.parametrize(
    ("output", "start", "graph"),
    [
        ("a.png", b"\x89PNG", {"$\\frac$": ["東", "b"]}),
        ("a.pdf", b"%PDF", {"v": ["u"]}),
        ("a.svg", b"<?xml", {"v": []}),
    ],
)
def test_the_command_saves_each_format(tmp_path, output, start, graph):
    assert plot(tmp_path, graph, output).exit_code == 0
    assert (tmp_path / output).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("output", "options", "message"),
    [
        ("a.png", ["--kind", "mean"], "does not depend on beta"),
        ("a.png", ["--kind", "graph", "--set", "beta=1"], "every beta"),
        ("a.png", ["--set", "rho_U=3"], "rho_U < c"),
        ("a.png", ["--kind", "waits"], "--beta 1/2"),
        ("a.png", ["--beta", "subcritical"], "a number for beta"),
        ("a.png", ["--width", "nan"], "--width"),
        ("a.doc", [], ".png"),
    ],
)
def test_a_failure_leaves_the_file_untouched(tmp_path, output, options, message):
    (tmp_path / output).write_text("mine")
    result = plot(tmp_path, {"v": ["u"]}, output, *options)
    assert result.exit_code == 2 and message in result.stderr
    assert (tmp_path / output).read_text() == "mine"


def test_the_prediction_beside_the_leading_term():
    ax = st.plot.mean(st.graphs.cycle(20), r=10_000)
    trusted, other = (dict(dots.get_offsets().tolist()) for dots in ax.collections[-2:])
    simulated = st.simulate(st.graphs.cycle(20), beta="0.4", r=10_000, runs=500).mean
    assert trusted[0.4] == pytest.approx(simulated, rel=0.2) and simulated > 2 * 10_000**0.4 / 20
    assert 0.1 in other and labels(ax)[-1] == "prediction, not trusted"


def test_a_graph_in_its_own_shape_or_at_given_places():
    U, V = st.plot.graph(st.graphs.grid(2, 3)).lines
    assert U.get_xydata().tolist() == [[0, 0], [2, 0], [1, -1]]
    assert (U.get_markerfacecolor(), V.get_markerfacecolor()) == ("black", "white")
    pos = {("U", 1): (0, 5), 2: numpy.array([3, 4]), ("V", 1): [1, 1]}
    ax = st.plot.graph({1: [1, 2]}, pos=pos)
    edges = [segment.tolist() for segment in ax.collections[0].get_segments()]
    assert edges == [[[0, 5], [1, 1]], [[3, 4], [1, 1]]]


def test_an_edge_that_would_hide_behind_other_nodes_is_bent():
    edges = st.plot.graph(st.graphs.torus(4)).collections[0].get_segments()
    assert (len(edges), sum(len(edge) > 2 for edge in edges)) == (32, 8)


@pytest.mark.parametrize(
    ("pos", "message"),
    [
        ([(0, 0), (1, 1)], "must be a dict"),
        ({"v": (0, 0)}, "no position for the node 'u' of U"),
        ({"u": (0, 0), "v": (1, 1)}, r"give it as \('U', 'v'\)"),
        ({"u": (0, float("nan"))}, "two finite numbers"),
        ({"u": "12"}, "two finite numbers"),
        ({"u": (1, 2, 3)}, "two finite numbers"),
    ],
)
def test_bad_positions(pos, message):
    with pytest.raises(st.GraphError, match=message):
        st.plot.graph({"v": ["u", "v"]}, pos=pos)
    assert not pyplot.get_fignums()


def test_the_colours_are_the_waits():
    def colours(ax):
        return ax.collections[-1].get_array().tolist()

    # A 1-fork waits 1, and a 2-fork √r/(1/B_a + 1/B_b).
    network = st.analyze({"v": ["u"], "w": ["a", "b"]}).unequal(B={"a": 3})
    ax = st.plot.waits(network, "1/2", r=10**6, leading=True)
    assert colours(ax) == [1, 750] and "(proved*)" in ax.figure.axes[1].get_ylabel()
    ax = st.plot.waits(network, "1/2", r=10**6)
    assert colours(ax) == pytest.approx([1, 750], rel=0.12) and "not trusted" not in labels(ax)
    assert "not trusted" in labels(st.plot.waits(example, 1, r=2))
    with pytest.raises(ValueError, match="its own B"):
        st.plot.waits(example.unequal(B=2), 1, B=1)


def test_times_under_a_law():
    fork = st.analyze({"v": ["a", "b"]})
    runs = fork.predict("1/2", r=10**6)

    def middle(ax):
        return sum(bar.get_height() * bar.get_width() * bar.get_center()[0] for bar in ax.patches)

    ax = st.plot.times(runs, fork.law("1/2"))
    x, y = ax.lines[0].get_data()
    numpy.testing.assert_allclose(y, numpy.exp(-x))
    assert middle(ax) == pytest.approx(1, rel=0.05) and labels(ax)[0] == "predicted, 1,000 runs"
    law = fork.crossover("1/2").subs(B=1, c=1, rho_U=0.5, gamma_U=1, r=10**6)
    assert middle(st.plot.times(runs, law)) == pytest.approx(500, rel=0.12)
    cut = st.simulate(fork, beta=2, r=100, runs=20, until=50)  # its queues last until about 200
    assert labels(st.plot.times(cut, fork.law(2)))[0].endswith(f"{sum(~cut.finished)} cut short")
    for wrong, message in (fork.clock, "own scale"), (fork.law(1), "needs values"), (1, "a law"):
        with pytest.raises(ValueError, match=message):
            st.plot.times(runs, wrong)


@pytest.mark.parametrize(
    ("name", "draw"),
    [
        ("a.eps", lambda: st.plot.graph(AWKWARD)),
        ("a.pdf", lambda: st.plot.waits(AWKWARD, "1/4", leading=True)),
        ("a.pdf", lambda: st.plot.laws(example)[0]),
        ("a.pdf", lambda: st.plot.mean({"v": ["a", "b"]}, B="1/3", r=12345)),
    ],
)
def test_a_figure_fits_a_column_and_has_no_type_3_font(name, draw, tmp_path):
    figure = pickle.loads(pickle.dumps(draw().figure))
    figure.savefig(tmp_path / name)
    saved = (tmp_path / name).read_bytes()
    assert (
        b"/FontType 42" if name == "a.eps" else b"/FontFile2"
    ) in saved and b"/Type3" not in saved
    assert matplotlib.rcParams["pdf.fonttype"] == 3
    figure.draw_without_rendering()
    box = figure.get_tightbbox()
    assert box.x0 >= 0 and box.x1 <= figure.get_figwidth() == 3.4
    assert min(text.get_fontsize() for text in figure.findobj(Text) if text.get_text()) >= 7


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs poppler")
def test_a_book_of_figures_keeps_its_text(tmp_path):
    with PdfPages(tmp_path / "a.pdf") as book:
        book.savefig(st.plot.graph(AWKWARD).figure)
    assert "rx#1" in subprocess.check_output(["pdftotext", tmp_path / "a.pdf", "-"], text=True)


@pytest.mark.skipif(not all(map(shutil.which, ["pdflatex", "pdftotext"])), reason="needs TeX")
def test_names_stay_text_where_tex_sets_them(tmp_path):
    figure = st.plot.graph(AWKWARD).figure
    assert "$x$" in [name.get_text() for name in figure.axes[0].texts]
    with matplotlib.rc_context({"pgf.texsystem": "pdflatex"}):
        figure.savefig(tmp_path / "a.pdf", backend="pgf")
    text = subprocess.check_output(["pdftotext", tmp_path / "a.pdf", "-"], text=True)
    assert all(name in text.replace(" ", "") for name in ("rx#1", "$x$", "a_b", "5%{&}"))


@needs_tex
def test_a_pgf_file_needs_no_package_but_pgf(tmp_path):
    assert plot(tmp_path, AWKWARD, "a.pgf", "--beta", "1/4").exit_code == 0
    with matplotlib.rc_context({"pgf.texsystem": "pdflatex"}):
        ax = st.plot.law(example.law("1/2"))
        ax.set(yscale="log", ylim=(0.01, 1))
        ax.figure.savefig(tmp_path / "b.pgf")
    assert ".png" not in (tmp_path / "a.pgf").read_text()
    body = r"\begin{document}\input{a.pgf}\par\input{b.pgf}\end{document}"
    compile_document(r"\documentclass{article}\usepackage{pgf}" + body, tmp_path)
    assert "predicted mean wait" in pdf_text(tmp_path)


def test_silent_nodes_are_grey_at_their_true_places():
    at = {"a": (0, 0), "b": (2, 0), "s": (1, 1), "c": (4, 0), "far": (9, 9)}
    switch = st.graphs.between(st.graphs.conflicts(at, 2), {"a", "c", "far"}, {"b", "far"})
    for ax in st.plot.graph(switch), st.plot.waits(switch, "1/2", leading=True):
        lines = {line.get_label(): line for line in ax.lines}
        assert lines["$U$"].get_xydata().tolist() == [[0, 0], [4, 0]]
        assert lines["1 always on"].get_xydata().tolist() == [[9, 9]]
        silent = lines["1 taken as silent"]
        assert silent.get_xydata().tolist() == [[1, 1]] and silent.get_color() == "0.7"
    assert 'fill="silver" stroke="silver"><title>s<' in switch._repr_svg_()
    bare = st.graphs.between(networkx.cycle_graph(5), {0, 2}, {1, 3})
    assert "1 taken as silent" in labels(st.plot.graph(bare))


def test_a_prediction_that_would_take_long_is_left_out_with_a_note(monkeypatch):
    monkeypatch.setattr("symbolic_transition._report.scenario._WORK", 10)
    ax = st.plot.mean(example)
    assert not ax.collections and labels(ax)[-1].startswith("too large to predict")


def test_a_graph_too_large_to_see_is_left_out_with_a_note(tmp_path):
    result = plot(tmp_path, {f"v{i}": [f"u{i}"] for i in range(300)}, "a.svg")
    assert "--kind graph draws it" in result.stdout
    picture = (tmp_path / "a.svg").read_text()
    assert "density" in picture and "One path" not in picture


def test_the_command_at_one_beta(tmp_path):
    (tmp_path / "own.csv").write_text("node,gamma_U\na,2\n")
    options = "--beta", "1/2", "--parameters", str(tmp_path / "own.csv"), "--width", "500"
    assert plot(tmp_path, {"v": ["a", "b"]}, "a.svg", *options).exit_code == 0
    picture = (tmp_path / "a.svg").read_text()
    assert all(text in picture for text in ("predicted mean wait", "limit law", 'width="498.'))


def test_rules_against_r():
    # A 2-fork waits g(r)/2 to leading order, and (g + 3)/2 at a constant rate g.
    k = sympy.Symbol("k", positive=True)
    rules = [st.activation(5), sympy.log(1 + k * st.symbols.Q), "1/2"]
    ax = st.plot.mean({"v": ["a", "b"]}, rules, k=2, r=10**4)
    r = ax.lines[0].get_xdata()
    assert (r[0], r[-1]) == (10, 10**4)
    for line, mean in zip(ax.lines, [4, numpy.log(1 + 2 * r) / 2, r**0.5 / 2], strict=True):
        numpy.testing.assert_allclose(line.get_ydata(), mean)
    assert [label.rpartition(" ")[2] for label in labels(ax)] == [
        "(conjectured)",
        "(proved*)",
        "0.5",
    ]
    predicted = ax.collections[-2].get_offsets()[-1]
    assert predicted.tolist() == pytest.approx([10**4, 51.5], rel=0.2)


def test_a_rule_in_the_waits_and_in_the_laws():
    rule = st.activation("log(1+Q)")
    ax = st.plot.waits({"v": ["u"], "w": ["a", "b"]}, rule, r=999, leading=True)
    assert ax.collections[-1].get_array().tolist() == pytest.approx([1, numpy.log(1000) / 2])
    assert ax.get_title().startswith(r"$g(Q) = \log") and "$B$" not in ax.get_title()
    # With g(Q)/Q → 4 the law is the critical one for B = 4, as in test_the_three_laws.
    x, y = st.plot.laws(example, st.activation("4*Q + sqrt(Q)"), c=2).lines[0].get_data()
    numpy.testing.assert_allclose(y, 5 / 6 * ((1 - 5 * x / 6) ** -0.5 - 1), atol=1e-9)
    with pytest.raises(ValueError, match="Write the factor B into it"):
        st.plot.waits(example, rule, B=2)


def test_a_family_takes_numbers_for_its_sizes():
    ring = st.families.ring(st.symbols.n)
    beta, mean = st.plot.mean(ring, n=5).lines[0].get_data()
    numpy.testing.assert_allclose(mean, 1000 ** numpy.array(beta) / 10)
    with pytest.raises(st.NoFormula, match="a number for n"):
        st.plot.laws(ring)
    with pytest.raises(ValueError, match="n >= 3"):
        st.plot.laws(ring, n=2)
