"""Names for the kinds of value that a user may pass."""

from __future__ import annotations

from collections.abc import Mapping
from random import Random
from typing import TYPE_CHECKING, Any, Literal, Protocol, SupportsFloat, TypeAlias

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes
    from matplotlib.figure import Figure as Figure
    from numpy.random import Generator, SeedSequence
    from numpy.typing import NDArray

    Array: TypeAlias = NDArray[Any]
else:  # numpy and matplotlib load only when they are used
    Array = Axes = Figure = Generator = SeedSequence = Any


class Rate(Protocol):
    """An ``Activation``, which is defined further down the layers."""

    @property
    def bounded(self) -> bool: ...


#: A number of any library, a sympy expression, or text such as ``"1/3"`` or ``"1e8"``.
NumberLike: TypeAlias = SupportsFloat | str
#: A number for β, the name of a regime such as ``"critical"``, or an activation function.
BetaLike: TypeAlias = SupportsFloat | str | Rate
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
