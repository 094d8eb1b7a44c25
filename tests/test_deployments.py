"""Conflict graphs, their schedules, and the switch between two of them."""

import itertools
import json
import pickle
import random
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import symbolic_transition as st
from symbolic_transition._graph.interference import deployment_of, layout_of
from symbolic_transition.graphs import between, conflicts, schedules

# A triangle a, b, s with a tail b - c - d, and two nodes far away.
POINTS = {
    "a": (0, 0),
    "b": (2, 0),
    "s": (1, 1),
    "c": (4, 0),
    "d": (6, 0),
    "on": (9, 9),
    "t": (0, 9),
}
SWITCH = st.InterferenceGraph({"b": ["a", "c"], "d": ["c"]})


def switch():
    return between(conflicts(POINTS, 2), {"a", "c", "on"}, ["on", "d", "b"])


def test_conflicts_against_all_pairs():
    rng = random.Random(0)
    for _ in range(60):
        dimension, radius = rng.randint(1, 3), rng.randint(0, 6)
        points = np.array([rng.choices(range(-5, 6), k=dimension) for _ in range(12)])
        pairs = itertools.combinations(range(12), 2)
        near = [(i, j) for i, j in pairs if sum((points[i] - points[j]) ** 2) <= radius**2]
        graph = conflicts(points / 10, radius / 10)
        assert (list(graph), list(graph.edges)) == (list(range(12)), near)


def test_schedules_against_all_sets():
    for seed in range(80):
        graph = nx.gnp_random_graph(seed % 10, random.Random(seed).random(), seed=seed)
        sets = [s for k in range(len(graph) + 1) for s in itertools.combinations(graph, k)]
        free = [s for s in sets if not any(graph.has_edge(a, b) for a in s for b in s)]
        largest = [list(s) for s in free if len(s) == len(free[-1])]
        assert sorted(map(sorted, schedules(graph))) == largest


def test_schedules_of_large_graphs_and_the_budget():
    assert list(schedules(nx.path_graph(3001))) == [set(range(0, 3001, 2))]
    assert len(list(schedules(nx.cycle_graph(101)))) == 101
    assert [len(s) for s in schedules(nx.grid_2d_graph(10, 10))] == [50, 50]
    pairs = nx.Graph((i, -i) for i in range(1, 60))
    assert len(next(schedules(pairs, budget=10**4))) == 59
    with pytest.raises(st.TooLarge, match=r"Listing.*budget="):
        list(schedules(pairs, budget=10**4))
    with pytest.raises(st.TooLarge, match=r"Finding.*budget="):
        next(schedules(nx.grid_2d_graph(30, 30), budget=10**4))


def test_directions_loops_and_zero_weights_are_no_part_of_a_conflict():
    graph = nx.MultiDiGraph([(0, 1), (1, 0), (2, 1), (0, 0)])
    graph.add_edge(0, 2, weight=0)
    assert list(schedules(graph)) == [{0, 2}]
    found = between(graph, ["0", "2"], [1])
    assert (found, found.notes) == (st.InterferenceGraph({1: [0, 2]}), ())


def saved(graph, folder):
    st.write_graph(graph, folder / "graph.json")
    return st.read_graph(folder / "graph.json")


def test_a_switch_keeps_the_rest_of_its_deployment(tmp_path):
    graph, edge = switch(), [("c", "b")]
    assert graph == SWITCH
    for same in (
        graph,
        graph.without(edges=edge).adding(edges=edge),
        graph.swap_sides().swap_sides(),
        pickle.loads(pickle.dumps(graph)),
        saved(graph, tmp_path),
        st.read_graph(Path(__file__).parent / "data" / "graph-version-2.json"),
    ):
        assert (same, same.silent, same.always_on) == (SWITCH, ("s", "t"), ("on",))
        assert deployment_of(same).positions == POINTS
        assert (layout_of(same)("b", False), layout_of(same)("s", False)) == ((2, 0), (1, 1))
        assert [note for note in same.notes if "silent" in note] == [
            "The 2 other nodes are in neither schedule, and taken as silent."
        ]
    smaller = saved(graph.without(U=["a"]), tmp_path)
    assert (smaller.silent, layout_of(smaller)("c", True)) == (("s", "t"), (4, 0))
    assert saved(between(nx.cycle_graph(3), [0], [1]), tmp_path).silent == (2,)


@pytest.mark.parametrize("part", [{"silent": None}, {"silent": ["a", "t"]}, {"positions": [[0]]}])
def test_a_damaged_deployment(tmp_path, part):
    data = json.loads((Path(__file__).parent / "data" / "graph-version-2.json").read_text())
    (tmp_path / "graph.json").write_text(json.dumps(data | part))
    with pytest.raises(st.GraphError, match="damaged"):
        st.read_graph(tmp_path / "graph.json")


@pytest.mark.parametrize(
    ("U", "V", "cause"),
    [
        ("ab", "d", "U is no schedule.*'a' to 'b'"),
        ("a", "dc", "V is no schedule.*'c' to 'd'"),
        ("a", "z", "V lists 'z', which is not a node"),
        ("ac", "a", "nothing switches on"),
    ],
)
def test_sets_that_are_refused(U, V, cause):
    with pytest.raises(st.GraphError, match=cause):
        between(conflicts(POINTS, 2), list(U), list(V))


def test_refusals_point_the_way():
    with pytest.raises(st.GraphError, match=r"odd cycle.*graphs\.between.*--V"):
        st.analyze(conflicts(POINTS, 2))
    with pytest.raises(st.GraphError, match="networkx graph, not a dict"):
        schedules(POINTS)


def test_adding_edges():
    assert SWITCH.adding(edges=[["a", "d"], ("a", "b")]).neighbors("d") == ("a", "c")
    for edges in ([("d", "a")], [("a", "new")], ("a", "d"), ["ad"], [("a", "d", 1)]):
        with pytest.raises(st.GraphError, match="not a pair"):
            SWITCH.adding(edges=edges)


@pytest.fixture
def read(tmp_path):
    def read(text, *radius, **options):
        (tmp_path / "file").unlink(missing_ok=True)  # writing over a file waits for the disk
        (tmp_path / "file").write_text(text, "utf-8")
        return st.read_conflicts(tmp_path / "file", *radius, **options)

    return read


def numbered_edges(graph):
    place = {node: i for i, node in enumerate(graph)}
    return len(graph), sorted(sorted(map(place.get, edge)) for edge in graph.edges)


PAW = nx.Graph(["ab", "ac", "bc", "cd"])  # a triangle with a tail
FULL = nx.to_pandas_adjacency(PAW, dtype=int)
UPPER = FULL * np.triu(np.ones((4, 4), int))
BARE = {"header": False, "index": False, "sep": " "}


@pytest.mark.parametrize(
    "text",
    [
        "a b\na c\nb c\nc d\n",
        "source,target\na,b\nb,a\na,c\nb,c\nc,d\nd,d\n",
        "0 1 0.5\n0 2 1\n1 2 2\n2 3 1\n0 3 0\n",
        "a: b c\nb: c\nc: d\n",
        '{"0": [1, 2], "1": [2], "2": [3]}',
        "graph { a -- b -- c -- a; c -- d }",
        "% sym unweighted\n1 2\n1 3\n2 3\n3 4\n",
        "%%MatrixMarket matrix coordinate pattern symmetric\n4 4 4\n2 1\n3 1\n3 2\n4 3\n",
        nx.to_graph6_bytes(PAW).decode(),
        json.dumps(nx.node_link_data(PAW, edges="edges")),
        *("\n".join(write(PAW)) for write in (nx.generate_graphml, nx.generate_gexf)),
        *("\n".join(write(PAW)) for write in (nx.generate_gml, nx.generate_pajek)),
        *(matrix.to_csv(**BARE) for matrix in (FULL, UPPER, UPPER.T, 7 * FULL, FULL + np.eye(4))),
        *(matrix.to_csv(index_label="AP") for matrix in (FULL, 3 * UPPER, FULL[::-1])),
        UPPER.replace(0, "").to_csv(),
        UPPER.T.replace(0, "").to_csv(),
        FULL.to_csv(index=False),
        FULL.to_csv(header=False),
        "id,1,2,3,4\n1,0,1,1,0\n2,1,0,1,0\n3,1,1,0,1\n4,0,0,1,0\n",
        ",x,y,z,w\nx,0,.5,1,0\ny,.5,0,1,0\nz,1,1,0,1\nw,0,0,1,0\n",
    ],
)
def test_a_conflict_graph_in_each_format(read, text):
    assert numbered_edges(read(text)) == numbered_edges(PAW)


@pytest.mark.parametrize(
    ("head", "row", "note"),
    [
        ("node,x,y\n", "{n},{x},{y}", "within 2 conflict"),
        ("Floor 2\n\nY [m];X[m];AP;channel\n", "{y},0;{x},0;{n};6", "Skipped 1 column: 'channel'"),
        ("code;x(m);y(m);z(m);power\n", "{n};{x};{y};1.5;20", "'power'"),
        (",name,x,y\n", "{i},{n},{x},{y}", "commas"),
        ('"x" "y"\n', '"{n}" {x} {y}', "spaces"),
        ("name x (m) y (m)\n", "{n} {x} {y}", "spaces"),
        ("# y x name\n", "{y:e} {x:e} {n}", "spaces"),
        ("", "{n}\t{x}\t{y}", "a name, x and y"),
        ("", "{x} {y}", "two columns as x and y"),
        ("x,y\n", "{x},{y}", "Numbered the nodes from 1"),
    ],
)
def test_tables_of_positions(read, head, row, note):
    rows = [row.format(i=i, n=n, x=x, y=y) for i, (n, (x, y)) in enumerate(POINTS.items())]
    graph = read(head + "\n".join(rows), 2)
    assert list(graph) == (list(POINTS) if "{n}" in row else list(range(1, 8)))
    assert [point[:2] for _, point in graph.nodes(data="pos")] == list(POINTS.values())
    assert numbered_edges(graph) == (7, [[0, 1], [0, 2], [1, 2], [1, 3], [3, 4]])
    assert note in " ".join(between(graph, [], list(graph)[:1]).notes)


@pytest.mark.parametrize(
    ("text", "radius", "cause"),
    [
        ("id,x,y\n1,0,0\n2,3,4\n3,5,5\n", None, "positions.*--radius"),
        ("ap,x,y,channel\na,0,0,1\nb,3,4,6\n", None, "positions.*--radius"),
        ("1 0 1\n0 1 1\n", None, "adjacency matrix has the same nodes"),
        (",1,1,1\n,,1,1\n,,,1\n,,,\n", None, "Write 0"),
        ("n,x,y\na,0,0\na,1,1\n", 1, "Line 3 repeats the name 'a'"),
        ("n,x,y\na,0,1\nb,2,2\nTotal,2,3\n", 1, "line 4.*totals"),
        ("n,x,y\na,0,\n", 1, "Line 2: y is ''"),
        ("n,x,y\na,0,nan\n", 1, "no finite number"),
        ("n,x,y\na,0,5,1,5\n", 1, "line 2.*do not match"),
        ("n;x;y\na;1,250;0\n", 1, "group thousands"),
        ("n,x (m),y (km)\na,0,0\n", 1, "units"),
        ("n,lat,lon\na,0,0\n", 1, "'lat'.*header that calls"),
        ("0.5 0 1\n1.5 2 1\n", 1, "not clear which columns"),
        ("a 0 1 2\n", 1, "not clear which columns"),
        ("0 0\n", -1, "radius"),
        ("0 0\n" * 6, 1, "--limit edges"),
    ],
)
def test_files_that_are_refused(read, text, radius, cause):
    with pytest.raises(st.GraphError, match=cause):
        read(text, radius, limits=st.Limits(edges=14))


def test_estimates_and_side_results_say_which_nodes_are_taken_as_silent():
    a = st.analyze(switch())
    clock = a.estimate(10, seed=0)
    mean, tail = clock.mean("subcritical"), clock.law("subcritical").sf(1)
    for result in clock, mean, tail, a.first_correction(), a.sample_path(0).signature.f(1, 1):
        assert any("taken as silent" in note for note in result.notes), result
    assert mean == st.Estimate(mean.value, mean.standard_error, mean.factor)
