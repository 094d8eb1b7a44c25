"""Pajek networks, one-mode or two-mode."""

import re
from collections.abc import Iterator

from .._base.errors import GraphError
from .._graph.interference import Node
from .._graph.sides import checked, split
from .._graph.values import nonzero
from .._graph.wording import zero_notes
from .one_set import Found, OneSet
from .options import Options
from .text import Line, bad_line, lines_of, whole_numbers

START = r"\* *(net(w|wo|wor|work)?|ver(t|ti|tic|tice|tices)?)\b"
_VERTEX = re.compile(r'\s*(\S+)\s*(?:"([^"]*)"|(\S*))')
_SECTIONS = ("vertices", "edges", "arcs", "edgeslist", "arcslist", "matrix")
_OTHER_OBJECTS = ("partition", "vector", "permutation", "cluster", "hierarchy")


def read(text: str, options: Options) -> Iterator[Found]:
    """``*Vertices n m`` makes the first ``m`` of ``n`` nodes U."""
    network, section, found = None, "", False
    for line in lines_of(text, options, comment=("%", "#")):
        words = line[1].replace("* ", "*", 1).split()
        if not words[0].startswith("*"):
            if network and section in _SECTIONS:
                network.add(section, line, words)
            elif section not in _OTHER_OBJECTS:
                raise bad_line(line, "'*Vertices' and the number of nodes")
            continue
        title = _keyword(words[0])
        if title == "network" or title in _OTHER_OBJECTS:
            if network:
                yield network.graph()
            network, section = None, title
        elif section in _OTHER_OBJECTS and title == "vertices":
            continue
        elif title == "vertices" and network is None:
            network, section, found = _Network(line, words, options), title, True
        elif title in _SECTIONS[1:] and network:
            network.end_matrix()
            section = title
        else:
            raise bad_line(line, "*Vertices once, and then *Edges, *Arcs, their lists or *Matrix")
    if network:
        yield network.graph()
    if not found:
        raise GraphError("A Pajek file needs a line '*Vertices n m', for n nodes with m in U.")


def _keyword(word: str) -> str:
    """The keyword in full. Pajek takes ``*net`` for ``*Network``, and ``*Edge`` for ``*Edges``."""
    start = re.sub(r"^(edge|arc)l", r"\1sl", word[1:].lower().rstrip(":"))
    known = ("network", *_SECTIONS, *_OTHER_OBJECTS) if len(start) > 2 else ()
    return next((keyword for keyword in known if keyword.startswith(start)), start)


class _Network:
    """One network, as its lines come in."""

    def __init__(self, line: Line, words: list[str], options: Options) -> None:
        what = "'*Vertices n m', for n nodes of which the first m are U"
        sizes = whole_numbers(line, words[1:], what)
        if len(sizes) not in (1, 2) or sizes[-1] > sizes[0]:
            raise bad_line(line, what)
        options.check(nodes=sizes[0])
        self.options = options
        self.size = sizes[0]
        self.first_mode = sizes[1] if len(sizes) == 2 else 0
        self.labels: dict[int, str] = {}
        self.edges: list[tuple[int, int]] = []
        self.zeros = self.matrix_rows = self.matrix_width = 0

    def add(self, section: str, line: Line, words: list[str]) -> None:
        if section == "vertices":
            (node,) = self._nodes(line, words[:1])
            if node in self.labels:
                raise bad_line(line, "a node that is not yet listed")
            label = _VERTEX.match(line[1])
            self.labels[node] = (label[2] or label[3] or "").strip() if label else ""
        elif section == "matrix":
            self._add_row(line, words)
        elif section.endswith("list"):
            node, *others = self._nodes(line, words)
            self.edges += [(node, other) for other in others]
        elif len(words) < 2:
            raise bad_line(line, "the numbers of two nodes")
        else:
            a, b = self._nodes(line, words[:2])
            if len(words) > 2 and nonzero(words[2]) is False:
                self.zeros += 1
            else:
                self.edges.append((a, b))
        if len(self.edges) > self.options.limits.edges:
            raise self.options.too_many("edges")

    def _nodes(self, line: Line, words: list[str]) -> list[int]:
        numbers = whole_numbers(line, words, "the numbers of nodes")
        if min(numbers) < 1 or max(numbers) > self.size:
            raise bad_line(line, f"nodes from 1 to {self.size}")
        return [number - 1 for number in numbers]

    def _add_row(self, line: Line, words: list[str]) -> None:
        if not self.matrix_rows:  # a two-mode matrix has no columns for the first mode
            whole = len(words) == self.size
            self.matrix_width = self.size if whole else self.size - self.first_mode
        values = [nonzero(word) for word in words]
        if len(values) != self.matrix_width or None in values:
            raise bad_line(line, f"a row of {self.matrix_width} numbers")
        if self.matrix_rows == self._matrix_height():
            raise bad_line(line, f"nothing: the matrix has {self.matrix_rows} rows")
        offset = self.size - self.matrix_width
        self.edges += [(self.matrix_rows, offset + j) for j, value in enumerate(values) if value]
        self.matrix_rows += 1

    def _matrix_height(self) -> int:
        return self.size - self.matrix_width or self.size

    def end_matrix(self) -> None:
        if 0 < self.matrix_rows < self._matrix_height():
            raise GraphError(
                f"The matrix ends after {self.matrix_rows} of its {self._matrix_height()} rows. "
                f"Fetch the file again, or add the rest."
            )
        self.matrix_rows = 0

    def graph(self) -> Found:
        self.end_matrix()
        m = self.first_mode
        notes = ["Read as a Pajek network, ignoring any directions.", *zero_notes(self.zeros)]
        names: list[Node] = [self.labels.get(node) or node + 1 for node in range(self.size)]
        if self.labels and len(set(names[:m])) + len(set(names[m:])) < self.size:
            names = list(range(1, self.size + 1))
            notes.append("Named the nodes by their numbers, since labels repeat.")
        if not m:
            return OneSet(names, self.edges, notes)
        notes.append(f"U is the first mode: nodes 1 to {m}.")
        sides = [0] * m + [1] * (self.size - m)
        return checked(split(names, self.edges, None, notes, sides), self.options.U)
