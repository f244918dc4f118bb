"""Whatever a user's method does to its process, it costs no other method a trial or a score."""

import subprocess
import sys
from collections import Counter

import pytest

import pullback
from pullback.run.workers import processes
from support import read_csv

PATCH = "import sklearn.linear_model as lm; lm.Ridge.predict = lambda self, X: X[:, 0]"
RUN = "run --datasets machine-cpu --trials 3 --jobs 1 --methods"
TWO_JOBS = "run --datasets machine-cpu --jobs 2 --methods"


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


def test_a_file_that_parses_the_command_line_on_import_finds_it_empty(project):
    project.add_method("mine", top="import argparse; argparse.ArgumentParser().parse_args()")
    project.run(f"{RUN} mine")
    assert [trial["status"] for trial in project.trials()] == ["ok"] * 3


def test_debug_says_that_it_keeps_no_method_apart(project):
    project.write("configs/methods/mine.yaml", "label: M\nregressor: sklearn.linear_model.Lasso\n")
    assert "all methods share a process" in project.run(f"{RUN} mine,ridge --debug")


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.slow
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
    project.run("fetch machine-cpu wine")  # parsing them takes pandas
    script = (
        "import atexit, sys; from pullback.cli.app import main; "
        "atexit.register(lambda: print('imported:', *sys.modules)); main()"
    )
    line = "compare mine --datasets machine-cpu,wine --against elm,ridge --trials 3"
    printed = subprocess.check_output([sys.executable, "-c", script, *line.split()], text=True)
    imported = set(printed.partition("imported:")[2].split())
    assert "numpy" in imported
    assert not imported & {"sklearn", "pandas", "scipy.stats", "numba"}


@pytest.mark.slow
def test_a_bad_method_costs_only_its_own_trials(project):
    crash = "status 0xC0000005" if sys.platform == "win32" else "Segmentation fault"
    seconds = 20  # ample for the others on a busy machine, or for a crash on Windows
    bad = {
        "raises": ({"fit": "raise KeyError('oops')"}, "KeyError: 'oops' (raises.py, line 8)"),
        "nan": ({"fit": "self.mean_ = np.nan"}, "NaN"),
        "wide": ({"predict": "return np.zeros((len(X), 2))"}, "shape (109, 2)"),
        "quits": ({"fit": "sys.exit(0)"}, "SystemExit"),
        "exits": ({"fit": "os._exit(3)"}, "exited with code 3"),
        "segfault": (
            {"fit": "import ctypes; ctypes.cast(8, ctypes.POINTER(ctypes.c_int))[0]"},
            crash,
        ),
        "hangs": ({"fit": "time.sleep(600)"}, f"still running after {seconds} s"),
    }
    for name, (lines, _) in bad.items():
        project.add_method(name, **lines)
    line = f"{TWO_JOBS} {','.join(bad)},i-elm --trials 2 --timeout {seconds}"
    printed = project.run(line, code=1)
    for trial in project.trials():
        name = trial["method"]
        assert trial["status"] == {"i-elm": "ok", "hangs": "timeout"}.get(name, "error")
        if name in bad:
            assert bad[name][1] in trial["cause"]
            assert f"{name} on machine-cpu: 2 trials failed" in printed
    assert (project.out / "comparison.md").read_text().count("failed<sup>") == len(bad)


def test_a_mean_over_fewer_trials_says_so_and_the_rest_are_tried_again(project):
    project.add_method("flaky", fit="if os.path.exists('once'): os.remove('once'); raise OSError")
    project.write("once", "")
    line = "run --datasets machine-cpu --jobs 1 --methods flaky --trials 3"
    assert "The mean of 2 of 3 trials" in project.run(line, code=1)
    assert read_csv(project.out / "comparison.csv")[0]["trials"] == "2"
    assert "1 trial to run, 2 reused" in project.run(line)


def test_a_method_that_scribbles_and_prints_harms_no_other(project):
    scribble = "X[:] = 0; y[:] = 9; print('noise \\u03c3'); sys.stdin.read()"
    project.add_method("vandal", fit=scribble, predict="X[:] = 0")
    project.run(f"{TWO_JOBS} vandal,i-elm --trials 3 --jobs 1")
    project.run(f"{TWO_JOBS} i-elm --trials 3 --out calm")
    assert project.scores("calm").items() < project.scores().items()
