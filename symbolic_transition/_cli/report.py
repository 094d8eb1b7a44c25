"""``symbolic-transition report``."""

from pathlib import Path

import click

from .._base.aliases import BetaLike, Counting
from . import parameters
from .graph_input import Source, describe, graph_input
from .streams import say, written
from .table import table_option, with_table


@click.command("report", cls=parameters.ManyValues)
@graph_input
@click.option(
    "-o",
    "--output",
    required=True,
    metavar="OUT.tex",
    help="The file to write, or - for standard output.",
)
@click.option("--body", is_flag=True, help="Write no preamble, for \\input.")
@click.option("--width", default=360.0, show_default=True, help="The text width in points.")
@parameters.beta_option
@parameters.set_option
@table_option
@parameters.counting_option
@parameters.budget_option
def command(
    source: Source,
    output: str,
    body: bool,
    width: float,
    beta: BetaLike | None,
    assignments: tuple[str, ...],
    table: str | None,
    counting: Counting,
    budget: float,
) -> None:
    """Write a LaTeX report: the model, the results, their derivation and the nodes."""
    from .._analysis.analysis import analyze
    from .._report.tex.report import report

    beta, values = parameters.model_parameters(beta, assignments)
    with written(output, source.path, table) as scratch:
        analysis = analyze(source.read(), counting=counting, budget=budget)
        subject, at, values = with_table(analysis, table, source, beta, values)
        say("\n".join(describe(analysis.graph)), aside=output == "-")
        origin = " ".join([Path(source.name).name, *source.options])
        text = report(subject, width, beta=at, values=values, body=body, source=origin)
        scratch.write_text(text, encoding="ascii")
    if output != "-":
        say(f"Wrote {output}")
