"""The command line: arguments and printing, nothing else.

Each command is the ``command`` of the module with its name. Those modules import the library
inside the command's body, so that ``--help`` does not wait for sympy.
"""

import sys
from importlib import import_module

import click

from .. import __version__
from .._base.errors import MissingExtra, TooLarge
from .streams import silence

_COMMANDS = ("analyze", "paths", "family", "report", "plot", "verify", "simulate", "ensemble")


class _Refusal(click.ClickException):
    exit_code = 2


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"{__name__}.{cmd_name}").command if cmd_name in _COMMANDS else None

    def invoke(self, ctx: click.Context) -> object:
        for stream in sys.stdout, sys.stderr:
            if hasattr(stream, "reconfigure"):  # to show each character that a terminal lacks
                stream.reconfigure(errors="backslashreplace")
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            silence()  # the reader, such as `head`, has had enough
            ctx.exit(0)
        except (ValueError, TooLarge, MissingExtra, OSError) as error:
            raise _Refusal(str(error)) from None
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(130)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__)
def main() -> None:
    """Exact formulas for the transition time of a random-access network on a bipartite graph."""
