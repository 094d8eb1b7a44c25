"""Families of graphs whose results are proved for all sizes, and rules to put them together.

Each argument is a whole number, a sympy symbol such as ``st.symbols.n``, or an expression such as
``2*n``. Each function returns a :class:`~symbolic_transition.Family`, and raises ``ValueError`` if
a size is known to lie outside its range. S is the family's clock.
"""

from ._families.catalogue import (
    complete,
    cyclic_ladder,
    disjoint_forks,
    even_grid,
    hypercube,
    ladder,
    line,
    odd_grid,
    regular,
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
    "cyclic_ladder",
    "disjoint_forks",
    "even_grid",
    "hypercube",
    "ladder",
    "line",
    "odd_grid",
    "regular",
    "ring",
    "series",
    "stages",
    "star",
    "subsets",
    "sunflower",
    "torus",
    "union",
]


def __dir__() -> list[str]:
    return __all__
