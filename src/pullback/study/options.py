"""The options of the jobs. Each is a flag of the commands, and a keyword in Python."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from .option_rules import About, Options

LOCAL_RESULTS = Path("results/local")
Names = tuple[str, ...]


@dataclass(frozen=True)
class RunOptions(Options):
    trials: Annotated[int | None, About("Trials in each cell.", "N", 1, 10**6)] = None
    datasets: Annotated[Names, About("Data sets; or all, regression, classification.", "A,B")] = ()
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
