"""Weights and matrix entries: does this value make an edge?"""

import math
import re
from functools import lru_cache

from .._base.errors import GraphError
from .wording import shown

_NUMBER = re.compile(r"[-+−]?(?=[.,]?\d)([\d.,．' ]*+)(?:[eEdD][-+]?\d+|/\d+| ?%)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+")
_WORDS = {"true": True, "yes": True, "x": True, "✓": True, "false": False, "no": False, "-": False}


@lru_cache(maxsize=4096)
def nonzero(text: str) -> bool | None:
    """Whether the text is a number other than zero, or None if it is no number.

    The digits decide, so nothing is converted: ``1e-999`` is not zero, and ``0,5`` needs no locale.
    """
    match = _NUMBER.fullmatch(text)
    if match is None:
        return None
    return any(digit.isdecimal() and int(digit) for digit in set(match[1]))


def truth(text: str) -> bool | None:
    """As :func:`nonzero`, but also for the words and ticks that people put in a table."""
    number = nonzero(text)
    return _WORDS.get(text.lower()) if number is None else number


@lru_cache(maxsize=4096)
def number(text: str) -> float:
    """About how large a cell is, for comparing it with others. A tick is 1, and a word is NaN."""
    if len(text) > 100:
        return math.nan
    if nonzero(text) is None:
        return {True: 1.0, False: 0.0, None: math.nan}[truth(text)]
    text = re.sub("[' %]", "", text.replace("−", "-"))
    if _GROUPED.fullmatch(text):
        text = text.replace(",", "")
    top, _, bottom = re.sub("[.,](?=.*[.,])", "", text).replace(",", ".").partition("/")
    try:
        return float(top) / float(bottom or 1)
    except (ValueError, ZeroDivisionError):
        return math.nan


def is_edge(weight: object, ends: tuple[object, object]) -> bool:
    """False for a weight of zero. An edge without a weight has None, and a dict may hold one."""
    if isinstance(weight, dict):
        weight = weight.get("weight")
    if weight is None:
        return True
    present = None
    if isinstance(weight, str):
        present = truth(weight.strip())
    elif hasattr(weight, "__float__") and getattr(weight, "ndim", 0) == 0 and weight == weight:
        present = bool(weight != 0)
    if present is None:
        raise GraphError(
            f"The edge from {shown(ends[0])} to {shown(ends[1])} has the weight {shown(weight)}. "
            f"Give a number: 0 for no edge, any other for an edge."
        )
    return present
