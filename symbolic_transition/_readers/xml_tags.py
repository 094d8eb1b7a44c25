"""XML as a stream of tags, within the limits. Nothing else parses XML that has not passed here."""

from collections import deque
from collections.abc import Callable, Iterator
from xml.parsers import expat

from .._base.errors import GraphError
from .._graph.wording import shown
from .options import Options

_BLOCK = 1 << 20
_LONGEST_TAG = 16 * _BLOCK  # expat scans an unfinished tag again with every block


class Tags:
    """Reads a document, and keeps the open tags in ``open``. Subclasses keep what they need."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self.open: list[str] = []  # without their namespaces

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        """Take a tag that has just been opened."""

    def end(self, tag: str) -> None:
        """Take a tag that is about to be closed."""

    def characters(self, text: str) -> None:
        """Take text between tags."""

    def needed(self, attributes: dict[str, str], key: str) -> str:
        """An attribute that the open tag must have."""
        if key not in attributes:
            raise GraphError(
                f"The <{self.open[-1]}> with {shown(attributes)} lacks '{key}'. Add it."
            )
        return attributes[key]

    def feed(self, document: str | bytes) -> Iterator[None]:
        """Read the document, and pause after each block of it."""
        parser = expat.ParserCreate("UTF-8" if isinstance(document, str) else None)
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self.characters
        parser.StartDoctypeDeclHandler = _refuse_declarations
        fed = 0
        for start in range(0, len(document), _BLOCK):
            block = document[start : start + _BLOCK]
            block = block.encode(errors="replace") if isinstance(block, str) else block
            _parse(parser.Parse, block, False)
            fed += len(block)
            if fed - parser.CurrentByteIndex > _LONGEST_TAG:
                raise GraphError("One XML tag or comment is over 16 MB long. Remove it.")
            yield
        _parse(parser.Parse, b"", True)
        yield

    def feed_all(self, document: str | bytes) -> None:
        """Read the document without a pause."""
        deque(self.feed(document), 0)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self.open.append(tag.rpartition(":")[2])
        if len(self.open) > self.options.limits.depth:
            raise self.options.too_many("depth")
        self.start(self.open[-1], attributes)

    def _end(self, tag: str) -> None:
        self.end(self.open[-1])
        self.open.pop()


def _parse(parse: Callable[[bytes, bool], int], block: bytes, last: bool) -> None:
    try:
        parse(block, last)
    except expat.ExpatError as error:
        raise GraphError(f"The XML is not well formed ({error}). Correct it there.") from None


def _refuse_declarations(name: str, system: object, public: object, has_declarations: int) -> None:
    if has_declarations:
        raise GraphError(
            "The XML has a DOCTYPE with declarations, such as entities, which can expand without "
            "bound. A graph needs none: remove it."
        )
