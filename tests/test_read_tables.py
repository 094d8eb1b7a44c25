"""Edge lists and matrices, as people and programs write them."""

import gzip

import pytest

import symbolic_transition as st

FORKS = {1: [1, 2, 3], 2: [2, 3], 3: [1, 2, 3, 4, 5, 6], 4: [5, 6]}
EDGES = [(u, v) for v, fork in FORKS.items() for u in fork]
BITS = [[int(u in fork) for fork in FORKS.values()] for u in range(1, 7)]


def edges(row, head=""):
    """The example with one edge to a row. ``w`` is ``v`` + 10, and ``i`` and ``j`` count rows."""
    rows = [row.format(u=u, v=v, w=v + 10, i=i, j=i + 1) for i, (u, v) in enumerate(EDGES)]
    return head + "\n".join(rows) + "\n"


def matrix(row, separator, head="", cells=("0", "1")):
    rows = [separator.join(cells[bit] for bit in bits) for bits in BITS]
    return head + "".join(row.format(r=r, i=i, j=i + 1) + "\n" for i, r in enumerate(rows))


def example(u="u{}", v="v{}"):
    return st.InterferenceGraph({v.format(k): [u.format(i) for i in FORKS[k]] for k in FORKS})


def shape(graph):
    return [[graph.U.index(u) + 1 for u in graph.neighbors(v)] for v in graph.V]


@pytest.fixture
def read(tmp_path):
    def read(content, name="graph.txt", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return st.read_graph(tmp_path / name, **options)

    return read


@pytest.mark.parametrize(
    ("row", "head"),
    [
        ("u{u} v{v}", "Interference on floor 2\n\n"),
        ("u{u}\tv{v}", "# FromNodeId\tToNodeId\n"),
        ("u{u}\t\tv{v}", ""),
        ("u{u};v{v};0,5", ""),
        ("u{u}, v{v};", ""),
        ("u{u} -> v{v}", ""),
        ("u{u} v{v} # checked", ""),
        ("u{u} v{v} 1e-999", ""),
        ("u{u} v{v} -1 1234567", ""),
        ("u{u} v{v} {{'weight': 2, 'colour': 'red'}}", ""),
        ("('u{u}', 'v{v}'),", ""),
        ("| u{u} | v{v} |", "| U | V |\n|---|---|\n"),
        (",u{u},v{v},,", ",Title,,,\n,,,,\n"),
        ("u{u},v{v}", "sep=,\n"),
        ("u{u},v{v}", "Date,2024\n\nU,V\n"),
        ("u{u},v{v}", "plant,pollinator\n"),
        ("u{u},v{v}", "AP,sensor\n"),
        ("u{u},v{v}", "0,1\n"),
        ("u{u},v{v},-70,6", "ap,station,rssi,channel\n"),
        ("v{v},u{u}", "v,u\n"),
        ("v{v},u{u}", "# V,U\n"),
        ("1,v{v},u{u}", "Weight,V node,U node\n"),
        ("{i},u{u},v{v}", ",a,b\n"),
        ('"{j}" "u{u}" "v{v}"', '"a" "b"\n'),
        ("2,u{u},v{v}", "weight,a,b\n"),
        ("u{u},2,v{v}", "a,count,b\n"),
        ("{i} u{u} v{v}", "U V\n"),
        ("u{u},v{v},2024-03-{j},checked", "a,b,date,remark\n"),
        ("u{u},v{v},room {i}", "ap,station,place\n"),
        ("{i},u{u},v{v},Undirected,1", "Id,Source,Target,Type,Weight\n"),
    ],
)
def test_edge_lists(read, row, head):
    assert read(edges(row, head)) == example()


@pytest.mark.parametrize(
    ("row", "u", "v"),
    [
        ('"AP {u}" "S {v}"', "AP {}", "S {}"),
        ("Doe, J{u}\tv{v}", "Doe, J{}", "v{}"),
        ('"Doe, J{u}",v{v}', "Doe, J{}", "v{}"),
        ('"#{u}",v{v}', "#{}", "v{}"),
        ("(0, {u}) (1, {v}) {{}}", "(0, {})", "(1, {})"),
        ("{u} {w}\t0.5", "{}", "1{}"),
        ("__import__('os'){u},={v}", "__import__('os'){}", "={}"),
    ],
)
def test_names_are_kept_whole(read, row, u, v):
    assert read(edges(row)) == example(u, v)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends(read, encoding, end):
    data = edges("é{u},€{v}", "U,V\n").replace("\n", end).encode(encoding)
    assert read(data) == read(gzip.compress(data)) == example("é{}", "€{}")


def test_names_that_look_the_same(read):
    assert read("é 1,x\ne\u0301\u00a01\u200b,y\n").U == ("é 1",)
    graph = read("ap1,x\nAP1,x\n")
    assert graph.U == ("ap1", "AP1")
    assert any("look alike" in note for note in graph.notes)


@pytest.mark.parametrize(
    "text",
    [
        matrix("{r},", ","),
        matrix("[{r}],", ", "),
        matrix("{r};", " "),
        matrix("{r}", " ", cells=("0.000000000000000000e+00", "1.000000000000000000e+00")),
        matrix("{r}", ";", cells=("0,0", "2,5")),
        matrix("{r}", ",", cells=("FALSE", "TRUE")),
        matrix("{r}", ",", cells=("", "1")),
        matrix("{r}", ",", "a,b,c,d\n"),
        matrix("u{j},{r}", ","),
        matrix("{i},{r}", ",", ",0,1,2,3\n"),
        matrix("u{j},{r}", ",", ",u,v,w,x\n"),
        matrix("u{j},{r}", ",", "Title,,,,\nplant,a,b,c,d\n", cells=("", "x")),
        matrix("{j} {r}", " ", "V1 V2 V3 V4\n"),
    ],
)
def test_matrices(read, text):
    assert shape(read(text)) == list(FORKS.values())


@pytest.mark.parametrize("corner", ["V", "V\\U", "V / U", "nodes of V"])
def test_a_matrix_may_say_that_its_rows_are_V(read, corner):
    assert read(matrix("u{j},{r}", ",", corner + ",v1,v2,v3,v4\n")) == example().swap_sides()


@pytest.mark.parametrize("corner", ["U", "U\\V", "node"])
def test_a_row_may_be_called_x(read, corner):
    expected = st.InterferenceGraph({"a": ["x"], "b": ["y"], "c": ["x", "y"]})
    assert read(corner + ",a,b,c\nx,1,0,1\ny,0,1,1\n") == expected


def test_rows_may_be_named_by_their_addresses(read):
    graph = read(",p,q\n10.0.0.1,0,1\n10.0.0.2,5,5\n10.0.0.3,2,0\n")
    assert graph.neighbors("p") == ("10.0.0.2", "10.0.0.3")


def test_a_first_edge_is_not_taken_for_a_row_of_sizes(read):
    # It ends in the number of rows below, but both its names stand in other rows.
    assert read("2 3\n1 3\n2 4\n1 4\n") == st.InterferenceGraph({"3": [*"12"], "4": [*"12"]})


def test_isolated_nodes_are_kept(read):
    expected = st.InterferenceGraph({"x": ["a"], "y": []}, extra_U=["b"])
    assert read(",x,y\na,1,0\nb,0,0\n") == expected
    assert read("U,V\na,x\nb,\n,y\n") == expected
    assert read("U,V\na,\nb,\n,x\n,y\na,x\nU,V\n") == expected
    assert read("a x 1\nb y 0\n") == expected
    assert read("a x {}\nb y {'weight': np.float64(0.0)}\nb x {'weight': 0}\n") == expected


@pytest.mark.parametrize(
    ("text", "option", "settle"),
    [
        (edges("{u} {v}"), "--separate-names", {"separate_names": True}),
        (edges("{u} {v}", "u v\n"), "--separate-names", {"separate_names": True}),
        (edges("u{u},v{v}", "layer1,layer2\n"), "--header", {"header": True}),
        (edges("{u} {w}", "6 4 13\n"), "--header", {"header": True}),
        (edges("u{u} v{v}", "Raum1 Gerät2\n"), "--header", {"header": True}),
        (
            matrix("u{j},{r}", ",", ",t,u,v,w\n", ("0", "3")),
            "--format matrix",
            {"format": "matrix"},
        ),
        (matrix("{j} {r}", " ", "1 2 3 4\n"), "--header", {"header": True}),
        (edges("{u} {w}", "10 13\n"), "--header", {"header": True}),
        (edges("{u} {w}", "6 14 13\n"), "--header", {"header": True}),
        (edges("{u} {w} 1", "6 14 13\n"), "--header", {"header": True}),
        (edges("u{u},v{v},r{i}", "a,b,room\n"), "--format edgelist", {"format": "edgelist"}),
        (edges("0.{u} 1.{v}"), "from_positions.*--format edgelist", {"format": "edgelist"}),
        (edges("u{u},v{v}") + "u1,\n", "--format edgelist", {"format": "edgelist"}),
        (edges("{i},{u},{w}", ",a,b\n"), "--format edgelist", {"format": "edgelist"}),
        (edges("{u} {w} 1 5 9"), "--format edgelist", {"format": "edgelist"}),
        (matrix("{r}", " ", cells=("0", "7")), "--format matrix", {"format": "matrix"}),
        (matrix("u{j},{r}", ",", "ap,101,102,103,104\n"), "--header", {"header": True}),
    ],
)
def test_a_refusal_names_the_option_that_settles_it(read, text, option, settle):
    with pytest.raises(st.GraphError, match=option):
        read(text)
    assert shape(read(text, **settle)) == list(FORKS.values())


def test_two_columns_of_bits(read):
    text = "1 0\n1 1\n0 1\n"
    with pytest.raises(st.GraphError, match=r"--format edgelist.*--format matrix"):
        read(text)
    assert read(text, format="matrix") == st.InterferenceGraph({1: [1, 2], 2: [2, 3]})
    as_edges = read(text, format="edgelist", separate_names=True)
    assert as_edges == st.InterferenceGraph({"0": ["1"], "1": ["1", "0"]})


@pytest.mark.parametrize(
    ("text", "a", "b", "c"),
    [
        ("0 1 0\n1 0 1\n0 1 0\n", 1, 2, 3),
        ("0 1 0\n0 0 1\n0 0 0\n", 1, 2, 3),
        ("0 0 0\n1 0 0\n0 1 0\n", 1, 2, 3),
        ("a,b,c\n0,1,0\n1,0,1\n0,1,0\n", *"abc"),
        (",a,b,c\na,0,1,0\nb,0,0,1\nc,0,0,0\n", *"abc"),
        (",a,b,c\nb,1,0,1\nc,0,1,0\na,0,1,0\n", *"abc"),
    ],
)
def test_a_square_matrix_may_be_a_plain_adjacency_matrix(read, text, a, b, c):
    with pytest.raises(st.GraphError, match=r"plain adjacency.*--U.*--separate-names"):
        read(text)
    assert read(text, U=[a]) == st.InterferenceGraph({b: [a, c]})
    two_sided = read(text, separate_names=True)
    assert (len(two_sided.U), len(two_sided.V)) == (3, 3)


@pytest.mark.parametrize(
    "text",
    [
        "ap,x,y\na,0,1.5\nb,2,0\n",
        "ap;X [m];Y [m];Z [m]\na;0;-1;0\nb;2;0;0\n",
        '"x" "y"\n"a" 0 1.5\n"b" 2 0\n',
    ],
)
def test_positions_are_no_matrix_unless_the_user_says_so(read, text):
    with pytest.raises(st.GraphError, match=r"positions.*--radius.*--format matrix"):
        read(text)
    graph = read(text, format="matrix")
    assert graph.edges == (("b", graph.V[0]), ("a", graph.V[1]))


def test_U_is_used_or_checked(read):
    assert read("a b\na c\n", U=["b"]) == st.InterferenceGraph({"a": ["b", "c"]})
    assert read("a b\na c\n", U="a") == st.InterferenceGraph({"b": ["a"], "c": ["a"]})
    for text in ("U,V\na,b\n", ",b,c\na,1,1\n"):
        with pytest.raises(st.GraphError, match="--swap-sides"):
            read(text, U=["b"])
    with pytest.raises(st.GraphError, match="'z', which is not a node"):
        read("a b\n", U=["z"])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("# nothing\n,,\n", "empty"),
        ("U,V\n", "empty below its header"),
        ("V,weight\nx,1.5\ny,2\n", "only one column of nodes"),
        ("U,V\na,\nb,\n", "column is missing"),
        ("a x\nb\nc x\n", "Line 2 is 'b'"),
        ("U,V\nDoe, J,x\nb,x\n", "Line 2.*header's 2 cells"),
        ('a,x\n"b,x\n', "Line 2.*quote"),
        ("a,x,1\nb,x,NaN\na,y,2\n", "Line 2.*weight"),
        (edges("AP {u} S {v}"), "double quotes"),
        (edges("u{u} v{v} 0,5"), "decimal comma"),
        (edges("u{u},v{v} # seen"), "comment"),
        (edges("u{u},v{v}", "Date,2024\nU,V\n"), "above the header"),
        (edges("{i},u{u},v{v}", "id,ap,station\n"), "which two of the columns"),
        (edges("u{u},v{v}") + "Total,13\n", "totals"),
        ("U,V,channel\na,x,0\nb,x,6\n", "Call the column 'weight'"),
        ("v1 u1 u2\nv2 u2\n", "adjacency list"),
        ("1 1 2 3 3\n4 5 5 6 7\n", "ends of edges.*--format matrix"),
        ("v1 u1 u2 u3\nv2 u2 u3\nv3 u1\n", "adjacency list"),
        (matrix("{j},{r}", ","), "number the rows"),
        (",x,y\na,1,0\na,0,1\n", "line 3 repeats the name 'a'"),
        ("ap,p,q,r\na,1,,\nb,,2,1\nb ,,,1\n", "line 4 repeats the name 'b'"),
        ("ap,p,q,r\na,1,0,0\nb,0,1,1\nb,0,0,1\n", "line 4 repeats the name 'b'"),
        ("code;kind;net;x(m);y(m)\nAP;0;A;0;0\nSTA;1;A;0;2\n", "positions.*--radius"),
        (",x,y,Total\na,1,0,1\nb,1,1,2\n", "Column 4.*totals"),
        (",x,y\na,1,0\nb,1,1\nc,?,1\n", r"Line 4 has '\?' in column 2"),
        ("é,x\n".encode() + "é,y\n".encode("cp1252"), "mixes encodings"),
        (edges("2024-03-{j},u{u},v{v}", "day,a,b\n"), "which two of the columns 'day', 'a', 'b'"),
        (edges("7{v},1{u},2{v}", "year,user,item\n"), "which two of the columns"),
        (edges("s{v},u{u},v{v},3", "x,a,b,count\n"), "which two of the columns"),
        ("U,V,band,on\na,x,5,1\nb,x,5,0\n", "'on' holds '0'"),
        (edges("e {u} {w}"), "starts with 'e'"),
        ("U V\n1 11 5\n2 11 7\n", "header's 2 cells"),
        ('V,U\nx,"u1, u2"\ny,"u2, u3"\n', "'u1, u2' seems to list several nodes"),
        ("V,U\nx,Hall;Lab\ny,Lab\n", "'Hall;Lab' seems to list several nodes"),
        ("v1\tu1 u2 u3\nv2\tu2 u3\n", "adjacency list"),
        ("v1:u1 u2\nv2:u2 u3\n", "colon.*--format lists"),
        ("1 4 5\n2 5 6\n3 6 7\n", "--format edgelist.*--format matrix"),
        ("V,U\nx,a\n,b\ny,b\n", "line 3.*the name above it"),
        ("U,V\n#DIV/0!,x\na,x\n", "Line 2.*#DIV/0!"),
        ("U,V\na,x\nb,#N/A\n", "Line 3.*#N/A"),
        ("NaN" + matrix("{r}", ",")[1:], "Line 1 has 'NaN' in column 1"),
        (matrix("u{j},{r}", ",", ",a,b,c,d\n", cells=("N", "Y")), "Line 2 has 'Y'"),
        (",x,y,All\na,1,0,1\nb,1,1,2\nAll,2,1,3\n", "'All'.*totals"),
        ("a,x\nb\0,x\n", r"Line 2 has the control character '.x00'"),
        (b"PK\x03\x04\x14\x00", "CSV"),
        (bytes(range(256)), "not text"),
        (gzip.compress(b"a x\n" * 100, mtime=0)[:-9], "cut short"),
    ],
)
def test_refusals_name_the_cause(read, content, cause):
    with pytest.raises(st.GraphError, match=cause):
        read(content)


def test_notes_say_what_was_done(read):
    graph = read("Survey\n# by hand\nV;U;weight;room\nx;a;1;A\nx;a;2;A\ny;a;0;B\n")
    assert graph.notes == (
        "Read as an edge list, separated by semicolons.",
        "Skipped 1 comment line.",
        "Skipped the title on line 1, 'Survey'.",
        "Took line 3, 'V;U;weight;room' as the header.",
        "Ignored 1 column: 'room'.",
        "Skipped 1 edge of weight 0.",
        "U is the column 'U'.",
        "Merged 1 repeated edge.",
    )


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("who game\nAnn go\nBob go\n", "--header"),
        ("#1,x\na,x\n", "'#1,x'"),
        (edges("u{u} v{v}") + "the end\n", "'the end' as an edge"),
        ("a,x\nb,x\nb,NA\n", "missing value"),
        ("U,V\n-,-\na,x\n", "missing value"),
        ("U,V\n1,x\n１,x\n", "look alike"),
        ("U,V\nHall,x\nHall.,x\n", "look alike"),
        ('{"x": ["a b"], "y": [" a\u00a0b"]}', "look alike"),
        ("name,p,q\na,0.1,0.5\nb,0.3,0.7\n", "No entry is 0"),
        ("1 3\n4 0\n", "--format matrix"),
        ("0 1 0\n0 0 1\n1 0 0\n", "plain adjacency"),
    ],
)
def test_an_unlikely_second_reading_gets_a_note(read, text, note):
    assert note in " ".join(read(text).notes)


def test_konect(read):
    graph = read("% bip weighted\n% 3 3 2\n1 1\t5\n2 1 1\n2 2 0\n")
    assert graph == st.InterferenceGraph({1: [1, 2], 2: []}, extra_U=[3])
    assert read("% sym unweighted\n1 2\n2 3\n", U=[1]) == st.InterferenceGraph({2: [1, 3]})
    for text, cause in [
        ("% sym unweighted\n1 2\n3 4\n", "which side is U"),
        ("% bip unweighted\n% 3 2 2\n1 1\n", "promises 3 edges"),
        ("% bip unweighted\n% 1 2 2\n1 3\n", "Line 3"),
    ]:
        with pytest.raises(st.GraphError, match=cause):
            read(text)
