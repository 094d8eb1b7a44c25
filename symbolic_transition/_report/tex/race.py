"""The race of a graph or a node, equal or unequal: a table of its states and their equations."""

import math
from collections import Counter, defaultdict
from typing import NamedTuple

import sympy
from sympy import Expr

from ..._analysis.case import Case
from ..._base.budget import metered
from ..._base.errors import TooLarge
from ..._formula.nodes import Terms
from ..._formula.parts import Part
from ..._formula.text import is_short, ordered_terms, written_length, written_out
from ..._formula.typeset import escape, layout
from ..._formula.typeset.metrics import width
from ..._formula.where import Where
from . import passages
from .subjects import Topic
from .tables import tabular
from .words import counted, listing
from .writer import Writer, equation

#: The time on the clock.
T = Part("t", positive=True)

_RACE_FORKS = 1000  # in a race whose states are written out
_STATES_SHOWN, _LINES_PER_STATE, _SOLUTION_TERMS = 6, 4, 6


class _Branch(NamedTuple):
    """A fork that races, by a node of V that has it, and the state that it leaves."""

    node: int
    fork: int
    rate: Expr
    after: int


class _FirstStates:
    """The first states of a race. They count from 1, and 0 is the end.

    For a node, the race ends when its fork is gone. For all of V, a state that is not
    connected is given by its ``parts``.
    """

    def __init__(self, case: Case) -> None:
        target = case.target.node
        self.case, self._race, self._V, self._target = case, case.race, list(case.shell), target
        self._own = None if target is None else case.race.masks[self._V.index(target)]
        self.masks, self._affordable = [0], True
        #: P(S > t) from each state on, as far as the budget reaches.
        self.tails: dict[int, Expr] = {}
        #: For each state that is written out, its branches or else the number of each part.
        self.branches: dict[int, list[_Branch]] = {}
        self.parts: dict[int, list[int]] = {}
        self._number(case.race.start)
        for i, state in enumerate(self.masks):
            if not 0 < i <= _STATES_SHOWN:
                continue
            if target is None and len(parts := case.race.parts(state)) > 1:
                self.parts[i] = [self._number(part) for part in parts]
            else:
                self.branches[i] = self._branches(state)

    def forks(self, state: int) -> list[tuple[int, int]]:
        """The nodes of V in a state with their forks, and only the first of twins that merge.

        A fork that contains the target's cannot go before it, so it has no part in the race.
        """
        own = self._own & state if self._own and self._race.merge else 0
        found: dict[tuple[int, int], int] = {}
        for v, mask in zip(self._V, self._race.masks, strict=True):
            if mask & state and not (own and own & mask == own and v != self._target):
                found.setdefault((mask & state, 0 if self._race.merge else v), v)
        return [(v, rest) for (rest, _), v in found.items()]

    def _branches(self, state: int) -> list[_Branch]:
        with metered(math.inf, "", "", False) as meter:
            moves = self._race.moves(state, meter)
        after = {fork: move.after for move in moves for fork in move.forks}
        weighing = self.case.weighing
        kinds = {(v, f): weighing.kind(self._race, f) for v, f in self.forks(state) if f in after}
        return [
            _Branch(v, f, weighing.rates[k], self._number(after[f])) for (v, f), k in kinds.items()
        ]

    def _number(self, state: int) -> int:
        state = state if self._own is None else self._race.around(self._own, state)
        if state in self.masks:
            return self.masks.index(state)
        try:
            if self._affordable:
                tail = self.case.clock_from(state).sf(T)
                size = state.bit_count()  # a larger state may be one that leads to this one
                equal = (i for i, known in self.tails.items() if known == tail)
                if same := [i for i in equal if self.masks[i].bit_count() <= size]:
                    return same[0]
                self.tails[len(self.masks)] = tail
        except TooLarge:
            self._affordable = False
        self.masks.append(state)
        return len(self.masks) - 1


def write(out: Writer, topic: Topic, case: Case) -> None:
    """Write what goes before the race, and its table. F_1 is the distribution function of S."""
    graph, target = case.engine.graph, case.target.node
    if len(case.shell) > _RACE_FORKS:
        out.say("The race starts with #, so we leave it out.", counted(len(case.shell), "fork"))
        return
    states = _FirstStates(case)
    out.once("table of", topic.subject)
    passages.tell(out, "states")
    if states.parts:
        passages.tell(out, "parts")
    levels = zip(graph.V, case.levels.of_fork, strict=True)
    if quick := [v for v, level in levels if level < case.level]:
        going = "forks of # go" if quick[1:] else "fork of # goes"
        out.say(f"The {going} before the race starts.", out.nodes.listed(quick))
    if target is not None:
        out.say("We drop what cannot affect #.", out.nodes.text(graph.V[target]))
    if not topic.wait.model.equal and out.once("arrows"):
        out.say("Over each arrow stands the rate.")
    rates = dict.fromkeys(branch.rate for own in states.branches.values() for branch in own)
    names = named(out, list(rates))
    room = out.room - 36
    left = max(room / 2 - 10, min(room - 130, 150))
    rows = []
    for i in sorted([*states.branches, *states.parts]):
        if i in states.parts:
            forks, slope = _parts(out, states, i)
        else:
            forks, slope = _racing(out, states, i, names, left)
        cells = forks, [slope, *_solution(out, i, states.tails.get(i), room - left)]
        rows.append([str(i), *(r"\newline ".join(lines) for lines in cells)])
    head = [out.words("$i$"), "forks, and next state", "equation"]
    more = len(states.masks) - 1 - len(rows)
    out.centred(tabular(head, rows, [left, room - left], more, "state", spaced=True))
    if more:
        out.say("Those, and what follows them, go the same way and are left out.")


def named(out: Writer, rates: list[Expr]) -> dict[Expr, Expr]:
    """The rates as they stand in equations. A long one gets a name, which is defined here."""
    long = [rate for rate in rates if not (rate.is_Symbol or (rate.is_Rational and is_short(rate)))]
    names = {rate: out.name_rate(rate) for rate in long}
    intro = "The rates are" if long[1:] else "We need the rate"
    if long and out.show(intro, *(equation(name, rate) for rate, name in names.items())):
        out.defined = out.defined | dict.fromkeys(names.values(), layout.IN_PROSE)
    elif long:
        out.say(r"The rates $\lambda_j$ are too many to print.")
    return {rate: names.get(rate, rate) for rate in rates}


def _parts(out: Writer, states: _FirstStates, i: int) -> tuple[list[str], str]:
    counts = Counter(states.parts[i]).items()
    lines = [f"{counted(count, 'part')} in state~{j}" for j, count in counts]
    product = sympy.Mul(*map(_F, states.parts[i]))
    return [listing(lines)], out.words("$# = #$", _F(i), product)


def _racing(
    out: Writer, states: _FirstStates, i: int, names: dict[Expr, Expr], room: float
) -> tuple[list[str], str]:
    """A line for each fork that races, or for each state that many leave, and the equation."""
    case, graph, branches = states.case, states.case.engine.graph, states.branches[i]

    def arrow(branch: _Branch) -> str:
        sign = r"\to" if case.model.equal else rf"\xrightarrow{{{out.math(names[branch.rate])}}}"
        return rf" ${sign}$~{branch.after or 'end'}"

    def few(V: list[int]) -> str:
        nodes = [graph.V[v] for v in V]
        fits = len(V) <= 3 and sum(map(escape.width, nodes)) < room
        return out.nodes.listed(nodes) if fits else counted(len(V), "fork")

    forks = {b: [graph.U[u] for u in case.race.nodes(b.fork)] for b in branches}
    sizes = (escape.width([graph.V[b.node], *fork[:8]]) for b, fork in forks.items())
    if len(branches) <= _LINES_PER_STATE and max(sizes) < 2 * room:
        lines = [
            f"{out.nodes.text(graph.V[b.node])}: {out.nodes.set(fork)}{arrow(b)}"
            for b, fork in forks.items()
        ]
    else:
        alike = defaultdict(list)
        for branch in branches:
            alike[arrow(branch)].append(branch.node)
        lines = [few(V) + end for end, V in alike.items()]
        lines[_LINES_PER_STATE:] = [r"\dots"] if lines[_LINES_PER_STATE:] else []
    racing = {branch.node for branch in branches}
    if waiting := [v for v, _ in states.forks(states.masks[i]) if v not in racing]:
        lines.append(f"{few(waiting)} {'wait' if waiting[1:] else 'waits'}")
    inflow = sympy.Add(*(names[b.rate] * _F(b.after) for b in branches))
    total = sympy.Add(*(names[b.rate] for b in branches))
    if len(sympy.Add.make_args(inflow)) > 3 * _LINES_PER_STATE:
        return lines, "too long to print"
    outflow = out.words("(#)#", total, _F(i)) if total.is_Add else total * _F(i)
    return lines, out.words("$F'_{#} = # - #$", i, inflow, outflow)


def _solution(out: Writer, i: int, tail: Expr | None, room: float) -> list[str]:
    """F_i(t), if it is short."""
    if tail is None or Where(tail).term_count() > _SOLUTION_TERMS:
        return []
    where = Where(tail).unfolded
    if where.free_symbols() or written_length(where) > _SOLUTION_TERMS:
        return []
    written = written_out(where.body.xreplace(where.parts))
    terms = ordered_terms(written) if written.is_Add or isinstance(written, Terms) else [written]
    rest = [-term for term in terms if term != 1]
    rest = rest if 1 in terms else [sympy.S.One, *rest]
    if any(width(out.math(term)) > room - 20 for term in rest):
        return []
    return [out.words("$F_{#}(t) = #$", i, Terms(*rest) if rest[1:] else rest[0])]


def _F(state: int) -> Expr:
    return Part(f"F_{state}", positive=True) if state else sympy.S.One
