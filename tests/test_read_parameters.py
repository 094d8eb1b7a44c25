"""Tables of the parameters of single nodes."""

import datetime
import gzip

import openpyxl
import pytest
from sympy import Rational

import symbolic_transition as st
from symbolic_transition._readers.parameters import read_parameters

GRAPH = st.InterferenceGraph({"v": ["é", 2, "#3"]})
VALUES = {"B": {"é": Rational(5, 2), 2: Rational(1, 3)}, "rho_U": {2: Rational(1, 10)}}


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "nodes"
        if isinstance(content, dict):
            workbook = openpyxl.Workbook()
            for name, rows in content.items():
                sheet = workbook.create_sheet(name)
                for row in rows:
                    sheet.append(row)
            workbook.save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_parameters(path, GRAPH, **options)

    return read


@pytest.mark.parametrize(
    "content",
    [
        "node,B,rho_U\né,2.5,\n2,1/3,0.1\n",
        "node,B,rho_U,c\né,2.5\n\n2,1 / 3,1e-1\n",
        "\ufeffFloor 2;;\r\n;;\r\nρ;Node name;b\r\n;é;2,5\r\n0,1;2;1/3\r\n",
        'sep=,\n# by hand\n"NODE","B","Rho U"\n"é","2,5",""\n"2","1/3","0,1"\n',
        "B for each node\n\nnode  B  $\\rho_U$\né  2,5  NA\n2  1/3  0,1\n",
        "# node B rho_U\né 2.5 NA\n2 1/3 .1\n",
        '"node" "B" "rho_U"\n"1" "é" 2.5 NA\n"4" "2" "1/3" 0.1\n',
        ",node,B,rho_U\n0,é,2.5,\n,node,B,rho_U\n1,2,1/3,0.1\n",
        "| node | B | ρ_U |\n|---|---|---|\n| é | 2.5 | |\n| 2 | 1/3 | 0.1 |\n",
        gzip.compress("node\tB\trho_U\né\t2.5\t\n2\t1/3\t0.1\n".encode("utf-16"), mtime=0),
        "node,B,rho_U\né,2.5,\n2,1/3,0.1\n".encode("cp1252"),
        {
            "graph": [["U", "V"], ["é", "v"]],
            "nodes": [["Floor 2"], ["node", "B", "rho_U"], ["é", 2.5], [2, 1 / 3, 0.1]],
        },
    ],
)
def test_tables(read, content):
    values = read(content)
    assert values == VALUES
    assert all(isinstance(x, Rational) for column in values.values() for x in column.values())


def test_every_parameter_and_a_name_in_quotes(read):
    values = read('node,β,C,γ_U,rho,B\n"#3",1,2,3,1.5,5\n')
    expected = {"beta": 1, "c": 2, "gamma_U": 3, "rho_U": Rational(3, 2), "B": 5}
    assert values == {name: {"#3": value} for name, value in expected.items()}


def test_a_column_that_is_like_no_parameter_is_skipped_with_a_note(read):
    notes = []
    assert read("node,Remarks,B,Band\né,by the door,2,5\n", note=notes.append) == {"B": {"é": 2}}
    assert "Skipped 2 columns: 'Remarks', 'Band'" in notes[0]


def test_other_cells_tell_a_decimal_comma_from_one_of_thousands(read):
    assert read("node;B\né;1,250\n2;0,5\n")["B"]["é"] == Rational(5, 4)
    assert read("node;B\né;1.250\n2;0.5\n")["B"]["é"] == Rational(5, 4)


@pytest.mark.parametrize("cell", ["1,200.5", "1.200,5", "1 200,5", "1'200.5"])
def test_marks_for_thousands_that_cannot_be_decimal_ones(read, cell):
    assert read(f"node;B\né;{cell}\n") == {"B": {"é": Rational(2401, 2)}}


def test_common_values_are_checked_but_not_returned(read):
    assert read("node,rho_U\né,3\n", common={"c": Rational(4)}) == {"rho_U": {"é": 3}}
    assert read("node,rho_U,c\né,3,4\n", common={"c": Rational(1)})["c"] == {"é": 4}
    for title, common in (("rho_U", "c"), ("c", "rho_U")):
        with pytest.raises(ValueError, match=r"Line 3, node 'é'.*rho_U < c"):
            read(f"node,{title}\n2,\né,3\n", common={common: Rational(3)})


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("node,B\né,1\n\nz,1\n", "Line 4, node 'z'.*no such node"),
        ("node,B\nv,1\n", "Line 2.*It is in V"),
        ("node,B\n,1\n", "Line 2.*no such node"),
        ("node,B\né,1\né,1\n", "Line 3.*repeats the node of line 2"),
        ("# floor\nnode,B,gama\né,1,2\n", "Line 2.*unknown column 'gama'"),
        ("node,c,B (1/s)\né,1,2\n", "unknown column 'B "),
        ("node,B,rhoV\né,1,2\n", "unknown column 'rhoV'"),
        ("node,beta'\né,1\n", 'Line 1.*unknown column "beta\'"'),
        ("node,gamma_V\né,1\n", "unknown column 'gamma_V'"),
        ("node,B,b\né,1,1\n", "two columns for B"),
        ("node,,B\né,1,1\n", "without a title"),
        ("é,1\n2,1\n", "No header.*line 1"),
        ("2,1\nnode,B\né,1\n", "above the header, on line 1"),
        ("node,B\n", "no value"),
        ("node\né\n", "no value"),
        ("node,B\né,0\n", "Line 2.*B must be positive"),
        ("node;beta\né;-0,5\n", "Line 2.*beta must be positive"),
        ("node,rho_U,c\né,2,2\n", "Line 2.*rho_U < c"),
        ("node,B\né,nan\n", "Line 2.*must be a number"),
        ("node,B\né,__import__('os').getpid()\n", "Line 2.*must be a number"),
        ("node,B\né,1e999999999\n", "Line 2.*too many digits"),
        ("node,B\né,1/0\n", "Line 2.*zero"),
        ("node;B\né;1,250\n", "Line 2.*1250, or 1.2500"),
        ("node;B\né;1.250\n2;0,5\n", "Line 2.*group thousands"),
        ("node,B\n1,2,5\n2,2,5\n3,2,6\n", "line 2.*2 titles"),
        ("node B c\né   2\n", "line 2.*3 titles"),
        ("node,B\n#3,2\né,1\n", "Line 2.*double quotes"),
        ({"s": [["node", "B"], ["é", "=1/3"]]}, "B2 has no stored value"),
        ({"s": [["node", "B"], ["é", datetime.date(2024, 1, 3)]]}, "Line 2.*'2024-01-03'"),
        ({name: [["node", "B"], ["é", 1]] for name in "st"}, "'s', 't' all hold parameters"),
        ({"s": [["node", "B"], ["é", "1.200"], [2, "0,5"]]}, "Line 2.*group thousands"),
        ("", "empty"),
    ],
)
def test_refusals_name_the_row(read, content, cause):
    with pytest.raises(ValueError, match=f"nodes: .*{cause}"):
        read(content)
