"""Plots, with the ``plot`` extra. Each takes an ``ax`` to draw on, and returns it.

Save one with ``ax.figure.savefig("name.pdf")``, or .svg or .png. Parameters that are not given
are B = γ_U = c = 1, ρ_U = c/2 and r = 1000.
"""

from ._report.plots import graph, law, laws, mean

__all__ = ["graph", "law", "laws", "mean"]
