"""Compile LaTeX with a real pdflatex, for tests."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

_MISSING = [tool for tool in ("pdflatex", "pdftotext", "pdffonts") if not shutil.which(tool)]

#: In CI a test that needs TeX runs even without it, and so fails.
has_tex = not _MISSING or "CI" in os.environ
needs_tex = pytest.mark.skipif(not has_tex, reason=f"not installed: {', '.join(_MISSING)}")

_DOCUMENT = r"""\documentclass[11pt]{article}
\usepackage{amsmath,booktabs,tikz}
\setlength{\textwidth}{%spt}
\begin{document}
%s
\end{document}
"""


def compile_tex(body, folder, width=360):
    """Set ``body`` in an 11 pt article of this text width, as ``page.pdf``. Returns the log."""
    return compile_document(_DOCUMENT % (width, body), folder)


def compile_document(document, folder):
    """Compile a whole document to ``page.pdf``, with no error, overfull box or lost character."""
    assert not _MISSING, f"install TeX Live and poppler-utils: no {', '.join(_MISSING)}"
    Path(folder, "page.tex").write_text(document, encoding="utf-8")
    run = subprocess.run(
        ["pdflatex", "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", "page.tex"],
        cwd=folder,
        env={**os.environ, "max_print_line": "1000"},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        timeout=300,
    )
    log = Path(folder, "page.log").read_text(encoding="utf-8", errors="replace")
    assert run.returncode == 0, log[-3000:]
    faults = [line for line in log.splitlines() if line.startswith(("Overfull", "Missing char"))]
    assert not faults, "\n".join(faults)
    return log


def compile_with_bibliography(document, folder):
    """Compile a document that cites a file in the folder, until no reference is open."""
    compile_document(document, folder)
    subprocess.run(["bibtex", "page"], cwd=folder, capture_output=True, check=True)
    compile_document(document, folder)
    log = compile_document(document, folder)
    assert "undefined" not in log and "multiply" not in log, log[-3000:]
    return log


def pdf_text(folder):
    """The text of ``page.pdf``, laid out as on the page."""
    return _poppler(["pdftotext", "-layout", "page.pdf", "-"], folder)


def pdf_fonts(folder):
    """The table of the fonts in ``page.pdf``. A bitmap font has "Type 3" in its row."""
    return _poppler(["pdffonts", "page.pdf"], folder)


def _poppler(command, folder):
    return subprocess.run(
        command, cwd=folder, capture_output=True, check=True, encoding="utf-8"
    ).stdout
