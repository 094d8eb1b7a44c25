"""What the user says about a file, and the limits on what it may hold."""

from dataclasses import dataclass, field, fields

from .._base.errors import GraphError
from .._graph.sides import Named

_WHAT = {"bytes": "bytes", "nodes": "nodes", "edges": "edges", "depth": "levels of nesting"}


@dataclass(frozen=True, kw_only=True)
class Limits:
    """The most that a file may hold before it is refused with a :class:`GraphError`.

    In graph6 the limits apply to each graph, so a stream may be endless.

    ``bytes`` is the size of the file, after gzip or a workbook's zip is undone. ``nodes`` and
    ``edges`` count what a graph lists or claims, and ``depth`` the nesting of JSON, XML, GML and
    DOT. Each is a positive whole number.

    >>> Limits(edges=20_000_000)
    Limits(bytes=200000000, nodes=4000000, edges=20000000, depth=100)
    """

    bytes: int = 200_000_000
    nodes: int = 4_000_000
    edges: int = 4_000_000
    depth: int = 100

    def __post_init__(self) -> None:
        for limit in fields(self):
            value = getattr(self, limit.name)
            if type(value) is not int or not 0 < value < 2**62:
                raise ValueError(
                    f"The limit on {limit.name} must be a positive whole number, not {value!r}."
                )


@dataclass(frozen=True)
class Options:
    """The options of :func:`read_graph`, as each reader gets them."""

    format: str | None = None
    U: Named = None
    separate_names: bool = False
    header: bool | None = None
    limits: Limits = field(default_factory=Limits)
    one_set: bool = False  # the user has asked for a conflict graph

    def check(self, **counts: int) -> None:
        """Refuse a count that passes the limit of its name."""
        for name, count in counts.items():
            if count > getattr(self.limits, name):
                raise self.too_many(name)

    def too_many(self, name: str, what: str | None = None) -> GraphError:
        """The error for passing a limit."""
        limit = getattr(self.limits, name)
        cause = f"more {what} than fit the limit of" if what else "more than the limit of"
        return GraphError(
            f"The file holds or claims {cause} {limit:,} {_WHAT[name]}. If that is as meant, "
            f"raise the limit with limits=Limits({name}=N) (--limit {name}=N)."
        )
