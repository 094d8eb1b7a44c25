import json
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of outside samples beside the checkout. Tests that ask for it skip without it."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("no folder of outside samples beside the checkout")
    return folder


@pytest.fixture(scope="session")
def reference(shared):
    """Exact values from a separate implementation."""
    return json.loads((shared / "reference.json").read_text())


@pytest.fixture
def compiled_sampler():
    """Many small samples are quicker once numba has the sampler, which none of them would load."""
    from symbolic_transition._greedy import branching

    branching.sample._compile()
