"""What a statement says around a formula: its left-hand side, and its conditions."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

import sympy
from sympy import Basic

from ... import symbols
from ..quantity import Quantity, Variable
from ..setting import Setting
from .names import Names

Show = Callable[[Basic], str]

#: What a statement says of a result that is not the paper's, nor derived from it.
WARNINGS = {"conjectured": "conjectured", "refuted": "refuted", "proved": "proof not peer reviewed"}

_RELATIONS = {"equal": "=", "leading": "=", "limit": r"\to", "near": r"\approx"}
_LETTERS = {"pdf": "p", "cdf": "P", "sf": "P", "mass": "P", "moment": "E", "laplace": "E"}


class Heading(NamedTuple):
    """``warning`` is a word such as "conjectured". A ``bare`` statement has no conditions."""

    quantity: Quantity | None
    setting: Setting = Setting()
    warning: str = ""
    hypotheses: bool = False
    bare: bool = False
    sides: tuple[str, ...] = ()  # LaTeX that the formula equals, after the quantity if there is one
    steps: tuple[Basic, ...] = ()  # expressions that it equals, and that come after those
    stop: str = ""  # the punctuation at the end

    @property
    def relation(self) -> str:
        """How the two sides are related. A leading term at a given r is an approximation."""
        relation = self.quantity.relation if self.quantity else "equal"
        return "near" if relation == "leading" and symbols.r in self.setting.values else relation

    def symbols(self) -> set[sympy.Symbol]:
        """All that it shows, and that must be told apart from the formula's symbols."""
        values = self.setting.values
        around = [*values, *values.values(), *self.setting.ranges(), *self.steps]
        if self.relation != "equal":
            around.append(symbols.r)
        if quantity := self.quantity:
            around += [quantity.at, *quantity.remarks, *map(sympy.Symbol, self.letters())]
        return {symbol for e in around for symbol in e.free_symbols}

    def letters(self) -> list[str]:
        """Those of its left-hand side."""
        if self.quantity is None:
            return []
        time = re.findall("^[TSXQ]", self.quantity.of.name.name)
        return [*time, *_LETTERS.get(self.quantity.kind, "")]

    def left(self, names: Names, show: Show) -> str:
        """The left-hand side, with the relation."""
        if self.quantity is None:
            return ""
        sign = "=" if self.quantity.kind == "pdf" else _RELATIONS[self.relation]
        return f"{side(self.quantity, names, show)} {sign}"

    def conditions(self, names: Names, show: Show) -> Iterator[str]:
        """The ranges and values of the symbols, the limit, the hypotheses and any warning."""
        quantity, setting = self.quantity, self.setting
        if self.bare:
            return
        fixed = sorted(setting.stated().items(), key=lambda item: item[0] != symbols.beta)
        yield from map(show, setting.ranges())
        yield from (f"{names.of(s)} = {_short(show(v))}" for s, v in fixed)
        limit = rf"{names['r']} \to \infty"
        if quantity:
            yield from map(show, quantity.remarks)
        if quantity and quantity.limit_of:
            name, given = _variable(quantity.limit_of, names)
            given = given.replace(r"\mid", r"\text{ given }")
            yield rf"{name} \Rightarrow {names['X']}{given} \text{{ as }} {limit}"
        elif quantity and self.relation in ("leading", "limit") and quantity.kind != "pdf":
            yield limit
        if self.warning:
            yield rf"\text{{{self.warning}}}"

    def assumed(self) -> Iterator[tuple[str, Basic | None]]:
        """The hypotheses of its source, if they are to be stated and this is a statement about T.

        Each is LaTeX in our default letters, and perhaps an expression after that.
        """
        about_T = self.relation != "equal" or (self.quantity and self.quantity.limit_of)
        found = self.setting.hypotheses if self.hypotheses and about_T else ()
        given = {hypothesis.name: hypothesis.math for hypothesis in found}
        for name, math in given.items():
            if name == "activation" and math is not None:
                yield "g(Q) = ", math.args[1]
            elif name == "eager" and math is None:
                yield r"rg(r)/g_V(\varepsilon r) \to 0 \text{ for all } \varepsilon > 0", None
            elif name == "first" and math is not None and "cut" in given:
                yield r"\text{means cut at } Kr", None
                yield "K > ", math.args[0]
                yield "K < ", math.args[1]
            elif name == "silent":
                yield rf"\text{{{math} other {'node' if math == 1 else 'nodes'} silent}}", None
            elif math is not None:
                yield "", math


def side(quantity: Quantity, names: Names, show: Show) -> str:
    """A quantity in LaTeX."""
    (name, given), at = _variable(quantity.of, names), show(quantity.at)
    E, P = names["E"], names["P"]
    power = name if at == "1" else f"({name})^{{{at}}}" if "/" in name else f"{{{name}}}^{{{at}}}"
    argument = at if quantity.at.is_Atom else f"({at})"
    return {
        "value": name,
        "moment": f"{E}[{power}{given}]",
        "variance": rf"\mathrm{{Var}}({name}{given})",
        "deviation": rf"\sqrt{{\mathrm{{Var}}({name}{given})}}",
        "pdf": f"{names['p']}({at})",
        "cdf": rf"{P}({name} \le {at}{given})",
        "sf": f"{P}({name} > {at}{given})",
        "mass": f"{P}({name} = {at}{given})",
        "laplace": rf"{E}[\exp(-{argument} \cdot {name}){given}]",
    }[quantity.kind]


def _variable(variable: Variable, names: Names) -> tuple[str, str]:
    """A random variable, and what it is conditional on."""
    name = names.of(variable.name)
    given = rf" \mid {names.of(variable.given)}" if variable.given else ""
    return f"{name}/{names['E']}[{name}{given}]" if variable.scaled else name, given


def _short(value: str) -> str:
    """A round number such as 3000000 with a power of ten."""
    if round_number := re.fullmatch(r"(\d*[1-9])(0{5,})", value):
        factor = "" if round_number[1] == "1" else rf"{round_number[1]} \cdot "
        return f"{factor}10^{{{len(round_number[2])}}}"
    return value
