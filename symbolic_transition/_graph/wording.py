"""Names and counts as they appear in notes and errors."""

from collections.abc import Iterable
from itertools import islice

NAME_U = "U=[...] (--U NODE ...)"
HEADER, NO_HEADER = "header=True (--header)", "header=False (--no-header)"
USE_RADIUS = "use read_conflicts(path, radius=R) (--radius R) or graphs.from_positions"
SEPARATE = "separate_names=True (--separate-names)"


def shown(value: object) -> str:
    """A short form of the value, with control characters escaped."""
    if isinstance(value, str):
        return repr(value if len(value) <= 60 else value[:57] + "...")
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def some(values: Iterable[object], most: int = 4) -> str:
    """The first few values."""
    first = list(islice(values, most + 1))
    return ", ".join(map(shown, first[:most])) + (", ..." if len(first) > most else "")


def counted(number: int, noun: str) -> str:
    """The number with its noun: ``1 edge``, ``2 edges``."""
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def zero_notes(zeros: int) -> list[str]:
    """The note on edges that were dropped for their weight, if there are any."""
    return [f"Skipped {counted(zeros, 'edge')} of weight 0."] if zeros else []


def repeat_notes(repeats: int) -> list[str]:
    """The note on edges that were given more than once, if there are any."""
    return [f"Merged {counted(repeats, 'repeated edge')}."] if repeats else []


def use_format(name: str) -> str:
    """The option that sets the format, in Python and on the command line."""
    return f'format="{name}" (--format {name})'
