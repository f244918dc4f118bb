"""One method on one data set: all that a worker needs to run any of its trials."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple

from ..config.base import Task
from ..config.dataset import Rescaling, Split
from ..config.method import Grid, Params, grid_size
from ..config.metrics import MAIN_METRICS
from ..data.dataset import open_arrays
from ..data.split import Draw, TrialRows, split_rows
from ..numerics.arrays import Array
from ..store.records import CellId, Record, Status
from .build import build_estimator
from .code import Code
from .hashing import checksum, with_revision

N_FOLDS = 5
BUILT_IN = ""  # the owner of the processes that the built-in methods share

_open_arrays = cache(lambda folder, digest: open_arrays(folder))


class GridSearch(NamedTuple):
    """The search that a config asks for, on one task."""

    grid: Grid
    task: Task
    metric: str
    samples: int | None = None

    @property
    def n_settings(self) -> int:
        """The number of settings that a trial tries."""
        return min(grid_size(self.grid), self.samples or grid_size(self.grid))

    @property
    def is_sampled(self) -> bool:
        return self.n_settings < grid_size(self.grid)


class Recipe(NamedTuple):
    """How to build a method's estimator, and what to ask of it."""

    class_path: str  # for an object, its class's name and a hash of the object
    params: Params
    code: Code
    pickled: bytes | None = None
    curve_of: Task | None = None  # given where each size of the network is scored too
    sweep_rows: int | None = None  # given where its whole grid is scored, in place of one fit
    search: GridSearch | None = None
    varied: tuple[str, ...] = ()  # the parameters that a sensitivity study has set

    @property
    def identity(self) -> str:
        """A text that is the same for recipes that build and ask the same."""
        search = self.search and (sorted(self.search.grid.items()), *self.search[1:])
        params = sorted(self.params.items())
        return repr((self.class_path, params, self.curve_of, self.sweep_rows, search))

    def is_built_in(self) -> bool:
        """Return whether it runs none of a user's own code."""
        return not self.pickled and self.code.is_built_in()

    def build(self, seed: int, setting: Params | None = None) -> Any:
        """Return a new estimator. `setting` is one of those in `search`."""
        return build_estimator(self.class_path, self.params | (setting or {}), seed, self.pickled)


@dataclass(frozen=True)
class Cell:
    id: CellId  # what its records are filed under
    dataset: str  # this name and `method` seed it, so a variant is paired with its original
    method: str
    task: Task
    arrays: Path
    data_digest: str
    split: Split
    recipe: Recipe
    seed: int
    profile: str
    n_trials: int
    debug: bool = False  # then its times mean nothing, so it has a key of its own
    rescaling: Rescaling | None = None
    noise: float = 0.0  # the share of the training targets that is replaced
    seeded_as: str | None = None  # the method whose random numbers it takes, if not its own
    built_in: bool = False  # whether the method is Pullback's own, with nothing changed
    method_version: str = ""  # the same for a method on every data set
    data_version: str = ""  # of the data set's values and split, before any experiment's change
    metrics: tuple[str, ...] = ()  # those that were asked for; they bear on no key
    revision: int = 0  # how often its scores have moved while all the rest stayed the same

    @property
    def owner(self) -> str:
        """Whose processes it runs in. A user's method shares none with any other method."""
        return BUILT_IN if self.built_in else self.method

    @property
    def change(self) -> str:
        """The name of what a study has changed, such as `C=2` for `svm@C=2`; or ""."""
        filed_under, prefix = self.id[1], f"{self.method}@"
        return filed_under.removeprefix(prefix) if filed_under.startswith(prefix) else ""

    @property
    def recorded_version(self) -> str | None:
        """The `method_version` of its records."""
        return with_revision(self.method_version, self.revision) or None

    @cached_property
    def key(self) -> str:
        """A hash of all that its trials depend on. One is reused only under the same key."""
        data = self.data_digest, self.split.model_dump(), self.rescaling, self.noise
        method = self.method, self.seeded_as, self.recipe.identity, self.recipe.code.digest
        run = self.seed, self.profile, self.debug
        return with_revision(checksum(self.id, self.dataset, data, method, run), self.revision)

    def rows(self, trial: int) -> TrialRows:
        """Return the training rows and the test rows of one of its trials."""
        dataset = _open_arrays(self.arrays, self.data_digest)
        draw = Draw(self.seed, self.dataset, trial)
        return TrialRows(dataset, self.split, draw, self.rescaling, noise=self.noise)

    def test_targets(self, trials: Iterable[int]) -> list[Array]:
        """Return each trial's test targets as they are stored. Unlike `rows`, it reads no input."""
        dataset = open_arrays(self.arrays)
        draws = (Draw(self.seed, self.dataset, trial) for trial in trials)
        return [dataset.y[split_rows(dataset, self.split, draw)[1]] for draw in draws]

    def lacking_metrics(self, record: Record) -> list[str]:
        """Return those of its metrics that a finished trial lacks, and would have if run again."""
        lacking = [name for name in self.metrics if record.ok and record.value(name) is None]
        if not lacking:
            return []
        (targets,) = self.test_targets([record.trial])
        # R-squared and AUC are not defined where all the test rows have one target.
        return lacking if len(set(targets)) > 1 else []


class Repeat(Record):
    """A trial that was run only to see whether it comes out the same. It is never stored."""

    predictions: list[float] | None = None  # of the first test rows, and of some other points


class Job(NamedTuple):
    """One trial of a cell."""

    cell: Cell
    trial: int
    is_repeat: bool = False  # then it is not timed with care, and gives a Repeat

    def record(self, status: Status, **measured: Any) -> Record:
        cell = self.cell
        return (Repeat if self.is_repeat else Record)(
            dataset=cell.id[0],
            method=cell.id[1],
            trial=self.trial,
            status=status,
            metric=MAIN_METRICS[cell.task],
            seed=cell.seed,
            profile=cell.profile,
            key=cell.key,
            method_version=cell.recorded_version,
            data_version=cell.data_version or None,
            **measured,
        )


def jobs_of(cells: Sequence[Cell]) -> list[Job]:
    """Return every trial of the cells."""
    return [Job(cell, trial) for cell in cells for trial in range(cell.n_trials)]


class Step(NamedTuple):
    """How far a call has come: through a search, or to a fit that gets its own time limit."""

    stage: Literal["search", "again"]
    done: int = 0
    total: int = 0
