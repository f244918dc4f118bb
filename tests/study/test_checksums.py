"""compare.yaml makes a comparison again only from the files that it was made from."""

import hashlib

import pytest
import yaml

import pullback

pytestmark = pytest.mark.usefixtures("in_process")

ROWS = "a,y\n" + "".join(f"{row * 7 % 11},{row * 7 % 11 + row % 3 / 4}\n" for row in range(40))
SCORES = "dataset,method,trial,score\ndata.csv,T,0,0.2\n"


@pytest.fixture
def recorded(project):
    project.write("data.csv", ROWS)
    project.write("theirs.csv", SCORES)
    pullback.compare(file="data.csv", target="y", scores="theirs.csv", against="ridge", out="out")
    return project.path / "out/compare.yaml"


@pytest.mark.parametrize(("name", "text"), [("data.csv", ROWS), ("theirs.csv", SCORES)])
def test_a_changed_file_is_refused_and_the_record_stays(project, recorded, name, text):
    before = recorded.read_bytes()
    digest = hashlib.sha256(text.encode()).hexdigest()[:12]
    assert yaml.safe_load(before)["checksums"][name] == [f"sha256:{digest}"]
    project.write(name, text.replace("0.2", "0.3") + ("3,9\n" if name == "data.csv" else ""))
    with pytest.raises(pullback.UsageError, match=f"made from {name} with the checksum .*{digest}"):
        pullback.reproduce(str(recorded), out="out")
    assert recorded.read_bytes() == before

    project.write(name, text.replace("\n", "\r\n").encode())  # as git may check it out
    assert pullback.reproduce(str(recorded), out="out").scores["mean"][0] == 0.2
