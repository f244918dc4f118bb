"""The configs that describe the replication: its tables, its experiments and its claims.

They are configs/tables/ID.yaml, configs/experiments/ID.yaml and configs/suite.yaml.
"""

from typing import Annotated, Any, Literal, NamedTuple, Self, get_args

from pydantic import (
    AfterValidator,
    Field,
    StrictInt,
    ValidationInfo,
    field_validator,
    model_validator,
)

from .base import Config, Count, Name, Named, Task
from .dataset import DatasetConfig, Rescaling, RowOrder, Split
from .method import Params

COMPARISON_TITLE = "Experiments"
Names = Annotated[tuple[Name, ...], AfterValidator(lambda names: tuple(dict.fromkeys(names)))]


class Printed(NamedTuple):
    """A cell as the paper prints it: RMSE or accuracy in per cent, and training time."""

    score: float
    seconds: float | Literal["<0.0001"]


class Column(Config):
    """A method in a table of results."""

    method: Name
    heading: str | None = None  # the method's label if not given
    show_nodes: bool = False


class Row(Config):
    """A data set in a table, with the paper's figures by method."""

    dataset: Name
    paper: dict[str, Printed] = Field(default_factory=dict)
    paper_size: tuple[int, int, int] | None = None  # attributes, training rows, test rows
    note: str = ""


class TableConfig(Named):
    """A table of results; or, with no columns, of the data sets' sizes."""

    number: str
    title: str
    columns: tuple[Column, ...] = ()
    rows: tuple[Row, ...]
    note: str = ""

    @property
    def cells(self) -> list[tuple[str, str]]:
        return [(row.dataset, column.method) for row in self.rows for column in self.columns]

    @model_validator(mode="after")
    def _figures_have_columns(self) -> Self:
        if self.id.lower() == "trials":
            raise ValueError("a table of this name would be written over trials.csv: rename it")
        methods = {column.method for column in self.columns}
        for row in self.rows:
            if stray := sorted(set(row.paper) - methods):
                raise ValueError(f"row {row.dataset} has figures for {stray[0]}, not a column")
        return self


class Change(Rescaling):
    """A departure from the protocol. Its records are filed under METHOD@name."""

    name: Name
    order: RowOrder | None = None
    params: Params = Field(default_factory=dict)
    # These two replace those of the data set's `read`.
    target: StrictInt | str | None = None
    inputs: Annotated[tuple[StrictInt, ...], Field(min_length=1)] | None = None
    curve: bool = False  # also score each size from 1 to n_nodes
    sweep_rows: Count | None = None  # score the method's whole grid, from this many training rows
    noise: Annotated[float, Field(ge=0, le=1)] = 0.0  # the share of training targets to replace

    @property
    def rescaling(self) -> Rescaling | None:
        given = self.model_dump(include=set(Rescaling.model_fields), exclude_none=True)
        return Rescaling(**given) if given else None

    @property
    def alters_data(self) -> bool:
        return self.target is not None or any((self.rescaling, self.order, self.inputs, self.noise))


class Block(Config):
    """Each of these methods on each of these data sets."""

    title: str = ""
    datasets: Names
    methods: Names
    change: Change | None = None
    rivals: Names = ()  # those that a ranking also tests against the proposed method

    @property
    def label(self) -> str:
        return self.title or (self.change.name if self.change else "Protocol")

    @property
    def cells(self) -> list[tuple[str, str]]:
        return [(dataset, method) for dataset in self.datasets for method in self.methods]

    def split_of(self, dataset: DatasetConfig) -> Split:
        """Return the split that a data set has under this block's change."""
        return dataset.split.reordered(self.change.order if self.change else None)

    def filed_under(self, dataset: str, method: str) -> tuple[str, str]:
        """Return the cell of trials.csv: ("wine", "elm@c100") under a change named c100."""
        return dataset, f"{method}@{self.change.name}" if self.change else method


BlockKind = Literal["variants", "curves", "ranks", "causes"]


class ExperimentConfig(Named):
    """Blocks of methods and data sets, whose `kind` says how their results are shown."""

    title: str
    kind: Literal[BlockKind, "comparison"]
    description: str = ""
    trials: Count
    blocks: tuple[Block, ...]
    printed_only: bool = False  # leave out the cells for which the paper prints no figure
    floor: Name | None = None  # a method that learns nothing, to hold the paper's figures against

    @property
    def cells(self) -> list[tuple[str, str]]:
        return [cell for block in self.blocks for cell in block.cells]

    @property
    def changes(self) -> list[tuple[Block, Change]]:
        """The blocks that have a change, each with it."""
        return [(block, block.change) for block in self.blocks if block.change]

    @model_validator(mode="before")
    @classmethod
    def _leave_a_comparisons_keys(cls, values: Any) -> Any:
        """A comparison has no blocks. Its keys are the options of `compare`, which checks them."""
        if not isinstance(values, dict) or values.get("kind") in get_args(BlockKind):
            return values
        shared = {key: values[key] for key in ("title", "kind") if key in values}
        # No file is named after a comparison, so its own file may have any name.
        return {"id": "comparison", "title": COMPARISON_TITLE, "trials": 1, "blocks": (), **shared}

    @field_validator("blocks")
    @classmethod
    def _record_curves(cls, blocks: tuple[Block, ...], info: ValidationInfo) -> tuple[Block, ...]:
        """The kind 'curves' implies `curve: true`. With no change, it is filed under the id."""
        if info.data.get("kind") != "curves" or "id" not in info.data:
            return blocks
        changes = (block.change or Change(name=info.data["id"]) for block in blocks)
        return tuple(
            block.model_copy(update={"change": change.model_copy(update={"curve": True})})
            for block, change in zip(blocks, changes, strict=True)
        )

    @model_validator(mode="after")
    def _changes_fit(self) -> Self:
        filed: dict[tuple[str, str], Change | None] = {}
        for block, change in self.changes:
            if change.sweep_rows and (change.curve or self.kind != "causes"):
                raise ValueError("sweep_rows needs the kind 'causes', and a change with no curve")
            if any(filed.setdefault(block.filed_under(*c), change) != change for c in block.cells):
                raise ValueError(
                    f"two different changes are named '{change.name}'; their trials are filed "
                    "under that name, so give each its own"
                )
        return self


class Claim(Config):
    """One of the paper's claims, with the test that decides each case and where its cases are."""

    text: str
    test: Literal["accuracy", "far-better", "fit-time", "predict-time", "one-node", "never-rises"]
    tables: tuple[Name, ...] = ()
    methods: tuple[Name, ...] = ()  # the rivals; all in those tables if not given
    experiment: Name | None = None


class SuiteConfig(Named):
    """Which method is the paper's own, which are its rivals, and what it claims."""

    citation: str
    proposed: Name
    controls: tuple[Name, ...]
    quick_methods: tuple[Name, ...]
    groups: dict[Name, dict[Task, Names]] = Field(default_factory=dict)  # of rivals
    claims: tuple[Claim, ...]
    caveats: tuple[str, ...] = ()
