"""Ready-made interference graphs: the paper's examples, its families, and seeded random graphs."""

import math
import random
from collections.abc import Iterable, Sequence
from itertools import product
from numbers import Integral, Real

from ._base.errors import GraphError
from ._graph.every import every
from ._graph.interference import MAX_SIZE, InterferenceGraph, from_indices
from ._graph.positions import checked_radius, from_positions

__all__ = [
    "complete",
    "cycle",
    "cyclic_ladder",
    "disjoint_forks",
    "every",
    "from_positions",
    "grid",
    "hypercube",
    "multiplicity_example",
    "paper_example",
    "random_bipartite",
    "random_fixed_degree",
    "random_geometric",
    "torus",
]


def paper_example() -> InterferenceGraph:
    """The graph of section 2.4 of the paper: six nodes in U, four in V."""
    return _numbered(6, [[0, 1, 2], [1, 2], range(6), [4, 5]])


def multiplicity_example() -> InterferenceGraph:
    """The graph of section 5.2, on which the multiplicity of d* depends on the path."""
    return _numbered(7, [[0, 1, 2], range(5), [4, 5, 6]])


def complete(m: int, n: int) -> InterferenceGraph:
    """The complete bipartite graph with ``m`` nodes in U and ``n`` in V."""
    m, n = _size("m", m, 0), _size("n", n, 1)
    _check_size(m * n + m + n)
    return _numbered(m, [range(m)] * n)


def disjoint_forks(m: int, d: int = 2) -> InterferenceGraph:
    """``m`` forks of degree ``d`` that share no node."""
    m, d = _size("m", m, 1), _size("d", d, 0)
    _check_size(m * (2 * d + 1))
    return _numbered(m * d, [range(i * d, (i + 1) * d) for i in range(m)])


def cycle(n: int) -> InterferenceGraph:
    """The cycle on the nodes 0, ..., n − 1, with the even ones in U."""
    n = _size("n", n, 4, even=True)
    _check_size(2 * n)
    return InterferenceGraph({v: [v - 1, (v + 1) % n] for v in range(1, n, 2)})


def cyclic_ladder(n: int) -> InterferenceGraph:
    """Two cycles of even length ``n`` joined by ``n`` rungs. Nodes are (rung, 0) and (rung, 1)."""
    return _lattice((_size("n", n, 4, even=True), 2), wrap=True)


def hypercube(dimension: int) -> InterferenceGraph:
    """The hypercube on tuples of 0 and 1, with those of even sum in U."""
    dimension = _size("dimension", dimension, 1)
    _check_size(2 ** min(dimension, 64))
    return _lattice((2,) * dimension, wrap=False)


def torus(m: int, n: int | None = None) -> InterferenceGraph:
    """The m × n torus, square by default. Both sides are even, and (0, 0) is in U."""
    shape = _size("m", m, 2, even=True), _size("n", m if n is None else n, 2, even=True)
    return _lattice(shape, wrap=True)


def grid(m: int, n: int | None = None) -> InterferenceGraph:
    """The m × n grid, square by default, with the corner (0, 0) in U."""
    return _lattice((_size("m", m, 1), _size("n", m if n is None else n, 1)), wrap=False)


def random_bipartite(m: int, n: int, p: float, *, seed: int) -> InterferenceGraph:
    """G(m, n, p): ``m`` nodes in U, ``n`` in V, and each edge present with probability ``p``."""
    m, n = _size("m", m, 0), _size("n", n, 1)
    if not isinstance(p, Real) or not 0 <= p <= 1:
        raise GraphError(f"p is a probability: give a number from 0 to 1, not {p!r}.")
    rng, p = _generator(seed), float(p)
    if p == 1:
        return complete(m, n)
    _check_size(m + n)
    _check_size(m * n * p)
    forks: list[list[int]] = [[] for _ in range(n)]
    cell = -1
    while p > 0:  # jump from edge to edge, so that a sparse graph costs only its edges
        cell += 1 + int(min(math.log(1 - rng.random()) / math.log1p(-p), m * n))
        if cell >= m * n:
            break
        forks[cell // m].append(cell % m)
    return _numbered(m, forks)


def random_fixed_degree(m: int, n: int, d: int, *, seed: int) -> InterferenceGraph:
    """``m`` nodes in U and ``n`` in V, each node of V joined to ``d`` random nodes of U."""
    d = _size("d", d, 0)
    m, n = _size("m", m, d), _size("n", n, 1)
    _check_size(n * d + m + n)
    rng = _generator(seed)
    return _numbered(m, [rng.sample(range(m), d) for _ in range(n)])


def random_geometric(m: int, n: int, radius: float, *, seed: int) -> InterferenceGraph:
    """``m`` and ``n`` uniform points of the unit square, joined across sides within ``radius``."""
    m, n = _size("m", m, 0), _size("n", n, 1)
    _check_size(m + n)
    _check_size(m * n * min(1, math.pi * min(checked_radius(radius), 1) ** 2))
    draw = _generator(seed).random
    U = {f"u{i + 1}": (draw(), draw()) for i in range(m)}
    V = {f"v{i + 1}": (draw(), draw()) for i in range(n)}
    return from_positions(U, V, radius)


def _numbered(m: int, forks: Sequence[Iterable[int]]) -> InterferenceGraph:
    U, V = [f"u{i + 1}" for i in range(m)], [f"v{i + 1}" for i in range(len(forks))]
    return from_indices(U, V, forks)


def _lattice(shape: tuple[int, ...], *, wrap: bool) -> InterferenceGraph:
    _check_size(math.prod(shape) * (len(shape) + 2) // 2)
    points = list(product(*map(range, shape)))
    U = {p: i for i, p in enumerate(p for p in points if sum(p) % 2 == 0)}
    V = [p for p in points if sum(p) % 2]

    def fork(p: tuple[int, ...]) -> Iterable[int]:
        for axis, length in enumerate(shape):
            for to in (p[axis] - 1, p[axis] + 1):
                if wrap or 0 <= to < length:
                    yield U[(*p[:axis], to % length, *p[axis + 1 :])]

    return from_indices(list(U), V, map(fork, V))


def _generator(seed: int) -> random.Random:
    return random.Random(_size("seed", seed, 0))


def _size(name: str, value: object, least: int, *, even: bool = False) -> int:
    if not isinstance(value, Integral) or int(value) < least or (even and int(value) % 2):
        kind, why = ("an even", " An odd cycle is not bipartite.") if even else ("a whole", "")
        raise GraphError(f"{name} must be {kind} number of at least {least}, not {value!r}.{why}")
    return int(value)


def _check_size(count: float) -> None:
    if count > MAX_SIZE:
        raise GraphError(
            f"This graph would have over {MAX_SIZE:,} nodes and edges. Take a smaller one."
        )
