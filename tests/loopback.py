"""A web server on loopback that misbehaves on request, and ways to fetch from it."""

import hashlib
import socket
import struct
import time
from base64 import b64encode
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
import yaml

from pullback.config.dataset import DataFile
from pullback.data.sources.fetch import Fetcher
from pullback.data.sources.settings import DataSettings
from pullback.errors import DataUnavailableError

DATA = b"".join(b"%d,%d\n" % (row, row * row) for row in range(20))
SHA256 = hashlib.sha256(DATA).hexdigest()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.seen.append(self.path)
        kind = self.path.split("/")[1]
        if kind == "stall":
            self.server.released.wait(5)
        elif kind == "trickle":
            self.answer(200, b"", {"Content-Length": len(DATA)})
            while not self.server.released.wait(0.1):
                self.wfile.write(b"0")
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
