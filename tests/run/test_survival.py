"""No finished trial is lost and no wrong number gets through, whatever happens to a run."""

import sys

import pytest

from pullback.store.records import FORMAT_VERSION
from support import read_csv

RUN = "run --datasets machine-cpu --jobs 2 --methods"


@pytest.mark.slow
@pytest.mark.posix("a limit on the size of files")
def test_a_disk_that_fills_up_costs_no_finished_trial(project):
    import resource

    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))

    line = f"{RUN} i-elm --trials 12"
    project.run(f"{line} --out calm")
    assert "run the same command again" in project.run(line, code=1, preexec_fn=limit_files)
    assert 0 < (n_stored := project.n_stored()) < 12
    assert f"{n_stored} reused" in project.run(line)
    assert project.scores() == project.scores("calm")
    assert "12 reused" in project.run(line)


def test_half_written_and_altered_records_are_dropped(project):
    project.run(f"{RUN} i-elm --trials 4")
    before = project.scores()
    (path,) = project.out.glob("records/*.jsonl")
    path.write_text(path.read_text().replace('"score": 0.', '"score": 9.', 1)[:-30])
    (project.out / "trials.csv").unlink()  # or its rows would be reused
    assert "2 trials to run, 2 reused" in project.run(f"{RUN} i-elm --trials 4")
    assert project.scores() == before


@pytest.mark.slow
def test_a_bad_method_costs_only_its_own_trials(project):
    crash = "status 0xC0000005" if sys.platform == "win32" else "Segmentation fault"
    seconds = 20 if sys.platform == "win32" else 4  # Windows takes its time over a crash
    bad = {
        "raises": ({"fit": "raise KeyError('oops')"}, "KeyError: 'oops' (raises.py, line 8)"),
        "nan": ({"fit": "self.mean_ = np.nan"}, "NaN"),
        "wide": ({"predict": "return np.zeros((len(X), 2))"}, "shape (109, 2), not (109,)"),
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
    line = f"{RUN} {','.join(bad)},i-elm --trials 2 --timeout {seconds}"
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
    project.run(f"{RUN} vandal,i-elm --trials 3 --jobs 1")
    project.run(f"{RUN} i-elm --trials 3 --out calm")
    assert project.scores("calm").items() < project.scores().items()


@pytest.mark.slow
def test_two_runs_share_a_folder(project):
    lines = [f"{RUN} i-elm,{other} --trials 30 --jobs 1" for other in ("elm", "pullback")]
    both = list(map(project.start, lines))
    for process in both:
        process.communicate()
    assert [process.returncode for process in both] == [0, 0]
    assert len(project.trials()) == 90
    assert "0 trials to run" in project.run(f"{RUN} i-elm,elm,pullback --trials 30")
    project.run(f"{RUN} i-elm,elm,pullback --trials 30 --out calm")
    assert project.scores() == project.scores("calm")


@pytest.mark.parametrize(
    ("pattern", "old", "new"),
    [
        ("records/*.jsonl", f'"format_version": {FORMAT_VERSION}', '"format_version": 99'),
        ("environment.json", f'"format_version": {FORMAT_VERSION}', '"format_version": 99'),
        ("trials.csv", f",{FORMAT_VERSION}\n", ",99\n"),
    ],
)
def test_an_unknown_format_is_refused_by_name_and_left_alone(project, pattern, old, new):
    def contents():
        return {path: path.read_bytes() for path in project.out.rglob("*.*")}

    project.run(f"{RUN} pullback --trials 1")
    (path,) = project.out.glob(pattern)
    path.write_text(path.read_text().replace(old, new))
    before = contents()
    printed = project.run(f"{RUN} pullback --trials 2 --fresh", code=2)
    assert f"{path.name} has format version 99" in printed
    assert contents() == before
