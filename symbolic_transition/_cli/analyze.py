"""``symbolic-transition analyze``."""

import json
import math

import click

from .._base.aliases import Counting
from . import parameters
from .graph_input import Source, describe, graph_input
from .many_values import ManyValues
from .streams import say

_MOST_TERMS = 40  # in a formula on the terminal


@click.command("analyze", cls=ManyValues)
@graph_input
@parameters.beta_option
@parameters.set_option
@parameters.counting_option
@parameters.budget_option
@click.option("--estimate", is_flag=True, help="Sample paths instead of computing exactly.")
@click.option("--samples", default=1000, show_default=True, help="Paths for --estimate.")
@click.option("--seed", default=0, show_default=True, help="The seed for --estimate.")
@parameters.json_option
def command(
    source: Source,
    beta: str | None,
    assignments: tuple[str, ...],
    counting: Counting,
    budget: float,
    estimate: bool,
    samples: int,
    seed: int,
    as_json: bool,
) -> None:
    """Give the mean transition time and its law in each regime."""
    from .._analysis.analysis import analyze
    from .._report import summary

    beta, values = parameters.model_parameters(beta, assignments)
    analysis = analyze(source.read(), counting=counting, budget=budget)
    summary.betas(analysis, beta)  # refuses a regime that this graph lacks, before any output
    data = summary.heading(analysis)
    if not as_json:
        remarks = analysis.notes[len(analysis.graph.notes) :]
        say("\n".join([*describe(analysis.graph), *remarks, "", *summary.heading_lines(data)]))
    if estimate:
        data |= summary.estimated(analysis, analysis.estimate(samples, seed), beta, values)
    else:
        data |= summary.exact(analysis, beta, values, math.inf if as_json else _MOST_TERMS)
    say(json.dumps(data, indent=2) if as_json else "\n".join(summary.result_lines(data)))
