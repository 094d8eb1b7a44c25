"""Where a result holds: its conditions, and the values that its symbols have been given."""

from __future__ import annotations

import difflib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import sympy
from sympy import Basic, Expr, Symbol

from .. import symbols
from .._base.numbers import MODEL, exact_beta, expression


class Condition(NamedTuple):
    """What values must satisfy. In ``complaint``, ``{}`` stands for those that break it."""

    holds: Basic
    complaint: str
    shown: bool = False  # whether a statement prints it

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy by sympy would turn n >= 1 into True, if n is a positive integer."""
        if isinstance(self.holds, sympy.Ge):
            return _at_least, (*self.holds.args, *self[1:])
        return Condition, tuple(self)


def _at_least(value: Expr, bound: Expr, complaint: str, shown: bool) -> Condition:
    return Condition(sympy.Ge(value, bound, evaluate=False), complaint, shown)


class Hypothesis(NamedTuple):
    """An assumption of the model that no value can check, in words and, if it can be, in sympy."""

    name: str
    sentence: str
    math: Basic | None = None


DRAINING = Condition(
    symbols.rho_U < symbols.c,
    "The model needs rho_U < c, so that queues drain, but {}. Lower rho_U or raise c.",
)


@dataclass(frozen=True)
class Setting:
    """The conditions and hypotheses of a result, and the values given so far."""

    conditions: tuple[Condition, ...] = ()
    hypotheses: tuple[Hypothesis, ...] = ()
    growing: frozenset[Symbol] = frozenset()  # in a limit, the only symbols that may vary
    values: Mapping[Symbol, Expr] = field(default_factory=dict)
    degree: Expr = sympy.S.Zero  # a float for β must not be a near miss of a threshold up to it
    symbols: frozenset[Symbol] = frozenset()  # that a user may name, even where they drop out

    def __add__(self, other: Setting) -> Setting:
        return Setting(
            self.conditions + other.conditions,
            self.hypotheses or other.hypotheses,
            self.growing | other.growing,
            {**self.values, **other.values},
            self.degree if self.degree != 0 else other.degree,
            self.symbols | other.symbols,
        )

    def ranges(self) -> list[Basic]:
        """The conditions that a statement prints, apart from those that the values fulfil."""
        shown = (part for c in self.conditions if c.shown for part in sympy.And.make_args(c.holds))
        left = [c for c in dict.fromkeys(shown) if c.xreplace(self.values) is not sympy.true]
        if self._reused():  # the old symbols would be read as the new
            left = [c.xreplace(self.values) for c in left]
        bounds = [c for c in left if isinstance(c, sympy.Ge) and c.rhs.is_number]
        weaker = [c for c in bounds if any(b.lhs == c.lhs and b.rhs > c.rhs for b in bounds)]
        return [c for c in left if c not in weaker]

    def stated(self) -> dict[Symbol, Expr]:
        """The values that a statement prints."""
        silent = {symbols.x, *self._reused()}
        return {symbol: value for symbol, value in self.values.items() if symbol not in silent}

    def required(self) -> list[Basic]:
        """All conditions, the model's too, on the symbols that have no value yet."""
        return [holds.xreplace(self.values) for holds, *_ in (*self.conditions, DRAINING)]

    def decides(self, relation: Basic) -> bool | None:
        """Whether a relation holds wherever the lower bounds among the conditions do."""
        bounds = [c for holds, *_ in self.conditions for c in sympy.And.make_args(holds)]
        for symbol in relation.free_symbols:
            least = [b.rhs for b in bounds if isinstance(b, sympy.Ge) and b.lhs == symbol]
            least += [sympy.S.One] if symbol.is_integer and symbol.is_positive else []
            if least := [value for value in least if value.is_number]:
                relation = relation.xreplace({symbol: max(least) + sympy.Dummy(nonnegative=True)})
        if relation.is_Relational:
            relation = relation.func(sympy.expand(relation.lhs - relation.rhs), 0)
        return bool(relation) if relation in (sympy.true, sympy.false) else None

    def given(
        self, new: Mapping[str, object], free: Collection[Symbol]
    ) -> tuple[Setting, dict[Symbol, Expr]]:
        """The setting with more values, and the substitution to make. ``free`` adds symbols."""
        known = self._known(free)
        changes: dict[Symbol, Expr] = {}
        for name, value in sorted(new.items(), key=lambda item: item[0] == "beta"):
            symbol = known.get(name) or self.symbol(name, free)
            if name == "beta":
                degree = self.degree.xreplace({**self.values, **changes})
                changes[symbols.beta] = exact_beta(value, degree)
            else:
                exact = expression(value, name)  # a symbol that has a known name is that symbol
                same = {s: known.get(s.name, s) for s in exact.free_symbols}
                changes[symbol] = exact.xreplace(same)
        reused = self._reused()  # such a symbol has a new meaning, and no value yet
        numbers = {s: v for s, v in self.values.items() if s not in reused} | changes
        changes = {s: _with_numbers(v, numbers, s) for s, v in changes.items()}
        values = {s: v.xreplace(changes) for s, v in self.values.items()}
        for symbol, value in changes.items():
            if symbol in reused or value == symbol or (symbol is symbols.x and value.has(symbol)):
                continue
            if values.setdefault(symbol, value) != value:
                raise ValueError(
                    f"This formula is for {symbol} = {values[symbol]}, not {value}. Ask for it "
                    f"again, or substitute in the original formula."
                )
        for symbol, value in values.items():
            if (
                symbol.name in MODEL
                and symbol is not symbols.x
                and value != symbol
                and value.has(symbol)
            ):
                raise ValueError(
                    f"{symbol} cannot stand for {value}, since the hypotheses are about {symbol} "
                    f"itself. Use a symbol with another name."
                )
        self._check(values, changes)
        setting = replace(self, values=values)
        for symbol in {*known.values(), *values} - self.growing if changes else ():
            setting.check_fixed(symbol.name, symbol.xreplace(values))
        return setting, changes

    def check_fixed(self, name: str, value: Expr) -> None:
        """Refuse a value that would change as r grows, or with the variable of a law."""
        if name != "x" and self.hypotheses and value.has(symbols.x):
            raise ValueError(f"{name} cannot depend on x, the variable of a law.")
        r = self.values.get(symbols.r, symbols.r)
        moving = r.free_symbols - {*MODEL.values()} - self._constrained() or r.free_symbols
        if self.growing and value.free_symbols & moving:
            what = name if name == str(value) else f"{name} = {value}"
            raise ValueError(
                f"The result holds as r grows with all other parameters fixed, but {what} "
                f"would change with r{'' if r == symbols.r else f' = {r}'}. To put that "
                f"into the formula all the same, use formula.expr.subs."
            )

    def symbol(self, name: str, free: Collection[Symbol]) -> Symbol:
        """The symbol with this name."""
        known = self._known(free)
        if name not in known:
            close = difflib.get_close_matches(name, known, n=1)
            hint = f"Did you mean {close[0]}? " if close else ""
            raise ValueError(
                f"There is no parameter {name!r}. {hint}The names are {', '.join(known)}."
            )
        return known[name]

    def names(self) -> set[str]:
        """The names of the symbols that it knows by itself."""
        return set(self._known(()))

    def _known(self, free: Collection[Symbol]) -> dict[str, Symbol]:
        return MODEL | {s.name: s for s in (*self.values, *self._constrained(), *free)}

    def _reused(self) -> set[Symbol]:
        """The symbols that have a value and are in one too, as after a swap of two sizes."""
        return {s for value in self.values.values() for s in value.free_symbols if s in self.values}

    def _constrained(self) -> frozenset[Symbol]:
        return self.symbols.union(*(condition.holds.free_symbols for condition in self.conditions))

    def _check(self, values: Mapping[Symbol, Expr], changes: Mapping[Symbol, Expr]) -> None:
        for holds, complaint, _ in (*self.conditions, DRAINING):
            if _is_false(sympy.S(holds.xreplace(values))):
                names = sorted(holds.free_symbols & values.keys(), key=str)
                found = " and ".join(f"{s} = {values[s]}" for s in names)
                raise ValueError(complaint.replace("{}", found))
        for symbol, value in (*values.items(), *changes.items()):
            if symbol.is_positive and value.is_positive is False:
                raise ValueError(f"{symbol} must be positive, not {value}.")
            if symbol.is_integer and value.is_integer is False:
                raise ValueError(f"{symbol} must be a whole number, not {value}.")


def by_name(args: tuple[Any, ...], keywords: Mapping[str, object]) -> dict[str, object]:
    """The arguments of ``subs``, in any of sympy's forms or as keywords, keyed by name."""
    try:
        pairs = dict([args] if len(args) == 2 else args[0] if args else ())
        if len(args) > 2:
            raise TypeError
    except (TypeError, ValueError):
        raise ValueError("Give values by name, as in subs(B=1, c=2), or in a dict.") from None
    return {getattr(key, "name", str(key)): value for key, value in pairs.items()} | dict(keywords)


def is_count(count: Expr) -> Condition:
    """The condition that an expression is a whole number of at least 1."""
    complaint = f"{count} is a count: it must be whole and positive, but {{}}."
    return Condition(
        sympy.Ge(count, 1, evaluate=not count.is_Symbol) & sympy.Eq(sympy.Mod(count, 1), 0),
        complaint,
    )


def in_words(condition: Basic) -> str:
    """A condition as text."""
    if isinstance(condition, sympy.Eq) and isinstance(condition.lhs, sympy.Mod):
        (value, modulus), rest = condition.lhs.args, condition.rhs
        return (
            f"{value} {('even', 'odd')[rest]}"
            if modulus == 2
            else f"{value} = {rest} mod {modulus}"
        )
    if isinstance(condition, sympy.And):
        return " and ".join(map(in_words, condition.args))
    return "{} = {}".format(*condition.args) if isinstance(condition, sympy.Eq) else str(condition)


def _is_false(condition: Basic) -> bool:
    """Sympy leaves c + 1 < c undecided unless both sides are brought together."""
    together = (
        c.func(c.lhs - c.rhs, 0) if c.is_Relational else c for c in sympy.And.make_args(condition)
    )
    return any(c is sympy.false for c in together)


def _with_numbers(value: Expr, values: Mapping[Symbol, Expr], symbol: Symbol) -> Expr:
    """A value in terms of other symbols, with those of them filled in that are numbers."""
    numbers = {s: v for s, v in values.items() if s != symbol and v.is_number}
    return value if value.is_number else value.xreplace(numbers)
