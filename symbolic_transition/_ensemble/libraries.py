"""Whose code a name stands for: a library that only computes, the user's, or neither."""

import functools
import re
import sys
import sysconfig
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from typing import Literal

Owner = Literal["library", "user", "unknown"]

OURS = __name__.partition(".")[0]

# What these return depends on their arguments alone, but for the exceptions below.
_PACKAGES = {OURS, "flint", "mpmath", "networkx", "numpy", "pandas", "scipy", "sympy"}
_STANDARD = re.compile(
    r"_?(abc|array|bisect|builtins|cmath|collections|collections_abc|contextlib|copy|copyreg"
    r"|dataclasses|decimal|enum|fractions|functools|graphlib|heapq|itertools|json|math|numbers"
    r"|operator|re|statistics|string|types|typing|warnings)"
)
_HARMLESS = {"time.sleep", "_thread.get_ident"}  # the second is in the repr of every dataclass
_IMPURE = re.compile(
    r"builtins\.(eval|exec|globals|input|__import__)|numpy\.random\.mtrand\..*"
    r"|_?decimal\.getcontext"
)
_READS = re.compile(
    r"read_\w+|(mm|hb_)?read|load(txt|mat|_npz)?|(open_)?memmap|(gen)?from(txt|file|regex)"
    r"|ExcelFile|HDFStore"
)


def reads_files(name: str) -> bool:
    """Whether a library's function of this name reads a file."""
    return bool(_READS.fullmatch(name))


def owner(module: str, name: str = "") -> Owner:
    """Who owns this module, or this name in it."""
    if f"{module}.{name}" in _HARMLESS:
        return "library"
    found = _module_owner(module, getattr(sys.modules.get(module), "__file__", None))
    if found == "library" and (_IMPURE.fullmatch(f"{module}.{name}") or reads_files(name)):
        return "unknown"
    return found


@functools.cache
def _module_owner(module: str, file: str | None) -> Owner:
    top = module.partition(".")[0]
    if top in _PACKAGES:
        return "library"
    if top == "__main__":
        return "user"
    path = None if file is None else Path(file).resolve()
    if path is not None and {"site-packages", "dist-packages"} & set(path.parts):
        return "unknown"
    compiled = path is not None and path.name.endswith(tuple(EXTENSION_SUFFIXES))
    standard = Path(sysconfig.get_path("stdlib")).resolve()
    if top in sys.stdlib_module_names and (not path or compiled or standard in path.parents):
        return "library" if _STANDARD.fullmatch(top) else "unknown"
    return "unknown" if compiled else "user"
