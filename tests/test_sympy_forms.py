"""Long expressions are built without sympy's study of them, and equal those that it builds."""

import pytest

import symbolic_transition as st


def evaluated(expr):
    return expr.func(*map(evaluated, expr.args)) if expr.args else expr


@pytest.mark.parametrize(
    "graph", [st.graphs.disjoint_forks(14), st.graphs.grid(8), st.graphs.paper_example()]
)
@pytest.mark.parametrize("values", [{}, {"B": 1, "c": 3, "rho_U": 1}, {"B": 4, "rho_U": 1}])
def test_laws_and_means_are_in_sympys_own_form(graph, values):
    a = st.analyze(graph)
    critical, crossover = a.law("critical").subs(**values), a.crossover("21/20").subs(**values)
    formulas = [a.law("subcritical").pdf(), a.clock.cdf(), a.mean(1).subs(**values)]
    for formula in [*formulas, critical.pdf(), critical.sf(), critical.moment(2), crossover.sf()]:
        assert formula.expr == evaluated(formula.expr)
