"""Configs: the built-in ones are sound, and mistakes in a user's are named."""

import pickle
import re

import pytest
import yaml

from pullback.config.catalog import Catalog, validate_experiment, validate_suite
from pullback.errors import UsageError
from support import ROOT, beside_mirror

METHOD = "label: Café\nregressor: sklearn.linear_model.Ridge\nparams: {alpha: 1e-3}\n"
ABALONE = (ROOT / "configs/datasets/abalone.yaml").read_text()


def test_every_built_in_config_loads_and_names_only_what_exists(project):
    catalog = Catalog()
    cells = [cell for name in catalog.tables for cell in catalog.tables[name].cells]
    validate_suite(catalog, claims=True)
    for experiment in (catalog.experiments[name] for name in catalog.experiments):
        validate_experiment(experiment, catalog)
        if not experiment.printed_only:
            cells += [cell for block in experiment.blocks for cell in block.cells]
    assert len({dataset for dataset, _ in cells}) == 27
    for dataset, method in cells:
        assert catalog.methods[method].estimator_for(catalog.datasets[dataset].task)
    assert [catalog.profiles[name].trials for name in ("quick", "standard", "full")] == [3, 50, 50]


def test_the_papers_figures_are_those_in_its_source(project):
    source, catalog = beside_mirror("paper.tex").read_text(), Catalog()
    bodies = re.findall(r"\\midrule(.*?)\\bottomrule", source, re.DOTALL)
    n_scores = 0
    for number, body in enumerate(bodies[3:], start=4):
        table = catalog.tables[f"table{number}"]
        lines = [line for line in body.split(r"\\") if "&" in line]
        for row, line in zip(table.rows, lines, strict=True):
            label, *printed = re.sub(r"\\(textbf|underline|%)|[{}\s]", "", line).split("&")
            ours = catalog.datasets[row.dataset]
            assert ours.label.replace(" ", "").startswith(label)
            for column in table.columns:
                score, seconds = printed.pop(0), printed.pop(0)
                seconds = seconds if "<" in seconds else float(seconds)
                assert row.paper[column.method] == (float(score), seconds)
                if column.show_nodes:
                    params = catalog.methods[column.method].params_for(ours.id, ours.task)
                    assert params["n_nodes"] == int(printed.pop(0))
                n_scores += 1
            assert not printed
    assert n_scores == 171


def test_checksums_and_addresses_are_those_on_record(project):
    listed = yaml.safe_load(beside_mirror("sources.yaml").read_text())
    sources, datasets = listed["in_mirror"] | listed["not_in_mirror"], Catalog().datasets
    files = {file.name: file for name in datasets for file in datasets[name].files}
    for name, source in sources.items():
        assert files[name].checksum in source.values()
        copies = ("softwareheritage", "jsdelivr")  # of the addresses on record
        own = [url for url in files[name].urls if not any(host in url for host in copies)]
        assert own == source["urls"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("split:", "spilt:", "unknown key 'spilt'. Did you mean 'split'"),
        ("delimiter:", "delimeter:", "unknown key 'read.delimeter'. Did you mean 'delimiter'"),
        ("regression", "regresion", "task: 'regresion' is not allowed. Did you mean 'regression'"),
        ("train: 3000", "train: lots", "split.train: should be a valid integer"),
        ("train: 3000", "train: 3001", "more than the 4177 rows"),
        ("name: abalone.data", "name: ../../escape", "must be a plain name"),
        ("label: Abalone", "label: a\nlabel: b", "line 2: 'label' is repeated"),
        ("label: Abalone", "label: !!python/object/apply:os.getcwd []", "line 1: could not"),
        ("  format:", "\tformat:", "spaces here, not tabs"),
        ("test: 1177", "test: 1177, order: publisher", "needs a training file and"),
    ],
)
def test_a_mistake_names_the_file_the_key_and_the_remedy(project, old, new, message):
    project.write("configs/datasets/mine.yaml", ABALONE.replace(old, new))
    with pytest.raises(UsageError, match=f"mine.yaml.*{message}"):
        Catalog().datasets["mine"]


@pytest.mark.parametrize(
    ("line", "end"),
    [
        ("search_metric: f1", r"macro_f1, [\w, ]+\."),
        ("search_metric: rsme", r"Did you mean 'rmse'\?"),
        ("search_samples: 3", r"need a search\."),
    ],
)
def test_a_message_ends_once(project, line, end):
    project.write("configs/methods/mine.yaml", METHOD + line)
    with pytest.raises(UsageError, match=f"{end}$"):
        Catalog().methods["mine"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_config_saved_on_windows_reads_the_same(project, encoding):
    project.write("configs/methods/mine.yaml", METHOD.replace("\n", " \t\r\n").encode(encoding))
    method = Catalog().methods["mine"]
    assert (method.label, method.params) == ("Café", {"alpha": 0.001})


def test_a_config_pasted_with_no_break_spaces_reads_the_same(project):
    project.write("configs/methods/mine.yaml", METHOD.replace(" ", "\N{NO-BREAK SPACE}"))
    assert Catalog().methods["mine"].params == {"alpha": 0.001}


def test_a_catalog_that_has_been_used_can_be_pickled(project):
    project.write("configs/methods/elm.yaml", METHOD)
    catalog = Catalog()
    configs = catalog.methods["elm"], catalog.methods.as_built_in("elm")
    copy = pickle.loads(pickle.dumps(catalog))
    assert (copy.methods["elm"], copy.methods.as_built_in("elm")) == configs
    assert [config.label for config in configs] == ["Café", "ELM"]


def test_aliases_cannot_unfold_without_end(project):
    project.write("configs/methods/mine.yaml", "label: x\nparams: &p {a: *p}\n")
    with pytest.raises(UsageError, match="unfolds"):
        Catalog().methods["mine"]
