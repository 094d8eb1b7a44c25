"""The values that a formula or a law has been given, checked against the model."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import sympy

from .. import symbols
from .._base.numbers import MODEL, expression
from .regime import Beta


def by_name(args: tuple[Any, ...], keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of ``subs``, in any of sympy's forms or as keywords, keyed by name."""
    try:
        pairs = dict([args] if len(args) == 2 else args[0] if args else ())
        if len(args) > 2:
            raise TypeError
    except (TypeError, ValueError):
        raise ValueError("Give values by name, as in subs(B=1, c=2), or in a dict.") from None
    return {getattr(key, "name", str(key)): value for key, value in pairs.items()} | dict(keywords)


@dataclass(frozen=True)
class Setting:
    """The range of β, and the values that other symbols have had so far."""

    beta: Beta = field(default_factory=lambda: Beta(0))
    values: Mapping[Any, sympy.Expr] = field(default_factory=dict)
    counts: frozenset[Any] = frozenset()  # a user's expressions for the n_k
    arguments: frozenset[Any] = frozenset()  # and for the s of a Laplace transform

    def given(self, new: Mapping[str, Any], free: Iterable[Any]) -> tuple[Setting, dict[Any, Any]]:
        """The setting with more values, and the substitution to make. ``free`` adds symbols."""
        users = [s for e in (*self.counts, *self.arguments) for s in e.free_symbols]
        known = {s.name: s for s in (*self.values, *users, *free)} | MODEL
        beta, changes = self.beta, {}
        for name, value in new.items():
            symbol = known.get(name)
            if symbol is None:
                close = difflib.get_close_matches(name, known, n=1)
                hint = f"Did you mean {close[0]}? " if close else ""
                raise ValueError(
                    f"There is no parameter {name!r}. {hint}The names are {', '.join(known)}."
                )
            if symbol is symbols.beta:
                beta = beta.at(value)
                changes[symbol] = beta.value
            else:
                changes[symbol] = expression(value, name)
        changes = {s: _settled(v, {**self.values, **changes}, s) for s, v in changes.items()}
        values = {s: v.xreplace(changes) for s, v in self.values.items()}
        for symbol, value in changes.items():
            if symbol not in value.free_symbols and values.setdefault(symbol, value) != value:
                raise ValueError(
                    f"{symbol} was already set to {values[symbol]}, and cannot become {value}. "
                    f"Substitute in the original formula."
                )
        for symbol, value in (*values.items(), *changes.items()):
            if symbol in value.free_symbols and value != symbol and symbol is not symbols.x:
                raise ValueError(
                    f"{symbol} cannot stand for {value}, since later values could not be checked "
                    f"against the model. Use a symbol with another name."
                )
        self._check(values)
        return replace(self, beta=beta, values=values), changes

    def _check(self, values: Mapping[Any, sympy.Expr]) -> None:
        for count in self.counts:
            value = count.xreplace(values)
            if value.is_integer is False or (value - 1).is_negative:
                raise ValueError(f"{count} is a count: it must be whole and positive, not {value}.")
        for argument in self.arguments:
            if (value := argument.xreplace(values)).is_negative:
                raise ValueError(f"The Laplace transform is given for s >= 0, not s = {value}.")
        for symbol, value in values.items():
            if symbol.is_positive and value.is_positive is False:
                raise ValueError(f"{symbol} must be positive, not {value}.")
        c, rho = (values.get(s, s) for s in (symbols.c, symbols.rho_U))
        if (c - rho).is_positive is False:
            raise ValueError(
                f"The model needs rho_U < c, so that queues drain, but rho_U = {rho} and c = {c}. "
                f"Lower rho_U or raise c."
            )


def _settled(value: sympy.Expr, values: Mapping[Any, sympy.Expr], symbol: Any) -> sympy.Expr:
    """A value in terms of other symbols, with those of them filled in that are numbers."""
    numbers = {s: v for s, v in values.items() if s != symbol and v.is_number}
    return value if value.is_number else value.xreplace(numbers)
