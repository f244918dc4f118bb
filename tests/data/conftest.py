import socket
import ssl
import threading
import time
from types import SimpleNamespace

import pytest
import trustme

from loopback import DATA, Handler, Server
from pullback.data.sources import download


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
