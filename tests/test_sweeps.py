"""Sweeps, ensembles of models and without the clock, and results for each d*."""

import json
import pickle
import shutil
import sqlite3
from contextlib import closing
from fractions import Fraction
from functools import partial
from pathlib import Path

import joblib
import numpy as np
import pytest
from click.testing import CliRunner

import symbolic_transition as st
from symbolic_transition._cli import main
from symbolic_transition._ensemble import job
from symbolic_transition.random_graphs import gnp, large

ensemble, sweep = partial(st.ensemble, workers=1), partial(st.sweep, workers=1)


def model(a):
    return gnp(6, 5, a / 6)


def several(graph):
    return {"edges": len(graph.edges), "a|b=c, d;": Fraction(len(graph.edges), 7), "none": np.nan}


@pytest.fixture
def computed(monkeypatch):
    """The index of each graph that is worked on."""
    indices, run = [], job.Job.run
    monkeypatch.setattr(job.Job, "run", lambda it, task: indices.append(task[0]) or run(it, task))
    return indices


def test_samples_of_a_model_follow_its_exact_laws_and_no_clock_is_solved(monkeypatch):
    monkeypatch.delattr(job, "_solve")
    graph = st.random_graphs.with_degrees(7, 6, {1: "1/4", 4: "3/4"})
    found = ensemble(graph, count=2000, clock=False)
    for d, share in found.d_star.items():
        assert share.share == pytest.approx(float(graph.d_star[d]), abs=0.04)
    starved = found.starved("1/2")
    assert abs(starved.value - float(graph.starved("1/2"))) < 4 * starved.standard_error < 0.05
    assert not (found.clock_mean or found.notes or any(row.past_budget for row in found.rows))
    assert "exact" in str(found) and "E[S]" not in str(found)
    assert ensemble(large(U=2, V=4), n=50, count=3, clock=False).above(3).value == 1


def test_a_mean_is_given_for_each_d_star():
    graphs = [{"v": [1]}, {"v": [1], "w": [2]}, st.graphs.complete(2, 1)]
    found = ensemble(graphs)
    assert {d: own.mean for d, own in found.by_d_star.items()} == {1: 1.25, 2: 1}
    assert found.mean == pytest.approx(3.5 / 3) and "by_d_star" in found.notes[0]
    assert "Average of E[S] where d* = 1: 1.25" in str(found)
    assert "Average of E[S]:" not in str(found) and not found.by_d_star[1].notes
    assert found.above(1).value == pytest.approx(1 / 3)


def test_several_statistics_come_back_from_the_file_and_fill_plain_columns(tmp_path, computed):
    run = partial(sweep, model, [Fraction(1, 2), 3], count=4, statistic=several)
    first = run(output=tmp_path / "rows.csv")
    computed.clear()
    assert run(output=tmp_path / "rows.csv") == first == pickle.loads(pickle.dumps(first))
    frame = first.to_pandas()
    assert not computed and list(frame["value"]) == [0.5] * 4 + [3] * 4
    assert list(frame["statistic_edges"]) == list(frame["edges"])
    assert list(frame["a|b=c, d;"]) == list(frame["edges"] / 7) and frame["none"].isna().all()
    assert {kind.kind for kind in frame.drop(columns="status").dtypes} == {"i", "f"}
    assert first[3].averages["edges"].value == frame["edges"][4:].mean()
    assert "Average of edges" in str(first[3]) and "Average of edges" in str(first)


def test_a_sweep_resumes_from_any_cut_and_takes_more_values_and_graphs(tmp_path, computed):
    path = tmp_path / "rows.csv"
    run = partial(sweep, model, count=3, clock=False, output=path)
    whole, content = run([1, 2.5]), path.read_bytes()
    assert whole[2.5] == ensemble(model(2.5), count=3, clock=False)
    for end in range(0, len(content), 37):
        path.write_bytes(content[:end])
        assert run([1, 2.5]) == whole and path.read_bytes() == content
    computed.clear()
    run([np.float64(2.5), 4], count=4)
    assert computed == [3, 0, 1, 2, 3]
    assert run([1])[1].resumed == 3
    with pytest.raises(ValueError, match="file of a sweep"):
        ensemble(model(1), count=3, output=path)


def test_the_clock_can_be_added_to_a_file_and_is_never_lost(tmp_path, computed):
    run = partial(ensemble, model(3), count=5, output=tmp_path / "rows.csv")
    without, whole = run(clock=False), run()
    assert whole == ensemble(model(3), count=5)
    computed.clear()
    assert (run(clock=False), run()) == (without, whole) and not computed


def test_format_3_opens_whole(tmp_path, computed):
    path = shutil.copy(Path(__file__).parent / "data" / "ensemble-format-3.csv", tmp_path)
    found = sweep(model, [1, 4], count=3, clock=False, output=path)
    assert not computed and [found[a].resumed for a in found] == [3, 3]
    assert found[4].above(1) == ensemble(model(4), count=3).above(1)


def test_graphs_are_read_in_the_callers_thread():
    with closing(sqlite3.connect(":memory:")) as base, joblib.parallel_config(backend="threading"):
        base.execute("create table sizes (m)")
        base.executemany("insert into sizes values (?)", [(m % 5 + 1,) for m in range(300)])
        graphs = (st.graphs.complete(m, 1) for (m,) in base.execute("select m from sizes"))
        found = st.ensemble(graphs, workers=2)
    assert [row.d_star for row in found.rows] == [m % 5 + 1 for m in range(300)]


def test_the_plot_has_the_samples_and_the_exact_law():
    found = sweep(lambda p: gnp(2, 1, p), [0.25, 0.75], count=40, clock=False)
    ax = st.plot.sweep(found, beta=1)
    dots, curve = ax.containers[0][0], max(ax.lines, key=lambda line: len(line.get_xdata()))
    assert list(dots.get_ydata()) == [found[p].d_star[2].share for p in found]
    assert curve.get_ydata() == pytest.approx(np.array(curve.get_xdata()) ** 2)
    assert len(curve.get_xdata()) > 20
    with pytest.raises(ValueError, match="levels, d_star, not 'size'"):
        st.plot.sweep(found, "size")


@pytest.mark.parametrize("family", [["gnp", "--p"], ["geometric", "--radius"]])
def test_the_command_sweeps(family, tmp_path):
    words = ["ensemble", "--m", "2", "--n", "1", "--family", *family, "1/2", "1", "--no-clock"]
    words += ["--count", "9", "--workers", "1", "--beta", "1", "--json"]
    result = CliRunner().invoke(main, [*words, "--plot", str(tmp_path / "sweep.pdf")])
    half, one = json.loads(result.stdout)["values"]
    assert (half["value"], one["graphs"]) == ("1/2", 9) and (tmp_path / "sweep.pdf").exists()
    assert half["starved"]["exact"] == (0.25 if "gnp" in family else None)
