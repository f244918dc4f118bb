"""Runs the command in a fork of a process that has done the imports, and its workers likewise.

A fresh command and worker spend four seconds on imports, which hundreds of tests can't afford.
Each line on standard input is a request, and is answered with the exit code.
"""

import contextlib
import json
import os
import signal
import subprocess
import sys
import traceback
from importlib import import_module
from types import SimpleNamespace

from pullback.cli.app import main
from pullback.numerics.compiled.jit import load_loops
from pullback.run.code import CodeReader
from pullback.run.workers import processes, worker


class ForkedWorker:
    """As much of Popen as the pool uses."""

    def __init__(self, _command, *, env, **_options):
        (orders, to_worker), (from_worker, answers) = os.pipe(), os.pipe()
        self.returncode, self.pid = None, os.fork()
        if self.pid == 0:
            os.setsid()
            os.dup2(orders, 0)
            os.dup2(answers, 1)
            os.closerange(3, 1024)
            os.environ.update(env)
            finish(worker.main)
        os.close(orders)
        os.close(answers)
        self.stdin, self.stdout = os.fdopen(to_worker, "wb"), os.fdopen(from_worker, "rb")

    def wait(self):
        with contextlib.suppress(ChildProcessError):  # another thread has waited for it
            self.returncode = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])


def finish(job):
    code = 0
    try:
        job()
    except SystemExit as stop:
        code = stop.code or 0
    except BaseException:
        code = 1
        traceback.print_exc()
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(code)


def serve():
    for name in (
        "study.compare",
        "study.own_file",
        "report.replication",
        "estimators",
        "run.objects.pickling",
    ):
        import_module(f"pullback.{name}")
    load_loops(list(sys.modules))
    CodeReader().code_of("pullback.estimators.PullbackRegressor")
    processes.subprocess = SimpleNamespace(Popen=ForkedWorker, PIPE=subprocess.PIPE)
    for line in sys.stdin:
        arguments, folder, environment, outputs = json.loads(line)
        if (pid := os.fork()) == 0:
            signal.alarm(300)
            os.chdir(folder)
            os.environ.clear()
            os.environ.update(environment)
            for descriptor, path in enumerate([os.devnull, *outputs]):
                os.dup2(os.open(path, os.O_RDWR), descriptor)
            sys.argv = ["pullback", *arguments]
            finish(main)
        print(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]), flush=True)


if __name__ == "__main__":
    serve()
