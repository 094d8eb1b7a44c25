"""Unequal nodes, against the frozen chain, closed forms, an ODE solver and the simulator."""

import math
import random
from fractions import Fraction

import brute
import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given, settings, strategies as hs
from scipy.integrate import solve_ivp
from sympy import Max, Min, Rational, exp
from tex_tools import compile_tex, needs_tex, pdf_text

import symbolic_transition as st
from symbolic_transition._base.budget import metered
from symbolic_transition._graph.interference import forks_of
from symbolic_transition._network.leading import leading_terms
from symbolic_transition.symbols import B, c, gamma_U, r, rho_U, x

EXAMPLE = st.analyze(st.graphs.paper_example())
HALF = {"c": 1, "rho_U": "1/2"}
seeds = hs.integers(0, 10**6)


def listed(analysis, **columns):
    """The network with these lists of values, in the order of U."""
    U = analysis.graph.U
    own = {
        name: dict(zip(U, value, strict=True)) if isinstance(value, list) else value
        for name, value in columns.items()
    }
    return analysis.unequal(**own)


def fork(size):
    return st.analyze({"v": list(range(size))})


def parts(network):
    return [network, *map(network.node, network.graph.V)]


def each(name, value, analysis):
    return {f"{name}_{u}": value for u in analysis.graph.U}


@settings(max_examples=60)
@given(brute.graphs(), seeds, hs.booleans())
def test_means_are_the_leading_terms_of_the_frozen_chain(graph, seed, own_beta):
    a, draw = st.analyze(graph), random.Random(seed)
    powers = [draw.randint(1, 3) if own_beta else 1 for _ in a.graph.U]
    Bs, roots = ([draw.randint(1, 4) for _ in a.graph.U] for _ in range(2))
    network = listed(a, B=Bs, gamma_U=[root**16 for root in roots])
    betas = {u: Rational(p, 16) for u, p in zip(a.graph.U, powers, strict=True)}
    rates = [(Fraction(b * root**p), p) for b, root, p in zip(Bs, roots, powers, strict=True)]
    with metered(1e8, "", "", False) as meter:  # its g is r^(1/16)
        whole, nodes = leading_terms(forks_of(a.graph), meter, rates)
    for part, (power, factor) in zip(parts(network), [whole, *nodes], strict=True):
        assert part.mean(betas) == Rational(str(factor)) * r ** Rational(power, 16)


@settings(max_examples=25)
@given(brute.graphs(most_V=4, least_degree=1), seeds, hs.sampled_from(["low", "own", "critical"]))
def test_paths_average_to_the_whole(graph, seed, case):
    a, draw = st.analyze(graph), random.Random(seed)
    network = listed(a, B=[draw.choice([1, 2, 3 * B]) for _ in a.graph.U])
    beta = "critical" if case == "critical" and a.d_star > 1 else "subcritical"
    if case == "own":
        beta = {u: Rational(draw.randint(1, 2), 16) for u in a.graph.U}
    paths = list(network.paths(beta))
    if case != "own":
        assert {p.order for p in paths} == {order for order, *_ in brute.paths(graph)}
    assert st.formula(sum(p.probability.expr for p in paths)) == 1
    assert network.mean(beta) == sum(p.probability.expr * p.mean().expr for p in paths)
    at = {"B": 2, "gamma_U": 1, "r": 1, **HALF} | ({"beta": "1/9"} if beta == "subcritical" else {})
    mean, tail = network.mean(beta).evaluate(**at), 0
    for p in paths:
        share = mean / p.mean().evaluate(**at)
        tail += p.probability.evaluate(**at) * p.law().sf().evaluate(x=0.7 * share, **at)
    assert network.law(beta).sf().evaluate(x=0.7, **at) == pytest.approx(tail, rel=1e-12)
    assert network.path(paths[0].order, beta) == paths[0]


@settings(max_examples=15)
@given(brute.graphs(most_V=4, least_degree=1))
def test_equal_values_give_the_results_of_the_paper(graph):
    a = st.analyze(graph)
    values = {"B": 3, "gamma_U": 2, "c": 2, "rho_U": 1}
    by_numbers = a.unequal(**{name: dict.fromkeys(a.graph.U, v) for name, v in values.items()})
    every = zip(
        [a, *map(a.node, graph)], parts(by_numbers), parts(a.unequal(B="each")), strict=True
    )
    for equal, numbers, symbols in every:
        for regime in st.Regime if equal.critical_beta < 9 else ["subcritical"]:
            assert numbers.mean(regime) == equal.mean(regime).subs(values)
            assert numbers.law(regime) == equal.law(regime).subs(values)
            assert symbols.mean(regime).subs(each("B", B, a)) == equal.mean(regime)
            assert symbols.law(regime).subs(each("B", B, a)) == equal.law(regime)
            if regime != "supercritical":
                density = symbols.law(regime).pdf().expr
                plain = density.subs({s: 3 for s in density.free_symbols if s.name[0] == "B"})
                expected = equal.law(regime).pdf().evaluate(x=0.5, **values)
                assert float(plain.subs({x: 0.5, c: 2, rho_U: 1})) == pytest.approx(expected)


def test_rates_that_meet_give_no_pole():
    law = st.analyze(st.graphs.stages(2)).unequal(B="each").law("subcritical")
    assert "total rates that differ" in law.pdf().notes[-1]
    met = law.subs(B_u1=2, B_u2=2, B_u3=3, B_u4="3/2")
    assert met.pdf() == 4 * x * exp(-2 * x)
    assert law.pdf().evaluate(x=1, B_u1=2, B_u2=2, B_u3=3, B_u4=1.5) == pytest.approx(4 / math.e**2)


def test_all_symbols_equal():
    network = EXAMPLE.unequal(B="each", gamma_U="each", c="each", rho_U="each")
    same = {}
    for name, value in ("B", B), ("gamma", gamma_U), ("c", c), ("rho", rho_U):
        same |= each(name, value, EXAMPLE)
    for regime in "subcritical", "supercritical":
        assert network.mean(regime).subs(same) == EXAMPLE.mean(regime)
        assert network.law(regime).subs(same) == EXAMPLE.law(regime)


def test_known_values():
    B_rising, thirds = [1, 2, 3, 4, 5, 6], [1, 2, 3]
    halves = [Rational(3, 2), 1] * 3  # so that all queues run empty together
    for network, beta, expected in [
        (listed(EXAMPLE, B=B_rising, gamma_U=1), "1/4", 3.094),
        (listed(EXAMPLE, B=B_rising, gamma_U=[1, 2] * 3, c=2, rho_U=halves), 1, 1.468),
        (listed(EXAMPLE, B=2, gamma_U=thirds * 2, **HALF), 1, 2.163),
        (listed(EXAMPLE, B=1, gamma_U=B_rising, **HALF), 2, 10),
        (listed(fork(2), B=[1, 3], gamma_U=[1, 2], **HALF), 1, 0.609),
        (listed(fork(3), B=2, gamma_U=thirds, **HALF), "1/2", 1.200),
        (listed(fork(3), B=1, gamma_U=thirds, **HALF), "3/4", 2),
        (listed(fork(3), B=1, gamma_U=thirds, **HALF), 2, 4),
    ]:
        mean = network.mean(beta)
        assert mean.evaluate(r=1) == pytest.approx(expected, abs=6e-4)
        assert mean.status == ("proved" if expected in (3.094, 1.468) else "conjectured")
        assert any("numerical" in note for note in mean.notes) == (expected in (2.163, 0.609, 1.2))


@pytest.mark.parametrize("Bs", [(1, 3), ("1/100", 7), (200, "3/7"), ("1e-9", "1e-8")])
def test_one_fork_of_two_nodes_has_ten_digits(Bs):
    network = listed(fork(2), B=list(Bs), gamma_U=[1, 2], **HALF)
    with mpmath.workdps(40):
        p, q = (2 / mpmath.mpf(Rational(b).p) * Rational(b).q for b in Bs)

        def tail(t):
            return (1 - t / 2) ** p * (1 - t / 4) ** q

        cuts = [0, *(k / p for k in (1, 10, 100) if k / p < 2), 2]
        mean, second = mpmath.quad(tail, cuts), mpmath.quad(lambda t: 2 * t * tail(t), cuts)
        law = network.law(1)
        assert network.mean(1).evaluate(r=1) == pytest.approx(mean, rel=1e-11, abs=0)
        assert float(law.variance()) == pytest.approx(second / mean**2 - 1, rel=1e-10)
        for at in 0.01, 0.5, 1:
            assert float(law.sf(at)) == pytest.approx(tail(at * mean), rel=1e-10)
            assert float(law.pdf(at)) == pytest.approx(-mean * mpmath.diff(tail, at * mean), 1e-10)
        assert abs(network.mean(1).subs(r=1).evalf(25) / mean - 1) < 1e-24
        assert law.atoms == {} and float(law.support.end) == pytest.approx(2 / mean, rel=1e-11)
        assert float(law.cdf(law.quantile(0.3))) == pytest.approx(0.3, rel=1e-10)


@pytest.mark.parametrize("size", [3, 6])
def test_an_atom_where_a_queue_runs_empty(size):
    """With all other queues alike, the fork's hazard up to the first emptying is one integral."""
    network = listed(fork(size), B=2, gamma_U=[1] + [2] * (size - 1), **HALF)
    with mpmath.workdps(30):
        p = mpmath.mpf(1) / (size - 1)

        def rate(u):  # in u, the first queue to the power p
            own, other = 2 * u, 2 * (1 + u ** (size - 1)) ** p
            weight = (own + (size - 1) * other) / (own * other ** (size - 1))
            return weight * 2 * (size - 1) * u ** (size - 2)

        expected = mpmath.exp(-mpmath.quad(rate, [0, 1]))
    law = network.law("critical")
    ((point, mass),) = law.atoms.items()
    assert float(mass) == pytest.approx(expected, rel=1e-11)
    assert float(point) * network.mean("critical").evaluate(r=1) == pytest.approx(2, rel=1e-11)
    assert law.cdf(point) == 1 and law.quantile(0.999) == pytest.approx(float(point))


def test_what_a_pole_takes_is_no_atom():
    """The first fork is sure to complete before time 2, but mostly in the very last moment."""
    a = st.analyze({"v": [0, 1], "w": [2, 3, 4]})
    network = listed(a, B=[1000, 1000, 1, 1, 1], gamma_U=[1, 2, 1, 2, 2], **HALF)
    both = network.law({0: 1, 1: 1, 2: "1/2", 3: "1/2", 4: "1/2"})
    alone = listed(fork(3), B=1, gamma_U=[1, 2, 2], **HALF).law("1/2")
    assert float(*both.atoms.values()) == pytest.approx(float(*alone.atoms.values()), rel=1e-10)


def solved(forks, betas, Bs, ends, target=None):
    """E[T]/r by scipy, on the sets of nodes that are left. ``None`` if an emptied fork races."""

    def barrier(nodes, now):
        live = [betas[u] for u in nodes if ends[u] > now]
        return sum(live) - max(live, default=0)

    def settled(left, now):
        low = [f & left for f in forks if f & left and barrier(f & left, now) < 1]
        return settled(left - low[0], now) if low else left

    chances, now, mean = {frozenset(betas): 1.0}, 0, 0.0
    for end in sorted(set(ends.values())):
        start = {}
        for left, chance in chances.items():
            start[settled(left, now)] = start.get(settled(left, now), 0) + chance
        states, moves = list(start), []
        for i, left in enumerate(states):
            rests = {f & left for f in forks}
            for rest in (rest for rest in rests if barrier(rest, now) == 1):
                if (live := frozenset(u for u in rest if ends[u] > now)) not in rests:
                    return None
                if live == rest:
                    after = settled(left - rest, now)
                    states += [after] * (after not in states)
                    moves.append((i, states.index(after), rest))
        waiting = np.array([bool(left if target is None else left & target) for left in states])

        def slope(z, y, end=end, moves=moves, waiting=waiting):  # at the time end − e^−z
            change = np.append(0 * y[:-1], y[:-1] @ waiting)
            for i, j, rest in moves:
                b = {u: Bs[u] * ((ends[u] - end + math.exp(-z)) / 2) ** betas[u] for u in rest}
                top = max(betas[u] for u in rest)
                flow = y[i] * sum(b[u] for u in rest if betas[u] == top) / math.prod(b.values())
                change[[i, j]] += -flow, flow
            return change * math.exp(-z)

        y = [*(start.get(left, 0) for left in states), mean]
        y = solve_ivp(slope, (-math.log(end - now), 30), y, "DOP853", rtol=1e-11, atol=1e-13).y
        chances, mean, now = dict(zip(states, y[:-1, -1], strict=True)), y[-1, -1], end
    return mean


@settings(max_examples=40)
@given(brute.graphs(most_V=4, least_degree=2), seeds)
def test_the_forward_equations(graph, seed):
    a, draw = st.analyze(graph), random.Random(seed)
    choices = draw.choice([[1], [Fraction(1, 2)], [Fraction(1, 2), 1, 2], [Fraction(3, 4)], [2]])
    betas, Bs, gammas = (
        {u: draw.choice(c) for u in a.graph.U} for c in (choices, [1, 3], [1, 2, 3])
    )
    network, forks = a.unequal(B=Bs, gamma_U=gammas, **HALF), list(map(frozenset, graph.values()))
    ends = {u: 2 * gamma for u, gamma in gammas.items()}
    for part, target in zip(parts(network), [None, *forks], strict=True):
        expected = solved(forks, betas, Bs, ends, target)
        try:
            found = part.mean(betas).evaluate(r=1) if part.regime(betas) != "subcritical" else 0
        except st.NoFormula:
            assert expected is None
            continue
        assert expected is None or found == pytest.approx(expected, rel=1e-8, abs=1e-12)


def test_a_law_with_an_atom_against_the_simulator():
    a = st.analyze({"v": [0, 1, 2], "w": [3, 4, 5]})
    network = listed(a, B=3, gamma_U=[1, 2, 2, 3, 4, 4], **HALF)
    law, mean = network.law("1/2"), network.mean("1/2").evaluate(r=1)
    times = st.simulate(network, beta="1/2", r=1000, runs=300, seed=1).times / 1000
    assert [float(point) * mean for point in law.atoms] == pytest.approx([2, 6])
    for t in 1, 3, 5, 8:  # at a finite r the atoms are spread out
        assert abs((times > t).mean() - float(law.sf(t / mean))) < 0.09
    assert abs(times.mean() / mean - 1) < 0.1


def test_the_supercritical_time_is_an_order_statistic():
    g = [sympy.Symbol(f"gamma_u{i}", positive=True) for i in range(7)]
    found = EXAMPLE.unequal(gamma_U="each").mean("supercritical")
    assert found == r * Max(Min(g[2], g[3]), Min(g[5], g[6])) / (c - rho_U)
    values = [5, 3, 9, 1, 7]
    for beta, k in (2, 4), ("3/4", 3), ("2/5", 2), ("3/10", 1):
        expected = 2 * sorted(values)[k - 1]
        assert listed(fork(5), gamma_U=values, **HALF).mean(beta) == expected * r
        symbolic = fork(5).unequal(gamma_U="each", **HALF).mean(beta)
        assert symbolic.subs({f"gamma_{u}": v for u, v in enumerate(values)}) == expected * r
    many = st.analyze(st.graphs.disjoint_forks(30)).unequal(gamma_U="each", **HALF)
    assert many.mean(2).evaluate(r=1, **{f"gamma_u{i}": i for i in range(1, 61)}) == 2 * 59


def test_a_race_that_cannot_matter_leaves_the_time_exact():
    a = st.analyze({"v": [0, 1], "w": [2, 3, 4]})
    network = listed(a, gamma_U=[1, 2, 3, 3, 3], **HALF)
    assert network.mean(1).expr == 6 * r and network.law(1) == a.law(2)


def test_a_symbolic_beta_sees_only_the_node_s_own_component():
    a = st.analyze({"v": [0, 1, 2], "w": [3, 4]})
    network = listed(a, gamma_U=[1, 1, 1, 2, 3], **HALF)
    assert network.node("v").mean("supercritical") == 2 * r
    assert network.node("w").mean("supercritical") == 4 * r
    with pytest.raises(st.NoFormula, match="Give it as a number"):
        network.mean("supercritical")  # at β = 3/4 it is 2r, and at β = 2 it is 4r


THREE = listed(fork(3), B=1, gamma_U=[1, 2, 3], **HALF)


@pytest.mark.parametrize(
    ("ask", "error", "message"),
    [
        (lambda: THREE.mean(1), st.NoFormula, "packets.*simulate"),
        (lambda: THREE.node("v").law(1), st.NoFormula, "packets.*simulate"),
        (lambda: THREE.paths(2), st.NoFormula, "simulate"),
        (lambda: EXAMPLE.unequal(gamma_U="each").mean(1), st.NoFormula, "order"),
        (lambda: fork(2).unequal(gamma_U={0: 1, 1: 2}).mean(1).diff("B"), ValueError, "derivative"),
        (lambda: THREE.mean({0: 1, 1: 1}), ValueError, "node 2"),
        (lambda: THREE.mean({0: 1, 1: 1, 2: 0}), ValueError, "node 2.*positive"),
        (lambda: EXAMPLE.unequal(B={"v1": 1}), ValueError, "in V"),
        (lambda: EXAMPLE.unequal(B={"u1": 0}), ValueError, "u1.*positive"),
        (lambda: EXAMPLE.unequal(B={"u1": "two"}), ValueError, "u1"),
        (lambda: EXAMPLE.unequal(B={"u1": r}), ValueError, "fixed"),
        (lambda: EXAMPLE.unequal(B=[1, 2]), ValueError, "dict"),
        (lambda: EXAMPLE.unequal(c={"u4": 1}, rho_U=1), ValueError, "u4"),
        (lambda: EXAMPLE.unequal(c="each").mean(2).subs(c_u1=1, rho_U=2), ValueError, "drain"),
        (lambda: EXAMPLE.unequal(B="each").mean(1).subs(B_u2=-1), ValueError, "positive"),
        (lambda: EXAMPLE.unequal(B=2).mean(1).subs(B=3), ValueError, "B = 2"),
        (lambda: EXAMPLE.unequal().path(["v3", "v1", "v2", "v4"]), ValueError, "step 1"),
        (lambda: EXAMPLE.unequal().path(["v2"]), ValueError, "step 2"),
        (lambda: next(EXAMPLE.unequal().paths("1/2")).mean(1), ValueError, "for beta = 1/2"),
        (lambda: st.analyze({"v": [1, "1"]}).unequal(B="each"), ValueError, "own symbol"),
    ],
)
def test_refusals(ask, error, message):
    with pytest.raises(error, match=message):
        ask()


def test_derivatives_by_a_node():
    mean = fork(2).unequal(B="each", gamma_U=1).mean("1/2")
    first, second = sorted(mean.free_symbols - {r}, key=str)
    assert mean.diff("B_0").equals(sympy.sqrt(r) * second**2 / (first + second) ** 2)
    for count in 3, 9:  # the second is too long to write out
        a = st.analyze(st.graphs.disjoint_forks(count))
        mean = a.unequal(B="each", gamma_U=1).mean("1/2").subs(r=1)
        at = {s: Rational(int(s.name[3:]), 3) for s in mean.free_symbols}
        own, step = min(at, key=at.get), Rational(1, 10**20)
        difference = (mean.subs(at | {own: at[own] + step}).expr - mean.subs(at).expr) / step
        assert abs(sympy.diff(mean.expr, own).subs(at).evalf(30) - difference) < 1e-18


def test_twelve_forks_exactly_and_forty_by_an_integral():
    for count in 12, 40:
        a = st.analyze(st.graphs.disjoint_forks(count))
        network = listed(
            a, B=[Rational(2, 1 + i // 2) for i in range(2 * count)], gamma_U=1, **HALF
        )
        mean = network.mean("1/2").subs(r=1)

        def tail(t, count=count):  # fork i has the rate i
            return 1 - math.prod(1 - mpmath.exp(-i * t) for i in range(1, count + 1))

        expected, cuts = mpmath.quad(tail, [0, 1, 5, 50]), [0, 1, 5, 50]
        assert float(mean) == pytest.approx(expected, rel=1e-13)
        assert mean.expr.is_Rational == (count == 12)
        assert float(network.law("1/2").sf(1)) == pytest.approx(tail(expected), rel=1e-12)
        critical = mpmath.quad(lambda t, tail=tail: tail(t) * mpmath.exp(-t / 2), cuts)
        assert network.mean(1).evaluate(r=1) == pytest.approx(critical, rel=1e-13)
    symbolic = st.analyze(st.graphs.disjoint_forks(12)).unequal(B="each").mean("1/2")
    assert len(str(symbolic)) < 1000
    twos = {f"B_u{i}": 2 for i in range(1, 25)}
    assert symbolic.subs(twos, gamma_U=1, r=1) == sympy.harmonic(12)


def test_past_the_budget():
    network = st.analyze(st.graphs.grid(8), budget=100).unequal(B="each")
    with pytest.raises(st.TooLarge, match="predict"):
        network.mean("subcritical")
    assert network.mean(2) == gamma_U * r / (c - rho_U)


def test_empty_forks_twins_and_isolated_nodes():
    graph = st.InterferenceGraph({"v": [1, 2], "w": [1, 2], "free": []}, extra_U=[3])
    network = st.analyze(graph).unequal(B={1: 2, 2: 3, 3: 7}, gamma_U={1: 1, 2: 1, 3: 9})
    own = {1: "1/2", 2: "1/4", 3: 5}
    assert network.mean("1/2") == network.node("w").mean("1/2") == sympy.sqrt(r) * 6 / 5
    assert network.mean(own) == 3 * r ** Rational(1, 4)
    assert network.mean(2) == r / (c - rho_U) and any(
        "isolated" in n for n in network.mean(2).notes
    )
    assert network.node("free").mean() == network.node("free").mean(own) == 0
    assert [p.probability for p in network.paths(own)] == [Rational(1, 2)] * 2
    assert st.analyze({"v": []}).unequal(B="each").mean() == 0


def test_symbolic_means_stay_short():
    mean = st.analyze(st.graphs.disjoint_forks(4)).unequal(B="each").mean("subcritical")
    assert "(-" not in EXAMPLE.unequal(B="each").law("subcritical").pdf().latex()
    assert len(str(mean)) < 1000 and len(mean.latex()) < 1500
    assert "w_1 = 1/B_u1 + 1/B_u2" in str(mean)
    assert mean == mean.body.subs(list(mean.where.items()))


@needs_tex
def test_latex(tmp_path):
    names = ["rx#1", "a_b^c", "Łódź", (0, 1), r"\input{x}", "50% & more"]
    awkward = st.analyze({"v": names[:2], "w": names[2:4], "z": names[4:]})
    symbolic, path = EXAMPLE.unequal(B="each"), next(EXAMPLE.unequal(B="each").paths())
    numerical = listed(fork(3), B=2, gamma_U=[1, 2, 3], **HALF)
    formulas = [
        awkward.unequal(B="each", gamma_U="each").mean("subcritical"),
        awkward.unequal(c="each").mean(2),
        *(symbolic.mean(), symbolic.law("subcritical").pdf(), symbolic.law(1).sf()),
        *(path.probability, path.mean(), path.law().pdf()),
        *(numerical.mean("1/2"), numerical.law("1/2").pdf(), numerical.law("1/2").variance()),
        listed(fork(2), gamma_U=[1, 2]).law(1).sf(),
        listed(fork(2), B="1e-9", gamma_U=[1, 2], **HALF).mean(1),
    ]
    compile_tex("\n".join(formula.statement(246) for formula in formulas), tmp_path, 246)
    assert "rx#1" in pdf_text(tmp_path) and "1.200" in pdf_text(tmp_path)
