"""Shim."""

from types import SimpleNamespace
from typing import Any

from .subject import Subject, wait_of

Timed = Subject


def transition_of(subject: Subject) -> Any:
    """Shim."""
    wait = wait_of(subject)
    t = wait.target
    return SimpleNamespace(
        d=t.degree,
        setting=t.setting,
        twins=t.twins,
        clock_name=t.clock_name,
        beta=lambda b: wait.at(b).beta,
    )
