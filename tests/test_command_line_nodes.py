"""`analyze` with nodes, tables of parameters and a value for r; and `family`."""

import json
import math
from pathlib import Path

import pytest
import sympy
from click.testing import CliRunner

import symbolic_transition as st
from symbolic_transition._analysis.subject import wait_of
from symbolic_transition._cli import main
from symbolic_transition._report.scenario import beside

EXAMPLE = Path(__file__).parents[1] / "examples" / "paper-example.csv"
LEVELS = {"one": ["a"], "two": ["b", "c"], "three": ["d", "e", "f"], "none": []}


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(command, graph, *words, table=None):
        if not isinstance(graph, str | Path):
            st.write_graph(st.analyze(graph).graph, graph := "graph.json")
        if table:
            Path("own.csv").write_text(table)
            words += "--parameters", "own.csv"
        words = [str(word) for word in (command, graph, *words)]
        return CliRunner().invoke(main, words, catch_exceptions=False)

    return run


def data(result):
    return json.loads(result.stdout, parse_constant=pytest.fail)


def test_each_node_has_its_own_regime(run):
    def rows(*words):
        return data(run("analyze", LEVELS, "--nodes", "--json", *words))["nodes"]

    found = rows("--beta", 1, "--set", "B=1", "gamma_U=1", "c=2", "rho_U=1")
    assert [(row["level"], row["critical_beta"]) for row in found[1:3]] == [(2, "1"), (3, "1/2")]
    assert [row["regime"] for row in found[:3]] == ["subcritical", "critical", "supercritical"]
    assert [row["mean"]["expr"] for row in found] == ["1", "r/3", "r", "0"]  # Thm 1.2
    assert [row["regime"] for row in rows("--beta", "critical")[1:3]] == ["subcritical", "critical"]
    two = rows("--beta", "supercritical")[1]
    assert two["regime"] is two["mean"] is None and "depends on beta" in two["no_formula"]
    lines = [line.split() for line in run("analyze", LEVELS, "--nodes").stdout.splitlines()]
    assert ["two", "2", "1", "subcritical", "B*(gamma_U*r)**beta/2"] in lines


def test_nodes_past_the_budget_are_estimated(run):
    words = "--nodes", "--budget", 1, "--beta", "subcritical", "--json"
    found = data(run("analyze", st.graphs.disjoint_forks(3), *words))
    assert found["clock_mean"] is None and found["estimate"]["value"] == pytest.approx(11 / 6)
    for row in found["nodes"]:
        mean = row["mean_estimate"]
        assert row["mean"] is None and abs(mean["value"] - 1) <= 4 * mean["standard_error"] + 1e-9


def test_an_estimate_to_a_given_error(run):
    found = data(run("analyze", st.graphs.grid(8), "--error", "0.004", "--beta", 5, "--json"))
    assert 0 < found["estimate"]["standard_error"] <= 0.004 * found["estimate"]["value"]
    assert "not both" in run("analyze", EXAMPLE, "--error", 0.1, "--samples", 5).stderr


def test_a_slow_channel_lists_the_load_that_it_gave_to_V(run):
    values = "--beta", "1/2", "--set", "r=100", "c=1/3", "--json"
    near = data(run("analyze", st.graphs.cycle(4), *values))["prediction"]
    assert near["values"]["rho_V"] == "1/6" and near["defaults"][-1] == "rho_V"


@pytest.mark.parametrize("words", [[], ["--estimate"], ["--nodes"]])
def test_a_leading_term_that_misleads(run, words):
    values = "--beta", "1/2", "--set", "r=10000", "B=1", "--json"
    found = data(run("analyze", st.graphs.cycle(100), *words, *values))
    near = found["prediction"]
    assert near["mean"] == pytest.approx(12.6, rel=0.05)  # by simulation
    assert near["leading"] == pytest.approx(1) and near["apart"] and near["trusted"]
    assert near["defaults"] == ["gamma_U", "c", "rho_U"] and near["values"]["rho_U"] == "1/2"
    assert [row["prediction"]["apart"] for row in found.get("nodes", [])] == [True] * 50 * (
        "--nodes" in words
    )


def test_the_warning_comes_only_when_it_is_due(run):
    def text(*values):
        return run("analyze", {"v": ["a", "b"]}, "--set", *values).stdout

    assert "20% apart" in text("beta=1/2", "r=4") and "[not trusted" in text("beta=1/2", "r=4")
    close = text("beta=1/2", "r=1e6")
    assert "Leading term: 500\n" in close and "apart" not in close
    assert "Prediction" not in text("beta=1/2") and "needs a number for beta" in text("r=100")
    assert "floating point" in " ".join(text("beta=1/2", "r=1e400").split())
    assert "rho_U = 1/8, rho_V = 1/8." in text("beta=1", "r=100", "c=1/4")


def test_the_prediction_comes_before_a_refusal(run):
    words = "--budget", 1, "--set", "beta=1/2", "r=100"
    result = run("analyze", EXAMPLE, *words)
    assert result.exit_code == 2 and "--estimate" in result.stderr and "Prediction" in result.stdout
    near = data(run("analyze", EXAMPLE, *words, "--json"))["prediction"]
    assert near["leading"] is None and near["mean"] > 7.5


def test_beside():
    network = st.analyze({"v": ["a", "b"]})
    fork, unequal = wait_of(network), wait_of(network.unequal(gamma_U={"a": 3}))
    assert beside(fork, "subcritical", {"r": 9}) is beside(fork, 1, {"B": 1}) is None
    found = beside(fork, "critical", {"r": 1000, "rho_U": 1})
    assert found.values == {"B": 1, "gamma_U": 1, "c": 2, "rho_U": 1, "r": 1000}
    assert found.leading == pytest.approx(1000 / 3) and not found.apart
    assert beside(unequal, 2, {"r": 1000}).leading == 2000


def test_a_table_of_parameters(run):
    fork = {"v": ["a", "b"]}
    words = "--beta", "1/2", "--set", "B=6", "gamma_U=1", "--nodes", "--json"
    found = data(run("analyze", fork, *words, table="node,B\na,3\n"))
    mean = found["regimes"]["subcritical"]["mean"]
    assert str(sympy.sympify(mean["expr"])) == "2*sqrt(r)" and mean["status"] == "proved"
    assert found["nodes"][0]["mean"]["expr"] == mean["expr"]
    assert found["parameters"]["B"] == {"a": "3", "b": "6"}
    # The barrier is the lesser exponent.
    found = data(run("analyze", fork, *words, table="node,beta\na,5\n"))
    assert str(sympy.sympify(found["regimes"]["subcritical"]["mean"]["expr"])) == "6*sqrt(r)"


def test_no_formula_leaves_the_prediction(run):
    words = "--beta", 1, "--set", "r=1000", "gamma_U=2"
    result = run("analyze", {"v": ["a", "b", "c"]}, *words, table="node,gamma_U\na,1\n")
    assert result.exit_code == 0 and "E[T] has no closed form. A fork has to race" in result.stdout
    assert "Prediction: E[T] is about" in result.stdout and "Leading term" not in result.stdout


@pytest.mark.parametrize("command", [["analyze"], ["report", "-o", "a.tex"], ["simulate"]])
@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("node,B\nu1,1\nu9,2\n", "Line 3, node 'u9'"),
        ("node,B\nu1,1\nu1,2\n", "Line 3, node 'u1'"),
        ("node,rho_U\nu1,2\n", "Line 2, node 'u1'"),
        ("node,beta\nu1,2\n", "no beta for the node 'u2'"),
    ],
)
def test_a_bad_table(run, command, table, message):
    result = run(command[0], EXAMPLE, *command[1:], "--set", "c=1", table=table)
    assert (result.exit_code, result.stdout) == (2, "") and message in result.stderr
    assert not Path("a.tex").exists()


def test_the_table_is_not_overwritten(run):
    assert run("report", EXAMPLE, "-o", "own.csv", table="node,B\nu1,2\n").exit_code == 2
    assert Path("own.csv").read_text() == "node,B\nu1,2\n"


def test_a_report_names_its_source_without_the_path(run):
    text = run("report", EXAMPLE, "-o", "-").stdout.replace(r"\penalty99{}", "")
    assert "example.csv" in text and "examples/" not in text


def test_the_size_of_the_output_is_bounded(run):
    graph = st.graphs.disjoint_forks(10_000)
    result = run("analyze", graph, "--json")
    assert len(result.stdout) < 200_000
    assert "**10000" in data(result)["regimes"]["subcritical"]["sf"]["text"]


def test_a_formula_that_is_too_long_is_left_out(run, monkeypatch):
    monkeypatch.setattr("symbolic_transition._report.summary._MOST_CHARACTERS", 200)
    regime = data(run("analyze", EXAMPLE, "--json"))["regimes"]["subcritical"]
    assert regime["mean"]["expr"] and regime["sf"]["expr"] is None and regime["sf"]["left_out"]
    assert "too long to print" in run("analyze", EXAMPLE).stdout


def test_a_member_of_a_family_at_one_r(run):
    near = data(run("family", "ring", 50, "--set", "beta=1/2", "r=10000", "--json"))["prediction"]
    assert (near["leading"], near["apart"]) == (1, True)
    assert "no prediction" in run("family", "ring", "--set", "beta=1/2", "r=10000").stdout
    assert "paths has no closed form" in run("family", "star").stdout


def test_an_activation_function(run):
    fork, words = {"v": ["a", "b"]}, ["--activation", "a*log(1+Q)", "--set", "a=3", "r=1e6"]
    found = data(run("analyze", fork, *words, "gamma_U=1", "--nodes", "--json"))
    regime, leading = found["regimes"]["subcritical"], 1.5 * math.log(1 + 1e6)
    assert regime["range"] == "g(Q) = 3*log(Q + 1)" and regime["mean"]["status"] == "proved"
    assert regime["mean"]["value"] == found["nodes"][0]["mean"]["value"] == pytest.approx(leading)
    assert found["prediction"]["mean"] == pytest.approx(leading + 1.5, rel=0.1)  # (g + 3)/2
    assert "B" not in found["prediction"]["values"]
    for more in ["--nodes"], ["--estimate"]:
        text = run("analyze", fork, *words, *more).stdout
        assert "[proved in the project's docs, not peer reviewed]" in text
    assert "any of the 1 supercritical" in run("paths", fork, "--activation", "Q*log(1+Q)").stdout
    assert run("plot", fork, *words, "-o", "a.svg").exit_code == 0
    assert r"g(Q) = 3 \log" in Path("a.svg").read_text()
    assert "times are left out" in run("plot", fork, "--activation", 5, "-o", "b.svg").stdout
    assert "a number for a in --set" in " ".join(
        run("analyze", fork, *words[:3], "r=9").stdout.split()
    )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["log(1+Q)", "--beta", "1"], "not both"),
        (["log(1+Q)", "--set", "beta=1"], "Keep one"),
        (["log(1+Q)", "--set", "B=2"], "Write the factor B"),
        (["open('made', 'w')"], "no activation function"),
        (["1/Q"], "decreasing"),
    ],
)
def test_a_bad_activation_function(run, words, message):
    result = run("analyze", EXAMPLE, "--activation", *words)
    assert (result.exit_code, result.stdout) == (2, "") and message in result.stderr
    assert not Path("made").exists()


@pytest.mark.parametrize(
    "command",
    [
        "analyze",
        "analyze --json",
        "paths",
        "paths --json",
        "verify",
        "verify --json",
        "plot --kind graph -o a.svg",
        "report -o a.tex",
        "simulate --beta 1/2 --r 10 --runs 10",
        "simulate --beta 1/2 --r 10 --runs 10 --json",
    ],
)
def test_each_command_says_that_other_nodes_are_silent(run, command):
    Path("points.csv").write_text("name,x,y\na,0,0\nb,2,0\ns,1,1\nt,3,1\nc,4,0\n")
    name, *words = command.split()
    result = run(name, "points.csv", "--radius", 2, "--U", "a", "c", "--V", "b", *words)
    assert "The 2 other nodes are in neither schedule, and taken as silent." in result.stdout
