"""Download from the first address that works, with bounded retries where they can help."""

import time
from collections.abc import Callable, Sequence
from pathlib import Path

import urllib3

from ...files import scratch_beside
from . import faults
from .hosts import Hosts, host_of
from .settings import DataSettings
from .transfer import OnBytes, Transfer
from .unpack import BadSourceError, too_large

ATTEMPTS = 3
PROMPT_SECONDS = 3.0  # a refusal that comes sooner, such as a 404, says nothing against its host

# Makes use of a downloaded file, or raises BadSourceError.
Take = Callable[[Path], None]


class Downloader:
    def __init__(self, settings: DataSettings) -> None:
        self._settings = settings
        self._hosts = Hosts(settings.stall_seconds)

    def try_in_turn(self, urls: Sequence[str], attempt: Callable[[str], None]) -> dict[str, str]:
        """Call `attempt` on addresses until it raises nothing. If none works, return the causes.

        Every address is tried once before any is tried again, and hosts that faltered come last.
        """
        causes = dict.fromkeys(urls, "")
        pending: dict[str, faults.PassingError | None] = dict.fromkeys(urls)
        for count in range(1, ATTEMPTS + 1):
            this_round, pending = pending, {}
            while this_round:
                url = min(this_round, key=self._hosts.has_faltered)
                earlier = this_round.pop(url)
                if fault := self._hosts.given_up_for(url):
                    causes[url] = causes[url] or f"not tried, after an earlier failure: {fault}"
                elif earlier and not self._wait_after(earlier, url, count):
                    causes[url] += f"; it asks to wait {earlier.wait:.0f} s" if earlier.wait else ""
                else:
                    try:
                        attempt(url)
                        return {}
                    except faults.PassingError as error:
                        causes[url] = f"{error}, {count} times" if count > 1 else str(error)
                        pending[url] = error
                    except BadSourceError as error:
                        causes[url] = str(error)
        return causes

    def download(self, url: str, beside: Path, take: Take, on_bytes: OnBytes) -> None:
        """Make one request, and hand `take` the body as a file that lasts only for that call."""
        with scratch_beside(beside) as received, scratch_beside(beside) as decoded:
            transfer = Transfer(url, self._settings)
            self._receive(transfer, received, on_bytes)
            wasted = transfer.wasted_seconds
            try:
                self._take_as_sent(received, transfer.encoding, decoded, take)
            except BadSourceError as error:
                self._blame(url, error, wasted)
                raise
            for source in (url, transfer.url):
                self._hosts.delivered(source)

    def _wait_after(self, error: faults.PassingError, url: str, count: int) -> bool:
        """Pause before an attempt. Return False at once if its host has not that much time left."""
        if isinstance(error, faults.NoAnswerError | faults.StallError):  # a wait in itself
            return True
        seconds = max(error.wait, 0.125 * 2**count)
        if seconds >= self._hosts.seconds_left(url):
            return False
        time.sleep(seconds)
        self._hosts.waited_for(url, seconds)
        return True

    def _receive(self, transfer: Transfer, target: Path, on_bytes: OnBytes) -> None:
        url, fault = transfer.url, None
        try:
            transfer.save(target, self._hosts.seconds_left(url), on_bytes)
        except BadSourceError as error:
            fault = error
        for answered in transfer.answered:
            self._hosts.answered(answered)
        if fault is None:
            return
        if host_of(transfer.url) != host_of(url):
            self._blame(transfer.url, fault, transfer.wasted_seconds)
            message = f"redirected to {host_of(transfer.url)}: {fault}"
            if isinstance(fault, faults.PassingError) and not self._hosts.given_up_for(
                transfer.url
            ):
                fault = faults.PassingError(message, fault.wait)
            else:
                fault = BadSourceError(message)
        self._blame(url, fault, transfer.wasted_seconds)
        raise fault

    def _blame(self, url: str, error: BadSourceError, wasted_seconds: float) -> None:
        if isinstance(error, faults.PassingError) or wasted_seconds > PROMPT_SECONDS:
            self._hosts.failed(url, error, wasted_seconds)

    def _take_as_sent(self, body: Path, encoding: str | None, decoded: Path, take: Take) -> None:
        # Content-Encoding may tell of the transfer or, as from Apache, of a .gz file itself.
        try:
            take(body)
        except BadSourceError:
            if not (encoding and self._decode(body, encoding, decoded)):
                raise
            take(decoded)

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
