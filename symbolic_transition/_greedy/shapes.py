"""Components of a graph, keys that recognise a component again, and its symmetries.

Nothing here needs to be complete to be right. A key holds the whole relabelled component, and a
symmetry is checked edge by edge, so a poor guess only misses a shortcut.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

from .step import Forks

Key = tuple[tuple[int, ...], ...]


def components(forks: Forks) -> Iterator[list[tuple[int, ...]]]:
    """The non-empty forks, by connected component, with U numbered from 0 in each."""
    touching: dict[int, list[int]] = {}
    for v, fork in enumerate(forks):
        for u in fork:
            touching.setdefault(u, []).append(v)
    seen = set()
    for start, fork in enumerate(forks):
        if start in seen or not fork:
            continue
        seen.add(start)
        queue = [start]
        number: dict[int, int] = {}
        for v in queue:
            for u in forks[v]:
                if u not in number:
                    number[u] = len(number)
                    fresh = [w for w in touching[u] if w not in seen]
                    seen.update(fresh)
                    queue += fresh
        yield [tuple(sorted([number[u] for u in forks[v]])) for v in queue]


class Shape:
    """A connected component, with colours on its nodes that do not depend on their names.

    Vertices below ``len(forks)`` are the forks, and the others are the nodes of U. The colour of
    a vertex sums up all that hangs below it, seen from the rarest kind of vertex.
    """

    def __init__(self, forks: Forks) -> None:
        self._count = count = len(forks)
        self._vertex: dict[int, int] = {}
        self._near: list[list[int]] = [[] for _ in forks]
        vertex, near = self._vertex, self._near
        for v, fork in enumerate(forks):
            for u in fork:
                if u not in vertex:
                    vertex[u] = len(near)
                    near.append([])
                near[vertex[u]].append(v)
                near[v].append(vertex[u])
        size = [len(others) ** 2 for others in near]
        self._colour = colour = [
            hash((x < count, len(others), sum(map(size.__getitem__, others))))
            for x, others in enumerate(near)
        ]
        tally = Counter(colour[:count])
        hub = max(range(len(near)), key=size.__getitem__)
        rarest = min(tally, key=lambda c: (tally[c], c))
        self._root = hub if size.count(size[hub]) == 1 else colour.index(rarest)
        for x in reversed(self._walk()):
            colour[x] = hash((colour[x], *sorted([colour[y] for y in self._below[x]])))

    def _walk(self) -> list[int]:
        depth = [-1] * len(self._near)
        depth[self._root] = 0
        self._below: list[list[int]] = [[]] * len(self._near)
        order = [self._root]
        for x in order:
            next_depth = depth[x] + 1
            below = self._below[x] = []
            for y in self._near[x]:
                if depth[y] < 0:
                    depth[y] = next_depth
                    order.append(y)
                if depth[y] == next_depth:
                    below.append(y)
        return order

    def key(self) -> Key:
        """The forks, with U renumbered in the order of a walk that follows the colours."""
        place = {self._root: 0}
        order = [self._root]
        by_colour = self._colour.__getitem__
        for x in order:
            below = self._below[x]
            for y in sorted(below, key=by_colour) if len(below) > 1 else below:
                if y not in place:
                    place[y] = len(order)
                    order.append(y)
        at = place.__getitem__
        return tuple(sorted([tuple(sorted(map(at, f))) for f in self._near[: self._count]]))

    def orbits(self, sets: Sequence[Sequence[int]]) -> dict[int, int]:
        """For disjoint sets of nodes of U: one index for each class of alike sets, and its size."""
        colour = self._colour
        first: dict[tuple[int, ...], tuple[int, list[int]]] = {}
        sizes: dict[int, int] = {}
        for i, nodes in enumerate(sets):
            vertices = sorted([self._vertex[u] for u in nodes], key=colour.__getitem__)
            j, model = first.setdefault(tuple([colour[x] for x in vertices]), (i, vertices))
            if j != i and self._can_swap(model, vertices):
                sizes[j] += 1
            else:
                sizes[i] = 1
        return sizes

    def _can_swap(self, these: list[int], those: list[int]) -> bool:
        """Try to extend the exchange of two sets of vertices to an automorphism."""
        near, by_colour = self._near, self._colour.__getitem__
        image = {these[0]: those[0], those[0]: these[0]}
        pairs = [(these[0], those[0])]
        for x, y in pairs:
            left = [a for a in near[x] if a not in image]
            right = [b for b in near[y] if b not in image]
            common = set(left).intersection(right)
            left = sorted([a for a in left if a not in common], key=by_colour)
            right = sorted([b for b in right if b not in common], key=by_colour)
            if len(left) != len(right):
                return False
            for a, b in zip(left, right, strict=True):
                image[a], image[b] = b, a
                pairs.append((a, b))
        # Every edge that moves has an end in `image`, so this is a full check.
        return {image.get(x, x) for x in these} == set(those) and all(
            {image.get(a, a) for a in near[x]} == set(near[y]) for x, y in image.items()
        )
