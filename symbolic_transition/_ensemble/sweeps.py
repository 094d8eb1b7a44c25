"""An ensemble for each value of a parameter."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from typing import TYPE_CHECKING

import sympy

from .._base.aliases import BetaLike
from .._base.errors import require
from .._base.numbers import rational
from .._base.options import checked_seed
from .._base.output import printable
from .ensembles import ensembles
from .identity import digest
from .result import Ensemble, brief, plain_number

if TYPE_CHECKING:
    import pandas


class Sweep(Mapping[Hashable, Ensemble]):
    """The result of :func:`sweep`: a mapping from each value to its ensemble. Print it for a table.

    Attributes
    ----------
    build : callable or None
        The function that made the models. A pickled sweep leaves it out.
    """

    def __init__(self, ensembles: dict[Hashable, Ensemble], build: Callable | None = None) -> None:
        self._ensembles, self.build = ensembles, build

    def to_pandas(self) -> pandas.DataFrame:
        """Give the frames of :meth:`Ensemble.to_pandas` as one, with a first column ``value``."""
        frames = [found.to_pandas() for found in self.values()]
        for value, frame in zip(self, frames, strict=True):
            plain = plain_number(value) if isinstance(value, Fraction | sympy.Number) else value
            frame.insert(0, "value", [plain] * len(frame))
        return require("pandas", "tables").concat(frames, ignore_index=True)

    def __getitem__(self, value: Hashable) -> Ensemble:
        return self._ensembles[value]

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._ensembles)

    def __len__(self) -> int:
        return len(self._ensembles)

    def __reduce__(self) -> tuple[type, tuple[object]]:
        return Sweep, (self._ensembles,)

    def __str__(self) -> str:
        return tables(self, None)

    def __repr__(self) -> str:
        graphs = sum(len(found.rows) for found in self.values())
        return f"<Sweep over {len(self):,} values, {graphs:,} graphs>"


def tables(found: Sweep, beta: BetaLike | None) -> str:
    """The text of a sweep, with the share that starves at ``beta``."""
    return "\n\n".join(f"Value {printable(v)}\n{brief(found[v], beta)}" for v in found)


def sweep(build: Callable[..., object], values: Iterable[Hashable], **options: object) -> Sweep:
    """Run an ensemble for each value of a parameter.

    Parameters
    ----------
    build : callable
        A function from a value to a model of ``st.random_graphs``, or to a list of graphs.
    values : iterable
        The values, such as mean degrees.
    **options
        Those of :func:`ensemble`, such as ``count``, ``clock`` and ``statistic``. Every value gets
        the same seeds. One ``output`` file holds all rows, and a later call may add values to it.

    Returns
    -------
    Sweep
        A mapping from each value to the ensemble of ``build(value)``.

    Raises
    ------
    ValueError
        If there is no value or one comes twice, and as :func:`ensemble` does.

    Examples
    --------
    >>> from symbolic_transition.random_graphs import gnp
    >>> found = sweep(lambda a: gnp(20, 20, a / 20), [3, 9], count=50, clock=False, workers=1)
    >>> [found[a].starved("1/2").value > 0.5 for a in found]
    [False, True]
    """
    if not callable(build):
        raise TypeError(
            "build is a function from a value to a model, such as "
            f"lambda a: st.random_graphs.gnp(50, 50, a / 50), not {build!r}."
        )
    listed = [] if isinstance(values, str) or not isinstance(values, Iterable) else list(values)
    points = {_point(value): value for value in listed}
    if not listed or len(points) < len(listed) or len(set(listed)) < len(listed):
        raise ValueError("A sweep needs a list of values, in which none comes twice.")
    if "seed" in options:  # a generator gives one seed for all values
        options["seed"] = checked_seed(options["seed"])  # type: ignore[arg-type]
    sources = {point: (_shown(value), build(value)) for point, value in points.items()}
    found = ensembles(sources, **options)  # type: ignore[arg-type]
    return Sweep(dict(zip(listed, found, strict=True)), build)


def _point(value: object) -> str:
    """A digest by which a resumed sweep knows a value. A number's type does not count."""
    with suppress(ValueError):
        value = rational(value, "A value")
    return f"v{digest(value)}"


def _shown(value: object) -> str:
    """A value as a cell for people, which no spreadsheet takes for a formula."""
    text = re.sub(r"[^\w .,+/()-]", "", str(value)).strip()
    return f"({text})" if text.startswith(("-", "+")) else text
