"""Which results are proved, which stay conjectures, and what each of them assumes."""

import pytest
from sympy import Rational

import symbolic_transition as st
from symbolic_transition.symbols import gamma_U, n, r

a = st.analyze(st.graphs.paper_example())
fork = st.analyze({"v": ["a", "b"]})
MODEL = {"B": 1, "gamma_U": 1, "c": 1, "rho_U": "1/2", "r": 1000}


def test_a_proved_result_cites_the_proof_and_has_its_hypotheses():
    each, twins = a.unequal(B="each"), st.analyze({1: [1, 2], 2: [1, 2], 3: [3, 4]})
    path = next(each.paths("critical"))
    results = [a.law(1), a.node("v3").law(1), a.sample_path(0).law(1), a.window(1), twins.law(1)]
    results += [st.families.line(n).law(1), each.mean(), each.law(2), path.mean(), path.probability]
    for result in results:
        assumed, notes = " ".join(result.assumptions), " ".join(result.notes)
        assert result.status == "proved"
        assert "docs/proof.md" in notes and "not peer reviewed" in notes
        assert "cut at K*r" in assumed and "E(a*)" not in assumed


def test_the_papers_results_keep_its_hypotheses():
    for result in a.mean(1), a.law("1/2"), a.law(2), fork.law(1), a.node("v3").mean(1):
        assumed = " ".join(result.assumptions)
        assert result.status != "proved" and "E(a*)" in assumed and "cut at" not in assumed


def test_unequal_queues_are_proved_until_the_first_runs_empty():
    def status(own, beta):
        network = st.analyze({"v": ["a", "b"], "w": ["c"]}).unequal(gamma_U=own)
        return network.mean(beta).status

    early, late = {"a": 2, "b": 2, "c": 1}, {"a": 2, "b": 2, "c": 3}
    assert [status(own, "1/2") for own in (early, late)] == ["proved", "proved"]
    assert [status(own, 1) for own in (early, late)] == ["conjectured", "proved"]
    assert [status(own, 2) for own in (early, late)] == ["conjectured", "conjectured"]
    three = fork.unequal(gamma_U={"a": 1, "b": 2}, c=2, rho_U=1).mean()
    assert (three.status, three.subs(beta="1/2").status) == ("conjectured", "proved")


def test_what_the_proof_does_not_cover():
    assert a.crossover(1).status == a.node("v1").crossover("9/10").status == "conjectured"
    assert st.guess(st.graphs.disjoint_forks).law("critical").status == "conjectured"
    twins = st.analyze({1: [1, 2], 2: [1, 2], 3: [3, 4]}, counting="nodes")
    assert twins.law(1).status == twins.mean(st.activation("log(1+Q)")).status == "refuted"


def test_unequal_exponents_race_by_barrier():
    """The fork of three has the lower barrier here, so least degree would be false."""
    network = st.analyze({"v": ["a", "b"], "w": ["b", "c", "d"]}).unequal()
    betas = {"a": "9/10", "b": "9/10", "c": "1/10", "d": "1/10"}
    assert [path.order for path in network.paths(betas)] == [("w", "v")]
    assumed = " ".join(network.mean(betas).assumptions)
    assert "least barrier" in assumed and "degree" not in assumed and "E(a*)" not in assumed


def test_every_subject_has_a_crossover_and_a_window():
    """With one exponential of rate λ, the crossover is that of one fork with B/λ."""
    expected = fork.crossover("9/10").sf(100).evaluate(**MODEL | {"B": "1/3"})
    ring = st.analyze(st.graphs.cycle(6))
    subjects = [ring.node(ring.graph.V[0]), ring.sample_path(0), st.Signature([(2, 3)])]
    for subject in [*subjects, st.families.ring(3), ring.unequal()]:
        assert subject.crossover("9/10").sf(100).evaluate(**MODEL) == pytest.approx(expected)
        assert subject.window(0).mean() == subject.mean("critical")
    # B = 1/2 and 1/4 give the weight 6, as B = 1/3 does at both nodes.
    uneven = fork.unequal(B={"a": "1/2", "b": "1/4"})
    assert uneven.crossover("9/10").sf(100).evaluate(**MODEL) == pytest.approx(expected)
    assert uneven.window(1).mean() == fork.window(1).mean().subs(B="1/3")
    assert uneven.clock.mean() == Rational(1, 6) and str(gamma_U * r) in uneven.clock.notes[-1]
    with pytest.raises(st.NoFormula, match="different times"):
        fork.unequal(gamma_U={"a": 1, "b": 2}).crossover("9/10")


def test_equal_paths_of_graphs_in_another_order():
    forks = {"v": [1, 2], "w": [3, 4]}
    one, other = st.analyze(forks), st.analyze({"w": [4, 3], "v": [2, 1]})
    betas = {1: "1/2", 2: "1/3", 3: "1/3", 4: "1/4"}
    for path in lambda a: a.path("vw"), lambda a: a.unequal(B={1: 2}).path("wv", betas):
        assert len({path(one), path(other)}) == 1
    assert one.path("vw") != one.path("wv") and one.node("v") == other.node("v") != one.node("w")
