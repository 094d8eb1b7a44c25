"""Standard output that no name and no closed pipe can break, and where a command's file goes."""

import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import click

from .._base.aliases import Figure
from .._base.errors import require
from .._base.output import replacing


def say(text: str | bytes, *, aside: bool = False) -> None:
    """Print a line, to standard error if ``aside``. If the reader has left, the work goes on."""
    try:
        click.echo(text, err=aside, nl=isinstance(text, str))
    except BrokenPipeError:
        silence(aside)


def silence(errors: bool = False) -> None:
    """Send the rest of a stream nowhere."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), (sys.stderr if errors else sys.stdout).fileno())


@contextmanager
def written(output: str, *inputs: str | None) -> Iterator[Path]:
    """A scratch path that becomes ``output`` on success, or goes to standard output for ``-``."""
    if output != "-":
        _refuse_to_overwrite(output, *inputs)
        with replacing(output) as scratch:
            yield scratch
        return
    with tempfile.TemporaryDirectory() as folder:
        yield (scratch := Path(folder, "output"))
        say(scratch.read_bytes())


def _refuse_to_overwrite(output: str, *inputs: str | None) -> None:
    """Raise ``ValueError`` if the output is one of the inputs, of which ``-`` is standard input."""
    for path in filter(None, inputs):
        with suppress(OSError, AttributeError):  # a file that is not there, or no real stream
            source = os.fstat(sys.stdin.fileno()) if path == "-" else os.stat(path)
            if os.path.samestat(source, os.stat(output)):
                raise ValueError(f"{output} is an input of this command. Name another output.")


@contextmanager
def saved_figure(path: str, *inputs: str | None) -> Iterator[Figure]:
    """A figure that is saved at the end. A path that cannot be used is refused at the start."""
    from .._report.plots.canvas import new_figure

    figure = new_figure(shown=False)
    kind = "png" if path == "-" else Path(path).suffix[1:].lower()
    if kind not in figure.canvas.get_supported_filetypes():
        raise ValueError(f"Cannot tell the format of {path}. End its name in .png, .pdf or .svg.")
    if path == "-" and sys.stdout.isatty():
        raise ValueError("A terminal cannot show a PNG file. Redirect the output, or name a file.")
    if kind == "pgf" and not shutil.which("pdflatex"):
        raise ValueError("A .pgf file needs pdflatex to measure its text. Install it, or use .pdf.")
    with written(path, *inputs) as scratch:
        yield figure
        with require("matplotlib", "plot").rc_context({"pgf.texsystem": "pdflatex"}):
            figure.savefig(scratch, format=kind, dpi=200)
