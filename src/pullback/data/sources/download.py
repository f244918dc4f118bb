"""Download and verify one file, with bounded retries where they can help."""

import re
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import requests
import urllib3

from ... import __version__
from ...config.dataset import DataFile
from ...files import scratch_beside
from . import faults
from .settings import DataSettings
from .unpack import CHUNK, BadSourceError, too_large
from .verify import verify

ATTEMPTS = 3
LONGEST_WAIT = 30.0
SLOWEST_BYTES_PER_SECOND = 100
_PASSING_STATUSES = {408, 429, 500, 502, 503, 504}

# Called with the bytes so far, and the total if the server gave it.
OnBytes = Callable[[int, int | None], None]


class _Hosts:
    """The hosts' failures to connect, by which one that fails too often in a row is given up."""

    def __init__(self) -> None:
        self._in_a_row: dict[str, list[faults.ConnectError]] = defaultdict(list)
        self._online = False

    def answered(self, url: str) -> None:
        self._online = True
        self._in_a_row.pop(_host(url), None)

    def failed(self, url: str, error: faults.ConnectError) -> None:
        self._in_a_row[_host(url)].append(error)

    def given_up_for(self, url: str) -> faults.ConnectError | None:
        errors = self._in_a_row[_host(url)]
        if not errors:
            return None
        # Until some host has answered there may be no network, and then waiting is of no use.
        no_network = not self._online and isinstance(errors[-1], faults.UnreachableError)
        return errors[-1] if no_network or len(errors) >= errors[-1].most_in_a_row else None


class Downloader:
    def __init__(self, settings: DataSettings) -> None:
        self._settings = settings
        self._hosts = _Hosts()

    def download(self, url: str, file: DataFile, target: Path, on_bytes: OnBytes) -> None:
        """Put a true copy of `file` at `target`, or raise BadSourceError and leave it as it was."""
        earlier = self._hosts.given_up_for(url)
        if earlier:
            raise BadSourceError(f"not tried, after an earlier failure: {earlier}")
        with scratch_beside(target) as received, scratch_beside(target) as decoded:
            encoding = self._receive(url, received, on_bytes)
            # Content-Encoding may tell of the transfer or, as from Apache, of a .gz file itself.
            try:
                verify(received, file, self._settings.max_bytes)
                received.replace(target)
            except BadSourceError:
                if not (encoding and self._decode(received, encoding, decoded)):
                    raise
                verify(decoded, file, self._settings.max_bytes)
                decoded.replace(target)

    def _receive(self, url: str, target: Path, on_bytes: OnBytes) -> str | None:
        """Save the body as it is sent, and return its Content-Encoding."""
        attempt = 0
        while True:
            attempt += 1
            try:
                with self._open(url) as response:
                    self._save(response, target, on_bytes)
                    return response.headers.get("Content-Encoding")
            except faults.PassingError as error:
                if error.wait > LONGEST_WAIT:
                    raise BadSourceError(f"{error}; it asks to wait {error.wait:.0f} s") from None
                if attempt == ATTEMPTS or self._hosts.given_up_for(url):
                    times = f", {attempt} times" if attempt > 1 else ""
                    raise BadSourceError(f"{error}{times}") from None
                if not isinstance(error, faults.NoAnswerError):  # which was a wait in itself
                    time.sleep(max(error.wait, 0.25 * 2**attempt))

    def _open(self, url: str) -> requests.Response:
        stall = self._settings.stall_seconds
        # Behind a firewall that drops everything, the attempts together take as long as one stall.
        connect = max(stall / ATTEMPTS, min(stall, 5.0))
        try:
            return requests.get(
                url,
                headers={"Accept-Encoding": "identity", "User-Agent": f"pullback/{__version__}"},
                stream=True,
                timeout=(connect, stall),
                hooks={"response": self._on_response},
            )
        except (OSError, ValueError) as error:  # requests' own errors are OSErrors
            fault = faults.diagnose(error, stall)
            failed = getattr(getattr(error, "request", None), "url", None) or url
        if isinstance(fault, faults.ConnectError):
            self._hosts.failed(failed, fault)
        if _host(failed) != _host(url):
            passing = isinstance(fault, faults.PassingError)
            again = passing and not self._hosts.given_up_for(failed)
            message = f"redirected to {_host(failed)}: {fault}"
            raise faults.PassingError(message) if again else BadSourceError(message)
        raise fault

    def _on_response(self, response: requests.Response, **_: object) -> None:
        self._hosts.answered(response.url)
        if response.is_redirect:
            response.close()  # requests would read its body whole, with no limit

    def _save(self, response: requests.Response, target: Path, on_bytes: OnBytes) -> None:
        status = f"HTTP {response.status_code} {response.reason}"
        if response.status_code in _PASSING_STATUSES:
            wait = faults.seconds_to_wait(response.headers.get("Retry-After", ""))
            raise faults.PassingError(status, wait)
        if response.status_code != 200:
            raise BadSourceError(status)
        limit, stall = self._settings.max_bytes, self._settings.stall_seconds
        total = response.raw.length_remaining
        if total and total > limit:
            raise too_large(limit)
        received, deadline = 0, time.monotonic() + stall
        try:
            with target.open("wb") as out:
                while chunk := response.raw.read1(CHUNK, decode_content=False):
                    received = received + len(chunk)
                    if received > limit:
                        raise too_large(limit)
                    if time.monotonic() > deadline + received / SLOWEST_BYTES_PER_SECOND:
                        raise faults.stalled(stall)  # a trickle never trips the socket's timeout
                    out.write(chunk)
                    on_bytes(received, total)
        except urllib3.exceptions.ReadTimeoutError:
            raise faults.stalled(stall) from None
        except urllib3.exceptions.HTTPError:
            raise faults.PassingError(f"cut off after {received:,} bytes") from None

    def _decode(self, received: Path, encoding: str, target: Path) -> bool:
        """Decode the body into `target`. Return False if it is not in that encoding after all."""
        with received.open("rb") as body, target.open("wb") as out:
            headers = {"Content-Encoding": encoding}
            decoder = urllib3.HTTPResponse(body, headers, preload_content=False)
            try:
                while chunk := decoder.read(2**14):  # small, as it may grow a thousandfold
                    if out.tell() + len(chunk) > self._settings.max_bytes:
                        raise too_large(self._settings.max_bytes)
                    out.write(chunk)
            except urllib3.exceptions.DecodeError:
                return False
        return True


def _host(url: str) -> str:
    """Return the host, with its port and without its login. Unlike urlsplit, this never raises."""
    return re.split("[/?#]", url.partition("://")[2])[0].rpartition("@")[2].lower()
