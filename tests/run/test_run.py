"""Trials through the real command: seeds, reuse and what is recorded."""

import json
import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from sklearn.linear_model import Ridge

from pullback import load_dataset, load_results, reproduce
from pullback.config.catalog import Catalog
from pullback.data.sources.fetch import Fetcher
from pullback.data.sources.settings import DataSettings
from pullback.data.split import derive_seed
from pullback.numerics.compiled.jit import loop_backend
from pullback.run import code
from pullback.run.plan import Planner, Request
from pullback.run.timing import Duration, steady_duration
from support import ROOT, compile_latex, read_csv

SMALL = "run --datasets machine-cpu --jobs 1 --methods"


def n_run(printed):
    return int(re.search(r"(\d+) trials? to run", printed)[1])


def test_table4_with_no_network_and_no_mirror(project):
    printed = project.run("reproduce table4 --trials 2")
    assert printed.count("Could not get 9 data sets") == printed.count("PULLBACK_MIRROR") == 1
    filled = [row for row in read_csv(project.out / "table4.csv") if row["mean"]]
    assert {row["dataset"] for row in filled} == {"abalone", "machine-cpu", "wine"}
    assert [row["trials"] for row in filled] == ["2"] * 12
    assert (project.out / "table4.md").read_text().count("not run<sup>") == 36
    assert json.loads((project.out / "environment.json").read_text())["format_version"] == 4
    assert n_run(project.run("reproduce table4 --trials 2 --strict", code=1)) == 0
    assert n_run(project.run("reproduce table6 --trials 2")) == 6  # the proposed method is shared
    assert "Overfull" not in compile_latex(project.out, ["table4", "table6"])


def test_a_score_is_that_of_the_protocol_done_by_hand(project):
    project.run(f"{SMALL} ridge --trials 2 --seed 7")
    data = load_dataset("machine-cpu")
    order = np.random.default_rng(derive_seed(7, "machine-cpu", 1)).permutation(209)
    train, test = order[:100], order[100:]
    misses = Ridge().fit(data.X[train], data.y[train]).predict(data.X[test]) - data.y[test]
    trial, rmse = project.trials()[1], np.sqrt(np.mean(misses**2))
    assert float(trial["score"]) == pytest.approx(rmse, rel=1e-12)
    assert float(trial["rmse_in_units"]) == pytest.approx(rmse * (1150 - 6))


@pytest.mark.slow
def test_scores_do_not_depend_on_jobs_order_or_company(project):
    project.run("run --datasets wine,machine-cpu --methods elm,i-elm --trials 3 --jobs 1 --out a")
    project.run("run --datasets machine-cpu,wine --methods i-elm,elm --trials 3 --jobs 3 --out b")
    project.run("run --datasets wine --methods i-elm --trials 2 --out c", afresh=True)
    assert project.scores("a") == project.scores("b")
    assert project.scores("c").items() < project.scores("a").items()
    assert len(set(project.scores("a").values())) == 12


def test_more_trials_compute_only_the_new_ones(project):
    assert n_run(project.run(f"{SMALL} pullback --trials 10")) == 10
    before = project.trials()
    assert n_run(project.run(f"{SMALL} pullback")) == 40
    assert project.trials()[:10] == before
    assert "Means of 5 trials" in project.run(f"{SMALL} pullback --trials 5")
    assert n_run(project.run(f"{SMALL} pullback --trials 3 --fresh")) == 3


@pytest.mark.parametrize("change", ["--seed 1", "--profile full", "params"])
@pytest.mark.slow
def test_other_settings_never_blend_and_nothing_is_lost(project, change):
    config = "label: Mine\nregressor: baselines.elm.ELMRegressor\nparams: {n_nodes: %d}\n"
    project.write("configs/methods/mine.yaml", config % 5)
    project.run(f"{SMALL} mine --trials 4")
    first = project.trials()
    project.write("configs/methods/mine.yaml", config % (6 if change == "params" else 5))
    assert n_run(project.run(f"{SMALL} mine --trials 2 {change.removeprefix('params')}")) == 2
    assert len(project.trials()) == 2
    project.write("configs/methods/mine.yaml", config % 5)
    assert n_run(project.run(f"{SMALL} mine --trials 4")) == 0
    assert project.trials() == first


def test_editing_a_helper_recomputes_only_its_method(project):
    project.add_method("mine", top="from .helper import SHIFT", fit="self.mean_ += SHIFT")
    project.write("baselines/helper.py", "SHIFT = 0")
    project.run(f"{SMALL} mine,i-elm --trials 2")
    before = project.scores()
    project.write("baselines/helper.py", '"""Only words."""\nSHIFT = 0  # and more')
    assert n_run(project.run(f"{SMALL} mine --methods i-elm --trials 2")) == 0
    project.write("baselines/helper.py", "SHIFT = 1")
    assert n_run(project.run(f"{SMALL} mine,i-elm --trials 2")) == 2
    assert {key[1] for key, score in project.scores().items() if score != before[key]} == {"mine"}


def test_the_key_covers_data_split_code_and_libraries(project, monkeypatch):
    def planned():
        catalog, fetcher = Catalog(), Fetcher(DataSettings.from_environment())
        requests = [Request(("wine", "i-elm"), "wine", "i-elm", 1)]
        return Planner(catalog, fetcher, catalog.profiles["full"], 0).plan(requests)[0]

    cell, real = planned(), code.installed_version
    assert set(cell.recipe.code.sources) == {"pullback.baselines.ielm"}
    keys = [cell.key, replace(cell, data_digest="other").key]
    keys.append(replace(cell, split=cell.split.model_copy(update={"train": 9})).key)
    for name in ("numpy", "scipy", "protocol", "module pullback.numerics.nodes"):
        altered = cache(lambda n, name=name: real(n) + "1" * (n == name))
        monkeypatch.setattr(code, "installed_version", altered)
        keys.append(planned().key)
    assert len(set(keys)) == 7
    assert not [name for name in cell.recipe.code.installed if re.search(r"\.(run|data)\.", name)]


def test_nested_seeds_are_set_and_a_search_is_timed_apart(project):
    project.write(
        "baselines/searching.py",
        """\
        from sklearn.model_selection import GridSearchCV, KFold
        from sklearn.tree import ExtraTreeRegressor

        def make():
            folds = KFold(2, shuffle=True)
            return GridSearchCV(ExtraTreeRegressor(), {"max_depth": [2, 3, 4, 5]}, cv=folds)
        """,
    )
    project.write("configs/methods/s.yaml", "label: S\nregressor: baselines.searching.make\n")
    for out in "ab":
        project.run(f"{SMALL} s --trials 4 --out {out}")
    assert project.scores("a") == project.scores("b")
    assert json.loads(project.trials("a")[0]["chosen"])["max_depth"] in (2, 3, 4, 5)
    assert project.trials("a")[0]["search_seconds"]


def test_no_test_row_reaches_a_fit_or_its_search(project):
    """Each row's input is its number, so the rows that a method saw can be named."""
    project.write("rows.csv", "x,y\n" + "".join(f"{row},{row % 7}.5\n" for row in range(40)))
    project.write(
        "baselines/spy.py",
        """\
        from . import svm

        def note(what, X):
            with open(what, "a") as log:
                print(*X[:, 0], file=log)

        make = svm.make_validator
        svm.make_validator = lambda kind, X, *a, **k: note("searched", X) or make(kind, X, *a, **k)

        class Spy(svm.SVMRegressor):
            def predict(self, X):
                note("tested", X)
                return super().predict(X)
        """,
    )
    project.write("configs/methods/spy.yaml", "label: Spy\nregressor: baselines.spy.Spy\n")
    project.run("run --file rows.csv --target y --methods spy --trials 1")
    searched, tested = (set((project.path / n).read_text().split()) for n in ("searched", "tested"))
    assert (len(searched), len(tested), len(searched | tested)) == (30, 10, 40)


@pytest.mark.slow
def test_loops_are_ready_before_a_fit_and_their_path_is_recorded(project):
    top = "from pullback.numerics.compiled.screen import add_sums"
    project.add_method("m", top=top, fit="assert add_sums._chosen")
    project.run(f"{SMALL} m,i-elm --trials 1", afresh=True)
    paths = {row["method"]: (row["status"], row["kernels"]) for row in project.trials()}
    assert paths == {"m": ("ok", ""), "i-elm": ("ok", loop_backend())}


@pytest.mark.slow
def test_workers_have_one_thread(project):
    top = "from threadpoolctl import threadpool_info; import sklearn.ensemble"
    project.add_method(
        "m", top=top, fit="assert {p['num_threads'] for p in threadpool_info()} == {1}"
    )
    project.run(f"{SMALL} m --trials 1", afresh=True)
    assert project.trials()[0]["status"] == "ok"


@pytest.mark.posix("a CPU clock that is finer than 15.6 ms")
def test_only_short_or_disturbed_calls_are_timed_again():
    def steady(first, repeats, *, cpu=None, new_method=False, new_cell=False):
        again = iter([Duration(seconds, seconds) for seconds in repeats]).__next__
        first = Duration(first, cpu or first)
        return steady_duration(first, again, new_method=new_method, new_cell=new_cell).wall

    assert steady(0.0009, [0.0004, 0.0009, 0.0005]) == 0.0005
    assert steady(0.01, []) == 0.01
    assert steady(0.01, [0.002, 0.009, 0.003], cpu=0.003) == 0.003
    assert steady(0.01, [0.002, 0.009, 0.003], new_cell=True) == 0.003
    assert steady(0.5, [0.4], new_method=True, new_cell=True) == 0.4
    assert steady(0.5, [], cpu=0.1) == 0.5
    assert [Duration(1, cpu).cores_used for cpu in (0.5, 0.95, 1.05, 2)] == [0.5, None, None, 2]


def test_a_method_that_overwrites_its_rows_is_timed_again_on_sound_ones(project):
    fit = "assert X.min() < 0 < y.max() <= 1; X[:] = 5; y[:] = 5"
    project.add_method("m", fit=fit, predict="assert X.max() <= 1; X[:, 0] = 5")
    project.run(f"{SMALL} m --trials 2")


def test_fits_that_wait_are_said_to_show_a_busy_machine(project):
    project.add_method("waits", fit="time.sleep(0.05)")
    printed = project.run(f"{SMALL} waits --trials 2")
    assert re.search("the machine seems busy.* fits of .*waits", printed)
    assert "so this time is too long" in (project.out / "comparison.md").read_text()


def test_the_quick_profile_says_so_and_a_cap_is_marked(project):
    wine = (ROOT / "configs/datasets/wine.yaml").read_text()
    project.write("configs/datasets/grades.yaml", wine.replace("regression", "classification"))
    printed = project.run("run --datasets grades --methods svm --profile quick --trials 1")
    assert "quick profile is for a first look" in printed
    assert "Trained on 2,000 of the training rows" in printed
    assert set(json.loads(project.trials()[0]["chosen"])) == {"C", "gamma"}


def test_a_profile_can_limit_the_trials_of_one_cell(project):
    profile = "trials: 3\nmethods: {ridge: {most_trials: {machine-cpu: 1}}}"
    project.write("configs/profiles/short.yaml", profile)
    printed = project.run(f"{SMALL} ridge,constant --profile short")
    assert [row["method"] for row in project.trials()] == ["constant"] * 3 + ["ridge"]
    assert "The mean of 1 of 3 trials" in printed


def test_a_report_counts_one_version_of_a_method_and_an_edit_retrains_only_what_it_touches(
    project, in_process
):
    def run(settings, datasets):
        config = f"label: Mine\nregressor: sklearn.linear_model.Ridge\n{settings}"
        project.write("configs/methods/mine.yaml", config)
        events, options = [], {"datasets": datasets, "trials": 2, "out": "F"}
        reproduce("table4", add="mine", methods="mine", progress=events.append, **options)
        results = load_results("F")
        return n_run(" ".join(map(str, events))), list(results.scores.dataset), results.notes

    assert run("", "wine,machine-cpu") == (4, ["machine-cpu", "wine"], [])
    edited = "dataset_params: {wine: {alpha: 50}}"
    n_trained, counted, (note,) = run(edited, "wine")
    assert (n_trained, counted, len(project.trials("F"))) == (2, ["wine"], 4)
    assert "mine on machine-cpu come from another version" in note
    assert run(edited, "machine-cpu") == (0, ["machine-cpu", "wine"], [])
