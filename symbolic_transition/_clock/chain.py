"""A plan as a plain Markov chain, in which a move of any part of a product moves the whole."""

from collections import Counter
from typing import NamedTuple

from .._base.budget import Meter
from .plan import FINISHED, Moves, Parts, Plan


class Unfolded(NamedTuple):
    """The states, each before all that can follow it, and their moves by number."""

    order: list[int]
    moves: list[Moves]


def unfolded(plan: Plan, states: list[int], most: float, meter: Meter) -> Unfolded | None:
    """The chain on ``plan.reached(...)``, unless it has more than ``most`` products."""
    named = {plan.parts[state]: state for state in states if state in plan.parts}
    if len(named) > most:
        return None
    moves, order = list(plan.moves), [FINISHED]
    placed: dict[Parts, int] = {(): FINISHED}
    for state in states:
        if plan.moves[state]:
            order.append(state)
            continue
        stack = [plan.parts[state]]
        while stack:
            parts = stack.pop()
            if parts in placed:
                continue
            rates = _joint_moves(plan, parts)
            meter.spend(5 + 3 * len(rates))
            meter.borrow(len(placed) * (200 + 16 * len(rates)))
            if missing := [after for after in rates if len(after) > 1 and after not in placed]:
                stack += [parts, *missing]
            else:
                flat: list[int] = []
                for after, rate in rates.items():
                    flat += after[0] if len(after) == 1 else placed[after], rate
                number = placed[parts] = named.get(parts, len(moves))
                moves[number : number + 1] = [tuple(flat)]
                order.append(number)
            if len(named) + len(moves) - len(plan.moves) + len(stack) > most:
                return None
    return Unfolded(order[::-1], moves)


def _joint_moves(plan: Plan, parts: Parts) -> Counter[Parts]:
    rates: Counter[Parts] = Counter()
    for part, copies in Counter(parts).items():
        i, moves = parts.index(part), plan.moves[part]
        others = parts[:i] + parts[i + 1 :]
        for after, rate in zip(moves[::2], moves[1::2], strict=True):
            rates[tuple(sorted(others + plan.parts.get(after, (after,))))] += copies * rate
    return rates
