"""Runs the command in a fork of a process that has done the imports, and its workers likewise.

A fresh command and worker spend four seconds on imports, which hundreds of tests can't afford.
Each line on standard input is a request, and is answered with the exit code. A request that names
only a .py file runs that script.
"""

import gc
import json
import os
import runpy
import signal
import sys
import traceback
import warnings
from functools import partial
from importlib import import_module

from pullback import process_tree
from pullback.cli.app import main
from pullback.config.catalog import Catalog
from pullback.numerics.compiled.jit import load_loops
from pullback.run.code import CodeReader
from pullback.run.workers import worker
from pullback.store import table

PRELOADED = """
    pullback.api pullback.study.compare pullback.study.files.read pullback.study.check
    pullback.report.replication.document pullback.report.render.html pullback.run.trust.objects
    pullback.run.trial pullback.run.workers.shipped
    pullback.estimators.pullback pullback.numerics.nodes pullback.numerics.compiled.screen
    matplotlib.backends.backend_pdf matplotlib.backends.backend_svg
    sklearn.dummy sklearn.ensemble sklearn.neighbors
""".split()  # noqa: SIM905


class ForkedProcess:
    """As much of Popen as the product uses, for the process that its workers are forks of."""

    def __init__(self, command, env, stdin, **_options):
        self.returncode, self.stdin, self.stdout = None, None, None
        self.pid = fork()
        if self.pid == 0:
            os.setsid()
            os.dup2(stdin, 0)
            os.closerange(3, 1024)
            os.environ.update(env)
            sys.argv = command
            finish(worker.main)

    def poll(self):
        return self.returncode

    def wait(self):
        self.returncode = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        return self.returncode


def fork():
    # From Python 3.12 on, a fork beside any thread prints a warning, which tests would read.
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        return os.fork()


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


def preload():
    """Do once what every command would do with the checkout's files, which no test edits."""
    for name in PRELOADED:
        import_module(name)
    load_loops(list(sys.modules))
    reader, methods = CodeReader(), Catalog().methods
    for name in methods:
        reader.code_of(methods[name].regressor or methods[name].classifier)
    table.published_table().read()
    gc.freeze()  # or each fork would scan, and so copy, all of this


def serve():
    preload()
    process_tree._start = ForkedProcess
    for line in sys.stdin:
        arguments, folder, environment, outputs = json.loads(line)
        if (pid := fork()) == 0:
            signal.alarm(300)
            os.chdir(folder)
            os.environ.clear()
            os.environ.update(environment)
            for descriptor, path in enumerate([os.devnull, *outputs]):
                os.dup2(os.open(path, os.O_RDWR), descriptor)
            sys.argv = ["pullback", *arguments]
            is_script = len(arguments) == 1 and arguments[0].endswith(".py")
            finish(
                partial(runpy.run_path, arguments[0], run_name="__main__") if is_script else main
            )
        print(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]), flush=True)


if __name__ == "__main__":
    serve()
