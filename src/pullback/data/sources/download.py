"""Download from the first address that works, and try again where that can help.

One rule bounds the waiting: each host has a budget of time that it may waste. Silence, pauses
before another attempt and requests that get no answer are all paid from it. A host that has spent
it is not asked again in this run, and one that delivers a file gets all of it back.
"""

import re
import ssl
import threading
import time
import traceback
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC
from email.utils import parsedate_to_datetime
from pathlib import Path
from typing import BinaryIO
from urllib.parse import urljoin

import requests
import urllib3
from urllib3.util.ssl_match_hostname import CertificateError

from ... import __version__
from ...files import scratch_beside
from .settings import DataSettings
from .unpack import CHUNK, BadSourceError, too_large

ATTEMPTS = 3
BUDGET_SECONDS = 19.0
# A refusal that comes sooner, such as a 404, is free. A request with no answer costs at least this.
PROMPT_SECONDS = 3.0
SLOWEST_BYTES_PER_SECOND = 100
_TRANSIENT_STATUSES = {408, 429, 500, 502, 503, 504}
_POLL_SECONDS = 0.1  # on Windows, a long wait would ignore Ctrl-C
_GRACE_SECONDS = 0.5  # for the timeout on connecting to come first, as it names the cause better
_YEAR_SECONDS = 365 * 24 * 3600

Take = Callable[[Path], None]  # makes use of a downloaded file, or raises BadSourceError
OnBytes = Callable[[int, int | None], None]  # is given the bytes so far, and the total if known


class TransientError(BadSourceError):
    """Another attempt may succeed, after `wait` seconds if the server asked for that."""

    def __init__(self, cause: str, wait: float = 0.0) -> None:
        super().__init__(cause)
        self.wait = wait


class UnreachableError(TransientError):
    """An unknown name, no route or a refusal: what a machine with no network sees."""


def host_of(url: str) -> str:
    """Return the host, with its port and without its login. Unlike urlsplit, this never raises."""
    return re.split("[/?#]", url.partition("://")[2])[0].rpartition("@")[2].lower()


@dataclass
class _Host:
    seconds_left: float
    fault: BadSourceError | None = None  # the latest since it delivered a file

    def charge(self, fault: BadSourceError, seconds: float) -> None:
        if isinstance(fault, TransientError) or seconds > PROMPT_SECONDS:
            self.fault = fault
            self.seconds_left -= seconds


class Downloader:
    """Makes a run's requests, and keeps each host's budget."""

    def __init__(self, settings: DataSettings) -> None:
        self._settings = settings
        budget = max(BUDGET_SECONDS, settings.stall_seconds)  # one whole stall always fits
        self._hosts: dict[str, _Host] = defaultdict(lambda: _Host(budget))
        self._online = False  # whether any host has answered

    def try_in_turn(self, urls: Sequence[str], attempt: Callable[[str], None]) -> dict[str, str]:
        """Call `attempt` on addresses until it raises nothing. If none works, return the causes.

        Every address is tried once before any is tried again, and hosts that faltered come last.
        """
        causes, waits = dict.fromkeys(urls, ""), dict.fromkeys(urls, 0.0)
        for count in range(1, ATTEMPTS + 1):
            this_round, waits = waits, {}
            while this_round:
                url = min(this_round, key=lambda url: self._host(url).fault is not None)
                host, asked = self._host(url), this_round.pop(url)
                if self._is_given_up(host):
                    causes[url] = (
                        causes[url] or f"not tried, after an earlier failure: {host.fault}"
                    )
                    continue
                if count > 1:
                    pause = max(asked, 0.125 * 2**count)
                    if pause >= host.seconds_left:
                        causes[url] += f"; it asks to wait {asked:.0f} s" if asked else ""
                        continue
                    time.sleep(pause)
                    host.seconds_left -= pause
                try:
                    attempt(url)
                    return {}
                except TransientError as error:
                    causes[url] = f"{error}, {count} times" if count > 1 else str(error)
                    waits[url] = error.wait
                except BadSourceError as error:
                    causes[url] = str(error)
        return causes

    def download(self, url: str, beside: Path, take: Take, on_bytes: OnBytes) -> None:
        """Make one request, and hand `take` the body as a file that lasts only for that call."""
        transfer = _Transfer(url, self._settings)
        with scratch_beside(beside) as body:
            try:
                transfer.save(body, self._host(url).seconds_left, on_bytes)
                _take_as_sent(body, transfer.encoding, take, self._settings.max_bytes)
            except BadSourceError as error:
                raise self._charged(url, transfer, error) from None
        self._online = True
        for source in (url, transfer.url):
            self._hosts.pop(host_of(source), None)

    def _host(self, url: str) -> _Host:
        return self._hosts[host_of(url)]

    def _is_given_up(self, host: _Host) -> bool:
        # Until some host has answered there may be no network, and then waiting is of no use.
        no_network = not self._online and isinstance(host.fault, UnreachableError)
        return no_network or host.seconds_left <= 0

    def _charged(self, url: str, transfer: "_Transfer", fault: BadSourceError) -> BadSourceError:
        """Charge a failed request to its host or hosts, and return the error to raise for it."""
        self._online |= bool(transfer.answered)
        wasted, last = transfer.wasted_seconds, self._host(transfer.url)
        unanswered = host_of(transfer.url) not in transfer.answered
        last.charge(fault, max(wasted, PROMPT_SECONDS) if unanswered else wasted)
        if last is self._host(url):
            return fault
        # Once the second host is given up, retries would only spend the first one's budget too.
        cause = f"redirected to {host_of(transfer.url)}: {fault}"
        if isinstance(fault, TransientError) and not self._is_given_up(last):
            fault = TransientError(cause, fault.wait)
        else:
            fault = BadSourceError(cause)
        self._host(url).charge(fault, wasted)
        return fault


class _Transfer:
    """One request, which can be abandoned at any moment.

    A socket's timeouts bound no request: each of a host's IP addresses gets the whole time to
    connect, a trickle never trips them, and a name lookup has none. So a thread makes the request
    and writes the file, while the caller watches the clock.
    """

    def __init__(self, url: str, settings: DataSettings) -> None:
        self.url = url  # after a redirect, the new address
        self.answered: set[str] = set()  # the hosts that gave any answer
        self.encoding: str | None = None
        self.wasted_seconds = 0.0
        self._settings = settings
        self._received = 0
        self._total: int | None = None
        self._error: Exception | None = None
        self._started = self._last_heard = time.monotonic()

    def save(self, target: Path, seconds_left: float, on_bytes: OnBytes) -> None:
        """Save the body as it is sent. Raise BadSourceError rather than waste `seconds_left`."""
        stall = self._settings.stall_seconds
        with target.open("wb") as out:  # an abandoned thread ends when it finds this closed
            thread = threading.Thread(target=self._request, args=[out], daemon=True)
            thread.start()
            while True:
                thread.join(_POLL_SECONDS)
                ended, now = not thread.is_alive(), time.monotonic()
                # Wasted is the time that the bytes don't account for, or the silence since them.
                behind = now - self._started - self._received / SLOWEST_BYTES_PER_SECOND
                self.wasted_seconds = max(behind, now - self._last_heard)
                if self._received:
                    on_bytes(self._received, self._total)
                if ended:
                    break
                if self.wasted_seconds >= min(stall + _GRACE_SECONDS, seconds_left):
                    raise TransientError(
                        f"stalled for {stall:g} s" if stall <= seconds_left else "stalled"
                    )
        if self._error:
            raise self._error

    def _request(self, out: BinaryIO) -> None:
        try:
            with self._open() as response:
                self._check(response)
                self._receive(response, out)
        except Exception as error:  # raised again in the caller's thread
            self._error = error

    def _open(self) -> requests.Response:
        stall = self._settings.stall_seconds
        # Behind a firewall that drops everything, three attempts take as long as one stall.
        to_connect = max(stall / 3, min(stall, 5.0))
        try:
            return requests.get(
                self.url,
                headers={"Accept-Encoding": "identity", "User-Agent": f"pullback/{__version__}"},
                stream=True,
                timeout=(to_connect, stall + 60),  # the second only ends an abandoned thread
                hooks={"response": self._on_response},
            )
        except (OSError, ValueError) as error:  # requests' own errors are OSErrors
            raise _diagnose(error) from None

    def _on_response(self, response: requests.Response, **_: object) -> None:
        self.answered.add(host_of(self.url))
        if response.is_redirect:
            response.close()  # requests would read its body whole, with no limit
            self.url = urljoin(response.url, response.headers["Location"])

    def _check(self, response: requests.Response) -> None:
        status = f"HTTP {response.status_code} {response.reason}"
        if response.status_code in _TRANSIENT_STATUSES:
            raise TransientError(status, seconds_to_wait(response.headers.get("Retry-After", "")))
        if response.status_code != 200:
            raise BadSourceError(status)
        self.encoding = response.headers.get("Content-Encoding")
        self._total = response.raw.length_remaining
        if self._total and self._total > self._settings.max_bytes:
            raise too_large(self._settings.max_bytes)

    def _receive(self, response: requests.Response, out: BinaryIO) -> None:
        try:
            while chunk := response.raw.read1(CHUNK, decode_content=False):
                self._received += len(chunk)
                if self._received > self._settings.max_bytes:
                    raise too_large(self._settings.max_bytes)
                out.write(chunk)
                self._last_heard = time.monotonic()
        except urllib3.exceptions.HTTPError:
            raise TransientError(f"cut off after {self._received:,} bytes") from None


def _diagnose(error: Exception) -> BadSourceError:
    """Turn an error of `requests.get` into one that names its cause in a few words."""
    root: BaseException = error
    while inner := root.__cause__ or root.__context__:
        root = inner
    cause = getattr(root, "strerror", None) or str(root)
    calls = [frame.f_code.co_name for frame, _ in traceback.walk_tb(root.__traceback__)]

    if isinstance(root, ssl.SSLCertVerificationError | CertificateError):
        why = getattr(root, "verify_message", root)
        return BadSourceError(f"certificate verify failed ({why})")
    if isinstance(error, requests.TooManyRedirects):
        return BadSourceError("a redirect loop")
    if isinstance(root, TimeoutError):
        return TransientError("timed out while connecting")
    if "do_handshake" in calls:
        return TransientError(f"the TLS handshake failed ({cause})")
    if isinstance(error, requests.exceptions.ProxyError):
        answered = "Tunnel connection failed: 5" in cause  # the proxy's own 502, 503 or 504
        return (TransientError if answered else UnreachableError)(f"the proxy failed ({cause})")
    if isinstance(error, requests.ConnectionError):
        dropped = urllib3.exceptions.ProtocolError in map(type, error.args)
        if dropped or isinstance(root, ssl.SSLError):
            return TransientError(f"the connection was dropped ({cause})")
        return UnreachableError(f"can't reach the host ({cause})")
    if isinstance(error, ValueError) and "SOCKS" not in cause:
        # The libraries' own words would quote the pieces of a password.
        return BadSourceError(
            "this address, its redirect or the proxy's is not a valid http(s) address; "
            "in a password, write / ? # as %2F %3F %23"
        )
    return BadSourceError(cause)


def seconds_to_wait(retry_after: str) -> float:
    """Return the seconds that a Retry-After header asks for, or 0 if it makes no sense."""
    try:
        if retry_after.strip().isdecimal():
            seconds = float(retry_after)
        else:
            date = parsedate_to_datetime(retry_after)
            # HTTP's dates are all in GMT, though the asctime form does not say so.
            seconds = date.replace(tzinfo=date.tzinfo or UTC).timestamp() - time.time()
    except (ValueError, OverflowError):
        return 0.0
    return seconds if 0 < seconds < _YEAR_SECONDS else 0.0


def _take_as_sent(body: Path, encoding: str | None, take: Take, limit: int) -> None:
    """Offer `take` the body as it came and then, if that is refused, decoded.

    Content-Encoding may tell of the transfer or, as from Apache, of a .gz file itself.
    """
    try:
        take(body)
    except BadSourceError as refusal:
        if not encoding:
            raise
        with scratch_beside(body) as decoded:
            with body.open("rb") as sent, decoded.open("wb") as out:
                headers = {"Content-Encoding": encoding}
                decoder = urllib3.HTTPResponse(sent, headers, preload_content=False)
                try:
                    while chunk := decoder.read(2**14):  # small, as it may grow a thousandfold
                        out.write(chunk)
                        if out.tell() > limit:
                            raise too_large(limit) from None
                except urllib3.exceptions.DecodeError:
                    raise refusal from None
            take(decoded)
