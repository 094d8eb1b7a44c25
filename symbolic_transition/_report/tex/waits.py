"""The table of the nodes in a report: the level and the mean wait of each."""

from collections import defaultdict
from collections.abc import Mapping

from ..._analysis.analysis import Analysis, briefly
from ..._analysis.node import NodeAnalysis
from ..._analysis.unequal import UnequalNode
from ..._base.aliases import BetaLike, NumberLike, PerNode
from ..._base.errors import NoFormula, TooLarge
from ..._formula.formula import Formula
from ..._formula.parts import THETA
from ..._formula.powers import replaced
from ..._formula.where import Where
from ..._graph.interference import Node
from ..._graph.per_node import is_per_node
from ..._theory.regime import Regime
from ..beside import Beside, Subject, degree_of, number_for
from ..summary import betas
from .tables import rounded, some_names, tabular
from .writer import Equation, Writer, stated

_MOST_NODES, _MOST_ROWS, _MOST_TERMS = 60, 12, 12
_MARKS = "abc"
_NAMES = 80  # the width of their column


def table(
    out: Writer, subject: Subject, beta: BetaLike | PerNode | None, near: Beside | None
) -> None:
    """Write it, with the words that it needs. Nodes with the same entries share a row."""
    if len(subject.graph.V) > _MOST_NODES:
        out.say(f"A table holds up to {_MOST_NODES} nodes. For all, use analyze with --nodes.")
        out.left_out.append("the table of the nodes")
        return
    subject = briefly(subject) if isinstance(subject, Analysis) else subject
    at = number_for(subject, beta)
    above = at is None and list(betas(subject, beta)) == [Regime.SUPERCRITICAL]
    rows: dict[tuple[str, ...], list[Node]] = defaultdict(list)
    below: dict[str, Equation] = {}  # the means that are too wide for a cell
    for v in subject.graph.V:
        node = subject.node(v)
        own = Regime.SUBCRITICAL if at is None else at
        if above and node.level > 1:
            own = Regime.SUPERCRITICAL if node.level == degree_of(subject) else None
        mean = _mean(node, own, out.values)
        if near:
            cells = _numbers(mean, near, v)
        else:
            level = [] if is_per_node(beta) else [str(node.level)]
            cells = [*level, mean if isinstance(mean, str) else _cell(out, mean, below)]
        rows[tuple(cells)].append(v)
    out.say("Let $T_v$ be the time until the node $v$ is active.")
    if near:
        head = ["leading", "predicted"]
        out.say(
            "The table has the leading term of its mean at the values above, and the prediction "
            "with its standard error. A question mark means that it is not trusted."
        )
    else:
        head = [*["level"] * (not is_per_node(beta)), r"$\mathrm{E}[T_v]$"]
        which = "" if at is not None or above else r", for a $\beta$ below its own threshold"
        out.say(
            r"Its \emph{level} is the largest degree that the algorithm meets up to its step, and "
            "takes the place of $d^*$ for it." * (not is_per_node(beta)),
            f"The table has the leading term of each mean{which}.",
        )
    out.say("The leading terms are conjectures." * (not isinstance(subject, Analysis)))
    body = [[*cells, some_names(V, _NAMES, 2)] for cells, V in rows.items()]
    more = sum(map(len, list(rows.values())[_MOST_ROWS:]))
    out.centred(tabular([*head, "nodes"], body[:_MOST_ROWS], [_NAMES], more, "node"))
    for mark, equation in zip(_MARKS, below.values(), strict=False):
        out.show(
            f"For the nodes of ({mark}),", equation, otherwise=f"The mean of ({mark}) is too long."
        )


def _mean(
    node: NodeAnalysis | UnequalNode,
    beta: BetaLike | PerNode | None,
    values: Mapping[str, NumberLike],
) -> Formula | str:
    """The mean, or why there is none."""
    if beta is None:
        return r"depends on $\beta$"
    try:
        return node.mean(beta).subs(values)  # type: ignore[arg-type]
    except (NoFormula, TooLarge) as error:
        return "no formula" if isinstance(error, NoFormula) else "too large"


def _numbers(mean: Formula | str, near: Beside, v: Node) -> list[str]:
    wait = near.prediction.node(v)
    error = f"({rounded(wait.standard_error, 1)})"
    predicted = f"{rounded(wait.mean, 3)}{'?' * (not wait.trusted)} {error}"
    return ["--" if isinstance(mean, str) else rounded(mean.evaluate(**near.values), 3), predicted]


def _cell(out: Writer, mean: Formula, below: dict[str, Equation]) -> str:
    if tex := out.short(mean, out.room - _NAMES - 50):
        return f"${tex}$"
    where, heading = stated(mean)
    if where.term_count() > _MOST_TERMS:
        return "too long"
    # The document's θ is that of d*, and this node may have another level.
    own = Where(replaced(where.body, {THETA: where.parts.get(THETA, THETA)}), where.parts)
    below.setdefault(key := str(mean), (own, heading))
    place = list(below).index(key)
    return f"see ({_MARKS[place]})" if place < len(_MARKS) else "too long"
