"""A figure that a command saves when its work has succeeded."""

import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .._base.aliases import Figure
from .._base.errors import require
from .streams import written

_TEX_ENGINES = ("xelatex", "lualatex", "pdflatex")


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
    engine = next(filter(shutil.which, _TEX_ENGINES), None)
    if kind == "pgf" and engine is None:
        raise ValueError(
            "A .pgf file needs xelatex, lualatex or pdflatex. Install one, or use .pdf."
        )
    settings = {"pgf.texsystem": engine or _TEX_ENGINES[0]}
    with written(path, *inputs) as scratch, require("matplotlib", "plot").rc_context(settings):
        yield figure
        try:
            figure.savefig(scratch, format=kind, dpi=200)
        except Exception as error:
            if kind != "pgf":
                raise
            raise OSError(f"{engine} could not set the figure's text. Save it as .pdf.") from error
