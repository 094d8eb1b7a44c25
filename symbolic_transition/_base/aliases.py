"""Names for the kinds of value that a user may pass."""

from __future__ import annotations

from collections.abc import Mapping
from random import Random
from typing import TYPE_CHECKING, Any, Literal, SupportsFloat, TypeAlias

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes
    from matplotlib.figure import Figure as Figure
    from numpy.random import Generator, SeedSequence
    from numpy.typing import NDArray

    Array: TypeAlias = NDArray[Any]
else:  # numpy and matplotlib load only when they are used
    Array = Axes = Figure = Generator = SeedSequence = Any

#: A number of any library, a sympy expression, or text such as ``"1/3"`` or ``"1e8"``.
NumberLike: TypeAlias = SupportsFloat | str
#: A number for β, or the name of a regime: ``"subcritical"``, ``"critical"``, ``"supercritical"``.
BetaLike: TypeAlias = SupportsFloat | str
#: A list or an array of numbers.
Numbers: TypeAlias = list[Any] | tuple[Any, ...] | range | Array
#: One number for all nodes of U, or a dict from nodes of U to their own.
PerNode: TypeAlias = NumberLike | Mapping[Any, NumberLike]
#: A whole number, or a random generator of numpy or of Python to draw one from.
SeedLike: TypeAlias = int | Generator | SeedSequence | Random
#: Whether nodes of V with the same fork count as one choice, or each as its own.
Counting: TypeAlias = Literal["forks", "nodes"]
#: Whether a critical step's formula is written as a product, or as the paper's recursion.
Form: TypeAlias = Literal["product", "recursive"]
#: One JSON object.
Data: TypeAlias = dict[str, Any]
