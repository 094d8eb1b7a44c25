"""The parameters of unequal nodes, exact and checked against the model."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, cmp_to_key

import sympy
from sympy import Basic, Expr

from .. import symbols
from .._base.aliases import PerNode
from .._base.numbers import MODEL, expression, is_array
from .._formula.setting import Condition, Hypothesis, Setting
from .._formula.typeset import escape
from .._graph.interference import InterferenceGraph, Node
from .._graph.per_node import is_per_node, per_node
from .._graph.wording import shown
from .._theory.model import LIMIT
from .._theory.unequal import emptying_time

_EVERY_NODE = Hypothesis("The hypotheses on V hold against every node of U.")
_NOT_FIXED = {symbols.r, symbols.x, symbols.g}


class NodeSymbol(sympy.Symbol):
    """A node's own parameter, whose name holds text that sympy would let pass for LaTeX."""

    def _latex(self, printer: object) -> str:
        letter, _, node = self.name.partition("_")
        command = "\\" * (len(letter) > 1)
        return f"{command}{letter}_{{{escape.subscript(node)}}}"


@dataclass(frozen=True)
class Parameters:
    """B, γ, ρ and c, each with a value for every node of U."""

    B: tuple[Expr, ...]
    gamma_U: tuple[Expr, ...]
    rho_U: tuple[Expr, ...]
    c: tuple[Expr, ...]

    @staticmethod
    def read(graph: InterferenceGraph, given: Mapping[str, PerNode | None]) -> Parameters:
        """From one value, a dict or ``"each"`` for each parameter."""
        found = Parameters(**{name: _column(graph, name, value) for name, value in given.items()})
        for u, rho, c in zip(graph.U, found.rho_U, found.c, strict=True):
            if (c - rho).is_positive is False:
                raise ValueError(
                    f"The model needs rho_U < c, so that queues drain, but at the node {shown(u)} "
                    f"rho_U = {rho} and c = {c}. Lower rho_U or raise c."
                )
        names = [symbol.name for symbol in found.symbols]
        if twice := next((name for name in names if names.count(name) > 1), None):
            raise ValueError(f"Two different symbols are called {twice}. Use one of them for both.")
        return found

    def columns(self) -> dict[str, tuple[Expr, ...]]:
        """The values by the name of their parameter."""
        return {"B": self.B, "gamma_U": self.gamma_U, "rho_U": self.rho_U, "c": self.c}

    @cached_property
    def symbols(self) -> frozenset[sympy.Symbol]:
        """All the symbols in the values."""
        values = {value for column in self.columns().values() for value in column}
        return frozenset(symbol for value in values for symbol in value.free_symbols)

    @cached_property
    def setting(self) -> Setting:
        """The model's conditions on those symbols, and the values that all nodes share."""
        draining = "The model needs rho < c at every node, so that queues drain, but {}."
        pairs = dict.fromkeys(zip(self.rho_U, self.c, strict=True))
        conditions, values = [Condition(rho < c, draining) for rho, c in pairs], {}
        for name, column in self.columns().items():
            complaint = f"{name} must be positive at every node, but {{}}."
            conditions += [Condition(value > 0, complaint) for value in dict.fromkeys(column)]
            if len(set(column)) == 1 and column[0].is_number and MODEL[name] not in self.symbols:
                values[MODEL[name]] = column[0]
        open_ones = tuple(c for c in conditions if c.holds is not sympy.true)
        return Setting(open_ones, self.hypotheses(), LIMIT.growing, values, symbols=self.symbols)

    def hypotheses(self, own_beta: bool = False) -> tuple[Hypothesis, ...]:
        """The model's, with a subscript u on each parameter of U that differs between nodes."""
        names = [name for name, column in self.columns().items() if len(set(column)) > 1]
        own = {MODEL[name]: _own_symbol(name, "u") for name in names + ["beta"] * own_beta}

        def at_a_node(math: Basic | None) -> Basic | None:
            if not isinstance(math, sympy.Rel):
                return math
            of_U = math.lts  # U stands on the smaller side
            return math.func(*(a.xreplace(own) if a == of_U else a for a in math.args))

        return (*(h._replace(math=at_a_node(h.math)) for h in LIMIT.hypotheses), _EVERY_NODE)

    @cached_property
    def times(self) -> list[Expr]:
        """The emptying time of each node, in one form for all that are equal."""
        forms: dict[Expr, Expr] = {}
        rows = list(zip(self.gamma_U, self.c, self.rho_U, strict=True))
        own = {row: emptying_time(*row) for row in rows}
        one = {row: forms.setdefault(sympy.cancel(time), time) for row, time in own.items()}
        return [one[row] for row in rows]

    def rising(self, nodes: Iterable[int]) -> list[Expr] | None:
        """The distinct emptying times of these nodes in order, unless symbols leave that open."""
        parts = {self.times[u]: (self.gamma_U[u], self.c[u] - self.rho_U[u]) for u in nodes}

        def compare(a: Expr, b: Expr) -> int:
            (gamma, delta), (other, speed) = parts[a], parts[b]
            gap = gamma - other if delta == speed else sympy.factor(gamma * speed - other * delta)
            if not (gap.is_positive or gap.is_negative):
                gap = sympy.cancel(a / b) - 1
            if not (gap.is_positive or gap.is_negative):
                raise LookupError
            return 1 if gap.is_positive else -1

        try:
            return sorted(parts, key=cmp_to_key(compare))
        except LookupError:
            return None


def _column(graph: InterferenceGraph, name: str, value: PerNode | None) -> tuple[Expr, ...]:
    if isinstance(value, str) and value == "each":
        own = tuple(_own_symbol(name, u) for u in graph.U)
        if len(set(own)) < len(own) or any(symbol.name in MODEL for symbol in own):
            raise ValueError(
                f"The names of the nodes of U do not give each its own symbol for {name}. Give a "
                "dict from the nodes to symbols of your own."
            )
        return own
    if is_array(value) and not is_per_node(value):
        raise ValueError(f"Give {name} as a dict from the nodes of U: dict(zip(graph.U, values)).")
    if not is_per_node(value):
        return (MODEL[name] if value is None else _checked(value, name),) * len(graph.U)
    entries = zip(graph.U, per_node(graph, name, value, MODEL[name]), strict=True)
    return tuple(_checked(own, f"{name} at the node {shown(u)}") for u, own in entries)


def _checked(value: object, what: str) -> Expr:
    exact = expression(value, what)
    if exact.is_positive is False:
        raise ValueError(f"{what} must be positive, not {exact}.")
    if moving := exact.free_symbols & _NOT_FIXED:
        raise ValueError(f"{what} must stay fixed as r grows, so it cannot hold {moving.pop()}.")
    return exact


def _own_symbol(name: str, node: Node) -> sympy.Symbol:
    kind = sympy.Symbol if re.fullmatch(r"[A-Za-z0-9]+", str(node)) else NodeSymbol
    return kind(f"{name.removesuffix('_U')}_{node}", positive=True)
