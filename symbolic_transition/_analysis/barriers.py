"""Shim."""

from typing import Any

from .emptying import Emptying


class Barriers:
    """Shim."""

    def __init__(self, case: Any) -> None:
        self.case, self.target, self.parameters = case, case.target.node, case.model

    def __getattr__(self, name: str) -> Any:
        return getattr(self.case, name)

    @property
    def is_numerical(self) -> bool:
        """Shim."""
        return isinstance(self.case.change, Emptying)

    def kappa(self) -> Any:
        """Shim."""
        return self.case.change.kappa
