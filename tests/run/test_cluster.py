"""A real Dask scheduler and two workers on loopback, each in its own folder."""

import json
import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from support import wait_for

distributed = pytest.importorskip("distributed")
DASK = str(Path(sys.executable).with_name("dask"))
RUN = "run --datasets machine-cpu,wine --methods mine,i-elm --trials 15"


@pytest.fixture
def cluster(tmp_path):
    processes = []

    def start(name, *arguments):
        folder = tmp_path / name
        folder.mkdir()
        command = [DASK, *arguments, "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0"]
        environment = os.environ | {"PULLBACK_DATA": str(folder / "none"), "TMPDIR": str(folder)}
        with (folder / "log").open("w") as log:
            processes.append(subprocess.Popen(command, cwd=folder, env=environment, stderr=log))

    try:
        contact = tmp_path / "scheduler" / "contact.json"
        start("scheduler", "scheduler", "--port", "0", "--scheduler-file", str(contact))
        wait_for(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        for name in ("one", "two"):
            start(name, "worker", address, "--nthreads", "1", "--no-nanny")
        with distributed.Client(address) as client:
            client.wait_for_workers(2, timeout=90)
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_scores_equal_the_local_ones_even_if_a_worker_is_killed(project, cluster, tmp_path):
    address, (_, _, second) = cluster
    project.write("baselines/helper.py", "SHIFT = 0.01")
    fit = "self.mean_ += SHIFT; time.sleep(0.05); open('was-here', 'w').close()"
    project.add_method("mine", top="from .helper import SHIFT", fit=fit)
    with project.start(f"{RUN} --scheduler {address}") as process:
        wait_for(lambda: all((tmp_path / name / "was-here").exists() for name in ("one", "two")))
        assert len(list(tmp_path.glob("one/**/X.npy"))) == 2  # one copy of each data set
        second.kill()
        assert project.n_stored() < 60
        printed = "".join(process.communicate(timeout=200))
    assert process.returncode == 0, printed
    assert not (project.path / "was-here").exists()
    assert not list(tmp_path.glob("one/**/X.npy"))
    assert all(trial["cpu"] for trial in project.trials())
    project.run(f"{RUN} --out local")
    assert project.scores() == project.scores("local")

    project.add_method("mine", fit="os._exit(5)")  # the worker that is left must see the edit
    line = f"run --datasets wine --methods mine,elm --trials 2 --scheduler {address}"
    assert "mine on wine: 2 trials failed: its process exited" in project.run(line, code=1)
    assert [t["status"] for t in project.trials() if t["method"] == "elm"] == ["ok", "ok"]


def test_losing_the_scheduler_is_a_clear_error(project, cluster):
    address, (scheduler, *_) = cluster
    project.add_method("mine", fit="time.sleep(0.3)")
    with project.start(f"{RUN} --scheduler {address}") as process:
        wait_for(project.n_stored)
        scheduler.kill()
        printed = "".join(process.communicate(timeout=100))
    assert process.returncode == 1
    assert "Lost the scheduler" in printed


def test_an_unreachable_scheduler_is_a_clear_error(project):
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        printed = project.run(f"run --datasets wine --methods elm --scheduler {address}", code=1)
    assert f"No Dask scheduler answered at {address}" in printed
