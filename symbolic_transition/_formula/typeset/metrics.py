"""Upper estimates of the width of math-mode LaTeX, set in Computer Modern at 11 pt."""

import math
import re
from collections.abc import Iterator
from functools import lru_cache

_EM = 10.95 * 1.02
_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\d+|\S")
_SCRIPT = 0.8  # small sizes are drawn wider than a plain scaling

# In ems, italic correction included.
_WIDTHS = {
    "/": 0.5,
    **dict.fromkeys("()", 0.39),
    **dict.fromkeys("[]!'", 0.29),
    **dict.fromkeys("ceortijls", 0.48),
    **dict.fromkeys("abdfghknpquvxyz", 0.6),
    **dict.fromkeys("mwMNHKUVWX", 1.0),
    **dict.fromkeys([r"\theta", r"\rho", r"\tau"], 0.55),
    **dict.fromkeys([r"\beta", r"\gamma", r"\kappa", r"\mu", r"\delta"], 0.62),
    **dict.fromkeys([r"\bigl", r"\bigr"], 0.25),
    **dict.fromkeys([r"\biggl", r"\biggr"], 0.42),
    **dict.fromkeys([r"\mathcal", r"\mathsf", r"\mathbb", r"\mathrm"], 0.0),
    **dict.fromkeys([r"\text", r"\operatorname", r"\bar", r"\displaystyle"], 0.0),
    ",": 0.45,
    r"\,": 0.17,
    "\\ ": 0.34,
    r"\quad": 1.0,
    r"\qquad": 2.0,
    r"\log": 1.65,
    r"\exp": 1.9,
    r"\infty": 1.0,
    **dict.fromkeys([r"\min", r"\max", r"\sin", r"\cos", r"\tan"], 2.1),
    r"\bmod": 2.5,
    r"\pmod": 4.0,
}
# The width of an operator, and the space that goes with it outside scripts.
_OPERATORS = {
    **dict.fromkeys(["+", "-", r"\times"], (0.78, 0.45)),
    **dict.fromkeys(["=", "<", ">", r"\le", r"\ge", r"\approx", r"\ne", r"\equiv"], (0.78, 0.56)),
    r"\cdot": (0.28, 0.45),
    r"\mid": (0.28, 0.56),
    **dict.fromkeys([r"\to", r"\Rightarrow"], (1.0, 0.56)),
}


@lru_cache(maxsize=20_000)
def width(tex: str) -> float:
    """The width in points."""
    if cases := re.search(r"\\begin\{cases\}((?:(?!\\begin).)*?)\\end\{cases\}", tex, re.DOTALL):
        rows = [row.split("&") for row in re.split(r"\\\\(?:\[\w+\])?", cases[1])]
        columns = sum(max(map(width, column)) for column in zip(*rows, strict=True))
        as_wide = "0" * math.ceil(2 * columns / _EM + 4.4)  # it may stand inside other cases
        return width(f"{tex[: cases.start()]} {as_wide} {tex[cases.end() :]}")
    tex = re.sub(r"\\text\{([a-z ]*)\}", lambda text: "0" * len(text[1]), tex)
    tex = re.sub(r"\\text\{([^{}]*)\}", lambda text: text[1].replace(" ", "0"), tex)
    return _EM * _group(iter(_TOKEN.findall(tex)), script=False)


def _group(tokens: Iterator[str], script: bool) -> float:
    total = 0.0
    for token in tokens:
        if token == "}":
            break
        total += _atom(token, tokens, script)
    return total


def _atom(token: str, tokens: Iterator[str], script: bool) -> float:
    def argument(small: bool) -> float:
        return _atom(next(tokens, "}"), tokens, small)

    if token.isdigit():
        return 0.5 * len(token)
    if token == "{":
        return _group(tokens, script)
    if token in ("^", "_"):
        return _SCRIPT * argument(True) + 0.05
    if token == r"\frac":
        return max(argument(script), argument(script)) + 0.24
    if token == r"\binom":
        return max(argument(script), argument(script)) + 1.5
    if token == r"\tfrac":
        return _SCRIPT * max(argument(True), argument(True)) + 0.24
    if token in (r"\sum", r"\prod"):
        return 1.1  # its limits are then counted as if they stood beside it
    if token in _OPERATORS:
        size, space = _OPERATORS[token]
        return size if script else size + space
    return _WIDTHS.get(token, 1.0 if len(token) > 1 else 0.84)
