"""What the plots draw, and the command that saves them."""

import json

import numpy
import pytest
from click.testing import CliRunner
from matplotlib.figure import Figure

import symbolic_transition as st
from symbolic_transition._cli import main

example = st.analyze(st.graphs.paper_example())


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
    assert "conjectured" in at.get_title()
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
    assert "v2  (2, 2)" in [text.get_text() for text in ax.texts]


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
        ("a.png", ["--set", "beta=1"], "every beta"),
        ("a.png", ["--set", "rho_U=3"], "rho_U < c"),
        ("a.doc", [], ".png"),
    ],
)
def test_a_failure_leaves_the_file_untouched(tmp_path, output, options, message):
    (tmp_path / output).write_text("mine")
    result = plot(tmp_path, {"v": ["u"]}, output, *options)
    assert result.exit_code == 2 and message in result.stderr
    assert (tmp_path / output).read_text() == "mine"
