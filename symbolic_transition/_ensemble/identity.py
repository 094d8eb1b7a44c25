"""A digest of a user's function, and of everything that it can reach.

The walk follows code to the globals that it names, and objects to the parts that pickle would
save. It stops at libraries, which are known by name and version. No address, file name, line
number or order of a set goes in, so that every process finds the same digest.
"""

import builtins
import dis
import hashlib
import inspect
import re
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from copyreg import dispatch_table
from functools import cache, cached_property, reduce
from importlib.machinery import EXTENSION_SUFFIXES
from itertools import takewhile
from pathlib import Path
from types import (
    CellType,
    CodeType,
    FunctionType,
    GetSetDescriptorType,
    MappingProxyType,
    MemberDescriptorType,
    MethodType,
    ModuleType,
)
from typing import Literal, NamedTuple

from .._analysis.analysis import Analysis
from .._base.errors import TooLarge
from .._formula.formula import Formula

Owner = Literal["library", "user", "unknown"]

_OURS = __name__.partition(".")[0]

# What these return depends on their arguments alone, but for the exceptions below.
_PACKAGES = {_OURS, "flint", "mpmath", "networkx", "numpy", "pandas", "scipy", "sympy"}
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
_READS = re.compile(  # the functions of a library that read a file
    r"read_\w+|(mm|hb_)?read|load(txt|mat|_npz)?|(open_)?memmap|(gen)?from(txt|file|regex)"
    r"|ExcelFile|HDFStore"
)

_ATOMS = {type(None), type(...), type(NotImplemented), bool, float, complex, str}
_VARIABLES = ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_FROM_DICT_OR_GLOBALS")
_ATTRIBUTES = ("LOAD_ATTR", "LOAD_METHOD")
_REFLECTION = {"__globals__", "__builtins__", "__subclasses__", "f_globals"}
_MOST_OBJECTS = 500_000
_MADE_IN_PYTHON = 1 << 9  # a flag of a class
_BOOKKEEPING = {
    *("__module__", "__doc__", "__annotations__", "__annotate_func__", "__annotations_cache__"),
    *("__firstlineno__", "__static_attributes__", "__slots__", "__slotnames__", "_abc_impl"),
    *("__dataclass_fields__", "__dataclass_params__", "__orig_bases__", "__parameters__"),
    "__classdictcell__",
    *("__builtins__", "__cached__", "__file__", "__loader__", "__path__", "__spec__"),
}


class Identity(NamedTuple):
    """What is known of a function."""

    #: Of the user's code and values.
    digest: str
    #: A digest of the versions of the libraries that it uses.
    libraries: str
    #: What it uses that could change unseen, such as ``io.open``.
    unknown: tuple[str, ...]


def identify(function: object) -> Identity:
    """Walk over a function."""
    walk = _Walk()
    try:
        found = walk.digest(function)
    except Exception:  # a value is too large or too deep, or raises when it is looked at
        return Identity("opaque", "", ("a value that cannot be inspected",))
    walk.unknown |= walk.names & _REFLECTION
    if walk.holds_a_module:  # any name may then be looked up in it
        walk.unknown.update(filter(_READS.fullmatch, walk.names))
    versions = [
        (name, getattr(sys.modules.get(name), "__version__", "")) for name in sorted(walk.libraries)
    ]
    return Identity(found[:24], digest(versions), tuple(sorted(walk.unknown)))


def digest(value: object) -> str:
    """A short digest of a plain value."""
    return hashlib.blake2b(repr(value).encode(), digest_size=6).hexdigest()


class _Walk:
    def __init__(self) -> None:
        self.libraries = {_OURS}
        self.unknown: set[str] = set()
        self.names: set[str] = set()
        self.holds_a_module = False
        self._visits = 0
        self._seen: dict[int, tuple[str, object]] = {}  # holds each value, so that no id recurs

    def digest(self, value: object) -> str:
        if type(value) in _ATOMS:
            return repr(value)
        if type(value) is int:
            return hex(value)
        if type(value) is bytes:
            return "b" + hashlib.blake2b(value).hexdigest()
        if type(value) is tuple:
            return self._joined("tuple", value)
        if id(value) not in self._seen:
            self._visits += 1
            if self._visits > _MOST_OBJECTS:
                raise TooLarge("The function reaches too many objects.")
            self._seen[id(value)] = f"cycle {len(self._seen)}", value
            self._seen[id(value)] = self._joined("object", self._parts(value)), value
        return self._seen[id(value)][0]

    def _joined(self, kind: str, parts: Iterable[object]) -> str:
        text = ",".join([kind, *map(self.digest, parts)])
        return hashlib.blake2b(text.encode(), digest_size=16).hexdigest()

    def _apart(self, member: object) -> str:
        """The digest of a member of a set, whichever members came before it."""
        size, found = len(self._seen), self.digest(member)
        while len(self._seen) > size:
            self._seen.popitem()
        return found

    def _parts(self, value: object) -> list[object]:
        if isinstance(value, ModuleType):
            self.holds_a_module = True
            return self._by_name(value.__name__, "") or ["module", _namespace(value)]
        if (place := _place(value)) and (named := self._by_name(*place)):
            return named
        match value:
            case FunctionType():
                reached = list(self._reached(value.__code__, value))
                defaults = value.__defaults__, value.__kwdefaults__
                return [
                    "function",
                    value.__code__,
                    defaults,
                    value.__closure__,
                    vars(value),
                    reached,
                ]
            case CodeType():
                return _code_parts(value)
            case CellType():
                return ["empty"] if value == CellType() else ["cell", value.cell_contents]
            case type():
                named = self._by_name(str(value.__module__), value.__qualname__)
                if named and (named[0] == "unknown" or not value.__flags__ & _MADE_IN_PYTHON):
                    return named
                return ["class", value.__name__, type(value), value.__bases__, _namespace(value)]
            case MethodType():
                return ["method", value.__func__, value.__self__]
            case staticmethod() | classmethod():
                return [type(value), value.__func__]
            case property():
                return [type(value), value.fget, value.fset]
            case cached_property():
                return [type(value), value.func]
            case list() if type(value) is list:
                return ["list", *value]
            case dict() | MappingProxyType() if type(value) in (dict, MappingProxyType):
                return ["dict", *value.items()]
            case set() | frozenset():
                return [type(value), object.__getstate__(value), *sorted(map(self._apart, value))]
            case Formula():  # these two fill caches as they are used
                return ["formula", value.expr, value.status]
            case Analysis():
                return ["analysis", value.graph, value.counting]
        return self._instance(value)

    def _by_name(self, module: str, name: str) -> list[object]:
        """The parts of a thing that is not the user's own, and else none."""
        kind, top = _owner(module, name), module.partition(".")[0]
        if kind == "user":
            return []
        if kind == "unknown":
            self.unknown.add(f"{module}.{name}".strip("._"))
        elif top not in sys.stdlib_module_names:
            self.libraries.add(top)
        return [kind, top if top == _OURS and name else module, name]

    def _reached(self, code: CodeType, function: FunctionType) -> Iterator[object]:
        """The globals and imports of some code. Of a module, only the attributes that it names."""
        scope = {**vars(builtins), **function.__globals__}
        steps = _steps(code)
        self.names.update(code.co_names)
        for at, step in enumerate(steps):
            if step.opname == "IMPORT_NAME":
                self.holds_a_module = True
                relative = steps[at - 2].argval
                if relative or _owner(step.argval) != "library":
                    self.unknown.add(f"an import of {step.argval or 'a module'} inside a function")
                self.libraries.update({step.argval.partition(".")[0]} - sys.stdlib_module_names)
            elif step.opname in _VARIABLES and step.argval in scope:
                value = scope[step.argval]
                for next_step in takewhile(lambda s: s.opname in _ATTRIBUTES, steps[at + 1 :]):
                    if not isinstance(value, ModuleType):
                        break
                    if _owner(value.__name__, next_step.argval) == "unknown":
                        self.unknown.add(f"{value.__name__}.{next_step.argval}")
                        break
                    value = getattr(value, next_step.argval, None)
                yield step.argval, value
        for inner in code.co_consts:
            if isinstance(inner, CodeType):
                yield from self._reached(inner, function)

    def _instance(self, value: object) -> list[object]:
        kind = type(value)
        whose = _owner(str(kind.__module__), kind.__qualname__)
        if whose == "unknown":
            return [kind]
        try:
            saved = dispatch_table.get(kind, lambda it: it.__reduce_ex__(4))(value)
            if isinstance(saved, str):  # a wrapper, such as that of functools.cache
                return [kind, vars(value)["__wrapped__"]]
            make, arguments, state, items, pairs = (*saved, None, None, None)[:5]
            parts = [kind, make, arguments, list(items or ()), list(pairs or ())]
            if whose == "user":  # whose class may keep some of its state from pickle
                return [*parts, state, object.__getstate__(value)]
        except RecursionError:
            raise
        except Exception:  # an object refuses pickle with any error that it likes
            self.unknown.add(f"an object of type {kind.__name__}")
            return [kind]
        if isinstance(state, dict):
            state = {name: part for name, part in state.items() if not _is_cache(kind, name)}
        return [*parts, state]


def _steps(code: CodeType) -> list[dis.Instruction]:
    return [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]


def _code_parts(code: CodeType) -> list[object]:
    """What some code does. That leaves out its docstring, and the line that a class records."""
    flow: list[object] = []
    for step in _steps(code):
        if (step.opname, step.argval) == ("STORE_NAME", "__firstlineno__"):
            flow.pop()
        constant = step.opcode in dis.hasconst
        flow.append((step.opname, code.co_consts[step.arg or 0] if constant else step.arg))
    counts = code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount
    stars = code.co_flags & (inspect.CO_VARARGS | inspect.CO_VARKEYWORDS)
    names = code.co_names, code.co_varnames, code.co_freevars
    return ["code", counts, stars, names, code.co_exceptiontable, *flow]


def _place(value: object) -> tuple[str, str] | None:
    """The module and the name under which a function or a class can be imported."""
    if not callable(value):
        return None
    name = getattr(value, "__qualname__", None) or getattr(value, "__name__", None)
    module = getattr(value, "__module__", None)
    if not isinstance(name, str):
        return None
    for home in ["numpy", "scipy.special"] if type(value).__name__ == "ufunc" else [str(module)]:
        start: object = sys.modules.get(home)
        if reduce(lambda at, part: getattr(at, part, None), name.split("."), start) is value:
            return home, name
    return None


def _namespace(holder: object) -> list[tuple[str, object]]:
    return [
        (name, value)
        for name, value in sorted(vars(holder).items())
        if name not in _BOOKKEEPING
        and not isinstance(value, GetSetDescriptorType | MemberDescriptorType)
    ]


def _is_cache(kind: type, name: object) -> bool:
    lazy = isinstance(getattr(kind, str(name), None), cached_property)
    return lazy or name == "__networkx_cache__"


def _owner(module: str, name: str = "") -> Owner:
    """Whose code a name stands for: a library's that only computes, the user's, or neither."""
    if f"{module}.{name}" in _HARMLESS:
        return "library"
    found = _module_owner(module, getattr(sys.modules.get(module), "__file__", None))
    if found == "library" and (_IMPURE.fullmatch(f"{module}.{name}") or _READS.fullmatch(name)):
        return "unknown"
    return found


@cache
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
