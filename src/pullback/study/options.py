"""The options of the jobs. Each is a flag of the commands, and a keyword in Python."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from ..errors import UsageError
from .option_rules import About, Options

LOCAL_RESULTS = Path("results/local")
MERGED_RESULTS = Path("results/merged")
Names = tuple[str, ...]


@dataclass(frozen=True)
class RunOptions(Options):
    """The options of every job that trains."""

    trials: Annotated[int | None, About("Trials in each cell.", "N", 1, 10**6)] = None
    datasets: Annotated[
        Names, About("Data sets or a collection; or all, regression, classification.", "A,B")
    ] = ()
    methods: Annotated[Names, About("Methods, with commas between.", "X,Y")] = ()
    seed: Annotated[int, About("The base seed.", "N", 0)] = 0
    profile: Annotated[str, About("quick, standard or full.", "NAME")] = "standard"
    out: Annotated[Path | None, About("The results folder.", "DIR")] = None
    jobs: Annotated[int | None, About("Trials at once; one a core if not given.", "N", 1)] = None
    timeout: Annotated[
        float | None, About("Give up on a trial after this long.", "SECONDS", 0.001, 10**9)
    ] = None
    scheduler: Annotated[str | None, About("Run on this Dask scheduler.", "ADDRESS")] = None
    offline: Annotated[bool, About("Use only the cache, bundled files and a folder mirror.")] = (
        False
    )
    strict: Annotated[bool, About("Exit 1 if a data set can't be had.")] = False
    fresh: Annotated[bool, About("Ignore stored trials.")] = False
    debug: Annotated[bool, About("Train in this process: whole tracebacks, and breakpoint().")] = (
        False
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.debug and (self.scheduler or self.timeout):
            raise UsageError("--debug trains in this process, so without --scheduler or --timeout.")


@dataclass(frozen=True)
class CompareOptions(Options):
    """The options that only `compare` has."""

    against: Annotated[
        Names,
        About("The rivals, or a group: strong or paper. All built-in ones if not given.", "X,Y"),
    ] = ()
    retrain: Annotated[bool, About("Train the rivals here, and use no published trial.")] = False
    time_rivals: Annotated[
        bool, About("Time each published rival's first trial here, for speed-ups.")
    ] = False
    vary: Annotated[
        Names, About("Also try a parameter at these values. Up to twice.", "NAME=A,B", commas=False)
    ] = ()
    noise: Annotated[
        tuple[float, ...],
        About("Also train with these shares of the training targets corrupted.", "P,Q", 0, 1),
    ] = ()
    metric: Annotated[
        Names, About("What to score by, such as mae or accuracy,auc. A task's first leads.", "A,B")
    ] = ()
    scores: Annotated[
        tuple[Path, ...], About("Scores from elsewhere: dataset, method, trial, score.", "PATH")
    ] = ()


@dataclass(frozen=True)
class ReportOptions(Options):
    """The options of `report`."""

    results: Annotated[
        tuple[Path, ...],
        About(f"Where the trials are ({LOCAL_RESULTS}); repeat it to merge.", "DIR"),
    ] = ()
    out: Annotated[Path | None, About("Where to write, if elsewhere.", "DIR")] = None
    seed: Annotated[int | None, About("Bring back the trials of this seed.", "N", 0)] = None
    profile: Annotated[str | None, About("Bring back the trials of this profile.", "NAME")] = None
    restore: Annotated[int | None, About("Bring back rows that left the table.", "N", 1)] = None
    published: Annotated[bool, About("Report on the published trials, with nothing trained.")] = (
        False
    )
