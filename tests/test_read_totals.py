"""Totals, counts, effort and numbers of rows at a table's border never become nodes in silence."""

import random
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import symbolic_transition as st
from symbolic_transition._readers.convert import as_graph

COUNTS = np.array([[3, 0, 0, 1], [1, 6, 0, 0], [0, 2, 0, 9], [0, 0, 4, 0], [2, 0, 1, 5]])
EDGES = [(1, 5), (1, 6), (2, 6), (3, 7), (4, 7)]


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "graph.txt").unlink(missing_ok=True)  # writing over a file waits for the disk
        (tmp_path / "graph.txt").write_text(text)
        return st.read_graph(tmp_path / "graph.txt", **options)

    return read


def named(matrix):
    rows, columns = matrix.shape
    return pd.DataFrame(matrix, [f"u{i}" for i in range(rows)], [f"v{j}" for j in range(columns)])


def holders(matrix, read, folder=None):
    """Functions that read the matrix from each thing that may hold it."""
    frame = named(matrix)
    yield lambda **options: as_graph(matrix, **options)
    yield lambda **options: as_graph(scipy.sparse.csr_array(matrix), **options)
    yield lambda **options: as_graph(frame, **options)
    yield lambda **options: read(frame.to_csv(), **options)
    yield lambda **options: read(frame.to_csv(sep=";", decimal=",", header=False), **options)
    yield lambda **options: read(frame.to_csv(index=False), **options)
    yield lambda **options: read(frame.to_csv(sep=" ", header=False, index=False), **options)
    if folder:
        frame.to_excel(folder / "graph.xlsx")
        yield lambda **options: st.read_graph(folder / "graph.xlsx", **options)


def with_row(matrix, row, first):
    return np.vstack([row, matrix] if first else [matrix, row])


def sizes(graph):
    return len(graph.U), len(graph.V), graph.number_of_edges()


def test_a_margin_of_sums_is_refused_or_noted(read):
    rng, noted = random.Random(0), 0
    for _ in range(400):
        values = rng.choice([(0, 1), (0, 0, 0, 1), (0, 0, 1, 2, 5), (0, 0.1, 1.25), (0, -70, 3)])
        m, n = rng.randint(1, 6), rng.randint(1, 6)
        table = matrix = np.array([rng.choices(values, k=n) for _ in range(m)])
        row, column = rng.choice([(True, False), (False, True), (True, True)])
        top, left = rng.random() < 0.5, rng.random() < 0.5
        if row:
            table = with_row(table, table.sum(axis=0), top)
        if column:
            table = with_row(table.T, table.sum(axis=1), left).T
        if row and column and rng.random() < 0.5:
            table[top - 1, left - 1] = 0  # no grand total
        for bare, holder in zip(holders(matrix, read), holders(table, read), strict=True):
            try:
                graph = holder()
            except st.GraphError:
                continue
            if "as an edge list" in graph.notes[0] and n <= 2:
                with suppress(st.GraphError):  # two narrow columns are edges, with sums or without
                    assert "as an edge list" in bare().notes[0], table
            elif matrix.any() and sizes(graph) != (m, n, np.count_nonzero(matrix)):
                assert min(m, n) == 1 or {*table.flat} <= {0, 1}, (table, graph.notes)
                assert "sums of the others" in " ".join(graph.notes), (table, graph.notes)
                noted += 1
    assert noted > 50


MARGINS = {
    "sums": lambda m: m.sum(axis=0),
    "counts": lambda m: (m > 0).sum(axis=0),
}
OTHERS = {
    "means": lambda m: m.mean(axis=0).round(2),
    "shares": lambda m: (100 * m.sum(axis=0) / m.sum()).round(1),
    "effort": lambda m: 40 + 17 * np.arange(m.shape[1]),
    "even effort": lambda m: np.full(m.shape[1], 10),
}


@pytest.mark.parametrize("kind", MARGINS)
@pytest.mark.parametrize("first", [False, True])
@pytest.mark.parametrize("body", [COUNTS, np.sign(COUNTS)], ids=["counts", "bits"])
def test_a_margin_is_found_by_its_numbers_and_can_be_kept(read, tmp_path, kind, first, body):
    below = with_row(body, MARGINS[kind](body), first)
    beside = with_row(body.T, MARGINS[kind](body.T), first).T
    for table in (below, beside):
        for holder in holders(table, read, tmp_path):
            with pytest.raises(st.GraphError, match=r'format="matrix"|--no-header'):
                holder()
            try:
                graph = holder(format="matrix")
            except st.GraphError:  # a first row of large numbers may also name the columns
                graph = holder(format="matrix", header=False)
            assert sizes(graph) == (*table.shape, np.count_nonzero(table))
            assert "but was taken as a node" in " ".join(graph.notes)


@pytest.mark.parametrize("other", MARGINS)
@pytest.mark.parametrize("across", [False, True])
def test_two_margins_do_not_hide_each_other(read, other, across):
    table = with_row(COUNTS, COUNTS.sum(axis=0), False)
    if across:
        table = np.column_stack([[*MARGINS[other](COUNTS.T), 0], table])
    else:
        table = with_row(table, MARGINS[other](COUNTS), False)
    for holder in holders(table, read):
        with pytest.raises(st.GraphError, match='format="matrix"'):
            holder()


@pytest.mark.parametrize("kind", OTHERS)
def test_the_size_of_its_numbers_does_not_make_a_line_a_margin(read, kind):
    frame = named(COUNTS).assign(hall=OTHERS[kind](COUNTS.T))
    for graph in (as_graph(frame), read(frame.to_csv()), read(frame.T.to_csv()).swap_sides()):
        assert sizes(graph) == (5, 5, 15)


def test_sorted_tables_of_counts_are_read(read):
    rng = np.random.default_rng(0)
    for _ in range(100):
        rows, columns = (np.sort(rng.lognormal(0.5, 1, k))[::-1] for k in rng.integers(5, 12, 2))
        table = rng.poisson(np.outer(rows, columns))
        assert sizes(read(named(table).to_csv())) == (*table.shape, np.count_nonzero(table))


@pytest.mark.parametrize("title", ["$x%", "Dr No", "All Saints", "Mean Girls", "sample A"])
def test_a_word_in_a_name_does_not_make_it_a_total(read, title):
    assert title in read(named(COUNTS).assign(**{title: [2, 1, 3, 0, 2]}).to_csv()).V
    assert ("[b]&~", title) in read(f"a_1^2,x\nb,x\n[b]&~,{title}\n").edges


@pytest.mark.parametrize("title", ["Num. of hosts", "rowSums", "n", "Anzahl", "# visits", "Σ"])
def test_a_title_shows_effort_that_the_numbers_do_not(read, title):
    frame = named(COUNTS).assign(**{title: [2, 1, 3, 0, 2]})
    for holder in (lambda: as_graph(frame), lambda: read(frame.T.to_csv(quoting=2))):
        with pytest.raises(st.GraphError, match=f"called '{title}'"):
            holder()


@pytest.mark.parametrize(
    "titles", ["klmn", ["a", "b", "c", "Room number 4"], ["N1", "N2", "N3", "N4"]]
)
def test_matrices_without_margins_are_read_without_a_word_of_them(read, titles):
    graph = read(named(COUNTS).set_axis(list(titles), axis=1).to_csv())
    assert (sizes(graph), len(graph.notes)) == ((5, 4, 10), 2)
    assert sizes(read(",Heat,Alien,Total Recall\na,1,1,0\nb,1,0,0\nc,0,1,1\nd,1,1,0\n")) == (
        4,
        3,
        7,
    )


def test_totals_with_marks_for_thousands(read):
    with pytest.raises(st.GraphError, match=r"line 4.*sums"):
        read("\tx\ty\na\t900\t1\nb\t300\t2\nc\t1,200\t3\n")


def test_a_row_of_bits_that_happens_to_be_a_sum_is_read_with_a_note(read):
    for holder in holders(np.array([[1, 0, 0, 1], [0, 1, 0, 0], [1, 1, 0, 1]]), read):
        graph = holder()
        assert sizes(graph) == (3, 4, 6)
        assert "sums of the others" in " ".join(graph.notes)


@pytest.mark.parametrize(
    "text",
    [
        "U,V\na,x\nb,x\nb,y\nKanten,3\n",
        "U,V\nKanten,3\na,x\nb,x\nb,y\n",
        "U,V\na,x\nb,x\nb,y\n,3\n",
        "U,V\na,x\nb,x\nb,y\n2,2\n",
        "U,V\na,x\nb,x\nb,y\n3 edges,\n",
        "1 5\n2 5\n2 6\n3 rows\n",
        "U,V\n1,5\n2,5\n2,6\nNumber of scans,40\n",
        "U,V,weight\na,x,1\nb,x,2\nb,y,4\nboth,sides,7\n",
    ],
)
def test_a_row_that_counts_the_edges(read, text):
    with pytest.raises(st.GraphError, match=r"totals.*--format edgelist"):
        read(text)
    assert "taken as an edge" in " ".join(read(text, format="edgelist", separate_names=True).notes)


def test_any_other_number_among_names_gets_a_note(read):
    assert "taken as an edge" in " ".join(read("U,V\na,x\nb,x\nb,y\nscans,412\n").notes)


def test_a_frame_with_a_row_that_counts_the_edges():
    frame = pd.DataFrame({"U": [*"abb", "edges"], "V": [*"xxy", 3]})
    with pytest.raises(st.GraphError, match=r'totals.*format="edgelist"'):
        as_graph(frame)
    assert sizes(as_graph(frame, format="edgelist")) == (3, 3, 4)


def test_an_edge_list_with_its_index_is_read_right_or_refused(read):
    rng, right = random.Random(0), 0
    for _ in range(300):
        low = rng.randint(0, 1)
        pairs = [(u + low, v + 7) for u in range(5) for v in range(5)]
        titles = rng.choice([["tx", "rx"], ["a", "b"], ["source", "target"], [0, 1], ["U", "V"]])
        frame = pd.DataFrame(pairs, columns=titles).sample(
            rng.randint(3, 12), random_state=rng.randrange(99)
        )
        edges = {(str(u), str(v)) for u, v in frame.to_numpy()}
        for extra in rng.sample(["weight", "rssi", "channel"], rng.choice([0, 0, 1, 2])):
            frame[extra] = rng.choices([-70, -61] if extra == "rssi" else [1, 6, 11], k=len(frame))
        label = rng.choice([None, None, False, "id", "index", "row", "Unnamed: 0"])
        for holder in (lambda: as_graph(frame), lambda: read(frame.to_csv(index_label=label))):  # noqa: B023
            try:
                graph = holder()
            except st.GraphError:
                continue
            assert {(str(u), str(v)) for u, v in graph.edges} == edges, frame.to_csv(
                index_label=label
            )
            right += 1
    assert right > 200


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ('"from" "to"', '"{gap}" {u} {v}'),
        ('"tx"\t"rx"', '"{gap}"\t{u}\t{v}'),
        ('"from" "to" "weight"', '"{gap}" {u} {v} 0.5'),
        ("from to weight", "{gap} {u} {v} 2"),
        ("from to", "{i} {u} {v}"),
        ('"from","to"', '"{i}","{u}","{v}"'),
    ],
)
def test_edge_lists_from_R(read, head, row):
    rows = [row.format(i=i, gap=3 * i, u=u, v=v) for i, (u, v) in enumerate(EDGES, 1)]
    assert read("\n".join([head, *rows])).edges == tuple((str(u), str(v)) for u, v in EDGES)


@pytest.mark.parametrize(
    ("text", "U", "V"),
    [
        ('"V1" "V2"\n"1" 1 0\n"2" 1 1\n"3" 0 1\n', "123", ["V1", "V2"]),
        ('"7" "8"\n"1" 1 0\n"2" 1 1\n"3" 0 1\n', "123", "78"),
        ('"7" "8"\n"a" 2 0\n"b" 1 3\n"c" 0 4\n', "abc", "78"),
        ("x y\na TRUE FALSE\nb TRUE TRUE\nc FALSE TRUE\n", "abc", "xy"),
    ],
)
def test_matrices_from_R(read, text, U, V):
    assert read(text) == st.InterferenceGraph({V[0]: [*U[:2]], V[1]: [*U[1:]]})


@pytest.mark.parametrize("weights", [[], [[0.5, 2, 1, 1, 3]]])
@pytest.mark.parametrize("turn", [np.array, np.transpose])
def test_arrays_of_edges(turn, weights):
    array = turn([*zip(*EDGES, strict=True), *weights])
    for source in (array, pd.DataFrame(array)):
        with pytest.raises(st.GraphError, match=r'format="edgelist".*format="matrix"'):
            as_graph(source)
        assert sizes(as_graph(source, format="matrix")) == (*array.shape, array.size)
        assert as_graph(source, format="edgelist").edges == tuple(EDGES)
    assert repr(as_graph(array, format="edgelist").U) == "(1, 2, 3, 4)"


def test_the_format_of_arrays_and_frames():
    two_fork = st.InterferenceGraph({"x": ["a", "b"]})
    assert as_graph(np.array([["a", "x"], ["b", "x"]]), format="edgelist") == two_fork
    assert as_graph(pd.DataFrame({"u": [1], "v": [1]}, ["a"]), format="matrix").V == ("u", "v")
    frame = pd.DataFrame(EDGES, [0, 2, 3, 8, 9], ["a", "b"]).reset_index()
    assert as_graph(frame, format="edgelist").edges == tuple(EDGES)
    for source, format, cause in [
        (COUNTS, "csv", '"matrix" or "edgelist"'),
        (COUNTS, "edgelist", "shape"),
        (np.array([[0, 1, 1], [4, 4, 5]]), "edgelist", "shape"),
        (np.array([[1, np.nan]]), "edgelist", "lacks one of its ends"),
        (scipy.sparse.csr_array(COUNTS), "edgelist", "sparse"),
        (two_fork, "matrix", "Leave it out"),
    ]:
        with pytest.raises(st.GraphError, match=cause):
            as_graph(source, format=format)
