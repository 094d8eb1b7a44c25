"""``symbolic-transition paths``."""

import json
from collections.abc import Iterator
from itertools import islice, starmap

import click

from .._base.aliases import BetaLike, Counting, Data
from .._base.output import printable
from . import parameters
from .graph_input import Source, describe, graph_input
from .streams import say


@click.command("paths", cls=parameters.ManyValues)
@graph_input
@parameters.beta_option_with("Cut each path at its first supercritical step.")
@click.option(
    "--first", type=click.IntRange(0), default=20, show_default=True, help="The most to list."
)
@click.option("--signatures", is_flag=True, help="Group the paths by their (d_k, n_k).")
@parameters.counting_option
@parameters.budget_option
@parameters.json_option
def command(
    source: Source,
    beta: BetaLike | None,
    first: int,
    signatures: bool,
    counting: Counting,
    budget: float,
    as_json: bool,
) -> None:
    """List the admissible paths with their exact probabilities."""
    from .._analysis.analysis import analyze
    from .._analysis.subject import wait_of
    from .._base.errors import TooLarge
    from .._base.numbers import digits
    from .._report import summary, terminal

    if signatures and beta is not None:
        raise ValueError("Signatures are those of whole paths: drop --signatures to cut them.")
    analysis = analyze(source.read(), counting=counting, budget=budget)
    data = summary.heading(analysis)
    found: Iterator[Data]
    if signatures:
        key, found = "signatures", starmap(summary.signature_data, analysis.signatures().items())
    else:
        key, found = "paths", map(summary.path_data, analysis.paths(cut_at=beta))
    rows = list(islice(found, first + 1))
    data |= {key: rows[:first], "complete": len(rows) <= first}
    if not as_json:
        opening = dict.fromkeys([*describe(analysis.graph), *analysis.notes])
        say("\n".join([*opening, "", *terminal.heading_lines(data), "", *_lines(data[key])]))
        if not data["complete"]:
            say(f"\nThere are more {key}: raise --first to see them.")
    try:
        brief = wait_of(analysis).briefly().engine.budget
        data["count"] = digits(analyze(analysis, counting=counting, budget=brief).count_paths())
    except TooLarge:
        data["count"] = None
    if as_json:
        say(json.dumps(data, indent=2))
    else:
        count = data["count"] or "too many to count quickly (try --budget 1e8)"
        say(f"\nWhole admissible paths: {count}")


def _lines(rows: list[Data]) -> Iterator[str]:
    for row in rows:
        steps = " ".join(f"({d},{n})" for d, n in zip(row["degrees"], row["choices"], strict=True))
        yield f"probability {row['probability']}"
        if "order" in row:
            order = [printable(name) for name in row["order"]]
            if row["remaining"]:
                order.append(f"then any of the {len(row['remaining'])} supercritical nodes")
            yield f"  order:      {', '.join(order)}"
        if steps:
            yield f"  (d_k, n_k): {steps}"
