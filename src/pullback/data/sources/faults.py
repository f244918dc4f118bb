"""Diagnose a failed request: its cause in a few words, and whether to try again."""

import ssl
import time
import traceback
from datetime import UTC
from email.utils import parsedate_to_datetime

import requests
from urllib3.exceptions import ProtocolError
from urllib3.util.ssl_match_hostname import CertificateError

from .unpack import BadSourceError

_YEAR = 365 * 24 * 3600


class PassingError(BadSourceError):
    """Another attempt may succeed, after `wait` seconds if the server asked for that."""

    def __init__(self, cause: str, wait: float = 0.0) -> None:
        super().__init__(cause)
        self.wait = wait


class HostError(PassingError):
    """The host did not answer, so the fault is the host's and not one address's."""

    most_in_a_row = 3


class UnreachableError(HostError):
    """An unknown name, no route or a refusal: what a machine with no network sees."""


class NoAnswerError(HostError):
    """The time for connecting ran out."""


class HandshakeError(HostError):
    """The host is there, and trying it again costs little."""

    most_in_a_row = 6


class StallError(HostError):
    def __init__(self, seconds: float) -> None:
        super().__init__(f"stalled for {round(seconds, 1):g} s")


def diagnose(error: Exception, stall_seconds: float) -> BadSourceError:
    """Turn an error of `requests.get` into one that names its cause."""
    root: BaseException = error
    while inner := root.__cause__ or root.__context__:
        root = inner
    cause = getattr(root, "strerror", None) or str(root)
    frames = traceback.walk_tb(root.__traceback__)
    in_handshake = any(frame.f_code.co_name == "do_handshake" for frame, _ in frames)

    if isinstance(root, ssl.SSLCertVerificationError | CertificateError):
        why = getattr(root, "verify_message", root)
        return BadSourceError(f"certificate verify failed ({why})")
    if isinstance(error, requests.TooManyRedirects):
        return BadSourceError("a redirect loop")
    if isinstance(error, requests.ReadTimeout) and not in_handshake:
        return StallError(stall_seconds)
    if isinstance(error, requests.RequestException) and isinstance(root, TimeoutError):
        return NoAnswerError("timed out while connecting")
    if in_handshake:
        return HandshakeError(f"the TLS handshake failed ({cause})")
    if isinstance(error, requests.exceptions.ProxyError):
        passing = "Tunnel connection failed: 5" in cause  # the proxy's own 502, 503 or 504
        return (HandshakeError if passing else UnreachableError)(f"the proxy failed ({cause})")
    if isinstance(error, requests.ConnectionError):
        if isinstance(root, ssl.SSLError) or ProtocolError in map(type, error.args):
            return PassingError(f"the connection was dropped ({cause})")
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
    return seconds if 0 < seconds < _YEAR else 0.0
