"""Each place where the package departs from the paper, on its smallest example."""

import pytest
import sympy
from sympy import Rational

import symbolic_transition as st
from symbolic_transition.symbols import B, beta, gamma_U, r

MODEL = {"B": 1, "gamma_U": 1, "c": 1, "rho_U": "1/2"}


def test_twins_count_once():
    graph = st.graphs.complete(2, 2)
    ours, printed = (st.analyze(graph, counting=way).mean("1/4") for way in ("forks", "nodes"))
    assert ours.subs(r=10**12, **MODEL) == 500  # Thm 1.2
    assert printed.subs(r=10**12, **MODEL) == 250
    assert (ours.status, ours.differs_from_print) == ("corrected", True)
    assert printed.status == "refuted"


def test_twins_that_arise_midway():
    graph = {"a": [1], "b": [1, 2, 3], "c": [2, 3]}
    assert st.analyze(graph).clock.mean() == 1
    assert st.analyze(graph, counting="nodes").clock.mean() == Rational(1, 2)


def test_the_printed_count_stands_where_it_changes_nothing():
    graph = {"a": [1], "b": [1], "c": [2, 3]}
    for counting in "forks", "nodes":
        mean = st.analyze(graph, counting=counting).mean("subcritical")
        assert (mean.expr, mean.status) == (B * (gamma_U * r) ** beta / 2, "derived")


def test_the_critical_mean_takes_the_queue_before_the_step():
    path = st.analyze(st.graphs.complete(2, 1)).path(["v1"])
    assert path.mean(1).subs(r=1000, **MODEL) == 400  # Thm 1.2; Thm 3.3 as printed gives 320
    assert path.mean(1, form="recursive").subs(r=1000, **MODEL) == 400


def test_isolated_nodes_of_U_are_kept_with_a_note():
    a = st.analyze(st.InterferenceGraph({"v": [1]}, extra_U=[2, 3]))
    assert (len(a.graph.U), a.d_star) == (3, 1)
    assert any("isolated" in note for note in a.notes)
    assert any("until all of V is on" in note for note in a.mean().notes)


def test_f_prime_below_d_star():
    first = st.Signature([(1, 1), (2, 1)]).f_prime(1)
    assert (first.expr, first.status) == (1, "corrected")
    # After a critical step the queue is γ_U·e^(−S/κ), with S exponential of rate 2, and κ = 6.
    later = st.Signature([(3, 2), (2, 1)]).f_prime(2).subs(B=1, c=1, rho_U="1/2")
    s = sympy.Symbol("s", positive=True)
    power = sympy.integrate(2 * sympy.exp(-2 * s) * sympy.exp(-s / 6 / 2), (s, 0, sympy.oo))
    assert later == sympy.sqrt(gamma_U) * power / 2


def test_small_degrees():
    one = st.analyze({"a": [1], "b": [2]})
    assert (one.critical_beta, one.regime(100), one.mean()) == (
        sympy.oo,
        "subcritical",
        Rational(3, 2),
    )
    with pytest.raises(ValueError, match="critical"):
        one.mean("critical")
    none = st.analyze({"a": []})
    assert (none.d_star, none.mean(), none.clock.mean()) == (0, 0, 0)
    with pytest.raises(ValueError, match="no law"):
        none.law(1)
