"""Exact values from a separate implementation. These tests skip where its files are absent."""

from sympy import Rational

import symbolic_transition as st


def test_small_graphs(reference):
    assert reference["small"]
    for name, known in reference["small"].items():
        a = st.analyze(known["forks"])
        assert (a.d_star, a.count_paths()) == (known["d_star"], known["paths"]), name
        if "signatures" in known:
            assert {str(s): str(p) for s, p in a.signatures().items()} == known["signatures"], name
        for key, counting in ("clock", "forks"), ("clock_counting_nodes", "nodes"):
            clock = st.analyze(known["forks"], counting=counting).clock
            found = {
                "mean": clock.mean(),
                "second_moment": clock.moment(2),
                "laplace_at_1": clock.laplace(1),
            }
            assert {k: str(value) for k, value in found.items()} == known[key], name


def test_large_graphs(shared, reference):
    assert reference["bench"]
    for name, known in reference["bench"].items():
        a = st.analyze(st.read_graph(shared / "bench" / "graphs" / f"{name}.txt"))
        assert (a.d_star, a.clock.mean()) == (known["d_star"], Rational(known["clock_mean"])), name
