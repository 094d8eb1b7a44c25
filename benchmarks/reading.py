"""How reading grows with the input, and how it compares with peers on the same files.

    python benchmarks/reading.py [--edges 100000]

The peer is networkx, with scipy for Matrix Market, Graphviz for DOT and pandas for workbooks.

Each reading runs in a fresh process, on a seeded random graph of that many edges and on one of
ten times as many. Then come files that must be refused. Time is processor time, and memory is
the rise in the process's peak, which for this package is capped at 2 GiB. Needs Linux and the
``test`` extra.
"""

import argparse
import gzip
import json
import math
import random
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import networkx as nx
import pandas
import scipy.io

import symbolic_transition as st

DEGREE = 5

PEERS: dict[str, Callable[[Path], object]] = {
    "edgelist": lambda path: nx.bipartite.read_edgelist(path, delimiter=","),
    "mtx": lambda path: nx.bipartite.from_biadjacency_matrix(scipy.io.mmread(path, spmatrix=False)),
    "graphml": nx.read_graphml,
    "gexf": nx.read_gexf,
    "dot": nx.nx_agraph.read_dot,
    "xlsx": lambda path: nx.from_pandas_edgelist(
        pandas.read_excel(path, engine="openpyxl"), "U", "V"
    ),
    "gml": lambda path: nx.read_gml(path, label="id"),
    "json": lambda path: nx.node_link_graph(json.loads(path.read_text()), edges="edges"),
    "graph6": nx.read_graph6,
}
FORMATS = [*PEERS, "konect", "matrix", "pajek", "alist", "lists"]
SHARE = {"xlsx": 10}  # this format gets that many times fewer edges


def lines(format: str, size: int) -> Iterator[str]:
    """A file of ``size`` edges. Nodes 1 to n are U, and each node of V has five neighbours."""
    rng, n = random.Random(1), size // DEGREE
    if format == "matrix":  # dense, so a tenth of its cells are edges
        side = math.isqrt(10 * size)
        yield from (",".join(rng.choices("0000000001", k=side)) for _ in range(side))
        return
    if format == "graph6":  # many graphs of 20 edges
        graphs = [nx.bipartite.gnmk_random_graph(6, 6, 20, seed=seed) for seed in range(50)]
        codes = [nx.to_graph6_bytes(graph, header=False).decode().strip() for graph in graphs]
        yield from rng.choices(codes, k=size // 20)
        return
    edges = [(u, v) for v in range(1, n + 1) for u in rng.sample(range(1, n + 1), DEGREE)]
    nodes = [(i, int(i > n)) for i in range(1, 2 * n + 1)]
    if format in ("edgelist", "xlsx"):
        yield from (f"u{u},v{v}" for u, v in edges)
    elif format in ("konect", "mtx"):
        yield (
            f"% bip unweighted\n% {size} {n} {n}"
            if format == "konect"
            else f"%%MatrixMarket matrix coordinate pattern general\n{n} {n} {size}"
        )
        yield from (f"{u} {v}" for u, v in edges)
    elif format == "pajek":
        yield f"*Vertices {2 * n} {n}\n*Edges"
        yield from (f"{u} {n + v}" for u, v in edges)
    elif format == "alist":
        lists: list[list[int]] = [[] for _ in nodes]
        for u, v in edges:
            lists[u - 1].append(v)
            lists[n + v - 1].append(u)
        degrees = list(map(len, lists))
        for row in ([n, n], [max(degrees), DEGREE], degrees[:n], degrees[n:], *lists):
            yield " ".join(map(str, row or [0]))
    elif format == "lists":
        for start in range(0, size, DEGREE):
            fork = edges[start : start + DEGREE]
            yield f"v{fork[0][1]}: " + " ".join(f"u{u}" for u, _ in fork)
    elif format == "dot":
        yield "graph {"
        yield from (f"{i} [bipartite={side}];" for i, side in nodes)
        yield from (f"{u} -- {n + v};" for u, v in edges)
        yield "}"
    elif format == "gexf":
        graph = nx.Graph((u, n + v) for u, v in edges)
        graph.add_nodes_from((i, {"bipartite": side}) for i, side in nodes)
        yield from nx.generate_gexf(graph, prettyprint=False)
    elif format == "graphml":
        yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
        yield '<key id="s" for="node" attr.name="bipartite" attr.type="int"/><graph>'
        yield from (f'<node id="{i}"><data key="s">{side}</data></node>' for i, side in nodes)
        yield from (f'<edge source="{u}" target="{n + v}"/>' for u, v in edges)
        yield "</graph></graphml>"
    elif format == "gml":
        yield "graph ["
        yield from (f"node [ id {i} bipartite {side} ]" for i, side in nodes)
        yield from (f"edge [ source {u} target {n + v} ]" for u, v in edges)
        yield "]"
    else:
        listed = [{"id": i, "bipartite": side} for i, side in nodes]
        links = [{"source": u, "target": n + v} for u, v in edges]
        yield json.dumps({"nodes": listed, "edges": links})


def write(path: Path, format: str, size: int) -> None:
    rows = lines(format, size // SHARE.get(format, 1) // DEGREE * DEGREE)
    if format == "xlsx":
        frame = pandas.DataFrame([row.split(",") for row in rows], columns=["U", "V"])
        with path.open("wb") as file:
            frame.to_excel(file, index=False, engine="openpyxl")
    else:
        path.write_text("\n".join(rows) + "\n")


def hostile_files() -> dict[str, bytes]:
    rows = gzip.compress(b"a b\n" * 250_000)
    noise = gzip.compress(random.Random(1).randbytes(500_000).hex("\n", 2).encode(), 1)
    entities = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(12))
    return {
        "claims 10^12 nodes": b"*Vertices 1000000000000 5\n*Edges\n1 6\n",
        "gzip of 4 GB": rows * 4000,
        "gzip of 250 MB of noise": noise * 200,
        "5 million edges": b"a b\n" * 5_000_000,
        "XML entities": f'<!DOCTYPE g [<!ENTITY e0 "a">{entities}]><graphml>&e12;'.encode(),
        "DOT 10^6 deep": b"graph " + b"{" * 10**6,
        "JSON 10^6 deep": b'{"v": ' + b"[" * 10**6 + b"]" * 10**6 + b"}",
    }


def peak_megabytes() -> float:
    return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) / 1024


def measure_here(reader: str, format: str, path: Path) -> None:
    read_graphs = st.read_graphs  # loaded before the clock starts
    memory, start = peak_megabytes(), time.process_time()
    if reader == "peer":
        PEERS[format](path)
    else:
        resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
        try:
            for _ in read_graphs(path, U=range(6) if format == "graph6" else None):
                if format == "hostile":
                    sys.exit("A hostile file was read.")
        except st.GraphError as error:
            if format != "hostile" or isinstance(error.__context__, MemoryError):
                raise
    print(time.process_time() - start, peak_megabytes() - memory)


def measure(reader: str, format: str, path: Path) -> tuple[float, float]:
    command = [sys.executable, __file__, "--measure", reader, format, str(path)]
    seconds, megabytes = map(float, subprocess.check_output(command).split())
    return seconds, max(megabytes, 1)


def main() -> None:
    parser = argparse.ArgumentParser(description="Time and memory of reading graph files.")
    parser.add_argument("--edges", type=int, default=100_000, help="the smaller of the two sizes")
    parser.add_argument("--measure", nargs=3, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.measure:
        reader, format, name = arguments.measure
        return measure_here(reader, format, Path(name))

    size = arguments.edges // DEGREE * DEGREE
    print(
        f"| format | time ÷ peer | memory ÷ peer | time, 10× input | memory, 10× input "
        f"| {10 * size:,} edges |\n|---|---|---|---|---|---|"
    )
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "small"), Path(folder, "large")
        for format in FORMATS:
            write(small, format, size)
            write(large, format, 10 * size)
            ours = min(measure("ours", format, small) for _ in range(2))
            tenfold = measure("ours", format, large)
            cells = ["", ""]
            if format in PEERS:
                peer = min(measure("peer", format, small) for _ in range(2))
                cells = [f"{a / b:.2f}" for a, b in zip(ours, peer, strict=True)]
            cells += [f"{a / b:.1f}×" for a, b in zip(tenfold, ours, strict=True)]
            cells.append(f"{tenfold[0]:.1f} s, {tenfold[1]:.0f} MB")
            name = f"{format}, 1/{SHARE[format]} of the edges" if format in SHARE else format
            print(f"| {name} | {' | '.join(cells)} |", flush=True)

        print("\n| refused file | time | memory |\n|---|---|---|")
        for name, data in hostile_files().items():
            small.write_bytes(data)
            seconds, megabytes = measure("ours", "hostile", small)
            print(f"| {name} | {seconds:.1f} s | {megabytes:.0f} MB |", flush=True)


if __name__ == "__main__":
    main()
