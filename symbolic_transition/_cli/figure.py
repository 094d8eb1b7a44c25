"""A figure that a command saves when its work has succeeded."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .._base.aliases import Figure
from .._base.errors import require
from .._base.output import replacing


@contextmanager
def saved_figure(path: str) -> Iterator[Figure]:
    """A figure that is saved at the end. A path that cannot be used is refused at the start."""
    figure = require("matplotlib.figure", "plot").Figure(layout="constrained")
    if Path(path).suffix[1:].lower() not in figure.canvas.get_supported_filetypes():
        raise ValueError(f"Cannot tell the format of {path}. End its name in .png, .pdf or .svg.")
    with replacing(path) as scratch:
        yield figure
        figure.savefig(scratch, dpi=150)
