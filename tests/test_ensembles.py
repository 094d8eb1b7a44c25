"""Ensembles: their laws, their files, and their workers."""

import copy
import csv
import gc
import json
import math
import os
import pickle
import signal
import statistics
import subprocess
import sys
import time
import weakref
from collections import Counter
from fractions import Fraction
from functools import partial
from itertools import combinations, product

import brute
import numpy as np
import pytest
import sympy
from click.testing import CliRunner
from scipy import stats

import symbolic_transition as st
from symbolic_transition._cli import main
from symbolic_transition._ensemble import job
from symbolic_transition._ensemble.proportions import quantile_interval, share

GNP = {"m": 5, "n": 4, "p": 0.5, "count": 30}
MIXED = [st.graphs.complete(2, 1), st.graphs.grid(8), st.graphs.paper_example()]
TIGHT = 500  # a budget that the grid alone passes

ensemble = partial(st.ensemble, workers=1)


def table(path):
    with open(path, newline="") as stream:
        return list(csv.DictReader(stream))


def counts(law):
    return {value: share.count for value, share in law.items()}


def few_edges(graph):
    return graph.number_of_edges() < 12


@pytest.fixture
def solved(monkeypatch):
    """The index of each graph that gets computed."""
    indices, run = [], job.Job.run
    monkeypatch.setattr(job.Job, "run", lambda it, task: indices.append(task[0]) or run(it, task))
    return indices


def test_all_graphs_with_four_and_three_nodes(tmp_path):
    result = ensemble("all", m=4, n=3, output=tmp_path / "all.csv")
    forks = [fork for size in range(5) for fork in combinations(range(4), size)]
    degrees = Counter(brute.best_order(dict(enumerate(rows))) for rows in product(forks, repeat=3))
    assert counts(result.d_star) == degrees
    assert result.d_star[4].interval == pytest.approx((7 / 4096, 7 / 4096))
    assert result.standard_error == 0
    assert len(table(tmp_path / "all.csv")) == 4096


def test_the_laws_of_a_case_worked_by_hand():
    """Two forks of degree 1 among four nodes: twins with chance 1/4, and else E[S] = 1 + 1/2."""
    result = ensemble("fixed-degree", m=4, n=2, d=1, count=2000)
    assert counts(result.d_star) == {1: 2000}
    assert list(result.clock_mean) == [1, sympy.Rational(3, 2)]
    low, high = result.clock_mean[1].interval
    assert low < 1 / 4 < high and high - low < 0.04
    assert result.standard_error == pytest.approx(math.sqrt(3 / 64 / 2000), rel=0.05)
    assert abs(result.mean - 11 / 8) < 3 * result.standard_error
    assert result.quantile_interval(0.1) == (1, 1) and result.quantile_interval(0.5) == (1.5, 1.5)


@pytest.mark.parametrize(
    ("family", "option", "make"),
    [
        ("gnp", {"p": 0.4}, st.graphs.random_bipartite),
        ("fixed-degree", {"d": 2}, st.graphs.random_fixed_degree),
        ("geometric", {"radius": 0.5}, st.graphs.random_geometric),
    ],
)
def test_a_seed_rebuilds_its_graph(family, option, make):
    result = ensemble(family, m=6, n=5, count=10, seed=3, **option)
    for row in result.rows:
        a = st.analyze(make(6, 5, *option.values(), seed=row.seed))
        assert (row.U, row.V, row.edges) == (6, 5, a.graph.number_of_edges())
        assert (row.d_star, row.clock_mean) == (a.d_star, a.clock.mean())
    other = ensemble(family, m=6, n=5, count=10, seed=4, **option)
    assert not {row.seed for row in result.rows} & {row.seed for row in other.rows}


@pytest.mark.parametrize(("count", "total"), [(0, 10), (3, 10), (10, 10), (417, 1000)])
def test_intervals_are_wilsons(count, total):
    expected = stats.binomtest(count, total).proportion_ci(method="wilson")
    assert share(count, total).interval == pytest.approx(tuple(expected))


@pytest.mark.parametrize(("size", "level"), [(30, 0.5), (200, 0.05), (1000, 0.75)])
def test_quantile_intervals_are_order_statistics(size, level):
    sample = range(1, size + 1)
    expected = stats.quantile_test(sample, p=level).confidence_interval()
    assert quantile_interval(sample, level) == tuple(expected)
    low, high = quantile_interval(sample[:-2], level, unknown=2)
    assert (low, high) == (expected.low - 2, expected.high)
    assert quantile_interval([5], level) == (0, math.inf)


def test_a_graph_past_the_budget_keeps_its_row_and_is_retried(tmp_path, solved):
    path = tmp_path / "rows.csv"
    result = ensemble(MIXED, budget=TIGHT, output=path)
    assert counts(result.clock_mean) == {1: 1, sympy.Rational(3, 2): 1, None: 1}
    assert result.clock_mean[1].interval == (share(1, 3).interval[0], share(2, 3).interval[1])
    assert counts(result.d_star) == {2: 3} and "Past the budget: 1 of 3" in str(result)
    assert [row["status"] for row in table(path)] == ["ok", "estimated", "ok"]
    ensemble(MIXED, budget=TIGHT, output=path)
    assert solved == [0, 1, 2]
    ensemble(MIXED, output=path)
    assert solved == [0, 1, 2, 1]
    assert [row["clock_mean"] for row in table(path)] == ["1", "15059/13440", "3/2"]


def test_estimates_are_marked_and_counted_in_the_mean(tmp_path):
    """E[S] of the 8 × 8 grid is 15059/13440, and that of the two other graphs is 1 and 3/2."""
    result = ensemble(MIXED, budget=TIGHT, output=tmp_path / "rows.csv")
    row = result.rows[1]
    value, error = row.estimate.value, row.estimate.standard_error
    assert (row.status, row.clock_mean, row.past_budget) == ("estimated", None, True)
    assert 0 < error < 0.02 and abs(value - 15059 / 13440) < 4 * error
    assert result.rows[0].estimate is None and "estimated" in repr(row) + str(result)
    assert result.mean == pytest.approx((1 + value + 1.5) / 3)
    assert result.standard_error == pytest.approx(statistics.stdev([1, value, 1.5]) / 3**0.5)
    saved = table(tmp_path / "rows.csv")[1]
    assert (float(saved["clock_mean_float"]), float(saved["standard_error"])) == (value, error)
    assert ensemble(MIXED, budget=TIGHT, output=tmp_path / "rows.csv") == result


def test_the_error_of_estimates_reaches_the_mean():
    """A census has no other error. Copies of one graph get independent estimates."""
    result, exact = ensemble("all", m=2, n=3, budget=1), ensemble("all", m=2, n=3)
    errors = [row.estimate.standard_error for row in result.rows if row.estimate]
    assert result.standard_error == pytest.approx(math.sqrt(sum(e * e for e in errors)) / 64)
    assert abs(result.mean - exact.mean) <= 4 * result.standard_error + 1e-12
    twice = ensemble([st.graphs.grid(4)] * 2, budget=1)
    first, second = (row.estimate for row in twice.rows)
    assert first.value != second.value
    assert twice.standard_error >= math.hypot(first.standard_error, second.standard_error) / 2 > 0


@pytest.mark.parametrize(
    ("statistic", "expected"),
    [
        (lambda g: len(g.V), 4),
        (lambda g: np.int64(-7), -7),
        (lambda g: 7**6000, 7**6000),
        (lambda g: Fraction(-1, len(g.U)), Fraction(-1, 6)),
        (lambda g: 0.1 + 0.2, 0.1 + 0.2),
        (lambda g: np.float32(2), 2.0),
        (lambda g: math.inf, math.inf),
        (lambda g: st.analyze(g).clock.mean(), sympy.Rational(3, 2)),
        (lambda g: sympy.Integer(3), sympy.Integer(3)),
        (
            lambda g: st.analyze(g).mean("1/4").subs(B=1, gamma_U=1, r=1000),
            3 * sympy.root(1000, 4) / 4,
        ),
        (lambda g: 1 - sympy.log(2) / sympy.E**3, 1 - sympy.log(2) / sympy.E**3),
        (lambda g: sympy.oo, sympy.oo),
        (lambda g: math.nan, None),
        (lambda g: st.analyze(g, budget=1).count_paths(), None),
    ],
    ids=lambda _: "",
)
def test_a_statistic_comes_back_from_the_file_as_it_was(statistic, expected, tmp_path, solved):
    for _ in range(2):
        result = ensemble(MIXED[2:], statistic=statistic, output=tmp_path / "rows.csv")
        found = result.rows[0].statistic
        assert found == expected and type(found) is type(expected)
        assert "statistic" in str(result) and list(result.statistic) == [expected]
    assert solved == [0]


def test_a_statistic_that_cannot_be_read_back_is_run_again(tmp_path, solved):
    value = sympy.Max(sympy.sin(1), sympy.pi / 4, evaluate=False)
    for _ in range(2):
        result = ensemble(MIXED[:1], statistic=lambda g: value, output=tmp_path / "rows.csv")
        assert result.rows[0].statistic == value
    assert solved == [0, 0] and table(tmp_path / "rows.csv")[0]["statistic"] == str(value)


def test_a_statistic_is_summarised():
    """The edges of all graphs on 2 + 2 nodes are binomial."""
    result = ensemble("all", m=2, n=2, statistic=lambda g: Fraction(len(g.edges), 3))
    assert counts(result.statistic) == {Fraction(k, 3): math.comb(4, k) for k in range(5)}
    assert "Average of the statistic: 0.66667\n" in str(result)
    assert "Greatest: 4/3, first on graph 15" in str(result)


@pytest.mark.parametrize("answer", [None, "3", (1, 2), 1j, sympy.I, st.symbols.B])
def test_a_statistic_must_be_a_number(answer):
    with pytest.raises(TypeError, match=r"real number, but on InterferenceGraph"):
        ensemble(MIXED, statistic=lambda g: answer)


def test_a_row_has_its_graph_also_when_resumed(tmp_path):
    own = [*MIXED, st.InterferenceGraph({object(): ["a"]}, extra_U=["b"])]
    drawn = [st.graphs.random_bipartite(5, 4, 0.5, seed=seed) for seed in range(30)]
    for _ in range(2):
        assert [r.graph for r in ensemble(iter(own), output=tmp_path / "own.csv").rows] == own
        assert [r.graph for r in ensemble("gnp", output=tmp_path / "g.csv", **GNP).rows] == drawn
    assert len({row.graph for row in ensemble("all", m=2, n=3).rows}) == 64


def test_rows_do_not_keep_their_graphs_alive():
    graphs = [st.graphs.complete(3, n) for n in (1, 2, 3)]
    references, result = list(map(weakref.ref, graphs)), ensemble(graphs)
    assert [row.graph for row in result.rows] == graphs
    del graphs
    gc.collect()
    assert [reference() for reference in references] == [None] * 3


def test_results_can_be_copied_at_any_moment():
    options = {"claim": few_edges, "statistic": lambda g: sympy.sqrt(len(g.U)), "budget": TIGHT}
    for result in ensemble(MIXED, **options), ensemble("gnp", **GNP), ensemble("all", m=1, n=2):
        for _ in range(2):  # the second time, with its caches filled
            for copied in pickle.loads(pickle.dumps(result)), copy.deepcopy(result):
                assert copied == result and hash(copied) == hash(result)
                assert [row.graph for row in copied.rows] == [row.graph for row in result.rows]
            for part in result.rows[1], *result.d_star.values():
                assert pickle.loads(pickle.dumps(part)) == copy.deepcopy(part) == part
            assert str(copied) == str(result)
    assert ensemble("gnp", **GNP) != ensemble("gnp", seed=1, **GNP)


def test_a_random_generator_is_a_seed(tmp_path):
    def run(seed, **options):
        return ensemble("gnp", seed=np.random.default_rng(seed), **GNP, **options)

    result = run(1, output=tmp_path / "rows.csv")
    assert result == run(1) != run(2) and run(1, output=tmp_path / "rows.csv").resumed == 30
    assert result.rows[3].graph == st.graphs.random_bipartite(5, 4, 0.5, seed=result.rows[3].seed)


def test_a_claim_is_counted_and_its_first_failure_kept(tmp_path):
    for _ in range(2):  # the second time, from the file
        result = ensemble("all", m=2, n=2, claim=lambda g: len(g.neighbors("v1")) < 2,
                          output=tmp_path / "rows.csv")  # fmt: skip
        assert counts(result.claim) == {"failed": 4, "held": 12}
        assert result.counterexample == st.InterferenceGraph({"v1": ["u1", "u2"], "v2": []})


def test_a_verification_cut_short_is_not_counted_as_held():
    result = ensemble(MIXED, claim=partial(st.verify, budget=200_000))
    assert [row.claim for row in result.rows] == ["held", "too large", "held"]


def test_a_file_cut_anywhere_is_completed(tmp_path, solved):
    path = tmp_path / "rows.csv"
    result = ensemble("gnp", output=path, **GNP)
    whole = path.read_bytes()
    for cut in [*range(0, len(whole), 97), len(whole) - 1, len(whole)]:
        path.write_bytes(whole[:cut])
        solved.clear()
        assert ensemble("gnp", output=path, **GNP).rows == result.rows
        assert path.read_bytes() == whole
        assert solved == list(range(max(0, whole[: cut + 1].count(b"\n") - 1), 30))


def test_gaps_are_filled_and_a_count_can_grow(tmp_path, solved):
    path, fresh = tmp_path / "rows.csv", tmp_path / "fresh.csv"
    ensemble("gnp", output=fresh, **GNP)
    lines = fresh.read_bytes().splitlines(keepends=True)
    path.write_bytes(b"".join(lines[k] for k in [0, 28, 1, 2, *range(4, 28)]))
    solved.clear()
    ensemble("gnp", output=path, **GNP)
    assert solved == [2, 28, 29] and path.read_bytes() == fresh.read_bytes()


def test_an_interruption_keeps_the_rows_so_far(tmp_path):
    def graphs():
        yield from MIXED[::2]
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        ensemble(graphs(), output=tmp_path / "rows.csv")
    assert [row["clock_mean"] for row in table(tmp_path / "rows.csv")] == ["1", "3/2"]


def test_a_mean_of_thousands_of_digits_is_saved_whole(tmp_path, monkeypatch):
    mean = sympy.Rational(10**5000 + 1, 10**5000)
    monkeypatch.setattr(job, "_remembered", lambda *_: (2, mean))
    ensemble(MIXED[:1], output=tmp_path / "rows.csv")
    monkeypatch.undo()
    result = ensemble(MIXED[:1], output=tmp_path / "rows.csv")
    assert result.rows[0].clock_mean == mean and "quantile" in str(result)
    assert len(repr(result.rows[0])) > 10_000


@pytest.mark.parametrize(
    ("edit", "options", "message"),
    [
        (None, {"seed": 1}, "another graph"),
        (None, {"p": 0.9}, "another graph"),
        (None, {"count": 10}, "rows for 30 graphs"),
        (None, {"counting": "nodes"}, "counts forks"),
        (None, {"claim": None}, "another claim"),
        (None, {"claim": lambda g: len(g.U) < 4}, "another claim"),
        (None, {"statistic": lambda g: 1}, "another statistic"),
        (lambda text: b"U,V\na,b", {}, "not the file of an ensemble"),
        (lambda text: text.replace(b"\n3,3,", b"\n4,3,"), {}, "format 4"),
        (lambda text: text.replace(b"\n3,3,", b"\n3,\xff,"), {}, "line 5"),
    ],
)
def test_another_runs_file_is_left_alone(edit, options, message, tmp_path):
    path, usual = tmp_path / "rows.csv", GNP | {"claim": lambda g: len(g.U) < 3}
    ensemble("gnp", output=path, **usual)
    before = (edit or bytes)(path.read_bytes() + b"3,30,")
    path.write_bytes(before)
    with pytest.raises(ValueError, match=message):
        ensemble("gnp", output=path, **usual | options)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("graphs", "options", "error", "message"),
    [
        ("graphs.g6", {}, ValueError, "read_graphs"),
        ("gnp", {"m": 3, "n": 3}, ValueError, "needs a value for p"),
        ("gnp", GNP | {"d": 2}, ValueError, "but not d"),
        ("gnp", GNP | {"p": 2}, ValueError, "probability"),
        ("gnp", GNP | {"count": 0}, ValueError, "count"),
        ("gnp", GNP | {"counting": "twins"}, ValueError, "counting"),
        ("gnp", GNP | {"workers": 0}, ValueError, "workers"),
        ("gnp", GNP | {"claim": "d_star < 3"}, TypeError, "function"),
        ("gnp", GNP | {"statistic": "edges"}, TypeError, "function"),
        ("gnp", GNP | {"seed": -1}, ValueError, "seed"),
        ("all", {"m": 6, "n": 6}, st.TooLarge, "gnp"),
        ([], {}, ValueError, "no graph"),
        (MIXED, {"count": 2}, ValueError, "named family"),
        ({"v": ["a"]}, {}, ValueError, "use analyze"),
        (["text"], {}, st.GraphError, "Graph 0"),
    ],
)
def test_bad_requests_make_no_file(graphs, options, error, message, tmp_path):
    with pytest.raises(error, match=message):
        ensemble(graphs, output=tmp_path / "rows.csv", **options)
    assert not list(tmp_path.iterdir())


def test_without_joblib_one_process_does_the_work(monkeypatch):
    monkeypatch.setitem(sys.modules, "joblib", None)
    assert len(st.ensemble("all", m=1, n=2).rows) == 4
    assert len(st.ensemble("all", m=1, n=2, workers=-1).rows) == 4
    with pytest.raises(ImportError, match="cluster"):
        st.ensemble("all", m=1, n=2, workers=2)


def command(*words):
    return CliRunner().invoke(main, ["ensemble", *map(str, words)])


def test_command_on_a_family():
    result = command("--family", "all", "--m", 2, "--n", 2, "--workers", 1, "--json")
    data = json.loads(result.stdout)
    assert [(e["value"], e["count"]) for e in data["d_star"]] == [(0, 1), (1, 12), (2, 3)]
    assert (result.exit_code, data["graphs"], data["past_budget"]) == (0, 16, 0)


def test_command_marks_estimates_and_prints_rows():
    words = "--family gnp --m 4 --n 4 --p 1 --count 2 --budget 1 --workers 1 --json -o -"
    result = command(*words.split())
    assert [row["status"] for row in csv.DictReader(result.stdout.splitlines())] == [
        "estimated"
    ] * 2
    data = json.loads(result.stderr)
    assert [(e["index"], e["value"]) for e in data["estimated"]] == [(0, 1), (1, 1)]
    assert data["mean"] == 1


def test_command_verifies_a_file_of_graphs(tmp_path):
    file = tmp_path / "graphs.g6"
    file.write_text("CY\nC]\n")  # a path and a cycle, on U = {0, 1} and V = {2, 3}
    words = [file, "--U", 0, 1, "--verify", "--workers", 1]
    assert command(*words).exit_code == 0
    result = command(*words, "--counting", "nodes")
    assert result.exit_code == 1 and "The first to fail is graph 1" in result.stdout


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "either a FILE"),
        (["graphs.g6", "--family", "all"], "either a FILE"),
        (["--family", "gnp", "--m", 2, "--n", 2], "value for p"),
        (["--family", "all", "--m", 2, "--n", 2, "-o", "missing/rows.csv"], "create missing"),
        (["missing.g6", "-o", "rows.csv"], "missing.g6"),
    ],
)
def test_command_refuses(words, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = command(*words)
    assert result.exit_code == 2 and message in result.stderr and not list(tmp_path.iterdir())


def python(*words):
    return subprocess.Popen(
        [sys.executable, *map(str, words)],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
    )


def wait_until(ready, process):
    for _ in range(12_000):
        if ready():
            return
        assert process.poll() is None, "the process ended too soon"
        time.sleep(0.01)
    pytest.fail("the process is stuck")


def lines_in(path):
    return path.read_bytes().count(b"\n") if path.exists() else 0


def test_a_killed_command_resumes_on_other_workers(tmp_path):
    """The first run gets only half of its input, so it is surely killed midway."""
    path, fresh, file = (tmp_path / name for name in ("rows.csv", "fresh.csv", "graphs.g6"))
    half = "CY\nC]\n" * 10
    file.write_text(half * 2)
    start = [sys.executable, "-m", "symbolic_transition", "ensemble"]
    options = ["--U", "0", "1", "--format", "graph6", "-o", str(path), "--workers"]
    with subprocess.Popen([*start, "-", *options, "1"], stdin=subprocess.PIPE, text=True) as run:
        try:
            run.stdin.write(half)
            run.stdin.flush()
            wait_until(lambda: lines_in(path) == 21, run)
        finally:
            run.kill()
    output = subprocess.check_output([*start, str(file), *options, "2"], text=True, timeout=120)
    assert "Graphs: 40, of which 20 were already in the file" in output
    ensemble(st.read_graphs(file, U=[0, 1]), output=fresh)
    assert path.read_bytes() == fresh.read_bytes()


def test_a_worker_process_that_dies_is_reported():
    code = (
        "import os, sys, symbolic_transition as st;"
        "st.ensemble('all', m=1, n=1, claim=lambda graph: os._exit(1), workers=2)"
    )
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=120)
    assert "OSError: A worker process died" in run.stderr


CLUSTER = """
import json, logging, os, sys, time
from pathlib import Path
import joblib
from distributed import Client, LocalCluster
import symbolic_transition as st
from symbolic_transition._cli import main

folder = Path(sys.argv[1])

def claim(graph):
    if graph == st.graphs.random_bipartite(5, 4, 0.5, seed=20) and not (folder / "pid").exists():
        (folder / "new").write_text(str(os.getpid()))
        (folder / "new").rename(folder / "pid")
        time.sleep(600)  # until the test kills this worker
    return graph.number_of_edges() < 12

if __name__ == "__main__":
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}, local_directory=folder,
    ) as cluster:
        with Client(cluster), joblib.parallel_config(backend="dask"):
            st.ensemble("gnp", m=5, n=4, p=0.5, count=60, claim=claim, output=folder / "rows.csv")
        words = "ensemble --family all --m 2 --n 2 --json --scheduler".split()
        main([*words, cluster.scheduler_address], standalone_mode=False)
"""


def test_a_dask_cluster_that_loses_a_worker(tmp_path):
    (tmp_path / "run.py").write_text(CLUSTER)
    with python(tmp_path / "run.py", tmp_path) as run:
        try:
            wait_until(
                lambda: (tmp_path / "pid").exists() and lines_in(tmp_path / "rows.csv") > 1, run
            )
            worker = int((tmp_path / "pid").read_text())
            assert worker != run.pid and lines_in(tmp_path / "rows.csv") < 61
            os.kill(worker, getattr(signal, "SIGKILL", signal.SIGTERM))
            output, _ = run.communicate(timeout=120)
        finally:
            run.kill()
    assert run.returncode == 0
    ensemble("gnp", **GNP | {"count": 60}, claim=few_edges, output=tmp_path / "alone.csv")
    found, expected = (table(tmp_path / name) for name in ("rows.csv", "alone.csv"))
    labels = {"claim_name": "", "checksum": ""}
    assert [row | labels for row in found] == [row | labels for row in expected]
    assert [entry["count"] for entry in json.loads(output)["d_star"]] == [1, 12, 3]


ONE_THREAD = """
import json, os, sys
import dask, joblib
from distributed import Client, LocalCluster
import symbolic_transition as st

def process(graph):
    if graph.number_of_edges() == 4:
        os._exit(1)
    return os.getpid()

if __name__ == "__main__":
    dask.config.set({"distributed.scheduler.allowed-failures": 0})
    with LocalCluster(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}, local_directory=sys.argv[1],
    ) as cluster, Client(cluster), joblib.parallel_config(backend="dask"):
        graphs = [st.graphs.complete(m, 1) for m in (1, 2, 4, 3, 5, 6)]
        result = st.ensemble(graphs, statistic=process, output=sys.argv[1] + "/rows.csv")
    print(json.dumps([[row.statistic for row in result.rows], str(result)]))
"""


def test_a_cluster_of_one_thread_and_a_graph_that_always_kills_it(tmp_path):
    (tmp_path / "run.py").write_text(ONE_THREAD)
    with python(tmp_path / "run.py", tmp_path) as run:
        try:
            processes, text = json.loads(run.communicate(timeout=240)[0])
        finally:
            run.kill()
    assert processes.pop(2) is None and all(processes) and run.pid not in processes
    assert "Graphs that killed workers: 1, the first being graph 2" in text
    saved = table(tmp_path / "rows.csv")
    assert [row["status"] for row in saved] == ["ok", "ok", "killed workers", "ok", "ok", "ok"]
    assert [row["d_star"] for row in saved] == list("124356")
