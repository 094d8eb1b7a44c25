"""The commands `analyze` and `paths`."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
import sympy
from click.testing import CliRunner

import symbolic_transition as st
from symbolic_transition._cli import main

EXAMPLE = str(Path(__file__).parents[1] / "examples" / "paper-example.csv")


def run(*words):
    return CliRunner().invoke(main, [str(word) for word in words], catch_exceptions=False)


def test_analyze_as_text():
    result = run("analyze", EXAMPLE)
    assert result.stdout.startswith("U (active at first): 6 nodes")
    for line in "d* = 2", "E[S] = 3/2", "3*B*(gamma_U*r)**beta/4", "[proved]":
        assert line in result.stdout


def test_analyze_as_json_with_values():
    values = "beta=1", "B=1", "gamma_U=1", "c=2", "rho_U=1", "r=15"
    data = json.loads(run("analyze", EXAMPLE, "--set", *values, "--json").stdout)
    expected = {"U": 6, "V": 4, "edges": 13, "d_star": 2, "critical_beta": "1", "clock_mean": "3/2"}
    assert {key: data[key] for key in expected} == expected
    assert list(data["regimes"]) == ["critical"]
    assert data["regimes"]["critical"]["mean"]["value"] == 7


def test_an_estimate_is_not_given_as_the_exact_mean():
    data = json.loads(run("analyze", EXAMPLE, "--estimate", "--json").stdout)
    assert data["clock_mean"] is None
    assert (data["estimate"]["value"], data["estimate"]["standard_error"]) == (1.5, 0)
    assert "E[S] is about 1.5 ± 0" in run("analyze", EXAMPLE, "--estimate").stdout


def test_paths():
    data = json.loads(run("paths", EXAMPLE, "--json").stdout)
    assert (data["count"], data["complete"]) == ("2", True)
    assert ["v2", "v1", "v4", "v3"] in [path["order"] for path in data["paths"]]
    assert "(2,2) (2,1) (1,1) (1,1)" in run("paths", EXAMPLE, "--signatures").stdout
    assert "any of the 4 supercritical nodes" in run("paths", EXAMPLE, "--beta", 2).stdout
    assert "raise --first" in run("paths", EXAMPLE, "--first", 1).stdout


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--beta", "0"], "positive"),
        (["--beta", "-1"], "positive"),
        (["--beta", "exit()"], "beta"),
        (["--set", "c=1", "rho_U=1"], "rho_U < c"),
        (["--set", "gama_U=1"], "gamma_U"),
        (["--set", "B=1e999999999"], "B"),
        (["--budget", "1"], "--estimate"),
    ],
)
def test_bad_input_gets_one_message(words, message):
    result = run("analyze", EXAMPLE, "--json", *words)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr and result.stderr.count("\n") == 1


def test_the_revolution(shared):
    file = shared / "samples" / "real" / "out.brunson_revolution_revolution"
    assert "d* = 48\ncritical beta = 1/47\nE[S] = 1\n" in run("analyze", file).stdout
    assert "d* = 1\nE[S] = 137/60\n" in run("analyze", file, "--swap-sides").stdout


def test_help_does_not_load_sympy():
    command = [sys.executable, "-X", "importtime", "-m", "symbolic_transition", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "analyze" in result.stdout
    assert "click" in result.stderr and "sympy" not in result.stderr


def test_the_supercritical_regime_needs_no_clock():
    data = json.loads(run("analyze", EXAMPLE, "--beta", 5, "--budget", 1, "--json").stdout)
    assert data["clock_mean"] is None
    assert data["regimes"]["supercritical"]["mean"]["expr"] == "gamma_U*r/(c - rho_U)"
    assert "E[S] is left out" in run("analyze", EXAMPLE, "--beta", 5, "--budget", 1).stdout


def shell(line, folder, **environment):
    """Run a line in a real shell, in which `st` is the command."""
    script = f'set -o pipefail; st() {{ "{sys.executable}" -m symbolic_transition "$@"; }}; {line}'
    options = {"cwd": folder, "env": os.environ | environment, "capture_output": True}
    return subprocess.run(["bash", "-c", script], **options)


def test_a_terminal_that_lacks_a_character(tmp_path):
    (tmp_path / "g.csv").write_text("U,V\nŁódź,v\nb,v\n", encoding="utf-8")
    result = shell(
        "st paths g.csv && st report g.csv -o r.tex", tmp_path, PYTHONIOENCODING="cp1252"
    )
    assert result.returncode == 0 and rb"\u0141" in result.stdout
    assert (tmp_path / "r.tex").exists()


def test_standard_input_is_not_overwritten(tmp_path):
    (tmp_path / "in.csv").write_text("U,V\na,v\n")
    assert shell("st report - -o in.csv < in.csv", tmp_path).returncode == 2
    assert (tmp_path / "in.csv").read_text() == "U,V\na,v\n"


def test_a_reader_that_leaves_changes_nothing(tmp_path):
    line = f"st verify '{EXAMPLE}' | true && st report '{EXAMPLE}' -o out.tex | true"
    result = shell(line, tmp_path)
    assert (result.returncode, result.stderr) == (0, b"")
    assert (tmp_path / "out.tex").read_text().endswith("\\end{document}\n")


def test_a_dash_is_standard_output(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run("report", EXAMPLE, "-o", "-").stdout.startswith(r"\documentclass")
    assert run("plot", EXAMPLE, "--kind", "graph", "-o", "-").stdout_bytes.startswith(b"\x89PNG")
    assert not list(tmp_path.iterdir())


def test_json_reads_back_into_sympy():
    regimes = json.loads(run("analyze", EXAMPLE, "--json").stdout)["regimes"]
    a = st.analyze(st.graphs.paper_example())
    for name, entry in regimes.items():
        assert a.mean(name) == st.formula(sympy.sympify(entry["mean"]["expr"]))
        assert a.law(name).sf() == st.formula(sympy.sympify(entry["sf"]["expr"]))


def test_a_number_of_thousands_of_digits_reads_back_too(tmp_path):
    st.write_graph(st.graphs.disjoint_forks(900), file := tmp_path / "forks.json")
    values = "B=1", "gamma_U=1", "c=1", "rho_U=0.99999", "beta=1"
    data = json.loads(run("analyze", file, "--set", *values, "--json").stdout)
    mean = sympy.sympify(data["regimes"]["critical"]["mean"]["expr"]).subs("r", 1)
    delta = sympy.Rational(1, 10**5)
    assert mean.q > 10**4300
    assert mean == (1 - sympy.prod(2 * n / (2 * n + delta) for n in range(1, 901))) / delta
