"""``symbolic-transition ensemble``."""

import json
import tempfile
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import click

from .._base.aliases import BetaLike
from . import parameters
from .graph_input import Source, optional_graph_input
from .streams import saved_figure, say


@click.command("ensemble", cls=parameters.ManyValues)
@optional_graph_input
@click.option(
    "--family",
    type=click.Choice(["gnp", "fixed-degree", "geometric", "all"]),
    help="Make the graphs, in place of a FILE.",
)
@click.option("--m", type=int, help="The nodes in U.")
@click.option("--n", type=int, help="The nodes in V.")
@click.option("--p", multiple=True, metavar="P ...", help="For gnp: the chance of each edge.")
@click.option(
    "--d", multiple=True, type=int, metavar="D ...", help="For fixed-degree: each degree in V."
)
@click.option(
    "--radius", multiple=True, metavar="R ...", help="For geometric: the reach in the unit square."
)
@click.option("--clock/--no-clock", default=True, help="Whether to find E[S], which is costly.")
@parameters.beta_option_with("Also give the share of V that starves at this beta.")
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
@click.option("--plot", metavar="OUT.pdf", help="Draw a sweep, with its theory.")
@click.pass_context
def command(
    ctx: click.Context,
    /,
    source: Source,
    family: str | None,
    beta: BetaLike | None,
    checks: bool,
    scheduler: str | None,
    as_json: bool,
    plot: str | None,
    **options: Any,
) -> None:
    """Give the laws of d* and E[S] over many graphs.

    The graphs are those of FILE, or of a family, as in --family gnp --m 8 --n 8 --p 0.4. Several
    values, as in --p 0.2 0.3 0.4, make a sweep. After an interruption, the same command with the
    same -o goes on where it stopped. The exit status is 1 if --verify finds a failure.
    """
    from .._checks.verification import verify
    from .._ensemble import cluster, result, sweeps
    from .._ensemble.ensembles import ensemble
    from .._ensemble.members import family_at
    from .._random.results import starving

    if (source is None) == (family is None):
        raise click.UsageError(
            "Give either a FILE of graphs or a family, as in --family gnp --m 8 --n 8 --p 0.4."
        )
    options = {name: value for name, value in options.items() if value not in (None, ())}
    if scheduler and "workers" in options:
        raise click.UsageError("--scheduler uses the cluster's own workers. Leave out --workers.")
    lists = {name: options.pop(name) for name in ("p", "d", "radius") if name in options}
    options |= {name: values[0] for name, values in lists.items() if len(values) == 1}
    swept = [name for name in lists if name not in options]
    if len(swept) > 1 or (swept and family in (None, "all")) or (plot and not swept):
        raise click.UsageError("A sweep takes a random family and a list, as in --p 0.2 0.3.")
    if beta is not None:
        starving(beta)  # a bad value is refused before the work
    if checks:
        shared = {name: options[name] for name in ("counting", "budget")}
        options["claim"] = partial(verify, **shared, progress=False)
    piped = options.get("output") == "-"
    with ExitStack() as stack:
        figure = stack.enter_context(saved_figure(plot, options.get("output"))) if plot else None
        if scheduler:
            stack.enter_context(cluster.connected(scheduler))
        if piped:
            options["output"] = Path(stack.enter_context(tempfile.TemporaryDirectory()), "rows.csv")
        if family and swept:
            own = {name: options.pop(name) for name in ("m", "n", *lists) if name in options}
            found = sweeps.sweep(
                partial(family_at, family, own, swept[0]), lists[swept[0]], **options
            )
            results = list(found.values())
            data = {"values": [{"value": v} | result.data(found[v], beta) for v in found]}
            text = sweeps.tables(found, beta)
        else:
            results = [ensemble(family or source.read_all(), **options)]
            data, text = result.data(results[0], beta), result.text(results[0], beta)
        if piped:
            say(options["output"].read_bytes())
        say(json.dumps(data, indent=2) if as_json else text, aside=piped or plot == "-")
        if figure:
            from .._ensemble.plot import sweep as draw
            from .._report.plots.canvas import add_axes

            draw(found, beta=beta, ax=add_axes(figure)).set_xlabel(swept[0])
    ctx.exit(int(any(one.counterexample is not None for one in results)))
