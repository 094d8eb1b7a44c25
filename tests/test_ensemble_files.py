"""An ensemble's file: older formats, spreadsheets, damage, and two runs at once."""

import csv
import io
import os
import random
import shutil
import subprocess
import sys
from fractions import Fraction
from functools import partial
from pathlib import Path

import pandas as pd
import pytest
import sympy

import symbolic_transition as st
from symbolic_transition._ensemble import job

DATA = Path(__file__).parent / "data"
GNP = {"m": 5, "n": 4, "p": 0.5, "count": 12, "seed": 1}
MIXED = [st.graphs.complete(2, 1), st.graphs.grid(8), st.graphs.paper_example(), st.graphs.cycle(8)]
MEANS = [1, None, sympy.Rational(3, 2), sympy.Rational(1, 4)]  # within a budget of 500
LIMIT = 2

ensemble = partial(st.ensemble, workers=1)


def small_forks(graph):
    return all(len(graph.neighbors(v)) <= LIMIT for v in graph.V)


def mean_degree(graph):
    return Fraction(len(graph.edges), len(graph.V))


def mixed(path, **options):
    return ensemble(MIXED, output=path, **{"claim": small_forks, "budget": 500} | options)


def cells(path):
    with open(path, newline="") as stream:
        return list(csv.reader(stream))


def as_csv(table, **dialect):
    csv.writer(text := io.StringIO(), **dialect).writerows(table)
    return text.getvalue()


@pytest.fixture
def stored(tmp_path):
    """A copy of a file that an earlier version wrote. Those of format 1 are from release 0.1.0."""
    return lambda name: Path(shutil.copy(DATA / f"ensemble-format-{name}.csv", tmp_path))


@pytest.fixture
def solved(monkeypatch):
    """The size of U in each graph whose exact E[S] is attempted."""
    sizes, solve = [], job._solve
    monkeypatch.setattr(job, "_remembered", job._remembered.__wrapped__)
    monkeypatch.setattr(job, "_solve", lambda g, *rest: sizes.append(len(g.U)) or solve(g, *rest))
    return sizes


def test_format_1_opens_whole_and_becomes_the_newest(stored, solved, tmp_path):
    result = ensemble("gnp", output=(path := stored("1")), **GNP)
    assert result.resumed == 12 and not solved
    assert result == ensemble("gnp", output=tmp_path / "fresh.csv", **GNP)
    assert path.read_bytes() == (tmp_path / "fresh.csv").read_bytes()
    old = cells(DATA / path.name)
    assert [row[1:15] for row in cells(path)] == [row[1:] for row in old]


def test_format_1_keeps_its_means_and_runs_its_claim_again(stored, solved, monkeypatch):
    """The file was made with a LIMIT of 2, which its digest left out."""
    monkeypatch.setitem(globals(), "LIMIT", 4)
    result = mixed(path := stored("1-claim"), statistic=mean_degree)
    assert [row.claim for row in result.rows] == ["held", "held", "failed", "held"]
    assert [row.clock_mean for row in result.rows] == MEANS and not solved
    assert result.rows[1].estimate.value == pytest.approx(15059 / 13440, rel=0.05)
    assert result.rows[2].statistic == Fraction(13, 4) and "run again: 4" in str(result)
    again = mixed(path, statistic=mean_degree)
    assert again == result and not again.notes


def test_a_migration_that_is_stopped_loses_nothing(stored, solved, monkeypatch):
    path = stored("1-claim")
    before = path.read_bytes()

    def stop(*_):
        raise KeyboardInterrupt

    for options in {"claim": None}, {"claim": len}, {"counting": "nodes"}:
        with pytest.raises(ValueError, match="left as it is"):
            mixed(path, **options)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(os, "fsync", stop)
        mixed(path)
    assert path.read_bytes() == before and list(path.parent.iterdir()) == [path]
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(job, "_outcome", stop)
        mixed(path)
    assert [row[1:15] for row in cells(path)] == [row[1:] for row in cells(DATA / path.name)]
    monkeypatch.setitem(globals(), "LIMIT", 6)
    assert {row.claim for row in mixed(path).rows} == {"held"} and not solved


def test_format_2_opens_whole(stored, solved):
    result = mixed(stored("2"), statistic=mean_degree)
    assert result.resumed == 4 and not solved
    assert [row.clock_mean for row in result.rows] == MEANS
    assert [row.claim for row in result.rows] == ["held", "failed", "failed", "held"]
    assert [row.statistic for row in result.rows] == [2, Fraction(7, 2), Fraction(13, 4), 2]
    assert result.rows[1].estimate.value == float(cells(DATA / "ensemble-format-2.csv")[2][9])


def european(table):
    table = [
        [cell.replace(".", ",") if cell[:1].isdigit() else cell for cell in row] for row in table
    ]
    return as_csv(table, delimiter=";")


SAVED_AGAIN = {
    "mark": lambda table: as_csv(table).encode("utf-8-sig"),
    "quotes": lambda table: as_csv(table, quoting=csv.QUOTE_ALL).encode("utf-8-sig"),
    "semicolons": lambda table: ("sep=;\n" + european(table)).encode(),
    "tabs": lambda table: as_csv(table, delimiter="\t").encode("utf-16"),
    "blank lines": lambda table: (as_csv([*table, [""] * len(table[0])]) + "\r\n\n").encode(),
    "no last line end": lambda table: as_csv(table, lineterminator="\r").rstrip().encode(),
    "sorted": lambda table: as_csv([table[0], *table[:0:-1]]).encode(),
    "powers of ten": lambda table: as_csv(table).replace("60000000", "6.00E+07").encode(),
    "pandas": lambda table: (
        pd.read_csv(io.StringIO(as_csv(table)), float_precision="round_trip")
        .to_csv(index=False)
        .encode()
    ),
}


@pytest.mark.filterwarnings("ignore:The 'float_precision' argument")  # which older pandas needs
@pytest.mark.parametrize("save", SAVED_AGAIN.values(), ids=SAVED_AGAIN)
def test_a_file_that_a_spreadsheet_saved_again_resumes(save, stored, solved):
    runs = {
        "1": lambda path: ensemble("gnp", output=path, **GNP),
        "2": partial(mixed, statistic=mean_degree),
    }
    for name, run in runs.items():
        expected = run(path := stored(name))
        tidy = path.read_bytes()
        path.write_bytes(save(cells(DATA / path.name)))
        assert run(path) == expected and not solved and path.read_bytes() == tidy


@pytest.mark.parametrize("name", ["1-claim", "2"])
@pytest.mark.parametrize("cell", ["46026", "04-Jan", "0.3", "1/5", "1/0", "", "=1/4", "9" * 400])
def test_a_mean_that_became_something_else_is_computed_again(name, cell, stored, solved):
    table = cells(path := stored(name))
    table[4][8] = cell
    path.write_text(as_csv(table))
    result = mixed(path, statistic=mean_degree)
    assert [row.clock_mean for row in result.rows] == MEANS and solved == [4]
    assert result.resumed == 3 and "damaged" in str(result) and cells(path)[4][8] == "1/4"


@pytest.mark.parametrize("version", [1, 3])
def test_no_edited_cell_is_trusted(version, stored, tmp_path):
    if version == 1:
        path, run = stored("1"), partial(ensemble, "gnp", **GNP)
    else:
        options = {"claim": small_forks, "statistic": lambda g: len(g.edges) / 7}
        path, run = tmp_path / "rows.csv", partial(ensemble, "gnp", **GNP, **options)
        run(output=path)
    table, expected, rng = cells(path), run(), random.Random(1)
    for column, title in enumerate(table[0]):
        if (version, title) == (1, "budget"):
            continue  # nothing in format 1 can check it, and no result depends on it
        for new in "", "7", "0.14", "held", "failed", "too large", rng.choice(table[1:])[column]:
            edited = [row[:] for row in table]
            rng.choice(edited[1:])[column] = new
            path.write_bytes(before := as_csv(edited).encode())
            try:
                assert run(output=path) == expected, (title, new)
            except ValueError as error:
                assert "left as it is" in str(error) and path.read_bytes() == before


def test_a_rounded_estimate_is_computed_again(tmp_path, solved):
    expected = mixed(path := tmp_path / "rows.csv")
    table = cells(path)
    table[2][9] = table[2][9][:3]
    path.write_text(as_csv(table))
    solved.clear()
    assert mixed(path) == expected and solved == [32]


def test_a_claim_is_run_again_on_renamed_nodes(tmp_path):
    for name, outcome in ("v", "held"), ("w", "failed"):
        result = ensemble([{name: ["a"]}], claim=lambda g: "v" in g.V, output=tmp_path / "rows.csv")
        assert result.rows[0].claim == outcome


def test_a_second_run_on_one_file_is_refused(tmp_path):
    path, link = tmp_path / "rows.csv", tmp_path / "link.csv"
    link.symlink_to(path)

    def graphs():
        for graph in MIXED[::2]:
            for name in path, link:
                with pytest.raises(ValueError, match="Another ensemble is writing"):
                    ensemble("gnp", output=name, **GNP)
            yield graph

    assert len(ensemble(graphs(), output=path).rows) == 2 == len(cells(path)) - 1
    assert set(tmp_path.iterdir()) == {path, link}


def test_the_lock_dies_with_its_process(tmp_path):
    code = (
        "import sys, symbolic_transition as st\n"
        "def graphs():\n"
        "    yield st.graphs.complete(2, 1); print(flush=True); input()\n"
        "st.ensemble(graphs(), output=sys.argv[1], workers=1)"
    )
    path, pipes = tmp_path / "rows.csv", {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code, path], **pipes) as first:
        try:
            first.stdout.readline()
            with pytest.raises(ValueError, match="Another ensemble is writing"):
                ensemble(MIXED[::2], output=path)
        finally:
            first.kill()
    assert ensemble(MIXED[::2], output=path).resumed == 1
