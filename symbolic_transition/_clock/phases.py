"""The labelled race as a small Markov chain, in which states with the same future are one."""

from collections import Counter
from collections.abc import Callable, Hashable
from typing import TypeVar

from .._base.budget import Meter
from .._greedy.race import Height, Left, Level, Race, moves_of
from . import backward
from .expsum import ExpSum
from .plan import FINISHED, Plan

#: For each state its moves, as (kind of fork, how many, next state). State 0 is the end, the last
#: one is the start, and every move goes down.
Phases = tuple[tuple[tuple[int, int, int], ...], ...]
Kind = Callable[[Race, int], int]  # numbers the forks, so that equal numbers have equal rates
State = TypeVar("State", bound=Hashable)
Moves = Counter[tuple[int, State]]


def alike(race: Race, fork: int) -> int:
    """The kind of every fork when the nodes are equal."""
    return 0


def until_gone(race: Race, fork: int, state: int, kind: Kind, meter: Meter) -> Phases:
    """The chain from a state until one of its forks is gone."""

    def moves(state: int) -> Moves[int]:
        found: Moves[int] = Counter()
        for forks, after in race.moves(state, meter):
            left = race.around(fork, after)
            meter.spend(2 + left.bit_count())
            for racing, count in forks.items():
                found[kind(race, racing), left] += count
        return found

    return _lumped(race.around(fork, state), moves, meter)


def until_each_is_gone(
    forks: Left,
    level: Level,
    merge: bool,
    height: Height | None,
    kind: Callable[[tuple[int, ...]], int],
    meter: Meter,
) -> dict[int, Phases]:
    """The chain of each fork of a connected race, by its node of V, from one pass.

    From the end back, each connected part gives each of its forks the number of a row of moves.
    No bit masks are used, so a part costs its edges times its moves, however long it is.
    """
    rows: dict[frozenset[tuple[tuple[int, int], int]], int] = {frozenset(): FINISHED}
    numbers: dict[frozenset[int], dict[int, int]] = {}  # by the nodes of U in a part

    def opened(part: Left) -> tuple[Left, list[tuple[Counter[int], list[Left]]]]:
        edges, moves = sum(map(len, part.values())), []
        for racing, after in moves_of(part, level, height):
            meter.spend(20 + 3 * edges)
            moves.append((Counter(map(kind, set(racing) if merge else racing)), after))
        meter.hold(100 * edges)
        return part, moves

    stack = [opened(forks)]
    while stack:
        part, moves = stack[-1]
        fresh = (left for _, after in moves for left in after if _nodes(left) not in numbers)
        if left := next(fresh, None):
            stack.append(opened(left))
            continue
        onward = [
            {v: number for left in after for v, number in numbers[_nodes(left)].items()}
            for _, after in moves
        ]
        own = numbers[_nodes(stack.pop()[0])] = {}
        for v in part:
            row: Moves[int] = Counter()
            for (kinds, _), number in zip(moves, onward, strict=True):
                for racing_kind, count in kinds.items():
                    row[racing_kind, number.get(v, FINISHED)] += count
            meter.spend(2 + len(row))
            own[v] = _numbered(row, rows)
    table = [Counter(dict(row)) for row in rows]
    chains = {start: _lumped(start, table.__getitem__, meter) for start in set(own.values())}
    return {v: chains[start] for v, start in own.items()}


def _numbered(row: Moves[int], rows: dict[frozenset[tuple[tuple[int, int], int]], int]) -> int:
    """The number of a row. Moves to a state that has just the other moves change nothing."""
    last = max(after for _, after in row)
    others = frozenset(move for move in row.items() if move[0][1] != last)
    if others and rows.get(others) == last:
        return last
    return rows.setdefault(frozenset(row.items()), len(rows))


def _nodes(part: Left) -> frozenset[int]:
    return frozenset(u for fork in part.values() for u in fork)


def until_empty(race: Race, state: int, kind: Kind, meter: Meter) -> Phases:
    """The chain from a state until all is gone. Parts of one shape count as alike."""
    shapes: dict[frozenset[object], int] = {}
    shape_of: dict[int, int] = {}
    models: list[Moves[tuple[int, ...]]] = []

    def shaped(state: int) -> tuple[int, ...]:
        return tuple(sorted(shape_of[part] for part in race.parts(state)))

    parts = race.parts(state)
    seen = set(parts)
    for part in parts:
        for move in race.moves(part, meter):
            meter.spend(len(race.masks))
            fresh = set(race.parts(move.after)) - seen
            seen |= fresh
            parts += fresh
    for part in sorted(parts, key=int.bit_count):
        found: Moves[tuple[int, ...]] = Counter()
        for forks, after in race.moves(part, meter):
            left = shaped(after)
            for racing, count in forks.items():
                found[kind(race, racing), left] += count
        shape_of[part] = shapes.setdefault(frozenset(found.items()), len(models))
        if shape_of[part] == len(models):
            models.append(found)

    def moves(parts: tuple[int, ...]) -> Moves[tuple[int, ...]]:
        found: Moves[tuple[int, ...]] = Counter()
        for shape, copies in Counter(parts).items():
            i = parts.index(shape)
            for (racing, after), count in models[shape].items():
                found[racing, tuple(sorted(parts[:i] + parts[i + 1 :] + after))] += copies * count
        meter.spend(len(found) * len(parts) / 10)
        return found

    return _lumped(shaped(state), moves, meter)


def _lumped(start: State, moves: Callable[[State], Moves[State]], meter: Meter) -> Phases:
    """Number the states from the end back, with one number for those that have the same moves."""
    rows: dict[tuple[tuple[int, int, int], ...], int] = {(): FINISHED}
    number: dict[State, int] = {}
    stack = [(start, moves(start))]
    while stack:
        _, found = stack[-1]
        if fresh := [after for _, after in found if after not in number]:
            stack.append((fresh[0], moves(fresh[0])))
            continue
        row: Moves[int] = Counter()
        for (kind, after), count in found.items():
            row[kind, number[after]] += count
        key = tuple(sorted((kind, count, after) for (kind, after), count in row.items()))
        number[stack.pop()[0]] = rows.setdefault(key, len(rows))
        meter.spend(20 + 25 * len(key))  # with the arithmetic that is to come
        meter.hold(300 + 150 * len(key))
    return tuple(rows)


def cdf(phases: Phases, meter: Meter) -> ExpSum:
    """The distribution function of the time to the end, if every fork has rate 1."""
    plan, states = Plan(), [FINISHED]
    for row in phases[1:]:
        rates: Counter[int] = Counter()
        for _, count, after in row:
            rates[states[after]] += count
        states.append(plan.race(rates))
    return backward.cdfs(plan, [states[-1]], meter)[states[-1]]
