"""The nodes of U: their B, γ, ρ and c, exact and checked, and the barrier and weight of a fork.

Node u switches on at rate B_u·Q^β_u, starts at Q = γ_u·r, and drains at the net speed δ_u. Write
b_u = B_u·γ_u^β_u. A fork completes when its last active node switches off, at rate w·r^−h.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property, cmp_to_key
from itertools import pairwise
from typing import Any

import sympy
from sympy import Expr

from .._base.aliases import PerNode
from .._base.numbers import MODEL, exact_beta, expression
from .._formula.setting import Condition, Hypothesis, Setting
from .._formula.typeset import escape
from .._graph.interference import InterferenceGraph, Node
from .._graph.per_node import per_node
from .._graph.wording import shown
from .hypotheses import BARRIER, EVERY_NODE, at_each_node
from .parameters import NOT_FIXED, PARAMETERS, check_drains, column

#: The parameters of a model. β is given with each question, since it decides the regime.
NAMES = tuple(name for name, declared in PARAMETERS.items() if declared.by_node and name != "beta")


class NodeSymbol(sympy.Symbol):
    """A node's own parameter, whose name holds text that sympy would let pass for LaTeX."""

    def _latex(self, printer: object) -> str:
        letter, _, node = self.name.partition("_")
        command = "\\" if len(letter) > 1 else ""
        return f"{command}{letter}_{{{escape.subscript(node)}}}"


class Model:
    """B, γ, ρ and c, in ``columns`` with a value for every node of U.

    The paper's model has no columns: all its nodes have the symbols of ``st.symbols``.
    """

    def __init__(self, columns: Mapping[str, tuple[Expr, ...]]) -> None:
        self.columns = dict(columns)

    @staticmethod
    def read(graph: InterferenceGraph, given: Mapping[str, PerNode | None]) -> Model:
        """From one value, a dict or ``"each"`` for each parameter."""
        model = Model({name: _column(graph, name, given.get(name)) for name in NAMES})
        for u, rho, c in zip(graph.U, model.columns["rho_U"], model.columns["c"], strict=True):
            check_drains("rho_U", rho, c, f" at the node {shown(u)}")
        names = sorted(symbol.name for symbol in model.symbols)
        for name, following in pairwise(names):
            if name == following:
                raise ValueError(
                    f"Two different symbols are called {name}. Use one of them for both."
                )
        return model

    @property
    def equal(self) -> bool:
        """Whether this is the paper's model."""
        return not self.columns

    @cached_property
    def differing(self) -> tuple[str, ...]:
        """The names of the parameters that differ between nodes."""
        return tuple(name for name, values in self.columns.items() if len(set(values)) > 1)

    @cached_property
    def symbols(self) -> frozenset[sympy.Symbol]:
        """All the symbols in the columns."""
        values = {value for values in self.columns.values() for value in values}
        return frozenset(symbol for value in values for symbol in value.free_symbols)

    @cached_property
    def setting(self) -> Setting:
        """The model's conditions on those symbols, and the values that all nodes share."""
        if self.equal:
            return Setting()
        draining = "The model needs rho < c at every node, so that queues drain, but {}."
        pairs = dict.fromkeys(zip(self.columns["rho_U"], self.columns["c"], strict=True))
        conditions, shared = [Condition(rho < c, draining) for rho, c in pairs], {}
        for name, values in self.columns.items():
            complaint = f"{name} must be positive at every node, but {{}}."
            conditions += [Condition(value > 0, complaint) for value in dict.fromkeys(values)]
            if len(set(values)) == 1 and values[0].is_number and MODEL[name] not in self.symbols:
                shared[MODEL[name]] = values[0]
        open_ones = tuple(c for c in conditions if c.holds is not sympy.true)
        return Setting(open_ones, values=shared, symbols=self.symbols)

    def stated(self, hypotheses: Iterable[Hypothesis], own_beta: bool) -> tuple[Hypothesis, ...]:
        """Hypotheses, with a subscript u on each parameter of U that differs between nodes."""
        if self.equal:
            return tuple(hypotheses)
        names = (*self.differing, "beta") if own_beta else self.differing
        own = {MODEL[name]: _own_symbol(name, "u") for name in names}
        return (*(at_each_node(hypothesis, own) for hypothesis in hypotheses), EVERY_NODE, BARRIER)

    @cached_property
    def times(self) -> list[Expr]:
        """s_u = γ_u/δ_u at each node, in one form for all that are equal.

        The queue of u runs empty at the time s_u·r. From then on β_u counts as 0.
        """
        forms: dict[Expr, Expr] = {}
        own = {(gamma, delta): gamma / delta for gamma, delta in self._queues}
        one = {queue: forms.setdefault(sympy.cancel(time), time) for queue, time in own.items()}
        return [one[queue] for queue in self._queues]

    @cached_property
    def _queues(self) -> list[tuple[Expr, Expr]]:
        """γ_u and δ_u."""
        rows = zip(self.columns["gamma_U"], self.columns["c"], self.columns["rho_U"], strict=True)
        return [(gamma, c - rho) for gamma, c, rho in rows]

    @cached_property
    def order(self) -> list[Expr] | None:
        """All distinct emptying times in order, unless symbols leave that open."""
        return self.rising(range(len(self.times)))

    def rising(self, nodes: Iterable[int]) -> list[Expr] | None:
        """The distinct emptying times of these nodes in order, unless symbols leave that open."""
        queues = {self.times[u]: self._queues[u] for u in nodes}

        def compare(a: Expr, b: Expr) -> int:
            (gamma, delta), (other, speed) = queues[a], queues[b]
            gap = gamma - other if delta == speed else sympy.factor(gamma * speed - other * delta)
            if not (gap.is_positive or gap.is_negative):
                gap = sympy.cancel(a / b) - 1
            if not (gap.is_positive or gap.is_negative):
                raise LookupError
            return 1 if gap.is_positive else -1

        try:
            return sorted(queues, key=cmp_to_key(compare))
        except LookupError:
            return None


#: The paper's model.
EQUAL = Model({})


def barrier(betas: Sequence[Fraction]) -> Fraction:
    """h = Σ β_u − max β_u over a fork, which takes the place of β(d − 1)."""
    return sum(betas, Fraction()) - max(betas, default=0)


def weight(b: Sequence[Expr], betas: Sequence[Expr]) -> Expr:
    """w = Σ b_u/∏ b over a fork, where the sum has only the nodes with the largest β_u."""
    top = max(betas) if betas[0].is_number else betas[0]
    eager = (u for u, beta in enumerate(betas) if beta == top)
    return sympy.Add(*(1 / sympy.Mul(*b[:u], *b[u + 1 :]) for u in eager))


def exponents(graph: InterferenceGraph, beta: Any, d_star: int) -> tuple[Expr, ...]:
    """β at each node of U, from a dict."""
    found: list[Expr] = []
    for u, own in zip(graph.U, per_node(graph, "beta", beta, None), strict=True):
        if own is None or getattr(own, "free_symbols", None):
            raise ValueError(
                f"beta needs a number for the node {shown(u)}: the exponents decide which forks "
                "race. Only a beta that all nodes share can stay a symbol, by naming its regime."
            )
        try:
            found.append(exact_beta(own, d_star))
        except ValueError as error:
            raise ValueError(f"At the node {shown(u)}: {error}") from None
    return tuple(found)


def _column(graph: InterferenceGraph, name: str, value: PerNode | None) -> tuple[Expr, ...]:
    if not (isinstance(value, str) and value == "each"):
        return column(graph, name, value, _exact, MODEL[name])
    own = tuple(_own_symbol(name, u) for u in graph.U)
    if len(set(own)) < len(own) or any(symbol.name in MODEL for symbol in own):
        raise ValueError(
            f"The names of the nodes of U do not give each its own symbol for {name}. Give a "
            "dict from the nodes to symbols of your own."
        )
    return own


def _exact(value: object, what: str) -> Expr:
    exact = expression(value, what)
    if exact.is_positive is False:
        raise ValueError(f"{what} must be positive, not {exact}.")
    if moving := exact.free_symbols & NOT_FIXED:
        raise ValueError(f"{what} must stay fixed as r grows, so it cannot hold {moving.pop()}.")
    return exact


def _own_symbol(name: str, node: Node) -> sympy.Symbol:
    kind = sympy.Symbol if re.fullmatch(r"[A-Za-z0-9]+", str(node)) else NodeSymbol
    return kind(f"{name.removesuffix('_U')}_{node}", positive=True)
