"""Long sums and products, written with an index and a table of their coefficients."""

import math

import sympy
from sympy import Expr

from ..nodes import K, Row, Rows, Series, structured
from ..parts import Part
from .lines import joined
from .metrics import width
from .printer import Indexed, IndexedProduct, Printer

J, T = (Part(name, positive=True) for name in "jt")

_ROWS_PER_ARRAY = 10  # so that a page can break between arrays
_STRUT = r" \rule{0pt}{12pt}"  # keeps a fraction clear of the rule above it
_TALL_TABLE = 250  # a taller table is set in small stacked fractions
_GAP = 10.0  # between the columns of an array


class Tables:
    """Rewrites nodes with an index, and collects the tables and the definitions that this needs."""

    def __init__(self, longer_than: float) -> None:
        self._longer_than = longer_than
        self.rows: dict[Part, list[Row]] = {}
        self.definitions: dict[Part, Expr] = {}

    def rewritten(self, expr: Expr) -> Expr:
        """``expr`` with long nodes indexed, after those that have a structure have taken it."""
        expr = structured(expr)
        nodes = sorted(expr.atoms(Rows), key=sympy.default_sort_key)
        return expr.xreplace({node: self._indexed(node) for node in nodes})

    def _indexed(self, node: Rows) -> Expr:
        count = len(node)
        if count <= self._longer_than or (isinstance(node, Series) and node.args[2] == 0):
            return node
        rows = node.rows()
        indices = (K, J) if any(j for _, j, _ in rows) else (K,)
        name = Part(("m_" if node.is_product else "a_") + "kj"[: len(indices)], real=True)
        coefficient: Expr = name
        if max(j for _, j, _ in rows) > 3:  # most of a high power's coefficient is 1/j!
            rows = [(k, j, a * sympy.factorial(j)) for k, j, a in rows]
            coefficient = name / sympy.factorial(J)
        if self.rows.setdefault(name, rows) != rows:
            return node
        if isinstance(node, Series) and len(indices) == 2 and not node.args[2].is_Symbol:
            table, scale, time, base, rate, shift = node.args
            if self.definitions.setdefault(T, time) == time:
                node = node.func(table, scale, T, base, -T if base is sympy.E else rate, shift)
        number, term = node.term(K, J if len(indices) == 2 else 0, coefficient).as_coeff_Mul()
        return number * (IndexedProduct if node.is_product else Indexed)(term, *indices)


def arrays(name: Part, rows: list[Row], printer: Printer, room: float) -> list[tuple[str, float]]:
    """The table as arrays no wider than ``room``, each with its height."""
    usual = _arrays(name, rows, printer, room, compact=False)
    if _total(usual) < _TALL_TABLE:
        return usual
    return min(usual, _arrays(name, rows, printer, room, compact=True), key=_total)


def _total(arrays: list[tuple[str, float]]) -> float:
    return sum(height for _, height in arrays)


def _arrays(
    name: Part, rows: list[Row], printer: Printer, room: float, compact: bool
) -> list[tuple[str, float]]:
    indices = [K, J][: len(name.name) - 2]
    header = [printer.names.of(symbol) for symbol in (*indices, name)]
    cells = [[str(k), str(j)][: len(indices)] for k, j, _ in rows]
    lead = sum(max(width(row[i]) for row in [header, *cells]) + _GAP for i in range(len(indices)))
    left = room - lead - _GAP
    for cell, (_, _, value) in zip(cells, rows, strict=True):
        cell.append(_entry(value, printer, left, compact))
    tall = any("frac" in cell[-1] for cell in cells)
    block = lead + _GAP + max(width(row[-1]) for row in [header, *cells]) + 1
    across = max(1, min(int(room // block), 4, (len(rows) + 2) // 3))
    columns = "|".join(["r" * len(header)] * across)
    end, line_height = (r" \\[1ex]", 19) if tall else (r" \\", 14)
    rule = rf" \\ \hline{_STRUT}" if tall else r" \\ \hline"
    result = []
    for start in range(0, len(cells), _ROWS_PER_ARRAY * across):
        chunk = cells[start : start + _ROWS_PER_ARRAY * across]
        depth = math.ceil(len(chunk) / across)
        lines = [" & ".join(" & ".join(row) for row in chunk[i::depth]) for i in range(depth)]
        top = " & ".join(header * math.ceil(len(chunk) / depth)) + rule
        body = f"{end}\n".join(lines)
        tex = f"\\begin{{array}}{{{columns}}}\n{top}\n{body}\n\\end{{array}}"
        result.append((tex, 18.0 + depth * line_height))
    return result


def _entry(value: Expr, printer: Printer, room: float, compact: bool) -> str:
    """A coefficient as p/q, as a stacked fraction, or through names: the first that fits."""
    unlimited = Printer(printer.names, {}, math.inf)
    stacked = joined(unlimited.display(value)).replace(r"\frac", r"\tfrac")
    for text in [stacked] if compact else [joined(unlimited.inline(value)), stacked]:
        if width(text) <= room:
            return text
    return joined(printer.inline(printer.in_names(value)))
