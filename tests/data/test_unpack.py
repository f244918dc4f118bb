"""Compressed files and archives are told from text, and from each other, by their content."""

import io
import tarfile

import pytest

from pullback.data.sources.unpack import read_content

ROWS = b"a,b\n1,2\n"


def tarred(members, form=tarfile.PAX_FORMAT):
    with tarfile.open(fileobj=(out := io.BytesIO()), mode="w", format=form) as archive:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return out.getvalue()


@pytest.fixture
def unpacked(tmp_path):
    def read(content, name=None):
        (tmp_path / "file").write_bytes(content)
        return read_content(tmp_path / "file", name, 100_000)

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
