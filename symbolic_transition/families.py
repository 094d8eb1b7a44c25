"""Families of graphs whose results are proved for all sizes, and rules to put them together.

Each argument is a whole number, a sympy symbol such as ``st.symbols.n``, or an expression such as
``2*n``. Each function returns a :class:`~symbolic_transition.Family`. S is its clock, and "the
rates" are those of the independent exponentials that add up to S.
"""

from ._families.catalogue import (
    complete,
    disjoint_forks,
    even_grid,
    hypercube,
    ladder,
    line,
    odd_grid,
    ring,
    stages,
    star,
    subsets,
    sunflower,
    torus,
)
from ._families.composition import blow_up, copies, series, union

__all__ = [
    "blow_up",
    "complete",
    "copies",
    "disjoint_forks",
    "even_grid",
    "hypercube",
    "ladder",
    "line",
    "odd_grid",
    "ring",
    "series",
    "stages",
    "star",
    "subsets",
    "sunflower",
    "torus",
    "union",
]
