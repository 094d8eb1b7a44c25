"""The CSV file of an ensemble. Rows are appended as they come, so the file is its own checkpoint.

Every other change writes a new file, which takes the place of the old one when it is whole.
"""

import codecs
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from .._base.output import replacing
from .row_format import COLUMNS, FORMAT, HEADER, MadeWith, joined, line, row_of, setting_of, split
from .rows import Row

_HINT = "It is left as it is. Name another file, or delete this one to start afresh."
_MADE_WITH = (
    "it was made with another {0}, or another version of this one (a {0} includes the functions "
    "that it calls and the values that it reads, as they are when the run starts)"
)
_LONGEST_HEADER = 2000  # bytes
_WHOLE_DIGEST = re.compile(r"[gc][0-9a-f]{12}")


class Saved(NamedTuple):
    """A line of the file. It has no row if it is damaged."""

    row: Row | None
    fingerprint: str
    setting: MadeWith
    #: False in format 1, which has no checksum.
    checked: bool


class RowFile:
    """The rows on disk of a run with this setting.

    ``values`` has the text of each value of a sweep, by its digest. An ensemble's one is empty.
    """

    def __init__(
        self, path: str | os.PathLike[str], setting: MadeWith, values: dict[str, str]
    ) -> None:
        self.setting, self._values = setting, values
        self._path = Path(path).expanduser()
        self._lines: dict[tuple[str, int], str] = {}
        if not self._path.parent.is_dir():
            raise FileNotFoundError(f"Cannot write {path}: create {self._path.parent} first.")
        if self._path.exists() and not self._path.is_file():
            raise OSError(f"Cannot write {path}: it is not a regular file. Give a file name.")

    def refusal(self, fault: str) -> ValueError:
        """The error for a file that this run cannot continue."""
        return ValueError(f"Cannot continue {self._path}: {fault}. {_HINT}")

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep other runs away. The system lets go of the lock when this process ends."""
        import filelock

        target = self._path.resolve()
        path = target.with_name(f".{target.name}.lock")
        try:
            held = filelock.FileLock(path, timeout=0).acquire()
        except filelock.Timeout:
            raise ValueError(
                f"Another ensemble is writing {self._path}. Wait for it, or name another file."
            ) from None
        with held:
            try:
                yield
            finally:
                with suppress(OSError):  # this is safe: filelock never takes an unlinked file
                    path.unlink()

    def read(self) -> dict[str, dict[int, Saved]]:
        """The lines so far, by value and index. This changes nothing in the file."""
        saved: dict[str, dict[int, Saved]] = {point: {} for point in self._values}
        settings: dict[MadeWith, MadeWith] = {}
        for cells in self._table():
            if (setting := setting_of(cells)) not in settings:
                self._check(settings.setdefault(setting, setting), cells["format"])
            index, point, row = int(cells["index"]), cells.get("point", ""), row_of(cells)
            if (point == "") != ("" in saved):
                raise self.refusal(f"it is the file of {'a sweep' if point else 'one ensemble'}")
            if point not in saved:  # a value that this run leaves out
                self._lines[point, index] = joined(cells.values())
            elif row is not None or index not in saved[point]:
                checked = "checksum" in cells
                saved[point][index] = Saved(row, cells["fingerprint"], settings[setting], checked)
        return saved

    def keep(self, row: Row, setting: MadeWith) -> None:
        """Carry a row over from the file that was read."""
        self._lines[row.point, row.index] = line(row, setting, self._values[row.point])

    @contextmanager
    def appending(self) -> Iterator[Callable[[Row], None]]:
        """Yield a function that saves a row. Before and after, the file is put in order."""
        self._path.open("ab").close()  # a file that is read-only must not be replaced
        self._tidy()
        try:
            with self._path.open("ab") as stream:

                def save(row: Row) -> None:
                    self.keep(row, self.setting)
                    stream.write(self._lines[row.point, row.index].encode())
                    stream.flush()

                yield save
        finally:
            self._tidy()

    def _tidy(self) -> None:
        order = {point: place for place, point in enumerate(self._values)}
        keys = sorted(self._lines, key=lambda key: (order.get(key[0], len(order)), key))
        content = "".join([HEADER, *map(self._lines.__getitem__, keys)]).encode()
        if not self._path.exists() or self._path.read_bytes() != content:
            with replacing(self._path) as scratch, scratch.open("wb") as stream:
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())

    def _check(self, saved: MadeWith, version: str) -> None:
        own = self.setting
        if saved.counting != own.counting:
            raise self.refusal(f"it counts {saved.counting}, and this run counts {own.counting}")
        if own.claim.contradicts(saved.claim):
            raise self.refusal(_MADE_WITH.format("claim"))
        if version != "1" and own.statistic.contradicts(saved.statistic):
            raise self.refusal(_MADE_WITH.format("statistic"))

    def _table(self) -> Iterator[dict[str, str]]:
        """The cells of each line, as we wrote them or as a spreadsheet saved them again."""
        if not self._path.exists():
            return
        with self._path.open("rb") as stream:
            wide = stream.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
        with self._path.open(encoding="utf-16" if wide else "utf-8-sig", errors="replace") as lines:
            header = lines.readline(_LONGEST_HEADER)
            if hinted := header.startswith("sep="):
                header = lines.readline(_LONGEST_HEADER)
            elif any(",".join(known).startswith(header) for known in COLUMNS.values()):
                return  # it was cut in its first line
            separator = max(",;\t", key=header.count)
            columns = tuple(split(header.rstrip(), separator))
            version = next((v for v, known in COLUMNS.items() if known == columns), None)
            if version is None:
                raise ValueError(
                    f"{self._path} exists, and is not the file of an ensemble from this version, "
                    "or its columns were changed. It is left as it is. Name another file for the "
                    "output."
                )
            for number, text in enumerate(lines, 2 + hinted):
                cells = split(text.rstrip("\n"), separator)
                whole = len(cells) == len(columns)
                cut = not text.endswith("\n") and not (whole and _WHOLE_DIGEST.fullmatch(cells[-1]))
                if cut or not "".join(cells).strip():
                    continue
                if cells[0].isdecimal() and cells[0] not in COLUMNS:
                    raise self.refusal(
                        f"it has format {cells[0]}, and this version reads up to format {FORMAT}"
                    )
                if not whole or cells[0] != version or not re.fullmatch("[0-9]{1,18}", cells[1]):
                    raise self.refusal(f"line {number} is damaged (delete that line to redo it)")
                yield dict(zip(columns, cells, strict=True))
