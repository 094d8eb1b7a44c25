"""The frozen chain with unequal rates and single nodes, against a brute force."""

from fractions import Fraction

import pytest
from flint import fmpq
from hypothesis import given, strategies as draw
from sympy import QQ
from sympy.polys.fields import field

import symbolic_transition as st
from symbolic_transition._base.budget import metered
from symbolic_transition._graph.interference import forks_of
from symbolic_transition._network.chain import Chain
from symbolic_transition._network.leading import leading_terms

FUNCTIONS, G = field("g", QQ)


def networks(size_U, size_V):
    fork = draw.sets(draw.integers(0, size_U - 1)).map(sorted)
    rate = draw.tuples(
        draw.sampled_from([1, 1, 3, Fraction(1, 2), Fraction(5, 3)]),
        draw.sampled_from([1, 1, 2, 3]),
    )
    rates = draw.just([(1, 1)] * size_U) | draw.lists(rate, min_size=size_U, max_size=size_U)
    return draw.tuples(draw.lists(fork, min_size=1, max_size=size_V), rates)


def budget(units=1e9):
    return metered(units, "The chain", "", False)


def brute_force(forks, rates, awaited, g):
    """Follow each node by name, and remove the states one at a time. ``g`` may be a symbol."""
    start, time, rows = frozenset(range(len(rates))), {}, {}
    todo = [start]
    while todo:
        if (on := todo.pop()) in rows:
            continue
        blocked = {u for fork in forks if on.isdisjoint(fork) for u in fork}
        rows[on], time[on] = {}, 0 * g
        if any(not on.isdisjoint(forks[v]) for v in awaited):
            time[on] = g**0
            for u, (a, p) in enumerate(rates):
                if u not in blocked:
                    rows[on][on ^ {u}] = g**0 if u in on else g**p * a.numerator / a.denominator
            todo += rows[on]
    for state in sorted(rows, key=len):
        if not (row := rows[state]):
            continue
        total = sum(row.values())
        if state == start:
            return time[start] / total
        del rows[state]
        for other, entries in rows.items():
            if rate := entries.pop(state, 0):
                time[other] += rate * time[state] / total
                for to, onward in row.items():
                    if to != other:
                        entries[to] = entries.get(to, 0) + rate * onward / total
    return 0 * g


def targets(forks):
    return [(None, range(len(forks))), *((v, [v]) for v in range(len(forks)))]


@given(networks(5, 4), draw.fractions("1/9", 50, max_denominator=9))
def test_values_and_functions_match_a_brute_force(network, g):
    forks, rates = network
    at = fmpq(g.numerator, g.denominator)
    for target, awaited in targets(forks)[:2]:
        chain, expected = Chain(forks, rates, target), brute_force(forks, rates, awaited, at)
        with budget() as meter:
            above, below = chain.mean_function(meter)
        assert chain.mean_value(at) == above(at) / below(at) == expected


@given(networks(3, 3))
def test_leading_terms_match_a_brute_force_in_a_symbol(network):
    forks, rates = network
    with budget() as meter:
        whole, nodes = leading_terms(forks, meter, rates)
    for (power, coefficient), (_, awaited) in zip([whole, *nodes], targets(forks), strict=True):
        mean = brute_force(forks, rates, awaited, G)
        assert power == (mean.numer.degree() - mean.denom.degree() if mean else 0)
        assert str(coefficient) == str(mean.numer.LC / mean.denom.LC)


@given(networks(6, 5))
def test_leading_terms_match_the_solved_equations_at_a_huge_rate(network):
    forks, rates = network
    g = fmpq(10**12)
    with budget() as meter:
        whole, nodes = leading_terms(forks, meter, rates)
    for (power, coefficient), (target, _) in zip([whole, *nodes], targets(forks), strict=True):
        mean = Chain(forks, rates, target).mean_value(g)
        assert abs(mean / g**power - coefficient) < fmpq(1, 10**8)


def test_nodes_of_three_levels():
    # A node of level d waits E[S_v]·g^(d − 1)/d. The third waits for both others, then for itself.
    forks = [(0, 1), (2, 3), (1, 2, 4, 5), (4, 6, 7, 8), (9,), ()]
    with budget() as meter:
        terms = leading_terms(forks, meter)[1]
    half = fmpq(1, 2)
    assert terms == [(1, half), (1, half), (1, fmpq(5, 4)), (2, fmpq(1, 3)), (0, 1), (0, 0)]


def test_one_unequal_fork_takes_the_product_over_the_sum():
    with budget() as meter:
        whole, _ = leading_terms([(0, 1, 2)], meter, [(2, 1), (3, 2), (Fraction(1, 2), 2)])
    assert whole == (3, fmpq(6, 7))


def test_a_large_fork_is_only_counted():
    with budget() as meter:
        assert leading_terms([range(500)] * 3, meter)[0] == (499, fmpq(1, 500))


@pytest.mark.parametrize("graph", [st.graphs.disjoint_forks(40), st.graphs.cycle(50_000)])
def test_the_budget_stops_the_work(graph):
    with budget(1e5) as meter, pytest.raises(st.TooLarge):
        leading_terms(forks_of(graph), meter)


@pytest.mark.parametrize("rate", [(0, 1), (-1, 1), (1, 0)])
def test_bad_rates_are_refused(rate):
    with pytest.raises(ValueError, match="a > 0 and p ≥ 1"):
        Chain([(0,)], [rate])
