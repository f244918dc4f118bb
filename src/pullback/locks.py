"""One process at a time, also on file systems whose locks fail or never answer."""

import errno
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

if sys.platform == "win32":
    import msvcrt
else:
    import fcntl

READ_ONLY = (errno.EROFS, errno.EACCES, errno.EPERM)
ANSWER_SECONDS = 3.0  # NFS without its lock service never answers, even a call that may not block
ABANDONED_SECONDS = 20.0
_POLL_SECONDS = 0.02


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Wait for the lock named `path`, and hold it. It is not re-entrant.

    In a read-only folder the block runs unlocked, since it can spoil nothing there.
    """
    with ExitStack() as stack:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            descriptor = _open(path)
            stack.callback(os.close, descriptor)
            if not _lock(descriptor, path.parent, stack):
                stack.enter_context(_marker(path.with_name(f"{path.name}.held")))
        except OSError as error:
            if error.errno not in READ_ONLY:
                raise
        yield


def _open(path: Path) -> int:
    try:
        return os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    except PermissionError:
        if not path.exists():
            raise
        return os.open(path, os.O_RDONLY)  # another user's, in a shared folder


if sys.platform == "win32":

    def _lock(descriptor: int, folder: Path, releases: ExitStack) -> bool:
        """Wait for the system's lock on an open file. Return False if the file system has none."""
        while True:  # the call that waits would give up after ten seconds, and ignore Ctrl-C
            try:
                msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
            except PermissionError:
                time.sleep(_POLL_SECONDS)
            except OSError:
                return False
            else:
                # Closing the file frees it too, but Windows does not promise when.
                releases.callback(msvcrt.locking, descriptor, msvcrt.LK_UNLCK, 1)
                return True

else:

    def _lock(descriptor: int, folder: Path, releases: ExitStack) -> bool:
        """Wait for the system's lock on an open file. Return False if the file system has none."""
        if not _flock_answers(folder):
            return False
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        except OSError:  # ENOLCK, ENOSYS, EOPNOTSUPP or EBADF, by the file system
            return False
        return True

    @cache
    def _flock_answers(folder: Path) -> bool:
        # On a file of its own: a call that hangs may still be granted, long after we gave up on it.
        descriptor = _open(folder / ".probe.lock")

        def ask() -> None:
            with suppress(OSError):
                fcntl.flock(descriptor, fcntl.LOCK_SH | fcntl.LOCK_NB)
            os.close(descriptor)

        asking = threading.Thread(target=ask, daemon=True)
        asking.start()
        asking.join(ANSWER_SECONDS)
        return not asking.is_alive()


@contextmanager
def _marker(path: Path) -> Iterator[None]:
    """Hold a lock that is a folder, which only one process can make, and keep touching it."""
    _make_marker(path)
    released = threading.Event()

    def keep_touching() -> None:
        while not released.wait(ABANDONED_SECONDS / 10):
            with suppress(OSError):
                os.utime(path)

    try:
        threading.Thread(target=keep_touching, daemon=True).start()
        yield
    finally:
        released.set()
        with suppress(FileNotFoundError):
            path.rmdir()


def _make_marker(path: Path) -> None:
    """Wait until the folder `path` can be made, and remove one that its holder has abandoned."""
    # Only a change in its time counts, never its age: machines' clocks differ.
    touched, since = None, time.monotonic()
    while True:
        with suppress(FileExistsError):
            return path.mkdir()
        with suppress(FileNotFoundError):
            if (latest := _touched(path)) != touched:
                touched, since = latest, time.monotonic()
            elif time.monotonic() - since > ABANDONED_SECONDS:
                # Under a second marker, or a slower waiter could remove the next holder's.
                with _marker(path.with_name(f"{path.name}.clearing")):
                    if _touched(path) == touched:
                        path.rmdir()
        time.sleep(_POLL_SECONDS)


def _touched(path: Path) -> int:
    if sys.platform == "win32":  # which can't open a folder
        return path.stat().st_mtime_ns
    descriptor = os.open(path, os.O_RDONLY)  # opening makes NFS ask the server, as stat does not
    try:
        return os.fstat(descriptor).st_mtime_ns
    finally:
        os.close(descriptor)
