"""A kernel runs whatever has become of numba's cache."""

import errno
import runpy
import sys
from types import ModuleType

import numpy as np
import pytest
from numba.core.caching import IndexDataCacheFile

SOURCE = """
from typing import NamedTuple

from symbolic_transition._base.compiled import Kernel


class Squares(NamedTuple):
    values: object


@Kernel
def fill(state, first, last):
    for i in range(first, last):
        state.values[i] = i * i
    return last
"""


@pytest.fixture
def run_afresh(tmp_path, monkeypatch):
    """Runs the kernel as a new process would, and says whether it came from the cache."""
    file = tmp_path / "squares.py"
    file.write_text(SOURCE)
    monkeypatch.setattr("numba.config.CACHE_DIR", "")

    def run():
        module, values = ModuleType("squares"), np.zeros(4)
        vars(module).update(runpy.run_path(str(file), run_name="squares"))
        monkeypatch.setitem(sys.modules, "squares", module)
        state = module.Squares(values)
        module.fill.run(lambda: state, range(4), size=1, workers=1, advance=int, in_python=False)
        assert values.tolist() == [0, 1, 4, 9]
        return bool(module.fill._compiled.stats.cache_hits)

    return run


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("share", [0, 0.5])
def test_a_cut_file_is_replaced(run_afresh, tmp_path, suffix, share):
    assert not run_afresh()
    [file] = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(file.read_bytes()[: int(share * file.stat().st_size)])
    assert not run_afresh()
    assert run_afresh()


@pytest.mark.parametrize("damaged", [False, True])
def test_a_full_disk_costs_only_the_cache(run_afresh, tmp_path, monkeypatch, damaged):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    if damaged:
        run_afresh()
        next(tmp_path.rglob("*.nbi")).write_bytes(b"")
    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", full)
    assert not run_afresh()
