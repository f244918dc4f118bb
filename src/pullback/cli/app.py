"""The commands and their arguments. Each imports its work when called, to keep --help quick."""

import atexit
import gc
import signal
import sys
from functools import partial
from pathlib import Path
from types import FrameType
from typing import Annotated

from typer import Argument, Exit, Option, Typer

from .. import __version__
from ..errors import MethodError, PullbackError
from ..study.files.options import FileOptions
from ..study.options import LOCAL_RESULTS, CompareOptions, ReportOptions, RunOptions
from .console import console, say, show, show_warnings
from .options import Command, grouped

_DRAWING = ("matplotlib.backends.backend_svg", "matplotlib.backends.backend_pdf")

app = Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
new = Typer(help="Write the files for a new baseline or data set.", no_args_is_help=True)


def _start_workers(n_workers: int, options: RunOptions, to_import: tuple[str, ...] = ()) -> None:
    """Let the workers do their imports while the command does its own, and plans."""
    from ..run.workers.processes import start_early

    if not options.debug:
        start_early(n_workers, to_import)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"pullback {__version__}")
        raise Exit


@app.callback()
def pullback(
    version: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Replicate the one-hidden-node network of arXiv 1405.1445."""


@app.command(cls=Command)
@grouped(out=LOCAL_RESULTS)
def reproduce(
    targets: Annotated[
        list[str], Argument(help="table1 to table9, all, or an experiment or its file.")
    ],
    options: RunOptions,
    add: Annotated[list[str] | None, Option(help="One more column.", metavar="METHOD")] = None,
) -> None:
    """Run what is missing, then print and write the tables."""
    _start_workers(1, options)
    from ..study.reproduce import reproduce
    from .output import present

    present(partial(reproduce, targets, add or [], options), options)


@app.command(cls=Command)
@grouped(out=LOCAL_RESULTS, without=("methods",))
def compare(
    rivals: CompareOptions,
    options: RunOptions,
    own: FileOptions,
    mine: Annotated[
        list[str] | None, Argument(help="Your methods, with commas between.", metavar="METHODS")
    ] = None,
) -> None:
    """Train your method, and test it against the published trials of the others."""
    _start_workers(2, options, _DRAWING)  # one for the new method, and one for the built-in ones
    from ..study.compare import compare, read_keywords
    from .output import present

    given = {"methods": mine, "out": options.out} | rivals.given() | options.given() | own.given()
    present(partial(compare, *read_keywords(given)), options)


@app.command(cls=Command)
@grouped(out=LOCAL_RESULTS)
def run(options: RunOptions, own: FileOptions) -> None:
    """Train any methods on any data sets, or on your own file, and list the scores."""
    _start_workers(1, options)
    from ..study.reproduce import run
    from .output import present

    present(partial(run, options, own), options)


@app.command(cls=Command)
@grouped()
def report(options: ReportOptions) -> None:
    """Write every table and the report from stored trials."""
    from ..study.report import report
    from .output import present

    present(lambda _: report(options), RunOptions())


@app.command(cls=Command)
@grouped(without=("seed", "profile", "out", "fresh", "debug"))
def check(
    options: RunOptions,
    reference: Annotated[
        Path | None,
        Option(
            help="The results to hold to: results/reference, or else the published trials.",
            metavar="DIR",
        ),
    ] = None,
) -> None:
    """Train afresh, and exit 1 if a score has left the reference."""
    _start_workers(1, options)
    from ..study.check import check
    from .output import with_progress

    show(with_progress(partial(check, reference, options)))


@app.command(cls=Command)
@grouped(only=("offline", "strict"))
def fetch(
    options: RunOptions,
    ids: Annotated[list[str] | None, Argument(help="Data sets, or all (the default).")] = None,
) -> None:
    """Get data sets into the cache."""
    from ..study.datasets import fetch
    from .output import with_progress

    show(with_progress(partial(fetch, ids or ["all"], options)))


@app.command(cls=Command)
@grouped(only=("trials", "seed", "out", "offline", "strict"))
def export(
    ids: Annotated[list[str], Argument(help="Data sets; or all, regression, classification.")],
    options: RunOptions,
    kind: Annotated[str, Option("--format", help="mat or npz.", metavar="KIND")] = "mat",
) -> None:
    """Write the scaled data and each trial's rows, for MATLAB or any other program."""
    from ..study.datasets import export
    from .output import with_progress

    show(with_progress(partial(export, ids, kind, options)))


@app.command("list")
def list_(
    kind: Annotated[
        str | None, Argument(help="datasets, methods, tables, experiments, or a collection.")
    ] = None,
) -> None:
    """Show the data sets, methods, tables and experiments."""
    from ..report.render.terminal import show_document
    from ..study.listing import list_configs

    show_document(list_configs(kind), console())


@new.command(cls=Command)
def baseline(name: str) -> None:
    """Write baselines/NAME.py and its config, ready to run."""
    from ..study.scaffold import new_baseline

    _created(new_baseline(name), f"pullback compare {name} --datasets regression --against strong")


@new.command(cls=Command)
@grouped()
def dataset(name: str, own: FileOptions) -> None:
    """Write the config for your own file, with its shape and checksum."""
    from ..study.scaffold import new_dataset
    from .output import with_progress

    _created(with_progress(partial(new_dataset, name, own)), f"pullback run --datasets {name}")


def _created(paths: list[Path], next_step: str) -> None:
    show("\n".join([*(f"Wrote {path}" for path in paths), f"Try it: {next_step}"]))


app.add_typer(new, name="new")


class _Interrupted(BaseException):
    """Typer would swallow KeyboardInterrupt, and the user needs to hear how to go on."""


def _interrupt(number: int, frame: FrameType | None) -> None:
    signal.signal(number, signal.SIG_DFL)  # a second one stops the clean-up too
    raise _Interrupted(number)


def main() -> None:
    for name in ("SIGINT", "SIGTERM", "SIGBREAK"):  # the last is Ctrl-Break, on Windows
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), _interrupt)
    # Imports make many objects that live to the end, and scanning them is time lost.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    show_warnings()
    try:
        app(prog_name="pullback")
    except _Interrupted as stop:
        say("Stopped. Run the same command again to go on; stored trials are not repeated.")
        sys.exit(128 + stop.args[0])
    except PullbackError as error:
        if "--debug" in sys.argv and isinstance(error, MethodError):
            raise
        say(str(error))
        sys.exit(error.exit_code)
    except OSError as error:
        if "--debug" in sys.argv:  # it may be the method's own
            raise
        where = f"{error.filename}: " if error.filename else ""
        say(f"{where}{error.strerror or error}. Once that is mended, run the same command again.")
        sys.exit(1)
