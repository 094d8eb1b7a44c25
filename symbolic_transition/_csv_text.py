"""Text that is safe to put in a CSV file."""

import re

_FORMULA = re.compile(r"[\t\r\n]|[\s\ufeff\x00-\x1f]*+[-+=@＝＋－＠]")
_PLAIN_NUMBER = re.compile(r"[-+][0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?")


def safe_cell(text: str) -> str:
    """The text, with an apostrophe in front if a spreadsheet would run it as a formula.

    Quoting commas and line ends is left to the ``csv`` module.

    >>> safe_cell("=1+1"), safe_cell("v1"), safe_cell("-2.5")
    ("'=1+1", 'v1', '-2.5')
    """
    return "'" + text if _FORMULA.match(text) and not _PLAIN_NUMBER.fullmatch(text) else text
