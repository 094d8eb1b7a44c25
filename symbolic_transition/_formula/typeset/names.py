"""The LaTeX of each symbol, and the user's changes to it."""

import re
import string
from collections.abc import Callable, Iterable, Mapping

import sympy

from ..parts import Part
from . import escape

#: Other LaTeX for symbols, each given as itself or by its name.
NameChanges = Mapping[str, str] | Mapping[sympy.Symbol, str]
#: The math for a node's name.
Style = Callable[[object], str]

_GREEK = ("beta", "theta", "kappa", "mu", "lambda", "Lambda", "tau")
_DEFAULTS = {
    **{name: name for name in string.ascii_letters if name not in "eo"},
    **{name: "\\" + name for name in (*_GREEK, "rho_U", "gamma_U", "rho_V", "gamma_V")},
    "E": r"\mathrm{E}",
    "P": r"\mathrm{P}",
    "paths": r"|\mathcal{A}|",
    "chance": r"\mathrm{P}(A_a)",
    "degree": "d^*",
    "level": r"\ell_v",
    "event": r"\mathcal{E}(a^*)",
}
_BY_TEX = {tex: name for name, tex in _DEFAULTS.items()}
_TOKEN = re.compile(r"\\(text|math[a-z]+)\{[^{}]*\}(\(a\^\*\))?|d\^\*|\\[A-Za-z]+(_[UV])?|.")
_SPARE = {"k": "l", "j": "h", "i": "q", "t": "y", "a": "z", "m": "M", "N": "R", "C": "D", "F": "Y"}
_SPARE |= {"w": r"\omega", "L": r"\Psi", "s": r"\sigma", "lambda": r"\xi", "K": "Z"}
_SPARE |= {"theta": r"\vartheta", "kappa": r"\eta", "mu": r"\nu", "Lambda": r"\Phi"}
_PLAIN = re.compile(r"[A-Za-z]+(_?[A-Za-z0-9]+)?")
_OF_A_NODE = re.compile(r"(B|c|beta|gamma|rho)_(.*)", re.DOTALL)
_WELL_FORMED = re.compile(r"(\\[A-Za-z]+|\\[,;!]|[A-Za-z0-9_^'*(),.+\-{} ])+")


class Names:
    """Looks up the LaTeX of a name. Ours give way where one of the user's looks the same."""

    def __init__(
        self, changes: NameChanges, symbols: Iterable[sympy.Symbol], style: Style = escape.subscript
    ) -> None:
        present = sorted({s.name for s in symbols if not isinstance(s, Part)})
        chosen = _checked(changes, present)
        self._chosen, self._style = chosen, style
        self._symbols = {name: self._of_users(name) for name in present}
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

    def applied(self, math: str) -> str:
        """Math that is written in our default letters, with the letters that are in force."""

        def renamed(found: re.Match[str]) -> str:
            name = _BY_TEX.get(found[0])
            if name is None or self._ours[name] == found[0]:
                return found[0]
            scripted = math[found.end() :].startswith(("_", "^", "'"))
            before = " " if math[: found.start()][-1:].isalpha() else ""
            after = " " if math[found.end() :][:1].isalpha() else ""
            return before + (self[name] if scripted else self._ours[name]) + after

        return _TOKEN.sub(renamed, math)

    def of(self, symbol: sympy.Symbol) -> str:
        """The LaTeX of a symbol, or of a part such as ``f_prime_2``, ``N_1`` or ``T:node``."""
        if not isinstance(symbol, Part):
            known = self._symbols.get(symbol.name) or self._ours.get(symbol.name)
            return known or self._of_users(symbol.name)
        if symbol.name.startswith("Mean of "):
            return f"{self['E']}[{self.of(Part(symbol.name.removeprefix('Mean of ')))}]"
        name, labelled, node = symbol.name.partition(":")
        if labelled:
            return f"{self[name]}_{{{self._style(node)}}}"
        lower, _, upper = name.partition("^")
        name, _, index = lower.replace("_prime", "'").partition("_")
        if name == "gamma":
            return f"{self['gamma_U']}^{{({index})}}"
        tex = self[name.rstrip("'")] + ("'" if name.endswith("'") else "")
        if index in ("sub", "cr", "sup", "frozen"):
            index = rf"\mathrm{{{index}}}"
        elif index.isalpha():
            index = ",".join(self[letter] for letter in index)
        tex = rf"\bar{{{tex}}}" if name == "tau" else tex
        if index:
            tex += f"_{index}" if len(index) == 1 and index.isalpha() else f"_{{{index}}}"
        return f"{tex}^{{{upper}}}" if upper else tex

    def _of_users(self, name: str) -> str:
        if known := self._chosen.get(name) or _DEFAULTS.get(name):
            return known
        if own := _OF_A_NODE.fullmatch(name):  # it takes the letter of the common parameter
            common = own[1] if own[1] in _DEFAULTS else f"{own[1]}_U"
            letter = self._chosen.get(common, _DEFAULTS[common]).removesuffix("_U")
            letter = f"{{{letter}}}" if re.search(r"[_^']", letter) else letter
            return f"{letter}_{{{'u' if own[2] == 'u' else self._style(own[2])}}}"
        if name in ("e", "o"):
            return rf"\mathsf{{{name}}}"  # not the number e, nor the o of [1+o(1)]
        if not _PLAIN.fullmatch(name):
            raise ValueError(f"The symbol {name!r} has no LaTeX form. Give one with names={{...}}.")
        tex = str(sympy.latex(sympy.Symbol(name)))
        return re.sub(r"^[A-Za-z]{2,}", lambda word: rf"\mathrm{{{word[0]}}}", tex)  # no product


def _checked(changes: NameChanges, present: list[str]) -> dict[str, str]:
    """The changes by name. A word that names nothing here is taken for a slip."""
    if not isinstance(changes, Mapping):
        raise ValueError(rf"names must be a dict such as {{'rho_U': r'\rho'}}, not {changes!r}.")
    for key, tex in changes.items():
        possible = isinstance(key, sympy.Symbol) or len(str(key)) == 1
        if not (possible or key in _DEFAULTS or key in present or _OF_A_NODE.fullmatch(str(key))):
            known = ", ".join(name for name in dict.fromkeys([*present, *_DEFAULTS]) if name[1:])
            raise ValueError(
                f"There is no symbol {key!r} to rename. Give one of your own as the sympy symbol "
                f"itself. The names are single letters, {known}."
            )
        if not _is_well_formed(tex):
            raise ValueError(
                f"The new name of {key} must be math-mode LaTeX for one symbol, with balanced "
                rf"braces and no $, such as r'\lambda_1'; not {tex!r}."
            )
    return {getattr(key, "name", key): _enclosed(tex) for key, tex in changes.items()}


def _enclosed(tex: str) -> str:
    """A sum in brackets, so that it can stand where one symbol did."""
    outside = _without(r"[_^]\{[^{}]*\}|[_^][+-]|\([^()]*\)", tex)
    return f"({tex})" if re.search(r"[+-]", outside) else tex


def _is_well_formed(tex: object) -> bool:
    if not isinstance(tex, str) or not _WELL_FORMED.fullmatch(tex) or "^^" in tex:
        return False
    unpaired = re.search("[{}]", _without(r"\{[^{}]*\}", tex))
    return not unpaired and tex.strip()[-1:] not in ("", "_", "^")


def _without(group: str, tex: str) -> str:
    """What is left once all these groups are gone, from the inside out."""
    while re.search(group, tex):
        tex = re.sub(group, "", tex)
    return tex
