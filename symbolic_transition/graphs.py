"""Ready-made interference graphs: the paper's examples, families, random graphs, deployments.

A *fork* is the set of neighbours that a node of V has in U. Unless a function says otherwise, the
nodes are called u1, u2, ... and v1, v2, .... A ``seed`` is a whole number of at least 0, or a
random generator, and the same seed gives the same graph. An argument outside its range, or a graph
that would be enormous, raises :class:`GraphError`.
"""

from __future__ import annotations

import math
import random
from collections.abc import Iterable
from functools import partial
from itertools import combinations, product
from numbers import Integral, Real

from ._base.aliases import SeedLike
from ._base.errors import GraphError
from ._base.options import checked_seed
from ._graph import drawing
from ._graph.conflicts import between, conflicts, schedules
from ._graph.every import every
from ._graph.interference import (
    InterferenceGraph,
    Node,
    Point,
    check_size,
    from_indices,
    numbered,
    with_layout,
)
from ._graph.positions import across, checked_radius, from_positions

__all__ = [
    "between",
    "complete",
    "conflicts",
    "cycle",
    "cyclic_ladder",
    "disjoint_forks",
    "every",
    "from_positions",
    "grid",
    "hypercube",
    "ladder",
    "line",
    "multiplicity_example",
    "paper_example",
    "random_bipartite",
    "random_fixed_degree",
    "random_geometric",
    "ring",
    "schedules",
    "stages",
    "star",
    "subsets",
    "sunflower",
    "torus",
]


def paper_example() -> InterferenceGraph:
    """The graph of section 2.4 of the paper: six nodes in U, four in V.

    >>> paper_example().neighbors("v2")
    ('u2', 'u3')
    """
    return numbered(6, [[0, 1, 2], [1, 2], range(6), [4, 5]])


def multiplicity_example() -> InterferenceGraph:
    """The graph of section 5.2 of the paper, on which the multiplicity of d* depends on the path.

    >>> multiplicity_example().neighbors("v3")
    ('u5', 'u6', 'u7')
    """
    return numbered(7, [[0, 1, 2], range(5), [4, 5, 6]])


def complete(m: int, n: int) -> InterferenceGraph:
    """The complete bipartite graph: each of n nodes of V is joined to all m nodes of U.

    >>> complete(2, 2)
    InterferenceGraph({'v1': ['u1', 'u2'], 'v2': ['u1', 'u2']})
    """
    m, n = _size("m", m, 0), _size("n", n, 1)
    check_size(m * n + m + n)
    return numbered(m, [range(m)] * n)


def disjoint_forks(m: int, d: int = 2) -> InterferenceGraph:
    """m forks of d nodes each, which share no node.

    >>> disjoint_forks(2)
    InterferenceGraph({'v1': ['u1', 'u2'], 'v2': ['u3', 'u4']})
    """
    m, d = _size("m", m, 1), _size("d", d, 0)
    check_size(m * (2 * d + 1))
    return numbered(m * d, [range(i * d, (i + 1) * d) for i in range(m)])


def line(n: int, d: int = 2) -> InterferenceGraph:
    """The n forks {i, ..., i + d − 1}, one after another on a line.

    >>> line(2)
    InterferenceGraph({'v1': ['u1', 'u2'], 'v2': ['u2', 'u3']})
    """
    n, d = _size("n", n, 1), _size("d", d, 1)
    check_size(n * (d + 2))
    graph = numbered(n + d - 1, [range(i, i + d) for i in range(n)])
    return with_layout(graph, partial(drawing.on_a_line, d))


def ring(n: int, d: int = 2) -> InterferenceGraph:
    """The n forks {i, ..., i + d − 1} modulo n, for n ≥ d. With d = 2 it is a cycle of 2n nodes.

    >>> ring(3)
    InterferenceGraph({'v1': ['u1', 'u2'], 'v2': ['u2', 'u3'], 'v3': ['u1', 'u3']})
    """
    d = _size("d", d, 1)
    n = _size("n", n, d)
    check_size(n * (d + 2))
    graph = numbered(n, [[u % n for u in range(i, i + d)] for i in range(n)])
    return with_layout(graph, partial(drawing.on_a_ring, n, d))


def ladder(n: int) -> InterferenceGraph:
    """The 2 × n grid, with the corner (0, 0) in U.

    >>> ladder(2)
    InterferenceGraph({(0, 1): [(0, 0), (1, 1)], (1, 0): [(0, 0), (1, 1)]})
    """
    return grid(2, n)


def star(m: int, d: int = 2) -> InterferenceGraph:
    """m disjoint forks of d nodes, and last a hub that is joined to one node of each.

    >>> star(2)
    InterferenceGraph({'v1': ['u1', 'u2'], 'v2': ['u3', 'u4'], 'v3': ['u1', 'u3']})
    """
    m, d = _size("m", m, 1), _size("d", d, 1)
    check_size(m * (2 * d + 2))
    graph = numbered(m * d, [*(range(i * d, (i + 1) * d) for i in range(m)), range(0, m * d, d)])
    return with_layout(graph, partial(drawing.on_a_star, m, d))


def sunflower(m: int, d: int, core: int = 1) -> InterferenceGraph:
    """m forks of d nodes each, of which ``core`` are shared by all, and the others by none.

    >>> sunflower(2, 2)
    InterferenceGraph({'v1': ['u1', 'u2'], 'v2': ['u1', 'u3']})
    """
    m, core = _size("m", m, 1), _size("core", core, 0)
    own = _size("d", d, core) - core
    check_size(m * (2 * d + 1))
    petals = (range(core + i * own, core + (i + 1) * own) for i in range(m))
    return numbered(core + m * own, [[*range(core), *petal] for petal in petals])


def subsets(m: int, d: int) -> InterferenceGraph:
    """One fork for each set of d out of the m nodes of U.

    >>> subsets(3, 2)
    InterferenceGraph({'v1': ['u1', 'u2'], 'v2': ['u1', 'u3'], 'v3': ['u2', 'u3']})
    """
    d = _size("d", d, 0)
    m = _size("m", m, d)
    check_size(m + math.comb(m, min(d, m - d, 64)) * (d + 1))
    return numbered(m, list(combinations(range(m), d)))


def stages(k: int, d: int = 2) -> InterferenceGraph:
    """k forks that complete in turn: each is the one before, with d more nodes.

    >>> stages(2)
    InterferenceGraph({'v1': ['u1', 'u2'], 'v2': ['u1', 'u2', 'u3', 'u4']})
    """
    k, d = _size("k", k, 1), _size("d", d, 0)
    check_size(k * (k + 3) * (d + 1) / 2)
    return numbered(k * d, [range(d * i) for i in range(1, k + 1)])


def cycle(n: int) -> InterferenceGraph:
    """The cycle on the nodes 0, ..., n − 1, with the even ones in U. n is even, and at least 4.

    >>> cycle(6)
    InterferenceGraph({1: [0, 2], 3: [2, 4], 5: [0, 4]})
    """
    n = _size("n", n, 4, even=True)
    check_size(2 * n)
    graph = InterferenceGraph({v: [v - 1, (v + 1) % n] for v in range(1, n, 2)})
    return with_layout(graph, partial(drawing.on_a_circle, n))


def cyclic_ladder(n: int) -> InterferenceGraph:
    """Two cycles joined by n rungs, for an even n ≥ 4. The nodes are (rung, 0) and (rung, 1).

    >>> cyclic_ladder(4).neighbors((0, 1))
    ((0, 0), (1, 1), (3, 1))
    """
    n = _size("n", n, 4, even=True)
    return with_layout(_lattice((n, 2), wrap=True), partial(drawing.on_two_circles, n))


def hypercube(dimension: int) -> InterferenceGraph:
    """The hypercube on the tuples of 0 and 1 of this length, with those of even sum in U.

    >>> hypercube(2)
    InterferenceGraph({(0, 1): [(0, 0), (1, 1)], (1, 0): [(0, 0), (1, 1)]})
    """
    dimension = _size("dimension", dimension, 1)
    check_size(2 ** min(dimension, 64))
    return _lattice((2,) * dimension, wrap=False)


def torus(m: int, n: int | None = None) -> InterferenceGraph:
    """The m × n :func:`grid` whose opposite borders are joined. Both lengths are even.

    >>> torus(4).neighbors((0, 1))
    ((0, 0), (0, 2), (1, 1), (3, 1))
    """
    shape = _size("m", m, 2, even=True), _size("n", m if n is None else n, 2, even=True)
    return _lattice(shape, wrap=True)


def grid(m: int, n: int | None = None) -> InterferenceGraph:
    """The m × n grid on the pairs (row, column), with those of even sum in U. By default n is m.

    >>> grid(3).neighbors((0, 1))
    ((0, 0), (0, 2), (1, 1))
    """
    return _lattice((_size("m", m, 1), _size("n", m if n is None else n, 1)), wrap=False)


def random_bipartite(m: int, n: int, p: float, *, seed: SeedLike) -> InterferenceGraph:
    """G(m, n, p): each edge from m nodes of U to n of V is present with chance p, independently.

    >>> random_bipartite(3, 2, 0.5, seed=1)
    InterferenceGraph({'v1': ['u1'], 'v2': ['u1']}, extra_U=['u2', 'u3'])
    """
    m, n = _size("m", m, 0), _size("n", n, 1)
    if not isinstance(p, Real) or not 0 <= p <= 1:
        raise GraphError(f"p is a probability: give a number from 0 to 1, not {p!r}.")
    rng, p = _generator(seed), float(p)
    if p == 1:
        return complete(m, n)
    check_size(m + n)
    check_size(m * n * p)
    forks: list[list[int]] = [[] for _ in range(n)]
    cell = -1
    while p > 0:  # jump from edge to edge, so that a sparse graph costs only its edges
        cell += 1 + int(min(math.log(1 - rng.random()) / math.log1p(-p), m * n))
        if cell >= m * n:
            break
        forks[cell // m].append(cell % m)
    return numbered(m, forks)


def random_fixed_degree(m: int, n: int, d: int, *, seed: SeedLike) -> InterferenceGraph:
    """Each of n nodes of V is joined to d of the m nodes of U, chosen uniformly.

    >>> random_fixed_degree(3, 2, 2, seed=1).number_of_edges()
    4
    """
    d = _size("d", d, 0)
    m, n = _size("m", m, d), _size("n", n, 1)
    check_size(n * d + m + n)
    rng = _generator(seed)
    return numbered(m, [rng.sample(range(m), d) for _ in range(n)])


def random_geometric(m: int, n: int, radius: float, *, seed: SeedLike) -> InterferenceGraph:
    """m points for U and n for V, uniform in the unit square, joined across within ``radius``.

    >>> random_geometric(3, 2, 1.5, seed=1) == complete(3, 2)
    True
    """
    m, n = _size("m", m, 0), _size("n", n, 1)
    check_size(m + n)
    check_size(m * n * min(1, math.pi * min(checked_radius(radius), 1) ** 2))
    draw = _generator(seed).random
    U: dict[Node, Point] = {f"u{i + 1}": (draw(), draw()) for i in range(m)}
    V: dict[Node, Point] = {f"v{i + 1}": (draw(), draw()) for i in range(n)}
    return across(U, V, radius)


def _lattice(shape: tuple[int, ...], *, wrap: bool) -> InterferenceGraph:
    check_size(math.prod(shape) * (len(shape) + 2) // 2)
    points = list(product(*map(range, shape)))
    U = {p: i for i, p in enumerate(p for p in points if sum(p) % 2 == 0)}
    V = [p for p in points if sum(p) % 2]

    def fork(p: tuple[int, ...]) -> Iterable[int]:
        for axis, length in enumerate(shape):
            for to in (p[axis] - 1, p[axis] + 1):
                if wrap or 0 <= to < length:
                    yield U[(*p[:axis], to % length, *p[axis + 1 :])]

    return with_layout(from_indices(list(U), V, map(fork, V)), drawing.on_a_lattice)


def _generator(seed: SeedLike) -> random.Random:
    plain = seed is None or isinstance(seed, Real | str)
    return random.Random(_size("seed", seed, 0) if plain else checked_seed(seed))


def _size(name: str, value: object, least: int, *, even: bool = False) -> int:
    if not isinstance(value, Integral) or int(value) < least or (even and int(value) % 2):
        kind, why = ("an even", " An odd cycle is not bipartite.") if even else ("a whole", "")
        raise GraphError(f"{name} must be {kind} number of at least {least}, not {value!r}.{why}")
    return int(value)


def __dir__() -> list[str]:
    return __all__
