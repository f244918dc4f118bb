"""What a user's method does to its process reaches no other method, at a bounded cost."""

import subprocess
import sys
from collections import Counter

import pytest

import pullback
from pullback.run.workers import processes

PATCH = "import sklearn.linear_model as lm; lm.Ridge.predict = lambda self, X: X[:, 0]"
RUN = "run --datasets machine-cpu --trials 3 --jobs 1 --methods"


@pytest.mark.parametrize("when", ["top", "fit"])
def test_a_patched_library_reaches_no_other_method(project, when):
    project.add_method("patches", **{when: PATCH})
    project.write("configs/methods/own.yaml", "label: O\nregressor: sklearn.linear_model.Ridge\n")
    project.run(f"{RUN} patches,ridge,own")
    project.run(f"{RUN} ridge,own --out alone")
    assert project.scores("alone").items() < project.scores().items()


def test_an_object_is_examined_apart_from_its_rivals(project):
    printed = project.run_script(f"""\
        import pullback
        from sklearn.dummy import DummyRegressor

        class Patches(DummyRegressor):
            def fit(self, X, y):
                if len(y) > 2:
                    {PATCH}
                return super().fit(X, y)

        options = dict(datasets="machine-cpu", against="ridge", trials=2, retrain=True, jobs=1)
        for method in (Patches().fit([[0], [1]], [0, 1]), "constant"):
            trials = pullback.compare(method, **options).trials
            print("ridge:", *trials[trials.method == "ridge"].score)
        """)
    beside, alone = (line for line in printed.splitlines() if line.startswith("ridge: 0."))
    assert beside == alone


def test_debug_says_that_it_keeps_no_method_apart(project):
    project.write("configs/methods/mine.yaml", "label: M\nregressor: sklearn.linear_model.Lasso\n")
    assert "all methods share a process" in project.run(f"{RUN} mine,ridge --debug")


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_number_of_processes_does_not_grow_with_the_trials(project, jobs):
    for name in "abc":
        project.add_method(name, top=f"open(f'{name}-{{os.getpid()}}.pid', 'w').close()")
    project.run(f"run --datasets machine-cpu,wine --methods a,b,c,ridge --trials 20 --jobs {jobs}")
    started = [path.stem.split("-") for path in project.path.glob("*.pid")]
    assert len({pid for _, pid in started}) == len(started)
    # A process for each core to train in, and as many new ones to repeat late trials in.
    counts = Counter(name for name, _ in started)
    assert all(2 <= counts[name] <= 2 * jobs for name in "abc"), counts


@pytest.mark.posix("a fork server")
@pytest.mark.slow
def test_a_run_goes_on_without_its_fork_server(project):
    if not processes.CAN_FORK:
        pytest.skip("only Linux has a fork server")
    project.write("once", "")
    fit = "if os.path.exists('once'): os.remove('once'); os.kill(os.getppid(), 9); time.sleep(60)"
    project.add_method("mine", fit=fit)
    project.run(f"{RUN} mine", code=1, afresh=True)
    assert [trial["status"] for trial in project.trials()] == ["error", "ok", "ok"]


@pytest.mark.slow
def test_new_interpreters_score_as_forks_do_and_keep_methods_apart(project, monkeypatch):
    project.add_method("patches", top=PATCH)
    project.run(f"{RUN} ridge")
    monkeypatch.setattr(processes, "CAN_FORK", False)  # as on Windows and macOS
    options = {"datasets": "machine-cpu", "against": "ridge", "retrain": True, "trials": 3}
    trials = pullback.compare("patches", jobs=1, **options).trials
    expected = [float(score) for score in project.scores().values()]
    assert trials[trials.method == "ridge"].score.tolist() == pytest.approx(expected, rel=1e-12)


@pytest.mark.slow
def test_the_command_leaves_the_slow_imports_to_its_workers(project):
    project.add_method("mine")
    script = (
        "import atexit, sys; from pullback.cli.app import main; "
        "atexit.register(lambda: print('imported:', *sys.modules)); main()"
    )
    line = "compare mine --datasets machine-cpu,wine --against elm,ridge --trials 3"
    printed = subprocess.check_output([sys.executable, "-c", script, *line.split()], text=True)
    imported = set(printed.partition("imported:")[2].split())
    assert "numpy" in imported
    assert not imported & {"sklearn", "pandas", "scipy.stats", "numba"}
