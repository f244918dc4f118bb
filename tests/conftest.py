import gc
import os
import sys

import numpy as np
import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

from pullback.store.table import published_table
from support import MIRROR, Project

settings.register_profile("seeded", derandomize=True, max_examples=25, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_runtest_setup(item):
    needs = item.get_closest_marker("posix")
    if needs and sys.platform == "win32":
        pytest.skip(f"needs {needs.args[0]}, which Windows lacks")


def pytest_collection_finish():
    threadpool_limits(1)  # each core has a test of its own
    published_table().read()  # once, for every test that compares
    gc.freeze()  # spares every later collection the imported libraries


@pytest.fixture(autouse=True)
def isolated(monkeypatch, tmp_path):
    """No network, no mirror and an empty cache, whatever the caller's environment says."""
    for name in [name for name in os.environ if name.startswith("PULLBACK_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("PULLBACK_OFFLINE", "1")
    monkeypatch.setenv("PULLBACK_DATA", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1,localhost")


@pytest.fixture
def project(tmp_path, monkeypatch):
    """An empty working folder, outside the checkout."""
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    return Project(tmp_path / "work")


@pytest.fixture
def mirror(monkeypatch):
    if MIRROR is None:
        pytest.skip("needs the real data: set PULLBACK_MIRROR to a folder that holds it")
    monkeypatch.setenv("PULLBACK_MIRROR", str(MIRROR))
    return MIRROR


@pytest.fixture
def problem():
    """X, three smooth targets with noise, and new rows."""
    rng = np.random.default_rng(0)
    X, new = rng.uniform(-1, 1, (300, 6)), rng.uniform(-1, 1, (40, 6))
    T = np.sin(X @ rng.normal(size=(6, 3))) + 0.1 * rng.normal(size=(300, 3))
    return X, T, new


@pytest.fixture
def in_process(monkeypatch):
    """Trains in this process, as starting workers takes longer than most tests' fits."""
    from pullback.study import session

    monkeypatch.setattr(session, "Pool", session.InProcessPool)
