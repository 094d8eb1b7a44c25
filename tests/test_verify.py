"""Every check holds on true results, and fails, with a witness, on a result that is made false."""

import json
from fractions import Fraction
from itertools import permutations
from pathlib import Path

import pytest
import sympy
from click.testing import CliRunner
from hypothesis import given

import symbolic_transition as st
from symbolic_transition import strategies
from symbolic_transition._checks import claims, orders, verification
from symbolic_transition._checks.claims import CACHE, CLAIMS
from symbolic_transition._checks.integrals import mass_and_mean
from symbolic_transition._cli import main
from symbolic_transition._theory import steps

EXAMPLE = st.graphs.paper_example()
EXAMPLE_FILE = Path(__file__).parents[1] / "examples" / "paper-example.csv"
TWINS = st.graphs.complete(2, 2)
x = st.symbols.x


def outcomes(result, outcome):
    return [name for name, check in result.checks.items() if check.outcome == outcome]


def degrees_at_turn(graph, order):
    gone = set()
    for v in order:
        yield len(set(graph.neighbors(v)) - gone)
        gone |= set(graph.neighbors(v))


@given(strategies.graphs(max_U=6, max_V=5))
def test_the_claims_hold(graph):
    result = st.verify(graph)
    assert result, str(result)
    assert not any(check.past_budget for check in result.checks.values())


@given(strategies.graphs(max_U=6, max_V=5))
def test_the_best_order_is_that_of_a_brute_force(graph):
    degree, order = orders.best_order(graph._forks)
    assert degree == min(max(degrees_at_turn(graph, p)) for p in permutations(graph.V))
    assert degree == max(degrees_at_turn(graph, [graph.V[v] for v in order]))


def test_chances_of_orders():
    forks = [(0, 1), (0, 1), (2, 3)]
    assert orders.chance(forks, [2, 0, 1], twins_once=True) == Fraction(1, 4)
    assert orders.chance(forks, [2, 0, 1], twins_once=False) == Fraction(1, 6)
    assert orders.chance(forks, [0, 2, 1], twins_once=True) == 0
    assert orders.chance(forks, [0, 1], twins_once=True) == 0


def test_integrals():
    assert mass_and_mean(x**2 * sympy.exp(-x), sympy.oo) == (2, 6)
    assert mass_and_mean(-sympy.log(1 - x), sympy.S.One) == (1, sympy.Rational(3, 4))
    assert mass_and_mean(1 / sympy.sqrt(1 - x), sympy.S.One) == (2, sympy.Rational(4, 3))
    assert mass_and_mean(1 + sympy.exp(-x), sympy.oo) == (sympy.oo, sympy.oo)


class Altered:
    """An object with some of its members replaced."""

    def __init__(self, true, **members):
        self._true = true
        vars(self).update(members)

    def __getattr__(self, name):
        return getattr(self._true, name)


class PrintedMean(st.Signature):
    """Thm 3.3 (II) as printed, with the queue after each step."""

    def mean(self, beta=None, *, form="product"):
        steps = [k for k, d in enumerate(self.degrees, 1) if d == self.d_star]
        total = sum(self.f(k, "critical") * self.gamma(k) for k in steps)
        total *= st.prefactor(self.d_star, "critical").expr * st.symbols.r
        return formula(total)


class StillQueues(st.Signature):
    def gamma(self, k, beta="critical", *, form="product"):
        return super().gamma(k - 1, beta, form=form)


def formula(expr):
    def subs(values):
        return formula(expr.subs({getattr(st.symbols, n): v for n, v in values.items()}))

    return Altered(None, expr=expr, subs=subs)


def with_density(a, regime, change):
    def law(beta):
        true = a.law(beta)
        if a.regime(beta) != regime:
            return true

        def subs(values):
            known = true.subs(values)
            return Altered(known, pdf=lambda: formula(change(known.pdf().expr)))

        return Altered(true, subs=subs)

    return {"law": law}


def signatures_as(kind, a):
    return {"signatures": lambda: {kind(list(s)): p for s, p in a.signatures().items()}}


def paths_as(change, a):
    return {"paths": lambda: change(list(a.paths()))}


OTHER = st.analyze(st.graphs.disjoint_forks(3))
FAULTS = [
    ("orders", EXAMPLE, lambda a: {"d_star": 3}, "fewer than d* = 3"),
    ("greediness", EXAMPLE, lambda a: {"signatures": lambda: {st.Signature([(2, 1)]): 1,
     st.Signature([(1, 1)]): 1}}, "grows as r^(0)"),
    ("greediness", st.graphs.disjoint_forks(1, 2), lambda a: {"d_star": 3,
     "signatures": lambda: {st.Signature([(3, 1)]): 1}}, "best order as r^(1/4)"),
    ("consistency", EXAMPLE, lambda a: {"signatures": lambda: {st.Signature([(3, 1)]): 1}}, "3"),
    ("probabilities", EXAMPLE, lambda a: paths_as(lambda p: p[1:], a), "sum"),
    ("probabilities", EXAMPLE, lambda a: paths_as(lambda p: p[:1] * 2, a), "twice"),
    ("probabilities", EXAMPLE, lambda a: paths_as(
        lambda p: [Altered(p[0], order=p[0].order[::-1]), p[1]], a), "not admissible"),
    ("probabilities", EXAMPLE, lambda a: paths_as(
        lambda p: [Altered(p[0], probability=1), p[1]], a), "probability of a path"),
    ("probabilities", EXAMPLE, lambda a: {"count_paths": lambda: 3}, "number of paths"),
    ("average", EXAMPLE, lambda a: {"mean": OTHER.mean}, "subcritical mean"),
    ("complete", TWINS, lambda a: {"mean": OTHER.mean}, "subcritical mean"),
    ("complete", TWINS, lambda a: {"law": OTHER.law}, "P(T/E[T] > x)"),
    ("recursion", EXAMPLE, lambda a: signatures_as(PrintedMean, a), "critical mean"),
    ("recursion", EXAMPLE, lambda a: signatures_as(StillQueues, a), "gamma_U^(1)"),
    ("normalisation", EXAMPLE, lambda a: with_density(a, "subcritical", lambda p: 2 * p), "mass"),
    ("normalisation", EXAMPLE, lambda a: with_density(
        a, "subcritical", lambda p: 2 * sympy.exp(-2 * x)), "mean of the subcritical"),
    ("normalisation", EXAMPLE, lambda a: with_density(a, "critical", lambda p: x * p / 2), "mass"),
    ("normalisation", EXAMPLE, lambda a: with_density(
        a, "supercritical", lambda p: p.subs(x, x - 1)), "supercritical"),
    ("frozen", EXAMPLE, lambda a: {"mean": OTHER.mean}, "subcritical mean"),
    ("frozen", EXAMPLE, lambda a: {"node": lambda v: Altered(a.node(v), level=1)}, "level"),
    ("frozen", EXAMPLE, lambda a: {"node": lambda v: a.node("v1")}, "mean wait"),
]  # fmt: skip


@pytest.mark.parametrize(("name", "graph", "fault", "reason"), FAULTS)
def test_a_false_result_fails_its_check(name, graph, fault, reason, monkeypatch):
    assert st.verify(graph).checks[name].outcome == "held"
    true = st.analyze(graph)
    monkeypatch.setattr(claims, "CACHE", {})
    monkeypatch.setattr(verification, "analyze", lambda *_, **__: Altered(true, **fault(true)))
    monkeypatch.setattr(verification, "CLAIMS", [claim for claim in CLAIMS if claim.name == name])
    result = st.verify(graph)
    check = result.checks[name]
    assert check.outcome == "failed" and reason in check.reason
    assert not check and not result
    assert check.witness and "Witness: " in str(result)


def test_every_check_is_made_to_fail():
    assert {fault[0] for fault in FAULTS} == {claim.name for claim in CLAIMS}


def test_a_fault_in_the_theory_is_found(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(claims, "CACHE", {})
        patch.setattr(steps, "critical_time", lambda queue, n: queue / n)
        assert outcomes(st.verify(EXAMPLE), "failed") == ["recursion"]
    assert st.verify(EXAMPLE)


def test_the_cache_is_bounded(monkeypatch):
    monkeypatch.setattr(claims, "_MOST_VALUES", 5)
    assert st.verify(st.graphs.disjoint_forks(3, 4)) and 0 < len(CACHE) <= 6


def test_a_fault_on_one_graph_is_found_after_another_with_its_clock(monkeypatch):
    true, odd = st.Analysis.mean, st.graphs.disjoint_forks(2)
    monkeypatch.setattr(st.Analysis, "mean", lambda a, b: true(OTHER if a.graph == odd else a, b))
    assert st.verify(EXAMPLE) and st.analyze(odd).clock == st.analyze(EXAMPLE).clock
    assert outcomes(st.verify(odd), "failed") == ["average", "frozen"]


def test_the_frozen_chain_reaches_a_dozen_nodes():
    check = st.verify(st.graphs.random_bipartite(12, 8, 0.3, seed=1)).checks["frozen"]
    assert check.outcome == "held" and "8 nodes" in check.reason


def test_the_witness_against_too_high_a_d_star_is_an_order_below_it(monkeypatch):
    monkeypatch.setattr(st.Analysis, "d_star", 3)
    monkeypatch.setattr(verification, "CLAIMS", CLAIMS[:1])
    order = st.verify(EXAMPLE).checks["orders"].witness["order"]
    assert sorted(order) == sorted(EXAMPLE.V) and max(degrees_at_turn(EXAMPLE, order)) == 2


def test_the_printed_count_of_twins_fails():
    result = st.verify(TWINS, counting="nodes")
    assert outcomes(result, "failed") == ["complete", "frozen"]
    witness = result.checks["complete"].witness
    assert 2 * witness["value"] == witness["expected"]
    midway = {1: [1], 2: [1, 2, 3], 3: [2, 3]}
    assert outcomes(st.verify(midway, counting="nodes"), "failed") == ["frozen"]
    assert st.verify(EXAMPLE, counting="nodes")


def test_a_claim_that_does_not_apply_is_not_run():
    assert outcomes(st.verify(EXAMPLE), "not run") == ["complete"]
    assert outcomes(st.verify({"v": ["u"]}), "not run") == ["recursion"]
    assert outcomes(st.verify({"v": []}), "held") == ["consistency", "probabilities"]


def test_a_costly_check_is_not_run():
    result = st.verify(st.graphs.grid(12), budget=1000)
    assert result and outcomes(result, "held") == ["orders"]
    late = [check for check in result.checks.values() if check.past_budget]
    assert len(late) == 7 and all("budget" in check.reason for check in late)
    assert "raise the budget" in str(result)


def command(*words):
    return CliRunner().invoke(main, ["verify", *map(str, words)])


def test_command():
    result = command(EXAMPLE_FILE)
    assert result.exit_code == 0 and result.stdout.startswith("U (active at first): 6 nodes")
    assert "8 held, 0 failed, 1 not run." in result.stdout


def test_command_exits_1_with_a_witness(tmp_path):
    file = tmp_path / "twins.csv"
    file.write_text("U,V\na,v\nb,v\na,w\nb,w\n")
    result = command(file, "--counting", "nodes", "--json")
    data = json.loads(result.stdout)
    assert (result.exit_code, data["ok"], data["clock_mean"]) == (1, False, "1/2")
    failed = {check["name"]: check for check in data["checks"] if check["outcome"] == "failed"}
    assert failed["frozen"]["witness"]["leading_term"] == "g/2"


@pytest.mark.parametrize("words", [["missing.csv"], [EXAMPLE_FILE, "--budget", "0"]])
def test_command_exits_2_on_bad_input(words):
    result = command(*words)
    assert result.exit_code == 2 and result.stderr and not result.stdout
