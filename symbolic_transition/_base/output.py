"""Progress bars, names fit for a terminal, and files that are written whole or not at all."""

import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any


def progress_bar(label: str, total: int | None, unit: str, show: bool | None = None) -> Any:
    """A context with a tqdm bar on standard error, which appears after a second.

    With ``show=None`` it appears on a terminal or in a notebook, and not in a pipe or a log.
    """
    if show is None:
        show = "ipykernel" in sys.modules or getattr(sys.stderr, "isatty", bool)()
    if not show:
        return nullcontext(_NoBar())
    from tqdm import tqdm

    return tqdm(desc=label, total=total, unit=unit, unit_scale=True, delay=1, leave=False)


class _NoBar:
    """Stands in for a hidden bar, and spares the import of tqdm."""

    n = 0

    def update(self, count: float = 1) -> None:
        pass


def printable(name: object) -> str:
    """A name as text, quoted and escaped if it holds a control character."""
    return str(name) if str(name).isprintable() else repr(name)


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a scratch path that takes the place of ``path`` only if the block succeeds."""
    target = Path(path).resolve()
    if not target.parent.is_dir():
        raise FileNotFoundError(f"Cannot write {path}: create the folder {target.parent} first.")
    if os.path.exists(path) and not os.path.isfile(path):
        raise OSError(f"Cannot write {path}: it is not a regular file. Give a file name.")
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".partial-") as folder:
        scratch = Path(folder, target.name)
        yield scratch
        if target.exists():
            shutil.copymode(target, scratch)
        os.replace(scratch, target)
