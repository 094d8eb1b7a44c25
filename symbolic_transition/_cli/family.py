"""``symbolic-transition family``."""

from __future__ import annotations

import inspect
import json

import click

from .._base.aliases import BetaLike
from . import parameters
from .streams import say

_NAMES = (
    "regular complete line ring sunflower subsets hypercube torus cyclic_ladder ladder odd_grid "
    "disjoint_forks star stages even_grid"
)


@click.command(
    "family", cls=parameters.ManyValues, epilog=f"The families: {_NAMES.replace(' ', ', ')}."
)
@click.argument("name")
@click.argument("sizes", nargs=-1, metavar="[SIZE ...]")
@parameters.beta_option
@parameters.set_option
@click.option("--latex", is_flag=True, help="Print a proposition in LaTeX.")
@click.option("--width", default=360.0, show_default=True, help="The text width for --latex.")
@parameters.json_option
def command(
    name: str,
    sizes: tuple[str, ...],
    beta: BetaLike | None,
    assignments: tuple[str, ...],
    latex: bool,
    width: float,
    as_json: bool,
) -> None:
    """Give the formulas of a whole family, in its sizes.

    Each SIZE is a whole number or a letter, as in `family ring n d` or `family ring n 3`. A size
    that is left out is a letter, and a degree 2. --set takes sizes too, as in --set d=3.
    """
    from .. import families
    from .._report import summary, terminal

    key = name.lower().replace("-", "_")
    if key not in _NAMES.split():
        raise ValueError(f"There is no family {name!r}. Choose from {_NAMES.replace(' ', ', ')}.")
    if latex and as_json:
        raise click.UsageError("Give either --latex or --json.")
    make = getattr(families, key)
    arguments = inspect.signature(make).parameters
    if len(sizes) > len(arguments):
        raise ValueError(f"The family {key} has only these sizes: {', '.join(arguments)}.")
    given = parameters.split_assignments(assignments)
    words = dict(zip(arguments, sizes, strict=False))
    for a, parameter in arguments.items():
        if a not in words:
            letter = a if len(a) == 1 else "n"
            usual = letter if parameter.default is parameter.empty else str(parameter.default)
            words[a] = usual if a in sizes else given.pop(a, usual)
    letters = {word: given.pop(word) for word in set(words.values()) if word in given}
    if twice := next((a for a in arguments if given.pop(a, words[a]) != words[a]), None):
        raise ValueError(f"--set gives {twice} a second value. Keep one.")
    family = make(**{a: _size(a, letters.get(word, word)) for a, word in words.items()})
    beta, values = parameters.model_parameters(beta, [f"{k}={v}" for k, v in given.items()])
    if latex:
        from .._report.tex.manuscript import proposition

        say(proposition(family, width, beta=beta, values=values))
        return
    data = summary.of_family(family, beta, values, as_json)
    if not as_json:
        say("\n".join(terminal.family_lines(data)))
    if "r" in values:
        data["prediction"] = summary.member_at_r(family, beta, values)
        if not as_json:
            say("\n".join(terminal.prediction_lines(data["prediction"])))
    if as_json:
        say(json.dumps(data, indent=2))


def _size(name: str, word: str) -> object:
    import sympy

    if word.isascii() and word.isdecimal() and len(word) < 19:
        return int(word)
    if word.isascii() and word.isalpha() and len(word) == 1:
        return sympy.Symbol(word, positive=True, integer=True)
    raise ValueError(f"{name} must be a whole number or one letter, not {word!r}.")
