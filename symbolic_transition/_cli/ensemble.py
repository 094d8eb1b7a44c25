"""``symbolic-transition ensemble``."""

import json
import tempfile
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import click

from . import parameters
from .graph_input import Source, optional_graph_input
from .streams import say


@click.command("ensemble", cls=parameters.ManyValues)
@optional_graph_input
@click.option(
    "--family",
    type=click.Choice(["gnp", "fixed-degree", "geometric", "all"]),
    help="Make the graphs, in place of a FILE.",
)
@click.option("--m", type=int, help="The nodes in U.")
@click.option("--n", type=int, help="The nodes in V.")
@click.option("--p", metavar="P", help="For gnp: the chance of each edge.")
@click.option("--d", type=int, help="For fixed-degree: the degree of each node of V.")
@click.option("--radius", metavar="R", help="For geometric: the reach in the unit square.")
@click.option("--count", type=int, help="The number of random graphs. [default: 1000]")
@click.option("--seed", type=int, help="The seed of the random graphs. [default: 0]")
@click.option("--verify", "checks", is_flag=True, help="Also check the paper's claims on each.")
@click.option(
    "-o",
    "--output",
    metavar="OUT.csv",
    help="Save a row for each graph, and resume from it. With -, print the rows at the end.",
)
@parameters.counting_option
@parameters.budget_option
@click.option(
    "--workers", type=int, help="Processes. They do not change the result. [default: all]"
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address.")
@parameters.json_option
@click.pass_context
def command(
    ctx: click.Context,
    /,
    source: Source,
    family: str | None,
    checks: bool,
    scheduler: str | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Give the laws of d* and E[S] over many graphs.

    The graphs are those of FILE, or of a family, as in --family gnp --m 8 --n 8 --p 0.4. After an
    interruption, the same command with the same -o goes on where it stopped. The exit status is 1
    if --verify finds a failure.
    """
    from .._checks.verification import verify
    from .._ensemble import cluster
    from .._ensemble.ensembles import ensemble
    from .._ensemble.result import data

    if (source is None) == (family is None):
        raise click.UsageError(
            "Give either a FILE of graphs or a family, as in --family gnp --m 8 --n 8 --p 0.4."
        )
    options = {name: value for name, value in options.items() if value is not None}
    if scheduler and "workers" in options:
        raise click.UsageError("--scheduler uses the cluster's own workers. Leave out --workers.")
    if checks:
        shared = {name: options[name] for name in ("counting", "budget")}
        options["claim"] = partial(verify, **shared, progress=False)
    piped = options.get("output") == "-"
    with ExitStack() as stack:
        if scheduler:
            stack.enter_context(cluster.connected(scheduler))
        if piped:
            options["output"] = Path(stack.enter_context(tempfile.TemporaryDirectory()), "rows.csv")
        result = ensemble(family or source.read_all(), **options)
        if piped:
            say(options["output"].read_bytes())
    summary = json.dumps(data(result), indent=2) if as_json else str(result)
    say(summary, aside=piped)
    ctx.exit(int(result.counterexample is not None))
