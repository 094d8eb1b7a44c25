"""From a user's keywords to the network in floats, with the hypotheses on V."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import sympy

from .._base.aliases import Data, NumberLike, PerNode
from .._base.numbers import rational
from .._graph.interference import InterferenceGraph, Node
from .._graph.per_node import is_per_node, per_node
from .._graph.wording import shown
from .._model.activation import Activation, activation, as_activation
from .._model.parameters import PARAMETERS, check_drains, column
from .._model.regime import Beta, is_regime_name
from ..symbols import Q
from .network import Kind, Network, in_floats

_MOST_DIGITS = 290  # the rates of all nodes must add up within a float, as queues grow


def read_network(
    graph: InterferenceGraph,
    own: Mapping[str, Mapping[Node, sympy.Expr]] | None = None,
    target: int | None = None,
    /,
    *,
    beta: PerNode | Activation,
    r: NumberLike,
    any_V: bool = False,
    **values: Any,
) -> Network:
    """The network with these values, and the defaults for the rest.

    ``own`` holds the parameters of unequal nodes, whose symbols the keywords fill in. Raises
    ``ValueError`` for values outside the model, but with ``any_V`` not for those of V.
    """
    check_names(values)
    if own and graph.U:
        values |= _filled(graph, own, values)
    values = {name: value for name, value in values.items() if value is not None}
    values["beta"], r = beta, positive(r, "r")
    nodes = _nodes_of_U(graph, values, r)
    # Each kind, with the words that name one of its nodes in an error.
    U: dict[Kind, str] = {}
    named = bool(graph.U) and any(map(is_per_node, values.values()))
    for u, kind in enumerate(nodes):
        if kind not in U:
            U[kind] = f" at the node {shown(graph.U[u])}" if named else ""
            check_drains("rho_U", kind.rho, kind.c, U[kind])
    V, unmet = _nodes_of_V(U, values, r)
    if unmet and not any_V:
        needs, remedy = next(iter(unmet.items()))
        raise ValueError(
            f"The model needs {needs}. {remedy} To leave the model, simulate with until (--until)."
        )
    for kind, at in U.items():
        _check_range(kind, r, at or " in U")
    _check_range(V, r, " in V")
    place = {kind: i for i, kind in enumerate(U)}
    kind_of = tuple(place[kind] for kind in nodes[: len(graph.U)])
    return Network(graph, tuple(U), kind_of, V, r, target, tuple(unmet))


def check_names(names: Iterable[str]) -> None:
    """Raise ``ValueError`` for a name that is no parameter of the model."""
    known = [name for name in PARAMETERS if name not in ("beta", "r")]
    if unknown := [name for name in names if name not in known]:
        raise ValueError(f"There is no parameter {unknown[0]!r}. The names are {', '.join(known)}.")


def beta_or_activation(beta: Any, rate: Activation | NumberLike | None) -> Any:
    """Whichever of the keywords ``beta`` and ``activation`` was given."""
    if (beta is None) == (rate is None):
        raise ValueError(
            "Give exactly one of beta and activation, such as beta='1/2' or activation='log(1+Q)'."
        )
    return beta if rate is None else activation(rate)


def named_beta(beta: Any, degree: int | sympy.Expr) -> Any:
    """β, with the threshold for this degree in place of "critical"."""
    if not is_regime_name(beta):
        return beta
    if beta.strip().lower() != "critical":
        raise ValueError(f"A finite r needs a number for beta, such as '1/4', not {beta!r}.")
    return Beta.read(beta, degree).value


def positive(value: object, name: str) -> float:
    """A user's positive number, such as ``0.25`` or ``"1/4"``, as a float."""
    if type(value) is float and 1e-299 < value < 1e299:
        return value
    exact = rational(value, name)
    if exact <= 0:
        raise ValueError(f"{name} must be positive, not {value}.")
    if not 1e-300 < exact < 1e300:
        raise ValueError(f"{name} is beyond floating point. Give a value from 1e-300 to 1e300.")
    return exact.p / exact.q


def _value(values: Data, name: str) -> float:
    return positive(values.get(name, PARAMETERS[name].default), name)


def _nodes_of_U(graph: InterferenceGraph, values: Data, r: float) -> list[Kind]:
    """The kind of each node of U. An empty U gets one, since V is measured against it."""

    def each(name: str) -> tuple[float, ...]:
        if not is_per_node(values.get(name)):
            return (_value(values, name),) * max(1, len(graph.U))
        own = column(graph, name, values[name], positive, PARAMETERS[name].default)
        return own or (_value({}, name),)

    if rate := as_activation(values["beta"]):
        values = values | {"beta": 1}
    rows = list(
        zip(each("B"), each("beta"), each("gamma_U"), each("rho_U"), each("c"), strict=True)
    )
    mu = _value(values, "mu_U")
    kinds = {row: Kind(*row, mu) for row in dict.fromkeys(rows)}
    if rate:
        kinds = {row: _with_rate(kind, rate, "B", r) for row, kind in kinds.items()}
        if len({kind.function for kind in kinds.values()}) > 1:
            raise ValueError("All nodes of U share an activation function. Give one B for all.")
    return [kinds[row] for row in rows]


def _nodes_of_V(U: dict[Kind, str], values: Data, r: float) -> tuple[Kind, dict[str, str]]:
    """The kind of V, and each hypothesis that it fails, with a remedy. The defaults fail none."""
    own_speed = is_per_node(values.get("c"))
    c, rho = _value({} if own_speed else values, "c"), _value(values, "rho_V")
    if rho >= c and "rho_V" not in values:
        rho = c / 2

    last = max(U, key=lambda kind: kind.gamma / (kind.c - kind.rho))
    least = last.gamma * (c - rho) / (last.c - last.rho)
    usual = 2 * max(kind.gamma for kind in U)
    gamma = values.get("gamma_V", usual if least < usual * (1 - 1e-9) else 2 * least)

    eager = max(U, key=lambda kind: kind.beta)
    beta = values.get("beta_prime", eager.beta + 2)
    B, mu = _value(values, "B_prime"), _value(values, "mu_V")
    V = Kind(B, 0.0, positive(gamma, "gamma_V"), rho, c, mu)
    if isinstance(beta, str) and "Q" in beta:
        beta = activation(beta)
    if rate := as_activation(beta):
        V = _with_rate(V, rate, "B_prime", r)
    elif rational(beta, "beta_prime") != 0:
        V = replace(V, beta=positive(beta, "beta_prime"))

    unmet = {}
    if rho >= c:
        at = " in V, as c is given by node" if own_speed else ""
        needs = "rho_V < c, so that queues drain"
        unmet[needs] = f"Here rho_V = {rho:g} and c = {c:g}{at}. Lower rho_V or raise c."
    if V.gamma <= least:
        needs = f"gamma_U/(c - rho_U) < gamma_V/(c - rho_V){U[last]}, so that U empties first"
        unmet[needs] = f"Give a gamma_V above {least:g}, not {V.gamma:g}."
    if V.beta <= eager.beta + 1:
        needs = f"beta_prime > beta + 1{U[eager]}, so that V is the more aggressive side"
        unmet[needs] = f"Give a beta_prime above {eager.beta + 1:g}, not {V.beta:g}."
    return V, unmet


def _with_rate(kind: Kind, rate: Activation, factor: str, r: float) -> Kind:
    """The kind with this whole rate. Its B is the value of any symbol there named ``factor``."""
    own = {symbol.name for symbol in rate.expr.free_symbols - {Q}}
    if others := sorted(own - {factor}):
        raise ValueError(
            f"The activation function {rate} holds the symbol {others[0]}, and a number is needed. "
            f"Write one in its place, or call .subs({others[0]}=...) on the function."
        )
    if own:
        rate = rate.subs({factor: kind.B})
    elif kind.B != 1:
        raise ValueError(
            f"The activation function {rate} is the whole rate. Write the factor into it, and "
            f"leave out {factor}."
        )
    if power := rate.power:
        return replace(kind, B=positive(power[0].evalf(20), factor), beta=float(power[1]))
    kind = replace(kind, B=1.0, beta=float(rate.index))
    _check_range(kind, r, "")
    return replace(kind, function=in_floats(rate.expr, kind.gamma * r))


def _check_range(kind: Kind, r: float, at: str) -> None:
    digits = math.log10(kind.gamma) + math.log10(r)
    power = kind.beta * digits
    if max(map(abs, [digits, power, power + math.log10(kind.B)])) > _MOST_DIGITS:
        raise ValueError(
            f"The queues{at} start at about 1e{digits:.0f} and their activation rate at "
            f"1e{power + math.log10(kind.B):.0f}, which is beyond floating point. "
            "Take an r nearer to 1, or a smaller beta or beta_prime."
        )


def _filled(
    graph: InterferenceGraph, own: Mapping[str, Mapping[Node, sympy.Expr]], values: Data
) -> Data:
    """The parameters of unequal nodes as numbers, each one value for all if it can be.

    The model's symbols stand for their keywords, or their defaults. An entry that is any other
    symbol takes the keyword of its parameter. A keyword that would change nothing is refused.
    """
    given = {name: per_node(graph, name, values.get(name), None) for name in own}
    used: set[tuple[str, int]] = set()

    def keyword(name: str, u: int) -> sympy.Rational:
        used.add((name, u))
        value = given[name][u]
        return rational(PARAMETERS[name].default if value is None else value, name)

    def number(name: str, u: int, entry: sympy.Expr) -> sympy.Expr:
        others = sorted(s.name for s in entry.free_symbols if s.name not in own)
        if not others:
            exact = entry.xreplace({s: keyword(s.name, u) for s in entry.free_symbols})
            return exact if exact.is_Rational else exact.evalf(20)
        if entry.is_Symbol and given[name][u] is not None:
            return keyword(name, u)
        at = f"{name} at the node {shown(graph.U[u])} is"
        if entry.is_Symbol:
            raise ValueError(
                f"{at} the symbol {entry}, and a number is needed. Give {name}=..., as one value "
                "or a dict from nodes."
            )
        raise ValueError(
            f"{at} {entry}, and {others[0]} has no value. Build the network with a number in its "
            "place."
        )

    filled: Data = {}
    for name, entries in own.items():
        numbers = {node: number(name, u, entries[node]) for u, node in enumerate(graph.U)}
        filled[name] = numbers[graph.U[0]] if len(set(numbers.values())) == 1 else numbers
    for name in own:
        unused = [u for u, x in enumerate(given[name]) if x is not None and (name, u) not in used]
        if unused and (is_per_node(values[name]) or len(unused) == len(graph.U)):
            raise ValueError(
                f"The network has its own {name} at the node {shown(graph.U[unused[0]])}. Leave "
                "that value out, or build the network with the new one."
            )
    return filled
