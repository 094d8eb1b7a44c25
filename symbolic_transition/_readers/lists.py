"""Lists of neighbours, a node of V to a line: ``v1: u1 u2``."""

import re
from collections.abc import Iterator
from itertools import islice

from .._base.aliases import Data
from .._base.errors import GraphError
from .._graph.wording import shown, use_format
from .cells import COMMENTS, split_line, visible
from .columns import shape, word
from .json_graphs import PARTS, from_forks
from .names import is_list
from .one_set import Found
from .options import Options
from .text import Line, bad_line, lines_of
from .totals import says_tally

_KEY = r"""\s*+(?:"([^"]*+)"|'([^']*+)'|(\([^()]*+\)|[^\t,;|"{#]{1,200}?))"""
_SPACED = re.compile(_KEY + r"\s*+:(?!\S)(.*)")
_TIGHT = re.compile(_KEY + r"\s*+:(.*)")
_ARROW = re.compile(r"\s*+\S++\s++:\s++[^\s;]++\s*+")  # an edge list may be written so
_BRACKETS = re.compile(r"\[(.*)\]|\{(.*)\}")
_HEADER = re.compile(r"(nodes?|name|v|vertex)(ofv)?(u|neighbou?rs?(inu)?)")
_LINE = "a node of V, a colon and its neighbours, as in 'v1: u1 u2'. Put a # before any other line"


def looks_like(text: str, options: Options, *, tabular: bool) -> bool:
    """Whether most lines start with a name and a colon. ``tabular``: the file is a CSV."""
    lines = [line for _, line in islice(lines_of(text, options, COMMENTS), 100)]
    found = [match for line in lines if (match := _SPACED.fullmatch(line))]
    keys = {match.group(1, 2, 3) for match in found}
    if 2 * len(found) <= len(lines) or (tabular and all(re.search("[,;\t]", s) for s in lines)):
        return False
    if all(map(_ARROW.fullmatch, lines)):
        if len(keys) == len(lines):
            raise GraphError(
                f"In {shown(lines[0])} the first name may be in U, as in an edge list, or in V, "
                f"before its neighbours. Give {use_format('edgelist')} or {use_format('lists')}."
            )
        return False
    return len(keys) == len(found) or not any(re.search("[,;\t]", s) for s in lines)


def read(text: str, options: Options) -> Iterator[Found]:
    """The names before the colons are V, as the keys of a dict are."""
    lines: dict[str, Line] = {}
    notes = ["Read as lists of neighbours."]
    for number, line in lines_of(text, options, COMMENTS):
        line = visible(line)
        if not lines and _HEADER.fullmatch(word(line)):
            notes.append(f"Took line {number}, {shown(line)}, as the header.")
            continue
        if not (match := _SPACED.fullmatch(line) or _TIGHT.fullmatch(line)):
            raise bad_line((number, line), _LINE)
        key = (match[1] or match[2] or match[3] or "").strip()
        if not key or key in lines:
            raise bad_line((number, line), "a node of V that no other line has. Merge the two")
        lines[key] = number, _bare(match[4])
        options.check(nodes=len(lines))

    bare = [re.sub(r'"[^"]*"|\([^()]*\)', "", listed) for _, listed in lines.values()]
    mark = next((mark for mark in ";,\t" if any(mark in listed for listed in bare)), " ")
    forks: Data = {}
    for key, (number, listed) in lines.items():
        forks[key] = list(filter(None, split_line(listed, mark, number)))
        for name in forks[key]:
            if '"' not in listed and (name.endswith(":") or (mark != " " and is_list(name, {}))):
                raise bad_line((number, listed), "names with one kind of separator between them")
    for key in [*forks][:1] + [*forks][-1:]:
        if not options.format and _is_no_node(key, forks):
            raise GraphError(
                f"{shown(key)} on line {lines[key][0]} seems to be a title or a total. Put a # "
                f"before it, or give {use_format('lists')} if it is a node."
            )
    if mark == " ":
        notes.append("Spaces separate the names, unless these are in double quotes.")
    yield from_forks(forks, options, notes)


def _is_no_node(key: str, forks: Data) -> bool:
    """Whether the line is called a total or a part, or stands apart from lines that are alike."""
    others = [other for other in islice(forks, 1000) if other != key]
    if key.lower() in PARTS or says_tally(key, others):
        return True
    shapes = {shape(name) for other in others for name in forks[other]}
    apart = bool(forks[key]) and shapes.isdisjoint(map(shape, forks[key]))
    return apart and len(others) > 1 and {*map(shape, others)} == {shape(others[0])} != {shape(key)}


def _bare(listed: str) -> str:
    """The list without a comment, a closing mark or brackets."""
    head, quote, tail = listed.rpartition('"')
    listed = (head + quote + tail.partition(" # ")[0]).strip().rstrip(",;").rstrip()
    if match := _BRACKETS.fullmatch(listed):
        listed = match[1] or match[2] or ""
    return re.sub(r"(?<![^\s,])'([^']*)'(?![^\s,])", r'"\1"', listed)
