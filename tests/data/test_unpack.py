"""Compressed files and archives are told from text, and from each other, by their content."""

import gzip
import io
import tarfile
import zipfile

import pytest

from pullback.data.sources.unpack import BadSourceError, is_archive, members, open_content

ROWS = b"a,b\n1,2\n"


def tarred(members, form=tarfile.PAX_FORMAT):
    with tarfile.open(fileobj=(out := io.BytesIO()), mode="w", format=form) as archive:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return out.getvalue()


def zipped(members):
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()


PACKINGS = {
    "zip": zipped,
    "tar": tarred,
    "tar.gz": lambda members: gzip.compress(tarred(members)),
    "zip.gz": lambda members: gzip.compress(zipped(members)),
    "zip in tar": lambda members: tarred({"b.csv": zipped(members)}),
}


@pytest.fixture
def unpacked(tmp_path):
    def read(content, name=None):
        (tmp_path / "file").write_bytes(content)
        with open_content(tmp_path / "file", name, 100_000) as stream:
            return stream.read()

    return read


@pytest.mark.parametrize(
    "text",
    [
        b"x" * 255 + b",mustard,1\n",
        b"x" * 255 + b",mustar  00\n",
        b"BZh,b\n",
        b"BZh9,b\n",
        b"PK,b\n",
    ],
    ids=["mustard", "spaces", "BZh", "BZh9", "PK"],
)
def test_text_that_holds_the_letters_of_a_mark_is_text(unpacked, text):
    assert unpacked(text + ROWS) == text + ROWS


@pytest.mark.parametrize("form", [tarfile.USTAR_FORMAT, tarfile.GNU_FORMAT, tarfile.PAX_FORMAT])
def test_each_form_of_tar_is_an_archive(unpacked, form):
    assert unpacked(tarred({"a.csv": ROWS}, form)) == ROWS


@pytest.mark.parametrize("pack", PACKINGS.values(), ids=PACKINGS)
def test_every_archive_is_read_by_the_same_rules(unpacked, pack):
    three = pack({"a.csv": b"1", "in/b.csv": ROWS, "c.csv": b"2"})
    assert unpacked(three, "b.csv") == unpacked(pack({"._b.csv": b"", "b.csv": ROWS})) == ROWS
    refusals = [
        (three, None, "an archive of 3 files"),
        (pack({"a.csv": ROWS}), "b.csv", "an archive without b.csv"),
        (pack({"b.csv": b"0" * 100_001}), "b.csv", "larger than the limit"),
        (pack({"b.csv": bytes(range(256)) * 9})[:600][:-40], "b.csv", "damaged or cut short"),
    ]
    for content, name, cause in refusals:
        with pytest.raises(BadSourceError, match=cause):
            unpacked(content, name)


@pytest.mark.parametrize("packing", ["zip", "tar", "tar.gz"])
def test_the_members_of_an_archive_are_listed_with_their_content(tmp_path, packing):
    files = {"a.csv": b"1", "in/b.csv": ROWS}
    (path := tmp_path / "file").write_bytes(PACKINGS[packing](files))
    assert is_archive(path, 100_000)
    assert {each.name: each.read_up_to(8).read() for each in members(path, 100_000)} == files


@pytest.mark.parametrize("name", ["[Content_Types].xml", "META-INF/manifest.xml", "X.npy"])
def test_a_zipped_document_is_its_own_content(unpacked, name):
    document = zipped({name: ROWS})
    assert unpacked(document) == unpacked(gzip.compress(document)) == document
    with pytest.raises(BadSourceError, match="larger than the limit"):
        unpacked(zipped({name: b"0" * 100_001}))
