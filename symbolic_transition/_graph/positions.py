"""Interference graphs from positions and a range."""

import math
from typing import Any

from .interference import InterferenceGraph


def from_positions(U: Any, V: Any, radius: float) -> InterferenceGraph:
    """Join each node of V to the nodes of U within ``radius``."""
    forks = [[i for i, p in enumerate(U.values()) if math.dist(p, q) <= radius] for q in V.values()]
    return InterferenceGraph._from_indices(list(U), list(V), forks)
