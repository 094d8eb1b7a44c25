"""The options that several commands share: parameters of the model, and those of `analyze`."""

import functools
import re
from collections.abc import Callable, Iterable
from typing import Any

import click

from .._base.aliases import BetaLike, Data
from .._base.budget import DEFAULT_BUDGET

Decorator = Callable[[Any], Any]

_FLAG = re.compile(r"-(?![\d.])")  # a negative number is a value; a lone dash is standard input


class ManyValues(click.Command):
    """A command whose options with ``multiple=True`` take every value up to the next flag."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        options = {
            flag: option
            for option in self.params
            if isinstance(option, click.Option) and not (option.is_flag or option.count)
            for flag in option.opts
        }
        spread: list[str] = []
        repeat = last = None  # the flag to put before each further value, and the last one put
        words = iter(args)
        for word in words:
            if repeat and not _FLAG.match(word):
                spread += [repeat, word]
                last = repeat
                continue
            spread.append(word)
            if word == "--":
                spread += words
            flag, equals, _ = word.partition("=")
            option = options.get(flag)
            repeat = flag if option and option.multiple else None
            if option and not equals:
                spread += [value for _, value in zip(range(option.nargs), words, strict=False)]
        try:
            return super().parse_args(ctx, spread)
        except click.MissingParameter as error:
            if last and isinstance(error.param, click.Argument):
                hint = f"Put it before {last}, which takes all the words that follow."
                raise click.MissingParameter(hint, ctx, error.param) from None
            raise


def beta_option_with(text: str) -> Decorator:
    """``--beta`` with this help, and ``--activation``. The command gets either as ``beta``."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(command)
        def run(*args: object, beta: str | None, activation: str | None, **others: object) -> None:
            if activation is None:
                return command(*args, beta=beta, **others)
            if beta is not None:
                raise ValueError("Give either --beta or --activation, not both.")
            from .._model.activation import parse_activation

            return command(*args, beta=parse_activation(activation), **others)

        rate = 'The whole activation rate in place of --beta, as in "log(1+Q)".'
        click.option("--activation", metavar="RATE", help=rate)(run)
        return click.option("--beta", metavar="BETA", help=text)(run)

    return decorate


beta_option = beta_option_with("A number such as 0.5 or 1/3, or the name of a regime.")
set_option: Decorator = click.option(
    "--set",
    "assignments",
    multiple=True,
    metavar="NAME=VALUE ...",
    help="Values for parameters, as in --set B=1 c=2 rho_U=1/2.",
)
counting_option: Decorator = click.option(
    "--counting",
    type=click.Choice(["forks", "nodes"]),
    default="forks",
    help="Count twins once (forks, the default), or each apart as the paper prints it (nodes).",
)
budget_option: Decorator = click.option(
    "--budget",
    type=float,
    default=DEFAULT_BUDGET,
    metavar="UNITS",
    help=f"The limit on exact work; a million is about a second. [default: {DEFAULT_BUDGET:.0e}]",
)
json_option: Decorator = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON object."
)


def split_assignments(assignments: Iterable[str]) -> dict[str, str]:
    """``["B=1", "c=2"]`` as a dict of texts."""
    values: dict[str, str] = {}
    for assignment in assignments:
        name, equals, value = (text.strip() for text in assignment.partition("="))
        if not (name and equals and value):
            raise ValueError(f"--set takes NAME=VALUE, such as B=1, not {assignment!r}.")
        if values.setdefault(name, value) != value:
            raise ValueError(f"--set gives {name} two values. Keep one.")
    return values


def model_parameters(
    beta: BetaLike | None, assignments: Iterable[str]
) -> tuple[BetaLike | None, Data]:
    """β or the activation function, and the other values as exact numbers within the model."""
    from .._formula.setting import Setting
    from .._model.regime import Beta
    from .._report.scenario import with_constants

    beta, values = with_constants(beta, split_assignments(assignments))
    if "beta" in values and beta not in (None, values["beta"]):
        raise ValueError("--set gives beta a second value. Keep one.")
    beta = values.pop("beta", beta)
    if beta is not None:
        Beta.read(beta, 2)
    if unusable := sorted(values.keys() & {"x", "g"}):
        raise ValueError(f"--set takes beta, B, c, rho_U, gamma_U and r, not {unusable[0]}.")
    _, changes = Setting().given(values, ())
    return beta, {symbol.name: value for symbol, value in changes.items()}
