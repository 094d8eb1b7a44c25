"""The structured formats: round trips through other writers, odd cases, and damaged files."""

import gzip
import io
import json
import random
import re
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given, strategies as hs

import symbolic_transition as st

TWO_FORK = st.InterferenceGraph({"x": ["a", "b"]})
MTX = "%%MatrixMarket matrix "


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("graphs")

    def read(content, name="graph", every=False, **options):
        (folder / name).unlink(missing_ok=True)  # writing over a file waits for the disk
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        if every:
            return list(st.read_graphs(folder / name, **options))
        return st.read_graph(folder / name, **options)

    return read


def network(bits):
    graph = nx.Graph()
    graph.add_nodes_from((f"u{i}" for i in range(len(bits))), bipartite=0)
    graph.add_nodes_from((f"v{j}" for j in range(len(bits[0]))), bipartite=1)
    graph.add_edges_from((f"u{i}", f"v{j}") for i, j in zip(*np.nonzero(bits), strict=True))
    return graph


def matrix_market(matrix):
    stream = io.BytesIO()
    scipy.io.mmwrite(stream, matrix)
    return stream.getvalue().decode()


def alist(bits):
    lists = [[np.flatnonzero(row) + 1 for row in side] for side in (bits, bits.T)]
    degrees = [list(map(len, side)) for side in lists]
    rows = [bits.shape, map(max, degrees), *degrees, *lists[0], *lists[1]]
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def pairs(bits, row, first=0):
    return "".join(row.format(i + 1, j + 1 + first) for i, j in np.argwhere(bits))


def forms(bits):
    """The matrix in every format that keeps isolated nodes, with the options to read it."""
    graph, (m, n) = network(bits), bits.shape
    frame = pd.DataFrame(bits, list(graph)[:m], list(graph)[m:])
    two_sides = {"separate_names": True}
    saved = {
        "format": "symbolic-transition-graph",
        "version": 1,
        "U": [*range(m)],
        "V": [*range(n)],
    }
    return [
        ("\n".join(nx.generate_graphml(graph)), {}),
        ("\n".join(nx.generate_gml(graph)), {}),
        (json.dumps(nx.node_link_data(graph, edges="edges")), {}),
        (json.dumps(nx.node_link_data(graph, edges="links"), indent=1), {}),
        (json.dumps({**saved, "forks": [np.flatnonzero(c).tolist() for c in bits.T]}), {}),
        (pajek(bits), {}),
        (nx.to_graph6_bytes(graph).decode(), {"U": range(m)}),
        (sparse6(graph), {"U": range(m)}),
        (matrix_market(bits), two_sides),
        (matrix_market(scipy.sparse.coo_array(bits)), two_sides),
        (alist(bits), {"format": "alist"}),
        (frame.to_csv(), {}),
        (frame.to_csv(sep="\t", header=False, index=False), {"format": "matrix", **two_sides}),
    ]


def pajek(bits):
    m, n = bits.shape
    return f"*Vertices {m + n} {m}\n*Edges\n" + pairs(bits, "{} {}\n", m)


def sparse6(graph):
    return nx.to_sparse6_bytes(nx.convert_node_labels_to_integers(graph), header=False).decode()


def as_bits(graph):
    return [[int(u in graph.neighbors(v)) for v in graph.V] for u in graph.U]


matrices = hs.integers(1, 8).flatmap(
    lambda n: hs.lists(hs.lists(hs.integers(0, 1), min_size=n, max_size=n), min_size=1, max_size=8)
)


@given(matrices)
def test_every_format_gives_back_the_matrix(read, bits):
    for text, options in forms(np.array(bits)):
        assert as_bits(read(text, **options)) == bits, text


@given(matrices, hs.sampled_from(" ,;\t|"), hs.randoms(use_true_random=False))
def test_edge_lists_in_any_order(read, bits, separator, rng):
    edges = [(f"u{i}", f"v{j}") for i, j in np.argwhere(bits)] or [("u0", "v0")]
    rng.shuffle(edges)
    graph = read("".join(f"{u}{separator}{v}\n" for u, v in edges))
    assert {(u, v) for v in graph.V for u in graph.neighbors(v)} == set(edges)


names = hs.recursive(
    hs.none() | hs.booleans() | hs.integers() | hs.text() | hs.floats(-1e300, 1e300),
    lambda parts: hs.lists(parts, max_size=3).map(tuple),
    max_leaves=4,
)


@given(
    hs.dictionaries(names, hs.lists(names, max_size=3), min_size=1, max_size=4),
    hs.lists(names, max_size=2),
    hs.sampled_from(["saved.json", "saved.json.gz"]),
)
def test_a_written_graph_reads_back_whole(tmp_path_factory, forks, extra_U, name):
    graph, path = st.InterferenceGraph(forks, extra_U), tmp_path_factory.getbasetemp() / name
    st.write_graph(graph, path)
    back = st.read_graph(path)
    assert back == graph
    assert repr((back.U, back.V)) == repr((graph.U, graph.V))


def test_the_written_format_is_fixed(capsys):
    st.write_graph({(0, 1): ["a", 2], "y": []}, "-")
    assert json.loads(capsys.readouterr().out) == {
        "format": "symbolic-transition-graph",
        "version": 1,
        "U": ["a", 2],
        "V": [[0, 1], "y"],
        "forks": [[0, 1], []],
    }


def test_a_file_of_version_1_opens_whole():
    graph = st.read_graph(Path(__file__).parent / "data" / "graph-version-1.json")
    U = ("u1", 1, "1", (0, (1, "a")), 2.5, None, 'é ="\n', "isolated")
    assert repr(graph.U) == repr(U)
    assert repr(graph.V) == repr(("v1", 1, (0, 1), False))
    assert [graph.neighbors(v) for v in graph.V] == [U[:3], U[2:7], (), U[:1]]


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "graph.json"
    path.write_text("old")
    with pytest.raises(st.GraphError, match="would not read back"):
        st.write_graph({"x": [frozenset()]}, path)
    with pytest.raises(st.GraphError, match=r"\.json"):
        st.write_graph(TWO_FORK, tmp_path / "graph.csv")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("graph.json", "old")]


def test_damaged_files_give_a_graph_or_a_graph_error(read):
    bits = np.array([[1, 0, 1], [1, 1, 0], [0, 1, 1], [0, 0, 1]])
    seeds = [
        *forms(bits),
        ("Title\n\nU,V,weight\n" + pairs(bits, '"u {}",v{},0.5\n'), {}),
        (pairs(bits, "{} {} {{'weight': 1}}\n", 4), {"U": [1]}),
        ("% bip\n% 7 4 3\n" + pairs(bits, "{} {}\n"), {}),
        ('*Network n\n*Vertices 3 2\n1 "a"\n*Matrix\n1\n1\n*Arcslist\n1 3\n', {}),
        ("V\\U;a;b\nx;1;0,5\ny;;0\n", {}),
        ('day,a,b,on\n1,"p, q",x,1\n2,p,,0\n', {"format": "edgelist"}),
        ('{"x": ["a", [1, 2]], "y": {"a": 0, "b": {"weight": 2}}}', {}),
    ]
    scraps = [*'\n\t ,;"[]{}<>#%*:-~?()01²٣é', "", "-1", "9" * 30, "null", "NaN", "1e999", "U,V"]
    rng, refused = random.Random(0), 0
    for _ in range(4000):
        text, options = rng.choice(seeds)
        parts = re.findall(r"\w+|\W", text)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(parts) + 1)
            parts[at : at + rng.choice([0, 1, 1, 1, 4, 999])] = [rng.choice([*scraps, *parts])]
        options = {**options, **rng.choice([{}, {}, {"header": True}, {"U": ["u0"]}])}
        data = "".join(parts).encode(rng.choice(["utf-8"] * 9 + ["utf-16"]))
        if rng.random() < 0.1:  # damage below the text, in the encoding or the compression
            data = bytearray(rng.choice([data, gzip.compress(data, mtime=0)]) or b" ")
            data[rng.randrange(len(data))] = rng.randrange(256)
        try:
            graph = read(data, **options)
        except st.GraphError:
            refused += 1
        else:
            assert (len(set(graph.U)), len(set(graph.V))) == (len(graph.U), len(graph.V))
            assert all(set(graph.neighbors(v)) <= set(graph.U) for v in graph.V)
    assert 1000 < refused < 3900


def graphml(body, keys=""):
    return f'<graphml xmlns="http://graphml.graphdrawing.org/xmlns">{keys}<graph>{body}</graph></graphml>'


@pytest.mark.parametrize(
    "text",
    [
        '*Vertices 3 2\n1 a 0.1 0.2\n2 "b" ic Red\n3 "x"\n*Arcs\n3 1 2 c Blue\n*Edges\n2 3\n',
        "*Network n\n*vertices 3 2\n1 a\n2 b\n3 x\n*Edgeslist\n3 1 2\n"
        "*Partition p\n*Vertices 3\n1\n",
        "*Vertices 3 2\n1 a\n2 b\n3 x\n*Matrix\n0 0 1\n0 0 1\n1 1 0\n",
        'Creator "igraph"\ngraph\n[ node [ id 0 name "&#97;" type 0 graphics [ id 7 ] ]'
        ' node [ id 1 name "b" type 0 ] node [ id 2 name "x" type 1 ] # the fork\n'
        "edge [ source 0 target 2 ] edge [ source 2 target 0 ] edge [ source 1 target 2 ]"
        " edge [ source 0 target 1 weight 0.0 ] ]",
        graphml(
            '<edge source="x" target="a"/><node id="a"/><node id="b"/><edge source="b" target="x"/>'
            '<node id="x"><data key="d">True</data></node>'
            '<edge source="a" target="b"><data key="w">0</data></edge>',
            '<key id="d" for="node" attr.name="bipartite"><default>false</default></key>'
            '<key id="w" for="edge" attr.name="weight"/>',
        ),
        '{"nodes": [{"name": "a", "bipartite": 0}, {"name": "b", "bipartite": 0},'
        ' {"name": "x", "bipartite": 1}],'
        ' "links": [{"source": 0, "target": 2}, {"source": 1, "target": 2}]}',
        '{"x": {"a": 1, "b": {"weight": 0.5}}}',
    ],
)
def test_dialects(read, text):
    assert read(text) == read(gzip.compress(text.encode("utf-16"))) == TWO_FORK


def test_zeros_and_symmetry_in_matrix_market(read):
    complex_entries = read(MTX + "coordinate complex general\n1 2 2\n1 1 0 1\n1 2 0 0\n")
    assert as_bits(complex_entries) == [[1, 0]]
    path = MTX + "coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n"
    with pytest.raises(st.GraphError, match="plain adjacency"):
        read(path)
    assert read(path, U=[1]) == st.InterferenceGraph({2: [1, 3]})
    skew = read(MTX + "array real skew-symmetric\n3 3\n1\n0\n-2\n", separate_names=True)
    assert as_bits(skew) == [[0, 1, 0], [1, 0, 1], [0, 1, 0]]


def test_a_json_dict_may_be_a_plain_adjacency_list(read):
    text = '{"0": [1], "1": [0, 2], "2": [1], "3": []}'
    with pytest.raises(st.GraphError, match="plain adjacency"):
        read(text)
    assert read(text, U=[0]) == st.InterferenceGraph({"1": ["0", "2"], "3": []})
    assert read(text, separate_names=True).U == (1, 0, 2)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (MTX + "coordinate pattern general\n2 3 2\n1 1\n", "promises 2 entries"),
        (MTX + "coordinate pattern general\n2 3 1\n1 1\n2 2\n", "Line 4"),
        (MTX + "coordinate pattern general\n2 3 1\n0 1\n", "row from 1 to 2"),
        (MTX + "coordinate real general\n2 3 1\n1 1 nan\n", "Line 3"),
        ("3 1\n1 2\n1 1 0\n2\n1\n1\n0\n1 3\n", "disagree"),
        ("3 1\n1 2\n1 1 0\n2\n1\n1\n0\n1\n", "ends before"),
        ("*Vertices 3 2\n*Edges\n1 2\n", "both are marked as U"),
        ("*Vertices 3 2\n*Edges\n1 4\n", "from 1 to 3"),
        ("*Vertices 3 2\n*Matrix\n1\n", "1 of its 2 rows"),
        ("*Vertices 3\n*Edges\n1 3\n", "which side is U"),
        ("graph [ node [ id 0 bipartite 1 ]", "ends inside"),
        ("graph [ node [ id 0 ] edge [ source 0 target 1 ] ]", "not among the nodes"),
        (graphml('<node id="a"/><node id="a"/>'), "two nodes"),
        (graphml('<node id="a"><graph/></node>'), "nested"),
        (graphml('<node id="a">'), "not well formed"),
        ("<graphml/>", "no graph"),
        ('<?xml version="1.0"?><svg/>', "'svg'"),
        ('{"x": ["a"], "x": ["b"]}', "'x' stands twice"),
        ('{"x": [1, 0, 1], "y": [0, 1, 1]}', "columns of a table"),
        ('{"x": [true, false]}', "has true"),
        ('{"columns": ["x"], "index": ["a"], "data": [[1]]}', "parts of a graph"),
        ('{"format": "symbolic-transition-graph", "version": "1"}', "damaged"),
        ('{"x": "ab"}', "in place of a list"),
        ('{"x": [1], "y": ["1"]}', "with and without quotes"),
        ('{"U": ["a"], "V": ["x"], "edges": [["a", "x"]]}', "parts of a graph"),
        ('{"format": "symbolic-transition-graph", "version": 3}', "Upgrade"),
        ("A_\n", r"U=range\(3\)"),
    ],
)
def test_refusals_name_the_cause(read, text, cause):
    with pytest.raises(st.GraphError, match=cause):
        read(text)


def test_the_default_options_may_be_spelt_out(read):
    assert read("a x\nb x\n", format=None, U=None, separate_names=False) == TWO_FORK


def test_options_that_do_not_apply_are_refused(read, tmp_path):
    with pytest.raises(st.GraphError, match="does not apply"):
        read("A_\n", U=[0], separate_names=True)
    with pytest.raises(st.GraphError, match="does not apply"):
        read('{"x": ["a"]}', header=True)
    with pytest.raises(st.GraphError, match="no format 'xlsx'"):
        read("a x\n", format="xlsx")
    with pytest.raises(st.GraphError, match=r"absent.*Cannot read"):
        st.read_graph(tmp_path / "absent")


def test_many_graphs_with_one_U(read):
    # On four nodes: the edges 0-2 and 1-3; the edge 0-2 alone; a triangle.
    text = ">A genbg 2 2\n>>graph6<<CQ\nCO\n"
    assert read(text, every=True, U=range(2)) == [
        st.InterferenceGraph({2: [0], 3: [1]}),
        st.InterferenceGraph({2: [0], 3: []}, extra_U=[1]),
    ]
    with pytest.raises(st.GraphError, match=r"Line 2.*component of 1"):
        read(text, every=True, U=[0])
    with pytest.raises(st.GraphError, match="read_graphs"):
        read(text, U=range(2))
    with pytest.raises(st.GraphError, match=r"Line 4.*odd cycle"):
        read(text + "Cw\n", every=True, U=range(2))


def test_graph6_with_a_long_size(read):
    text = nx.to_graph6_bytes(nx.path_graph(70), header=False)
    forks = {v: [u for u in (v - 1, v + 1) if u < 70] for v in range(1, 70, 2)}
    assert read(text, U=[0]) == st.InterferenceGraph(forks)


def test_standard_input_is_read_as_it_comes():
    script = "import symbolic_transition as st; print(next(st.read_graphs('-', U=[0])), flush=True)"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as process:
        process.stdin.write(b"A_\n")
        process.stdin.flush()  # and left open, as by a generator that is still at work
        assert process.wait(60) == 0
        assert process.stdout.read().strip() == b"InterferenceGraph({1: [0]})"
