"""Reaches a Dask scheduler, and makes sure that its machines have this one's software."""

import logging
import ssl
import warnings
from collections import defaultdict
from typing import Any

from distributed import Client, Security
from distributed.versions import VersionMismatchWarning

from ...errors import PullbackError, UsageError
from ...passwords import shown
from ..code import installed_version

log = logging.getLogger(__name__)

CONNECT_SECONDS = 5
_CREDENTIALS = (
    "DASK_DISTRIBUTED__COMM__TLS__CA_FILE, DASK_DISTRIBUTED__COMM__TLS__CLIENT__CERT and "
    "DASK_DISTRIBUTED__COMM__TLS__CLIENT__KEY, or the same keys in Dask's configuration"
)


def connect(address: str) -> Client:
    name, scheme = shown(address), address.partition("://")[0]
    if name != address and scheme not in ("ws", "wss"):
        raise UsageError(f"Dask takes no name or password in an address such as {name}.")
    _require_credentials(name, needed=scheme == "tls")
    try:
        with warnings.catch_warnings(action="ignore", category=VersionMismatchWarning):
            return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except OSError as error:
        raise PullbackError(_why_not_connected(name, error, tls=scheme == "tls")) from None
    except (ValueError, TypeError, RuntimeError) as error:
        cause = f": {error}" if name == address else "."
        raise UsageError(
            f"--scheduler takes tcp://HOST:PORT or tls://HOST:PORT, and can't use '{name}'{cause}"
        ) from None


def _require_credentials(name: str, *, needed: bool) -> None:
    try:
        context = Security().get_connection_args("client")["ssl_context"]
    except OSError as error:
        raise UsageError(
            f"Dask's TLS credentials can't be read ({error.strerror}). Check {_CREDENTIALS}."
        ) from None
    if needed and context is None:
        raise UsageError(f"{name} needs TLS credentials, and Dask has none. Set {_CREDENTIALS}.")


def _why_not_connected(name: str, error: BaseException, *, tls: bool) -> str:
    while not isinstance(error, ssl.SSLError) and error.__cause__:
        error = error.__cause__
    if isinstance(error, ssl.SSLCertVerificationError):
        return (
            f"The certificate of the scheduler at {name} failed ({error.verify_message}). "
            f"Check {_CREDENTIALS}."
        )
    if not isinstance(error, ssl.SSLError | ConnectionResetError | BrokenPipeError):
        return f"No Dask scheduler answered at {name} within {CONNECT_SECONDS} s."
    if tls:
        return (
            f"The TLS handshake with {name} failed ({error.strerror or error}). The scheduler "
            f"does not use TLS, or does not trust your certificate: check {_CREDENTIALS}."
        )
    return f"{name} closed the connection. If the scheduler uses TLS, its address starts tls://."


def require_same_software(client: Client, needed: dict[str, str]) -> None:
    """Raise unless every worker has the versions and the checksums in `needed`."""
    # First through Dask alone, which needs nothing of ours on the other machines.
    versions: Any = client.get_versions()
    ours, scheduler = _basics(versions["client"]), {"the scheduler": _basics(versions["scheduler"])}
    workers = {f"worker {name}": _basics(theirs) for name, theirs in versions["workers"].items()}
    differences = _differences(workers, {"Python": ours["Python"]})
    if not differences:
        notes = _differences(scheduler | workers, ours)
        if notes:
            log.warning("Dask may fail, since its machines differ from this one:\n%s", notes)
        differences = _differences(_ask_everywhere(client, list(needed)), needed)
    if differences:
        raise PullbackError(
            f"The cluster's software differs from this machine's:\n{differences}\n"
            "Install the same on every machine, and start Dask there again."
        )


def _basics(versions: dict[str, Any]) -> dict[str, str]:
    python = ".".join(versions["host"]["python"].split(".")[:2])
    return {"Python": python, "distributed": versions["packages"]["distributed"]}


def _ask_everywhere(client: Client, names: list[str]) -> dict[str, Any]:
    """Return each worker's versions, and the error of any machine that can't run our code."""
    answers = client.run(_installed, names, on_error="return")
    found = {f"worker {name}": answer for name, answer in answers.items()}
    try:
        client.run_on_scheduler(_installed, [])  # it trains nothing, but it loads the tasks
    except ImportError as error:
        found["the scheduler"] = error
    return found


def _installed(names: list[str]) -> dict[str, str]:
    return {name: installed_version(name) for name in names}


def _differences(found: dict[str, Any], needed: dict[str, str]) -> str:
    """Return a line for each way of differing, however many machines share it."""
    machines = defaultdict(list)
    for machine, has in sorted(found.items()):
        if isinstance(has, BaseException):
            machines[f"can't load this version of Pullback ({has})"].append(machine)
            continue
        names = [name for name in sorted(needed) if has[name] != needed[name]]
        if names:
            versions = "; ".join(f"{name} {has[name]}, not {needed[name]}" for name in names)
            machines[f"has {versions}"].append(machine)
    return "\n".join(
        f"    {first}{f' (like {len(more)} more)' if more else ''} {fault}"
        for fault, (first, *more) in machines.items()
    )
