"""Tables and documents, free of any markup. All their text is plain, and renderers escape it."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from string import ascii_lowercase
from typing import TYPE_CHECKING, Literal, NamedTuple

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Style = Literal["plain", "bold", "underline"]


class Entry(NamedTuple):
    text: str
    style: Style = "plain"
    notes: tuple[str, ...] = ()


class Columns(NamedTuple):
    """Columns under one heading. A lone column needs no subheading."""

    heading: str
    columns: tuple[str, ...] = ("",)
    numeric: bool = True


def words(heading: str) -> Columns:
    return Columns(heading, numeric=False)


@dataclass(frozen=True)
class Table:
    id: str
    title: str
    groups: list[Columns]
    rows: list[list[Entry]]
    footer: tuple[str, ...] = ()
    number: str = ""  # in the paper

    @property
    def caption(self) -> str:
        return f"Table {self.number}. {self.title}" if self.number else self.title

    @property
    def numeric(self) -> list[bool]:
        return [group.numeric for group in self.groups for _ in group.columns]

    @property
    def marks(self) -> dict[str, str]:
        """The letter of each distinct note, in reading order."""
        notes = dict.fromkeys(note for row in self.rows for entry in row for note in entry.notes)
        return {note: ascii_lowercase[at % 26] * (1 + at // 26) for at, note in enumerate(notes)}

    def with_groups(self, chosen: Sequence[int]) -> "Table":
        """Only the groups at these places."""
        owners = [at for at, group in enumerate(self.groups) for _ in group.columns]
        rows = [[e for e, at in zip(row, owners, strict=True) if at in chosen] for row in self.rows]
        return replace(self, groups=[self.groups[at] for at in chosen], rows=rows)

    def marks_of(self, entry: Entry) -> str:
        return ",".join(self.marks[note] for note in entry.notes)


class Heading(NamedTuple):
    text: str
    level: int = 2


class Paragraph(NamedTuple):
    text: str


class Picture(NamedTuple):
    name: str
    caption: str
    figure: "Figure"


Element = Heading | Paragraph | Picture | Table


def printable(text: str) -> str:
    """One line, without the control characters that could steer a terminal."""
    return "".join(" " if unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp") else c for c in text)
