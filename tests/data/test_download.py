"""The downloader, against servers on loopback."""

import bz2
import gzip
import hashlib
import io
import lzma
import re
import runpy
import socket
import ssl
import struct
import tarfile
import threading
import time
import zipfile
import zlib
from base64 import b64encode
from datetime import datetime
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest
import trustme
import yaml

import pullback
from pullback.config.catalog import Catalog
from pullback.config.dataset import DataFile
from pullback.data.sources import download
from pullback.data.sources.faults import seconds_to_wait
from pullback.data.sources.fetch import Fetcher
from pullback.data.sources.settings import DataSettings
from pullback.data.sources.unpack import read_content
from pullback.errors import DataUnavailableError, UsageError
from support import ROOT

DATA = b"".join(b"%d,%d\n" % (row, row * row) for row in range(20))
SHA256 = hashlib.sha256(DATA).hexdigest()


def zipped(name, content):
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("README", "not this one")
        archive.writestr(name, content)
    return out.getvalue()


def tarred(name, content):
    with tarfile.open(fileobj=(out := io.BytesIO()), mode="w:gz") as archive:
        member = tarfile.TarInfo(name)
        member.size = len(content)
        archive.addfile(member, io.BytesIO(content))
    return out.getvalue()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.seen.append(self.path)
        kind = self.path.split("/")[1]
        if kind == "stall":
            self.server.released.wait(5)
        elif kind == "429" and self.server.seen.count(self.path) > 1:
            self.answer(200, DATA)
        elif kind.isdecimal():
            self.answer(int(kind), b"", {"Retry-After": "1"} if kind == "429" else {})
        elif kind == "loop":
            self.answer(302, b"", {"Location": self.path})
        elif kind == "to":
            self.answer(302, b"", {"Location": self.path.removeprefix("/to/")})
        elif kind == "login":
            expected = f"Basic {b64encode(b'me:hunter2').decode()}"
            self.answer(200 if self.headers["Authorization"] == expected else 401, DATA)
        elif kind == "html":
            self.answer(200, b"<!DOCTYPE html><title>Sign in</title>")
        elif kind in ("cut", "huge"):
            self.answer(200, DATA[:9], {"Content-Length": len(DATA) if kind == "cut" else 10**12})
        else:
            time.sleep(0.5 * (kind == "slow"))
            self.answer(200, self.server.body, self.server.headers)

    def answer(self, status, body, headers=None):
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **(headers or {})}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    """Each of `hiccups` spoils one connection, in the middle of its TLS handshake."""

    def finish_request(self, request, address):
        self.n_connections += 1
        if hiccup := self.hiccups and self.hiccups.pop(0):
            request.recv(2**16)
            if hiccup == "silence":
                self.released.wait(5)
            elif hiccup == "reset":
                request.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
                request.close()
            return
        with self.tls.wrap_socket(request, server_side=True) if self.tls else request as opened:
            super().finish_request(opened, address)

    def handle_error(self, *_):
        pass  # a client that refuses the certificate


@pytest.fixture
def authority(monkeypatch, tmp_path):
    trusted = trustme.CA()
    trusted.cert_pem.write_to_path(tmp_path / "authority.pem")
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "authority.pem"))
    return trusted


@pytest.fixture
def waits(monkeypatch):
    asked = []
    clock = SimpleNamespace(sleep=asked.append, monotonic=time.monotonic)
    monkeypatch.setattr(download, "time", clock)
    return asked


@pytest.fixture
def serve(monkeypatch):
    monkeypatch.delenv("PULLBACK_OFFLINE")
    monkeypatch.setenv("PULLBACK_STALL_SECONDS", "2")
    servers = []

    def start(certificate=None, hiccups=()):
        server = Server(("127.0.0.1", 0), Handler)
        server.tls = certificate and ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        if certificate:
            certificate.configure_cert(server.tls)
        server.hiccups, server.n_connections, server.headers = list(hiccups), 0, {}
        server.seen, server.body, server.released = [], DATA, threading.Event()
        server.url = f"http{'s' * bool(certificate)}://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        servers.append(server)
        return server

    yield start
    for server in servers:
        server.released.set()
        server.shutdown()
        server.server_close()


@pytest.fixture
def server(serve):
    return serve()


@pytest.fixture
def closed_port():
    with socket.socket() as held:  # bound, so that it is ours, but never listening
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}"


def fetch(*urls, fetcher=None, name="sample.csv", **pin):
    file = DataFile(name=name, urls=urls, **(pin or {"sha256": SHA256}))
    return (fetcher or Fetcher(DataSettings.from_environment())).fetch(file)


def failure(*urls, **options):
    with pytest.raises(DataUnavailableError) as caught:
        fetch(*urls, **options)
    return f"{caught.value}\n{caught.value.advice}"


def configure(project, *urls, name="sample"):
    config = {
        "label": "Sample",
        "task": "regression",
        "files": [{"name": f"{name}.csv", "sha256": SHA256, "urls": list(urls)}],
        "read": {"format": "delimited", "delimiter": ","},
        "shape": {"rows": 20, "inputs": 1},
        "split": {"train": 15, "test": 5},
    }
    project.write(f"configs/datasets/{name}.yaml", yaml.safe_dump(config))


@pytest.mark.parametrize(
    "body",
    [
        DATA.replace(b"\n", b"\r\n"),
        gzip.compress(DATA, mtime=0),
        bz2.compress(DATA),
        lzma.compress(DATA),
        zipped("../../sample.csv", DATA),
        zipped("inner/sample.csv.gz", gzip.compress(DATA)),
        tarred("../../sample.csv", DATA),
    ],
    ids=["crlf", "gz", "bz2", "xz", "zip", "gz in zip", "tgz"],
)
def test_packing_is_told_by_content_and_members_stay_inside(project, server, tmp_path, body):
    server.body = body
    configure(project, f"{server.url}/no-suffix")
    assert pullback.load_dataset("sample").X.shape == (20, 1)
    assert not [*tmp_path.rglob("sample.csv"), *tmp_path.parent.glob("sample.csv")]


def test_bad_sources_get_bounded_retries_and_their_real_causes(project, serve, monkeypatch):
    monkeypatch.setenv("PULLBACK_STALL_SECONDS", "0.5")
    server, untrusted = serve(), serve(trustme.CA().issue_cert("127.0.0.1"))
    expected = {
        "html": ("an HTML page", 1),
        "cut": ("cut off after 9 bytes", 3),
        "403": ("HTTP 403", 1),
        "404": ("HTTP 404", 1),
        "502": ("HTTP 502", 3),
        "loop": ("a redirect loop", 31),
        "stall": ("stalled", 3),
        "huge": ("larger than the limit", 1),
        "other": (f"wrong checksum: expected {SHA256}", 1),
    }
    server.body = b"1,2\n"
    configure(project, *(f"{server.url}/{kind}" for kind in expected), untrusted.url)
    printed = project.run("fetch sample", code=1)
    for kind, (cause, n_requests) in expected.items():
        assert f"{server.url}/{kind}: {cause}" in printed
        assert server.seen.count(f"/{kind}") == n_requests
    assert "certificate verify failed" in printed
    assert untrusted.seen == []

    by_hand = project.path.parent / "cache" / "sample.csv"
    assert f"a copy is accepted at {by_hand}" in printed
    assert {path.suffix for path in by_hand.parent.glob("files/*")} == {".lock"}
    by_hand.write_bytes(DATA)
    assert "sample: 20 rows" in project.run("fetch sample")


def test_the_next_source_is_tried_and_retry_after_is_heeded(server, closed_port, waits):
    assert fetch(closed_port, f"{server.url}/404", f"{server.url}/429").read_bytes() == DATA
    assert (server.seen, waits) == (["/404", "/429", "/429"], [1.0])


def test_an_unreachable_host_is_given_up_once(project, serve, closed_port):
    for name in "ab":
        configure(project, f"{closed_port}/{name}", name=name)
    printed = project.run("fetch a b", code=1)
    assert f"{closed_port}/a: can't reach the host" in printed
    assert f"{closed_port}/b: not tried" in printed


def test_a_cache_hit_makes_no_request_and_damage_is_mended(server):
    path = fetch(f"{server.url}/ok")
    assert (fetch(f"{server.url}/ok"), len(server.seen)) == (path, 1)
    path.write_bytes(DATA[:-5])
    assert (fetch(f"{server.url}/ok").read_bytes(), len(server.seen)) == (DATA, 2)


def test_the_mirror_comes_before_the_publisher(server, monkeypatch):
    monkeypatch.setenv("PULLBACK_MIRROR", f"{server.url}/mirror/")
    fetch(f"{server.url}/publisher")
    assert server.seen == ["/mirror/sample.csv"]


def test_offline_makes_no_request(project, server, monkeypatch):
    monkeypatch.setenv("PULLBACK_MIRROR", server.url)
    configure(project, f"{server.url}/ok")
    assert "not tried, offline" in project.run("fetch sample --offline", code=1)
    assert server.seen == []


def test_two_processes_fetch_at_once(project, server):
    configure(project, f"{server.url}/slow")
    both = [project.start("fetch sample") for _ in range(2)]
    printed = "".join(text for process in both for text in process.communicate())
    assert [process.returncode for process in both] == [0, 0]
    assert server.seen == ["/slow"]
    assert printed.count("Downloading sample.csv") == 1


@pytest.mark.parametrize("pack", [gzip.compress, lambda content: zipped("sample.csv", content)])
def test_content_past_the_limit_is_refused(server, monkeypatch, pack):
    monkeypatch.setenv("PULLBACK_MAX_BYTES", "100000")
    server.body = pack(b"0" * 5_000_000)
    for server.headers in ({}, {"Content-Encoding": "gzip"}):
        assert "larger than the limit of 100,000 bytes" in failure(f"{server.url}/bomb")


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
    ("hiccup", "cause", "n_connections"),
    [("reset", "the TLS handshake failed", 6), ("silence", "timed out while connecting", 3)],
)
def test_a_host_is_given_up_after_several_in_a_row(
    serve, authority, waits, monkeypatch, hiccup, cause, n_connections
):
    if hiccup == "silence":
        monkeypatch.setenv("PULLBACK_STALL_SECONDS", "0.2")
    server = serve(authority.issue_cert("127.0.0.1"), [hiccup] * 20)
    message = failure(*(f"{server.url}/{name}" for name in "abc"))
    assert f"/a: {cause}" in message
    assert f"/c: not tried, after an earlier failure: {cause}" in message
    assert server.n_connections == n_connections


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
    message = failure(f"{server.url}/404", f"{closed_port}/c", f"{closed_port}/d", fetcher=fetcher)
    assert "/c: can't reach the host" in message
    assert "/d: not tried" in message
    assert waits == [0.5]


def test_a_redirect_to_a_dead_host_does_not_cost_the_first_one(server, closed_port, waits):
    dead = [f"{server.url}/to/{closed_port}/{name}" for name in "abcd"]
    assert failure(*dead).count(f"redirected to {closed_port[7:]}: can't reach the host") == 4
    assert fetch(*dead, f"{server.url}/ok").read_bytes() == DATA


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


GZIPPED, BZIPPED = gzip.compress(DATA, mtime=0), bz2.compress(DATA)


@pytest.mark.parametrize(
    ("published", "encoding", "body"),
    [
        (GZIPPED, "gzip", GZIPPED),
        (GZIPPED, "x-gzip", GZIPPED),
        (GZIPPED, "gzip", gzip.compress(GZIPPED)),
        (BZIPPED, "gzip", gzip.compress(BZIPPED)),
        (DATA, "gzip", GZIPPED),
        (DATA, "deflate", zlib.compress(DATA)),
        (DATA, "gzip", DATA),
    ],
    ids=["apache", "x-gzip", "twice", "bz2", "in transfer", "deflate", "falsely"],
)
def test_the_pinned_bytes_are_accepted_however_they_were_sent(server, published, encoding, body):
    server.body, server.headers = body, {"Content-Encoding": encoding}
    pins = {
        "sha256": SHA256,
        "download_sha256": hashlib.sha256(published).hexdigest(),
        "download_md5": hashlib.md5(published).hexdigest(),
    }
    for key, checksum in pins.items():
        for _ in range(2):  # the second time from the cache
            path = fetch(server.url + "/ok", name=key, **{key: checksum})
        assert read_content(path, None, 10**6) == DATA
    assert len(server.seen) == 3
    assert "wrong checksum" in failure(server.url + "/ok", download_sha256="0" * 64)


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


@pytest.mark.parametrize("flag", [False, True])
@pytest.mark.parametrize("variable", [False, True])
def test_advice_names_only_the_setting_in_force(server, monkeypatch, flag, variable):
    monkeypatch.setenv("PULLBACK_OFFLINE", str(int(variable)))
    fetcher = Fetcher(DataSettings.from_environment(offline=flag))
    message = failure(f"{server.url}/404", fetcher=fetcher)
    assert ("--offline" in message, "PULLBACK_OFFLINE" in message) == (flag, variable)


def test_an_archive_address_comes_last_and_follows_from_the_pin():
    datasets = Catalog().datasets
    files = {file for name in datasets for file in datasets[name].files}
    archived = [file for file in files if "softwareheritage" in "".join(file.urls)]
    assert len(archived) == 32  # of the 120 requests an hour that it allows
    for file in archived:
        assert file.urls[-1].endswith(f"/api/1/content/sha256:{file.checksum}/raw/")


def test_the_weekly_check_tries_every_address(project, server, closed_port, capsys):
    main = runpy.run_path(str(ROOT / ".github" / "check_addresses.py"))["main"]
    configure(project, f"{server.url}/ok", f"{server.url}/html", name="a")
    configure(project, f"{closed_port}/1", f"{closed_port}/2", name="b")
    configure(project, f"{server.url}/ok", name="c")
    assert main(["c"]) == 0
    assert main(["a", "b", "c"]) == 1
    report = capsys.readouterr().out
    assert "3 of 5 addresses are dead" in report
    assert "No address is left for: b.csv." in report
    assert f"| a.csv | {server.url}/html | an HTML page" in report
    assert f"| b.csv | {closed_port}/2 | can't reach the host" in report
