"""Verdicts on right and wrong formulas, the report, and the ``simulate`` command."""

import copy
import json
import math
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import sympy
from click.testing import CliRunner
from matplotlib import pyplot
from matplotlib.figure import Figure
from scipy import stats

import symbolic_transition as st
from symbolic_transition._analysis.simulate import wait_for
from symbolic_transition._checks import comparison, convergence
from symbolic_transition._checks.verdict import rough_crossover
from symbolic_transition._cli import main
from symbolic_transition._formula.where import Where
from symbolic_transition._theory import transition
from symbolic_transition.symbols import B, c, gamma_U, r, rho_U

EXAMPLE = st.graphs.paper_example()
EXAMPLE_FILE = str(Path(__file__).parents[1] / "examples" / "paper-example.csv")
TWO_FORK = st.graphs.complete(2, 1)
TWINS_LATER = {"v1": [1], "v2": [1, 2, 3], "v3": [2, 3]}


@pytest.mark.parametrize("graph", [st.graphs.complete(2, 2), TWINS_LATER])
@pytest.mark.parametrize(("counting", "verdict"), [("forks", "agrees"), ("nodes", "disagrees")])
def test_twins_count_once(graph, counting, verdict):
    result = st.compare(graph, beta="1/4", r=[1e6, 1e10], seed=1, counting=counting)
    assert result.verdict == verdict


def test_the_printed_critical_mean_is_rejected():
    """Thm 3.3 (II) has the queue after the step, where it needs the queue before."""
    prefactor = 1 / (2 / B + c - rho_U)
    printed = prefactor * (gamma_U - (c - rho_U) * prefactor * gamma_U) * r
    options = {"beta": 1, "r": [100, 1000], "runs": 4000, "seed": 1}
    wrong, right = st.compare(TWO_FORK, mean=printed, **options), st.compare(TWO_FORK, **options)
    assert (wrong.verdict, wrong.points[-1].theory.mean) == ("disagrees", pytest.approx(320))
    assert (right.verdict, right.points[-1].theory.mean) == ("agrees", pytest.approx(400))


@pytest.mark.parametrize(
    ("beta", "scales", "gap"),
    [("1/4", [1e4, 1e6], 0.1), (0.95, [100, 1000], 0.1), (1.05, [100, 1000], 0.5)],
)
def test_a_slow_approach_is_not_a_disagreement(beta, scales, gap):
    result = st.compare(EXAMPLE, beta=beta, r=scales, seed=1)
    last = result.points[-1]
    assert abs(last.simulation.mean / last.theory.mean - 1) > gap
    assert result.verdict == "approaches"


def test_a_wrong_formula_is_rejected_behind_a_slow_approach():
    # At r = 1,000 this one happens to be nearer to the simulation than the true limit is.
    mean = 0.8 * st.analyze(EXAMPLE).mean(0.95)
    result = st.compare(EXAMPLE, beta=0.95, r=[100, 1000], seed=1, mean=mean)
    assert result.verdict == "disagrees"


@pytest.mark.parametrize(
    "options",
    [
        {"r": [2, 4]},
        {"r": [1e6, 1e8], "runs": 5},
        {"r": 4, "mean": r**0.25 / 4},
        {"r": 1e4, "mean": 7.5},  # a number says nothing about the limit
    ],
)
def test_too_little_evidence_decides_nothing(options):
    assert st.compare(EXAMPLE, beta="1/4", **options).verdict == "inconclusive"


@pytest.mark.parametrize(("factor", "verdict"), [(1, "approaches"), (2, "disagrees")])
def test_the_race_decides_far_from_the_limit(factor, verdict):
    """On a ring of 50 forks of size 2, the mean tends to g/100."""
    result = st.compare(st.graphs.cycle(100), beta="1/2", r=1e4, mean=factor * r**0.5 / 100)
    assert result.verdict == verdict and "prediction" in result.reason
    assert result.points[0].simulation.mean > 10 and result.points[0].prediction.trusted


def test_the_race_rejects_the_printed_count_of_twins_at_one_small_r():
    result = st.compare(st.graphs.complete(2, 2), beta="1/4", r=1e4, counting="nodes")
    assert result.verdict == "disagrees"


def test_the_race_does_not_excuse_a_formula_that_is_too_near_to_reject():
    """The limit is g/100, and the margins at this r are wider than 15%."""
    result = st.compare(st.graphs.cycle(100), beta="1/2", r=1e4, runs=100, mean=r**0.5 / 115)
    assert result.verdict == "inconclusive"


def test_the_race_cannot_vouch_for_a_limit_that_it_does_not_reach(monkeypatch):
    true = transition.Linear.mean
    monkeypatch.setattr(transition.Linear, "mean", lambda *a: Where(2 * true(*a).body))
    result = st.compare(st.graphs.cycle(20), beta="1/2", r=100)
    assert result.verdict == "inconclusive" and result.points[0].prediction is None


def test_unequal_nodes():
    """One 2-fork has the mean 1/(1/g_a + 1/g_b) below the threshold."""
    fork, options = {"v": ["a", "b"]}, {"beta": "1/4", "r": [1e4, 1e8], "runs": 1000}
    result = st.compare(fork, B={"a": 3}, **options)
    assert (result.verdict, result.points[-1].theory.mean) == ("agrees", pytest.approx(75))
    network = st.analyze(fork).unequal(B={"a": 3})
    assert st.compare(network, **options) == result
    assert st.compare(network, mean=r**0.25 / 2, **options).verdict == "disagrees"
    assert st.compare(fork, B={"a": 1}, **options) == st.compare(fork, **options)


def test_an_exponent_for_each_node():
    """The more eager node drops out of the leading term, which is the other's g."""
    result = st.compare({"v": ["a", "b"]}, beta={"a": "1/4", "b": "1/2"}, r=1e8, runs=1000)
    assert (result.verdict, result.points[0].theory.mean) == ("agrees", pytest.approx(100))
    assert "beta = 1/4 to 1/2" in str(result)


def test_unequal_nodes_that_the_race_cannot_follow_decide_nothing():
    result = st.compare({"v": ["a", "b"]}, beta=2, r=2, gamma_U={"a": 2}, runs=200)
    assert (result.verdict, result.metric) == ("inconclusive", "Wasserstein")
    assert "unknown" in str(result)
    assert json.loads(json.dumps(convergence.data(result)))["points"][0]["finite_r"] is None


def test_unequal_nodes_without_a_formula_are_refused_before_any_run(monkeypatch):
    monkeypatch.delattr(comparison, "simulated")
    with pytest.raises(st.NoFormula, match=r"no limit formula.*simulat"):
        st.compare({"v": [1, 2, 3]}, beta=1, gamma_U={1: 1, 2: 2, 3: 3})


@pytest.mark.parametrize(
    "make",
    [
        lambda a: st.simulate(a, beta=1, r=10, runs=5, record_queues=True),
        lambda a: st.simulate(a, beta=1, r=10, runs=5).node("v1"),
        lambda a: a.predict(1, r=100, runs=5),
        lambda a: a.node("v1").predict(1, r=100, runs=5),
        lambda a: st.compare(a, beta="1/4", r=1e4, runs=50),
        lambda a: st.compare(a, beta=dict.fromkeys(a.graph.U, 0.25) | {"u1": 0.5}, r=1e4, runs=50),
        st.verify,
        lambda a: st.verify(st.graphs.disjoint_forks(17), budget=1e5),
        lambda a: st.verify(st.graphs.complete(2, 2), counting="nodes"),
        lambda a: a.r_for_accuracy(0.1, beta=1),
        lambda a: a.estimate(10, 0),
        lambda a: a.estimate(10, 0).mean("subcritical"),
        lambda a: a.estimate(10, 0).law("subcritical"),
        lambda a: a.node("v3").estimate(10, 0),
    ],
)
def test_results_survive_pickle_and_deepcopy(make):
    result = make(st.analyze(EXAMPLE))
    for twin in pickle.loads(pickle.dumps(result)), copy.deepcopy(result):
        assert twin == result and hash(twin) == hash(result) and str(twin) == str(result)


def test_a_node_is_compared_with_its_own_formula():
    """Alone, v is one 2-fork, which is critical with the mean 0.4·r. The whole takes 2·r."""
    a = st.analyze({"v": [1, 2], "w": [3, 4, 5]})
    result = st.compare(a.node("v"), beta="critical", r=300)
    assert (result.verdict, result.regime, result.node) == ("agrees", "critical", "v")
    assert result.points[0].theory.mean == pytest.approx(120) and "node 'v'" in str(result)
    eager = st.compare(a.unequal(B={1: 3}).node("v"), beta="1/4", r=1e8)
    assert (eager.verdict, eager.points[0].theory.mean) == ("agrees", pytest.approx(75))


@pytest.mark.parametrize(
    ("rate", "scale", "mean", "verdict"),
    [
        ("5", 1000, 4, "agrees"),  # the frozen mean (g + 3)/2
        ("log(1+Q)", 1e9, math.log(1e9 + 1) / 2, "approaches"),
        ("B*log(1+Q)^2", 1e9, math.log(1e9 + 1) ** 2 / 2, "agrees"),
        ("2*Q + sqrt(Q)", 1000, 1000 / (2 / 2 + 1 / 2), "agrees"),  # Thm 1.2 with B = 2
    ],
)
def test_activation_functions(rate, scale, mean, verdict):
    result = st.compare(TWO_FORK, activation=rate, r=scale, runs=1000)
    assert (result.verdict, result.points[0].theory.mean) == (verdict, pytest.approx(mean))
    assert str(result).startswith("g(Q) = ") and result.plot(Figure().subplots())


def test_draining_is_allowed_for_with_any_function():
    """With g = Q + 1 on one 2-fork, P(T > t) = (g(t)/g(0))^4 until the queue is empty."""
    network = wait_for(TWO_FORK).network(st.activation("Q + 1"), r=9)
    mean = rough_crossover(st.analyze(TWO_FORK).clock, 2, 3.6, network)
    assert mean == pytest.approx(4 * (1 - 0.1**5), rel=1e-3)


def test_wrong_formulas_for_activation_functions_are_rejected():
    assert st.compare(TWO_FORK, activation=5, r=[100, 1e4], mean=2.5).verdict == "disagrees"
    claim = sympy.log(r)  # twice the limit
    assert st.compare(TWO_FORK, activation="log(1+Q)", r=1e6, mean=claim).verdict == "disagrees"


def test_the_formula_fails_when_V_is_no_more_eager_than_U():
    """A fork that is all off goes to V one time in three, so the time triples."""
    options = {"beta": "1/4", "beta_prime": "1/4", "gamma_V": 1, "r": [1e6, 1e9], "runs": 500}
    result = st.compare(TWO_FORK, until=1e5, **options)
    assert result.verdict == "disagrees" and "outside the model" in str(result)
    last = result.points[-1]
    assert last.simulation.mean / last.theory.mean == pytest.approx(3, rel=0.15)
    assert st.compare(TWO_FORK, until=50, **options).verdict == "inconclusive"


def test_parameters_reach_both_sides():
    values = {"B": 4, "c": 2, "rho_U": "1/2", "gamma_U": 3, "mu_U": 2, "rho_V": 1}
    result = st.compare(TWO_FORK, beta="critical", r=[30, 300], **values)
    assert result.points[-1].theory.mean == pytest.approx(900 / (2 / 4 + 1.5))  # Thm 1.2
    assert result.verdict == "agrees"


def test_interval_and_distance():
    result = st.compare(TWO_FORK, beta="1/4", r=[1e8, 1e4], runs=500, seed=3)
    times = st.simulate(TWO_FORK, beta="1/4", r=1e8, runs=500, seed=4).times
    last = result.points[-1]
    assert last.distance == pytest.approx(stats.kstest(times / 50, "expon").statistic)
    assert last.interval == pytest.approx(
        stats.t.interval(0.95, 499, times.mean(), stats.sem(times))
    )


def test_the_distance_to_a_point_mass():
    result = st.compare(TWO_FORK, beta=2, r=[100, 1000], runs=200)
    last = result.points[-1]
    assert (result.metric, result.verdict) == ("Wasserstein", "approaches")
    assert last.distance == pytest.approx(np.abs(last.simulation.times / 2000 - 1).mean())


def test_default_scales_rise_within_the_limit():
    result = st.compare(EXAMPLE, beta="1/4", runs=1000, max_events=1e7)
    powers = [math.log10(point.r) for point in result.points]
    assert len(powers) == 4 and powers == sorted(map(round, powers))
    assert 1e6 < result.points[-1].simulation.events < 1e7
    assert st.compare(st.graphs.disjoint_forks(2, 1), beta=3).verdict == "agrees"


def test_a_clock_past_the_budget_leaves_the_simulation():
    result = st.compare(st.graphs.grid(6), beta="1/4", r=[1e4, 1e6], runs=20, budget=1)
    assert result.verdict == "inconclusive"
    assert [point.theory for point in result.points] == [None, None]
    assert "budget" in str(result) and "law distance" not in str(result)
    assert result.plot(Figure().subplots()).get_ylabel() == "mean transition time"


def test_a_hopeless_scale_is_refused_before_any_run(monkeypatch):
    monkeypatch.delattr(comparison, "simulated")
    with pytest.raises(st.TooLarge, match=r"r = 1e\+12"):
        st.compare(EXAMPLE, beta=1, r=[10, 1e12])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"beta": "subcritical"}, "number for beta"),
        ({"r": []}, "empty"),
        ({"r": [10, -1]}, "r must be positive"),
        ({"runs": 1}, "runs"),
        ({"rho": 1}, "no parameter 'rho'"),
        ({"mean": "r/2"}, "mean must be a number"),
        ({"mean": st.symbols.x}, "not x"),
        ({"mean": -r}, "mean must be positive"),
        ({"graph": {"v": []}}, "no edge"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(ValueError, match=message):
        st.compare(**{"graph": EXAMPLE, "beta": 1, "r": 10, **options})


def test_the_plot_shows_the_ratios():
    result = st.compare(TWO_FORK, beta=1, r=[10, 100], runs=200)
    ax = result.plot(Figure().subplots())
    expected = [[p.r, p.simulation.mean / (0.4 * p.r)] for p in result.points]
    assert ax.containers[0].lines[0].get_xydata() == pytest.approx(np.array(expected))
    assert ax.get_xscale() == "log"


def test_the_plot_is_fit_for_a_paper(tmp_path):
    result = st.compare(TWO_FORK, beta=1, r=[10, 100], runs=200)
    ax = result.plot()
    ax.figure.savefig(tmp_path / "plot.pdf")
    pyplot.close(ax.figure)
    assert result.verdict not in ax.get_title() and ax.figure.get_figwidth() < 3.5
    pdf = (tmp_path / "plot.pdf").read_bytes()
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf


def command(*words):
    return CliRunner().invoke(main, ["simulate", *map(str, words)])


def test_command_prints_a_table_and_draws(tmp_path):
    out = tmp_path / "out.png"
    result = command(EXAMPLE_FILE, "--beta", 1, "--r", 30, 300, "--runs", 500, "--plot", out)
    assert result.exit_code == 0, result.output
    assert result.stdout.startswith("U (active at first): 6 nodes")
    assert "173.33" in result.stdout and "Verdict: agrees" in result.stdout  # 26·r/45
    assert out.read_bytes().startswith(b"\x89PNG")


def test_command_gives_json():
    values = ["--set", "c=2", "rho_U=1", "mu_V=3"]
    result = command(EXAMPLE_FILE, "--beta", 1, "--r", 300, *values, "--runs", 300, "--json")
    data = json.loads(result.stdout)
    assert (data["U"], data["V"], data["d_star"], data["clock_mean"]) == (6, 4, 2, "3/2")
    (point,) = data["points"]
    assert point["theory"] == pytest.approx(300 * 7 / 15)
    expected = st.simulate(EXAMPLE, beta=1, r=300, runs=300, c=2, rho_U=1, mu_V=3)
    assert (point["mean"], point["events"]) == (expected.mean, expected.events)


def test_command_takes_activation_functions_for_both_sides():
    words = ["--activation", "log(1+Q)", "--set", "beta_prime=log(1+Q)", "--r", 100, "--runs", 200]
    data = json.loads(command(EXAMPLE_FILE, *words, "--until", 50, "--json").stdout)
    rate = st.activation("log(1+Q)")
    expected = st.simulate(EXAMPLE, activation=rate, beta_prime=rate, r=100, runs=200, until=50)
    (point,) = data["points"]
    assert (point["mean"], point["finished"]) == (expected.mean, expected.finished.mean())
    assert (data["activation"], data["beta"]) == ("log(Q + 1)", None)
    refused = command(EXAMPLE_FILE, *words)
    assert refused.exit_code == 2 and "--until" in refused.stderr


def test_command_exits_1_on_a_disagreement(tmp_path):
    file = tmp_path / "twins.csv"
    file.write_text("U,V\na,v\nb,v\na,w\nb,w\n")
    words = [file, "--beta", "1/4", "--r", "1e6", "1e9", "--runs", 500]
    assert command(*words).exit_code == 0
    result = command(*words, "--counting", "nodes")
    assert result.exit_code == 1 and "Verdict: disagrees" in result.stdout


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--r", "1e12"], "--max-events"),
        (["--set", "rho_U=2"], "rho_U < c"),
        (["--set", "beta=2"], "two values"),
        (["--activation", "Q"], "not both"),
        (["--set", "runs=10"], "runs"),
        (["--plot", "out.unknown"], "png"),
        (["--plot", "missing/out.png"], "folder"),
    ],
)
def test_command_refuses_before_any_run(words, message, monkeypatch, tmp_path):
    monkeypatch.delattr(comparison, "simulated")
    monkeypatch.chdir(tmp_path)
    result = command(EXAMPLE_FILE, "--beta", 1, *words)
    assert result.exit_code == 2 and message in result.stderr
    assert not list(tmp_path.iterdir())


def test_command_loads_nothing_heavy():
    code = (
        "import sys, symbolic_transition._cli.simulate;"
        "sys.exit(bool({'sympy', 'numpy', 'numba'} & set(sys.modules)))"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
