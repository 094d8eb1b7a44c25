"""The LaTeX of each symbol, and the user's changes to it."""

import re
from collections.abc import Iterable, Mapping

import sympy

from ..parts import Part
from . import escape

#: Other LaTeX for symbols, each given as itself or by its name.
NameChanges = Mapping[str, str] | Mapping[sympy.Symbol, str]

_GREEK = ("beta", "theta", "kappa", "mu", "lambda", "Lambda", "tau")
_DEFAULTS = {
    **{name: name for name in "BcrgxXTSFCNAQKLHfpamkijtuwsb"},
    **{name: "\\" + name for name in (*_GREEK, "rho_U", "gamma_U", "rho_V", "gamma_V")},
    "E": r"\mathrm{E}",
    "P": r"\mathrm{P}",
    "paths": r"|\mathcal{A}|",
    "chance": r"\mathrm{P}(A_a)",
    "degree": "d^*",
    "event": r"\mathcal{E}(a^*)",
}
_SPARE = {"k": "l", "j": "h", "i": "q", "t": "y", "a": "z", "m": "M", "N": "R", "C": "D", "F": "G"}
_SPARE |= {"w": r"\omega", "L": r"\Psi", "s": r"\sigma"}
_SPARE |= {"theta": r"\vartheta", "kappa": r"\eta", "mu": r"\nu", "Lambda": r"\Phi"}
_PLAIN = re.compile(r"[A-Za-z]+(_?[A-Za-z0-9]+)?")
_OF_A_NODE = re.compile(r"(B|c|beta|gamma|rho)_(.*)", re.DOTALL)
_WELL_FORMED = re.compile(r"(\\[A-Za-z]+|\\[,;!]|[A-Za-z0-9_^'*(),.+\-{} ])+")


class Names:
    """Looks up the LaTeX of a name. Ours give way where one of the user's looks the same."""

    def __init__(self, changes: NameChanges, symbols: Iterable[sympy.Symbol]) -> None:
        present = sorted({s.name for s in symbols if not isinstance(s, Part)})
        chosen = {getattr(key, "name", key): tex for key, tex in changes.items()}
        for name, tex in chosen.items():
            if name not in _DEFAULTS and name not in present:
                known = ", ".join(dict.fromkeys([*present, *_DEFAULTS]))
                raise ValueError(f"There is no symbol {name!r} to rename. The names are {known}.")
            if not _is_well_formed(tex):
                raise ValueError(
                    f"The new name of {name} must be math-mode LaTeX for one symbol, with balanced "
                    rf"braces and no $, such as r'\lambda_1'; not {tex!r}."
                )
        chosen = {name: _enclosed(tex) for name, tex in chosen.items()}
        self._symbols = {name: chosen.get(name) or _default(name) for name in present}
        taken = list(self._symbols.values())
        if twice := next((tex for tex in taken if taken.count(tex) > 1), None):
            raise ValueError(f"Two symbols would both print as {twice}. Rename the other one too.")
        self._ours = dict(_DEFAULTS)
        letters = {tex.partition("_")[0] for tex in (*taken, *chosen.values())}
        for name, spare in _SPARE.items():
            if _DEFAULTS[name] in letters:
                self._ours[name] = spare if spare not in letters else rf"\hat{{{_DEFAULTS[name]}}}"
        self._ours |= {n: tex for n, tex in chosen.items() if n not in _SPARE or n not in present}

    def __getitem__(self, name: str) -> str:
        """One of our own names, ready to take a subscript."""
        tex = self._ours[name]
        return f"{{{tex}}}" if tex != _DEFAULTS[name] and re.search(r"[_^']", tex) else tex

    def of(self, symbol: sympy.Symbol) -> str:
        """The LaTeX of a symbol, or of a part such as ``f_prime_2``, ``N_1`` or ``T:node``."""
        if not isinstance(symbol, Part):
            return (
                self._symbols.get(symbol.name)
                or self._ours.get(symbol.name)
                or _default(symbol.name)
            )
        if symbol.name.startswith("Mean of "):
            return f"{self['E']}[{self.of(Part(symbol.name.removeprefix('Mean of ')))}]"
        name, labelled, node = symbol.name.partition(":")
        if labelled:
            return f"{self[name]}_{{{escape.subscript(node)}}}"
        lower, _, upper = name.partition("^")
        name, _, index = lower.replace("_prime", "'").partition("_")
        if name == "gamma":
            return f"{self['gamma_U']}^{{({index})}}"
        tex = self[name.rstrip("'")] + "'" * name.endswith("'")
        if index in ("sub", "cr", "sup", "frozen"):
            index = rf"\mathrm{{{index}}}"
        elif index.isalpha():
            index = ",".join(self[letter] for letter in index)
        tex = rf"\bar{{{tex}}}" if name == "tau" else tex
        lower = f"_{index}" if len(index) == 1 and index.isalpha() else f"_{{{index}}}"
        return tex + lower * bool(index) + f"^{{{upper}}}" * bool(upper)


def _default(name: str) -> str:
    if name in _DEFAULTS:
        return _DEFAULTS[name]
    if own := _OF_A_NODE.fullmatch(name):
        letter = own[1] if len(own[1]) == 1 else "\\" + own[1]
        return f"{letter}_{{{escape.subscript(own[2])}}}"
    if name in ("e", "o"):
        return rf"\mathsf{{{name}}}"  # not the number e, nor the o of [1+o(1)]
    if not _PLAIN.fullmatch(name):
        raise ValueError(f"The symbol {name!r} has no LaTeX form. Give one with names={{...}}.")
    tex = str(sympy.latex(sympy.Symbol(name)))
    return re.sub(r"^[A-Za-z]{2,}", lambda word: rf"\mathrm{{{word[0]}}}", tex)  # not a product


def _enclosed(tex: str) -> str:
    """A sum in brackets, so that it can stand where one symbol did."""
    outside, count = tex, 1
    while count:
        outside, count = re.subn(r"[_^]\{[^{}]*\}|[_^][+-]|\([^()]*\)", "", outside)
    return f"({tex})" if re.search(r"[+-]", outside) else tex


def _is_well_formed(tex: object) -> bool:
    if not isinstance(tex, str) or not _WELL_FORMED.fullmatch(tex) or "^^" in tex:
        return False
    depth = 0
    for character in tex:
        depth += (character == "{") - (character == "}")
        if depth < 0:
            return False
    return depth == 0 and tex.strip()[-1:] not in ("", "_", "^")
