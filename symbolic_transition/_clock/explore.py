"""The search for the states of the clock's recursion, made before any law is computed.

A state is a connected part of the graph in which no fork is smaller than d*, held as the bit mask
of its nodes of U. Racing forks that overlap form a *cluster*: when one completes, the others drop
below d* and follow at once, so a cluster is a single move whose rate is its number of forks.

What a cluster removes from a state, it also removes from every later one. So each cluster carries
the nodes that it spared last time, and most moves are looked up without running their cascade.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from .._base.budget import Meter
from .._greedy.shapes import Key, Shape, components
from .._greedy.step import Forks, set_bits
from .plan import FINISHED, Plan

Cluster = tuple[int, int, int]  # its nodes as a mask, its rate, and the most that it can spare


def explore(forks: Forks, d_star: int, merge: bool, meter: Meter) -> tuple[Plan, list[int]]:
    """The plan for a graph with no fork smaller than ``d_star``, and each component's state."""
    plan = Plan()
    by_shape: dict[Key, int] = {}
    seen: dict[Key, int] = {}
    starts = []
    for part in components(_without_unions(forks, d_star) if merge else forks):
        key = tuple(dict.fromkeys(part) if merge else part)
        if key not in seen:
            if all(len(fork) == d_star for fork in key):  # one cluster, whatever its size
                seen[key] = plan.race({FINISHED: len(key)})
            else:
                seen[key] = _Explorer(key, d_star, merge, meter, plan, by_shape).run()
        starts.append(seen[key])
    return plan, starts


def _without_unions(forks: Forks, d_star: int) -> Forks:
    """The forks, apart from disjoint unions of racing ones.

    Racing forks vanish whole, so such a union never races but as a twin. Yet it would tie
    together parts that are independent. With d* = 1 this is common.
    """
    racing_at: dict[int, frozenset[int]] = {}
    for fork in forks:
        if len(fork) == d_star:
            racing_at.update(dict.fromkeys(fork, frozenset(fork)))

    def is_union(fork: Sequence[int]) -> bool:
        left = set(fork)
        for u in fork:
            if u in left:
                if u not in racing_at or not racing_at[u] <= left:
                    return False
                left -= racing_at[u]
        return True

    return [fork for fork in forks if len(fork) == d_star or not is_union(fork)]


class _Explorer:
    """A depth-first search of one component's states, on a stack of its own."""

    def __init__(
        self,
        forks: Key,
        d_star: int,
        merge: bool,
        meter: Meter,
        plan: Plan,
        by_shape: dict[Key, int],
    ) -> None:
        self.d_star, self.merge, self.meter = d_star, merge, meter
        self.plan, self.by_shape = plan, by_shape
        self.size = 1 + max(map(max, forks))
        self.mask_bytes = 32 + self.size // 7
        self.weight = 1 + self.size / 1200  # the cost of an operation on masks this wide
        meter.hold((len(forks) + self.size) * self.mask_bytes)
        meter.spend(sum(map(len, forks)) * self.weight)
        self.forks = forks
        self.masks = [sum(1 << u for u in fork) for fork in forks]
        self.masks_count = Counter(self.masks)
        self.forks_at: list[list[int]] = [[] for _ in range(self.size)]
        self.reach = [0] * self.size
        for v, fork in enumerate(forks):
            for u in fork:
                self.forks_at[u].append(v)
                self.reach[u] |= self.masks[v]
        self.known: dict[int, int] = {0: FINISHED}
        self.cascaded: dict[int, int] = {}  # what the cascade leaves of a mask that is no state
        self.crossing: dict[int, list[int]] = {}
        self.owed = 0  # about the least work that the laws of the new states will take
        self.shape_credit = 3000.0 - meter.spent / 20

    def run(self) -> int:
        """Explore the whole component, and return the number of its state."""
        whole = (1 << self.size) - 1
        racing = [f for f in self.masks if f.bit_count() == self.d_star]
        stack = [self.visit(whole, self.joined([], racing))]
        while stack:
            child = next(stack[-1], None)
            if child is None:
                stack.pop()
            else:
                stack.append(self.visit(*child))
        return self.known[whole]

    def visit(self, state: int, clusters: list[Cluster]) -> Iterator[tuple[int, list[Cluster]]]:
        """Give the state its number, first yielding each new state that can follow it."""
        known, cascaded = self.known, self.cascaded
        key, orbits = None, None
        if len(clusters) > 2 and self.shape_credit + self.meter.spent / 20 > 0:
            key, orbits = self.recognise(state, clusters)
            if state in known:
                return
        moves: dict[int, int] = {}
        unknown = []
        for i, (nodes, rate, spared) in enumerate(clusters):
            weight = rate if orbits is None else rate * orbits.get(i, 0)
            if not weight:
                continue
            left = guess = state & spared
            number = known.get(guess)
            if number is None and guess in cascaded:
                left = cascaded[guess]
                number = known.get(left)
            if number is None:
                left, touched = self.cascade(state, nodes)
                if left != guess:
                    cascaded[guess] = left
                unknown.append((left, touched, weight))
            else:
                moves[number] = moves.get(number, 0) + weight
            if left != guess:
                clusters[i] = nodes, rate, left
        for left, touched, weight in unknown:
            if left not in known:
                after = self.clusters_after(clusters, left, touched)
                pieces = self.split(left, touched)
                for piece in pieces:
                    if piece not in known:
                        yield piece, after if piece == left else [c for c in after if c[0] & piece]
                if left not in known:
                    known[left] = self.plan.product([known[piece] for piece in pieces])
            moves[known[left]] = moves.get(known[left], 0) + weight
        self.meter.spend((8 + len(clusters) + 6 * len(unknown)) * self.weight)
        self.meter.hold(100 + 16 * len(moves) + (1 + len(unknown)) * (40 + self.mask_bytes))
        count = len(self.plan.moves)
        known[state] = self.plan.race(moves)
        if known[state] == count:
            self.owed += min(len(moves), 15) ** 2
            self.meter.foresee(self.owed)
        if key is not None:
            self.by_shape[key] = known[state]

    def cascade(self, state: int, cluster: int) -> tuple[int, set[int]]:
        """What is left when a cluster completes, and the forks in it that have lost a node."""
        d_star, crossing = self.d_star, self.crossing
        left, gone, touched, work = state ^ cluster, [cluster], [], 0
        for nodes in gone:
            forks = crossing.get(nodes) or self.forks_across(nodes)
            work += len(forks) + 2
            for fork in forks:
                if rest := fork & left:
                    if rest.bit_count() < d_star:
                        left ^= rest
                        gone.append(rest)
                    else:
                        touched.append(fork)
        self.meter.spend(work * self.weight / 7)
        return left, {fork for fork in touched if fork & left}

    def forks_across(self, nodes: int) -> list[int]:
        """The masks of the forks that lie partly in ``nodes``."""
        near = {v for u in set_bits(nodes) for v in self.forks_at[u]}
        found = [fork for v in near if (fork := self.masks[v]) & nodes != fork]
        self.meter.spend(2 + len(near) * self.weight / 2)
        self.meter.hold(150 + self.mask_bytes + 8 * len(found))
        self.crossing[nodes] = found
        return found

    def clusters_after(self, before: list[Cluster], left: int, touched: set[int]) -> list[Cluster]:
        """The clusters that outlive a move, and the forks that it has brought down to d*."""
        kept = [c for c in before if c[0] & left]
        fresh = [f for f in touched if (f & left).bit_count() == self.d_star]
        if not self.merge:
            return self.joined(kept, [f & left for f in fresh for _ in range(self.masks_count[f])])
        masks, racing = self.masks, []
        for rest in {f & left for f in fresh}:
            for v in self.forks_at[rest.bit_length() - 1]:
                if masks[v] & left == rest and masks[v] not in touched:
                    break  # the twin of a fork that races already
            else:
                racing.append(rest)
        return self.joined(kept, racing)

    @staticmethod
    def joined(clusters: list[Cluster], racing: Iterable[int]) -> list[Cluster]:
        """Add racing forks to clusters."""
        for nodes in racing:
            rate, spared, apart = 1, ~nodes, []
            for cluster in clusters:
                if cluster[0] & nodes:
                    nodes |= cluster[0]
                    rate += cluster[1]
                    spared &= cluster[2]
                else:
                    apart.append(cluster)
            apart.append((nodes, rate, spared))
            clusters = apart
        return clusters

    def split(self, left: int, touched: set[int]) -> list[int]:
        """The components of ``left``, each of which meets one of the forks in ``touched``.

        A search grows from each mask in turn, and searches that meet unite. The last one need
        not finish, so a small change to a large state costs little.
        """
        reach, pieces, work = self.reach, [], 0
        searches = [(fork & left,) * 2 for fork in touched]  # nodes found, nodes to expand
        while len(searches) > 1:
            found, todo = searches.pop()
            grown = 0
            work += 3 * todo.bit_count() + len(searches)
            while todo:
                top = todo.bit_length() - 1
                grown |= reach[top]
                todo ^= 1 << top
            todo = grown & left & ~found
            found |= todo
            others = []
            for search in searches:
                if search[0] & found:
                    found |= search[0]
                    todo |= search[1]
                else:
                    others.append(search)
            searches = others
            if todo:
                searches.insert(0, (found, todo))
            else:
                pieces.append(found)
                left ^= found
        self.meter.spend(work * self.weight / 10)
        return [*pieces, left] if left else pieces

    def recognise(self, state: int, clusters: list[Cluster]) -> tuple[Key, dict[int, int]]:
        """Look the state up by its shape. If it is new, keep one cluster of each orbit.

        Shapes cost more than they save on a graph without symmetry, so they draw on a credit:
        a twentieth of all work, and a reward for each one that pays off.
        """
        nodes = set(set_bits(state))
        inside = nodes.__contains__
        near = sorted({v for u in nodes for v in self.forks_at[u]})
        forks = [tuple(filter(inside, self.forks[v])) for v in near]
        if self.merge:
            forks = list(dict.fromkeys(forks))
        shape = Shape(forks)
        key = shape.key()
        cost = 20 + 4.5 * sum(map(len, forks)) * self.weight**0.5
        self.meter.spend(cost)
        self.shape_credit -= cost
        if key in self.by_shape:
            self.known[state] = self.by_shape[key]
            self.shape_credit += 4 * cost
            return key, {}
        self.meter.hold(200 + 32 * sum(map(len, forks)))
        orbits = shape.orbits([set_bits(cluster[0]) for cluster in clusters])
        self.shape_credit += cost * (len(clusters) - len(orbits))
        return key, orbits
