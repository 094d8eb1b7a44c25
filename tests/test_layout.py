"""The package's structure: its layers, its public names, and their types."""

import ast
import graphlib
import inspect
import re
import subprocess
import sys
from pathlib import Path

import pytest

import symbolic_transition as st

PACKAGE = Path(st.__file__).parent
LAYERS = ["symbols", "_base", "_graph", "_readers", "graphs", "_greedy", "_clock", "_formula"]
LAYERS += ["_model"]
LAYERS += ["_theory", "_network", "_prediction", "_analysis", "_families", "families"]
LAYERS += ["_random", "random_graphs", "_report"]
LAYERS += ["_checks", "_ensemble", "plot", "tex", "strategies", "_cli", "__main__"]
TREES = {
    ".".join(file.relative_to(PACKAGE).with_suffix("").parts): ast.parse(file.read_text("utf-8"))
    for file in sorted(PACKAGE.rglob("*.py"))
    if file != PACKAGE / "__init__.py"
}


def imports(module):
    """What a module imports, late imports included, as (module, name)."""
    for node in ast.walk(TREES[module]):
        if isinstance(node, ast.Import):
            yield from ((alias.name, "") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = module.split(".")[: -node.level] if node.level else []
            source = ".".join([*base, *filter(None, [node.module])])
            for alias in node.names:
                whole = f"{source}.{alias.name}".lstrip(".")
                yield (whole, "") if whole in TREES else (source, alias.name)


def own_imports(module):
    found = {source for source, _ in imports(module)}
    return {name for source in found for name in (source, f"{source}.__init__") if name in TREES}


def layer(module):
    return LAYERS.index(module.partition(".")[0])


def test_each_folder_imports_only_from_those_before_it_and_nothing_in_a_cycle():
    graph = {module: own_imports(module) for module in TREES}
    assert sum(map(len, graph.values())) > 300
    assert not [(a, b) for a in graph for b in graph[a] if layer(b) > layer(a)]
    graphlib.TopologicalSorter(graph).prepare()


def test_no_file_uses_the_private_names_of_another():
    def is_private(name):
        return name.startswith("_") and not name.endswith("_")

    def defined(tree):
        for node in ast.walk(tree):
            if isinstance(node, ast.FunctionDef):
                yield node.name
            elif isinstance(node, ast.Name | ast.Attribute) and isinstance(node.ctx, ast.Store):
                yield node.id if isinstance(node, ast.Name) else node.attr
            elif isinstance(node, ast.Attribute) and ast.unparse(node.value) in ("self", "super()"):
                yield node.attr

    of_libraries = {"_replace", "_asdict", "_fields", "_print", "_eval_evalf", "_from_mpmath"}
    of_libraries |= {"_print_Piecewise", "_print_harmonic", "_module_format"}
    for module, tree in TREES.items():
        own = {*defined(tree), *of_libraries}
        for node in ast.walk(tree):
            if isinstance(node, ast.Attribute) and is_private(node.attr):
                assert node.attr in own, (module, node.attr)
        assert not [name for _, name in imports(module) if is_private(name)], module


def test_the_theory_holds_no_latex_and_no_graph_and_the_solvers_no_sympy():
    for module, tree in TREES.items():
        sources = {source.partition(".")[0] for source, _ in imports(module)}
        if module.startswith("_theory"):
            texts = [n.value for n in ast.walk(tree) if isinstance(n, ast.Constant)]
            assert not any("\\" in text for text in texts if isinstance(text, str)), module
            assert not sources & {"_graph", "_greedy"}, module
        if module.startswith(("_greedy", "_clock")):
            assert "sympy" not in sources, module
        if module.startswith("_network"):
            assert not sources & {"_theory", "_clock"}, module


def test_the_tests_of_mathematics_use_only_public_names():
    names = "paper departures properties reach reference values cases nodes round_trips"
    for name in names.split():
        text = Path(__file__).with_name(f"test_{name}.py").read_text("utf-8")
        assert "symbolic_transition._" not in text, name


def test_few_types_are_left_open():
    text = "".join(file.read_text("utf-8") for file in PACKAGE.rglob("*.py"))
    assert len(re.findall(r"\bAny\b", text)) < 15 * text.count("\n") / 1000


def public_callables():
    modules = [getattr(st, name) for name in st.__all__ if inspect.ismodule(getattr(st, name))]
    for module in [st, st.strategies, *modules]:
        for name in module.__all__:
            value = getattr(module, name)
            if inspect.isclass(value):
                for member, inner in inspect.getmembers(value):
                    inner = getattr(inner, "fget", getattr(inner, "func", inner))
                    ours = str(getattr(inner, "__module__", "")).startswith(st.__name__)
                    if inspect.isfunction(inner) and ours and not member.startswith("_"):
                        yield f"{name}.{member}", inner
            elif inspect.isfunction(value):
                yield name, value


def test_public_names_have_docstrings_and_return_public_types():
    ours = {n.name for t in TREES.values() for n in t.body if isinstance(n, ast.ClassDef)}
    found = dict(public_callables())
    assert {"analyze", "Path.f_prime", "Law.support", "report"} <= found.keys()
    for name, function in found.items():
        assert inspect.getdoc(function), name
        returned = set(re.findall(r"\w+", str(function.__annotations__["return"])))
        assert returned & ours <= set(st.__all__), name


SCRIPT = """\
import networkx as nx
import numpy as np
import sympy
import symbolic_transition as st

a = st.analyze(st.graphs.paper_example(), counting="nodes")
law: st.Law = a.law("1/2")
path: st.Path = a.sample_path(0)
mean: st.Formula = path.f_prime(1, sympy.Rational(1, 2)).subs(B=0.5)
st.analyze({"v": [1, 2]}), st.analyze(np.eye(2)), st.analyze(nx.Graph())
st.analyse(a)  # attr-defined
a.meen()  # attr-defined
path.f_prim(1)  # attr-defined
law.pdf().latx()  # attr-defined
st.analyze(a.graph, counting="node")  # arg-type
st.analyze("graph.csv")  # arg-type
a.mean([1])  # arg-type
st.graphs.grd(3)  # attr-defined
"""


def test_a_type_checker_catches_a_users_typos(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, "-m", "mypy", "--ignore-missing-imports", "script.py"]
    output = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    found = re.findall(r"script\.py:(\d+): error: .*\[([\w-]+)\]", output)
    lines = enumerate(SCRIPT.splitlines(), 1)
    assert found == [(str(i), line.partition("# ")[2]) for i, line in lines if "# " in line], output
