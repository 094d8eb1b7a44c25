"""From a path to lines of text: standard input, gzip, encodings and line ends."""

import codecs
import gzip
import io
import re
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, TYPE_CHECKING

from .._base.errors import GraphError
from .._graph.wording import shown
from .options import Options

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

Line = tuple[int, str]  # its number from 1, and its text

_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)
_GZIP = b"\x1f\x8b"
_NOT_TEXT = {
    b"\xd0\xcf\x11\xe0": "an .xls workbook, or one with a password. Save it as plain .xlsx or CSV",
    b"BZh91": "compressed with bzip2. Unpack it first",
    b"\xfd7zXZ": "compressed with xz. Unpack it first",
    _GZIP: "compressed twice. Unpack it first",
    b"\x93NUMPY": "a numpy array. Load it with numpy.load, and pass the array to analyze",
    b"version https://git-lfs": "a Git LFS pointer. Fetch the real file with `git lfs pull`",
}
_DECLARED = re.compile(rb"<\?xml[^>]{0,100}encoding=[\"']([-\w]{1,40})[\"']")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
SPARE_LINES = 10_000  # for comments and titles, however low the limits are


class _Counted(io.RawIOBase):
    """A stream that counts its bytes, of which ``start`` were already read."""

    def __init__(
        self,
        start: bytes,
        rest: IO[bytes] | gzip.GzipFile,
        check: Callable[[int], None] | None = None,
    ) -> None:
        self._start, self._read, self._check = start, getattr(rest, "read1", rest.read), check
        self.count = 0

    def readable(self) -> bool:
        return True

    def readinto(self, target: "WriteableBuffer") -> int:
        buffer = memoryview(target)
        data = self._start or self._read(len(buffer))
        data, self._start = data[: len(buffer)], data[len(buffer) :]
        buffer[: len(data)] = data
        self.count += len(data)
        if self._check:
            self._check(self.count)
        return len(data)


@contextmanager
def opened(path: str, options: Options) -> Iterator[io.BufferedIOBase]:
    """The bytes of a file, or of standard input for ``-``, with gzip undone."""
    try:
        with ExitStack() as stack:
            raw = _standard_input() if path == "-" else stack.enter_context(open(path, "rb"))
            start = raw.read(2)
            stream = _Counted(start, raw)
            yield io.BufferedReader(_unpacked(stream, options) if start == _GZIP else stream)
    except (gzip.BadGzipFile, zlib.error, EOFError):
        raise GraphError("The gzip data is damaged or cut short. Fetch the file again.") from None
    except OSError as error:
        raise GraphError(f"Cannot read it: {error.strerror or error}. Check the path.") from error


def _unpacked(packed: _Counted, options: Options) -> _Counted:
    stream = gzip.GzipFile(fileobj=io.BufferedReader(packed))
    return _Counted(b"", stream, lambda size: check_growth("gzip", size, packed.count, options))


def check_growth(kind: str, size: int, packed: int, options: Options) -> None:
    """Refuse compressed data by which a small file grows into minutes of work."""
    if size > max(options.limits.bytes // 20, 100 * packed):
        raise GraphError(
            f"The {kind} data grows over a hundredfold, past {options.limits.bytes // 20:,} "
            f"bytes. If that is as meant, save it as plain text, or raise the limit to 20 times "
            f"its full size with limits=Limits(bytes=N) (--limit bytes=N)."
        )


def label(path: str) -> str:
    """The file's name, for the start of a message."""
    return "Standard input" if path == "-" else path if path.isprintable() else ascii(path)


def _standard_input() -> IO[bytes]:
    if sys.stdin is None:
        raise GraphError("It is closed. Give a file name, or pipe a graph in.")
    return getattr(sys.stdin, "buffer", None) or io.BytesIO(sys.stdin.read().encode())


def read_bytes(data: bytearray, stream: io.BufferedIOBase, options: Options) -> bytearray:
    """``data``, to which the rest of the stream is added."""
    while len(data) <= options.limits.bytes and (block := stream.read(1 << 20)):
        data += block
    options.check(bytes=len(data))
    return data


def decoded(data: bytearray) -> tuple[str, list[str]]:
    """The text, with plain line ends, and a note on its encoding. Empties ``data``."""
    for magic, what in _NOT_TEXT.items():
        if data.startswith(magic):
            raise GraphError(f"The file is {what}.")
    text, encoding = _decoded(data)
    data.clear()
    if control := _CONTROL.search(text, 0, 1 << 16) or re.search("\0", text):
        line = text.count("\n", 0, control.start()) + 1
        raise GraphError(
            f"Line {line} has the control character {control[0]!r}. Remove it; or, if the file is "
            f"not text, unpack it or save it as CSV."
        )
    text = text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n")
    text = text.replace("\r", "\n").removesuffix("\x1a")
    if not text or text.isspace():
        raise GraphError("The file is empty. Check that it is the right file.")
    return text, [] if encoding == "UTF-8" else [f"Read the text as {encoding}."]


def _decoded(data: bytearray) -> tuple[str, str]:
    encodings = [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1]
    even, odd = data[:200:2].count(0), data[1:200:2].count(0)
    if not encodings and max(even, odd) > 4 * min(even, odd) + 1:
        encodings = ["UTF-16-BE" if even > odd else "UTF-16-LE"]
    if not encodings:
        declared = [match[1].decode()] if (match := _DECLARED.match(data)) else []
        declared = [name for name in declared if not name.lower().startswith(("utf", "puny"))]
        # Latin-1 takes any bytes, and keeps distinct names distinct.
        encodings = ["UTF-8", *declared, "Windows-1252", "Latin-1"]
    for encoding in encodings:
        try:
            text = data.decode(encoding)
        except (UnicodeError, LookupError):
            continue
        if encoding != "UTF-8" and _mixes_in_utf8(data, encoding):
            break
        return text, encoding
    raise GraphError("The text is damaged, or mixes encodings. Save the file again as UTF-8.")


def _mixes_in_utf8(data: bytearray, encoding: str) -> bool:
    """Whether a letter is written in two encodings, which would split one node in two."""
    if encoding not in ("Windows-1252", "Latin-1"):
        return False
    letters = [chr(code) for code in range(0xC4, 0x100)] if b"\xc3" in data else []
    return any(letter.encode() in data and letter.encode("Latin-1") in data for letter in letters)


def streamed_lines(start: bytes, stream: io.BufferedIOBase, options: Options) -> Iterator[Line]:
    """The lines of an ASCII stream as they come, of which ``start`` is the first."""
    number, line, idle = 1, start, 0
    while line:
        options.check(bytes=len(line))
        idle = idle + len(line) if line.isspace() or line.startswith((b"#", b">")) else 0
        if idle > 1 << 20:
            raise GraphError("A megabyte of blank lines and comments holds no graph. Remove them.")
        yield number, line.decode("latin-1")
        number, line = number + 1, stream.readline(options.limits.bytes + 1)


def lines_of(text: str, options: Options, comment: str | tuple[str, ...] = ()) -> Iterator[Line]:
    """The lines that are neither blank nor comments. Spaces and tabs at their ends are kept."""
    if text.count("\n") > 2 * (options.limits.edges + options.limits.nodes) + SPARE_LINES:
        raise options.too_many("edges", "lines")
    number = start = 0
    while start < len(text):  # a block at a time, so that the lines are never all in memory
        end = text.find("\n", start + (1 << 16))
        end = len(text) if end < 0 else end
        for line in text[start:end].split("\n"):
            number += 1
            if (bare := line.lstrip()) and not bare.startswith(comment):
                if len(line) > options.limits.nodes + SPARE_LINES:
                    _check_cells(line, options)
                yield number, line
        start = end + 1


def _check_cells(line: str, options: Options) -> None:
    most = options.limits.nodes + SPARE_LINES
    if max(map(line.count, ',;|\t"(')) > 2 * most or len(line.split(None, most)) > most:
        raise options.too_many("nodes", "cells in a line")


def whole_numbers(line: Line, words: list[str], what: str, count: int = 0) -> list[int]:
    """The words, ``count`` of them if that is given, as numbers from 0 up."""
    if all(map(str.isdecimal, words)) and count in (0, len(words)):
        # Beyond any limit either way; the cut keeps a number of a million digits cheap.
        return [int(word) if len(word) < 20 else 10**19 for word in words]
    raise bad_line(line, what)


def bad_line(line: Line, what: str) -> GraphError:
    """The error for a line that does not hold what it should."""
    return GraphError(f"Line {line[0]} is {shown(line[1].strip())}, but should hold {what}.")
