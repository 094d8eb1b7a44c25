"""What a plot is of: a wait and its values, and how a title states them."""

from collections.abc import Mapping
from dataclasses import replace

import sympy

from ..._analysis.analysis import analyze
from ..._analysis.subject import Subject, wait_of
from ..._analysis.wait import AnyBeta, Wait
from ..._base.aliases import Data, NumberLike
from ..._base.errors import NoFormula
from ..._base.numbers import rational
from ..._graph.per_node import is_per_node
from ..._model.activation import as_activation
from ..._model.model import Model
from ..._readers.convert import GraphLike
from ..scenario import Scenario, constants_of, number_for

SYMBOLS = {"B": "B", "c": "c", "rho_U": r"\rho_U", "gamma_U": r"\gamma_U", "r": "r"}


def wait_for(source: Subject | GraphLike, beta: AnyBeta | None = None) -> Wait:
    """The wait of a subject or of a graph. A β for each node makes the nodes unequal."""
    wait = wait_of(source if isinstance(source, Subject) else analyze(source))
    if is_per_node(beta) and wait.model.equal and wait.target.order is None:
        return replace(wait, model=Model.read(wait.engine.graph, {}))
    return wait


def scenario_for(wait: Wait, beta: AnyBeta | None, values: Mapping[str, NumberLike]) -> Scenario:
    """The values that a plot uses. By default r = 1000, and ρ_U is half of a given c."""
    own = {symbol.name for symbol in wait.symbols}
    known = dict.fromkeys([*SYMBOLS, *sorted(own | constants_of(beta))])
    if unknown := [name for name in values if name not in known]:
        raise ValueError(f"This plot takes values for {', '.join(known)}, not for {unknown[0]}.")
    if missing := sorted(known.keys() - SYMBOLS.keys() - values.keys()):
        raise NoFormula(f"A plot needs a number for {', '.join(missing)}, as in {missing[0]}=5.")
    usual: Data = {"r": 1000}
    if wait.model.equal or ({"c", "rho_U"} <= own and "c" in values):
        usual |= {"c": (c := rational(values.get("c", 1), "c")), "rho_U": c / 2}
    if not wait.model.equal and (idle := sorted((SYMBOLS.keys() - own - {"r"}) & values.keys())):
        raise ValueError(f"Each node has its own {idle[0]}. Leave that value out.")
    return Scenario(wait, beta, usual | dict(values))


def at_one_beta(wait: Wait, beta: AnyBeta, values: Mapping[str, NumberLike]) -> Scenario:
    """A scenario for a plot that the name of a regime does not determine."""
    if (number := number_for(wait, beta)) is None:
        raise ValueError(f"This plot needs a number for beta, such as 1/2, not {beta!r}.")
    return scenario_for(wait, number, values)


def caption(values: Mapping[str, sympy.Rational], *without: str) -> str:
    """The values, but for those named. A symbol with a long name of the user's is left out."""
    shown = [name for name in values if name not in without and (name in SYMBOLS or len(name) == 1)]
    return ", ".join(f"${SYMBOLS.get(name, name)}$ = {_short(values[name])}" for name in shown)


def rate_label(beta: AnyBeta) -> str:
    """β or the activation function, whose constants have numbers."""
    if rate := as_activation(beta):
        tex = sympy.latex(rate.expr, fold_short_frac=True, fold_frac_powers=True)
        return "$g(Q) = {}$".format(tex.replace("operatorname", "mathrm"))  # which needs amsmath
    if is_per_node(beta):
        return r"a $\beta$ for each node"
    return rf"$\beta$ = {_short(rational(beta, 'beta'))}"


def _short(value: sympy.Rational) -> str:
    digits, _, power = f"{float(value):.4g}".partition("e")
    times = "" if digits == "1" else rf"{digits} \times "
    return f"${times}10^{{{int(power)}}}$" if power else digits
