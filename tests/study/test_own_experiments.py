"""A user's table, experiment or suite runs, or is refused before anything is trained."""

from hashlib import sha256

import pytest

import pullback
from pullback.errors import UsageError
from support import REFERENCE, ROOT, read_csv

BLOCK = "datasets: [machine-cpu], methods: [elm]"


def experiment(project, name, kind, *blocks):
    lines = [f"title: T\nkind: {kind}\ntrials: 2\nblocks:", *(f"  - {{{b}}}" for b in blocks)]
    project.write(f"configs/experiments/{name}.yaml", "\n".join(lines))


def suite(project, old, new):
    text = (ROOT / "configs/suite.yaml").read_text()
    assert old in text
    project.write("configs/suite.yaml", text.replace(old, new))


def two_classes(project):
    rows = "".join(f"{at % 7},{at % 5},{int(at % 7 > 3)}\n" for at in range(40))
    project.write("toy.csv", rows)
    project.write(
        "configs/datasets/toy.yaml",
        f"""\
        label: Toy
        task: classification
        files: [{{name: toy.csv, path: toy.csv, sha256: {sha256(rows.encode()).hexdigest()}}}]
        read: {{format: delimited, delimiter: ","}}
        shape: {{rows: 40, inputs: 2}}
        split: {{train: 30, test: 10}}
        """,
    )


@pytest.mark.slow
def test_unusual_configs_run_and_are_reported(project):
    two_classes(project)
    project.write(
        "configs/methods/trees.yaml",
        """\
        label: Trees
        regressor: sklearn.ensemble.GradientBoostingRegressor
        params: {n_iter_no_change: 1, tol: 0.001, n_estimators: 50}
        """,
    )
    project.write(
        "configs/tables/mine.yaml",
        """\
        number: X
        title: Mine
        columns: [{method: trees}, {method: elm}, {method: ridge}]
        rows:
          - {dataset: machine-cpu, paper: {elm: [0.1, 1]}}
          - {dataset: toy, paper: {elm: [90, 1]}}
        """,
    )
    suite(project, "proposed: pullback", "proposed: trees")
    unit = "change: {name: unit, input_range: [0, 1]}"
    experiment(project, "v", "variants", BLOCK, f"datasets: [toy], methods: [elm, ridge], {unit}")
    experiment(project, "c", "curves", "datasets: [machine-cpu, wine], methods: [trees]")
    experiment(project, "d", "curves", f"{BLOCK}, change: {{name: few, params: {{n_nodes: 3}}}}")
    mixed = "datasets: [machine-cpu, toy, abalone], methods: [trees, elm, ridge], rivals: [elm]"
    experiment(project, "r", "ranks", f"{mixed}, {unit}")
    experiment(project, "a", "causes", f"datasets: [machine-cpu], methods: [ridge], {unit}")
    project.run("reproduce mine v c d r a --trials 2 --jobs 1")
    project.run("report")

    def shown(name):
        return " ".join((project.out / f"{name}.md").read_text().split())

    assert "(within 5% or 1.5 points)" in shown("mine")
    assert "| Data set | Paper | Protocol | unit |" in shown("v")
    assert "| Toy, Ridge | | |" in shown("v")
    curves = [row["test_curve"] for row in project.trials() if row["method"] == "trees@c"]
    assert len({curve.count(",") for curve in curves}) > 2  # ragged within a data set too
    assert "all nodes" in shown("c")
    assert "ELM as it grows" in shown("d")
    assert "unit: regression Mean ranks over 2 data sets" in shown("r")
    assert "unit: classification" in shown("r")
    assert "| Machine CPU | Ridge | | 0." in shown("a")
    (row,) = read_csv(project.out / "readings.csv")
    assert (row["reading"], row["paper"], row["agrees"]) == ("unit", "", "False")
    assert "Speed-ups in Table V" in shown("replication")


@pytest.mark.parametrize(
    ("kind", "blocks", "message"),
    [
        ("variants", ["datasets: [win], methods: [elm]"], r"x\.yaml: There is no data set 'win'"),
        ("ranks", ["datasets: [wine], methods: [elk]"], r"x\.yaml: There is no method 'elk'"),
        ("ranks", ["datasets: [], methods: [elm]"], "at least one block"),
        (
            "variants",
            [f"{BLOCK}, change: {{name: a, params: {{C: {C}}}}}" for C in (1, 2)],
            "two different changes are named 'a'",
        ),
        ("variants", [f"{BLOCK}, change: {{name: a, sweep_rows: 9}}"], "needs the kind 'causes'"),
        ("causes", [f"{BLOCK}, change: {{name: a, input_range: [1, 0]}}"], "lower end first"),
        ("causes", [f"{BLOCK}, change: {{name: a, target: 2}}"], "also listed in read.inputs"),
    ],
)
def test_a_faulty_experiment_is_refused(project, kind, blocks, message):
    experiment(project, "x", kind, *blocks)
    with pytest.raises(UsageError, match=message):
        pullback.reproduce("x", out="out")
    assert not (project.path / "out").exists()


def test_a_change_that_a_method_cannot_take_is_named_before_training(project):
    ridge = "datasets: [machine-cpu], methods: [ridge]"
    experiment(project, "x", "curves", ridge)
    experiment(
        project,
        "y",
        "causes",
        f"{ridge}, change: {{name: grid, sweep_rows: 9}}",
        f"{ridge}, change: {{name: text, params: {{max_iter: 'None'}}}}",
    )
    printed = " ".join(project.run("reproduce x y", code=2).split())
    assert "change 'x', can't be used: a curve needs a whole-number parameter n_nodes" in printed
    assert "change 'grid', can't be used: sweep_rows needs a method sweep(" in printed
    assert "change 'text', can't be used" in printed
    assert project.n_stored() == 0


def test_two_experiments_cannot_share_a_name_for_different_changes(project):
    experiment(project, "x", "variants", f"{BLOCK}, change: {{name: unregularised}}")
    with pytest.raises(UsageError, match="'causes' and 'x' have different changes named"):
        pullback.reproduce(["x", "causes"])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("proposed: pullback", "proposed: rvfl", r"suite\.yaml: There is no method 'rvfl'"),
        ("[table7], m", "[table77], m", "claim 'As accurate as BP': There is no table 'table77'"),
        ("methods: [bp]", "methods: [pb]", "claim 'As accurate as BP': There is no method 'pb'"),
        ("one-node, experiment: nodes", "one-node, experiment: node", "no experiment 'node'"),
        ("one-node, experiment: nodes", "one-node, experiment: bias", "of the kind 'curves'"),
        ("one-node, experiment: nodes", "accuracy, experiment: nodes", "takes 'tables'"),
    ],
)
def test_a_suite_that_names_what_does_not_exist_is_refused(project, old, new, message):
    suite(project, old, new)
    with (REFERENCE / "trials.csv").open() as trials:
        project.write("few/trials.csv", next(trials) + next(trials))
    with pytest.raises(UsageError, match=message):
        pullback.load_results("few").write("out")
