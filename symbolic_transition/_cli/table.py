"""``--parameters TABLE``: the nodes of U with values of their own."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import click

from .._base.aliases import BetaLike, Data, PerNode
from .._graph.interference import InterferenceGraph
from .._graph.wording import shown
from .._readers.options import Limits
from .graph_input import Source
from .parameters import Decorator
from .streams import say

if TYPE_CHECKING:
    from .._analysis.analysis import Analysis
    from .._analysis.unequal import Unequal

table_option: Decorator = click.option(
    "--parameters",
    "table",
    metavar="TABLE",
    help="A table with a column 'node' for nodes of U, and any of B, gamma_U, rho_U, c and beta. "
    "--set and --beta hold where it has no value.",
)


def columns(table: str, source: Source, graph: InterferenceGraph, common: Data) -> Data:
    """Each column of the table as a dict over U, with the common value in the empty cells."""
    from .._base.numbers import rational
    from .._model.activation import as_activation
    from .._model.model import NAMES
    from .._model.regime import is_regime_name
    from .._readers.parameters import read_parameters

    if table == source.path == "-":
        raise ValueError("Standard input can hold the graph or the table, but not both.")
    numbers = {name: rational(common[name], name) for name in NAMES if name in common}
    limits, note = Limits(**source.limits), partial(say, aside=True)
    found: Data = read_parameters(table, graph, common=numbers, limits=limits, note=note)
    beta = common.get("beta")
    if as_activation(beta) and (clash := found.keys() & {"B", "beta"}):
        raise ValueError(f"--activation is the whole rate, so the table cannot give {min(clash)}.")
    lacking = [u for u in graph.U if "beta" in found and u not in found["beta"]]
    if lacking and (beta is None or is_regime_name(beta)):
        raise ValueError(
            f"The table has no beta for the node {shown(lacking[0])}. Add one, or give a number "
            "for all such nodes, as in --beta 1/2."
        )
    return {
        name: dict.fromkeys(graph.U if common.get(name) else (), common.get(name)) | column
        for name, column in found.items()
    }


def with_table(
    analysis: Analysis, table: str | None, source: Source, beta: BetaLike | None, values: Data
) -> tuple[Analysis | Unequal, BetaLike | PerNode | None, Data]:
    """The subject of a command, its β, and the values that are not yet part of it."""
    from .._model.model import NAMES

    if table is None:
        return analysis, beta, values
    if analysis.counting != "forks":
        raise ValueError("With --parameters twins count once. Leave out --counting nodes.")
    given: Data = values | {"beta": beta}
    given |= columns(table, source, analysis.graph, given)
    network = analysis.unequal(**{name: given.get(name) for name in NAMES})
    return network, given["beta"], {k: v for k, v in values.items() if k not in NAMES}
