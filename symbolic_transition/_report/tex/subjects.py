"""What a document is about, in words: a graph, a node, a path, unequal nodes or a family."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import TypeAlias

import sympy
from sympy import Expr

from ..._analysis.analysis import Analysis, analyze
from ..._analysis.node import NodeAnalysis
from ..._analysis.path import CutPath, Path
from ..._analysis.signature import Signature
from ..._analysis.transition import Timed, transition_of
from ..._analysis.unequal import Unequal, UnequalNode, UnequalPath, UnequalTime, race_along
from ..._base.aliases import BetaLike, Data, PerNode
from ..._base.numbers import MODEL, expression
from ..._families.family import Family, Proved, recipe_of
from ..._formula.formula import Formula, heading_of
from ..._formula.typeset import escape
from ..._formula.typeset.heading import side
from ..._formula.typeset.names import Names
from ..._graph.interference import InterferenceGraph, Node
from ..._graph.per_node import is_per_node, per_node
from ..._readers.convert import GraphLike
from ..beside import degree_of
from ..summary import betas
from .writer import counted, listing, math, nodes

Subject: TypeAlias = Analysis | NodeAnalysis | Path | Unequal | UnequalNode | UnequalPath | Family

_LETTERS = "G H S T U V theta"  # that every text has a use for
_MOST_FORKS, _MOST_EDGES = 6, 20  # of a graph that a sentence can define
_FORKS = "the graph whose forks are"
#: The members of each family, from its arguments. The fork of a node of V is its neighbourhood.
_FAMILIES = {
    "complete": "the complete bipartite graph with $|U| = {0}$ and $|V| = {1}$",
    "line": "the line of ${0}$ forks, each of ${1}$ consecutive nodes",
    "ring": "the ring of ${0}$ nodes with a fork on every ${1}$ consecutive ones",
    "sunflower": "a sunflower of ${0}$ forks of degree ${1}$ whose common core has size ${2}$",
    "subsets": f"{_FORKS} all the sets of ${{1}}$ out of ${{0}}$ nodes",
    "hypercube": "the hypercube of dimension ${0}$",
    "torus": r"the ${0} \times {1}$ torus",
    "ladder": r"the $2 \times {0}$ grid",
    "odd_grid": r"the ${0} \times {1}$ grid with its corners in $U$",
    "even_grid": r"the ${0} \times {0}$ grid",
    "disjoint_forks": "the union of ${0}$ disjoint forks of degree ${1}$",
    "star": "the star of ${0}$ disjoint forks of degree ${1}$ and a hub that has one node of each",
    "stages": "a chain of ${0}$ forks, each of which adds ${1}$ nodes to the one before",
    "copies": "the disjoint union of ${1}$ copies of {0}",
    "blow_up": "{0}, with ${1}$ nodes in place of each node of $U$",
    "union": "the disjoint union of {0}",
    "series": "the union of {0}, where each fork also has all nodes of $U$ of the earlier parts",
}


def checked(subject: Subject | GraphLike, what: str) -> Subject:
    """The subject of a document. A graph stands for its analysis."""
    if isinstance(subject, Subject):
        check_letters(subject, _LETTERS)
        return subject
    if isinstance(subject, CutPath | Signature | Formula | str):
        raise ValueError(
            f"{what} needs an analysis, a node, a whole path, unequal nodes or a family, not "
            f"{subject!r}. A single formula has its own .statement()."
        )
    return analyze(subject)


def check_letters(subject: Subject | UnequalTime, letters: str) -> None:
    """Refuse a symbol of the user's that a text would give a second meaning."""
    own: set[sympy.Symbol] = set()
    if isinstance(whole := network_of(subject), UnequalTime):
        columns = whole.parameters.values()
        own = {s for column in columns for value in column.values() for s in value.free_symbols}
    elif isinstance(whole, Proved):
        own = set(transition_of(whole).setting.symbols)
    if twice := sorted(s.name for s in own if re.split(r"[_\d]", s.name)[0] in letters.split()):
        raise ValueError(
            f"Your symbol {twice[0]} would have a second meaning in this text, which uses "
            f"{', '.join(letters.split())}. Give it another letter."
        )


def regimes(subject: Subject | UnequalTime, beta: BetaLike | PerNode | None) -> Data:
    """The regimes to show, each with the β to ask for. An unequal path has its own."""
    if not isinstance(subject, UnequalPath):
        return betas(subject, beta)
    return {subject.regime(beta).value: race_along(subject)[1]}


def network_of(subject: Subject | UnequalTime) -> Timed | UnequalTime:
    """The network of an unequal path, and any other subject as it is."""
    return race_along(subject)[0] if isinstance(subject, UnequalPath) else subject


def introduced(subject: Subject, beta: BetaLike | PerNode | None) -> Iterator[str]:
    """Sentences that say what G is, and what time is meant."""
    whole, beta = race_along(subject)[:2] if isinstance(subject, UnequalPath) else (subject, beta)
    if isinstance(whole, Family):
        yield from _family(whole)
    else:
        yield f"Let $G$ be {_graph(whole.graph)}."
    if isinstance(whole, UnequalTime):
        yield from unequal(whole, beta)
    yield time(subject)


def time(subject: Subject) -> str:
    """A sentence that defines T."""
    start = "Start with $U$ active, and let"
    if isinstance(subject, NodeAnalysis | UnequalNode):
        name = f"T_{{{escape.subscript(subject.name)}}}"
        return f"{start} ${name}$ be the time until {escape.name(subject.name)} is active."
    sentence = f"{start} $T$ be the time until all of $V$ is active."
    if isinstance(subject, Path | UnequalPath):
        order = nodes(subject.order, 12)
        return f"{sentence} Let $A_a$ be the event that $V$ activates in the order {order}."
    return sentence


def hypotheses(subject: Subject, beta: BetaLike | PerNode | None = None) -> str:
    """The assumptions of the model, and the event on which every result is conditional."""
    b, rho, gamma, c, each = r"\beta", r"\rho_U", r"\gamma_U", "c", ""
    if isinstance(whole := network_of(subject), UnequalTime):
        own = {name for name, column in whole.parameters.items() if len({*column.values()}) > 1}
        b += "_u" * is_per_node(beta)
        rho, gamma = (s[:-1] + "u" if s[1:] in own else s for s in (rho, gamma))
        c, each = "c_u" if "c" in own else c, r" for all $u \in U$"
    return (
        rf"Assume that ${rho} < {c}$, $\rho_V < c$, $\beta' > {b} + 1$ and "
        rf"${{{gamma}/({c} - {rho})}} < {{\gamma_V/(c - \rho_V)}}${each}, keep all parameters "
        r"but $r$ fixed, and condition on the event $\mathcal{E}(a^*)$ that the network follows "
        "the greedy algorithm."
    )


def degree(subject: Subject, beta: BetaLike | PerNode | None) -> str:
    """A clause on d*, or on the level of a node; nothing if each node has its own β."""
    if is_per_node(beta) or isinstance(subject, UnequalPath):
        return ""
    if isinstance(subject, NodeAnalysis | UnequalNode):
        return f"{escape.name(subject.name)} has level ${subject.level}$"
    return f"the maximum least degree is $d^* = {math(degree_of(subject))}$"


def scaled(mean: Formula) -> str:
    """T/E[T], for the time of which this is the mean."""
    quantity = heading_of(mean).quantity
    assert quantity is not None
    variable = quantity._replace(of=quantity.of._replace(scaled=True), kind="value")
    return side(variable, Names({}, ()), str)


def unequal(subject: UnequalTime, beta: BetaLike | PerNode | None) -> Iterator[str]:
    """Sentences that give each node's own parameters."""
    graph, columns = subject.graph, subject.parameters
    if is_per_node(beta):
        own = zip(graph.U, per_node(graph, "beta", beta, None), strict=True)
        columns["beta"] = {u: expression(value, "beta") for u, value in own}
    for name, column in columns.items():
        letter = math(MODEL[name])
        by_value: dict[Expr, list[Node]] = defaultdict(list)
        for u, value in column.items():
            by_value[value].append(u)
        if len(by_value) < 2:
            others = [v for v in by_value if not (v.is_number or v == MODEL[name])]
            yield from (f"Put ${letter} = {math(value)}$." for value in others)
            continue  # a number that all share stands among the conditions
        own_letter = f"{letter.removesuffix('_U')}_u"
        if all(str(value) == f"{name.removesuffix('_U')}_{u}" for u, value in column.items()):
            yield f"Each node $u$ of $U$ has its own ${own_letter}$ in place of ${letter}$."
        elif len(by_value) > 12:
            yield f"Each node $u$ of $U$ has the given ${own_letter}$ in place of ${letter}$."
        else:
            *few, (usual, most) = sorted(by_value.items(), key=lambda item: len(item[1]))
            items = [f"${math(value)}$ at {nodes(at, 6)}" for value, at in few]
            items.append(f"${math(usual)}$ {'elsewhere' if most[3:] else 'at ' + nodes(most)}")
            if any(len(at) > 1 for at in by_value.values()):
                values = "; ".join([*items[:-1], f"and {items[-1]}"])
            else:
                values = listing(items, 12)
            yield f"In place of ${letter}$, a node $u$ has ${own_letter}$, which is {values}."


def size(graph: InterferenceGraph) -> str:
    """The sizes of a graph."""
    edges = counted(graph.number_of_edges(), "edge")
    return f"$|U| = {len(graph.U)}$, $|V| = {len(graph.V)}$ and {edges}"


def fork(names: list[Node]) -> str:
    """A set of nodes."""
    shown = [*map(escape.name, names[:8]), *[r"\dots"] * (len(names) > 8)]
    return rf"\textup{{$\{{${', '.join(shown)}$\}}$}}"


def _graph(graph: InterferenceGraph) -> str:
    forks = [list(graph.neighbors(v)) for v in graph.V[: _MOST_FORKS + 1]]
    if len(forks) > _MOST_FORKS or sum(map(len, forks)) > _MOST_EDGES or max(map(len, forks)) > 8:
        return f"the given bipartite graph, with {size(graph)}"
    have = "node {} of $V$ has" if len(forks) == 1 else "nodes {} of $V$ have"
    sets = listing(map(fork, forks))
    return f"the bipartite graph in which the {have.format(nodes(graph.V))} the neighbours {sets}"


def _family(family: Family) -> Iterator[str]:
    if not isinstance(family, Proved):
        yield "Let $G$ be the $n$-th graph of the family."
        return
    words = _member(family)
    yield f"Let $G$ be {words}."
    if "fork" in words:
        yield r"Here a \emph{fork} is the set of neighbours in $U$ of a node of $V$."


def _member(family: Proved) -> str:
    name, arguments = recipe_of(family)
    parts = [_member(a) if isinstance(a, Proved) else _factor(a) for a in arguments]
    if name in ("union", "series"):
        parts = [listing((f"({i})~{part}" for i, part in enumerate(parts, 1)), len(parts))]
    return _FAMILIES[name].format(*parts)


def _factor(size: Expr) -> str:
    return f"({math(size)})" if sympy.S(size).is_Add else math(size)
