"""What `help()` and completion show of the package."""

import ast
import inspect
import re
from pathlib import Path

import pytest

import symbolic_transition as st

MODULES = [st, *filter(inspect.ismodule, (getattr(st, name) for name in dir(st)))]
PUBLIC = {name for module in MODULES for name in module.__all__}


def own_names():
    """The classes and aliases that the package defines."""
    for file in Path(st.__file__).parent.rglob("*.py"):
        for node in ast.parse(file.read_text("utf-8")).body:
            if isinstance(node, ast.ClassDef):
                yield node.name
            elif isinstance(node, ast.Assign | ast.AnnAssign):
                yield ast.unparse(node.targets[0] if isinstance(node, ast.Assign) else node.target)


def signatures():
    """Those of public functions and methods, and of the classes that a user makes."""
    made_by_users = "InterferenceGraph", "Limits", "Manuscript", "Signature"
    for module in MODULES:
        for name in module.__all__:
            value = getattr(module, name)
            if inspect.isfunction(value) or name in made_by_users:
                yield f"{module.__name__}.{name}", inspect.signature(value)
            for member, inner in inspect.getmembers(value) if inspect.isclass(value) else ():
                ours = inspect.isfunction(inner) and inner.__module__.startswith(st.__name__)
                if ours and not member.startswith("_"):
                    yield f"{name}.{member}", inspect.signature(inner)


def test_signatures_show_only_public_names():
    private, found = set(own_names()) - PUBLIC, dict(signatures())
    assert {"Engine", "Data"} <= private and {"Path.f_prime", f"{st.__name__}.plot.law"} <= {*found}
    faults = {}
    for name, signature in found.items():
        types = [p.annotation for p in signature.parameters.values()]
        text = " ".join(map(inspect.formatannotation, [*types, signature.return_annotation]))
        if words := {*re.findall(r"\w+", text)} & private | {
            *re.findall(rf"{st.__name__}\._\w+", text)
        }:
            faults[name] = words
    assert not faults


@pytest.mark.parametrize("module", MODULES, ids=lambda module: module.__name__)
def test_completion_shows_only_our_names(module):
    shown = {name for name in dir(module) if not name.startswith("_")}
    assert shown - {"strategies"} == set(module.__all__)
