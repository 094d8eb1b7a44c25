"""Every public result survives pickle and deepcopy at any moment, and compares equal afterwards.

A seeded walk asks results for further results, in a random order, so that each is copied with
another part of its caches filled. A copy must also give the same answers as its original.
"""

import copy
import inspect
import os
import pickle
import random
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import symbolic_transition as st
from symbolic_transition.symbols import n

MODEL = {"B": 1, "c": 2, "rho_U": 1}
LOW = "1/9"  # subcritical on all these graphs


def with_values(result):
    return result.subs(gamma_U=1, r=100, **MODEL)


def edge_count(graph):
    return graph.number_of_edges()


def square(size):
    return st.random_graphs.gnp(size, size, "1/2")


def first_node(subject):
    return subject.node(subject.graph.V[0])


TIMES = [lambda a: a.mean(LOW), lambda a: a.law(LOW), lambda a: a.regime(LOW)]
TIMES += [lambda a: a.mean("critical"), lambda a: a.law("critical"), lambda a: a.law(9)]
RUNS = [lambda runs: runs.times, lambda runs: runs.mean, lambda runs: runs.standard_error]

#: What can be asked of each type.
QUESTIONS = {
    st.InterferenceGraph: [
        st.analyze,
        lambda g: g.edges,
        lambda g: st.ensemble([g, g.swap_sides()], statistic=edge_count, workers=1),
        lambda g: st.simulate(g, beta="1/4", r=20, runs=3, workers=1),
    ],
    st.Analysis: [
        *TIMES,
        first_node,
        st.verify,
        lambda a: a.mean(),
        lambda a: a.clock,
        lambda a: a.sample_path(0),
        lambda a: next(a.paths(cut_at=9)),
        lambda a: a.signatures(slow=True),
        lambda a: a.count_paths(),
        lambda a: a.crossover(LOW),
        lambda a: a.window(1).sf(),
        lambda a: a.frozen_mean(),
        lambda a: a.waits(LOW),
        lambda a: st.activation("log(1+Q)"),
        lambda a: a.estimate(5, 0),
        lambda a: a.r_for_accuracy(0.2, beta=LOW),
        lambda a: a.predict(LOW, r=100, runs=3),
        lambda a: a.unequal(B={a.graph.U[0]: 2}),
        lambda a: st.compare(a, beta="1/4", r=20, runs=3, workers=1),
    ],
    st.Path: [*TIMES, lambda p: p.signature, lambda p: p.mean("critical", form="recursive")],
    st.Waits: [lambda waits: waits["v0"]],
    st.Activation: [lambda g: st.families.ring(n).mean(g)],
    st.CutPath: [lambda p: p.remaining],
    st.Signature: [*TIMES, lambda s: s.clock, lambda s: s.f(1, LOW)],
    st.NodeAnalysis: [lambda v: v.mean(LOW), lambda v: v.clock, lambda v: v.estimate(5, 0)],
    st.Unequal: [
        *TIMES,
        first_node,
        lambda u: u.parameters,
        lambda u: u.path(st.analyze(u.graph).sample_path(0).order, LOW),
        lambda u: u.predict(LOW, r=100, runs=3),
    ],
    st.UnequalNode: [lambda v: v.mean(LOW), lambda v: v.law(LOW)],
    st.UnequalPath: [lambda p: p.mean(), lambda p: p.law(), lambda p: p.probability],
    st.Family: [lambda f: f.mean(LOW), lambda f: f.d_star, lambda f: f.graph(n=4).edges],
    st.Law: [with_values, lambda law: law.sf(), lambda law: law.pdf(1), lambda law: law.status],
    st.Formula: [with_values, st.formula, lambda f: f.latex(), lambda f: f.expr, lambda f: f.notes],
    st.ClockEstimate: [lambda e: e.mean(LOW), lambda e: e.law(LOW), lambda e: e.interval()],
    st.EstimatedLaw: [lambda law: law.sf(1)],
    st.Prediction: [*RUNS, first_node, lambda p: p.trusted],
    st.Simulation: [*RUNS, first_node, lambda s: s.notes],
    st.PredictedWait: RUNS,
    st.NodeTimes: RUNS,
    st.Verification: [lambda v: v.checks["average"], bool],
    st.Comparison: [lambda c: c.points[0], lambda c: c.points[0].theory, lambda c: c.verdict],
    st.Ensemble: [lambda e: e.rows[0], lambda e: next(iter(e.d_star.values())), lambda e: e.mean],
    st.Row: [lambda row: row.graph.edges],
    st.RandomGraph: [lambda g: g.d_star[2], lambda g: g.above(1), lambda g: g.sample(0).edges],
    st.LargeGraph: [lambda g: g.above(1), lambda g: g.sample(6, 0).edges],
    st.Sweep: [lambda sweep: sweep[2]],
}


def equal(a, b):
    return np.array_equal(a, b) if isinstance(a, np.ndarray) else a == b


def copies(result):
    twins = pickle.loads(pickle.dumps(result)), copy.deepcopy(result)
    for twin in twins:
        assert type(twin) is type(result) and equal(twin, result)
    return twins


def walk(graph, seed):
    """The results of every question. Formulas and laws get one question each, and end there."""
    rng, found, todo = random.Random(seed), [], []

    def meet(result, depth):
        found.append(result)
        kind = next((kind for kind in type(result).__mro__ if kind in QUESTIONS), None)
        questions = QUESTIONS.get(kind, [])
        if kind in (st.Law, st.Formula):
            questions, depth = [rng.choice(questions)] * (depth < 2), depth + 1
        todo.extend((result, question, depth) for question in questions)

    guessed = st.guess(st.graphs.disjoint_forks)
    for start in graph, rng.choice([st.families.ring(n), st.families.star(n)]), guessed:
        meet(start, 0)
    meet(st.Limits(edges=5), 0)
    meet(st.random_graphs.gnp(3, 3, "1/2"), 0)
    meet(st.random_graphs.large(U=3, V=3), 0)
    meet(st.sweep(square, [2, 3], count=3, seed=0, workers=1), 0)
    while todo:
        result, question, depth = todo.pop(rng.randrange(len(todo)))
        twin = rng.choice(copies(result))
        answer = question(result)
        assert equal(question(twin), answer), inspect.getsource(question)
        copies(answer)
        meet(answer, depth)
    return found


def some_graph(seed):
    """Forks of two or three nodes, so that all three regimes exist, and one pair of twins."""
    rng = random.Random(seed)
    forks = [rng.sample(range(5), rng.choice([2, 3])) for _ in range(3)]
    return st.InterferenceGraph({f"v{i}": fork for i, fork in enumerate([*forks, forks[0]])})


@pytest.mark.parametrize("seed", range(3))
def test_every_result_survives_at_any_moment(seed):
    found = walk(some_graph(seed), seed)
    public = {kind for name in st.__all__ if inspect.isclass(kind := getattr(st, name))}
    unmet = {kind for kind in public if not any(isinstance(result, kind) for result in found)}
    assert all(issubclass(kind, Exception) for kind in unmet), unmet
    for result in found:
        assert all(repr(twin) == repr(result) for twin in copies(result))


def hashable_results():
    a = st.analyze(st.graphs.paper_example())
    results = [a, a.graph, a.clock, a.law(1), a.mean(1), a.sample_path(0), a.node("v3")]
    results += [a.unequal(B={"u2": 2}), a.unequal(B="each").mean(LOW), st.families.ring(n)]
    return dict.fromkeys(results)


def test_results_come_back_from_another_process():
    """The hash of a name differs there, so that no stored hash may come along."""
    program = "import pickle, sys, test_round_trips as t\n"
    program += "sys.stdout.buffer.write(pickle.dumps(t.hashable_results()))"
    options = {"cwd": Path(__file__).parent, "env": os.environ | {"PYTHONHASHSEED": "7"}}
    theirs = pickle.loads(subprocess.check_output([sys.executable, "-c", program], **options))
    assert theirs == hashable_results() and len(theirs) == 10


def test_errors_keep_what_they_carry():
    for error in st.GraphError("a"), st.TooLarge("b"), st.NoFormula("c", {1: 2}, n + 1):
        for twin in pickle.loads(pickle.dumps(error)), copy.deepcopy(error):
            assert (type(twin), twin.args, vars(twin)) == (type(error), error.args, vars(error))
