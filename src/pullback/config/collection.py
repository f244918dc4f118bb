"""The manifest of many data sets of one form, which is the file configs/collections/ID.yaml."""

from functools import cached_property
from typing import Annotated, Self

from pydantic import Field, model_validator

from .base import Config, Count, Name, Named, Task
from .dataset import Address, DataFile, DatasetConfig, Reading, Sha256, Shape, Split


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
