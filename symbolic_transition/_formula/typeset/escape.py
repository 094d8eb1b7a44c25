"""Any text as LaTeX that prints it, in a plain pdflatex with no font package."""

import hashlib
import re
import unicodedata

_EM = 11.2  # points, a little over the em of an 11 pt document

# The typewriter font has every ASCII sign in its ASCII place; the roman one does not.
_TYPED = '_%&#$~^\\{}<>|"'
_MARKS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327\u0323"
_ACCENTS = dict(zip(_MARKS, "`'^~=u.\"rHvcd", strict=True))
_LETTERS = {"ß": "ss", "æ": "ae", "Æ": "AE", "œ": "oe", "Œ": "OE", "ø": "o", "Ø": "O", "ł": "l"}
_LETTERS |= {"Ł": "L", "ı": "i", "…": "dots", "–": "textendash", "—": "textemdash"}
_GREEK = dict(
    zip(
        "αβγδεζηθικλμνξπρςστυφχψωΓΔΘΛΞΠΣΥΦΨΩ±",
        """alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho
        varsigma sigma tau upsilon varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma
        Upsilon Phi Psi Omega pm""".split(),  # noqa: SIM905
        strict=True,
    )
)
_OTHERS = {"-": "-{}", "'": "{'}", "’": "{'}", "`": "{`}", "[": "{[}", "]": "{]}", "*": "{*}"}
_IN_MATH = {sign: "\\" + sign for sign in "_&#${}"} | {sign: f"{{{sign}}}" for sign in "|[]"}
_IN_MATH |= {"\\": r"\backslash{}", "~": r"{\sim}", "^": r"{\wedge}", '"': r"\text{''}"}
_IN_MATH |= {"%": r"{\%}", "<": r"{<\,}", ">": r"{>\,}"}  # which Spanish babel redefines
_IN_MATH |= {letter: rf"\{name}{{}}" for letter, name in _GREEK.items()}
_LONGEST_SUBSCRIPT = 90  # points
_INDEXED = re.compile(r"([A-Za-z])([0-9]{1,5})")
_SYMBOL = re.compile(r"[A-Za-z]|[0-9]{1,9}|\([0-9]{1,4}(, [0-9]{1,4}){1,2}\)")


class Raw(str):
    """LaTeX of the user's, which is not escaped."""


def raw(text: str) -> str:
    r"""Mark LaTeX of your own, so that it is not escaped where it stands for a name.

    >>> import symbolic_transition as st
    >>> print(st.tex.text(raw(r"the $3 \times n$ grid")))
    the $3 \times n$ grid
    """
    if not isinstance(text, str):
        raise ValueError(f"raw takes a string of LaTeX, not {text!r}.")
    return Raw(text)


def text(value: object) -> str:
    r"""Text-mode LaTeX that prints ``str(value)``. A line may break inside a long word.

    Accented Latin and Greek letters print as themselves. A character that pdflatex's standard
    fonts lack prints as its code point.

    >>> print(text("Zoë 5% 東"))
    Zo\"{e} 5\texttt{\symbol{37}} {[}U+6771{]}
    """
    if isinstance(value, Raw):
        return str(value)
    pieces, run = [], 0.0
    for character in unicodedata.normalize("NFC", str(value)):
        tex, size = _character(character)
        run = 0 if character == " " else run + size
        if run > 7:
            pieces.append(r"\penalty99{}")
            run = size
        pieces.append(tex)
    return "".join(pieces)


def as_symbol(node: object) -> str | None:
    """The math for a name that reads as a symbol: v2 as v_{2}, a letter, a number or a point."""
    if indexed := _INDEXED.fullmatch(str(node)):
        return f"{indexed[1]}_{{{indexed[2]}}}"
    return str(node) if _SYMBOL.fullmatch(str(node)) else None


def subscript(node: object, *, any_script: bool = False) -> str:
    r"""A node's name for math mode, in what pdflatex, MathJax and KaTeX all know.

    Letters that pdflatex lacks print as code points. ``any_script`` keeps them, for a browser.

    >>> print(subscript("u12"), subscript("Søren b%"))
    u_{12} \text{Søren b}{\%}
    """

    def as_text(character: str) -> str:
        latin = character < "\u0180" or character in "–—…’"
        known = (latin and "U+" not in _character(character)[0]) or any_script
        return character if known and character.isprintable() else f"[U+{ord(character):04X}]"

    label = str(node) if any_script and len(str(node)) <= 20 else shortened(node)
    pieces = re.split(f"([{re.escape(''.join(_IN_MATH))}])", label)
    return as_symbol(node) or "".join(
        _IN_MATH.get(piece) or rf"\text{{{''.join(map(as_text, piece))}}}"
        for piece in filter(None, pieces)
    )


def shortened(node: object) -> str:
    """A name that fits a subscript. A long one is cut, and ends in a digest that tells it apart."""
    label = whole = unicodedata.normalize("NFC", str(node))
    if width(whole) <= _LONGEST_SUBSCRIPT:
        return whole
    while width(label) > _LONGEST_SUBSCRIPT / 2:
        label = label[:-1]
    return f"{label}...{hashlib.blake2b(whole.encode(errors='replace'), digest_size=2).hexdigest()}"


def width(value: object) -> float:
    """An upper estimate of the width of :func:`text` or :func:`as_symbol`, in points."""
    return _EM * sum(_character(c)[1] for c in unicodedata.normalize("NFC", str(value)))


def _character(character: str) -> tuple[str, float]:
    """The LaTeX of a character, and its width in ems."""
    if character in _TYPED:
        return rf"\texttt{{\symbol{{{ord(character)}}}}}", 0.53
    if character in _OTHERS:
        return _OTHERS[character], 0.5
    if " " <= character <= "~":
        wide = 1.03 if character in "MW" else 0.84 if character in "mw+=@" else 0.0
        narrow = 0.45 if character in " .,:;()ijlftr" else 0.0
        return character, wide or narrow or (0.8 if character.isupper() else 0.57)
    if character in _LETTERS:
        return rf"\{_LETTERS[character]}{{}}", 1.4
    if character in _GREEK:
        return rf"$\{_GREEK[character]}$", 0.9
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        letter = rf"\{base}" if base in "ij" and marks[0] not in "\u0327\u0323" else base
        return rf"\{_ACCENTS[marks[0]]}{{{letter}}}", _character(base)[1] + 0.1
    return f"{{[}}U+{ord(character):04X}{{]}}", 5.9
