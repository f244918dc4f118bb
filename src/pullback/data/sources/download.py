"""One address to one file, with bounded retries where they can help."""

import time
from collections.abc import Callable
from email.utils import parsedate_to_datetime
from pathlib import Path
from urllib.parse import urlsplit

import requests
import urllib3

from ... import __version__
from .settings import DataSettings
from .unpack import CHUNK, BadSourceError, too_large

ATTEMPTS = 3
LONGEST_WAIT = 30.0
SLOWEST_BYTES_PER_SECOND = 100
_PASSING_STATUSES = {408, 429, 500, 502, 503, 504}

# Called with the bytes so far, and the total if the server gave it.
OnBytes = Callable[[int, int | None], None]


class _PassingError(BadSourceError):
    def __init__(self, cause: str, wait: float = 0.0) -> None:
        super().__init__(cause)
        self.wait = wait


class _UnreachableError(BadSourceError):
    pass


class Downloader:
    """Remembers the hosts that it could not reach, and does not try them again."""

    def __init__(self, settings: DataSettings) -> None:
        self._settings = settings
        self._given_up: dict[str, str] = {}

    def download(self, url: str, target: Path, on_bytes: OnBytes) -> None:
        host = urlsplit(url).netloc
        if host in self._given_up:
            raise BadSourceError(f"not tried, after an earlier failure: {self._given_up[host]}")
        for attempt in range(1, ATTEMPTS + 1):
            try:
                with self._open(url) as response:
                    return self._save(response, target, on_bytes)
            except _UnreachableError as error:
                self._given_up[host] = str(error)
                raise
            except _PassingError as error:
                if error.wait > LONGEST_WAIT:
                    raise BadSourceError(f"{error}; it asks to wait {error.wait:.0f} s") from None
                if attempt == ATTEMPTS:
                    raise BadSourceError(f"{error}, {ATTEMPTS} times") from None
                time.sleep(max(error.wait, 0.25 * 2**attempt))

    def _open(self, url: str) -> requests.Response:
        headers = {"Accept-Encoding": "identity", "User-Agent": f"pullback/{__version__}"}
        try:
            return requests.get(
                url,
                headers=headers,
                stream=True,
                timeout=self._settings.stall_seconds,
                hooks={"response": _drop_redirect_body},
            )
        except requests.TooManyRedirects:
            raise BadSourceError("a redirect loop") from None
        except requests.ReadTimeout:
            raise self._stalled() from None
        except requests.ConnectionError as error:
            cause = _root_cause(error)
            if error.args and isinstance(error.args[0], urllib3.exceptions.ProtocolError):
                raise _PassingError(f"the connection was dropped ({cause})") from None
            tls = isinstance(error, requests.exceptions.SSLError)
            message = f"TLS failed ({cause})" if tls else f"can't reach the host ({cause})"
            failed = urlsplit(str(error.request.url) if error.request else url).netloc
            if failed != urlsplit(url).netloc:  # the fault of the host redirected to
                raise BadSourceError(f"redirected to {failed}: {message}") from None
            raise _UnreachableError(message) from None
        except (requests.RequestException, ValueError) as error:
            raise BadSourceError(str(error)) from None

    def _save(self, response: requests.Response, target: Path, on_bytes: OnBytes) -> None:
        status = f"HTTP {response.status_code} {response.reason}"
        if response.status_code in _PASSING_STATUSES:
            raise _PassingError(status, _seconds_to_wait(response.headers.get("Retry-After", "")))
        if response.status_code != 200:
            raise BadSourceError(status)
        limit, length = self._settings.max_bytes, response.headers.get("Content-Length", "")
        total = int(length) if length.isdecimal() else None
        if total and total > limit:
            raise too_large(limit)
        received, deadline = 0, time.monotonic() + self._settings.stall_seconds
        try:
            with target.open("wb") as out:
                while chunk := response.raw.read1(CHUNK, decode_content=True):
                    if (received := received + len(chunk)) > limit:
                        raise too_large(limit)
                    if time.monotonic() > deadline + received / SLOWEST_BYTES_PER_SECOND:
                        raise self._stalled()  # a trickle never trips the socket's own timeout
                    out.write(chunk)
                    on_bytes(received, total)
        except urllib3.exceptions.ReadTimeoutError:
            raise self._stalled() from None
        except urllib3.exceptions.HTTPError:
            raise _PassingError(f"cut off after {received:,} bytes") from None

    def _stalled(self) -> _PassingError:
        return _PassingError(f"stalled for {self._settings.stall_seconds:g} s")


def _drop_redirect_body(response: requests.Response, **_: object) -> None:
    # requests would read it whole, with no limit.
    if response.is_redirect:
        response.close()


def _root_cause(error: BaseException) -> str:
    while inner := error.__cause__ or error.__context__:
        error = inner
    return getattr(error, "strerror", None) or str(error)


def _seconds_to_wait(retry_after: str) -> float:
    if retry_after.isdecimal():
        return float(retry_after)
    try:
        return parsedate_to_datetime(retry_after).timestamp() - time.time()
    except ValueError:
        return 0.0
