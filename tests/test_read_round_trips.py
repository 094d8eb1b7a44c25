"""Random graphs, saved as tables in random ways, come back right or with the ambiguity named."""

import csv
import io
import random

import pytest

import symbolic_transition as st

WORDS = ["Hall", "Lab", "Attic", "Gate", "Roof", "Café", "Yard", "Dock", "Shop", "Desk", "Loft"]
WORDS += ["Porch", "Barn", "Cellar"]
NAMINGS = [  # the names of U and of V, by number
    (lambda i: f"u{i}", lambda j: f"v{j}"),
    (lambda i: str(i + 1), lambda j: str(j + 8)),
    (lambda i: str(i), lambda j: str(j + 7)),
    (lambda i: str(i + 1), lambda j: str(j + 1)),
    (lambda i: "abcdefg"[i], lambda j: "tuvwxyz"[j]),
    (lambda i: WORDS[i], lambda j: WORDS[j + 7]),
    (lambda i: f"AP {i}", lambda j: f'{WORDS[j]}, "{j}"'),
    (lambda i: f"10.0.0.{i}", lambda j: f"0a:1b:2c:3d:4e:0{j}"),
]
HEADERS = [None, None, ("U", "V"), ("Source", "Target"), ("ap", "station"), ("Raum", "Gerät")]


def saved(rows, rng):
    stream = io.StringIO()
    csv.writer(
        stream,
        delimiter=rng.choice(",;\t| "),
        lineterminator=rng.choice(["\n", "\r\n"]),
        quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ).writerows(rows)
    return stream.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


def as_edge_list(U, V, counts, rng):
    """The rows, the edges, and the options that settle its reading."""
    weighted, header = rng.random() < 0.5, rng.choice(HEADERS)
    rows = [
        (u, v, counts[u, v]) for u, v in counts if counts[u, v] or (weighted and rng.random() < 0.2)
    ]
    rng.shuffle(rows)
    rows = [(*header, "weight"), *rows] if header else rows
    options = {"format": "edgelist", "header": bool(header), "separate_names": True}
    return [row[: 2 + weighted] for row in rows], {e for e in counts if counts[e]}, options


def as_matrix(U, V, counts, rng):
    rows = [[counts[u, v] for v in V] for u in U]
    # Two bare columns of counts are an edge list by convention.
    named = rng.random() < 0.6 or (len(V) == 2 and max(counts.values()) >= 2)
    options = {"format": "matrix", "header": named, "separate_names": True}
    if named:
        rows = [["", *V], *([u, *row] for u, row in zip(U, rows, strict=True))]
        return rows, {edge for edge in counts if counts[edge]}, options
    edges = {(U.index(u) + 1, V.index(v) + 1) for u, v in counts if counts[u, v]}
    return rows, edges, options


def edges_of(graph):
    return {(u, v) for v in graph.V for u in graph.neighbors(v)}


@pytest.mark.parametrize("write", [as_edge_list, as_matrix])
def test_no_table_is_misread_in_silence(tmp_path, write):
    rng, path, right = random.Random(0), tmp_path / "graph.txt", 0
    for _ in range(1000):
        U, V = ([name(i) for i in range(rng.randint(2, 7))] for name in rng.choice(NAMINGS))
        values = rng.choice([(0, 1), (0, 0, 0, 1), (0, 0, 1, 2, 5), (0, 0.5, 1.25)])
        counts = {(u, v): rng.choice(values) for u in U for v in V} | {(U[0], V[1]): 1}
        rows, edges, options = write(U, V, counts, rng)
        path.unlink(missing_ok=True)  # writing over a file waits for the disk
        path.write_bytes(saved(rows, rng))
        assert edges_of(st.read_graph(path, **options)) == edges, rows
        try:
            graph = st.read_graph(path)
        except st.GraphError as error:
            assert "(--" in str(error), rows
            continue
        right += edges_of(graph) == edges
        assert edges_of(graph) == edges or "(--" in " ".join(graph.notes), rows
    assert right > 700
