"""Locks, on file systems whose own locks work, fail or never answer."""

import errno
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from pullback import locks
from pullback.locks import locked


@pytest.fixture(params=["works", "hangs", "ENOLCK", "ENOSYS", "EOPNOTSUPP"])
def flock(request, monkeypatch):
    ended = threading.Event()

    def broken(*_):
        if request.param == "hangs":
            ended.wait()
        else:
            raise OSError(getattr(errno, request.param), request.param)

    if request.param == "hangs" and sys.platform == "win32":
        pytest.skip("only NFS's flock is known to hang")
    if request.param != "works":
        call = "msvcrt.locking" if sys.platform == "win32" else "fcntl.flock"
        monkeypatch.setattr(call, broken)
        monkeypatch.setattr(locks, "ANSWER_SECONDS", 0.1)
    yield
    ended.set()


def count_in_turns(folder, *, n_turns, seconds):
    counter = folder / "counter"
    counter.write_text("0")

    def add_one(_):
        with locked(folder / "new" / "lock"):
            count = int(counter.read_text())
            time.sleep(seconds)
            counter.write_text(str(count + 1))

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(add_one, range(n_turns)))
    return int(counter.read_text())


def test_holders_take_turns(tmp_path, flock):
    assert count_in_turns(tmp_path, n_turns=20, seconds=0.002) == 20
    assert not list(tmp_path.rglob("*.held"))


def test_an_error_frees_the_lock_and_is_not_swallowed(tmp_path, flock):
    for _ in range(2):
        with pytest.raises(PermissionError), locked(tmp_path / "lock"):
            raise PermissionError(errno.EACCES, "from the block")


@pytest.mark.parametrize("flock", ["ENOLCK"], indirect=True)
@pytest.mark.slow
def test_a_killed_holder_is_succeeded_but_a_slow_one_is_awaited(tmp_path, flock, monkeypatch):
    monkeypatch.setattr(locks, "ABANDONED_SECONDS", 0.5)
    (tmp_path / "new" / "lock.held").mkdir(parents=True)
    assert count_in_turns(tmp_path, n_turns=2, seconds=0.8) == 2
