"""The downloader, against servers on loopback."""

import bz2
import gzip
import hashlib
import io
import lzma
import re
import runpy
import tarfile
import zipfile
import zlib

import pytest
import trustme

import pullback
from loopback import DATA, SHA256, configure, failure, fetch
from pullback.config.catalog import Catalog
from pullback.data.sources.fetch import Fetcher
from pullback.data.sources.settings import DataSettings
from pullback.data.sources.unpack import open_content
from support import ROOT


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


@pytest.mark.slow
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


def test_the_next_source_is_tried_and_retry_after_is_heeded(server, waits):
    assert fetch(f"{server.url}/404", f"{server.url}/429").read_bytes() == DATA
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


@pytest.mark.slow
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
        with open_content(path, None, 10**6) as stream:
            assert stream.read() == DATA
    assert len(server.seen) == 3
    assert "wrong checksum" in failure(server.url + "/ok", download_sha256="0" * 64)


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


def test_each_copy_on_github_is_also_sought_on_jsdelivr():
    catalog = Catalog()
    ids = catalog.datasets.spelt_out([*catalog.datasets, *catalog.collections])
    without = set()
    for file in (file for name in ids for file in catalog.datasets[name].files):
        for url in file.urls:
            if found := re.fullmatch(r"https://raw.githubusercontent.com/(.+?/.+?)/(.+)", url):
                twin = f"https://cdn.jsdelivr.net/gh/{found[1]}@{found[2]}"
                without |= set() if twin in file.urls else {file.name}
    assert without == {"covtype.data.gz"}  # it serves no file of more than 20 MB


def test_a_workbook_is_not_taken_for_an_archive(server):
    server.body = zipped("[Content_Types].xml", DATA)
    path = fetch(f"{server.url}/ok", sha256=hashlib.sha256(server.body).hexdigest())
    assert path.read_bytes() == server.body


def test_the_weekly_check_tries_every_address(project, serve, server, closed_port, capsys):
    main = runpy.run_path(str(ROOT / ".github" / "check_addresses.py"))["main"]
    configure(project, f"{server.url}/ok", f"{server.url}/html", name="a")
    configure(project, f"{closed_port}/1", f"{closed_port}/2", name="b")
    configure(project, f"{server.url}/ok", name="c")
    configure(project, f"{server.url}/ok", f"{server.url}/404", f"{serve().url}/ok", name="d")
    configure(project, f"{server.url}/ok", f"{server.url}/ok/2", closed_port, name="e")
    assert [main([name]) for name in "acde"] == [1, 0, 0, 1]
    capsys.readouterr()
    assert main(["a", "b", "c"]) == 1
    report = capsys.readouterr().out
    assert "3 of 5 addresses are dead" in report
    assert "One source is left for: a.csv." in report
    assert "No address is left for: b.csv." in report
    assert f"| a.csv | {server.url}/html | an HTML page" in report
    assert f"| b.csv | {closed_port}/2 | can't reach the host" in report
