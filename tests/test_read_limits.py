"""Files that are, or claim to be, too large."""

import gzip
import subprocess
import sys

import pytest

import symbolic_transition as st

HUGE = 10**12
LAUGHS = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(12))
BOMBS = {
    "size.mtx": f"%%MatrixMarket matrix coordinate pattern general\n{HUGE} {HUGE} 1\n1 1\n",
    "entries.mtx": f"%%MatrixMarket matrix coordinate pattern general\n2 3 {HUGE}\n1 1\n",
    "digits.mtx": f"%%MatrixMarket matrix coordinate pattern general\n{'9' * 10**6} 1 1\n1 1\n",
    "size.net": f"*Vertices {HUGE} 5\n*Edges\n1 6\n",
    "size.alist": f"{HUGE} {HUGE}\n1 1\n",
    "degrees.alist": f"1 1\n1 1\n{HUGE}\n{HUGE}\n1\n1\n",
    "out.size": f"% bip unweighted\n% 1 {HUGE} {HUGE}\n1 1\n",
    "size.g6": "~~~~~~~~\n",
    "size.s6": ":~~~~~~~~\n",
    "deep.json": '{"v": ' + "[" * 10**5 + "]" * 10**5 + "}",
    "deep.gml": "graph [ " + "a [ " * 10**5,
    "deep.graphml": "<graphml>" + "<a>" * 10**5,
    "entities.graphml": f'<!DOCTYPE g [<!ENTITY e0 "ha">{LAUGHS}]><graphml>&e12;</graphml>',
}
CAPPED = """
import resource, sys
import symbolic_transition as st
resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
for path in sys.argv[1:]:
    try:
        print(st.read_graph(path).number_of_edges())
    except st.GraphError as error:
        print(error)
"""


def read_capped(paths):
    command = [sys.executable, "-c", CAPPED, *map(str, paths)]
    done = subprocess.run(command, capture_output=True, text=True, check=True, timeout=300)
    return done.stdout.splitlines()


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")
def test_bombs_are_refused_within_2_GiB(tmp_path):
    for name, text in BOMBS.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "4GB.gz").write_bytes(gzip.compress(b"a b\n" * 250_000) * 4000)
    (tmp_path / "100MB.gz").write_bytes(gzip.compress((b"0," * 999 + b"0\n") * 500) * 100)
    paths = sorted(tmp_path.iterdir())
    for path, message in zip(paths, read_capped(paths), strict=True):
        assert ("DOCTYPE" if path.stem == "entities" else "--limit") in message, message


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")
def test_a_million_edges_load_within_2_GiB(tmp_path):
    path = tmp_path / "large.csv"
    path.write_text("".join(f"u{i % 200_003},v{i // 5}\n" for i in range(10**6)))
    assert read_capped([path]) == ["1000000"]


@pytest.mark.parametrize(
    ("text", "limit", "needed"),
    [
        ("a x\nb x\nb y\n", "bytes", 12),
        ("a x\nb x\nb y\n", "edges", 3),
        ("a x\nb x\nb y\n", "nodes", 4),
        (",x,y\na,1,0\nb,1,1\n", "edges", 3),
        ("*Vertices 5 2\n*Edges\n1 3\n2 3\n", "nodes", 5),
        ("*Vertices 5 2\n*Edges\n1 3\n2 3\n", "edges", 2),
        ('{"x": ["[[[[", [1, 2]]}', "depth", 3),
        ('{"x": ["a", "b"]}', "edges", 2),
        ("graph [ node [ id 0 bipartite 1 graphics [ x 1 ] ] ]", "depth", 3),
    ],
)
def test_each_limit_is_exact_and_can_be_raised(tmp_path, text, limit, needed):
    path = tmp_path / "graph"
    path.write_bytes(text.encode())
    with pytest.raises(st.GraphError, match=rf"Limits\({limit}=N\) \(--limit {limit}=N\)"):
        st.read_graph(path, limits=st.Limits(**{limit: needed - 1}))
    assert st.read_graph(path, limits=st.Limits(**{limit: needed})) == st.read_graph(path)


def test_the_limit_on_the_growth_of_gzip_can_be_raised(tmp_path):
    path = tmp_path / "graph.gz"
    path.write_bytes(gzip.compress(b"a x\n" + b" " * 99_996))
    with pytest.raises(st.GraphError, match="hundredfold, past 99,999 bytes"):
        st.read_graph(path, limits=st.Limits(bytes=20 * 99_999))
    assert st.read_graph(path, limits=st.Limits(bytes=20 * 100_000)).U == ("a",)


@pytest.mark.parametrize("value", [0, -1, 1.5, "9", None])
def test_a_limit_is_a_positive_whole_number(value):
    with pytest.raises(ValueError, match="positive whole number"):
        st.Limits(edges=value)
