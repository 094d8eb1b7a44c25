"""The guesser, on sequences with known formulas and on families of graphs."""

import itertools
import math
import pickle
import time
from fractions import Fraction

import pytest
import sympy
from flint import fmpq
from sympy import Rational

import symbolic_transition as st
from symbolic_transition._families.sequences import guessed, recurrence, value_at
from symbolic_transition.graphs import cycle, disjoint_forks, grid, stages, star
from symbolic_transition.symbols import n


def H(k, power=1):
    return sum(Fraction(1, j**power) for j in range(1, k + 1))


def central(k):
    return Fraction(math.comb(2 * k, k), 4**k)


FORMULAS = {
    "constant": lambda k: 7,
    "zero": lambda k: 0,
    "late constant": lambda k: min(k, 6),
    "cubic": lambda k: k**3 - 2 * k,
    "reciprocal": lambda k: Fraction(1, k),
    "rational": lambda k: Fraction(3 * k**2 + 1, k * (k + 1) * (2 * k + 5)),
    "exceptions": lambda k: Fraction(1, k) if k > 4 else k,
    "harmonic": lambda k: H(k) - Fraction(19, 12),
    "shifted harmonic": lambda k: H(k + 3) / 2,
    "harmonic over n": lambda k: H(k) / k + Fraction(1, k + 1),
    "odd harmonic": lambda k: H(2 * k) - H(k) / 2,
    "second order": lambda k: H(k, 2) + H(k),
    "harmonic of a square": lambda k: H(k * k),
    "half harmonic": lambda k: H(k // 2),
    "central": lambda k: (2 * k + 1) * central(k) - 1,
    "catalan": lambda k: math.comb(2 * k, k) // (k + 1),
    "power": lambda k: k * Fraction(2) ** (k - 2),
    "geometric sum": lambda k: 2 - Fraction(1, 2**k),
    "power of five": lambda k: 3 * 5**k,
    "factorial": lambda k: 2**k * math.factorial(k - 1),
    "double factorial": lambda k: math.prod(range(1, 2 * k, 2)),
    "product": lambda k: math.prod(Fraction(3 * j, 3 * j + 1) for j in range(1, k + 1)),
    "superfactorial": lambda k: math.prod(map(math.factorial, range(k + 1))),
    "over a harmonic": lambda k: 1 / (1 + H(k)),
    "sum": lambda k: sum(central(j) ** 2 / (2 * j + 1) for j in range(k)),
    "parity": lambda k: Fraction(1, k + 1) if k % 2 else Fraction(1, 2),
    "thirds": lambda k: (k // 3) ** 2,
}
NONE = {
    "bits": lambda k: k.bit_length(),
    "root": math.isqrt,
    "divisors": lambda k: int(sympy.divisor_count(k)),
    "breaks late": lambda k: Fraction(1, k) if k < 38 else Fraction(1, 38),
    "breaks far out": lambda k: min(k, 60),
    "one slip": lambda k: k + (k == 33),
}
PLACES = [*range(1, 41), 80, 81]


def terms(function):
    return {k: fmpq(*Fraction(function(k)).as_integer_ratio()) for k in PLACES}


@pytest.mark.parametrize("name", FORMULAS)
def test_a_formula_is_found_and_holds_further_on(name):
    found = guessed(terms(FORMULAS[name]))
    assert found.first <= 6
    for k in found.first, 101, 102, 103:
        assert value_at(found.expr, k) == Rational(FORMULAS[name](k))


@pytest.mark.parametrize("name", NONE)
def test_no_formula_is_made_up(name):
    assert guessed(terms(NONE[name])) is None


def test_a_recurrence_where_there_is_no_closed_form():
    relation = recurrence(terms(lambda k: int(sympy.fibonacci(k))))
    a = sympy.Function("a")
    assert relation in (sign * (a(n + 2) - a(n + 1) - a(n)) for sign in (1, -1))


FAMILIES = {
    "ring": (lambda k: cycle(2 * k), 2),
    "star": (lambda k: star(k, 3), 1),
    "forks": (lambda k: disjoint_forks(2 * k + 1), 1),
    "stages": (stages, 1),
    "strip": (lambda k: grid(3, k), 1),
    "complete": (lambda k: st.graphs.complete(k, 2), 1),
    "two rings": (
        lambda k: st.families.union(st.families.ring(k), st.families.ring(2 * k)).graph(),
        3,
    ),
}


@pytest.mark.parametrize("name", FAMILIES)
def test_a_guess_holds_far_out(name):
    build, start = FAMILIES[name]
    family = st.guess(build, start)
    for size in (60, 61) if name == "star" else (200, 201):
        member = st.analyze(build(size))
        assert family.d_star.subs(n=size) == member.d_star
        for regime in "subcritical", "critical":
            assert family.mean(regime).subs(n=size) == member.mean(regime)
        assert family.clock.variance().subs(n=size) == member.clock.variance()
        if name != "star":
            assert family.law("subcritical").sf().subs(n=size) == member.law("subcritical").sf()
    assert {family.mean(2).status, family.clock.mean().status} == {"conjectured"}


def test_a_guess_says_where_it_holds_and_what_was_checked():
    family = st.guess(lambda k: cycle(2 * k), start=2)
    mean = family.mean("subcritical")
    assert family.valid == (n >= 3) and r"n \ge 3" in mean.statement()
    assert any("checked for n = 3 to " in note for note in mean.notes)
    assert family.count_paths().subs(n=200) == 200 * 2**198
    assert family.sequence(lambda a: len(a.graph.U)) == n
    for ask in lambda: mean.subs(n=2), lambda: family.clock.subs(n=2).mean():
        with pytest.raises(ValueError, match="n = 2"):
            ask()


def test_a_pattern_that_breaks_far_out_is_no_formula():
    with pytest.raises(st.NoFormula) as caught:
        st.guess(lambda k: st.graphs.line(min(k, 150))).clock.mean()
    assert caught.value.terms[160] == Rational(1, 150) and caught.value.recurrence is None


def test_the_speed_of_the_builder_does_not_matter(monkeypatch):
    seconds = itertools.count()
    for clock in "process_time", "perf_counter", "monotonic":
        monkeypatch.setattr(time, clock, lambda: float(next(seconds)))
    with pytest.raises(st.NoFormula):
        st.guess(lambda k: disjoint_forks(k if k < 60 else k + 1)).clock.mean()


def test_a_member_without_an_edge_is_outside_the_theorems():
    family = st.guess(lambda k: {1: [1, 2] if k % 2 else []})
    for beta in "1/2", "subcritical", 2, None:
        assert family.mean(beta).subs(n=6) == 0
    assert family.mean("1/2").subs(n=5) == st.analyze(family.graph(n=5)).mean("1/2")
    assert [family.critical_beta.subs(n, k) for k in (5, 6)] == [1, sympy.oo]
    with pytest.raises(ValueError, match="mean is 0"):
        family.law("subcritical").sf().subs(n=6)


def test_a_guess_from_a_lambda_can_be_pickled():
    family = st.guess(lambda k: grid(3, k))
    copy = pickle.loads(pickle.dumps(family))
    assert copy == family and copy.clock.mean() == family.clock.mean()
    assert pickle.loads(pickle.dumps(family.law(2))) == family.law(2)
    with pytest.raises(st.TooLarge, match="pickled without its function"):
        copy.graph(n=500)


def test_nothing_to_find():
    with pytest.raises(st.NoFormula, match="terms") as caught:
        st.guess(lambda k: stages(k.bit_length())).mean("subcritical")
    assert [caught.value.terms[k] for k in (1, 2, 8)] == [1, 2, 4]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda k: cycle(2 * k), "n = 1.*start=2"),
        (lambda k: stages(k) if k < 5 else None, "no graph at n = 5"),
        (lambda k: stages(1 + 7 // (7 - k) ** 2), "ZeroDivisionError.*n = 7"),
        (stages(3), "function from n"),
    ],
)
def test_a_bad_build_is_named(build, message):
    with pytest.raises(ValueError, match=message):
        st.guess(build).clock.mean()
