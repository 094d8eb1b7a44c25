"""``symbolic-transition analyze``."""

import json
from collections.abc import Iterable

import click

from .._base.aliases import BetaLike, Counting
from .._base.errors import TooLarge
from . import parameters
from .graph_input import Source, describe, graph_input
from .streams import say
from .table import table_option, with_table


@click.command("analyze", cls=parameters.ManyValues)
@graph_input
@parameters.beta_option
@parameters.set_option
@table_option
@click.option("--nodes", is_flag=True, help="Add a row for each node of V, with its mean wait.")
@parameters.counting_option
@parameters.budget_option
@click.option("--estimate", is_flag=True, help="Sample paths instead of computing exactly.")
@click.option("--samples", type=int, help="Paths for --estimate. [default: 1000]")
@click.option(
    "--error", metavar="SHARE", help="Estimate until the standard error is this share, as in 0.001."
)
@click.option("--seed", default=0, show_default=True, help="The seed for --estimate.")
@parameters.json_option
def command(
    source: Source,
    beta: BetaLike | None,
    assignments: tuple[str, ...],
    table: str | None,
    nodes: bool,
    counting: Counting,
    budget: float,
    estimate: bool,
    samples: int | None,
    error: str | None,
    seed: int,
    as_json: bool,
) -> None:
    """Give the mean transition time and its law in each regime.

    The formulas are leading terms as r grows. With numbers for beta and r, as in --beta 1/2 --set
    r=1000, a prediction for that r stands beside them.
    """
    from .._analysis.analysis import analyze
    from .._analysis.subject import wait_of
    from .._base.numbers import rational
    from .._report import summary, terminal
    from .._report.nodes import NodeRows
    from .._report.scenario import Scenario, number_for

    def show(lines: Iterable[str]) -> None:
        if not as_json:
            say("\n".join(lines))

    estimate = estimate or error is not None
    if samples is not None and error is not None:
        raise ValueError("Give either --samples or --error, not both.")
    if estimate and table:
        raise ValueError(
            "Unequal nodes have no estimate. For numbers on a large graph, give --beta and "
            "--set r=..., which adds a prediction."
        )
    share = None if error is None else float(rational(error, "--error"))
    beta, values = parameters.model_parameters(beta, assignments)
    analysis = analyze(source.read(), counting=counting, budget=budget)
    subject, at, values = with_table(analysis, table, source, beta, values)
    wait = wait_of(subject)
    wait.regimes(at)  # refuses a regime that this graph lacks, before any output
    data = summary.heading(analysis)
    if table:
        data["parameters"] = summary.by_node(wait, at)
    opening = dict.fromkeys([*describe(analysis.graph), *analysis.notes])
    show([*opening, "", *terminal.heading_lines(data)])

    refusal = sample = scenario = None
    try:
        data |= {} if estimate else summary.exact(wait, at, values, as_json)
    except TooLarge as past:
        if not (nodes or (number_for(wait, at) is not None and "r" in values)):
            raise
        refusal = None if nodes and not table else past  # a table of nodes goes on by sampling
    if "regimes" not in data and not refusal:
        sample = wait.estimate(samples, seed, share)
        data |= summary.estimated(wait, sample, beta, values)
    if not refusal:
        show(terminal.result_lines(data))

    def leading(at_r: Scenario) -> float | None:
        if sample:
            return sample.mean(at_r.beta, **at_r.rest).value
        return None if refusal else at_r.leading

    if "r" in values:
        data["prediction"], scenario = summary.at_r(wait, at, values, leading)
        show(terminal.prediction_lines(data["prediction"]))
    if nodes:
        each = (lambda node: node.estimate(samples, seed, share)) if estimate else None
        rows = NodeRows(wait, at, values, whole=as_json, scenario=scenario, sample=each)
        data["nodes"] = rows.rows()
        show(terminal.node_lines(data["nodes"], at is not None))
    if as_json:
        say(json.dumps({"clock_mean": None, "regimes": {}} | data if refusal else data, indent=2))
    if refusal:
        raise refusal
