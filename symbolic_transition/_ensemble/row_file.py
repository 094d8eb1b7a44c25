"""The CSV file of an ensemble. Rows are appended as they come, so the file is its own checkpoint.

No cell holds a comma, a quote or a line end, and a row counts only once its line is ended.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import sympy
from flint import fmpq

from .._base.aliases import Counting
from .._base.numbers import to_flint, to_sympy
from .._base.output import replacing
from .rows import TOO_LARGE, Row

FORMAT = "1"

_HEADER = (
    b"format,index,seed,U,V,edges,d_star,status,clock_mean,clock_mean_float,claim,"
    b"claim_name,counting,budget,fingerprint\n"
)
_WAY_ON = "It is left as it is. Name another file, or delete this one to start afresh."


class RowFile:
    """The rows on disk of a run with this count of twins and this claim."""

    def __init__(self, path: str | os.PathLike[str], counting: Counting, claim_label: str) -> None:
        self._path, self._counting, self._claim = Path(path).expanduser(), counting, claim_label
        self._whole = 0  # the bytes of the lines that are ended
        self._lines = 0
        self._in_order = True
        if not self._path.parent.is_dir():
            raise FileNotFoundError(f"Cannot write {path}: create {self._path.parent} first.")
        if self._path.exists() and not self._path.is_file():
            raise OSError(f"Cannot write {path}: it is not a regular file. Give a file name.")

    def refusal(self, fault: str) -> ValueError:
        """The error for a file that this run cannot continue."""
        return ValueError(f"Cannot continue {self._path}: {fault}. {_WAY_ON}")

    def read(self) -> dict[int, Row]:
        """The rows so far, by index. This changes nothing in the file."""
        rows: dict[int, Row] = {}
        if not self._path.exists():
            return rows
        with self._path.open("rb") as stream:
            header = stream.readline(1000)
            if header.replace(b"\r\n", b"\n") != _HEADER:
                if _HEADER.startswith(header):
                    return rows
                raise ValueError(
                    f"{self._path} exists, and is not the file of an ensemble from this version. "
                    "It is left as it is. Name another file for the output."
                )
            self._whole = len(header)
            for number, line in enumerate(stream, 2):
                if line.endswith(b"\n"):
                    row = self._parsed(line, number)
                    rows[row.index] = row
                    self._count(row, line)
        return rows

    @contextmanager
    def appending(self, rows: dict[int, Row]) -> Iterator[Callable[[Row], None]]:
        """Yield a function that saves a row. At the end the file holds ``rows``, in order."""
        try:
            with self._path.open("ab") as stream:
                stream.truncate(self._whole)
                stream.write(b"" if self._whole else _HEADER)

                def save(row: Row) -> None:
                    stream.write(line := self._line(row))
                    stream.flush()
                    self._count(row, line)

                yield save
        finally:
            if not self._in_order:
                with replacing(self._path) as scratch, scratch.open("wb") as stream:
                    stream.write(_HEADER)
                    stream.writelines(self._line(rows[index]) for index in sorted(rows))
                    stream.flush()
                    os.fsync(stream.fileno())

    def _count(self, row: Row, line: bytes) -> None:
        self._in_order &= row.index == self._lines
        self._lines += 1
        self._whole += len(line)

    def _line(self, row: Row) -> bytes:
        if (mean := row.clock_mean) is None:
            clock = [TOO_LARGE, "", ""]
        else:
            clock = ["ok", str(to_flint(mean)), repr(mean.p / mean.q)]
        cells = [FORMAT, row.index, row.seed, row.U, row.V, row.edges, row.d_star, *clock]
        cells += [row.claim, self._claim, self._counting, f"{row.budget:.17g}", row.fingerprint]
        return ",".join("" if cell is None else str(cell) for cell in cells).encode() + b"\n"

    def _parsed(self, line: bytes, number: int) -> Row:
        version, *cells = line.decode("ascii", "replace").rstrip("\r\n").split(",")
        if version.isdecimal() and version != FORMAT:
            raise self.refusal(f"it has format {version}, and this version reads format {FORMAT}")
        try:
            index, seed, U, V, edges, d_star, status, mean, _, claim, *settings = cells
            label, counting, budget, fingerprint = settings
            outcomes = ("held", "failed", TOO_LARGE) if label else ("",)
            if version != FORMAT or claim not in outcomes or not index.isdecimal():
                raise ValueError
            exact: sympy.Rational | None = None if status == TOO_LARGE else to_sympy(fmpq(mean))
            sizes = int(U), int(V), int(edges), int(d_star)
            place = int(index), int(seed) if seed else None
            row = Row(*place, *sizes, exact, claim or None, float(budget), fingerprint)
        except (ValueError, ZeroDivisionError):
            raise self.refusal(f"line {number} is damaged (delete that line to redo it)") from None
        if counting != self._counting:
            raise self.refusal(f"it counts {counting}, and this run counts {self._counting}")
        if label != self._claim:
            raise self.refusal("it was made with another claim, or another version of this one")
        return row
