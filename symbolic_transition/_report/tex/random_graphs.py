"""A result on random graphs as a proposition, or as a conjecture in the limit of large ones."""

from collections.abc import Mapping

from ..._base.aliases import BetaLike, NumberLike
from ..._base.errors import NoFormula
from ..._formula.formula import heading_of
from ..._formula.typeset import escape, layout
from ..._model.activation import as_activation
from ..._random.finite import RandomGraph
from ..._random.large import LargeGraph
from ..._random.phrase import Phrase
from ..._random.results import LimitFormula, RandomFormula
from . import passages, proposition
from .words import listing, rounded
from .writer import Writer, stated

Random = RandomFormula | RandomGraph | LargeGraph

_MOST_D_STARS = 8
_LONGEST, _DIGITS = 40, 12  # a longer fraction is rounded


def write(
    out: Writer,
    given: Random,
    beta: BetaLike | None,
    values: Mapping[str, NumberLike],
    label: str | None,
    name: str | None,
) -> None:
    """State one result. A model stands for the share that starves at β, or for the law of d*."""
    results = [result.subs(values) for result in _results(given, beta)]
    first = results[0]
    quantity = heading_of(first).quantity
    kind = "conjecture" if isinstance(first, LimitFormula) else "proposition"
    opening = proposition.opening(kind, layout.labelled(label))
    out.turn_to(None, first.free_symbols)
    out.current, out.defined = (), {}
    out.add(opening if out.alone else "")
    passages.source(out)
    algorithm = () if out.alone else ("fork", "greedy")
    if quantity is not None and quantity.of.name.name == "degree":
        passages.tell(out, *algorithm)
        out.say("Let $d^*$ be the maximum least degree." if out.alone else "")
    else:
        rate = "activation" if as_activation(beta) else "powers"
        passages.tell(out, "dynamics", rate, "hypotheses", *algorithm, "level")
    out.add("" if out.alone else opening, f"Consider {escape.text(name)}." if name else "")
    out.add(_words(out, first.premise))
    is_numeric = not any(result.free_symbols for result in results)
    if isinstance(first, LimitFormula):
        out.add(_words(out, first.name))
        out.add(first.statement(out.room, names=out.changes, hypotheses=False))
    elif is_numeric and any(len(str(result)) > _LONGEST for result in results):
        numbers = listing(_rounded(out, result) for result in results)
        out.say("Then, to # digits, #.", _DIGITS, numbers)
    elif not out.show("Then", *map(stated, results), most=2):
        raise NoFormula("This is too long to print. Give its symbols values, or take one chance.")
    out.add(rf"\end{{{kind}}}")
    proposition.attribute(out, {"chance": first})


def _results(given: Random, beta: BetaLike | None) -> list[RandomFormula]:
    if isinstance(given, RandomFormula):
        if beta is not None:
            raise ValueError("This result is made already. Give beta to its model's starved.")
        return [given]
    if beta is not None:
        found = [given.starved(beta)]
    elif isinstance(given, RandomGraph) and len(given.d_star) <= _MOST_D_STARS:
        found = list(given.d_star.values())
    else:
        raise NoFormula(
            "Say which result to state: give beta for the share that starves, or in place of the "
            "model give one of its results, such as model.above(2)."
        )
    return [result for result in found if isinstance(result, RandomFormula)]


def _rounded(out: Writer, result: RandomFormula) -> str:
    left = heading_of(result).left(out.names, out.math)
    return f"${left} {rounded(float(result), _DIGITS)[1:]}"


def _words(out: Writer, phrase: Phrase) -> str:
    return out.words(phrase.template.replace("{}", "$#$"), *phrase.values)
