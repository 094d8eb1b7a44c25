"""The commands `analyze` and `paths`."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from symbolic_transition._cli import main

EXAMPLE = str(Path(__file__).parents[1] / "examples" / "paper-example.csv")


def run(*words):
    return CliRunner().invoke(main, [str(word) for word in words], catch_exceptions=False)


def test_analyze_as_text():
    result = run("analyze", EXAMPLE)
    assert result.stdout.startswith("U (active at first): 6 nodes")
    for line in "d* = 2", "E[S] = 3/2", "3*B*(gamma_U*r)**beta/4", "[conjectured]":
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
