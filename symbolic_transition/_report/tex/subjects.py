"""What a piece of a document is about, in words: its graph, its parameters and its time."""

import re
from collections import defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import sympy
from sympy import Expr

from ..._analysis.analysis import analyze
from ..._analysis.subject import Subject, wait_of
from ..._analysis.wait import Wait
from ..._base.aliases import BetaLike, Data, NumberLike, PerNode
from ..._base.numbers import MODEL
from ..._formula.formula import Formula
from ..._formula.typeset import escape
from ..._graph.interference import Node, assumptions_of
from ..._graph.per_node import is_per_node
from ..._model.activation import Activation, as_activation
from ..._readers.convert import GraphLike
from . import families, passages
from .words import counted, listing
from .writer import Writer

_SPELT_FORKS, _SPELT_EDGES = 6, 20  # of a graph that a sentence can define


def as_subject(given: Subject | GraphLike | Formula) -> Subject:
    """The subject of a document. A graph stands for its analysis."""
    if isinstance(given, Formula | str):
        raise ValueError(
            f"A document needs a graph, an analysis, a node, a path or a family, not {given!r}. A "
            "single formula has its own .statement()."
        )
    return given if isinstance(given, Subject) else analyze(given)


@dataclass
class Topic:
    """A subject, with the user's β, name and values for it."""

    subject: Subject
    beta: BetaLike | PerNode | None = None
    name: str | None = None
    values: Mapping[str, NumberLike] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.wait: Wait = wait_of(self.subject)
        self.values = dict(self.values)
        self.beta = self.values.pop("beta", self.beta)
        if self.beta is None:
            self.beta = self.wait.beta
        #: Whether each node of U has its own exponent.
        self.own_beta = is_per_node(self.beta)
        self.activation: Activation | None = as_activation(self.beta)

    @cached_property
    def regimes(self) -> Data:
        """The regimes to show, each with the β to ask for."""
        return self.wait.regimes(self.beta)

    @property
    def keys(self) -> tuple[Hashable, Hashable]:
        """What tells its graph from others, and what tells all of it."""
        graph = self.wait.graph
        shape = self.subject if graph is None else (graph, assumptions_of(graph))
        rate = str(self.beta) if self.own_beta else self.activation
        return ("graph", shape), (shape, self.subject, rate, str(self.values))

    @property
    def silent(self) -> list[str]:
        """Sentences on the nodes of a deployment that take no part in the switch."""
        graph = self.wait.graph
        return [] if graph is None else [escape.text(words) for words in assumptions_of(graph)]

    @property
    def node(self) -> str | None:
        """The name of the node that waits, if it is not all of V."""
        graph, place = self.wait.graph, self.wait.target.node
        return None if graph is None or place is None else str(graph.V[place])


def take_up(out: Writer, topic: Topic, letters: str = "") -> None:
    """Use the topic's notation, and refuse a symbol to which the text gives a second meaning."""
    wait, used = topic.wait, f"G H Q S T U V theta {letters}".split()
    own = wait.symbols
    if topic.activation:
        own |= {s for s in topic.activation.expr.free_symbols if s.name != "Q"}
    if twice := sorted(s.name for s in own if re.split(r"[_\d]", s.name)[0] in used):
        raise ValueError(
            f"Your symbol {twice[0]} would have a second meaning in this text, which uses "
            f"{', '.join(used)}. Give it another letter."
        )
    out.turn_to(wait.graph, own)
    if topic.keys != out.current:
        out.defined = {}  # θ, κ and C have other values


def prepare(out: Writer, topic: Topic) -> None:
    """Say what the topic needs of the model and its terms, and the document does not have yet."""
    is_power = topic.activation is None or topic.activation.power is not None
    passages.source(out)
    passages.tell(out, "dynamics", "time", "powers" if is_power else "activation", "hypotheses")
    if not topic.wait.model.equal:
        passages.tell(out, "every node")
    if topic.own_beta:
        passages.tell(out, "fork", "barrier")
        return
    if ("greedy",) not in out.said or topic.wait.target.recipe is not None:
        passages.tell(out, "fork", "greedy")
    passages.tell(out, "regimes" if is_power else "regimes of g")
    if topic.node is not None:
        passages.tell(out, "level")


def introduce(out: Writer, topic: Topic, place: str | None = None) -> None:
    """Say what G and the time are, or refer back. Later text can refer to this ``place``."""
    graph, whole = topic.keys
    name = "" if topic.name is None else escape.text(topic.name)
    alike = ", with equal nodes" if topic.wait.model.equal and ("every node",) in out.said else ""
    if whole in out.places and (place or whole not in out.current):
        out.say("Take # of #.", name or "the setting", out.places[whole])
    elif place or whole not in out.current:
        if graph in out.places:
            out.say("Let $G$ be # of ##.", name or "the graph", out.places[graph], alike)
        elif graph in out.current:
            out.say("Let $G$ be #as above#.", f"{name}, " if name else "", alike)
        else:
            out.say("Let $G$ be #.", _graph(out, topic.wait, name))
            out.add(*topic.silent)
        _particulars(out, topic)
    elif name and out.once("name", name):
        out.say("We turn to #.", name)
    out.once("name", name)
    out.current = graph, whole
    if place:
        out.places = {graph: place, whole: place} | out.places


def _particulars(out: Writer, topic: Topic) -> None:
    """Rates and parameters that are not the usual ones, and the node or the path of the time."""
    wait, target = topic.wait, topic.wait.target
    columns = dict(wait.model.columns)
    if topic.own_beta:
        columns["beta"] = tuple(wait.at(topic.beta).betas)
    for name, column in columns.items():
        _parameter(out, name, dict(zip(wait.engine.graph.U, column, strict=True)))
    if topic.activation:
        rate = r"g(Q)" if topic.activation.power is None else r"BQ^{\beta}"
        out.say(f"Let ${rate} = #$.", topic.activation.expr)
    if topic.node is not None:
        node = out.nodes.text(topic.node)
        out.say("Let $#$ be the time until # is active.", target.time.name, node)
    if target.order is not None:
        order = out.nodes.listed(target.order, 12)
        out.say("Let $#$ be the event that $V$ activates in the order #.", target.time.given, order)
    elif target.time.given is not None:
        out.say("Let $#$ be the event that the network takes it.", target.time.given)


def degree(out: Writer, topic: Topic) -> str:
    """A clause on d*, on the level of a node, or on the highest barrier."""
    if topic.own_beta:
        return out.words("the highest barrier is $h = #$", topic.wait.at(topic.beta).barrier)
    if topic.node is not None:
        return out.words("# has level $#$", out.nodes.text(topic.node), topic.wait.degree)
    if out.once("degree"):
        return out.words(r"the maximum least \mbox{degree is $d^* = #$}", topic.wait.degree)
    return out.words("$d^* = #$", topic.wait.degree)


def _graph(out: Writer, wait: Wait, name: str) -> str:
    graph, target = wait.graph, wait.target
    if target.recipe is not None:
        member = families.member(out, target.recipe)
        return f"{name}, that is, {member}" if name else member
    if graph is None and target.pairs is not None:
        pairs = listing((out.words("$(#, #)$", *pair) for pair in target.pairs), 12)
        steps = out.words("with a path whose steps have the degrees and choices $(d_k, n_k)$")
        return f"{name or 'a graph'} {steps} equal to {pairs}"
    if graph is None:
        return name or out.words("the $n$-th graph of the family")
    forks = [list(graph.neighbors(v)) for v in graph.V[: _SPELT_FORKS + 1]]
    if len(forks) > _SPELT_FORKS or sum(map(len, forks)) > _SPELT_EDGES or max(map(len, forks)) > 8:
        sizes = len(graph.U), len(graph.V), counted(graph.number_of_edges(), "edge")
        return out.words("#, with $|U| = #$, $|V| = #$ and #", name or "the given graph", *sizes)
    have = "nodes # of $V$ have" if forks[1:] else "node # of $V$ has"
    return out.words(
        f"# in which the {have} the neighbours #",
        f"{name}," if name else "the bipartite graph",
        out.nodes.listed(graph.V),
        listing(map(out.nodes.set, forks)),
    )


def _parameter(out: Writer, name: str, column: dict[Node, Expr]) -> None:
    common, stem = MODEL[name], name.removesuffix("_U")
    own = sympy.Symbol(f"{stem}_u")
    by_value: dict[Expr, list[Node]] = defaultdict(list)
    for u, value in column.items():
        by_value[value].append(u)
    if len(by_value) < 2:  # a number that all share stands among the conditions
        for value in (v for v in by_value if not (v.is_number or v == common)):
            out.say("Put $# = #$.", common, value)
    elif all(str(value) == f"{stem}_{u}" for u, value in column.items()):
        out.say("Each node $u$ of $U$ has its own $#$ in place of $#$.", own, common)
    elif len(by_value) > 12:
        out.say("Each node $u$ of $U$ has the given $#$ in place of $#$.", own, common)
    else:
        *few, (usual, most) = sorted(by_value.items(), key=lambda item: len(item[1]))
        items = [out.words("$#$ at #", value, out.nodes.listed(at, 6)) for value, at in few]
        rest = "elsewhere" if most[3:] else f"at {out.nodes.listed(most)}"
        last = out.words("$#$ #", usual, rest)
        values = "; ".join([*items, f"and {last}"]) if most[1:] else listing([*items, last], 12)
        out.say("In place of $#$, a node $u$ has $#$, which is #.", common, own, values)
