"""Collections: the built-in one, and a small one on loopback."""

import hashlib
import io
import runpy
import tarfile
import zipfile

import numpy as np
import pytest
import yaml

import pullback
from pullback.config import catalog as catalog_module
from pullback.config.catalog import Catalog
from pullback.errors import UsageError
from pullback.study.selection import dataset_ids
from support import ROOT

pytestmark = pytest.mark.usefixtures("project")

NAMES = {"One_A": 1, "two": 2, "three": 3}


def files_of(name):
    step = NAMES[name]
    rows = "".join(f"{n + 1}\t{n * n * step}\t{n % 2}\n" for n in range(8))
    lines = [np.roll(range(8), step + trial) for trial in range(2)]
    splits = "".join(" ".join(map(str, part)) + " \n" for r in lines for part in (r[:6], r[6:]))
    return {f"{name}/{name}.dat": f"\tx\tclass\n{rows}".encode(), f"{name}/rows": splits.encode()}


FILES = {path: content for name in NAMES for path, content in files_of(name).items()}


def write_manifest(project, *urls):
    sets = {
        name: {"rows": 8, "inputs": 1, "classes": 2, "test": 2}
        | {"sha256": [hashlib.sha256(content).hexdigest() for content in files_of(name).values()]}
        for name in NAMES
    }
    manifest = {"label": "Toys", "task": "classification", "urls": list(urls), "sets": sets}
    manifest |= {"rows_file": "NAME.dat", "splits_file": "rows", "draws": 2, "first_input": 1}
    manifest["read"] = {"format": "delimited", "delimiter": "\t", "header": True}
    project.write("configs/collections/toys.yaml", yaml.safe_dump(manifest))


@pytest.fixture
def toys(project, monkeypatch):
    write_manifest(project)
    for path, content in FILES.items():
        (project.path / "mirror/toys" / path).parent.mkdir(parents=True, exist_ok=True)
        (project.path / "mirror/toys" / path).write_bytes(content)
    monkeypatch.setenv("PULLBACK_MIRROR", str(project.path / "mirror"))


def packed(kind, files):
    out = io.BytesIO()
    if kind == "zip":
        with zipfile.ZipFile(out, "w") as archive:
            for path, content in files.items():
                archive.writestr(f"data/{path}", content)
        return out.getvalue()
    with tarfile.open(fileobj=out, mode="w:gz") as archive:
        for path, content in files.items():
            member = tarfile.TarInfo(f"./data/{path}")
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return out.getvalue()


def test_the_built_in_collection_is_apart_from_the_papers_sets(monkeypatch):
    read, load = [], catalog_module.load_config
    monkeypatch.setattr(catalog_module, "load_config", lambda *a: read.append(a[0]) or load(*a))
    catalog = Catalog()
    assert len(dataset_ids(["all", "classification"], catalog)) == 27
    assert (catalog.collection_of("wine"), "wine-2" in catalog.datasets) == (None, False)
    assert {path.parent.name for path in read} == {"datasets"}
    members = dataset_ids(["uci-zoo", "uci"], catalog)
    assert (len(members), members[0]) == (99, "uci-zoo")
    assert {"uci-pittsburg-bridges-t-or-d", "uci-oocytes-merluccius-states-2f"} < set(members)
    assert {catalog.datasets[name].split.n_trials(50) for name in members} == {4}
    assert all(map(catalog.datasets.is_as_built_in, members))


@pytest.mark.parametrize(
    ("name", "hint"),
    [
        ("uci", "a collection of 99 data sets"),
        ("pima", "Did you mean 'uci-pima'"),
        ("uci-pittsburg-bridges-SPAN", "Did you mean 'uci-pittsburg-bridges-span'"),
    ],
)
def test_a_wrong_name_gets_a_hint(name, hint):
    with pytest.raises(UsageError, match=hint):
        pullback.load_split(name)


def test_a_users_config_keeps_its_id_and_is_not_taken_for_the_published_set(project, caplog):
    wine = (ROOT / "configs/datasets/wine.yaml").read_text("utf-8")
    project.write("configs/datasets/uci-wine.yaml", wine)
    datasets = Catalog().datasets
    assert datasets["uci-wine"].task == "regression"
    assert not datasets.is_as_built_in("uci-wine")
    datasets.spelt_out(["uci"])
    assert "uci-wine.yaml is used in place of" in caplog.text
    project.write("configs/datasets/uci.yaml", wine)
    assert dataset_ids(["uci"], Catalog()) == ["uci"]


def test_a_trial_has_the_listed_rows_scaled_by_its_training_rows(toys):
    X_train, X_test, y_train, y_test = pullback.load_split("toys-one-a", 1, seed=5)
    assert X_train.ravel() == pytest.approx(np.array([36, 49, 0, 1, 4, 9]) / 24.5 - 1)
    assert X_test.ravel() == pytest.approx(np.array([16, 25]) / 24.5 - 1)
    assert (y_train.tolist(), y_test.tolist()) == ([0, 1, 0, 1, 0, 1], [0, 1])


def test_a_collection_is_listed_run_and_used_in_an_experiment(project, toys):
    listed = project.run("list datasets")
    assert ("3 sets" in listed, "toys-two" in listed) == (True, False)
    assert "toys-two" in project.run("list toys")
    project.run("run --datasets toys --methods constant --jobs 1")
    ran = {(trial["dataset"], trial["trial"]) for trial in project.trials()}
    assert ran == {(f"toys-{name}", t) for name in ("one-a", "two", "three") for t in "01"}
    blocks = "blocks: [{datasets: [wine, toys], methods: [constant]}]"
    project.write("configs/experiments/mine.yaml", f"title: M\nkind: ranks\ntrials: 1\n{blocks}")
    assert len(Catalog().experiments["mine"].blocks[0].datasets) == 4


def test_a_collection_that_a_table_lacks_is_not_passed_over(project):
    assert "'uci' is not in table4" in project.run("reproduce table4 --datasets wine,uci", code=2)


def test_only_the_set_asked_for_is_downloaded(project, server):
    write_manifest(project, f"{server.url}/404/PATH")
    with pytest.raises(pullback.PullbackError, match=r"accepted at .*toys.two.rows"):
        pullback.load_dataset("toys-two")
    assert server.seen == ["/404/two/two.dat", "/404/two/rows"]


@pytest.mark.parametrize("kind", ["tgz", "zip"])
def test_an_archive_is_downloaded_once_for_all_its_sets(project, server, kind):
    server.body = packed(kind, FILES)
    write_manifest(project, f"{server.url}/archive")
    for name in ("two", "three", "one-a"):  # each is a run of its own
        assert pullback.load_dataset(f"toys-{name}").X.shape == (8, 1)
    assert server.seen == ["/archive"]


def test_a_changed_member_costs_neither_the_others_nor_a_second_download(project, server, capsys):
    server.body = packed("tgz", FILES | {"One_A/One_A.dat": b"other", "two/rows": b"other"})
    write_manifest(project, f"{server.url}/archive")
    printed = project.run("fetch toys")
    assert "1 of 3 data sets" in printed
    assert "wrong checksum" in printed
    assert server.seen == ["/archive"]
    assert runpy.run_path(str(ROOT / ".github" / "check_addresses.py"))["main"](["toys"]) == 1
    assert "2 of 6 addresses are dead" in capsys.readouterr().out
    assert server.seen == ["/archive"] * 2
