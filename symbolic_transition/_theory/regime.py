"""Shim."""

from .._model.regime import Beta, Regime, Undecided, critical_beta, largest  # noqa: F401
