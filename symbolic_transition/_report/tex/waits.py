"""The table of the nodes in a report: the level and the mean wait of each."""

from collections import defaultdict

from ..._analysis.analysis import Analysis, briefly
from ..._analysis.node import NodeAnalysis
from ..._analysis.unequal import UnequalNode
from ..._base.aliases import BetaLike, PerNode
from ..._base.errors import NoFormula, TooLarge
from ..._graph.interference import Node
from ..._graph.per_node import is_per_node
from ..._theory.regime import Regime
from ..beside import Beside, Subject, degree_of, number_for
from ..summary import betas
from .tables import rounded, some_names, tabular
from .writer import Writer

_MOST_NODES, _MOST_ROWS = 60, 12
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
    room = out.room - _NAMES - 50 - 60 * bool(near)
    rows: dict[tuple[str, ...], list[Node]] = defaultdict(list)
    for v in subject.graph.V:
        node = subject.node(v)
        level = "" if is_per_node(beta) else str(node.level)
        own = Regime.SUBCRITICAL if at is None else at
        if above and node.level > 1:
            own = Regime.SUPERCRITICAL if node.level == degree_of(subject) else None
        cells = [level, _mean(out, node, own, room)]
        if near:
            wait = near.prediction.node(v)
            cells.append(rounded(wait.mean, 3) + "?" * (not wait.trusted))
        rows[tuple(cells)].append(v)
    which = "" if at is not None or above else ", for a $\\beta$ below its own threshold"
    out.say(
        "Let $T_v$ be the time until the node $v$ is active.",
        r"Its \emph{level} is the largest degree that the algorithm meets up to its step, and "
        "takes the place of $d^*$ for it." * (not is_per_node(beta)),
        f"The table has the leading term of each mean{which}.",
        "These are conjectures." * (not isinstance(subject, Analysis)),
        "Beside it stands the prediction, with a question mark where it is not trusted."
        * bool(near),
    )
    head = ["level" * (not is_per_node(beta)), r"$\mathrm{E}[T_v]$", *["predicted"] * bool(near)]
    ordered = sorted(rows.items(), key=lambda row: -int(row[0][0] or 0))
    body = [[*cells, some_names(V, _NAMES, 2)] for cells, V in ordered[:_MOST_ROWS]]
    more = sum(len(V) for _, V in ordered[_MOST_ROWS:])
    out.centred(tabular([*head, "nodes"], body, [_NAMES], more, "node"))


def _mean(
    out: Writer, node: NodeAnalysis | UnequalNode, beta: BetaLike | PerNode | None, room: float
) -> str:
    if beta is None:
        return r"depends on $\beta$"
    try:
        mean = node.mean(beta).subs(out.values)  # type: ignore[arg-type]
    except (NoFormula, TooLarge) as error:
        return "no formula" if isinstance(error, NoFormula) else "too large"
    tex = out.short(mean, room)
    return "too long" if tex is None else f"${tex}$"
