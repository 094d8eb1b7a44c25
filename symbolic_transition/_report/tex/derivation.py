"""How a result follows from its graph: first the clock, then the change from it to the time."""

from collections import defaultdict

from sympy import Expr

from ..._analysis.case import Case, Frozen
from ..._base.errors import NoFormula, TooLarge
from ..._formula.formula import Formula
from ..._formula.nodes import complement, tidy
from ..._formula.parts import KAPPA, C, Part, grouped
from ..._formula.powers import replaced
from ..._formula.provenance import in_force
from ..._formula.typeset import layout
from ..._formula.where import Where
from ..._theory.transition import Constant, Draining, Linear
from . import along, families, passages, proposition, race, subjects
from .proposition import Item
from .subjects import Topic
from .words import listing, number
from .writer import Equation, Writer, equation, stated

_MOST_TIMES = 8


def write(out: Writer, topic: Topic) -> None:
    """Derive the results in the topic's regimes, and repeat none that the document has stated."""
    found = proposition.all_items(topic)
    subjects.take_up(out, topic, letters(topic))
    is_new = topic.keys != out.current and topic.keys[1] not in out.places
    subjects.prepare(out, topic)
    out.paragraph()
    subjects.introduce(out, topic)
    if is_new:
        out.say("Here #.", subjects.degree(out, topic))
    derive(out, topic, found)


def letters(topic: Topic) -> str:
    """The letters to which the topic's derivation gives a meaning."""
    return "C F i t kappa" if topic.wait.model.equal else "C F g h i s t u kappa lambda"


def derive(out: Writer, topic: Topic, found: list[Item]) -> None:
    """All that follows the opening."""
    wait = topic.wait
    cases = {i.regime: wait.at(topic.regimes[i.regime]) for i in found if i.mean is not None}
    new = {t: f for t, f in proposition.results_of(found).items() if _is_new(out, topic, f)}
    shared = proposition.shared_conditions(out, found) if found[1:] else []
    out.add(f"Let {listing(shared, 30)}." if shared and out.once("range", topic.keys) else "")
    passages.tell(out, *sorted(set(map(proposition.extra_hypothesis, new.values()))))
    proposition.qualify(out, new)
    if wait.target.order is not None and out.once("steps of", topic.subject):
        along.steps(out, topic)
        along.chance(out, topic)
    if raced := [name for name, case in cases.items() if case.change.uses_clock]:
        out.paragraph()
        _clock(out, topic, wait.briefly().at(topic.regimes[raced[0]]))
    for item in found:
        out.paragraph()
        if item.mean is None:
            proposition.without_formula(out, item)
            continue
        case = cases[item.regime]
        given = listing(c for c in out.conditions(item.mean) if c not in shared)
        start = f"For {given}," if given else "Here"
        if not case.waits:
            _conclude(out, topic, item, "No waiting is needed, which gives")
        elif isinstance(case.change, Linear):
            _linear(out, topic, item, case, start)
        elif isinstance(case.change, Draining):
            _draining(out, topic, item, case, start)
        elif isinstance(case.change, Frozen):
            passages.tell(out, "frozen")
            _conclude(out, topic, item, f"{start} the chain gives")
        elif wait.model.equal or case.together is not None:
            passages.tell(out, "constant")
            _conclude(out, topic, item, f"{start} the empty queues give")
        else:
            _emptying(out, topic, item, case, start)
    proposition.attribute(out, new)
    unproved = [f"the {title}" for title, f in new.items() if f.status == "conjectured"]
    if unproved and not wait.target.grounds:  # a guess has said so
        out.say("We have not proved #.", "this" if len(unproved) == len(new) else listing(unproved))


def _clock(out: Writer, topic: Topic, case: Case) -> None:
    wait, target = topic.wait, topic.wait.target
    if not out.once("clock of", topic.subject, wait.model.equal or str(topic.beta)):
        out.say("Its clock is the one that we have found for it before.")
        return
    if topic.own_beta:
        passages.tell(out, "weights", "clock of barriers")
    else:
        passages.tell(out, "clock", *([] if wait.model.equal else ["weights"]))
    if wait.degree == 1 and not topic.own_beta and out.once("degree 1"):
        out.say(r"The theorems that we cite assume $d^* \ge 2$, but their argument covers $1$ too.")
    if not wait.model.equal:
        out.say("We let a unit of the clock last $#$ at the start.", case.weighing.unit)
    if topic.node is not None:
        node = out.nodes.text(topic.node)
        out.say("The clock shows $#$ when # is active.", target.clock_name.name, node)
    _twins(out, topic)
    if target.pairs is not None or target.order is not None:
        along.clock(out, topic, case)
    elif wait.graph is not None:
        race.write(out, topic, case)
    else:
        if target.recipe:
            families.explain(out, target.recipe)
        intro = "So the clock has the law" if target.recipe else "The clock has the law"
        try:
            out.show(intro, stated(wait.clock_law().sf()), most=0.25)
        except (NoFormula, TooLarge):
            out.say("We have the mean and the transform of this clock, but not its law.")


def _twins(out: Writer, topic: Topic) -> None:
    """Where the count of the forks departs from the paper."""
    engine = topic.wait.target.engine
    grounds = in_force(topic.wait.target.twins("law"), {}) if topic.wait.model.equal else []
    if engine and not engine.merge:
        out.say("Nodes with the same fork are counted apart, as by Borst et al.")
        if grounds:
            out.say("But one event frees them all, so the result below is refuted.")
        return
    if (engine or grounds) and out.once("twins"):
        out.say("Nodes with the same fork count once, since one event frees them all.")
    if grounds:
        effect = "changes" if any(ground.differs for ground in grounds) else "may change"
        out.say(r"Borst et al.\ count each such node, which here # the law of the time.", effect)


def _linear(out: Writer, topic: Topic, item: Item, case: Case, start: str) -> None:
    assert isinstance(case.change, Linear)
    passages.tell(out, "linear")
    average = Part(f"Mean of {topic.wait.target.clock_name.name.name}", positive=True)
    value = tidy(case.clock().mean)
    first = equation(out.math(average), *_area(out, topic, r"\int_0^\infty "), value)
    general = average * case.change.unit
    if not _conclude(out, topic, item, f"{start} we find", first, general) and value.is_Rational:
        out.say("The value of $#$ is #.", average, number(value))


def _draining(out: Writer, topic: Topic, item: Item, case: Case, start: str) -> None:
    assert isinstance(case.change, Draining)
    passages.tell(out, "draining")
    kappa = grouped(replaced(case.change.kappa, case.change.parts))
    if KAPPA in out.defined:
        intro = f"{start} we find"
    else:
        intro = out.words(r"# we have $\kappa = #$ and", start, kappa)
    out.defined = out.defined | dict.fromkeys([KAPPA, C], layout.IN_PROSE)
    area = _area(out, topic, r"\kappa^{-1}\int_0^\infty e^{-t/\kappa}")
    share = Where(complement(case.clock().laplace(1 / KAPPA)))
    _conclude(out, topic, item, intro, equation(out.math(C), *area, share), C * case.change.end)
    if topic.wait.target.pairs is not None and topic.activation is None:
        along.recursion(out, topic)


def _emptying(out: Writer, topic: Topic, item: Item, case: Case, start: str) -> None:
    passages.tell(out, "emptying")
    names: dict[Expr, list[Part]] = defaultdict(list)
    for u in sorted({u for fork in case.reach.values() for u in fork}):
        names[case.model.times[u]].append(Part(f"s:{case.engine.graph.U[u]}"))
    if out.once("times of", topic.subject, *(name for same in names.values() for name in same)):
        times = [equation(*same[:_MOST_TIMES], grouped(time)) for time, same in names.items()]
        is_cut = len(times) > _MOST_TIMES or any(same[_MOST_TIMES:] for same in names.values())
        if out.show("These times are", *times[:_MOST_TIMES], stop="," if is_cut else "."):
            out.say("and so on." if is_cut else "")
    if isinstance(case.change, Constant):
        reason = "the wait ends at the first of them at which all sums on the way are below $1$"
    else:
        reason = (
            "forks with a sum of $1$ race between them, at rates that grow as the queues fall. We "
            "solve the forward equations of that Markov chain numerically"
        )
    _conclude(out, topic, item, f"{start} {reason}, which gives")


def _area(out: Writer, topic: Topic, integral: str) -> list[str]:
    """An integral of the tail of S, in the terms of the table of states if there is one."""
    if ("table of", topic.subject) not in out.said:
        return []
    return [out.names.applied(rf"{integral}[1 - F_{{1}}(t)]\,\mathrm{{d}}t")]


def _conclude(
    out: Writer,
    topic: Topic,
    item: Item,
    intro: str,
    first: Equation | None = None,
    general: Expr | None = None,
) -> bool:
    """Show as much as is short and new: the ``first`` step, the mean as that gives it, the law.

    Returns whether the first step was among it.
    """
    assert item.mean is not None
    new = [f for f in item.results.values() if _is_new(out, topic, f)]
    if first is None or general is None:
        if not new or new[0] is not item.mean:
            out.say("# the stated mean.", intro)
        elif not out.show(intro, stated(item.mean)):
            out.say("# a mean that is too long to print.", intro)
        return False
    short = equation(general, of=item.mean)
    full = [stated(f, general) if f is item.mean else stated(f) for f in new]
    full = full if new and new[0] is item.mean else [short, *full]
    for equations in [first, *full], [first, full[0]], [first, short]:
        if out.show(intro, *equations, most=0.5):
            return True
    if not out.show(intro, full[0], most=0.5):
        out.show(intro, short)
    return False


def _is_new(out: Writer, topic: Topic, formula: Formula) -> bool:
    return ("stated", proposition.key(topic, formula)) not in out.said
