"""The reading options that every command shares, and text bound for CSV."""

import subprocess
import sys

import click
import pytest
from click.testing import CliRunner

import symbolic_transition as st
from symbolic_transition._cli import main as cli
from symbolic_transition._cli.graph_input import describe, graph_input, optional_graph_input
from symbolic_transition._cli.parameters import ManyValues


@click.command(cls=ManyValues)
@optional_graph_input
@click.option("--set", "settings", multiple=True)
@click.option("--title")
def command(source, settings, title):
    return source, settings, title


def parse(*words):
    return command.main(list(words), standalone_mode=False)


@pytest.mark.parametrize(
    "line",
    [
        "f --U b -1 --set B=1 c=2",
        "f --set B=1 --U b --U -1 --set c=2",
        "--U=b -1 --set=B=1 c=2 -- f",
        "--set B=1 c=2 --U b -1 --swap-sides f",
    ],
)
def test_several_values_after_one_flag(line):
    source, settings, _ = parse(*line.split())
    assert (source.path, source.U, settings) == ("f", ("b", "-1"), ("B=1", "c=2"))


def test_a_value_that_looks_like_a_flag_starts_no_list():
    source, _, title = parse("--title", "--set", "f")
    assert (source.path, title) == ("f", "--set")


def test_a_swallowed_file_gets_a_hint():
    needy = ManyValues("c", params=[click.Argument(["f"]), click.Option(["--U"], multiple=True)])
    assert "Put it before --U" in CliRunner().invoke(needy, ["--U", "a", "graph.csv"]).output


@pytest.mark.parametrize(
    "line",
    [
        "",
        "--format matrix --U a b --limit edges=9 nodes=7 --separate-names --no-header --swap-sides",
        "--U=a --U=-x --header",
    ],
)
def test_options_are_given_back_as_words(line):
    assert parse("f", *line.split())[0].options == line.split()


def test_options_need_a_file_and_limits_need_numbers():
    assert parse()[0] is None
    with pytest.raises(click.UsageError, match="--swap-sides is for reading a FILE"):
        parse("--swap-sides")
    with pytest.raises(click.UsageError, match="not a limit"):
        parse("f", "--limit", "edges=1e999999999")


def test_reading_standard_input():
    with CliRunner().isolation("0 1\n1 2\n"):
        source = parse("--U", "0", "-", "--swap-sides")[0]
        assert source.name == "standard input"
        assert list(source.read_all()) == [st.InterferenceGraph({"0": ["1"], "2": ["1"]})]


@pytest.mark.parametrize("name", ["analyze", "paths", "simulate", "verify", "plot", "report"])
def test_each_command_on_one_graph_takes_a_switch(name):
    assert {"--U", "--V", "--radius"} <= set(
        CliRunner().invoke(cli, [name, "--help"]).output.split()
    )


def test_a_switch_on_the_command_line(tmp_path):
    (tmp_path / "line.csv").write_text("ap,x,y\na,0,0\nb,1,0\nc,2,0\nd,3,0\n")

    def read(words):
        run = click.command(cls=ManyValues)(graph_input(lambda source: source))
        source = run.main([str(tmp_path / "line.csv"), *words.split()], standalone_mode=False)
        assert source.options == words.split()
        return source.read()

    graph = read("--radius 1 --U a c --V b")
    assert (graph, graph.silent) == (st.InterferenceGraph({"b": ["a", "c"]}), ("d",))
    assert read("--radius 1 --U a") == st.InterferenceGraph({"b": ["a", "c"], "d": ["c"]})
    with pytest.raises(st.GraphError, match=r"odd cycle.*--V"):
        read("--radius 2 --U a")
    with pytest.raises(click.UsageError, match="--U NODE"):
        read("--radius 1")


def test_the_first_lines_name_U_and_pass_no_control_characters():
    assert describe(st.InterferenceGraph({"x": ["a", "\x1b[2J"]})) == [
        r"U (active at first): 2 nodes (a, '\x1b[2J')",
        "V (active at the end): 1 node (x)",
        "Edges: 2",
    ]


def test_reading_loads_no_heavy_library():
    script = (
        "import sys, symbolic_transition._cli.graph_input\n"
        "from symbolic_transition._readers.convert import as_graph\n"
        "as_graph({1: [2]})\n"
        "print({'sympy', 'networkx', 'numpy', 'scipy', 'pandas'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
