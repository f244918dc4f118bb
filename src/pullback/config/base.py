"""What every config shares."""

import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

Task = Literal["regression", "classification"]
TASKS: tuple[Task, ...] = ("regression", "classification")


def safe_name(name: str) -> str:
    """Refuse a name that, as a file's name, could lead out of its folder."""
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9._+-]{0,99}", name):
        raise ValueError(
            f"'{name}' must be a plain name: up to 100 letters, digits, '.', '_', '+' or '-', "
            "starting with a letter or digit"
        )
    return name


Name = Annotated[str, AfterValidator(safe_name)]
Count = Annotated[int, Field(gt=0, strict=True)]


class Config(BaseModel):
    """A part of a config. It can't be changed, and an unknown key is an error."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", coerce_numbers_to_str=True, defer_build=True
    )


class Named(Config):
    """The config that a whole file holds."""

    id: Name  # the file's name, never one of its keys

    def trains_like(self, other: Self) -> bool:
        """Tell whether the two give the same trials, however they are labelled and described."""
        return self == other
