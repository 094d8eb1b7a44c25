"""Reads math-mode LaTeX as a person would, and evaluates it. Shares no code with the printer.

It refuses what a person could read in two ways, such as a/bc.
"""

import operator
import re
from functools import cache

import mpmath

_SPACING = r"\\(?:quad|displaystyle|bigg?[lr]|,)|&"
_TOKEN = re.compile(r"\\mathrm\{d\}|\\[A-Za-z]+|\\[{}]|\d+|\S")
_ENDS = {"+", "-", ")", "]", "}", ",", r"\}", r"\mathrm{d}", None}
_RELATIONS = {
    "<": operator.lt,
    ">": operator.gt,
    "=": operator.eq,
    r"\le": operator.le,
    r"\ge": operator.ge,
}


def read(tex, values):
    """The value of a formula, and whether the conditions printed after it hold."""
    tex = re.sub(r"\\(begin|end)\{aligned\}|\\rule\{0pt\}\{\w+\}", "", tex)
    tables = {}
    for array in re.findall(r"\\begin\{array\}\{[^}]*\}(.*?)\\end\{array\}", tex, re.DOTALL):
        head, *rows = [row.split("&") for row in _rows(array.replace(r"\hline", ""))]
        size = next(i for i, cell in enumerate(head, 1) if "_" in cell)
        columns = [symbol(cell) for cell in head[:size]]
        for row in rows:
            for i in range(0, len(row), size):
                tables.setdefault(columns[-1], []).append(
                    dict(zip(columns, row[i : i + size], strict=True))
                )
    tex = re.sub(r"\\begin\{array\}.*\\end\{array\}", "", tex, flags=re.DOTALL)
    main, _, where = tex.partition(r"\text{where }")
    names = {
        symbol(left): right
        for left, _, right in (item.partition("=") for item in items(" ".join(_rows(where))))
    }
    scope = Scope(names, tables, dict(values))
    if cases := re.search(r"\\begin\{cases\}(.*)\\end\{cases\}", main, re.DOTALL):
        lines = [items(row) for row in _rows(cases[1])]
        (value,) = [value for value, condition in lines if scope.holds(condition)]
        return scope.value(value), True
    body, *conditions = items(" ".join(_rows(main)))
    if not all(map(scope.holds, conditions)):
        return None, False
    return scope.value(body), True


def _rows(tex):
    return [row for row in re.split(r"\\\\(?:\[[\d.]+ex\])?", tex) if row.strip()]


def items(tex):
    """Split at the commas outside braces."""
    found, depth = [""], 0
    for character in re.sub(_SPACING, " ", tex):
        depth += (character == "{") - (character == "}")
        if character == "," and not depth:
            found.append("")
        else:
            found[-1] += character
    return [item for item in found if item.strip()]


def symbol(tex):
    return re.sub(r"[\s{}\\]|mathrm", "", tex)


def _whole(first, last):
    return map(mpmath.mpf, range(int(first), int(last) + 1))


@cache
def _parsed(tex):
    parser = _Parser(_TOKEN.findall(re.sub(_SPACING, " ", tex)))
    function = parser.sum()
    assert parser.peek() is None, tex
    return function


class Scope:
    """The values of symbols, and the LaTeX that defines other names."""

    def __init__(self, names, tables, values):
        self.names, self.tables, self.values, self.known = names, tables, values, {}

    def value(self, tex):
        return _parsed(tex)(self)

    def holds(self, tex):
        parts = re.split(r"(<|>|=|\\le\b|\\ge\b)", tex)
        sides = [self.value(part) for part in parts[::2]]
        return all(_RELATIONS[r](*sides[i : i + 2]) for i, r in enumerate(parts[1::2]))

    def lookup(self, name):
        if name in self.values:
            return self.values[name]
        if name not in self.known:
            self.known[name] = self.value(self.names[name])
        return self.known[name]

    def where(self, **values):
        return Scope(self.names, self.tables, self.values | values)


class _Parser:
    """Each method returns a function of a scope."""

    def __init__(self, tokens):
        self.tokens, self.at, self.seen = tokens, 0, []

    def peek(self):
        return self.tokens[self.at] if self.at < len(self.tokens) else None

    def take(self, *expected):
        token = self.peek()
        assert not expected or token in expected, (token, expected)
        self.at += 1
        return token

    def sum(self):
        terms = []
        while not terms or self.peek() in ("+", "-"):
            sign = self.take() if self.peek() in ("+", "-") else "+"
            terms.append((int(sign + "1"), self.term()))
        return lambda s: mpmath.fsum(sign * term(s) for sign, term in terms)

    def term(self):
        factors = [self.factor()]
        while self.peek() not in _ENDS:
            if self.peek() == "/":
                self.take()
                under = self.factor()
                assert self.peek() in _ENDS, "a/bc is ambiguous"
                return lambda s: mpmath.fprod(f(s) for f in factors) / under(s)
            if self.peek() in (r"\cdot", r"\times"):
                self.take()
            else:
                assert not self.peek().isdigit(), "a number needs a sign before it"
            factors.append(self.factor())
        return lambda s: mpmath.fprod(f(s) for f in factors)

    def group(self):
        closing = {"{": "}", "(": ")", "[": "]"}[self.take("{", "(", "[")]
        inside = self.sum()
        self.take(closing)
        return inside

    def raw(self):
        if self.peek() != "{":
            return self.take()
        text = ""
        while not text or text.count("{") > text.count("}"):
            text += self.take()
        return text

    def factor(self):
        base = self.atom()
        if self.peek() == "!":
            self.take()
            return lambda s: mpmath.factorial(base(s))
        if self.peek() == "^":
            self.take()
            power = self.group()
            return lambda s: base(s) ** power(s)
        return base

    def atom(self):
        if self.peek() in ("{", "(", "["):
            return self.group()
        token = self.take()
        if token.isdigit():
            return lambda s: mpmath.mpf(token)
        if token == "e":
            return lambda s: mpmath.e
        if token in (r"\frac", r"\tfrac"):
            top, bottom = self.group(), self.group()
            return lambda s: top(s) / bottom(s)
        if token == r"\binom":
            top, bottom = self.group(), self.group()
            return lambda s: mpmath.binomial(top(s), bottom(s))
        if token == "H":
            last = self.take("_") and self.script()
            order = self.take() and self.group() if self.ahead("^", "{", "(") else lambda s: 1
            return lambda s: mpmath.fsum(k ** -order(s) for k in _whole(1, last(s)))
        if token in (r"\min", r"\max"):
            self.take(r"\{")
            items = [self.sum()]
            while self.take(",", r"\}") == ",":
                items.append(self.sum())
            return lambda s: (min if token == r"\min" else max)(item(s) for item in items)
        if token == r"\int":
            return self.integral()
        if token == r"\infty":
            return lambda s: mpmath.inf
        if token == r"\log":
            power = self.take() and self.group() if self.peek() == "^" else lambda s: 1
            inside = self.group()
            return lambda s: mpmath.log(inside(s)) ** power(s)
        if token in (r"\sum", r"\prod"):
            return self.indexed(mpmath.fsum if token == r"\sum" else mpmath.fprod)
        while self.peek() in ("'", "_"):
            token += "'" if self.take() == "'" else "_" + self.raw()
        if self.ahead("^", "{", "(") and token == r"\gamma_U":
            token += self.take() + self.raw()
        self.seen.append(name := symbol(token))
        if re.fullmatch(r"[Fp]_\d+", name) and self.peek() == "(":  # a function of the time t
            at = self.group()
            return lambda s: s.where(t=at(s)).lookup(name)
        return lambda s: s.lookup(name)

    def ahead(self, *tokens):
        return tuple(self.tokens[self.at : self.at + len(tokens)]) == tokens

    def script(self):
        return self.group() if self.peek() == "{" else _Parser([self.take()]).atom()

    def integral(self):
        first, last = self.take("_") and self.script(), self.take("^") and self.script()
        inside, index = self.term(), self.take(r"\mathrm{d}") and self.take()
        return lambda s: mpmath.quad(lambda v: inside(s.where(**{index: v})), [first(s), last(s)])

    def indexed(self, join):
        self.take("_")
        index, _, first = symbol(self.raw()).partition("=")
        last = self.take("^") and self.script() if first else None
        start = len(self.seen)
        term = self.term()
        inside = self.seen[start:]

        def rows(s):
            if first:
                return [{index: k} for k in _whole(s.value(first), last(s))]
            (table,) = {name for name in inside if name in s.tables}
            return [{key: s.value(cell) for key, cell in row.items()} for row in s.tables[table]]

        return lambda s: join(term(s.where(**row)) for row in rows(s))
