"""However a run is stopped, nothing that it started lives on, and it can be resumed."""

import contextlib
import ctypes
import os
import signal
import subprocess
import sys

import psutil
import pytest

from support import wait_for

RUN = "run --datasets machine-cpu --jobs 2 --methods"
# Once 'gate' exists, every fit hangs, so a run is sure to be caught with trials unfinished.
GATED = "time.sleep(600 if os.path.exists('gate') else 0.03)"
ON_WINDOWS = sys.platform == "win32"
OWN_GROUP = {"creationflags": 0x200} if ON_WINDOWS else {"start_new_session": True}
STOPS = ["SIGBREAK", "kill"] if ON_WINDOWS else ["SIGINT", "SIGTERM", "kill"]
# A method that starts a pool and a program of its own, and notes all their ids.
POOL = """\
    import os, subprocess, sys, time
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context
    from pathlib import Path

    def start(how):
        global pool
        pool = ProcessPoolExecutor(1, get_context(how))
        program = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
        ids = [os.getpid(), pool.submit(os.getpid).result(), program.pid]
        pool.submit(time.sleep, 600)
        Path("noting").write_text(" ".join(map(str, ids)))
        Path("noting").replace("ids")
    """
STARTS = ["spawn"] if ON_WINDOWS else ["fork", "spawn"]


def noted_processes(project):
    wait_for((project.path / "ids").exists)
    found = []
    for number in (project.path / "ids").read_text().split():
        with contextlib.suppress(psutil.NoSuchProcess):
            found.append(psutil.Process(int(number)))
    return found


def assert_all_end(processes):
    try:
        wait_for(lambda: all(map(is_gone, processes)), seconds=20)
    finally:
        for process in processes:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()


def is_gone(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@pytest.mark.slow
@pytest.mark.parametrize("stop", STOPS)
def test_a_stopped_run_leaves_no_worker_and_resumes(project, stop):
    if stop == "SIGBREAK" and not ctypes.windll.kernel32.GetConsoleCP():
        pytest.skip("needs a console to send Ctrl-Break through")
    project.add_method("slow", fit=GATED)
    line = f"{RUN} slow,i-elm --trials 30"
    with project.start(line, **OWN_GROUP) as process:
        wait_for(lambda: project.n_stored() >= 4)
        gate = project.write("gate", "")
        workers = psutil.Process(process.pid).children(recursive=True)
        if stop == "kill":
            process.kill()
        elif ON_WINDOWS:
            process.send_signal(signal.CTRL_BREAK_EVENT)  # Ctrl-C can't be sent to one group
        else:
            os.killpg(process.pid, getattr(signal, stop))  # as a terminal does
        printed = process.communicate(timeout=60)[1]
    assert len(workers) >= 2
    assert_all_end(workers)
    if stop != "kill":
        assert process.returncode == 128 + getattr(signal, stop)
        assert "Run the same command again" in printed
        assert "Traceback" not in printed
    gate.unlink()
    n_stored = project.n_stored()
    assert f"{60 - n_stored} trials to run, {n_stored} reused" in project.run(line)
    project.run(f"{line} --out calm")
    assert project.scores() == project.scores("calm")


@pytest.mark.slow
@pytest.mark.parametrize("how", STARTS)
def test_a_methods_own_processes_end_with_a_killed_run(project, how):
    project.write("baselines/helper.py", POOL)
    project.add_method(
        "mine", top="from .helper import start", fit=f"start({how!r}); time.sleep(600)"
    )
    with project.start(f"{RUN} mine --trials 1") as run:
        started = noted_processes(project)
        run.kill()
        assert len(started) == 3
        assert_all_end(started)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("then", "cause"), [("time.sleep(600)", "still running"), ("os._exit(3)", "exited with code 3")]
)
def test_a_methods_own_processes_end_with_its_trial(project, then, cause):
    project.write("baselines/helper.py", POOL)
    project.add_method("mine", top="from .helper import start", fit=f"start({STARTS[0]!r}); {then}")
    seconds = 40 if ON_WINDOWS else 15  # ample to start the pool, which on Windows imports anew
    assert cause in project.run(f"{RUN} mine --trials 1 --timeout {seconds}", code=1, afresh=True)
    assert_all_end(noted_processes(project))


CHECKED_IN_A_FORK = """\
    import os, sys, time
    from sklearn.dummy import DummyRegressor
    import pullback
    from helper import start

    class Mine(DummyRegressor):
        def fit(self, X, y):
            if sys.orig_argv[-1].endswith("script.py"):  # not in a worker
                start("fork")
                time.sleep(600)
            return super().fit(X, y)

    pullback.compare({"Mine": Mine()}, datasets="machine-cpu", against="constant", trials=2, jobs=1)
    """


@pytest.mark.slow
@pytest.mark.posix("fork")
def test_the_fork_that_checks_an_object_ends_with_a_killed_script(project):
    project.write("helper.py", POOL)
    script = project.write("script.py", CHECKED_IN_A_FORK)
    with subprocess.Popen([sys.executable, script], cwd=project.path) as run:
        try:
            started = noted_processes(project)
        finally:
            run.kill()
    assert len(started) == 3
    assert_all_end(started)
