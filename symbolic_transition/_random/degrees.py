"""A law of degrees, read from a whole number, a dict or a variable of ``sympy.stats``."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from random import Random

import sympy
from sympy import Expr

from .._base.numbers import expression, is_float
from .._base.options import whole
from .._formula.parts import Part
from .._formula.setting import Condition
from .phrase import Phrase, listed

Z = Part("z", positive=True)  # the variable of a generating function
_K = Part("k", integer=True, nonnegative=True)
_FORMS = (
    "a whole number, a dict such as {2: '1/3', 5: '2/3'}, or a variable of sympy.stats, such as "
    "Poisson('V', 7), to which a whole number may be added"
)


@dataclass(frozen=True)
class Degrees:
    """A law on the whole numbers from ``least`` to ``greatest``, which may be infinite."""

    words: Phrase
    generating: Expr  # in Z
    chances: Expr  # a dict, or an expression in the degree
    least: int
    greatest: float
    #: Expressions that are not negative exactly where its symbols make it a law.
    bounds: tuple[Expr, ...]

    @property
    def mean(self) -> Expr:
        """The mean degree. Where there is none, it is not finite or not positive."""
        return _mean(self.generating)

    def chance(self, degree: int) -> Expr:
        """The chance of a degree."""
        if not self.least <= degree <= self.greatest:
            return sympy.S.Zero
        if isinstance(self.chances, sympy.Dict):
            return self.chances.get(degree, sympy.S.Zero)
        return self.chances.subs(_K, degree).doit()

    def symbols(self) -> set[sympy.Symbol]:
        """Its parameters that have no value."""
        return self.generating.free_symbols - {Z}

    def conditions(self) -> tuple[Condition, ...]:
        """What later values of those must satisfy."""
        complaint = "Every chance must lie between 0 and 1, but {}."
        return tuple(Condition(b >= 0, complaint) for b in self.bounds if b.free_symbols)

    def check_numbers(self) -> None:
        """Refuse to sample while a parameter has no value."""
        if left := sorted(self.symbols(), key=str):
            raise ValueError(f"To draw a graph, make the model with a number for {left[0]}.")

    def draw(self, count: int, rng: Random) -> list[int]:
        """Independent degrees."""
        found, degree, below = [], self.least, float(self.chance(self.least))
        for uniform in sorted(rng.random() for _ in range(count)):
            while below <= uniform and degree < self.greatest:
                degree += 1
                below += float(self.chance(degree))
            found.append(degree)
        rng.shuffle(found)
        return found


@lru_cache(maxsize=64)
def _mean(generating: Expr) -> Expr:
    return generating.diff(Z).subs(Z, 1)


def degrees(law: int | Mapping[int, object] | Expr, side: str) -> Degrees:
    """The law that a user gives for the degrees in U or in V."""
    if isinstance(law, Mapping):
        return _listed(law, side)
    if isinstance(law, Expr) and not law.is_number:
        return _of_variable(law, side)
    if isinstance(law, str) or not hasattr(law, "__float__"):
        raise ValueError(f"A law of degrees is {_FORMS}. For {side} it is {law!r}.")
    return _listed({law: 1}, side)


def binomial(count: int, p: Expr) -> Degrees:
    """The number of edges among ``count``, each present with chance p."""
    if p.is_negative or (p - 1).is_positive:
        raise ValueError(f"p is a probability: give a number from 0 to 1, not {p}.")
    chances = sympy.binomial(count, _K) * p**_K * (1 - p) ** (count - _K)
    if p in (0, 1):
        chances = sympy.Dict({count * p: 1})
    words = Phrase("Binomial({}, {})", (sympy.S(count), p))
    least, greatest = count if p == 1 else 0, 0 if p == 0 else count
    return Degrees(words, (1 - p + p * Z) ** count, chances, least, greatest, (p, 1 - p))


def _listed(law: Mapping, side: str) -> Degrees:
    chances = {
        whole(degree, f"A degree in {side}", 0): expression(chance, f"A chance in {side}")
        for degree, chance in law.items()
    }
    if negative := [chance for chance in chances.values() if chance.is_negative]:
        raise ValueError(f"A degree in {side} has the chance {negative[0]}. Give one from 0 to 1.")
    total = sympy.Add(*chances.values())
    if total.is_number and abs(total - 1) < 1e-12 and any(map(is_float, law.values())):
        chances = {degree: chance / total for degree, chance in chances.items()}  # rounding
    elif sympy.cancel(total - 1) != 0:
        raise ValueError(f"The chances of the degrees in {side} add up to {total}. Make that 1.")
    chances = {degree: chances[degree] for degree in sorted(chances) if chances[degree] != 0}
    words = Phrase(listed(len(chances), "or"), tuple(map(sympy.S, chances)))
    if len(chances) > 1:
        template = f", with the chances {listed(len(chances), 'and')}"
        words = words.then(Phrase(template, tuple(chances.values())))
    generating = sympy.Add(*(chance * Z**degree for degree, chance in chances.items()))
    bounds = tuple(chances.values())
    return Degrees(words, generating, sympy.Dict(chances), min(chances), max(chances), bounds)


def _of_variable(law: Expr, side: str) -> Degrees:
    from sympy import stats  # which takes long to load

    shift, variable = law.as_coeff_Add()
    space = getattr(variable, "pspace", None)
    if space is None or not shift.is_Integer or not (space.is_Finite or space.is_Discrete):
        raise ValueError(f"A law of degrees is {_FORMS}. For {side} it is {law}.")
    given = space.distribution
    name = type(given).__name__.removesuffix("Distribution")
    if name == "Binomial" and given.args[2:] == (1, 0):
        found = binomial(whole(given.n, "The size of a binomial law", 0), expression(given.p, "p"))
    elif space.is_Finite:
        return _listed(dict(stats.density(law).items()), side)
    else:
        least = whole(given.set.inf, f"The least degree in {side}", 0)
        if name.endswith("Handmade"):
            raise ValueError(
                f"sympy has no generating function for the degrees in {side}. Give their law as a "
                "dict, cut off at some largest degree."
            )
        values = [expression(value, name) for value in given.args]
        exact = given.func(*values)
        generating = exact.moment_generating_function(sympy.log(Z))
        words = Phrase(f"{name}({', '.join(['{}'] * len(values))})", tuple(values))
        first = tuple(sympy.expand_func(exact.pdf(least + k).doit()) for k in range(3))
        found = Degrees(words, generating, exact.pdf(_K), least, float("inf"), first)
    return _shifted(found, int(shift), side) if shift else found


def _shifted(law: Degrees, shift: int, side: str) -> Degrees:
    if isinstance(law.chances, sympy.Dict):
        return _listed({degree + shift: chance for degree, chance in law.chances.items()}, side)
    return Degrees(
        Phrase("{} plus " + law.words.template, (sympy.S(shift), *law.words.values)),
        Z**shift * law.generating,
        law.chances.subs(_K, _K - shift),
        whole(law.least + shift, f"The least degree in {side}", 0),
        law.greatest + shift,
        law.bounds,
    )
