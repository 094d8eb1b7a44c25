"""Plots, with the ``plot`` extra. Each takes an ``ax`` to draw on, and returns it.

Without one it makes a figure as wide as a column of a paper. Save that with
``ax.figure.savefig("name.pdf")``, or .svg, .png or .pgf; it embeds no Type 3 font. Parameters that
are not given are B = γ_U = c = 1, ρ_U = c/2 and r = 1000.
"""

from ._ensemble.plot import sweep
from ._report.plots.densities import law, laws, times
from ._report.plots.means import mean
from ._report.plots.network import graph, waits

__all__ = ["graph", "law", "laws", "mean", "sweep", "times", "waits"]
