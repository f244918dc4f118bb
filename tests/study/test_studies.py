"""Noise, ablations, and the file that holds a whole comparison."""

import shutil
from textwrap import dedent

import numpy as np
import pytest
import yaml
from sklearn.linear_model import Ridge

import pullback
from pullback.study.events import Training
from support import compile_latex, read_csv

pytestmark = pytest.mark.usefixtures("in_process")

RANDOM_FEATURES = """\
    import numpy as np
    from sklearn.base import BaseEstimator, RegressorMixin
    class Model(RegressorMixin, BaseEstimator):
        def __init__(self, C=1.0, direct=True, unused=0, random_state=None):
            self.C, self.direct, self.unused, self.random_state = C, direct, unused, random_state
        def _features(self, X):
            H = np.tanh(X @ self.weights_)
            return np.c_[H, X] if self.direct else H
        def fit(self, X, y):
            self.weights_ = np.random.default_rng(self.random_state).normal(size=(X.shape[1], 5))
            H = self._features(X)
            self.coef_ = np.linalg.solve(H.T @ H + np.eye(H.shape[1]) / self.C, H.T @ y)
            return self
        def predict(self, X):
            return self._features(X) @ self.coef_
    """
PAPER = dedent("""\
    title: Our experiments
    kind: comparison
    methods: [wave]
    against: [ridge, constant]
    datasets: [machine-cpu]
    trials: 3
    ablations:
      datasets: [wine]
      variants:
        No direct links: {params: {direct: false}}
        A twin: {method: twin}
    sensitivity:
      - {vary: {C: [2^-1..2^1], unused: [None, "None"]}}
      - {vary: {direct: [true, false]}, datasets: [wine]}
    noise: {levels: [0.4, 0.1], datasets: [wine, machine-cpu]}
    """)
SMALL = {"datasets": "machine-cpu", "trials": 2}


@pytest.fixture
def wave(project):
    """Two configs of one random method, and an experiment on the first."""
    project.write("waves.py", RANDOM_FEATURES)
    for name in ("wave", "twin"):
        project.write(f"configs/methods/{name}.yaml", f"label: {name}\nregressor: waves.Model")
    project.write("configs/experiments/paper.yaml", PAPER)
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(project.path)
        yield project


def means(frame, *keys):
    return frame.set_index(list(keys))["mean"].to_dict()


def test_noise_scores_equal_those_by_hand_and_level_0_is_published(project):
    options = {"against": "ridge", "noise": [0.3], "out": "out", **SMALL}
    results = pullback.compare({"R": Ridge()}, **options)
    by_hand = []
    for trial in range(2):
        X, X_test, y, y_test = pullback.load_split("machine-cpu", trial, noise=0.3)
        by_hand.append(np.sqrt(np.mean((Ridge().fit(X, y).predict(X_test) - y_test) ** 2)))
    noise = means(results.noise, "method", "noise")
    assert [noise["R", 0.3], noise["ridge", 0.3]] == pytest.approx([np.mean(by_hand)] * 2)
    assert {"R": noise["R", 0], "ridge": noise["ridge", 0]} == means(results.scores, "method")
    assert set(results.trials.method) == {"R", "R@noise-0.3", "ridge@noise-0.3"}
    assert list(results.noise) == ["dataset", "method", "noise", "mean", "sd", "trials"]

    said = []
    pullback.compare({"R": Ridge()}, **options | {"noise": "0.1,0.3"}, progress=said.append)
    assert "4 trials to run, 6 reused." in map(str, said)


def test_each_part_has_its_own_data_sets_and_variants_have_the_methods_random_numbers(wave):
    results = pullback.reproduce("paper")
    assert set(results.scores.dataset) == {"machine-cpu"}
    assert set(results.noise.dataset) == {"wine", "machine-cpu"}
    assert list(results.noise.noise[:3]) == [0, 0.1, 0.4]
    assert results.sensitivity.groupby("dataset").size().to_dict() == {
        "wine": 2,
        "machine-cpu": 6,
    }
    ablations = means(results.ablations, "dataset", "variant")
    whole = ablations["wine", "wave"]
    assert ablations["wine", "A twin"] == whole != ablations["wine", "No direct links"]
    apart = pullback.compare("twin", against=[], datasets="wine", trials=3)
    assert apart.scores["mean"][0] != whole

    warnings = [note for note in results.notes if "changes no" in note]
    assert len(warnings) == 2
    assert "'A twin' changes nothing" in warnings[0]
    assert "unused changes no regression prediction of wave" in warnings[1]
    page = " ".join(getattr(part, "text", "") for part in results.write_up.files["compare.md"])
    assert "The predictions are the same at every value of unused." in page


@pytest.mark.slow
def test_a_reviewer_makes_it_again_from_compare_yaml(wave, tmp_path):
    rows = np.random.default_rng(0).normal(size=(40, 3))
    np.savetxt(wave.path / "own.csv", rows, delimiter=",", header="a,b,y", comments="")
    first = pullback.compare(
        "wave",
        against="ridge",
        file=wave.path / "own.csv",
        target="y",
        seed=4,
        metric="mae",
        ablations={"variants": {"No": {"params": {"direct": False}}}, "datasets": ["own.csv"]},
        vary={"unused": ["None", None, "2^3"]},
        noise=[0.2],
        jobs=1,
        out="out",
        **SMALL,
    )
    text = (wave.path / "out/compare.yaml").read_text(encoding="utf-8")
    assert str(tmp_path) not in text
    assert "jobs" not in text
    wave.write("sent/compare (1).yaml", text)
    shutil.move(wave.path / "own.csv", wave.path / "sent")
    second = pullback.reproduce(wave.path / "sent/compare (1).yaml")
    for table in ("scores", "ablations", "sensitivity", "noise"):
        assert len(getattr(first, table))
        assert getattr(first, table).equals(getattr(second, table))


def test_compare_yaml_holds_no_path_from_outside_and_never_outlives_its_comparison(
    project, tmp_path
):
    scores = tmp_path / "theirs.csv"
    scores.write_text("dataset,method,trial,score\nmachine-cpu,T,0,0.1\n")
    written = project.path / "out/compare.yaml"
    pullback.compare("ridge", against=[], scores=scores, out="out", **SMALL)
    assert yaml.safe_load(written.read_text())["scores"] == ["theirs.csv"]
    pullback.compare(Ridge(), against=[], out="out", **SMALL)
    assert not written.exists()
    written.write_text("# mine")
    notes = pullback.compare("ridge", against=[], out="out", **SMALL).notes
    assert written.read_text() == "# mine"
    assert any("a file of your own" in note for note in notes)


def test_a_rival_with_the_new_methods_label_is_told_apart(project):
    results = pullback.compare({"Ridge": Ridge()}, against="ridge,pullback", **SMALL)
    [table] = results.write_up.files["scores.md"]
    headings = [group.heading for group in table.groups[1:]]
    assert headings == ["Ridge", "Ridge (built-in)", "Pullback"]


def test_options_that_are_given_replace_the_files(wave):
    wave.write("configs/experiments/paper.yaml", PAPER + "seed: 3\n")
    results = pullback.reproduce("paper", datasets="machine-cpu", methods="wave,ridge", trials=1)
    assert set(results.trials.seed) == {3}
    assert set(results.trials.trial) == {0}
    assert set(results.trials.dataset) == {"machine-cpu"}
    assert set(results.noise.method) == {"wave", "ridge"}
    assert any(note.startswith("Left out: the ablations") for note in results.notes)
    assert set(pullback.reproduce("paper", seed=0, trials=1).trials.seed) == {0}


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("kind: comparison", "kind: comparision", "Did you mean 'comparison'"),
        ("against:", "agianst:", "unknown key 'agianst'. Did you mean 'against'"),
        ("trials: 3", "trials: 0", "trials must be at least 1"),
        ("methods: [wave]", "methods: {wave: 1}", "methods must be a list of ids"),
        ("{direct: false}", "{diret: false}", "'No direct links'.*Did you mean 'direct'"),
        ("{params: {direct: false}}", "{direct: false}", "has no key 'direct'"),
        ("{direct: false}", "{random_state: 1}", "set anew in each trial"),
        ("method: twin", "method: twine", "'A twin': There is no method 'twine'"),
        ("A twin:", "wave:", "the whole method's label"),
        ("A twin:", "No:", "Give some text, in quotes"),
        ("{direct: [true", "{drect: [true", "no parameter 'drect'"),
        ("[0.4, 0.1]", "[0.4, 10]", "noise must be a share from 0 to 1"),
        ("levels:", "level:", "Did you mean 'levels'"),
        ("[wine, machine-cpu]", "[wien]", "noise: There is no data set 'wien'"),
        ("[wine, machine-cpu]", "[sonar]", "wave can't do classification"),
    ],
)
def test_a_fault_anywhere_in_the_file_is_named_before_any_training(wave, right, wrong, message):
    wave.write("configs/experiments/paper.yaml", PAPER.replace(right, wrong))
    said = []
    with pytest.raises(pullback.UsageError, match=f"(?s)paper.yaml: .*{message}"):
        pullback.reproduce("paper", progress=said.append)
    assert not any(isinstance(event, Training) for event in said)


@pytest.mark.slow
def test_the_command_writes_one_section_that_compiles(wave):
    wave.write("baselines/waves.py", RANDOM_FEATURES)
    for name in ("wave", "twin"):
        config = f"label: {name}\nregressor: baselines.waves.Model"
        wave.write(f"configs/methods/{name}.yaml", config)
    wave.write("configs/experiments/paper.yaml", PAPER + "seed: 3\nout: elsewhere\n")
    wave.run("reproduce paper --seed 0 --jobs 1 --out results/local")
    assert {row["seed"] for row in wave.trials()} == {"0"}
    section = (wave.out / "compare.tex").read_text(encoding="utf-8")
    assert section.count(r"\section{") == section.count(r"\section{Our experiments}") == 1
    assert all(f"subsection{{{name}" in section for name in ("Ablations", "Sensitivity", "Noisy"))
    assert "Overfull" not in compile_latex(wave.out, ["compare"], "booktabs,graphicx")

    noise = read_csv(wave.out / "noise.csv")
    assert "0 trials to run" in wave.run("reproduce results/local/compare.yaml")
    assert read_csv(wave.out / "noise.csv") == noise
    wave.run("compare wave --against ridge --datasets machine-cpu --trials 3 --noise 0.1,0.4")
    assert read_csv(wave.out / "noise.csv") == [
        row for row in noise if row["dataset"] == "machine-cpu" and row["method"] != "constant"
    ]
    assert not list(wave.out.glob("**/sensitivity*"))
