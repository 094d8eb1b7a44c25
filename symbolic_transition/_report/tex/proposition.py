"""Results as a proposition: its subject, its hypotheses, its regimes and its sources."""

import zlib
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from typing import NamedTuple

from ..._base.errors import DependsOnBeta, NoFormula, TooLarge
from ..._formula.formula import Formula, heading_of, where_of
from ..._formula.provenance import Citation
from ..._formula.result import grounds_of
from ..._formula.typeset import layout
from ..._formula.typeset.heading import side
from . import passages, subjects
from .subjects import Topic
from .words import common, listing
from .writer import Writer, stated

#: Results by their title, such as "critical mean".
Results = dict[str, Formula]

_BRIEF = 330  # characters of LaTeX in a law
_MARKS = "i", "ii", "iii", "iv", "v"
_KINDS = {"conjectured": "conjecture", "refuted": "claim"}


class Item(NamedTuple):
    """The results in one regime. Where the mean is unknown, ``missing`` is the error."""

    regime: str
    mean: Formula | None
    tail: Formula | None = None
    missing: Exception | None = None

    @property
    def results(self) -> Results:
        """Its mean and its law, as far as it has them."""
        found = {"mean": self.mean, "law": self.tail}
        return {f"{self.regime} {what}": f for what, f in found.items() if f is not None}

    @property
    def is_constant(self) -> bool:
        """Whether the time over its mean tends to 1."""
        quantity = None if self.tail is None else heading_of(self.tail).quantity
        return bool(quantity and quantity.limit_of)


def items(topic: Topic) -> Iterator[Item]:
    """The results in the regime of β, or in all."""
    wait, values = topic.wait, {k: value for k, value in topic.values.items() if k != "r"}
    for regime, at in topic.regimes.items():
        try:
            mean = wait.mean(at).subs(values)
        except (NoFormula, TooLarge) as error:
            yield Item(regime, None, None, error)
            continue
        try:
            is_written = wait.degree != 0 and not where_of(mean).is_numerical()
            yield Item(regime, mean, wait.law(at).subs(values).sf() if is_written else None)
        except (NoFormula, TooLarge):
            yield Item(regime, mean)


def all_items(topic: Topic) -> list[Item]:
    """The results of :func:`items`. Raises if there is none, or if one is past the budget."""
    found = list(items(topic))
    errors = [item.missing for item in found if item.missing]
    if error := next((e for e in errors if len(errors) == len(found) or type(e) is TooLarge), None):
        raise error
    return found


def write(out: Writer, topic: Topic, label: str | None) -> None:
    """State the means, and the laws that are short."""
    if "r" in topic.values:
        raise ValueError("A proposition is about the limit of large r, so it takes no value for r.")
    found = all_items(topic)
    if any(_kind(item) == "claim" for item in found):
        raise NoFormula(
            "With counting='nodes' this result is refuted, so it makes no proposition. Leave that "
            "option out, or use formula.statement(), which says that it is refuted."
        )
    subjects.take_up(out, topic)
    out.defined = {}  # a proposition defines its own parts
    state(out, topic, [in_brief(out, item) for item in found], label, most=4)


def in_brief(out: Writer, item: Item) -> Item:
    """Drop the law, unless it is short, and holds where and as surely as the mean does."""
    mean, tail = item.mean, item.tail
    if mean is not None and tail is not None and _kind(item) == _kind(item._replace(mean=None)):
        short = where_of(tail).term_count() < 10 and len(tail.latex(1000)) < _BRIEF
        if item.is_constant or (short and out.conditions(tail) == out.conditions(mean)):
            return item
    return item._replace(tail=None)


def state(
    out: Writer, topic: Topic, found: list[Item], label: str | None = None, most: float = 1
) -> None:
    """Write an environment for what is proved, and one for what is not."""
    by_kind: dict[str, list[Item]] = defaultdict(list)
    for item in found:
        by_kind[_kind(item) or next(filter(None, map(_kind, found)))].append(item)
    if label is None and out.keys:  # for later pieces to refer to
        label = f"st:{zlib.crc32(ascii((topic.keys, len(out.said))).encode()):x}"
    for i, (kind, group) in enumerate(by_kind.items()):
        start = opening(kind, layout.labelled(None if i else label))
        out.paragraph()
        out.add(start if out.alone else "")
        subjects.prepare(out, topic)
        passages.tell(out, *sorted(set(map(extra_hypothesis, results_of(group).values()))))
        out.add("" if out.alone else start)
        place = rf"{kind.capitalize()}~\ref{{{label}}}" if label else None
        if i or (place is None and topic.keys == out.current):
            out.say("Take the setting above.")
        else:
            subjects.introduce(out, topic, place)
        shared = shared_conditions(out, group)
        out.add(f"Let {listing(shared, 30)}." if shared else "")
        out.once("range", topic.keys)
        qualify(out, results_of(group), None if i else place)
        facts = "Then " if out.alone else "Under our hypotheses, "
        if not i:
            facts += f"{subjects.degree(out, topic)}, and "
        if len(group) == 1 and topic.wait.degree != 0:
            facts += f"in the {group[0].regime} regime, "
        out.say(r"#as $r \to \infty$#", facts, ":" if group[1:] else ",")
        for item, mark in zip(group, _MARKS, strict=False):
            conditions = out.conditions(*item.results.values())
            own = listing((c for c in conditions if c not in shared), 30)
            intro = f"If {own} ({item.regime}), then" if own else f"In the {item.regime} regime,"
            out.add(rf"\par\smallskip\noindent\textup{{({mark})}}" if group[1:] else "")
            _item(out, topic, item, intro if group[1:] else "", most)
        out.add(rf"\end{{{kind}}}")
    attribute(out, results_of(found))


def results_of(found: list[Item]) -> Results:
    """The results of all these regimes."""
    return {title: formula for item in found for title, formula in item.results.items()}


def shared_conditions(out: Writer, found: list[Item]) -> list[str]:
    """The conditions that all these regimes have."""
    if not all(item.results for item in found):
        return []
    return common([out.conditions(formula) for formula in results_of(found).values()])


def qualify(out: Writer, results: Results, place: str | None = None) -> None:
    """State the hypothesis that only the paper makes, and the one that only our proof does."""
    cut = [title for title, formula in results.items() if extra_hypothesis(formula) == "cut"]
    if len(cut) == len(results):
        out.say("Means are cut." if cut else "")
    elif not cut:
        out.say(r"We condition on $\mathcal{E}(a^*)$.")
    elif (topic := ("cut", *cut)) in out.places:
        out.say("We condition and cut as in #.", out.places[topic])
    else:
        words = r"We condition on $\mathcal{E}(a^*)$, except in #, where means are cut."
        out.say(words, _titles(cut))
        out.places |= {topic: place} if place else {}


def attribute(out: Writer, results: Results) -> None:
    """Say which results rest on our own proof, and for which n each guess was checked."""
    if proved := {title: f for title, f in results.items() if f.status == "proved"}:
        what = "this" if len(proved) == len(results) else _titles(list(proved))
        cited = out.cite(*(citations := in_the_proof(proved.values())))
        if out.once("not peer reviewed", citations[0].work):
            out.say("We take # from a separate proof #, which is not peer reviewed.", what, cited)
        else:
            out.say("For #, see the same proof #.", what, cited)
    checked: dict[str, list[str]] = defaultdict(list)
    for guess in dict.fromkeys(g.checked for f in results.values() for g in grounds_of(f)):
        if guess is not None:
            checked[guess.places].append(guess.what)
    if checked:
        out.say("This is guessed from exact values, and not proved.")
    for places, guessed in checked.items():
        out.add(out.note(f"We checked {listing(guessed)} for {places}."))


def in_the_proof(results: Iterable[Formula]) -> list[Citation]:
    """The parts of our own proofs that these results cite."""
    grounds = (ground for formula in results for ground in grounds_of(formula))
    return [cited for ground in grounds for cited in ground.cites if cited.work != "paper"]


def key(topic: Topic, formula: Formula) -> Hashable:
    """What tells a result from the others in a document."""
    return topic.keys, heading_of(formula).quantity, where_of(formula).body, formula.assumptions


def _scaled(out: Writer, mean: Formula) -> str:
    """T/E[T], for the time of which this is the mean."""
    quantity = heading_of(mean).quantity
    assert quantity is not None
    variable = quantity._replace(of=quantity.of._replace(scaled=True), kind="value")
    return side(variable, out.names, str)


def without_formula(out: Writer, item: Item) -> None:
    """Say why a regime has no result."""
    if isinstance(item.missing, TooLarge):
        out.left_out.append(f"the {item.regime} mean")
        out.say("The # mean is left out.", item.regime)
    elif isinstance(item.missing, DependsOnBeta):
        out.say(r"The # mean depends on $\beta$, and is found for each value of it.", item.regime)
    else:
        out.say("We have no formula for the # mean.", item.regime)


def _item(out: Writer, topic: Topic, item: Item, intro: str, most: float) -> None:
    if not item.results:
        without_formula(out, item)
        return
    formulas = list(item.results.values())
    if item.is_constant and item.mean is not None:
        if is_shown := out.show(intro, stated(item.mean), stop=",", most=most):
            out.say(r"and $# \to 1$ in probability.", _scaled(out, item.mean))
    else:
        is_shown = out.show(intro, *map(stated, formulas), most=most)
    if not is_shown:
        out.left_out += [f"the {title}" for title in item.results]
        out.say("# we have a formula that is too long to print.", intro)
        return
    out.said.update(("stated", key(topic, formula)) for formula in formulas)
    if where_of(formulas[0]).is_numerical():
        out.say("Its factor has no closed form, and is found numerically.")


def _kind(item: Item) -> str | None:
    """The environment for its first result."""
    return next((_KINDS.get(f.status, "proposition") for f in item.results.values()), None)


def opening(kind: str, label: str) -> str:
    """The start of an environment, which is declared if the document has none of that name."""
    title = kind.capitalize()
    # Beamer cannot declare a theorem within a frame that has overlays, so it gets a block.
    block = rf"\newenvironment{{{kind}}}{{\begin{{block}}{{{title}}}}}{{\end{{block}}}}"
    theorem = rf"\newtheorem{{{kind}}}{{{title}}}"
    declared = f"\\ifdefined\\{kind}\\else\\ifdefined\\frametitle{block}%\n\\else{theorem}\\fi\\fi"
    return f"{declared}\n\\begin{{{kind}}}{'[refuted]' if kind == 'claim' else ''}{label}"


def extra_hypothesis(formula: Formula) -> str:
    """The name of the hypothesis that only its source makes, which is that of a passage too."""
    hypotheses = heading_of(formula).setting.hypotheses
    return "cut" if any(hypothesis.name == "cut" for hypothesis in hypotheses) else "event"


def _titles(titles: list[str]) -> str:
    return listing(f"the {title}" for title in titles)
