"""Who a new method meets in `compare`, and what else it is trained for."""

import pytest
from sklearn.linear_model import Ridge
from sklearn.neighbors import KNeighborsRegressor

import pullback
from pullback.config.catalog import Catalog
from pullback.store.table import read_table
from pullback.study.compare import published as finding
from support import REFERENCE, ROOT

pytestmark = pytest.mark.usefixtures("project", "in_process")
SMALL = {"datasets": "machine-cpu", "trials": 2}


def origins(results):
    return dict(zip(results.scores.method, results.scores.source, strict=True))


@pytest.fixture
def published(monkeypatch):
    table = read_table(REFERENCE)
    monkeypatch.setattr(finding, "published_table", lambda: table)
    return table


def test_the_groups_divide_the_published_methods_of_each_task(published):
    catalog = Catalog()
    for task, dataset in (("regression", "wine"), ("classification", "dna")):
        members = [m for group in ("strong", "paper") for m in catalog.group(group, task)]
        assert sorted(members) == sorted(
            m for d, m in published.cells if d == dataset and "@" not in m
        )


def test_groups_ids_and_estimators_may_be_mixed_and_none_is_not_all(project):
    rivals = ["strong", "elm", KNeighborsRegressor(), {"Linear": Ridge()}]
    results = pullback.compare("bp", against=rivals, **SMALL)
    strong = [name for name in Catalog().group("strong", "regression") if name != "bp"]
    assert list(origins(results)) == ["bp", *strong, "elm", "KNeighborsRegressor", "Linear"]
    assert list(origins(results).values()) == ["here", *["published"] * 7, "here", "here"]
    assert origins(pullback.compare("ridge", against=[], **SMALL)) == {"ridge": "here"}
    project.write("configs/methods/strong.yaml", "label: S\nregressor: sklearn.svm.SVR")
    assert list(origins(pullback.compare("ridge", against="strong", **SMALL))) == [
        "ridge",
        "strong",
    ]


def test_other_words_in_a_config_cost_no_published_trial(project):
    for name, old, new in (
        ("methods/elm.yaml", "label: ELM", "label: Plain ELM\nlatex_label: '$E$'"),
        ("datasets/machine-cpu.yaml", "label: Machine CPU", "label: CPU"),
        ("profiles/standard.yaml", "trials: 50", "trials: 20\nnote: Ours."),
    ):
        project.write(f"configs/{name}", (ROOT / "configs" / name).read_text().replace(old, new))
    results = pullback.compare("ridge", against="elm", **SMALL)
    assert origins(results)["elm"] == "published"
    assert "Plain ELM" in repr(results)


def test_only_rivals_that_were_timed_here_have_a_speed_up():
    assert pullback.compare("ridge", against="elm", **SMALL).wins.speed_up.isna().all()
    results = pullback.compare("ridge", against="elm", time_rivals=True, **SMALL)
    assert results.wins.speed_up.item() > 0
    assert origins(results)["elm"] == "published"
    assert set(results.trials.method) == {"ridge"}


def test_a_timed_rival_that_does_not_score_as_published_is_named(published):
    for method in ("elm", "bp"):
        cell = published.cells["machine-cpu", method]
        cell[0] = cell[0].model_copy(update={"score": 0.5})
    results = pullback.compare("ridge", against="elm,bp", time_rivals=True, **SMALL)
    assert origins(results) == {"ridge": "here", "elm": "here", "bp": "published"}
    assert sum("not as published" in note for note in results.notes) == 2
    assert "did not give its published score" in " ".join(repr(results).split())


def test_published_trials_from_another_version_of_a_library_are_said_to_be(published):
    published.environment["versions"]["scikit-learn"] = "0.1"
    (note,) = pullback.compare("constant", against="elm,boosting", **SMALL).notes
    assert note.startswith("The published trials of Boosting were made with scikit-learn 0.1, and")


def test_a_varied_parameter_is_scored_on_the_same_splits_and_stored(project):
    methods, said = {"R": Ridge(), "K": KNeighborsRegressor()}, []
    options = {"against": [], "out": "out", "progress": said.append, **SMALL}
    results = pullback.compare(methods, vary={"alpha": [0.1, 1]}, **options)
    scores = results.trials.groupby("method").score.apply(list)
    assert list(scores.index) == ["K", "R", "R@alpha=0.1", "R@alpha=1"]
    assert scores["R@alpha=1"] == scores["R"] != scores["R@alpha=0.1"]
    assert results.notes[0].startswith("K is not varied")
    assert list(origins(results)) == ["R", "K"]
    pullback.compare(methods, vary={"alpha": [0.1, 1, 10]}, **options)
    assert "2 trials to run, 8 reused." in map(str, said)


def test_varying_a_searched_parameter_leaves_the_others_searched(project):
    config = "label: S\nregressor: sklearn.svm.SVR\nsearch: {C: [1, 9], epsilon: [0.01, 0.1]}"
    project.write("configs/methods/s.yaml", config)
    trials = pullback.compare("s", against=[], vary="C=1e-1,3", **SMALL).trials
    assert set(trials.method) == {"s", "s@C=0.1", "s@C=3"}
    assert all(('"C"' in row.chosen) == (row.method == "s") for row in trials.itertuples())


@pytest.mark.parametrize(
    ("method", "vary", "message"),
    [
        ("ridge", "alpah=1,2", "no parameter 'alpah'. Did you mean 'alpha'"),
        (Ridge(), {"alpah": [1, 2]}, "no parameter 'alpah'. Did you mean 'alpha'"),
        ("ridge", "alpha=1,-2", "with alpha=-2, can't be used"),
        ("ridge", "alpha", "two values of alpha or more"),
        ("ridge", "alpha=1,[2", "can't read the values"),
        ("ridge", ["a=1,2", "b=1,2", "c=1,2"], "one parameter or two"),
        ("ridge", ["alpha=1,2", "alpha=3,4"], "names alpha twice"),
        ("elm", "random_state=1,2", "set anew in each trial"),
    ],
)
def test_a_wrong_sensitivity_study_is_refused(method, vary, message):
    with pytest.raises(pullback.UsageError, match=message):
        pullback.compare(method, against=[], vary=vary, **SMALL)
