"""Lists, numbers and the names of nodes, as they stand in a sentence."""

import re
from collections.abc import Iterable, Sequence

import sympy
from sympy import Expr

from ..._formula.typeset import escape
from ..._graph.interference import InterferenceGraph, Node

_NUMBERS = ["no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"]
_OUR_LETTERS = set("BCFGQSTUVcertx")
_MOST_LISTED = 8


class NodeNames:
    """The nodes of a graph in one style: as math if all read as symbols, and else all as text."""

    def __init__(self, graph: InterferenceGraph | None) -> None:
        names = () if graph is None else (*graph.U, *graph.V)
        self._symbolic = all(escape.as_symbol(v) and str(v) not in _OUR_LETTERS for v in names)

    def math(self, node: object) -> str:
        """A name in a formula, where a long one is cut."""
        if self._symbolic and (symbol := escape.as_symbol(node)):
            return re.sub(r"\{(\d)\}", r"\1", symbol)
        return rf"\textup{{{escape.text(escape.shortened(node))}}}"

    def text(self, node: Node) -> str:
        """A name in a sentence, a table or a picture."""
        return f"${self.math(node)}$" if self._symbolic else rf"\textup{{{escape.text(str(node))}}}"

    def listed(self, nodes: Sequence[Node], most: int = _MOST_LISTED) -> str:
        """Several names in a sentence."""
        return listing([self.text(v) if i < most else "" for i, v in enumerate(nodes)], most)

    def set(self, nodes: Sequence[Node]) -> str:
        """Names in braces."""
        shown, more = nodes[:_MOST_LISTED], [r"\dots"] if len(nodes) > _MOST_LISTED else []
        if not self._symbolic:
            return rf"\textup{{\{{{', '.join([*(escape.text(str(u)) for u in shown), *more])}\}}}}"
        comma = r",\allowbreak " if sum(map(escape.width, shown)) > 55 else ", "
        return rf"$\{{{comma.join([*map(self.math, shown), *more])}\}}$"


def listing(items: Iterable[str], most: int = _MOST_LISTED) -> str:
    """Some words as a list in a sentence: "a, b and c", or "a, b and 7 more"."""
    items = list(items)
    if len(items) > most:
        items[most - 1 :] = [f"{len(items) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def common(lists: Sequence[Sequence[str]]) -> list[str]:
    """The items that all the lists have, in the order of the first."""
    return [item for item in lists[0] if all(item in own for own in lists)] if lists else []


def counted(count: int, noun: str) -> str:
    """A number with its noun: "one fork", "two forks", "12 forks"."""
    number = _NUMBERS[count] if count < len(_NUMBERS) else f"{count:,}"
    return f"{number} {noun}" if count == 1 else f"{number} {noun}s"


def number(value: Expr | int, digits: int = 10) -> str:
    """A rational in text: exact if it has at most this many digits, else rounded and marked."""
    value = sympy.Rational(value)
    if value.p * value.q < 10 ** (digits - 1):
        return f"${value}$"
    leading, _, power = f"{value.evalf(20):.3e}".partition("e")
    if -3 < int(power) < 3:
        return rf"$\approx {float(value):.4g}$"
    return rf"${{\approx}}{float(leading):.1f}{{\cdot}}10^{{{int(power)}}}$"


def rounded(value: float, digits: int = 4) -> str:
    """A float in text."""
    leading, _, power = f"{value:.{digits}g}".partition("e")
    return rf"${leading}{{\cdot}}10^{{{int(power)}}}$" if power else f"${leading}$"
