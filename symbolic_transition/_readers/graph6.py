"""graph6 and sparse6, the formats of nauty: one graph to a line, without sides."""

import math
import re
from collections.abc import Iterable, Iterator

from .._base.errors import GraphError
from .._graph.wording import shown
from .one_set import OneSet
from .options import Options
from .text import Line, lines_of

_HEADER = re.compile(r">>(?:graph6|sparse6)<<")
_SHAPE = re.compile(r"(:?)(?:~~([?-~]{6})|~([?-~]{3})|([?-}]))([?-~]*+)")
_SET_BITS = {chr(63 + code): [k for k in range(6) if code & 32 >> k] for code in range(64)}
_BINARY = {63 + code: f"{code:06b}" for code in range(64)}
_NOT_ZERO = re.compile(r"[@-~]")
_LOG = (">A ", ">C ", ">Z ")  # what nauty's programs say on standard error


def looks_like(line: str) -> bool:
    """Whether the line can be the first of a file in these formats."""
    if _HEADER.match(line) or line.startswith(_LOG):
        return True
    match = _SHAPE.fullmatch(line.strip())
    return bool(match and (match[1] or _fits(_size(match), match[5])))


def read(text: str, options: Options) -> Iterator[OneSet]:
    """The graphs of a whole text."""
    return read_lines(lines_of(text, options), options)


def read_lines(lines: Iterable[Line], options: Options) -> Iterator[OneSet]:
    """The graph of each line, as it comes. Nodes are numbered from 0."""
    for number, line in lines:
        code = _HEADER.sub("", line.strip(), 1)
        if not code or code.startswith((*_LOG, "#")):
            continue
        try:
            yield _graph(code, options)._replace(line=number)
        except GraphError as error:
            raise GraphError(f"Line {number}: {error}") from None


def _graph(code: str, options: Options) -> OneSet:
    match = _SHAPE.fullmatch(code)
    n = _size(match) if match else 0
    options.check(nodes=n)
    if match is None or not (match[1] or _fits(n, match[5])):
        raise GraphError(
            f"{shown(code)} is not a whole graph in graph6 or sparse6. Fetch the file again, or "
            f"give its real format with format=... (--format)."
        )
    if options.U is None and not options.one_set:
        raise GraphError(
            "graph6 does not say which side is U. Name its nodes, counted from 0, with U=[...] "
            "(--U NODE ...). genbg puts its first side first: for `genbg 3 7`, give U=range(3) "
            "(--U 0 1 2)."
        )
    edges = _sparse(n, match[5], options) if match[1] else _dense(match[5], options)
    return OneSet(range(n), edges, [f"Read as {'sparse6' if match[1] else 'graph6'}."])


def _size(match: re.Match[str]) -> int:
    return int((match[2] or match[3] or match[4]).translate(_BINARY), 2)


def _fits(n: int, body: str) -> bool:
    """Whether the body has one bit for each pair of nodes, and then only zeros."""
    spare = 6 * len(body) - n * (n - 1) // 2
    return 0 <= spare < 6 and (not body or (ord(body[-1]) - 63) % (1 << spare) == 0)


def _dense(body: str, options: Options) -> list[tuple[int, int]]:
    if len(body) > options.limits.edges // 6:
        options.check(edges=sum(body.count(c) * len(bits) for c, bits in _SET_BITS.items()))
    edges = []
    for match in _NOT_ZERO.finditer(body):
        for bit in _SET_BITS[match[0]]:
            place = 6 * match.start() + bit  # in the upper triangle, column by column
            j = (1 + math.isqrt(8 * place + 1)) // 2
            edges.append((place - j * (j - 1) // 2, j))
    return edges


def _sparse(n: int, body: str, options: Options) -> list[tuple[int, int]]:
    k = max(n - 1, 1).bit_length()
    options.check(edges=6 * len(body) // (k + 1) - n)
    bits, edges, v = body.translate(_BINARY), [], 0
    for start in range(0, len(bits) - k, k + 1):
        v += bits[start] == "1"
        x = int(bits[start + 1 : start + k + 1], 2)
        if x >= n or v >= n:  # padding
            break
        if x > v:
            v = x
        else:
            edges.append((x, v))
    options.check(edges=len(edges))
    return edges
