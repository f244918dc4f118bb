"""The downloader, against servers on loopback."""

import bz2
import gzip
import hashlib
import io
import lzma
import socket
import ssl
import tarfile
import threading
import time
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
import trustme
import yaml

from pullback.config.dataset import DataFile
from pullback.data.sources import download
from pullback.data.sources.fetch import Fetcher
from pullback.data.sources.settings import DataSettings
from pullback.errors import DataUnavailableError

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
        elif kind == "html":
            self.answer(200, b"<!DOCTYPE html><title>Sign in</title>")
        elif kind in ("cut", "huge"):
            self.answer(200, DATA[:9], {"Content-Length": len(DATA) if kind == "cut" else 10**12})
        else:
            time.sleep(0.5 * (kind == "slow"))
            self.answer(200, self.server.body)

    def answer(self, status, body, headers=None):
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **(headers or {})}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def serve(monkeypatch):
    monkeypatch.delenv("PULLBACK_OFFLINE")
    monkeypatch.setenv("PULLBACK_STALL_SECONDS", "2")
    servers = []

    def start(tls=False):
        server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        if tls:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            trustme.CA().issue_cert("127.0.0.1").configure_cert(context)
            server.socket = context.wrap_socket(server.socket, server_side=True)
        server.seen, server.body, server.released = [], DATA, threading.Event()
        server.url = f"http{'s' * tls}://127.0.0.1:{server.server_port}"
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


def fetch(*urls):
    file = DataFile(name="sample.csv", sha256=SHA256, urls=urls)
    return Fetcher(DataSettings.from_environment()).fetch(file)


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
    assert "sample: 20 rows" in project.run("fetch sample")
    assert not [*tmp_path.rglob("sample.csv"), *tmp_path.parent.glob("sample.csv")]


def test_bad_sources_get_bounded_retries_and_their_real_causes(project, serve, monkeypatch):
    monkeypatch.setenv("PULLBACK_STALL_SECONDS", "0.5")
    server, untrusted = serve(), serve(tls=True)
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


def test_the_next_source_is_tried_and_retry_after_is_heeded(server, closed_port, monkeypatch):
    waits = []
    monkeypatch.setattr(download.time, "sleep", waits.append)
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
    with pytest.raises(DataUnavailableError, match="larger than the limit of 100,000 bytes"):
        fetch(f"{server.url}/bomb")
