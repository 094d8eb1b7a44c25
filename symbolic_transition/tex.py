"""Manuscripts, propositions, derivations, tables, TikZ figures and reports, as LaTeX source.

Each piece is a string that fits ``width`` points in a font of up to 11 pt, and needs no package but
amsmath, booktabs and tikz. ``names`` renames symbols, as in :class:`Manuscript`. The exact text is
no part of the compatibility promise.
"""

from ._formula.typeset.escape import raw, text
from ._report.tex.figures import graph, shrinking, tree
from ._report.tex.manuscript import Manuscript, comparison, derivation, proposition
from ._report.tex.report import report
from ._report.tex.tables import signatures, steps

__all__ = [
    "Manuscript",
    "comparison",
    "derivation",
    "graph",
    "proposition",
    "raw",
    "report",
    "shrinking",
    "signatures",
    "steps",
    "text",
    "tree",
]
