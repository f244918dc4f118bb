"""How a data set's rows are split in each trial: the `split` of its config."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from .base import Config, Count

Order = Literal["shuffled", "unshuffled", "publisher"]


class Split(Config):
    """A plain split, stratified folds, or the trials that a data set's files list.

    Where the sizes differ between trials, `train` and `test` are those of the first.
    """

    train: Count
    test: Count
    order: Literal[Order, "listed"] = "shuffled"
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

    def reordered(self, order: Order | None) -> Self:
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
