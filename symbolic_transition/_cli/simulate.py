"""``symbolic-transition simulate``."""

import json
from contextlib import nullcontext
from typing import Any

import click

from .._base.aliases import Data
from . import parameters
from .graph_input import Source, describe, graph_input
from .streams import saved_figure, say
from .table import columns, table_option

_NO_BETA = "Give the activation rate, as in --beta 1/2 or --activation 'log(1+Q)'."


@click.command("simulate", cls=parameters.ManyValues)
@graph_input
@parameters.beta_option_with("A number such as 1/3, or 'critical'. Required, unless TABLE has it.")
@click.option(
    "--r",
    "scales",
    multiple=True,
    metavar="R ...",
    help="The values of r. [default: up to four powers of ten that take some seconds]",
)
@parameters.set_option
@table_option
@click.option("--runs", default=2000, show_default=True, help="Runs at each r.")
@click.option("--seed", default=0, show_default=True, help="The seed of the smallest r.")
@click.option("--until", metavar="TIME", help="Cut runs at this time. V may then leave the model.")
@click.option("--workers", type=int, help="Threads. They do not change the result. [default: all]")
@click.option("--max-events", metavar="N", help="The limit on events at one r. [default: 1e10]")
@parameters.counting_option
@parameters.budget_option
@click.option("--plot", metavar="OUT.png", help="Also draw simulation over theory against r.")
@parameters.json_option
@click.pass_context
def command(
    ctx: click.Context,
    /,
    source: Source,
    beta: Any,
    scales: tuple[str, ...],
    assignments: tuple[str, ...],
    table: str | None,
    plot: str | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Simulate the network, and set it beside the theory over growing r.

    --set takes B, c, gamma_U, rho_U, mu_U, B_prime, beta_prime, gamma_V, rho_V and mu_V. A
    beta_prime that holds Q is the whole rate in V. The exit status is 1 if simulation and theory
    disagree.
    """
    from .._checks import convergence
    from .._checks.comparison import compare
    from .._model.activation import Activation
    from .._model.parameters import PARAMETERS
    from .._network.reading import check_names
    from .._report.plots.canvas import add_axes
    from .._report.scenario import with_constants

    if isinstance(beta, str):
        assignments += (f"beta={beta}",)
    values: Data = parameters.split_assignments(assignments)
    if isinstance(beta, Activation) and "beta" in values:
        raise ValueError("Give either beta or --activation, not both.")
    rule, values = with_constants(values.pop("beta", beta), values)
    if rule is None and table is None:
        raise click.UsageError(_NO_BETA)
    scales += (values.pop("r"),) if "r" in values else ()
    check_names(values)
    options = {name: value for name, value in options.items() if value is not None}
    options |= values | {"beta": rule}
    if plot == "-":
        raise ValueError("Standard output is for the table. Name a file for --plot.")
    graph = source.read()
    if table:
        defaults = {name: own.default for name, own in PARAMETERS.items() if own.default}
        options |= columns(table, source, graph, defaults | options)
    if options["beta"] is None:
        raise click.UsageError(_NO_BETA)
    with saved_figure(plot, source.path, table) if plot else nullcontext() as figure:
        if not as_json:
            say("\n".join([*describe(graph), ""]))
        result = compare(graph, r=scales or None, **options)
        say(json.dumps(convergence.data(result), indent=2) if as_json else str(result))
        if figure:
            result.plot(add_axes(figure))
    ctx.exit(int(result.verdict == "disagrees"))
