"""Whole commands, as a user waits for them, and what the harness adds to the fits."""

from collections.abc import Iterator
from pathlib import Path

from project import Cost, scratch_project

from pullback.store.table import read_table


def commands() -> Iterator[dict[str, str]]:
    """Time Table IV with its data cached and its loops compiled."""
    with scratch_project() as project:
        line = "reproduce table4 --strict"
        project.run(f"{line} --trials 1 --out warm")
        yield _row("Table IV", project.run(line), project.folder / "results/local")
        for what, quick in (("Table IV, with every trial stored", line), ("--help", "--help")):
            yield _row(what, sorted(project.run(quick) for _ in range(3))[1])


def nothing() -> Iterator[dict[str, str]]:
    """Compare a method that does nothing with the published rivals, spot checks included."""
    with scratch_project() as project:
        project.add_method("nothing")
        first = None
        for what, datasets in (("the paper's sets", ""), ("the UCI collection", "--datasets uci")):
            project.run(f"compare nothing {datasets} --trials 1 --out warm")  # parses the data
            out = project.folder / ("second" if first else "first")
            cost = project.run(f"compare nothing {datasets} --out {out.name}")
            first = first or cost
            row = _row(what, cost, out)
            yield row | {"time to the first row's": f"{cost.seconds / first.seconds:.2f}"}


def _row(what: str, cost: Cost, trained: Path | None = None) -> dict[str, str]:
    """Describe a command. The harness is all but the searches, fits and predictions."""
    records = read_table(trained).records if trained else []
    in_methods = sum(record.seconds for record in records)
    return {
        "what": what,
        "trials": f"{len(records):,}",
        "seconds": f"{cost.seconds:.1f}",
        "CPU seconds": f"{cost.cpu_seconds:.1f}",
        "in the methods": f"{in_methods:.1f}",
        "in the harness": f"{cost.cpu_seconds - in_methods:.1f}",
    }
