"""Every subject takes every question, and gives an answer or `NoFormula` with a reason."""

import matplotlib
import pytest
from matplotlib.figure import Figure
from sympy import log

import symbolic_transition as st
from symbolic_transition.symbols import Q, d, n

graph = st.analyze({"v": ["a", "b"], "w": ["b", "c"]})
unequal = graph.unequal(B={"a": 2})
SUBJECTS = {
    "graph": graph,
    "node": graph.node("v"),
    "path": graph.path(["v", "w"]),
    "signature": st.Signature([(2, 2), (1, 1)]),
    "unequal": unequal,
    "unequal node": unequal.node("v"),
    "unequal path": unequal.path(["v", "w"], "1/2"),
    "family": st.families.ring(5),
    # Those at the edge of the theory.
    "no edge": st.analyze({"v": []}),
    "level 1": st.analyze({"v": ["a"], "w": ["b", "c"]}).node("v"),
    "own symbols": graph.unequal(B="each"),
    "queues apart": st.analyze({"v": [1, 2, 3]}).unequal(gamma_U={1: 1, 2: 2, 3: 2}),
    "weights in beta": st.analyze({"v": [1, 2], "w": [3, 4]}).unequal(
        gamma_U={1: 1, 2: 1, 3: 2, 4: 2}, c={1: 2, 2: 2, 3: 3, 4: 3}, rho_U=1
    ),
    "open degree": st.families.ring(n, d),
    "open signature": st.Signature([(d, n)]),
    "no law": st.families.series(st.families.ring(n), st.families.line(n)),
}
RULE = st.activation(log(1 + Q))


def axes():
    matplotlib.use("agg")
    return Figure().add_subplot()


QUESTIONS = {
    "regime": lambda s: s.regime("1/2"),
    "critical_beta": lambda s: s.critical_beta,
    "clock": lambda s: s.clock,
    "mean": lambda s: s.mean(),
    "law": lambda s: s.law("1/2"),
    "crossover": lambda s: s.crossover("1/2"),
    "window": lambda s: s.window(1),
    "critical mean": lambda s: s.mean("critical"),
    "mean with a rule": lambda s: s.mean(RULE),
    "law with a rule": lambda s: s.law(RULE),
    "notes": lambda s: s.notes,
    "display": lambda s: s._repr_markdown_(),
    "tex.proposition": st.tex.proposition,
    "tex.proposition with a rule": lambda s: st.tex.proposition(s, beta=RULE),
    "tex.derivation": lambda s: st.tex.derivation(s, "1/2"),
    "tex.derivation with a rule": lambda s: st.tex.derivation(s, RULE),
    "tex.comparison": lambda s: st.tex.comparison({"it": s}, "1/2"),
    "tex.report": lambda s: st.tex.report(s, beta="1/2"),
    "tex.graph": st.tex.graph,
    "tex.shrinking": st.tex.shrinking,
    "tex.signatures": st.tex.signatures,
    "tex.steps": st.tex.steps,
    "tex.tree": st.tex.tree,
    "plot.graph": lambda s: st.plot.graph(s, ax=axes()),
    "plot.waits": lambda s: st.plot.waits(s, "1/2", ax=axes()),
    "plot.laws": lambda s: st.plot.laws(s, ax=axes()),
    "plot.mean": lambda s: st.plot.mean(s, ax=axes()),
    "plot.mean with a rule": lambda s: st.plot.mean(s, RULE, ax=axes()),
}

# What the first eight subjects may refuse. They answer everything else.
NO_GRAPH = {"plot.graph", "plot.waits", "tex.graph", "tex.report", "tex.shrinking"}
NO_ORDER = {"tex.shrinking", "tex.steps"}
NOT_WHOLE = {"tex.report", "tex.signatures", "tex.tree"}
POWERS_ONLY = {name for name in QUESTIONS if "rule" in name}
ONE_BETA = {"window", "critical mean", "plot.mean"}
MAY_REFUSE = {
    "graph": NO_ORDER,
    "node": NO_ORDER | NOT_WHOLE,
    "path": NOT_WHOLE | {"plot.waits"},
    "signature": NO_GRAPH | NOT_WHOLE | {"tex.steps"},
    "unequal": NO_ORDER | POWERS_ONLY | {"tex.signatures", "tex.tree"},
    "unequal node": NO_ORDER | POWERS_ONLY | NOT_WHOLE,
    "unequal path": NO_ORDER | POWERS_ONLY | NOT_WHOLE | ONE_BETA | {"plot.waits"},
    "family": NO_GRAPH | NO_ORDER | NOT_WHOLE,
}


@pytest.mark.parametrize("question", QUESTIONS)
@pytest.mark.parametrize("subject", SUBJECTS)
def test_every_subject_takes_every_question(subject, question, monkeypatch):
    # Rough plots are quick, and their values are tested elsewhere.
    monkeypatch.setattr("symbolic_transition._report.scenario._MOST_RUNS", 10)
    monkeypatch.setattr(
        "symbolic_transition._report.plots.means._rough_mean", lambda law: float(law.sf(1))
    )
    assert isinstance(SUBJECTS[subject], st.Subject)
    try:
        assert QUESTIONS[question](SUBJECTS[subject]) is not None
    except st.NoFormula as refusal:
        assert question in MAY_REFUSE.get(subject, QUESTIONS)
        assert len(str(refusal).split()) > 5 and str(refusal).endswith(".")


def test_the_questions_cover_each_function_that_takes_a_subject():
    others = {"tex.Manuscript", "tex.raw", "tex.text", "plot.law", "plot.sweep", "plot.times"}
    every = {
        f"{module}.{name}" for module in ("tex", "plot") for name in getattr(st, module).__all__
    }
    assert every - others <= QUESTIONS.keys()
