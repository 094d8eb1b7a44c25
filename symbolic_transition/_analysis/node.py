"""Shim."""

from typing import Any

from .subject import NodeAnalysis, wait_of


def place_of(node: NodeAnalysis) -> Any:
    """Shim."""
    return wait_of(node).engine, wait_of(node).target.node
