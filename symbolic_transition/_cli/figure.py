"""A figure that a command saves when its work has succeeded."""

import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .._base.aliases import Figure
from .._base.errors import require
from .streams import written

_TEX_ENGINES = ("xelatex", "lualatex", "pdflatex")
_ENGINE = "pgf.texsystem"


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
    if kind == "pgf" and not any(map(shutil.which, _TEX_ENGINES)):
        raise ValueError(
            "A .pgf file needs xelatex, lualatex or pdflatex. Install one, or use .pdf."
        )
    with written(path, *inputs) as scratch:
        yield figure
        if kind == "pgf":
            _save_through_tex(figure, scratch)
        else:
            figure.savefig(scratch, format=kind, dpi=200)


def _save_through_tex(figure: Figure, path: Path) -> None:
    """Use the first engine that works: a small TeX has some without the packages that they need."""
    engines = list(filter(shutil.which, _TEX_ENGINES))
    for engine in engines:
        with suppress(Exception), require("matplotlib", "plot").rc_context({_ENGINE: engine}):
            return figure.savefig(path, format="pgf", dpi=200)
    raise OSError(f"{' and '.join(engines)} could not set the figure's text. Save it as .pdf.")
