"""Several values after one flag, as in ``--U b e`` and ``--set B=1 c=2``."""

import re

import click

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
