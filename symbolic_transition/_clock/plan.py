"""The states that the clock's recursion visits, and the moves between them."""

from collections.abc import Iterable
from itertools import chain

Parts = tuple[int, ...]  # states that run side by side, in rising order
Moves = tuple[int, ...]  # state, rate, state, rate, ...: flat, to save memory

FINISHED = 0


class Plan:
    """States by number, each after all that can follow it.

    A state is a race, which has ``moves``, or a product, whose ``parts`` are races that run side
    by side. The state :data:`FINISHED` is the product of none.
    """

    def __init__(self) -> None:
        self.moves: list[Moves] = [()]
        self.parts: dict[int, Parts] = {FINISHED: ()}
        self._races: dict[Moves, int] = {}
        self._products: dict[Parts, int] = {(): FINISHED}

    def race(self, rates: dict[int, int]) -> int:
        """The number of the state with these moves. States with the same moves have one law.

        So has a state with one more move, if that leads to the state without it.
        """
        moves = tuple(chain.from_iterable(sorted(rates.items())))
        if len(moves) > 2 and self.moves[moves[-2]] == moves[:-2]:
            return moves[-2]
        number = self._races.setdefault(moves, len(self.moves))
        if number == len(self.moves):
            self.moves.append(moves)
        return number

    def product(self, races: Iterable[int]) -> int:
        """The number of the state in which these races run side by side."""
        parts = tuple(sorted(races))
        if len(parts) == 1:
            return parts[0]
        number = self._products.setdefault(parts, len(self.moves))
        if number == len(self.moves):
            self.moves.append(())
            self.parts[number] = parts
        return number

    def needs(self, state: int) -> Iterable[int]:
        """The states whose laws give the law of this one."""
        return self.moves[state][::2] or set(self.parts[state])

    def reached(self, starts: Iterable[int]) -> list[int]:
        """These states and all that they need, in rising order."""
        found = set(starts)
        fresh = found
        while fresh:
            fresh = set(chain.from_iterable(map(self.needs, fresh))) - found
            found |= fresh
        return sorted(found)
