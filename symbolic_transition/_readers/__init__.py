"""Graph files: each format has its own module, and ``read`` chooses among them."""

from .formats import FORMATS
from .options import Limits
from .read import read_graph, read_graphs
from .stored import write_graph

__all__ = ["FORMATS", "Limits", "read_graph", "read_graphs", "write_graph"]
