"""A figure and a label that are safe in a manuscript. This file alone imports matplotlib."""

from collections.abc import Hashable
from typing import Any

from matplotlib import font_manager, rc_context
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_pgf import FigureCanvasPgf
from matplotlib.figure import Figure, SubFigure
from matplotlib.text import Annotation

from ..._formula.typeset import escape

_WIDEST_NAME = 110  # points, at 11 pt


class PaperFigure(Figure):
    """A figure that embeds TrueType fonts. Publishers refuse Type 3, matplotlib's default."""

    def savefig(self, fname: Any, **options: Any) -> None:
        # PdfPages embeds its fonts when it closes, and needs the same setting throughout.
        own = {} if hasattr(fname, "savefig") else {"pdf.fonttype": 42, "ps.fonttype": 42}
        with rc_context(own):  # type: ignore[arg-type]
            super().savefig(fname, **options)

    def draw(self, renderer: RendererBase) -> None:
        # A .pgf file uses this command on its axes, and would leave it to the user to define.
        file = getattr(renderer, "fh", None)
        if _is_set_by_tex(self) and file and not file.closed:  # it is closed during the layout
            file.write("\\providecommand{\\mathdefault}{}%\n")
        super().draw(renderer)


class Name(Annotation):
    """A node's name, which stays text where TeX sets the figure."""

    def __init__(self, node: Hashable, after: str, xy: tuple[float, float], **style: Any) -> None:
        name = _shortened(str(node))
        self._for_tex = escape.text(name + after)
        font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
        shown = (c if font.get_char_index(ord(c)) else f"[U+{ord(c):04X}]" for c in name)
        style |= {"parse_math": False, "usetex": False, "textcoords": "offset points"}
        super().__init__(
            "".join(shown) + after, xy, annotation_clip=False, clip_on=False, zorder=5, **style
        )

    def get_text(self) -> str:
        return self._for_tex if self.figure and _is_set_by_tex(self.figure) else super().get_text()


def _is_set_by_tex(figure: Figure | SubFigure) -> bool:
    return isinstance(figure.canvas, FigureCanvasPgf)  # while it saves, it has that of the format


def _shortened(name: str) -> str:
    """Without its middle, if it is long: names tend to differ at one of their ends."""
    short, kept = name, min(len(name), 30)
    while kept > 2 and (len(short) > 30 or escape.width(short) > _WIDEST_NAME):
        kept -= 1
        short = f"{name[: kept - kept // 2]}…{name[len(name) - kept // 2 :]}"
    return short
