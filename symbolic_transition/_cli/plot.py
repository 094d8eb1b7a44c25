"""``symbolic-transition plot``."""

import click

from .._base.aliases import Counting
from . import parameters
from .figure import saved_figure
from .graph_input import Source, describe, graph_input
from .many_values import ManyValues
from .streams import say


@click.command("plot", cls=ManyValues)
@graph_input
@click.option(
    "-o",
    "--output",
    required=True,
    metavar="OUT",
    help="A .png, .pdf or .svg file, or - for PNG on standard output.",
)
@click.option(
    "--kind",
    type=click.Choice(["all", "graph", "laws", "mean"]),
    default="all",
    help="One plot alone. By default all that are defined share a figure.",
)
@parameters.set_option
@parameters.counting_option
@parameters.budget_option
def command(
    source: Source,
    output: str,
    kind: str,
    assignments: tuple[str, ...],
    counting: Counting,
    budget: float,
) -> None:
    """Plot the graph with a path, the three laws, and the mean against beta.

    Unless --set says otherwise, B = gamma_U = c = 1, rho_U = c/2 and r = 1000.
    """
    from .._analysis.analysis import analyze
    from .._base.errors import TooLarge
    from .._report import plots

    beta, values = parameters.model_parameters(None, assignments)
    if beta is not None:
        raise ValueError("The plots cover every beta, so leave it out of --set.")
    with saved_figure(output, source.path) as figure:
        analysis = analyze(source.read(), counting=counting, budget=budget)
        say("\n".join(describe(analysis.graph)), aside=output == "-")
        try:
            plots.fill(figure, analysis, kind, values)
        except TooLarge:
            raise TooLarge(
                "The laws and the mean are past the budget. Use --kind graph, or raise --budget."
            ) from None
    if output != "-":
        say(f"Wrote {output}")
