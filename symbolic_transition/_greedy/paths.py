"""Admissible paths: listing them, following a given one, and counting without listing."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import filterfalse, repeat
from math import factorial, prod
from typing import NamedTuple

from .._base.budget import Meter
from .shapes import Key, Shape, components
from .step import Forks, Greedy, Step, below

Pairs = tuple[tuple[int, ...], ...]  # (d_k, n_k) for each step

_SMALL = 40  # edges


def all_runs(forks: Forks, merge: bool, stop_at: float) -> Iterator[tuple[list[Step], Greedy]]:
    """Every run, up to its first step of degree ``stop_at`` or more, with the graph it leaves.

    Each run is replayed from the start, so the cost is linear for each and no state is stored.
    """
    picks: list[int] = []
    while True:
        state, steps = Greedy(forks, merge), []
        options: list[int] = []
        while state and len(state.fork((groups := state.choices())[0])) < stop_at:
            k = len(options)
            if k == len(picks):
                picks += [0, 0]
            group = groups[picks[k]]
            options += [len(groups), len(state.members(group))]
            steps.append(state.take(group, picks[k + 1]))
        yield steps, state
        while picks and picks[-1] + 1 == options[len(picks) - 1]:
            picks.pop()
        if not picks:
            return
        picks[-1] += 1
        picks += [0] * (len(picks) % 2)


def follow(forks: Forks, merge: bool, order: Sequence[int]) -> tuple[list[Step], Greedy]:
    """The steps of an order for as long as it is admissible, and the graph that they leave."""
    state, steps = Greedy(forks, merge), []
    for v in order:
        found = state.locate(v)
        if found is None:
            break
        steps.append(state.take(*found))
    return steps, state


class _Move(NamedTuple):
    degree: int
    twins: int
    emptied: int  # the other nodes of V that lose their last neighbour
    after: tuple[int, ...]


@lru_cache(maxsize=4096)  # small components come back, within a graph and along a sweep
def _small_key(forks: Key) -> Key:
    return Shape(forks).key()


class _Remainders:
    """What is left of a graph, as a sorted tuple of the numbers of its components' shapes."""

    def __init__(self, merge: bool, meter: Meter, least: int = 0) -> None:
        self.merge, self.meter = merge, meter
        self.least = least  # steps of a lower degree are taken at once
        self.numbers: dict[Key, int] = {}
        self.shapes: list[Key] = []
        self.moves: dict[int, Counter[_Move]] = {}

    def state(self, forks: Forks) -> tuple[int, ...]:
        found = []
        for part in components(forks):
            edges = sum(map(len, part))
            self.meter.spend(30 + 6 * edges)
            key = _small_key(tuple(part)) if edges <= _SMALL else Shape(part).key()
            if key not in self.numbers:
                self.meter.hold(200 + 60 * edges)
                self.numbers[key] = len(self.shapes)
                self.shapes.append(key)
            found.append(self.numbers[key])
        return tuple(sorted(found))

    def component_moves(self, number: int) -> Counter[_Move]:
        if number not in self.moves:
            forks = self.shapes[number]
            moves = self.moves[number] = Counter()
            least = min(map(len, forks))
            racing = [fork for fork in forks if len(fork) == least]
            for taken, twins in Counter(racing).items() if self.merge else zip(racing, repeat(1)):
                self.meter.spend(10 + 2 * sum(map(len, forks)))
                gone = set(taken).__contains__
                left = [rest for fork in forks if (rest := tuple(filterfalse(gone, fork)))]
                left = below(left, self.least) if self.least > 1 else left
                emptied = len(forks) - len(left) - 1
                moves[_Move(least, twins, emptied, self.state(left))] += 1
            self.meter.hold(250 * len(moves))
        return self.moves[number]

    def steps(self, state: tuple[int, ...]) -> Counter[_Move]:
        """The least-degree moves of a whole state, each with its number of choices."""
        copies = Counter(state)
        degree = {n: next(iter(self.component_moves(n))).degree for n in copies}
        least = min(degree.values())
        found: Counter[_Move] = Counter()
        for number in (n for n in copies if degree[n] == least):
            others = list(state)
            others.remove(number)
            for move, count in self.moves[number].items():
                self.meter.spend(6 + len(state) / 20)
                after = tuple(sorted(others + list(move.after)))
                found[move._replace(after=after)] += count * copies[number]
        return found


def _forced(forks: Forks, merge: bool) -> tuple[list[Step], Forks]:
    """The first steps, for as long as there is one choice, and the forks that they leave."""
    state, steps = Greedy(forks, merge), []
    while state and len(choices := state.choices()) == 1:
        steps.append(state.take(choices[0], 0))
    done = {step.node for step in steps}
    return steps, [state.fork(v) for v in range(len(forks)) if v not in done]


def count_paths(forks: Forks, merge: bool, meter: Meter) -> int:
    """The number of admissible paths. It is the same however twins are counted."""
    forced, forks = _forced(forks, merge)
    states = _Remainders(merge, meter)
    size = sum(map(bool, forks))
    levels: defaultdict[int, Counter[tuple[int, ...]]] = defaultdict(Counter)
    levels[size][states.state(forks)] = factorial(len(forks) - size)
    for left in range(size, 0, -1):
        for state, ways in levels.pop(left, Counter()).items():
            for move, count in states.steps(state).items():
                more = ways * count * move.twins * factorial(move.emptied)
                levels[left - 1 - move.emptied][move.after] += more
    return levels[0][()] * prod(step.twins for step in forced)


def signatures(
    forks: Forks, merge: bool, meter: Meter, both: bool = False, least: int = 0
) -> dict[Pairs, Fraction]:
    """Each sequence of (d_k, n_k) that a path can have, with its probability.

    With ``merge`` and ``both``, each step has the number of nodes of least degree as a third entry.
    With d* for ``least``, the quicker steps are left out, and their orders are never listed.
    """
    size_of_step = 3 if both else 2

    def isolated(count: int) -> Pairs:
        """The steps of degree 0 that take this many nodes with no neighbour left."""
        if least:
            return ()
        return tuple((0, 1 if merge else n, n)[:size_of_step] for n in range(count, 0, -1))

    forced, forks = _forced(forks, merge)
    if least:
        forced, forks = [step for step in forced if step.degree >= least], below(forks, least)
    states = _Remainders(merge, meter, least)
    size = sum(map(bool, forks))
    levels: defaultdict[int, dict[tuple[int, ...], dict[Pairs, Fraction]]] = defaultdict(dict)
    levels[size][states.state(forks)] = {isolated(len(forks) - size): Fraction(1)}
    entry = 250 + 8 * len(forks)
    for left in range(size, 0, -1):
        for state, starts in levels.pop(left, {}).items():
            steps = states.steps(state)
            choices = steps.total()
            nodes = sum(move.twins * count for move, count in steps.items())
            for move, count in steps.items():
                meter.spend(len(starts) * (6 + len(forks) / 30))
                more, chance = (
                    ((move.degree, choices, nodes)[:size_of_step], *isolated(move.emptied)),
                    Fraction(count, choices),
                )
                target = levels[left - 1 - move.emptied].setdefault(move.after, {})
                before = len(target)
                for start, probability in starts.items():
                    longer = start + more
                    target[longer] = target.get(longer, 0) + probability * chance
                meter.hold((len(target) - before) * entry)
            meter.hold(-len(starts) * entry)
    first = tuple((step.degree, 1, step.twins)[:size_of_step] for step in forced)
    return {first + rest: probability for rest, probability in levels[0][()].items()}
