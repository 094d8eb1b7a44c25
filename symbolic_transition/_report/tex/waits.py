"""The table of the nodes in a report: the level and the mean wait of each."""

from collections import defaultdict

from ..._analysis.waits import Waits, beta_of_node
from ..._base.aliases import Data
from ..._base.errors import NoFormula, TooLarge
from ..._formula.formula import Formula, where_of
from ..._formula.parts import THETA
from ..._formula.text import written_length
from ..._formula.typeset.metrics import width
from ..._graph.interference import Node
from ..scenario import Scenario
from . import passages
from .subjects import Topic
from .tables import some_names, tabular
from .words import rounded
from .writer import Writer, stated

_TABLE_NODES, _TABLE_ROWS, _CELL_TERMS = 60, 12, 12
_MARKS = "abc"
_NAMES_WIDTH = 80


def table(out: Writer, topic: Topic, near: Scenario | None) -> None:
    """Write it, with the words that it needs. Nodes with the same entries share a row."""
    wait = (near.wait if near else topic.wait).briefly()
    if len(wait.engine.graph.V) > _TABLE_NODES:
        out.say("A table holds up to # nodes. For all, use analyze with -{}-nodes.", _TABLE_NODES)
        out.left_out.append("the table of the nodes")
        return
    beta = near.beta if near else "subcritical" if topic.beta is None else topic.beta
    values = {} if near else {name: value for name, value in topic.values.items() if name != "r"}
    waits = Waits(wait, beta)
    rows: dict[tuple[str, ...], list[Node]] = defaultdict(list)
    below: dict[str, Formula] = {}  # the means that are too wide for a cell
    statuses = set[str]()
    for v in waits:
        node = wait.of_node(v)
        is_open = beta_of_node(wait, node, beta) is None
        mean = out.words(r"depends on $\beta$") if is_open else _mean(waits, v, values)
        statuses.add("" if isinstance(mean, str) else mean.status)
        if near:
            cells = _numbers(mean, near, v)
        else:
            cell = mean if isinstance(mean, str) else _cell(out, mean, below)
            cells = [cell] if topic.own_beta else [str(node.degree), cell]
        rows[tuple(cells)].append(v)
    out.say("Let $T_v$ be the time until the node $v$ is active.")
    if near:
        head = ["leading", "predicted"]
        out.say(
            "The table has the leading term of its mean at the values above, and the prediction "
            "with its standard error. A question mark means that it is not trusted."
        )
    else:
        head = [out.words(r"$\mathrm{E}[T_v]$")]
        if not topic.own_beta:
            head.insert(0, "level")
            passages.tell(out, "level")
        is_free = beta_of_node(wait, wait, beta) == "subcritical"
        which = out.words(r", for a $\beta$ below its own threshold") if is_free else ""
        out.say("The table has the leading term of each mean#.", which)
    for status in sorted(statuses & {"conjectured", "refuted"}):
        out.say("Some or all of the leading terms are #.", status)
    body = [[*cells, some_names(out, V, _NAMES_WIDTH, 2)] for cells, V in rows.items()]
    more = sum(map(len, list(rows.values())[_TABLE_ROWS:]))
    out.centred(tabular([*head, "nodes"], body[:_TABLE_ROWS], [_NAMES_WIDTH], more, "node"))
    for mark, mean in zip(_MARKS, below.values(), strict=False):
        out.defined.pop(THETA, None)  # this node may have another level
        if not out.show(f"For the nodes of ({mark}),", stated(mean)):
            out.say("The mean of (#) is too long.", mark)


def _mean(waits: Waits, v: Node, values: Data) -> Formula | str:
    """The mean, or why there is none."""
    try:
        return waits[v].subs(values)
    except (NoFormula, TooLarge) as error:
        return "no formula" if isinstance(error, NoFormula) else "too large"


def _numbers(mean: Formula | str, near: Scenario, v: Node) -> list[str]:
    wait = near.prediction.node(v)
    error = f"({rounded(wait.standard_error, 1)})"
    predicted = f"{rounded(wait.mean, 3)}{'' if wait.trusted else '?'} {error}"
    return ["--" if isinstance(mean, str) else rounded(mean.evaluate(**near.rest), 3), predicted]


def _cell(out: Writer, mean: Formula, below: dict[str, Formula]) -> str:
    where = where_of(mean)
    if where.term_count() > _CELL_TERMS:
        return "too long"
    room = out.room - _NAMES_WIDTH - 50
    if written_length(where) <= _CELL_TERMS and width(tex := out.math(mean)) <= room:
        return f"${tex}$"
    below.setdefault(str(mean), mean)
    place = list(below).index(str(mean))
    return f"see ({_MARKS[place]})" if place < len(_MARKS) else "too long"
