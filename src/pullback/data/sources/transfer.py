"""One request for one address, which can be abandoned at any moment.

A socket's timeouts bound no request: each of a host's IP addresses gets the whole time to connect,
a trickle never trips them, and a name lookup has none. So a thread makes the request, and the
caller waits on that thread.
"""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from queue import Empty, Full, Queue
from urllib.parse import urljoin

import requests
import urllib3

from ... import __version__
from . import faults
from .settings import DataSettings
from .unpack import CHUNK, BadSourceError, too_large

SLOWEST_BYTES_PER_SECOND = 100
_PASSING_STATUSES = {408, 429, 500, 502, 503, 504}
_POLL_SECONDS = 0.1  # on Windows, a long wait would ignore Ctrl-C
_GRACE_SECONDS = 0.5  # for the socket's own timeout to come first, as it names the cause better

# Called with the bytes so far, and the total if the server gave it.
OnBytes = Callable[[int, int | None], None]


class Transfer:
    def __init__(self, url: str, settings: DataSettings) -> None:
        self.url = url  # after a redirect, the new address
        self.answered: list[str] = []  # the addresses that gave any answer
        self.encoding: str | None = None
        self._settings = settings
        self._total: int | None = None
        self._received = 0
        self._started = self._last_heard = time.monotonic()
        self._chunks: Queue[bytes | Exception] = Queue(maxsize=4)
        self._abandoned = threading.Event()

    @property
    def wasted_seconds(self) -> float:
        """The time that the bytes so far don't account for, or else the silence since the last."""
        now = time.monotonic()
        useful = self._received / SLOWEST_BYTES_PER_SECOND
        return max(now - self._started - useful, now - self._last_heard)

    def save(self, target: Path, seconds_left: float, on_bytes: OnBytes) -> None:
        """Save the body as it is sent. Raise BadSourceError rather than waste `seconds_left`."""
        stall, limit = self._settings.stall_seconds, self._settings.max_bytes
        threading.Thread(target=self._request, daemon=True).start()
        try:
            with target.open("wb") as out:
                while chunk := self._next_chunk(min(stall + _GRACE_SECONDS, seconds_left)):
                    self._received += len(chunk)
                    if self._received > limit:
                        raise too_large(limit)
                    out.write(chunk)
                    on_bytes(self._received, self._total)
                    self._last_heard = time.monotonic()
        finally:
            self._abandoned.set()

    def _next_chunk(self, patience: float) -> bytes:
        while (left := patience - self.wasted_seconds) > 0:
            with suppress(Empty):
                chunk = self._chunks.get(timeout=min(left, _POLL_SECONDS))
                if isinstance(chunk, Exception):
                    raise chunk
                return chunk
        raise faults.StallError(min(patience, self._settings.stall_seconds))

    def _request(self) -> None:
        """Pass on the body's chunks and then an empty one, or else an error."""
        try:
            with self._open() as response:
                self._check(response)
                while self._pass_on(chunk := self._read(response)) and chunk:
                    pass
        except Exception as error:  # raised again in the caller's thread
            self._pass_on(error)

    def _pass_on(self, chunk: bytes | Exception) -> bool:
        while not self._abandoned.is_set():
            with suppress(Full):
                self._chunks.put(chunk, timeout=_POLL_SECONDS)
                return True
        return False

    def _open(self) -> requests.Response:
        stall = self._settings.stall_seconds
        # Behind a firewall that drops everything, three attempts take as long as one stall.
        connect = max(stall / 3, min(stall, 5.0))
        try:
            return requests.get(
                self.url,
                headers={"Accept-Encoding": "identity", "User-Agent": f"pullback/{__version__}"},
                stream=True,
                timeout=(connect, stall),
                hooks={"response": self._on_response},
            )
        except (OSError, ValueError) as error:  # requests' own errors are OSErrors
            raise faults.diagnose(error, stall) from None

    def _on_response(self, response: requests.Response, **_: object) -> None:
        self.answered.append(response.url)
        if response.is_redirect:
            response.close()  # requests would read its body whole, with no limit
            self.url = urljoin(response.url, response.headers["Location"])

    def _check(self, response: requests.Response) -> None:
        status = f"HTTP {response.status_code} {response.reason}"
        if response.status_code in _PASSING_STATUSES:
            wait = faults.seconds_to_wait(response.headers.get("Retry-After", ""))
            raise faults.PassingError(status, wait)
        if response.status_code != 200:
            raise BadSourceError(status)
        self.encoding = response.headers.get("Content-Encoding")
        self._total = response.raw.length_remaining
        if self._total and self._total > self._settings.max_bytes:
            raise too_large(self._settings.max_bytes)

    def _read(self, response: requests.Response) -> bytes:
        try:
            return bytes(response.raw.read1(CHUNK, decode_content=False) or b"")
        except urllib3.exceptions.ReadTimeoutError:
            raise faults.StallError(self._settings.stall_seconds) from None
        except urllib3.exceptions.HTTPError:
            raise faults.PassingError(f"cut off after {response.raw.tell():,} bytes") from None
