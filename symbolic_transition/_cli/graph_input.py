"""The FILE argument and the options for reading it, shared by every command."""

import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, fields
from typing import Any

import click

from .._base.aliases import Data
from .._base.output import printable
from .._graph.conflicts import between
from .._graph.interference import InterferenceGraph, Node, with_notes
from .._graph.wording import counted
from .._readers.conflicts import read_conflicts
from .._readers.convert import as_graph
from .._readers.formats import FORMATS
from .._readers.options import Limits
from .._readers.read import read_graph, read_graphs

Command = Callable[..., Any]


@dataclass(frozen=True)
class Source:
    """A file of graphs, and how the user asked for it to be read."""

    path: str
    format: str | None = None
    U: tuple[str, ...] = ()
    V: tuple[str, ...] = ()
    radius: float | None = None
    separate_names: bool = False
    header: bool | None = None
    swap_sides: bool = False
    limits: dict[str, int] = field(default_factory=dict)

    @property
    def name(self) -> str:
        """The file as the user gave it, or ``standard input``."""
        return "standard input" if self.path == "-" else click.format_filename(self.path)

    @property
    def options(self) -> list[str]:
        """The reading options that differ from the defaults, as command-line words."""
        words = ["--format", self.format] if self.format else []
        if self.radius is not None:
            words += ["--radius", f"{self.radius:.15g}"]
        for flag, nodes in ("--U", self.U), ("--V", self.V):
            if any(node.startswith("-") for node in nodes):
                words += [f"{flag}={node}" for node in nodes]
            elif nodes:
                words += [flag, *nodes]
        if self.limits:
            words += ["--limit", *(f"{name}={value}" for name, value in self.limits.items())]
        flags = {
            "--separate-names": self.separate_names,
            "--header": self.header is True,
            "--no-header": self.header is False,
            "--swap-sides": self.swap_sides,
        }
        return words + [flag for flag, given in flags.items() if given]

    def read(self) -> InterferenceGraph:
        """The file's only graph, or the switch between two schedules of it."""
        if self.V or self.radius is not None:
            return self._oriented(self._switch())
        return self._oriented(read_graph(self.path, **self._keywords()))

    def read_all(self) -> Iterator[InterferenceGraph]:
        """Each graph of the file, as it is read."""
        return map(self._oriented, read_graphs(self.path, **self._keywords()))

    def _switch(self) -> InterferenceGraph:
        if not self.U:
            raise click.UsageError(
                "Name the schedule that is on at first with --U NODE ..., and the one that takes "
                "over with --V NODE .... In Python, graphs.schedules finds the largest."
            )
        if self.separate_names:
            raise click.UsageError("A conflict graph has one set of nodes. Drop --separate-names.")
        limits = Limits(**self.limits)
        conflicts = read_conflicts(
            self.path, self.radius, format=self.format, header=self.header, limits=limits
        )
        if self.V:
            return between(conflicts, self.U, self.V)
        sides = as_graph(conflicts, self.U)
        return with_notes(between(conflicts, sides.U, sides.V), sides.notes)

    def _keywords(self) -> Data:
        return {
            "format": self.format,
            "U": self.U or None,
            "separate_names": self.separate_names,
            "header": self.header,
            "limits": Limits(**self.limits),
        }

    def _oriented(self, graph: InterferenceGraph) -> InterferenceGraph:
        return graph.swap_sides() if self.swap_sides else graph


def graph_input(command: Command) -> Command:
    """Add FILE and the reading options. The command gets them as one argument, ``source``."""
    return _with_source(command, (*_OPTIONS, *_SWITCH_OPTIONS), required=True)


def optional_graph_input(command: Command) -> Command:
    """Add an optional FILE of many graphs. Without one, the command gets ``source=None``."""
    return _with_source(command, _OPTIONS, required=False)


def describe(graph: InterferenceGraph) -> list[str]:
    """The first lines of a command's output: the two sides, then how the file was read."""
    return [
        f"U (active at first): {_side(graph.U)}",
        f"V (active at the end): {_side(graph.V)}",
        f"Edges: {graph.number_of_edges()}",
        *graph.notes,
    ]


def _side(nodes: tuple[Node, ...]) -> str:
    names = [printable(node) for node in nodes[:4]]
    names = [name if len(name) <= 24 else name[:21] + "..." for name in names]
    listing = f" ({', '.join(names)}{', ...' if len(nodes) > 4 else ''})" if nodes else ""
    return counted(len(nodes), "node") + listing


def _limits(ctx: click.Context, param: click.Parameter, words: tuple[str, ...]) -> dict[str, int]:
    names = [limit.name for limit in fields(Limits)]
    limits = {}
    for word in words:
        name, _, value = word.partition("=")
        digits = value.replace("_", "").replace(",", "")
        if name not in names or not digits.isdecimal() or len(digits) > 18:
            raise click.BadParameter(
                f"{word!r} is not a limit. Give one of {', '.join(names)} and a whole number, as "
                f"in edges=20000000."
            )
        limits[name] = int(digits)
    return limits


_OPTIONS = (
    click.option(
        "--format",
        type=click.Choice(FORMATS, case_sensitive=False),
        metavar="NAME",
        help=f"The file's format, if its content does not tell: {', '.join(FORMATS)}.",
    ),
    click.option(
        "--U",
        "U",
        multiple=True,
        metavar="NODE ...",
        help="For a file without sides: at least one node of U in each component. With --V: the "
        "whole schedule that is on at first.",
    ),
    click.option(
        "--separate-names",
        is_flag=True,
        help="The two columns of an edge list, or the rows and columns of a matrix, are the two "
        "sides, even where names repeat.",
    ),
    click.option(
        "--header/--no-header", default=None, help="Whether a table's first row holds titles."
    ),
    click.option("--swap-sides", is_flag=True, help="Exchange U and V after reading."),
    click.option(
        "--limit",
        "limits",
        multiple=True,
        callback=_limits,
        metavar="NAME=N ...",
        help="Raise a limit on the file: bytes, nodes, edges or depth.",
    ),
)
_SWITCH_OPTIONS = (
    click.option(
        "--V",
        "V",
        multiple=True,
        metavar="NODE ...",
        help="The schedule that takes over. FILE is then a conflict graph, and the nodes in "
        "neither schedule are taken as silent.",
    ),
    click.option(
        "--radius",
        type=float,
        metavar="R",
        help="FILE is a table of positions, and nodes that are at most R apart conflict.",
    ),
)


def _with_source(command: Command, options: tuple[Command, ...], *, required: bool) -> Command:
    # The command that reads many graphs has a --radius of its own.
    names = [part.name for part in fields(Source) if required or part.name not in ("V", "radius")]

    @functools.wraps(command)
    def run(*args: Any, **values: Any) -> Any:
        source = Source(**{name: values.pop(name) for name in names})
        if source.path is not None:
            return command(*args, source=source, **values)
        if source.options:
            raise click.UsageError(f"{source.options[0]} is for reading a FILE, and none is given.")
        return command(*args, source=None, **values)

    for option in reversed(options):
        option(run)
    file = click.Path(allow_dash=True, readable=False)
    metavar = "FILE" if required else "[FILE]"
    return click.argument("path", metavar=metavar, type=file, required=required)(run)
