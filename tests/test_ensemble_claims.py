"""A saved verdict is reused only if the claim is surely the same, and then in any process."""

import json
import os
import subprocess
import sys
from functools import partial
from types import ModuleType

import pytest

import symbolic_transition as st

GRAPHS = [st.graphs.complete(m, 1) for m in (1, 2, 3)]

PRELUDE = """
import collections, dataclasses, enum, functools, operator, os, re, sys, types, typing
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
import networkx as nx, numpy as np, sympy
import symbolic_transition as st
config = types.ModuleType("config")
"""
# Each sets a limit on |U|, which stands where the # is.
KNOWN = {
    "constant": "claim = lambda g: len(g.U) <= #",
    "generator": "L = #\nclaim = lambda g: all(len(g.neighbors(v)) <= L for v in g.V)",
    "inner def": "L = #\ndef claim(g):\n def f(): return (lambda: L)()\n return len(g.U) <= f()",
    "inner class": "L = #\ndef claim(g):\n class C: n = L\n return len(g.U) <= C.n",
    "fraction": "L = Fraction(#0 + 1, 10)\nclaim = lambda g: len(g.U) <= L",
    "decimal": "L = Decimal('#.5')\nclaim = lambda g: len(g.U) <= L",
    "list": "L = [[0, #]]\nclaim = lambda g: len(g.U) <= L[0][1]",
    "set": "S = {'u1', 'u#', 'a', ('b', frozenset('xyz'))}\nclaim = lambda g: set(g.U) <= S",
    "set in code": "claim = lambda g: g.U[-1] in {'u1', 'u#', 'a', 'b', 'c'}",
    "dict": "D = collections.defaultdict(int, n=#)\nclaim = lambda g: len(g.U) <= D['n']",
    "cycle": "L = [#]; L.append(L)\nclaim = lambda g: len(g.U) <= L[1][0]",
    "deep": "L = [[[[[[[[[[#]]]]]]]]]]\nclaim = lambda g: len(g.U) <= np.sum(L)",
    "array": "A = np.zeros(5000); A[2500] = #\nclaim = lambda g: np.less_equal(len(g.U), A.max())",
    "sympy": "E = sympy.Symbol('t') * #\nclaim = lambda g: len(g.U) <= E.subs('t', 1)",
    "formula": "F = st.analyze(st.graphs.complete(#, 1)).mean('1/9')\n"
    "claim = lambda g: F.evaluate(B=9, gamma_U=1, r=1) >= len(g.U) ** 2",
    "analysis": "A = st.analyze(st.graphs.complete(#, 1))\n"
    "claim = lambda g: len(g.U) * A.clock.mean() <= A.d_star",
    "graph": "G = st.graphs.complete(#, 1)\nclaim = lambda g: len(g.U) <= len(G.neighbors('v1'))",
    "networkx": "G = nx.path_graph(#)\nclaim = lambda g: len(g.U) <= len(G.nodes)",
    "pattern": "P = re.compile('u[1-#]')\nclaim = lambda g: all(map(P.match, g.U))",
    "keyword": "def f(n1=1, n2=1): return n1 * n2**2\nclaim = lambda g: len(g.U) <= f(n#=1.5)",
    "default": "def claim(g, n=#): return len(g.U) <= n",
    "keyword only": "def claim(g, *, n=#): return len(g.U) <= n",
    "closure": "claim = (lambda n: lambda g: len(g.U) <= n[0])([#])",
    "helper": "def f(k): return f(k - 1) if k else #\nclaim = lambda g: len(g.U) <= f(2)",
    "cached helper": "@functools.cache\ndef f(): return #\nclaim = lambda g: len(g.U) <= f()",
    "disguise": "@functools.wraps(st.verify)\ndef claim(g): return len(g.U) <= #",
    "function attribute": "def claim(g): return len(g.U) <= claim.n\nclaim.n = #",
    "module": "config.n = #\nclaim = lambda g: len(g.U) <= config.n",
    "module in hand": "config.n = #\nclaim = lambda g, c=config: len(g.U) <= getattr(c, 'n')",
    "namespace": "N = types.SimpleNamespace(load=#)\nclaim = lambda g: len(g.U) <= N.load",
    "inherited": "class A: n = #\nclass B(A): pass\nb = B()\nclaim = lambda g: len(g.U) <= b.n",
    "property": "class A:\n @property\n def n(self): return #\nclaim = lambda g: len(g.U) <= A().n",
    "slots": "class A:\n __slots__ = 'n',\n def f(self, g): return len(g.U) <= self.n\n"
    "a = A(); a.n = #; claim = a.f",
    "hidden state": "class A:\n def __getstate__(self): return {}\n"
    " def __call__(self, g): return len(g.U) <= self.n\nclaim = A(); claim.n = #",
    "dataclass": "@dataclasses.dataclass(frozen=True)\nclass A:\n n: int\n"
    " def __call__(self, g): return len(g.U) <= self.n\nclaim = A(#)",
    "record": "class T(typing.NamedTuple):\n n: int\nt = T(#)\nclaim = lambda g: len(g.U) <= t.n",
    "enum": "class E(enum.Enum):\n A = #; B = 0; C = -1\nS = {E.A, E.B, E.C}\n"
    "claim = lambda g: len(g.U) <= max(e.value for e in S)",
    "partial": "claim = functools.partial(lambda g, budget: len(g.U) <= budget, budget=#)",
    "bound builtin": "get = {'n': #}.get\nclaim = lambda g: len(g.U) <= get('n')",
    "operator": "op = [0, operator.lt, operator.le][#]\nclaim = lambda g: op(len(g.U), 2)",
}
UNKNOWN = {
    "environment": "os.environ['TEST_LIMIT'] = '#'\n"
    "claim = lambda g: len(g.U) <= int(os.environ['TEST_LIMIT'])",
    "open": "Path('n').write_text('#')\n"
    "def claim(g):\n with open('n') as f: return len(g.U) <= int(f.read())",
    "path": "P = Path('n'); P.write_text('#')\nclaim = lambda g: len(g.U) <= int(P.read_text())",
    "numpy": "Path('n').write_text('#')\nclaim = lambda g: len(g.U) <= np.loadtxt('n')",
    "np in hand": "Path('n').write_text('#')\nclaim = lambda g, m=np: len(g.U) <= m.loadtxt('n')",
    "read_graph": "st.write_graph(st.graphs.complete(#, 1), 'g.json')\n"
    "claim = lambda g: len(g.U) <= len(st.read_graph('g.json').U)",
    "globals": "L = #\nclaim = lambda g: len(g.U) <= globals()['L']",
    "eval": "L = #\nclaim = lambda g: len(g.U) <= eval('L')",
    "import": "sys.modules['users_script'].L = #\n"
    "def claim(g):\n import users_script\n return len(g.U) <= users_script.L",
    "view": "V = {0: #}.values()\nclaim = lambda g: len(g.U) <= max(V)",
    "too deep": "L = #\nfor _ in range(2000): L = [L]\n"
    "claim = lambda g: len(g.U) <= functools.reduce(lambda x, _: x[0], range(2000), L)",
}

ensemble = partial(st.ensemble, GRAPHS, workers=1, output="rows.csv")


@pytest.fixture
def define(tmp_path, monkeypatch):
    """A function that runs a user's script anew, and returns its claim."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TEST_LIMIT", "")

    def run(script, limit):
        monkeypatch.setitem(sys.modules, "users_script", module := ModuleType("users_script"))
        exec(PRELUDE + script.replace("#", str(limit)), vars(module))
        return module.claim

    return run


@pytest.mark.parametrize("script", KNOWN.values(), ids=KNOWN)
def test_the_same_claim_resumes_and_a_changed_one_is_refused(script, define, tmp_path):
    first = ensemble(claim=(claim := define(script, 2)))
    assert [row.claim for row in first.rows] == ["held", "held", "failed"]
    before = (tmp_path / "rows.csv").read_bytes()
    for same in claim, define("\n\n" + script, 2):
        again = ensemble(claim=same)
        assert (again, again.resumed, again.notes) == (first, 3, first.notes)
    with pytest.raises(ValueError, match="another claim"):
        ensemble(claim=define(script, 1))
    assert (tmp_path / "rows.csv").read_bytes() == before


@pytest.mark.parametrize("script", UNKNOWN.values(), ids=UNKNOWN)
def test_what_cannot_be_identified_is_run_again(script, define):
    for limit in 2, 1:
        claim = define(script, limit)
        result = ensemble(claim=claim, statistic=claim)
        assert [row.claim == "held" for row in result.rows] == [m <= limit for m in (1, 2, 3)]
        assert [row.statistic for row in result.rows] == [m <= limit for m in (1, 2, 3)]
    assert result.resumed == 3 and "may have changed" in str(result)


def test_a_changed_statistic_is_refused(define):
    ensemble(statistic=define(KNOWN["generator"], 2))
    for statistic in define(KNOWN["generator"], 1), None:
        with pytest.raises(ValueError, match="another statistic"):
            ensemble(statistic=statistic)


def test_under_other_versions_the_claim_is_run_again(define, monkeypatch):
    claim = define(KNOWN["networkx"], 2)
    ensemble(claim=claim)
    for name in "networkx.__version__", "symbolic_transition._ensemble.labels._PYTHON":
        monkeypatch.setattr(name, "99")
        assert "run again: 3" in str(ensemble(claim=claim))


def test_verify_with_another_budget_retries_only_what_was_too_large(tmp_path):
    run = partial(st.ensemble, [GRAPHS[0], st.graphs.grid(4)], workers=1, output=tmp_path / "r.csv")
    rows = run(claim=partial(st.verify, budget=100_000)).rows
    assert [row.claim for row in rows] == ["held", "too large"]
    result = run(claim=partial(st.verify, budget=None))
    assert [row.claim for row in result.rows] == ["held", "held"] and "again: 1" in str(result)


IN_A_PROCESS = """
import json, sys
from symbolic_transition._cli import main
prelude, scripts = json.load(sys.stdin)
exec(prelude)
graphs = [st.graphs.complete(m, 1) for m in (1, 2, 3)]
for name, script in scripts.items():
    exec(script.replace("#", "2"))
    result = st.ensemble(graphs, claim=claim, output=name + ".csv", workers=1, clock=False)
    print(result.resumed, len(result.notes))
main("ensemble --family all --m 1 --n 2 --verify --workers 1 -o verify.csv".split())
"""


def test_claims_resume_in_a_process_with_another_hash_seed(tmp_path):
    for seed, resumed in ("1", 0), ("2", 3):
        lines = subprocess.check_output(
            [sys.executable, "-c", IN_A_PROCESS],
            input=json.dumps([PRELUDE, KNOWN]),
            text=True,
            cwd=tmp_path,
            env=os.environ | {"PYTHONHASHSEED": seed},
        ).splitlines()
        assert lines[: len(KNOWN)] == [f"{resumed} 0"] * len(KNOWN)
    assert lines[len(KNOWN) :][:2] == ["Graphs: 4, of which 4 were already in the file", ""]


ON_WORKERS = """
import dataclasses, fractions, settings, symbolic_transition as st

@dataclasses.dataclass
class Degree:
    power: int
    def __call__(self, g): return fractions.Fraction(len(g.edges), len(g.V)) ** self.power

graphs = [st.graphs.complete(m, 1) for m in (1, 2, 3)] + [st.graphs.grid(8)]
options = {"claim": lambda g: len(g.U) <= settings.LIMIT, "statistic": Degree(2), "budget": 500}
result = st.ensemble(graphs, workers=2, **options)
assert result == st.ensemble(graphs, workers=1, **options) and 'this process' not in str(result)
assert result == st.ensemble(graphs, workers=-1, **options) and result.rows[3].estimate
settings.LIMIT = 2  # which the workers' own copy of the module does not see
result = st.ensemble(graphs, workers=2, **options)
assert [row.claim for row in result.rows] == ["held", "held", "failed", "failed"]
assert "this process" in str(result)
"""


def test_workers_give_the_same_rows_even_if_their_modules_are_stale(tmp_path):
    (tmp_path / "settings.py").write_text("LIMIT = 1")
    (tmp_path / "run.py").write_text(ON_WORKERS)
    subprocess.run([sys.executable, "run.py"], cwd=tmp_path, check=True, timeout=120)
