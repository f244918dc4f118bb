"""Tables and documents, free of any markup. All their text is plain, and renderers escape it."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from string import ascii_lowercase
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Style = Literal["plain", "bold", "underline"]
# Unicode's annotation characters carry the LaTeX form of a piece of text beside its plain form.
WITH_LATEX = re.compile("\ufff9([^\ufff9\ufffa]*)\ufffa([^\ufff9\ufffb]*)\ufffb")


def with_latex(plain: str, latex: str) -> str:
    """Return text that LaTeX shows by the source `latex`, and every other renderer as `plain`."""
    return f"\ufff9{plain}\ufffa{latex}\ufffb"


def printable(text: str) -> str:
    """Return the plain form on one line, without the control characters that steer a terminal."""
    if text.isprintable():
        return text
    text = WITH_LATEX.sub(r"\1", text)
    return "".join(" " if unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp") else c for c in text)


class Entry(NamedTuple):
    """What stands in one place of a table."""

    text: str
    style: Style = "plain"
    notes: tuple[str, ...] = ()
    sd: str = ""  # shown after the text, or under it in a wide table
    mark: str = ""  # a raised symbol, which the table's footer explains


class Columns(NamedTuple):
    """Columns under one heading. A lone column needs no subheading."""

    heading: str
    columns: tuple[str, ...] = ("",)
    numeric: bool = True
    page_share: float = 0.0  # of a printed page's width, where its text must wrap


def words(heading: str, page_share: float = 0.0) -> Columns:
    """Return a column of text."""
    return Columns(heading, numeric=False, page_share=page_share)


@dataclass(frozen=True)
class Table:
    """Rows of entries under headings. Its `id` is its label in LaTeX."""

    id: str
    title: str
    groups: list[Columns]
    rows: list[list[Entry]]
    footer: tuple[str, ...] = ()
    number: str = ""  # in the paper
    # A rule goes above each of these rows, and under the rule the subheading, unless it is empty.
    sections: dict[int, str] = field(default_factory=dict)
    optional_sd: bool = False  # on a printed page, the standard deviations go unless they fit
    n_repeated: int = 0  # the first columns, which every printed piece has; 0 for those of words

    @property
    def caption(self) -> str:
        return f"Table {self.number}. {self.title}" if self.number else self.title

    @property
    def numeric(self) -> list[bool]:
        return [group.numeric for group in self.groups for _ in group.columns]

    @property
    def stacked(self) -> bool:
        """Whether it has so many standard deviations that they may have to go under the means."""
        return any(sum(bool(entry.sd) for entry in row) > 4 for row in self.rows)

    @cached_property
    def letters(self) -> dict[str, str]:
        """The letter of each distinct note, in reading order."""
        notes = dict.fromkeys(note for row in self.rows for entry in row for note in entry.notes)
        return {note: ascii_lowercase[at % 26] * (1 + at // 26) for at, note in enumerate(notes)}

    def letters_of(self, entry: Entry) -> str:
        return ",".join(self.letters[note] for note in entry.notes)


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
LookOf = Callable[[str], dict[str, Any]]  # gives a method's colour and marker

# The widths of figures: a column of a two-column paper, the text of a one-column paper, and the
# page of a two-column one. Text of 8 pt is still 7 pt where a class's own widths are less.
COLUMN_INCHES, TEXT_INCHES, PAGE_INCHES = 3.4, 5.4, 7.0
