"""Random graphs: the exact law of d* at a finite size, and the limits of large sparse graphs.

>>> gnp(4, 4, "1/2").d_star[2]
2499/4096
"""

from ._random.finite import fixed_degree, gnp, with_degrees
from ._random.large import large

__all__ = ["fixed_degree", "gnp", "large", "with_degrees"]


def __dir__() -> list[str]:
    return __all__
