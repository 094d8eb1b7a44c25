"""``symbolic-transition plot``."""

import click

from .._base.aliases import BetaLike, Counting
from . import parameters
from .graph_input import Source, describe, graph_input
from .streams import saved_figure, say
from .table import table_option, with_table

_AT_ONE_BETA = ("waits", "times")
_POINTS_PER_INCH = 72.27


@click.command("plot", cls=parameters.ManyValues)
@graph_input
@click.option(
    "-o",
    "--output",
    required=True,
    metavar="OUT",
    help="A .png, .pdf, .svg or .pgf file, or - for PNG on standard output.",
)
@click.option(
    "--kind",
    type=click.Choice(["all", "graph", "laws", "mean", *_AT_ONE_BETA]),
    default="all",
    help="One plot alone. By default all that are defined share a figure.",
)
@parameters.beta_option_with("A number such as 1/2, for the plots at one beta.")
@parameters.set_option
@table_option
@click.option(
    "--width", type=float, default=246.0, show_default=True, help="The figure's width in points."
)
@parameters.counting_option
@parameters.budget_option
def command(
    source: Source,
    output: str,
    kind: str,
    beta: BetaLike | None,
    assignments: tuple[str, ...],
    table: str | None,
    width: float,
    counting: Counting,
    budget: float,
) -> None:
    """Plot the graph with a path, the mean against beta, and the three laws.

    With --beta or --activation, plot the predicted wait of each node, and predicted times under
    the limit law; --kind mean is then against r. Unless --set says otherwise,
    B = gamma_U = c = 1, rho_U = c/2 and r = 1000.
    """
    from .._analysis.analysis import analyze
    from .._base.errors import TooLarge
    from .._report.plots.sheet import fill

    beta, values = parameters.model_parameters(beta, assignments)
    if beta is not None and kind == "graph":
        raise ValueError("The graph is the same for every beta. Leave it out, or use --kind waits.")
    if not 200 <= width <= 2000:
        raise ValueError(f"--width takes 200 to 2000 points, not {width:g}.")
    if "c" in values:
        values.setdefault("rho_U", values["c"] / 2)
    with saved_figure(output, source.path, table) as figure:
        analysis = analyze(source.read(), counting=counting, budget=budget)
        subject, at, values = with_table(analysis, table, source, beta, values)
        if at is None and (kind in _AT_ONE_BETA or (table and kind == "all")):
            raise ValueError("This plot needs a number for beta, as in --beta 1/2.")
        say("\n".join(describe(analysis.graph)), aside=output == "-")
        try:
            notes = fill(figure, width / _POINTS_PER_INCH, subject, kind, at, values)
        except TooLarge:
            raise TooLarge(
                "The laws and the mean are past the budget. Use --kind graph or --kind waits, or "
                "raise --budget."
            ) from None
    for note in notes:
        say(note, aside=output == "-")
    if output != "-":
        say(f"Wrote {output}")
