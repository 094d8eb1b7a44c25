"""An expression with its named parts: what the theory returns, and what a formula holds."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import sympy
from sympy import Basic, Expr
from sympy.concrete.expr_with_limits import ExprWithLimits

from .nodes import Lazy, Ratio, Rows, structured
from .parts import GROUPS, Definitions, Numbered, Part, StatePart, resolved, used
from .powers import Harmonic, Held, long_calls, plain_power, replaced

_BULKY = 12  # terms


@dataclass(frozen=True)
class Support:
    """The body holds for 0 ≤ ``at`` < ``end``, and the value is ``before`` or ``after`` outside."""

    at: Expr
    end: Expr
    before: int
    after: int
    within: int = 0  # a point that is known to lie before the end
    atoms: tuple[tuple[Expr, Expr], ...] = ()  # points with their mass, for a statement


@dataclass(frozen=True)
class Where:
    """A body, where each part has its definition. δ = c − ρ_U and Q = γ_U·r are always defined."""

    body: Expr
    parts: Definitions = field(default_factory=dict)
    support: Support | None = None

    def __post_init__(self) -> None:
        vars(self).update(body=sympy.S(self.body), parts={**GROUPS, **self.parts})

    def __reduce__(self) -> tuple[object, ...]:
        """A copy by sympy would work out the factorial of a million, so that goes in pieces."""
        calls = long_calls(sympy.Tuple(self.body, *self.parts.values()))
        names = {call: sympy.Dummy(positive=True) for call in calls}
        rest = self.substituted(names)
        pieces = {name: (call.func, *call.args) for call, name in names.items()}
        return _restored, (rest.body, rest.parts, rest.support, pieces)

    def whole(self) -> Expr:
        """The body with its values outside the support."""
        support = self.support
        if support is None:
            return self.body
        cases = [(support.before, support.at < 0)] if not support.at.is_nonnegative else []
        if support.end is sympy.oo:
            return sympy.Piecewise(*cases, (self.body, True), evaluate=False)
        inside = sympy.Lt(support.at, support.end, evaluate=False)
        return sympy.Piecewise(*cases, (self.body, inside), (support.after, True), evaluate=False)

    def pieces(self) -> list[Expr]:
        """The whole body, and the definitions that it needs."""
        whole = self.whole()
        return [whole, *used(whole, self.parts).values()]

    def free_symbols(self) -> set[sympy.Symbol]:
        """The symbols that still need a value."""
        found = {s for piece in self.pieces() for s in piece.free_symbols}
        return {s for s in found if not isinstance(s, Part)} - self._bound()

    def is_numerical(self) -> bool:
        """Whether one of its nodes has only a value, and no terms."""
        return any(node.is_numerical for piece in self.pieces() for node in piece.atoms(Lazy))

    def term_count(self) -> int:
        """The number of terms that printing all lazy nodes takes."""
        nodes = (node for piece in self.pieces() for node in structured(piece).atoms(Lazy))
        return sum(map(len, nodes))

    @cached_property
    def unfolded(self) -> Where:
        """The form for display, with a named part for each state and rate of a Markov chain."""
        parts: dict[Part, Expr] = {}
        names: dict[Expr, Part] = {}
        counts: Counter[str] = Counter()

        def name(letter: str, value: Expr) -> Expr:
            if sympy.count_ops(value) < 2 or value.is_Rational:
                return value
            if value not in names:
                counts[letter] += 1
                kind = {"m": StatePart, "w": Numbered}.get(letter, Part)
                names[value] = kind(f"{letter}_{counts[letter]}", positive=True)
                parts[names[value]] = value
            return names[value]

        def unfold(expr: Expr) -> Expr:
            numbers = {part: value for part, value in parts.items() if value.is_Rational}
            chains = [node for node in expr.atoms(Lazy) if not isinstance(node, Rows)]
            expr = replaced(expr, {node: replaced(node, numbers) for node in chains})
            nodes = sorted(expr.atoms(Lazy), key=sympy.default_sort_key)
            return replaced(expr, {node: node.named(name) for node in nodes})

        for part, value in {**self.groups(), **used(self._all(), self.parts)}.items():
            parts[part] = unfold(value)
        return Where(unfold(self.body), parts, self.support)

    def unshadowed(self) -> Where:
        """With another letter for each bound variable that looks like one of the symbols."""
        if self.body.is_Rational:
            return self
        pieces = [self.body, *(value for part, value in self.parts.items() if part not in GROUPS)]
        ranges = [
            node
            for piece in pieces
            if piece.has(ExprWithLimits)
            for node in piece.atoms(ExprWithLimits)
        ]
        if not ranges:
            return self
        free, bound = self.free_symbols(), {s for node in ranges for s in node.variables}
        hidden = sorted((s for s in bound - free if s.name in {t.name for t in free}), key=str)
        taken = {symbol.name for symbol in free | bound}
        spare = (letter for letter in "yzvqoliabu" if letter not in taken)
        names = {s: Part(next(spare), **s.assumptions0) for s in hidden}
        parts = {part: replaced(value, names) for part, value in self.parts.items()}
        return Where(replaced(self.body, names), parts, self.support)

    def groups(self) -> Definitions:
        """The definitions of δ and Q."""
        return {part: self.parts[part] for part in GROUPS}

    def _all(self) -> Basic:
        return sympy.Tuple(self.whole(), *(self.support.atoms if self.support else ()))

    def substituted(self, changes: Mapping[Basic, Basic]) -> Where:
        """With values for symbols. A point that is known to be off the support gets its value."""
        changes = {s: value for s, value in changes.items() if s not in self._bound()}
        if not changes:
            return self
        atoms = sympy.Tuple(*self.support.atoms) if self.support else sympy.Tuple()
        needed = {**self.groups(), **used(self._all(), self.parts)}
        parts = {part: replaced(value, changes) for part, value in needed.items()}
        support = self.support
        if support is not None:
            at, end = replaced(support.at, changes), replaced(support.end, changes)
            support = replace(support, at=at, end=end, atoms=tuple(replaced(atoms, changes)))
            if at.is_number:
                end = replaced(end, resolved(parts, lambda _, value: not value.is_number)[0])
                if at < 0 or (end.is_number and at >= end):
                    return Where(sympy.Integer(support.before if at < 0 else support.after))
                if end.is_number or at <= support.within:
                    support = None
        return Where(replaced(self.body, changes), parts, support)

    def _bound(self) -> set[sympy.Symbol]:
        """The variable of an integral, which the parts under it may use."""
        under = {s for integral in self.body.atoms(sympy.Integral) for s in integral.variables}
        return under - self.body.free_symbols


def _as_products(definitions: Definitions) -> Definitions:
    """With a − δ·b as a·(1 − δ/m) where b = a/m, or each step of a recursion doubles its length."""
    found = dict(definitions)
    for part, value in definitions.items():
        for a in (term for term in value.args if value.is_Add and term in definitions):
            multiples = {b: found[b] for b in value.free_symbols if a in found.get(b, a).args}
            if multiples and len(value.args) == 2:
                found[part] = sympy.collect(value.xreplace(multiples), a)
    return found


def _restored(
    body: Expr, parts: Definitions, support: Support | None, pieces: Mapping[Basic, tuple[Any, ...]]
) -> Where:
    calls = {name: kind(*args, evaluate=False) for name, (kind, *args) in pieces.items()}
    return Where(body, parts, support).substituted(calls)


def plain(expr: Basic, definitions: Definitions, longest: float = float("inf")) -> Basic:
    """Ordinary sympy, with these parts, and the nodes of up to ``longest`` terms, written out."""
    definitions = _as_products(definitions)
    done: dict[Basic, Basic] = {}
    bulky: set[Basic] = set()  # what holds a long sum, whose sign sympy would study at length

    def write(e: Basic) -> Basic:
        if e not in done:
            done[e] = write(definitions[e]) if e in definitions else build(e) if e.args else e
        return done[e]

    def build(e: Basic) -> Basic:
        if isinstance(e, Held | Harmonic):
            return write(e.args[0])
        if isinstance(e, Lazy) and e.always_holds() and len(e) <= longest:
            # Arguments that hold a long sum go in last: sympy would study them in every term.
            node = e.func(*(a if write(a) in bulky else write(a) for a in e.args))
            result = write(node.written_out(sympy.Add) if isinstance(node, Lazy) else node)
            bulky.update([result] if len(e) > _BULKY else [])
            return result
        args = [write(a) for a in e.args]
        heavy = not bulky.isdisjoint(args)
        if isinstance(e, Ratio):
            result = args[0] / args[1]
        elif all(a is b for a, b in zip(args, e.args, strict=True)):
            result = e
        elif heavy and isinstance(e, sympy.log | sympy.Rel | sympy.Piecewise):
            result = e.func(*args, evaluate=False)
        elif heavy and e.is_Pow and args[0].is_Add:
            result = sympy.Pow(*args, evaluate=False)
        else:
            result = plain_power(*args) if e.is_Pow else e.func(*args)
        bulky.update([result] if heavy else [])
        return result

    for part in used(expr, definitions):  # in order, so that long chains need no deep recursion
        write(part)
    return write(expr)
