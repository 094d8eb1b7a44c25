"""Files that other people made, against the results that come with them."""

import json
import re
from fractions import Fraction

import pytest

import symbolic_transition as st

REFUSALS = {
    "same-ids-on-both-sides.txt": r"both columns.*--separate-names.*--U",
    "cycle-6.edgelist": r"both columns.*--separate-names.*--U",
    "two-parts-no-sides.graphml": r"which side is U.*--U",
    "triangle.graphml": r"not bipartite.*odd cycle 'a', 'b', 'c'",
    "ragged-matrix.txt": r"line 3 has 2 cells, not 4",
    "empty.csv": r"file is empty",
    "bipartite_graph.json": r"'Beaver' is used for two nodes",
    "M_PL_069_03.csv": r"line 2 is called 'Abundance.*not to be a node",
}


def cases(shared, folder):
    expected = json.loads((shared / "samples" / folder / "expected.json").read_text())
    assert len(expected) > 10
    for name, result in expected.items():
        path = shared / "samples" / folder / name
        if name in REFUSALS:
            with pytest.raises(st.GraphError, match=f"{re.escape(name)}.*{REFUSALS[name]}"):
                st.read_graph(path)
        elif "graphs" not in result:
            graph = st.read_graph(path)
            sizes = len(graph.U), len(graph.V), graph.number_of_edges()
            assert sizes == (result["U"], result["V"], result["edges"]), name
            yield name, graph, result


def values(graph):
    analysis = st.analyze(graph)
    return {"d_star": analysis.d_star, "clock_mean": str(Fraction(str(analysis.clock.mean())))}


def test_awkward_files(shared):
    for name, graph, result in cases(shared, "awkward"):
        assert values(graph).items() <= result.items(), name


@pytest.mark.parametrize(
    ("name", "options", "mean"),
    [
        ("same-ids-on-both-sides.txt", {"separate_names": True}, "3/2"),
        ("cycle-6.edgelist", {"U": ["0"]}, "1/3"),
        ("cycle-6.edgelist", {"U": [0]}, "1/3"),
        ("two-parts-no-sides.graphml", {"U": ["b", "e"]}, "3/2"),
    ],
)
def test_the_option_that_a_refusal_names_settles_it(shared, name, options, mean):
    graph = st.read_graph(shared / "samples" / "awkward" / name, **options)
    assert values(graph) == {"d_star": 2, "clock_mean": mean}


def test_real_files_edge_for_edge(shared):
    for name, graph, result in cases(shared, "real"):
        forks = [[graph.U.index(u) for u in graph.neighbors(v)] for v in graph.V]
        assert forks == result["forks"], name


def test_real_files_give_the_reference_values(shared, reference):
    for name, graph, _ in cases(shared, "real"):
        if not name.startswith("CCSDS"):  # its clock is a benchmark, not a test of reading
            found = {**values(graph), "sides_swapped": values(graph.swap_sides())}
            assert found == reference["files"][name], name


def test_reported_files(shared):
    folder = shared / "samples" / "reported"
    for name, result in json.loads((folder / "expected.json").read_text()).items():
        try:
            graph = st.read_graph(folder / name)
        except st.GraphError as error:
            assert result.get("or_refuse") and re.search("totals.*Delete.*--format", str(error))
        else:
            sizes = len(graph.U), len(graph.V), graph.number_of_edges()
            assert sizes == (result["U"], result["V"], result["edges"]), name


def test_files_from_the_field(shared):
    folder = shared / "samples" / "field"
    for name, result in json.loads((folder / "expected.json").read_text()).items():
        if "edges" in result:
            graph = st.read_graph(folder / name, **result.get("options", {}))
            assert sorted(map(list, graph.edges)) == result["edges"], name
        else:
            with pytest.raises(st.GraphError, match=result["refusal_matches"]):
                st.read_graph(folder / name)


def test_output_of_genbg(shared):
    path = shared / "samples" / "real" / "order10-3x7-d2.g6"
    graphs = list(st.read_graphs(path, U=[0]))
    assert len(set(graphs)) == 28
    assert {(graph.U, graph.V) for graph in graphs} == {((0, 1, 2), tuple(range(3, 10)))}
