"""How far one run's scores may lie from another's, for `check` and for a merge of folders."""

import re
from itertools import product
from pathlib import Path

import pytest

import pullback
from pullback.store.records import Record, read_trials, write_trials
from pullback.store.table import published_table

pytestmark = pytest.mark.usefixtures("project")

METHOD = "label: Mine\nregressor: sklearn.dummy.DummyRegressor\ntolerance: "


def test_check_names_each_trial_that_moved_by_more_than_its_tolerance(project):
    project.write("configs/methods/mine.yaml", METHOD + "{rmse: 0.01, other_pick: 0.05}")
    project.run("run --datasets machine-cpu --methods mine --trials 8 --jobs 1 --out ref")
    shifts = [0, 0.01, -0.01, 0.011, -0.011, 0.04, -0.05, 0.06]
    picks = [None] * 5 + [{"C": 2}] * 3
    fresh = read_trials(Path("ref/trials.csv"))
    reference = [
        record.model_copy(update={"score": record.score + shift, "chosen": pick})
        for record, shift, pick in zip(fresh, shifts, picks, strict=True)
    ]
    write_trials(Path("ref/trials.csv"), reference)

    printed = " ".join(project.run("check --reference ref --trials 8 --jobs 1", code=1).split())
    line = r"(Within \w+: )?machine-cpu, mine, trial (\d): rmse was (\S+), now (\S+) \(\w+ (.*?)\)"
    found = {int(trial): rest for _, trial, *rest in re.findall(line, printed)}
    assert found == {
        trial: [f"{reference[trial].score:.12g}", f"{fresh[trial].score:.12g}", allowed]
        for trial, allowed in {3: "0.01", 4: "0.01", 5: "0.05", 6: "0.05", 7: "0.05"}.items()
    }
    assert [int(trial) for within, trial, *_ in re.findall(line, printed) if within] == [5, 6]
    assert "Compared 8 trials in 1 cell: 1 cell moved." in printed


def cell(scores, dataset="wine", method="mine", **fields):
    """`scores` has each trial's score by its number."""
    fields = {"key": "k", "seed": 0, "profile": "standard", "status": "ok", **fields}
    fields |= {"metric": "rmse", "fit_seconds": 1, "predict_seconds": 1}
    return [
        Record(dataset=dataset, method=method, trial=trial, score=score, **fields)
        for trial, score in scores.items()
    ]


def merged(**folders):
    """The trials of the folders together, or the lines of the refusal."""
    for name, records in folders.items():
        write_trials(Path(name, "trials.csv"), records)
    try:
        return pullback.load_results(*folders).trials
    except pullback.UsageError as error:
        return [line.strip() for line in str(error).splitlines()[1:-1]]


def test_two_runs_of_a_cell_are_joined_only_if_they_agree_and_are_of_one_kind(project):
    project.write("configs/methods/mine.yaml", METHOD + "{rmse: 0.01}")
    ours = {0: 0.5, 1: 0.5}
    trials = [(0,), (0, 1), (0, 1, 2), (1, 2), (2,)]
    for numbers, score, key in product(trials, (0.5, 0.51, 0.52), ("k", "another")):
        theirs = dict.fromkeys(numbers, score)
        shared = sorted(ours.keys() & theirs.keys())
        if shared and score > 0.51:
            expected = [f"mine on wine, in A and B: trial {shared[0]} scores 0.5 and {score}"]
        elif key == "k":
            expected = theirs | ours
        elif theirs.keys() <= ours.keys():
            expected = ours
        elif ours.keys() <= theirs.keys():
            expected = theirs
        else:
            expected = ["mine on wine, in A and B: they come from other code, parameters or data"]
        found = merged(A=cell(ours), B=cell(theirs, key=key))
        if not isinstance(found, list):
            found = dict(zip(found.trial, found.score, strict=True))
        assert found == expected, (theirs, key)


def test_of_two_versions_the_one_that_has_every_cell_stands_for_both():
    def version(name, *datasets):
        fields = {"method_version": name}
        return [r for d in datasets for r in cell({0: 0.5}, d, key=name + d, **fields)]

    narrow, wide = version("1", "wine"), version("2", "wine", "puma")
    for folders in ({"A": narrow, "B": wide}, {"A": wide, "B": narrow}):
        found = merged(**folders)
        assert dict(zip(found.dataset, found.method_version, strict=True)) == {
            "wine": "2",
            "puma": "2",
        }
    assert merged(A=version("1", "fried"), B=wide) == [
        "mine has other code or settings on fried in A than on puma, wine in B"
    ]


def test_published_trials_merge_with_those_of_any_version_of_their_method():
    published = published_table().cells["uci-iris", "elm"]
    assert published[0].method_version
    edits = {"dataset": "uci-zoo", "key": "k", "method_version": "edited"}
    found = merged(A=published, B=[record.model_copy(update=edits) for record in published])
    assert list(found.dataset) == ["uci-iris"] * 4 + ["uci-zoo"] * 4


@pytest.mark.parametrize(("n_cells", "rest"), [(20, []), (23, ["and 3 more"])])
def test_twenty_conflicts_are_named_and_the_rest_counted(n_cells, rest):
    names = [f"m{at:02}" for at in range(n_cells)]
    A, B = ([r for name in names for r in cell({0: score}, method=name)] for score in (0.1, 0.2))
    named = [f"{name} on wine, in A and B: trial 0 scores 0.1 and 0.2" for name in names[:20]]
    assert merged(A=A, B=B) == named + rest
