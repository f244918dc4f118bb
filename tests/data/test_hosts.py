"""Hosts that falter, can't be trusted, or ask for a password."""

import re
import socket
import time
from datetime import datetime
from email.utils import formatdate

import pytest
import trustme

from loopback import DATA, configure, failure, fetch
from pullback.config.catalog import Catalog
from pullback.data.sources import download
from pullback.data.sources.download import seconds_to_wait
from pullback.data.sources.fetch import Fetcher
from pullback.data.sources.settings import DataSettings
from pullback.errors import UsageError


@pytest.mark.parametrize("hiccup", ["close", "reset", "silence"])
def test_a_hiccup_is_retried_and_forgotten(serve, authority, waits, monkeypatch, hiccup):
    if hiccup == "silence":
        monkeypatch.setenv("PULLBACK_STALL_SECONDS", "0.4")
    server = serve(authority.issue_cert("127.0.0.1"), [hiccup, hiccup, None, hiccup])
    fetcher = Fetcher(DataSettings.from_environment())
    for name in "ab":
        assert fetch(f"{server.url}/ok", fetcher=fetcher, name=name).read_bytes() == DATA
    assert server.n_connections == 5


@pytest.mark.parametrize(
    ("hiccup", "cause"),
    [("reset", "the TLS handshake failed"), ("silence", "timed out while connecting")],
)
def test_a_host_is_given_up_after_several_in_a_row(
    serve, authority, waits, monkeypatch, hiccup, cause
):
    if hiccup == "silence":
        monkeypatch.setenv("PULLBACK_STALL_SECONDS", "0.2")
    server = serve(authority.issue_cert("127.0.0.1"), [hiccup] * 20)
    message = failure(*(f"{server.url}/{name}" for name in "abcdefgh"))
    assert f"/a: {cause}" in message
    assert f"/h: not tried, after an earlier failure: {cause}" in message
    assert server.n_connections == 7  # at 3 s each, of its 19


def test_a_connect_timeout_is_retried(server, monkeypatch):
    connect, timeouts = socket.socket.connect, [TimeoutError("timed out")] * 2

    def slow_at_first(self, address):
        if timeouts:
            raise timeouts.pop()
        connect(self, address)

    monkeypatch.setattr(socket.socket, "connect", slow_at_first)
    assert fetch(f"{server.url}/ok").read_bytes() == DATA


def test_an_unreachable_host_is_awaited_only_once_there_is_a_network(server, closed_port, waits):
    fetcher = Fetcher(DataSettings.from_environment())
    assert "/b: not tried" in failure(f"{closed_port}/a", f"{closed_port}/b", fetcher=fetcher)
    assert waits == []
    message = failure(f"{server.url}/404", f"{closed_port}/c", fetcher=fetcher)
    assert "/c: can't reach the host" in message
    assert waits == [0.5, 1.0]
    assert "/d: can't reach the host" in failure(f"{closed_port}/d", fetcher=fetcher)
    assert "/e: not tried" in failure(f"{closed_port}/e", fetcher=fetcher)


def test_every_source_is_tried_before_any_is_tried_again(server, waits):
    failure(*(f"{server.url}/{status}" for status in (502, 404, 504)))
    assert server.seen == ["/502", "/404", "/504", "/502", "/504", "/502", "/504"]


@pytest.mark.parametrize("fault", ["stall", "504", "cut", "trickle"])
def test_a_host_that_faltered_comes_last_for_the_other_files(serve, monkeypatch, fault):
    monkeypatch.setenv("PULLBACK_STALL_SECONDS", "0.3")
    dead, live, fetcher = serve(), serve(), Fetcher(DataSettings.from_environment())
    urls = f"{dead.url}/{fault}/1", f"{dead.url}/{fault}/2", f"{live.url}/ok"
    for name in "abcde":
        assert fetch(*urls, fetcher=fetcher, name=name).read_bytes() == DATA
    assert len(dead.seen) == 1
    assert fetch(f"{dead.url}/ok", f"{live.url}/404", fetcher=fetcher).read_bytes() == DATA


@pytest.mark.parametrize("fault", ["stall", "trickle"])
def test_a_host_is_given_up_once_it_has_wasted_its_time(server, monkeypatch, fault):
    monkeypatch.setenv("PULLBACK_STALL_SECONDS", "0.3")
    monkeypatch.setattr(download, "BUDGET_SECONDS", 0.4)
    fetcher = Fetcher(DataSettings.from_environment())
    messages = [failure(f"{server.url}/{fault}", fetcher=fetcher, name=name) for name in "abc"]
    assert len(server.seen) <= 2
    assert "not tried, after an earlier failure: stalled" in messages[-1]


def test_pauses_count_as_a_hosts_time(server, waits):
    fetcher = Fetcher(DataSettings.from_environment())
    messages = [failure(f"{server.url}/503", fetcher=fetcher, name=f"f{n}") for n in range(16)]
    assert "HTTP 503 Service Unavailable, 3 times" in messages[0]
    assert 0 < sum(waits) < 20


def test_a_lookup_that_hangs_is_abandoned(server, monkeypatch):
    monkeypatch.setenv("PULLBACK_STALL_SECONDS", "0.1")
    monkeypatch.setattr(download, "BUDGET_SECONDS", 0.1)
    monkeypatch.setattr(socket, "getaddrinfo", lambda *_, **__: server.released.wait(5) and [])
    assert "stalled for 0.1 s" in failure(f"{server.url}/ok")


def test_a_redirect_to_a_dead_host_does_not_cost_the_first_one(server, closed_port, waits):
    fetcher = Fetcher(DataSettings.from_environment())
    for n in range(20):
        message = failure(f"{server.url}/to/{closed_port}/{n}", fetcher=fetcher)
        assert f"redirected to {closed_port[7:]}: can't reach the host" in message
    assert fetch(f"{server.url}/ok", fetcher=fetcher).read_bytes() == DATA


def test_a_bad_certificate_is_named_and_the_next_address_tried(serve, authority):
    past = {"not_before": datetime(2001, 1, 1), "not_after": datetime(2002, 1, 1)}
    bad = {
        "unable to get local issuer": serve(trustme.CA().issue_cert("127.0.0.1")),
        "IP address mismatch": serve(authority.issue_cert("other.test")),
        "certificate has expired": serve(authority.issue_cert("127.0.0.1", **past)),
    }
    for cause, server in bad.items():
        assert f"{server.url}: certificate verify failed ({cause}" in failure(server.url)
        assert (server.n_connections, server.seen) == (1, [])
    good = serve(authority.issue_cert("127.0.0.1"))
    assert fetch(*(server.url for server in bad.values()), good.url).read_bytes() == DATA


@pytest.mark.posix("time.tzset")
def test_retry_after_is_read_in_every_form_and_time_zone(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "EAST-9")
        time.tzset()
        soon = time.time() + 20
        rfc_850 = time.strftime("%A, %d-%b-%y %H:%M:%S GMT", time.gmtime(soon))
        forms = ["20 ", formatdate(soon, usegmt=True), rfc_850, time.asctime(time.gmtime(soon))]
        seconds = [seconds_to_wait(form) for form in forms]
    time.tzset()
    assert seconds == pytest.approx([20] * 4, abs=3)
    dates = [f"Sun, 06 Nov {year} 08:49:37 GMT" for year in (1994, 9999, 99999, "9" * 30)]
    assert {seconds_to_wait(text) for text in [*dates, "", "-5", "soon", "9" * 5000]} == {0}


@pytest.mark.parametrize("password", ["hunter2", "hun@ter2", "hun/ter2", "hun#ter2", "hun ter2"])
def test_no_message_holds_a_password(server, closed_port, waits, monkeypatch, caplog, password):
    caplog.set_level("DEBUG", "pullback")
    live, dead = (url.replace("//", f"//me:{password}@") for url in (server.url, closed_port))
    messages = [failure(f"{live}/404", dead, f"{server.url}/404/?access_token=hunter2")]
    for mirror in (f"{live}/404", dead.replace("http", "ftp"), dead.removeprefix("http://")):
        with monkeypatch.context() as patch:
            patch.setenv("PULLBACK_MIRROR", mirror)
            messages += [failure(), repr(DataSettings.from_environment())]
            patch.setenv("PULLBACK_OFFLINE", "1")
            messages.append(failure(dead))
    monkeypatch.setenv("no_proxy", "nothing.test")
    monkeypatch.setenv("http_proxy", dead)
    messages.append(failure(server.url))
    assert "proxy" in messages[-1]
    assert f"http://***@{server.url[7:]}/404: " in messages[0]
    assert not re.search(r"\bhun|ter2", "\n".join([*messages, caplog.text]))


def test_a_password_is_sent_but_not_shown_by_a_redirect_or_a_config(project, server, monkeypatch):
    monkeypatch.setenv("PULLBACK_MIRROR", server.url.replace("//", "//me:hunter2@") + "/login")
    assert fetch().read_bytes() == DATA
    monkeypatch.delenv("PULLBACK_MIRROR")
    message = failure(f"{server.url}/to/ftp://me:hunter2@127.0.0.1/", name="other")
    configure(project, f"ftp://me:hunter2{'x' * 80}@127.0.0.1/")
    with pytest.raises(UsageError, match=r"ftp://\*\*\*@127") as caught:
        Catalog().datasets["sample"]
    assert "hunter2" not in message + str(caught.value)
