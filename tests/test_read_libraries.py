"""Workbooks, GEXF, DOT and lists of neighbours, and formats that are refused by name."""

import datetime
import gzip
import io
import random
import re
import sys
import zipfile

import networkx as nx
import openpyxl
import pandas as pd
import pytest

import symbolic_transition as st
from symbolic_transition._readers import dot
from symbolic_transition._readers.options import Options

GRAPH = st.InterferenceGraph({"x": ["a"], "y": ["a", "b"]})
EDGES = [["U", "V"], ["a", "x"], ["a", "y"], ["b", "y"]]
MATRIX = [[None, "x", "y"], ["a", 1, 2], ["b", 0, True]]
SHEET = "xl/worksheets/sheet1.xml"
SIDES = "a [bipartite=0] b [bipartite=0] x [bipartite=1] y [bipartite=1]"
GEXF = "\n".join(nx.generate_gexf(GRAPH.to_networkx()))


@pytest.fixture
def read(tmp_path):
    def read(content, name="graph", reader=st.read_graph, **options):
        (tmp_path / name).unlink(missing_ok=True)  # writing over a file waits for the disk
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return reader(tmp_path / name, **options)

    return read


def book(*sheets, merged=(), hidden=()):
    workbook, stream = openpyxl.Workbook(), io.BytesIO()
    workbook.remove(workbook.active)
    for number, rows in enumerate(sheets, 1):
        sheet = workbook.create_sheet(f"S{number}")
        sheet.sheet_state = "hidden" if number in hidden else "visible"
        for row in rows:
            sheet.append(row)
        for span in merged:
            sheet.merge_cells(span)
    workbook.save(stream)
    return stream.getvalue()


def edited(data, pattern, new, part=SHEET):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(stream, "w", 8) as out:
        for name in old.namelist():
            text, count = re.subn(pattern, new, old.read(name).decode(), count=1)
            assert count or name != part
            out.writestr(name, text if name == part else old.read(name))
    return stream.getvalue()


def repacked(data, changes=(), extra=()):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(stream, "w", 8) as out:
        for name, content in ({n: old.read(n) for n in old.namelist()} | dict(extra)).items():
            for pattern, new in dict(changes).items():
                content = re.sub(pattern, new, content)
            out.writestr(name, content)
    return stream.getvalue()


STRICT = {
    rb"schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006": rb"purl.oclc.org/ooxml/\1"
}
FORMULA = book([*MATRIX[:2], ["b", 0, "=2-1"]])
EMPTY_VALUE = r"<v ?/>|<v></v>"
WORKBOOKS = {
    "edges": book(EDGES),
    "matrix": book(MATRIX),
    "gzipped": gzip.compress(book(EDGES)),
    "moved": book([["Floor 2"], [], ["# by hand"], *([None, *row] for row in EDGES)]),
    "merged title": book([["Floor 2"], *MATRIX], merged=["A1:C1"]),
    "merged down": book([*EDGES[:2], [None, "y"], EDGES[3]], merged=["A2:A3"]),
    "other sheets": book([["Read me"], ["Measured in May"]], [], EDGES, MATRIX, hidden=[4]),
    "dates": book([[*EDGES[0], "seen"], *([*e, datetime.date(2024, 5, 1)] for e in EDGES[1:])]),
    "formula": edited(FORMULA, EMPTY_VALUE, "<v>1</v>"),
    "escaped": edited(book(EDGES), ">a<", ">a_x000D_<"),
    "strict": repacked(book(EDGES), STRICT),
    "trash": repacked(book(EDGES), extra={"[trash]/0000.dat": b"\xff\xff\xff\xff" + bytes(99)}),
    "button": repacked(book(EDGES), extra={"xl/drawings/vmlDrawing1.vml": b"<xml>a<br>b</xml>"}),
    "empty text": edited(book(MATRIX), '<c r="B3".*?</c>', '<c r="B3" t="str"><f>""</f><v/></c>'),
    "no places": repacked(book(EDGES), {rb' r="\w+"': b""}),
    "wrong size": edited(book(EDGES), 'ref="A1:B4"', 'ref="A1:A2"'),
}


@pytest.mark.parametrize("case", WORKBOOKS)
def test_workbooks(read, case):
    assert read(WORKBOOKS[case]) == GRAPH


def test_the_cells_of_a_workbook_stay_whole(read):
    graph = read(book([["U", "V"], ["#1", 7.0], ['a, "b"\nc', datetime.date(2024, 1, 2)]]))
    assert graph.edges == (("#1", "7"), ('a, "b" c', "2024-01-02"))
    assert "dates, such as 2024-01-02" in " ".join(graph.notes)


def test_workbooks_from_pandas_and_their_sheets(read):
    stream = io.BytesIO()
    frame = pd.DataFrame(EDGES[1:], columns=EDGES[0]).assign(weight=2)
    with pd.ExcelWriter(stream) as writer:
        frame.to_excel(writer, sheet_name="indexed")
        frame.set_index(["U", "V"]).to_excel(writer, sheet_name="merged")
    assert list(read(stream.getvalue(), reader=st.read_graphs)) == [GRAPH, GRAPH]


LAUGHS = '<!DOCTYPE g [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]>'
BAD_WORKBOOKS = {
    "C3 has no stored value": FORMULA,
    "no stored value": edited(FORMULA, EMPTY_VALUE, "<v>0</v>"),
    "merged cells in row 2, from column 2 to 3": book(MATRIX, merged=["B2:C2"]),
    "'S1'.*Line 3 has '2024-01-02'": book([*MATRIX[:2], ["b", 0, datetime.date(2024, 1, 2)]]),
    "Line 5.*#REF!": book([*EDGES, ["#REF!", "x"]]),
    "hide the other sheets": book(EDGES, MATRIX),
    "'S2'.*hide it": book(EDGES, [["U", "V"]]),
    "empty": book([]),
    "damaged": book(EDGES)[:-40],
    "no .xlsx workbook": b"PK\x03\x04" + b"PK\x05\x06" + bytes(18),
    "DOCTYPE": edited(book(EDGES), "<styleSheet", LAUGHS + "<styleSheet", "xl/styles.xml"),
    "nesting": edited(book(EDGES), "<sheetData>", "<a>" * 200 + "</a>" * 200 + "<sheetData>"),
    "hundredfold": edited(book(EDGES), "<sheetData>", " " * 11_000_000 + "<sheetData>"),
    "more cells": edited(book(EDGES), 'r="B4"', 'r="ALL100000"'),
    "B4 has no stored value": edited(
        book(EDGES), '<c r="B4".*?</c>', '<c r="B4" t="str"><f>B3</f></c>'
    ),
}


@pytest.mark.parametrize("cause", BAD_WORKBOOKS)
def test_workbooks_that_are_refused(read, cause):
    with pytest.raises(st.GraphError, match=cause):
        read(BAD_WORKBOOKS[cause], limits=st.Limits(edges=1000))


def test_a_text_that_a_workbook_repeats_counts_each_time(read):
    rows = [["x" * 30_000, "v0"], *([None, f"v{j}"] for j in range(1, 100))]
    with pytest.raises(st.GraphError, match="limit bytes"):
        read(book(rows, merged=["A1:A100"]), limits=st.Limits(bytes=10**6))
    texts = {"xl/sharedStrings.xml": b"<sst><si><t>" + b"x" * 30_000 + b"</t></si></sst>"}
    shared = repacked(book([[0, f"v{j}"] for j in range(100)]), {b't="n"': b't="s"'}, texts)
    with pytest.raises(st.GraphError, match="limit bytes"):
        read(shared, limits=st.Limits(bytes=10**6))
    assert read(shared, header=False).U == ("x" * 30_000,)


@pytest.mark.parametrize(
    "text",
    [
        GEXF,
        GEXF.replace("www.gexf.net/1.2draft", "gexf.net/1.3"),
        GEXF.replace("<edge ", '<edge type="directed" ', 1),
        GEXF.replace("</edges>", '<edge source="b" target="x" weight="0"/></edges>'),
        re.sub(r'(id|source|target)="([abxy])"', lambda m: f'{m[1]}="{ord(m[2])}"', GEXF),
        re.sub(r'(type="long") ?/>', r"\1><default>0</default></attribute>", GEXF).replace(
            '<attvalue for="0" value="0" />', ""
        ),
        GEXF.replace('mode="static"', 'mode="dynamic"').replace("<edge ", '<edge start="2" '),
        GEXF.replace('"long"', '"short"').replace("</node>", "<spells><spell/></spells></node>"),
        GEXF.replace(
            "</edges>",
            '<edge source="b" target="x"><attvalues><attvalue for="weight" value="0"/></attvalues>'
            "</edge></edges>",
        ),
        re.sub(
            "(<edge .*?)/>",
            r'\1><attvalues><attvalue for="weight" value="2" end="2024-01-01T00:00:00"/>'
            '<attvalue for="weight" value="0" start="2024-01-01T00:00:00"/></attvalues></edge>',
            GEXF,
        ),
        f"graph {{ {SIDES} x -- a -- y -- b }}",
        f'graph {{ {SIDES} a -- {{x, y}} [color=red; style=bold]; b -- y [weight=""] }}',
        f'graph {{ {SIDES} subgraph "s" {{ x }} a -- subgraph s {{ y }} b -- y }}',
        f"strict graph {{ {SIDES} a, b -- x, y; x -- b [weight=0] }}",
        f'/* plan */ strict digraph "floor 2" {{ {SIDES}; "a":n -> {{x y}}; b -> y;'
        " b -> x [weight=0] }",
        'graph { node [bipartite=0]; a; b; node [bipartite="1"]; a -- x; {a; b} -- y // a }\n}',
        "graph g {\nsubgraph cluster_U { node [bipartite=0]; a; b }\nnode [bipartite=1]\n"
        "subgraph { a -- x; { y -- a } } b -- y }",
        'graph { 0 [name=a type=0] 1 [name="b" type=0] 2 [name=x type=1] 3 [name=y type=1]\n'
        "0 -- 2; 0 -- 3; 1 -- 3 }",
        "x: a\ny: a b\n",
        "# forks\nV: U\nx : a;\ny : a b; \n",
        "x: a\ny: a, b # both\n",
        "x:\ta\ny:\ta\tb\n",
        '\'x\': [\'a\'],\n"y": {"a", "b"},\n',
    ],
)
def test_dialects(read, text):
    assert read(text) == read(gzip.compress(text.encode("utf-16"))) == GRAPH


def test_what_networkx_writes_as_DOT(read):
    graph = st.InterferenceGraph({"rx 1": ["é", "node 2"], "lone": []}, extra_U=["7"])
    pytest.importorskip("pygraphviz")
    assert read(nx.nx_agraph.to_agraph(graph.to_networkx()).to_string()) == graph
    text = "graph { a -- x } graph { a -- y }"
    assert [g.V for g in read(text, reader=st.read_graphs, U=["a"])] == [("x",), ("y",)]


def random_DOT(rng, arrow, depth=0):
    def attributes():
        keys = rng.sample(["weight", "color", "bipartite"], rng.randint(0, 2))
        given = [key + "=" + rng.choice(["0", "1", '"0"', '""']) for key in keys]
        return "[" + rng.choice([",", ";", " ", "]["]).join(given) + "]"

    def end():
        if depth < 3 and rng.random() < 0.25:
            name = rng.choice(["", "subgraph ", "subgraph s ", 'SubGraph "s" ', "subgraph t "])
            return name + random_DOT(rng, arrow, depth + 1)
        names = [*"abcdefg", '"a"', "b:n", "c:p:w", "-1.5", '"d" + "e"', '"f\\"g"', "é"]
        return ", ".join(rng.sample(names, rng.choice([1, 1, 1, 2])))

    def statement():
        if rng.random() < 0.3:
            return rng.choice([f"{kind} {attributes()}" for kind in ("node", "edge", "graph")])
        ends = f" {arrow} ".join(end() for _ in range(rng.randint(1, 3)))
        return ends + rng.choice(["", attributes(), "; size=3"])

    gap = rng.choice([";", "\n", " /* } */ ", " // a -- b\n"])
    return "{" + gap.join(statement() for _ in range(rng.randint(0, 4 - depth))) + "}"


def test_DOT_is_read_as_Graphviz_reads_it():
    graphviz, rng = pytest.importorskip("pygraphviz"), random.Random(0)
    for _ in range(300):
        kind, arrow = rng.choice([("graph", "--"), ("digraph", "->")])
        text = rng.choice(["", "strict "]) + kind + random_DOT(rng, arrow)
        theirs, (ours,) = graphviz.AGraph(string=text), dot.read(text, Options())
        assert ours.names == theirs.nodes(), text
        sides = [node.attr.get("bipartite") or None for node in theirs.nodes()]
        assert [data.get("bipartite") for data in ours.attributes] == sides, text
        edges = {frozenset(edge) for edge in theirs.edges() if edge.attr.get("weight") != "0"}
        assert {frozenset(ours.names[i] for i in edge) for edge in ours.edges} == edges, text


def test_DOT_that_Graphviz_would_split_or_refuse(read):
    graph = read('graph { 10.0.0.1 -- x [dashed]; 1a -> x; "%b" -- x [weight=1e-3] }', U=["x"])
    assert graph.V == ("10.0.0.1", "1a", "%b")


def test_lists_of_neighbours(read):
    assert read("rx 1: AP 1, AP 2\nrx 2:\n") == st.InterferenceGraph(
        {"rx 1": ["AP 1", "AP 2"], "rx 2": []}
    )
    assert read("x:a\ny:a b\n", format="lists") == GRAPH
    assert read("a : x\na : y\nb : y\n") == GRAPH
    assert read("0: 1\n1: 0 2\n2: 1\n", U=[0]) == st.InterferenceGraph({"1": ["0", "2"]})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (GEXF.replace('id="b"', 'id="a"'), "two nodes"),
        (GEXF.replace('target="x"', 'target="z"'), "'z', which is not among"),
        (GEXF.replace("</gexf>", "<graph/></gexf>"), "several graphs"),
        (GEXF.replace("</node>", '<nodes><node id="c"/></nodes></node>', 1), "nested"),
        (GEXF.replace('value="0"', 'value="zero"'), "bipartite='zero'"),
        (LAUGHS + GEXF, "DOCTYPE"),
        ("<gexf>" + "<a>" * 10**5, "--limit depth"),
        ("graph { a -- x }", "which side is U"),
        (f"graph {{ {SIDES} a -- x }} graph {{ a -- ", "Line 1 of the DOT has its end"),
        ("graph " + "{" * 200 + "}" * 200, "--limit depth"),
        ("x: a\nx: b\n", "Line 2.*no other line has"),
        ("x: a\ny: b\nc d\n", "Line 3"),
        ("x: a, b\ny: b c\n", "Line 2.*one kind of separator"),
        ("x: a b\ny: b\nTotal: 3\n", "'Total' on line 3.*--format lists"),
        ("Date: 2024-01-02\nx: a b\ny: b\n", "'Date' on line 1"),
        ("x : a\ny : b\n", "--format edgelist.*--format lists"),
        ("0: 1\n1: 0 2\n2: 1\n", "plain adjacency"),
    ],
)
def test_refusals_name_the_cause(read, text, cause):
    with pytest.raises(st.GraphError, match=cause):
        read(text)


@pytest.mark.parametrize(
    "content",
    [book(EDGES), GEXF, f"graph {{ {SIDES} {{a b}} -- y; a -- x }}", "x: a\ny: a b\n"],
    ids=["xlsx", "gexf", "dot", "lists"],
)
@pytest.mark.parametrize(("limit", "needed"), [("nodes", 4), ("edges", 3)])
def test_the_limits_hold(read, content, limit, needed):
    with pytest.raises(st.GraphError, match=f"--limit {limit}=N"):
        read(content, limits=st.Limits(**{limit: needed - 1}))
    assert read(content, limits=st.Limits(**{limit: needed})) == GRAPH


def test_a_missing_library_gives_the_command(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    with pytest.raises(ImportError, match=r"calamine.*pip install.*formats"):
        read(book(EDGES))


def test_damaged_files_give_a_graph_or_a_graph_error(read):
    rng, refused = random.Random(0), 0
    source = f'graph {{ {SIDES} subgraph s {{ "a":n -- {{x y}} }} b -- y [weight=2] }}'
    workbook = book([["Title"], *MATRIX], merged=["A1:C1"])
    sheet = zipfile.ZipFile(io.BytesIO(workbook)).read(SHEET).decode()
    for _ in range(400):
        text = rng.choice([GEXF, source, sheet, "x: a\ny: [a, 'b c']\nz:\n"])
        parts = re.findall(r"\w+|\W", text)
        at = rng.randrange(len(parts))
        parts[at : at + rng.choice([0, 1, 1, 4])] = [rng.choice(["", "-1", "é", "node", *parts])]
        damaged = "".join(parts)
        try:
            read(edited(workbook, "(?s).+", damaged) if text is sheet else damaged)
        except st.GraphError:
            refused += 1
    assert 100 < refused < 390


@pytest.mark.parametrize(
    ("text", "name", "kind"),
    [
        ("c crossing\np ocr 2 2 3\n1 3\n1 4\n2 4\n", "1.gr", "PACE"),
        ("p tw 3 2\n1 2\n2 3\n", "graph", "PACE"),
        ("dl n=3\ndata:\n1 2\n", "graph", "UCINET"),
        ("a x y\nb y\n", "graph.adjlist", "adjlist"),
        ("1 a\n2 x\n#\n1 2\n", "graph.tgf", "tgf"),
    ],
)
def test_a_foreign_format_gets_no_hint_that_would_misread_it(read, text, name, kind):
    with pytest.raises(st.GraphError, match=kind) as caught:
        read(text, name)
    assert "--format" not in str(caught.value)
    if kind not in name:
        with pytest.raises(st.GraphError, match=kind):
            read(text, name, format="edgelist")


def test_variants_of_formats(read):
    numbered = st.InterferenceGraph({3: [1, 2]})
    for edges in ("*Edge\n1 3\n2 3", "* arcs\n1 3\n2 3", "*Edgelist\n3 1 2", "*mat\n1\n1"):
        assert read(f"*Net floor\n*Vert 3 2\n{edges}\n") == numbered
    banner = "%%MatrixMarket matrix array unsigned-integer general\n"
    assert read(banner + "2 1\n4\n1\n") == st.InterferenceGraph({1: [1, 2]})
    log = ">A genbg n=1+1\nA_\n>C 1 graphs with 1 edges\n>Z 1 graphs generated\n"
    assert read(log, U=[0]) == st.InterferenceGraph({1: [0]})
