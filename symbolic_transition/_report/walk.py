"""What tables and figures need to know about a path."""

from collections.abc import Iterator

from .._analysis.path import CutPath, Path
from .._graph.interference import Node


def forks_in_turn(path: Path | CutPath) -> Iterator[tuple[Node, list[Node]]]:
    """Each node of the path, with the neighbours that it still has at its turn."""
    gone: set[Node] = set()
    for v in path.order:
        fork = [u for u in path.graph.neighbors(v) if u not in gone]
        gone.update(fork)
        yield v, fork
