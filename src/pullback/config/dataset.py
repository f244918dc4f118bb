"""The configs of data: of one set, in configs/datasets, and of many, in configs/collections."""

import math
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    Field,
    FiniteFloat,
    SerializerFunctionWrapHandler,
    StrictInt,
    ValidationInfo,
    field_validator,
    model_serializer,
    model_validator,
)

from .base import Config, Count, Name, Named, Task

RowOrder = Literal["shuffled", "unshuffled", "publisher"]
LATEST_READING_VERSION = 3

Sha256 = Annotated[str, Field(pattern="^[0-9a-f]{64}$")]
Address = Annotated[str, Field(pattern="^https?://")]


class Split(Config):
    """A plain split, stratified folds, or the trials that a data set's files list.

    Where the sizes differ between trials, `train` and `test` are those of the first.
    """

    train: Count
    test: Count
    order: Literal[RowOrder, "listed"] = "shuffled"
    folds: Annotated[int, Field(ge=2, strict=True)] | None = None
    draws: Count | None = None  # how many trials are listed, where they are not folds

    @classmethod
    def in_folds(cls, folds: int, n_rows: int) -> Self:
        """Return the split of `n_rows` into shuffled folds. Raise ValueError if they don't fit."""
        if folds < 2:
            raise ValueError(f"it takes at least 2 folds, not {folds}")
        test = math.ceil(n_rows / folds)
        if folds > n_rows or n_rows - test < 2:
            raise ValueError(f"{n_rows} rows are too few for {folds} folds")
        return cls(train=n_rows - test, test=test, folds=folds)

    @property
    def most_trials(self) -> int | None:
        """The number of trials that the files list, or None if there can be any number."""
        return (self.folds or self.draws) if self.order == "listed" else None

    def n_trials(self, asked: int) -> int:
        """Return how many trials to run: rounded up to whole shuffles, and no more than exist."""
        folds = self.folds or 1
        whole = math.ceil(asked / folds) * folds
        return min(whole, self.most_trials or whole)

    @property
    def test_to_train(self) -> float:
        """Test rows over training rows, as Nadeau and Bengio's correction takes it."""
        return 1 / (self.folds - 1) if self.folds else self.test / self.train

    @property
    def rows_vary(self) -> bool:
        """Whether the trials have different rows, without which there is no interval."""
        return self.order == "shuffled" or (self.most_trials or 1) > 1

    def reordered(self, order: RowOrder | None) -> Self:
        """Return a plain split of these sizes in `order`, or this one if that is its order."""
        if order is None or order == self.order:
            return self
        return type(self)(train=self.train, test=self.test, order=order)

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        if self.order == "listed":
            if (self.folds is None) == (self.draws is None):
                raise ValueError("with order 'listed', give either folds or draws")
        elif self.draws:
            raise ValueError("draws goes with order 'listed'")
        elif self.folds and self.order != "shuffled":
            raise ValueError(f"folds are shuffled, so order '{self.order}' does not apply")
        return self

    @model_serializer(mode="wrap")
    def _as_written(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        # Stored trials are keyed by this, so a key that a split does not use must not appear.
        derived = ("train", "test") if self.folds and self.order == "shuffled" else ()
        return {k: v for k, v in dump(self).items() if v is not None and k not in derived}


class DataFile(Config):
    """One of a data set's `files`: where it is found, and the checksum that it must have."""

    name: Name
    sha256: Sha256 | None = None  # of the content: decompressed and, for text, with LF line ends
    download_sha256: Sha256 | None = None
    download_md5: Annotated[str, Field(pattern="^[0-9a-f]{32}$")] | None = None
    urls: tuple[Address, ...] = ()
    folder: tuple[Name, ...] = ()  # where it lies in a mirror, from the top down
    path: str | None = None
    member: str | None = None  # its name in the archive at `path`, if that holds several files
    part: Literal["train", "test"] = "train"
    holds: Literal["rows", "labels", "splits"] = "rows"
    fold: Annotated[int, Field(ge=0, strict=True)] | None = None  # where each has its own files

    @model_validator(mode="after")
    def _has_one_checksum(self) -> Self:
        if [self.sha256, self.download_sha256, self.download_md5].count(None) != 2:
            raise ValueError("give exactly one of sha256, download_sha256 and download_md5")
        return self

    @property
    def place(self) -> str:
        """Its path in a mirror."""
        return "/".join([*self.folder, self.name])

    @property
    def checksum(self) -> str:
        return str(self.sha256 or self.download_sha256 or self.download_md5)


class Reading(Config):
    """How the files are parsed: the `read` of a config. `_KEYS` says which format takes which."""

    format: Literal["delimited", "libsvm", "idx", "table", "spreadsheet"]
    delimiter: Annotated[str, Field(min_length=1, max_length=1)] | None = None
    header: bool | None = None
    target: StrictInt | str = -1
    inputs: tuple[StrictInt, ...] | None = None
    missing: str | None = None
    codes: dict[int, dict[str, float]] = Field(default_factory=dict)
    first_index: Literal[0, 1] | None = None
    positive_class: str | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    categorical: tuple[str, ...] = ()
    exact: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    keep: tuple[str, ...] = ()
    na: tuple[str, ...] = ()
    repeats: Literal["keep", "drop"] | None = None
    sheet: str | None = None
    # Better rules for reading a table get a new version, so that no config changes its meaning.
    # 2 finds numbered headers, rows of units, hidden sheets and labels with a closing full stop;
    # 3 finds structs, test variables, one-hot labels, and empty rows that have a label.
    version: Literal[1, 2, 3] = 1

    @model_validator(mode="after")
    def _fits_the_format(self) -> Self:
        if self.format == "libsvm" and self.first_index is None:
            raise ValueError("a LIBSVM file needs first_index, 0 or 1; it is never guessed")
        allowed = {"format", "positive_class", *_KEYS[self.format]}
        unused = sorted(self.model_fields_set - allowed)
        if unused:
            raise ValueError(f"{', '.join(unused)} does not apply to format '{self.format}'")
        if self.format == "table" and self.missing not in (None, "fill", "drop"):
            raise ValueError("missing must be 'fill' or 'drop' in format 'table'; na names marks")
        return self


_SPREADSHEET_KEYS = {"target", "delimiter", "encoding", "decimal", "categorical", "ignore"}
_TABLE_KEYS = {"exact", "header", "keep", "missing", "na", "repeats", "sheet", "version"}
_KEYS = {
    "delimited": {"delimiter", "header", "target", "inputs", "missing", "codes"},
    "libsvm": {"first_index", "repeats"},
    "idx": set(),
    "table": _SPREADSHEET_KEYS | _TABLE_KEYS,
    "spreadsheet": _SPREADSHEET_KEYS,
}


class Shape(Config):
    rows: Count
    inputs: Count
    classes: Count | None = None


def _rising(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] >= ends[1]:
        raise ValueError("give the lower end first, then a higher one, as in [0, 1]")
    return ends


Interval = Annotated[tuple[FiniteFloat, FiniteFloat], AfterValidator(_rising)]


class Rescaling(Config):
    """The ways in which a trial's scaling differs from its data set's."""

    scale: Literal["training-rows"] | None = None
    input_range: Interval | None = None  # in place of [-1, 1]
    target_range: Interval | None = None  # in place of [0, 1]; RMSE is then in these units


class DatasetConfig(Named):
    label: str
    task: Task
    credit: str = ""
    cite: tuple[str, ...] = ()  # BibTeX keys, as in configs/references.bib
    files: Annotated[tuple[DataFile, ...], Field(min_length=1)]
    read: Reading
    shape: Shape
    split: Split
    scale: Literal["all-rows", "training-rows"] = "all-rows"
    seeded_as: Name | None = None

    def trains_like(self, other: Self) -> bool:
        words: Any = {"label": True, "credit": True, "cite": True, "files": {"__all__": {"urls"}}}
        return self.model_dump(exclude=words) == other.model_dump(exclude=words)

    @property
    def seed_name(self) -> str:
        """The name from which each trial's split, and each method's randomness, is derived."""
        return self.seeded_as or self.id

    @field_validator("split", mode="before")
    @classmethod
    def _size_the_folds(cls, split: Any, info: ValidationInfo) -> Any:
        if not (isinstance(split, dict) and "folds" in split and split.get("order") != "listed"):
            return split
        if {"train", "test"} & set(split):
            raise ValueError("folds settles the sizes, so leave out train and test")
        if type(split["folds"]) is not int or "shape" not in info.data:
            return {"train": 1, "test": 1} | split  # the fault in folds or shape is then named
        sized = Split.in_folds(split["folds"], info.data["shape"].rows)
        return {"train": sized.train, "test": sized.test} | split

    @model_validator(mode="after")
    def _lists_its_trials(self) -> Self:
        lists = [file for file in self.files if file.holds == "splits"]
        pairs = [(file.fold, file.part) for file in self.files if file.holds == "rows"]
        has_pairs = any(file.fold is not None for file in self.files)
        if len(lists) + has_pairs != (self.split.order == "listed"):
            raise ValueError(
                "split.order 'listed' goes with either one 'holds: splits' file, "
                "or a 'fold' for every file"
            )
        folds = range(min(self.split.most_trials or 0, len(pairs)))
        if has_pairs and pairs != [(fold, part) for fold in folds for part in ("train", "test")]:
            raise ValueError(
                "files: give each fold's training file and then its 'part: test' file, from fold 0"
            )
        return self

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.split.train + self.split.test > self.shape.rows:
            raise ValueError(f"split asks for more than the {self.shape.rows} rows in shape")
        if self.split.order == "publisher" and len({file.part for file in self.files}) < 2:
            raise ValueError("split.order 'publisher' needs a training file and a 'part: test' one")
        rows = sorted(file.part for file in self.files if file.holds == "rows")
        labels = sorted(file.part for file in self.files if file.holds == "labels")
        if not rows or len(labels) not in (0, len(rows)):
            raise ValueError("files: give one 'holds: labels' file for each file of rows, or none")
        if self.read.format == "idx" and not labels:
            raise ValueError("files: IDX data needs 'holds: labels' files")
        if self.read.format == "spreadsheet" and len(rows + labels) > 1:
            raise ValueError("files: format 'spreadsheet' takes one file")
        if self.read.format == "table" and labels and labels != rows:
            raise ValueError("files: give each file of labels the same part as its file of rows")
        return self


class DatasetFacts(Config):
    """What sets one data set apart from the others."""

    rows: Count
    inputs: Count
    classes: Count | None = None
    test: Count  # rows of each trial; all the others train
    sha256: tuple[Sha256, Sha256]  # of its rows, and of its splits


class PublishedMean(Config):
    """A mean accuracy that the collection's authors give, in per cent."""

    label: str
    accuracy: float
    n_sets: Count
    method: Name | None = None  # ours of the same kind


class CollectionConfig(Named):
    """Many data sets whose files have one form, each with its own list of splits."""

    label: str
    task: Task
    credit: str = ""
    cite: tuple[str, ...] = ()
    published: tuple[PublishedMean, ...] = ()
    published_note: str = ""  # what a reader should know of those means
    rows_file: str  # in this and the next, NAME stands for a set's name
    splits_file: str
    urls: tuple[Address, ...] = ()  # PATH stands for NAME/FILE; one without it is an archive
    read: Reading
    first_input: Annotated[int, Field(ge=0)] = 0  # the column
    draws: Count
    sets: Annotated[dict[Name, DatasetFacts], Field(min_length=1)]

    @cached_property
    def _names(self) -> dict[str, str]:
        return {f"{self.id}-{name.lower().replace('_', '-')}": name for name in self.sets}

    @cached_property
    def members(self) -> tuple[str, ...]:
        """The ids of its data sets."""
        return tuple(self._names)

    def dataset(self, member: str) -> DatasetConfig:
        """Return the config of one of `members`."""
        name = self._names[member]
        facts, files = self.sets[name], []
        names = {"rows": self.rows_file, "splits": self.splits_file}
        for (holds, pattern), sha256 in zip(names.items(), facts.sha256, strict=True):
            file = pattern.replace("NAME", name)
            urls = [url.replace("PATH", f"{name}/{file}") for url in self.urls]
            keys = {"name": file, "sha256": sha256, "urls": urls, "holds": holds}
            files.append(DataFile.model_validate(keys | {"folder": (self.id, name)}))
        inputs = tuple(range(self.first_input, self.first_input + facts.inputs))
        n_train = facts.rows - facts.test
        return DatasetConfig(
            id=member,
            label=name,
            task=self.task,
            credit=self.credit,
            cite=self.cite,
            files=tuple(files),
            read=self.read.model_copy(update={"inputs": inputs}),
            shape=Shape(rows=facts.rows, inputs=facts.inputs, classes=facts.classes),
            split=Split(train=n_train, test=facts.test, order="listed", draws=self.draws),
            scale="training-rows",
        )

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.read.format != "delimited":
            raise ValueError("read.format must be 'delimited'")
        if len(self.members) < len(self.sets):
            raise ValueError("sets: two names differ only in case, or in '_' for '-'")
        return self
