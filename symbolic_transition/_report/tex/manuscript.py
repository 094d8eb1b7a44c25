"""A document that says each thing once, and the functions that write one piece by itself."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from ... import __version__
from ..._analysis.subject import Subject
from ..._base.aliases import BetaLike, Data, NumberLike, PerNode
from ..._formula.formula import Formula
from ..._formula.typeset.layout import LEAST_WIDTH
from ..._random.finite import RandomGraph
from ..._random.large import LargeGraph
from ..._readers.convert import GraphLike
from . import (
    comparison as comparing,
    derivation as deriving,
    passages,
    proposition as stating,
    random_graphs,
)
from .subjects import Topic, as_subject
from .writer import Writer

_KEY = "borst2020bipartite"
_PAPER = """\
@misc{%s,
  author = {Borst, Sem C. and den Hollander, Frank and Nardi, Francesca R. and Sfragara, Matteo},
  title = {%s},
  howpublished = {arXiv:2001.02841},
  year = {2020}
}
"""
_PAGES = {"proof": "Proof of the limit laws", "random-graphs": "Random graphs"}
_PAGE = """\
@misc{%s,
  author = {{The symbolic-transition developers}},
  title = {%s},
  howpublished = {Manual of symbolic-transition %s, docs/%s.md},
  note = {Written and checked by language models, and not peer reviewed}
}
"""


class Manuscript:
    r"""The pieces of one paper, each of which knows what the earlier ones have said.

    The model and each definition come once, before their first use. A later piece refers back, and
    a derivation does not repeat the result that a proposition has stated. So ask for the pieces in
    the order in which they will stand, and make a new manuscript to start again.

    Parameters
    ----------
    width
        The width of the text, in points.
    names
        Other LaTeX for symbols, as in ``{"rho_U": r"\rho"}``, in all formulas, prose, tables and
        figures.
    cite
        Your BibTeX key for the paper of Borst, den Hollander, Nardi and Sfragara. With ``None``,
        works are cited in words.

    Examples
    --------
    >>> import symbolic_transition as st
    >>> paper = Manuscript(cite="bhns")
    >>> r"\cite[Theorem~1.2]{bhns}" in paper.model()
    True
    >>> "drains its queue" in paper.proposition(st.families.ring(st.symbols.n))
    False
    """

    def __init__(
        self,
        width: float = 360,
        *,
        names: Mapping[Any, str] | None = None,
        cite: str | None = _KEY,
    ) -> None:
        if cite is not None and not re.fullmatch(r"[A-Za-z0-9:._/+-]+", str(cite)):
            raise ValueError(
                f"cite is a BibTeX key, of letters, digits and : . _ / + - only; not {cite!r}."
            )
        self._keys = {page: f"symbolic-transition-{page}" for page in _PAGES}
        self._keys["paper"] = cite or _KEY
        self._written = Writer(width, names, self._keys if cite else None)

    def model(self) -> str:
        """State the model, its hypotheses and its terms, but for what earlier pieces have said."""
        return self._piece(passages.model)

    def proposition(
        self,
        subject: Subject | GraphLike | Formula | RandomGraph | LargeGraph,
        *,
        beta: BetaLike | PerNode | None = None,
        values: Mapping[str, NumberLike] | None = None,
        label: str | None = None,
        name: str | None = None,
    ) -> str:
        """Write :func:`proposition`, with any definitions that it needs before it."""
        if isinstance(subject, random_graphs.Random):
            options: Data = {"beta": beta, "values": values or {}, "label": label, "name": name}
            return self._piece(partial(random_graphs.write, given=subject, **options))
        topic = Topic(as_subject(subject), beta, name, values or {})
        return self._piece(partial(stating.write, topic=topic, label=label))

    def derivation(
        self,
        subject: Subject | GraphLike,
        beta: BetaLike | PerNode | None = None,
        *,
        name: str | None = None,
    ) -> str:
        """Write :func:`derivation`, without the method or the results if they stand earlier."""
        if isinstance(beta, int | float) and beta >= LEAST_WIDTH:  # it was meant as a width
            message = f"This derivation is for beta = {beta}. For a width, write width={beta}."
            warnings.warn(message, stacklevel=3 if self._written.alone else 2)
        return self._piece(partial(deriving.write, topic=Topic(as_subject(subject), beta, name)))

    def comparison(self, subjects: Mapping[object, Subject | GraphLike], beta: BetaLike) -> str:
        """Make the table of :func:`comparison`, whose foot defines only what the text has not."""
        out = self._written.following()
        table = comparing.table(out, subjects, beta)
        self._written.said |= out.said
        return table

    def bibtex(self) -> str:
        """Give the BibTeX entry of the paper, and of each proof that a piece so far cites."""
        entries = [_PAPER % (self._keys["paper"], passages.TITLE)]
        for page, title in _PAGES.items():
            if ("cited", page) in self._written.said:
                entries.append(_PAGE % (self._keys[page], title, __version__, page))
        return "\n".join(entries)

    def _piece(self, write: Callable[[Writer], None]) -> str:
        out = self._written.following()
        write(out)
        self._written = out
        return out.text()


def _alone(width: float, names: Mapping[Any, str] | None, *known: str) -> Manuscript:
    """A manuscript of one piece, which leaves the dynamics and the ``known`` terms to the paper."""
    manuscript = Manuscript(width, names=names, cite=None)
    manuscript._written.alone = True
    manuscript._written.said |= {(topic,) for topic in ("dynamics", *known)}
    return manuscript


def proposition(
    subject: Subject | GraphLike | Formula | RandomGraph | LargeGraph,
    width: float = 360,
    *,
    beta: BetaLike | PerNode | None = None,
    values: Mapping[str, NumberLike] | None = None,
    label: str | None = None,
    name: str | None = None,
    names: Mapping[Any, str] | None = None,
) -> str:
    r"""State the mean in each regime as a proposition, with its hypotheses and its range.

    It gives the limit law too where that is short. A result that rests on the package's own proof
    cites it, and one that is not proved is headed as a conjecture.

    Parameters
    ----------
    subject
        Any subject, a graph, or a result of :mod:`~symbolic_transition.random_graphs`. Its model
        stands for the share that starves at ``beta``, or without that for the law of d*.
    width
        The width of the text, in points.
    beta
        An exponent, a regime or an activation function, to keep one of the three cases.
    values
        Values for parameters, by name.
    label
        A label for ``\ref``.
    name
        Your words for the graph, such as "the gateway network". They stay text unless :func:`raw`.
    names
        As in :class:`Manuscript`.

    Returns
    -------
    str
        Text-mode LaTeX, which needs amsmath. It uses your environment ``proposition`` or
        ``conjecture``, and declares it only if you have none.

    Raises
    ------
    NoFormula
        If no regime has a formula, or it is refuted, as it can be with ``counting="nodes"``.
    TooLarge
        If the clock would take more work than the budget allows.

    Examples
    --------
    >>> import symbolic_transition as st
    >>> text = proposition(st.families.ring(st.symbols.n), 246)
    >>> r"\begin{proposition}" in text and r"$n \ge 3$" in text
    True
    """
    manuscript = _alone(width, names, "greedy", "regimes")
    return manuscript.proposition(subject, beta=beta, values=values, label=label, name=name)


def derivation(
    subject: Subject | GraphLike,
    beta: BetaLike | PerNode | None = None,
    width: float = 360,
    *,
    opening: bool = True,
    name: str | None = None,
    names: Mapping[Any, str] | None = None,
) -> str:
    r"""Work out a result in prose and equations that a reader can check by hand.

    A graph or a node gets a table of the states of its race, each beside its equation. A path gets
    a picture of each step, and a family the reason for its clock. The text cites each theorem, says
    where it departs from it, and says what it leaves out.

    Without ``beta``, each regime comes in turn. Turn ``opening`` off where a proposition has just
    said what G and T are. The other arguments and the errors are those of :func:`proposition`. The
    text needs amsmath and booktabs, and tikz for a path.

    Examples
    --------
    >>> import symbolic_transition as st
    >>> text = derivation(st.analyze(st.graphs.paper_example()), "subcritical")
    >>> "F'_{1} = 2F_{2} - 2F_{1}" in text
    True
    """
    subject = as_subject(subject)
    if opening:
        return _alone(width, names).derivation(subject, beta, name=name)
    manuscript = _alone(width, names, "source", "time", "powers", "activation", "hypotheses")
    manuscript._written.current = Topic(subject, beta).keys
    return manuscript.derivation(subject, beta, name=name)


def comparison(
    subjects: Mapping[object, Subject | GraphLike],
    beta: BetaLike,
    width: float = 360,
    *,
    names: Mapping[Any, str] | None = None,
) -> str:
    r"""Make a table of d*, E[S] and the leading term of E[T], with a row for each subject.

    A formula that is too wide for its column gets a line of its own. A row's range follows its
    name, and a result that is not in the paper or derived from it has a mark.

    ``subjects`` is a dict from the name of each row to a subject or a graph. ``beta`` is one
    exponent or activation function for all, or a regime. The result is one ``tabular``, which needs
    amsmath and booktabs.

    Examples
    --------
    >>> import symbolic_transition as st
    >>> table = comparison({"ring": st.families.ring(st.symbols.n)}, "subcritical", 246)
    >>> r"\frac{B}{2n}" in table
    True
    """
    return _alone(width, names).comparison(subjects, beta)
