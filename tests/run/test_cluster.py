"""A real Dask scheduler and its workers on loopback, each in its own folder."""

import contextlib
import json
import os
import socket
import subprocess
import sys
from importlib.metadata import version

import pytest
import trustme

from pullback.errors import PullbackError
from support import read_csv, wait_for

distributed = pytest.importorskip("distributed")
import dask  # noqa: E402

from pullback.run.workers import cluster as ours  # noqa: E402

pytestmark = pytest.mark.slow

DASK = [sys.executable, "-P", "-m", "dask"]
RUN = "run --datasets machine-cpu,wine --methods mine,i-elm --trials 15"


@pytest.fixture
def workers():
    return ["one"]


@pytest.fixture
def cluster(tmp_path, workers):
    processes = []

    def start(name, *arguments):
        folder = tmp_path / name
        folder.mkdir()
        command = [*DASK, *arguments, "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0"]
        environment = os.environ | {"PULLBACK_DATA": str(folder / "none"), "TMPDIR": str(folder)}
        with (folder / "log").open("w") as log:
            processes.append(subprocess.Popen(command, cwd=folder, env=environment, stderr=log))

    try:
        contact = tmp_path / "scheduler" / "contact.json"
        start("scheduler", "scheduler", "--port", "0", "--scheduler-file", str(contact))
        wait_for(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        for name in workers:
            start(name, "worker", address, "--nthreads", "1", "--no-nanny")
        with distributed.Client(address) as client:
            client.wait_for_workers(len(workers), timeout=90)
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.parametrize("workers", [["one", "two"]])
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

    project.add_method("mine", fit="np.random.seed = 3")  # meant as a call
    project.run(f"{RUN} --scheduler {address} --trials 2 --out slip", code=1)
    assert {t["method"] for t in project.trials("slip") if t["status"] == "ok"} == {"i-elm"}

    project.add_method("mine", fit="os._exit(5)")  # the worker that is left must see the edit
    line = f"run --datasets wine --methods mine,elm --trials 2 --scheduler {address}"
    assert "mine on wine: 2 trials failed: its process exited" in project.run(line, code=1)
    assert [t["status"] for t in project.trials() if t["method"] == "elm"] == ["ok", "ok"]


SCRIPT = """\
import sys
import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin
import pullback
from beside import shifted

class Mine(RegressorMixin, BaseEstimator):
    def fit(self, X, y):
        open("was-here", "w").close()
        self.mean_ = shifted(y.mean())
        return self
    def predict(self, X):
        return np.full(len(X), self.mean_)

X = np.random.default_rng(0).random((40, 2))
pullback.compare(
    {"Mine": Mine()}, datasets={"made": (X, X.sum(axis=1))}, against="constant", trials=2,
    scheduler=sys.argv[1],
).scores.to_csv("scores.csv")
"""


def test_a_scripts_own_class_and_arrays_reach_the_workers(project, cluster, tmp_path):
    project.write("beside.py", "def shifted(mean): return mean + 100")
    script = project.write("script.py", SCRIPT)
    done = subprocess.run([sys.executable, script, cluster[0]], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    scores = {row["method"]: row for row in read_csv(project.path / "scores.csv")}
    assert (float(scores["Mine"]["mean"]), scores["Mine"]["trials"]) == (
        pytest.approx(100, abs=1),
        "2",
    )
    assert (tmp_path / "one" / "was-here").exists()
    assert not (project.path / "was-here").exists()


def test_losing_the_scheduler_is_a_clear_error(project, cluster):
    address, (scheduler, *_) = cluster
    project.add_method("mine", fit="time.sleep(0.3)")
    with project.start(f"{RUN} --scheduler {address}") as process:
        wait_for(project.n_stored)
        scheduler.kill()
        printed = "".join(process.communicate(timeout=100))
    assert process.returncode == 1
    assert "Lost the scheduler" in printed


@pytest.fixture
def small_cluster(tmp_path):
    """Starts a cluster inside this process, which is quick."""
    with contextlib.ExitStack() as stack:

        def start(n_workers, protocol="tcp://", **options):
            cluster = distributed.LocalCluster(
                n_workers=n_workers,
                threads_per_worker=1,
                processes=False,
                protocol=protocol,
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                local_directory=str(tmp_path),
                **options,
            )
            return stack.enter_context(cluster)

        yield start


def refusal(address, settings=None):
    with dask.config.set(settings or {}), pytest.raises(PullbackError) as caught:
        ours.connect(address)
    return str(caught.value)


def test_an_unreachable_scheduler_is_a_clear_error_with_no_password(monkeypatch):
    monkeypatch.setattr(ours, "CONNECT_SECONDS", 0.2)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        place = f"127.0.0.1:{held.getsockname()[1]}"
        assert f"No Dask scheduler answered at tcp://{place}" in refusal(f"tcp://{place}")
        for scheme in ("tcp://", "tls://", "ws://", ""):
            message = refusal(f"{scheme}me:hunter2@{place}")
            assert (f"{scheme}***@{place}" in message, "hunter2" in message) == (True, False)


def test_tls_faults_get_their_real_causes(small_cluster, tmp_path):
    authority, pem, stranger = trustme.CA(), tmp_path / "all.pem", tmp_path / "stranger.pem"
    certificate = authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem
    pem.write_bytes(certificate.bytes() + authority.cert_pem.bytes())
    trustme.CA().cert_pem.write_to_path(stranger)
    files = dict.fromkeys(["tls_ca_file", "tls_scheduler_cert", "tls_worker_cert"], str(pem))
    security = distributed.Security(**files, tls_client_cert=str(pem))
    address = small_cluster(0, "tls://", security=security).scheduler_address

    def trusting(path):
        tls = "distributed.comm.tls"
        return {f"{tls}.ca-file": str(path), f"{tls}.client.cert": str(pem)}

    assert "needs TLS credentials, and Dask has none" in refusal(address)
    assert "can't be read (No such file" in refusal(address, trusting(tmp_path / "none"))
    assert "The certificate of the scheduler" in refusal(address, trusting(stranger))
    with dask.config.set(trusting(pem)), ours.connect(address) as client:
        assert client.status == "running"


def test_what_differs_is_said_on_connecting(small_cluster, monkeypatch):
    cluster = small_cluster(2)
    with ours.connect(cluster.scheduler_address) as client:
        ours.require_same_software(client, {"numpy": version("numpy")})
        with pytest.raises(PullbackError, match=rf"1 more\) has numpy {version('numpy')}, not 1.0"):
            ours.require_same_software(client, {"numpy": "1.0"})

        worker, theirs = cluster.workers[1], distributed.versions.get_versions()
        theirs["host"]["python"] = "3.99.1.final.0"
        monkeypatch.setitem(worker.handlers, "versions", lambda packages: theirs)
        with pytest.raises(PullbackError, match=f"{worker.address} has Python 3.99, not 3"):
            ours.require_same_software(client, {})
