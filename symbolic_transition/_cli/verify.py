"""``symbolic-transition verify``."""

import json

import click

from .._base.aliases import Counting
from . import parameters
from .graph_input import Source, describe, graph_input
from .streams import say


@click.command("verify", cls=parameters.ManyValues)
@graph_input
@parameters.counting_option
@click.option(
    "--budget",
    type=float,
    metavar="UNITS",
    help="The limit on each computation; a million is about a second. [default: 5e+06]",
)
@parameters.json_option
@click.pass_context
def command(
    ctx: click.Context, /, source: Source, counting: Counting, budget: float | None, as_json: bool
) -> None:
    """Check the paper's claims on a graph.

    Each check has held, has failed with a witness, or was not run, with the reason. The exit
    status is 1 if a check failed.
    """
    from .._checks.verification import DEFAULT_BUDGET, data, verify

    graph = source.read()
    result = verify(graph, counting=counting, budget=DEFAULT_BUDGET if budget is None else budget)
    if as_json:
        say(json.dumps(data(result), indent=2))
    else:
        remarks = result.analysis.notes[len(graph.notes) :]
        head = [*describe(graph), *remarks, f"d* = {result.analysis.d_star}", ""]
        say("\n".join([*head, str(result)]))
    ctx.exit(int(not result))
